"""Looking stems and whole titles up."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from store.batches.arrays import EMPTY_ARRAY
from store.indexes.postings import PostingFile
from store.indexes.schemes import Span, beginning_with
from store.stem_index.keys import LENGTHS, TITLE, WORKS, WORKS_AS_STATED, stem_of, title_key
from store.stem_index.linked_keys import WorkKeys
from store.stem_index.postings import Likeness, Postings

_MOST_POSTINGS_KEPT = 2_000_000


class Lengths(NamedTuple):
    by_number: NDArray[np.float32]
    """How many filed words each record has."""
    total: float


class StemIndex:
    """A catalogue's file of stems, for one reading of it. `Catalog.stems` has it.

    It keeps what it has read, since a request is first matched and then scored.
    """

    def __init__(self, read: Callable[[str], memoryview], file: PostingFile) -> None:
        self._read, self._file = read, file
        self._kept: dict[str | Span, Postings] = {}
        self._kept_size = 0

    def of_word(self, word: str) -> Postings:
        """Return the postings of a folded word's stem."""
        return self.of_stem(stem_of(word))

    def of_stem(self, stem: str) -> Postings:
        if stem not in self._kept:
            self._keep(stem, self._postings(stem))
        return self._kept[stem]

    def of_beginning(self, letters: str) -> Postings:
        """Return the postings of all the stems that begin so. A record may have several."""
        span = beginning_with(letters)
        if span not in self._kept:
            postings = np.concatenate([EMPTY_ARRAY, *self._file.read(span).values()])
            self._keep(span, Postings.unpack(np.sort(postings).data))
        return self._kept[span]

    def _keep(self, sought: str | Span, postings: Postings) -> None:
        if self._kept_size > _MOST_POSTINGS_KEPT:
            self._kept, self._kept_size = {}, 0
        self._kept[sought] = postings
        self._kept_size += len(postings.numbers) + 100

    def titled(self, text: str) -> dict[int, Likeness]:
        """Return the records whose title proper is this text, but for blanks and signs."""
        key = title_key(text)
        numbers, details = self._postings(TITLE + key if key else "")
        # A record's postings are in rising order, so its greatest likeness wins.
        return dict(zip(numbers.tolist(), map(Likeness, details.tolist()), strict=True))

    def read_lengths(self) -> Lengths:
        numbers, counts = self._postings(LENGTHS)
        lengths = np.zeros(int(numbers.max(initial=0)) + 1, np.float32)
        lengths[numbers] = counts
        return Lengths(lengths, float(counts.sum()))

    def read_work_keys(self) -> WorkKeys:
        numbers, keys = self._postings(WORKS)
        by_number = np.zeros(int(numbers.max(initial=0)) + 2, np.uint32)
        by_number[numbers] = keys
        numbers, stated = self._postings(WORKS_AS_STATED)
        return WorkKeys(by_number, by_number[numbers], stated)

    def _postings(self, key: str) -> Postings:
        return Postings.unpack(self._read(key))
