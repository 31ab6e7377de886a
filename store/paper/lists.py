"""A list as a page to print, a workbook or CSV."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import PurePath
from typing import NamedTuple

from store.formats.cells import csv_line, one_line
from store.formats.names import format_asked
from store.formats.table.workbook import workbook_of
from store.paper.pages import rendered

Row = Sequence[str]


class Listing(NamedTuple):
    """Rows of text. Those that have the same first cell stand together, under that."""

    name: str
    note: str
    columns: Row
    rows: Sequence[Row]
    has_page_for_each: bool = False

    def parts(self) -> list[tuple[str, Row, list[Row]]]:
        """Return each heading with its columns and rows. An empty column is left out."""
        parts: list[tuple[str, Row, list[Row]]] = []
        for heading, group in groupby(self.rows, lambda row: row[0]):
            rows = list(group)
            used = [at for at in range(1, len(self.columns)) if any(row[at] for row in rows)]
            cells: list[Row] = [[one_line(row[at]) for at in used] for row in rows]
            parts.append((one_line(heading), [self.columns[at] for at in used], cells))
        return parts

    def as_file(self, form: str) -> bytes:
        """Return the list in a format that `list_format` has given."""
        if form == "xlsx":
            return workbook_of(self.name, self.columns, self.rows)
        if form == "csv":
            lines = (csv_line(row) + "\n" for row in [self.columns, *self.rows])
            return "".join(lines).encode("utf-8-sig")
        return rendered("list.html", listing=self)


def list_format(file: PurePath | str | None) -> str:
    """Return the format that a file's ending asks for. Raises `Refusal`."""
    return format_asked(file, ("html", "xlsx", "csv"))
