"""Keeping what a change replaces, so that it can be undone.

The table `changes` has a row for each change. For each record that it touched, `versions` has the
record as it was, and the checksum of the record as the change left it.
"""

import sqlite3
from datetime import UTC, datetime
from typing import NamedTuple

from store.record import Record
from store.storage.compression import Codec, checksum_of
from store.storage.history import UNDOABLE_LOADS, Change, ChangeKind, select_changes

_LONGEST_SUMMARY = 200


class Correction(NamedTuple):
    """A record as a cataloger left it, which a load has replaced or deleted."""

    number: int
    record: Record
    change: Change


class Journal:
    """One change. It works inside a transaction that its caller owns."""

    def __init__(self, db: sqlite3.Connection, user: str, kind: ChangeKind) -> None:
        self.id: int = db.execute("SELECT coalesce(max(id), 0) + 1 FROM changes").fetchone()[0]
        self.kind = kind
        self.old_isis: str | None = None
        """The catalogue's ISIS definition before the change, if the change replaces it."""
        self.renumbers = False
        """Whether record numbers mean other records after the change."""
        self.old_dictionary: bytes | None = None
        """The compression dictionary of the kept records, if it is not the catalogue's."""
        self._db, self._user = db, user

    def keep(self, number: int, before: bytes | None) -> None:
        """Note that a record is about to change. Only its first version in this change is kept."""
        query = "INSERT OR IGNORE INTO versions (change, number, before) VALUES (?, ?, ?)"
        self._db.execute(query, (self.id, number, before))

    def keep_catalog(self, old: sqlite3.Connection) -> None:
        """Keep all that differs in the catalogue whose place this one is taking."""
        self.renumbers = True
        (self.old_dictionary,) = old.execute("SELECT dictionary FROM catalog").fetchone()
        query = "SELECT substr(data, -4) FROM records WHERE number = ?"
        old_numbers = set()
        for number, data in old.execute("SELECT number, data FROM records"):
            old_numbers.add(number)
            if self._db.execute(query, (number,)).fetchone() != (checksum_of(data),):
                self.keep(number, data)
        for (number,) in self._db.execute("SELECT number FROM records"):
            if number not in old_numbers:
                self.keep(number, None)

    def finish(self, summary: str, *, has_terms: bool = False) -> bool:
        """Enter the change in the history, unless it changed nothing. Return whether it did."""
        self._db.execute(
            """UPDATE versions SET checksum = (
                SELECT substr(data, -4) FROM records WHERE number = versions.number)
            WHERE change = ?""",
            (self.id,),
        )
        has_records = self._db.execute("SELECT 1 FROM versions WHERE change = ?", (self.id,))
        if not (has_terms or has_records.fetchone()):
            return False
        now = datetime.now(UTC).isoformat(timespec="seconds")
        row = (self.id, now, self._user, summary[:_LONGEST_SUMMARY], self.kind.value)
        self._db.execute(
            """INSERT INTO changes
                (id, time, user, summary, kind, old_isis, renumbers, old_dictionary)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?)""",
            (*row, self.old_isis, self.renumbers, self.old_dictionary),
        )
        self._expire_loads()
        return True

    def _expire_loads(self) -> None:
        loads = select_changes(self._db, "kind = ? AND NOT is_expired", ChangeKind.LOAD.value)
        for change in loads[UNDOABLE_LOADS:]:
            self._db.execute("DELETE FROM versions WHERE change = ?", (change.id,))
            self._db.execute(
                "UPDATE changes SET is_expired = 1, old_isis = NULL, old_dictionary = NULL"
                " WHERE id = ?",
                (change.id,),
            )

    def lost_corrections(self, history: sqlite3.Connection) -> list[Correction]:
        """Return the catalogers' work that this change replaced. Call it after `finish`.

        `history` is the file that has their changes: this one, or the one that it replaces.
        """
        (dictionary,) = history.execute("SELECT dictionary FROM catalog").fetchone()
        codec, lost = Codec(dictionary), {}
        standing = """SELECT change, number, checksum FROM changes JOIN versions ON change = id
            WHERE kind = ? AND undone_by IS NULL AND checksum IS NOT NULL ORDER BY id"""
        replaced = """SELECT before FROM versions
            WHERE change = ? AND number = ? AND substr(before, -4) = ?3 AND checksum IS NOT ?3"""
        for change, number, checksum in history.execute(
            standing, (ChangeKind.EDIT.value,)
        ).fetchall():
            if row := self._db.execute(replaced, (self.id, number, checksum)).fetchone():
                (edit,) = select_changes(history, "id = ?", change)
                lost[number] = Correction(number, codec.restore(row[0]), edit)
        return sorted(lost.values(), key=lambda correction: correction.number)
