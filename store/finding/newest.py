"""The books that came last. A reload or a correction makes no book new."""

from bisect import bisect_right
from collections.abc import Mapping
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from store.catalog import Catalog
from store.search.merged import Hit, MergedList, Source
from store.storage.arrivals import Arrival

_MOST_NEW = 100


class _Sequence:
    """The order in which one catalogue's works came. Holdings are shown on their works' cards."""

    def __init__(self, catalog: Catalog) -> None:
        entries = catalog.arrivals()
        self._times = list(entries)
        self._starts = [0, *accumulate(map(len, entries.values()))]
        self._numbers = np.frombuffer(b"".join(entries.values()), np.uint32)
        works = np.asarray((catalog.everything() - BitMap(catalog.works_by_holdings())).to_array())
        self._turns = np.flatnonzero(np.isin(self._numbers, works, kind="table")).astype(np.uint32)
        size = int(works.max(initial=0)) + 2  # the last is for all higher numbers
        self._turn_of = np.full(size, -1, np.int32)
        self._turn_of[self._numbers[self._turns]] = self._turns

    def last(self, most: int, among: NDArray[np.uint32] | None) -> list[tuple[Arrival, int]]:
        """Return the last to come, each with its number."""
        turns = self._turns if among is None else np.sort(self._turn_of.take(among, mode="clip"))
        last = (turn for turn in turns[-most:].tolist() if turn >= 0)
        return [(self._arrival_at(turn), int(self._numbers[turn])) for turn in last]

    def _arrival_at(self, turn: int) -> Arrival:
        entry = bisect_right(self._starts, turn) - 1
        return Arrival(self._times[entry], turn - self._starts[entry])


def added_last(catalogs: Mapping[Source, Catalog], most: int = _MOST_NEW) -> list[Hit[Source]]:
    """Return the records that were added last, the last first."""
    return [hit for _, hit in last_arrivals(catalogs, most)]


def last_arrivals(
    catalogs: Mapping[Source, Catalog], most: int, among: MergedList[Source] | None = None
) -> list[tuple[Arrival, Hit[Source]]]:
    """Do the same for all records, or `among` some hits, and say when each came."""
    dated = []
    for source in catalogs if among is None else among.lists:
        numbers = None if among is None else np.asarray(among.lists[source].to_array())
        last = _sequence_of(catalogs[source]).last(most, numbers)
        dated += [(arrival, Hit(source, number)) for arrival, number in last]
    dated.sort(key=lambda pair: pair[0], reverse=True)
    return dated[:most]


def _sequence_of(catalog: Catalog) -> _Sequence:
    return catalog.derived("arrivals", lambda: _Sequence(catalog))
