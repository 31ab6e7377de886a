"""Whether two records describe the same edition of a work.

What one record lacks says nothing. What both state must agree, allowing for the ways in which two
catalogers differ: punctuation, a slip, a subtitle left out, an abbreviation.
"""

import re
from typing import NamedTuple, Self

from rapidfuzz import fuzz
from rapidfuzz.distance import OSA

from store.describing.description import Description
from store.folding import fold
from store.indexes.identifiers import keys_of, other_isbn
from store.record import Record

_ORDINALS = "FIRST SECOND THIRD FOURTH FIFTH SIXTH SEVENTH EIGHTH NINTH TENTH".split()  # noqa: SIM905
_ROMAN = "I II III IV V VI VII VIII IX X XI XII".split()  # noqa: SIM905
_NUMBER_WORDS = {word: str(at) for words in (_ORDINALS, _ROMAN) for at, word in enumerate(words, 1)}
_KINDS_OF_EDITION = re.compile(r"\b(?:REV|ENL|NEW|ABR|EXPAN|UPD|LARGE|TEACH|STUD|INSTR|ANNOT)")
_PUBLISHERS_WORDS = {
    *("&", "AND", "THE", "OF", "CO", "COMPANY", "INC", "LTD", "PRESS", "PR", "BOOKS", "VERLAG"),
    *("PUB", "PUBLISHING", "PUBLISHERS", "PUBLISHER"),
}
_ARTICLE = re.compile("^(?:THE|AN?) ")
_LETTERS_PER_SLIP, _MOST_SLIPS = 8, 2
_PAGES_APART = 2


class Facts(NamedTuple):
    """What is compared of a record, folded."""

    title: str
    subtitle: str
    part: str
    """The number and name of a volume."""
    surnames: frozenset[str]
    year: str
    edition: frozenset[str]
    publisher: str
    pages: int
    isbns: frozenset[str]
    doi: str
    form: tuple[str, bool]
    """The type of record, and whether it is online or on microform."""
    language: str
    place_in_whole: tuple[str, ...]
    """Its number in a series, and its volume, issue and first page in a journal."""

    @classmethod
    def of(cls, record: Record) -> Self:
        work = Description(record)
        book, host = work.record, work.host
        title = next(book.tagged("245"), None)
        proper, _, subtitle = (title.text("abfk") if title else "").partition(":")
        if title and title.first("b") and not subtitle:
            proper, subtitle = title.text("afk"), title.first("b")
        names = book.tagged("100", "110", "111", "700", "710", "711")
        extent = next((field.first("a") for field in book.tagged("300")), "")
        pages = re.findall(r"([0-9]+)[^0-9a-z]*(?:\[[0-9]+\] )?(?:p|S\b|l\b|leaves)", extent)
        is_copy = book.control("008")[23:24] in ("a", "b", "c", "o", "q", "s")
        return cls(
            _ARTICLE.sub("", _words(proper)),
            _words(subtitle),
            _with_digits(title.text("np") if title else ""),
            frozenset(fold(field.first("a").partition(",")[0]) for field in names) - {""},
            work.year,
            _edition(work.edition),
            " ".join(
                word for word in fold(work.publisher).split() if word not in _PUBLISHERS_WORDS
            ),
            max(map(int, pages), default=0),
            frozenset(isbns_among(work.standard_numbers)),
            work.doi.lower(),
            (book.leader[6].replace("t", "a"), is_copy),
            work.language,
            (
                _numbers_in(work.series.number),
                host.volume,
                host.issue,
                host.pages.partition("-")[0],
            ),
        )


def isbns_among(numbers: list[str]) -> list[str]:
    """Return those of some standard numbers that are ISBNs, in their 13-digit form if it exists."""
    keys = keys_of(numbers).decode().split()
    return [
        (other_isbn(key) or key) if len(key) == 10 else key for key in keys if len(key) in (10, 13)
    ]


def reasons_for(one: Facts, other: Facts) -> list[str]:
    """Return what shows that two records are duplicates, or nothing if they are not."""
    if one.doi and other.doi:
        return ["DOI"] if one.doi == other.doi else []
    shares_isbn = bool(one.isbns & other.isbns)
    if one.isbns and other.isbns and not shares_isbn:  # most pairs end at this quickest test
        return []
    title = _title_likeness(one, other)
    if not title or _are_other_editions(one, other):
        return []
    agreements = {
        "author": _share_a_name(one, other) if one.surnames and other.surnames else None,
        "year": one.year == other.year if one.year and other.year else None,
        "publisher": _are_alike(one.publisher, other.publisher)
        if one.publisher and other.publisher
        else None,
        "pages": abs(one.pages - other.pages) <= _PAGES_APART
        if one.pages and other.pages
        else None,
    }
    agreed = [name for name, agrees in agreements.items() if agrees]
    differing = [name for name, agrees in agreements.items() if agrees is False]
    if shares_isbn:
        # A date of printing may stand for that of publication, or an imprint for its owner.
        return ["ISBN", title, *agreed] if len(differing) <= 1 and "pages" not in differing else []
    # Two rows of a plain list may say nothing but a title and an author.
    is_enough = len(agreed) >= 2 or (agreed == ["author"] and not (one.year or other.year))
    return [title, *agreed] if is_enough and not differing else []


def _title_likeness(one: Facts, other: Facts) -> str:
    whole, other_whole = (f"{facts.title} {facts.subtitle}".strip() for facts in (one, other))
    if one.subtitle and other.subtitle:
        pairs = [(whole, other_whole)]
    else:
        pairs = [(one.title, other.title), (whole, other_whole)]
    for title, twin in pairs:
        if title and title.replace(" ", "") == twin.replace(" ", ""):
            return "title"
    for title, twin in pairs:
        slips = min(len(title) // _LETTERS_PER_SLIP, _MOST_SLIPS)
        if (
            slips
            and OSA.distance(title, twin, score_cutoff=slips) <= slips
            and _differ_by_slips(title, twin)
        ):
            return "title but for a slip"
    return ""


def _differ_by_slips(title: str, twin: str) -> bool:
    """Return whether the words that differ are long ones. Short ones number a part or a level."""
    if _numbers_in(title) != _numbers_in(twin):
        return False
    own, others = set(title.split()), set(twin.split())
    changed = [sorted(words, key=len) for words in (own - others, others - own)]
    nearest = [
        min((OSA.distance(word, one) for one in changed[1]), default=1) for word in changed[0]
    ]
    return max(map(len, changed[0] + changed[1]), default=0) > 3 and max(nearest, default=0) <= 1


def _are_other_editions(one: Facts, other: Facts) -> bool:
    stated = zip(
        (one.language, *one.place_in_whole), (other.language, *other.place_in_whole), strict=True
    )
    if any(own and theirs and own != theirs for own, theirs in stated):
        return True
    return (one.form, one.part, one.edition) != (other.form, other.part, other.edition)


def _share_a_name(one: Facts, other: Facts) -> bool:
    return any(
        name == twin or (len(name) > 4 and OSA.distance(name, twin, score_cutoff=1) <= 1)
        for name in one.surnames
        for twin in other.surnames
    )


def _are_alike(publisher: str, other: str) -> bool:
    return max(fuzz.token_set_ratio(publisher, other), fuzz.partial_ratio(publisher, other)) >= 75


def _edition(statement: str) -> frozenset[str]:
    """Return an edition's numbers and kinds. A first edition is the same as none stated."""
    text = _with_digits(statement)
    return frozenset([*re.findall("[0-9]+", text), *_KINDS_OF_EDITION.findall(text)]) - {"1"}


def _words(text: str) -> str:
    return " ".join("AND" if word == "&" else word for word in fold(text).split())


def _with_digits(text: str) -> str:
    """Return folded text with 2 for SECOND and II, and no word for volume."""
    words = re.sub(r"\b(?:V|VOL|VOLUME|PT|PART|BD|BAND|T|TOME|NO) (?=\S)", "", fold(text)).split()
    return " ".join(_NUMBER_WORDS.get(word, word) for word in words)


def _numbers_in(text: str) -> str:
    return " ".join(re.findall("[0-9]+", _with_digits(text)))
