"""A reference from a bibliographic data base or reference manager, as a MARC record; and back.

Each format gives what it read under the names of `PARTS`. Anything else is kept in field 887,
which is public. What may be private has the name `private`, and is kept in a private 583.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from store.describing.crosswalk import punctuated
from store.describing.dates import find_year
from store.describing.kinds import (
    ARTICLE,
    MASTERS_THESIS,
    TEXT,
    THESIS,
    CitationType,
    kind_named,
)
from store.describing.languages import language_code
from store.describing.roles import ISSUER
from store.describing.theses import MASTERS, degree_in
from store.errors import BadRecord
from store.formats.base import Parsed
from store.formats.cells import one_line
from store.formats.mending import data_field
from store.formats.name_headings import heading
from store.formats.provenance import LOCAL_SOURCE, REFERENCE_LEVEL, row_identifier
from store.formats.remarks import Flaw, Guess
from store.record import Field, Record

PARTS = """id global_id kind author editor translator body affiliation title subtitle journal
    short_journal volume issue pages first_page last_page year edition publisher place series
    series_number number call_number doi url language keyword major_keyword category abstract note
    school illustrator contributor part original_title extent invalid_isbn lccn lc_class dewey
    library location barcode copy_note staff_note acquisition private""".split()  # noqa: SIM905
SINGLE_PARTS = """title subtitle id journal short_journal volume issue pages first_page last_page
    extent edition publisher place series series_number school doi lccn call_number library
    barcode""".split()  # noqa: SIM905
"""A record takes only the first of each of these."""
_ADDED_ROLES = ("editor", "translator", "illustrator", "contributor", ISSUER)

# A DOI, an address, or a number that Web of Science, Scopus, PubMed or arXiv has given.
_GLOBAL_ID = re.compile(r"(?i)10\.[0-9]{4,}/|(https?|urn|doi|wos|isi|medline|pmid|arxiv):|2-s2\.0-")
_MAJOR_KEYWORDS = 3  # the first ones, unless the source marks some, as MEDLINE does
_LONGEST_FIELD = 3000  # in characters, so that it fits ISO 2709 in any script


class Citation:
    def __init__(self, format_name: str) -> None:
        self._format = format_name
        self._parts = defaultdict[str, list[str]](list)

    def add(self, name: str, *texts: str) -> None:
        self._parts[name] += filter(None, map(one_line, texts))

    def has(self, name: str) -> bool:
        return bool(self._parts[name])

    def _first(self, name: str) -> str:
        return next(iter(self._parts[name]), "")

    def parsed(self, flaws: list[Flaw], guess: Guess | None, *, is_listed: bool = False) -> Parsed:
        """Return the record. One that `is_listed` gets an 001 even if its source gives none."""
        if not any(map(self.has, ("title", "author", "body", "abstract", "doi", "journal"))):
            raise BadRecord("it has no title, author or abstract")
        kind = kind_named(self._first("kind")) or (ARTICLE if self.has("journal") else TEXT)
        degrees = self._parts["M3"] + self._parts["type"]  # where RIS and BibTeX name the degree
        if kind is THESIS and MASTERS in map(degree_in, degrees):
            kind = MASTERS_THESIS
        fields = sorted(self._fields(kind), key=lambda field: field.tag)
        record = Record(f"00000n{kind.leader} a2200000{REFERENCE_LEVEL} 4500", fields)
        if is_listed and not record.control("001"):
            record = Record(record.leader, [Field("001", row_identifier(record)), *fields])
        return Parsed(record, flaws, guess)

    def _fields(self, kind: CitationType) -> Iterator[Field]:
        parts, first = self._parts, self._first
        languages = [
            *dict.fromkeys(filter(None, map(language_code, split_list(parts["language"]))))
        ]
        years = (find_year(text, "".join(languages[:1]), first("title")) for text in parts["year"])
        year = next(filter(None, years), "")
        doi = re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi:\s*)", "", first("doi"))
        pages = first("pages") or "-".join(filter(None, (first("first_page"), first("last_page"))))
        pages = re.sub(r"\s*[-–—]+\s*", "-", pages)
        yield from self._identifiers(doi)
        dates = f"s{year}    " if year else "nuuuuuuuu"
        yield Field("008", f"{'':6}{dates}xx {'|' * 17}{next(iter(languages), 'und')} d")
        yield from self._numbers()
        yield from _field("024", "7 ", a=doi, **{"2": doi and "doi"})
        if len(languages) > 1:
            yield data_field("041", "  ", [("a", code) for code in languages])
        yield from self._copy()
        yield from self._names()
        yield from _field("210", "0 ", a=first("short_journal"))
        article = re.match(r"(?i)(the|an?) (?=\S)", first("title"))
        titles = [("a", first("title")), ("b", first("subtitle")), ("n", first("part"))]
        if text := punctuated("245", [part for part in titles if part[1]]):
            yield Field("245", f"{int(self.has('author'))}{article.end() if article else 0}{text}")
        for title in parts["original_title"]:
            yield from _field("246", "3 ", a=title)
        yield from _field("250", a=first("edition"))
        # An impossible year stays in the imprint, where it can be seen and mended.
        stated = year or "".join(re.findall("^[1-5][0-9]{3}$", first("year")))
        imprint = zip("abc", (first("place"), first("publisher"), stated), strict=True)
        if text := punctuated("260", [part for part in imprint if part[1]]):
            yield Field("264", " 1" + text)
        yield from _field("300", a=pages or re.sub(r"^[0-9]+$", r"\g<0> pages", first("extent")))
        yield from _field("380", a=kind.wording)
        yield from self._series()
        yield from _field("502", a=first("school"))
        for tag, indicators, name in (("500", "  ", "note"), ("520", "3 ", "abstract")):
            for piece in (piece for text in parts[name] for piece in _pieces(text)):
                yield from _field(tag, indicators, a=piece)
        yield from self._subjects()
        if journal := first("journal") or first("short_journal"):
            place = {"vol. ": first("volume"), "no. ": first("issue"), "": year, "p. ": pages}
            where = ", ".join(label + text for label, text in place.items() if text)
            yield from _field("773", "0 ", t=journal, g=where)
        for link in dict.fromkeys([*parts["url"], doi and f"https://doi.org/{doi}"]):
            yield from _field("856", "40", u=link)
        yield from self._leftovers(stated, has_journal=bool(journal))

    def _identifiers(self, doi: str) -> Iterator[Field]:
        """Yield the fields that identify the reference.

        The source's own identifier is the 001. If it is local to its file, an 024 says so.
        """
        own, others = self._first("id"), self._parts["global_id"]
        if identifier := own or self._first("global_id") or doi:
            yield Field("001", identifier)
        if own and not (_GLOBAL_ID.match(own) or own in others):
            yield from _field("024", "7 ", a=own, **{"2": LOCAL_SOURCE})
        for other in dict.fromkeys(others):
            if other != identifier:
                yield from _field("035", a=other)

    def _numbers(self) -> Iterator[Field]:
        yield from _field("010", a=self._first("lccn"))
        numbers = re.findall(r"[0-9][0-9Xx-]{7,16}", " ".join(self._parts["number"]))
        for number in dict.fromkeys(numbers):
            yield from _field("022" if len(number.replace("-", "")) == 8 else "020", a=number)
        for number in self._parts["invalid_isbn"]:
            yield from _field("020", z=number)
        for number in self._parts["lc_class"]:
            yield from _field("050", " 4", a=number)
        for number in self._parts["dewey"]:
            yield from _field("082", "04", a=number)

    def _copy(self) -> Iterator[Field]:
        """Yield what concerns the library's own copy, and what only its staff may read."""
        codes = {"b": "library", "c": "location", "h": "call_number", "p": "barcode"}
        codes |= {"x": "staff_note", "z": "copy_note"}
        subfields = [
            (code, text)
            for code, name in codes.items()
            for text in (self._parts[name] if code in "cxz" else self._parts[name][:1])
        ]
        if subfields:
            yield data_field("852", "  ", subfields)
        for tag, code, name in (("541", "a", "acquisition"), ("583", "x", "private")):
            for piece in (piece for text in self._parts[name] for piece in _pieces(text)):
                yield data_field(tag, "0 ", [(code, piece)])

    def _series(self) -> Iterator[Field]:
        if not (title := self._first("series")):
            return
        number = self._first("series_number")
        if not (number or self.has("journal")):  # BibTeX numbers a series as it does a journal
            number = next(
                (self._parts[name].pop(0) for name in ("issue", "volume") if self.has(name)), ""
            )
        subfields = [("a", title), ("v", number)] if number else [("a", title)]
        yield Field("490", "0 " + punctuated("490", subfields))

    def _names(self) -> Iterator[Field]:
        authors = [(name, "") for name in self._parts["author"]]
        authors += [(name, role) for role in _ADDED_ROLES for name in self._parts[role]]
        places = [("u", text) for text in dict.fromkeys(self._parts["affiliation"])]
        for at, (name, role) in enumerate(
            [*authors, *((f"{{{body}}}", "") for body in self._parts["body"])]
        ):
            inverted, is_person, suffix, dates = heading(name)
            tag = ("1" if at == 0 and not role else "7") + ("00" if is_person else "10")
            texts = (f"{inverted}," if suffix else inverted, suffix, dates, role)
            subfields = [(code, text) for code, text in zip("acde", texts, strict=True) if text]
            # The formats do not say which author each belongs to, and a field's length is limited.
            while places and sum(len(text) for _, text in subfields) < _LONGEST_FIELD:
                subfields.append(places.pop(0))
            yield data_field(tag, "1 " if is_person else "2 ", subfields)
        self._parts["affiliation"] = [text for _, text in places]

    def _subjects(self) -> Iterator[Field]:
        major = self._parts["major_keyword"] or self._parts["keyword"][:_MAJOR_KEYWORDS]
        for keyword in dict.fromkeys([*major, *self._parts["keyword"]]):
            first, *subdivisions = keyword.split("--")
            subfields = [("a", first), *(("x", text) for text in subdivisions)]
            yield data_field("650", "14" if keyword in major else "24", subfields)
        for category in dict.fromkeys(self._parts["category"]):
            yield from _field("655", " 4", a=category)

    def _leftovers(self, year: str, *, has_journal: bool) -> Iterator[Field]:
        unused = ["affiliation", *(() if has_journal else ("volume", "issue"))]
        if not self.has("series"):
            unused.append("series_number")
        for name, texts in sorted(self._parts.items()):
            is_unused = name not in (*PARTS, ISSUER) or name in unused
            for text in texts if is_unused else _not_taken(name, texts, year):
                for piece in _pieces(text):
                    yield from _field("887", a=f"{name}: {piece}", **{"2": self._format})


def _not_taken(name: str, texts: list[str], year: str) -> list[str]:
    """Return those texts of a part that its own field does not hold."""
    texts = list(dict.fromkeys(texts))
    if name in SINGLE_PARTS:
        return texts[1:]
    if name == "year":  # a whole date, a second year, or "in press"
        return [text for text in texts if text.strip("/") != year]
    if name == "language":
        return [text for text in split_list(texts) if not language_code(text)]
    return []


def deletion(identifier: str) -> Parsed:
    """Return the order to delete the reference that has this identifier."""
    leader = f"00000d{TEXT.leader} a2200000{REFERENCE_LEVEL} 4500"
    return Parsed(Record(leader, [Field("001", one_line(identifier))]), [])


def split_list(texts: Iterable[str]) -> list[str]:
    """Split the texts at semicolons, or at commas if they have no semicolon."""
    parted = (text.split(";" if ";" in text else ",") for text in texts)
    return [item.strip() for items in parted for item in items if item.strip()]


def by_synonym(names: Mapping[str, str]) -> dict[str, str]:
    """Invert a table from each part to its names, giving one from each name to its part."""
    return {name: part for part, own in names.items() for name in own.split()}


def _field(tag: str, indicators: str = "  ", **subfields: str) -> Iterator[Field]:
    if filled := [(code, text) for code, text in subfields.items() if text]:
        yield data_field(tag, indicators, filled)


def _pieces(text: str) -> list[str]:
    """Split a text that is too long for one field, between sentences where possible."""
    pieces = []
    while len(text) > _LONGEST_FIELD:
        cut = text.rfind(". ", 0, _LONGEST_FIELD) + 1 or text.rfind(" ", 1, _LONGEST_FIELD)
        cut = cut if cut > 0 else _LONGEST_FIELD
        pieces.append(text[:cut])
        text = text[cut:].lstrip()
    return [*pieces, text]
