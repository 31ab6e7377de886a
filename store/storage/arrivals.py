"""When each record first came to the catalogue, whatever has been loaded over it since.

Each change that adds records has an entry: its time, and their numbers in the order of their
coming. A load with --replace writes each record's new number in its old place, and 0 for one that
has gone. The entries are attachments.
"""

import sqlite3
from array import array
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple, TypeAlias

import zstandard

PREFIX = "arrivals "
_PRESENT = f"{PREFIX}now "
# Those of the numbering that was replaced last. No earlier replacement can be undone.
_REPLACED = f"{PREFIX}before "

Entries: TypeAlias = "dict[str, array[int]]"


class Arrival(NamedTuple):
    """No two records of a catalogue have the same, and a later one is the greater."""

    time: str
    place: int


def entries_in(db: sqlite3.Connection) -> Entries:
    """Return the entries, the earliest first."""
    return _read(db, _PRESENT) or _by_loads(db)


def enter(db: sqlite3.Connection, numbers: Sequence[int]) -> None:
    """Note that these records have just been added."""
    if not db.execute("SELECT 1 FROM attachments WHERE name GLOB ?", (f"{_PRESENT}*",)).fetchone():
        _write(db, _PRESENT, _by_loads(db, before=min(numbers, default=2**32)))
    _write(db, _PRESENT, _entry_for(numbers))


def carry_over(
    db: sqlite3.Connection,
    old: Entries,
    new_numbers: Mapping[int, int],
    returned: Mapping[int, Arrival],
) -> None:
    """Give a new catalogue the entries of the one that it replaces.

    The records that have `returned` were in neither, but have been here before.
    """
    entries = {
        time: array("I", (new_numbers.get(number, 0) for number in numbers))
        for time, numbers in old.items()
    }
    for number, (time, place) in returned.items():
        if time in entries and not entries[time][place]:
            entries[time][place] = number
    known = {number for numbers in entries.values() for number in numbers}
    rows = db.execute("SELECT number FROM records ORDER BY number")
    entries |= _entry_for([number for (number,) in rows if number not in known])
    db.execute("DELETE FROM attachments WHERE name GLOB ?", (f"{PREFIX}*",))
    _write(db, _PRESENT, entries)
    _write(db, _REPLACED, old)


def take_back(db: sqlite3.Connection, change: int) -> None:
    """Return to the entries of the other numbering, as this change does by undoing another."""
    rows = db.execute("SELECT number FROM versions WHERE change = ?", (change,))
    restored = {number for (number,) in rows}
    present = entries_in(db)
    since = {
        time: array("I", (0 if number in restored else number for number in numbers))
        for time, numbers in present.items()
    }
    _write(db, _PRESENT, since | _read(db, _REPLACED))
    _write(db, _REPLACED, present)


def _entry_for(numbers: Sequence[int]) -> Entries:
    now = datetime.now(UTC).isoformat(timespec="microseconds")
    return {now: array("I", numbers)} if numbers else {}


def _by_loads(db: sqlite3.Connection, before: int = 2**32) -> Entries:
    """Work out the entries of a catalogue that an earlier TMS has loaded."""
    query = """SELECT number, time FROM records JOIN loads ON id = load
        WHERE number < ? ORDER BY number DESC"""
    groups, earliest = defaultdict(list), "9999"
    for number, time in db.execute(query, (before,)):
        # A record that has been revised was added no later than the one after it.
        earliest = min(earliest, time)
        groups[earliest].append(number)
    return {time: array("I", groups[time][::-1]) for time in sorted(groups)}


def _read(db: sqlite3.Connection, prefix: str) -> Entries:
    query = "SELECT name, content FROM attachments WHERE name GLOB ? ORDER BY name"
    return {
        name.removeprefix(prefix): array("I", zstandard.decompress(content))
        for name, content in db.execute(query, (f"{prefix}*",))
    }


def _write(db: sqlite3.Connection, prefix: str, entries: Entries) -> None:
    rows = ((prefix + time, zstandard.compress(own.tobytes(), 1)) for time, own in entries.items())
    db.executemany("INSERT OR REPLACE INTO attachments VALUES (?, ?)", rows)
