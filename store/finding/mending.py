"""Mending a line's slips from the catalogue's own words, by what the whole line then finds."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, TypeAlias

from anyascii import anyascii
from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.chance import is_by_chance, with_name, with_phrase, within
from store.finding.concepts import Concept, SenseKind
from store.finding.grammar import with_text
from store.finding.guesses import Changes, best_guesses, cost_of, with_changes
from store.finding.matching import RequestMatcher
from store.finding.remarks import Suggestion
from store.finding.slips import Respelling, is_far_rarer, respellings, times_written
from store.finding.vocabulary import is_real_word
from store.folding import fold
from store.ranking.criteria import Word
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, is_unspaced
from store.words.spelling import MOST_RESPELLED

# A longer request is a question, in which no slip can be told from the words around it.
_LONGEST_TITLE = 16
_MOST_KEPT, _MOST_WEIGHED = 200, 40
_SHORTEST_GUESSED, _SHORTEST_PART, _LONGEST_PARTED = 5, 3, 24
_ALPHABETS = re.compile("[\u0370-\u04ff]+")  # Greek and Cyrillic
# A line that finds more records than this, or more words, or so many that have it as a name or
# a phrase, is taken as it is. Another is offered only if it is so many times as well held.
_MOST_FOUND, _LONGEST_DOUBTED, _WELL_HELD, _FAR_BETTER = 100, 6, 10, 3
_COSTLIEST_DOUBTED = 6

_Suspect: TypeAlias = tuple[int, str]
"""A word, after the place of its term among those that are wanted."""


class Mending(NamedTuple):
    matcher: RequestMatcher
    """The request to answer, which is the typed one unless another was surely meant."""
    offers: tuple[str, ...] = ()
    """The remark that names the other spelling, if that may have been meant."""


def mended(catalog: Catalog, matcher: RequestMatcher) -> Mending:
    """Mend a request that found nothing. If no spelling finds any, only odd words change."""
    matcher = _romanised(catalog, matcher)
    if matcher.members:
        return Mending(matcher)
    unknown = _unknown(catalog, matcher)
    parted = _parted(catalog, matcher, unknown)
    if parted and _is_a_title_or_heading(catalog, parted):
        return Mending(parted)
    # As a rule the slips are just the words that no record has. Doubting the others takes longer.
    if unknown and (guesses := best_guesses(catalog, matcher, _fitting(catalog, matcher, unknown))):
        best = guesses[0]
        if best.odds >= 1 and _is_a_title_or_heading(catalog, best.matcher):
            return Mending(best.matcher)
    one_by_one = tuple(islice(_of_odd_words(catalog, matcher), MOST_RESPELLED))
    ways = [one_by_one, *_fitting(catalog, matcher, _suspects(matcher))]
    guesses = best_guesses(catalog, matcher, ways)
    if believed := [guess for guess in guesses if guess.odds >= 1]:
        return Mending(believed[0].matcher)
    if parted:
        return Mending(parted)
    offers = tuple(guess.offer for guess in guesses if guess.is_worth_offering)
    changed = with_changes(catalog, matcher, one_by_one)
    return Mending(matcher if changed.members else changed, offers[:1])


def better_spelled(catalog: Catalog, matcher: RequestMatcher) -> Mending:
    """Weigh a request that finds a few records against a title or a name that is spelled like it.

    A name or a subject that is held stays, and the other is offered. Any other line gives way if it
    has odd words, is near a well-held author, finds its records by chance, or finds just the
    other's, as TONY finds Toni by its stem.
    """
    words, members = matcher.words, matcher.members
    if len(members) > _MOST_FOUND or len(words) > _LONGEST_DOUBTED or not matcher.is_plain:
        return Mending(matcher)
    if matcher.titles and len(words) == 1:  # a title is found whatever its blanks
        return Mending(_parted(catalog, matcher, _unknown(catalog, matcher)) or matcher)
    if matcher.titles or matcher.is_one_subject:
        return Mending(matcher)
    if len(words) == 1 and times_written(catalog, words[0]):
        return Mending(matcher)
    if _is_by_author_and_title(catalog, words, members):
        return Mending(matcher)
    named = with_name(catalog, words, members)
    own = len(named or with_phrase(catalog, words, members))
    if own >= _WELL_HELD:
        return Mending(matcher)
    fitting = _fitting(catalog, matcher, _suspects(matcher))
    ways = [way for way in fitting if cost_of(way) <= _COSTLIEST_DOUBTED]
    for guess in best_guesses(catalog, matcher, ways):
        other = guess.matcher
        if guess.odds < 1 or guess.held < _FAR_BETTER * own:
            continue
        if not _is_a_title_or_heading(catalog, other):
            continue
        people = (Word(change.word, Where.PERSON).find(catalog) for _, change in guess.changes)
        is_author = all(records & other.members for records in people)
        # Birds of Peru are no birds of prey.
        is_subject = len(words) > 1 and not is_author and within(catalog, matcher, Where.SUBJECT)
        is_a_slip = (
            all(change.is_of_odd_word for _, change in guess.changes)
            or other.members == members
            or (is_author and guess.held >= _WELL_HELD)
            or (guess.odds >= 2 and is_by_chance(catalog, matcher))
        )
        if is_a_slip and not (named or is_subject):
            as_typed = Suggestion("For the spelling that you typed:", f'"{matcher.request.line}"')
            return Mending(other, (as_typed,) if own else ())
        if guess.held >= _FAR_BETTER and other.members != members:
            return Mending(matcher, (guess.offer,))
    return Mending(matcher)


def _is_a_title_or_heading(catalog: Catalog, matcher: RequestMatcher) -> bool:
    return bool(matcher.titles or with_name(catalog, matcher.words, matcher.members))


def _is_by_author_and_title(catalog: Catalog, words: list[str], among: AbstractBitMap) -> bool:
    """Return whether a record has three or more words, each in its title or a person's name."""
    telling = [word for word in words if word not in COMMON_WORDS]
    having = (catalog.found_by(Word(word, Where.TITLE | Where.PERSON)) for word in telling)
    return len(telling) > 2 and bool(among.intersection(*having))


def _suspects(matcher: RequestMatcher) -> list[_Suspect]:
    """Return the words that may be slips. One that is an everyday word or a reference is not."""
    kinds = SenseKind.SUBJECT, SenseKind.FORM, SenseKind.THESAURUS, SenseKind.INITIALS
    sure = {
        term
        for concept in matcher.concepts
        if concept.is_filler or (concept.senses_of(*kinds) and not _is_filed(matcher, concept))
        for term in concept.terms
    }
    return [
        (place, word)
        for place, term in enumerate(matcher.request.wanted)
        for word in term.words
        if not (term in sure or term.is_quoted or term.is_beginning or is_unspaced(word))
    ]


def _unknown(catalog: Catalog, matcher: RequestMatcher) -> list[_Suspect]:
    return [own for own in _suspects(matcher) if not _as_typed(catalog, matcher, *own)]


def _is_filed(matcher: RequestMatcher, concept: Concept) -> bool:
    """Return whether a concept is one word that records have, which a slip may well give."""
    return len(concept.words) == 1 and bool(matcher.having([Concept(concept.terms)]))


def _as_typed(catalog: Catalog, matcher: RequestMatcher, place: int, word: str) -> AbstractBitMap:
    """Return the records that a word allows, with its other spellings and whatever it means."""
    term = matcher.request.wanted[place]
    if word in COMMON_WORDS:
        return catalog.everything()
    alone = [concept for concept in matcher.concepts if concept.terms == (term,)]
    found = matcher.having(alone or [Concept((term,))])
    return found if len(term.words) == 1 else found | Word(word, term.where).find(catalog)


def _romanised(catalog: Catalog, matcher: RequestMatcher) -> RequestMatcher:
    """Put Latin letters for a word that the records have only in those."""
    for place, word in _suspects(matcher):
        term = matcher.request.wanted[place]
        if _ALPHABETS.fullmatch(word) and term.words == [word] and not Word(word).find(catalog):
            text = anyascii(term.text).replace("'", "").lower()
            if Word(fold(text)).find(catalog):
                request = with_text(matcher.request, term, text)
                matcher = RequestMatcher(catalog, request, matcher.reach)
    return matcher


def _parted(
    catalog: Catalog, matcher: RequestMatcher, unknown: list[_Suspect]
) -> RequestMatcher | None:
    """Put back a blank that was left out, if records have the two words as a phrase or a name."""
    for place, word in unknown[:MOST_RESPELLED]:
        term = matcher.request.wanted[place]
        if term.words != [word] or len(word) > _LONGEST_PARTED:
            continue
        for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
            words = [word[:cut], word[cut:]]
            if Word(words[0]).find(catalog) & Word(words[1]).find(catalog):
                request = with_text(matcher.request, term, " ".join(words).lower())
                parted = RequestMatcher(catalog, request, matcher.reach)
                among = parted.members
                if with_phrase(catalog, words, among) or with_name(catalog, words, among):
                    return parted
    return None


def _of_odd_words(catalog: Catalog, matcher: RequestMatcher) -> Iterator[tuple[int, Respelling]]:
    """Yield the likeliest respelling of each word that hardly any record has, taken by itself."""
    for place, word in _suspects(matcher):
        if len(word) < _SHORTEST_GUESSED or not word.isalpha():
            continue
        own = len(_as_typed(catalog, matcher, place, word))
        if own >= _WELL_HELD or is_real_word(word):
            continue
        odds = {
            change: len(records) / 4**change.doubt
            for change, records in respellings(catalog, word, Where.ANYWHERE, catalog.everything())
            if change.doubt <= 0 and (not own or is_far_rarer(catalog, word, change.word))
        }
        if odds:
            yield place, max(odds, key=odds.__getitem__)


def _fitting(catalog: Catalog, matcher: RequestMatcher, doubted: list[_Suspect]) -> list[Changes]:
    """Return the least doubtful ways to respell some words so that a record has the whole line."""
    if len(matcher.words) > _LONGEST_TITLE:
        return []
    suspects, wanted = _suspects(matcher), matcher.request.wanted
    unsure = {wanted[place] for place, _ in suspects}
    sure = [own for own in matcher.concepts if unsure.isdisjoint(own.terms) and own.query()]
    ways: dict[Changes, AbstractBitMap] = {
        (): matcher.having(sure) if sure else matcher.among_allowed(catalog.everything())
    }
    typed = {suspect: _as_typed(catalog, matcher, *suspect) for suspect in suspects}
    for place, word in sorted(typed, key=lambda own: (own in doubted, len(typed[own]))):
        options: dict[Changes, AbstractBitMap] = {(): typed[place, word]}
        if ways and (place, word) in doubted:
            possible = BitMap().union(*ways.values())
            for change, records in respellings(catalog, word, wanted[place].where, possible):
                options[((place, change),)] = records
        further = {
            changes + option: records & having
            for changes, records in ways.items()
            for option, having in options.items()
            if len(changes + option) <= MOST_RESPELLED and records.intersect(having)
        }
        best = sorted(further, key=lambda changes: (cost_of(changes), -len(further[changes])))
        ways = {changes: further[changes] for changes in best[:_MOST_KEPT]}
    return list(ways)[:_MOST_WEIGHED]
