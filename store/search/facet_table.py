"""The values of the facets that each record has: some indexes, turned inside out.

Nothing is stored for it. It is made at its first use, and then patched after each small change.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from store.batches.arrays import EMPTY_ARRAY, IntArray, places_in_spans
from store.batches.strings import Strings
from store.catalog import Catalog
from store.describing.languages import language_name
from store.indexes.descriptors import MATERIAL
from store.indexes.pages import HEADINGS
from store.indexes.runs import as_lines
from store.indexes.schemes import Span, beginning_with, exactly
from store.indexes.subdivisions import JOINT
from store.search.facet_values import Facet
from store.storage.traces import Trace

# These values are counted one by one, so with more of them the table is made anew.
_MOST_LATER = 3000


class Rule(NamedTuple):
    prefix: str
    """What stands before the facet's keys in the file of headings."""
    value_of: Callable[[bytes], bytes] = bytes
    """Gives the part of a key that is the facet's value, or nothing."""
    keys_of: Callable[[str], list[Span]] = lambda value: [exactly(value)]
    """Gives the keys that have a value."""
    label_of: Callable[[str], str] | None = None
    """Gives a value's name. Without it, the value is spelled as a record spells it."""

    def filed_values(self, keys: Sequence[bytes]) -> list[bytes]:
        """Return the value of each of the facet's keys, with the prefix; or else nothing."""
        prefix = self.prefix.encode()
        values = (self.value_of(key[len(prefix) :]) for key in keys)
        return [value and prefix + value for value in values]


RULES: dict[Facet, Rule] = {
    "language": Rule("LA/", label_of=language_name),
    "decade": Rule(
        "PD/",
        lambda key: key[:3] + b"0" if key[:3].isdigit() else b"",
        lambda value: [beginning_with(value[:3])],
        "{}s".format,
    ),
    "material": Rule(MATERIAL, label_of=str),
    "subject": Rule(
        "SU/",
        lambda key: key.partition(JOINT.encode())[0],
        lambda value: [exactly(value), beginning_with(value + JOINT)],
    ),
    "author": Rule("AU/"),
    "location": Rule("LO/"),
}


@dataclass(frozen=True)
class FacetTable:
    values: Strings
    """The values in order, each after its facet's prefix. Some may no longer have a record."""
    ends: dict[Facet, list[int]]
    """For each facet, the rank of its first value, and that which follows its last."""
    starts: NDArray[np.int32]
    """For each record number and one more, where its values begin in `ranks`."""
    ranks: NDArray[np.int32]
    """The values of each record in turn, by their places in `values` and then in `later`."""
    works: dict[int, int]
    """For each holdings record, the work that has been given its locations."""
    later: tuple[bytes, ...] = ()
    """The values that changes have brought. Putting them in order would alter every rank."""

    def value(self, rank: int) -> bytes:
        size = len(self.values)
        return self.values[rank] if rank < size else self.later[rank - size]

    def values_of(self, number: int) -> set[bytes]:
        return set(map(self.value, self.ranks_of(np.array([number]))[0].tolist()))

    def ranks_of(self, numbers: NDArray[np.integer]) -> tuple[NDArray[np.int32], IntArray]:
        """Return the ranks of these records' values in turn, and how many each record has."""
        numbers = numbers.astype(np.int64)
        starts = self.starts.take(numbers, mode="clip").astype(np.int64)
        sizes = self.starts.take(numbers + 1, mode="clip") - starts
        return self.ranks.take(places_in_spans(starts, sizes)), sizes

    def with_records(self, changed: dict[int, set[bytes]], works: dict[int, int]) -> "FacetTable":
        """Return a table in which these records have these values, and no others."""
        later = {value: rank for rank, value in enumerate(self.later, len(self.values))}

        def rank_of(value: bytes) -> int:
            if (place := self.values.place_of(value)) is not None:
                return place
            return later.setdefault(value, len(self.values) + len(later))

        room = max(max(changed, default=0) + 2 - len(self.starts), 0)
        old = np.pad(self.starts, (0, room), "edge") if room else self.starts
        starts, parts, done = old.copy(), [], 0
        for number, values in sorted(changed.items()):
            own = np.array(list(map(rank_of, values)), np.int32)
            parts += [self.ranks[done : old[number]], own]
            done = old[number + 1]
            starts[number + 1 :] += len(own) - (done - old[number])
        ranks = np.concatenate([*parts, self.ranks[done:]])
        return replace(self, starts=starts, ranks=ranks, works=works, later=tuple(later))


def facet_table(catalog: Catalog) -> FacetTable:
    make = partial(_turned_inside_out, catalog)
    return catalog.patched("facets", make, lambda table, trace: _patched(catalog, table, trace))


def _turned_inside_out(catalog: Catalog) -> FacetTable:
    lines, counts, numbers = [], [EMPTY_ARRAY], [EMPTY_ARRAY]
    for facet, rule in RULES.items():
        works = catalog.works_by_holdings() if facet == "location" else {}
        for keys, own_counts, owners in catalog.filed_pages(beginning_with(rule.prefix)):
            lines.append(as_lines(rule.filed_values(keys)))
            counts.append(np.asarray(own_counts))
            numbers.append(np.asarray(list(map(works.get, owners, owners)) if works else owners))
    values, ranks = Strings.from_lines(b"".join(lines)).ranked()
    ranks = np.repeat(ranks, np.concatenate(counts))
    pairs = np.sort((np.concatenate(numbers) << 32 | ranks)[(values.stops > values.starts)[ranks]])
    pairs = pairs[np.diff(pairs, prepend=-1) != 0]
    starts: IntArray = np.append(0, np.cumsum(np.bincount(pairs >> 32)))
    compact = Strings.from_lines(values.as_lines())
    ends = {
        facet: [bisect_left(compact, end.encode()) for end in beginning_with(rule.prefix)]
        for facet, rule in RULES.items()
    }
    works = catalog.works_by_holdings()
    return FacetTable(compact, ends, starts.astype(np.int32), pairs.astype(np.int32), works)


def _patched(catalog: Catalog, table: FacetTable, trace: Trace) -> FacetTable:
    """Ask the indexes which of the touched keys each touched record now has."""
    if len(table.later) > _MOST_LATER:
        return _turned_inside_out(catalog)
    changed = {number: set[bytes]() for number in trace.records}
    headings = catalog.posting_file(HEADINGS)
    for rule in RULES.values():
        keys = [key for key in trace.headings if key.startswith(rule.prefix.encode())]
        for key, value in zip(keys, rule.filed_values(keys), strict=True):
            for number in headings.records(exactly(key.decode())) & trace.records if value else ():
                changed[number].add(value)
    works = catalog.works_by_holdings()
    if works or table.works:
        changed = _relocated(catalog, table, changed, works)
    return table.with_records(changed, works)


def _relocated(
    catalog: Catalog, table: FacetTable, changed: dict[int, set[bytes]], works: dict[int, int]
) -> dict[int, set[bytes]]:
    """Return the changed records and their works, each with its holdings records' locations."""
    relinked = set() if works is table.works else works.items() ^ table.works.items()
    touched = BitMap([*changed, *chain(*relinked)])
    touched |= catalog.works_of(touched)
    prefix, relocated = RULES["location"].prefix, {}
    for number in touched:
        values = changed[number] if number in changed else table.values_of(number)
        relocated[number] = {value for value in values if not value.startswith(prefix.encode())}
    family = touched | catalog.holdings_of(touched)
    for key, numbers in catalog.filed(beginning_with(prefix)):
        for owner in BitMap(works.get(own, own) for own in numbers & family) & touched:
            relocated[owner].add(key.encode())
    return relocated
