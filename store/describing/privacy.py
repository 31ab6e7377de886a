"""What MARC marks as private, and a record without it."""

import json
import re

from store.record import SUBFIELD, Field, Record

PRIVATE_BY_INDICATOR = ("361", "541", "542", "561", "583")
"""A first indicator of 0 makes one of these fields private."""
NONPUBLIC_SUBFIELDS = {
    **dict.fromkeys(["361", "526", "583", "856", "857", "885"], "x"),
    **dict.fromkeys(["863", "864", "865", "866", "867", "868"], "x"),
    **dict.fromkeys(["876", "877", "878"], "xc"),
    "541": "h",
    "852": "x9",
}
"""In these fields $x is a note for the staff, and the other codes give what was paid."""
NONPUBLIC_FIELD = "667"
"""The nonpublic general note of an authority record."""
GUARDED_TAGS = (*PRIVATE_BY_INDICATOR, *NONPUBLIC_SUBFIELDS, NONPUBLIC_FIELD)
"""The fields of MARC 21 that may hold something private."""

# UNIMARC gives those tags other meanings. Its 830 is the cataloger's own note.
_UNIMARC_NOTES = {"318": "p", "852": "x", "856": "x"}
_UNIMARC_NONPUBLIC_FIELD = "830"
_SUSPECT_TAGS = frozenset([*GUARDED_TAGS, "880", "318", "830"])

# The signs, in the stored form of a record, that it needs a closer look.
_SIGNS = [
    f"{NONPUBLIC_FIELD}\x1d",
    *(f"{tag}\x1d0" for tag in PRIVATE_BY_INDICATOR),
    *(f"{tag}\x1d[^\x1e]*\x1f(?i:[{codes}])" for tag, codes in NONPUBLIC_SUBFIELDS.items()),
    # An 880 needs one unless it plainly stands for a field that is never private.
    f"880\x1d(?![ 0-9]{{2}}\x1f6(?!{'|'.join(GUARDED_TAGS)})[0-9]{{3}})",
    "200\x1d",  # it may be UNIMARC
]


def _any_of(patterns: list[str]) -> str:
    """Join patterns that each begin with a digit. Grouped by that, most are never tried."""
    endings: dict[str, list[str]] = {}
    for pattern in patterns:
        endings.setdefault(pattern[0], []).append(pattern[1:])
    return "|".join(f"{digit}(?:{'|'.join(own)})" for digit, own in endings.items())


_ANY_SIGN = re.compile(f"\x1e(?:{_any_of(_SIGNS)})".encode())


def is_surely_public(packed: bytes) -> bool:
    """Return whether `public_record` would leave a stored record as it is, if that is plain."""
    return not _ANY_SIGN.search(packed)


def public_record(record: Record) -> Record:
    """Return the record without its private fields and nonpublic notes."""
    if _SUSPECT_TAGS.isdisjoint(tag for tag, _ in record.fields):
        return record
    public = _public_unimarc_field if record.is_unimarc else _public_field
    fields = list(filter(None, map(public, record.fields)))
    if fields == record.fields:
        return record
    return Record(record.leader, fields, record.original and _public_original(record.original))


def _public_field(field: Field) -> Field | None:
    tag = field.linked_tag
    if tag == NONPUBLIC_FIELD or (tag in PRIVATE_BY_INDICATOR and field.value.startswith("0")):
        return None
    return _without(field, NONPUBLIC_SUBFIELDS[tag]) if tag in NONPUBLIC_SUBFIELDS else field


def _public_unimarc_field(field: Field) -> Field | None:
    if field.tag == _UNIMARC_NONPUBLIC_FIELD:
        return None
    return _without(field, _UNIMARC_NOTES[field.tag]) if field.tag in _UNIMARC_NOTES else field


def _without(field: Field, codes: str) -> Field | None:
    """Return the field without these subfields, or None if it has no others."""
    value, count = re.subn(f"(?i){SUBFIELD}[{codes}][^{SUBFIELD}]*", "", field.value)
    if not count:
        return field
    return Field(field.tag, value) if SUBFIELD in value else None


def _public_original(original: str) -> str:
    """Do the same for a record from a CDS/ISIS data base that holds MARC under its own tags."""
    fields, postings = json.loads(original)
    kept, changed_tags = [], set()
    for tag, value in fields:
        field = Field(f"{tag:03}", value.replace("^", SUBFIELD))
        if (public := _public_field(field)) != field:
            changed_tags.add(tag)
        if public:
            kept.append((tag, public.value.replace(SUBFIELD, "^")))
    postings = [posting for posting in postings if posting[1] not in changed_tags]
    return json.dumps([kept, postings], ensure_ascii=False)
