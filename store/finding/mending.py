"""Mending a line's slips from the catalogue's own words, by what the whole line then finds."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple, TypeAlias

from anyascii import anyascii
from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.authorship import cited
from store.finding.chance import is_by_chance, with_name, with_phrase, within
from store.finding.concepts import Concept
from store.finding.grammar import with_one_word, with_text
from store.finding.guesses import Changes, best_guesses, cost_of, with_changes
from store.finding.matching import RequestMatcher
from store.finding.naming import with_surnames_respaced
from store.finding.remarks import Suggestion
from store.finding.senses import NAMING_SENSES, SenseKind
from store.finding.slips import Respelling, is_far_rarer, respellings, times_written
from store.finding.vocabulary import is_real_word
from store.folding import fold
from store.ranking.criteria import Word
from store.search.query import Key
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, is_unspaced
from store.words.spelling import MOST_RESPELLED

# A longer request is a question, in which no slip can be told from the words around it.
_LONGEST_TITLE = 16
_MOST_KEPT, _MOST_WEIGHED = 200, 20
_SHORTEST_GUESSED, _SHORTEST_PART, _LONGEST_PARTED = 5, 3, 24
_ALPHABETS = re.compile("[\u0370-\u04ff]+")  # Greek and Cyrillic
# A line that finds more records than this, or more words, or so many that have it as a name or
# a phrase, is taken as it is. Another is offered only if it is so many times as well held.
_MOST_FOUND, _LONGEST_DOUBTED, _WELL_HELD, _FAR_BETTER = 100, 6, 10, 3
_COSTLIEST_DOUBTED, _MOSTLY_BY_STEM = 6, 20

_Suspects: TypeAlias = dict[tuple[int, str], AbstractBitMap]
"""The records that each word allows as it was typed, by the place of its term and the word."""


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
    for request in with_surnames_respaced(catalog, matcher.request):
        if (renamed := RequestMatcher(catalog, request, matcher.reach)).members:
            return Mending(renamed)
    suspects = _suspects(catalog, matcher)
    # As a rule there is one slip in each word that no record has. Doubting more takes longer.
    if not all(suspects.values()):
        ways = _fitting(catalog, matcher, suspects, is_quick=True)
        guesses = best_guesses(catalog, matcher, ways)
        if guesses and guesses[0].odds >= 1 and _is_a_title_or_heading(catalog, guesses[0].matcher):
            return Mending(guesses[0].matcher)
    parted = _parted(catalog, matcher, suspects)
    if parted and _is_a_title_or_heading(catalog, parted):
        return Mending(parted)
    one_by_one = tuple(islice(_of_odd_words(catalog, suspects), MOST_RESPELLED))
    ways = [one_by_one, *_fitting(catalog, matcher, suspects)]
    guesses = best_guesses(catalog, matcher, ways)
    if believed := [guess for guess in guesses if guess.odds >= 1]:
        return Mending(believed[0].matcher)
    if respaced := parted or _joined(catalog, matcher):
        return Mending(respaced)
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
        return Mending(_parted(catalog, matcher, _suspects(catalog, matcher)) or matcher)
    if matcher.titles or matcher.is_one_subject:
        return Mending(matcher)
    # A word may owe nearly all its records to its stem, as RECIPIES does to Recipients.
    if len(words) == 1 and _MOSTLY_BY_STEM * times_written(catalog, words[0]) > len(members):
        return Mending(matcher)
    if len(set(words) - COMMON_WORDS) > 2 and cited(catalog, words, members):
        return Mending(matcher)
    named = with_name(catalog, words, members)
    own = len(named or with_phrase(catalog, words, members))
    if own >= _WELL_HELD:
        return Mending(matcher)
    fitting = _fitting(catalog, matcher, _suspects(catalog, matcher))
    ways = [way for way in fitting if cost_of(way) <= _COSTLIEST_DOUBTED]
    for guess in best_guesses(catalog, matcher, ways):
        other = guess.matcher
        if len(words) == 1 and guess.odds >= 1 and _sounds_like_english(guess.changes):
            return Mending(other)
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


def _sounds_like_english(changes: Changes) -> bool:
    return all(
        own.is_of_odd_word and own.doubt <= 0 and is_real_word(own.word) for _, own in changes
    )


def _is_a_title_or_heading(catalog: Catalog, matcher: RequestMatcher) -> bool:
    return bool(matcher.titles or with_name(catalog, matcher.words, matcher.members))


def _suspects(catalog: Catalog, matcher: RequestMatcher) -> _Suspects:
    """Return the words that may be slips. One that is an everyday word or a reference is not."""
    kinds = SenseKind.SUBJECT, SenseKind.FORM, *NAMING_SENSES
    sure = {
        term
        for concept in matcher.concepts
        if concept.is_filler or (concept.senses_of(*kinds) and not _is_filed(matcher, concept))
        for term in concept.terms
    }
    return {
        (place, word): _as_typed(catalog, matcher, place, word)
        for place, term in enumerate(matcher.request.wanted)
        for word in term.words
        if not (term in sure or term.is_quoted or term.is_beginning or is_unspaced(word))
    }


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
    for place in range(len(matcher.request.wanted)):
        term = matcher.request.wanted[place]
        word = " ".join(term.words)
        if term.is_quoted or term.is_beginning or not _ALPHABETS.fullmatch(word):
            continue
        if not matcher.having([own for own in matcher.concepts if term in own.terms]):
            text = anyascii(term.text).replace("'", "").lower()
            if Word(fold(text)).find(catalog):
                request = with_text(matcher.request, term, text)
                matcher = RequestMatcher(catalog, request, matcher.reach)
    return matcher


def _parted(
    catalog: Catalog, matcher: RequestMatcher, suspects: _Suspects
) -> RequestMatcher | None:
    """Put back a blank that was left out, if records have the two words as a phrase or a name."""
    unknown = [suspect for suspect, records in suspects.items() if not records]
    for place, word in unknown[:MOST_RESPELLED]:
        term = matcher.request.wanted[place]
        if term.words != [word] or len(word) > _LONGEST_PARTED:
            continue
        for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
            words = [word[:cut], word[cut:]]
            if (first := Word(words[0]).find(catalog)) and first & Word(words[1]).find(catalog):
                request = with_text(matcher.request, term, " ".join(words).lower())
                parted = RequestMatcher(catalog, request, matcher.reach)
                among = parted.members
                if with_phrase(catalog, words, among) or with_name(catalog, words, among):
                    return parted
    return None


def _joined(catalog: Catalog, matcher: RequestMatcher) -> RequestMatcher | None:
    """Take out a blank, if that gives a word of some subject, as it does in `kick boxing`."""
    for first, second in islice(pairwise(matcher.request.wanted), _LONGEST_DOUBTED):
        words = first.words + second.words
        word, are_plain = "".join(words), first.is_plain and second.is_plain
        if not (are_plain and word.isalpha() and COMMON_WORDS.isdisjoint(words)):
            continue
        if not catalog.found_by(Key("SU", f"{word} ")):
            continue
        request = with_one_word(matcher.request, first, second)
        if request and (joined := RequestMatcher(catalog, request, matcher.reach)).members:
            return joined
    return None


def _of_odd_words(catalog: Catalog, suspects: _Suspects) -> Iterator[tuple[int, Respelling]]:
    """Yield the likeliest respelling of each word that hardly any record has, taken by itself."""
    for (place, word), own in suspects.items():
        if len(word) < _SHORTEST_GUESSED or not word.isalpha():
            continue
        if len(own) >= _WELL_HELD or is_real_word(word):
            continue
        odds = {
            change: len(records) / 4**change.doubt
            for change, records in respellings(catalog, word, Where.ANYWHERE, catalog.everything())
            if change.doubt <= 0 and (not own or is_far_rarer(catalog, word, change.word))
        }
        if odds:
            yield place, max(odds, key=odds.__getitem__)


def _fitting(
    catalog: Catalog, matcher: RequestMatcher, suspects: _Suspects, *, is_quick: bool = False
) -> list[Changes]:
    """Return the least doubtful ways to respell some words so that a record has the whole line.

    If it `is_quick`, only the words that no record has are doubted, and each of just one slip.
    """
    if len(matcher.words) > _LONGEST_TITLE:
        return []
    wanted = matcher.request.wanted
    unsure = {wanted[place] for place, _ in suspects}
    sure = [own for own in matcher.concepts if unsure.isdisjoint(own.terms) and own.query()]
    ways: dict[Changes, AbstractBitMap] = {
        (): matcher.having(sure) if sure else matcher.among_allowed(catalog.everything())
    }
    # Real words come last, since most ways have ended by then.
    for place, word in sorted(suspects, key=lambda own: (is_real_word(own[1]), len(suspects[own]))):
        typed = suspects[place, word]
        further = {changes: records & typed for changes, records in ways.items()}
        open_ways = {changes: ways[changes] for changes in ways if _has_room(changes, word)}
        if open_ways and not (is_quick and typed):
            possible = BitMap().union(*open_ways.values())
            where, most_slips = wanted[place].where, 1 if is_quick else 2
            for change, having in respellings(catalog, word, where, possible, most_slips):
                for changes, records in open_ways.items():
                    if not (change.is_unlikely and _changes_a_real_word(changes)):
                        further[(*changes, (place, change))] = records & having
        fitting = (changes for changes, records in further.items() if records)
        best = sorted(fitting, key=lambda changes: (cost_of(changes), -len(further[changes])))
        ways = {changes: further[changes] for changes in best[:_MOST_KEPT]}
    return list(ways)[:_MOST_WEIGHED]


def _changes_a_real_word(changes: Changes) -> bool:
    return any(is_real_word(change.typed) for _, change in changes)


def _has_room(changes: Changes, word: str) -> bool:
    """Return whether this word may change too. After an unlikely change, no real word may."""
    if is_real_word(word) and any(change.is_unlikely for _, change in changes):
        return False
    return len(changes) < MOST_RESPELLED
