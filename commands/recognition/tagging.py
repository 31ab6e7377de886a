"""Making fields by cutting a card's text, so that none of it can be lost."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from commands.recognition.words import is_among
from store import SUBFIELD, Field

Parts: TypeAlias = list[tuple[str, str]]
"""Subfields, as codes and texts."""


class Tagged(NamedTuple):
    field: Field
    doubt: str = ""
    """Why a proofreader should look at it."""


def tagged(tag: str, indicators: str, parts: Parts | str, doubt: str = "") -> Tagged:
    parts = [("a", parts)] if isinstance(parts, str) else parts
    value = "".join(SUBFIELD + code + text.strip() for code, text in parts if text.strip())
    return Tagged(Field(tag, indicators + (value or SUBFIELD + "a")), doubt)


def cut(text: str, marks: Iterable[tuple[int, str]], first: str = "a") -> Parts:
    """Cut a text into subfields. Each mark is the place at which one begins, and its code."""
    codes = {0: first, **dict(marks)}
    starts = sorted(codes)
    spans = zip(starts, [*starts[1:], len(text)], strict=True)
    return [
        (codes[start], text[start:end].strip()) for start, end in spans if text[start:end].strip()
    ]


def outside_brackets(pattern: str, text: str) -> Iterator[re.Match[str]]:
    """Yield the matches that are not within parentheses."""
    depth, at = 0, 0
    for found in re.finditer(pattern, text):
        depth += text.count("(", at, found.start()) - text.count(")", at, found.start())
        at = found.start()
        if depth <= 0:
            yield found


def sentence_starts(text: str) -> list[int]:
    """Return the places after each full stop that does not end an initial or an abbreviation."""
    return [
        found.end()
        for found in outside_brackets(r"(?<=[.?!]) +(?=[^ (;:/=])", text)
        if not is_abbreviation(text[max(found.start() - 20, 0) : found.start()])
    ]


def is_abbreviation(before: str) -> bool:
    word = re.search(r"([^\s.(\[-]+)\.$", before)
    letters = re.sub("\ufe20.\ufe21|[\u0300-\u036f]", "", word[1]) if word else ""
    return (len(letters) == 1 and letters.isalpha()) or is_among(letters, "abbreviations")


def filing_count(title: str, language: str = "") -> str:
    """Return the indicator for an initial article."""
    found = re.match(r"""["'\[¿¡]*(\w+) ?(['’-]| )["'\[]*""", title)
    name = "articles" if language in ("", "eng") else "foreign_articles"
    if not found or not is_among(found[1], name) or (found[2] == "-" and len(found[1]) != 2):
        return "0"
    return str(min(found.end(), 9))
