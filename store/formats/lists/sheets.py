"""A program that turns a workbook on standard input into JSON on standard output.

It is a process of its own because calamine holds a sheet as a full grid. A tiny file with one cell
far from the rest asks for gigabytes, and a failed allocation ends the process that asked.
"""

import io
import json
import resource
import sys
from contextlib import suppress
from datetime import date

MOST_MEMORY = 1024 * 1024 * 1024
TOO_LARGE = 3
"""The exit status for a workbook whose text is longer than the first argument allows."""


def _value(cell: object) -> str | list[int]:
    """Return a cell's text, or for a date its year, month and day."""
    if isinstance(cell, date):
        return [cell.year, cell.month, cell.day]
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return str(cell)


def main(most_characters: int) -> int:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with suppress(ValueError, OSError):  # the limit may be lower already
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets, size = [], 0
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        rows = []
        for cells in workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False):
            while cells and cells[-1] == "":
                cells.pop()
            rows.append(row := list(map(_value, cells)))
            size += len(row) + sum(map(len, row))
            if size > most_characters:
                return TOO_LARGE
        sheets.append([about.name, about.visible != SheetVisibleEnum.Visible, rows])
    json.dump(sheets, sys.stdout)
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
