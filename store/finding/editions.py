"""A list by works: the editions of each are one hit, which stands where the best of them did.

Only as much of a list is grouped as has been asked for, and only the records that share a stored
key (`store.stem_index.work_keys`) are read and compared.
"""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Generic, TypeAlias

import numpy as np
from numpy.typing import NDArray

from store.catalog import Catalog
from store.describing.description import Description
from store.sameness.degrees import by_work
from store.sameness.work_titles import AFTER_THE_TITLE
from store.sameness.works import Work
from store.search.merged import Hit, MergedList, Source
from store.search.results import ResultList
from store.stem_index.linked_keys import Family, WorkKeys, linked_with

Editions: TypeAlias = list[Hit[Source]]
"""The records that a list has of one work. The first has their usual title, and stands for all."""


def other_editions(catalog: Catalog, number: int) -> list[int]:
    """Return the catalogue's other records of this one's work, the newest first."""
    keys = _work_keys(catalog)
    if not (key := int(keys.by_number.take(number, mode="clip"))):
        return []
    sharing = _places_of(keys.by_number, linked_with(key, [keys])).tolist()
    if len(sharing) < 2:
        return []
    groups = by_work((own, Work(record)) for own, record in catalog.records(sharing))
    others = [own for group in groups if number in group for own in group if own != number]
    return list(ResultList(others).sorted_by(catalog, "newest"))


def listed_title(first: Description, editions: int) -> str:
    """Return the title of a hit. Several editions go without a subtitle that only one may have."""
    if editions == 1:
        return first.title
    work = Work(first.record)
    is_shared = work.stated.subtitle and not work.stated.may_lack_its_subtitle
    if work.parts or work.stated.has_other_works or (is_shared and not work.has_uniform_title):
        return first.title
    return re.split(AFTER_THE_TITLE, first.title, maxsplit=1)[0].rstrip() or first.title


def has_one_maker(first: Description, editions: int) -> bool:
    """Return whether a hit's author is that of all its editions. A Bible's editor is not."""
    return editions == 1 or bool(Work(first.record).maker)


def _work_keys(catalog: Catalog) -> WorkKeys:
    return catalog.derived("work keys", catalog.stems.read_work_keys)


def _places_of(keys: NDArray[np.uint32], wanted: Iterable[int]) -> NDArray[np.intp]:
    return np.flatnonzero(np.isin(keys, np.fromiter(wanted, np.uint32), kind="sort"))


class WorkList(Generic[Source]):
    """It remembers what it has given, so a place keeps its meaning if a catalogue changes."""

    def __init__(
        self,
        hits: MergedList[Source],
        grouped: int,
        whole: "WorkList[Source] | None" = None,
        *,
        is_sorted: bool = False,
    ) -> None:
        """Group so many of the first hits. If they were taken from a `whole`, do as that does.

        In a list that `is_sorted`, a work files under the title that it is shown by.
        """
        self._hits, self._grouped, self._taken_from = hits, grouped, whole
        self._is_sorted = is_sorted
        self._firsts = array("I")
        """The place at which each work stands, for the works that are known so far."""
        self._several: dict[int, list[int]] = {}
        """For each record of a work that has several, the places of them all."""
        self._next = 0
        self._keys: NDArray[np.uint32] | None = None
        self._work_of: dict[Hit[Source], Hit[Source]] = {}
        """For each hit that has been compared with others, one that stands for its work."""
        self._standing: dict[Hit[Source], int] = {}
        """For each of them, its turn to be shown for its work: the commonest title is first."""

    @property
    def _whole(self) -> "WorkList[Source]":
        # If it held itself, each search's hits would stay in memory until garbage is collected.
        return self._taken_from or self

    def between(
        self, catalogs: Mapping[Source, Catalog], start: int, stop: int
    ) -> list[Editions[Source]]:
        """Return the works from one place up to another, or to the end of the list."""
        self.count(catalogs, stop)
        return [self._editions_at(place) for place in self._firsts[start:stop]]

    def count(self, catalogs: Mapping[Source, Catalog], most: int) -> int:
        """Return how many works there are, counting no further than `most`."""
        while (wanted := most - len(self._firsts)) > 0 and self._next < len(self._hits):
            places = range(self._next, min(self._next + wanted, len(self._hits)))
            self._gather(catalogs, places)
            self._firsts.extend(at for at in places if self._place_of_work(at) == at)
            self._next = places.stop
        return min(len(self._firsts), most)

    def estimate(self) -> tuple[int, bool]:
        """Return the most works that there can be by what is known, and whether that is exact."""
        later_editions = sum(place != own[0] for place, own in self._several.items())
        return len(self._hits) - later_editions, self._next >= self._grouped

    def editions_of(self, catalogs: Mapping[Source, Catalog], hit: Hit[Source]) -> Editions[Source]:
        """Return the records of a hit's work, or none if the list does not have that hit."""
        for place in np.flatnonzero(self._hits.numbers == hit.number).tolist():
            if self._hits[place] == hit:
                self._gather(catalogs, range(place, place + 1))
                return self._editions_at(place)
        return []

    def _place_of_work(self, place: int) -> int:
        places = self._several.get(place, [place])
        return places[0] if self._is_sorted else min(places)

    def _editions_at(self, place: int) -> Editions[Source]:
        return self._hits.at(self._several.get(place, [place]))

    def _gather(self, catalogs: Mapping[Source, Catalog], places: range) -> None:
        """Find any other editions of the hits at these places."""
        if places.start >= self._grouped:
            return
        keys = self._keys_in(catalogs)
        stored = [_work_keys(catalogs[source]) for source in self._whole._hits.lists]
        wanted = set(keys[places.start : places.stop].tolist()) - {0}
        families = {linked_with(key, stored) for key in wanted}
        for family, sharing in _shared(keys, families).items():
            hits = dict(zip(sharing, self._hits.at(sharing), strict=True))
            if hits[sharing[0]] not in self._whole._work_of:
                self._whole._compare(catalogs, family)
            for own in self._whole._parted(hits):
                self._several |= dict.fromkeys(own, own)

    def _parted(self, hits: Mapping[int, Hit[Source]]) -> Iterator[list[int]]:
        """Yield the places of each work that has several of these hits, a usual one first."""
        works = defaultdict(list)
        for place, hit in hits.items():
            works[self._work_of.get(hit, hit)].append(place)
        for places in works.values():
            if len(places) > 1:
                first = min(places, key=lambda at: self._standing[hits[at]])
                yield [first, *(at for at in places if at != first)]

    def _compare(self, catalogs: Mapping[Source, Catalog], family: Family) -> None:
        """Part the hits that have one of these keys into works."""
        hits = self._hits.at(_places_of(self._keys_in(catalogs), family).tolist())
        works = {
            hit: Work(record) for hit in hits if (record := catalogs[hit.source].record(hit.number))
        }
        for group in by_work(works.items()):
            self._work_of |= dict.fromkeys(group, group[0])
            titled = Counter(works[hit].stated.proper for hit in group)
            in_turn = sorted(group, key=lambda hit: -titled[works[hit].stated.proper])
            self._standing |= {hit: turn for turn, hit in enumerate(in_turn)}

    def _keys_in(self, catalogs: Mapping[Source, Catalog]) -> NDArray[np.uint32]:
        if self._keys is None:
            stored = {source: _work_keys(catalogs[source]).by_number for source in self._hits.lists}
            self._keys = self._hits.looked_up(stored)[: self._grouped]
        return self._keys


def _shared(keys: NDArray[np.uint32], families: Iterable[Family]) -> dict[Family, list[int]]:
    """Return those of some families that several of the keys are of, each with their places."""
    family_of = {key: family for family in families for key in family}
    places, having = _places_of(keys, family_of), defaultdict(list)
    for key, place in zip(keys[places].tolist(), places.tolist(), strict=True):
        having[family_of[key]].append(place)
    return {family: own for family, own in having.items() if len(own) > 1}
