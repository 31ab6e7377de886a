"""Folders, files and databases that only their owner can read."""

import fcntl
import os
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from sqlite_utils import Database

_BUSY_SECONDS = 10


class Schema(NamedTuple):
    name: str
    formats: Sequence[Sequence[str]]
    """For each format version, the statements that make it from the one before.

    Those of the first must be harmless to run again: TMS 0.1.0 kept no list of its migrations.
    """


def open_private(path: str | Path, flags: int) -> int:
    return os.open(path, flags, 0o600)


def make_private_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_private_folder(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
        sync(folder.parent)


def sync(path: Path) -> None:
    """Wait until a file's content, or a folder's list of files, is on the disk."""
    with suppress(PermissionError):  # a folder that may be written need not be readable
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def is_read_only(path: Path) -> bool:
    """Return whether there is such a file, and it or its folder cannot be written."""
    return path.exists() and not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK))


def open_database(path: Path, schema: Schema) -> sqlite3.Connection:
    """Return a connection without implicit transactions. The file is made or migrated at need."""
    db = _connect(path)
    try:
        db.execute("PRAGMA foreign_keys = ON")
        db.execute("PRAGMA secure_delete = ON")  # what is pruned or removed must not linger
        # A commit deletes its journal, and is safe only once the folder has been synced too.
        db.execute("PRAGMA synchronous = EXTRA")
        version, latest = db.execute("PRAGMA user_version").fetchone()[0], len(schema.formats)
        if version > latest:
            raise sqlite3.DatabaseError(
                f"it has format {version}, and this TMS reads format {latest}; upgrade TMS"
            )
        query = "SELECT 1 FROM sqlite_master WHERE name = '_sqlite_migrations'"
        if (version < latest or not db.execute(query).fetchone()) and not is_read_only(path):
            _migrate(db, path.parent, schema)
    except BaseException:
        db.close()
        raise
    return db


def use_write_ahead_log(db: sqlite3.Connection, folder: Path) -> None:
    if db.execute("PRAGMA journal_mode").fetchone()[0] != "wal":
        with _alone_in(folder):  # this change fails at once if another connection is writing
            db.execute("PRAGMA journal_mode = WAL")


def _connect(path: Path) -> sqlite3.Connection:
    if not is_read_only(path):
        make_private_folder(path.parent)
        # Never open an existing one here: closing it would drop the locks of our other connections.
        with suppress(FileExistsError):
            os.close(open_private(path, os.O_CREAT | os.O_EXCL))
        access = "mode=rw"
    elif any(path.with_name(path.name + suffix).exists() for suffix in ("-wal", "-journal")):
        access = "mode=ro"
    else:  # or SQLite would try to make a write-ahead log beside it
        access = "mode=ro&immutable=1"
    uri = f"{path.absolute().as_uri()}?{access}"
    return sqlite3.connect(uri, uri=True, timeout=_BUSY_SECONDS, isolation_level=None)


def _migrate(db: sqlite3.Connection, folder: Path, schema: Schema) -> None:
    from sqlite_utils import Database, Migrations  # slow to import, and seldom needed

    migrations = Migrations(schema.name)
    for version, statements in enumerate(schema.formats, 1):
        migrations(name=f"format_{version}")(_migration(version, statements))
    with _alone_in(folder), db:
        db.execute("BEGIN IMMEDIATE")
        migrations.apply(Database(db, execute_plugins=False))


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Keep others from setting up a database here. A server and a command may start together."""
    lock = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
    finally:
        os.close(lock)


def _migration(version: int, statements: Sequence[str]) -> "Callable[[Database], None]":
    def migrate(database: "Database") -> None:
        for statement in statements:
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {version}")

    return migrate
