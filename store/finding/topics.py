"""What a sentence is about, by how the catalogue and the vocabulary use its words.

A concept weighs the more, the more surely it is used as a subject and the fewer records have it.
The weightiest is the topic. The others are kept beside it while some record is about them all.
"""

from math import log
from typing import NamedTuple

from pyroaring import AbstractBitMap

from store.catalog import Catalog
from store.finding.chance import as_subject, is_mostly_a_name, with_name
from store.finding.concepts import Concept
from store.finding.framing import QUALIFIERS, framing_words, is_framed
from store.finding.matching import RequestMatcher, records_for
from store.finding.ordering import in_english
from store.finding.senses import SenseKind
from store.finding.sentences import (
    ASKING,
    BACKGROUND,
    BEFORE_THOSE_AFFECTED,
    FUNCTION_WORDS,
    asks_yes_or_no,
    begins_with_its_speaker,
    is_a_question,
    is_first_person,
    may_be_a_title,
    measure_asked_for,
    verb_asked_about,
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
_MOST_READ = 20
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
    line = words_of(matcher.request.line)
    said = [own for own in _joined(catalog, matcher) if own.query() and not _is_of_asking(own)]
    forms = [concept for concept in said if concept.senses_of(SenseKind.FORM)]
    aside = {*framing_words(line), verb_asked_about(line), measure_asked_for(line)}
    aspects = [concept for concept in said if aside.issuperset(concept.words)]
    telling = [concept for concept in said if _is_telling(concept) and concept not in aspects]
    most = _MOST_IN_FIRST_PERSON if is_first_person(matcher.words) else _MOST_IN_A_QUESTION
    if len(telling) > most:
        return None
    is_like_a_title = may_be_a_title(line) and not matcher.request.line.rstrip().endswith("?")
    weighed = [_evidence(catalog, matcher, concept) for concept in telling]
    weighed.sort(key=lambda own: own.weight, reverse=True)
    topics = [own for own in weighed if own.share >= _SHARE_OF_A_TOPIC]
    is_lone = len(weighed) == 1 and weighed[0].about and is_a_question(line)
    if is_framed(line) and telling:
        kept = _within_its_frame(matcher, [own.concept for own in weighed], said, aspects)
    elif topics or is_lone:
        verbs = [own for own in aspects if own.words == [verb_asked_about(line)]]
        evidence = [*(topics or weighed), *(_evidence(catalog, matcher, own) for own in verbs)]
        kept = _kept_together(catalog, matcher, evidence, forms)
    elif said and len(telling) <= 1 and not is_like_a_title:
        # There is nothing to choose from, as in `help for a shy child`.
        kept = said if matcher.having(said) or not telling else telling
    else:
        return None
    left_out = [concept for concept in said if concept not in kept]
    lost = sum(concept in telling for concept in left_out)
    if is_like_a_title and lost > 1 and not headings_meant_by(kept[0].words):
        return None
    is_like_a_title = is_like_a_title and not _shows_a_need(line, kept[0], len(left_out), lost)
    is_doubtful = is_like_a_title or _names_what_is_not_held(catalog, matcher, kept[0])
    affected = [own for own in said if _neighbours(matcher, own)[0] in BEFORE_THOSE_AFFECTED]
    unhelpful = {*QUALIFIERS, measure_asked_for(line)}
    aspects = [own for own in aspects if not unhelpful.issuperset(own.words)]
    preferred = dict.fromkeys([*kept, *telling, *forms, *aspects, *affected])
    return Topic(kept, list(preferred), left_out, is_doubtful)


def _shows_a_need(line: list[str], topic: Concept, left_out: int, lost: int) -> bool:
    """Return whether a line that is worded as a title is none. Of its concepts that are left out,
    the telling ones are `lost`.
    """
    if asks_yes_or_no(line) and not lost:
        return True
    if not headings_meant_by(topic.words):
        return False
    # An everyday phrase that loses nothing does, unless it is all there is: `never let me go`.
    if len(topic.terms) > 1 and not lost and (left_out or is_a_question(line)):
        return True
    return begins_with_its_speaker(line)


def _within_its_frame(
    matcher: RequestMatcher, telling: list[Concept], said: list[Concept], aspects: list[Concept]
) -> list[Concept]:
    """Return all that a frame is put round, with the SCHOOL of `school uniforms pros and cons`."""
    firsts = {concept.words[0] for concept in telling}
    others = [concept for concept in said if concept not in (*telling, *aspects)]
    kept = [*telling, *(own for own in others if _neighbours(matcher, own)[1] in firsts)]
    forms = [own for own in others if own.senses_of(SenseKind.FORM) and own not in kept]
    return [*kept, *forms] if matcher.having([*kept, *forms]) else kept


def _kept_together(
    catalog: Catalog, matcher: RequestMatcher, topics: list[_Evidence], forms: list[Concept]
) -> list[Concept]:
    """Return the first topic, and the forms and the other topics that its records have."""
    first, *others = topics
    kept, about = [first.concept], first.about
    for form in forms:
        if of_that_form := about & matcher.having([form]):
            kept, about = [*kept, form], of_that_form
    readable = (about & in_english(catalog)) or about  # the question was in English
    for other in others:
        if (both := about & other.about) & readable:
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
    before, _ = _neighbours(matcher, concept)
    if before in ("MY", "OUR") and concept.senses:
        share, weight = max(share, _IF_A_NOUN), weight * _IF_OWNED
    elif before == "THE" and len(concept.terms) > 1:  # it is a name, as `the great wall` is
        share = max(share, _IF_EVERYDAY)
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
