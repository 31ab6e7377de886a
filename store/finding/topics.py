"""What a sentence is about, by how the catalogue and the vocabulary use its words.

A concept weighs the more, the more surely it is used as a subject and the fewer records have it.
The weightiest is the topic. The others are kept beside it for as long as that leaves a decent page.
"""

from math import log
from typing import NamedTuple

from pyroaring import AbstractBitMap

from store.catalog import Catalog
from store.finding.chance import as_subject, is_mostly_a_name, with_name
from store.finding.concepts import Concept, SenseKind
from store.finding.matching import RequestMatcher, records_for
from store.finding.sentences import (
    ASKING,
    BACKGROUND,
    FUNCTION_WORDS,
    begins_with_its_speaker,
    is_a_question,
    is_first_person,
    may_be_a_title,
)
from store.finding.spellings import with_words
from store.finding.vocabulary import headings_meant_by, is_in_a_heading, is_real_word
from store.ranking.criteria import Phrase
from store.stem_index.postings import Where
from store.text.tokens import words_of

# How likely a concept is to be a subject before any record is counted, if the vocabulary leads
# from it, if it names something, and otherwise. That counts for as much as so many records.
_IF_EVERYDAY, _IF_A_NOUN, _OTHERWISE, _WORTH_IN_RECORDS = 0.9, 0.6, 0.1, 4
_SHARE_OF_A_TOPIC = 0.35
# `my car is making a noise` is about the car.
_IF_OWNED = 1.5
_DECENT_PAGE, _MOST_READ = 10, 20
# With more telling concepts than these, a line is a long question, which no one topic answers.
_MOST_IN_A_QUESTION, _MOST_IN_FIRST_PERSON = 3, 6
_BEFORE_A_NOUN = frozenset({"A", "ABOUT", "AN", "HAS", "HAVE", "MY", "OF", "ON", "OUR", "WITH"})


class Topic(NamedTuple):
    kept: list[Concept]
    """What a record must have, the weightiest first. No record has it if the topic is not held."""
    preferred: list[Concept]
    """Those, and the other concepts that put a record first."""
    left_out: list[Concept]
    may_be_a_title: bool


class _Evidence(NamedTuple):
    concept: Concept
    about: AbstractBitMap
    """The records that have it as a subject."""
    share: float
    """How surely a record that has it is about it."""
    weight: float


def topic_of(catalog: Catalog, matcher: RequestMatcher) -> Topic | None:
    """Return what a sentence asks for, unless it has no topic or too many."""
    said = [own for own in _joined(catalog, matcher) if own.query() and not _is_of_asking(own)]
    forms = [concept for concept in said if concept.senses_of(SenseKind.FORM)]
    telling = [concept for concept in said if _is_telling(concept)]
    most = _MOST_IN_FIRST_PERSON if is_first_person(matcher.words) else _MOST_IN_A_QUESTION
    if len(telling) > most:
        return None
    line = matcher.request.line
    is_like_a_title = may_be_a_title(words_of(line)) and not line.rstrip().endswith("?")
    weighed = [_evidence(catalog, matcher, concept) for concept in telling]
    if topics := [own for own in weighed if own.share >= _SHARE_OF_A_TOPIC]:
        kept = _kept_together(matcher, topics, forms)
    elif said and len(telling) <= 1 and not is_like_a_title:
        # There is nothing to choose from, as in `help for a shy child`.
        kept = said if matcher.having(said) or not telling else telling
    else:
        return None
    left_out = [concept for concept in said if concept not in kept]
    is_everyday = bool(headings_meant_by(kept[0].words))
    lost = sum(map(_is_telling, left_out))
    if is_like_a_title and not is_everyday and lost > 1:
        return None
    # A phrase that loses nothing shows a need, unless it is all there is, as in `never let me go`.
    is_whole_phrase = is_everyday and len(kept[0].terms) > 1 and not lost
    if is_whole_phrase and (left_out or is_a_question(matcher.words)):
        is_like_a_title = False
    # So does an everyday word in what someone says of themselves.
    if is_everyday and begins_with_its_speaker(words_of(line)):
        is_like_a_title = False
    is_doubtful = is_like_a_title or _names_what_is_not_held(catalog, matcher, kept[0])
    return Topic(kept, list(dict.fromkeys([*kept, *telling, *forms])), left_out, is_doubtful)


def _kept_together(
    matcher: RequestMatcher, topics: list[_Evidence], forms: list[Concept]
) -> list[Concept]:
    """Return the weightiest topic, the forms that it has, and the topics that leave it a page."""
    first, *others = sorted(topics, key=lambda own: own.weight, reverse=True)
    kept, about = [first.concept], first.about
    for form in forms:
        if of_that_form := about & matcher.having([form]):
            kept, about = [*kept, form], of_that_form
    for other in others:
        both = about & other.about
        # Only a vaguer topic goes for the sake of a fuller page.
        is_narrower = len(other.about) < len(first.about)
        if len(both) >= _DECENT_PAGE or (both and (both == about or is_narrower)):
            kept, about = [*kept, other.concept], both
    return kept


def _is_of_asking(concept: Concept) -> bool:
    return all(word in FUNCTION_WORDS or word in ASKING for word in concept.words)


def _is_telling(concept: Concept) -> bool:
    is_background = BACKGROUND.issuperset(concept.words)
    return not (is_background or _is_of_asking(concept) or concept.senses_of(SenseKind.FORM))


def _names_what_is_not_held(catalog: Catalog, matcher: RequestMatcher, concept: Concept) -> bool:
    """Return whether it is as `the hunger games`, and neither a subject nor a title here."""
    if len(concept.terms) < 2 or _neighbours(matcher, concept)[0] != "THE" or concept.senses:
        return False
    return not (as_subject(catalog, concept) or catalog.stems.titled(concept.text))


def _joined(catalog: Catalog, matcher: RequestMatcher) -> list[Concept]:
    """Return the concepts, with neighbouring words as one if they name one thing."""
    concepts = matcher.concepts[:1]
    for concept in matcher.concepts[1:]:
        if _belong_together(catalog, matcher, concepts[-1], concept):
            concepts[-1] = Concept(concepts[-1].terms + concept.terms)
        else:
            concepts.append(concept)
    return concepts


def _belong_together(
    catalog: Catalog, matcher: RequestMatcher, first: Concept, second: Concept
) -> bool:
    """They do in a subject, in a name, and after THE: `the kite runner` is not about runners."""
    words = first.words + second.words
    if len(second.words) > 1 or (len(first.words) > 1 and first.senses):
        return False
    if not FUNCTION_WORDS.isdisjoint(words) or BACKGROUND.issuperset(words):
        return False
    if first.senses_of(SenseKind.FORM) or second.senses_of(SenseKind.FORM):
        return False
    is_named = _neighbours(matcher, first)[0] == "THE" and _is_telling(second)
    if is_named and not is_a_question(matcher.words):  # there, a verb follows: `did the ship sink`
        return True
    if len(words) == 2 and _may_be_a_full_name(catalog, *words):
        return True  # one who asks for Taylor Swift wants no other Swift
    both = matcher.having([Concept(first.terms + second.terms)])
    in_a_subject = Phrase(" ".join(words), Where.SUBJECT)
    likely = in_a_subject.likely(catalog) & both
    return bool(with_name(catalog, words, both) or in_a_subject.find(catalog, likely[:_MOST_READ]))


def _may_be_a_full_name(catalog: Catalog, forename: str, surname: str) -> bool:
    if not is_mostly_a_name(catalog, forename):
        return False
    return not is_real_word(surname) or bool(catalog.find("AU", f"{surname} "))


def _evidence(catalog: Catalog, matcher: RequestMatcher, concept: Concept) -> _Evidence:
    about = matcher.among_allowed(as_subject(catalog, concept))
    # An author called Rose says nothing of how the word roses is used.
    outside_names = with_words(concept.text, Where.ANYWHERE ^ Where.AUTHOR)
    assert outside_names
    using = about | matcher.among_allowed(records_for(catalog, outside_names))
    expected = _WORTH_IN_RECORDS * _likelihood(matcher, concept)
    share = (len(about) + expected) / (len(using) + _WORTH_IN_RECORDS)
    weight = log((catalog.info.size + 1) / max(len(using), 1))
    if _neighbours(matcher, concept)[0] in ("MY", "OUR") and concept.senses:
        share, weight = max(share, _IF_A_NOUN), weight * _IF_OWNED
    return _Evidence(concept, about, share, share * weight)


def _likelihood(matcher: RequestMatcher, concept: Concept) -> float:
    words = concept.words
    if headings_meant_by(words) or concept.senses_of(SenseKind.THESAURUS):
        return _IF_EVERYDAY
    before, after = _neighbours(matcher, concept)
    is_a_noun = before in _BEFORE_A_NOUN and (not after or after in FUNCTION_WORDS)
    is_a_name = words[-1].isalpha() and not is_real_word(words[-1])
    is_a_noun = is_a_noun or (before == "THE" and len(words) > 1)
    return _IF_A_NOUN if is_a_noun or is_a_name or all(map(is_in_a_heading, words)) else _OTHERWISE


def _neighbours(matcher: RequestMatcher, concept: Concept) -> tuple[str, str]:
    """Return the folded words before and after a concept. At an end of the line, one is empty."""
    terms = matcher.request.wanted
    words = ["", *(" ".join(term.words) for term in terms), ""]
    at = terms.index(concept.terms[0])
    return words[at], words[at + len(concept.terms) + 1]
