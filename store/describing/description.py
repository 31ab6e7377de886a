"""What a record says of its work in everyday terms: author, title, year and so on."""

import re
import string
import unicodedata
from itertools import accumulate
from typing import NamedTuple

from propcache import cached_property

from store.describing.books import as_book, kind_of
from store.describing.copies import (
    Copy,
    as_at_desk,
    copies_of,
    has_implied_copy,
    is_not_held,
    shelving_of,
)
from store.describing.dates import PLAIN_YEARS, find_year
from store.describing.privacy import is_suppressed
from store.describing.roles import (
    AUTHOR,
    EDITOR,
    ISSUER,
    NAME_TAGS,
    TRANSLATOR,
    roles_of,
)
from store.describing.tags import CODED_DATA, MARC21
from store.describing.theses import degree_and_school
from store.describing.whereabouts import NO_COPY, SUPPRESSED, in_brief, summarised
from store.record import Field, Record

TITLE_SUBFIELDS = MARC21["title"].codes
"""The subfields of a 245 that make the title. A manuscript may have only a form and dates."""
NAME_SUFFIX = r"[JS]r\.?|II|III|IV"
"""A pattern for what tells a person from a parent of the same name."""
_SERIES_CODES = {
    tag: MARC21[part].codes
    for part in ("series", "series title", "author's series")
    for tag in MARC21[part].tags
}
_SUBDIVISIONS = "vxyz"
_ABBREVIATION = re.compile(r"(\b\w|\b(Jr|Sr|Inc|Ltd|Co|etc)|\.)\.$")
_UNKNOWN = re.compile(r"s\. ?[ln]\.?|n\. ?p\.?|.* not identified", re.IGNORECASE)


def trimmed(text: str) -> str:
    """Return the text without the punctuation that would join it to the next part of a card."""
    text = " ".join(text.split()).rstrip(" /:;,=")
    return text[:-1] if text.endswith(".") and not _ABBREVIATION.search(text[-8:]) else text


def without_brackets(text: str) -> str:
    """Return part of an imprint without the brackets that say a cataloger supplied it.

    A phrase that only says that the fact is unknown, such as [s.n.], gives nothing.
    """
    text = trimmed(text)
    if text.count("[") != text.count("]") or re.fullmatch(r"\[[^\[\]]*\]", text):
        text = trimmed(text.replace("[", "").replace("]", ""))
    return "" if _UNKNOWN.fullmatch(text) else text


def publication_fields(record: Record) -> list[Field]:
    """Return the fields that say who published the work, as against who made or distributed it."""
    tags = *MARC21["imprint"].tags, *MARC21["other imprint"].tags, "880"
    return [field for field in record.tagged(*tags) if is_publication(field)]


def stated_date(record: Record) -> str:
    """Return the dates of the imprint: of publication, and then of production or copyright."""
    dates = [field.text("c") for field in publication_fields(record)]
    return " ; ".join(filter(None, dict.fromkeys(dates + MARC21["other imprint"].texts(record))))


def is_publication(field: Field) -> bool:
    """Return whether a field says who published the work."""
    tag = field.linked_tag
    if tag in MARC21["other imprint"].tags:  # its second indicator says whose imprint it is
        return field.indicators[1:] in (" ", "1")
    return tag in MARC21["imprint"].tags


def without_article(heading: str, count: str) -> str:
    """Return the heading as it files, given the indicator that counts its article's characters."""
    return heading[article_length(heading, count) :]


def article_length(heading: str, count: str) -> int:
    """Return how many characters `without_article` takes off."""
    if not "1" <= count <= "9":
        return 0
    # MARC counts an accent as a character.
    text, cut = unicodedata.normalize("NFD", heading), int(count)
    if cut >= len(text):
        return 0
    # Cataloguers miscount. Articles join their noun in Hebrew and Arabic, but a cut through a
    # word in Latin letters is a slip, and would file "History" under "ory".
    while cut and _is_latin(text[cut - 1]) and _is_latin(text[cut]):
        cut -= 1
    if text == heading:
        return cut
    sizes = accumulate(len(unicodedata.normalize("NFD", letter)) for letter in heading[:cut])
    return sum(size <= cut for size in sizes)


def _is_latin(character: str) -> bool:
    return (character.isascii() and character.isalpha()) or "\u0300" <= character <= "\u036f"


def readable(field: Field) -> str:
    """Return a field as a card prints it: no codes or links, and dashes before subdivisions."""
    if field.is_control:
        return field.value.strip()
    is_subject = field.linked_tag.startswith("6")
    line = ""
    for code, text in field.subfields:
        if code in string.digits.replace("3", "") or (code == "w" and field.linked_tag >= "6"):
            continue
        joint = "--" if is_subject and code in _SUBDIVISIONS else " "
        line += (joint if line else "") + text.strip()
    return line


def tagged_rows(record: Record) -> list[tuple[str, str, str]]:
    """Return the leader and each field: its tag, its indicators, and its subfields with their
    codes.
    """
    rows = [("LDR", "", record.leader)]
    for field in record.fields:
        subfields = " ".join(f"${code} {text}" for code, text in field.subfields)
        rows.append((field.tag, field.indicators, field.value if field.is_control else subfields))
    return rows


def name_in(field: Field) -> str:
    """Return a name with any Jr., but without its dates and titles."""
    name, suffix = trimmed(field.text("ab")), trimmed(field.first("c"))
    return f"{name}, {suffix}" if name and re.fullmatch(NAME_SUFFIX, suffix) else name


class Contributor(NamedTuple):
    name: str
    role: str
    """One of those in `store.describing.roles`."""


class Series(NamedTuple):
    title: str = ""
    number: str = ""


class Host(NamedTuple):
    """Where an article or a chapter appeared."""

    title: str = ""
    volume: str = ""
    issue: str = ""
    pages: str = ""


class Description:
    """A view of a record. Whatever the record lacks is empty."""

    def __init__(self, record: Record) -> None:
        self.record = as_book(record)
        """The record in MARC 21, whatever format it was stored in."""
        self._stored = record

    def _first(self, part: str) -> str:
        return trimmed(MARC21[part].first(self.record))

    def _fields(self, part: str) -> list[Field]:
        return MARC21[part].fields(self.record)

    def _all(self, part: str) -> list[str]:
        return MARC21[part].texts(self.record)

    @cached_property
    def main_entry(self) -> str:
        """The name or uniform title under which the work is entered."""
        return self._first("main author")

    @cached_property
    def contributors(self) -> list[Contributor]:
        """The people and bodies that made the work, once for each role.

        Owners and printers are left out.
        """
        found = (
            Contributor(name, role)
            for field in self.record.tagged(*NAME_TAGS)
            if (name := name_in(field))
            for role in roles_of(field, self.record)
        )
        return list(dict.fromkeys(found))

    def _with_role(self, wanted: str) -> list[str]:
        return [name for name, role in self.contributors if role == wanted]

    @property
    def authors(self) -> list[str]:
        """A body that issued the work counts only if it has no other author and no editor."""
        return self._with_role(AUTHOR) or ([] if self.editors else self._with_role(ISSUER))

    @property
    def editors(self) -> list[str]:
        """The names of those who edited the work."""
        return self._with_role(EDITOR)

    @property
    def translators(self) -> list[str]:
        """The names of those who translated the work."""
        return self._with_role(TRANSLATOR)

    @property
    def bodies(self) -> list[str]:
        """The names in the record that are not those of persons."""
        return [trimmed(field.text("ab")) for field in self._fields("body")]

    @cached_property
    def title(self) -> str:
        """The title with any subtitle, and without the statement of responsibility."""
        if kind := kind_of(self._stored):
            tags = ("1", "2", MARC21["shelf mark"].tag)  # its heading, or where it stands
            fields = (field for field in self._stored.fields if field.tag.startswith(tags))
            return (
                f"[{kind.partition(' ')[2].capitalize()}] {next(map(readable, fields), '')}".strip()
            )
        return self._first("title") or self._first("uniform title")

    @property
    def filing_title(self) -> str:
        """The title without its initial article."""
        count = next((field.indicators[1:] for field in self._fields("title")), "")
        return without_article(self.title, count)

    @cached_property
    def year(self) -> str:
        """The year of publication in the common era, as four digits."""
        coded = self.record.control(CODED_DATA)[7:11]
        if coded.isascii() and coded.isdigit() and int(coded) in PLAIN_YEARS:
            return coded
        is_printed = self.record.leader[6:7] == "a"  # a manuscript may really be of 1420
        clues = (self.language, self.title) if is_printed else ()
        return find_year(f"{coded} ; {stated_date(self.record)}", *clues)

    @cached_property
    def edition(self) -> str:
        """The edition statement, such as `2nd ed`."""
        return self._first("edition")

    @property
    def place(self) -> str:
        """The first place of publication."""
        return self._of_publication("place")

    @cached_property
    def publisher(self) -> str:
        """The first publisher."""
        return self._of_publication("publisher")

    def _of_publication(self, part: str) -> str:
        texts = (field.first(MARC21[part].codes) for field in publication_fields(self.record))
        return without_brackets(next(filter(None, texts), ""))

    @property
    def series(self) -> Series:
        """The first series, as the item states it if the record has that."""
        for tag, codes in _SERIES_CODES.items():
            for field in self.record.tagged(tag):
                title = field.text(codes) if len(codes) > 1 else field.first(codes)
                if title.strip():
                    return Series(trimmed(title), trimmed(field.first("v")))
        return Series()

    @property
    def school(self) -> str:
        """The institution that accepted a thesis."""
        for field in self._fields("thesis"):
            return trimmed(degree_and_school(field)[1])
        return ""

    @cached_property
    def copies(self) -> list[Copy]:
        """The library's copies and volumes, from the record and from its holdings records."""
        return copies_of(self._stored, self.record)

    @property
    def lendable_copies(self) -> list[Copy]:
        """The copies; or for a record that lists none, as in a list of mere titles, one."""
        is_implied = not self.copies and has_implied_copy(self._stored)
        return [Copy(call_number=self.call_number)] if is_implied else self.copies

    @cached_property
    def copies_now(self) -> list[Copy]:
        """The copies as readers are told of them: the desk overrides what the record says."""
        if not (desk := self._stored.holdings and self._stored.holdings.at_desk):
            return self.copies
        copies = self.lendable_copies if desk.may_imply else self.copies
        return [as_at_desk(copy, desk.standings.get(place)) for place, copy in enumerate(copies)]

    @cached_property
    def call_number(self) -> str:
        """The call number of the library's first copy, or else the first that the record has."""
        of_copies = (copy.call_number for copy in self.copies if copy.call_number)
        own = next(of_copies, "") or self._first("shelf mark")
        return own or self._first("call number")

    @property
    def is_not_held(self) -> bool:
        """Whether the library is known to have no copy, as when the last was withdrawn."""
        return is_not_held(self._stored, self.record, self.copies)

    @property
    def whereabouts(self) -> list[str]:
        """Where the copies stand, a line for each place and state; or else just the call number."""
        lines = summarised(self.copies_now, shelving_of(self._stored), self.call_number)
        if self.is_not_held:
            lines.insert(0, NO_COPY)
        lines = lines or list(filter(None, [self.call_number]))
        return [SUPPRESSED, *lines] if is_suppressed(self._stored) else lines

    @property
    def availability(self) -> str:
        """In a library that lends, a few words such as `on the shelf` or `due 2027-03-22`."""
        holdings = self._stored.holdings
        return in_brief(self.copies_now) if holdings and holdings.at_desk else ""

    @property
    def standard_numbers(self) -> list[str]:
        """The ISBNs and ISSNs, without their qualifiers."""
        return [number.split()[0] for number in self._all("standard number") if number]

    @property
    def subjects(self) -> list[str]:
        """The subject headings, with `--` before each subdivision."""
        return [trimmed(readable(field)) for field in self._fields("subject")]

    @property
    def summary(self) -> str:
        """The abstract or summary."""
        return " ".join(self._all("summary"))

    @property
    def links(self) -> list[str]:
        """The web addresses of the work."""
        return self._all("link")

    @property
    def doi(self) -> str:
        """The work's digital object identifier."""
        numbers = self._fields("other number")
        return next((field.first("a") for field in numbers if field.first("2") == "doi"), "")

    @cached_property
    def language(self) -> str:
        """The MARC code of the work's language, such as `eng`."""
        code = self.record.control(CODED_DATA)[35:38]
        return code if code.isalpha() and code not in ("und", "zxx") else ""

    @cached_property
    def host(self) -> Host:
        """The journal or book in which the work appeared."""
        for field in self._fields("host"):
            labels = (r"v(?:ol)?\.", r"no\.", r"pp?\.")
            found = (re.search(rf"(?i)\b{label} ?([^,(]+)", field.first("g")) for label in labels)
            return Host(
                trimmed(field.first("t")), *(trimmed(match[1]) if match else "" for match in found)
            )
        return Host()
