"""Showing a line as it is edited: the least output that turns what is shown into what is meant."""

import os
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, takewhile

from logs.characters import begins_cluster, character_width, has_uncertain_width, text_width

# A terminal that has filled a row leaves its cursor in the last column until more comes.
# One blank moves it to the next row for certain, and keeps the rows one line for copying.
_SETTLE = " \r"
_ERASE_BELOW = "\x1b[J"


class Echo:
    """Shows a line on a terminal that can move its cursor, which begins after the prompt."""

    def __init__(self, prompt: str, width: int, height: int | None = None) -> None:
        self._width, self._height = width, height
        self._prompt = prompt
        self._text = ""
        self._first_shown = 0
        self._line = prompt
        """The prompt, and as much of the text as is on the screen."""
        self._cursor = len(prompt)

    def show(self, text: str, cursor: int) -> str:
        start, end = self._part_that_fits(text, cursor)
        line, cursor = self._prompt + text[start:end], len(self._prompt) + cursor - start
        output = self._update(line, cursor)
        self._text, self._first_shown, self._line, self._cursor = text, start, line, cursor
        return output

    def _part_that_fits(self, text: str, cursor: int) -> tuple[int, int]:
        """Return which part of the text to show. The cursor cannot go above the window's top."""
        if self._height is None:
            return 0, len(text)
        # A wide character may leave the last column of any row empty.
        room = max(max(self._height, 1) * (self._width - 1) - len(self._prompt), 2)
        if 2 * len(text) <= room or text_width(text) <= room:
            return 0, len(text)
        start = self._first_shown
        if start >= cursor or text_width(text[start:cursor]) > room:
            start = cursor - _fitting(reversed(text[:cursor]), room // 2)
        while not begins_cluster(text, start) and start < cursor:
            start += 1
        return start, start + _fitting(text[start:], room)

    def refit(self, width: int, height: int) -> bool:
        """Follow a resize, if the line is on one row. Terminals differ over what else they do."""
        if width != self._width and text_width(self._line) >= min(width, self._width):
            return False
        self._width, self._height = width, None if self._height is None else height
        return True

    def leave(self) -> str:
        """Show the whole line, and move to the start of the row below it."""
        line = self._prompt + self._text
        output = self._update(line, len(line))
        self._line, self._cursor = line, len(line)
        return output if self._place(self._line)[1] == 0 else output + "\r\n"

    def erase(self, rows_above: int) -> str:
        """Rub out the prompt, the line and so many rows above them."""
        return _to_row(self._place(self._line[: self._cursor]), -rows_above) + _ERASE_BELOW

    def _only_adds(self, line: str, cursor: int) -> bool:
        is_at_end = self._cursor == len(self._line) and cursor == len(line)
        return is_at_end and line.startswith(self._line)

    def _redraw(self, line: str, cursor: int) -> str:
        """Draw the whole line again, and let the terminal itself find the cursor's column."""
        drawn, end = _draw(line, (0, 0), self._width)
        output = self.erase(0) + drawn
        if cursor < len(line):
            output += _to_row(end, 0) + _draw(line[:cursor], (0, 0), self._width)[0]
        return output

    def _update(self, line: str, cursor: int) -> str:
        here = self._place(self._line[: self._cursor])
        if has_uncertain_width(self._line + line):
            if self._only_adds(line, cursor):
                return _draw(line[self._cursor :], here, self._width)[0]
            return (
                "" if (line, cursor) == (self._line, self._cursor) else self._redraw(line, cursor)
            )
        if line == self._line:
            return _move(here, self._place(line[:cursor]))
        same = _shared_start(self._line, line)
        start = self._place(line[:same])
        erase = _ERASE_BELOW if same < len(self._line) else ""
        drawn, end = _draw(line[same:], start, self._width)
        return _move(here, start) + erase + drawn + _move(end, self._place(line[:cursor]))

    def _place(self, text: str) -> tuple[int, int]:
        """Return the row and column of the cursor after this text."""
        return _place(text, self._width)


class DumbEcho(Echo):
    """Shows a line on a terminal that can only print, backspace and begin a new line."""

    def leave(self) -> str:
        return "\r\n"

    def _update(self, line: str, cursor: int) -> str:
        if self._only_adds(line, cursor):
            return line[self._cursor :]
        start = min(_shared_start(self._line, line), self._cursor, cursor)
        rows = {self._place(text)[0] for text in (line[:start], self._line, line)}
        # No backspace crosses rows, or surely covers an uncertain width; so show the line again.
        if len(rows) > 1 or has_uncertain_width(self._line + line):
            unshown = line == self._line and self._cursor == cursor
            return "" if unshown else "\r\n" + line + self._back(line, cursor)
        blanks = " " * (text_width(self._line) - text_width(line))
        back = "\b" * text_width(self._line[start : self._cursor])
        return back + line[start:] + blanks + "\b" * len(blanks) + self._back(line, cursor)

    def _back(self, line: str, cursor: int) -> str:
        return "\b" * min(text_width(line[cursor:]), self._place(line)[1])


@lru_cache(maxsize=8)  # each key asks about the same few texts, which may be long
def _place(text: str, width: int) -> tuple[int, int]:
    return divmod(len(text), width) if text.isascii() else _draw(text, (0, 0), width)[1]


def _draw(text: str, start: tuple[int, int], width: int) -> tuple[str, tuple[int, int]]:
    """Return the output that shows the text from a row and column on, and where it leaves the
    cursor.
    """
    (row, column), drawn = start, []
    for character in text:
        columns = character_width(character)
        if column + columns > width:
            drawn.append(" " * (width - column))  # a wide character is never split
            row, column = row + 1, 0
        drawn.append(character)
        column += columns
    if column == width:
        return "".join(drawn) + _SETTLE, (row + 1, 0)
    return "".join(drawn), (row, column)


def _shared_start(old: str, new: str) -> int:
    """Return how much need not be drawn again. A mark is drawn with its letter."""
    same = len(old) if new.startswith(old) else len(os.path.commonprefix([old, new]))  # noqa: RUF071
    while any(not character_width(next_one) for next_one in old[same:][:1] + new[same:][:1]):
        same -= 1
    return same


def _fitting(characters: Iterable[str], columns: int) -> int:
    """Return how many of the characters fit in so many columns."""
    ends = accumulate(map(character_width, characters))
    return sum(1 for _ in takewhile(lambda end: end <= columns, ends))


def _to_row(start: tuple[int, int], row: int) -> str:
    return _move((start[0], 0), (row, 0)) + "\r"


def _move(start: tuple[int, int], end: tuple[int, int]) -> str:
    down, right = end[0] - start[0], end[1] - start[1]
    vertical = f"\x1b[{abs(down)}{'B' if down > 0 else 'A'}" if down else ""
    horizontal = f"\x1b[{abs(right)}{'C' if right > 0 else 'D'}" if right else ""
    return vertical + horizontal
