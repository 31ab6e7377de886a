"""The records that a table's rows are of, as they stand in the load's transaction."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from store.catalog import Catalog
from store.editing.naming import copies_with_barcode
from store.errors import BadRecord, DamagedRecord
from store.formats.table.checks import catalog_mark, mark_of
from store.loading.filing import source_name
from store.loading.writer import CatalogWriter
from store.record import Record
from store.returning.rows import BARCODE, OwnRow
from store.returning.sorting import Shown
from store.storage.history import ChangeKind
from store.storage.origins import origin_of


class StoredRecords:
    def __init__(self, editor: CatalogWriter, catalog: Catalog, file_name: str) -> None:
        self.catalog = catalog
        """The catalogue as it was before the load."""
        self.mark = catalog_mark(origin_of(editor.db))
        self._editor, self._source = editor, source_name(file_name)
        self._has_written = False

    def shown(self, number: int) -> Shown | None:
        """Return a record as it is now. An earlier file of this load may have changed it."""
        with suppress(BadRecord, DamagedRecord):
            if (before := self.catalog.record(number)) and (record := self._stored(number)):
                linked = [(own, self._stored(own) or held) for own, held in before.holdings.records]
                holdings = before.holdings._replace(records=linked)
                return Shown(number, replace(record, holdings=holdings))
        return None

    def _stored(self, number: int) -> Record | None:
        data = self._editor.stored(number)
        return self._editor.codec.restore(data) if data else None

    def count_of(self, numbers: Iterable[int]) -> int:
        """Return how many of these records are still there."""
        return sum(map(self._editor.has, numbers))

    def with_identifier(self, name: str) -> list[int]:
        return self._editor.with_control_number(name) if name else []

    def record_of(self, rows: list[OwnRow]) -> Shown | None:
        """Return the record that some rows were exported from. `--replace` may have moved it."""
        names = {row.work.cells.get("ID", "") for row in rows}
        namesakes = [number for name in names for number in self.with_identifier(name)]
        found = self._fitting(rows, [rows[0].check.number, *namesakes])
        found = found or self._fitting(rows, self._with_barcodes(rows))
        identifier = rows[0].work.marks["ID"]
        return min(found, key=lambda shown: mark_of(shown.work["ID"]) != identifier, default=None)

    def _fitting(self, rows: list[OwnRow], numbers: Iterable[int]) -> list[Shown]:
        return [
            shown
            for shown in map(self.shown, dict.fromkeys(numbers))
            if shown and any(map(shown.is_record_of, rows))
        ]

    def _with_barcodes(self, rows: list[OwnRow]) -> Iterator[int]:
        """Yield the records that now have the copies which were exported."""
        for copy in (copy for row in rows for copy in row.copies):
            if copy.cells.get(BARCODE) and not copy.is_changed(BARCODE):
                yield from copies_with_barcode(self.catalog, copy.cells[BARCODE])

    def write(self, shown: Shown, record: Record) -> bool:
        """Store a record and its holdings records as a person's. Return whether any changed."""
        editor, number = self._editor, shown.number
        before = {number: shown.record, **dict(shown.record.holdings.records)}
        after = {number: record, **dict(record.holdings.records)}
        if before == after:
            return False
        if not self._has_written:
            editor.begin_source(self._source)
            self._has_written = True
        for own in (own for own in after if after[own] != before[own]):
            editor.revise(own, editor.codec.compress(after[own]))
        if editor.journal:
            editor.journal.kind = ChangeKind.EDIT
        return True
