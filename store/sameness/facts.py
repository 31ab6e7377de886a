"""What is compared of a record. All of it is folded."""

import re
from typing import NamedTuple, Self

from propcache import cached_property

from store.describing.books import kind_of
from store.describing.copies import Copy, is_holdings, link_of
from store.describing.description import Description
from store.describing.identifiers import keys_of, other_isbn
from store.describing.tags import CODED_DATA, MARC21, places_in
from store.folding import fold
from store.formats.long_numbers import whole_number
from store.formats.provenance import is_listed
from store.record import Field, Record
from store.sameness.spelling import numbers_in, with_digits

_KINDS_OF_EDITION = re.compile(r"\b(?:REV|ENL|NEW|ABR|EXPAN|UPD|LARGE|TEACH|STUD|INSTR|ANNOT)")
_PUBLISHERS_WORDS = {
    *("&", "AND", "THE", "OF", "CO", "COMPANY", "INC", "LTD", "PRESS", "PR", "BOOKS", "VERLAG"),
    *("PUB", "PUBLISHING", "PUBLISHERS", "PUBLISHER"),
}
_ARTICLE = re.compile("^(?:THE|AN?) ")
_NAMING_AN_EDITION = ("author", "title", "edition", "imprint", "host", "isbn")


class Facts(NamedTuple):
    """What tells one edition from another."""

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
        title = next(iter(MARC21["title"].fields(book)), None)
        proper, _, subtitle = (title.text("abfk") if title else "").partition(":")
        if title and title.first("b") and not subtitle:
            proper, subtitle = title.text("afk"), title.first("b")
        names = MARC21["author"].fields(book)
        extent = next((field.first("a") for field in MARC21["pages"].fields(book)), "")
        pages = re.findall(r"([0-9]+)[^0-9a-z]*(?:\[[0-9]+\] )?(?:p|S\b|l\b|leaves)", extent)
        is_copy = book.control(CODED_DATA)[23:24] in ("a", "b", "c", "o", "q", "s")
        return cls(
            _ARTICLE.sub("", _words(proper)),
            _words(subtitle),
            with_digits(title.text("np") if title else ""),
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
                numbers_in(work.series.number),
                host.volume,
                host.issue,
                host.pages.partition("-")[0],
            ),
        )


def barcode_key(barcode: str) -> str:
    """Return what is the same for a barcode however a spreadsheet wrote it."""
    return whole_number(barcode) or fold(barcode)


class Version:
    """What tells one record from another of the same edition too. Each is found when needed."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self._work = Description(record)

    @cached_property
    def is_listed(self) -> bool:
        return is_listed(self.record)

    @cached_property
    def heading(self) -> list[Field]:
        """The fields that name the edition, as they stand."""
        places = places_in(self.record)
        return [field for part in _NAMING_AN_EDITION for field in places[part].fields(self.record)]

    @cached_property
    def facts(self) -> Facts:
        """Its edition's facts. A heading or a summary stands in for a title that it lacks."""
        facts = Facts.of(self.record)
        if facts.title and not kind_of(self.record):
            return facts
        return facts._replace(title=fold(self._work.title or self._work.summary))

    @cached_property
    def holdings_of(self) -> str:
        """If it is a holdings record, the 001 of its work."""
        return link_of(self.record) if is_holdings(self.record) else ""

    @cached_property
    def names(self) -> str:
        return fold(" ".join(name for name, _ in self._work.contributors))

    @cached_property
    def persons(self) -> frozenset[str]:
        """The surnames, without the names of bodies."""
        bodies = {fold(name.partition(",")[0]) for name in self._work.bodies}
        return self.facts.surnames - bodies

    @cached_property
    def host(self) -> str:
        return fold(self._work.host.title)

    @cached_property
    def numbers(self) -> frozenset[str]:
        """The numbers that it has the world over: ISBNs, ISSNs, an LCCN and OCLC's."""
        book = self._work.record
        issns = [] if self.host else MARC21["issn"].texts(book)  # an article has its journal's
        oclc = [text for text in MARC21["system number"].texts(book) if text.startswith("(OCoLC)")]
        return self.facts.isbns.union(MARC21["lccn"].texts(book), issns, oclc) - {""}

    @cached_property
    def _copies(self) -> list[Copy]:
        """Its copies. A lone location, which a card shows as the library, is none here."""
        return [
            copy._replace(library="", location=copy.library)
            if copy.source and copy.source.tag in MARC21["copy"].tags and not copy.source.text("ab")
            else copy
            for copy in self._work.copies
        ]

    @cached_property
    def barcodes(self) -> frozenset[str]:
        return frozenset(barcode_key(copy.barcode) for copy in self._copies) - {""}

    def has_other_copies(self, other: "Version") -> bool:
        return bool(self.barcodes and other.barcodes and self.barcodes.isdisjoint(other.barcodes))

    @cached_property
    def libraries(self) -> frozenset[str]:
        return frozenset(fold(copy.library) for copy in self._copies) - {""}

    @cached_property
    def shelf(self) -> tuple[str, str]:
        """The location and the call number of its first copy."""
        copies = self._copies
        return (fold(copies[0].location), fold(copies[0].call_number)) if copies else ("", "")

    @cached_property
    def data_fields(self) -> frozenset[Field]:
        return frozenset(field for field in self.record.fields if not field.is_control)


def isbns_among(numbers: list[str]) -> list[str]:
    """Return those of some standard numbers that are ISBNs, in their 13-digit form if it exists."""
    keys = keys_of(numbers).decode().split()
    return [
        (other_isbn(key) or key) if len(key) == 10 else key for key in keys if len(key) in (10, 13)
    ]


def _edition(statement: str) -> frozenset[str]:
    """Return an edition's numbers and kinds. A first edition is the same as none stated."""
    text = with_digits(statement)
    return frozenset([*re.findall("[0-9]+", text), *_KINDS_OF_EDITION.findall(text)]) - {"1"}


def _words(text: str) -> str:
    return " ".join("AND" if word == "&" else word for word in fold(text).split())
