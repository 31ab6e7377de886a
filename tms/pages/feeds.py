"""What programs read: a search's Atom feed, the OpenSearch description, and robots.txt."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import NAMESPACE_URL, uuid5

from aiohttp import web

from store.describing.description import Description
from store.finding.newest import added_last, last_arrivals
from store.finding.searching import SearchResults, search
from store.finding.state import SearchState
from store.search.lasting import LastingName
from tms.pages.addresses import Book, search_address
from tms.pages.hits import clipped
from tms.pages.rendering import document
from tms.pages.searches import asked_in
from tms.pages.visit import Visit

_ENTRIES = 50
_LONGEST_TEXT = 1000
_NEVER = datetime.fromtimestamp(0, UTC)
# Each of these has more addresses than the catalogue has books.
_NOT_FOR_CRAWLERS = (
    *("/?", "/search", "/narrow/", "/feed", "/kept", "/shared", "/unapi", "/sru", "/terminal"),
    "/record/*/*/",
)


class _Entry(NamedTuple):
    address: str
    title: str
    authors: list[str]
    summary: str
    updated: datetime


def feed(visit: Visit) -> web.Response:
    """Give those of a search's records that were added last. No word is mended or left out."""
    asked = asked_in(visit)
    state, catalogs = (
        SearchState(asked.state.words, asked.state.bases, asked.state.limits),
        asked.catalogs,
    )
    if state.words:
        found = search(catalogs, replace(state, order="best"), may_guess=False)
    else:
        found = SearchResults.of(added_last(catalogs)).refined(catalogs, state)
    entries: dict[str, _Entry] = {}
    for arrival, (code, number) in last_arrivals(catalogs, _ENTRIES, found.found_hits):
        if record := catalogs[code].record(number):
            work = Description(record)
            book = Book(code, str(LastingName.of(record, work)))
            # A reader must not take a book for new because it has been corrected or loaded again.
            identity = uuid5(NAMESPACE_URL, f"{code}/{arrival.time}/{arrival.place}").urn
            entries[identity] = _entry(book, work, datetime.fromisoformat(arrival.time))
    return document(
        "feed.xml",
        "application/atom+xml",
        site=visit.site,
        library=visit.library,
        title=", ".join(filter(None, [state.words, *found.labels])) or "New books",
        words=state.words,
        own_address=search_address(state, path="/feed"),
        page_address=search_address(state),
        updated=max((entry.updated for entry in entries.values()), default=_NEVER),
        total=found.found,
        entries=entries,
    )


def _entry(book: Book, work: Description, updated: datetime) -> _Entry:
    imprint = ", ".join(filter(None, [work.host.title or work.publisher, work.year]))
    summary = " · ".join(filter(None, [imprint, work.call_number, work.summary]))
    title = clipped(work.title, _LONGEST_TEXT) or "[No title]"
    authors = work.authors or work.editors
    return _Entry(book.address, title, authors, clipped(summary, _LONGEST_TEXT), updated)


def description(visit: Visit) -> web.Response:
    asked_in(visit)
    return document(
        "opensearch.xml",
        "application/opensearchdescription+xml",
        site=visit.site,
        short_name=visit.short_name,
        library=clipped(visit.library, _LONGEST_TEXT),
        base=visit.chosen,
    )


def robots(root: str) -> web.Response:
    lines = ["User-agent: *", *(f"Disallow: {root}{path}" for path in _NOT_FOR_CRAWLERS)]
    return web.Response(text="".join(f"{line}\n" for line in lines))
