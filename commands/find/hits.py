"""A list of hits from one catalogue or several, and making one from a typed line."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, repeat
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pyroaring import AbstractBitMap

from commands.find.searching import Answer, answer
from store import Record, ResultList, SortOrder
from tms import OpenCatalog, Session


class Hit(NamedTuple):
    catalog: OpenCatalog
    number: int


@dataclass(frozen=True, eq=False)
class Hits:
    """Hits in an order. The first `found` are those that were asked for, and the rest come near."""

    catalogs: Sequence[OpenCatalog]
    owners: NDArray[np.uint16]
    """For each hit, the place of its catalogue among `catalogs`."""
    numbers: NDArray[np.uint32]
    found: int

    @classmethod
    def of(cls, hits: Sequence[Hit]) -> Self:
        catalogs = list(dict.fromkeys(hit.catalog for hit in hits))
        owners = np.array([catalogs.index(hit.catalog) for hit in hits], np.uint16)
        return cls(catalogs, owners, np.array([hit.number for hit in hits], np.uint32), len(hits))

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, place: int) -> Hit:
        return Hit(self.catalogs[self.owners[place]], int(self.numbers[place]))

    def between(self, start: int, stop: int) -> list[Hit]:
        return [self[place] for place in range(start, min(stop, len(self)))]

    def by_catalog(self) -> Iterator[tuple[OpenCatalog, ResultList]]:
        """Yield each catalogue with those of its records that were found."""
        owners, numbers = self.owners[: self.found], self.numbers[: self.found]
        for place, catalog in enumerate(self.catalogs):
            yield catalog, ResultList(numbers[owners == place])

    def only(self, members: Sequence[AbstractBitMap]) -> "Hits":
        """Return the found hits that are among the members given for their catalogue."""
        is_kept = np.zeros(len(self), np.bool_)
        for place, own in enumerate(members):
            is_kept |= (self.owners == place) & np.isin(self.numbers, own.to_array())
        is_kept[self.found :] = False
        return Hits(self.catalogs, self.owners[is_kept], self.numbers[is_kept], int(is_kept.sum()))

    async def sorted_by(self, session: Session, order: SortOrder) -> "Hits":
        """Return the found hits in another order."""
        parts = list(self.by_catalog())
        if len(parts) == 1:
            catalog, results = parts[0]
            numbers = np.array(
                await catalog.read(lambda one: list(results.sorted_by(one, order))), np.uint32
            )
            return Hits(self.catalogs, np.zeros(len(numbers), np.uint16), numbers, len(numbers))
        keyed = [await catalog.read(results.with_sort_keys, order) for catalog, results in parts]
        return await session.work(self._merged, keyed)

    def _merged(self, keyed: list[list[tuple[bytes, int]]]) -> "Hits":
        merged = list(heapq.merge(*(zip(own, repeat(place)) for place, own in enumerate(keyed))))
        owners = np.array([place for _, place in merged], np.uint16)
        numbers = np.array([number for (_, number), _ in merged], np.uint32)
        return replace(self, owners=owners, numbers=numbers, found=len(numbers))


async def records_of(hits: Sequence[Hit]) -> list[Record | None]:
    """Return the record of each of a few hits, or None for one that has been deleted."""
    records: list[Record | None] = []
    for catalog, own in groupby(hits, lambda hit: hit.catalog):
        numbers = [hit.number for hit in own]
        records += await catalog.read(lambda one, some: list(map(one.record, some)), numbers)
    return records


async def search(
    session: Session, catalogs: Sequence[OpenCatalog], line: str, *, may_guess: bool = True
) -> tuple[Answer, Hits]:
    """Return the best answer, and the hits of each catalogue that read the line likewise."""
    answers = [await catalog.read(answer, line, may_guess=may_guess) for catalog in catalogs]
    best = max(answers, key=lambda one: (one.fit, one.has_title, one.found))
    if len(answers) == 1:
        numbers = best.ranking.numbers
        return best, Hits(catalogs, np.zeros(len(numbers), np.uint16), numbers, best.found)
    return best, await session.work(_best_first, catalogs, answers, best)


def _best_first(catalogs: Sequence[OpenCatalog], answers: list[Answer], best: Answer) -> Hits:
    owners, numbers, scores, is_near = [], [], [], []
    for place, one in enumerate(answers):
        if (one.fit, one.request.line, one.left_out) == (
            best.fit,
            best.request.line,
            best.left_out,
        ):
            owners.append(np.full(len(one.ranking.numbers), place, np.uint16))
            numbers.append(one.ranking.numbers)
            scores.append(one.ranking.scores)
            is_near.append(np.arange(len(one.ranking.numbers)) >= one.found)
    near = np.concatenate(is_near)
    order = np.lexsort((-np.concatenate(scores), near))
    found = len(near) - int(near.sum())
    return Hits(catalogs, np.concatenate(owners)[order], np.concatenate(numbers)[order], found)
