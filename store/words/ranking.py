"""The best records first.

The score is BM25 over stems, with more for a word in the very form that was typed, in a title,
or beside its neighbour in the request. The best few records then suggest further words, which
reorder the first few hundred. Records that have every word go before all others.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from store.catalog import Catalog
from store.describing.books import as_book
from store.indexes.runs import DETAIL_BITS, EMPTY_ARRAY, IntArray
from store.record import Record
from store.words import references
from store.words.references import PLACE_BITS
from store.words.stemming import differ_only_in_number, stem
from store.words.terms import Range, terms_of
from store.words.tokens import COMMON_WORDS, is_unspaced, words_of

Scores: TypeAlias = NDArray[np.float64]

MOST_WORDS = 500

# These were chosen once for all collections. Values near them score about the same.
_SATURATION = 1.8
_LENGTH_EFFECT = 0.7
_RANGE_WEIGHTS = np.array([{Range.TITLE: 2, Range.MAJOR: 1.5}.get(Range(n), 1) for n in Range])
_SHARE_OF_FORM = 0.3
_NEIGHBOURS_WEIGHT = 0.2
_AUTHOR_WEIGHT = 0.7
_REPEATS_SATURATION = 8
_FEEDBACK_RECORDS = 5
_FEEDBACK_CANDIDATES = 15
_FEEDBACK_WORDS = 12
_FEEDBACK_WEIGHT = 1.0
_REORDERED = 300
_LIKENESS_CANDIDATES = 60
_LIKENESS_WORDS = 25

# Words that make a question or a sentence, and say nothing of its subject.
_EMPTY_WORDS = COMMON_WORDS | set(
    """ABOUT ABOVE AFTER AGAIN ALL ALSO AM AN ANY ARE BE BECAUSE BEEN BEFORE BEING BETWEEN BOTH BUT
    CAN COULD DID DO DOES DOING DONE EACH ELSE ETC EVEN EVER FEW FIND HAD HAS HAVE HAVING HE HER
    HERE HIM HIS HOW HOWEVER I IF INTO IS IT ITS ITSELF JUST MADE MAKE MANY MAY ME MIGHT MORE MOST
    MUCH MUST MY NO NOR NOT NOW OFF OFTEN ONLY OR OTHER OTHERS OUR OUT OVER OWN PLEASE SAME SHALL
    SHE SHOULD SO SOME SUCH THAN THAT THEIR THEM THEN THERE THESE THEY THIS THOSE THROUGH THUS TOO
    UNDER UNTIL UP UPON US USE USED USING VERY WAS WE WERE WHAT WHEN WHERE WHETHER WHICH WHILE WHO
    WHOM WHOSE WHY WILL WITHIN WITHOUT WOULD YET YOU YOUR""".split()  # noqa: SIM905
)


class Scoring(NamedTuple):
    documents: IntArray
    """Every record that has any of the words, best first."""
    counts: dict[str, int]
    """The words that were used, each with the number of records that have it."""
    postings: list[IntArray]


class _Evidence(NamedTuple):
    """What one word says: the records that have it, and a score for each."""

    documents: IntArray
    scores: Scores


def significant_words(text: str) -> list[str]:
    """Return the words that say something of the subject.

    IT or WHO count only if there are no better.
    """
    words = words_of(text)
    kept = [word for word in words if word not in _EMPTY_WORDS]
    return kept or [word for word in words if word not in COMMON_WORDS]


def score_words(catalog: Catalog, text: str) -> Scoring:
    words = significant_words(text)[:MOST_WORDS]
    scorer = _Scorer(catalog)
    size = scorer.size
    scores, matched = np.zeros(size), np.zeros(size, np.int16)
    counts, repeats = {}, Counter(words)
    for word, times in repeats.items():
        weight = times * (_REPEATS_SATURATION + 1) / (_REPEATS_SATURATION + times)
        by_stem, by_form, by_author = scorer.stem(word), scorer.form(word), scorer.author(word)
        scores[by_stem.documents] += weight * (1 - _SHARE_OF_FORM) * by_stem.scores
        scores[by_form.documents] += weight * _SHARE_OF_FORM * by_form.scores
        scores[by_author.documents] += weight * _AUTHOR_WEIGHT * by_author.scores
        others = by_author.documents[~references.are_among(by_author.documents, by_stem.documents)]
        matched[np.append(by_stem.documents, others)] += 1
        counts[word] = len(by_stem.documents) + len(others)
    for one, other in dict.fromkeys(pairwise(words)):
        together = scorer.neighbours(one, other)
        # Two characters of Chinese are more of a word than either is.
        weight = 1 if is_unspaced(one) and is_unspaced(other) else _NEIGHBOURS_WEIGHT
        scores[together.documents] += weight * together.scores
    has_all = matched == len(repeats)
    documents = _best_first(scores, has_all)
    first = np.sort(documents[:_REORDERED])
    if len(first) > _FEEDBACK_RECORDS:
        best = documents[:_FEEDBACK_RECORDS].tolist()
        trust = {number: (scores[number] / scores[best].max()) ** 2 for number in best}
        further = scorer.telling_words(trust, _FEEDBACK_CANDIDATES, _FEEDBACK_WORDS)
        if (likeness := scorer.sum_among(further, first)).any():
            scores[first] += _FEEDBACK_WEIGHT * scores[documents].max() * likeness / likeness.max()
            documents[:_REORDERED] = first[np.lexsort((-scores[first], ~has_all[first]))]
    return Scoring(documents, counts, [scorer.postings(word) for word in repeats])


def like(catalog: Catalog, number: int) -> Scoring:
    """Return the records that share this one's most telling words; not the record itself."""
    scorer = _Scorer(catalog)
    words = scorer.telling_words({number: 1}, _LIKENESS_CANDIDATES, _LIKENESS_WORDS)
    scores = scorer.sum_of(words)
    scores[number : number + 1] = 0
    counts = {word: len(scorer.stem(word).documents) for word in words}
    documents = _best_first(scores, np.zeros(len(scores), np.bool_))
    return Scoring(documents, counts, [scorer.postings(word) for word in words])


def _best_first(scores: Scores, is_favoured: NDArray[np.bool_]) -> IntArray:
    """Return the records by falling score, and then by number.

    It is one sort of integers, for speed.
    """
    documents = np.flatnonzero(scores > 0)
    own = scores[documents]
    levels = (own / own.max(initial=1e-9) * 2**29).astype(np.int64)
    keys = -(levels + is_favoured[documents] * 2**30) << DETAIL_BITS | documents
    ordered: IntArray = np.sort(keys) & (1 << DETAIL_BITS) - 1
    return ordered


class _Scorer:
    """Looks each stem up once."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog, self._words = catalog, catalog.words
        self._lengths = catalog.words.lengths
        self._mean_length = max(catalog.words.total_length / max(catalog.info.size, 1), 1)
        self.size = len(self._lengths)
        self._forms: dict[str, dict[str, IntArray]] = {}
        self._postings: dict[str, IntArray] = {}
        self._spreads: dict[str, int] = {}
        self._evidence: dict[str, _Evidence] = {}

    def postings(self, word: str) -> IntArray:
        if (key := stem(word)) not in self._postings:
            self._forms[key] = self._words.forms(word)
            self._postings[key] = references.merged(self._forms[key].values())
        return self._postings[key]

    def stem(self, word: str) -> _Evidence:
        if (key := stem(word)) not in self._evidence:
            self._evidence[key] = self._weigh(self.postings(word))
        return self._evidence[key]

    def form(self, word: str) -> _Evidence:
        whole, forms = self.stem(word), self._forms[stem(word)]
        own = [postings for form, postings in forms.items() if differ_only_in_number(form, word)]
        return whole if len(own) == len(forms) else self._weigh(references.merged(own))

    def neighbours(self, one: str, other: str) -> _Evidence:
        return self._weigh(references.common(self.postings(one) + 1, self.postings(other)))

    def author(self, word: str) -> _Evidence:
        documents = self._words.author(word) if len(word) > 2 else EMPTY_ARRAY
        return _Evidence(documents, np.full(len(documents), self._rarity(len(documents))))

    def sum_of(self, weights: Mapping[str, float]) -> Scores:
        scores = np.zeros(self.size)
        for word, weight in weights.items():
            documents, own = self.stem(word)
            scores[documents] += weight * own
        return scores

    def sum_among(self, weights: Mapping[str, float], documents: IntArray) -> Scores:
        """Return what `sum_of` would for a few records only, without a pass over each word's
        postings.
        """
        scores, bounds = (
            np.zeros(len(documents)),
            np.stack([documents, documents + 1]) << DETAIL_BITS,
        )
        for word, weight in weights.items():
            postings = self.postings(word)
            starts, ends = postings.searchsorted(bounds)
            counts = ends - starts
            places = np.arange(counts.sum()) + np.repeat(ends - np.cumsum(counts), counts)
            scores[counts > 0] += weight * self._weigh(postings[places], self._spread(word)).scores
        return scores

    def _spread(self, word: str) -> int:
        """Return how many records have the word."""
        if (key := stem(word)) not in self._spreads:
            numbers = self.postings(word) >> DETAIL_BITS
            self._spreads[key] = int(np.count_nonzero(numbers[1:] != numbers[:-1])) + bool(
                len(numbers)
            )
        return self._spreads[key]

    def telling_words(self, trust: Mapping[int, float], most: int, kept: int) -> dict[str, float]:
        """Return the weights of these records' commonest words that are rare elsewhere."""
        weights: dict[str, float] = {}
        spellings: dict[str, str] = {}
        for number, record in self._catalog.records(trust):
            for word, weight in _weighted_words(record):
                word = spellings.setdefault(stem(word), word)
                share = trust[number] * weight / float(self._lengths[number])
                weights[word] = weights.get(word, 0) + share
        counts = {word: self._spread(word) for word in _greatest(weights, most)}
        # A word that only one record has cannot lead to another.
        telling = {word: weights[word] * self._rarity(n) for word, n in counts.items() if n > 1}
        return {word: telling[word] for word in _greatest(telling, kept)}

    def _weigh(self, postings: IntArray, spread: int = 0) -> _Evidence:
        if not len(postings):
            return _Evidence(EMPTY_ARRAY, np.zeros(0))
        numbers = postings >> DETAIL_BITS
        firsts = np.flatnonzero(np.append(True, numbers[1:] != numbers[:-1]))
        weights = _RANGE_WEIGHTS[references.range_of(postings >> PLACE_BITS)]
        documents, frequencies = numbers[firsts], np.add.reduceat(weights, firsts)
        slope = _SATURATION * _LENGTH_EFFECT / self._mean_length
        damping = _SATURATION * (1 - _LENGTH_EFFECT) + slope * self._lengths[documents]
        top = self._rarity(spread or len(documents)) * (_SATURATION + 1)
        return _Evidence(documents, top * frequencies / (frequencies + damping))

    def _rarity(self, documents: int) -> float:
        return math.log(1 + (self._catalog.info.size - documents + 0.5) / (documents + 0.5))


def _weighted_words(record: Record) -> Iterable[tuple[str, float]]:
    for term in terms_of(as_book(record)):
        for word in words_of(term.text):
            if word not in _EMPTY_WORDS and (len(word) > 2 or is_unspaced(word)):
                yield word, float(_RANGE_WEIGHTS[term.range])


def _greatest(weights: Mapping[str, float], count: int) -> list[str]:
    return sorted(weights, key=weights.__getitem__, reverse=True)[:count]
