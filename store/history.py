"""Who changed a catalogue, and when."""

import sqlite3
from datetime import datetime
from typing import NamedTuple


class Change(NamedTuple):
    id: int
    time: str
    user: str
    summary: str
    undone_by: int | None

    @property
    def local_time(self) -> str:
        return f"{datetime.fromisoformat(self.time).astimezone():%Y-%m-%d %H:%M}"


def changes_in(db: sqlite3.Connection, number: int | None, most: int) -> list[Change]:
    """The latest first: of one record, or of anything."""
    of_one = "WHERE id IN (SELECT change FROM versions WHERE number = :number)" * bool(number)
    query = f"SELECT * FROM changes {of_one} ORDER BY id DESC LIMIT :most"
    return list(map(Change._make, db.execute(query, {"number": number, "most": most})))
