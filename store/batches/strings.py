"""Many byte strings in one buffer. They are sorted without making a Python object of each."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from store.batches.arrays import EMPTY_ARRAY, copy_spans, from_zero

_LINE_FEED = ord("\n")
_LENGTH_BITS = 4
_MOST_BYTES_PER_PASS = 7
# The mask at place n keeps the first n bytes of a number of eight.
_FIRST_BYTES = np.array([2**64 - 2 ** (64 - 8 * count) for count in range(9)], np.uint64)


@dataclass(frozen=True, slots=True)
class Strings:
    """String n is `data[starts[n]:stops[n]]`."""

    data: bytes
    starts: NDArray[np.int64]
    stops: NDArray[np.int64]

    @classmethod
    def from_lines(cls, lines: bytes) -> Self:
        """Return the lines of a text in which each is ended by a line feed."""
        if not lines:
            return cls(lines, EMPTY_ARRAY, EMPTY_ARRAY)
        (stops,) = (np.frombuffer(lines, np.uint8) == _LINE_FEED).nonzero()
        return cls(lines, from_zero(stops + 1)[:-1], stops)

    @classmethod
    def of(cls, strings: Iterable[bytes]) -> Self:
        return cls.from_lines(b"\n".join([*strings, b""]))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, place: int) -> bytes:
        return self.data[self.starts[place] : self.stops[place]]

    def __add__(self, other: "Strings") -> "Strings":
        shift = len(self.data)
        return Strings(
            self.data + other.data,
            np.append(self.starts, other.starts + shift),
            np.append(self.stops, other.stops + shift),
        )

    def take(self, places: NDArray[np.int64] | NDArray[np.bool_]) -> "Strings":
        return Strings(self.data, self.starts[places], self.stops[places])

    def place_of(self, string: bytes) -> int | None:
        """Return the place of a string among these, which are in order."""
        place = bisect_left(self, string)
        return place if place < len(self) and self[place] == string else None

    def with_inserted(self, new: Sequence[bytes]) -> tuple["Strings", NDArray[np.int64]]:
        """Merge new strings into these, both in order. Also give the old place that each took."""
        places = np.array([bisect_left(self, string) for string in new], np.int64)
        added, shift = Strings.of(new), len(self.data)
        starts = np.insert(self.starts, places, added.starts + shift)
        stops = np.insert(self.stops, places, added.stops + shift)
        return Strings(self.data + added.data, starts, stops), places

    def as_lines(self) -> bytes:
        """Return the strings, each followed by a line feed."""
        sizes = self.stops + 1 - self.starts
        lines = copy_spans(np.frombuffer(self.data, np.uint8), self.starts, sizes)
        lines[sizes.cumsum() - 1] = _LINE_FEED
        return lines.tobytes()

    def as_list(self) -> list[bytes]:
        return self.as_lines().split(b"\n")[:-1]

    def ranked(self) -> tuple["Strings", NDArray[np.int64]]:
        """Return the distinct strings in order, and the place among them of each of these."""
        order, is_new = self._sort()
        ranks = np.empty(len(self), np.int64)
        ranks[order] = is_new.cumsum() - 1
        return self.take(order[is_new]), ranks

    def _sort(self) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Return the places in sorted order, and which of those differ from the one before.

        This is a radix sort. Each pass takes the groups of strings that are still tied, and sorts
        them all at once by one number: the group, the next few bytes, and how many bytes are left.
        """
        padded = self.data + bytes(8)
        eight_bytes_at = np.ndarray(len(self.data) + 1, ">u8", padded, strides=(1,))
        order, is_new = np.arange(len(self)), np.zeros(len(self), np.bool_)
        tied, groups = np.arange(len(self)), np.zeros(len(self), np.uint64)
        cursors, left = self.starts, self.stops - self.starts
        while len(tied):
            free_bits = 64 - _LENGTH_BITS - int(groups[-1]).bit_length()
            step = min(free_bits // 8, _MOST_BYTES_PER_PASS)
            chunks = (
                eight_bytes_at[cursors] & _FIRST_BYTES[np.minimum(left, step)]
            ) >> 64 - 8 * step
            keys = (groups << 8 * step | chunks) << _LENGTH_BITS
            keys |= np.minimum(left, step + 1).view(np.uint64)

            by_key = keys.argsort()
            keys, order[tied] = keys[by_key], order[tied[by_key]]
            is_border = np.ones(len(tied) + 1, np.bool_)
            is_border[1:-1] = keys[1:] != keys[:-1]
            is_new[tied] = is_border[:-1]

            is_alone = is_border[:-1] & is_border[1:]
            (going_on,) = (~is_alone & (left[by_key] > step)).nonzero()
            tied, groups = tied[going_on], is_border[going_on].cumsum(dtype=np.uint64)
            cursors, left = cursors[by_key[going_on]] + step, left[by_key[going_on]] - step
        return order, is_new
