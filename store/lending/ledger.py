"""The file of borrowers and loans. Desks and commands all change it, so nothing is cached.

It has no write-ahead log, in which a returned loan would linger. A commit overwrites what was
deleted, and removes its journal. Even so, when SQLite moves rows between pages it leaves a stale
copy of a few in a page's free space. `Ledger.scrub` removes those.
"""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

from propcache import cached_property

from store.errors import StoreError
from store.lending.rules import Rules

FILE_NAME = "loans.db"
"""It stands beside the folder of catalogues."""
FORMAT_VERSION = 1
_BUSY_SECONDS = 10

# Days are written 2027-01-31, and months 2027-01.
_SCHEMA = (
    # `card_key` is the card without case, punctuation or leading zeros.
    """CREATE TABLE borrowers (
        id INTEGER PRIMARY KEY AUTOINCREMENT, card TEXT NOT NULL, card_key TEXT NOT NULL UNIQUE,
        name TEXT NOT NULL, group_name TEXT NOT NULL, contact TEXT NOT NULL,
        account TEXT UNIQUE)""",
    """CREATE TABLE name_words (
        word TEXT NOT NULL, borrower INTEGER NOT NULL REFERENCES borrowers ON DELETE CASCADE,
        PRIMARY KEY (word, borrower)) WITHOUT ROWID""",
    "CREATE INDEX name_words_by_borrower ON name_words (borrower)",
    # Cards that were replaced. An old spreadsheet does not bring one back into use.
    """CREATE TABLE former_cards (
        card_key TEXT PRIMARY KEY,
        borrower INTEGER NOT NULL REFERENCES borrowers ON DELETE CASCADE) WITHOUT ROWID""",
    "CREATE INDEX former_cards_by_borrower ON former_cards (borrower)",
    # The last number that was given out, of each kind.
    "CREATE TABLE counters (name TEXT PRIMARY KEY, last INTEGER NOT NULL) WITHOUT ROWID",
    # Only `titles` and `copies` refer to the catalogues. Whatever changes a title's loans or holds
    # gives it the highest `changed` of all.
    """CREATE TABLE titles (
        id INTEGER PRIMARY KEY AUTOINCREMENT, catalog TEXT NOT NULL, record INTEGER,
        title TEXT NOT NULL, author TEXT NOT NULL, changed INTEGER NOT NULL DEFAULT 0,
        own_record INTEGER, isbn TEXT NOT NULL DEFAULT '', identifier TEXT,
        title_sum INTEGER NOT NULL DEFAULT 0, author_sum INTEGER NOT NULL DEFAULT 0,
        year_sum INTEGER NOT NULL DEFAULT 0, survivor TEXT, merged_into INTEGER)""",
    "CREATE INDEX titles_by_own_record ON titles (catalog, own_record)",
    "CREATE INDEX titles_by_survivor ON titles (catalog, merged_into)",
    "CREATE INDEX titles_that_are_gone ON titles (title_sum) WHERE record IS NULL",
    "CREATE INDEX titles_by_record ON titles (catalog, record)",
    "CREATE INDEX titles_by_change ON titles (changed)",
    # A copy with no `place` has left the catalogue. `seen` is the last day on which it was lent or
    # returned, and `uncollected` that on which the hold that it was set aside for ended without
    # it. Each action sets `stamp` at random, so that an undo can tell if there has been another.
    # `guessed_from` is the barcode under which it went out, if a load only guessed at its new one.
    """CREATE TABLE copies (
        id INTEGER PRIMARY KEY AUTOINCREMENT, title INTEGER NOT NULL REFERENCES titles,
        place INTEGER, barcode TEXT NOT NULL DEFAULT '', call_number TEXT NOT NULL DEFAULT '',
        volume TEXT NOT NULL DEFAULT '', library TEXT NOT NULL DEFAULT '',
        location TEXT NOT NULL DEFAULT '', status TEXT NOT NULL DEFAULT '',
        seen TEXT, last_lent TEXT, lost TEXT, uncollected TEXT,
        stamp INTEGER NOT NULL DEFAULT 0, is_seen_since INTEGER NOT NULL DEFAULT 0,
        public_place INTEGER, holdings INTEGER NOT NULL DEFAULT 0,
        barcode_key TEXT NOT NULL DEFAULT '', former_key TEXT NOT NULL DEFAULT '',
        status_text TEXT NOT NULL DEFAULT '', item_number TEXT NOT NULL DEFAULT '',
        copy_number TEXT NOT NULL DEFAULT '', guessed_from TEXT NOT NULL DEFAULT '')""",
    "CREATE INDEX copies_by_title ON copies (title)",
    "CREATE INDEX copies_by_barcode ON copies (barcode_key)",
    "CREATE INDEX copies_by_former_barcode ON copies (former_key) WHERE former_key > ''",
    "CREATE INDEX copies_by_holdings ON copies (holdings) WHERE holdings > 0",
    # The state in which each catalogue was last seen, and what whoever changed one has yet to be
    # told. `store.following.entries` explains the further columns of `titles` and `copies`;
    # `is_seen_since` says that the desk has had a copy in hand since its record's status changed.
    """CREATE TABLE catalogs (
        code TEXT PRIMARY KEY, stage TEXT NOT NULL, identity TEXT NOT NULL,
        numbering INTEGER NOT NULL, has_lent INTEGER NOT NULL DEFAULT 0) WITHOUT ROWID""",
    "CREATE TABLE notices (text TEXT NOT NULL)",
    """CREATE TRIGGER first_lending AFTER UPDATE OF seen, lost ON copies BEGIN
        UPDATE catalogs SET has_lent = 1
        WHERE NOT has_lent AND code = (SELECT catalog FROM titles WHERE id = new.title); END""",
    # The key is what keeps two desks from lending one copy.
    """CREATE TABLE loans (
        copy INTEGER PRIMARY KEY REFERENCES copies, borrower INTEGER NOT NULL REFERENCES borrowers,
        lent TEXT NOT NULL, due TEXT NOT NULL, renewals INTEGER NOT NULL DEFAULT 0,
        renewed TEXT)""",
    "CREATE INDEX loans_by_borrower ON loans (borrower)",
    # They are served in the order of `id`. `copy` is the one that is set aside.
    """CREATE TABLE holds (
        id INTEGER PRIMARY KEY AUTOINCREMENT, title INTEGER NOT NULL REFERENCES titles,
        borrower INTEGER NOT NULL REFERENCES borrowers, placed TEXT NOT NULL, until TEXT NOT NULL,
        copy INTEGER UNIQUE REFERENCES copies, UNIQUE (title, borrower))""",
    "CREATE INDEX holds_by_borrower ON holds (borrower)",
    "CREATE INDEX holds_by_end ON holds (until)",
    # The two counts are kept apart: a copy's count for a small group would tell who had it.
    """CREATE TABLE group_counts (
        month TEXT NOT NULL, group_name TEXT NOT NULL, loans INTEGER NOT NULL,
        PRIMARY KEY (month, group_name)) WITHOUT ROWID""",
    """CREATE TABLE copy_counts (
        copy INTEGER NOT NULL REFERENCES copies, month TEXT NOT NULL, loans INTEGER NOT NULL,
        PRIMARY KEY (copy, month)) WITHOUT ROWID""",
    # The stock-take of `store.paper.scans`: its one row, the barcodes at its start, with the
    # stamps of the copies that were on the shelves, its scans in their order, and what the one
    # before it had found.
    "CREATE TABLE stock_take (begun TEXT NOT NULL, ended TEXT)",
    """CREATE TABLE stock_expected (
        key TEXT PRIMARY KEY, stamp INTEGER, place TEXT NOT NULL, shelf_key BLOB NOT NULL,
        title_sum INTEGER NOT NULL) WITHOUT ROWID""",
    "CREATE TABLE stock_shelves (id INTEGER PRIMARY KEY AUTOINCREMENT, location TEXT NOT NULL)",
    """CREATE TABLE stock_scans (
        id INTEGER PRIMARY KEY, key TEXT NOT NULL, shelf INTEGER NOT NULL,
        barcode TEXT NOT NULL, absence TEXT NOT NULL, UNIQUE (shelf, key))""",
    "CREATE TABLE stock_last (whole INTEGER PRIMARY KEY, result TEXT NOT NULL)",
)


class LedgerError(StoreError):
    """The file of borrowers and loans cannot be read or written."""


class Ledger:
    """The file, with the library's rules and clock. Whatever uses it may raise `LedgerError`."""

    def __init__(
        self,
        path: Path,
        read_rules: Callable[[], Rules] = Rules,
        clock: Callable[[], float] = time.time,
    ) -> None:
        self.path = path
        self.clock = clock
        self._read_rules = read_rules
        self._lock, self._keepers = threading.Lock(), 0
        self._spares: list[sqlite3.Connection] = []

    @cached_property
    def rules(self) -> Rules:
        return self._read_rules()

    def today(self) -> date:
        """Return the date where the library is."""
        return datetime.fromtimestamp(self.clock(), self.rules.zone).date()

    def exists(self) -> bool:
        """Return whether this home has had a borrower."""
        return self.path.exists()

    def rows(self, query: str, *values: object) -> list[Any]:
        """Return the rows of a query. Asking does not make the file."""
        if not self.exists():
            return []
        with self.reading() as db:
            return db.execute(query, values).fetchall()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """Give the file, which must exist, as it is at one moment. Writers wait meanwhile."""
        with self._connected() as db, db:
            db.execute("BEGIN")
            yield db

    @contextmanager
    def changing(self) -> Iterator[sqlite3.Connection]:
        """Give a transaction, which is on the disk once the block ends, unless it raises."""
        # Never open an existing one here: closing it would drop the locks of other connections.
        with self.errors_named(), suppress(FileExistsError):
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            os.close(os.open(self.path, os.O_CREAT | os.O_EXCL, 0o600))
        with self._connected() as db, db:
            db.execute("BEGIN IMMEDIATE")
            yield db

    def scrub(self) -> None:
        """Write the file anew, so that it has nothing but its rows."""
        if self.exists():
            with self._connected() as db:
                db.execute("VACUUM")

    @contextmanager
    def kept_open(self) -> Iterator[None]:
        """Use connections again during the block. To open one takes longer than a look-up."""
        with self._lock:
            self._keepers += 1
        try:
            yield
        finally:
            with self._lock:
                self._keepers -= 1
                while self._spares and not self._keepers:
                    self._spares.pop().close()

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        with self.errors_named(), ExitStack() as stack:
            with self._lock:
                spare = self._spares.pop() if self._spares else None
            yield (db := stack.enter_context(closing(spare or self.connect())))
            with self._lock:
                if self._keepers:
                    stack.pop_all()
                    self._spares.append(db)

    def connect(self) -> sqlite3.Connection:
        """Return a connection to keep, for one thread at a time. It raises SQLite's own errors."""
        uri = f"{self.path.absolute().as_uri()}?mode=rw"
        db = sqlite3.connect(
            uri, _BUSY_SECONDS, isolation_level=None, uri=True, check_same_thread=False
        )
        try:
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("PRAGMA secure_delete = ON")
            # A commit deletes its journal, and is safe only once the folder has been synced too.
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("PRAGMA temp_store = MEMORY")
            db.execute("PRAGMA cache_spill = OFF")  # or a large change would shut readers out
            if _version(db) == 0:
                _create(db)
            if (version := _version(db)) > FORMAT_VERSION:
                raise sqlite3.DatabaseError(
                    f"it has format {version}, and this TMS reads format {FORMAT_VERSION};"
                    " upgrade TMS"
                )
        except BaseException:
            db.close()
            raise
        return db

    @contextmanager
    def errors_named(self) -> Iterator[None]:
        """Turn a failure of the file into a `LedgerError`."""
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise LedgerError(f"{self.path}: {error}") from error


def _version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def _create(db: sqlite3.Connection) -> None:
    with db:
        db.execute("BEGIN IMMEDIATE")
        if _version(db) == 0:  # or another process has just done it
            for statement in _SCHEMA:
                db.execute(statement)
            # A backup tells by this that the file has been lost, and begun again.
            db.execute("INSERT INTO counters VALUES ('origin', random())")
            db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def note_change(db: sqlite3.Connection, title: int) -> None:
    """Mark a title as the last whose loans or holds have changed."""
    db.execute(
        "UPDATE titles SET changed = (SELECT max(changed) + 1 FROM titles) WHERE id = ?", (title,)
    )
