"""A record as ISIS has it: numbered fields, whose subfields begin with ^."""

import json
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from store.describing.books import as_book, kind_of
from store.record import SUBFIELD, Record

Fields: TypeAlias = Sequence[tuple[int, str]]
Posting: TypeAlias = tuple[str, int, int, int]
"""A term, with its field identifier, occurrence and count."""

LARGEST_TAG = 32767
# ABCD keeps position n of a MARC leader in field 3000 + n.
LEADER_TAGS = 3000
LEADER_POSITIONS = (5, 6, 7, 8, 17, 18, 19)


class Original(NamedTuple):
    fields: Fields
    postings: Sequence[Posting] = ()
    """The postings from the data base's inverted file, if it had no FST to make them by."""

    def pack(self) -> str:
        return json.dumps(self, ensure_ascii=False, separators=(",", ":"))


def original_of(record: Record) -> Original:
    """Return a record's ISIS fields.

    One that never was in ISIS is given its MARC tags, as in ABCD.
    """
    if record.original:
        return Original(*json.loads(record.original))
    book = record if kind_of(record) else as_book(record)
    fields = [
        (int(tag), value.replace(SUBFIELD, "^")) for tag, value in book.fields if is_isis_tag(tag)
    ]
    return Original([*fields, *((LEADER_TAGS + at, book.leader[at]) for at in LEADER_POSITIONS)])


def is_isis_tag(tag: str) -> bool:
    return tag.isascii() and tag.isdigit() and 0 < int(tag) <= LARGEST_TAG
