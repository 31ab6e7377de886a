"""The query for one typed term, in all the ways that a record may spell it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.grammar import PlainCriterion, TypedTerm
from store.indexes.schemes import beginning_with
from store.ranking.criteria import Phrase, Word, as_bitmap
from store.search.query import And, Key, Leaf, Or, Query
from store.stem_index.keys import spelled_out
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, without_elisions, words_of

_YEAR = re.compile("1[4-9][0-9]{2}|20[0-9]{2}")
_ARABIC_WORD = re.compile("(?:ال)?([\u0621-\u064a]{2,})")
_WORD_INDEXES = {
    "TW": Where.TITLE | Where.OTHER_TITLE | Where.SERIES,
    "AW": Where.AUTHOR,
    "SW": Where.SUBJECT,
}
# Fewer letters than this begin too many stems to read each one's records.
_SHORTEST_STEM_BEGINNING = 4

_NUMBERS = """1 ONE I, 2 TWO II, 3 THREE III, 4 FOUR IV, 5 FIVE V, 6 SIX VI, 7 SEVEN VII,
    8 EIGHT VIII, 9 NINE IX, 10 TEN X, 11 ELEVEN XI, 12 TWELVE XII, 13 THIRTEEN XIII,
    14 FOURTEEN XIV, 15 FIFTEEN XV, 16 SIXTEEN XVI, 17 SEVENTEEN XVII, 18 EIGHTEEN XVIII,
    19 NINETEEN XIX, 20 TWENTY XX, 30 THIRTY, 40 FORTY, 50 FIFTY, 60 SIXTY, 70 SEVENTY, 80 EIGHTY,
    90 NINETY, 100 HUNDRED, 1000 THOUSAND, 1ST FIRST, 2ND SECOND, 3RD THIRD, 4TH FOURTH, 5TH FIFTH,
    6TH SIXTH, 7TH SEVENTH, 8TH EIGHTH, 9TH NINTH, 10TH TENTH, 11TH ELEVENTH, 12TH TWELFTH,
    13TH THIRTEENTH, 14TH FOURTEENTH, 15TH FIFTEENTH, 16TH SIXTEENTH, 17TH SEVENTEENTH,
    18TH EIGHTEENTH, 19TH NINETEENTH, 20TH TWENTIETH"""
# A typed I, V or X is seldom a number.
_OTHER_NUMERALS = {
    form: [other for other in forms if other != form]
    for forms in map(str.split, _NUMBERS.split(","))
    for form in forms
    if form not in ("I", "V", "X")
}


class Beginning(NamedTuple):
    """A criterion: a record has a word that begins with these folded letters."""

    text: str
    where: Where = Where.ANYWHERE

    def find(self, catalog: Catalog) -> BitMap:
        found: list[AbstractBitMap] = [Word(self.text, self.where).find(catalog)]
        # A stem may be shorter than the letters, so whole words are sought as well.
        for code, parts in _WORD_INDEXES.items():
            if parts & self.where and code in catalog.info.indexes:
                found.append(catalog.found_by(_BegunKey(code, self.text)))
        if len(self.text) >= _SHORTEST_STEM_BEGINNING:
            postings = catalog.stems.of_beginning(self.text.lower())
            found.append(as_bitmap(postings.numbers_within(self.where)))
        return BitMap().union(*found)


class _BegunKey(NamedTuple):
    """A criterion that beginnings share, since one is sought anywhere and then ranked by parts."""

    code: str
    text: str

    def find(self, catalog: Catalog) -> BitMap:
        return catalog.find_filed(self.code, beginning_with(self.text))


def query_for(term: TypedTerm, takes_common: bool) -> Query[PlainCriterion] | None:
    """Return the query for a term in any of its spellings, unless it has no word that counts."""
    if term.is_quoted:
        return Leaf(Phrase(term.text, term.where))
    if term.is_beginning:
        *whole, last = term.words
        leaves: list[Query[PlainCriterion]] = [Leaf(Beginning(last, term.where))]
        return all_of([*leaves, *_leaves(whole, term.where, takes_common=False)])
    spellings = [term.words, *map(words_of, _other_spellings(term.text) - {term.text})]
    readings = [all_of(_leaves(words, term.where, takes_common)) for words in spellings]
    year = term.text.strip("(),.;")
    if _YEAR.fullmatch(year) and term.where is Where.ANYWHERE:
        readings.append(Leaf(Key("PD", year)))
    return any_of([reading for reading in readings if reading])


def with_words(text: str, where: Where = Where.ANYWHERE) -> Query[PlainCriterion] | None:
    """Return the query for the records that have each word of a text."""
    return all_of(_leaves(words_of(text), where, takes_common=False))


def is_a_numeral(word: str) -> bool:
    """Return whether a folded word is such as 2024, II or THREE."""
    return word.isdigit() or word in _OTHER_NUMERALS


def numerals_for(word: str) -> list[str]:
    """Return THREE and III for 3; and the like."""
    return _OTHER_NUMERALS.get(word, [])


def other_numerals(term: TypedTerm) -> Iterator[Query[PlainCriterion]]:
    """Yield the queries for THREE and III, if the term is 3; and the like."""
    for numeral in () if term.is_quoted else numerals_for(" ".join(term.words)):
        # Elsewhere, a lone I is an initial or a pronoun.
        where = term.where if len(numeral) > 1 else term.where & (Where.TITLE | Where.SUBJECT)
        yield Leaf(Word(numeral, where))


def all_of(queries: list[Query[PlainCriterion]]) -> Query[PlainCriterion] | None:
    return And(tuple(queries)) if len(queries) > 1 else next(iter(queries), None)


def any_of(queries: list[Query[PlainCriterion]]) -> Query[PlainCriterion] | None:
    return Or(tuple(queries)) if len(queries) > 1 else next(iter(queries), None)


def _leaves(words: list[str], where: Where, takes_common: bool) -> list[Query[PlainCriterion]]:
    return [_leaf(word, where) for word in words if takes_common or word not in COMMON_WORDS]


def _leaf(word: str, where: Where) -> Query[PlainCriterion]:
    """A name has no other endings, so `author:hawking` does not find Hawk."""
    if where is Where.AUTHOR and word.isalpha() and word.isascii():
        return Leaf(Phrase(word, where))
    return Leaf(Word(word, where))


def _other_spellings(text: str) -> set[str]:
    """Return postwar for post-war, Mueller for Müller, and Arabic with and without its article."""
    if text.isascii() and "-" not in text:
        return set()
    if arabic := _ARABIC_WORD.fullmatch(" ".join(words_of(text))):
        return {arabic[1], f"ال{arabic[1]}"}
    text = without_elisions(text)
    return {re.sub(r"(?<=[^\W\d])-(?=\w)", "", text), spelled_out(text.encode()).decode()} - {text}
