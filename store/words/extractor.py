"""The postings that a batch of records adds to the file of words."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from store.folding import fold_lines
from store.indexes.runs import DETAIL_BITS, Numbers, Run, gathered, joined
from store.record import Record
from store.words.references import PLACE_BITS, RANGE_BITS
from store.words.terms import authors_of, terms_of
from store.words.tokens import COMMON_WORDS, LETTER_NAMES, lines_of_words

# Keys that sort before every word.
LENGTHS = "!LENGTHS"
"""Its postings have, as their detail, how many words each record has."""
AUTHOR = "!NAME "
"""Is followed by a surname without its blanks, a comma, and initials."""

_FILED_AS = {
    word.encode(): filed.encode()
    for word, filed in (LETTER_NAMES | dict.fromkeys(COMMON_WORDS, "")).items()
}
_LAST_PLACE = (1 << PLACE_BITS) - 1


def word_run(records: Sequence[Record]) -> Run:
    texts, references = [], []
    for place, record in enumerate(records):
        for number, level, text in terms_of(record):
            texts.append(text)
            references.append((place << DETAIL_BITS - PLACE_BITS) + (number << RANGE_BITS) + level)
    words, lines, places = split_words(lines_of_words(texts))
    postings = np.array(references, np.int64)[lines] << PLACE_BITS | np.minimum(places, _LAST_PLACE)
    run = gathered(list(map(_FILED_AS.get, words, words)), postings)
    return joined([_lengths(run, len(records)), _authors(records), run])


def split_words(lines: bytes) -> tuple[list[bytes], Numbers, Numbers]:
    """The words, the number of the line that each is on, and its place there."""
    data = np.frombuffer(b" " + lines, np.uint8)
    starts = np.flatnonzero((data[1:] > ord(" ")) & (data[:-1] <= ord(" ")))
    line_numbers = np.flatnonzero(data[1:] == ord("\n")).searchsorted(starts)
    places = np.arange(len(starts)) - line_numbers.searchsorted(line_numbers)
    return lines.split(), line_numbers, places


def _lengths(words: Run, records: int) -> Run:
    lengths = np.bincount(words.postings >> DETAIL_BITS, minlength=records)
    return gathered([LENGTHS.encode()] * records, np.arange(records) << DETAIL_BITS | lengths)


def _authors(records: Sequence[Record]) -> Run:
    found = [(at, author) for at, record in enumerate(records) for author in authors_of(record)]
    surnames = fold_lines(author.surname for _, author in found).replace(b" ", b"").splitlines()
    forenames = fold_lines(author.forenames for _, author in found).decode().split("\n")
    keys = [
        surname + b"," + "".join([name[0] for name in names.split()]).encode()
        for surname, names in zip(surnames, forenames, strict=False)
    ]
    places = np.array([at for at, _ in compress(found, surnames)], np.int64)
    return gathered([*compress(keys, surnames)], places << DETAIL_BITS).under(AUTHOR.encode())
