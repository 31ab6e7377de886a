"""The table as an Excel workbook. Every cell is text, so none is a formula or loses its zeros."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from store.errors import BadRecord, Refusal
from store.formats.cells import one_line
from store.formats.table.columns import BY_COPY
from store.formats.table.rows import rows_of
from store.record import Record

# These two limits are Excel's.
MOST_ROWS = 1_048_575
LONGEST_CELL = 32_767
_USUAL_WIDTH = 12
_WIDTHS = {"Title": 50, "Subjects": 40, "Abstract": 40, "Author": 28, "Publisher": 24}
_WIDTHS |= dict.fromkeys(("Call number", "URL", "Journal", "Editor", "Translator", "Series"), 20)
_WIDTHS |= dict.fromkeys(("ID", "Place", "ISBN", "Location", "Barcode", "Status"), 17)
_WIDTHS |= dict.fromkeys(("Series number", "Copy volume"), 17) | {"Year": 8}
_WIDTHS |= dict.fromkeys(("Name", "Contact", "Finding", "Detail"), 28)
# The same records should give the same bytes, on whatever day.
_CREATED = datetime(2000, 1, 1)


def encode(number: int, record: Record) -> bytes:
    """Return a record's rows as `_Sheet.add` takes them. No cell has a tab or a line's end."""
    rows = [[row[column] for column in BY_COPY] for row in rows_of(number, record)]
    for row in rows:
        for column, cell in zip(BY_COPY, row, strict=True):
            # Excel counts in UTF-16, where a character may take two places.
            if 2 * len(cell) > LONGEST_CELL and len(cell.encode("utf-16-le")) > 2 * LONGEST_CELL:
                raise BadRecord(
                    f"its {column} is over the {LONGEST_CELL:,} characters of a workbook's cell;"
                    " CSV holds it"
                )
    return "".join("\t".join(row) + "\n" for row in rows).encode()


@contextmanager
def packer(name: str = "Catalogue", columns: Sequence[str] = BY_COPY) -> Iterator["_Sheet"]:
    """Give an empty workbook. Its rows wait on disk, so it takes little memory."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        sheet = _Sheet(Path(folder), name, columns)
        try:
            yield sheet
        finally:
            sheet.close()


def workbook_of(name: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    """Return any other list as a workbook, whose one sheet has this name."""
    file = BytesIO()
    with packer(name, columns) as sheet:
        for row in rows:
            sheet.add(("\t".join(map(one_line, row)) + "\n").encode())
        sheet.finish(file)
    return file.getvalue()


class _Sheet:
    def __init__(self, folder: Path, name: str, columns: Sequence[str]) -> None:
        from xlsxwriter import Workbook  # slow to import

        self._path, self._rows, self._columns = folder / "workbook.xlsx", 0, columns
        options = {"constant_memory": True, "tmpdir": str(folder), "use_zip64": True}
        self._book = Workbook(self._path, options)
        self._book.set_properties({"created": _CREATED})
        self._sheet = self._book.add_worksheet(name)
        # Whole columns are for text, so that what is typed into them stays text too.
        self._text = self._book.add_format({"num_format": "@"})
        bold = self._book.add_format({"num_format": "@", "bold": True})
        for at, column in enumerate(columns):
            self._sheet.set_column(at, at, _WIDTHS.get(column, _USUAL_WIDTH), self._text)
            self._sheet.write_string(0, at, column, bold)
        self._sheet.freeze_panes(1, 0)
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def add(self, data: bytes) -> None:
        for line in data.splitlines():
            self._rows += 1
            if self._rows > MOST_ROWS:
                raise Refusal(
                    f"a workbook holds {MOST_ROWS:,} rows, and these records have more copies;"
                    " write CSV, or fewer records"
                )
            for at, cell in enumerate(line.decode().split("\t")):
                if cell:
                    self._sheet.write_string(self._rows, at, cell, self._text)

    def finish(self, file: IO[bytes]) -> None:
        from xlsxwriter.exceptions import FileCreateError

        # The filter spans every column, so that sorting by it keeps each row together.
        self._sheet.autofilter(0, 0, self._rows, len(self._columns) - 1)
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the `OSError`, such as that of a full disk
        with self._path.open("rb") as packed:
            shutil.copyfileobj(packed, file)

    def close(self) -> None:
        self._sheet.row_data_fh.close()  # which stays open if the workbook is given up
