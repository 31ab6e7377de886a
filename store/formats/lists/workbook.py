"""Excel and OpenDocument workbooks. Of several sheets, the one with the books is read."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from store.errors import BadInput, UnknownFormat, counted
from store.folding import fold
from store.formats.base import InputFormat, ListRow, Parsed, Piece, check_size
from store.formats.cells import one_line
from store.formats.encodings import Decoder
from store.formats.lists.bookless import is_total
from store.formats.lists.columns import (
    SAMPLE_ROWS,
    UNKNOWN,
    Layout,
    ListMapping,
    with_sample,
    words_for,
)
from store.formats.lists.dittos import filled, places_of_dittos
from store.formats.lists.guessing import TOP_ROWS, find_layout, with_guesses
from store.formats.lists.packed import PackedRows
from store.formats.lists.rows import parse_row
from store.formats.lists.sheets import Cell, Grid, grids_of
from store.formats.lists.values import year_shown_as_date
from store.formats.sources import ZIP, most_expanded

TITLE = "a workbook"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_OF_BOOKS = ("author", "publisher", "year", "isbn", "call_number")
_NEARLY_ALL = 0.8


_NumberedRow = tuple[int, list[str]]


class _Sheet(NamedTuple):
    name: str
    is_hidden: bool
    layout: Layout | None
    rows: PackedRows[_NumberedRow]
    """The rows below the names of the columns, each with its number."""


def recognises(head: bytes) -> bool:
    """Return whether a file may be a workbook. Other zip files have been unpacked by now."""
    return head.startswith((ZIP, _OLD_EXCEL))


def list_format(data: bytes, mapping: ListMapping, notice: Callable[[str], None]) -> InputFormat:
    """Return how to read this workbook, and say which sheet and columns are taken."""
    grids = grids_of(data, most_expanded(len(data)))
    sheets = [_sheet(grid, replace(mapping, may_guess=False)) for grid in grids]
    if mapping.sheets or not any(map(_has_titles, sheets)):
        sheets = [_sheet(grid, mapping) for grid in grids]
    taken = [_named(name, sheets) for name in mapping.sheets] or [_with_the_books(sheets)]
    layout = taken[0].layout
    if layout is None or any(sheet.layout != layout for sheet in taken):
        raise BadInput(
            "each sheet that the mapping names needs a column Title,"
            " and sheets whose columns differ need a load each"
        )
    first = islice(chain.from_iterable(sheet.rows for sheet in taken), SAMPLE_ROWS)
    sample = [cells for _, cells in first if not is_total(layout, cells)]
    layout = with_sample(with_guesses(layout, sample), sample, mapping)
    notice(f"took the {_sheets(taken)}.")
    if others := [sheet for sheet in sheets if sheet.rows and sheet not in taken]:
        notice(f"left the {_sheets(others)}. Choose sheets with --mapping.")
    for sentence in layout.report():
        notice(sentence)
    cut, parse = partial(_cut, taken), partial(_parse, layout)
    return InputFormat(TITLE, "row", recognises, cut, parse, layout=layout, row=_row)


def _sheets(sheets: list[_Sheet]) -> str:
    return f"{'sheet' if len(sheets) == 1 else 'sheets'} {_listed(sheets)}"


def _listed(sheets: list[_Sheet]) -> str:
    return ", ".join(f'"{sheet.name}" ({counted(len(sheet.rows), "row")})' for sheet in sheets)


def _sheet(grid: Grid, mapping: ListMapping) -> _Sheet:
    name, is_hidden, rows = grid
    width = max(map(len, rows), default=0)
    first = list(islice(rows, (mapping.header or 0) + TOP_ROWS))
    top = [[_text(cell, UNKNOWN) for cell in row] + [""] * (width - len(row)) for row in first]
    header, layout = find_layout(top, mapping) or (0, None)
    meanings = [column.meaning for column in layout.columns] if layout else [UNKNOWN] * width
    texts = (
        (number, list(map(_text, row, meanings)))
        for number, row in enumerate(islice(rows, header, None), header + 1)
        if not (header and _is_of_header(row, first[header - 1]))
    )
    body = (row for row in texts if not (layout or Layout(())).is_blank(row[1]))
    may_have_dittos = layout and not layout.program
    packed = PackedRows(_with_dittos_filled(body) if may_have_dittos else body)
    return _Sheet(one_line(name), is_hidden, layout, packed)


def _with_dittos_filled(rows: Iterable[_NumberedRow]) -> Iterator[_NumberedRow]:
    above: list[str] = []
    for number, cells in rows:
        above = filled(cells, places_of_dittos(cells), above)
        yield number, above


def _is_of_header(row: list[Cell], header: list[Cell]) -> bool:
    """Return whether a row repeats the header, or continues one whose cells are merged over it."""
    repeated = sum(cell == name != "" for cell, name in zip(row, header, strict=False))
    return row == header or repeated > 1


def _text(cell: Cell, meaning: str) -> str:
    if isinstance(cell, str):
        return cell
    return str((meaning == "year" and year_shown_as_date(cell)) or cell)


def _named(name: str, sheets: list[_Sheet]) -> _Sheet:
    for sheet in sheets:
        if sheet.name.casefold() == one_line(name).casefold():
            return sheet
    raise BadInput(f'the mapping names a sheet "{name}", but the sheets are {_listed(sheets)}')


def _with_the_books(sheets: list[_Sheet]) -> _Sheet:
    if not (lists := [sheet for sheet in sheets if _has_titles(sheet)]):
        raise UnknownFormat(
            f"no sheet has books under a column Title: it has {_listed(sheets)};"
            " say what the columns hold with --mapping"
        )
    return max(lists, key=_promise)


def _promise(sheet: _Sheet) -> tuple[bool, bool, bool, bool, int]:
    """Return a key by which the sheet that is likeliest to list the books comes last."""
    is_named_otherwise = not words_for("other_sheets").isdisjoint(fold(sheet.name).split())
    # A sheet of loans has titles too, but there nearly every row has a borrower or a date.
    is_of_loans = sum(map(bool, _texts(sheet, "loan"))) > _NEARLY_ALL * len(sheet.rows)
    has_facts = bool(sheet.layout and sheet.layout.has(*_OF_BOOKS))
    return not is_named_otherwise, not sheet.is_hidden, not is_of_loans, has_facts, len(sheet.rows)


def _has_titles(sheet: _Sheet) -> bool:
    """Return whether a sheet has titles of books. One of borrowers may have Mr and Ms there."""
    titles = list(map(fold, islice(filter(None, _texts(sheet, "title")), SAMPLE_ROWS)))
    return 2 * sum(title in words_for("honorifics") for title in titles) < len(titles)


def _texts(sheet: _Sheet, meaning: str) -> Iterator[str]:
    """Yield what each row has in the columns of one meaning."""
    meanings = [column.meaning for column in sheet.layout.columns] if sheet.layout else []
    for _, cells in sheet.rows if meaning in meanings else ():
        pairs = zip(meanings, cells, strict=False)
        yield "".join(cell for held, cell in pairs if held == meaning).strip()


def _cut(sheets: list[_Sheet], chunks: Iterator[bytes]) -> Iterator[Piece]:
    """Yield each row as a JSON array. The file's own bytes have been read already."""
    for number, cells in chain.from_iterable(sheet.rows for sheet in sheets):
        data = json.dumps(cells, ensure_ascii=False).encode(errors="replace")
        check_size(len(data), "row", number)
        yield Piece(number, data)


def _row(data: bytes, decoder: Decoder) -> ListRow:
    return ListRow(json.loads(data), [])


def _parse(layout: Layout, data: bytes, decoder: Decoder) -> Parsed:
    return parse_row(layout, json.loads(data), [], None)
