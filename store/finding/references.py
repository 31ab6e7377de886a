"""A library's own see-references: those of its thesaurus, and of its authority file's names."""

from collections.abc import Sequence
from typing import NamedTuple

from pyroaring import BitMap

from store.catalog import Catalog
from store.finding.grammar import PlainCriterion
from store.finding.spellings import with_words
from store.folding import fold
from store.ranking.criteria import Word
from store.search.query import Key, Leaf, Or, Query
from store.stem_index.postings import Where
from store.thesaurus.terms import Term

LONGEST_NAME = 4
"""The most words that are taken for one person's name."""

_MOST_NAMESAKES = 3
_PERSON = "100"


def preferred_terms(catalog: Catalog, text: str) -> list[Term] | None:
    """Return the terms to use for a text, or None if the thesaurus has nothing to say of it."""
    if not catalog.derived("has a thesaurus", catalog.thesaurus.has_terms_or_references):
        return None
    if catalog.thesaurus.claimants(text) or catalog.thesaurus.renamed_to(text):
        return catalog.thesaurus.better_than(text)
    return _people_known_as(catalog, fold(text).split()) or None


def query_for_term(catalog: Catalog, term: Term, where: Where) -> Query[PlainCriterion] | None:
    if _is_person(term):
        return query_for_person(catalog, term.text, where)
    return with_words(term.text, where)


def query_for_person(catalog: Catalog, heading: str, where: Where) -> Query[PlainCriterion] | None:
    """Return the query for the records by or about someone. They may lack the heading's dates."""
    name = name_without_dates(heading)
    parts = {"AU": Where.PERSON, "SU": Where.SUBJECT}
    codes = [code for code, part in parts.items() if part in where and code in catalog.info.indexes]
    keys = [Key(code, f"{name} ") for code in codes]
    return Or(tuple(map(Leaf, keys))) if name and keys else None


class _AnyKey(NamedTuple):
    keys: tuple[Key, ...]

    def find(self, catalog: Catalog) -> BitMap:
        return BitMap.union(BitMap(), *(key.find(catalog) for key in self.keys))


def with_preferred_headings(
    catalog: Catalog, limit: Query[PlainCriterion]
) -> Query[PlainCriterion]:
    """Let `heading:` find what the library now calls that heading, with the same subdivisions."""

    def followed(criterion: PlainCriterion) -> PlainCriterion:
        if not (isinstance(criterion, Key) and criterion.index_code == "SU"):
            return criterion
        heading, dash, rest = criterion.text.partition("--")
        terms = preferred_terms(catalog, heading.strip()) or ()
        keys = [criterion._replace(text=term.name + dash + rest) for term in terms]
        return _AnyKey((criterion, *keys)) if keys else criterion

    return limit.map(followed)


def name_without_dates(heading: str) -> str:
    """Return a person's heading folded, with no dates and no fuller form of the initials."""
    return " ".join(word for word in fold(heading.partition("(")[0]).split() if word.isalpha())


def name_orders(words: Sequence[str]) -> list[str]:
    """Return how a typed name may be filed: as it is, or from one of its later words."""
    return [" ".join([*words[at:], *words[:at]]) for at in (0, *range(len(words) - 1, 0, -1))]


def by_author(catalog: Catalog, name: Sequence[str]) -> BitMap:
    """Return the records with an author whose heading begins with a name, in any of its orders."""
    return BitMap.union(*(catalog.find("AU", f"{order} ") for order in name_orders(name)))


def _people_known_as(catalog: Catalog, words: list[str]) -> list[Term]:
    """Return those whose other name this is, in either order and without its dates."""
    # A surname alone may be any word, unless no record has it.
    if not words or (len(words) == 1 and Word(words[0]).find(catalog)):
        return []
    thesaurus, people = catalog.thesaurus, dict[str, Term]()
    for name in name_orders(words):
        longer = thesaurus.labels(f"{name} ", f"{name}!", _MOST_NAMESAKES + 1)
        for label in [name, *longer]:
            people |= {term.key: term for term in thesaurus.better_than(label) if _is_person(term)}
    others = [term for term in people.values() if not set(words) <= set(fold(term.text).split())]
    return others if len(others) <= _MOST_NAMESAKES else []


def _is_person(term: Term) -> bool:
    return term.marc[1:2] == [_PERSON]
