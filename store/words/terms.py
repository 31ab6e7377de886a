"""A record's terms, each with the range that says how central it is; and its authors."""

import re
from enum import IntEnum
from typing import NamedTuple
from zlib import crc32

from store.record import SUBFIELD, Field, Record

TERM_BITS = 13
MOST_TERMS = 4000
"""Beyond this many, the rest of a record's terms count as one."""
NO_TERM = 0
"""Stands for a record that was found by its author or its number."""


class Range(IntEnum):
    GENERAL = 0
    MAJOR = 1
    SECONDARY = 2
    MINOR = 3
    TECHNIQUE = 4
    TITLE = 5


class Term(NamedTuple):
    number: int
    """Made from its text, so that a saved list still fits a record that has been revised."""
    range: int
    text: str


class Author(NamedTuple):
    surname: str
    forenames: str


_HEADINGS = {"600", "610", "611", "630", "647", "648", "650", "651"}
_WITH_TERMS = {*_HEADINGS, "245", "505", "520", "567", "653", "655", "880", "886"}
_NOT_OF_A_HEADING = "0123456789eiw"
_SUBDIVISIONS = "vxyz"
_MOST_BARE_INITIALS = 3
_SENTENCE_END = re.compile(
    r"""(?: (?<= [!?] )
          | (?<= \. ) (?<! \b[^\W\d]\. ) (?<! \b(?:Dr|Mr|Ms|St|Mt|Jr|vs|al|cf|ca|No)\. )
                      (?<! \b(?:Mrs|Fig|fig|Rev|Gen|vol)\. )
          | (?<= [.!?]["'”’)] )
        ) \s+ | (?<= [。！？] )""",
    re.VERBOSE,
)


def terms_of(record: Record) -> list[Term]:
    """The title first, and then in the order of the fields."""
    found: list[tuple[int, str]] = []
    main_link = None
    for field in record.fields:
        if field.tag not in _WITH_TERMS:
            continue
        tag = field.linked_tag
        if tag == "245":
            found.append((Range.TITLE, field.text("abnp")))
        elif tag in _HEADINGS:
            link = field.first("6")[4:6]
            if main_link is None:
                main_link, is_major = link, True
            else:
                is_major = field.value[:1] + tag == "1650" or (link == main_link and link > "00")
            found.append((Range.MAJOR if is_major else Range.SECONDARY, _heading(field.value)))
        else:
            found += _other_terms(tag, field)
    if len(found) > MOST_TERMS:
        found[MOST_TERMS - 1 :] = [(Range.MINOR, " ".join(t for _, t in found[MOST_TERMS - 1 :]))]
    return _numbered(found)


def _other_terms(tag: str, field: Field) -> list[tuple[int, str]]:
    match tag:
        case "655":
            return [(Range.GENERAL, _heading(field.value))]
        case "653":
            return [(Range.SECONDARY, text) for code, text in field.subfields if code == "a"]
        case "505":
            listed = (text for code, text in field.subfields if code in "at")
            return [(Range.MINOR, title) for text in listed for title in text.split("--")]
        case "520":
            return [(Range.MINOR, one) for one in _SENTENCE_END.split(field.text("ab"))]
        case "886" if field.first("2") == "isis":  # an ISIS field that has no place in MARC
            return [(Range.MINOR, field.first("b"))]
        case "567":
            return [(Range.TECHNIQUE, field.text("ab"))]
    return []


def _heading(value: str) -> str:
    text = ""
    for subfield in value.split(SUBFIELD)[1:]:
        if subfield[:1] not in _NOT_OF_A_HEADING:
            joint = "" if not text else "--" if subfield[0] in _SUBDIVISIONS else " "
            text += joint + subfield[1:]
    return text


def _numbered(found: list[tuple[int, str]]) -> list[Term]:
    terms: dict[int, Term] = {}
    for level, text in found:
        if text := text.strip():
            number = crc32(text.encode()) >> 32 - TERM_BITS
            while number == NO_TERM or number in terms:
                number = (number * 5 + 1) % (1 << TERM_BITS)
            terms[number] = Term(number, level, text)
    return sorted(terms.values(), key=lambda term: term.range != Range.TITLE)


def authors_of(record: Record) -> list[Author]:
    authors = []
    for field in record.fields:
        if field.tag in ("100", "700", "880") and field.linked_tag in ("100", "700"):
            surname, _, forenames = field.first("a").partition(",")
            if forenames.isupper() and len(forenames.strip()) <= _MOST_BARE_INITIALS:
                forenames = " ".join(forenames)  # as in "Smith, RF"
            authors.append(Author(surname, forenames))
    return authors
