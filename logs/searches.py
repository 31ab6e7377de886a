"""The search log: a row for each request to any program, and one for each comment."""

import os
import sqlite3
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from sqlite_utils import Database, Migrations

from logs.monitor import make_private_folder, open_private

FORMAT_VERSION = 1
_migrations = Migrations("searches")


@_migrations()
def format_1(db: Database) -> None:
    db.execute(
        """CREATE TABLE requests (
            session TEXT NOT NULL, sequence INTEGER NOT NULL, time TEXT NOT NULL,
            user TEXT NOT NULL, program TEXT NOT NULL, catalog TEXT NOT NULL, text TEXT NOT NULL,
            diagnostic TEXT, found INTEGER, displayed INTEGER NOT NULL, seconds REAL NOT NULL,
            PRIMARY KEY (session, sequence))"""
    )
    db.execute(
        """CREATE TABLE comments (
            session TEXT NOT NULL, time TEXT NOT NULL, user TEXT NOT NULL,
            program TEXT NOT NULL, text TEXT NOT NULL)"""
    )
    db.execute("PRAGMA user_version = 1")


class RequestRow(NamedTuple):
    """A later row with the same session and sequence replaces this one."""

    session: str
    sequence: int
    time: str
    user: str
    program: str
    catalog: str
    text: str
    diagnostic: str | None = None
    found: int | None = None
    displayed: int = 0
    seconds: float = 0.0


class CommentRow(NamedTuple):
    session: str
    time: str
    user: str
    program: str
    text: str


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


class SearchLog:
    def __init__(self, path: Path) -> None:
        make_private_folder(path.parent)
        os.close(open_private(path, os.O_CREAT))
        self._db = Database(path, execute_plugins=False)
        try:
            version = self._db.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT_VERSION:
                raise sqlite3.DatabaseError(f"it has format {version}, from a newer TMS")
            self._db.enable_wal()
            self._db.execute("PRAGMA synchronous = NORMAL")
            _migrations.apply(self._db)
        except BaseException:
            self.close()
            raise

    def write(self, rows: Iterable[RequestRow | CommentRow]) -> None:
        with self._db.atomic():
            for row in rows:
                table = "requests" if isinstance(row, RequestRow) else "comments"
                blanks = ", ".join("?" * len(row))
                self._db.execute(f"INSERT OR REPLACE INTO {table} VALUES ({blanks})", row)

    def close(self) -> None:
        self._db.close()
