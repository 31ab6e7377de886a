"""What a line means in one catalogue, and the records for it, best first.

Each step is tried only if those before it found nothing: the line as a standard number; as a
numbered volume; its words and what they stand for; as a call number; with its spelling mended; and
with some words left out.
Only a line that finds few records may yet give way to a title or a name that is spelled like it.
"""

import numpy as np
from pyroaring import BitMap

from store.catalog import Catalog
from store.finding import numbers
from store.finding.authorship import leading_records, own_books
from store.finding.chance import NOT_HELD, half_remembered, is_a_topic, is_by_chance
from store.finding.chatter import asks_for_a_new_book, series_meant_by
from store.finding.concepts import Reach
from store.finding.grammar import (
    PlainRequest,
    as_title_and_subtitle,
    may_have_phrases,
    parse_request,
)
from store.finding.interpretation import Fit, Interpretation, as_array, nothing, unranked
from store.finding.loosening import (
    as_a_subject,
    is_loose,
    loosened,
    not_held,
    on_its_topic,
    wants_nearest,
    with_near_matches,
    without_vague_words,
)
from store.finding.matching import RequestMatcher
from store.finding.meaning.suggesting import with_near_subjects
from store.finding.mending import better_spelled, mended
from store.finding.ordering import in_order
from store.finding.related import FULL_PAGE, filled_from, names_a_person, shared_subjects
from store.finding.remarks import notes_on, on_other_endings
from store.finding.senses import SenseKind
from store.finding.sentences import may_be_a_title
from store.finding.series import names_a_series
from store.finding.vagueness import in_turns
from store.finding.volumes import by_volume_or_edition
from store.ranking.scoring import ordered
from store.search.availability import tells_availability
from store.text.tokens import words_of

_DIGITS_OF_A_NUMBER = 5
_MOST_BY_CHANCE = 100
_BY_CHANCE = f"{NOT_HELD} These have its words only here and there."
_EVERYDAY_SENSES = SenseKind.SUBJECT, SenseKind.FORM


def interpret(
    catalog: Catalog,
    line: str,
    *,
    may_guess: bool = True,
    may_add: bool = True,
    is_finished: bool = True,
) -> Interpretation:
    """Answer a line. Unless it `may_guess`, no word is mended or left out.

    Unless it `may_add`, no other term is sought beside those that were typed. Unless the line
    `is_finished`, one that finds any records is neither respelled nor called not held.
    """
    if number := numbers.certain_number(line):
        if found := numbers.with_number(catalog, number):
            return _by_standard_number(catalog, line, number, found)
        return nothing(
            PlainRequest(line), f"No record has the number {number}.", numbers.advice_on(number)
        )
    reach = Reach.EVERYDAY if may_add else Reach.TYPED
    readings = [RequestMatcher(catalog, request, reach) for request in _readings(catalog, line)]
    matcher = _best_of(readings)
    if ": " in line and (matcher.request.complaints or not matcher.members):
        # What looked like a field may end a title, as in `Phone call: a novel`.
        as_title = RequestMatcher(catalog, as_title_and_subtitle(line), reach)
        matcher = as_title if as_title.titles else matcher
    if numbered := _by_number(catalog, line, matcher):
        return numbered
    if may_add and (volume := by_volume_or_edition(catalog, matcher)):
        return volume
    if not may_guess:
        return _answered(catalog, matcher, False) if matcher.members else nothing(matcher.request)
    if matcher.members:
        if not is_finished:
            return _answered(catalog, matcher, may_guess, may_be_absent=False)
        mendings = [better_spelled(catalog, matcher)]
    else:
        mendings = [mended(catalog, reading) for reading in readings]
    guess = _best_of([mending.matcher for mending in mendings])
    if not guess.members:
        answer = _closest(catalog, readings[-1], mendings[-1].matcher)
    elif guess is matcher:
        answer = _answered(catalog, matcher, may_guess)
    elif (answer := _answered(catalog, guess, may_guess)).found:
        answer = answer._replace(fit=min(answer.fit, Fit.MENDED), is_mended=True)
    else:
        answer = not_held(catalog, readings[-1])
    return answer._replace(notes=(*answer.notes, *mendings[-1].offers))


def _closest(catalog: Catalog, typed: RequestMatcher, guess: RequestMatcher) -> Interpretation:
    """Answer a line that finds nothing, even when it is mended."""
    has_author = any(term.follows_by for term in typed.request.terms)
    if has_author:
        typed = RequestMatcher(catalog, typed.request.without_by())
        guess = typed if typed.members else mended(catalog, typed).matcher
    respelled = {term.text for term in guess.request.terms}
    respelled -= {term.text for term in typed.request.terms}
    closest = loosened(catalog, guess) if respelled else None
    if closest and closest.found and not respelled.issubset(closest.left_out):
        return closest._replace(is_mended=True)
    closest = loosened(catalog, typed)
    return closest if has_author else with_near_subjects(catalog, typed, closest)


def _by_standard_number(catalog: Catalog, line: str, number: str, found: BitMap) -> Interpretation:
    """Put the records whose own number it is before those that have it as a cancelled one."""
    own = numbers.owners_of(catalog, number, found)
    scores = np.array([hit in own for hit in found], np.float32)
    return Interpretation(
        PlainRequest(line), Fit.EXACT, ordered(as_array(found), scores), len(found)
    )


def _readings(catalog: Catalog, line: str) -> list[PlainRequest]:
    """Return the line as mere words, and then with its everyday phrases, if it has any."""
    requests = [parse_request(line)]
    if line[:4].lower() == "new " and asks_for_a_new_book(catalog, words_of(line)):
        line = f"latest {line[4:]}"
    if may_have_phrases(line):
        is_limit = _is_available_a_limit(catalog, requests[0])
        meant = parse_request(line, reads_phrases=True, reads_available=is_limit)
        requests += [meant] if meant != requests[0] else []
    return requests


def _is_available_a_limit(catalog: Catalog, literal: PlainRequest) -> bool:
    """It is a mere word where no card tells, and in part of a title such as `longer available`."""
    words = [word for term in literal.terms for word in term.words]
    if "AVAILABLE" not in words or not tells_availability(catalog):
        return False
    end = words.index("AVAILABLE") + 1
    in_title = parse_request(f'title:"{" ".join(words[:end][-2:])}"')
    titled = RequestMatcher(catalog, in_title, Reach.TYPED).members
    return not (titled and titled & RequestMatcher(catalog, literal).members)


def _best_of(readings: list[RequestMatcher]) -> RequestMatcher:
    """Choose the mere words if they are a title, like `Germany since 1945`, or alone find any."""
    literal, meant = readings[0], readings[-1]
    if literal is meant:
        return literal
    is_explicit = meant.request.limits or any(term.follows_by for term in meant.request.terms)
    if literal.titles:
        # `How to lose weight` may be a title, which then comes first among others on the subject.
        is_subject = meant.request.lead_in and meant.is_one_subject and not is_explicit
        return meant if is_subject and set(literal.titles) <= set(meant.titles) else literal
    return literal if literal.members and not (meant.members or is_explicit) else meant


def _by_number(catalog: Catalog, line: str, matcher: RequestMatcher) -> Interpretation | None:
    """Answer a line that might be words as a number. A short one must not be found as words."""
    digits, has_words = sum(map(str.isdigit, line)), bool(matcher.members)
    if has_words and (digits < _DIGITS_OF_A_NUMBER or matcher.titles):
        return None
    if digits and (found := numbers.with_number(catalog, line)):
        return unranked(PlainRequest(line), found)
    if not has_words and (found := numbers.with_call_number(catalog, line.strip())):
        return unranked(PlainRequest(line, order="shelf"), found, "That is a call number.")
    return None


def _answered(
    catalog: Catalog, matcher: RequestMatcher, may_guess: bool, *, may_be_absent: bool = True
) -> Interpretation:
    """Put the members of a request in order, and follow a few of them with near matches."""
    request = matcher.request
    if not matcher.words:
        return unranked(request, matcher.members, *request.complaints)
    leading = leading_records(catalog, matcher)
    is_known_item = bool(matcher.titles or leading)
    is_all_named = matcher.titles or (leading and matcher.named == matcher.words)
    if is_all_named and matcher.has_sense(*_EVERYDAY_SENSES) and not matcher.is_one_subject:
        # The words of a title or a name do not mean what they might by themselves.
        matcher = RequestMatcher(catalog, request, Reach.OWN)
    members, notes = matcher.members, notes_on(catalog, matcher, matcher.members)
    if request.may_begin_a_title and not catalog.stems.titled(request.line):
        left_out = f"Left out: {request.lead_in.strip()}."
        notes = (left_out, *notes) if is_known_item else (NOT_HELD, left_out, *notes)
    if request.asks_for_the_latest and not request.asks_about:
        # In the order of years, those who only share the name would come among an author's own.
        members = own_books(catalog, matcher) or members
    is_short = may_guess and len(members) < FULL_PAGE and not is_known_item and is_loose(matcher)
    is_short = is_short and series_meant_by(catalog, matcher.words) == matcher.words
    if is_short and (on_topic := on_its_topic(catalog, matcher)):
        return on_topic
    if is_short and wants_nearest(catalog, matcher) and not matcher.has_sense(SenseKind.SUBJECT):
        ranking = with_near_matches(catalog, matcher, members)
        return Interpretation(request, Fit.EXACT, ranking, len(members), notes)
    ranking = in_order(catalog, matcher, members, matcher.concepts, leading)
    answer = Interpretation(request, Fit.EXACT, ranking, len(members), notes, bool(matcher.titles))
    if not (may_guess and matcher.is_plain) or is_known_item:
        return answer
    if may_be_absent:
        answer = answer._replace(notes=(*notes, *on_other_endings(catalog, matcher)))
    if may_be_absent and _may_be_absent(catalog, matcher) and is_by_chance(catalog, matcher):
        answer = _by_chance(catalog, matcher)
    elif is_short:
        answer = _filled(catalog, matcher, answer)
    return with_near_subjects(catalog, matcher, answer) if is_short else answer


def _may_be_absent(catalog: Catalog, matcher: RequestMatcher) -> bool:
    """Return whether a line may be a title or a name, and is no question or broad topic."""
    if len(matcher.members) > _MOST_BY_CHANCE or is_a_topic(matcher):
        return False
    if matcher.is_one_subject and not may_be_a_title(matcher.words):
        return False
    # A vague word shows a topic too, as in `meditation for beginners`.
    return not (wants_nearest(catalog, matcher) or any(in_turns(catalog, matcher)))


def _by_chance(catalog: Catalog, matcher: RequestMatcher) -> Interpretation:
    """Say that a line is not held. List only what may have been meant, and offer the rest."""
    request = matcher.request
    members = half_remembered(catalog, matcher)
    others = as_a_subject(request)
    if not members:
        return not_held(catalog, matcher)._replace(notes=(NOT_HELD, others))
    notes = (_BY_CHANCE, *notes_on(catalog, matcher, members))
    if len(members) < len(matcher.members):
        notes = (*notes, others)
    ranking = in_order(catalog, matcher, members, matcher.concepts)
    return Interpretation(request, Fit.EXACT, ranking, len(members), notes)


def _filled(catalog: Catalog, matcher: RequestMatcher, answer: Interpretation) -> Interpretation:
    """Follow a short list with the records that lack only vague words, or share its subjects."""
    if wider := without_vague_words(catalog, matcher, FULL_PAGE):
        return answer.filled_with(wider.ranking.numbers, FULL_PAGE)
    if matcher.is_one_subject or names_a_person(catalog, matcher):
        return answer
    if names_a_series(catalog, " ".join(matcher.words), matcher.members):
        return answer
    return filled_from(catalog, matcher, answer, shared_subjects(catalog, answer.ranking.numbers))
