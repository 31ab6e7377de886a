"""The terms of a loan, from `[desk]` in the settings.

Each term is taken from the last of these that gives it: the default, `[desk]`, the borrower's
group, the copy's library, its location, and a library or location within the borrower's group.
Only `loans` differs: that of a place limits the loans from there, and the group's still holds.
"""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta, tzinfo
from typing import Any, NamedTuple, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from store.describing.statuses import CopyStatus
from store.errors import BadDefinition
from store.folding import fold
from store.lending.closed_days import ClosedDays
from store.lending.values import Item

_NOT_LENT = {
    CopyStatus.WITHDRAWN,
    CopyStatus.LOST,
    CopyStatus.MISSING,
    CopyStatus.ON_ORDER,
    CopyStatus.IN_PROCESS,
    CopyStatus.IN_REPAIR,
    CopyStatus.NOT_FOR_LOAN,
}
_MOST = 9999
_PAUSE_SECONDS = 60
_OF_A_PLACE = ("days", "renewals", "loans", "pickup_days")
_OF_A_GROUP = (*_OF_A_PLACE, "holds", "hold_days")
_OF_THE_DESK = ("closed", "time_zone", "pause_seconds", "groups", "locations")


class Terms(NamedTuple):
    days: int = 21
    renewals: int = 2
    loans: int = 10
    holds: int = 10
    hold_days: int = 180
    """How long a hold waits for a copy."""
    pickup_days: int = 7
    """How long a copy waits for its borrower."""


@dataclass(frozen=True)
class Rules:
    tables: Mapping[tuple[str, str], Mapping[str, int]] = field(default_factory=dict)
    """The terms given for each folded group and place. An empty name stands for all."""
    closed: ClosedDays = field(default_factory=ClosedDays)
    zone: tzinfo | None = None
    """If there is none, the machine's is meant."""
    pause_seconds: float = _PAUSE_SECONDS
    """The silence that ends a borrower's turn at the desk."""

    @classmethod
    def parse(cls, desk: Mapping[str, Any], names: Mapping[str, str] | None = None) -> Self:
        """Read the section. With the `names` of locations by code, it may use either."""
        tables = {("", ""): _terms(desk, "desk", _OF_A_GROUP, _OF_THE_DESK)}
        tables |= _of_places(desk, "desk", "", names or {})
        for name, heading, table in _sections(desk, "desk", "groups"):
            tables[name, ""] = _terms(table, heading, _OF_A_GROUP, ["locations"])
            tables |= _of_places(table, heading, name, names or {})
        closed = desk.get("closed", [])
        days = ClosedDays.parse(closed if isinstance(closed, list) else [closed])
        pause = desk.get("pause_seconds", _PAUSE_SECONDS)
        if type(pause) not in (int, float) or not 0 < pause <= _MOST:
            raise BadDefinition(f"pause_seconds in [desk] must be above 0, and at most {_MOST}")
        return cls(tables, days, _zone(desk.get("time_zone")), pause)

    def terms(self, group: str, item: Item | None = None) -> Terms:
        """Return a group's terms, for a copy if one is given. `loans` is their limit in all."""
        group = fold(group)
        given = {**self.tables.get(("", ""), {}), **self.tables.get((group, ""), {})}
        for _, table in self._of_places(group, item) if item else ():
            given |= {term: value for term, value in table.items() if term != "loans"}
        return Terms(**given)

    def limits_of_places(self, group: str, item: Item) -> dict[str, int]:
        """Return how many loans one of a group may have from each place that a copy is in."""
        tables = self._of_places(fold(group), item)
        return {place: table["loans"] for place, table in tables if "loans" in table}

    def is_for_loan(self, group: str, item: Item) -> bool:
        if item.is_gone or item.status in _NOT_LENT:
            return False
        return all(self.limits_of_places(group, item).values())

    def groups_without(self, groups: Iterable[str]) -> list[str]:
        """Return the groups that have rules and are not among these. They may be misspelt."""
        return sorted({group for group, _ in self.tables} - {"", *map(fold, groups)})

    def after(self, day: date, days: int) -> date:
        """Return the first open day that is at least so many days later."""
        return self.closed.open_day(day + timedelta(days))

    def _of_places(self, group: str, item: Item) -> Iterator[tuple[str, Mapping[str, int]]]:
        for whose in ("", group):
            for place in places_of(item):
                yield place, self.tables.get((whose, place), {})


def places_of(item: Item) -> list[str]:
    return [fold(place) for place in (item.library, item.location) if fold(place)]


def _of_places(
    parent: Mapping[str, Any], heading: str, group: str, names: Mapping[str, str]
) -> dict[tuple[str, str], dict[str, int]]:
    tables = {}
    for place, own_heading, table in _sections(parent, heading, "locations"):
        codes = [fold(code) for code, name in names.items() if fold(name) == place]
        for code in (place, *codes):
            tables[group, code] = _terms(table, own_heading, _OF_A_PLACE)
    return tables


def _sections(
    parent: Mapping[str, Any], heading: str, kind: str
) -> Iterator[tuple[str, str, Mapping[str, Any]]]:
    """Yield the folded name, the heading and the settings of each group or location."""
    sections = parent.get(kind, {})
    if not isinstance(sections, dict) or not all(isinstance(s, dict) for s in sections.values()):
        raise BadDefinition(f"each of the {kind} needs a section, headed [{heading}.{kind}.NAME]")
    seen = set()
    for name, table in sections.items():
        if not fold(name) or fold(name) in seen:
            raise BadDefinition(f'[{heading}.{kind}."{name}"] needs a name of its own')
        seen.add(fold(name))
        yield fold(name), f"{heading}.{kind}.{name}", table


def _terms(
    table: Mapping[str, Any], heading: str, terms: Iterable[str], others: Iterable[str] = ()
) -> dict[str, int]:
    known = [*terms, *others]
    for name, value in table.items():
        if name not in known:
            raise BadDefinition(
                f"there is no setting {name} in [{heading}]; {_advice(name, known)}"
            )
        least = 1 if name.endswith("days") else 0
        if name in terms and not (type(value) is int and least <= value <= _MOST):
            raise BadDefinition(
                f"{name} in [{heading}] must be a whole number from {least} to {_MOST}"
            )
    return {name: value for name, value in table.items() if name in terms}


def _advice(name: str, known: list[str]) -> str:
    if name in (*_OF_A_GROUP, *_OF_THE_DESK):
        return "it belongs in [desk]"
    nearest = difflib.get_close_matches(name.lower(), known, 1)
    return f"did you mean {nearest[0]}?" if nearest else f"there are {', '.join(known)}"


def _zone(name: object) -> tzinfo | None:
    if name is None:
        return None
    try:
        return ZoneInfo(str(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise BadDefinition(
            f'time_zone in [desk] is "{name}", which is unknown; it is a name like "Europe/London"'
        ) from None
