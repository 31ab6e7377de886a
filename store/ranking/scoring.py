"""The best records first.

A record's score is BM25 over stems, with more for a word in its title, in the very form that was
typed, or beside its neighbour in the request.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from store.batches.phrases import Phrases
from store.catalog import Catalog
from store.ranking import feedback
from store.ranking.requests import MOST_WORDS, significant_among
from store.ranking.weights import (
    PARAMETERS,
    Matches,
    Numbers,
    Parameters,
    Scores,
    Weigher,
    best_first,
)
from store.stem_index.extractor import searched_texts
from store.stem_index.keys import stem_of
from store.stem_index.postings import (
    POSITION_SHIFT,
    POSITIONS,
    WHERE_SHIFT,
    Where,
    ending_bit,
    may_follow,
    overlap,
)
from store.text.tokens import is_unspaced, words_of

_REPEATS_SATURATION = 8
# With fewer records than this, they say too little about one another.
_FEWEST_FOR_FEEDBACK = 10
_TITLE_GAIN, _NAME_GAIN, _BEGINNING_GAIN = 1.2, 1.3, 1.1
_PERSON = int(Where.PERSON) << WHERE_SHIFT
_TITLE = int(Where.TITLE) << WHERE_SHIFT


class Scoring(NamedTuple):
    """A ranking of records."""

    numbers: Numbers
    """The records, best first."""
    scores: Scores
    counts: dict[str, int]
    """The words that were used, each with the number of records that have it."""


def score_words(catalog: Catalog, text: str, parameters: Parameters = PARAMETERS) -> Scoring:
    """Rank the records that have any significant word of a text. Those with all come first.

    The best few records suggest further words, and then the best fifty lend each other weight.
    """
    words, weigher = significant_among(words_of(text))[:MOST_WORDS], Weigher(catalog, parameters)
    having = {word: catalog.stems.of_word(word).numbers for _, word in words}
    matched = _count_matches(weigher, having.values())
    among = np.flatnonzero(matched).astype(np.uint32)
    scores, _ = _score(weigher, words, among)
    if len(among) >= _FEWEST_FOR_FEEDBACK:
        scores = feedback.smoothed(weigher, among, feedback.with_feedback(weigher, among, scores))
    scores[matched[among] == len(having)] += scores.max(initial=0)
    return ordered(among, scores, {word: len(numbers) for word, numbers in having.items()})


def score_among(catalog: Catalog, words: Sequence[tuple[int, str]], among: Numbers) -> Scores:
    """Return the score of each of these ascending records, for folded words with their places.

    It reads no record. A record gains if its title has all the words, or all but its author's
    name; and more if its title begins with the first.
    """
    scores, matches = _score(Weigher(catalog, PARAMETERS), words, among)
    if not matches:
        return scores
    in_title = _having(matches, _TITLE | _PERSON, len(among)) == len(matches)
    scores[in_title.nonzero()] *= _TITLE_GAIN
    if len(matches) > 1:
        scores[in_title & (_having(matches, _PERSON, len(among)) > 0)] *= _NAME_GAIN
    places, details = matches[0]
    begin_title = _TITLE | 1 << POSITION_SHIFT + words[0][0] % POSITIONS
    scores[places.compress(details & begin_title == begin_title)] *= _BEGINNING_GAIN
    return scores


def like(catalog: Catalog, number: int) -> Scoring:
    """Rank the records that share this one's most telling words; not the record itself."""
    weigher = Weigher(catalog, PARAMETERS)
    stems = feedback.telling_stems(weigher, [number], np.ones(1, np.float32))
    having = {stem: catalog.stems.of_stem(stem).numbers for stem in stems}
    matched = _count_matches(weigher, having.values())
    matched[number : number + 1] = 0
    among = np.flatnonzero(matched).astype(np.uint32)
    texts, _ = searched_texts(Phrases(catalog.books([number])[1]))
    words = {stem_of(word): word for word in reversed(words_of(" ".join(texts.as_stored())))}
    counts = {words[stem]: len(numbers) for stem, numbers in having.items() if stem in words}
    return ordered(among, feedback.score_stems(weigher, stems, among), counts)


def ordered(numbers: Numbers, scores: Scores, counts: dict[str, int] | None = None) -> Scoring:
    """Rank ascending records by scores of 0 or more. Ties go by number."""
    order = best_first(scores)
    return Scoring(numbers[order], scores[order], counts or {})


def _count_matches(weigher: Weigher, lists: Iterable[Numbers]) -> NDArray[np.int16]:
    """Return for each record number how many of the lists have it."""
    matched = np.zeros(len(weigher.lengths), np.int16)
    for numbers in lists:
        matched[numbers] += 1
    return matched


def _score(
    weigher: Weigher, words: Sequence[tuple[int, str]], among: Numbers
) -> tuple[Scores, list[Matches]]:
    scores, damping = np.zeros(len(among), np.float32), weigher.damping(weigher.lengths.take(among))
    matches: dict[str, Matches] = {}
    for word, times in Counter(word for _, word in words).items():
        stem = stem_of(word)
        places, details = matches[word] = weigher.matches(stem, among)
        own = weigher.saturated(details, damping[places])
        own *= (
            weigher.importance(stem)
            * times
            * (_REPEATS_SATURATION + 1)
            / (_REPEATS_SATURATION + times)
        )
        (other_forms,) = (details & ending_bit(word, stem) == 0).nonzero()
        own[other_forms] *= 1 - weigher.parameters.share_of_form
        scores[places] += own
    pairs = dict.fromkeys(
        (word, next_word, to - at) for (at, word), (to, next_word) in pairwise(words)
    )
    for word, next_word, distance in pairs:
        first, second = matches[word], matches[next_word]
        in_first, in_second = overlap(first.places, second.places)
        are_near = may_follow(first.details[in_first], second.details[in_second], distance)
        places = first.places[in_first[are_near]]
        scores[places] += _pair_weight(weigher, word, next_word) / (1 + damping[places])
    return scores, list(matches.values())


def _pair_weight(weigher: Weigher, word: str, next_word: str) -> float:
    rarity = weigher.rarity(stem_of(word)) + weigher.rarity(stem_of(next_word))
    # Two characters of Chinese are more of a word than either is.
    is_word = not word.isascii() and is_unspaced(word) and is_unspaced(next_word)
    return rarity * (1 if is_word else weigher.parameters.neighbours_weight)


def _having(matches: list[Matches], parts: int, size: int) -> NDArray[np.int16]:
    """Return for each record how many of the words it has in any of these parts."""
    counts = np.zeros(size, np.int16)
    for places, details in matches:
        counts[places] += details & parts != 0
    return counts
