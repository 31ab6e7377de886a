"""The records that have every term of a request, and those whose very title it is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from pyroaring import AbstractBitMap, BitMap

from commands.find.grammar import Criterion, Request, Term
from store import And, Catalog, Key, Leaf, Or, Query, evaluate
from store.ranking import Likeness, Phrase, Where, Word, spelled_out
from store.words import COMMON_WORDS, without_elisions, words_of

_YEAR = re.compile("1[4-9][0-9]{2}|20[0-9]{2}")
_ARTICLES = ("THE", "A", "AN")
_LONGEST_NAME = 4
_LONGEST_THESAURUS_TERM = 5


class Match:
    """What one catalogue has for a request, with every term taken as it is spelled."""

    def __init__(self, catalog: Catalog, request: Request) -> None:
        self.request, self._catalog = request, catalog
        self.words = [word for term in request.wanted for word in words_in(term)]
        """The folded words that are wanted, in order, with the common ones."""

    @cached_property
    def allowed(self) -> Query[Criterion] | None:
        """The conditions besides the wanted words, if there are any."""
        excluded = [query_for(term, True) for term in self.request.terms if term.is_excluded]
        parts = [
            *(limit.query for limit in self.request.limits),
            *(~one for one in excluded if one),
        ]
        return And(tuple(parts)) if parts else None

    @cached_property
    def members(self) -> AbstractBitMap:
        found = self.having(self.request.wanted)
        # A title is found whatever its blanks and hyphens, even if its words are not.
        if self._is_plain and (others := BitMap(self._whole_titles) - found):
            return found | self.among_allowed(others)
        return found

    def having(self, terms: Sequence[Term]) -> AbstractBitMap:
        """Return the allowed records that have these terms. THE and OF count only if alone."""
        takes_common = COMMON_WORDS.issuperset(word for term in terms for word in words_in(term))
        groups: list[list[Query[Criterion]]] = []
        for term in terms:
            if query := query_for(term, takes_common):
                if term.is_alternative and groups:
                    groups[-1].append(query)
                else:
                    groups.append([query])
        parts = [*(Or(tuple(group)) for group in groups), *filter(None, [self.allowed])]
        return records_for(self._catalog, And(tuple(parts))) if parts else BitMap()

    def among_allowed(self, numbers: AbstractBitMap) -> AbstractBitMap:
        return numbers & records_for(self._catalog, self.allowed) if self.allowed else numbers

    @cached_property
    def titles(self) -> dict[int, int]:
        """The members whose title was typed, perhaps with their author, with ranks above 0."""
        ranks = {number: 2 * alike for number, alike in self._whole_titles.items()}
        if Likeness.SAME not in self._whole_titles.values():
            for title, by_author in self._titles_and_authors():
                for number, alike in self._titled(title).items():
                    if number in by_author:
                        ranks[number] = max(ranks.get(number, 0), 2 * alike - 1)
        return {number: rank for number, rank in ranks.items() if number in self.members}

    @property
    def _is_plain(self) -> bool:
        return all(Where.TITLE in one.where and not one.is_quoted for one in self.request.wanted)

    @cached_property
    def _whole_titles(self) -> dict[int, Likeness]:
        terms = [term for term in self.request.wanted if Where.TITLE in term.where]
        if any(term.is_alternative for term in terms):
            return {}
        return self._titled(
            words_of(" ".join(term.text for term in terms)), " ".join(term.text for term in terms)
        )

    def _titled(self, words: list[str], text: str = "") -> dict[int, Likeness]:
        """Return the records that have these words as a title of any kind."""
        catalog, text = self._catalog, text or " ".join(words)
        if not words:
            return {}
        found = dict.fromkeys(catalog.find_entry("TI", text), Likeness.OTHER_TITLE)
        if words[0] in _ARTICLES:
            bare = catalog.stems.titled(" ".join(words[1:]))
            found |= dict.fromkeys(bare, Likeness.NEARLY)
        return found | catalog.stems.titled(text)

    def _titles_and_authors(self) -> Iterator[tuple[list[str], AbstractBitMap]]:
        """Yield the words that are left by a name at either end, and the members with that name."""
        if any(term.is_alternative for term in self.request.terms):
            return
        words = words_of(" ".join(term.text for term in self.request.wanted))
        for is_last in (True, False):
            title, by_author = list(words), self.members
            for _ in range(min(_LONGEST_NAME, len(words) - 1)):
                word = title.pop(-1 if is_last else 0)
                if word not in COMMON_WORDS:
                    by_author = by_author & Word(word, Where.AUTHOR).find(self._catalog)
                elif by_author is self.members:
                    break
                if not by_author:
                    break
                yield list(title), by_author


def records_for(catalog: Catalog, query: Query[Criterion]) -> AbstractBitMap:
    return evaluate(catalog, query, lambda criterion: criterion.find(catalog)).members


def words_in(term: Term) -> list[str]:
    return words_of(without_elisions(term.text))


def query_for(term: Term, takes_common: bool) -> Query[Criterion] | None:
    """Return the query for a term in any of its spellings, unless it has no word that counts."""
    if term.is_quoted:
        return Leaf(Phrase(term.text, term.where))
    readings: list[Query[Criterion]] = []
    for text in dict.fromkeys([*_spellings(term.text), *term.synonyms]):
        words = [one for one in words_of(text) if takes_common or one not in COMMON_WORDS]
        if words:
            readings.append(And(tuple(Leaf(Word(word, term.where)) for word in words)))
    year = term.text.strip("(),.;")
    if _YEAR.fullmatch(year) and term.where is Where.ANYWHERE:
        readings.append(Leaf(Key("PD", year)))
    return Or(tuple(readings)) if readings else None


def _spellings(text: str) -> list[str]:
    """Return the text; post-war also as postwar; and Müller also as Mueller."""
    text = without_elisions(text)
    if text.isascii() and "-" not in text:
        return [text]
    return [text, re.sub(r"(?<=[^\W\d])-(?=\w)", "", text), spelled_out(text.encode()).decode()]


def with_synonyms(catalog: Catalog, request: Request) -> Request:
    """Return the request with the thesaurus's terms beside the words that it does not prefer."""
    if not (thesaurus := catalog.thesaurus):
        return request
    terms, rest = [], list(request.terms)
    while rest:
        first = rest[0]
        for size in range(min(_LONGEST_THESAURUS_TERM, len(rest)), 0, -1):
            if all(_may_join(first, term) for term in rest[:size]):
                text = request.line[first.start : rest[size - 1].start + len(rest[size - 1].text)]
                if better := thesaurus.better_than(text):
                    names = tuple(term.text for term in better)
                    rest[:size] = [replace(first, text=text, synonyms=names)]
                    break
        terms.append(rest.pop(0))
    return request._replace(terms=tuple(terms))


def _may_join(first: Term, term: Term) -> bool:
    is_operand = term.is_excluded or (term.is_alternative and term is not first)
    return Where.SUBJECT in term.where and not (term.is_quoted or is_operand)
