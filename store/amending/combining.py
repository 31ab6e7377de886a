"""One record in place of two duplicates. It keeps all that either says."""

from collections import Counter
from dataclasses import replace

from store.amending.merging import single_slot, with_field
from store.describing.copies import shelving_of
from store.describing.description import Description, readable
from store.describing.privacy import is_suppressed
from store.describing.tags import AGENCY, CONTROL_NUMBER, MARC21, places_in
from store.folding import fold
from store.record import SUBFIELD, Field, Record
from store.sameness.spelling import are_same_names


def combined(own: Record, other: Record) -> Record:
    """Return a record with all that a duplicate of it says, unless it says that already.

    Where only one may stand, such as the imprint or the edition, its own does.
    """
    places, is_unimarc = places_in(own), own.is_unimarc
    copy_tags = (*places["copy"].tags, *shelving_of(other).layouts)
    own = _with_items_as_852s(own)
    slots = {single_slot(field, is_unimarc=is_unimarc) for field in own.fields}
    for field in _with_items_as_852s(other).fields:
        slot = single_slot(field, is_unimarc=is_unimarc)
        is_flags = field.tag in places["system flags"].tags
        if slot and slot not in slots and not (field.is_control or is_flags):
            own = with_field(own, field)
        elif (added := _as_added(field, other)) and (
            added.tag in copy_tags or not _says(own, added)
        ):
            own = with_field(own, added)
    if number := other.control(CONTROL_NUMBER).strip():  # so that it is known where the record went
        agency = other.control(AGENCY).strip()
        source = f"({agency})" if agency else ""
        own = with_field(own, Field(places["system number"].tag, f"  {SUBFIELD}z{source}{number}"))
    return own


def contribution_of(duplicate: Record, kept: Record, base: Record) -> Record:
    """Return what a duplicate gives to the record that it is merged into, as its file has that.

    A suppressed record gives nothing to one that the public sees. A copy is given even if the kept
    record has its like, unless the file has moved it there since that record's `base`.
    """
    if is_suppressed(duplicate) and not is_suppressed(kept):
        return replace(duplicate, fields=[])
    fields = (_as_added(field, duplicate) for field in _with_items_as_852s(duplicate).fields)
    barcodes = {copy.barcode for copy in Description(kept).copies if copy.barcode}
    gained = Counter(kept.fields) - Counter(base.fields)
    is_moved = {
        copy.source: copy.barcode in barcodes or copy.source in gained
        for copy in Description(duplicate).copies
    }
    given = [
        new
        for new in filter(None, fields)
        if not (is_moved[new] if new in is_moved else _says(kept, new))
    ]
    return replace(duplicate, fields=given)


def _as_added(field: Field, record: Record) -> Field | None:
    """Return a field in a form that can stand beside another record's, if it has one."""
    alone = Record(record.leader, [field])
    if field.is_control or alone.identifier or is_suppressed(alone):  # these are of the record
        return None
    places, is_unimarc = places_in(record), record.is_unimarc
    if not single_slot(field, is_unimarc=is_unimarc):
        return field
    # What a record says once, another can still say as a variant title or an added entry.
    if field.tag == places["title"].tag:
        variant, title = places["variant title"], field.text(places["title"].codes).rstrip(" /.")
        return Field(variant.tag, f"{variant.indicators}{SUBFIELD}a{title}")
    as_added = dict(zip(places["main entry"].tags, places["added entry"].tags, strict=True))
    return Field(as_added[field.tag], field.value) if field.tag in as_added else None


def _says(record: Record, field: Field) -> bool:
    """Return whether a record has a field's text already."""
    places = places_in(record)
    if field.tag in places["author"].tags and not field.first("t"):
        names = (own.text("ab") for own in places["author"].fields(record) if not own.first("t"))
        return any(are_same_names(fold(field.text("ab")), fold(name)) for name in names if name)
    if field.tag == places["variant title"].tag:
        titles = record.tagged(field.tag, places["title"].tag)
        return any(_words(field) <= _words(title) for title in titles)
    return any(fold(readable(own)) == fold(readable(field)) for own in record.tagged(field.tag))


def _words(field: Field) -> set[str]:
    return set(fold(readable(field)).split())


def _with_items_as_852s(record: Record) -> Record:
    """Give each item of a lone 852 an 852 of its own, since beside a second it would be lost."""
    places, items = MARC21["shelf mark"].fields(record), MARC21["item"].fields(record)
    if len(places) != 1 or not items or record.is_unimarc:
        return record
    made = [
        Field(
            places[0].tag,
            places[0].value
            + "".join(SUBFIELD + code + text for code, text in item.subfields if code in "3pz"),
        )
        for item in items
    ]
    at = record.fields.index(places[0])
    return Record(record.leader, [*record.fields[:at], *made, *record.fields[at + 1 :]])
