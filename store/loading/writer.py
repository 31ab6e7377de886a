"""Writing records into a catalogue, with its indexes kept in step."""

import json
import sqlite3
import uuid
from array import array
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from pyroaring import BitMap

from store.describing.copies import Shelving
from store.describing.copy_layouts import CopyLayout, SiteLayouts, chosen_by, votes_of
from store.describing.privacy import Gate
from store.formats.base import Piece
from store.formats.isis_definition import ATTACHMENT as ISIS
from store.indexes.definitions import Definitions, parse_definitions
from store.loading.indexing import Indexing
from store.loading.journal import Journal
from store.loading.preparing import LoadSettings
from store.record import identifier_in
from store.storage import arrivals, schema
from store.storage.bases import Base, base_of, write_base
from store.storage.compression import UNREADABLE, Codec, checksum_of
from store.storage.traces import write_trace

_MOST_UNINDEXED = 1600  # versions of records; so many are worth a worker
_MOST_SAMPLES = 5000


class CatalogWriter:
    """Works inside a transaction that its caller owns; `finish` must come before the commit."""

    def __init__(self, db: sqlite3.Connection, indexing: Indexing) -> None:
        self.db = db
        self.indexing = indexing
        self.journal: Journal | None = None
        """If set, it is given each record that is about to change."""
        self.must_finish = True
        """A dry run need not `finish`, unless it is to be told what it would do to loans."""
        indexes, self.dictionary, members = db.execute(
            "SELECT indexes, dictionary, members FROM catalog"
        ).fetchone()
        self.definitions: Definitions = parse_definitions(json.loads(indexes), "the catalogue")
        self.codec = Codec(self.dictionary)
        self._members = BitMap.deserialize(members)
        self.is_new = not db.execute("SELECT 1 FROM loads").fetchone()
        self._isis = self.attachment(ISIS)
        self.gate = Gate.from_attachments(self.attachment)
        self._superseded: list[Piece] = []
        self._unindexed: list[Piece] = []
        self._added = array("I")
        self.load = 0
        """The id of the source that is being read."""

    @property
    def recipe(self) -> LoadSettings:
        return LoadSettings(
            tuple(self.definitions.values()), self.dictionary, self._isis, self.gate
        )

    @property
    def shelving(self) -> Shelving:
        return self.gate.shelving

    @property
    def size(self) -> int:
        return len(self._members)

    def set_title(self, title: str) -> None:
        self.db.execute("UPDATE catalog SET title = ?", (title,))

    def set_dictionary(self, dictionary: bytes | None) -> None:
        """Give a dictionary to a catalogue that has none. It is for good: records depend on it."""
        self.db.execute("UPDATE catalog SET dictionary = ?", (dictionary,))
        self.dictionary, self.codec = dictionary, Codec(dictionary)

    def renew_identity(self) -> None:
        """Say that record numbers taken from the catalogue until now are void."""
        self.db.execute("UPDATE catalog SET identity = ?", (uuid.uuid4().hex,))

    def attachment(self, name: str) -> str:
        return schema.attachment(self.db, name)

    def attach(self, name: str, content: str) -> None:
        self.db.execute("INSERT OR REPLACE INTO attachments VALUES (?, ?)", (name, content))
        if name == ISIS and content != self._isis:
            if self.journal and self.journal.old_isis is None:
                self.journal.old_isis = self._isis
            self._isis = content
            self.rebuild_indexes(self.definitions, lambda share: None)

    def set_layouts(self, layouts: Mapping[str, CopyLayout | None]) -> bool:
        """Say how copies are read. If that is a change, the indexes must then be rebuilt."""
        shelving = Shelving({tag: layout for tag, layout in layouts.items() if layout})
        return self.set_gate(replace(self.gate, shelving=shelving))

    def set_gate(self, gate: Gate) -> bool:
        """Say what the public sees. If that is a change, the indexes must then be rebuilt."""
        if gate == self.gate:
            return False
        self.gate = gate
        for name, content in gate.attachments().items():
            self.attach(name, content)
        return True

    def choose_layouts_afresh(self, site: SiteLayouts) -> None:
        """Set the layouts by some of the stored records, which are about to be indexed anew."""
        records = []
        for number in self._members[:: self.size // _MOST_SAMPLES + 1]:
            with suppress(*UNREADABLE):
                records.append(self.codec.restore(self.stored(number) or b""))
        self.set_layouts({**chosen_by(votes_of(records), self.shelving.layouts), **site})

    def rebuild_indexes(self, definitions: Definitions, report: Callable[[float], None]) -> None:
        """Index the records anew by these definitions."""
        self.indexing.forget()
        self._superseded, self._unindexed = [], []
        tables = {code: definition.to_table() for code, definition in definitions.items()}
        self.db.execute(
            "UPDATE catalog SET indexes = ?, index_version = ?",
            (json.dumps(tables), schema.INDEX_VERSION),
        )
        self.definitions = definitions
        self._members = BitMap(
            number for (number,) in self.db.execute("SELECT number FROM records")
        )
        self.db.execute("DELETE FROM sort_keys")
        for layout in self.indexing.changes:
            self.db.execute(f"DELETE FROM {layout.table}")
        for done in self.indexing.add_stored(
            self.recipe, self.db.execute("SELECT number, data FROM records")
        ):
            report(done / self.size)

    def begin_source(self, name: str) -> None:
        """Begin a file or a person's change. The records that are stored from now on are its."""
        time = datetime.now(UTC).isoformat(timespec="seconds")
        cursor = self.db.execute("INSERT INTO loads (time, source) VALUES (?, ?)", (time, name))
        self.load = cursor.lastrowid or 0

    def insert(self, identifier: str | None, data: bytes, wanted: int | None = None) -> int:
        """Add a record, and return its number: the `wanted` one, unless that is past."""
        query = "SELECT 1 FROM sqlite_sequence WHERE name = 'records' AND seq >= ?"
        if wanted and self.db.execute(query, (wanted,)).fetchone():
            wanted = None
        query = "INSERT INTO records (number, identifier, load, data) VALUES (?, ?, ?, ?)"
        number = self.db.execute(query, (wanted, identifier, self.load, data)).lastrowid or 0
        self._members.add(number)
        self._added.append(number)
        if self.journal:
            self.journal.keep_added(number)
        return number

    def replace(self, number: int, data: bytes, origin: int | None = None) -> None:
        """Store another version of a record, or bring back a deleted one, and index it."""
        origin = origin or self.origin_of(number)
        if self.journal:
            self.journal.keep(number)
        if old := self.stored(number):
            self._supersede(Piece(number, old))
        query = """INSERT INTO records VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (number)
            DO UPDATE SET identifier = ?2, load = ?3, data = ?4, origin = ?5"""
        identifier = identifier_in(self.codec.decompress(data))
        self.db.execute(query, (number, identifier, self.load, data, origin))
        self._members.add(number)
        self.index_later(number, data)

    def revise(self, number: int, data: bytes | None, merged_into: int | None = None) -> None:
        """Store a person's version of a record, or their deletion. The file's is its base."""
        base = base_of(self.db, number)
        query = "SELECT identifier, coalesce(origin, load), data FROM records WHERE number = ?"
        if not base and (row := self.db.execute(query, (number,)).fetchone()):
            base = Base(*row)
        if data:
            self.replace(number, data)
        else:
            self.delete(number)
        if base:
            is_as_filed = checksum_of(data) == checksum_of(base.data)
            base = None if is_as_filed else base._replace(merged_into=merged_into)
            write_base(self.db, number, base)  # the journal has the old one by now

    def origin_of(self, number: int) -> int:
        """Return the load that began the numbering to which a record's 001 belongs."""
        query = """SELECT coalesce(origin, load) FROM records WHERE number = ?1
            UNION ALL SELECT origin FROM bases WHERE number = ?1"""
        row = self.db.execute(query, (number,)).fetchone()
        return int(row[0]) if row else self.load

    def set_base(self, number: int, base: Base | None) -> None:
        if self.journal:
            self.journal.keep(number)
        write_base(self.db, number, base)

    def stored(self, number: int) -> bytes | None:
        row = self.db.execute("SELECT data FROM records WHERE number = ?", (number,)).fetchone()
        return row[0] if row else None

    def index_later(self, number: int, data: bytes) -> None:
        """Queue a changed record for indexing. Use it unless the caller adds the keys itself."""
        self._unindexed.append(Piece(number, data))
        self._index_if_many()

    def _index_if_many(self) -> None:
        if len(self._superseded) + len(self._unindexed) >= _MOST_UNINDEXED:
            self.indexing.begin_replacing(self.recipe, self._superseded, self._unindexed)
            self._superseded, self._unindexed = [], []

    def delete(self, number: int) -> None:
        if self.journal:
            self.journal.keep(number)
        query = "DELETE FROM records WHERE number = ? RETURNING data"
        for (data,) in self.db.execute(query, (number,)).fetchall():
            self._members.discard(number)
            self._supersede(Piece(number, data))

    def with_control_number(self, wanted: str) -> list[int]:
        return schema.with_control_number(self.db, wanted)

    def has(self, number: int) -> bool:
        return number < 2**32 and number in self._members

    def finish(self, report: Callable[[float], None]) -> None:
        self.indexing.replace_stored(self.recipe, self._superseded, self._unindexed)
        self._superseded, self._unindexed = [], []
        self.indexing.write(self.db, report)
        arrivals.enter(self.db, self._added)
        self._added = array("I")
        self._members.run_optimize()
        self.db.execute(
            "UPDATE catalog SET revision = revision + 1, size = ?, members = ?",
            (self.size, self._members.serialize()),
        )
        write_trace(self.db, self.indexing.trace)

    def _supersede(self, stored: Piece) -> None:
        self._superseded.append(stored)
        self._index_if_many()
