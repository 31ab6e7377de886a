"""The rows of a list that are no books: totals, and the headings of its sections."""

import re
from collections.abc import Sequence
from dataclasses import replace

from store.errors import BadRecord
from store.folding import fold
from store.formats.lists.columns import NAMES, Column, Layout, words_for
from store.formats.lists.values import cell_text
from store.formats.long_numbers import whole_number

_SUMMED = {"copies", "acquisition"}
_OF_SECTIONS = ("category", "location")
_OF_A_WORK = ("title", "subtitle", "original_title", "surname", "body", "abstract", "barcode")
_LEAST_SUM_OF_YEARS = 3000
_LONGEST_HEADING = 80
_COUNT = re.compile(r" ?[0-9][0-9.,]*(?: ?[^\W\d]+\.?)?(?: [^\W\d]+\.?)?")
_FRAMED = re.compile(r"[-=*#_~—]{2,}.*[-=*#_~—]{2,}|.*[^\W\d] ?[:：]")


class TotalsRow(BadRecord):
    """A row only adds up others, and nothing is lost without it."""


class HeadingRow(BadRecord):
    """A row only names the section below it."""


def with_habits(layout: Layout, rows: Sequence[Sequence[str]]) -> Layout:
    """Note what a list's first rows show of its books, by which other rows are told from them."""
    lone = [text for text in map(_only_cell, rows) if text]
    full = [row for row in rows if not _only_cell(row)]
    titles = [cell for row in full for cell in _cells_for("title", layout, row)]
    authors = (cell for row in full for cell in _cells_for("author", layout, row))
    books = (row for row in rows if not _has_label(row))
    barcodes = [_number(cell) for row in books for cell in _cells_for("barcode", layout, row)]
    has_full_rows = len(full) >= max(1, sum(not _names_a_section(text) for text in lone))
    # One title in capitals may be a book's. Several, where no book has one, are a habit.
    has_capitals = sum(map(_is_in_capitals, lone)) > 1 and not any(map(_is_in_capitals, titles))
    sections = (
        cell
        for row in full
        for meaning in _OF_SECTIONS
        for cell in _cells_for(meaning, layout, row)
    )
    return replace(
        layout,
        sections=frozenset(map(fold, sections)),
        may_have_headings=has_full_rows,
        has_headings_in_capitals=has_capitals,
        has_names_in_capitals=any(map(_is_in_capitals, authors)),
        sum_of_barcodes=sum(barcodes) if len(barcodes) > 1 else 0,
    )


def is_heading(layout: Layout, cells: Sequence[str]) -> bool:
    """Return whether a row names a section. What may as well be a title is a book."""
    pairs = zip(layout.columns, cells, strict=False)
    repeated = [column.meaning for column, cell in pairs if cell == column.name]
    if "title" in repeated and len(repeated) > 1:  # a header's first line, on a further page
        return True
    if not (layout.may_have_headings and (text := _only_cell(cells))):
        return False
    if fold(text) in layout.sections or _is_out_of_place(layout, cells, text):
        return True
    return _names_a_section(text) or (layout.has_headings_in_capitals and _is_in_capitals(text))


def _is_out_of_place(layout: Layout, cells: Sequence[str], text: str) -> bool:
    """Return whether a row's only cell has words where no title stands, and no author's name."""
    pairs = zip(layout.columns, cells, strict=False)
    column = next((column for column, cell in pairs if cell.strip()), None)
    if not column or column.meaning in _OF_A_WORK or len(text) > _LONGEST_HEADING:
        return False
    if column.meaning in NAMES:
        return _is_in_capitals(text) and not layout.has_names_in_capitals
    return bool(_words(text)) and not re.search("[0-9]{4}", text)


def _only_cell(cells: Sequence[str]) -> str:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return filled[0] if len(filled) == 1 else ""


def _cells_for(meaning: str, layout: Layout, cells: Sequence[str]) -> list[str]:
    pairs = zip(layout.columns, cells, strict=False)
    return [cell for column, cell in pairs if column.meaning == meaning and cell.strip()]


def _names_a_section(text: str) -> bool:
    if len(text) > _LONGEST_HEADING:
        return False
    words = {word for word in _words(text) if len(word) > 1} - words_for("beside_sections")
    return bool(_FRAMED.fullmatch(text)) or (bool(words) and words <= words_for("sections"))


def _is_in_capitals(text: str) -> bool:
    return text.isupper() and len(text) <= _LONGEST_HEADING and len(fold(text)) > 4


def _words(cell: str) -> set[str]:
    return set(re.findall(r"[^\W\d]+", fold(cell[:100]))) if cell else set()


def _has_label(cells: Sequence[str]) -> bool:
    return any(not _words(cell).isdisjoint(words_for("totals")) for cell in cells)


def is_total(layout: Layout, cells: Sequence[str]) -> bool:
    """Return whether a row has sums and a word such as Total, and nothing that a book has."""
    if _is_bare_total(layout, _only_cell(cells)):
        return True
    label, numbers = set[str](), []
    for column, cell in zip(layout.columns, cells, strict=False):
        words = set() if _number(cell) else _words(cell)
        if not words.isdisjoint(words_for("totals")):
            if words - words_for("totals") - words_for("beside_totals"):
                return False
            label |= words
        elif words and column.meaning not in _SUMMED:
            return False
        if re.search(r"\d", cell):
            numbers.append((column, cell))
    if not label and _cells_for("title", layout, cells):  # a title of figures, such as 1984
        return False
    if any(_is_beyond_a_book(layout, column, cell) for column, cell in numbers):
        return True
    may_be_a_title = len(label) == 1 and _has_label(_cells_for("title", layout, cells))
    if label and not may_be_a_title:
        return bool(numbers)
    if any(_names_a_book(column, cell) for column, cell in numbers):
        return False
    return bool(numbers) and (bool(label) or all(own.meaning in _SUMMED for own, _ in numbers))


def _is_bare_total(layout: Layout, text: str) -> bool:
    """Return whether a row's only cell is like `Total: 6 books`, or `Total` below fuller rows."""
    label, colon, count = text.replace("：", ":").partition(":")
    words = _words(label) - words_for("beside_totals")
    if not (words and words <= words_for("totals")):
        return False
    if count.strip():
        return bool(_COUNT.fullmatch(count))
    return bool(colon) or layout.may_have_headings


def _number(cell: str) -> int:
    digits = whole_number(cell_text(cell)) if len(cell) < 30 else ""
    return int(digits or 0)


def _is_beyond_a_book(layout: Layout, column: Column, cell: str) -> bool:
    if column.meaning == "barcode":
        return _number(cell) >= layout.sum_of_barcodes > 0
    return column.meaning == "year" and _number(cell) >= _LEAST_SUM_OF_YEARS


def _names_a_book(column: Column, cell: str) -> bool:
    """A short number in such a column may only count the rows."""
    return column.meaning in ("year", "isbn", "barcode", "call_number") and len(cell.strip()) > 3
