"""The opening page, a page of results, and all the values of one facet."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from aiohttp import web

from store.finding.editions import Editions
from store.finding.links import heading_line
from store.finding.marking import Marks
from store.finding.narrowing import FACETS, Offer, offers
from store.finding.newest import added_last
from store.finding.remarks import Suggestion
from store.finding.searching import SearchResults
from store.finding.state import ORDERS, SearchState
from tms.pages.addresses import search_address
from tms.pages.hits import ShownHit, clipped, shown_hit
from tms.pages.searches import Asked, asked_in
from tms.pages.visit import Link, Refused, Visit
from tms.patrons.current import EVERY_CATALOG
from tms.patrons.display import ORDERS_IN_WORDS, list_heading

_HITS_ON_A_PAGE, _NEW_BOOKS = 10, 12
_VALUES_OF_EACH_FACET, _VALUES_OF_ONE_FACET = 4, 200
_LONGEST_LABEL = 80


class ShownFacet(NamedTuple):
    name: str
    values: list[Link]
    more: str
    """The address of all its values, if it may have others."""


def opening(visit: Visit) -> web.Response:
    if "q" in visit.query:
        return results(visit)
    asked = asked_in(visit)
    newest = added_last(asked.catalogs, _NEW_BOOKS)
    records = ((hit.source, asked.catalogs[hit.source].record(hit.number)) for hit in newest)
    everything = SearchState(bases=asked.state.bases)
    return visit.page(
        "opening.html",
        title=visit.library,
        size=sum(catalog.info.size for catalog in asked.catalogs.values()),
        hits=[shown_hit(visit, code, record) for code, record in records if record],
        more=search_address(everything),
        feed=search_address(everything, path="/feed"),
    )


def results(visit: Visit) -> web.Response:
    asked = asked_in(visit)
    state, found = asked.state, asked.results()
    visit.found, start = found.with_every_word, state.start
    works = []
    if start < len(found.hits):
        works = found.works.between(asked.catalogs, start, start + _HITS_ON_A_PAGE + 1)
    if start and not works:
        first = Link("Go to its first page", asked.address(state.paged(0)))
        raise Refused(404, "The list ends before this page", "", first)

    heading = _heading(asked, found)
    offered = []
    if found.found > 1:
        facets = list(FACETS.values())
        offered = offers(asked.catalogs, found.found_hits, facets, _VALUES_OF_EACH_FACET)
    # A feed mends no word, or it would bring other books until the one that was meant has come.
    followed = SearchState(
        found.request.line if found.hits else state.words, state.bases, state.limits
    )
    return visit.page(
        "results.html",
        title=f"{state.words or 'New books'}: {heading}",
        heading=heading,
        details=[limit.label for limit in found.request.limits],
        remarks=[_remark(remark, state) for remark in found.remarks],
        limits=_limits(asked, found),
        facets=_facets(asked, found, offered, _VALUES_OF_EACH_FACET),
        state_fields=parse_qsl(asked.address(state.paged(0)).partition("?")[2]),
        hits=_hits(visit, asked, found, works[:_HITS_ON_A_PAGE]),
        feed=search_address(followed, path="/feed"),
        **_orders(asked, found),
        **_pager(asked, found, has_more=len(works) > _HITS_ON_A_PAGE),
        **_ways_on(visit, state, found),
    )


def one_facet(visit: Visit) -> web.Response:
    wanted = visit.path.rpartition("/")[2]
    facets = [facet for facet in FACETS.values() if facet == wanted]
    if not facets:
        raise Refused(404, "There is no such page")
    asked = asked_in(visit)
    found = asked.results()
    offered = offers(asked.catalogs, found.found_hits, facets, _VALUES_OF_ONE_FACET)
    name = next(name for name, facet in FACETS.items() if facet == wanted)
    return visit.page(
        "facet.html",
        title=f"Narrow by {name.lower()}",
        values=[link for own in _facets(asked, found, offered, None) for link in own.values],
        back=Link("Back to the results", asked.address(asked.state)),
    )


def _remark(remark: str, state: SearchState) -> tuple[str, Link | None]:
    if not isinstance(remark, Suggestion):
        return str(remark), None
    return remark.lead, Link(remark.line, search_address(SearchState(remark.line, state.bases)))


def _heading(asked: Asked, found: SearchResults[str]) -> str:
    if not found.hits:
        return "Nothing was found"
    heading = "" if asked.state.words else "The {count} that {were} added last"
    return list_heading(found, heading)[0]


def _hits(
    visit: Visit, asked: Asked, found: SearchResults[str], works: Sequence[Editions[str]]
) -> list[ShownHit]:
    marks, shown = Marks(found), []
    near = set(found.hits[found.found :]) if len(found.hits) > found.found else set()
    for editions in works:
        code, number = first = editions[0]
        if not (record := asked.catalogs[code].record(number)):
            continue
        hit = shown_hit(visit, code, record, marks, found.series)
        if len(editions) > 1:
            address = search_address(asked.state.paged(0), hit.book)
            hit = hit._replace(editions=Link(f"{len(editions):,} editions", address))
        if first in near:
            hit, near = hit._replace(heading=found.near_heading), set()
        shown.append(hit)
    return shown


def _limits(asked: Asked, found: SearchResults[str]) -> list[Link]:
    """Return each limit that is on, with the address that takes it off."""
    state = asked.state
    limits = [
        Link(clipped(label, _LONGEST_LABEL), asked.address(state.widened(limit)))
        for limit, label in zip(state.limits, found.labels, strict=True)
    ]
    if state.work:
        limits.append(
            Link("Editions of one work", asked.address(replace(state, work=None, start=0)))
        )
    return limits


def _facets(
    asked: Asked, found: SearchResults[str], offered: Sequence[Offer], most: int | None
) -> list[ShownFacet]:
    """Return the facets that have a value which would leave some of the hits out."""
    state, shown = asked.state, []
    for name, facet in FACETS.items():
        own = [offer for offer in offered if offer.narrowing.facet == facet]
        if facet == "decade":
            own.sort(reverse=True)
        values = [
            Link(
                clipped(offer.label.removeprefix("by "), _LONGEST_LABEL),
                asked.address(state.narrowed(offer.narrowing)),
                offer.records,
            )
            for offer in own
            if offer.records < found.found
        ]
        if values:
            more = asked.address(state, f"/narrow/{facet}") if len(own) == most else ""
            shown.append(ShownFacet(name, values, more))
    return shown


def _orders(asked: Asked, found: SearchResults[str]) -> dict[str, Any]:
    first = "in series order" if found.series else "best first"
    first = first if asked.state.words else "added last"
    names = {name: ORDERS_IN_WORDS[order] if order else first for name, order in ORDERS.items()}
    # The first order need not be named, unless the words ask for another.
    usual = "best" if found.request.order else ""
    orders = [
        Link(names[name], asked.address(asked.state.sorted_by(name if ORDERS[name] else usual)))
        for name in sorted(ORDERS, key=lambda name: bool(ORDERS[name]))
    ]
    order = ORDERS_IN_WORDS[found.order] if found.order else first
    return {"orders": orders if found.found > 1 else [], "order": order}


def _pager(asked: Asked, found: SearchResults[str], *, has_more: bool) -> dict[str, Any]:
    state, start = asked.state, asked.state.start
    # To count a long list's works, the editions in it would have to be read.
    works, is_exact = found.works.estimate()
    before = ceil(start / _HITS_ON_A_PAGE)
    pages = before + ceil((works - start) / _HITS_ON_A_PAGE)
    return {
        "start": start,
        "page_number": before + 1,
        "pages": f"{pages:,}" if is_exact else f"about {pages:,}",
        "previous": asked.address(state.paged(max(start - _HITS_ON_A_PAGE, 0))) if start else "",
        "next": asked.address(state.paged(start + _HITS_ON_A_PAGE)) if has_more else "",
    }


def _ways_on(visit: Visit, state: SearchState, found: SearchResults[str]) -> dict[str, Any]:
    """Return what to try after a line that is not held."""

    def link(text: str, line: str, records: int) -> Link:
        return Link(text, search_address(SearchState(line, state.bases)), records)

    has_others = not found.hits and len(visit.codes) > len(visit.bases)
    return {
        "single_words": [
            link(text, text, records) for text, records in found.word_counts if records
        ],
        "subjects": [link(name, heading_line(name), records) for name, records in found.suggested],
        "everywhere": search_address(replace(state, bases=(EVERY_CATALOG,))) if has_others else "",
    }
