"""Layouts: which subfield of a system's own field says what of a copy. They are data."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any, Self

from store.describing import due_dates
from store.describing.statuses import DATE_ORDERS
from store.errors import BadDefinition
from store.record import Field, Record

NO_LAYOUT = "none"
LOCAL_TAGS = frozenset(["945", "949", "952", "995", "999"])
"""The tags that have a built-in layout."""

Votes = Counter[tuple[str, str]]
"""How many fields of a tag fit each built-in layout, or show each of the signs of `due_dates`.

Under the empty name are all of that tag.
"""


@dataclass(frozen=True)
class CopyLayout:
    """Each part names the codes of its subfields. The first that has text is taken."""

    tag: str
    title: str = "your own layout"
    signs: tuple[str, ...] = ()
    """A field fits the layout if it has all the codes of any of these."""
    library: str = ""
    location: str = ""
    call_number: str = ""
    """Unlike the others, these subfields are joined."""
    volume: str = ""
    barcode: str = ""
    item_number: str = ""
    """The system's own number for the copy, which outlasts its barcode."""
    copy_number: str = ""
    status: str = ""
    note: str = ""
    due: str = ""
    date_order: str = ""
    """One of `DATE_ORDERS`, if due dates do not begin with a whole year."""
    lent: str = ""
    """The subfields that count a copy's loans in that system, or date its last."""
    statuses: Mapping[str, str] = field(default_factory=dict)
    """The words for each value of the status."""
    flags: Mapping[str, str] = field(default_factory=dict)
    """The status that each of these codes gives, unless its value is 0.

    After a blank, a code may have a pattern for the values that are meant: `7 -*`.
    """
    also_public: str = ""
    """The further codes that the public may see."""

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        kinds = {field.name: str if field.type is str else dict for field in fields(cls)} | {
            "signs": list
        }
        for name, value in table.items():
            if name not in kinds:
                raise BadDefinition(f"there is no setting {name}; choose from {', '.join(kinds)}")
            inner = value.values() if isinstance(value, dict) else value
            if type(value) is not kinds[name] or not all(isinstance(item, str) for item in inner):
                wanted = {str: "text in quotes", list: "a list of texts", dict: "a table of texts"}
                raise BadDefinition(f"{name} must be {wanted[kinds[name]]}")
        if table.get("date_order", "") not in ("", *DATE_ORDERS):
            raise BadDefinition(f"date_order must be one of {', '.join(DATE_ORDERS)}")
        return cls(**{**table, "signs": tuple(table.get("signs", ()))})

    def to_table(self) -> dict[str, Any]:
        return asdict(self)

    def flagged(self, item: Field) -> dict[str, str]:
        """Return the words for each of a field's flags that is set, by its code."""
        wordings = {}
        for flag in sorted(self.flags, key=len):  # one with a pattern overrules one without
            code, _, pattern = flag.partition(" ")
            value = item.first(code).strip()
            if value.strip("0") and fnmatchcase(value, pattern or "*"):
                wordings[code] = self.flags[flag]
        return wordings

    def fits(self, item: Field) -> bool:
        codes = {code for code, _ in item.subfields}
        return any(codes.issuperset(sign) for sign in self.signs)

    @property
    def public_codes(self) -> str:
        """The codes of the subfields that the public may see, which are those that it names."""
        parts = (self.library, self.location, self.call_number, self.volume, self.barcode)
        return "".join([*parts, self.status, self.note, self.due, *self.flags, self.also_public])

    def __str__(self) -> str:
        names = ("library", "location", "call_number", "volume", "barcode", "status", "due")
        parts = (
            f"{name.replace('_', ' ')} ${codes}" for name in names if (codes := getattr(self, name))
        )
        return f"field {self.tag} ({self.title}): {', '.join(parts)}"


SiteLayouts = Mapping[str, CopyLayout | None]
"""The layouts that a site has chosen. A tag with None holds no copies."""


@cache
def builtin_layouts() -> dict[str, CopyLayout]:
    import tomllib  # few catalogues need it, and a search should start quickly

    path = Path(__file__).parents[1] / "crosswalks" / "copies.toml"
    tables = tomllib.loads(path.read_text("utf-8"))
    return {
        name: CopyLayout.from_table({**tables.get(table.pop("like", ""), {}), **table})
        for name, table in tables.items()
    }


def layouts_of_site(settings: Mapping[str, object]) -> dict[str, CopyLayout | None]:
    """Return the layout that `[copies]` gives each tag, or None for a tag that holds no copies."""
    layouts: dict[str, CopyLayout | None] = {}
    for tag, value in settings.items():
        try:
            if not re.fullmatch("9[0-9]{2}|[0-9]9[0-9]", tag):
                raise BadDefinition("name a local tag, such as 949")
            layouts[tag] = _site_layout(tag, value)
        except BadDefinition as error:
            raise BadDefinition(f"[copies] {tag}: {error}") from None
    return layouts


def _site_layout(tag: str, value: object) -> CopyLayout | None:
    if value == NO_LAYOUT:
        return None
    table = dict(value) if isinstance(value, dict) else {"like": value}
    like = table.pop("like", None)
    if like is not None and str(like) not in builtin_layouts():
        raise BadDefinition(
            f"choose a table, or one of {', '.join([*builtin_layouts(), NO_LAYOUT])}"
        )
    model = builtin_layouts()[str(like)].to_table() if like else {}
    return CopyLayout.from_table({**model, **table, "tag": tag, "signs": []})


def votes_of(records: Iterable[Record]) -> Votes:
    votes = Votes()
    for item in (item for record in records for item in record.tagged(*LOCAL_TAGS)):
        votes[item.tag, ""] += 1
        for name, layout in builtin_layouts().items():
            if layout.tag == item.tag and layout.fits(item):
                votes[item.tag, name] += 1
                if layout.date_order:
                    votes.update((item.tag, sign) for sign in due_dates.signs_in(item))
    return votes


def chosen_by(
    votes: Votes, own: Mapping[str, CopyLayout] | None = None, *, keep_own: bool = False
) -> dict[str, CopyLayout]:
    """Return for each tag the built-in layout that most of its fields fit, if a third of them do.

    A system may use the tag of its copies for one other field in each record too. `own` has a
    catalogue's layouts, which stay for the tags that have no such layout, or with `keep_own`.
    """
    chosen = {tag: up_to_date(layout) for tag, layout in (own or {}).items()}
    for tag in sorted({tag for tag, _ in votes}):
        fitting = {name: votes[tag, name] for name in builtin_layouts()}
        name = max(fitting, key=fitting.__getitem__)
        best, former = builtin_layouts()[name], chosen.get(tag)
        is_kept = former and (keep_own or (former.signs and former.title == best.title))
        if 3 * fitting[name] >= votes[tag, ""] and not is_kept:
            chosen[tag] = best
    return {tag: _with_due_dates(layout, votes) for tag, layout in chosen.items()}


def up_to_date(layout: CopyLayout) -> CopyLayout:
    """Return today's form of a built-in layout, with what its catalogue has learnt of dates."""
    for builtin in builtin_layouts().values() if layout.signs else ():  # a site's own has no signs
        if (builtin.tag, builtin.title) == (layout.tag, layout.title):
            if layout.date_order:
                return replace(builtin, due=layout.due, date_order=layout.date_order)
            return builtin
    return layout


def _with_due_dates(layout: CopyLayout, votes: Votes) -> CopyLayout:
    if not (layout.signs and layout.date_order):
        return layout
    signs = Counter({sign: count for (tag, sign), count in votes.items() if tag == layout.tag})
    order = due_dates.date_order(signs, layout.date_order)
    return replace(layout, due=due_dates.due_code(signs, order, layout.due), date_order=order)
