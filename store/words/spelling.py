"""The nearest spellings of a word or a name that finds nothing."""

from collections.abc import Callable, Iterable

from rapidfuzz import process
from rapidfuzz.distance import OSA

from store.folding import fold
from store.indexes.pages import EVERY_KEY
from store.indexes.schemes import Span, beginning_with
from store.words import references
from store.words.extractor import AUTHOR
from store.words.inverted import FIRST_WORD, WordIndex
from store.words.stemming import stem

MOST_RESPELLED = 3
"""How many words of a request get suggestions. Each reads the whole vocabulary."""
_MOST_WEIGHED = 30


def nearest_words(words: WordIndex, word: str, most: int = 4) -> list[tuple[str, int]]:
    """Return the nearest words, each with the number of records it would find.

    No two share a stem.
    """

    def count(candidate: str) -> int:
        return len(references.documents(references.from_postings(words.postings(candidate))))

    pages = words.file.keys(Span(FIRST_WORD, EVERY_KEY.high))
    found = _nearest(word, (b" ".join(keys).decode().split() for keys in pages), count)
    return list({stem(one): (one, n) for one, n in reversed(found)}.values())[::-1][:most]


def nearest_surnames(words: WordIndex, surname: str, most: int = 4) -> list[tuple[str, int]]:
    """Return the surnames that are spelled most like this one, with their record counts."""
    pages = (
        [key[len(AUTHOR) :].partition(b",")[0].decode() for key in keys]
        for keys in words.file.keys(beginning_with(AUTHOR))
    )
    return _nearest(fold(surname).replace(" ", ""), pages, lambda one: len(words.author(one)))[
        :most
    ]


def _nearest(
    word: str, pages: Iterable[list[str]], count: Callable[[str], int]
) -> list[tuple[str, int]]:
    """Return the nearest spellings, by the fewest typing errors and then the commonest."""
    slips = min(len(word) // 3, 2)
    distances = {
        candidate: distance
        for page in (pages if slips else ())
        for candidate, distance, _ in process.extract(
            word, page, scorer=OSA.distance, score_cutoff=slips, limit=None
        )
        if distance
    }
    least = min(distances.values(), default=0)
    weighed = [one for one, distance in distances.items() if distance == least]
    weighed.sort(key=lambda one: one[0] != word[0])  # people seldom miss the first letter
    counted = [(one, count(one)) for one in weighed[:_MOST_WEIGHED]]
    return sorted(counted, key=lambda pair: -pair[1])
