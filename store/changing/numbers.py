"""The records and copies that a file names: a scanner's barcodes, or a spreadsheet's column."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from pyroaring import BitMap

from store.catalog import Catalog
from store.changing.copies import ByBarcode
from store.changing.selection import Selection
from store.describing.copies import barcode_key
from store.describing.description import Description
from store.editing.naming import copies_with_barcode, with_isbn
from store.errors import BadInput, counted
from store.folding import fold
from store.formats.cells import one_line
from store.formats.lists import workbook
from store.formats.lists.sheets import grids_of
from store.formats.sources import most_expanded
from store.formats.texts import text_of
from store.lending.shapes import without_aim_prefixes

_NUMBER, _BARCODE, _ISBN, _CONTROL_NUMBER = "record number", "barcode", "ISBN", "001"
_SEPARATORS = "\t;,|"
_ROWS_SAMPLED = 30
_LONGEST_BARCODE, _LONGEST_ENTRY = 16, 80
_MOST_COLUMNS = 100

_Rows = list[tuple[int, list[str]]]
"""The cells of each row that has any, with the number of its line."""


class _Meaning(NamedTuple):
    kind: str
    numbers: list[int]
    text: str


def named_in(catalog: Catalog, name: str, data: bytes, notice: Callable[[str], None]) -> Selection:
    """Choose what a file names, and give a `notice` of each entry that names nothing, or two."""
    entries = entries_in(name, data, notice, partial(_kinds_among, catalog))
    meanings = [_meaning(catalog, text) for _, text in entries]
    has_barcodes = any(meaning and meaning.kind == _BARCODE for meaning in meanings)
    scanned, whole, missed, padded = defaultdict[int, set[str]](set), BitMap(), 0, 0
    for (line, text), meaning in zip(entries, meanings, strict=True):
        if not (meaning or re.search(r"\d", text) or scanned or whole or len(entries) == 1):
            notice(f"{name}, line {line}: {text[:_LONGEST_ENTRY]} is taken for a heading.")
        elif fault := _fault(catalog, text, meaning, has_barcodes):
            notice(f"{name}, line {line}: {text[:_LONGEST_ENTRY]} {fault}.")
            missed += 1
        elif meaning and meaning.kind == _BARCODE:
            scanned[meaning.numbers[0]].add(barcode_key(meaning.text))
            padded += meaning.text.endswith(f"0{text}")
        elif meaning:
            whole.add(meaning.numbers[0])
    numbers = whole | BitMap(scanned)
    remarks = [f"{counted(len(numbers), 'record')} named in {name}."]
    if padded:
        remarks.append(
            f"{counted(padded, 'barcode')} had lost the zeros in front, and got them back."
        )
    if missed:
        remarks.append(f"{counted(missed, 'line')} of it could not be used.")
    keys = {number: own for number, own in scanned.items() if number not in whole}
    return Selection(numbers, ByBarcode(keys), tuple(remarks), is_incomplete=bool(missed))


def _rows(name: str, data: bytes, notice: Callable[[str], None]) -> _Rows:
    if workbook.recognises(data):
        grids = grids_of(data, most_expanded(len(data)))
        sheets = [grid for grid in grids if any(grid.rows) and not grid.is_hidden]
        if len(sheets) > 1:
            raise BadInput(f"{name} has several sheets; save the one with the barcodes as CSV")
        rows = [list(map(str, row)) for sheet in sheets for row in sheet.rows]
    else:
        lines = text_of(name, data, None, notice).split("\n")
        separator = max(_SEPARATORS, key=lambda sign: sum(sign in line for line in lines))
        try:
            rows = [next(csv.reader([line], delimiter=separator), []) for line in lines]
        except csv.Error as error:
            raise BadInput(f"{name} is no list of barcodes: {error}") from None
    cleaned = ([_cleaned(cell) for cell in row] for row in rows)
    return [(line, cells) for line, cells in enumerate(cleaned, 1) if any(cells)]


def _cleaned(cell: str) -> str:
    """Take off what keeps a number as text in a spreadsheet, or what it has made of one."""
    text = without_aim_prefixes(one_line(cell).strip("\"'=\ufeff "))
    found = re.fullmatch(r"(#[0-9]+)(?: .*)?|([0-9]+)[.,]0{1,2}", text)
    return found[1] or found[2] if found else text


def entries_in(
    name: str,
    data: bytes,
    notice: Callable[[str], None],
    known_among: Callable[[set[str]], tuple[int, ...]],
) -> list[tuple[int, str]]:
    """Return the cells of a file's column that has the numbers, each with its line.

    Unless one is headed Barcode, that is the one of whose cells most are `known_among`.
    """
    rows = _rows(name, data, notice)
    cells_sampled = {cell for _, cells in rows[:_ROWS_SAMPLED] for cell in cells[:_MOST_COLUMNS]}
    words = {word for cell in cells_sampled for word in cell.split()[:_MOST_COLUMNS]}
    is_plain = (
        words <= cells_sampled or _is_headed(cells_sampled) or any(known_among(cells_sampled))
    )
    if not is_plain and any(known_among(words)):  # a scanner may put blanks between its columns
        rows = [(line, " ".join(cells).split()) for line, cells in rows]
    width = min(max((len(cells) for _, cells in rows), default=0), _MOST_COLUMNS)
    columns = [
        [(line, cells[at]) for line, cells in rows if any(cells[at : at + 1])]
        for at in range(width)
    ]
    columns = [column for column in columns if column]
    if not columns:
        raise BadInput(f"{name} is empty")
    if len(columns) == 1:
        return columns[0]
    samples = [{text for _, text in column[:_ROWS_SAMPLED]} for column in columns]
    promises = [(_is_headed(sample), *known_among(sample)) for sample in samples]
    best = max(promises)
    if len(rows) == 1 and promises.count(best) > 1:  # a scanner may put commas between its codes
        return [(line, cell) for line, cells in rows for cell in cells if cell]
    if any(best) and promises.count(best) > 1:
        raise BadInput(f"two columns of {name} could have the numbers; head the right one Barcode")
    return columns[promises.index(best)]


def _is_headed(texts: set[str]) -> bool:
    return any(fold(text).replace(" ", "") in ("BARCODE", "BARCODES") for text in texts)


def _kinds_among(catalog: Catalog, texts: set[str]) -> tuple[int, ...]:
    # Only a whole barcode counts here: with zeros in front, any count or row number may be one.
    meanings = (_meaning(catalog, text, may_mend=False) for text in texts)
    kinds = [meaning.kind for meaning in meanings if meaning]
    return tuple(map(kinds.count, (_NUMBER, _BARCODE, _ISBN, _CONTROL_NUMBER)))


def _meaning(catalog: Catalog, text: str, *, may_mend: bool = True) -> _Meaning | None:
    if len(text) > _LONGEST_ENTRY or not fold(text):
        return None
    if re.fullmatch("#[0-9]{1,9}", text):
        number = int(text[1:])
        return _Meaning(_NUMBER, [number], text) if catalog.packed([number]) else None
    if found := copies_with_barcode(catalog, text):
        return _Meaning(_BARCODE, list(found), text)
    if numbers := with_isbn(catalog, text):
        return _Meaning(_ISBN, numbers, text)
    if numbers := catalog.with_control_number(text):
        return _Meaning(_CONTROL_NUMBER, numbers, text)
    mended = [
        _Meaning(_BARCODE, list(found), spelling)
        for spelling in (_other_spellings(text) if may_mend else ())
        if (found := copies_with_barcode(catalog, spelling))
    ]
    return mended[0] if len(mended) == 1 else None


def _other_spellings(text: str) -> Iterator[str]:
    """Yield a barcode with the zeros that a spreadsheet drops, or without Codabar's end letters."""
    if text.isdigit():
        yield from (text.zfill(size) for size in range(len(text) + 1, _LONGEST_BARCODE + 1))
    elif re.fullmatch("(?i)[A-D][0-9]{8,}[A-D]", text):
        yield text[1:-1]


def is_rounded(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9][.,][0-9]+[Ee]\+?[0-9]+", text))


def _fault(catalog: Catalog, text: str, meaning: _Meaning | None, has_barcodes: bool) -> str:
    """Return why an entry cannot be used, or nothing."""
    if meaning is None:
        if is_rounded(text):
            return "has been rounded by a spreadsheet; keep that column as text"
        return "is no record's number" if text[0] == "#" else "is no barcode, ISBN or 001 here"
    number = meaning.numbers[0]
    if len(meaning.numbers) > 1:
        return (
            f"is the {meaning.kind} of several records, such as #{number} and #{meaning.numbers[1]}"
        )
    if meaning.kind == _CONTROL_NUMBER and text.isdigit():
        record = catalog.record(number)
        if has_barcodes or (record and any(copy.barcode for copy in Description(record).copies)):
            return f"is no barcode here; if the record with that 001 is meant, write #{number}"
    return ""
