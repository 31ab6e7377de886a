"""Arrays of integers, and picking many spans out of an array at once."""

from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

IntArray: TypeAlias = NDArray[np.int64]

EMPTY_ARRAY: IntArray = np.zeros(0, np.int64)
_ZERO: IntArray = np.zeros(1, np.int64)
# Working out where each byte comes from takes sixteen more.
_BYTES_AT_ONCE = 32 * 1024


def from_zero(numbers: IntArray) -> IntArray:
    """Return the numbers with a 0 before them."""
    return np.concatenate((_ZERO, numbers))


def places_in_spans(starts: IntArray, sizes: IntArray) -> IntArray:
    """Return every place in each span, one span after another."""
    places: IntArray = (starts - sizes.cumsum() + sizes).repeat(sizes)
    places += np.arange(len(places))
    return places


def copy_spans(array: NDArray[np.uint8], starts: IntArray, sizes: IntArray) -> NDArray[np.uint8]:
    """Return the bytes of each span, one span after another."""
    edges = from_zero(sizes.cumsum())
    copy = np.empty(edges[-1], np.uint8)
    cuts = edges.searchsorted(np.arange(0, len(copy), _BYTES_AT_ONCE)).tolist()
    for first, last in pairwise([*cuts, len(sizes)]):
        places = places_in_spans(starts[first:last], sizes[first:last])
        array.take(places, mode="clip", out=copy[edges[first] : edges[last]])
    return copy
