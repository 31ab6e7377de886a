"""A request's terms in groups that each mean one thing, with whatever else may stand for it.

`ww2 books for kids` has three: a subject, a word that says nothing, and an audience. A record has
a concept if it has its very words or any of its senses, so no sense ever loses a record.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from store.catalog import Catalog
from store.finding.chatter import asks_for_a_life, is_mere_talk, series_meant_by
from store.finding.forms import BIOGRAPHIES, form_meant_by
from store.finding.grammar import PlainCriterion, PlainRequest, TypedTerm
from store.finding.naming import by_another_name, by_initials
from store.finding.references import preferred_terms, query_for_term
from store.finding.senses import Sense, SenseKind, own_heading, subjects_meant_by
from store.finding.sentences import BEFORE_THOSE_AFFECTED, is_first_person
from store.finding.spellings import all_of, any_of, other_numerals, query_for, with_words
from store.finding.studies import studies_meant_by
from store.finding.vocabulary import LONGEST_PHRASE, headings_meant_by, is_listed
from store.ranking.criteria import Phrase
from store.ranking.requests import EMPTY_WORDS
from store.search.query import And, Leaf, Query
from store.stem_index.postings import Where

_LONGEST_CONCEPT = 10
# A longer line is a passage, in which an everyday word is seldom what is wanted.
_LONGEST_EVERYDAY_LINE, _LONGEST_IN_FIRST_PERSON = 12, 25
# In a question or an aim, these ask nothing of a record.
_SAYING_NOTHING = (EMPTY_WORDS - {"IT", "MAY", "US", "USED", "WILL"}).union(
    ("IM", "MYSELF", "YOURSELF", "COPING", "DEALING", "GETTING", "LOOKING", "UNDERSTANDING")
)
_ALSO_WRITTEN = {
    "INTRO": "introduction",
    "SAINT": "st",
    "ST": "saint",
    "MOUNT": "mt",
    "MT": "mount",
}
_YOUNG_PEOPLE = {"KIDS": "children", "TEEN": "teenagers", "TEENS": "teenagers"}


class Reach(IntEnum):
    """How far a search goes beyond the words that were typed."""

    TYPED = 0
    OWN = 1
    """To other ways of writing them, and to the library's own see-references."""
    EVERYDAY = 2


class Concept(NamedTuple):
    terms: tuple[TypedTerm, ...]
    senses: tuple[Sense, ...] = ()
    is_filler: bool = False
    """Whether it asks nothing of a record, like `books` in `dinosaur books`."""

    @property
    def text(self) -> str:
        return " ".join(term.text for term in self.terms).strip(",.;:?!")

    @property
    def words(self) -> list[str]:
        return [word for term in self.terms for word in term.words]

    @property
    def is_a_long_heading(self) -> bool:
        """Whether it is a subject heading of several words, such as Ghost stories."""
        return len(self.terms) > 1 and bool(self.senses_of(SenseKind.OWN_HEADING))

    @property
    def is_about_any_book(self) -> bool:
        """Whether it is as `books` or `novels`, which leave an author's name what it was."""
        forms = [sense.name for sense in self.senses_of(SenseKind.FORM)]
        return self.is_filler or forms in (["fiction"], ["poetry"])

    def senses_of(self, *kinds: SenseKind) -> list[Sense]:
        return [sense for sense in self.senses if sense.kind in kinds]

    def as_typed(self, takes_common: bool = False) -> Query[PlainCriterion] | None:
        queries = (query_for(term, takes_common) for term in self.terms)
        return all_of([query for query in queries if query])

    def query(self, takes_common: bool = False) -> Query[PlainCriterion] | None:
        if self.is_filler or not (typed := self.as_typed(takes_common)):
            return None
        others = (sense.query for sense in self.senses if sense.kind is not SenseKind.OWN_HEADING)
        return any_of([typed, *others])


def concepts_of(catalog: Catalog, request: PlainRequest, reach: Reach) -> list[Concept]:
    """Group the wanted terms from left to right, taking the longest phrase that means something."""
    terms, concepts = request.wanted, list[Concept]()
    if reach is Reach.TYPED:
        return [Concept((term,)) for term in terms]
    is_told = is_first_person([word for term in terms for word in term.words])
    longest = _LONGEST_IN_FIRST_PERSON if is_told else _LONGEST_EVERYDAY_LINE
    is_everyday = reach is Reach.EVERYDAY and len(terms) <= longest
    aside = _beside_a_title(catalog, terms) if is_everyday else None
    aside_at, at = terms.index(aside.terms[0]) if aside else len(terms), 0
    while at < len(terms):
        if aside and at == aside_at:
            concepts.append(aside)
            at += len(aside.terms)
            continue
        phrases = _phrases(terms[at:aside_at] if at < aside_at else terms[at:])
        known = (_concept(catalog, phrase, is_everyday) for phrase in phrases)
        concept = next(filter(None, known), None) or _single(catalog, terms[at])
        if len(terms) > 1:
            concept = _with_other_numerals(concept)
            if concept.words == ["US"] and _is_an_adjective(terms, at):
                concept = _also_spelled(concept, "United States")
            elif is_everyday and len(concept.words) == 1 and terms[at].is_plain:
                concept = _among_others(catalog, concept, request, at)
        concepts.append(concept)
        at += len(concept.terms)
    if not any(concept.query() for concept in concepts):
        return [concept._replace(is_filler=False) for concept in concepts]
    return concepts


def _beside_a_title(catalog: Catalog, terms: list[TypedTerm]) -> Concept | None:
    """Return the concept of any such words as `study guide` or `books in order`."""
    if len(terms) < 2 or not all(term.is_plain and term.words for term in terms):
        return None
    # An ending is counted in terms, so the parts of `moby-dick` stay together.
    words = ["-".join(term.words) for term in terms]
    if ending := len(words) - len(series_meant_by(catalog, words)):
        return Concept(tuple(terms[-ending:]), is_filler=True)
    if studies := studies_meant_by(catalog, words):
        sense = Sense(SenseKind.FORM, "books about the work", studies.query)
        return Concept(tuple(terms[studies.places]), (sense,))
    return None


def _among_others(catalog: Catalog, concept: Concept, request: PlainRequest, at: int) -> Concept:
    """Return what the one word at this place means beside the other words of its line."""
    words = [" ".join(term.words) for term in request.wanted]
    word, before, after = words[at], words[:at][-1:], words[at + 1 :][:1]
    # Books about books are asked for with no other word, or by a heading such as Rare books.
    if word == "BOOKS" or (word in _SAYING_NOTHING and request.is_a_need):
        return Concept(concept.terms, is_filler=True)
    if is_mere_talk(catalog, words, at):
        return Concept(concept.terms, is_filler=True)
    if asks_for_a_life(catalog, words, at):
        return Concept(concept.terms, (Sense(SenseKind.FORM, BIOGRAPHIES.name, BIOGRAPHIES.query),))
    if word in _ALSO_WRITTEN:
        return _also_spelled(concept, _ALSO_WRITTEN[word])
    # They are the topic of `kids with asthma` and `raising happy kids`, and no audience.
    is_topic = not EMPTY_WORDS.isdisjoint(before + after) or (at > 1 and words[0].endswith("ING"))
    if word in _YOUNG_PEOPLE and (is_topic or not BEFORE_THOSE_AFFECTED.isdisjoint(before)):
        return _also_spelled(concept, _YOUNG_PEOPLE[word])
    # The words of a line like `the book thief` name one thing, and not each its own subject.
    is_a_name = words[0] == "THE" and len(words) > 2 and EMPTY_WORDS.isdisjoint(words[1:])
    if (
        is_a_name
        and not request.lead_in
        and word.isalpha()
        and concept.senses_of(SenseKind.SUBJECT)
    ):
        return Concept(concept.terms)
    return concept


def _is_an_adjective(terms: Sequence[TypedTerm], at: int) -> bool:
    """Tell `the us mint` from `it ends with us`."""
    may_begin = at == 0 or terms[at - 1].words in (["A"], ["THE"])
    return may_begin and at + 1 < len(terms) and not terms[at].is_quoted


def _also_spelled(concept: Concept, text: str) -> Concept:
    query = with_words(text, concept.terms[0].where)
    assert query
    return Concept(concept.terms, (Sense(SenseKind.SPELLING, "", query),))


def _phrases(terms: Sequence[TypedTerm]) -> Iterator[tuple[TypedTerm, ...]]:
    """Yield the runs of terms from the first that may be one concept, the longest first."""
    first, size = terms[0], 0
    for term in terms[:_LONGEST_CONCEPT]:
        is_apart = size and (term.is_alternative or term.where != first.where)
        if is_apart or term.is_quoted or term.is_beginning or not term.words:
            break
        size += 1
    return (tuple(terms[:end]) for end in range(size, 0, -1) if not _splits_a_phrase(terms, end))


def _splits_a_phrase(terms: Sequence[TypedTerm], end: int) -> bool:
    """`diet after a heart attack` does not begin with a rewording of `heart diet`.

    Nor does `planning a trip to italy` begin with `planning a trip`, which says less than its end.
    """
    if not 1 < end < len(terms):
        return False
    onward = [word for term in terms[end - 1 : end + 2] for word in term.words]
    if len(onward) == 3 and onward[1] == "TO" and is_listed(onward):
        return True
    if not is_listed(terms[end - 1].words + terms[end].words):
        return False
    words = [word for term in terms[:end] for word in term.words]
    return bool(headings_meant_by(words)) and not is_listed(words)


def _single(catalog: Catalog, term: TypedTerm) -> Concept:
    """Return a term by itself. A link to a subject that has been renamed still leads there."""
    is_link = term.is_quoted and term.where is Where.SUBJECT
    names = catalog.thesaurus.renamed_to(term.text) if is_link else []
    senses = (Sense(SenseKind.THESAURUS, name, Leaf(Phrase(name, term.where))) for name in names)
    return Concept((term,), tuple(senses))


def _with_other_numerals(concept: Concept) -> Concept:
    """Let World War 2 be found as World War II."""
    numerals = [list(other_numerals(term)) for term in concept.terms]
    if not any(numerals):
        return concept
    parts = [
        any_of(others) or query_for(term, takes_common=False)
        for term, others in zip(concept.terms, numerals, strict=True)
    ]
    sense = Sense(SenseKind.SPELLING, "", And(tuple(filter(None, parts))))
    return concept._replace(senses=(*concept.senses, sense))


def _concept(catalog: Catalog, terms: tuple[TypedTerm, ...], is_everyday: bool) -> Concept | None:
    """Return the concept that these terms are, if they mean more than their words."""
    concept, where = Concept(terms), terms[0].where
    words = concept.words
    if where & (Where.SUBJECT | Where.PERSON):
        # Whatever the library's thesaurus says of a phrase, it has the last word.
        if (preferred := preferred_terms(catalog, concept.text)) is not None:
            queries = ((term.text, query_for_term(catalog, term, where)) for term in preferred)
            senses = [Sense(SenseKind.THESAURUS, name, query) for name, query in queries if query]
            return Concept(terms, (*senses, *own_heading(catalog, words)))
        senses = [Sense(SenseKind.INITIALS, *name) for name in by_initials(catalog, words, where)]
        senses += (Sense(SenseKind.NAME, *name) for name in by_another_name(catalog, words, where))
        if senses:
            return Concept(terms, tuple(senses))
    if not is_everyday or Where.SUBJECT not in where or len(terms) > LONGEST_PHRASE:
        return None
    if form := form_meant_by(" ".join(words)):
        return Concept(terms, (Sense(SenseKind.FORM, form.name, form.query),))
    if _ends_in_an_audience(words) and not is_listed(words):
        return None
    senses = [*own_heading(catalog, words), *subjects_meant_by(catalog, words)]
    # A library that has nothing on a phrase has no use for what its parts mean either.
    is_phrase = len(terms) > 1 and bool(headings_meant_by(words))
    return Concept(terms, tuple(senses)) if senses or is_phrase else None


def _ends_in_an_audience(words: list[str]) -> bool:
    """`death for kids` is no rewording of `death of a child`."""
    return "FOR" in words and bool(form_meant_by(" ".join(words[words.index("FOR") :])))
