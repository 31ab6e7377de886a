"""What is shown when no record has every word.

A sentence gets the records on its topic, also if a few have every word by chance.
A long question gets its nearest records. A short line loses only words that say little, unless an
everyday phrase shows that it is about a subject. Otherwise it may well be a title that is not
held, and other books would only mislead.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.authorship import cited
from store.finding.chance import (
    NOT_HELD,
    as_subject,
    is_a_topic,
    is_like_a_title,
    is_mostly_a_name,
    with_phrase,
)
from store.finding.concepts import Concept
from store.finding.forms import has_mostly_articles
from store.finding.framing import frames_a_topic, is_framed
from store.finding.grammar import ON_THE_SHELF, PlainRequest, parse_request
from store.finding.interpretation import Fit, Interpretation, WordCount, as_array, nothing
from store.finding.matching import RequestMatcher, records_for
from store.finding.ordering import RANK_SCORE, in_order
from store.finding.references import LONGEST_NAME, by_author
from store.finding.related import FULL_PAGE
from store.finding.remarks import Suggestion, listed, notes_on
from store.finding.senses import SenseKind
from store.finding.sentences import FUNCTION_WORDS, begins_with_its_speaker, is_a_sentence
from store.finding.topics import topic_of
from store.finding.vagueness import in_turns
from store.finding.vocabulary import is_real_word
from store.ranking.requests import EMPTY_WORDS, significant_words
from store.ranking.scoring import Scoring, ordered, score_words
from store.search.availability import tells_availability
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, words_of

_MOST_NEAR_MATCHES = 50
_WORDS_OF_A_QUESTION = 4
_LONGEST_CITED, _LONGEST_BARE, _LONGEST_SHORTENED = 12, 7, 4
_NOT_ALL = "No record has all the words."
_OTHER_AUTHOR = "None is by that author, but these have all the words."


def _is_question(words: list[str]) -> bool:
    is_long = len(words) >= _WORDS_OF_A_QUESTION
    return is_long and len(significant_words(" ".join(words))) >= _WORDS_OF_A_QUESTION


def is_loose(matcher: RequestMatcher) -> bool:
    """Return whether a record may lack some terms. Quotes inside a long question do not bind."""
    wanted = matcher.request.wanted
    if any(term.where is not Where.ANYWHERE for term in wanted):
        return False
    unquoted = [term.text for term in wanted if not term.is_quoted]
    return len(unquoted) == len(wanted) or _is_question(unquoted)


def loosened(catalog: Catalog, matcher: RequestMatcher) -> Interpretation:
    """Answer a request that finds nothing as it stands, or only without its `by`."""
    request = matcher.request
    if matcher.members:
        if wants_nearest(catalog, matcher):
            ranking = with_near_matches(catalog, matcher, matcher.members)
        else:
            ranking = in_order(catalog, matcher, matcher.members, matcher.concepts)
        notes = (*notes_on(catalog, matcher, matcher.members), _OTHER_AUTHOR)
        return Interpretation(request, Fit.SOME_WORDS, ranking, len(matcher.members), notes)
    if hint := _all_out(catalog, matcher):
        return nothing(request, hint)
    if (matcher.allowed or not is_loose(matcher)) and (
        hint := _without_conditions(catalog, matcher)
    ):
        return nothing(request, hint)
    if not is_loose(matcher):
        return nothing(request, "Check the spelling, or try the words with no quotes or fields.")
    if _ends_in_an_author(catalog, matcher) and not has_mostly_articles(catalog):
        return not_held(catalog, matcher)
    if answer := on_its_topic(catalog, matcher):
        return answer
    is_asked = wants_nearest(catalog, matcher)
    is_everyday = not is_asked or matcher.has_sense(SenseKind.SUBJECT, SenseKind.FORM)
    is_everyday = is_everyday or any(concept.is_a_long_heading for concept in matcher.concepts)
    if is_everyday and (answer := without_vague_words(catalog, matcher)):
        # An aim that has lost its verb may have been a title, such as Losing my religion.
        has_lost_verb = request.is_an_aim and request.wanted[0].text in answer.left_out
        has_a_subject = any(len(own.terms) > 1 and own.senses for own in matcher.concepts)
        if is_like_a_title(matcher) or (has_lost_verb and not has_a_subject):
            return answer._replace(notes=(NOT_HELD, *answer.notes))
        return answer
    if is_asked and (answer := _nearest(catalog, matcher)).found:
        return not_held(catalog, matcher) if _is_far_off(catalog, matcher, answer) else answer
    return not_held(catalog, matcher)


def _is_far_off(catalog: Catalog, matcher: RequestMatcher, nearest: Interpretation) -> bool:
    """Return whether a line is as `normal people sally rooney`, of which no record has much."""
    words = words_of(matcher.request.line)
    is_bare = len(words) <= _LONGEST_BARE and FUNCTION_WORDS.isdisjoint(set(words) - COMMON_WORDS)
    if not is_bare or is_a_topic(matcher) or has_mostly_articles(catalog):
        return False
    # It may begin with a title that is held, as `wuthering heights norton edition` does.
    if any(catalog.stems.titled(" ".join(words[:size])) for size in range(2, len(words))):
        return False
    return 2 * len(nearest.left_out) >= sum(bool(own.query()) for own in matcher.concepts)


def on_its_topic(catalog: Catalog, matcher: RequestMatcher) -> Interpretation | None:
    """Answer a sentence with the records on its topic, or say that there are none."""
    request, line = matcher.request, words_of(matcher.request.line)
    is_asked = is_a_sentence(matcher.words) or is_framed(line)
    is_asked = is_asked or bool(request.lead_in and request.is_a_need)
    if not (is_asked and matcher.is_plain) or has_mostly_articles(catalog):
        return None
    quoted = with_phrase(catalog, matcher.words, matcher.members) if matcher.words[1:] else None
    # The one book that has `benefits of yoga` comes first, but is not all that is wanted.
    if not frames_a_topic(line) and (quoted or cited(catalog, line, matcher.members)):
        return None
    if not (topic := topic_of(catalog, matcher)):
        return None
    if not (members := matcher.having(topic.kept)):
        answer = not_held(catalog, matcher)
        is_unsaid = topic.may_be_a_title and answer.notes[-1] == _NOT_ALL
        return answer._replace(notes=(*answer.notes, NOT_HELD)) if is_unsaid else answer
    if len(members) <= len(matcher.members) and len(topic.kept) == 1:
        return None
    names = tuple(concept.text for concept in topic.left_out)
    # Books on stars are no answer to `the fault in our stars`. `our dog bites` is likelier a need.
    is_likely_a_need = request.is_an_aim or begins_with_its_speaker(line)
    if topic.may_be_a_title and names and not (is_likely_a_need or matcher.members):
        return not_held(catalog, matcher)._replace(notes=(NOT_HELD, as_a_subject(request)))
    notes = notes_on(catalog, matcher, members, topic.kept)
    if names:
        notes = (f"Left out: {listed(names)}.", *notes)
    if topic.may_be_a_title:
        notes = (NOT_HELD, *notes)
    fit = Fit.SOME_WORDS if names or topic.may_be_a_title else Fit.EXACT
    ranking = in_order(catalog, matcher, members, topic.preferred, [quoted] if quoted else [])
    answer = Interpretation(request, fit, ranking, len(members), notes, left_out=names)
    if len(members) < FULL_PAGE and (wider := matcher.having(topic.kept[:1]) - members):
        near = in_order(catalog, matcher, wider, topic.preferred)
        return answer.filled_with(near.numbers, FULL_PAGE)
    return answer


def without_vague_words(
    catalog: Catalog, matcher: RequestMatcher, fewest: int = 1
) -> Interpretation | None:
    """Leave out concepts, the vaguest first, until so many records have the rest or none can go."""
    kept = [concept for concept in matcher.concepts if concept.query()]
    left_out, members = list[Concept](), matcher.members
    for going in in_turns(catalog, matcher):
        if len(members) >= fewest or len(going) == len(kept):
            break
        kept = [concept for concept in kept if concept not in going]
        left_out += going
        members = matcher.having(kept)
    if len(members) <= len(matcher.members):
        return None
    ranking = in_order(catalog, matcher, members, matcher.concepts)
    names = [concept.text for concept in matcher.concepts if concept in left_out]
    notes = (_left_out_note(names), *notes_on(catalog, matcher, members, kept))
    return Interpretation(
        matcher.request, Fit.SOME_WORDS, ranking, len(members), notes, left_out=tuple(names)
    )


def wants_nearest(catalog: Catalog, matcher: RequestMatcher) -> bool:
    """Return whether a line is a question. Among articles, whose titles are long, every line is."""
    is_long = _is_question(matcher.words) and not is_like_a_title(matcher)
    return is_long or matcher.request.line.rstrip().endswith("?") or has_mostly_articles(catalog)


def _ends_in_an_author(catalog: Catalog, matcher: RequestMatcher) -> bool:
    """Return whether a line is as `the book thief by markus zusak`, however many words it has."""
    words = words_of(matcher.request.line)
    if "BY" not in words[1:-1] or len(words) > _LONGEST_CITED:
        return False
    name = words[len(words) - words[::-1].index("BY") :]
    if not 0 < len(name) <= LONGEST_NAME or "OR" in name:
        return False
    if by_author(catalog, name):
        return True
    if not all(map(is_real_word, name)):
        return True
    # `bitten by a brown spider` names nobody.
    return name[0] not in FUNCTION_WORDS and any(is_mostly_a_name(catalog, word) for word in name)


def not_held(catalog: Catalog, matcher: RequestMatcher) -> Interpretation:
    """Count the line less each concept, and then each alone; or each word of one that is absent."""
    parts = list[Concept]()
    for concept in matcher.concepts:
        is_found = matcher.having([concept])
        parts += [concept] if is_found else [Concept((term,)) for term in concept.terms]
    parts = [part for part in parts if part.query() and not EMPTY_WORDS.issuperset(part.words)]
    counts = [WordCount(part.text, len(matcher.having([part]))) for part in parts]
    if not any(count.records for count in counts):
        return nothing(
            matcher.request, "That is not held here. Check the spelling, or try other words."
        )
    may_be_a_title = matcher.words[0] == "THE" or not is_a_topic(matcher)  # The Da Vinci code
    note = f"{_NOT_ALL} {NOT_HELD}" if may_be_a_title else _NOT_ALL
    shorter = _shorter_lines(catalog, parts) if matcher.is_plain else ()
    return nothing(matcher.request, note)._replace(word_counts=(*shorter, *counts))


def _shorter_lines(catalog: Catalog, parts: list[Concept]) -> Iterator[WordCount]:
    """Yield `cat behavior` for `cat behavior problems`, if a record is about one of the two."""
    if not 2 < len(parts) <= _LONGEST_SHORTENED:
        return
    for kept in combinations(parts, len(parts) - 1):
        line = " ".join(part.text for part in kept)
        members = RequestMatcher(catalog, parse_request(line)).members
        if members and any(members & as_subject(catalog, part) for part in kept):
            yield WordCount(line, len(members))


def as_a_subject(request: PlainRequest) -> Suggestion:
    """Return the way on from a line that has been taken for a title."""
    line = f"books about {request.line.removeprefix(request.lead_in)}"
    return Suggestion("If it is a subject, try:", line)


def _nearest(catalog: Catalog, matcher: RequestMatcher) -> Interpretation:
    """Rank by any of the words. Those that the best record lacks are the ones left out."""
    ranking = with_near_matches(catalog, matcher, BitMap())
    best = ranking.numbers[:1].tolist()
    names = [
        concept.text
        for concept in matcher.concepts
        if best and (query := concept.query()) and best[0] not in records_for(catalog, query)
    ]
    notes = (*matcher.request.complaints, _left_out_note(names))
    answer = Interpretation(matcher.request, Fit.SOME_WORDS, ranking, len(ranking.numbers), notes)
    return answer._replace(left_out=tuple(names), is_nearest=True)


def with_near_matches(
    catalog: Catalog, matcher: RequestMatcher, members: AbstractBitMap
) -> Scoring:
    """Rank by any of the words, and return the members and then the best of the other records."""
    scoring = score_words(catalog, " ".join(matcher.words))
    is_member = np.isin(scoring.numbers, as_array(members))
    others = scoring.numbers[~is_member]
    if matcher.allowed:
        others = others[np.isin(others, as_array(matcher.among_allowed(BitMap(others.tolist()))))]
    among = np.union1d(as_array(members), others[:_MOST_NEAR_MATCHES])
    is_listed = np.isin(scoring.numbers, among)
    scores = np.zeros(len(among), np.float32)
    scores[among.searchsorted(scoring.numbers[is_listed])] = scoring.scores[is_listed]
    scores[among.searchsorted(as_array(members))] += RANK_SCORE
    return ordered(among, scores)


def _left_out_note(names: list[str]) -> str:
    """Words of asking, such as WHAT and MY, are not missed."""
    telling = [name for name in names if not EMPTY_WORDS.issuperset(words_of(name))]
    return f"{_NOT_ALL} Left out: {listed(telling)}." if telling else _NOT_ALL


def _all_out(catalog: Catalog, matcher: RequestMatcher) -> str:
    """Return the answer to a request that finds nothing only because of `available`."""
    request = matcher.request
    if ON_THE_SHELF not in request.limits or not tells_availability(catalog):
        return ""
    others = request._replace(limits=tuple(own for own in request.limits if own != ON_THE_SHELF))
    if not (count := len(RequestMatcher(catalog, others, matcher.reach).members)):
        return ""
    if count == 1:
        return "The 1 that matches is out, or not for loan. To see it, search without: available"
    return f"All {count:,} are out, or not for loan. To see them, search without: available"


def _without_conditions(catalog: Catalog, matcher: RequestMatcher) -> str:
    """Return a way on for a request whose words are all found, but not as it wants them."""
    words = " ".join(term.text.replace('"', "") for term in matcher.request.wanted)
    count = len(RequestMatcher(catalog, parse_request(words)).members)
    return f"With no quotes or conditions, {count:,} would be found: type {words}" if count else ""
