"""The postings that a batch of records adds to the file of words."""

import re
from itertools import groupby
from operator import itemgetter

import numpy as np

from store.batches.phrases import Phrases
from store.batches.values import Values
from store.indexes.runs import DETAIL_BITS, EMPTY_ARRAY, IntArray, Run, gathered, joined
from store.words.references import PLACE_BITS, RANGE_BITS
from store.words.terms import WITH_TERMS, numbered_terms
from store.words.tokens import COMMON_WORDS, LETTER_NAMES, forms_of, mark_elisions, spaced

# Keys that sort before every word.
LENGTHS = "!LENGTHS"
"""The key whose postings say how many words each record has."""
AUTHOR = "!NAME "
"""Begins an author's key. A surname without blanks follows, then a comma and initials."""

_FILED_AS = {
    word.encode(): filed.encode()
    for word, filed in (LETTER_NAMES | dict.fromkeys(COMMON_WORDS, "")).items()
}
_MOST_BARE_INITIALS = 3
_AFTER_AN_INITIAL = re.compile(r"(?<=[^ \n])[^ \n]+ ?| ")
_LAST_PLACE = (1 << PLACE_BITS) - 1


def word_run(phrases: Phrases) -> Run:
    texts, references = [], []
    for place, fields in groupby(phrases.fields(WITH_TERMS), itemgetter(0)):
        owner = place << DETAIL_BITS - PLACE_BITS
        for number, (level, text) in numbered_terms([field[1:] for field in fields]).items():
            texts.append(text)
            references.append(owner + (number << RANGE_BITS) + level)
    marked = Values(EMPTY_ARRAY, mark_elisions(Values.of(EMPTY_ARRAY, texts).data))
    words, lines, places = split_words(_spaced(marked.folded()))
    postings = np.array(references, np.int64)[lines] << PLACE_BITS | np.minimum(places, _LAST_PLACE)
    run = gathered(words, postings, _FILED_AS)
    return joined([_lengths(run, len(phrases.batch)), _authors(phrases), run])


def _spaced(lines: bytes) -> bytes:
    """Put blanks between the characters of scripts that have none."""
    parts = lines.split(b"\n")
    for at in [at for at, line in enumerate(parts) if not line.isascii()]:
        parts[at] = spaced(parts[at].decode()).encode()
    return b"\n".join(parts)


def split_words(lines: bytes) -> tuple[list[bytes], IntArray, IntArray]:
    """Return the words, the number of the line that each is on, and its place there.

    A word with an elision is given in both its forms, at one place.
    """
    data = np.frombuffer(b" " + lines, np.uint8)
    starts = np.flatnonzero((data[1:] > ord(" ")) & (data[:-1] <= ord(" ")))
    line_numbers = np.flatnonzero(data[1:] == ord("\n")).searchsorted(starts)
    places = np.arange(len(starts)) - line_numbers.searchsorted(line_numbers)
    words = lines.split()
    elided = np.unique(starts.searchsorted(np.flatnonzero(data[1:] == ord("$")), "right") - 1)
    for at in elided.tolist():
        words[at], bare = forms_of(words[at])
        words.append(bare)
    return words, np.append(line_numbers, line_numbers[elided]), np.append(places, places[elided])


def _lengths(words: Run, records: int) -> Run:
    lengths = np.bincount(words.postings >> DETAIL_BITS, minlength=records)
    return gathered([LENGTHS.encode()] * records, np.arange(records) << DETAIL_BITS | lengths)


def _authors(phrases: Phrases) -> Run:
    fields, names = phrases.joined(("100", "700"), "a", each="a")
    names = names.where(fields != np.append(-1, fields[:-1]))
    parts = [name.partition(",") for name in names.as_stored()]
    surnames = (
        Values.of(EMPTY_ARRAY, [surname for surname, _, _ in parts])
        .folded()
        .replace(b" ", b"")
        .splitlines()
    )
    # "Smith, RF" has two initials.
    given = [
        " ".join(text) if text.isupper() and len(text.strip()) <= _MOST_BARE_INITIALS else text
        for _, _, text in parts
    ]
    initials = (
        _AFTER_AN_INITIAL.sub("", Values.of(EMPTY_ARRAY, given).folded().decode())
        .encode()
        .splitlines()
    )
    keys = [b",".join(pair) for pair in zip(surnames, initials, strict=True) if pair[0]]
    places = names.owners[np.array(list(map(bool, surnames)), bool)]
    return gathered(keys, places << DETAIL_BITS).under(AUTHOR.encode())
