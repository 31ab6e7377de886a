"""What else may stand for some typed words, and the subject headings that do."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import reduce
from operator import and_
from typing import NamedTuple

from pyroaring import BitMap

from store.catalog import Catalog
from store.finding.forms import has_mostly_articles
from store.finding.grammar import Numbered, PlainCriterion, is_language
from store.finding.interpretation import as_array
from store.finding.spellings import with_words
from store.finding.vocabulary import headings_meant_by, phrases_for
from store.ranking.criteria import Phrase, Word
from store.search.evaluation import evaluate
from store.search.facet_values import FacetValue
from store.search.facets import labels
from store.search.query import Key, Leaf, Query
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS

_FEW = 5
_LEARNING = re.compile(
    "(?:LEARN(?:ING)?(?: TO SPEAK)?|TEACH YOURSELF|SPEAK(?:ING)?|BEGINN(?:ERS?|ING)) ([A-Z]+)"
    "|([A-Z]+) (?:FOR BEGINNERS|LESSONS|COURSE|PHRASE ?BOOK)"
)
_FOR_LEARNERS = (
    "Textbooks for foreign speakers",
    "Self-instruction",
    "Conversation and phrase books",
    "Grammar",
)


class SenseKind(Enum):
    SPELLING = auto()
    """Another way to write the same, such as II for 2."""
    INITIALS = auto()
    NAME = auto()
    """The heading of a person who has been called by another name."""
    THESAURUS = auto()
    OWN_HEADING = auto()
    """The very words are a subject heading. That finds no more, but it orders what is found."""
    SUBJECT = auto()
    FORM = auto()


NAMING_SENSES = SenseKind.INITIALS, SenseKind.NAME, SenseKind.THESAURUS
"""Those that may lead to a person."""


class Sense(NamedTuple):
    kind: SenseKind
    name: str
    query: Query[PlainCriterion]


class Heading(NamedTuple):
    """A criterion: a record has this subject, with any subdivisions."""

    text: str

    @property
    def undivided(self) -> Key:
        """The criterion that a record has this very subject."""
        return Key("SU", self.text.replace(" -- ", "--"), is_whole_entry=True)

    def find(self, catalog: Catalog) -> BitMap:
        if "SU" not in catalog.info.indexes:
            return BitMap()
        undivided = self.undivided
        return catalog.find("SU", f"{undivided.text}--") | catalog.found_by(undivided)


def own_heading(catalog: Catalog, words: list[str]) -> Iterator[Sense]:
    """Yield the heading that these very words are, if the catalogue has one."""
    if words[0] in COMMON_WORDS or words[-1] in COMMON_WORDS or "SU" not in catalog.info.indexes:
        return
    # The words have been looked up anyhow, and as a rule no record has them all in its subjects.
    telling = (Word(word, Where.SUBJECT) for word in words if word not in COMMON_WORDS)
    if not reduce(and_, map(catalog.found_by, telling)):
        return
    text = " ".join(words)
    if len(words) > 1 and not catalog.found_by(Key("SU", text)):
        return
    for spelling in (text, f"{text}S"):
        if catalog.found_by(Heading(spelling)):
            yield Sense(SenseKind.OWN_HEADING, spelling, Leaf(Heading(spelling)))
            break


def subjects_meant_by(catalog: Catalog, words: list[str]) -> Iterator[Sense]:
    """Yield those of the headings for an everyday phrase that the catalogue has."""
    typed, headings = " ".join(words), headings_meant_by(words)
    learning = _LEARNING.fullmatch(typed)
    if learning and is_language(language := learning[1] or learning[2]):
        headings = [f"{language.title()} language -- {kind}" for kind in _FOR_LEARNERS]
    if not headings and phrases_for(typed) and not catalog.found_by(Heading(typed)):
        yield from _reworded(catalog, typed.capitalize(), words)
    for heading in headings:
        query: Query[PlainCriterion] = Leaf(Heading(heading))
        count = len(catalog.found_by(Heading(heading)))
        # A small library may have only narrower ones: Ford automobile -- Maintenance and repair.
        if count < _FEW and " -- " in heading and (wider := with_words(heading, Where.SUBJECT)):
            query, count = wider, len(evaluate(catalog, wider, catalog.found_by).members)
        # A plain list of books has no subjects, but `maths` is in its titles as Mathematics.
        if not count and heading.replace(" ", "").isalpha() and not has_mostly_articles(catalog):
            in_a_title = Phrase(heading, Where.TITLE)
            query, count = Leaf(in_a_title), len(in_a_title.likely(catalog))
        if count:
            yield Sense(SenseKind.SUBJECT, heading, query)
        elif heading == headings[0]:
            yield from _reworded(catalog, heading, words)


def _reworded(catalog: Catalog, heading: str, typed: list[str]) -> Iterator[Sense]:
    """A library that makes up its own subjects has WWII or Horror, and not the standard heading."""
    if has_mostly_articles(catalog):
        return
    titled = BitMap()
    for phrase in phrases_for(heading):
        if phrase.split() == typed:
            continue
        headings = map(Heading, dict.fromkeys([phrase, phrase.removesuffix("S")]))
        if own := next(filter(catalog.found_by, headings), None):
            yield Sense(SenseKind.SUBJECT, _as_written(catalog, own), Leaf(own))
        elif " " in phrase:  # in a title, one word alone may mean anything
            titled |= catalog.found_by(Phrase(phrase, Where.TITLE))
    # Only a book that has no subjects is judged by its title.
    titled -= BitMap(number for number, _ in catalog.fields(titled, "600", "650", "651"))
    if titled:
        yield Sense(SenseKind.SUBJECT, heading, Leaf(Numbered(tuple(titled))))


def _as_written(catalog: Catalog, heading: Heading) -> str:
    first = as_array(catalog.found_by(heading)[:1])
    return labels(catalog, [FacetValue("subject", heading.text, 0)], first)[0]
