"""The ways to narrow a list: the values of its facets, and typed limits."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from pyroaring import AbstractBitMap

from store.catalog import Catalog
from store.finding.grammar import (
    ON_THE_SHELF,
    PlainCriterion,
    PlainRequest,
    is_language,
    may_have_phrases,
    parse_request,
)
from store.finding.matching import RequestMatcher, records_for
from store.folding import fold
from store.search.availability import tells_availability
from store.search.facet_values import Facet, FacetValue
from store.search.facets import InFacet, Tally
from store.search.merged import MergedList, Source
from store.search.query import And, Leaf, Query
from store.search.results import SortOrder

FACETS: dict[str, Facet] = {
    "Language": "language",
    "Years": "decade",
    "Kind": "material",
    "Subject": "subject",
    "Author": "author",
    "Location": "location",
    "Status": "status",
}
"""The facets, by the names under which they are shown and typed."""

# The line under a list has room for a few values. It takes them from the facets in this order.
_TURNS: tuple[Facet, ...] = (
    *("status", "language", "language", "subject", "decade", "author", "material", "location"),
    *("subject", "decade", "subject", "author"),
)
_CANDIDATES = 4
_MOST_USEFUL_SHARE = 0.95


class Narrowing(NamedTuple):
    """A condition on a list."""

    facet: Facet | None
    value: str
    """A value of the facet; or without one, typed limits such as `since 1990`, or words."""

    @property
    def order(self) -> SortOrder | None:
        """The order that typed limits ask for, as in `since 1990, newest first`."""
        return None if self.facet else _request_of(self.value).order

    @property
    def is_search(self) -> bool:
        """Whether typed limits have an ISBN, a call number or a subject, and so stand alone."""
        return not self.facet and any(limit.is_search for limit in _request_of(self.value).limits)

    @property
    def asks_available(self) -> bool:
        """Whether typed limits have the word `available`."""
        return not self.facet and ON_THE_SHELF in _request_of(self.value).limits

    @property
    def query(self) -> Query[PlainCriterion]:
        if self.facet:
            return Leaf(InFacet(self.facet, self.value))
        return And(tuple(limit.query for limit in _request_of(self.value).limits))

    def find(self, catalog: Catalog) -> AbstractBitMap:
        """Return the numbers of the records that meet it."""
        if not self.facet and (request := _request_of(self.value)).terms:
            return RequestMatcher(catalog, request).members
        return records_for(catalog, self.query)


class Offer(NamedTuple):
    """A way to narrow a list, and how many records it leaves."""

    narrowing: Narrowing
    label: str
    records: int


def typed_narrowing(text: str, *, may_be_bare: bool = False) -> Narrowing | None:
    """Return the narrowing that a text of only limits is. A bare one is `spanish` or `1990s`."""
    if may_be_bare and text[:1].isdigit():
        text = f"year:{text}"
    elif may_be_bare and is_language(text):
        text = f"language:{text}"
    request = _request_of(text)
    if request.terms or request.complaints or not request.limits:
        return None
    return Narrowing(None, text)


def narrowing_by_words(text: str) -> Narrowing | None:
    """Return the narrowing that a text with words is, such as `large print`."""
    request = _request_of(text)
    return Narrowing(None, text) if request.terms and not request.complaints else None


def is_meant_as_words(catalogs: Mapping[Source, Catalog], narrowing: Narrowing) -> bool:
    """Return whether `available` is a word to seek: if no catalogue tells, or it is a title."""
    if not narrowing.asks_available:
        return False
    is_title = any(catalog.stems.titled(narrowing.value) for catalog in catalogs.values())
    return is_title or not any(map(tells_availability, catalogs.values()))


def may_be_narrowing(text: str) -> bool:
    """Return whether a text may have limits. Unlike `typed_narrowing`, this takes no time."""
    return ":" in text or may_have_phrases(fold(text))


def _request_of(text: str) -> PlainRequest:
    return parse_request(text, reads_phrases=True, reads_available=True)


def narrowed(
    catalogs: Mapping[Source, Catalog], hits: MergedList[Source], narrowing: Narrowing
) -> MergedList[Source]:
    return hits.among({source: narrowing.find(catalogs[source]) for source in hits.lists})


def best_offers(
    catalogs: Mapping[Source, Catalog], hits: MergedList[Source], most: int
) -> list[Offer]:
    """Return the few values that are likeliest to help. Each leaves some hits out."""
    tallies = _tallies(catalogs, hits)
    values = {facet: _commonest(tallies, facet, _CANDIDATES) for facet in FACETS.values()}
    chosen, too_many = [], _MOST_USEFUL_SHARE * len(hits)
    for facet in _TURNS:
        fewest = 2 if facet in ("subject", "author") else 1
        useful = (value for value in values[facet] if fewest <= value.records < too_many)
        if best := next(useful, None):
            chosen.append(best)
            values[facet].remove(best)
    return [_as_offer(tallies, value) for value in chosen[:most]]


def offers(
    catalogs: Mapping[Source, Catalog], hits: MergedList[Source], facets: Sequence[Facet], most: int
) -> list[Offer]:
    """Return the commonest values of each of these facets."""
    tallies = _tallies(catalogs, hits)
    values = (value for facet in facets for value in _commonest(tallies, facet, most))
    return [_as_offer(tallies, value) for value in values]


def _tallies(catalogs: Mapping[Source, Catalog], hits: MergedList[Source]) -> list[Tally]:
    return [
        Tally(catalogs[source], np.sort(results.to_array()))
        for source, results in hits.lists.items()
    ]


def _commonest(tallies: list[Tally], facet: Facet, most: int) -> list[FacetValue]:
    if len(tallies) == 1:
        return tallies[0].commonest(facet, most)
    # A value that is common in all catalogues together need not be among the first in any.
    totals = Counter[str]()
    for tally in tallies:
        totals.update({value: records for _, value, records in tally.commonest(facet, None)})
    return [FacetValue(facet, value, records) for value, records in totals.most_common(most)]


def _as_offer(tallies: list[Tally], counted: FacetValue) -> Offer:
    facet, value, records = counted
    spellings = (tally.label(facet, value) for tally in reversed(tallies))
    spelling = next((own for own in spellings if own != value), value)
    return Offer(Narrowing(facet, value), _as_a_label(facet, spelling), records)


def _as_a_label(facet: Facet, spelling: str) -> str:
    return f"by {spelling}" if facet == "author" else spelling


def labels_of(
    catalogs: Mapping[Source, Catalog], hits: MergedList[Source], narrowings: Sequence[Narrowing]
) -> tuple[str, ...]:
    """Return each narrowing as people write it. Names and subjects are spelled as these hits do."""
    values = [FacetValue(facet, value, 0) for facet, value in narrowings if facet]
    spellings = {}
    for source, results in hits.lists.items() if values else ():
        for value, spelling in zip(values, results.labels(catalogs[source], values), strict=True):
            if spelling != value.value:
                spellings[Narrowing(value.facet, value.value)] = spelling

    def label(narrowing: Narrowing) -> str:
        if not narrowing.facet:
            request = _request_of(narrowing.value)
            limits = ", ".join(limit.label for limit in request.limits)
            return narrowing.value if request.terms else limits
        return _as_a_label(narrowing.facet, spellings.get(narrowing, narrowing.value))

    return tuple(map(label, narrowings))
