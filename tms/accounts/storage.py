"""Where one user's files are kept: with their account, or for a guest nowhere that lasts."""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import IO

from sessions.limits import Limits
from tms.accounts.database import Accounts
from tms.errors import AccountError, FileError

_ONE_FILE = "account = ? AND shelf = ? AND name = ?"
_BYTES_PER_ROW = 256 * 1024
_INSERT = "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?)"


class GuestSpace:
    """The room that the files of all guests share. Worker threads use it."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._sizes: dict[str, int] = {}
        self._lock = threading.Lock()

    def resize(self, session: str, size: int) -> None:
        """Note how much a session's files hold now. Raises `FileError` if there is no room."""
        with self._lock:
            growth = size - self._sizes.get(session, 0)
            if growth > 0 and sum(self._sizes.values()) + growth > self._most_bytes:
                raise FileError(
                    f"all guests' files together may hold {self._most_bytes:,} bytes; try later"
                )
            self._sizes[session] = size
            if not size:
                del self._sizes[session]


class FileStore:
    """A file is the rows of its name, in order, so that adding to it rewrites nothing.

    Each shelf has names of its own. The user's is "", and a program may have one for itself.
    """

    def __init__(
        self,
        limits: Limits,
        accounts: Accounts,
        account: str | None,
        session: str,
        guest_space: GuestSpace,
    ) -> None:
        self._limits, self._accounts, self._account = limits, accounts, account or ""
        self._session, self._guest_space = session, guest_space
        self._scratch: sqlite3.Connection | None = None

    def sizes(self, shelf: str) -> dict[str, int]:
        with self._transaction() as db:
            return self._sizes(db, shelf)

    def shelves(self) -> list[str]:
        """Return the names of the shelves that have files."""
        with self._transaction() as db:
            query = "SELECT DISTINCT shelf FROM files WHERE account = ? ORDER BY shelf"
            return [shelf for (shelf,) in db.execute(query, (self._account,))]

    def read(self, shelf: str, name: str) -> bytes:
        with self._transaction() as db:
            return self._read(db, shelf, name)

    def copy_out(self, shelf: str, name: str, file: IO[bytes]) -> None:
        with self._transaction() as db:
            file.writelines(self._parts(db, shelf, name))

    def write(self, shelf: str, name: str, file: IO[bytes], append: bool) -> None:
        with self._transaction("IMMEDIATE") as db:
            self._write(db, shelf, name, file, append)

    def revise(self, shelf: str, name: str, change: Callable[[bytes], bytes]) -> None:
        with self._transaction("IMMEDIATE") as db:
            changed = BytesIO(change(self._read(db, shelf, name)))
            self._write(db, shelf, name, changed, append=False)

    def copy_in(self, account: str, session: str, began: float) -> None:
        """Give a guest's store copies of the files that an account had when that session began."""
        query = """SELECT '', shelf, name, data, made_in, made_at FROM files
            WHERE account = ? AND made_in != ? AND made_at < ? ORDER BY rowid"""
        with self._accounts.connected() as source, self._transaction() as db:
            db.executemany(_INSERT, source.execute(query, (account, session, began)))

    def delete(self, shelf: str, name: str) -> None:
        with self._transaction("IMMEDIATE") as db:
            query = f"DELETE FROM files WHERE {_ONE_FILE}"
            if not db.execute(query, (self._account, shelf, name)).rowcount:
                raise _no_such_file(name)
            self._claim(db, 0)

    def check_size(self, size: int) -> None:
        if size > self._limits.file_bytes:
            raise FileError(f"your files may hold {self._limits.file_bytes:,} bytes in all")

    def close(self) -> None:
        if self._scratch:
            self._scratch.close()
            self._guest_space.resize(self._session, 0)

    def _read(self, db: sqlite3.Connection, shelf: str, name: str) -> bytes:
        return b"".join(self._parts(db, shelf, name))

    def _parts(self, db: sqlite3.Connection, shelf: str, name: str) -> Iterator[bytes]:
        # The rows are put in order without their data, which may be large.
        query = f"SELECT rowid FROM files WHERE {_ONE_FILE} ORDER BY rowid"
        if not (rows := db.execute(query, (self._account, shelf, name)).fetchall()):
            raise _no_such_file(name)
        for row in rows:
            yield db.execute("SELECT data FROM files WHERE rowid = ?", row).fetchone()[0]

    def _claim(self, db: sqlite3.Connection, further_bytes: int) -> None:
        query = "SELECT total(length(data)) FROM files WHERE account = ?"
        size = int(db.execute(query, (self._account,)).fetchone()[0]) + further_bytes
        if further_bytes:
            self.check_size(size)
        if not self._account:
            self._guest_space.resize(self._session, size)

    def _write(
        self, db: sqlite3.Connection, shelf: str, name: str, source: IO[bytes], append: bool
    ) -> None:
        file = (self._account, shelf, name)
        made = db.execute(f"SELECT made_in, made_at FROM files WHERE {_ONE_FILE}", file).fetchone()
        if not made and len(self._sizes(db, shelf)) >= self._limits.files:
            raise FileError(f"you may have {self._limits.files} files; delete one first")
        if not append:
            db.execute(f"DELETE FROM files WHERE {_ONE_FILE}", file)
        size = source.seek(0, os.SEEK_END)
        source.seek(0)
        self._claim(db, size)
        made = made if made and not append else (self._session, time.time())
        for _ in range(0, max(size, 1), _BYTES_PER_ROW):
            db.execute(_INSERT, (*file, source.read(_BYTES_PER_ROW), *made))

    def _sizes(self, db: sqlite3.Connection, shelf: str) -> dict[str, int]:
        query = """SELECT name, sum(length(data)) FROM files WHERE account = ? AND shelf = ?
            GROUP BY name ORDER BY name"""
        return dict(db.execute(query, (self._account, shelf)))

    @contextmanager
    def _transaction(self, kind: str = "") -> Iterator[sqlite3.Connection]:
        try:
            with self._connected() as db, db:
                db.execute(f"BEGIN {kind}")
                yield db
        except (sqlite3.Error, AccountError) as error:  # the latter has a path, which is private
            raise FileError(f"your files are out of reach: {error.__cause__ or error}") from error

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        if self._account:
            with self._accounts.connected() as db:
                yield db
            return
        if self._scratch is None:  # most sessions never make a file
            # A database without a name vanishes even if the server is killed.
            self._scratch = sqlite3.connect("", check_same_thread=False, isolation_level=None)
            self._scratch.execute("PRAGMA cache_size = -64")
            self._scratch.execute(
                "CREATE TABLE files (account, shelf, name COLLATE NOCASE, data, made_in, made_at)"
            )
        yield self._scratch


def _no_such_file(name: str) -> FileError:
    return FileError(f"you have no file {name[:40]}; FILES lists those you have")
