"""Gathering the rows of this catalogue's records that were changed or copied, and obeying them."""

from collections import defaultdict

from pyroaring import BitMap

from store.editing.checks import faults_of
from store.editing.editor import require_changeable
from store.errors import BadInput, Refusal
from store.formats.base import ListRow
from store.formats.cells import one_line
from store.formats.table.checks import Check
from store.formats.table.columns import BY_RECORD, CHECK, OF_A_WORK, Cells
from store.formats.table.damage import is_mangled, unguarded
from store.loading.report import Outcome
from store.returning.accounting import Account
from store.returning.correcting import Barcodes, Correction, quoted
from store.returning.others import OtherRows
from store.returning.rounds import Rounds
from store.returning.rows import BARCODE, OwnRow, own_row
from store.returning.sorting import as_new_book, mend, other_books
from store.returning.stored import StoredRecords

_RECORDS_PER_REPORT = 200


class OwnRows:
    def __init__(
        self, stored: StoredRecords, others: OtherRows, rounds: Rounds, account: Account
    ) -> None:
        self.named = BitMap()
        """The records that have rows in the table."""
        self._stored, self._others, self._account = stored, others, account
        self._rows = defaultdict[int, list[OwnRow]](list)
        self._unchecked: list[tuple[ListRow, Cells]] = []
        self._listed: list[Cells] = []  # the rows that are of none of its records
        self._first_checks: dict[int, str] = {}
        self._unchanged: set[int] = set()  # the hashes of their checks
        self._rounds = rounds
        self._perhaps_changed_back: list[OwnRow] = []
        self._barcodes = Barcodes(stored.catalog)
        self._code_page = ""
        self._refused: set[int] = set()  # the records that stay as they were, and should not have

    def add(self, source: ListRow, cells: Cells) -> None:
        self._code_page = self._code_page or source.code_page
        if not (check := Check.read(cells[CHECK].strip())):
            self._unchecked.append((source, cells))
        elif check.catalog != self._stored.mark:
            self._account.foreign += 1
            self._listed.append(cells)
            self._others.add(source, cells)
        elif row := self._row(source, cells, check):
            self.named.add(check.number)
            self._first_checks.setdefault(check.number, str(check))
            if row.is_changed or hash(check) in self._unchanged:
                self._rows[check.number].append(row)
            else:
                self._unchanged.add(hash(check))
                if self._rounds.may_concern(row):
                    self._perhaps_changed_back.append(row)

    def _row(self, source: ListRow, cells: Cells, check: Check) -> OwnRow | None:
        texts = {name: cell and unguarded(one_line(cell)) for name, cell in cells.items()}
        self._account.unread |= {
            name: None for name in texts if texts[name] and name not in BY_RECORD
        }
        try:
            return own_row(source, texts, check)
        except Refusal as refusal:
            self._account.reject(source, str(refusal))
            return None

    def _add_unchecked(self, source: ListRow, cells: Cells) -> None:
        """One that names the record of another row was copied from that, without its last cell."""
        numbers = [_number_in(cells), *self._stored.with_identifier(cells.get("ID", ""))]
        text = next(filter(None, map(self._first_checks.get, reversed(numbers))), "")
        if not (check := Check.read(text)):
            self._others.add(source, cells)
            self._listed.append(cells)
            return
        stated = {name: cell for name, cell in cells.items() if cell or name not in OF_A_WORK}
        if row := self._row(source, stated, check):
            row.is_repeated = True
            self._rows[check.number].append(row)

    def store(self, *, prefers_file: bool) -> None:
        for source, cells in self._unchecked:
            self._add_unchecked(source, cells)
        self._go_on(prefers_file)
        for rows in self._rows.values():
            self._sort(rows)
        for done, (number, rows) in enumerate(sorted(self._rows.items())):
            if done % _RECORDS_PER_REPORT == 0:
                self._account.observer.progress("Changing", done / len(self._rows))
            try:
                if rows:
                    self._correct(rows, prefers_file)
            except Refusal as refusal:
                self._refused.add(number)
                for row in rows:
                    self._account.reject(row.source, str(refusal))
        self._account.close(self._stored.count_of(self._first_checks.keys() - self._refused))

    def _go_on(self, prefers_file: bool) -> None:
        """If the table has been loaded before, go on from there."""
        rows = [row for own in self._rows.values() for row in own]
        unchanged = self._perhaps_changed_back
        if notice := self._rounds.go_on(rows, unchanged, self._listed, prefers_file=prefers_file):
            self._account.tell(notice)
        for row in unchanged:
            if any(part.said or part.left for part in row.parts):
                self._unchanged.remove(hash(row.check))
                self._rows[row.check.number].insert(0, row)

    def _sort(self, rows: list[OwnRow]) -> None:
        """Take the rows of new books out of those of one record."""
        for row in (row for row in rows if not row.is_repeated):
            self._require_whole(row)
        if shown := self._stored.record_of(rows):
            self.named.add(shown.number)
            self._account.mangled += sum(mend(row, shown, self._code_page) for row in rows)
        for row in other_books(rows, shown, lambda check: hash(check) in self._unchanged):
            rows.remove(row)
            for cells in as_new_book(row):
                self._others.add_copy(row.source, cells)
        for row in (row for row in rows if not row.is_repeated):
            for copy in row.copies[: len(row.check.copies)]:
                if BARCODE in copy.news():
                    self._barcodes.given_up.add(copy.expected(BARCODE))

    def _require_whole(self, row: OwnRow) -> None:
        number, name = _number_in(row.work.cells), row.work.cells.get("ID")
        other = self._stored.shown(number) if number != row.check.number else None
        if name and other and is_mangled(name, other.work["ID"], ""):
            raise BadInput(
                f"{self._account.name}: {row.source.place} has the number of record #{number} and"
                f" the check of #{row.check.number}, as if only some of the columns had been"
                " sorted; export the table again"
            )

    def _correct(self, rows: list[OwnRow], prefers_file: bool) -> None:
        account, number = self._account, rows[0].check.number
        if not (shown := self._stored.record_of(rows)):
            title = rows[0].work.cells.get("Title")
            book = quoted(title) if title else "its record"
            raise Refusal(f"{book} has been deleted, merged or replaced since the export")
        if any(row.is_changed or row.is_repeated for row in rows):
            require_changeable(shown.record)
        correction = Correction(shown, self._barcodes, prefers_file=prefers_file)
        correction.take(rows)
        self._rounds.note(rows, correction.added_copies())
        if self._stored.write(shown, correction.record):
            account.changed += 1
        elif any(row.faults for row in rows):
            self._refused.add(number)
        for row, sentence in correction.told:
            account.tell_change(row.source, shown.number, sentence)
        known = faults_of(shown.record, is_unimarc=shown.record.is_unimarc)
        for fault in faults_of(correction.record, is_unimarc=shown.record.is_unimarc):
            if fault not in known:
                account.tell(f"record #{shown.number}: {fault}")
        for row in (row for row in rows if row.faults):
            is_in_part = any(row is told for told, _ in correction.told)
            outcome = Outcome.IN_PART if is_in_part else Outcome.REJECTED
            account.reject(row.source, "; ".join(row.faults), outcome)


def _number_in(cells: Cells) -> int:
    text = cells.get("Number", "").strip()
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else 0
