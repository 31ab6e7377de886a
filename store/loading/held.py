"""The records that a catalogue held before a file was read, with those that people deleted.

Each can be claimed by one record of the file, as its earlier version.
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from propcache import cached_property
from pyroaring import BitMap

from store.describing.copies import Holdings
from store.formats.provenance import ROW_PREFIX, is_listed
from store.loading.writer import CatalogWriter
from store.record import SUBFIELD, Record
from store.storage.bases import Base, base_of
from store.storage.compression import UNREADABLE, checksum_of

# Many records can share one 001, as row numbers do. Only this many are compared.
_MOST_RIVALS = 200
_MOST_EARLIER_VERSIONS = 50
_ALL = """(SELECT number, identifier, coalesce(origin, load) AS origin FROM records
    UNION SELECT number, identifier, origin FROM bases)"""


class Held(NamedTuple):
    number: int
    origin: int
    """The load that began the numbering to which its 001 belongs."""
    ours: Record | None
    """The record as it stands, unless it is deleted or damaged."""
    filed: Record | None
    """Its file's last version, unless that is damaged. As a rule it is the same as `ours`."""
    base: Base | None
    """What the catalogue keeps of `filed`, if a person has changed the record since."""

    @property
    def versions(self) -> list[Record]:
        return list(filter(None, (self.ours, self.filed if self.base else None)))


class _Namesakes(NamedTuple):
    """The records that have one identifier."""

    numbers: dict[int, None]
    by_checksum: dict[bytes, deque[int]]


class HeldRecords:
    def __init__(self, editor: CatalogWriter) -> None:
        self._editor, self._db = editor, editor.db
        query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'records'"
        self.last_number: int = self._db.execute(query).fetchone()[0]
        self.claimed = BitMap()
        self._crowds: dict[str | None, _Namesakes] = {}
        self._changed = BitMap(number for (number,) in self._db.execute("SELECT number FROM bases"))
        self._came_as_ours = self._came_as_filed = 0

    @property
    def is_own_export(self) -> bool:
        """Whether the file has the records that people changed here just as they left them."""
        return self._came_as_ours > self._came_as_filed

    def get(self, number: int) -> Held:
        base, ours = base_of(self._db, number), self.restore(self._editor.stored(number))
        filed = self.restore(base.data) if base else ours
        return Held(number, self._editor.origin_of(number), ours, filed, base)

    def restore(self, data: bytes | None) -> Record | None:
        """Return a record that knows how the catalogue's copies are read, unless it is damaged."""
        with suppress(*UNREADABLE):
            record = self._editor.codec.restore(data or b"")
            return replace(record, holdings=Holdings(self._editor.shelving))
        return None

    def earlier_versions(self, number: int, *, for_poorer: bool = False) -> Iterator[Record]:
        """Yield the states that a record no longer has, and that only an old export would bring.

        Those that its own file gave are not among them, since that may give them again; unless
        the export is `for_poorer` formats, and the record came from a richer one.
        """
        query = """SELECT before, base NOT NULL FROM versions WHERE number = ? AND before NOT NULL
            AND (base NOT NULL OR ?) ORDER BY change DESC LIMIT ?"""
        rows = self._db.execute(query, (number, for_poorer, _MOST_EARLIER_VERSIONS)).fetchall()
        for data, was_personal in rows:
            if (record := self.restore(data)) and (was_personal or not is_listed(record)):
                yield record

    def with_identifier(self, identifier: str | None, data: bytes) -> tuple[int | None, list[int]]:
        """Return an unclaimed record that is, or was filed as, this very one; and the others."""
        if not (namesakes := self._crowds.get(identifier) or self._namesakes(identifier)):
            return None, []
        if identifier:
            self._note_version(islice(namesakes.numbers, _MOST_RIVALS), data)
        twins, twin = namesakes.by_checksum.get(checksum_of(data) or b"", deque()), None
        while twins and twin is None:
            number = twins.popleft()
            if number not in self.claimed and self._has_bytes(number, data):
                twin = number
                del namesakes.numbers[number]
        if identifier is None:
            return twin, []
        return twin, self._unclaimed(islice(namesakes.numbers, _MOST_RIVALS))

    def _note_version(self, numbers: Iterable[int], data: bytes) -> None:
        """Count whether a record that a person changed comes with their changes, or without."""
        for held in (self.get(number) for number in numbers if number in self._changed):
            if (new := self.restore(data)) and held.ours and held.filed:
                self._came_as_ours += new.fields == held.ours.fields
                self._came_as_filed += new.fields == held.filed.fields

    def _namesakes(self, identifier: str | None) -> _Namesakes | None:
        query = """SELECT number, substr(data, -4) FROM records WHERE identifier IS ?1
            UNION ALL SELECT number, substr(data, -4) FROM bases WHERE identifier IS ?1"""
        rows = [row for row in self._db.execute(query, (identifier,)) if row[0] <= self.last_number]
        if not rows and identifier:
            return None
        namesakes = _Namesakes(dict.fromkeys(number for number, _ in rows), defaultdict(deque))
        for number, checksum in rows:
            namesakes.by_checksum[checksum].append(number)
        if len(rows) > 2 or identifier is None:
            self._crowds[identifier] = namesakes
        return namesakes

    def _has_bytes(self, number: int, data: bytes) -> bool:
        if (stored := self._editor.stored(number)) == data:
            return True
        # The catalogue may have had no dictionary yet when it compressed them.
        base = base_of(self._db, number)
        return self.restore(data) in (self.restore(stored), self.restore(base and base.data))

    def exported_as(self, control_number: str) -> list[int]:
        """Return the unclaimed records that an export in a poorer format might give this 001.

        It has no 003, and a spreadsheet drops blanks and leading zeros. A record without an 001
        goes by its number, as every record does in BibTeX.
        """
        numbers = list(self._by_loose_number.get(_loosely(control_number), ())[:_MOST_RIVALS])
        if found := re.fullmatch("(record)?([0-9]{1,9})", control_number):
            number = int(found[2])
            versions = self.get(number).versions if 0 < number <= self.last_number else []
            if versions and (found[1] or not versions[0].control("001").strip()):
                numbers.append(number)
        return self._unclaimed(numbers)

    @cached_property
    def _by_loose_number(self) -> dict[str, list[int]]:
        query = """SELECT number, identifier FROM records WHERE identifier NOT NULL
            UNION SELECT number, identifier FROM bases WHERE identifier NOT NULL"""
        found = defaultdict[str, list[int]](list)
        for number, identifier in self._db.execute(query):
            control_number, _, kind = identifier.split(SUBFIELD)
            if number <= self.last_number and not kind:
                found[_loosely(control_number)].append(number)
        return found

    def is_unclaimed(self, number: int) -> bool:
        return number <= self.last_number and number not in self.claimed

    def claimed_deleted(self) -> list[int]:
        """Return those of the claimed records that people have deleted."""
        query = "SELECT number FROM bases WHERE number NOT IN (SELECT number FROM records)"
        return [number for (number,) in self._db.execute(query) if number in self.claimed]

    def everything(self) -> list[int]:
        """Return the numbers of all that are unclaimed."""
        return list(self._origins("true"))

    def without_identifiers(self) -> dict[int, int]:
        """Return the origin of each unclaimed record that its file did not identify."""
        return self._origins("identifier IS NULL") | self._origins(
            f"identifier GLOB '{ROW_PREFIX}*'"
        )

    def of_origins(self, origins: Iterable[int]) -> dict[int, int]:
        """Return the origin of each unclaimed record that has one of these."""
        listed = ", ".join(map(str, origins))
        return self._origins(f"origin IN ({listed})") if listed else {}

    def _origins(self, condition: str) -> dict[int, int]:
        query = f"SELECT number, origin FROM {_ALL} WHERE {condition} AND number <= ? ORDER BY 1"
        rows = self._db.execute(query, (self.last_number,))
        return {number: origin for number, origin in rows if number not in self.claimed}

    def _unclaimed(self, numbers: Iterable[int]) -> list[int]:
        return [number for number in dict.fromkeys(numbers) if number not in self.claimed]


def _loosely(control_number: str) -> str:
    return "".join(control_number.split()).lstrip("0")
