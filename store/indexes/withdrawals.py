"""Telling a title whose last copy is gone from one whose copies were never listed."""

import json
import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from typing import Protocol

from propcache import cached_property
from pyroaring import BitMap

from store.describing.copies import LEAST_SHARE_WITH_COPIES, AtDesk, Holdings, Shelving
from store.errors import DamagedIndex
from store.indexes.pages import SHOWN
from store.indexes.schemes import Span, beginning_with
from store.record import FIELD_END, RECORD_END, Record
from store.storage.compression import UNREADABLE, Codec
from store.storage.origins import origin_of

# A load with --replace gives the numbers to other records, so nothing before it counts.
_EARLIER_VERSIONS = """SELECT before FROM versions JOIN changes ON id = change
    WHERE number = ? AND change > ? AND before IS NOT NULL
    AND kind != 'undo' AND undone_by IS NULL"""


class _Catalog(Protocol):
    """What is needed here of a `Catalog`."""

    is_outdated: bool
    shelving: Shelving

    def everything(self) -> BitMap: ...
    def records_filed(self, span: Span) -> BitMap: ...


class Withdrawals:
    """What a catalogue, as it is at one time, knows of copies that its records no longer have."""

    def __init__(self, catalog: _Catalog, db: sqlite3.Connection, codec: Codec) -> None:
        self._catalog, self._db, self._codec = catalog, db, codec
        self._origin = origin_of(db)

    def holdings_of(
        self,
        number: int,
        record: Record,
        linked: Sequence[tuple[int, Record]],
        at_desk: AtDesk | None,
    ) -> Holdings:
        """Return what is known of a record's copies, given its holdings records."""
        shelving = self._catalog.shelving
        former = set[str]()
        if self._renumbering is not None and not shelving.in_local_fields(record):
            for own_number in [number, *dict(linked)]:
                former |= self._former_tags(own_number)
        return Holdings(
            shelving, linked, frozenset(former), self.are_copies_listed, self._origin, at_desk
        )

    def may_have_had_copies(self, among: BitMap) -> BitMap:
        """Return those of some records of which an earlier version has a field for copies."""
        found = BitMap()
        if self._renumbering is None or not among:
            return found
        starts = [f"{FIELD_END}{tag}{RECORD_END}".encode() for tag in self._catalog.shelving.tags]
        query = """SELECT number, before FROM json_each(?) JOIN versions ON number = value
            WHERE change > ? AND before IS NOT NULL"""
        for number, data in self._db.execute(query, (json.dumps(list(among)), self._renumbering)):
            with suppress(*UNREADABLE):
                packed = self._codec.decompress(data)
                if any(start in packed for start in starts):
                    found.add(number)
        return found

    def _former_tags(self, number: int) -> set[str]:
        tags = set[str]()
        for (data,) in self._db.execute(_EARLIER_VERSIONS, (number, self._renumbering)):
            with suppress(*UNREADABLE):
                tags |= self._catalog.shelving.tags_with_copies(self._codec.restore(data))
        return tags

    @cached_property
    def _renumbering(self) -> int | None:
        """The change that gave the records their numbers, or None if no other has followed it."""
        if self._catalog.is_outdated:
            return None
        query = "SELECT max(id), coalesce(max(id * renumbers), 0) FROM changes"
        latest, renumbering = self._db.execute(query).fetchone()
        return renumbering if (latest or 0) > renumbering else None

    @cached_property
    def are_copies_listed(self) -> bool:
        catalog = self._catalog
        with suppress(DamagedIndex):  # records can be read without sound indexes
            if catalog.shelving.layouts and not catalog.is_outdated:
                placed = catalog.records_filed(beginning_with(f"LO{SHOWN}"))
                return len(placed) >= LEAST_SHARE_WITH_COPIES * len(catalog.everything())
        return False
