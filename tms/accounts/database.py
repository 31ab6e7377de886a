"""The accounts file. The server and `tms user` both change it, so nothing is cached."""

import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from logs.private import Schema, is_read_only, open_database
from tms.accounts.uploads import UploadFolder
from tms.accounts.users import Role, User, check_name, new_account_id
from tms.errors import AccountError

_FORMAT_1 = (
    """CREATE TABLE IF NOT EXISTS accounts (
        id TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE COLLATE NOCASE, role TEXT NOT NULL,
        password TEXT)""",
    """CREATE TABLE IF NOT EXISTS keys (
        account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
        fingerprint TEXT NOT NULL, key TEXT NOT NULL, PRIMARY KEY (account, fingerprint))""",
    """CREATE TABLE IF NOT EXISTS files (
        account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
        shelf TEXT NOT NULL, name TEXT NOT NULL COLLATE NOCASE, data BLOB NOT NULL,
        made_in TEXT NOT NULL, made_at REAL NOT NULL)""",
    "CREATE INDEX IF NOT EXISTS files_by_name ON files (account, shelf, name)",
)
_FORMAT_2 = (
    "CREATE TABLE desk_staff (account TEXT PRIMARY KEY REFERENCES accounts ON DELETE CASCADE)",
)
_SCHEMA = Schema("accounts", [_FORMAT_1, _FORMAT_2])


class Account(NamedTuple):
    id: str
    name: str
    """The name as it was spelled when the account was made."""
    role: Role
    password: str | None
    """The password's hash."""
    fingerprints: list[str]
    has_desk: bool = False
    """Whether it has been given the desk, which a cataloger has anyway."""

    @property
    def user(self) -> User:
        return User(self.name.upper(), self.role, self.id, self.has_desk)


class Accounts:
    """The file of accounts. Every method touches the disk, and may raise `AccountError`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._uploads = path.with_name("uploads")

    @contextmanager
    def connected(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(open_database(self._path, _SCHEMA)) as db:
                yield db
        except sqlite3.Error as error:
            raise AccountError(f"{self._path}: {error}") from error

    def all(self) -> list[Account]:
        return self._select("true")

    def named(self, name: str) -> Account | None:
        return next(iter(self._select("name = ?", name)), None) if name.isascii() else None

    def with_id(self, account: str) -> Account | None:
        return next(iter(self._select("id = ?", account)), None)

    def require(self, name: str, lister: str = "tms user list") -> Account:
        if account := self.named(name):
            return account
        raise AccountError(f"there is no account {name}; {lister} names them")

    def check_free(self, name: str) -> None:
        check_name(name)
        if self.named(name):
            raise AccountError(f"there is already an account {name}")

    def add(self, name: str, role: Role, password: str | None, keys: Mapping[str, str]) -> None:
        self.check_free(name)
        account = new_account_id()
        with self._changing() as db:
            row = (account, name, role.label, password)
            db.execute("INSERT INTO accounts VALUES (?, ?, ?, ?)", row)
            _add_keys(db, account, keys)

    @contextmanager
    def adding(self, accounts: Sequence[Account]) -> Iterator[None]:
        """Add all these accounts, which have no keys, when the block ends well; or else none."""
        with self._changing() as db:
            for account in accounts:
                row = (account.id, account.name, account.role.label, account.password)
                db.execute("INSERT INTO accounts VALUES (?, ?, ?, ?)", row)
            yield

    def set_password(self, account: str, password: str) -> None:
        with self._changing() as db:
            db.execute("UPDATE accounts SET password = ? WHERE id = ?", (password, account))

    def set_desk(self, account: str, has_desk: bool) -> None:
        with self._changing() as db:
            db.execute("DELETE FROM desk_staff WHERE account = ?", (account,))
            if has_desk:
                db.execute("INSERT INTO desk_staff VALUES (?)", (account,))

    def change(
        self,
        account: str,
        role: Role,
        keys: Mapping[str, str],
        keep_keys: bool,
        *,
        keep_an_operator: bool = False,
    ) -> None:
        with self._changing() as db:
            db.execute("UPDATE accounts SET role = ? WHERE id = ?", (role.label, account))
            if not keep_keys:
                db.execute("DELETE FROM keys WHERE account = ?", (account,))
            _add_keys(db, account, keys)
            if keep_an_operator:
                _require_an_operator(db)

    def remove(self, account: str, *, keep_an_operator: bool = False) -> None:
        """Remove an account, with its keys and files."""
        with self._changing() as db:
            db.execute("DELETE FROM accounts WHERE id = ?", (account,))
            if keep_an_operator:
                _require_an_operator(db)
            # This comes before the commit, so that a failure leaves no files without an owner.
            self.uploads(account).delete_all()

    def uploads(self, account: str) -> UploadFolder:
        return UploadFolder(self._uploads / account)

    def delete_unfinished_uploads(self) -> None:
        """Delete what was on its way in when a server was killed."""
        if self._uploads.is_dir() and not is_read_only(self._path):
            with self._changing() as db:
                for (account,) in db.execute("SELECT id FROM accounts").fetchall():
                    self.uploads(account).delete_unfinished_uploads()

    @contextmanager
    def _changing(self) -> Iterator[sqlite3.Connection]:
        with self.connected() as db, db:
            db.execute("BEGIN IMMEDIATE")
            yield db

    def _select(self, condition: str, *values: str) -> list[Account]:
        if not self._path.exists():
            return []
        query = f"""SELECT id, name, role, password,
            (SELECT group_concat(fingerprint, ' ') FROM keys WHERE account = id)
            FROM accounts WHERE {condition} ORDER BY name"""
        with self.connected() as db:
            staff = _desk_staff(db)
            return [
                Account(id, name, Role[role.upper()], password, (keys or "").split(), id in staff)
                for id, name, role, password, keys in db.execute(query, values)
            ]


class WatchedAccount:
    """An account that is asked for again and again, and read only if the file has changed."""

    def __init__(self, accounts: Accounts, account: str) -> None:
        self._accounts, self._id = accounts, account
        self._lock = threading.Lock()
        self._db: sqlite3.Connection | None = None
        self._version: int | None = None
        self._account: Account | None = None

    def now(self) -> Account | None:
        path = self._accounts._path
        with self._lock:
            try:
                uri = f"{path.absolute().as_uri()}?mode=rw"
                self._db = self._db or sqlite3.connect(uri, uri=True, check_same_thread=False)
                (version,) = self._db.execute("PRAGMA data_version").fetchone()
            except sqlite3.Error as error:
                raise AccountError(f"{path}: {error}") from error
            if version != self._version:
                self._account, self._version = self._accounts.with_id(self._id), version
            return self._account

    def close(self) -> None:
        with self._lock:
            if self._db:
                self._db.close()
            self._db = self._version = None


def _desk_staff(db: sqlite3.Connection) -> set[str]:
    if db.execute("PRAGMA user_version").fetchone()[0] < 2:  # a read-only file is not migrated
        return set()
    return {account for (account,) in db.execute("SELECT account FROM desk_staff")}


def _require_an_operator(db: sqlite3.Connection) -> None:
    query = """SELECT 1 FROM accounts WHERE role = ?
        AND (password IS NOT NULL OR id IN (SELECT account FROM keys))"""
    if not db.execute(query, (Role.OPERATOR.label,)).fetchone():
        raise AccountError("no operator could log in after that; make another one first")


def _add_keys(db: sqlite3.Connection, account: str, keys: Mapping[str, str]) -> None:
    rows = [(account, *key) for key in keys.items()]
    db.executemany("INSERT OR REPLACE INTO keys VALUES (?, ?, ?)", rows)
