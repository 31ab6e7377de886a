"""What a patron is told of the senses that were added to their words."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Self

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.concepts import Concept
from store.finding.grammar import PlainCriterion
from store.finding.matching import RequestMatcher, records_for
from store.finding.senses import Heading, Sense, SenseKind
from store.finding.vocabulary import singulars_of
from store.ranking.criteria import Phrase

_MOST_NAMED = 8
_MOST_BY_STEM = 1000


class Addition(str):
    """A remark that more was sought than was typed. It knows what, so that it can be marked."""

    criteria: tuple[PlainCriterion, ...]

    def __new__(cls, text: str, criteria: Iterable[PlainCriterion] = ()) -> Self:
        remark = super().__new__(cls, text)
        remark.criteria = tuple(criteria)
        return remark


class _AlsoShowing(Addition):
    subjects: list[str]

    def __new__(cls, subjects: Sequence[str]) -> Self:
        distinct = list(dict.fromkeys(subjects))
        named = "; ".join(distinct).removesuffix(".")
        text = f"Also showing the subject{'s' if len(distinct) > 1 else ''} {named}."
        remark = super().__new__(cls, text, map(Heading, distinct))
        remark.subjects = distinct
        return remark


class Suggestion(str):
    """A remark that ends in another line to search for, so that a way in can lead there."""

    lead: str
    line: str

    def __new__(cls, lead: str, line: str) -> Self:
        remark = super().__new__(cls, f"{lead} {line}")
        remark.lead, remark.line = lead, line
        return remark


def notes_on(
    catalog: Catalog,
    matcher: RequestMatcher,
    members: AbstractBitMap,
    concepts: Sequence[Concept] | None = None,
) -> tuple[str, ...]:
    """Return what was not understood, and each sense that has brought records into the list."""
    subjects, notes = list[str](), list(matcher.request.complaints)
    for concept in concepts or matcher.concepts:
        if terms := concept.senses_of(SenseKind.THESAURUS):
            names = " and ".join(term.name for term in terms)
            text = f"Also searched for {names}, the thesaurus's term for {concept.text}."
            notes.append(Addition(text, (own for term in terms for own in term.query.criteria())))
        for person in _adding(catalog, concept, SenseKind.NAME, members):
            text = f"Also searched for the name {person.name.removesuffix('.')}."
            notes.append(Addition(text, person.query.criteria()))
        subjects += (sense.name for sense in _adding(catalog, concept, SenseKind.SUBJECT, members))
        for form in _adding(catalog, concept, SenseKind.FORM, members):
            if concept.text.lower() in form.name:
                text = f"Also showing what is catalogued as {form.name}."
            else:
                text = f'Taking "{concept.text}" to mean {form.name}.'
            notes.append(Addition(text, form.query.criteria()))
    if matcher.request.lead_in and matcher.request.asks_for_similar:
        notes.append("Only what you named was sought. Open a book to ask for others like it.")
    return (_AlsoShowing(subjects), *notes) if subjects else tuple(notes)


def on_other_endings(catalog: Catalog, matcher: RequestMatcher) -> tuple[str, ...]:
    """Say so if one word finds records only by its stem, as `hawking` finds those on hawks."""
    if len(matcher.words) > 1 or len(matcher.members) > _MOST_BY_STEM or not matcher.is_plain:
        return ()
    (word,), concept = matcher.words, matcher.concepts[0]
    if concept.senses or matcher.titles or not (word.isalpha() and word.isascii()):
        return ()
    # The index cannot tell the ending INGS from none at all.
    forms = [word] if word.endswith("ING") else [*singulars_of(word), f"{word}S"]
    if any(Phrase(form).likely(catalog) for form in forms):
        return ()
    return (f'No record has "{concept.text}" itself. These have it with another ending.',)


def with_subjects(notes: Sequence[str], subjects: Sequence[str]) -> tuple[str, ...]:
    """Name further subjects, in the remark that names others if there is one."""
    for at, note in enumerate(notes):
        if isinstance(note, _AlsoShowing):
            return (*notes[:at], _AlsoShowing([*note.subjects, *subjects]), *notes[at + 1 :])
    return (*notes, _AlsoShowing(subjects))


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _adding(
    catalog: Catalog, concept: Concept, kind: SenseKind, members: AbstractBitMap
) -> Iterator[Sense]:
    """Yield the senses through which members are found that lack the very words."""
    if senses := concept.senses_of(kind):
        typed = Concept(concept.terms, tuple(concept.senses_of(SenseKind.SPELLING))).query()
        unexplained = members - (records_for(catalog, typed) if typed else BitMap())
        for sense in senses:
            if brought := unexplained & records_for(catalog, sense.query):
                unexplained = unexplained - brought
                yield sense
