"""The query tree. Every Boolean grammar builds one, and `evaluation` answers it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from pyroaring import BitMap

from store.catalog import Catalog

_T = TypeVar("_T")
_U = TypeVar("_U")


class Query(Generic[_T]):
    """A Boolean expression. Combine queries with `&`, `|` and `~`.

    The type parameter is that of the criteria in its leaves. It is `Key`, unless a grammar has
    criteria of its own.
    """

    def __and__(self, other: "Query[_T]") -> "Query[_T]":
        return And((self, other))

    def __or__(self, other: "Query[_T]") -> "Query[_T]":
        return Or((self, other))

    def __invert__(self) -> "Query[_T]":
        return Not(self)

    def criteria(self) -> Iterator[_T]:
        """Yield the criterion of each leaf, from left to right."""
        match self:
            case Leaf():
                yield self.criterion
            case Not():
                yield from self.operand.criteria()
            case And() | Or():
                for operand in self.operands:
                    yield from operand.criteria()

    def map(self, change: Callable[[_T], _U]) -> "Query[_U]":
        """Return the same expression with `change` applied to each criterion."""
        if isinstance(self, Leaf):
            return Leaf(change(self.criterion))
        if isinstance(self, Not):
            return Not(self.operand.map(change))
        assert isinstance(self, And | Or)
        operands = tuple(operand.map(change) for operand in self.operands)
        return And(operands) if isinstance(self, And) else Or(operands)


@dataclass(frozen=True)
class Leaf(Query[_T]):
    """A query for the records that meet one criterion."""

    criterion: _T


@dataclass(frozen=True)
class And(Query[_T]):
    """A query for the records that satisfy every operand."""

    operands: tuple[Query[_T], ...]


@dataclass(frozen=True)
class Or(Query[_T]):
    """A query for the records that satisfy any operand."""

    operands: tuple[Query[_T], ...]


@dataclass(frozen=True)
class Not(Query[_T]):
    """A query for the records that do not satisfy the operand."""

    operand: Query[_T]


class Key(NamedTuple):
    """The usual criterion: a record has a heading in this index that begins with this text."""

    index_code: str
    text: str
    is_whole_entry: bool = False
    """Whether the heading must be the whole text, and no more."""

    def find(self, catalog: Catalog) -> BitMap:
        """Return the numbers of the records that have the key."""
        if self.is_whole_entry:
            return catalog.find_entry(self.index_code, self.text)
        return catalog.find(self.index_code, self.text)


def key(index_code: str, text: str) -> Query[Key]:
    """Return a query for one key, such as `key("AU", "Freud")`."""
    return Leaf(Key(index_code, text))
