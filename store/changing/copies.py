"""Which of a record's copies are meant. Whoever chose records by their copies meant just those."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, Self, TypeVar

from pyroaring import AbstractBitMap

from store.batches.batch import PackedBatch
from store.catalog import Catalog
from store.describing.copies import Copy, Shelving, barcode_key, shelving_of
from store.folding import ends_word, fold
from store.record import Record
from store.scanning.conditions import Condition, of_records
from store.search.facets import InFacet
from store.search.query import And, Key, Leaf, Not, Or, Query


class CopyChoice(Protocol):
    def among(self, number: int, record: Record, copies: Sequence[Copy]) -> set[int]:
        """Return the places, from 0, of the copies that are meant."""


@dataclass(frozen=True)
class ByBarcode:
    """The copies that were scanned. A record that was named in another way is meant whole."""

    keys: Mapping[int, set[str]]

    def among(self, number: int, record: Record, copies: Sequence[Copy]) -> set[int]:
        keys = self.keys.get(number)
        return {
            at for at, copy in enumerate(copies) if not keys or barcode_key(copy.barcode) in keys
        }


@dataclass(frozen=True)
class ByCondition:
    """The copies with which alone a record would meet a condition; if none does, all of them."""

    condition: Condition

    def among(self, number: int, record: Record, copies: Sequence[Copy]) -> set[int]:
        every = set(range(len(copies)))
        if len(copies) < 2:
            return every
        sources = {copy.source for copy in copies}
        rest = [field for field in record.fields if field not in sources]
        versions = (
            Record(record.leader, rest + [field for field in record.fields if field == copy.source])
            for copy in copies
        )
        is_met = of_records(self.condition, PackedBatch([version.pack() for version in versions]))
        return {at for at in every if is_met[at]} or every


class Criterion(Protocol):
    def find(self, catalog: Catalog) -> AbstractBitMap: ...


_Leaf = TypeVar("_Leaf", bound="Criterion | ByQuery")


@dataclass(frozen=True)
class _Sign:
    """A criterion of a search, with the records that meet it."""

    criterion: Criterion
    members: AbstractBitMap

    def fits(self, copy: Copy, shelving: Shelving) -> bool:
        """Return whether it names a copy's place or its barcode."""
        places = map(fold, (copy.library, copy.location, *copy.location.split(", ")))
        match self.criterion:
            case InFacet("location", value):
                return value in places
            case Key("LO", text, True):
                return fold(text) in places
            case Key("LO", text):
                start, codes = fold(text) + " " * ends_word(text), shelving.codes_for(text)
                return any(f"{place} ".startswith(start) or place in codes for place in places)
            case Key("IS", text):
                return barcode_key(text) == barcode_key(copy.barcode) != ""
        return False


@dataclass(frozen=True)
class ByQuery:
    """The copies that satisfy a search, where that names places or barcodes."""

    query: "Query[_Sign | ByQuery]"

    @classmethod
    def of(cls, catalog: Catalog, query: Query[_Leaf]) -> Self:
        """Return the choice for a search. A leaf may be the choice for an earlier one."""

        def resolved(leaf: Criterion | ByQuery) -> _Sign | ByQuery:
            return leaf if isinstance(leaf, ByQuery) else _Sign(leaf, leaf.find(catalog))

        return cls(query.map(resolved))

    def among(self, number: int, record: Record, copies: Sequence[Copy]) -> set[int]:
        every, shelving = set(range(len(copies))), shelving_of(record)
        earlier: dict[int, set[int]] = {}  # a search may name another many times over

        def satisfying(query: Query[_Sign | ByQuery]) -> set[int]:
            match query:
                case Leaf(ByQuery() as inner):
                    if id(inner) not in earlier:
                        earlier[id(inner)] = satisfying(inner.query)
                    return earlier[id(inner)]
                case Leaf(_Sign() as sign):
                    named = {at for at in every if sign.fits(copies[at], shelving)}
                    return named or (every if number in sign.members else set())
                case Not(operand):
                    return every - satisfying(operand)
                case And(operands):
                    return every.intersection(*map(satisfying, operands))
            assert isinstance(query, Or)
            return set[int]().union(*map(satisfying, query.operands))

        return satisfying(self.query)
