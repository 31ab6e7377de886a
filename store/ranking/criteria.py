"""A word and a phrase, as criteria for the leaves of a query."""

import re
from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import AbstractBitMap, BitMap

from store.batches.arrays import EMPTY_ARRAY
from store.batches.phrases import Phrases
from store.batches.values import Values
from store.catalog import Catalog
from store.stem_index.extractor import searched_texts
from store.stem_index.keys import simplified, stem_of
from store.stem_index.postings import Postings, Where, ending_bit, may_follow, overlap
from store.text.splitting import folded_for_words
from store.text.tokens import COMMON_WORDS, without_elisions, words_of

# Each step for so many takes a millisecond or two, after which other work can have its turn.
_RECORDS_PER_BATCH = 200


class Word(NamedTuple):
    """A record has this folded word, or another with its stem, in one of these parts."""

    text: str
    where: Where = Where.ANYWHERE

    def find(self, catalog: Catalog) -> BitMap:
        """Return the numbers of the records that have the word. OF and THE count only in titles."""
        if self.text in COMMON_WORDS:
            is_sought = Where.TITLE in self.where and "TW" in catalog.info.indexes
            return catalog.find_entry("TW", self.text) if is_sought else BitMap()
        return as_bitmap(catalog.stems.of_word(self.text).numbers_within(self.where))


class Phrase(NamedTuple):
    """A record has these very words, side by side, in one of these parts."""

    text: str
    where: Where = Where.ANYWHERE

    def find(self, catalog: Catalog, among: AbstractBitMap | None = None) -> BitMap:
        """Return the numbers of the records that have the phrase. It reads the likely ones."""
        likely = self.likely(catalog) if among is None else self.likely(catalog) & among
        line = _line_of(self.text)
        if len(words_of(line.decode())) <= 1:
            return likely
        pattern = re.compile(rb"%b(?<!\S%b)(?!\S)" % (re.escape(line), re.escape(line)))
        return BitMap(self._matching(catalog, likely, pattern))

    def likely(self, catalog: Catalog, *, is_strict: bool = False) -> BitMap:
        """Return the records whose postings allow the phrase, without reading any.

        If it `is_strict`, an OF or a THE must take just one place. That serves only to rank, since
        an elision or an & changes the count of words.
        """
        # The L of l'eau is not filed as a word.
        if not (words := words_of(_line_of(without_elisions(self.text)).decode())):
            return BitMap()
        filed = [(place, word) for place, word in enumerate(words) if word not in COMMON_WORDS]
        if not filed:
            return BitMap.intersection(*(Word(word, self.where).find(catalog) for word in words))
        before, kept = filed[0][0], self._postings(catalog, filed[0][1])
        for place, word in filed[1:]:
            postings = self._postings(catalog, word)
            in_kept, in_next = overlap(kept.numbers, postings.numbers)
            if place == before + 1 or is_strict:
                details = kept.details[in_kept], postings.details[in_next]
                in_next = in_next[may_follow(*details, place - before)]
            before, kept = place, Postings(postings.numbers[in_next], postings.details[in_next])
        return as_bitmap(kept.numbers)

    def _postings(self, catalog: Catalog, word: str) -> Postings:
        postings = catalog.stems.of_word(word).within(self.where)
        return postings.having(ending_bit(word, stem_of(word)))

    def _matching(
        self, catalog: Catalog, numbers: BitMap, pattern: re.Pattern[bytes]
    ) -> Iterator[int]:
        for start in range(0, len(numbers), _RECORDS_PER_BATCH):
            present, batch = catalog.books(numbers[start : start + _RECORDS_PER_BATCH])
            catalog.check_stop()
            texts, _ = searched_texts(Phrases(batch), self.where)
            catalog.check_stop()
            lines = _compared(texts)
            ends = np.flatnonzero(np.frombuffer(lines, np.uint8) == ord("\n"))
            found = ends.searchsorted([match.start() for match in pattern.finditer(lines)])
            yield from (present[owner] for owner in texts.owners[found].tolist())


def _line_of(text: str) -> bytes:
    return _compared(Values.of(EMPTY_ARRAY, [text.replace("\x1e", " ")])).strip()


def _compared(texts: Values) -> bytes:
    """Return texts as folded lines in which one blank parts each word from the next."""
    lines = folded_for_words(texts).replace(b"$", b" ").replace(b" & ", b" AND ")
    return re.sub(b"  +", b" ", simplified(lines))


def as_bitmap(numbers: NDArray[np.uint32]) -> BitMap:
    return BitMap(array("I", numbers.tobytes()), optimize=False)
