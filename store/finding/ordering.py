"""The order of the records that a request finds.

First come the books of an author or a work that was named, and then those with the very title.
The rest go by how well their words fit, with more for those that are about what was asked.
"""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TypeAlias

import numpy as np
from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.concepts import Concept
from store.finding.forms import FICTION, FOR_CHILDREN, form_meant_by
from store.finding.framing import is_framed
from store.finding.grammar import PlainCriterion
from store.finding.interpretation import as_array
from store.finding.matching import RequestMatcher, records_for
from store.finding.senses import Heading, SenseKind
from store.finding.sentences import is_a_question, is_a_sentence
from store.finding.spellings import Beginning, with_words
from store.indexes.pages import SHOWN
from store.indexes.schemes import beginning_with
from store.ranking.criteria import Phrase
from store.ranking.scoring import Scoring, ordered, score_among
from store.ranking.weights import Numbers, Scores
from store.search.query import Leaf, Query
from store.stem_index.postings import Likeness, Where
from store.text.tokens import COMMON_WORDS, words_of

RANK_SCORE = 1000
"""What each rank of title adds to a score. No score of words comes near it."""
_TIER_RANK = 2 * Likeness.SAME + 1
# What a record gains for being about a concept, where the best fit of the words scores 1.
_UNDIVIDED, _FIRST_SENSE, _LATER_SENSE, _WORDS_IN_SUBJECTS, _FORM = 1.7, 1.5, 1.2, 0.6, 3.0
_BEGINNINGS = {Where.AUTHOR: 1.0, Where.TITLE: 0.9, Where.SUBJECT: 0.6}
# An everyday word is English, and so is the book that its user most likely wants.
_IN_ENGLISH, _SAID_IN_ENGLISH = 0.3, 1.5
# Among few, a children's story that has the very words of `car repair` would hide the manuals.
_FOR_ADULTS, _FEW = 1.0, 100
# Nor is `how do bees make honey` answered by a story.
_NONFICTION = 1.0
_SURELY_OF_ITS_FORM = 1.0
_HEADINGS_WORDS = 0.5
# A title with `law and order` is nearer to that line than subjects with Law and with Orders are.
# It gains less as the second title of a book in another language.
_AS_A_PHRASE, _AS_A_PHRASE_IN_MAIN_LANGUAGE = 1.0, 0.4
# Among an author's books, or a work's editions, a translation comes later whatever its words.
_IN_MAIN_LANGUAGE = 5.0

_Gain: TypeAlias = tuple[AbstractBitMap, float]
"""Some records, and what is added to their scores."""


def in_order(
    catalog: Catalog,
    matcher: RequestMatcher,
    members: AbstractBitMap,
    concepts: Sequence[Concept],
    leading: Sequence[AbstractBitMap] = (),
) -> Scoring:
    """Rank the records that have these concepts of a request, with any `leading` tiers first."""
    among = as_array(members)
    scores = np.empty(members.max() + 1 if members else 0, np.float32)  # by record number
    if len(among) > 1:
        scores[among] = _by_words(catalog, concepts, among)
        for numbers, gain in chain(
            _for_fitting(catalog, concepts, members),
            _for_suiting(catalog, words_of(matcher.request.line), concepts, members),
        ):
            scores[as_array(numbers)] += gain
    else:
        scores[among] = 0
    if titles := {number: rank for number, rank in matcher.titles.items() if number in members}:
        scores[list(titles)] += RANK_SCORE * np.array(list(titles.values()))
    if leading:  # the first edition of a work stands for all
        scores[as_array(members & _in_main_language(catalog))] += _IN_MAIN_LANGUAGE
    rest = members
    for height, tier in zip(range(len(leading), 0, -1), leading, strict=True):
        scores[as_array(rest & tier)] += RANK_SCORE * _TIER_RANK * height
        rest = rest - tier
    return ordered(among, scores[among])


def in_english(catalog: Catalog) -> AbstractBitMap:
    return catalog.derived("in English", lambda: catalog.find("LA", "eng"))


def _in_main_language(catalog: Catalog) -> AbstractBitMap:
    def commonest() -> AbstractBitMap:
        languages = (records for _, records in catalog.filed(beginning_with(f"LA{SHOWN}")))
        return max(languages, key=len, default=BitMap())

    return catalog.derived("in the main language", commonest)


def _by_words(catalog: Catalog, concepts: Sequence[Concept], among: Numbers) -> Scores:
    asking = [concept for concept in concepts if not concept.is_filler]
    # `picture books` is no reason to prefer a title with Pictures.
    topics = [concept for concept in asking if not concept.senses_of(SenseKind.FORM)] or asking
    typed = [word for concept in topics for word in concept.words]
    meant = [
        word
        for concept in concepts
        for sense in concept.senses_of(SenseKind.SUBJECT, SenseKind.THESAURUS)[:1]
        for word in words_of(sense.name)
    ]
    scores = _as_shares(catalog, typed, among)
    if meant:
        scores += _HEADINGS_WORDS * _as_shares(catalog, meant, among)
    return scores


def _as_shares(catalog: Catalog, words: list[str], among: Numbers) -> Scores:
    telling = [pair for pair in enumerate(words) if pair[1] not in COMMON_WORDS]
    scores = score_among(catalog, telling, among)
    scores /= scores.max() or 1
    return scores


def _for_fitting(
    catalog: Catalog, concepts: Sequence[Concept], members: AbstractBitMap
) -> Iterator[_Gain]:
    """Yield what members gain for being about the concepts. Only the best sense of each counts."""
    telling = [concept for concept in concepts if concept.query()]
    for concept in telling:
        rest = members
        for query, gain in _ways_to_be_about(concept):
            having = rest & records_for(catalog, query)
            rest = rest - having
            yield having, gain / len(telling)
    if len(telling) > 1 and not any(own.senses_of(SenseKind.FORM) for own in telling):
        text = " ".join(concept.text for concept in concepts if not concept.is_filler)
        if titled := members & Phrase(text, Where.TITLE).likely(catalog, is_strict=True):
            yield titled, _AS_A_PHRASE
            yield titled & _in_main_language(catalog), _AS_A_PHRASE_IN_MAIN_LANGUAGE


def _for_suiting(
    catalog: Catalog, line: list[str], concepts: Sequence[Concept], members: AbstractBitMap
) -> Iterator[_Gain]:
    """Yield what members gain for being the kind of book that the wording of a line suggests."""
    has_form = any(concept.senses_of(SenseKind.FORM) for concept in concepts)
    for concept in concepts if has_form else ():
        if (form := form_meant_by(" ".join(concept.words))) and form.surest:
            yield members & records_for(catalog, form.surest), _SURELY_OF_ITS_FORM
    is_everyday = has_form or any(concept.senses_of(SenseKind.SUBJECT) for concept in concepts)
    if is_a_sentence(line):
        yield members & in_english(catalog), _SAID_IN_ENGLISH
        if not has_form and (is_framed(line) or is_a_question(line)):
            yield members - records_for(catalog, FICTION), _NONFICTION
    elif is_everyday:
        yield members & in_english(catalog), _IN_ENGLISH
    if is_everyday and len(members) <= _FEW and not has_form:
        yield members - records_for(catalog, FOR_CHILDREN), _FOR_ADULTS


def _ways_to_be_about(concept: Concept) -> Iterator[tuple[Query[PlainCriterion], float]]:
    term = concept.terms[0]
    for place, sense in enumerate(concept.senses):
        if not place and sense.kind in (SenseKind.OWN_HEADING, SenseKind.SUBJECT):
            yield Leaf(Heading(sense.name).undivided), _UNDIVIDED
        if sense.kind is SenseKind.FORM:
            yield sense.query, _FORM
        elif sense.kind is not SenseKind.SPELLING:
            yield sense.query, _LATER_SENSE if place else _FIRST_SENSE
    if term.is_beginning:  # it is no word, so it has no score of its own
        for where, gain in _BEGINNINGS.items():
            yield Leaf(Beginning(term.words[-1], where)), gain
    elif Where.SUBJECT in term.where and (query := with_words(concept.text, Where.SUBJECT)):
        yield query, _WORDS_IN_SUBJECTS
