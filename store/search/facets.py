"""Facets: how many records of a list have each language, decade, subject and so on."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from store.batches.arrays import IntArray
from store.catalog import Catalog
from store.describing.books import as_book
from store.describing.description import trimmed
from store.describing.tags import OTHER_SCRIPT
from store.folding import fold
from store.indexes.definitions import Definition, FieldSource
from store.indexes.pages import HEADINGS
from store.indexes.schemes import Span
from store.ranking.criteria import as_bitmap
from store.ranking.weights import Numbers
from store.record import Field
from store.search.availability import AVAILABLE, Available
from store.search.facet_table import RULES, facet_table
from store.search.facet_values import Facet, FacetValue

_DASH = re.compile("--|—")


class Tally:
    """The values that some records have, counted."""

    def __init__(self, catalog: Catalog, numbers: Numbers) -> None:
        """Count the values of these ascending records."""
        self._catalog, self._numbers, self._table = catalog, numbers, facet_table(catalog)
        self._ranks, self._sizes = self._table.ranks_of(numbers)
        self._present, counts = _counted(self._ranks, len(self._table.values))
        self._commonest_first = -counts << 32 | self._present
        first_later = self._present.searchsorted(len(self._table.values))
        self._later: list[int] = self._commonest_first[first_later:].tolist()
        self._rank_of: dict[tuple[Facet, str], int] = {}

    def commonest(self, facet: Facet, most: int | None) -> list[FacetValue]:
        """Return a facet's commonest values. Ties go by the values."""
        if facet == "status":
            return self._available()
        first, last = self._present.searchsorted(self._table.ends[facet])
        keys = self._commonest_first[first:last]
        if most and most < len(keys):
            keys = np.partition(keys, most)
        values, prefix = [], RULES[facet].prefix
        for key in [*keys[:most].tolist(), *self._later]:
            rank = key & 0xFFFFFFFF
            if (filed := self._table.value(rank).decode()).startswith(prefix):
                values.append(FacetValue(facet, filed.removeprefix(prefix), -(key >> 32)))
                self._rank_of[facet, values[-1].value] = rank
        return sorted(values, key=lambda own: (-own.records, own.value))[:most]

    def _available(self) -> list[FacetValue]:
        """Loans change too often for the table, so this facet is counted by itself."""
        if not (available := Available().find(self._catalog)):
            return []
        records = available.intersection_cardinality(as_bitmap(self._numbers))
        return [FacetValue("status", AVAILABLE, records)] if records else []

    def label(self, facet: Facet, value: str) -> str:
        """Return a value from `commonest` as people write it, and any other as it is."""
        if (facet, value) not in self._rank_of:
            return value
        return _label(self._catalog, facet, value, self._first_with(self._rank_of[facet, value]))

    def _first_with(self, rank: int) -> Iterator[int]:
        place = (self._ranks == rank).argmax()
        yield int(self._numbers[self._sizes.cumsum().searchsorted(place, "right")])


def _counted(ranks: NDArray[np.int32], limit: int) -> tuple[IntArray, IntArray]:
    """Return each of some ranks below a limit once, in order, and how often it occurs."""
    if len(ranks) > limit:  # to tally so many is quicker than to sort them
        counts = np.bincount(ranks)
        present = np.flatnonzero(counts > 0)
        return present, counts[present]
    present, counts = np.unique(ranks, return_counts=True)
    return present.astype(np.int64), counts


class InFacet(NamedTuple):
    """A criterion: a record has this value of this facet."""

    facet: Facet
    value: str

    def find(self, catalog: Catalog) -> BitMap:
        """Return the numbers of the records that have the value."""
        if self.facet == "status":
            return Available().find(catalog) if self.value.lower() == AVAILABLE else BitMap()
        (prefix, value_of, keys_of, _), value = RULES[self.facet], self.value
        if not value or value_of(value.encode()) != value.encode():
            return BitMap()
        headings = catalog.posting_file(HEADINGS)
        spans = (Span(prefix + low, prefix + high) for low, high in keys_of(value))
        found = BitMap.union(BitMap(), *map(headings.records, spans))
        if self.facet == "location" and (works := catalog.works_by_holdings()):
            return BitMap(map(works.get, found, found))
        return found


def labels(catalog: Catalog, values: list[FacetValue], numbers: Numbers) -> list[str]:
    """Return values as people write them. A name or a subject is taken from one of the records."""
    members = as_bitmap(numbers)

    def first_with(facet: Facet, value: str) -> Iterator[int]:
        yield from (InFacet(facet, value).find(catalog) & members)[:1]

    return [_label(catalog, facet, value, first_with(facet, value)) for facet, value, _ in values]


def _label(catalog: Catalog, facet: Facet, value: str, examples: Iterator[int]) -> str:
    """Return a value's name. `examples` yields a record that has it, which few facets need."""
    if facet == "status":
        return value
    if label_of := RULES[facet].label_of:
        return label_of(value)
    if facet == "location" and value in catalog.shelving.names:
        return catalog.shelving.names[value]
    for _, record in catalog.records(examples):
        copies = catalog.shelving.as_standard_fields(record) if facet == "location" else []
        index = catalog.info.index(RULES[facet].prefix[:2])
        for spelling in _spellings(index, [*as_book(record).fields, *copies], value):
            return trimmed(unicodedata.normalize("NFC", spelling))
    return value


def _spellings(index: Definition, fields: list[Field], value: str) -> Iterator[str]:
    """Yield whatever folds to the value among the headings that these fields may give an index."""
    for source in index.sources:
        tags = source.tags.split()
        own_or_linked = {*tags, OTHER_SCRIPT}
        for field in fields:
            if field.tag in own_or_linked and field.linked_tag in tags:
                yield from (text for text in _headings(source, field) if fold(text) == value)


def _headings(source: FieldSource, field: Field) -> Iterator[str]:
    """Yield a field's heading as far as each of its subfields, up to the first subdivision."""
    heading = ""
    for code, text in field.subfields:
        if heading and code in source.subdivisions:
            return
        if code in source.subfields:
            heading = text if code in source.each else f"{heading} {text}"
            yield _DASH.split(heading)[0] if source.subdivisions else heading
