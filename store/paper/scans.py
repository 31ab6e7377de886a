"""A stock-take, as the desk's file keeps it. There is one at a time, for all the catalogues."""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import groupby
from zlib import crc32

from store.changing.numbers import entries_in
from store.describing.copies import barcode_key
from store.describing.statuses import CopyStatus
from store.errors import BadInput, Refusal
from store.lending.ledger import Ledger
from store.library import Library
from store.paper.barcoded import LONGEST_SCAN, Barcoded
from store.paper.findings import Finding, Kind, Scan, Shelf, findings_of
from store.paper.reports import Result, summary_of
from store.paper.stock import Stocked

_MOST_PLACES_NAMED = 20
_ON_ITS_SHELF = (
    *(CopyStatus.AVAILABLE, CopyStatus.UNSTATED, CopyStatus.OTHER),
    *(CopyStatus.NOT_FOR_LOAN, CopyStatus.DAMAGED),
)


class StockTake:
    """Its methods raise `Refusal` for what cannot be done. Any number of desks may scan at once."""

    def __init__(self, library: Library, ledger: Ledger) -> None:
        self._copies, self._ledger = Barcoded(library, ledger), ledger

    def begun(self) -> str | None:
        """Return the day on which the one that is under way began."""
        rows = self._ledger.rows("SELECT begun FROM stock_take WHERE ended IS NULL")
        return rows[0][0] if rows else None

    def start(self) -> bool:
        """Note what should be on the shelves, unless one is under way. Return whether none was."""
        if self.begun():
            return False
        stamps = self._stamps()
        copies = self._copies.all()
        expected = [
            (
                barcode_key(copy.barcode),
                stamps.get(copy.desk_id, 0) if copy.status in _ON_ITS_SHELF else None,
                *(copy.place, copy.shelf_key, _title_sum(copy)),
            )
            for copy in sorted(copies, key=lambda copy: copy.status in _ON_ITS_SHELF)
        ]
        last = [
            (is_whole, self._result(copies, is_whole).pack())
            for is_whole in ((False, True) if self._shelves() else ())
        ]
        with self._ledger.changing() as db:
            if _is_under_way(db):  # another desk was quicker
                return False
            for table in ("stock_scans", "stock_shelves", "stock_expected", "stock_take"):
                db.execute(f"DELETE FROM {table}")
            db.execute("INSERT INTO stock_take (begun) VALUES (?)", (str(self._ledger.today()),))
            db.executemany("REPLACE INTO stock_expected VALUES (?, ?, ?, ?, ?)", expected)
            db.executemany("REPLACE INTO stock_last VALUES (?, ?)", last)
        return True

    def resume(self) -> bool:
        """Take scans again for one that has been ended. Return whether there was such a one."""
        if self.begun():
            return False
        with self._ledger.changing() as db:
            return db.execute("UPDATE stock_take SET ended = NULL WHERE ended > ''").rowcount > 0

    def end(self) -> None:
        """Take no more scans. Once the next one starts, the findings are the `last_result`."""
        if not self.begun():
            raise Refusal("no stock-take is under way")
        with self._ledger.changing() as db:
            db.execute("UPDATE stock_take SET ended = ?", (str(self._ledger.today()),))

    def check_location(self, location: str) -> None:
        """Refuse a location in which no copy with a barcode stands."""
        copies = self._copies.all() if location else []
        if location and not any(copy.is_in(location) for copy in copies):
            known = sorted({copy.where for copy in copies if copy.where})[:_MOST_PLACES_NAMED]
            others = f"; there are {'; '.join(known)}" if known else ""
            raise Refusal(f"no copy with a barcode stands in {location[:80]}{others}")

    def new_shelf(self, location: str = "") -> int:
        """Return the number under which to `scan` a shelf. A stock-take must be under way."""
        with self._ledger.changing() as db:
            query = "INSERT INTO stock_shelves (location) VALUES (?) RETURNING id"
            return int(db.execute(query, (location,)).fetchone()[0])

    def has_shelf(self, shelf: int) -> bool:
        """Return whether a shelf belongs to this stock-take, and not to an earlier one."""
        return bool(self._ledger.rows("SELECT 1 FROM stock_shelves WHERE id = ?", shelf))

    def scan(self, shelf: int, texts: Iterable[str]) -> list[list[Stocked]]:
        """Add barcodes to a shelf, and return the copies that have each.

        One that was scanned before now counts only here.
        """
        found, rows = [], []
        for text in texts:
            copies = self._copies.with_loan_days(self._copies.meant_by(text))
            is_one = len({barcode_key(copy.barcode) for copy in copies}) == 1
            first = copies[0] if is_one else Stocked(text[:LONGEST_SCAN])
            found.append(copies if is_one else [])
            if key := barcode_key(first.barcode):
                rows.append((key, shelf, first.barcode, first.absence))
        with self._ledger.changing() as db:
            is_known = db.execute("SELECT 1 FROM stock_shelves WHERE id = ?", (shelf,)).fetchone()
            if not (is_known and _is_under_way(db)):
                raise Refusal("the stock-take has been ended")
            query = "REPLACE INTO stock_scans (key, shelf, barcode, absence) VALUES (?, ?, ?, ?)"
            db.executemany(query, rows)
        return found

    def take_back(self, shelf: int) -> str | None:
        """Remove a shelf's last scan, and return its barcode. An earlier one counts again."""
        query = """DELETE FROM stock_scans
            WHERE id = (SELECT max(id) FROM stock_scans WHERE shelf = ?) RETURNING barcode"""
        with self._ledger.changing() as db:
            return next((str(row[0]) for row in db.execute(query, (shelf,)).fetchall()), None)

    def is_scan(self, text: str) -> bool:
        """Tell a barcode, even an unknown one, from a word that was typed."""
        return bool(re.fullmatch(r"\S*[0-9]\S*", text) or self._copies.meant_by(text))

    def strays_on(self, shelf: int) -> list[Finding]:
        """Return what must be moved on a shelf that has just been scanned."""
        shelves = self._shelves(shelf)
        copies = [
            copy
            for own in shelves
            for scan in own.scans
            for copy in self._copies.with_barcode(scan.barcode)
        ]
        others = self._expected_among(copies)
        expected = {copy.barcode for copy in others}
        findings = findings_of([*copies, *others], expected, shelves, is_whole=False)
        return [own for own in findings if own.kind in (Kind.MISPLACED, Kind.OUT_OF_ORDER)]

    def _expected_among(self, scanned: list[Stocked]) -> list[Stocked]:
        """Return the other copies that belong in the stretch of some, without reading records."""
        query = """SELECT key, shelf_key, place FROM stock_expected
            WHERE stamp NOTNULL AND shelf_key > ? AND shelf_key < ?"""
        marks = sorted(copy.shelf_key for copy in scanned if copy.shelf_key)
        keys = {barcode_key(copy.barcode) for copy in scanned}
        return [
            Stocked(key, shelf_key=mark, where=place)
            for key, mark, place in (self._ledger.rows(query, marks[0], marks[-1]) if marks else ())
            if key not in keys
        ]

    def barcodes_in(self, name: str, data: bytes, notice: Callable[[str], None]) -> list[str]:
        """Return what a scanner's file or a spreadsheet lists. Raises `BadInput`."""

        def known_among(texts: Iterable[str]) -> tuple[int]:
            return (sum(bool(self._copies.with_barcode(text)) for text in texts),)

        entries = entries_in(name, data, notice, known_among)
        first = next(
            (at for at, entry in enumerate(entries) if self._copies.meant_by(entry[1])), None
        )
        if first is None:
            raise BadInput(f"{name} has no barcode of a copy")
        texts = []
        for at, (line, text) in enumerate(entries):
            if at < first and not self.is_scan(text):
                notice(f"{name}, line {line}: {text[:LONGEST_SCAN]} is taken for a heading.")
            else:
                texts.append(text)
        return texts

    def result(self, *, is_whole: bool = False) -> Result:
        """Return what has been found so far. For `is_whole`, see `findings_of`."""
        if not self._ledger.rows("SELECT 1 FROM stock_take"):
            raise Refusal("no stock-take has been started")
        return self._result(self._copies.all(), is_whole)

    def last_result(self, *, is_whole: bool = False) -> Result:
        """Return what the one before had found, when this one began."""
        for (text,) in self._ledger.rows("SELECT result FROM stock_last WHERE whole = ?", is_whole):
            return Result.unpack(text)
        raise Refusal("there was no stock-take before this one")

    def _result(self, copies: list[Stocked], is_whole: bool) -> Result:
        stamps = self._stamps()
        at_start = dict(self._ledger.rows("SELECT key, stamp FROM stock_expected"))
        expected = {
            key
            for copy in copies
            if copy.status in _ON_ITS_SHELF
            and at_start.get(key := barcode_key(copy.barcode)) == stamps.get(copy.desk_id, 0)
        }
        shelves = self._shelves(new_barcodes=self._new_barcodes(copies))
        findings = findings_of(copies, expected, shelves, is_whole)
        ((begun, ended),) = self._ledger.rows("SELECT begun, ended FROM stock_take")
        return Result(findings, summary_of(begun, ended, shelves, findings))

    def _new_barcodes(self, copies: list[Stocked]) -> dict[str, str]:
        """Pair each barcode that has gone since the start with a new one of the same title."""
        rows = self._ledger.rows("SELECT key, title_sum, place FROM stock_expected ORDER BY key")
        then, now = {row[0] for row in rows}, {barcode_key(copy.barcode) for copy in copies}
        new = defaultdict[tuple[int, str], list[str]](list)
        for copy in copies:
            if barcode_key(copy.barcode) not in then:
                new[_title_sum(copy), copy.place].append(copy.barcode)
        gone = (row for row in rows if row[0] not in now)
        return {key: new[title, place].pop(0) for key, title, place in gone if new[title, place]}

    def _shelves(
        self, only: int | None = None, new_barcodes: Mapping[str, str] | None = None
    ) -> list[Shelf]:
        """Return the shelves. Of several scans of one copy, the latest counts."""
        query = """SELECT shelf, location, key, barcode, absence FROM stock_scans
            JOIN stock_shelves ON stock_shelves.id = shelf
            WHERE shelf = coalesce(?, shelf) ORDER BY stock_scans.id"""
        latest: dict[str, tuple[int, str, Scan]] = {}
        for shelf, location, key, scanned, absence in self._ledger.rows(query, only):
            barcode = (new_barcodes or {}).get(key, scanned)
            latest.pop(barcode_key(barcode), None)
            latest[barcode_key(barcode)] = shelf, location, Scan(barcode, absence)
        rows = sorted(latest.values(), key=lambda row: row[0])
        return [
            Shelf(location, [row[2] for row in scans])
            for (_, location), scans in groupby(rows, lambda row: row[:2])
        ]

    def _stamps(self) -> dict[int, int]:
        """Return for each copy what changes whenever the desk lends or returns it."""
        return dict(self._ledger.rows("SELECT id, stamp FROM copies WHERE stamp"))


def _title_sum(copy: Stocked) -> int:
    return crc32(copy.title.encode(errors="replace"))


def _is_under_way(db: sqlite3.Connection) -> bool:
    return bool(db.execute("SELECT 1 FROM stock_take WHERE ended IS NULL").fetchone())
