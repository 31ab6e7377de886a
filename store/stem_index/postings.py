"""What a posting in the file of stems says. From its highest bits down:

    32  the record's number
    16  a bit for each position at which the word stands in the record, counted modulo 16
     4  a bit for the length of each ending that the stem has there, counted modulo 4
     7  a bit for each `Where` in which it stands
     5  how many times it stands there, up to 31

Two words are probably neighbours if their position bits are, and dreams is told from dreaming by
the ending bits. Both can be fooled, so they serve to rank and to sift, and never to answer.

The posting of a whole title has its `Likeness` in place of all that, and that of a work its key.
"""

from enum import IntEnum, IntFlag
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MOST_COUNTED = 31
WHERE_SHIFT, ENDING_SHIFT, POSITION_SHIFT = 5, 12, 16
ENDINGS, POSITIONS = 4, 16


class Where(IntFlag):
    """The parts of a record in which a word can be sought. Combine them with `|`."""

    TITLE = 1
    OTHER_TITLE = 2
    SERIES = 4
    PERSON = 8
    BODY = 16
    SUBJECT = 32
    TEXT = 64
    """The contents and the summary."""
    AUTHOR = PERSON | BODY
    ANYWHERE = 127


class Likeness(IntEnum):
    """How nearly a text is a record's title."""

    OTHER_TITLE = 1
    """It is the title with its subtitle, or a uniform, variant or series title."""
    NEARLY = 2
    """It is the title without its article, or without a subtitle that is not set apart."""
    SAME = 3


class Postings(NamedTuple):
    """The postings of one key, in the order of their records."""

    numbers: NDArray[np.uint32]
    details: NDArray[np.uint32]

    @classmethod
    def unpack(cls, stored: memoryview) -> "Postings":
        halves = np.frombuffer(stored, "<u4")
        return cls(halves[1::2].astype(np.uint32), halves[::2])

    def within(self, where: Where) -> "Postings":
        """Return the postings of the records that have the word in one of these parts."""
        if where is Where.ANYWHERE:
            return self
        return self.having(int(where) << WHERE_SHIFT)

    def numbers_within(self, where: Where) -> NDArray[np.uint32]:
        """Return just the numbers of those records."""
        if where is Where.ANYWHERE:
            return self.numbers
        return self.numbers.compress(self.details & int(where) << WHERE_SHIFT != 0)

    def having(self, bits: int) -> "Postings":
        """Return the postings that have any of these bits."""
        is_kept = self.details & bits != 0
        return Postings(self.numbers.compress(is_kept), self.details.compress(is_kept))


def ending_bit(word: str, stem: str) -> int:
    return 1 << ENDING_SHIFT + (len(word.encode()) - len(stem.encode())) % ENDINGS


def may_follow(
    first: NDArray[np.uint32], second: NDArray[np.uint32], distance: int
) -> NDArray[np.bool_]:
    """Return for each pair of details whether the second word may be so far after the first."""
    positions = first >> POSITION_SHIFT
    twice = positions << POSITIONS | positions
    is_possible: NDArray[np.bool_] = (twice << distance % POSITIONS & second) >> POSITION_SHIFT != 0
    return is_possible


def overlap(
    first: NDArray[np.integer], second: NDArray[np.integer]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the places, in each of two ascending arrays, of the values that they share."""
    if len(first) == len(second) and (first == second).all():  # as for a request of one word
        places = np.arange(len(first))
        return places, places
    if len(first) > len(second):
        in_other, in_one = overlap(second, first)
        return in_one, in_other
    in_other = second.searchsorted(first)
    in_one = (second.take(in_other, mode="clip") == first).nonzero()[0]
    return in_one, in_other[in_one]
