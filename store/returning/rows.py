"""A row that the catalogue wrote, as it has come back."""

import re
from dataclasses import dataclass, field

from propcache import cached_property

from store.errors import Refusal
from store.formats.base import ListRow
from store.formats.table.checks import Check, mark_of
from store.formats.table.columns import CALL_NUMBER, CALL_NUMBERS, OF_A_COPY, Cells, spread

BARCODE = "Barcode"


@dataclass
class Marked:
    """Some cells, with the marks of what they said in the export."""

    cells: Cells
    marks: Cells
    said: Cells = field(default_factory=dict)
    """The marks of those that an earlier round took, as they were then."""
    left: Cells = field(default_factory=dict)
    """The marks of what the earlier rounds changed in the catalogue, as they left it."""

    def is_changed(self, column: str) -> bool:
        """A column that was taken out of the table changes nothing."""
        return column in self.cells and mark_of(self.cells[column]) != self.marks.get(column)

    def changes(self) -> Cells:
        return {column: self.cells[column] for column in self.marks if self.is_changed(column)}

    def news(self) -> Cells:
        """Return the cells that have changed since the last round, or else since the export."""
        return Marked(self.cells, self.marks | self.said).changes()

    def expected(self, column: str) -> str:
        """Return the mark of what the catalogue has, unless somebody else has changed that."""
        return self.left.get(column, self.marks[column])

    def fits(self, column: str, text: str) -> bool:
        """Return whether a text is what a cell said, what it was made, or what it says now."""
        marks = self.marks.get(column), self.left.get(column)
        return mark_of(text) in marks or text == self.cells.get(column)


@dataclass(eq=False)
class AddedCopy:
    """A copy that a row has added. The texts are marks."""

    said: Cells
    """The row's cells, with those of the work."""
    left: Cells
    """The copy's cells in the catalogue."""
    place: int
    total: int


@dataclass(eq=False)
class OwnRow:
    source: ListRow
    check: Check
    work: Marked
    copies: list[Marked]
    """One, unless the row lists copies. Those beyond the check's are new."""
    is_repeated: bool = False
    """Whether it was copied from another row, and so stands for something new."""
    faults: list[str] = field(default_factory=list)
    """Why some or all of it is not taken."""
    added: list[AddedCopy] = field(default_factory=list)
    """The copies that rows with its check added in earlier rounds."""

    @cached_property
    def key(self) -> str:
        """What it shares with the rows that were copied from it, and with its other versions."""
        return f"{self.check.number}:{self.check.place}:{mark_of(str(self.check))}"

    @property
    def parts(self) -> list[Marked]:
        """The work, and then the copies that were exported."""
        return [self.work, *self.copies[: len(self.check.copies)]]

    @property
    def is_changed(self) -> bool:
        is_longer = len(self.copies) > len(self.check.copies)
        return is_longer or any(part.changes() for part in (self.work, *self.copies))

    def refuse(self, column: str, reason: object) -> None:
        self.faults.append(f"its {column} is not taken: {reason}")


def own_row(source: ListRow, cells: Cells, check: Check) -> OwnRow:
    """Raises `Refusal` if it cannot be told which copy each text of a listing is for."""
    work = Marked(dict(cells), check.marks())
    lists_copies = CALL_NUMBERS in cells or len(check.copies) > 1
    copies = []
    for at, row in enumerate(spread(cells, len(check.copies)) if lists_copies else [cells]):
        own = {column: row[column] for column in OF_A_COPY if column in row}
        copies.append(Marked(own, check.copy_marks(min(at, len(check.copies) - 1))))
    if lists_copies:
        _require_every_copy(cells, copies, len(check.copies))
        for copy in copies:
            _pass_on_call_number(work, copy)
    del work.marks[CALL_NUMBER]  # it is the copies' now
    return OwnRow(source, check, work, copies)


def _require_every_copy(cells: Cells, copies: list[Marked], count: int) -> None:
    barcodes = {copy.marks[BARCODE] for copy in copies[:count]} - {mark_of("")}
    has_moved = any(
        copy.is_changed(BARCODE) and mark_of(copy.cells[BARCODE]) in barcodes for copy in copies
    )
    for column in {*OF_A_COPY, CALL_NUMBERS} - {CALL_NUMBER}:
        bars = len(re.findall(r"(?<!\\)\|", cells.get(column, "")))
        is_for_all = not bars and not (column == BARCODE and cells.get(column))
        if has_moved or (bars + 1 < count and not is_for_all):
            raise Refusal("its copies must all stay in their order, with a bar between each two")


def _pass_on_call_number(work: Marked, copy: Marked) -> None:
    """A changed call number of the work is for each copy that had it."""
    if CALL_NUMBERS not in work.cells:
        copy.cells.pop(CALL_NUMBER, None)
    had_it = copy.marks[CALL_NUMBER] == work.marks[CALL_NUMBER]
    if had_it and work.is_changed(CALL_NUMBER) and not copy.is_changed(CALL_NUMBER):
        copy.cells[CALL_NUMBER] = work.cells[CALL_NUMBER]
