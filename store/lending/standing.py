"""Where each copy is, as anyone may be told. It reads no borrower.

Every search asks, so this keeps its connection open, and patches what it holds in memory.
"""

import sqlite3
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from pyroaring import BitMap

from store.describing.copies import Standing
from store.describing.statuses import CopyStatus
from store.errors import StoreError
from store.lending.borrowers import borrower_with_card
from store.lending.ledger import Ledger
from store.lending.queues import lapse_holds

WITH_LOANS = "LEFT JOIN loans ON loans.copy = copies.id LEFT JOIN holds ON holds.copy = copies.id"
STATUS = f"""CASE
    WHEN loans.copy THEN '{CopyStatus.ON_LOAN}'
    WHEN status = '{CopyStatus.WITHDRAWN}' THEN status
    WHEN lost IS NOT NULL THEN '{CopyStatus.LOST}'
    WHEN holds.copy THEN '{CopyStatus.ON_HOLD}'
    WHEN status = '' OR is_seen_since AND status IN (
        '{CopyStatus.LOST}', '{CopyStatus.MISSING}', '{CopyStatus.ON_LOAN}',
        '{CopyStatus.IN_TRANSIT}', '{CopyStatus.ON_HOLD}') THEN '{CopyStatus.AVAILABLE}'
    ELSE status END"""
"""A copy's status. A record that says it is away is wrong, if the desk has had it in hand since."""

_OF_A_RECORD = f"""SELECT place, public_place, copies.id, {STATUS}, due
    FROM titles JOIN copies ON copies.title = titles.id {WITH_LOANS}
    WHERE catalog = ? AND record = ? AND place IS NOT NULL"""
_CHANGED_RECORDS = f"""SELECT record, EXISTS (
        SELECT 1 FROM titles AS own JOIN copies ON copies.title = own.id {WITH_LOANS}
        WHERE own.catalog = titles.catalog AND own.record = titles.record
        AND public_place IS NOT NULL AND {STATUS} = '{CopyStatus.AVAILABLE}')
    FROM titles WHERE changed > ? AND +catalog = ? AND record IS NOT NULL"""
_STATE = """SELECT stage, identity, numbering, has_lent,
    (SELECT coalesce(max(changed), 0) FROM titles), (SELECT min(until) FROM holds)
    FROM catalogs WHERE code = ?"""


class _State(NamedTuple):
    stage: str
    identity: str
    numbering: int
    has_lent: bool
    changed: int
    first_lapse: str | None


class KnownRecords:
    """The records that the desk knows, and those with a copy on the shelf. Connections share it."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.forget(None)

    def forget(self, numbering: tuple[int, int] | None) -> None:
        self.numbering, self.changed = numbering, -1
        self.records, self.available = BitMap(), BitMap()


class DeskView:
    """What the desk knows of one catalogue, for one connection to that.

    If the file cannot be read it knows nothing, and searching goes on.
    """

    def __init__(
        self, ledger: Ledger, code: str, known: KnownRecords, catch_up: Callable[[], None]
    ) -> None:
        """`catch_up` makes the file follow the catalogue."""
        self._ledger, self._code, self._known, self._catch_up = ledger, code, known, catch_up
        self._db: sqlite3.Connection | None = None
        self._inode = 0
        self._state: _State | None = None

    def close(self) -> None:
        if self._db:
            self._db.close()
        self._db = None

    def look(self, identity: str, stage: str) -> bool:
        """Get ready to answer for the catalogue in this state. Return whether it can."""
        self._state = None
        with suppress(sqlite3.Error, OSError, StoreError):
            if (inode := self._ledger.path.stat().st_ino) != self._inode or not self._db:
                self.close()
                self._db, self._inode = self._ledger.connect(), inode
            state = self._read_state()
            if not state or state.stage != stage:
                with suppress(OSError, StoreError):  # the home may be read-only
                    self._catch_up()
                state = self._read_state()
            if state and state.first_lapse and state.first_lapse < str(self._ledger.today()):
                with suppress(StoreError):
                    lapse_holds(self._ledger, self._ledger.today())
                state = self._read_state()
            if state and state.identity == identity:
                self._patch(state)
                self._state = state
        return self._state is not None

    def has_card(self, text: str) -> bool:
        """Return whether a scan of this text would be taken for a borrower's card."""
        with suppress(StoreError):
            return bool(borrower_with_card(self._ledger, text, lambda barcode: True))
        return False

    def _patch(self, state: _State) -> None:
        known, numbering = self._known, (self._inode, state.numbering)
        with known.lock:
            if known.numbering != numbering:
                known.forget(numbering)
            if state.changed > known.changed:
                for record, is_in in self._rows(_CHANGED_RECORDS, known.changed, self._code):
                    known.records.add(record)
                    if is_in:
                        known.available.add(record)
                    else:
                        known.available.discard(record)
                known.changed = state.changed

    def _read_state(self) -> _State | None:
        return next(map(_State._make, self._rows(_STATE, self._code)), None)

    def _rows(self, query: str, *values: object) -> list[Any]:
        assert self._db
        with self._ledger.errors_named():
            return self._db.execute(query, values).fetchall()

    @property
    def has_lent(self) -> bool:
        """Whether the desk has dealt in any copy of this catalogue."""
        return bool(self._state and self._state.has_lent)

    def standings(self, record: int, *, is_public: bool) -> dict[int, Standing]:
        """Return what is known of a record's copies, by their places among those that one sees."""
        standings: dict[int, Standing] = {}
        if record not in self._known.records:
            return standings
        for place, public_place, copy, status, due in self._rows(_OF_A_RECORD, self._code, record):
            day = self._ledger.rules.closed.open_day(date.fromisoformat(due)) if due else None
            if (own := public_place if is_public else place) is not None:
                standings[own] = Standing(copy, CopyStatus(status), day)
        return standings

    def overruled(self, available: BitMap) -> BitMap:
        """Return the records with a copy on the shelf, given those that say so themselves."""
        with self._known.lock:
            return (available - self._known.records) | self._known.available
