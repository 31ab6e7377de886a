"""Lines that ask for the books about a work, such as `hamlet analysis` or `essays on jane eyre`."""

import re
from typing import NamedTuple

from pyroaring import BitMap

from store.catalog import Catalog
from store.finding.grammar import PlainCriterion
from store.finding.spellings import any_of, with_words
from store.ranking.criteria import Word
from store.search.query import And, Query
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, words_of

_BRAND = "(?:CLIFFS?|SPARK|YORK) ?NOTES"
_STUDY = (
    "ANALYSIS|CRITICISM|CRITIQUE|INTERPRETATION|SUMMARY|THEMES|REVISION|(?:CRITICAL )?ESSAYS"
    f"|{_BRAND}|(?:STUDY )?NOTES|(?:STUDY|REVISION) GUIDES?"
)
_BEFORE = re.compile(f"(?P<study>{_STUDY}) (?:OF|ON|FOR) (?P<name>.+)")
_BRAND_FIRST = re.compile(f"(?P<study>{_BRAND}) (?P<name>.+)")
_AFTER = re.compile(f"(?P<name>.+?) (?P<study>{_STUDY})")
# Where a list has no subjects, these words of a title are all that shows a study.
_IN_THEIR_TITLES = ("NOTES", "GUIDE", "REVISION", "CLIFFSNOTES", "SPARKNOTES")
_MOST_READ = 20


class Studies(NamedTuple):
    places: slice
    """Those of the words that ask for them."""
    query: Query[PlainCriterion]


def studies_meant_by(catalog: Catalog, words: list[str]) -> Studies | None:
    """Return what a line asks for, if the catalogue has such a work or is about it."""
    line = " ".join(words)
    if not (
        found := _BEFORE.fullmatch(line) or _BRAND_FIRST.fullmatch(line) or _AFTER.fullmatch(line)
    ):
        return None
    if catalog.find_entry("SU", found["name"]):  # `nature essays` are not on Emerson's Nature
        return None
    if not (query := _about(catalog, found["name"]) or _titled_as_studies(catalog, found["name"])):
        return None
    size = len(found["study"].split())
    return Studies(slice(-size, None) if found.re is _AFTER else slice(size), query)


def _about(catalog: Catalog, name: str) -> Query[PlainCriterion] | None:
    words = set(words_of(name)) - COMMON_WORDS
    subjects = [BitMap(catalog.found_by(Word(word, Where.SUBJECT))) for word in words]
    about = BitMap.intersection(*subjects) if subjects else BitMap()
    for _, subject in catalog.fields(about[:_MOST_READ], "600"):
        author, title = words_of(subject.first("a")), words_of(subject.first("t"))
        # `dream analysis` is not of A midsummer night's dream, but a title may be cut at its OF.
        short = " ".join(title).rpartition(" OF ")[2].removeprefix("KING ").split()
        if author and title and set(short) - COMMON_WORDS <= words <= {*author, *title}:
            on_it = with_words(" ".join(author[:1] + title), Where.SUBJECT)
            own = with_words(author[0], Where.PERSON)
            return And((on_it, ~own)) if on_it and own else None
    return None


def _titled_as_studies(catalog: Catalog, name: str) -> Query[PlainCriterion] | None:
    """Return the query for notes and guides, if the name is a title, and of no record's subject."""
    if not catalog.stems.titled(name) or catalog.find("SU", f"{name} "):
        return None
    queries = (with_words(word, Where.TITLE | Where.SERIES) for word in _IN_THEIR_TITLES)
    return any_of([query for query in queries if query])
