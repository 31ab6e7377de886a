"""A record's copies: where each stands, and what is said of it."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Self

from store.describing.copy_layouts import CopyLayout, chosen_by, votes_of
from store.describing.statuses import CopyStatus, date_in, is_blank_date, status_named
from store.describing.tags import MARC21, UNIMARC
from store.folding import fold
from store.record import NOT_BOOKS, SUBFIELD, Field, Record

ATTACHMENT = "copy layouts"
"""The name under which a catalogue keeps the layouts that it has chosen."""
OTHER_NUMBER_TAG = "901"
"""Where Evergreen keeps the number that a record had in an earlier system."""
LEAST_SHARE_WITH_COPIES = 1 / 3
"""A library system exports all its items. If fewer have any, the rest are from elsewhere."""
UNIMARC_BARCODE = {"852": "m", "899": "p"}
"""The subfield that has it, by the tag of a shelf mark."""

_IS_IN = "On the shelf"
_ITEM_TAGS = MARC21["item"].tags
_STANDARD_TAGS = ("852", "899")  # the second is RUSMARC's


class Copy(NamedTuple):
    """One copy or volume. The library and the location are codes, as the record has them."""

    library: str = ""
    location: str = ""
    call_number: str = ""
    volume: str = ""
    barcode: str = ""
    status: CopyStatus = CopyStatus.UNSTATED
    note: str = ""
    source: Field | None = None
    """The field that it comes from."""
    holdings: int = 0
    """The number of the holdings record that has that field, if one does."""
    due: date | None = None
    """The day on which its loan ends."""
    wording: str = ""
    """The library's own words for the status, if they are not those of the code."""
    desk_id: int = 0
    """In `Description.copies_now`, its number in the desk's ledger, if it is there."""

    @property
    def status_text(self) -> str:
        """The status as a reader is told it, such as `On loan, due 2026-01-05`."""
        words = self.wording or str(self.status)
        return f"{words}, due {self.due}" if self.due else words


@dataclass(frozen=True)
class Shelving:
    """How a catalogue's records say where their copies are."""

    layouts: Mapping[str, CopyLayout] = field(default_factory=dict)
    """The layout of each local tag that holds copies."""
    names: Mapping[str, str] = field(default_factory=dict)
    """The name of each library and location, by its folded code."""

    @classmethod
    def unpack(cls, text: str, names: Mapping[str, str] | None = None) -> Self:
        """Return the shelving with the layouts that `pack` gave this text for."""
        tables = json.loads(text or "[]")
        layouts = {table["tag"]: CopyLayout.from_table(table) for table in tables}
        return cls(layouts, {fold(code): name for code, name in (names or {}).items()})

    def pack(self) -> str:
        """Return the layouts as a catalogue keeps them."""
        tables = [self.layouts[tag].to_table() for tag in sorted(self.layouts)]
        return json.dumps(tables) if tables else ""

    @property
    def tags(self) -> tuple[str, ...]:
        """The tags of all the fields that may say something of a copy."""
        return (*MARC21["copy"].tags, *self.layouts)

    def name_of(self, code: str) -> str:
        """Return the name of a library or a location, or else its code."""
        return self.names.get(fold(code), code)

    def code_of(self, name: str) -> str:
        """Return the code of the library or location that has this name, or else the name."""
        return next((code for code, own in self.names.items() if fold(own) == fold(name)), name)

    def codes_for(self, text: str) -> list[str]:
        """Return the codes of the libraries and locations whose names begin with some text."""
        wanted = fold(text)
        return [
            code for code, name in self.names.items() if wanted and fold(name).startswith(wanted)
        ]

    def in_local_fields(self, record: Record) -> list[Copy]:
        """Return the copies that a record lists in the fields that have a layout."""
        items = record.tagged(*self.layouts) if self.layouts else ()
        copies = (_by_layout(self.layouts[item.tag], item) for item in items)
        return [copy for copy in copies if any(copy._replace(source=None))]

    def tags_with_copies(self, record: Record) -> set[str]:
        """Return the tags of the fields in which a record itself has copies."""
        local = {copy.source.tag for copy in self.in_local_fields(record) if copy.source}
        return local | {field.tag for field in record.tagged(*_STANDARD_TAGS)}

    def as_standard_fields(self, record: Record) -> list[Field]:
        """Return an 852 for each copy that a record has in another form, for the indexes."""
        copies = (
            _in_standard_fields(record) if is_holdings(record) else self.in_local_fields(record)
        )
        return list(map(as_standard_field, copies))


class Standing(NamedTuple):
    """What the desk knows of a copy."""

    desk_id: int
    status: CopyStatus
    due: date | None


class AtDesk(NamedTuple):
    """What the desk knows of a record."""

    standings: Mapping[int, Standing]
    """By the places of its copies. The desk knows all of them, or none."""
    may_imply: bool
    """Whether a copy is to be shown though the record lists none."""


class Holdings(NamedTuple):
    """What only the catalogue knows of a record's copies."""

    shelving: Shelving
    records: Sequence[tuple[int, Record]] = ()
    """The holdings records that are linked to it, with their numbers."""
    former_tags: frozenset[str] = frozenset()
    """The tags in which it has had copies, if it may have none now."""
    are_listed: bool = False
    """Whether the catalogue lists its copies, so that a book without any is not held."""
    origin: str = ""
    """What tells the catalogue from all others, and outlasts a load with `--replace`."""
    at_desk: AtDesk | None = None
    """There is none unless the library lends."""


def as_standard_field(copy: Copy) -> Field:
    parts = zip("bchp", (*copy[:3], copy.barcode), strict=True)
    return Field("852", "  " + "".join(SUBFIELD + code + text for code, text in parts))


def field_of(record: Record, copy: Copy) -> Field:
    """Return the field of a copy. In UNIMARC its source may be a translation of that."""
    assert copy.source
    if copy.source in record.fields:
        return copy.source
    said = [copy.source.first(code).strip() for code in "abhp"]
    translated = (
        field
        for field in UNIMARC["shelf mark"].fields(record)
        if [field.first(code).strip() for code in "abj" + UNIMARC_BARCODE[field.tag]] == said
    )
    return next(translated, copy.source)


def is_location_alone(copy: Copy) -> bool:
    """Return whether a copy has a location and no library, so that the one stands as the other."""
    field = copy.source
    if field is None or field.tag != MARC21["shelf mark"].tag:
        return False
    return [code for code, text in field.subfields if code in "abc" and text.strip()] == ["c"]


def is_holdings(record: Record) -> bool:
    return NOT_BOOKS.get(record.leader[6:7]) == "holdings"


def link_of(holdings: Record) -> str:
    """Return the number of the record that a holdings record is for.

    That is its 004. Exports for Evergreen have it as the first of two 001s.
    """
    numbers = [field.value for field in holdings.tagged("001")]
    return " ".join((holdings.control("004") or "".join(numbers[:-1][:1])).split())


def link_names_of(work: Record) -> list[str]:
    """Return the numbers by which holdings records may name a work."""
    names = [work.control("001"), *(field.first("a") for field in work.tagged(OTHER_NUMBER_TAG))]
    return [" ".join(name.split()) for name in names if name.strip()]


def shelving_of(record: Record) -> Shelving:
    """Return the shelving of a record's catalogue, or for one from a file a guess."""
    return record.holdings.shelving if record.holdings else Shelving(chosen_by(votes_of([record])))


def copies_of(record: Record, book: Record) -> list[Copy]:
    """Return the copies that a record and its holdings records list. `book` is it in MARC 21."""
    return copies_beside(shelving_of(record).in_local_fields(record), record, book)


def copies_beside(local: list[Copy], record: Record, book: Record) -> list[Copy]:
    """Do the same for a record whose copies in local fields are known."""
    own = list(_in_standard_fields(record if is_holdings(record) else book))
    for number, linked in record.holdings.records if record.holdings else ():
        own += [copy._replace(holdings=number) for copy in _in_standard_fields(linked)]
    # Beside fields for each copy, an 852 without a barcode is only their common shelf mark.
    has_items = local or (record.holdings and record.holdings.former_tags - set(_STANDARD_TAGS))
    return [*(copy for copy in own if not has_items or copy.barcode or copy.holdings), *local]


def is_not_held(record: Record, book: Record, copies: Sequence[Copy]) -> bool:
    """Return whether the library is known to have no copy, as against having listed none."""
    if copies:
        return all(copy.status is CopyStatus.WITHDRAWN for copy in copies)
    if not record.holdings or record.leader[6:7] in NOT_BOOKS:
        return False
    return bool(record.holdings.former_tags) or (record.holdings.are_listed and needs_copy(book))


def has_implied_copy(record: Record) -> bool:
    """Return whether a record that lists no copy stands for one, as in a list of mere titles."""
    holdings = record.holdings
    is_known_to_have_none = holdings and (holdings.former_tags or holdings.are_listed)
    return record.leader[6:7] not in NOT_BOOKS and not is_known_to_have_none


def as_at_desk(copy: Copy, standing: Standing | None) -> Copy:
    """Return a copy as it is in a library that lends, where the desk overrides the record."""
    desk_id, status, due = standing or (0, copy.status or CopyStatus.AVAILABLE, None)
    if status is CopyStatus.AVAILABLE:
        return copy._replace(desk_id=desk_id, status=status, due=None, wording=_IS_IN)
    if status is copy.status and not due:
        return copy._replace(desk_id=desk_id)
    return copy._replace(desk_id=desk_id, status=status, due=due, wording="")


def barcode_key(barcode: str) -> str:
    return fold(barcode).replace(" ", "")


def needs_copy(book: Record) -> bool:
    """What is online, or is part of something else, needs none."""
    return book.leader[7:8] not in ("a", "b") and not any(book.tagged("773", "856"))


def _by_layout(layout: CopyLayout, item: Field) -> Copy:
    def first(codes: str) -> str:
        return next((text for code in codes if (text := item.first(code).strip())), "")

    location, status = first(layout.location), first(layout.status)
    copy = Copy(
        library=first(layout.library),
        location=location,
        call_number=item.text(layout.call_number).strip(),
        volume=first(layout.volume),
        barcode=first(layout.barcode),
        note=first(layout.note),
        source=item,
    )
    stated = layout.statuses.get(status, "" if status == location else status)
    copy = _with_status(copy, stated, *layout.flagged(item).values())
    return _with_loan(copy, first(layout.due), layout.date_order)


def _with_status(copy: Copy, *wordings: str) -> Copy:
    """Give a copy the most telling of the statuses that the library has these words for."""
    wording = min(wordings, key=lambda wording: _rank(status_named(wording)))
    status = status_named(wording)
    return copy._replace(status=status, wording="" if wording == status else wording)


def _with_loan(copy: Copy, due: str, date_order: str) -> Copy:
    """A lost copy often keeps the due date of its last loan, and is not on loan for that."""
    if is_blank_date(due) or _rank(copy.status) < _rank(CopyStatus.ON_LOAN):
        return copy
    if day := date_in(due, date_order):
        return copy._replace(status=CopyStatus.ON_LOAN, due=day, wording="")
    if date_order:  # so it is something else than a date
        return copy
    return copy._replace(status=CopyStatus.ON_LOAN, wording=f"{CopyStatus.ON_LOAN}, due {due}")


def _rank(status: CopyStatus) -> int:
    return list(CopyStatus).index(status)


def _in_standard_fields(record: Record) -> Iterator[Copy]:
    """Yield a copy for each 852; or where fields 876-878 list its items, for each of those."""
    if not (places := list(map(_of_852, record.tagged("852")))):
        return
    items = [field for field in record.tagged(*_ITEM_TAGS) if field.first("p") or field.first("a")]
    if not (items and len(places) == 1):
        held = "; ".join(
            field.first("a").strip() for field in record.tagged("866") if field.first("a")
        )
        is_all_held_there = held and len(places) == 1
        yield from ([places[0]._replace(volume=held)] if is_all_held_there else places)
        return
    for item in items:
        volume, barcode, status, note = (item.first(code).strip() for code in "3pjz")
        location = item.first("l").strip() or places[0].location
        copy = places[0]._replace(
            location=location,
            volume=volume,
            barcode=barcode,
            note=note or places[0].note,
            source=item,
        )
        yield _with_status(copy, status) if status else copy


def _of_852(field: Field) -> Copy:
    names = [text.strip() for code, text in field.subfields if code in "abc" and text.strip()]
    # Before a library and a location, $a is only the code of the whole institution.
    library, *others = (names[1:] if len(names) > 2 else names) or [""]
    volume, barcode, note = (field.first(code).strip() for code in "3pz")
    call_number = field.text("khijlm").strip(" /:;,=")
    copy = Copy(library, ", ".join(others), call_number, volume, barcode, note=note, source=field)
    # Evergreen has an item's status in $s, where MARC has a code of digits for copyright fees.
    status = field.first("s").strip()
    if barcode and status[:1].isalpha():
        is_kept_in = ("x", "noncirculating") in field.subfields
        return _with_status(copy, status, CopyStatus.NOT_FOR_LOAN if is_kept_in else "")
    # A spreadsheet's column for the status becomes the note.
    if status_named(note) is not CopyStatus.OTHER:
        return _with_status(copy._replace(note=""), note) if fold(note) else copy
    return copy
