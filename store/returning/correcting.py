"""Changing one record by its rows. What anybody else has changed since the export stays."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from operator import eq
from typing import NamedTuple

from store.amending.cells.copies import with_copy_cell, with_new_copy
from store.amending.cells.work import with_work_cell
from store.catalog import Catalog
from store.describing.copies import barcode_key
from store.describing.description import Description
from store.editing.naming import copies_with_barcode
from store.errors import Refusal
from store.formats.table.checks import mark_of
from store.formats.table.columns import CALL_NUMBER, OF_A_COPY, OF_A_WORK, Cells
from store.formats.table.rows import cells_of_copy
from store.record import Record
from store.returning.rounds import paired_with_added
from store.returning.rows import BARCODE, AddedCopy, Marked, OwnRow
from store.returning.sorting import Shown

_LONGEST_QUOTED = 80


class _Cell(NamedTuple):
    """A changed cell, with how to find it in any version of the record, and to change that."""

    row: OwnRow
    column: str
    part: Marked
    read: Callable[[Shown], str | None]
    edit: Callable[[Record], Record]

    @property
    def text(self) -> str:
        return self.part.cells[self.column]


@dataclass
class Barcodes:
    """Keeps a file from giving one barcode to two copies."""

    catalog: Catalog
    given_up: set[str] = field(default_factory=set)
    """The marks of those that the file changes, which other copies may then have."""
    _given: set[str] = field(default_factory=set)

    def take(self, barcode: str) -> None:
        """Raises `Refusal` if it is in use."""
        if not (key := barcode_key(barcode)):
            return
        if key in self._given:
            raise Refusal(f"another row has the barcode {barcode} too")
        for number, copy in copies_with_barcode(self.catalog, barcode).items():
            if mark_of(copy.barcode) not in self.given_up:
                raise Refusal(f"record #{number} has the barcode {barcode} already")
        self._given.add(key)


class Correction:
    def __init__(self, shown: Shown, barcodes: Barcodes, *, prefers_file: bool) -> None:
        self.record = shown.record
        self.told: list[tuple[OwnRow, str]] = []
        """A sentence for each change."""
        self._shown, self._barcodes = shown, barcodes
        self._prefers_file = prefers_file
        self._claimed: set[int] = set()
        self._wanted: dict[tuple[int, str], str] = {}
        self._settled: list[_Cell] = []
        self._added: list[tuple[OwnRow, Marked, int]] = []  # each with its place
        self._gone: list[tuple[OwnRow, AddedCopy]] = []

    def take(self, rows: list[OwnRow]) -> None:
        """Make the changes of these rows. What cannot be taken is added to their faults."""
        cells, new = list[_Cell](), []
        for row in rows:
            for at, copy in enumerate(row.copies):
                if row.is_repeated or at >= len(row.check.copies):
                    new.append((row, copy))
                elif row.check.total:
                    cells += self._copy_cells(row, copy, row.check.place + at, row.check.total)
                elif self._is_of_the_work(copy):
                    if CALL_NUMBER in copy.news():
                        cells.append(self._work_cell(row, CALL_NUMBER, copy))
                elif copy.changes():
                    new.append((row, copy))
        for row, copy, added in paired_with_added(new):
            new = [pair for pair in new if pair[1] is not copy]
            cells += self._cells_of_added(row, copy, added)
        for row, copy in list(new):
            if (place := self._added_before(row, copy)) is not None:
                new.remove((row, copy))
                self._added.append((row, unmarked := _unmarked(copy), place))
                cells += self._cells_at(row, unmarked, place)
        cells[:0] = self._work_cells(rows)
        # A series goes after its number does, and comes before it.
        emptied = [cell for cell in reversed(cells) if not cell.text]
        for cell in (*emptied, *(cell for cell in cells if cell.text)):
            try:
                self._settle(cell)
                self._settled.append(cell)
            except Refusal as refusal:
                cell.row.refuse(cell.column, refusal)
        self._note_settled(rows)
        for row, copy in new:
            try:
                self._add(row, copy)
            except Refusal as refusal:
                row.refuse("new copy", refusal)

    def added_copies(self) -> Iterator[tuple[OwnRow, AddedCopy]]:
        """Yield each copy that the rows have added, now or earlier."""
        yield from self._gone
        copies = Shown(self._shown.number, self.record).copies if self._added else []
        for row, copy, place in (added for added in self._added if added[2] < len(copies)):
            marks = {column: mark for column, mark in copy.marks.items() if mark}
            said, left = row.work.said | marks | copy.said, _marks(copies[place]) | copy.left
            yield row, AddedCopy(said, left, place, len(copies))

    def _note_settled(self, rows: list[OwnRow]) -> None:
        """Move the marks of the cells that were taken, for the next round."""
        after = Shown(self._shown.number, self.record)
        for cell in self._settled:
            parts = [row.work for row in rows] if cell.part is cell.row.work else [cell.part]
            for part in parts:
                part.left[cell.column] = mark_of(cell.read(after) or "")
                if part.cells.get(cell.column) == cell.text:
                    part.said[cell.column] = mark_of(cell.text)

    def _is_of_the_work(self, copy: Marked) -> bool:
        """Return whether the row of a record without copies at most corrects its call number."""
        had_one = copy.marks[CALL_NUMBER] != mark_of("")
        return had_one and copy.changes().keys() <= {CALL_NUMBER}

    def _work_cells(self, rows: list[OwnRow]) -> Iterator[_Cell]:
        """A cell that is changed in any of a record's rows is changed for all."""
        changing = defaultdict[str, list[OwnRow]](list)
        for row in rows:
            for column in _to_settle(row.work, self._shown.work).keys() - {"Number"}:
                changing[column].append(row)
        for column in filter(changing.__contains__, OF_A_WORK):
            first, *others = own = changing[column]
            if all(row.work.cells[column] == first.work.cells[column] for row in others):
                yield self._work_cell(first, column, first.work)
                continue
            for row in own:
                other = next(it for it in own if it.work.cells[column] != row.work.cells[column])
                row.refuse(column, f"{other.source.place} changes it in another way")

    def _work_cell(self, row: OwnRow, column: str, part: Marked) -> _Cell:
        edit = partial(with_work_cell, column=column, text=part.cells[column])
        return _Cell(row, column, part, lambda shown: shown.work[column], edit)

    def _copy_cells(self, row: OwnRow, copy: Marked, place: int, total: int) -> list[_Cell]:
        found = self._shown.place_of(copy, place, total)
        if found is not None:
            return self._cells_at(row, copy, found)
        if self._shown.copies or any(copy.news().values()):
            for column in copy.news():
                row.refuse(column, "the record no longer has this copy")
        return []

    def _cells_of_added(self, row: OwnRow, copy: Marked, added: AddedCopy) -> list[_Cell]:
        """Compare the row of a copy that an earlier round added with what it said then."""
        if row.is_repeated:
            row.work.said = {
                name: added.said[name] for name in row.work.marks if name in added.said
            }
        said = {column: added.said[column] for column in OF_A_COPY if column in added.said}
        marked = Marked(copy.cells, copy.marks | said, left=dict(added.left))
        if (place := self._shown.place_of(marked, added.place, added.total)) is None:
            self._gone.append((row, added))
        else:
            self._added.append((row, marked, place))
        if BARCODE in marked.news():
            self._barcodes.given_up.add(marked.expected(BARCODE))
        return self._copy_cells(row, marked, added.place, added.total)

    def _cells_at(self, row: OwnRow, copy: Marked, place: int) -> list[_Cell]:
        def read(column: str, shown: Shown) -> str | None:
            return shown.copies[place][column] if place < len(shown.copies) else None

        news = _to_settle(copy, self._shown.copies[place])
        self._claimed.add(place)
        self._wanted |= {(place, column): text for column, text in news.items()}
        return [
            _Cell(
                row,
                column,
                copy,
                partial(read, column),
                partial(self._with_copy_cell, place=place, column=column, text=text),
            )
            for column, text in news.items()
        ]

    def _with_copy_cell(self, record: Record, place: int, column: str, text: str) -> Record:
        before = Description(record).copies
        if place >= len(before):  # an emptied cell was all that was said of it
            return with_new_copy(record, {column: text})[0] if text else record
        changed = with_copy_cell(record, place, column, text)
        for at, (old, new) in enumerate(zip(before, Description(changed).copies, strict=False)):
            is_changed = cells_of_copy(old)[column] != cells_of_copy(new)[column]
            if is_changed and self._wanted.get((at, column)) != text:
                raise Refusal("other copies share it; change it in their rows too")
        return changed

    def _settle(self, cell: _Cell) -> None:
        old = cell.read(self._shown) or ""
        if cell.text == old:
            return
        changed = cell.edit(self.record)
        is_as_expected = mark_of(old) == cell.part.expected(cell.column)
        if _is_same(changed, self.record):
            if is_as_expected and _is_same(cell.edit(self._shown.record), self._shown.record):
                raise Refusal("that changes nothing in the record; use EDIT")
            return
        if not (is_as_expected or self._prefers_file):
            since = "this table's last load" if cell.column in cell.part.left else "the export"
            raise Refusal(
                f"it has become {quoted(old)} since {since}; --prefer-file takes the file's"
            )
        if cell.column == BARCODE and barcode_key(cell.text) != barcode_key(old):
            self._barcodes.take(cell.text)
        self.record = changed
        self.told.append((cell.row, f"{cell.column} {_difference(old, cell.text)}"))

    def _added_before(self, row: OwnRow, copy: Marked) -> int | None:
        """Return the place of a new copy that the record has gained already."""
        copies, check = self._shown.copies, row.check
        if key := barcode_key(copy.cells.get(BARCODE, "")):
            same = (at for at, own in enumerate(copies) if barcode_key(own[BARCODE]) == key)
            return next(same, None) if copy.is_changed(BARCODE) else None
        free = [at for at in range(len(copies)) if at not in self._claimed]
        free = [at for at in free if at >= check.total and not copies[at][BARCODE]]
        stated = _unmarked(copy).changes()
        return next((at for at in free if stated.items() <= copies[at].items()), None)

    def _add(self, row: OwnRow, copy: Marked) -> None:
        stated = _unmarked(copy).changes()
        if not any(stated.values()):
            raise Refusal("give it a barcode, a location or a call number")
        changed, place = with_new_copy(self.record, stated)
        if status := stated.get("Status"):
            changed = with_copy_cell(changed, place, "Status", status)
        if stated.get(BARCODE) and not copy.is_changed(BARCODE):
            raise Refusal("it has the barcode of the row that it was copied from")
        self._barcodes.take(stated.get(BARCODE, ""))
        self.record = changed
        self._added = [(own, part, at + (at >= place)) for own, part, at in self._added]
        self._added.append((row, Marked(copy.cells, _marks(stated)), place))
        self.told.append((row, f"a new copy, {_joined(stated.values())}"))


def _to_settle(part: Marked, held: Cells) -> Cells:
    """Return the new cells, and those that an earlier round took and somebody has changed back.

    That table cannot be told from a new export in which the same cell is corrected once more.
    """
    return part.news() | {
        column: text
        for column, text in part.changes().items()
        if part.marks[column] == mark_of(held[column]) != part.expected(column)
    }


def _marks(cells: Cells) -> Cells:
    return {column: mark_of(text) for column, text in cells.items()}


def _unmarked(copy: Marked) -> Marked:
    """Return a new copy's cells, all as changed. It has not the status of the one it came from."""
    cells: Cells = {
        column: text
        for column, text in copy.cells.items()
        if column != "Status" or copy.is_changed(column)
    }
    return Marked(cells, dict.fromkeys(OF_A_COPY, ""))


def _is_same(record: Record, other: Record) -> bool:
    return record == other and record.holdings.records == other.holdings.records


def _joined(texts: Iterable[str]) -> str:
    return ", ".join(filter(None, texts))


def quoted(text: str) -> str:
    if not text:
        return "empty"
    return f'"{text[:_LONGEST_QUOTED]}{"..." * (len(text) > _LONGEST_QUOTED)}"'


def _difference(old: str, new: str) -> str:
    """Quote two texts. Of long ones, the words before the first change are left out."""
    if max(len(old), len(new)) > _LONGEST_QUOTED:
        same = len(list(takewhile(bool, map(eq, old, new))))
        if (start := old.rfind(" ", 0, max(same - 20, 0))) > 0:
            old, new = f"...{old[start:]}", f"...{new[start:]}"
    return f"{quoted(old)} -> {quoted(new)}"
