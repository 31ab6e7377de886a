"""The accessions register: how many copies each change brought, and how many it took away.

The history cannot say, since loads expire from it and --replace begins it anew. Each entry is an
attachment, and those outlast both.
"""

import json
import sqlite3
from typing import NamedTuple

_PREFIX = "accessions "


class Accession(NamedTuple):
    """An entry. That of an undo has the day of the change that it undoes, and negative counts."""

    day: str
    added: dict[str, int]
    """How many copies came, by their barcode or else by their record's `name_of`."""
    withdrawn: int


def name_of(number: int, identifier: str | None) -> str:
    return f"#{identifier or number}"


def enter(db: sqlite3.Connection, time: str, accession: Accession) -> None:
    """Make the entry for the change that was made at this time."""
    if accession.added or accession.withdrawn:
        row = _PREFIX + time, json.dumps(accession)
        db.execute("INSERT OR REPLACE INTO attachments VALUES (?, ?)", row)


def cancel(db: sqlite3.Connection, time: str, undone_time: str) -> None:
    """Make the entry for an undo."""
    query = "SELECT content FROM attachments WHERE name = ?"
    if row := db.execute(query, (_PREFIX + undone_time,)).fetchone():
        day, added, withdrawn = json.loads(row[0])
        enter(db, time, Accession(day, {name: -count for name, count in added.items()}, -withdrawn))


def accessions_in(db: sqlite3.Connection) -> list[Accession]:
    query = "SELECT content FROM attachments WHERE name GLOB ? ORDER BY name"
    return [Accession(*json.loads(content)) for (content,) in db.execute(query, (f"{_PREFIX}*",))]
