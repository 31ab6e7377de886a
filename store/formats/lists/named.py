"""A small table about anything but books, whose columns are known by their names."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from store.errors import BadInput, BadRecord
from store.folding import fold
from store.formats.cells import one_line
from store.formats.lists import workbook
from store.formats.lists.separated import USUAL_SEPARATORS, Dialect, cells_of, cut_rows
from store.formats.lists.sheets import grids_of
from store.formats.sources import Unpacker
from store.formats.texts import text_of

MOST_BYTES = 32 * 1024 * 1024
_TOP_ROWS = 20
_ANY_WIDTH = 1000

_Grid = Iterator[tuple[str, list[str] | BadRecord]]


class Row(NamedTuple):
    place: str
    """Such as "line 7"."""
    cells: dict[str, str]
    """By the columns' meanings."""


class Table(NamedTuple):
    name: str
    text: str
    """The whole file, unless it is a workbook."""
    workbook: bytes = b""

    def fault(self, place: str | int, cause: object) -> BadInput:
        """Return the error for a row, or for the line with this number."""
        place = f"line {place}" if isinstance(place, int) else place
        return BadInput(f"{self.name}, {place}: {cause}")

    def rows(
        self, names: Mapping[str, str], is_header: Callable[[set[str]], bool]
    ) -> list[Row] | None:
        """Return the rows under the header, but for empty ones; or None if there is no header.

        `names` has each meaning's names, with commas between. Of two columns, the one with the
        earlier name is taken. `is_header` is given the meanings that a row has names for.
        """
        return self._best(self._grids(), names, is_header)

    def rows_by_sheet(
        self, names: Mapping[str, str], is_header: Callable[[set[str]], bool]
    ) -> dict[str, list[Row]]:
        """Return the rows of each sheet that has a header. A text is one sheet, with no name."""
        if self.workbook:
            sheets = {name: [grid] for name, grid in self._sheets().items()}
        else:
            sheets = {"": self._grids()}
        found = {name: self._best(grids, names, is_header) for name, grids in sheets.items()}
        return {name: rows for name, rows in found.items() if rows is not None}

    def _best(
        self, grids: list[_Grid], names: Mapping[str, str], is_header: Callable[[set[str]], bool]
    ) -> list[Row] | None:
        found = []
        for grid in grids:
            top = list(islice(grid, _TOP_ROWS))
            for at, (_, header) in enumerate(top):
                if isinstance(header, list) and is_header(set(columns := _columns(header, names))):
                    found.append((header, columns, chain(top[at + 1 :], grid)))
        if not found:
            return None
        # A title such as "Students" may look like a header, but the real one knows more columns.
        return list(self._under(*max(found, key=lambda candidate: len(candidate[1]))))

    def _grids(self) -> list[_Grid]:
        """Return each sheet that is not hidden; or the text, as each separator would cut it."""
        if self.workbook:
            return list(self._sheets().values())
        return [_separated(self.text, separator) for separator in USUAL_SEPARATORS]

    def _sheets(self) -> dict[str, _Grid]:
        try:
            return {
                sheet.name: iter(
                    [(f"row {at}", list(map(str, row))) for at, row in enumerate(sheet.rows, 1)]
                )
                for sheet in grids_of(self.workbook, MOST_BYTES)
                if not sheet.is_hidden
            }
        except BadInput as error:
            raise BadInput(f"{self.name}: {error}") from None

    def _under(self, header: list[str], columns: dict[str, int], grid: _Grid) -> Iterator[Row]:
        for place, cells in grid:
            if isinstance(cells, BadRecord):
                raise self.fault(place, cells)
            if len(header) == 1 and not self.workbook:  # so its commas are text
                cells = [", ".join(cells)] if any(cells) else []
            if any(map(str.strip, cells[len(header) :])) and not self.workbook:
                raise self.fault(place, f"it has {len(cells)} cells, and {len(header)} are named")
            if any(map(str.strip, cells)) and cells != header:
                padded = cells + [""] * len(header)
                yield Row(place, {meaning: one_line(padded[at]) for meaning, at in columns.items()})


def read_table(path: Path, notice: Callable[[str], None]) -> Table:
    """Read a text or a workbook, which may be compressed."""
    tables: list[Table] = []
    for source in Unpacker(path).sources(was_named=True):
        if tables:
            raise BadInput(f"{path} holds several files; unpack it, and name one")
        data = bytearray()
        for chunk in source.chunks:
            data += chunk
            if len(data) > MOST_BYTES:
                raise BadInput(f"{source.name} is over the limit of {MOST_BYTES >> 20} MiB")
        tables.append(table_of(source.name, bytes(data), notice))
    if not tables:
        raise BadInput(f"{path} is empty")
    return tables[0]


def table_of(name: str, data: bytes, notice: Callable[[str], None]) -> Table:
    if workbook.recognises(data):
        return Table(name, "", data)
    text = text_of(name, data, None, notice).rstrip("\x1a\0")
    if not text.strip():
        raise BadInput(f"{name} is empty")
    return Table(name, text)


def _separated(text: str, separator: str) -> _Grid:
    dialect = Dialect(separator, _ANY_WIDTH)
    for piece in cut_rows(dialect, iter([text.encode(errors="replace")])):
        try:
            yield f"line {piece.position}", cells_of(dialect, piece.data.decode())
        except BadRecord as error:
            yield f"line {piece.position}", error


def _columns(header: list[str], names: Mapping[str, str]) -> dict[str, int]:
    """Return the place of each meaning's column. No column has two meanings."""
    keys = [_key(cell) for cell in header[:_ANY_WIDTH]]
    columns = {}
    for meaning, synonyms in names.items():
        for key in map(_key, synonyms.split(",")):
            if key in keys:
                columns[meaning] = at = keys.index(key)
                keys[at] = ""
                break
    return columns


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, fold(name[:100])))
