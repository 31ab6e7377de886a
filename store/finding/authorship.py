"""The books before the books about them: an author's own, and the work that a title names."""

import re
from typing import TypeAlias

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.classics import (
    MOST_FOR_A_WORK,
    best_known_first,
    by_best_known,
    main_authors,
    work_first,
)
from store.finding.matching import RequestMatcher, with_each_word
from store.finding.people import MOST_READ_BY, person_first
from store.finding.references import LONGEST_NAME, by_author
from store.finding.senses import SenseKind
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, words_of

_OWN_TIERS = 3  # those after them are about the person, or by a namesake
_OWNED = re.compile(r"(?P<name>\w+(?: \w+)?)(?:['’]s|(?<=s)['’]) (?P<title>.+)", re.IGNORECASE)

Tiers: TypeAlias = list[AbstractBitMap]
"""Sets of a request's records, which go before the others in this order."""


def leading_records(catalog: Catalog, matcher: RequestMatcher) -> Tiers:
    """Return the editions of the work that a line names, or the books of the person it names."""
    wanted = matcher.request.wanted
    if all(term.where is Where.AUTHOR and not term.is_alternative for term in wanted):
        return person_first(catalog, matcher)
    if not all(term.is_plain or term.follows_by for term in wanted):
        return []
    # A title with `by`, or one such as Dickens's best stories, names more than a person or a work.
    if not matcher.is_plain or (matcher.titles and matcher.named != matcher.words):
        return best_known_first(catalog, matcher)
    if matcher.request.asks_about:
        return person_first(catalog, matcher) or _studies_first(catalog, matcher)
    for first in (_owners_first, work_first, person_first, best_known_first):
        if tiers := first(catalog, matcher):
            return tiers
    is_a_topic = matcher.has_sense(SenseKind.FORM) or len(matcher.members) > MOST_FOR_A_WORK
    if matcher.titles or is_a_topic:
        return []
    if not (by_any_name := cited(catalog, matcher.words, matcher.members, fewest_names=1)):
        return []
    if books := cited(catalog, matcher.words, matcher.members, fewest_names=2):
        return [books]
    # One name alone may be a word of a topic, as in `wood carving`, unless it is such as Dante.
    return by_best_known(catalog, by_any_name)


def own_books(catalog: Catalog, matcher: RequestMatcher) -> BitMap:
    """Return all that is by the person whom a line names, or the editions of the work it names."""
    tiers = work_first(catalog, matcher) or person_first(catalog, matcher)
    return BitMap().union(*tiers[:_OWN_TIERS])


def _studies_first(catalog: Catalog, matcher: RequestMatcher) -> Tiers:
    """Return the books about a work, less its editions, which may have it as a subject too."""
    if not (editions := work_first(catalog, matcher)):
        return []
    words = [word for word in matcher.named if word not in COMMON_WORDS]
    about = with_each_word(catalog, words, Where.SUBJECT, matcher.members)
    return [about - BitMap().union(*editions)]


def _owners_first(catalog: Catalog, matcher: RequestMatcher) -> Tiers:
    """Return Goethe's own editions for `Goethe's Faust`, though a study has that very title."""
    if not (owned := _OWNED.fullmatch(matcher.request.line)):
        return []
    name, title = words_of(owned["name"]), words_of(owned["title"])
    if not (name and title):
        return []
    books = cited(catalog, [*name, *title], matcher.members, fewest_names=len(name))
    authors = main_authors(catalog, books[:MOST_READ_BY])
    own = BitMap(number for number in authors if authors[number].split()[:1] == name[-1:])
    return [own & BitMap(catalog.stems.titled(owned["title"])), own] if own else []


def cited(
    catalog: Catalog, words: list[str], among: AbstractBitMap, fewest_names: int = 0
) -> AbstractBitMap:
    """Return the records whose title has these words, but for an author's name at either end."""
    words = [word for word in words if word not in COMMON_WORDS]
    for size in range(fewest_names, min(LONGEST_NAME + 1, len(words))):
        rest = len(words) - size
        for name, title in ((words[:size], words[size:]), (words[rest:], words[:rest])):
            by = with_each_word(catalog, name, Where.AUTHOR, among)
            books = with_each_word(catalog, title, Where.TITLE | Where.OTHER_TITLE, by)
            if books and name:
                books = books & by_author(catalog, name)
            if books:
                return books
    return BitMap()
