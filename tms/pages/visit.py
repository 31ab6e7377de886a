"""One request for a page: what was asked, the catalogues to answer from, and the page's frame."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from aiohttp import web
from propcache import cached_property

from store.catalog import Catalog
from store.errors import BadKey, CatalogUnavailable, UnknownCatalog
from store.finding.state import SearchState
from store.search.lasting import LastingName, former_book, records_named
from store.storage.former import FormerBook
from tms.home.folder import Home
from tms.pages.addresses import Book, as_text
from tms.pages.cookies import KeptCookies
from tms.pages.rendering import page
from tms.patrons.current import EVERY_CATALOG

_LONGEST_SHORT_NAME = 16  # by OpenSearch


class Link(NamedTuple):
    text: str
    address: str
    """A path under the site's own."""
    records: int = 0
    """How many it leads to, where a page says so."""


class Refused(Exception):
    """There is no page to give. The patron is told why, and where to go on."""

    def __init__(self, status: int, title: str, text: str = "", *ways_on: Link) -> None:
        self.status, self.title, self.text, self.ways_on = status, title, text, ways_on


@dataclass
class Visit:
    """It is answered on a worker thread, as a guest."""

    home: Home
    origin: str
    """The scheme and the host, as the browser named them."""
    path: str
    """What follows the site's own path."""
    query_string: str
    query: Mapping[str, str]
    referrer: str
    """The address of the page that led here, or nothing."""
    kept: KeptCookies
    borrow: Callable[[str], Catalog]
    found: int | None = None
    """What the search log is to say of a search."""
    words: str = ""
    """What stands in the search box."""
    bases: Sequence[str] = ()
    """The catalogues that it searches, if not the default one."""
    came_from: str = ""
    """The query of the results that led to this page, whose search stays in the box."""
    _box_bases: Sequence[str] = ()
    _open: dict[str, Catalog] = field(default_factory=dict)

    @property
    def root(self) -> str:
        return self.home.settings.server.web_path

    @property
    def site(self) -> str:
        """What stands before a path in a whole address."""
        return self.origin + self.root

    @cached_property
    def codes(self) -> list[str]:
        """Those of all the catalogues, the default one first."""
        codes = self.home.library.codes()
        default = self.home.default_catalog() if len(codes) > 1 else ""
        return sorted(codes, key=lambda code: code != default)

    def catalog(self, code: str) -> Catalog:
        code = code.upper()
        if code not in self._open:
            try:
                self._open[code] = self.borrow(code)
            except UnknownCatalog:
                text = "It may have been removed since this address was made."
                raise Refused(
                    404, "There is no such catalogue", text, *self._other_ways()
                ) from None
        return self._open[code]

    def _other_ways(self) -> list[Link]:
        address = f"/search?{urlencode({'q': self.words, 'base': EVERY_CATALOG})}"
        return [Link("Search the other catalogues", address)] if self.words and self.codes else []

    def catalogs(self, bases: Sequence[str]) -> dict[str, Catalog]:
        """Open the catalogues that a search names, and have the search box keep to them."""
        codes = list(dict.fromkeys(code.upper() for code in bases)) or self.codes[:1]
        if EVERY_CATALOG in codes and EVERY_CATALOG not in self.codes:
            codes = list(self._sound)
        if not codes:
            raise Refused(404, "There is no catalogue here yet")
        catalogs = {code: self.catalog(code) for code in codes}
        self.bases = codes
        return catalogs

    def keep_search(self) -> None:
        """Leave in the search box what the patron has come from, whatever this page shows."""
        page, _, query = self.referrer.partition("?")
        if "from" in self.query:
            query = self.query["from"]
        elif page not in (f"{self.site}/", f"{self.site}/search"):
            query = dict(parse_qsl(query)).get("from", "") if page.startswith(self.site) else ""
        with suppress(BadKey):
            state = SearchState.from_address(query)
            codes = [code.upper() for code in state.bases]
            self.words = state.words
            self._box_bases = [code for code in codes if code in (*self._sound, EVERY_CATALOG)]
            self.came_from = query if "q" in dict(parse_qsl(query, keep_blank_values=True)) else ""

    def bases_for(self, code: str) -> tuple[str, ...]:
        """Return what an address must say to search this catalogue."""
        return (code,) if len(self.codes) > 1 else ()

    def numbers_of(self, book: Book) -> list[int]:
        """Return the record that has this name, or its twins, or none if it is gone."""
        name = LastingName.read(book.name)
        return (
            records_named(self.catalog(book.code), name) if name and book.code in self.codes else []
        )

    def kept_as(self, book: Book) -> str:
        """Return the names under which a book is on the list. It may have had others then."""
        return as_text(self._kept_names.get(book, []))

    @cached_property
    def _kept_names(self) -> dict[Book, list[Book]]:
        names = {book: [book] for book in self.kept.books}
        for book in (book for book in self.kept.books if book.code in self._open):
            for _, record in self.catalog(book.code).records(self.numbers_of(book)[:1]):
                if (now := Book(book.code, str(LastingName.of(record)))) != book:
                    names.setdefault(now, []).append(book)
        return names

    def former(self, book: Book) -> FormerBook | None:
        """Return what a book that is gone was, if that is known."""
        name = LastingName.read(book.name)
        return (
            former_book(self.catalog(book.code), name) if name and book.code in self.codes else None
        )

    @cached_property
    def _sound(self) -> dict[str, str]:
        """The title of each catalogue that can be opened."""
        titles = {}
        for code in self.codes:
            with suppress(CatalogUnavailable):
                own = self._open.get(code)
                info = own.info if own else self.home.library.info(code, is_public=True)
                titles[code] = info.title
        return titles

    @property
    def library(self) -> str:
        """The name at the head of the page: that of its catalogue, or else of the default one."""
        if len(self.bases) == 1:
            return self.catalog(self.bases[0]).info.title
        return next(iter(self._sound.values()), "Library catalogue")

    @property
    def short_name(self) -> str:
        """The name under which a browser lists the site among its search engines."""
        name = " ".join(self.library.split())
        if len(name) <= _LONGEST_SHORT_NAME:
            return name
        cut = name[: _LONGEST_SHORT_NAME + 1].rpartition(" ")[0]
        return cut or name[:_LONGEST_SHORT_NAME]

    @property
    def chosen(self) -> str:
        """What the search box is to say of the catalogue, if there is a choice."""
        if len(self._sound) < 2:
            return ""
        bases = self._box_bases or self.bases
        return EVERY_CATALOG if len(bases) > 1 else next(iter([*bases, *self._sound]))

    def page(self, template: str, status: int = 200, **values: object) -> web.Response:
        choices = {**self._sound, EVERY_CATALOG: "All catalogues"} if self.chosen else {}
        frame: dict[str, object] = {
            "root": self.root,
            "library": self.library,
            "short_name": self.short_name,
            "words": self.words,
            "choices": choices,
            "chosen": self.chosen,
            "base_query": f"?base={self.chosen}" if self.chosen else "",
            "kept": self.kept.books,
            "kept_as": self.kept_as,
            "here": f"{self.path}?{self.query_string}".removesuffix("?"),
            "site": self.site,
            "results": self.came_from and Link("Back to the results", f"/search?{self.came_from}"),
        }
        if self.came_from:  # the page that Keep comes back to has another referrer
            frame["here"] = f"{self.path}?{urlencode({**self.query, 'from': self.came_from})}"
        return page(template, status, **frame | values)
