"""Writing records into a catalogue, with its indexes kept in step."""

import json
import sqlite3
from collections.abc import Callable
from datetime import UTC, datetime

from pyroaring import BitMap

from store.compression import Codec
from store.indexes.changes import Changes
from store.indexes.definitions import Definitions, parse_definitions
from store.indexes.extractor import Extractor
from store.indexes.writer import IndexWriter


class Editor:
    """Works inside a transaction that its caller owns; `finish` must come before the commit."""

    def __init__(self, db: sqlite3.Connection, changes: Changes) -> None:
        self._db = db
        self._changes = changes
        indexes, self.dictionary, members = db.execute(
            "SELECT indexes, dictionary, members FROM catalog"
        ).fetchone()
        self.definitions: Definitions = parse_definitions(json.loads(indexes), "the catalogue")
        self._extractor = Extractor(self.definitions.values())
        self._codec = Codec(self.dictionary)
        self._members = BitMap.deserialize(members)
        self._load = 0
        self._may_replace = False

    @property
    def size(self) -> int:
        return len(self._members)

    def set_title(self, title: str) -> None:
        self._db.execute("UPDATE catalog SET title = ?", (title,))

    def set_dictionary(self, dictionary: bytes | None) -> None:
        """Give a dictionary to a catalogue that has none. It is for good: records depend on it."""
        self._db.execute("UPDATE catalog SET dictionary = ?", (dictionary,))
        self.dictionary, self._codec = dictionary, Codec(dictionary)

    def rebuild_indexes(self, definitions: Definitions, report: Callable[[float], None]) -> None:
        """Index the records anew by these definitions. It must precede any other change."""
        tables = {code: definition.to_table() for code, definition in definitions.items()}
        self._db.execute("UPDATE catalog SET indexes = ?", (json.dumps(tables),))
        self.definitions, self._extractor = definitions, Extractor(definitions.values())
        IndexWriter(self._db).clear()
        for done, (number, data) in enumerate(self._db.execute("SELECT number, data FROM records")):
            self._changes.add(number, list(self._keys(data)))
            if done % 1000 == 0:
                report(done / self.size)

    def begin_source(self, name: str) -> None:
        """Records replace those of earlier sources only, so that a file never overwrites itself."""
        time = datetime.now(UTC).isoformat(timespec="seconds")
        cursor = self._db.execute("INSERT INTO loads (time, source) VALUES (?, ?)", (time, name))
        self._load, self._may_replace = cursor.lastrowid or 0, bool(self._members)

    def put(self, identifier: str | None, data: bytes, keys: list[str]) -> bool:
        """Store a compressed record. True if it replaced an earlier version, under its number."""
        earlier = (
            self._may_replace
            and self._db.execute(
                "SELECT number, data FROM records WHERE identifier = ? AND load < ?"
                " ORDER BY load, number LIMIT 1",
                (identifier, self._load),
            ).fetchone()
        )
        if not earlier:
            number = (
                self._db.execute(
                    "INSERT INTO records (identifier, load, data) VALUES (?, ?, ?)",
                    (identifier, self._load, data),
                ).lastrowid
                or 0
            )
            self._members.add(number)
            self._changes.add(number, keys)
            return False
        number, old_data = earlier
        self._db.execute(
            "UPDATE records SET load = ?, data = ? WHERE number = ?", (self._load, data, number)
        )
        if data != old_data:
            old_keys = self._keys(old_data)
            self._changes.remove(number, list(old_keys.difference(keys)))
            self._changes.add(number, [key for key in keys if key not in old_keys])
        return True

    def finish(self, report: Callable[[float], None]) -> None:
        IndexWriter(self._db).apply(self._changes, report)
        self._members.run_optimize()
        self._db.execute(
            "UPDATE catalog SET revision = revision + 1, size = ?, members = ?",
            (self.size, self._members.serialize()),
        )

    def _keys(self, data: bytes) -> set[str]:
        return self._extractor.keys(self._codec.restore(data))
