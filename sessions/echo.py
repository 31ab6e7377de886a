"""Showing a line as it is edited: the least output that turns what is shown into what is meant."""

import os
from functools import lru_cache

from logs.characters import character_width, text_width

# A terminal that has filled a row leaves its cursor in the last column until more comes.
# One blank moves it to the next row for certain, and keeps the rows one line for copying.
_SETTLE = " \r"
_ERASE_BELOW = "\x1b[J"


class Echo:
    """For terminals that can move their cursor. It begins with the cursor after the prompt."""

    def __init__(self, prompt: str, width: int) -> None:
        self.width = width
        self._prompt = prompt
        self._line = prompt
        self._cursor = len(prompt)

    def show(self, text: str, cursor: int) -> str:
        line, cursor = self._prompt + text, len(self._prompt) + cursor
        output = self._update(line, cursor)
        self._line, self._cursor = line, cursor
        return output

    def refit(self, width: int) -> bool:
        """Follow a resize, if the line is on one row. Terminals differ over what else they do."""
        fits = text_width(self._line) < min(width, self.width)
        if fits:
            self.width = width
        return fits

    def leave(self) -> str:
        """Move to the start of the row below the line."""
        output = self._update(self._line, len(self._line))
        self._cursor = len(self._line)
        return output if self._place(self._line)[1] == 0 else output + "\r\n"

    def erase(self, rows_above: int) -> str:
        """Rub out the prompt, the line and so many rows above them."""
        return _move(self._place(self._line[: self._cursor]), (-rows_above, 0)) + _ERASE_BELOW

    def _update(self, line: str, cursor: int) -> str:
        here = self._place(self._line[: self._cursor])
        if line == self._line:
            return _move(here, self._place(line[:cursor]))
        same = _shared_start(self._line, line)
        start = self._place(line[:same])
        erase = _ERASE_BELOW if same < len(self._line) else ""
        drawn, end = _draw(line[same:], start, self.width)
        return _move(here, start) + erase + drawn + _move(end, self._place(line[:cursor]))

    def _place(self, text: str) -> tuple[int, int]:
        """The row and column of the cursor after this text."""
        return _place(text, self.width)


class DumbEcho(Echo):
    """For terminals that can only print, backspace and begin a new line."""

    def leave(self) -> str:
        return "\r\n"

    def _update(self, line: str, cursor: int) -> str:
        if self._cursor == len(self._line) and cursor == len(line) and line.startswith(self._line):
            return line[self._cursor :]
        start = min(_shared_start(self._line, line), self._cursor, cursor)
        rows = {self._place(text)[0] for text in (line[:start], self._line, line)}
        if len(rows) > 1:  # no backspace crosses rows, so show the line again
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
    """The output that shows the text from a row and column on, and where it leaves the cursor."""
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
    """How much need not be drawn again. A mark is drawn with its letter."""
    same = len(old) if new.startswith(old) else len(os.path.commonprefix([old, new]))  # noqa: RUF071
    while any(not character_width(next_one) for next_one in old[same:][:1] + new[same:][:1]):
        same -= 1
    return same


def _move(start: tuple[int, int], end: tuple[int, int]) -> str:
    down, right = end[0] - start[0], end[1] - start[1]
    vertical = f"\x1b[{abs(down)}{'B' if down > 0 else 'A'}" if down else ""
    horizontal = f"\x1b[{abs(right)}{'C' if right > 0 else 'D'}" if right else ""
    return vertical + horizontal
