"""A terminal in memory, which turns recorded output back into rows of text.

It knows what TMS sends: text, styles, moving the cursor, erasing, scrolling a region, and the
alternate screen. Every other control sequence is dropped here, so a recording from anywhere is safe
to show.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter

from logs import markers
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
LEAVES_FULL_SCREEN = "\x1b[?1049l"
_INDEX, _REVERSE_INDEX = "\x1bD", "\x1bM"
_ALTERNATE_SCREEN, _WRAPPING, _CURSOR = 1049, 7, 25
# The SGR codes for a colour of the 256 or of millions, which go on with further numbers.
_LONG_CODES = {38, 48, 58}
_MOST_CODES = 6
_TAB_COLUMNS = 8
_MOST_MARKS_ON_A_LETTER = 30


@dataclass(slots=True)
class Row:
    cells: list[str] = field(default_factory=list)
    """The text in each column. The column after a wide character is empty."""
    looks: list[str] = field(default_factory=list)
    """The SGR codes of each column, such as `1;35`."""
    runs_on: bool = False
    """Whether its text went on in the next row for want of room."""
    is_of_full_screen: bool = False
    """Whether it is a row of a full screen that has been printed among the lines."""

    @property
    def text(self) -> str:
        return "".join(self.cells)

    def runs(self) -> Iterator[tuple[str, str]]:
        """Yield each piece of the text that has one look, and that look."""
        for look, cells in groupby(zip(self.cells, self.looks, strict=True), itemgetter(1)):
            yield "".join(cell for cell, _ in cells), look

    def cut(self, columns: int) -> None:
        self.part_at(columns)
        del self.cells[columns:], self.looks[columns:]

    def part_at(self, column: int) -> None:
        """Blank a wide character that lies on both sides of the edge before this column."""
        if 0 < column < len(self.cells) and not self.cells[column]:
            self.cells[column - 1 : column + 1] = "  "


def _row_of(text: str, *, is_of_full_screen: bool = False) -> Row:
    return Row(list(text), [""] * len(text), is_of_full_screen=is_of_full_screen)


class Emulator:
    def __init__(self, size: tuple[int, int], *, is_printing: bool = False) -> None:
        """One that `is_printing` puts each settled full screen among the rows that scroll off."""
        self.size, self._is_printing = size, is_printing
        self.rows = [Row()]
        """The screen from its top, as far down as anything has been."""
        self._scrolled: list[Row] = []
        self._row = self._column = 0
        self._look = ""
        self._modes = {_WRAPPING: True, _CURSOR: True}
        self._main: tuple[list[Row], int, int] | None = None
        """The main screen's rows and cursor, while the alternate screen is shown."""
        self._printed: list[str] = []
        self._region: tuple[int, int] | None = None
        """The first and the last of the rows that scroll, unless they all do."""

    @property
    def is_full_screen(self) -> bool:
        return self._main is not None

    @property
    def cursor(self) -> tuple[int, int] | None:
        """Its column and row, unless it is hidden."""
        return (self._column, self._row) if self._modes[_CURSOR] else None

    def apply(self, event: Event) -> None:
        match event.code:
            case "o":
                self._feed(event.text)
            case "i" if (
                self._row and not self._main
            ):  # a line that just fills its row has ended all the same
                self.rows[self._row - 1].runs_on = False
            case "r":
                self.size = parse_size(event.text) or self.size
                self._region = None
                self._column = min(self._column, self.size[0])
                if self._main:  # it will be painted anew
                    del self.rows[self.size[1] :]
                    self._row = min(self._row, len(self.rows) - 1)
                self._scroll()
            case "m" if event.text == markers.SETTLED:
                self._print_screen()

    def finish(self) -> None:
        """Go back to the main screen, if the recording ends on the other."""
        self._print_screen()
        self._switch_screen(is_alternate=False)

    def _print_screen(self) -> None:
        if not (self._is_printing and self._main):
            return
        lines = "\n".join(row.text.rstrip() for row in self.rows).rstrip().split("\n")
        if any(lines) and lines != self._printed:
            self._printed = lines
            rows = [_row_of(line, is_of_full_screen=True) for line in lines]
            self._scrolled += [_row_of("--- screen ---"), *rows, _row_of("--- end of screen ---")]

    def _switch_screen(self, *, is_alternate: bool) -> None:
        if is_alternate and not self._main:
            if self._is_printing:
                self._scrolled = self.take_finished()
            self._main, self._printed = (self.rows, self._row, self._column), []
            self.rows, self._row, self._column = [Row()], 0, 0
        elif self._main and not is_alternate:
            (self.rows, self._row, self._column), self._main = self._main, None
            self._region = None
            self._scroll()

    def take_scrolled(self) -> list[Row]:
        """Return the rows that have left the top of the screen since the last call."""
        scrolled, self._scrolled = self._scrolled, []
        return scrolled

    def take_finished(self) -> list[Row]:
        """Return the scrolled rows and those above the cursor's line, which output can no longer
        change.
        """
        above = 0 if self._main else self._row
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
            elif token[0] in ("\n", _INDEX):
                self._move_down()
            elif token[0] == _REVERSE_INDEX:
                self._move_up()
            elif token[0] == "\b":
                self._act("D", [1])
            elif token[0] == "\t":
                self._act("C", [_TAB_COLUMNS - self._column % _TAB_COLUMNS])

    def _print(self, text: str) -> None:
        width = self.size[0]
        if text.isascii() and self._column <= width - len(text):
            self._put(list(text))  # most output is this, and there can be megabytes of it
            return
        for character in text:
            columns = character_width(character)
            if not columns:
                self._combine(character)
                continue
            if self._column + columns > width and not self._modes[_WRAPPING]:
                self._column = width - columns
            elif self._column + columns > width:
                self.rows[self._row].runs_on = True
                self._move_down()
                self._column = 0
            self._put([character, ""][:columns])

    def _put(self, cells: list[str]) -> None:
        row, end = self.rows[self._row], self._column + len(cells)
        row.part_at(self._column)
        row.part_at(end)
        row.looks += [""] * (self._column - len(row.cells))
        row.cells += " " * (self._column - len(row.cells))
        row.cells[self._column : end] = cells
        row.looks[self._column : end] = [self._look] * len(cells)
        self._column = end

    def _combine(self, mark: str) -> None:
        cells = self.rows[self._row].cells
        at = min(self._column, len(cells)) - 1
        if at > 0 and not cells[at]:  # the second column of a wide character
            at -= 1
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
                row.cut(0 if first else self._column)
                row.runs_on = False
                if action == "J":
                    above = [Row() for _ in range(self._row)] if first else self.rows[: self._row]
                    self.rows = [*above, row]
            case "r" if self._main:
                top, bottom = count - 1, min(numbers[1] or self.size[1], self.size[1]) - 1
                self._region = (top, bottom) if top < bottom else None
                self._move_to(0, 0)
            case "m":
                self._set_look(numbers[:-2] or [0])
            case "h" | "l" if first == _ALTERNATE_SCREEN:
                self._switch_screen(is_alternate=action == "h")
            case "h" | "l" if first in self._modes:
                self._modes[first] = action == "h"

    def _set_look(self, numbers: list[int]) -> None:
        codes = self._look.split(";") if self._look else []
        for number in numbers:
            if number in _LONG_CODES:
                break
            codes = [*codes, str(number)] if number else []
        self._look = ";".join(codes[-_MOST_CODES:])

    def _move_to(self, row: int, column: int) -> None:
        self._row = max(0, min(row, self.size[1] - 1))
        self._column = max(0, min(column, self.size[0] - 1))
        self.rows += (Row() for _ in range(self._row + 1 - len(self.rows)))

    def _move_up(self) -> None:
        if self._region and self._row == self._region[0]:
            self._scroll_region(*self._region)
        else:
            self._move_to(self._row - 1, self._column)

    def _scroll_region(self, opened: int, closed: int) -> None:
        """Drop the row at one end of the region, and put an empty one at the other."""
        self.rows += (Row() for _ in range(max(opened, closed) + 1 - len(self.rows)))
        del self.rows[closed]
        self.rows.insert(opened, Row())

    def _move_down(self) -> None:
        if self._region and self._row == self._region[1]:
            self._scroll_region(*reversed(self._region))
            return
        self._row += 1
        if self._row == len(self.rows):
            self.rows.append(Row())
            self._scroll()

    def _scroll(self) -> None:
        if (excess := len(self.rows) - self.size[1]) > 0:
            self._scrolled += [] if self._main else self.rows[:excess]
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
        emulator = Emulator(size, is_printing=True)
        for event in events:
            emulator.apply(event)
            yield from emulator.take_scrolled()
        emulator.finish()
        yield from emulator.take_scrolled()
        yield from emulator.rows if emulator.rows[-1].cells else emulator.rows[:-1]

    return lines_of(rows())


def without_controls(output: str) -> str:
    """Return output as plain lines. It must not move the cursor back."""
    return _TOKEN.sub(
        lambda token: plain(token["text"] or "") + ("\n" if token[0] == "\n" else ""), output
    )
