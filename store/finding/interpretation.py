"""How one catalogue understood a line, and what it found."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import AbstractBitMap, BitMap

from store.finding.grammar import PlainRequest
from store.ranking.scoring import Scoring

SOME_WORDS = "These have only some of the words:"


class Fit(IntEnum):
    """How well an answer fits what was typed."""

    NOTHING = 0
    SOME_WORDS = 1
    MENDED = 2
    EXACT = 3


class WordCount(NamedTuple):
    """Some of the words of a line that found nothing, and how many records have just those."""

    text: str
    records: int


class SuggestedSubject(NamedTuple):
    """A heading that is near in meaning to a line that found nothing."""

    name: str
    records: int


class Interpretation(NamedTuple):
    request: PlainRequest
    """The request that was answered, with any slips mended."""
    fit: Fit
    ranking: Scoring
    """The records that were found, and after them any near matches."""
    found: int
    notes: tuple[str, ...] = ()
    has_title: bool = False
    """Whether the first record has the very title that was typed."""
    left_out: tuple[str, ...] = ()
    is_mended: bool = False
    is_nearest: bool = False
    """Whether the list is just the best of a ranking, with no words that all its records share."""
    near_heading: str = SOME_WORDS
    """What the near matches are."""
    word_counts: tuple[WordCount, ...] = ()
    suggested: tuple[SuggestedSubject, ...] = ()
    series: str = ""
    """The words that name a series, if a volume of it was sought by its number."""

    @property
    def remarks(self) -> tuple[str, ...]:
        """All that the user must be told of how the line was understood."""
        shown = (f"Showing results for: {self.request.line}",) if self.is_mended else ()
        return (*shown, *self.notes)

    def filled_with(self, numbers: NDArray[np.uint32], size: int) -> "Interpretation":
        """Return this with the first of these records as near matches, until it has so many."""
        listed, scores = self.ranking[:2]
        further = numbers[~np.isin(numbers, listed)][: size - len(listed)]
        # Several catalogues' lists are merged by their scores, so these must fall too.
        falling = scores.min(initial=0) - np.arange(1, len(further) + 1, dtype=np.float32)
        ranking = Scoring(np.append(listed, further), np.append(scores, falling), {})
        return self._replace(ranking=ranking)


def unranked(request: PlainRequest, found: AbstractBitMap, *notes: str) -> Interpretation:
    """Return an answer with the records that were added last first."""
    ranking = Scoring(as_array(found)[::-1], np.zeros(len(found), np.float32), {})
    return Interpretation(request, Fit.EXACT, ranking, len(found), notes)


def nothing(request: PlainRequest, *notes: str) -> Interpretation:
    return unranked(request, BitMap(), *request.complaints, *notes)._replace(fit=Fit.NOTHING)


def as_array(numbers: AbstractBitMap) -> NDArray[np.uint32]:
    return np.frombuffer(numbers.to_array(), np.uint32)
