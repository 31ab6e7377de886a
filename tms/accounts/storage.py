"""Where one user's files are kept: with their account, or for a guest nowhere that lasts."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sessions.limits import Limits
from tms.accounts.database import Accounts
from tms.errors import AccountError, FileError

_ONE_FILE = "account = ? AND shelf = ? AND name = ?"
_INSERT = "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?)"


class FileStore:
    """A file is the rows of its name, in order, so that adding to it rewrites nothing.

    Each shelf has names of its own. The user's is "", and a program may have one for itself.
    """

    def __init__(
        self, limits: Limits, accounts: Accounts, account: str | None, session: str
    ) -> None:
        self._limits, self._accounts, self._account = limits, accounts, account or ""
        self._session = session
        self._scratch: sqlite3.Connection | None = None

    def sizes(self, shelf: str) -> dict[str, int]:
        with self._transaction() as db:
            return self._sizes(db, shelf)

    def read(self, shelf: str, name: str) -> bytes:
        with self._transaction() as db:
            return self._read(db, shelf, name)

    def write(self, shelf: str, name: str, data: bytes, append: bool) -> None:
        with self._transaction("IMMEDIATE") as db:
            self._write(db, shelf, name, data, append)

    def revise(self, shelf: str, name: str, change: Callable[[bytes], bytes]) -> None:
        with self._transaction("IMMEDIATE") as db:
            self._write(db, shelf, name, change(self._read(db, shelf, name)), append=False)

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

    def check_size(self, size: int) -> None:
        if size > self._limits.file_bytes:
            raise FileError(f"your files may hold {self._limits.file_bytes:,} bytes in all")

    def close(self) -> None:
        if self._scratch:
            self._scratch.close()

    def _read(self, db: sqlite3.Connection, shelf: str, name: str) -> bytes:
        query = f"SELECT data FROM files WHERE {_ONE_FILE} ORDER BY rowid"
        if parts := db.execute(query, (self._account, shelf, name)).fetchall():
            return b"".join(data for (data,) in parts)
        raise _no_such_file(name)

    def _write(
        self, db: sqlite3.Connection, shelf: str, name: str, data: bytes, append: bool
    ) -> None:
        file = (self._account, shelf, name)
        made = db.execute(f"SELECT made_in, made_at FROM files WHERE {_ONE_FILE}", file).fetchone()
        if not made and len(self._sizes(db, shelf)) >= self._limits.files:
            raise FileError(f"you may have {self._limits.files} files; delete one first")
        if not append:
            db.execute(f"DELETE FROM files WHERE {_ONE_FILE}", file)
        query = "SELECT total(length(data)) FROM files WHERE account = ?"
        self.check_size(int(db.execute(query, (self._account,)).fetchone()[0]) + len(data))
        made = made if made and not append else (self._session, time.time())
        db.execute(_INSERT, (*file, data, *made))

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
