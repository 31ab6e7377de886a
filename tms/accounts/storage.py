"""Where one user's files are kept: with their account, or for a guest nowhere that lasts."""

import os
import re
import sqlite3
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from fnmatch import fnmatchcase
from io import BytesIO
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO

from logs.private import sync
from sessions.limits import Limits
from tms.accounts.database import Accounts
from tms.accounts.uploads import Draft, FileInfo, checked_upload_name, name_key
from tms.accounts.users import Role
from tms.errors import AccountError, FileError

MOST_BYTES_IN_MEMORY = 256 * 1024
# A cataloger needs more files than a reader: one CDS/ISIS data base has more than a dozen.
_MOST_UPLOADS = 100
_SAVED_NAME = re.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,39}")
_ONE_FILE = "account = ? AND shelf = ? AND name = ?"
_BYTES_PER_ROW = 256 * 1024
_INSERT = "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?)"


class NoSuchFile(FileError):
    def __init__(self, name: str) -> None:
        super().__init__(f"you have no file {name[:80]}; FILES lists those you have")


def check_saved_name(name: str) -> None:
    """Raise unless a program may save a file under this name. An upload's is freer."""
    if not _SAVED_NAME.fullmatch(name):
        raise FileError("a file's name is up to 40 letters, digits, points, - and _")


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
    """One user's files: those that programs have saved, and an account's uploads.

    A saved file is the rows of its name, in order, so that adding to it rewrites nothing. Each
    shelf has names of its own. The user's is "", and a program may have one for itself.

    Uploads stand on the user's shelf. An upload hides a saved file of the same name. Both exist
    only while one is taking the other's place, so a crash at that moment loses neither.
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
        return {file.name: file.size for file in self.listing(shelf)}

    def listing(self, shelf: str = "") -> list[FileInfo]:
        if not (self._account or self._scratch):  # a guest's data base would cost 100 KiB
            return []
        with self._transaction() as db:
            return [file for _, file in sorted(self._files(db, shelf).items())]

    def info(self, name: str) -> FileInfo:
        with self._transaction() as db:
            return self._info(db, name)

    def matching(self, pattern: str) -> list[FileInfo]:
        """Return the file of this name, or else those that it matches with `*` and `?`."""
        return _matching(self.listing(), pattern)

    def pin(self, patterns: Iterable[str], folder: Path) -> dict[str, list[Path]]:
        """Put the files that match into a new folder of a draft, and return each pattern's paths.

        They stay as they are now, whatever is done to their names. Every other upload is there
        too, since one file of an ISIS data base stands for all of them.
        """
        with self._transaction("IMMEDIATE") as db:
            files = [file for _, file in sorted(self._files(db, "").items())]
            found = {pattern: _matching(files, pattern) for pattern in patterns}
            folder.mkdir()
            for file in files:
                if file.path:
                    os.link(file.path, folder / file.name)
                elif any(file in matches for matches in found.values()):
                    with (folder / file.name).open("wb") as copy:
                        copy.writelines(self._parts(db, "", file.name))
        return {pattern: [folder / file.name for file in found[pattern]] for pattern in found}

    def shelves(self) -> list[str]:
        """Return the names of the shelves that have files."""
        with self._transaction() as db:
            query = "SELECT DISTINCT shelf FROM files WHERE account = ? ORDER BY shelf"
            return [shelf for (shelf,) in db.execute(query, (self._account,))]

    def read(self, shelf: str, name: str) -> bytes:
        with self._transaction() as db:
            return self._read(db, shelf, name)

    def open(self, shelf: str, name: str) -> IO[bytes]:
        """Open a file for reading. It stays as it is now, whatever is done to its name."""
        with self._transaction() as db, ExitStack() as stack:
            if path := self._upload_path(shelf, name):
                return path.open("rb")
            copy = stack.enter_context(SpooledTemporaryFile(MOST_BYTES_IN_MEMORY))
            for part in self._parts(db, shelf, name):
                copy.write(part)
            copy.seek(0)
            stack.pop_all()
            return copy

    def write(self, shelf: str, name: str, file: IO[bytes], append: bool) -> None:
        with self._transaction("IMMEDIATE") as db:
            if append and (path := self._upload_path(shelf, name)):
                with path.open("rb") as beginning:
                    self._write(db, shelf, name, beginning, append=False)
            self._write(db, shelf, name, file, append)
        self._uncover(shelf, name)

    def revise(self, shelf: str, name: str, change: Callable[[bytes], bytes]) -> None:
        with self._transaction("IMMEDIATE") as db:
            changed = BytesIO(change(self._read(db, shelf, name)))
            self._write(db, shelf, name, changed, append=False)
        self._uncover(shelf, name)

    def copy_in(self, account: str, session: str, began: float) -> None:
        """Give a guest's store copies of the files that an account had when that session began."""
        query = """SELECT '', shelf, name, data, made_in, made_at FROM files
            WHERE account = ? AND made_in != ? AND made_at < ? ORDER BY rowid"""
        with self._accounts.connected() as source, self._transaction() as db:
            db.executemany(_INSERT, source.execute(query, (account, session, began)))

    def delete(self, shelf: str, name: str) -> None:
        with self._transaction("IMMEDIATE") as db:
            was_saved = self._delete_rows(db, shelf, name)
            if self._upload_path(shelf, name):
                self._accounts.uploads(self._account).delete(name)
            elif not was_saved:
                raise NoSuchFile(name)
            self._claim(db, 0)

    def clear_saved(self) -> None:
        """Delete the saved files of every shelf."""
        with self._transaction("IMMEDIATE") as db:
            db.execute("DELETE FROM files WHERE account = ?", (self._account,))
            self._claim(db, 0)

    def rename(self, old: str, new: str, *, may_replace: bool) -> None:
        with self._transaction("IMMEDIATE") as db:
            file, is_respelled = self._info(db, old), name_key(old) == name_key(new)
            if not (may_replace or is_respelled) and name_key(new) in self._files(db, ""):
                raise FileError(f"you have a file {new} already; delete it first")
            if not is_respelled:
                self._delete_rows(db, "", new)
            if file.path:
                self._delete_rows(db, "", old)
                self._accounts.uploads(self._account).put(file.path, new)
                return
            check_saved_name(new)
            query = f"UPDATE files SET name = ? WHERE {_ONE_FILE}"
            db.execute(query, (new, self._account, "", file.name))
        self._uncover("", new)

    def set_modified(self, name: str, when: float) -> None:
        """Date an upload. A saved file keeps its own date, which a rerun relies on."""
        with self._transaction() as db:
            if path := self._info(db, name).path:
                when = min(when, time.time())  # or a backup that has it would seem to be in use
                os.utime(path, (when, when))

    def new_draft(self) -> Draft:
        """Return a place to prepare uploads in. The caller must close it."""
        with self._transaction("IMMEDIATE") as db:
            self._role(db)  # a removed account must not get its folder back
            return self._accounts.uploads(self._account).new_draft()

    def check_room(self, draft: Draft, sizes: Mapping[str, int]) -> None:
        """Raise unless uploads of these names and sizes fit, beside those in other drafts."""
        with self._transaction() as db:
            drafted = self._accounts.uploads(self._account).drafted_bytes(but=draft)
            self._check_room(db, sizes, drafted)

    def publish(self, drafted: Mapping[str, Path]) -> None:
        """Make files of a draft the account's uploads, under these names, if all of them fit."""
        with _explained():
            for name, path in drafted.items():
                checked_upload_name(name)
                path.chmod(0o600)
                sync(path)  # this may be slow, so it is done before the lock is taken
        with self._transaction("IMMEDIATE") as db:
            self._check_room(db, {name: path.stat().st_size for name, path in drafted.items()}, 0)
            for name, path in drafted.items():
                self._accounts.uploads(self._account).put(path, name)
                self._delete_rows(db, "", name)

    def check_size(self, size: int) -> None:
        if size > self._limits.file_bytes:
            raise FileError(f"your files may hold {self._limits.file_bytes:,} bytes in all")

    def close(self) -> None:
        if self._scratch:
            self._scratch.close()
            self._guest_space.resize(self._session, 0)

    def _read(self, db: sqlite3.Connection, shelf: str, name: str) -> bytes:
        if path := self._upload_path(shelf, name):
            if path.stat().st_size > self._limits.file_bytes:
                raise FileError(f"a program may read {self._limits.file_bytes:,} bytes at once")
            return path.read_bytes()
        return b"".join(self._parts(db, shelf, name))

    def _parts(self, db: sqlite3.Connection, shelf: str, name: str) -> Iterator[bytes]:
        # The rows are put in order without their data, which may be large.
        query = f"SELECT rowid FROM files WHERE {_ONE_FILE} ORDER BY rowid"
        if not (rows := db.execute(query, (self._account, shelf, name)).fetchall()):
            raise NoSuchFile(name)
        for row in rows:
            yield db.execute("SELECT data FROM files WHERE rowid = ?", row).fetchone()[0]

    def _claim(self, db: sqlite3.Connection, further_bytes: int) -> None:
        size = self._saved_bytes(db) + further_bytes
        if further_bytes:
            self.check_size(size)
        if not self._account:
            self._guest_space.resize(self._session, size)

    def _write(
        self, db: sqlite3.Connection, shelf: str, name: str, source: IO[bytes], append: bool
    ) -> None:
        file = (self._account, shelf, name)
        made = db.execute(f"SELECT made_in, made_at FROM files WHERE {_ONE_FILE}", file).fetchone()
        # A reader's uploads share the quota of the saved files.
        uploads = self._uploads() if self._account and self._role(db) < Role.CATALOGER else {}
        names = self._saved(db, shelf).keys() | (() if shelf else uploads.keys())
        if name_key(name) not in names and len(names) >= self._limits.files:
            raise FileError(f"you may have {self._limits.files} files; delete one first")
        if not shelf:
            uploads.pop(name_key(name), None)
        if not append:
            self._delete_rows(db, shelf, name)
        size = source.seek(0, os.SEEK_END)
        source.seek(0)
        self._claim(db, size + sum(upload.size for upload in uploads.values()))
        made = made if made and not append else (self._session, time.time())
        for _ in range(0, max(size, 1), _BYTES_PER_ROW):
            db.execute(_INSERT, (*file, source.read(_BYTES_PER_ROW), *made))

    def _check_room(self, db: sqlite3.Connection, sizes: Mapping[str, int], drafted: int) -> None:
        limits = self._limits
        if self._role(db) >= Role.CATALOGER:
            kind, most_files, most_bytes = "uploads", _MOST_UPLOADS, limits.upload_bytes
            files, used = self._uploads(), 0
        else:
            kind, most_files, most_bytes = "files", limits.files, limits.file_bytes
            files = self._files(db, "")
            on_own_shelf = sum(file.size for file in self._saved(db, "").values())
            used = self._saved_bytes(db) - on_own_shelf
        after = {key: file.size for key, file in files.items()}
        after |= {name_key(name): size for name, size in sizes.items()}
        if len(after) > max(most_files, len(files)):
            raise FileError(f"you may have {most_files} {kind}; delete one first")
        if used + drafted + sum(after.values()) > most_bytes:
            raise FileError(f"your {kind} may hold {most_bytes:,} bytes in all")

    def _role(self, db: sqlite3.Connection) -> Role:
        row = db.execute("SELECT role FROM accounts WHERE id = ?", (self._account,)).fetchone()
        if row is None:
            raise FileError("your account has been removed")
        return Role[row[0].upper()]

    def _info(self, db: sqlite3.Connection, name: str) -> FileInfo:
        if file := self._files(db, "").get(name_key(name)):
            return file
        raise NoSuchFile(name)

    def _files(self, db: sqlite3.Connection, shelf: str) -> dict[str, FileInfo]:
        return self._saved(db, shelf) | ({} if shelf else self._uploads())

    def _saved(self, db: sqlite3.Connection, shelf: str) -> dict[str, FileInfo]:
        query = """SELECT name, sum(length(data)), max(made_at) FROM files
            WHERE account = ? AND shelf = ? GROUP BY name"""
        rows = db.execute(query, (self._account, shelf))
        return {name_key(row[0]): FileInfo(*row) for row in rows}

    def _saved_bytes(self, db: sqlite3.Connection) -> int:
        query = "SELECT total(length(data)) FROM files WHERE account = ?"
        return int(db.execute(query, (self._account,)).fetchone()[0])

    def _delete_rows(self, db: sqlite3.Connection, shelf: str, name: str) -> bool:
        query = f"DELETE FROM files WHERE {_ONE_FILE}"
        return db.execute(query, (self._account, shelf, name)).rowcount > 0

    def _uploads(self) -> dict[str, FileInfo]:
        return self._accounts.uploads(self._account).files() if self._account else {}

    def _upload_path(self, shelf: str, name: str) -> Path | None:
        upload = None if shelf else self._uploads().get(name_key(name))
        return upload.path if upload else None

    def _uncover(self, shelf: str, name: str) -> None:
        """Delete the upload that hides a file which has just been saved."""
        if self._upload_path(shelf, name):
            with self._transaction("IMMEDIATE") as db:
                if name_key(name) in self._saved(db, shelf):  # unless a newer upload has come
                    self._accounts.uploads(self._account).delete(name)

    @contextmanager
    def _transaction(self, kind: str = "") -> Iterator[sqlite3.Connection]:
        with _explained(), self._connected() as db, db:
            db.execute(f"BEGIN {kind}")
            yield db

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


def _matching(files: list[FileInfo], pattern: str) -> list[FileInfo]:
    key = name_key(pattern)
    named = [file for file in files if name_key(file.name) == key]
    if found := named or [file for file in files if fnmatchcase(name_key(file.name), key)]:
        return found
    raise NoSuchFile(pattern)


@contextmanager
def _explained() -> Iterator[None]:
    """Turn a failure into a `FileError` that has no path in it."""
    try:
        yield
    except (sqlite3.Error, AccountError) as error:
        raise FileError(f"your files are out of reach: {error.__cause__ or error}") from error
    except OSError as error:
        raise FileError(f"your files are out of reach: {error.strerror}") from error
