"""The result lists of several catalogues, read as one list."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from typing import Generic, NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from propcache import cached_property
from pyroaring import AbstractBitMap

from store.catalog import Catalog
from store.record import Record
from store.search.results import ResultList, SortOrder

Source = TypeVar("Source")
"""Whatever the caller knows a catalogue by: its code, or a session's hold on it."""


class Hit(NamedTuple, Generic[Source]):
    """A record of one of several catalogues."""

    source: Source
    number: int


class MergedList(Sequence[Hit[Source]]):
    """A `ResultList` for each catalogue, and the order in which they take turns.

    Index it for one hit, or slice it for a page. Like its parts, it never changes.
    """

    def __init__(self, lists: Mapping[Source, ResultList], turns: ArrayLike) -> None:
        """`turns` has, for each hit, the place of its list among `lists`."""
        self.lists, self._turns = lists, np.asarray(turns, np.uint16)

    @staticmethod
    def of(hits: Sequence[Hit[Source]]) -> "MergedList[Source]":
        """Return the list of these hits."""
        sources = list(dict.fromkeys(hit.source for hit in hits))
        lists = {
            source: ResultList(hit.number for hit in hits if hit.source == source)
            for source in sources
        }
        return MergedList(lists, [sources.index(hit.source) for hit in hits])

    def __len__(self) -> int:
        return len(self._turns)

    def __iter__(self) -> Iterator[Hit[Source]]:
        remaining = [(source, iter(numbers)) for source, numbers in self.lists.items()]
        for turn in self._turns:
            source, numbers = remaining[turn]
            yield Hit(source, next(numbers))

    @overload
    def __getitem__(self, place: int) -> Hit[Source]: ...

    @overload
    def __getitem__(self, place: slice) -> "MergedList[Source]": ...

    def __getitem__(self, place: int | slice) -> "Hit[Source] | MergedList[Source]":
        if not isinstance(place, slice):
            at = range(len(self))[place]
            return next(iter(self[at : at + 1]))
        start, stop, step = place.indices(len(self))
        if step != 1:
            return MergedList.of(list(self)[place])
        before, turns, lists = self._turns[:start], self._turns[start:stop], {}
        for turn, (source, numbers) in enumerate(self.lists.items()):
            first = int(np.count_nonzero(before == turn))
            lists[source] = numbers[first : first + int(np.count_nonzero(turns == turn))]
        return MergedList(lists, turns)

    @cached_property
    def numbers(self) -> NDArray[np.uint32]:
        """The record number of each hit."""
        return self._merged([np.asarray(results.to_array()) for results in self.lists.values()])

    def at(self, places: Sequence[int]) -> list[Hit[Source]]:
        """Return the hits at some places. In a long list this is quicker than indexing it."""
        sources = list(self.lists)
        return [Hit(sources[self._turns[at]], int(self.numbers[at])) for at in places]

    def looked_up(self, tables: Mapping[Source, NDArray[np.uint32]]) -> NDArray[np.uint32]:
        """Return for each hit what its catalogue's table has at its number, or else at its end."""
        return self._merged(
            [tables[source].take(own.to_array(), mode="clip") for source, own in self.lists.items()]
        )

    def _merged(self, parts: Sequence[NDArray[np.uint32]]) -> NDArray[np.uint32]:
        if len(parts) == 1:
            return parts[0]
        merged = np.empty(len(self), np.uint32)
        for turn, part in enumerate(parts):
            merged[self._turns == turn] = part
        return merged

    def records(self, catalogs: Mapping[Source, Catalog]) -> list[Record | None]:
        """Return the record of each of a few hits, or None for one that has been deleted."""
        return [catalogs[hit.source].record(hit.number) for hit in self]

    def among(self, members: Mapping[Source, AbstractBitMap]) -> "MergedList[Source]":
        """Return the hits that are among the members given for their catalogue."""
        is_kept, lists = np.zeros(len(self), np.bool_), {}
        for turn, (source, results) in enumerate(self.lists.items()):
            numbers = np.fromiter(results, np.uint32, len(results))
            is_member = np.isin(numbers, members[source].to_array())
            is_kept[self._turns == turn] = is_member
            lists[source] = ResultList(numbers[is_member])
        return MergedList(lists, self._turns[is_kept])

    def sorted_by(
        self, catalogs: Mapping[Source, Catalog], order: SortOrder
    ) -> "MergedList[Source]":
        """Return the list in another order."""
        if len(self.lists) == 1:  # there is nothing to merge, so the keys need not be held
            ((source, results),) = self.lists.items()
            results = results.sorted_by(catalogs[source], order)
            return MergedList({source: results}, np.zeros(len(results), np.uint16))
        lists, keys = {}, []
        for turn, (source, results) in enumerate(self.lists.items()):
            keyed = results.with_sort_keys(catalogs[source], order)
            lists[source] = ResultList(number for _, number in keyed)
            keys.append(zip(keyed, repeat(turn)))
        return MergedList(lists, [turn for _, turn in heapq.merge(*keys)])
