"""The base of a record: its file's last version, from which a person's changes depart.

Only a record that someone has changed, added or deleted has one. Any other is its own base.
A base outlives its record, so that a load does not bring back what a person deleted.
"""

import re
import sqlite3
from contextlib import suppress
from typing import NamedTuple

from store.record import Record
from store.storage.compression import UNREADABLE, Codec, checksum_of
from store.storage.history import ChangeKind


class Base(NamedTuple):
    identifier: str | None
    origin: int
    """The load that began the numbering to which its 001 belongs."""
    data: bytes
    merged_into: int | None = None
    """The record that has taken its place, if it was a duplicate."""
    last_seen: bytes | None = None
    """The checksum of the file's latest version, which may have lost a conflict."""


def base_of(db: sqlite3.Connection, number: int) -> Base | None:
    query = f"SELECT {', '.join(Base._fields)} FROM bases WHERE number = ?"
    row = db.execute(query, (number,)).fetchone()
    return Base(*row) if row else None


def as_deleted(db: sqlite3.Connection, number: int) -> bytes | None:
    """Return a record as it was when it was deleted or merged, if the history has that."""
    query = """SELECT before FROM versions JOIN changes ON id = change
        WHERE number = ? AND checksum IS NULL AND before NOT NULL AND NOT renumbers
        ORDER BY id DESC"""
    row = db.execute(query, (number,)).fetchone()
    return row[0] if row else None


def write_base(db: sqlite3.Connection, number: int, base: Base | None) -> None:
    if base:
        db.execute("INSERT OR REPLACE INTO bases VALUES (?, ?, ?, ?, ?, ?)", (number, *base))
    else:
        db.execute("DELETE FROM bases WHERE number = ?", (number,))


def stub_of(record: Record) -> Record:
    """Return the base of a record that a person added: no file has said anything of it."""
    return Record(record.leader, list(record.tagged("001", "003")))


class _Step(NamedTuple):
    """What one change did to one record."""

    change: int
    is_personal: bool
    summary: str
    before: bytes | None
    checksum: bytes | None


# In format 2, `tms delete` counted as a load.
_IS_PERSONAL = f"(kind = '{ChangeKind.EDIT}' OR summary LIKE 'delete %')"


def derive_from_history(db: sqlite3.Connection) -> None:
    """Give bases to a catalogue of format 2, which had only the history of its changes."""
    if not (row := db.execute("SELECT dictionary FROM catalog").fetchone()):
        return
    codec = Codec(row[0])
    query = f"SELECT DISTINCT number FROM versions JOIN changes ON id = change WHERE {_IS_PERSONAL}"
    for (number,) in db.execute(query).fetchall():
        with suppress(*UNREADABLE):
            _derive(db, codec, number)


def _derive(db: sqlite3.Connection, codec: Codec, number: int) -> None:
    query = f"""SELECT change, {_IS_PERSONAL}, summary, before, checksum
        FROM versions JOIN changes ON id = change WHERE number = ? ORDER BY change"""
    steps = list(map(_Step._make, db.execute(query, (number,))))
    for at, step in enumerate(steps):
        data, merged_into = _base_after(steps[:at], step.before, codec)
        query = "UPDATE versions SET base = ?, merged_into = ? WHERE change = ? AND number = ?"
        db.execute(query, (data, merged_into, step.change, number))
    query = "SELECT load, data FROM records WHERE number = ?"
    origin, present = db.execute(query, (number,)).fetchone() or (0, None)
    data, merged_into = _base_after(steps, present, codec)
    if data:
        write_base(db, number, Base(codec.restore(data).identifier, origin, data, merged_into))


def _base_after(
    steps: list[_Step], state: bytes | None, codec: Codec
) -> tuple[bytes | None, int | None]:
    """Walk back from a state through the personal changes that led to it.

    Returns its base, if it has one, and the record into which it was merged.
    """
    base, merged_into = state, None
    for step in reversed(steps):
        if not (step.is_personal and step.checksum == checksum_of(base)):
            continue
        if base is None and (merge := re.match(r"merge #[0-9]+ into #([0-9]+)", step.summary)):
            merged_into = int(merge[1])
        if base and not step.before:
            return codec.compress(stub_of(codec.restore(base))), merged_into
        base = step.before
    return (None, None) if checksum_of(base) == checksum_of(state) else (base, merged_into)
