"""Making one record of two."""

from store.describing.copies import is_holdings, shelving_of
from store.describing.description import readable
from store.editing.editor import require_changeable
from store.editing.merging import with_field
from store.editing.revising import Reviser
from store.errors import Refusal
from store.folding import fold
from store.record import SUBFIELD, Field, Record

# Besides the copies, these are taken over: standard numbers, subjects and links.
_TAKEN = ("020", "022", "024", "035", "600", "610", "611", "630", "650", "651", "653", "655", "856")
_TAKEN_IN_UNIMARC = ("010", "011", "035", "600", "601", "605", "606", "607", "608", "610", "856")
_OF_COPIES = ("852", "866", "876", "877", "878", "899")


def merge_records(reviser: Reviser, kept: int, dropped: int) -> None:
    """Give one record the copies, numbers, subjects and links of another, and delete that other.

    Holdings records are linked to the one that is kept. Raises `Refusal`.
    """
    own, other = (reviser.catalog.record(number) for number in (kept, dropped))
    if not (own and other) or kept == dropped:
        raise Refusal("name two different records")
    for record in (own, other):
        require_changeable(record)
        if is_holdings(record):
            raise Refusal("holdings records cannot be merged")
    if own.is_unimarc != other.is_unimarc:
        raise Refusal("one is in UNIMARC and the other in MARC 21, so they cannot be merged")
    merged = _with_fields_of(_with_items_as_852s(own), _with_items_as_852s(other))
    for number, holdings in other.holdings.records if other.holdings else ():
        if not (link := own.control("001")):
            raise Refusal(f"record {kept} has no 001 to link holdings to; keep the other one")
        unlinked = Record(holdings.leader, [one for one in holdings.fields if one.tag != "004"])
        reviser.replace(number, with_field(unlinked, Field("004", link)))
    reviser.delete(dropped)
    reviser.replace(kept, merged)


def _with_fields_of(own: Record, other: Record) -> Record:
    for field in other.tagged(*_OF_COPIES, *shelving_of(other).layouts):
        own = with_field(own, field)
    further = list(other.tagged(*(_TAKEN_IN_UNIMARC if own.is_unimarc else _TAKEN)))
    if number := other.control("001").strip():  # so that it is known where the record went
        agency = other.control("003").strip()
        further.append(Field("035", f"  {SUBFIELD}z{f'({agency})' if agency else ''}{number}"))
    for field in further:
        if fold(readable(field)) not in (fold(readable(one)) for one in own.tagged(field.tag)):
            own = with_field(own, field)
    return own


def _with_items_as_852s(record: Record) -> Record:
    """Give each item of a lone 852 an 852 of its own, since beside a second it would be lost."""
    places, items = list(record.tagged("852")), list(record.tagged("876", "877", "878"))
    if len(places) != 1 or not items or record.is_unimarc:
        return record
    made = [
        Field(
            "852",
            places[0].value
            + "".join(SUBFIELD + code + text for code, text in item.subfields if code in "3pz"),
        )
        for item in items
    ]
    at = record.fields.index(places[0])
    return Record(record.leader, [*record.fields[:at], *made, *record.fields[at + 1 :]])
