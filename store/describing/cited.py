"""What a citation says of a work. The styles, RIS, BibTeX and CSL-JSON all go by this."""

import re
from collections import defaultdict

from propcache import cached_property

from store.describing import kinds
from store.describing.cited_names import Name, name_in
from store.describing.description import (
    TITLE_SUBFIELDS,
    Description,
    Series,
    trimmed,
    without_brackets,
)
from store.describing.editions import cited_edition
from store.describing.roles import AUTHOR, EDITOR, ISSUER, NAME_TAGS, TRANSLATOR, roles_of
from store.describing.tags import MARC21
from store.describing.theses import MASTERS, NO_DEGREE, degree_and_school, degree_in
from store.record import Field

MONTHS = """January February March April May June July August September October November
    December""".split()  # noqa: SIM905

# What the label of a link says, if that leads only to something about the work.
_ABOUT_THE_WORK = re.compile(
    r"(?i)contents|description|biograph|sample|cover\b|review|summary|abstract|thumbnail|excerpt"
    r"|finding aid|inhalts|sommaire|couverture|table des"
)
_AFTER_A_TITLE = re.compile(r" / |[.,] (?=[Ee]dited by )")
_EDITED_BY = re.compile(r"(?i)\b(?:edited|ed\.) by ([^;]+)|^([^;]+), (?:editors?|eds?)\b")


class CitedWork:
    """A view of a work for citing it. Raises `BadRecord` if the record describes no work.

    Whatever the record lacks, or a citation of its kind leaves out, is empty.
    """

    def __init__(self, work: Description) -> None:
        self.description, self._record = work, work.record
        self.kind = kinds.kind_of_work(work.record)
        self.is_thesis = self.kind.ris == "THES"
        self.is_article = self.kind.leader == "ab"
        self.is_in_book = self.kind.leader == "aa"
        """Whether it is a chapter or a conference paper."""
        self._host = work.host

    def _kept(self, *labels: str) -> str:
        """Return what a reference said under the first of these labels that its 887s have."""
        return next((texts[0] for label in labels if (texts := self._leftovers[label])), "")

    @cached_property
    def _leftovers(self) -> defaultdict[str, list[str]]:
        found = defaultdict[str, list[str]](list)
        for field in self._record.tagged("887"):
            label, _, text = field.first("a").partition(": ")
            found[label].append(text)
        return found

    def _of_host(self, code: str) -> str:
        fields = MARC21["host"].fields(self._record) if self.container else []
        return trimmed(fields[0].first(code)) if fields else ""

    # People

    @cached_property
    def _names(self) -> defaultdict[str, list[Name]]:
        found = defaultdict[str, dict[Name, None]](dict)
        for field in self._record.tagged(*NAME_TAGS):
            if (name := name_in(field)).surname:
                for role in roles_of(field, self._record):
                    found[role][name] = None
        names = defaultdict(list, {role: list(own) for role, own in found.items()})
        if self._has_publisher_as_author(names[AUTHOR]):
            names[ISSUER].append(names[AUTHOR].pop())
        return names

    def _has_publisher_as_author(self, authors: list[Name]) -> bool:
        """TMS 0.2.0 stored BibTeX's `institution` and `organization` as a last author."""
        if len(authors) < 2 or authors[-2].is_body or not authors[-1].is_body:
            return False
        is_bibtex = any(field.first("2") == "bibtex" for field in self._record.tagged("887"))
        is_reference = any(self._record.tagged("380"))
        may_be_bibtex = is_bibtex or (is_reference and not self.description.publisher)
        return may_be_bibtex and self.kind.bibtex in ("techreport", "inproceedings", "manual")

    @property
    def authors(self) -> list[Name]:
        """A body that issued the work counts only if it has no other author and no editor."""
        return self._names[AUTHOR] or ([] if self._names[EDITOR] else self._names[ISSUER])

    @property
    def editors(self) -> list[Name]:
        """Those of a chapter are its book's, whom a 773 names after that book's title."""
        stated = _EDITED_BY.search("".join(_AFTER_A_TITLE.split(self._of_host("t"), 1)[1:]))
        if self._names[EDITOR] or not stated:
            return self._names[EDITOR]
        people = re.split(r",? and |,? & |, ", trimmed(stated[1] or stated[2]))
        return [Name(person.rpartition(" ")[2], person.rpartition(" ")[0]) for person in people]

    @property
    def translators(self) -> list[Name]:
        return self._names[TRANSLATOR]

    # Titles

    @cached_property
    def title(self) -> str:
        """The title, with a plain colon before its subtitle."""
        title = ""
        for field in MARC21["title"].fields(self._record)[:1]:
            for code, text in field.subfields:
                if code == "b" and title and title[-1] not in ":;=.,?!":
                    title += ":"  # the record has no punctuation, or has it in a $h
                if code in TITLE_SUBFIELDS:
                    title = f"{title} {text.strip()}".strip()
        return _plain(trimmed(title) or self.description.title)

    @cached_property
    def container(self) -> str:
        """The title of the journal, book or web site that it is part of."""
        if self.kind is kinds.PAPER and (proceedings := self._kept("C3")):
            return proceedings
        if self.is_article or self.is_in_book or self.kind in (kinds.WEB_PAGE, kinds.TEXT):
            return _plain(trimmed(_AFTER_A_TITLE.split(self._host.title)[0]))
        return ""

    @cached_property
    def series(self) -> Series:
        title, number = self.description.series
        if not title and self.kind.ris in ("MAP", "COMP"):  # RIS has their series as a journal
            title = self._host.title
        # BibTeX numbers a chapter's series as it does a journal.
        number = number or (self._host.issue if self.is_in_book else self._kept("M1"))
        number = re.sub(r"(?i)^(no|nr|n[°º]|v|vol|bd|t)\b\.? ?(?=[0-9])", "", number)
        return Series(_plain(title), number) if title else Series()

    # Its place in the whole

    @property
    def volume(self) -> str:
        return self._host.volume if self.container and self._host.volume else self._kept("volume")

    @property
    def issue(self) -> str:
        return self._host.issue if self.container and not self.is_in_book else ""

    @property
    def number(self) -> str:
        """That of a report which is in no series."""
        return self._kept("issue") if self.kind is kinds.REPORT else ""

    @cached_property
    def pages(self) -> str:
        """The pages of an article or a chapter, with the last in full."""
        if not (self.container or self.is_article or self.is_in_book):
            return ""
        extent = MARC21["pages"].first(self._record)
        stated = (
            re.search(r"(?:\bpages|\bS\.) ?([0-9]+ ?[-–] ?[0-9]+)", self._of_host("g"))
            or re.match(r"(?i)(?:pp?\. ?|pages )?([0-9]+[-–][0-9]+)\b", extent)
        )  # fmt: skip
        pages = re.sub(" ?[-–] ?", "-", self._host.pages or (stated[1] if stated else ""))
        if found := re.fullmatch("([0-9]+)-([0-9]+)", pages):
            first, last = found.groups()
            return f"{first}-{first[: max(len(first) - len(last), 0)]}{last}"
        return pages

    # Publication

    @cached_property
    def edition(self) -> str:
        """A phrase such as `3rd ed.`"""
        if self.is_article:
            return ""
        return cited_edition(without_brackets(self.description.edition or self._of_host("b")))

    @cached_property
    def _imprint_of_host(self) -> tuple[str, str, str]:
        """The place, publisher and year in a text such as `Leeds : Pike, 1999`."""
        rest, year = self._of_host("d"), ""
        if dated := re.search(r",? ?\[?[c©]?([0-9]{4})\W*$", rest):
            rest, year = rest[: dated.start()], dated[1]
        place, _, publisher = rest.rpartition(":")
        return without_brackets(place), without_brackets(publisher), year

    @property
    def place(self) -> str:
        return self.description.place or self._imprint_of_host[0]

    @cached_property
    def publisher(self) -> str:
        """For a thesis, the institution that accepted it."""
        work = self.description
        if self.is_thesis and work.school:
            return work.school
        issuers = (name.surname for name in self._names[ISSUER] if name not in self.authors)
        return work.publisher or self._imprint_of_host[1] or work.school or next(issuers, "")

    @cached_property
    def year(self) -> str:
        of_issue = re.search(r"\([^()]*\b([0-9]{4})\)", self._of_host("g"))
        return (
            self.description.year or self._imprint_of_host[2] or (of_issue[1] if of_issue else "")
        )

    @cached_property
    def date(self) -> tuple[int, ...]:
        """The year. A web page, a newspaper and a magazine have any month and day after it."""
        if not self.year:
            return ()
        if self.kind.ris not in ("ELEC", "NEWS", "MGZN"):
            return (int(self.year),)
        stated = [*self._leftovers["year"], f"{self.year} {self._kept('month')}"]
        return (int(self.year), *max((_month_and_day(text, self.year) for text in stated), key=len))

    @cached_property
    def degree(self) -> str:
        """What a thesis is called, such as `Doctoral dissertation`."""
        if not self.is_thesis:
            return ""
        if self.kind is kinds.MASTERS_THESIS:
            return MASTERS
        notes = MARC21["thesis"].fields(self._record)
        stated = self._kept("M3", "type") or (degree_and_school(notes[0])[0] if notes else "")
        is_a_name = re.fullmatch(r"(?i)[\w' ]+ thesis|[\w' ]*dissertation", stated)
        return degree_in(stated) or (stated[0].upper() + stated[1:] if is_a_name else NO_DEGREE)

    @cached_property
    def links(self) -> list[str]:
        """The addresses of the work itself, without those of its cover, contents and the like."""
        fields = filter(_leads_to_the_work, MARC21["link"].fields(self._record))
        links = [text.strip() for field in fields for code, text in field.subfields if code == "u"]
        if not links and self._kept("eprinttype", "archiveprefix").lower() == "arxiv":
            return [f"https://arxiv.org/abs/{number}" for number in self._leftovers["eprint"]]
        return links or re.findall(r"https?://[^\s<>]+", self._kept("howpublished"))

    @property
    def link(self) -> str:
        """The address that a citation ends in: that of its DOI, if it has one."""
        if doi := self.description.doi:
            return f"https://doi.org/{doi}"
        return next((link for link in self.links if re.match(r"(?i)https?:|ftp:|www\.", link)), "")


def _plain(title: str) -> str:
    return re.sub(" ([:;]) ", r"\1 ", title)


def _leads_to_the_work(link: Field) -> bool:
    is_related = link.indicators[1:] == "2"
    return not (is_related or _ABOUT_THE_WORK.search(link.text("3yz")))


def _month_and_day(text: str, year: str) -> tuple[int, ...]:
    """Read what a date such as `2021/03/04` or `4 March 2021` has beside its year."""
    before, found, after = text.partition(year)
    words = re.findall("[0-9]+|[a-z]{3,}", f"{before} {after}".lower()) if found else []
    named = ((at, name.lower()) for at, name in enumerate(MONTHS, 1))
    months = [at for at, name in named if any(map(name.startswith, words))]
    numbers = [int(word) for word in words if word.isdigit() and len(word) <= 2]
    if not months and before.strip():  # 3/4/2021 can be read in two ways
        return ()
    month, day, *_ = *months[:1], *numbers, 0, 0
    if not 1 <= month <= 12:
        return ()
    return (month, day) if 1 <= day <= 31 else (month,)
