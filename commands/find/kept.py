"""The list that a user gathers across searches. An account keeps it, and a guest until logout."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from commands.find.hits import Hit, records_of
from commands.find.saved import change_list, read_list
from store import Catalog, CatalogUnavailable
from tms import FileError, Session

MOST_KEPT = 1000
_FILE = "KEPT"


class _Entry(NamedTuple):
    code: str
    identity: str
    number: int
    identifier: str | None
    """By this the record is found again, if its catalogue has been loaded anew."""

    def is_same(self, other: "_Entry") -> bool:
        if self.identity == other.identity:
            return self.number == other.number
        return bool(self.identifier) and (self.code, self.identifier) == (
            other.code,
            other.identifier,
        )

    def number_in(self, catalog: Catalog) -> int | None:
        if catalog.info.identity == self.identity:
            return self.number if catalog.record(self.number) else None
        return next(iter(catalog.numbers_of(self.identifier or "")), None)


async def keep(session: Session, hits: Sequence[Hit]) -> int:
    """Add hits to the list, and return its length. Raises `FileError` if they do not fit."""
    if len(hits) > MOST_KEPT:
        raise FileError(
            f"you may keep {MOST_KEPT:,} records; SAVE takes a whole list of any length"
        )
    added, size = await _entries_for(hits), 0

    def add(rows: list[Any]) -> list[Any]:
        nonlocal size
        entries = list(map(_Entry._make, rows))
        entries += [new for new in dict.fromkeys(added) if not any(map(new.is_same, entries))]
        if (size := len(entries)) > MOST_KEPT:
            raise FileError(f"you may keep {MOST_KEPT:,} records; UNKEEP some first")
        return entries

    await change_list(session, _FILE, add)
    return size


async def unkeep(session: Session, hits: Sequence[Hit] | None) -> None:
    """Take these hits off the list, or with None every one."""
    dropped = await _entries_for(hits or ())

    def drop(rows: list[Any]) -> list[Any]:
        entries = map(_Entry._make, rows if hits is not None else ())
        return [entry for entry in entries if not any(map(entry.is_same, dropped))]

    await change_list(session, _FILE, drop)


async def kept_hits(session: Session) -> tuple[list[Hit], int]:
    """Return the kept records, and how many others are no longer in their catalogues."""
    entries = list(map(_Entry._make, await read_list(session, _FILE)))
    hits: dict[_Entry, Hit] = {}
    for code in dict.fromkeys(entry.code for entry in entries):
        with suppress(CatalogUnavailable):
            catalog, own = await session.open(code), [one for one in entries if one.code == code]
            numbers = await catalog.read(
                lambda opened, some: [one.number_in(opened) for one in some], own
            )
            hits |= {
                one: Hit(catalog, number)
                for one, number in zip(own, numbers, strict=True)
                if number
            }
    return [hits[entry] for entry in entries if entry in hits], len(entries) - len(hits)


async def _entries_for(hits: Sequence[Hit]) -> list[_Entry]:
    return [
        _Entry(catalog.info.code, catalog.info.identity, number, record.identifier)
        for (catalog, number), record in zip(hits, await records_of(hits), strict=True)
        if record
    ]
