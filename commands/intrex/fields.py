"""A record as Intrex's numbered fields."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple, TypeAlias

from commands.intrex.lines import is_abbreviation, number_in
from commands.intrex.wording import CODES
from store import Description, Field, Record
from store.describing import (
    TITLE_SUBFIELDS,
    language_name,
    publication_fields,
    readable,
    roles,
    trimmed,
)
from store.formats import kind_named
from store.words import Range, RecordTerm, terms_of

DOCUMENT, FICHE, MATCH, STANDARD, NORMAL, TEXT, ALL = 1, 5, 74, 75, 76, 90, 0
AUTHOR, CORPORATE, TITLE, DATE, LOCATION = 21, 23, 24, 29, 47


class Document(NamedTuple):
    number: int
    record: Record
    loaded: date | None


class Coded(str):
    """The wording of a coded field. RESTRICT accepts its code as well."""

    code: str


Reader: TypeAlias = Callable[[Document], list[str]]
"""Gives a field's lines."""


class CatalogField(NamedTuple):
    number: int
    name: str
    meaning: str
    read: Reader | None = None
    """Reads the field. It is None for the special fields, which are ways of printing."""


def _tagged(record: Record, tags: str) -> Iterator[Field]:
    """Yield the fields with these tags, and the 880s that stand for them."""
    wanted = tags.split()
    return (field for field in record.fields if field.linked_tag in wanted)


def _whole(tags: str, codes: str = "") -> Reader:
    """Return a line for each field: these subfields, or all that are for reading."""

    def read(document: Document) -> list[str]:
        fields = _tagged(document.record, tags)
        return [trimmed(field.text(codes)) if codes else readable(field) for field in fields]

    return read


def _each(tags: str, codes: str) -> Reader:
    """Return a line for each subfield."""

    def read(document: Document) -> list[str]:
        subfields = (
            subfield for field in _tagged(document.record, tags) for subfield in field.subfields
        )
        return list(dict.fromkeys(trimmed(text) for code, text in subfields if code in codes))

    return read


def _either(*readers: Reader) -> Reader:
    return lambda document: [line for read in readers for line in read(document)]


def _nothing(document: Document) -> list[str]:
    """Return no lines, for a field that MARC has no place for."""
    return []


def _coded(code: str, wording: str) -> str:
    coded = Coded(wording)
    coded.code = code
    return coded


def _control(document: Document) -> list[str]:
    number, agency = (document.record.control(tag).strip() for tag in ("001", "003"))
    return [f"{number} ({agency})" if agency else number]


def _main_entry(document: Document) -> list[str]:
    tag = next((field.tag for field in document.record.tagged(*CODES["f20"])), "245")
    return [_coded(tag, CODES["f20"][tag])]


def _medium(document: Document) -> list[str]:
    fields = document.record.tagged("338")
    return [_coded(field.first("b"), field.first("a") or field.first("b")) for field in fields]


def _format(document: Document) -> list[str]:
    code = document.record.leader[6:8]
    stated = kind_named(next((field.first("a") for field in document.record.tagged("380")), ""))
    if stated:
        return [_coded(stated.ris, stated.wording)]
    return [_coded(code, CODES["f31"].get(code) or CODES["f31"].get(code[:1], ""))]


def _languages(subfield: str) -> Reader:
    def read(document: Document) -> list[str]:
        written = _each("041", subfield)(document)
        if subfield == "a":
            written.insert(0, document.record.control("008")[35:38])
        codes = dict.fromkeys(re.findall("[a-z]{3}", " ".join(written).lower()))
        return [_coded(code, language_name(code)) for code in codes if code != "und"]

    return read


def _location(document: Document) -> list[str]:
    hosts = [
        ", ".join(trimmed(text) for code, text in field.subfields if code in "atbdg")
        for field in _tagged(document.record, "773")
    ]
    imprints = publication_fields(document.record) or [
        field for field in _tagged(document.record, "264") if field.indicators[1:] == "0"
    ]
    return hosts or [trimmed(field.text("abc")) for field in imprints]


def _of_publication(code: str) -> Reader:
    def read(document: Document) -> list[str]:
        subfields = (
            subfield
            for field in publication_fields(document.record)
            for subfield in field.subfields
        )
        return list(
            dict.fromkeys(trimmed(subfield.text) for subfield in subfields if subfield.code == code)
        )

    return read


def _date(document: Document) -> list[str]:
    return _of_publication("c")(document) or _each("264", "c")(document)


def _names(tags: str, codes: str) -> Reader:
    """Return a line for each who made the work, with their roles unless they are its author."""

    def read(document: Document) -> list[str]:
        lines = []
        for field in _tagged(document.record, tags):
            name, found = trimmed(field.text(codes)), roles.roles_of(field, document.record)
            if found:
                lines.append(name if roles.AUTHOR in found else f"{name} ({', '.join(found)})")
        return lines

    return read


def _summaries(*, reviews: bool) -> Reader:
    def read(document: Document) -> list[str]:
        fields = _tagged(document.record, "520")
        return [readable(field) for field in fields if (field.indicators[:1] == "1") == reviews]

    return read


def _subjects(document: Document) -> list[str]:
    return [term_line(term) for term in terms_of(document.record) if term.range != Range.TITLE]


def term_line(term: RecordTerm) -> str:
    return f"{trimmed(term.text)} ({'TITLE' if term.range == Range.TITLE else int(term.range)})"


def _copies(document: Document) -> list[str]:
    work = Description(document.record)
    return work.whereabouts if work.copies_now or work.is_not_held else []


def fiche(document: Document) -> list[str]:
    work = Description(document.record)
    return [work.call_number, *work.links]


_TABLE: tuple[tuple[int, str, str, Reader | None], ...] = (
    (1, "DOCUMENT", "its number", lambda document: [str(document.number)]),
    (2, "SELECTION", "how it was selected", _nothing),
    (3, "INPUT", "control number", _control),
    (4, "ONLINE", "the day it was loaded", lambda document: [str(document.loaded or "")]),
    (5, "FICHE", "call number and links", None),
    (10, "CARD", "L.C. card number", _each("010", "a")),
    (
        11,
        "LIBRARY",
        "where it stands",
        _either(_either(_whole("852"), _copies), _whole("050 090 099 082", "ab")),
    ),
    (12, "HOLDINGS", "a serial's holdings", _whole("866")),
    (20, "ENTRY", "kind of main entry", _main_entry),
    (21, "AUTHOR", "personal names", _names("100 700", "abc")),
    (22, "AFFILIATION", "the authors' institutions", _each("100 700", "u")),
    (23, "CORPORATE", "corporate names", _names("110 111 710 711", "abcdn")),
    (24, "TITLE", "title", _whole("245", TITLE_SUBFIELDS)),
    (25, "CODEN", "a journal's short title", _whole("030 210", "ab")),
    (26, "EDITION", "edition", _whole("250")),
    (27, "PUBLISHER", "publisher", _of_publication("b")),
    (28, "PLACE", "place of publication", _of_publication("a")),
    (29, "DATE", "date of publication", _date),
    (30, "MEDIUM", "carrier, such as a volume", _medium),
    (31, "FORMAT", "book, article, map and so on", _format),
    (32, "PAGINATION", "pages", _each("300", "a")),
    (33, "ILLUSTRATIONS", "illustrations", _each("300", "b")),
    (34, "DIMENSIONS", "size", _each("300", "c")),
    (35, "FREQUENCY", "a serial's frequency", _whole("310")),
    (36, "LANGUAGE", "language", _languages("a")),
    (37, "ABLANGUAGE", "language of the abstract", _languages("b")),
    (38, "SERIES", "series", _whole("440 490 830")),
    (39, "REPORT", "ISBN, ISSN and report numbers", _each("020 022 027 088", "a")),
    (40, "CONTRACT", "funding", _whole("536")),
    (41, "SUPPLEMENT", "supplements", _whole("525")),
    (42, "ERRATA", "errata", _nothing),
    (43, "THESIS", "thesis note", _whole("502")),
    (44, "VARIANTS", "other editions and forms", _whole("775 776")),
    (45, "VTITLES", "other titles", _whole("240 246 247", "abnp")),
    (46, "RECEIPT", "the day an article was received", _nothing),
    (47, "LOCATION", "journal and pages, or else the imprint", _location),
    (48, "SERVICES", "where it is abstracted", _whole("510")),
    (49, "COST", "cost of access", _nothing),
    (50, "PRICE", "price", _each("020", "c")),
    (65, "PURPOSE", "the author's purpose", _nothing),
    (66, "LEVEL", "audience", _whole("521")),
    (67, "TOC", "table of contents", _whole("505")),
    (68, "FEATURES", "notes", _whole("500")),
    (69, "BIBLIOGRAPHY", "bibliography note", _whole("504")),
    (70, "EXCERPTS", "excerpts", _nothing),
    (71, "ABSTRACT", "abstract or summary", _summaries(reviews=False)),
    (72, "REVIEWS", "reviews", _summaries(reviews=True)),
    (73, "SUBJECT", "every term, with its range", _subjects),
    (74, "MATCH", "the terms that your search found", None),
    (75, "STANDARD", "24, 21, 23 and 47 as one citation", None),
    (76, "NORMAL", "24, 21, 23 and 47; the default", None),
    (80, "REFERENCES", "works cited", _nothing),
    (85, "COMMENTS", "users' comments", _nothing),
    (90, "TEXT", "the text of one document, or its link", None),
    (0, "ALL", "every field that has data", None),
)
FIELDS = {row[0]: CatalogField(*row) for row in _TABLE}


def field_named(word: str) -> CatalogField | None:
    if number := number_in(word):
        return FIELDS.get(number)
    return next((field for field in FIELDS.values() if is_abbreviation(word, field.name)), None)


def lines_of(document: Document, number: int) -> list[str]:
    read = fiche if number == FICHE else FIELDS[number].read or _nothing
    return [line for line in read(document) if line.strip()]
