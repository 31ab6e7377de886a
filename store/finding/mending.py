"""Mending a misspelt word from the catalogue's own words, with the help of the words around it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from anyascii import anyascii
from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.concepts import Concept, SenseKind
from store.finding.grammar import TypedTerm, with_text
from store.finding.matching import RequestMatcher, records_for
from store.finding.spellings import query_for
from store.finding.vocabulary import is_real_word
from store.folding import fold
from store.ranking.criteria import Phrase, Word
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, is_unspaced
from store.words.spelling import MOST_RESPELLED, slips_allowed, spelled_like

# A longer request is a question, in which no slip can be told from the words around it.
_LONGEST_TITLE = 16
# Of a word's respellings, those that most records have are tried; among equals, by the alphabet.
_MOST_TRIED = 25
_SHORTEST_GUESSED = 5
# With no other word to go by, a shorter one with two slips may be anything: ozempic, olympic.
_SHORTEST_WITH_TWO_SLIPS = 8
_ALPHABETS = re.compile("[\u0370-\u04ff]+")  # Greek and Cyrillic
# A slip can make a real word, or one that a cataloger made too. So a word that the catalogue has
# is changed if at most so many records have it, and its respelling is so many times as common.
_MOST_WITH_A_SLIP, _FAR_RARER = 10, 20
# It is also changed if that gives a title, or a phrase that so many records have: harry poter.
_FEWEST_WITH_A_PHRASE = 5
_MOST_READ = 50


class _Suspect(NamedTuple):
    place: int
    """The place of its term among those that are wanted."""
    word: str


def mended(catalog: Catalog, matcher: RequestMatcher) -> RequestMatcher:
    """Return a request that found nothing with its slips mended, or else as it is."""
    unknown = [
        suspect
        for suspect in _suspects(matcher)
        if not _is_known(catalog, matcher.request.wanted[suspect.place], suspect.word)
    ]
    for at, suspect in enumerate(unknown[:MOST_RESPELLED]):
        unsure = {later.place for later in unknown[at:]}
        matcher = _with_known_word(catalog, matcher, suspect, unsure)
    if matcher.members or len(matcher.words) > _LONGEST_TITLE:
        return matcher
    respelled = {suspect.place for suspect in unknown}
    others = [suspect for suspect in _suspects(matcher) if suspect.place not in respelled]
    changes = list(_with_real_words_changed(catalog, matcher, others))
    return _best(catalog, changes or list(_with_two_changed(catalog, matcher, others)) or [matcher])


def _suspects(matcher: RequestMatcher) -> list[_Suspect]:
    """Return the words that may be slips. One that is an everyday word or a reference is not."""
    kinds = SenseKind.SUBJECT, SenseKind.FORM, SenseKind.THESAURUS
    sure = {
        term
        for concept in matcher.concepts
        if concept.senses_of(*kinds) and not _is_filed(matcher, concept)
        for term in concept.terms
    }
    return [
        _Suspect(place, word)
        for place, term in enumerate(matcher.request.wanted)
        for word in term.words
        if not (term in sure or term.is_quoted or term.is_beginning or is_unspaced(word))
    ]


def _is_filed(matcher: RequestMatcher, concept: Concept) -> bool:
    """Return whether a concept is one word that records have, which a slip may well give."""
    return len(concept.words) == 1 and bool(matcher.having([Concept(concept.terms)]))


def _with_real_words_changed(
    catalog: Catalog, matcher: RequestMatcher, suspects: list[_Suspect]
) -> Iterator[RequestMatcher]:
    """Yield the changes of one word that give a title or a usual phrase, or replace a rare word."""
    for suspect in suspects:
        context = _context(matcher, {suspect.place})
        if context is not None and not context:
            continue
        own, is_odd = len(Word(suspect.word).find(catalog)), _is_odd(catalog, suspect.word)
        for word, changed in _respelled(catalog, matcher, suspect, context, slips=1):
            others = len(Word(word).find(catalog))
            is_rare_word = own <= _MOST_WITH_A_SLIP and _FAR_RARER * own <= others
            if changed.titles or _is_usual_phrase(catalog, changed):
                is_author = Word(word, Where.PERSON).find(catalog) & BitMap(changed.titles)
                if is_author or not _is_stranger(word, suspect.word, is_rarer=others < own):
                    yield changed
            elif changed.members and not is_real_word(suspect.word):
                is_phrase = is_odd and own < others and _side_by_side(catalog, changed)
                if is_rare_word or is_phrase:
                    yield changed


def _with_two_changed(
    catalog: Catalog, matcher: RequestMatcher, suspects: list[_Suspect]
) -> Iterator[RequestMatcher]:
    """Yield the titles and usual phrases that are a slip away in each of two odd words."""
    odd = [suspect for suspect in suspects if _is_odd(catalog, suspect.word)]
    if len(odd) != 2:
        return
    context = _context(matcher, {suspect.place for suspect in odd})
    for _, half in _respelled(catalog, matcher, odd[0], context, slips=1):
        for changed in _with_real_words_changed(catalog, half, odd[1:]):
            if changed.titles or _is_usual_phrase(catalog, changed):
                yield changed


def _is_odd(catalog: Catalog, word: str) -> bool:
    """Return whether a word is no real one, and is found mostly through its stem, if at all."""
    if is_real_word(word):
        return False
    codes = (code for code in ("TW", "AW", "SW") if code in catalog.info.indexes)
    return sum(len(catalog.find_entry(code, word)) for code in codes) <= _MOST_WITH_A_SLIP


def _is_stranger(word: str, typed: str, *, is_rarer: bool) -> bool:
    """Return whether a respelling would put an odd word in the place of a real one."""
    return is_rarer and word not in COMMON_WORDS and is_real_word(typed) and not is_real_word(word)


def _is_usual_phrase(catalog: Catalog, matcher: RequestMatcher) -> bool:
    is_found_enough = len(matcher.members) >= _FEWEST_WITH_A_PHRASE
    return is_found_enough and _side_by_side(catalog, matcher) >= _FEWEST_WITH_A_PHRASE


def _side_by_side(catalog: Catalog, matcher: RequestMatcher) -> int:
    """Return how many of its records have all its words side by side, as in a name."""
    filed = [word for word in matcher.words if word not in COMMON_WORDS]
    if len(filed) < 2:
        return 0
    phrase = Phrase(" ".join(matcher.words))
    likely = phrase.likely(catalog) & matcher.members
    return len(phrase.find(catalog, among=likely[:_MOST_READ])) if likely else 0


def _is_known(catalog: Catalog, term: TypedTerm, word: str) -> bool:
    if word in COMMON_WORDS or Word(word, term.where).find(catalog):
        return True
    query = query_for(term, takes_common=False)  # which tries the term's other spellings
    return bool(query and records_for(catalog, query))


def _with_known_word(
    catalog: Catalog, matcher: RequestMatcher, suspect: _Suspect, unsure: set[int]
) -> RequestMatcher:
    """Put the nearest word that fits the others in place of one that no record has."""
    context, word = _context(matcher, unsure), suspect.word
    term = matcher.request.wanted[suspect.place]
    if len(term.words) == 1 and _ALPHABETS.fullmatch(word):
        # The records may have only the romanised form.
        text = anyascii(term.text).replace("'", "").lower()
        latin = RequestMatcher(catalog, with_text(matcher.request, term, text), matcher.reach)
        if Word(fold(text)).find(catalog):
            return latin
    tries: list[tuple[AbstractBitMap | None, int]] = []
    if context is None:
        most = (
            slips_allowed(word)
            if len(word) >= _SHORTEST_WITH_TWO_SLIPS
            else min(slips_allowed(word), 1)
        )
        tries += [(None, slips) for slips in range(1, most + 1)]
    else:
        tries += [
            (context, slips) for slips in range(1, max(slips_allowed(word), 1) + 1) if context
        ]
        tries += [(None, 1)] if len(word) >= _SHORTEST_GUESSED else []
    for among, slips in tries:
        likely = [changed for _, changed in _respelled(catalog, matcher, suspect, among, slips)]
        titled = [changed for changed in likely if changed.titles]
        if word.isdigit():
            likely = titled
        elif likely and is_real_word(word):
            # The library just has nothing with it, unless the other words show that it is a slip.
            phrases = [
                changed for changed in likely if len(changed.concepts) < len(matcher.concepts)
            ]
            likely = (titled or phrases) if context and slips == 1 else []
        elif among is None and slips > 1:  # a new name is often that near to some rare word
            likely = [
                own for own in likely if own.titles or len(own.members) >= _FEWEST_WITH_A_PHRASE
            ]
        if likely:
            return _best(catalog, likely)
    return matcher


def _context(matcher: RequestMatcher, left_out: set[int]) -> AbstractBitMap | None:
    """Return the records that have the other terms, or None if those say nothing."""
    unsure = {matcher.request.wanted[place] for place in left_out}
    others = []
    for concept in matcher.concepts:
        if unsure.isdisjoint(concept.terms):
            others.append(concept)
        else:
            others += [Concept((term,)) for term in concept.terms if term not in unsure]
    return matcher.having(others) if any(concept.query() for concept in others) else None


def _respelled(
    catalog: Catalog,
    matcher: RequestMatcher,
    suspect: _Suspect,
    context: AbstractBitMap | None,
    slips: int,
) -> Iterator[tuple[str, RequestMatcher]]:
    """Yield each near word that some of these records have, and the request with that word."""
    term, counts = matcher.request.wanted[suspect.place], {}
    for word in spelled_like(catalog, suspect.word, slips):
        having = Word(word, term.where).find(catalog)
        counts[word] = len(having) if context is None else having.intersection_cardinality(context)
    for word in sorted(counts, key=lambda word: (-counts[word], word))[:_MOST_TRIED]:
        if counts[word]:
            words = [word if typed == suspect.word else typed for typed in term.words]
            text = "-".join(words).lower() + term.text[len(term.text.rstrip(",.;:")) :]
            request = with_text(matcher.request, term, text)
            yield word, RequestMatcher(catalog, request, matcher.reach)


def _best(catalog: Catalog, guesses: list[RequestMatcher]) -> RequestMatcher:
    """Prefer a title; then words that stand side by side, as Harry Potter; then the most hits."""

    def promise(guess: RequestMatcher) -> tuple[int, int, int]:
        title = max(guess.titles.values(), default=0)
        return title, 0 if title else _side_by_side(catalog, guess), len(guess.members)

    return max(guesses, key=promise) if len(guesses) > 1 else guesses[0]
