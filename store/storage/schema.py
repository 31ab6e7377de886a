"""The catalogue file: its tables, its versions, and how it is opened."""

import os
import re
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from store.errors import CatalogUnavailable, StoreError
from store.record import SUBFIELD

APPLICATION_ID = int.from_bytes(b"TMSC")
FORMAT_VERSION = 3
"""The version of the tables. Each version has a migration below."""
INDEX_VERSION = 6
"""The version of the rules for keys. Indexes built under older rules are rebuilt."""
_BUSY_SECONDS = 30
_OLDEST_SQLITE = (3, 35)  # the first with RETURNING

_INVERTED_FILE = """CREATE TABLE {table} (
            first_key BLOB NOT NULL UNIQUE, size INTEGER NOT NULL, records BLOB NOT NULL,
            keys BLOB NOT NULL, postings BLOB NOT NULL)"""
_FORMAT_1 = (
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
    # Each change, and what it replaced. See `store.loading.journal`.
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
    *(_INVERTED_FILE.format(table=table) for table in ("headings", "words", "dictionary")),
)


_FORMAT_2 = (
    "ALTER TABLE catalog ADD COLUMN index_version INTEGER NOT NULL DEFAULT 1",
    # Loads join the history. See `store.storage.history.ChangeKind`.
    "ALTER TABLE changes ADD COLUMN kind TEXT NOT NULL DEFAULT 'edit'",
    "UPDATE changes SET kind = 'undo' WHERE summary LIKE 'undo change %'",
    "ALTER TABLE changes ADD COLUMN is_expired INTEGER NOT NULL DEFAULT 0",
    # What else a load replaced: the ISIS definition; and with --replace, the numbering of the
    # records and the dictionary with which they were compressed.
    "ALTER TABLE changes ADD COLUMN old_isis TEXT",
    "ALTER TABLE changes ADD COLUMN renumbers INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE changes ADD COLUMN old_dictionary BLOB",
    # From now on a version has the checksum of the record that it left, and `after` is empty.
    "ALTER TABLE versions ADD COLUMN checksum BLOB",
    "UPDATE versions SET checksum = substr(after, -4)",
    # See `store.storage.sort_table`.
    "CREATE TABLE sort_keys (block INTEGER PRIMARY KEY, lines BLOB NOT NULL)",
)

_FORMAT_3 = (
    # See `store.storage.bases`. A version has the record's base as it was, too.
    """CREATE TABLE bases (
        number INTEGER PRIMARY KEY, identifier TEXT, origin INTEGER NOT NULL, data BLOB NOT NULL,
        merged_into INTEGER, last_seen BLOB)""",
    "CREATE INDEX bases_by_identifier ON bases (identifier)",
    "ALTER TABLE versions ADD COLUMN base BLOB",
    "ALTER TABLE versions ADD COLUMN merged_into INTEGER",
    # The load that began the numbering to which a record's 001 belongs, unless that is its `load`.
    "ALTER TABLE records ADD COLUMN origin INTEGER",
    "ALTER TABLE versions ADD COLUMN origin INTEGER",
    # A digest of the start of the file, and what the columns of a list held.
    "ALTER TABLE loads ADD COLUMN digest BLOB",
    "ALTER TABLE loads ADD COLUMN columns TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE changes ADD COLUMN account TEXT NOT NULL DEFAULT ''",
    # How many records and terms a change touched, and how much is kept in order to undo it.
    "ALTER TABLE changes ADD COLUMN size INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE changes ADD COLUMN bytes INTEGER NOT NULL DEFAULT 0",
    """UPDATE changes SET
        size = (SELECT count(*) FROM versions WHERE change = id)
            + (SELECT count(*) FROM term_versions WHERE change = id),
        bytes = (SELECT total(length(before)) FROM versions WHERE change = id)""",
    # See `store.storage.traces`.
    """CREATE TABLE traces (
        revision INTEGER PRIMARY KEY, records BLOB NOT NULL,
        headings BLOB NOT NULL, words BLOB NOT NULL)""",
)


def check_sqlite() -> None:
    """Raise `StoreError` if the SQLite that Python uses is too old."""
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        needed = ".".join(map(str, _OLDEST_SQLITE))
        raise StoreError(
            f"TMS needs SQLite {needed} or later, but this Python has {sqlite3.sqlite_version};"
            " install TMS with a Python that has a newer one"
        )


def connect(path: Path, *, create: bool = False) -> sqlite3.Connection:
    """Return a connection without implicit transactions, for any one thread at a time."""
    db = sqlite3.connect(
        f"{path.absolute().as_uri()}?{'mode=rwc' if create else access_to(path)}",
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


def is_writable(path: Path) -> bool:
    """Return whether the file can be changed. SQLite needs to write in its folder too."""
    return os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)


def access_to(path: Path) -> str:
    if is_writable(path):
        return "mode=rw"
    # A reader of a write-ahead log must make files beside it, unless it is told that there is none.
    return "mode=ro" if path.with_name(f"{path.name}-wal").exists() else "mode=ro&immutable=1"


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise sqlite3.DatabaseError("it is not a TMS catalogue")
    if (version := _format_version(db)) > FORMAT_VERSION:
        raise CatalogUnavailable(
            f"{path.name} has catalogue format {version}, and this TMS reads format"
            f" {FORMAT_VERSION}; upgrade TMS"
        )
    if (version := _index_version(db)) > INDEX_VERSION:
        raise CatalogUnavailable(
            f"{path.name} has indexes of version {version}, and this TMS reads version"
            f" {INDEX_VERSION}; upgrade TMS"
        )


def _format_version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def _index_version(db: sqlite3.Connection) -> int:
    if _format_version(db) < 2:
        return 1
    return int(db.execute("SELECT coalesce(max(index_version), 1) FROM catalog").fetchone()[0])


def has_old_indexes(db: sqlite3.Connection) -> bool:
    return _index_version(db) < INDEX_VERSION


def is_outdated(db: sqlite3.Connection) -> bool:
    """Return whether the file needs `store.loading.upgrade` before more than records is read."""
    return _format_version(db) < FORMAT_VERSION or has_old_indexes(db)


def migrate(db: sqlite3.Connection) -> None:
    """Bring the tables of a file, which may be empty, up to the present format.

    Inside a transaction, the migrations become part of it.
    """
    from sqlite_utils import Database, Migrations  # slow to import, and no search needs it

    migrations = Migrations("catalog")

    @migrations()
    def format_1(database: Database) -> None:
        for statement in _FORMAT_1:
            database.execute(statement)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute("PRAGMA user_version = 1")

    @migrations()
    def format_2(database: Database) -> None:
        for statement in _FORMAT_2:
            database.execute(statement)
        database.execute("PRAGMA user_version = 2")

    @migrations()
    def stems(database: Database) -> None:
        database.execute(_INVERTED_FILE.format(table="stems"))

    @migrations()
    def format_3(database: Database) -> None:
        from store.storage.bases import derive_from_history

        for statement in _FORMAT_3:
            database.execute(statement)
        derive_from_history(db)
        database.execute("PRAGMA user_version = 3")

    migrations.apply(Database(db, execute_plugins=False))


def with_control_number_beginning(db: sqlite3.Connection, start: str) -> Iterator[int]:
    """Yield the records whose 001 begins so, in no set order."""
    query = "SELECT number FROM records WHERE identifier >= ? AND identifier < ?"
    return (number for (number,) in db.execute(query, (start, start + "\U0010ffff")))


def with_control_number(db: sqlite3.Connection, wanted: str) -> list[int]:
    """Return the records with this 001, whatever their 003; or with `(003)001`."""
    query = "SELECT number FROM records WHERE identifier >= ? AND identifier < ? ORDER BY number"
    starts = [wanted.strip() + SUBFIELD]
    if qualified := re.fullmatch(r"\((.*?)\)(.+)", wanted.strip()):
        starts.append(SUBFIELD.join([qualified[2].strip(), qualified[1].strip(), ""]))
    spans = ((start, start + "\U0010ffff") for start in starts)
    return [number for span in spans for (number,) in db.execute(query, span)]


def attachment(db: sqlite3.Connection, name: str) -> str:
    """Return the text that is kept with the catalogue under this name, or an empty string."""
    row = db.execute("SELECT content FROM attachments WHERE name = ?", (name,)).fetchone()
    return row[0] if row else ""
