"""One record for a list's rows of one edition. It has a copy for each, and all that any says.

Copies without a barcode are in the order of their rows, which may be all that tells them apart in
the list's next version. But a list that has only been sorted changes no record.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from store.amending.combining import combined
from store.amending.merging import single_slot
from store.describing.description import readable
from store.describing.tags import CONTROL_NUMBER, MARC21
from store.folding import fold
from store.formats.lists.copies import COPY_TAG, PRIVATE_TAGS, edition_fields
from store.formats.mending import data_field
from store.formats.provenance import LOCAL_SOURCE, ROW_PREFIX, Provenance, provenance_of
from store.record import Field, Record
from store.sameness.copies import Pairing, Reach, Signs
from store.sameness.facts import barcode_key

_OTHER_ROW_TAG = MARC21["system number"].tag
_LEFT_OVER_TAG = MARC21["left over"].tag
_VARIANT = "another copy"
MARKS = {(_OTHER_ROW_TAG, "z"), (COPY_TAG, "t"), (_LEFT_OVER_TAG, _VARIANT)}
"""The `marks_of` a joined record that none of its rows has."""

Subfields = tuple[tuple[str, str], ...]


class Absent(NamedTuple):
    """What a record keeps of the rows that its list no longer has."""

    identifiers: Sequence[str] = ()
    copies: Sequence[Subfields] = ()
    is_guess: bool = False
    """Whether it may be other rows that have gone."""


def joined(rows: Sequence[Record], absent: Absent, earlier: Record | None = None) -> Record:
    """Return the record for some rows. `earlier` is that which they made at the last load."""
    if len(rows) == 1 and not any(absent):
        return rows[0]
    own, *others = sorted(
        [*(row.control(CONTROL_NUMBER) for row in rows), *absent.identifiers], key=_filed
    )
    fields = [Field(CONTROL_NUMBER, own)]
    if any(provenance_of(row) is Provenance.FILE for row in rows):  # so each row's ID finds it
        fields += [
            data_field(MARC21["other number"].tag, "7 ", [("a", identifier), ("2", LOCAL_SOURCE)])
            for identifier in dict.fromkeys([own, *others])
            if not identifier.startswith(ROW_PREFIX)
        ]
    fields += _edition(rows).fields
    fields += [data_field(_OTHER_ROW_TAG, "  ", [("z", other)]) for other in others]
    copies = sorted([*_copies_of_rows(rows), *absent.copies], key=_by_barcode)
    as_they_were = list(map(_unnumbered, earlier.tagged(COPY_TAG))) if earlier else []
    if Counter(as_they_were) == Counter(copies):
        copies = as_they_were
    for number, copy in enumerate(copies, 1):
        subfields = copy if _is_seen(copy) else [("t", str(number)), *copy]
        fields.append(data_field(COPY_TAG, "  ", subfields))
    return Record(rows[0].leader, sorted(fields, key=lambda field: field.tag))


def row_identifiers(record: Record) -> list[str]:
    """Return the 001 of each row that a record was made from."""
    others = (field.first("z") for field in record.tagged(_OTHER_ROW_TAG))
    return [record.control(CONTROL_NUMBER), *filter(None, others)]


def absent_from(record: Record, rows: Sequence[Record], barcodes: set[str], moved: int) -> Absent:
    """Return what a joined record has from other rows than these.

    `barcodes` are all that the list has, as keys. `moved` rows may have become another edition.
    """
    identifiers = row_identifiers(record)
    if len(identifiers) == 1:
        return Absent()
    copies = list(map(_unnumbered, record.tagged(COPY_TAG)))
    kept = [
        copy for copy in copies if _barcode(copy) and barcode_key(_barcode(copy)) not in barcodes
    ]
    lacking = len(identifiers) - len(rows) - moved
    is_guess = False
    if lacking > len(kept):
        stated = _copies_of_rows(rows)
        old = {at: _signs(copy) for at, copy in enumerate(copies) if copy not in kept}
        pairing = Pairing(old, dict(enumerate(map(_signs, stated))), Reach.MOVED)
        unstated = [copies[at] for at in old if not (at in pairing.found or old[at].barcode)]
        surplus = len(copies) - len(kept) - len(stated) - moved
        kept += unstated[: max(surplus, 0)]
        is_guess = surplus > 0 and bool(pairing.guessed)
    gone = Counter(identifiers) - Counter(row.control(CONTROL_NUMBER) for row in rows)
    return Absent(list(gone.elements())[: max(lacking, len(kept))], kept, is_guess)


def _edition(rows: Sequence[Record]) -> Record:
    """Return what the fullest row says, with whatever the others add."""
    versions = {tuple(edition_fields(row)) for row in rows}
    first, *others = sorted(versions, key=lambda fields: (-len(repr(fields)), fields))
    record, variants = Record(rows[0].leader, list(first)), []
    for fields in others:
        record = combined(record, Record(record.leader, list(fields)))
        said = fold(" ".join(map(readable, record.fields))).split()
        variants += [
            readable(field)
            for field in fields
            if single_slot(field, is_unimarc=False)
            and not (field.is_control or set(fold(readable(field)).split()) <= set(said))
        ]
    notes = [
        data_field(_LEFT_OVER_TAG, "  ", [("a", f"{_VARIANT}: {text}"), ("2", "csv")])
        for text in dict.fromkeys(variants)
    ]
    return Record(record.leader, [*record.fields, *notes])


def _copies_of_rows(rows: Sequence[Record]) -> list[Subfields]:
    by_row = list(map(noted_copies, rows))
    # Beside a barcode on every row, a column Copies numbers the rows or repeats their total.
    if all(sum(map(bool, map(_barcode, own))) == 1 and len(own) <= len(rows) for own in by_row):
        return [own[0] for own in by_row]
    return [copy for own in by_row for copy in own]


def noted_copies(row: Record) -> list[Subfields]:
    """Return a row's copies. The first has the row's private columns, as notes for the staff."""
    first, *others = list(map(_unnumbered, row.tagged(COPY_TAG))) or [()]
    notes = [("x", field.text("ax")) for field in row.tagged(*PRIVATE_TAGS)]
    return [(*first, *notes), *others]


def _unnumbered(copy: Field) -> Subfields:
    return tuple((code, text) for code, text in copy.subfields if code != "t")


def _barcode(copy: Subfields) -> str:
    return dict(copy).get("p", "")


def _by_barcode(copy: Subfields) -> tuple[object, ...]:
    is_by_row = _is_seen(copy) and not _barcode(copy)
    return not _barcode(copy), _filed(_barcode(copy)), () if is_by_row else copy


def _is_seen(copy: Subfields) -> bool:
    return any(code != "x" for code, _ in copy)


def _signs(copy: Subfields) -> Signs:
    volume, library, location, call_number = (dict(copy).get(code, "") for code in "3bch")
    details = tuple(own for own in copy if own[0] not in "3bchp")
    barcode = _barcode(copy) and barcode_key(_barcode(copy))
    return Signs(barcode, "", "", volume, library, location, call_number, details)


def _filed(number: str) -> tuple[int, str]:
    return len(number), number
