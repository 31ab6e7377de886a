"""Taking the cells out of a workbook, as its reader sees them.

It is done in a child process because calamine holds a sheet as a full grid. A tiny file with one
cell far from the rest asks for gigabytes, and a failed allocation ends the process that asked.
"""

import io
import os
import re
import resource
import time
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any, NamedTuple

from store.errors import BadInput, Stopped, UnknownFormat, WorkerDied
from store.formats.cells import one_line
from store.formats.lists.packed import PackedRows
from store.formats.sources import ZIP

_MOST_MEMORY = 1024 * 1024 * 1024
_MOST_CELLS = 100_000_000  # with the empty ones
_MOST_SECONDS = 300
_STYLES = "xl/styles.xml"
_ZEROS = re.compile(r"(0+)(?:\.(0*)#*)?")
# Excel has the format 0.00 built in, under the number 2.
_STYLE_WITH_ZEROS = re.compile(rb'formatCode="0[0.][0#.]*"|numFmtId="2"')

Cell = str | date


class Grid(NamedTuple):
    name: str
    is_hidden: bool
    rows: PackedRows[list[Cell]]


def grids_of(data: bytes, most_characters: int) -> list[Grid]:
    """Return a workbook's sheets. Raises `BadInput`."""
    from store.parallel.child import Child  # slow to import

    deadline = time.monotonic() + _MOST_SECONDS
    try:
        with Child() as child:
            return child.call(
                _read_in_child,
                data,
                most_characters,
                should_stop=lambda: time.monotonic() > deadline,
            )
    except Stopped:
        raise BadInput(f"it cannot be read in {_MOST_SECONDS} seconds; save it as CSV") from None
    except (MemoryError, WorkerDied):
        raise BadInput(
            "its sheets expand as a compression bomb does; if it is sound, save it as CSV"
        ) from None


def _read_in_child(data: bytes, most_characters: int) -> list[Grid]:
    from store.parallel.processes import memory_limit

    # If calamine crashes, it shall leave neither a core file nor words of its own.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    try:
        with memory_limit(_MOST_MEMORY):
            return _read(data, most_characters)
    except (MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic of calamine's is no `Exception`
        cause = one_line(str(error))[:100]
        raise UnknownFormat(
            f"it is not a workbook that can be read ({cause}); save it as CSV"
        ) from None


def _read(data: bytes, most_characters: int) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    size = 0

    def counted(row: list[Cell]) -> list[Cell]:
        nonlocal size
        while row and row[-1] == "":
            row.pop()
        size += len(row) + sum(len(str(cell)) for cell in row)
        if size > most_characters:
            raise MemoryError
        return row

    workbook, grids = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    with_formats = _with_formats(data) if _has_formats_with_zeros(data) else None
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        rows = _rows_of(sheet)
        if with_formats:
            rows = _with_shown_zeros(rows, with_formats[about.name])
        rows = _with_merged_filled(rows, sheet.merged_cell_ranges or ())
        is_hidden = about.visible != SheetVisibleEnum.Visible
        grids.append(Grid(about.name, is_hidden, PackedRows(map(counted, rows))))
    return grids


def _rows_of(sheet: Any) -> Iterator[list[Cell]]:
    """Calamine leaves out the empty columns on the left."""
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > _MOST_CELLS:
        raise MemoryError
    for cells in sheet.iter_rows() if sheet.start else ():
        is_empty = cells.count("") == len(cells)
        yield [] if is_empty else [*[""] * sheet.start[1], *map(_cell, cells)]


def _with_merged_filled(
    rows: Iterable[list[Cell]], ranges: Iterable[tuple[tuple[int, int], tuple[int, int]]]
) -> Iterator[list[Cell]]:
    """Give a merged cell's value to each row that it spans, unless that row has nothing else."""
    beginning = defaultdict[int, list[tuple[int, int]]](list)
    for (top, left), (bottom, _) in ranges:
        beginning[top].append((left, bottom))
    spanning: list[tuple[int, int, Cell]] = []
    for at, row in enumerate(rows):
        spanning = [(left, bottom, value) for left, bottom, value in spanning if bottom >= at]
        if spanning and any(cell != "" for cell in row):
            for left, _, value in spanning:
                row[left] = value
        merged = beginning.pop(at, ())
        spanning += [(left, bottom, row[left]) for left, bottom in merged if left < len(row)]
        yield row


def _has_formats_with_zeros(data: bytes) -> bool:
    if not data.startswith(ZIP):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        return _STYLES in names and bool(_STYLE_WITH_ZEROS.search(archive.read(_STYLES)))


def _with_formats(data: bytes) -> Any:
    """Open a workbook a second time, since calamine does not tell the formats of cells."""
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)


def _with_shown_zeros(rows: Iterable[list[Cell]], sheet: Any) -> Iterator[list[Cell]]:
    """Write numbers with the zeros that their formats show."""
    sheet.reset_dimensions()  # some programs state them wrongly
    formatted = sheet.iter_rows()
    for row in rows:
        for at, cell in enumerate(next(formatted, ())[: len(row)]):
            if type(cell.value) in (int, float):
                row[at] = _with_zeros(row[at], cell.number_format)
        yield row


def _with_zeros(number: Cell, number_format: str) -> Cell:
    """Return 5.1 as 005.10, if its format is 000.00. No digit is rounded away."""
    zeros = _ZEROS.fullmatch(number_format)
    digits = re.fullmatch(r"([0-9]+)(?:\.([0-9]+))?", str(number))
    if not (zeros and digits):
        return number
    whole, decimals = digits[1].zfill(len(zeros[1])), digits[2] or ""
    if decimals or len(zeros[1]) > 1:  # a year or a barcode gains nothing by 0.00
        decimals = decimals.ljust(len(zeros[2] or ""), "0")
    return f"{whole}.{decimals}" if decimals else whole


def _cell(value: object) -> Cell:
    if isinstance(value, date):
        return date(value.year, value.month, value.day)  # without any time of day
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    return str(value)
