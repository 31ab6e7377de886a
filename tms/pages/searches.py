"""The search that an address asks for."""

import re
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import urlsplit

from store.catalog import Catalog
from store.errors import BadKey
from store.finding.newest import added_last
from store.finding.searching import SearchResults, search
from store.finding.state import SearchState
from tms.pages.addresses import Book, search_address
from tms.pages.visit import Link, Refused, Visit

_MOST_LIMITS = 12
# The same search from the same browser is a new one after this long.
_SECONDS_OF_A_VISIT = 30 * 60
TOO_LONG = "That search is too long"


class Asked(NamedTuple):
    state: SearchState
    catalogs: Mapping[str, Catalog]
    work: Book | None
    """The lasting name of the state's work, if one is opened."""

    def address(self, state: SearchState, path: str = "/search") -> str:
        """Return the address of a state that has been made from this one."""
        return search_address(state, self.work if state.work else None, path)

    def results(self) -> SearchResults[str]:
        """Answer it. No words at all stand for the records that were added last."""
        if self.state.words:
            return search(self.catalogs, self.state)
        return SearchResults.of(added_last(self.catalogs)).refined(self.catalogs, self.state)


def asked_in(visit: Visit) -> Asked:
    words, longest = visit.query.get("q", ""), visit.home.settings.limits.line_characters
    if len(words) > longest:
        raise Refused(414, TOO_LONG, f"It may have {longest:,} characters. Try fewer words.")
    visit.words = words
    try:
        state = SearchState.from_address(visit.query_string)
    except BadKey as error:
        alone = Link("Search for the words alone", search_address(SearchState(words)))
        raise Refused(400, "That search cannot be read", f"{error}.", alone) from None
    if len(state.limits) > _MOST_LIMITS:
        alone = Link("Search without them", search_address(replace(state, limits=(), start=0)))
        raise Refused(414, TOO_LONG, f"It may have {_MOST_LIMITS} limits.", alone)
    catalogs, work = visit.catalogs(state.bases), None
    if name := visit.query.get("editions"):
        work = Book.read(name)
        if not (work and (numbers := visit.numbers_of(work))):
            whole = Link("Back to all the results", search_address(state.paged(0)))
            raise Refused(404, "That book is no longer in the catalogue", "", whole)
        state = replace(state, work=(work.code, numbers[0]))
    return Asked(state, catalogs, work)


def time_stamp() -> str:
    """Return the ETag of a page of results. A browser gives it back when it asks for that again."""
    return f'W/"{time.time():.3f}"'


def is_seen_again(headers: Mapping[str, str]) -> bool:
    """Return whether a page is being reloaded, or its browser has had it a little while ago."""
    stamp = re.fullmatch(r'W/"([0-9]{1,12}\.[0-9]{3})"', headers.get("If-None-Match", ""))
    is_recent = stamp is not None and time.time() - float(stamp[1]) < _SECONDS_OF_A_VISIT
    return is_recent or headers.get("Cache-Control") == "max-age=0"


def new_search(query: Mapping[str, str], query_string: str, referrer: str) -> SearchState | None:
    """Return the search, unless the patron is only turning, narrowing or coming back to it."""
    try:
        state = SearchState.from_address(query_string) if "q" in query else SearchState()
        before = urlsplit(referrer).query
    except (BadKey, ValueError):
        return None
    if not state.words or state != SearchState(state.words, state.bases) or "editions" in query:
        return None
    try:
        earlier = SearchState.from_address(before)
    except BadKey:
        return state
    return None if (earlier.words, earlier.bases) == (state.words, state.bases) else state
