"""The words of a text that a search matched, for any display to mark."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import pairwise
from operator import contains
from typing import Any, NamedTuple

from store.finding.grammar import PlainCriterion, PlainRequest
from store.finding.remarks import Addition
from store.finding.searching import SearchResults
from store.finding.senses import Heading
from store.finding.spellings import Beginning, other_numerals, query_for
from store.ranking.criteria import Phrase, Word
from store.ranking.requests import EMPTY_WORDS
from store.search.query import Key
from store.stem_index.keys import spelled_out, stem_of
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, without_elisions, word_spans, words_of

# The parts of a card in which words are sought, by their labels.
_SEARCHED = {
    "Title": Where.TITLE | Where.OTHER_TITLE,
    "Author": Where.AUTHOR,
    "By": Where.AUTHOR,
    "With": Where.AUTHOR,
    "Also": Where.AUTHOR | Where.OTHER_TITLE,
    "Series": Where.SERIES,
    "Subjects": Where.SUBJECT,
    "Summary": Where.TEXT,
    "Contents": Where.TEXT,
}
_PLACES_OF_KEYS = {"AU": Where.AUTHOR, "SU": Where.SUBJECT}
# A field can be megabytes long, and nobody looks for a mark so far into it.
_LONGEST_MARKED = 20_000
_HYPHEN = re.compile(r"-(?=\w)")


class _Sought(NamedTuple):
    stems: tuple[str, ...]
    """Those of one word, or of several side by side."""
    parts: frozenset[Where]
    """The parts of a card in which they count."""


class Marks:
    """What a search sought: its words as they were mended, and whatever it says that it added."""

    def __init__(self, results: SearchResults[Any]) -> None:
        self._beginnings: list[Beginning] = []
        self._by_first_stem: dict[str, set[_Sought]] = {}
        for criterion in _typed(results.request, results.is_nearest):
            self._add(criterion)
        for remark in results.remarks:
            for criterion in remark.criteria if isinstance(remark, Addition) else ():
                self._add(criterion)

    def spans(self, text: str, label: str = "Title") -> list[tuple[int, int]]:
        """Return where each match starts and ends, in order, in a text with this label on a card.

        A line of a list has the label Title or Author.
        """
        part = _SEARCHED.get(label)
        if not (text and part and (self._by_first_stem or self._beginnings)):
            return []
        places = word_spans(text[:_LONGEST_MARKED])
        words = [text[start:end] for start, end in places]
        runs = [(places[first][0], places[last][1]) for first, last in self._runs(words, part)]
        if self._beginnings:
            runs += [places[at] for at in self._begun(words, part)]
        if "-" in text:  # the index has post-war as postwar too
            for (start, middle), (after, end) in pairwise(places):
                if after == middle + 1 and _HYPHEN.match(text, middle):
                    joined = text[start:middle] + text[after:end]
                    runs += [(start, end) for _ in self._runs([joined], part)]
        return _merged(runs)

    def _runs(self, words: list[str], part: Where) -> Iterator[tuple[int, int]]:
        """Yield the places of the first and the last word of each match."""
        stems, by_first_stem = list(map(_stems_of_written, words)), self._by_first_stem
        for at, own in enumerate(stems):
            for stem in own:
                for sought, parts in by_first_stem.get(stem, ()):
                    following = stems[at : at + len(sought)]
                    is_whole = len(following) == len(sought)
                    if part in parts and is_whole and all(map(contains, following, sought)):
                        yield at, at + len(sought) - 1

    def _begun(self, words: list[str], part: Where) -> list[int]:
        """Return the places of the words that begin as one that is still being typed."""
        beginnings = tuple(own.text for own in self._beginnings if own.where & part)
        return [
            at
            for at, word in enumerate(words)
            for form in _folded_forms(word)
            if form.startswith(beginnings)
        ]

    def _add(self, criterion: PlainCriterion) -> None:
        match criterion:
            case Beginning():
                self._beginnings.append(criterion)
                self._seek(criterion.text, criterion.where)
            case Word(text, where) | Phrase(text, where):
                self._seek(text, where)
            case Heading(text):
                self._seek(text, Where.ANYWHERE)
                self._seek(text.partition(" -- ")[0], Where.SUBJECT)
            case Key(code, text) if code in _PLACES_OF_KEYS:
                self._seek(text, _PLACES_OF_KEYS[code])

    def _seek(self, text: str, where: Where) -> None:
        words = (word for start, end in word_spans(text) for word in words_of(text[start:end]))
        if stems := tuple(map(_stem, words)):
            self._by_first_stem.setdefault(stems[0], set()).add(_Sought(stems, _parts_in(where)))


def _typed(request: PlainRequest, is_question: bool) -> Iterator[PlainCriterion]:
    """Yield the criteria of the wanted words. THE and OF count only if there are no others."""
    terms = request.wanted
    takes_common = all(COMMON_WORDS.issuperset(term.words) for term in terms)
    for term in terms:
        if is_question and EMPTY_WORDS.issuperset(term.words):
            continue
        numerals = other_numerals(term) if len(terms) > 1 else ()
        for query in filter(None, [query_for(term, takes_common), *numerals]):
            yield from query.criteria()


@cache
def _parts_in(where: Where) -> frozenset[Where]:
    return frozenset(part for part in _SEARCHED.values() if part & where)


def _stem(folded: str) -> str:
    return stem_of(folded) or folded  # a common word has none


@lru_cache(maxsize=20_000)
def _stems_of_written(word: str) -> frozenset[str]:
    """Return each stem under which a word of a record is filed."""
    spellings = {word, without_elisions(word), spelled_out(word.encode(errors="replace")).decode()}
    return frozenset(_stem(folded) for spelling in spellings for folded in words_of(spelling))


@lru_cache(maxsize=20_000)
def _folded_forms(word: str) -> tuple[str, ...]:
    return (*words_of(word), *words_of(without_elisions(word)))


def _merged(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged
