"""Which concepts of a short line may be left out, and which of them go first."""

import re

from store.catalog import Catalog
from store.finding.chance import as_subject, is_like_a_title
from store.finding.concepts import Concept
from store.finding.matching import RequestMatcher, records_for
from store.finding.senses import SenseKind
from store.finding.vocabulary import headings_meant_by
from store.ranking.requests import EMPTY_WORDS

# An everyday word shows the subject if it brings so many times the records that have the word.
_FAR_MORE = 2
# A concept is a topic if at least this share of its records have it as a subject.
_SHARE_OF_A_TOPIC = 0.4
_MOST_TELLING = 3
_PERIOD = re.compile("(?i)[12][0-9]{2}0'?s|[12][0-9]th century")
# Who a book is for matters less than what it is about.
_FOR_SOME_READERS = re.compile(
    ".+ FOR ((COLLEGE|HIGH SCHOOL|MIDDLE SCHOOL)( STUDENTS)?|RETIREES|SENIORS|STUDENTS)"
)
_ASKING_WORDS = frozenset(
    """ADVICE ANYTHING BASICS BEGINNER BEGINNERS BOOK CHEAP COZY CUTE DUMMIES EXPLAINED FAMOUS IDEAS
    INFO INFORMATION INTERESTING INTRO INTRODUCTION OPTIONS PREP PROBLEMS QUICK SOMETHING STUFF
    TIPS""".split()  # noqa: SIM905
)
# These are as vague, but they are also the words of titles, such as Good omens.
_VAGUE_WORDS = (_ASKING_WORDS | EMPTY_WORDS).union(
    """BASIC BEST BETTER COPE COPING DEAL DEALING EASY EFFECT EFFECTS EXPLAINING FACTS FASHIONED FUN
    GET GETTING GOOD GUIDE HANDBOOK HELP KNOW LEARN LEARNING LOOK LOOKING MAKING MANUAL NEW OLD
    ORIGINS PRACTICAL READ SIMPLE TAKING THINGS UNDERSTAND UNDERSTANDING WAY WAYS""".split()  # noqa: SIM905
)


def in_turns(catalog: Catalog, matcher: RequestMatcher) -> list[list[Concept]]:
    """Return the concepts that may go, the vaguest first. The merely vague go together.

    A telling one goes only from a line that is surely no title, and its narrowest topic never does.
    """
    concepts = [concept for concept in matcher.concepts if concept.query()]
    if not concepts or any(term.is_alternative for term in matcher.request.wanted):
        return []
    anchors = [concept for concept in concepts if _shows_the_subject(catalog, concept)]
    forms = [concept for concept in concepts if concept.senses_of(SenseKind.FORM)]
    readers = concepts[-1:] if _FOR_SOME_READERS.fullmatch(" ".join(matcher.words)) else []
    if readers and len(concepts) > 1 and not matcher.request.line.lower().startswith("the "):
        return [[own for own in concepts if _ASKING_WORDS.issuperset(own.words)], readers]
    is_surely_a_subject = anchors or matcher.request.is_a_need
    if is_like_a_title(matcher) and not is_surely_a_subject:
        return []
    # It may also be an aim, as in `looking after a cat`.
    is_likely_a_subject = is_surely_a_subject or forms or matcher.words[0].endswith("ING")
    is_likely_a_subject = is_likely_a_subject or any(own.is_a_long_heading for own in concepts)
    vague_words = _VAGUE_WORDS if is_likely_a_subject else _ASKING_WORDS
    vague = [concept for concept in concepts if vague_words.issuperset(concept.words)]
    telling = [concept for concept in concepts if concept not in (*forms, *vague)]
    if not telling:
        return [vague]
    going = []
    if is_surely_a_subject and len(telling) <= _MOST_TELLING:
        shares = {concept: _share_as_subject(catalog, matcher, concept) for concept in telling}
        topics = [own for own in telling if own in anchors or shares[own] >= _SHARE_OF_A_TOPIC]
        # What the library has nothing on is a topic all the same.
        topics += [
            own for own in telling if headings_meant_by(own.words) and not matcher.having([own])
        ]
        others = sorted((own for own in telling if own not in topics), key=shares.__getitem__)
        topics.sort(key=lambda topic: _breadth(matcher, topic), reverse=True)
        if anchors or matcher.request.lead_in:
            going = [*others, *topics[:-1]] if topics else []
            # One everyday word does not make a subject of `guns germs and steel`.
            is_one_word = all(len(own.words) == 1 and own.words[0].isalpha() for own in anchors)
            if len(going) > 1 and is_one_word and not matcher.request.is_a_need and not forms:
                going = []
        elif concepts[0] in others and len(telling) > 1:
            # A mere aim loses only its verb: `carving a wooden duck` is not about wood.
            going = [concepts[0]]
    return [vague, *([concept] for concept in (*going, *forms))]


def _shows_the_subject(catalog: Catalog, concept: Concept) -> bool:
    """Return whether a concept is hardly a piece of a title: a known phrase, or a word like ww2."""
    if not concept.senses_of(SenseKind.SUBJECT, SenseKind.THESAURUS):
        return False
    queries = concept.as_typed(), concept.query()
    typed, meant = (len(records_for(catalog, query)) if query else 0 for query in queries)
    return meant > typed * (_FAR_MORE if len(concept.words) == 1 else 1)


def _breadth(matcher: RequestMatcher, topic: Concept) -> tuple[bool, int]:
    """`without a lawyer` and `1800s` only qualify another topic, however few records have them."""
    first = topic.words[0]
    qualifies = first in EMPTY_WORDS - {"HOW", "WHAT", "WHO"} or _PERIOD.fullmatch(topic.text)
    return bool(qualifies), len(matcher.having([topic]))


def _share_as_subject(catalog: Catalog, matcher: RequestMatcher, concept: Concept) -> float:
    having = matcher.having([concept])
    return len(having & as_subject(catalog, concept)) / len(having) if having else 0
