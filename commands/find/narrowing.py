"""The ways to narrow a list: the values of its facets, and typed limits."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pyroaring import AbstractBitMap

from commands.find.grammar import is_language, parse
from commands.find.hits import Hits
from commands.find.matching import records_for
from store import And, Catalog, Facet, FacetValue, InFacet, ResultList

FACETS: dict[str, Facet] = {
    "Language": "language",
    "Years": "decade",
    "Kind": "material",
    "Subject": "subject",
    "Author": "author",
    "Location": "location",
}
"""The facets, by the names under which they are shown and typed."""

# The line under a list has room for a few values. It takes them from the facets in this order.
_TURNS: tuple[Facet, ...] = (
    *("language", "language", "subject", "decade", "author", "material", "location"),
    *("subject", "decade", "subject", "author"),
)
_CANDIDATES = 4
_MOST_USEFUL_SHARE = 0.95


class Narrowing(NamedTuple):
    """A condition on a list. It is plain data, so that it can be kept with a followed search."""

    label: str
    facet: Facet | None
    value: str
    """A value of the facet; or without one, typed limits such as `since 1990`."""

    def records(self, catalog: Catalog) -> AbstractBitMap:
        if self.facet:
            return InFacet(self.facet, self.value).find(catalog)
        limits = parse(self.value, reads_phrases=True).limits
        return records_for(catalog, And(tuple(limit.query for limit in limits)))


class Offer(NamedTuple):
    narrowing: Narrowing
    records: int


def typed_narrowing(text: str, *, may_be_bare: bool = False) -> Narrowing | None:
    """Return the narrowing that a text of only limits is. A bare one is `spanish` or `1990s`."""
    if may_be_bare and text[:1].isdigit():
        text = f"year:{text}"
    elif may_be_bare and is_language(text):
        text = f"language:{text}"
    request = parse(text, reads_phrases=True)
    if request.terms or request.complaints or not request.limits:
        return None
    return Narrowing(", ".join(limit.label for limit in request.limits), None, text)


async def narrowed(hits: Hits, narrowing: Narrowing) -> Hits:
    return hits.only([await catalog.read(narrowing.records) for catalog in hits.catalogs])


async def best_offers(hits: Hits, most: int) -> list[Offer]:
    """Return the few values that are likeliest to help. Each leaves some hits out."""
    values = await _counted(hits, tuple(FACETS.values()), _CANDIDATES)
    chosen = []
    for facet in _TURNS:
        fewest = 2 if facet in ("subject", "author") else 1
        useful = (
            one
            for one in values
            if one.facet == facet and fewest <= one.records < _MOST_USEFUL_SHARE * hits.found
        )
        if value := next(useful, None):
            chosen.append(value)
            values.remove(value)
    return await _labelled(hits, chosen[:most])


async def offers(hits: Hits, facets: Sequence[Facet], most: int) -> list[Offer]:
    """Return the commonest values of each of these facets."""
    return await _labelled(hits, await _counted(hits, facets, most))


async def _counted(hits: Hits, facets: Sequence[Facet], most: int) -> list[FacetValue]:
    # A value that is common in all catalogues together need not be among the first in any.
    of_each = most if len(hits.catalogs) == 1 else None
    totals: dict[Facet, Counter[str]] = {facet: Counter() for facet in facets}

    def count(catalog: Catalog, results: ResultList) -> None:
        for facet, total in totals.items():
            total.update({one.value: one.records for one in results.facet(catalog, facet, of_each)})

    for catalog, results in hits.by_catalog():
        await catalog.read(count, results)
    return [
        FacetValue(facet, value, records)
        for facet, total in totals.items()
        for value, records in total.most_common(most)
    ]


async def _labelled(hits: Hits, values: list[FacetValue]) -> list[Offer]:
    labels = [one.value for one in values]
    for catalog, results in hits.by_catalog() if values else ():
        own = await catalog.read(results.labels, values)
        labels = [
            old if new == one.value else new
            for one, old, new in zip(values, labels, own, strict=True)
        ]
    return [
        Offer(
            Narrowing(f"by {label}" if one.facet == "author" else label, one.facet, one.value),
            one.records,
        )
        for one, label in zip(values, labels, strict=True)
    ]
