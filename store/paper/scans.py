"""A stock-take, as the desk's file keeps it. There is one at a time, for all the catalogues."""

import json
import re
import sqlite3
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from store.catalog import Catalog
from store.changing.numbers import entries_in
from store.circulation.barcodes import spellings_of
from store.describing.copies import barcode_key
from store.describing.description import Description
from store.describing.statuses import CopyStatus
from store.editing.naming import copies_with_barcode
from store.errors import BadInput, Refusal, counted
from store.indexes.descriptors import BARCODED
from store.indexes.schemes import beginning_with
from store.lending.ledger import Ledger
from store.library import Library
from store.paper.findings import Finding, Kind, Scan, Shelf, as_listing, findings_of
from store.paper.lists import Listing
from store.paper.stock import Stocked

_LONGEST_SCAN = 80
_MOST_PLACES_NAMED = 20
_ON_ITS_SHELF = (
    *(CopyStatus.AVAILABLE, CopyStatus.UNSTATED, CopyStatus.OTHER),
    *(CopyStatus.NOT_FOR_LOAN, CopyStatus.DAMAGED),
)


class Result(NamedTuple):
    findings: list[Finding]
    summary: str

    def listing(self, kinds: Collection[Kind] = tuple(Kind)) -> Listing:
        return as_listing([own for own in self.findings if own.kind in kinds], self.summary)


class StockTake:
    """Its methods raise `Refusal` for what cannot be done. Any number of desks may scan at once."""

    def __init__(self, library: Library, ledger: Ledger) -> None:
        self._library, self._ledger = library, ledger

    def begun(self) -> str | None:
        """Return the day on which the one that is under way began."""
        rows = self._ledger.rows("SELECT begun FROM stock_take WHERE ended IS NULL")
        return rows[0][0] if rows else None

    def start(self) -> bool:
        """Note what should be on the shelves, unless one is under way. Return whether none was."""
        if self.begun():
            return False
        stamps = self._stamps()
        expected = {
            barcode_key(copy.barcode): stamps.get(copy.desk_id, 0)
            for copy in self._copies()
            if copy.status in _ON_ITS_SHELF
        }
        with self._ledger.changing() as db:
            if _is_under_way(db):  # another desk was quicker
                return False
            for table in ("stock_scans", "stock_shelves", "stock_expected", "stock_take"):
                db.execute(f"DELETE FROM {table}")
            db.execute("INSERT INTO stock_take (begun) VALUES (?)", (str(self._ledger.today()),))
            db.executemany("INSERT INTO stock_expected VALUES (?, ?)", expected.items())
        return True

    def end(self) -> None:
        """Take no more scans. The findings can be had until the next one starts."""
        if not self.begun():
            raise Refusal("no stock-take is under way")
        with self._ledger.changing() as db:
            db.execute("UPDATE stock_take SET ended = ?", (str(self._ledger.today()),))

    def check_location(self, location: str) -> None:
        """Refuse a location in which no copy with a barcode stands."""
        copies = self._copies() if location else []
        if location and not any(copy.is_in(location) for copy in copies):
            known = sorted({copy.where for copy in copies if copy.where})[:_MOST_PLACES_NAMED]
            others = f"; there are {'; '.join(known)}" if known else ""
            raise Refusal(f"no copy with a barcode stands in {location[:80]}{others}")

    def new_shelf(self, location: str = "") -> int:
        """Return the number under which to `scan` a shelf. A stock-take must be under way."""
        with self._ledger.changing() as db:
            query = "INSERT INTO stock_shelves (location) VALUES (?) RETURNING id"
            return int(db.execute(query, (location,)).fetchone()[0])

    def scan(self, shelf: int, texts: Iterable[str]) -> list[list[Stocked]]:
        """Add barcodes to a shelf, and return the copies that have each.

        One that was scanned before now counts only here.
        """
        found, rows = [], []
        for text in texts:
            copies = self._with_loan_days(self._meant_by(text))
            is_one = len({barcode_key(copy.barcode) for copy in copies}) == 1
            first = copies[0] if is_one else Stocked(text[:_LONGEST_SCAN])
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

    def is_scan(self, text: str) -> bool:
        """Tell a barcode, even an unknown one, from a word that was typed."""
        return bool(re.fullmatch(r"\S*[0-9]\S*", text) or self._meant_by(text))

    def strays_on(self, shelf: int) -> list[Finding]:
        """Return what must be moved on a shelf that has just been scanned."""
        shelves = self._shelves(shelf)
        copies = [
            copy for own in shelves for scan in own.scans for copy in self._with(scan.barcode)
        ]
        findings = findings_of(copies, (), shelves, is_whole=False)
        return [own for own in findings if own.kind in (Kind.MISPLACED, Kind.OUT_OF_ORDER)]

    def barcodes_in(self, name: str, data: bytes, notice: Callable[[str], None]) -> list[str]:
        """Return what a scanner's file or a spreadsheet lists. Raises `BadInput`."""

        def known_among(texts: Iterable[str]) -> tuple[int]:
            return (sum(bool(self._with(text)) for text in texts),)

        entries = entries_in(name, data, notice, known_among)
        first = next((at for at, entry in enumerate(entries) if self._meant_by(entry[1])), None)
        if first is None:
            raise BadInput(f"{name} has no barcode of a copy")
        texts = []
        for at, (line, text) in enumerate(entries):
            if at < first and not self.is_scan(text):
                notice(f"{name}, line {line}: {text[:_LONGEST_SCAN]} is taken for a heading.")
            else:
                texts.append(text)
        return texts

    def result(self, *, is_whole: bool = False) -> Result:
        """Return what has been found so far. For `is_whole`, see `findings_of`."""
        if not (days := self._ledger.rows("SELECT begun, ended FROM stock_take")):
            raise Refusal("no stock-take has been started")
        copies, stamps = self._copies(), self._stamps()
        at_start = dict(self._ledger.rows("SELECT key, stamp FROM stock_expected"))
        expected = {
            key
            for copy in copies
            if copy.status in _ON_ITS_SHELF
            and at_start.get(key := barcode_key(copy.barcode)) == stamps.get(copy.desk_id, 0)
        }
        shelves = self._shelves()
        findings = findings_of(copies, expected, shelves, is_whole)
        begun, ended = days[0]
        return Result(findings, _summary(begun, ended, shelves, findings))

    def _shelves(self, only: int | None = None) -> list[Shelf]:
        rows = self._ledger.rows(
            """SELECT shelf, location, barcode, absence FROM stock_scans
                JOIN stock_shelves ON stock_shelves.id = shelf
                WHERE shelf = coalesce(?, shelf) ORDER BY shelf, stock_scans.id""",
            only,
        )
        return [
            Shelf(location, [Scan(*row[2:]) for row in scans])
            for (_, location), scans in groupby(rows, lambda row: row[:2])
        ]

    def _stamps(self) -> dict[int, int]:
        """Return for each copy what changes whenever the desk lends or returns it."""
        return dict(self._ledger.rows("SELECT id, stamp FROM copies WHERE stamp"))

    def _with_loan_days(self, copies: list[Stocked]) -> list[Stocked]:
        """Say since when each is on loan, so that a later loan is not taken for this one."""
        out = [copy.desk_id for copy in copies if copy.status is CopyStatus.ON_LOAN]
        query = "SELECT copy, lent FROM json_each(?) JOIN loans ON copy = value"
        lent = dict(self._ledger.rows(query, json.dumps(out))) if out else {}
        return [
            copy._replace(absence=f"{copy.absence} since {day}")
            if (day := lent.get(copy.desk_id))
            else copy
            for copy in copies
        ]

    def _copies(self) -> list[Stocked]:
        """Return all that have a barcode."""
        copies = []
        for code in self._library.codes():
            with self._library.reading(code, is_public=False) as catalog:
                works = catalog.works_by_holdings()
                numbers = {works.get(n, n) for n in catalog.records_filed(beginning_with(BARCODED))}
                copies += _with_barcodes(catalog, sorted(numbers))
        return self._with_loan_days(copies)

    def _meant_by(self, text: str) -> list[Stocked]:
        for barcodes in spellings_of(text):
            if copies := [copy for barcode in barcodes for copy in self._with(barcode)]:
                return copies
        return []

    def _with(self, barcode: str) -> list[Stocked]:
        key, copies = barcode_key(barcode), []
        for code in self._library.codes() if key and len(barcode) <= _LONGEST_SCAN else ():
            with self._library.reading(code, is_public=False) as catalog:
                copies += _with_barcodes(catalog, copies_with_barcode(catalog, barcode))
        return [copy for copy in copies if barcode_key(copy.barcode) == key]


def _with_barcodes(catalog: Catalog, numbers: Iterable[int]) -> list[Stocked]:
    works = (Description(record) for _, record in catalog.records(numbers))
    return [
        Stocked.of(catalog, work, copy)
        for work in works
        for copy in work.copies_now
        if barcode_key(copy.barcode)
    ]


def _is_under_way(db: sqlite3.Connection) -> bool:
    return bool(db.execute("SELECT 1 FROM stock_take WHERE ended IS NULL").fetchone())


def _summary(
    begun: str, ended: str | None, shelves: Sequence[Shelf], findings: Sequence[Finding]
) -> str:
    scans = counted(sum(len(shelf.scans) for shelf in shelves), "barcode")
    counts = Counter(finding.kind for finding in findings)
    told = [f"{kind}: {counts[kind]}." for kind in Kind if counts[kind] and kind != Kind.NOT_TAKEN]
    period = f"from {begun} to {ended}" if ended else f"since {begun}"
    return " ".join([f"{scans} scanned {period}.", *(told or ["Nothing is amiss among them."])])
