"""Weighing the ways to respell a line.

A way is weighed by the records that have it as a title, a name or a phrase, against the doubt that
`slips` gives its words. One that falls just short is offered, and not made.
"""

from itertools import pairwise
from typing import NamedTuple, TypeAlias

from pyroaring import BitMap

from store.catalog import Catalog
from store.finding.chance import is_by_chance, with_name, with_phrase
from store.finding.concepts import SenseKind
from store.finding.grammar import with_text
from store.finding.matching import RequestMatcher
from store.finding.remarks import DID_YOU_MEAN, Suggestion
from store.finding.slips import Respelling, times_written
from store.finding.vocabulary import is_real_word
from store.ranking.criteria import Phrase, Word
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS

# Once a spelling is believed, those that cost this much more are not weighed.
_FAR_COSTLIER = 3
# With no title or name to go by, a short word may be a slip for anything: ozempic, olympic.
_SHORTEST_BY_SLIPS = {1: 3, 2: 8}
# A record with the name weighs 1. A title weighs so many times more for each word after its first.
_TITLE_WEIGHT = 4
_JUST_SHORT = 0.5
# Records that merely have all the words never weigh more than this.
_MOST_FOR_MERE_WORDS = 4

Changes: TypeAlias = tuple[tuple[int, Respelling], ...]
"""Respellings, each after the place of its term among those that are wanted."""


class Guess(NamedTuple):
    matcher: RequestMatcher
    changes: Changes
    held: int
    """How many records have it as a title, a name or a phrase."""
    odds: float
    """The weight of its records, halved for each step of doubt. From 1 up it is believed."""

    @property
    def is_worth_offering(self) -> bool:
        """Whether it falls just short, and has a record for each slip in a word."""
        return self.odds >= _JUST_SHORT and all(self.held >= own.slips for _, own in self.changes)

    @property
    def offer(self) -> str:
        return Suggestion(DID_YOU_MEAN, self.matcher.request.line)


def cost_of(changes: Changes) -> int:
    return sum(change.doubt_in_a_title + 2 for _, change in changes)


def with_changes(catalog: Catalog, matcher: RequestMatcher, changes: Changes) -> RequestMatcher:
    request = matcher.request
    for place, change in changes:
        term = request.wanted[place]
        words = [change.word if word == change.typed else word for word in term.words]
        text = "-".join(words).lower() + term.text[len(term.text.rstrip(",.;:?!")) :]
        request = with_text(request, term, text)
    return RequestMatcher(catalog, request, matcher.reach) if changes else matcher


def best_guesses(catalog: Catalog, matcher: RequestMatcher, ways: list[Changes]) -> list[Guess]:
    """Return the best first: what is held before mere words, and each change halves the odds."""
    guesses = list[Guess]()
    for changes in sorted(dict.fromkeys(filter(None, ways)), key=cost_of):
        believed = [guess for guess in guesses if guess.held and guess.odds >= 1]
        if believed and cost_of(changes) >= cost_of(believed[0].changes) + _FAR_COSTLIER:
            break
        guesses.append(_weighed(catalog, matcher, changes))
    return sorted(guesses, key=lambda own: (not own.held, -own.odds / 2 ** len(own.changes)))


def _weighed(catalog: Catalog, typed: RequestMatcher, changes: Changes) -> Guess:
    matcher = with_changes(catalog, typed, changes)
    respelled, members = [change for _, change in changes], matcher.members
    is_odd = all(change.is_of_odd_word for change in respelled)
    if not members or not (is_odd or len(typed.words) > 1):
        return Guess(matcher, changes, 0, 0)
    held, weight = _together(catalog, matcher, respelled)
    if len(matcher.concepts) < len(typed.concepts):  # it makes an everyday phrase, or a heading
        held, weight = held or len(members), max(weight, min(len(members), _MOST_FOR_MERE_WORDS))
    if is_odd:
        weight = max(weight, _as_mere_words(catalog, matcher, respelled))
    odds = weight / 2 ** sum(change.doubt for change in respelled)
    if any(0 < held < own.slips for own in respelled):
        odds = min(odds, _JUST_SHORT)
    if any(change.typed.isdigit() for change in respelled):
        held, odds = 0, 0
    if matcher.titles and not any(_is_stranger(catalog, matcher, own) for own in respelled):
        doubt = sum(change.doubt_in_a_title for change in respelled)
        weight += _TITLE_WEIGHT ** (len(matcher.words) - 1) + max(matcher.titles.values()) / 4
        held, odds = max(held, len(matcher.titles)), weight / 2**doubt
    if typed.request.is_a_need and not any(own.is_of_odd_word for own in respelled):
        odds = min(odds, _JUST_SHORT)  # one who is buying a horse is not buying a house
    return Guess(matcher, changes, held, odds)


def _together(
    catalog: Catalog, matcher: RequestMatcher, respelled: list[Respelling]
) -> tuple[int, float]:
    """Count and weigh the records in which each new word makes a name or a phrase with the next."""
    words, members = matcher.words, matcher.members
    places = [at for at, word in enumerate(words) if word not in COMMON_WORDS]
    pairs = [words[first : last + 1] for first, last in pairwise(places)]
    named = joined = members
    for change in respelled:
        own = [pair for pair in pairs if change.word in (pair[0], pair[-1])]
        named = BitMap().union(*(with_name(catalog, pair, named) for pair in own))
        joined = named.union(*(with_phrase(catalog, pair, joined) for pair in own))
    weight = len(named) + len(joined - named) / 2
    return len(joined), weight * 2 if len(places) > 2 else weight


def _as_mere_words(catalog: Catalog, matcher: RequestMatcher, respelled: list[Respelling]) -> float:
    """Weigh the records that have the new words. An odd word, or a chance match, says less."""
    if any(len(own.typed) < _SHORTEST_BY_SLIPS[own.slips] for own in respelled):
        return 0
    having = matcher.members
    if not matcher.has_sense(SenseKind.SUBJECT, SenseKind.FORM):
        having = having.intersection(*(Phrase(own.word).likely(catalog) for own in respelled))
    weight: float = min(len(having), _MOST_FOR_MERE_WORDS)
    if len(respelled) == len(matcher.words):  # nothing that was typed bears the guess out
        weight /= len(respelled)
    for word in (own.word for own in respelled):
        if not (is_real_word(word) or having & Word(word, Where.PERSON).find(catalog)):
            weight /= _MOST_FOR_MERE_WORDS
    return weight / _MOST_FOR_MERE_WORDS if weight and is_by_chance(catalog, matcher) else weight


def _is_stranger(catalog: Catalog, matcher: RequestMatcher, change: Respelling) -> bool:
    """Return whether a title would put a rarer, odd word for a real one. Its author's name may."""
    typed, word = change.typed, change.word
    if word in COMMON_WORDS or is_real_word(word) or not is_real_word(typed):
        return False
    is_author = Word(word, Where.PERSON).find(catalog) & BitMap(matcher.titles)
    return not is_author and times_written(catalog, word) < times_written(catalog, typed)
