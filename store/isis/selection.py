"""The field select table (FST), and the postings that it gives records.

In the catalogue's file, a posting's detail has 8 bits for its field identifier's place among the
data base's, 13 for the occurrence and 11 for the count.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from store.batches.strings import Strings
from store.describing.privacy import Gate
from store.formats.isis_definition import BaseDefinition, in_capitals
from store.indexes.pages import FOR_THE_STAFF
from store.indexes.runs import DETAIL_BITS, Run, gathered
from store.isis.fields import Fields, Posting, original_of
from store.isis.formatting import Formatter
from store.isis.syntax import BadFormat, Item, parse_format
from store.record import Record

MOST_TAGS = 256
OCCURRENCE_BITS, PLACE_BITS = 13, 11
_FIRST_WITH_PREFIX = 5
_ELEMENTS = {
    0: re.compile("([^\n]+)"),
    1: re.compile(r"(?:^|\^.)([^\n^]+)", re.MULTILINE),
    2: re.compile("<([^<>]*)>"),
    3: re.compile("/([^/]*)/"),
    4: re.compile(r"((?:[^\W\d_]|[\u0300-\u036f\u0900-\u0dff])+)"),
}
_CONTROL = re.compile("[\x00-\x1f]")
_WORD_WITH_DIGITS = re.compile(r"((?:[^\W_]|[\u0300-\u036f\u0900-\u0dff])+)")


class SelectLine(NamedTuple):
    tag: int
    technique: int
    items: list[Item]


class SelectTable(NamedTuple):
    lines: list[SelectLine]
    problems: list[str]
    """A line that has one is not among the `lines`."""


@lru_cache(maxsize=8)
def parse_fst(text: str) -> SelectTable:
    table = SelectTable([], [])
    for number, written in enumerate(text.replace("\x1a", "").splitlines(), 1):
        if not written.strip():
            continue
        try:
            if not (found := re.fullmatch(r"\s*([0-9]{1,5})\s+([0-9]+)\s+(.*)", written)):
                raise BadFormat("it does not begin with an identifier and a technique")
            if found[2] not in list("012345678"):
                raise BadFormat(f"technique {found[2][:9]} is not supported")
            if len({int(found[1]), *(line.tag for line in table.lines)}) > MOST_TAGS:
                raise BadFormat(f"over {MOST_TAGS} identifiers are not supported")
            table.lines.append(
                SelectLine(int(found[1]) % 2**16, int(found[2]), parse_format(found[3]))
            )
        except BadFormat as error:
            table.problems.append(f"line {number}: {error}")
    return table


def tags_of(definition: BaseDefinition) -> list[int]:
    """Return the field identifiers that its postings can have."""
    return sorted(
        definition.inverted_tags or {line.tag for line in parse_fst(definition.fst).lines}
    )


def postings_by_fst(definition: BaseDefinition, mfn: int, fields: Fields) -> Iterator[Posting]:
    formatter, stop_words = Formatter(mfn, fields), _stop_words(definition.stw)
    for tag, technique, items in parse_fst(definition.fst).lines:
        text, prefix = "", ""
        with suppress(BadFormat):  # which can only be an output without end
            text = formatter.run(items)
        if not text:
            continue
        if technique >= _FIRST_WITH_PREFIX:
            technique -= _FIRST_WITH_PREFIX - 1
            prefix, _, text = text[1:].partition(text[:1] or " ")
        has_digits = technique == 4 and definition.words_have_digits
        pattern = _WORD_WITH_DIGITS if has_digits else _ELEMENTS[technique]
        for occurrence, part in enumerate(text.split("%"), 1):
            elements = filter(None, map(str.strip, pattern.findall(part)))
            for place, element in enumerate(elements, 1):
                if not (technique == 4 and in_capitals(element) in stop_words):
                    yield definition.key(prefix + element), tag, occurrence, place


@lru_cache(maxsize=8)
def _stop_words(text: str) -> frozenset[str]:
    return frozenset(in_capitals(text).split())


def postings_of(definition: BaseDefinition, mfn: int, record: Record) -> Sequence[Posting]:
    fields, stored = original_of(record)
    return stored if definition.inverted_tags else list(postings_by_fst(definition, mfn, fields))


def dictionary_run(
    definition: BaseDefinition, records: Sequence[Record], mfns: Sequence[int], gate: Gate
) -> Run:
    """Return the postings of some records. Those of what the gate withholds are for the staff."""
    slots = {tag: slot for slot, tag in enumerate(tags_of(definition))}
    found: dict[tuple[bytes, int], None] = {}
    for at, (mfn, record) in enumerate(zip(mfns, records, strict=True)):
        postings, public = postings_of(definition, mfn, record), gate.public(record)
        seen = postings if public is record else postings_of(definition, mfn, public)
        public_terms = {(term, tag) for term, tag, _, _ in seen}
        for term, tag, occurrence, place in postings:
            if tag in slots:
                key = _CONTROL.sub(" ", term).strip().encode()
                key = key if (term, tag) in public_terms else FOR_THE_STAFF + key
                detail = slots[tag] << OCCURRENCE_BITS | min(occurrence, 2**OCCURRENCE_BITS - 1)
                posting = at << DETAIL_BITS | detail << PLACE_BITS | min(place, 2**PLACE_BITS - 1)
                # ISIS counts a posting again if two lines of the FST give it.
                while (key, posting) in found and (posting + 1) % 2**PLACE_BITS:
                    posting += 1
                found[key, posting] = None
    return gathered(
        Strings.of(key for key, _ in found), np.array([posting for _, posting in found], np.int64)
    )
