"""Answering a query tree, or plain words, with a `ResultList`."""

from collections.abc import Callable, Hashable
from functools import reduce
from typing import NamedTuple, TypeVar

from pyroaring import AbstractBitMap

from store.catalog import Catalog
from store.search.query import And, Key, Leaf, Not, Or, Query
from store.search.results import ResultList

_T = TypeVar("_T", bound=Hashable)


def search_catalog(catalog: Catalog, query: Query[Key]) -> ResultList:
    """Return the records that satisfy a query of keys, in the order of their numbers.

    Raises `UnknownIndex`, or `BadKey` if a key has no clear meaning in its index.
    """
    return evaluate(catalog, query, lambda key: key.find(catalog))


def evaluate(
    catalog: Catalog, query: Query[_T], find: Callable[[_T], AbstractBitMap | ResultList]
) -> ResultList:
    """Return the records that satisfy a query whose criteria are a grammar's own.

    `find` returns the record numbers for one criterion, or the result of an earlier search.
    """
    counts: dict[_T, int] = {}
    numbers, is_complement = _select(query, find, counts)
    if is_complement:
        return ResultList(catalog.everything() - numbers, counts, exceptions=numbers)
    return ResultList(numbers, counts)


def rank(catalog: Catalog, text: str) -> ResultList:
    """Return the records that have any significant word of the text, the best match first."""
    from store.ranking.scoring import score_words  # slow to import, with NumPy

    scoring = score_words(catalog, text)
    return ResultList(scoring.numbers, scoring.counts)


def _select(
    query: Query[_T], find: Callable[[_T], AbstractBitMap | ResultList], counts: dict[_T, int]
) -> "_Selection":
    """Evaluate a query, and note in `counts` how many records each criterion found."""
    if isinstance(query, Leaf):
        found = find(query.criterion)
        counts[query.criterion] = len(found)
        return _Selection.of(found)
    if isinstance(query, Not):
        return _select(query.operand, find, counts).negated()
    assert isinstance(query, And | Or)
    combine = _Selection.intersection if isinstance(query, And) else _Selection.union
    return reduce(combine, (_select(operand, find, counts) for operand in query.operands))


class _Selection(NamedTuple):
    """Some records, or all records except some. NOT thus never has to list a whole catalogue."""

    numbers: AbstractBitMap
    is_complement: bool = False

    @staticmethod
    def of(found: AbstractBitMap | ResultList) -> "_Selection":
        if isinstance(found, AbstractBitMap):
            return _Selection(found)
        if found.exceptions is None:
            return _Selection(found.members)
        return _Selection(found.exceptions, is_complement=True)

    def negated(self) -> "_Selection":
        return _Selection(self.numbers, not self.is_complement)

    def intersection(self, other: "_Selection") -> "_Selection":
        if self.is_complement and other.is_complement:
            return _Selection(self.numbers | other.numbers, is_complement=True)
        if self.is_complement:
            return _Selection(other.numbers - self.numbers)
        if other.is_complement:
            return _Selection(self.numbers - other.numbers)
        return _Selection(self.numbers & other.numbers)

    def union(self, other: "_Selection") -> "_Selection":
        return self.negated().intersection(other.negated()).negated()  # De Morgan's law
