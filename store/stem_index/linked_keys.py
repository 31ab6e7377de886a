"""The keys of `work_keys` as they are searched. Two that one record has are linked."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_BITS = 32

Family: TypeAlias = frozenset[int]
"""Keys that are linked with one another, and with no others."""


class WorkKeys:
    def __init__(
        self, by_number: NDArray[np.uint32], firsts: NDArray[np.uint32], seconds: NDArray[np.uint32]
    ) -> None:
        """`firsts` and `seconds` are the keys of the records that have two."""
        self.by_number = by_number
        """Each record's first key, or 0 if it has none. A 0 ends them."""
        ends = np.concatenate([firsts, seconds]).astype(np.uint64)
        self._links = np.sort(ends << _BITS | np.concatenate([seconds, firsts])).data
        """Each link twice, with either of its keys in the high half."""

    def beside(self, key: int) -> Iterator[int]:
        """Yield the other key of each record that has this one and another."""
        first = bisect_left(self._links, key << _BITS)
        for link in self._links[first:]:
            own, other = divmod(link, 1 << _BITS)
            if own != key:
                break
            yield other


def linked_with(key: int, catalogs: Sequence[WorkKeys]) -> Family:
    family, newest = {key}, {key}
    while newest:
        newest = {other for keys in catalogs for own in newest for other in keys.beside(own)}
        newest -= family
        family |= newest
    return frozenset(family)
