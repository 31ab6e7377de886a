"""Weighing the ways to respell a line.

A way is weighed by the records that have it as a title, a name or a phrase, against the doubt that
`slips` gives its words. One that falls just short is offered, and not made.
"""

from itertools import pairwise
from math import inf, prod
from typing import NamedTuple, TypeAlias

from pyroaring import BitMap

from store.catalog import Catalog
from store.finding.authorship import cited
from store.finding.chance import is_by_chance, is_mostly_a_name, with_name, with_phrase
from store.finding.grammar import with_text
from store.finding.matching import RequestMatcher
from store.finding.remarks import Suggestion
from store.finding.senses import SenseKind
from store.finding.sentences import FUNCTION_WORDS
from store.finding.slips import Respelling, is_usual, times_written
from store.finding.spellings import is_a_numeral
from store.finding.vocabulary import is_real_word, is_well_known
from store.ranking.criteria import Phrase, Word
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS

# Once a spelling is believed, those that cost this much more are not weighed.
_FAR_COSTLIER = 3
# With no other word to bear it out, a word must be so long for each step that it is changed by.
# Otherwise it may be a slip for anything: fortnite, fortunate.
_SHORTEST_BY_STEPS = {1: 3, 2: 9, 3: 12}
# A word that is not well known is a stranger if one record has it, or fewer than one in so many.
_RECORDS_TO_A_STRANGER = 25_000
# So many records must have a phrase for it to take the place of a real word.
_WELL_HELD = 10
# A record with the name weighs 1. A title weighs so many times more for each word after its first.
_TITLE_WEIGHT = 4
_JUST_SHORT = 0.5
_FAR_ABOVE_CHANCE = 2
# So short a word is one letter from many others.
_LONGEST_ABBREVIATION = 3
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
        """Whether it falls just short. Beside other words, it needs a record for each slip."""
        is_borne_out = all(self.held >= own.slips for _, own in self.changes)
        return self.odds >= _JUST_SHORT and (is_borne_out or len(self.matcher.words) == 1)

    @property
    def offer(self) -> str:
        return Suggestion("Did you mean:", self.matcher.request.line)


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
    telling = set(typed.words) - COMMON_WORDS
    is_title = matcher.titles and not any(_is_stranger(catalog, matcher, own) for own in respelled)
    if is_title and len(matcher.words) > 2:  # such a title needs no more to speak for it
        held, weight = 0, 0.0
    else:
        held, weight = _as_words(catalog, typed, matcher, respelled)
    if is_title:
        weight += _TITLE_WEIGHT ** (len(matcher.words) - 1) + max(matcher.titles.values()) / 4
        held = max(held, len(matcher.titles))
        odds = weight / 2 ** sum(change.doubt_in_a_title for change in respelled)
    elif any(change.typed.isdigit() or change.word in telling for change in respelled):
        held, odds = 0, 0  # neither a number is mended, nor LIFE LIKE into LIFE LIFE
    else:
        odds = weight / 2 ** sum(change.doubt for change in respelled)
    if odds > _JUST_SHORT and any(_is_doubtful(catalog, matcher, own, held) for own in respelled):
        odds = _JUST_SHORT
    for change in filter(_may_be_an_abbreviation, respelled):
        odds = min(odds, _most_odds_against_an_abbreviation(catalog, matcher, change.word))
    return Guess(matcher, changes, held, odds)


def _may_be_an_abbreviation(change: Respelling) -> bool:
    """Letters that are only out of turn, as in TEH, are a slip all the same."""
    is_out_of_turn = sorted(change.typed) == sorted(change.word)
    return len(change.typed) <= _LONGEST_ABBREVIATION and not is_out_of_turn


def _most_odds_against_an_abbreviation(
    catalog: Catalog, matcher: RequestMatcher, word: str
) -> float:
    """Limit the odds of a word in its place: `tx law` may be `tax law`, but is not `at law`."""
    words, members = matcher.words, matcher.members
    is_small = len(word) < _LONGEST_ABBREVIATION or word in COMMON_WORDS
    if len(words) > 2:
        is_borne_out = not is_small or matcher.titles or with_phrase(catalog, words, members)
        return inf if is_borne_out else 0
    if matcher.very_titles:
        return inf
    if is_small:
        return 0
    if len(matcher.concepts) == 1 or with_name(catalog, words, members):
        return inf
    return _JUST_SHORT if is_well_known(word) else 0


def _as_words(
    catalog: Catalog, typed: RequestMatcher, matcher: RequestMatcher, respelled: list[Respelling]
) -> tuple[int, float]:
    """Count the records that have a respelled line as a name or a phrase, and weigh them all."""
    held, weight = _together(catalog, matcher, respelled)
    if len(matcher.concepts) < len(typed.concepts):  # it makes an everyday phrase, or a heading
        found = len(matcher.members)
        held, weight = held or found, max(weight, min(found, _MOST_FOR_MERE_WORDS))
    if weight < _MOST_FOR_MERE_WORDS and all(change.is_of_odd_word for change in respelled):
        weight = max(weight, _as_mere_words(catalog, matcher, respelled))
    return held, weight


def _is_doubtful(catalog: Catalog, matcher: RequestMatcher, change: Respelling, held: int) -> bool:
    """Return whether a change may only be offered, however much its records weigh."""
    if is_a_numeral(change.typed):
        return True  # volume 5 is no slip for volume 1
    if not held and _ends_a_name(catalog, matcher, change):
        return True
    if len(matcher.words) == 1 or not held:
        is_stranger = not (matcher.very_titles or _is_familiar(catalog, matcher, change.word))
        steps = change.slips + (change.typed[0] != change.word[0]) + is_stranger
        return len(change.typed) < _SHORTEST_BY_STEPS.get(steps, inf)
    if matcher.request.is_a_need and not change.is_of_odd_word:
        return True  # one who is buying a horse is not buying a house
    if change.is_unlikely and len(matcher.words) == 2 and is_usual(catalog, change.typed):
        return True  # funny cats are no funny cars
    if max(matcher.titles.values(), default=0) > 1:  # not just a title that is misquoted
        return False
    if change.is_unlikely and change.typed in FUNCTION_WORDS:
        return True  # `it starts with us` is not about start-ups
    # Screen printing is not screen painting.
    if change.is_unlikely and (held < _WELL_HELD or change.slips > 1):
        return not (Word(change.word, Where.PERSON).find(catalog) & matcher.members)
    return held < change.slips


def _ends_a_name(catalog: Catalog, matcher: RequestMatcher, change: Respelling) -> bool:
    """Return whether a line is as `eric carle`, which no record with Eric and Care bears out."""
    first, *rest = matcher.words
    if rest != [change.word] or not is_mostly_a_name(catalog, first):
        return False
    return not cited(catalog, matcher.words, matcher.members, fewest_names=1)


def _is_familiar(catalog: Catalog, matcher: RequestMatcher, word: str) -> bool:
    """Return whether a word is well known, is often written here, or is of a book that is cited."""
    often = max(catalog.info.size // _RECORDS_TO_A_STRANGER, 2)
    if is_well_known(word) or times_written(catalog, word) >= often:
        return True
    return bool(cited(catalog, matcher.words, matcher.members, fewest_names=1))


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
    having = matcher.members
    if not matcher.has_sense(SenseKind.SUBJECT, SenseKind.FORM):
        having = having.intersection(*(Phrase(own.word).likely(catalog) for own in respelled))
    weight: float = min(len(having), _MOST_FOR_MERE_WORDS)
    if len(respelled) == len(matcher.words):  # nothing that was typed bears the guess out
        weight /= len(respelled)
    is_a_name = any(is_mostly_a_name(catalog, own.word) for own in respelled)
    if is_a_name and _may_meet_by_chance(catalog, matcher.words, len(having)):
        return weight / _MOST_FOR_MERE_WORDS
    if cited(catalog, matcher.words, having, fewest_names=1):
        return weight
    for word in (own.word for own in respelled):
        is_an_author = len(matcher.words) == 1 and having & Word(word, Where.PERSON).find(catalog)
        if not (is_real_word(word) or is_an_author):
            weight /= _MOST_FOR_MERE_WORDS
    return weight / _MOST_FOR_MERE_WORDS if weight and is_by_chance(catalog, matcher) else weight


def _may_meet_by_chance(catalog: Catalog, words: list[str], found: int) -> bool:
    """Return whether words are so usual that some record would have them all, as Kane and West."""
    size = catalog.info.size
    shares = [len(catalog.found_by(Word(word))) / size for word in set(words) - COMMON_WORDS]
    return len(shares) > 1 and _FAR_ABOVE_CHANCE * size * prod(shares) > found


def _is_stranger(catalog: Catalog, matcher: RequestMatcher, change: Respelling) -> bool:
    """Return whether a title would put a rarer, odd word for a real one. Its author's name may."""
    typed, word = change.typed, change.word
    if is_real_word(word) or not is_real_word(typed):
        return False
    is_author = Word(word, Where.PERSON).find(catalog) & BitMap(matcher.titles)
    return not is_author and times_written(catalog, word) < times_written(catalog, typed)
