"""Folders, files and databases that only their owner can read."""

import fcntl
import os
import sqlite3
from contextlib import suppress
from pathlib import Path

_BUSY_SECONDS = 10


def open_private(path: str | Path, flags: int) -> int:
    return os.open(path, flags, 0o600)


def make_private_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_private_folder(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)


def open_database(path: Path, formats: tuple[str, ...]) -> sqlite3.Connection:
    """A connection without implicit transactions, to a file that is made or migrated at need.

    `formats` has a script for each format version, which makes it from the one before.
    """
    make_private_folder(path.parent)
    # Never open an existing one here: closing it would drop the locks of our other connections.
    with suppress(FileExistsError):
        os.close(open_private(path, os.O_CREAT | os.O_EXCL))
    db = sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)
    try:
        db.execute("PRAGMA foreign_keys = ON")
        db.execute("PRAGMA secure_delete = ON")  # what is pruned or removed must not linger
        version = db.execute("PRAGMA user_version").fetchone()[0]
        if version > len(formats):
            raise sqlite3.DatabaseError(
                f"it has format {version}, and this TMS reads format {len(formats)}; upgrade TMS"
            )
        if version < len(formats):
            _migrate(db, path.parent, formats)
    except BaseException:
        db.close()
        raise
    return db


def _migrate(db: sqlite3.Connection, folder: Path, formats: tuple[str, ...]) -> None:
    lock = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)  # a server and a command may start together
        done = db.execute("PRAGMA user_version").fetchone()[0]
        for version, script in enumerate(formats[done:], done + 1):
            db.executescript(f"BEGIN IMMEDIATE; {script}; PRAGMA user_version = {version}; COMMIT")
    finally:
        os.close(lock)
