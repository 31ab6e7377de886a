"""Keeping what a change replaces, so that it can be undone.

The table `changes` has a row for each change. For each record that it touched, `versions` has the
record and its base as they were, and the checksum of the record as the change left it.
"""

import sqlite3
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from store.loading.succession import note_deletions
from store.loading.turnover import turnover
from store.record import Record
from store.storage import accessions, arrivals
from store.storage.compression import Codec, checksum_of
from store.storage.history import Change, ChangeKind, last_edit_of

_LONGEST_SUMMARY = 200
# The latest load can always be undone, and earlier ones while they are this young and their
# replaced records fit. That is room for replacing half a million records.
_UNDOABLE_FOR = timedelta(days=180)
_MOST_BYTES_KEPT = 256 * 1024 * 1024


class Correction(NamedTuple):
    """A record as a cataloger left it, which `--replace` has discarded."""

    number: int
    record: Record
    change: Change


class Journal:
    """One change. It works inside a transaction that its caller owns."""

    def __init__(
        self, db: sqlite3.Connection, user: str, kind: ChangeKind, account: str = ""
    ) -> None:
        self.id: int = db.execute("SELECT coalesce(max(id), 0) + 1 FROM changes").fetchone()[0]
        self.kind = kind
        self.old_isis: str | None = None
        """The catalogue's ISIS definition before the change, if the change replaces it."""
        self.renumbers = False
        """Whether record numbers mean other records after the change."""
        self.old_dictionary: bytes | None = None
        """The compression dictionary of the kept records, if it is not the catalogue's."""
        self.undoes: Change | None = None
        self._db, self._user, self._account = db, user, account

    def keep(self, number: int) -> None:
        """Note that a record is about to change. Only its first version in this change is kept."""
        self._keep(number, self._db)

    def keep_added(self, number: int) -> None:
        """Note that a record has been added, under a number that none has had."""
        self._db.execute("INSERT INTO versions (change, number) VALUES (?, ?)", (self.id, number))

    def _keep(self, number: int, source: sqlite3.Connection) -> None:
        query = """SELECT records.data, bases.data, merged_into,
                coalesce(records.origin, load, bases.origin)
            FROM (SELECT ? AS number)
            LEFT JOIN records USING (number) LEFT JOIN bases USING (number)"""
        self._db.execute(
            """INSERT OR IGNORE INTO versions (change, number, before, base, merged_into, origin)
            VALUES (?, ?, ?, ?, ?, ?)""",
            (self.id, number, *source.execute(query, (number,)).fetchone()),
        )

    def keep_catalog(self, old: sqlite3.Connection) -> None:
        """Keep all that differs in the catalogue whose place this one is taking."""
        self.renumbers = True
        (self.old_dictionary,) = old.execute("SELECT dictionary FROM catalog").fetchone()
        query = "SELECT number, substr(data, -4) FROM records"
        differing = set(old.execute(query)) ^ set(self._db.execute(query))
        with_bases = {number for (number,) in old.execute("SELECT number FROM bases")}
        for number in sorted({number for number, _ in differing} | with_bases):
            self._keep(number, old)

    def finish(self, summary: str, *, has_terms: bool = False) -> bool:
        """Enter the change in the history, unless it changed nothing. Return whether it did."""
        self._db.execute(
            """UPDATE versions SET checksum = (
                SELECT substr(data, -4) FROM records WHERE number = versions.number)
            WHERE change = ?""",
            (self.id,),
        )
        self._db.execute(
            """DELETE FROM versions WHERE change = ? AND checksum IS substr(before, -4)
            AND base IS (SELECT data FROM bases WHERE number = versions.number)""",
            (self.id,),
        )
        query = "SELECT count(*), total(length(before)) FROM versions WHERE change = ?"
        records, kept_bytes = self._db.execute(query, (self.id,)).fetchone()
        if not (has_terms or records):
            return False
        query = "SELECT count(*) FROM term_versions WHERE change = ?"
        (terms,) = self._db.execute(query, (self.id,)).fetchone()
        time = datetime.now(UTC).isoformat(timespec="microseconds")
        self._register(time)
        if not self.renumbers:
            note_deletions(self._db, self.id)
        elif self.undoes:
            arrivals.take_back(self._db, self.id)
        row = {
            "id": self.id,
            "time": time,
            "user": self._user,
            "account": self._account,
            "summary": summary[:_LONGEST_SUMMARY],
            "kind": self.kind.value,
            "size": records + terms,
            "bytes": kept_bytes,
            "old_isis": self.old_isis,
            "renumbers": self.renumbers,
            "old_dictionary": self.old_dictionary,
        }
        places = ", ".join(f":{column}" for column in row)
        self._db.execute(f"INSERT INTO changes ({', '.join(row)}) VALUES ({places})", row)
        if self.kind is ChangeKind.LOAD:
            self._expire_loads()
        return True

    def _register(self, time: str) -> None:
        """Enter in the accessions register what the change has done to the stock."""
        if self.undoes:
            accessions.cancel(self._db, time, self.undoes.time)
            return
        is_load = self.kind is ChangeKind.LOAD
        entry = turnover(
            self._db, self.id, self.old_dictionary, is_load=is_load, renumbers=self.renumbers
        )
        accessions.enter(self._db, time, entry)

    def _expire_loads(self) -> None:
        """Give up the loads that are too old, and the older of those that take too much room."""
        query = """SELECT id, time, bytes FROM changes
            WHERE kind = ? AND NOT is_expired AND id < ? ORDER BY id DESC"""
        room, oldest = _MOST_BYTES_KEPT, datetime.now(UTC) - _UNDOABLE_FOR
        for change, time, size in self._db.execute(query, (self.kind.value, self.id)).fetchall():
            if size <= room and datetime.fromisoformat(time) >= oldest:
                room -= size
                continue
            self._db.execute("DELETE FROM versions WHERE change = ?", (change,))
            self._db.execute(
                "UPDATE changes SET is_expired = 1, old_isis = NULL, old_dictionary = NULL"
                " WHERE id = ?",
                (change,),
            )

    def lost_corrections(self, old: sqlite3.Connection) -> list[Correction]:
        """Return the catalogers' work that `old` has, and the catalogue in its place has not."""
        codec, lost = Codec(self.old_dictionary), []
        query = "SELECT number, records.data FROM bases JOIN records USING (number) ORDER BY number"
        kept = {
            checksum for (checksum,) in self._db.execute("SELECT substr(data, -4) FROM records")
        }
        for number, data in old.execute(query).fetchall():
            if checksum_of(data) not in kept and (change := last_edit_of(old, number)):
                lost.append(Correction(number, codec.restore(data), change))
        return lost
