"""Telling what has become of a catalogue since somebody last saw it, from its history."""

import json
import sqlite3
from typing import NamedTuple, Self

from pyroaring import BitMap

from store.describing.copies import ATTACHMENT as LAYOUTS
from store.storage import schema
from store.storage.bases import base_of
from store.storage.history import ChangeKind


class Stage(NamedTuple):
    """One state of a catalogue, in a form that another file can keep."""

    identity: str
    revision: int
    change: int
    time: str
    """That of the change. A catalogue that was put back from a backup gives its number anew."""
    highest: int
    """The last record number that was given. A load into an empty catalogue leaves no history."""
    layouts: str

    def pack(self) -> str:
        return json.dumps(self)

    @classmethod
    def unpack(cls, text: str) -> Self:
        return cls(*json.loads(text))


class Trail:
    """The history of a catalogue as it is at one time."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        identity, revision = db.execute("SELECT identity, revision FROM catalog").fetchone()
        query = "SELECT id, time FROM changes ORDER BY id DESC LIMIT 1"
        change, time = db.execute(query).fetchone() or (0, "")
        query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'records'"
        (highest,) = db.execute(query).fetchone()
        layouts = schema.attachment(db, LAYOUTS)
        self.stage = Stage(identity, revision, change, time, highest, layouts)

    def changed_since(self, earlier: Stage) -> BitMap | None:
        """Return the records that were added, changed or deleted, or None if any may have been."""
        now = self.stage
        if (earlier.identity, earlier.layouts) != (now.identity, now.layouts):
            return None
        then = self._db.execute("SELECT time FROM changes WHERE id = ?", (earlier.change,))
        if earlier.revision > now.revision or (then.fetchone() or [""])[0] != earlier.time:
            return None
        query = "SELECT 1 FROM changes WHERE id > ? AND is_expired"
        if self._db.execute(query, (earlier.change,)).fetchone():
            return None
        rows = self._db.execute("SELECT number FROM versions WHERE change > ?", (earlier.change,))
        added = BitMap(range(earlier.highest + 1, now.highest + 1))
        return BitMap(number for (number,) in rows) | added

    def has_loads_since(self, earlier: Stage) -> bool:
        query = "SELECT 1 FROM changes WHERE id > ? AND kind = ?"
        return bool(self._db.execute(query, (earlier.change, ChangeKind.LOAD.value)).fetchone())

    def brought_in(self) -> BitMap | None:
        """If the latest change numbered the records anew, return those that are new in it."""
        query = "SELECT 1 FROM changes WHERE id = ? AND renumbers"
        if not self._db.execute(query, (self.stage.change,)).fetchone():
            return None
        query = """SELECT number FROM versions WHERE change = ?1 AND checksum NOT IN (
            SELECT substr(before, -4) FROM versions WHERE change = ?1 AND before IS NOT NULL)
            AND checksum IS NOT NULL"""
        return BitMap(number for (number,) in self._db.execute(query, (self.stage.change,)))

    def survivor_of(self, number: int) -> int:
        """Return the record that took a deleted duplicate's place, or else the number itself."""
        while (base := base_of(self._db, number)) and base.merged_into:
            number = base.merged_into
        return number

    def merged_meanwhile(self, earlier: Stage) -> dict[int, int]:
        """Return the duplicates that a change has brought back, with what each was merged into."""
        query = "SELECT number, merged_into FROM versions WHERE change > ? AND merged_into"
        rows = self._db.execute(query, (earlier.change,)).fetchall()
        return {number: self.survivor_of(into) for number, into in rows}
