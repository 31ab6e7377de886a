"""The links between holdings records and the records that they are for.

A holdings record is filed under its own number, so that changing it touches no other record. What
is found by its call numbers, barcodes and locations is turned into the linked record here.
"""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Protocol, TypeVar

from propcache import cached_property
from pyroaring import BitMap

from store.describing.copies import link_names_of, link_of
from store.errors import DamagedIndex
from store.indexes.definitions import Definition
from store.indexes.descriptors import HOLDINGS, OTHER_NUMBER
from store.indexes.schemes import Span, beginning_with, exactly
from store.record import NOT_BOOKS, SUBFIELD, Record
from store.storage import schema
from store.storage.compression import UNREADABLE, Codec
from store.storage.traces import Trace

_T = TypeVar("_T")
_INDEXES_OF_COPIES = ("CN", "IS", "LO")
# For more works than this, it is quicker to read all the links than to look each one up.
_MOST_SOUGHT = 300


class _Catalog(Protocol):
    """What is needed here of a `Catalog`."""

    is_outdated: bool

    def everything(self) -> BitMap: ...
    def identifiers(self, numbers: Iterable[int]) -> dict[int, str]: ...
    def filed(self, span: Span) -> Iterator[tuple[str, BitMap]]: ...
    def records_filed(self, span: Span) -> BitMap: ...
    def patched(
        self, name: str, make: Callable[[], _T], patch: Callable[[_T, Trace], _T]
    ) -> _T: ...


class LinkedHoldings:
    """The links of a catalogue as it is at one time."""

    def __init__(self, catalog: _Catalog, db: sqlite3.Connection, codec: Codec) -> None:
        self._catalog, self._db, self._codec = catalog, db, codec

    @cached_property
    def _all(self) -> BitMap:
        """The holdings records that name another. Records can be read without sound indexes."""
        with suppress(DamagedIndex):
            if not self._catalog.is_outdated:
                return self._catalog.records_filed(beginning_with(HOLDINGS))
        return BitMap()

    def of(self, record: Record) -> list[int]:
        """Return the holdings records of a work."""
        if not self._all or record.leader[6:7] in NOT_BOOKS:
            return []
        spans = (exactly(HOLDINGS + name) for name in link_names_of(record))
        return list(BitMap.union(BitMap(), *map(self._catalog.records_filed, spans)))

    def works(self) -> dict[int, int]:
        catalog = self._catalog
        if not self._all:
            return {}
        return catalog.patched(
            "works by holdings", lambda: self._link(catalog.everything()), self._relinked
        )

    def _relinked(self, earlier: dict[int, int], trace: Trace) -> dict[int, int]:
        """Seek anew the work of each holdings record that a change may concern."""
        touched = set(trace.records)
        doubtful = {own for own, work in earlier.items() if work in touched}
        doubtful |= touched | self._link(trace.records).keys()
        named = BitMap()
        for number in BitMap(doubtful) & self._all:
            named |= self._may_be_named_by(number)
        now = {own: work for own, work in self._link(named).items() if own in doubtful}
        if all(now.get(own) == earlier.get(own) for own in doubtful):
            return earlier
        return {own: work for own, work in earlier.items() if own not in doubtful} | now

    def _may_be_named_by(self, holdings: int) -> BitMap:
        query = "SELECT data FROM records WHERE number = ?"
        try:
            name = link_of(self._codec.restore(self._db.execute(query, (holdings,)).fetchone()[0]))
        except UNREADABLE:  # the index still has its link; the damage is reported when it is shown
            return self._catalog.everything()
        # An 001 may have more blanks inside it than the link has.
        numbered = schema.with_control_number_beginning(self._db, name.partition(" ")[0])
        return BitMap(numbered) | self._catalog.records_filed(exactly(OTHER_NUMBER + name))

    def works_of(self, numbers: BitMap) -> BitMap:
        holdings = numbers & self._all
        works = self.works() if holdings else {}
        return BitMap(works[number] for number in holdings if number in works)

    def of_works(self, numbers: BitMap) -> BitMap:
        """Return the holdings records of some works."""
        return BitMap(self._link(numbers) if self._all and numbers else ())

    def _link(self, among: BitMap) -> dict[int, int]:
        catalog, works = self._catalog, dict[str, int]()
        for number, identifier in catalog.identifiers(among).items():
            control_number, _, kind = identifier.split(SUBFIELD)
            if not kind:
                works.setdefault(HOLDINGS + " ".join(control_number.split()), number)
        for key, numbers in catalog.filed(beginning_with(OTHER_NUMBER)):
            if numbers := numbers & among:
                works.setdefault(HOLDINGS + key.removeprefix(OTHER_NUMBER), numbers.min())
        spans = map(exactly, works) if len(works) <= _MOST_SOUGHT else [beginning_with(HOLDINGS)]
        filed = chain.from_iterable(map(catalog.filed, spans))
        return {
            number: works[key] for key, holdings in filed if key in works for number in holdings
        }

    def as_works(self, index: Definition, found: BitMap, text: str) -> BitMap:
        """Replace each holdings record by its work, unless it was found by its own 001."""
        if index.code not in _INDEXES_OF_COPIES or not (holdings := found & self._all):
            return found
        if index.code == "IS":
            key_of = index.scheme.key
            holdings -= BitMap(
                number
                for number, identifier in self._catalog.identifiers(holdings).items()
                if key_of(identifier.partition(SUBFIELD)[0]).startswith(key_of(text).strip())
            )
        works = self.works()
        return (found - holdings) | BitMap(works.get(number, number) for number in holdings)
