"""The catalogue file: its tables, its format version, and how it is opened."""

import re
import sqlite3
from pathlib import Path

from store.errors import CatalogUnavailable
from store.record import SUBFIELD

APPLICATION_ID = int.from_bytes(b"TMSC")
FORMAT_VERSION = 1
_BUSY_SECONDS = 30

_FIRST_TABLES = (
    # One row. The identity is new after a drop or a replacement, the revision after any load.
    """CREATE TABLE catalog (
        identity TEXT NOT NULL, revision INTEGER NOT NULL, title TEXT NOT NULL,
        size INTEGER NOT NULL, indexes TEXT NOT NULL, dictionary BLOB, members BLOB NOT NULL)""",
    "CREATE TABLE loads (id INTEGER PRIMARY KEY, time TEXT NOT NULL, source TEXT NOT NULL)",
    # AUTOINCREMENT, so that no number is ever given to a second record.
    """CREATE TABLE records (
        number INTEGER PRIMARY KEY AUTOINCREMENT, identifier TEXT,
        load INTEGER NOT NULL REFERENCES loads, data BLOB NOT NULL)""",
    # What belongs to the catalogue as a whole, such as the definition of an ISIS data base.
    "CREATE TABLE attachments (name TEXT PRIMARY KEY, content TEXT NOT NULL)",
    # Each change that a cataloger made, and what it replaced. See `store.loading.revising`.
    """CREATE TABLE changes (
        id INTEGER PRIMARY KEY, time TEXT NOT NULL, user TEXT NOT NULL, summary TEXT NOT NULL,
        undone_by INTEGER REFERENCES changes)""",
    """CREATE TABLE versions (
        change INTEGER NOT NULL REFERENCES changes, number INTEGER NOT NULL,
        before BLOB, after BLOB, PRIMARY KEY (change, number))""",
    "CREATE INDEX versions_by_number ON versions (number)",
    # The thesaurus, and every label that leads to a term. See `store.thesaurus`.
    "CREATE TABLE terms (key TEXT PRIMARY KEY, entry TEXT NOT NULL) WITHOUT ROWID",
    """CREATE TABLE labels (
        label TEXT NOT NULL, term TEXT NOT NULL, PRIMARY KEY (label, term)) WITHOUT ROWID""",
    "CREATE INDEX labels_by_term ON labels (term)",
    """CREATE TABLE term_versions (
        change INTEGER NOT NULL REFERENCES changes, key TEXT NOT NULL,
        before TEXT, after TEXT, PRIMARY KEY (change, key))""",
    "CREATE INDEX records_by_identifier ON records (identifier, load)",
    # The records of all the pages of headings that begin from `low` up to `high`.
    "CREATE TABLE stretches (low BLOB NOT NULL UNIQUE, high BLOB NOT NULL, records BLOB NOT NULL)",
    *(
        f"""CREATE TABLE {table} (
            first_key BLOB NOT NULL UNIQUE, size INTEGER NOT NULL, records BLOB NOT NULL,
            keys BLOB NOT NULL, postings BLOB NOT NULL)"""
        for table in ("headings", "words", "dictionary")
    ),
)


def connect(path: Path, *, create: bool = False) -> sqlite3.Connection:
    """A connection without implicit transactions, which any one thread at a time may use."""
    db = sqlite3.connect(
        f"{path.absolute().as_uri()}?mode={'rwc' if create else 'rw'}",
        uri=True,
        timeout=_BUSY_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )
    try:
        if not create:
            _check_format(db, path)
    except BaseException:
        db.close()
        raise
    return db


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise sqlite3.DatabaseError("it is not a TMS catalogue")
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise CatalogUnavailable(
            f"{path.name} has catalogue format {version}, and this TMS reads format"
            f" {FORMAT_VERSION}; upgrade TMS"
        )


def migrate(db: sqlite3.Connection) -> None:
    """Bring a file, which may be empty, up to the present format."""
    from sqlite_utils import Database, Migrations  # slow to import, and no search needs it

    migrations = Migrations("catalog")

    @migrations()
    def format_1(database: Database) -> None:
        for statement in _FIRST_TABLES:
            database.execute(statement)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute("PRAGMA user_version = 1")

    migrations.apply(Database(db, execute_plugins=False))


def with_control_number(db: sqlite3.Connection, wanted: str) -> list[int]:
    """The records with this 001, whatever their 003; or with `(003)001`."""
    query = "SELECT number FROM records WHERE identifier >= ? AND identifier < ? ORDER BY number"
    starts = [wanted.strip() + SUBFIELD]
    if qualified := re.fullmatch(r"\((.*?)\)(.+)", wanted.strip()):
        starts.append(SUBFIELD.join([qualified[2].strip(), qualified[1].strip(), ""]))
    spans = ((start, start + "\U0010ffff") for start in starts)
    return [number for span in spans for (number,) in db.execute(query, span)]
