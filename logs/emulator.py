"""A terminal in memory, which turns recorded output back into rows of text.

It knows what TMS sends: text, bold, moving the cursor, and erasing. Every other control sequence
is dropped here, so a recording from anywhere is safe to show.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from logs.characters import character_width, plain
from logs.monitor import Event
from logs.recording import parse_size

_TOKEN = re.compile(
    r"""(?P<text> [^\x00-\x1f\x7f-\x9f]+ )
      | \x1b\[ (?P<numbers> [0-?]* ) [ -/]* (?P<action> [@-~] )
      | \x1b[]PX^_] [^\x07\x1b]* \x07?
      | \x1b [ -/]* [0-~]
      | .""",
    re.VERBOSE | re.DOTALL,
)
_TAB_COLUMNS = 8
_MOST_MARKS_ON_A_LETTER = 30


@dataclass(slots=True)
class Row:
    cells: list[str] = field(default_factory=list)
    """The text in each column. The column after a wide character is empty."""
    is_bold: bool = False
    runs_on: bool = False
    """Whether its text went on in the next row for want of room."""

    @property
    def text(self) -> str:
        return "".join(self.cells)


class Emulator:
    def __init__(self, size: tuple[int, int]) -> None:
        self.size = size
        self.rows = [Row()]
        """The screen from its top, as far down as anything has been."""
        self._scrolled: list[Row] = []
        self._row = self._column = 0
        self._is_bold = False

    def apply(self, event: Event) -> None:
        match event.code:
            case "o":
                self._feed(event.text)
            case "i" if self._row:  # a line that just fills its row has ended all the same
                self.rows[self._row - 1].runs_on = False
            case "r":
                self.size = parse_size(event.text) or self.size
                self._column = min(self._column, self.size[0])
                self._scroll()

    def take_scrolled(self) -> list[Row]:
        """Return the rows that have left the top of the screen since the last call."""
        scrolled, self._scrolled = self._scrolled, []
        return scrolled

    def take_finished(self) -> list[Row]:
        """Return the scrolled rows and those above the cursor's line, which output can no longer
        change.
        """
        above = self._row
        while above and self.rows[above - 1].runs_on:
            above -= 1
        finished, self.rows = self.rows[:above], self.rows[above:]
        self._row -= above
        return self.take_scrolled() + finished

    def _feed(self, output: str) -> None:
        for token in _TOKEN.finditer(output):
            if token["text"]:
                self._print(plain(token["text"]))
            elif token["action"]:
                numbers = re.findall("[0-9]{1,4}", token["numbers"])
                self._act(token["action"], [*map(int, numbers), 0, 0])
            elif token[0] == "\r":
                self._column = 0
            elif token[0] == "\n":
                self._move_down()
            elif token[0] == "\b":
                self._act("D", [1])
            elif token[0] == "\t":
                self._act("C", [_TAB_COLUMNS - self._column % _TAB_COLUMNS])

    def _print(self, text: str) -> None:
        width, cells = self.size[0], self.rows[self._row].cells
        if text.isascii() and self._column == len(cells) <= width - len(text):
            self._put(list(text))  # most output is this, and there can be megabytes of it
            return
        for character in text:
            columns = character_width(character)
            if not columns:
                self._combine(character)
                continue
            if self._column + columns > width:
                self.rows[self._row].runs_on = True
                self._move_down()
                self._column = 0
            self._put([character, ""][:columns])

    def _put(self, cells: list[str]) -> None:
        row, end = self.rows[self._row], self._column + len(cells)
        row.is_bold = self._is_bold and (row.is_bold or not self._column)
        row.cells += " " * (self._column - len(row.cells))
        row.cells[self._column : end] = cells
        self._column = end

    def _combine(self, mark: str) -> None:
        cells = self.rows[self._row].cells
        at = min(self._column, len(cells)) - 1
        if at >= 0 and len(cells[at]) <= _MOST_MARKS_ON_A_LETTER:
            cells[at] += mark

    def _act(self, action: str, numbers: list[int]) -> None:
        first, row = numbers[0], self.rows[self._row]
        count, column = first or 1, min(self._column, self.size[0] - 1)
        match action:
            case "A" | "B":
                self._move_to(self._row + (count if action == "B" else -count), column)
            case "C" | "D":
                self._move_to(self._row, column + (count if action == "C" else -count))
            case "H":
                self._move_to(count - 1, numbers[1] - 1)
            case "J" | "K":
                row.cells, row.runs_on = [] if first else row.cells[: self._column], False
                if action == "J":
                    above = [Row() for _ in range(self._row)] if first else self.rows[: self._row]
                    self.rows = [*above, row]
            case "m":
                self._is_bold = first == 1

    def _move_to(self, row: int, column: int) -> None:
        self._row = max(0, min(row, self.size[1] - 1))
        self._column = max(0, min(column, self.size[0] - 1))
        self.rows += (Row() for _ in range(self._row + 1 - len(self.rows)))

    def _move_down(self) -> None:
        self._row += 1
        if self._row == len(self.rows):
            self.rows.append(Row())
            self._scroll()

    def _scroll(self) -> None:
        if (excess := len(self.rows) - self.size[1]) > 0:
            self._scrolled += self.rows[:excess]
            del self.rows[:excess]
            self._row = max(self._row - excess, 0)


def lines_of(rows: Iterable[Row]) -> Iterator[str]:
    """Yield the rows as lines of text, joining those that the window's edge had cut."""
    pieces: list[str] = []
    for row in rows:
        pieces.append(row.text)
        if not row.runs_on:
            yield "".join(pieces).rstrip()
            pieces = []
    if pieces:
        yield "".join(pieces).rstrip()


def transcript(size: tuple[int, int], events: Iterable[Event]) -> Iterator[str]:
    """Yield what a printing terminal would have kept of a session, with typing errors mended."""

    def rows() -> Iterator[Row]:
        emulator = Emulator(size)
        for event in events:
            emulator.apply(event)
            yield from emulator.take_scrolled()
        yield from emulator.rows if emulator.rows[-1].cells else emulator.rows[:-1]

    return lines_of(rows())


def without_controls(output: str) -> str:
    """Return output as plain lines. It must not move the cursor back."""
    return _TOKEN.sub(
        lambda token: plain(token["text"] or "") + ("\n" if token[0] == "\n" else ""), output
    )
