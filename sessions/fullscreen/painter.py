"""The least output that turns the frame in a window into the next.

To paint, it uses only what a VT100 understands.
"""

import base64
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from logs.characters import plain
from sessions.fullscreen.cells import CellMaker, Cells, changes, move_to
from sessions.fullscreen.frames import Frame
from sessions.layout import parts_of
from sessions.styles import Palette

# The alternate screen, no wrapping at the edge, clicks in SGR's form, and brackets round a paste.
ENTER = "\x1b[?1049h\x1b[?7l\x1b[?1000h\x1b[?1006h\x1b[?2004h"
_CLEAR = "\x1b[0m\x1b[H\x1b[J"
_SHOW_CURSOR, _HIDE_CURSOR = "\x1b[?25h", "\x1b[?25l"
# The clearing is for terminals that have only one screen.
LEAVE = f"{_CLEAR}\x1b[?2004l\x1b[?1006l\x1b[?1000l\x1b[?7h\x1b[?1049l{_SHOW_CURSOR}"
# On the last row of a scrolling region, and on the first, these move what is in it by a row.
_INDEX, _REVERSE_INDEX = "\x1bD", "\x1bM"
# A shorter piece of text may stand in another row by chance.
_SHORTEST_LANDMARK = 6
# Scrolling is not worth weighing for fewer characters than this.
_FEWEST_MOVED = 100


def to_clipboard(text: str) -> str:
    """Return the output that asks a terminal to copy some lines (OSC 52)."""
    lines = "\n".join(map(plain, text.splitlines()))
    return f"\x1b]52;c;{base64.b64encode(lines.encode()).decode()}\x07"


class _Band(NamedTuple):
    """Rows to scroll, as places in a list of them. What they show moves towards its start."""

    bytes_saved: int
    start: int
    stop: int


class Painter:
    """Paints one window of one size, which it clears first."""

    def __init__(self, size: tuple[int, int], charset: str, palette: Palette) -> None:
        self.size = size
        self._maker = CellMaker(size[0], charset, palette)
        self._blank = self._maker.cells_of("")
        self._rows = [""] * size[1]
        self._cells = [self._blank] * size[1]
        self._cursor: tuple[int, int] | None = None
        self._opening = _HIDE_CURSOR + _CLEAR

    def paint(self, frame: Frame) -> str:
        height = self.size[1]
        rows = [*frame.rows[:height], *[""] * (height - len(frame.rows))]
        cells = [
            old if row is old_row else self._maker.cells_of(row)  # equal text may differ in style
            for row, old_row, old in zip(rows, self._rows, self._cells, strict=True)
        ]
        in_place = list(map(changes, range(height), self._cells, cells))
        output = "".join(in_place)
        if distance := _distance_moved(self._rows, rows, in_place):
            scrolled = self._by_scrolling(cells, distance, in_place)
            output = min(output, scrolled, key=_bytes_in)
        output, self._opening = self._opening + output, ""
        self._rows, self._cells = rows, cells
        return self._with_cursor(output, frame.cursor)

    def _by_scrolling(self, cells: list[Cells], distance: int, in_place: list[str]) -> str:
        """Return output that first scrolls some rows up by a distance, or down if it is negative.

        A terminal scrolls only whole rows, so whatever stands beside a list has to be put back.
        """
        steps, old = abs(distance), self._cells
        numbers = range(len(cells))[:: 1 if distance > 0 else -1]
        staying = [in_place[number] for number in numbers]
        moved = [changes(at, old[at + distance], cells[at]) for at in numbers[:-steps]]
        cleared = [changes(at, self._blank, cells[at]) for at in numbers]
        _, start, stop = _best_band(staying, moved, cleared, steps)
        top, bottom = sorted((numbers[start], numbers[stop - 1]))
        outputs = [
            f"\x1b[{top + 1};{bottom + 1}r",
            move_to(0, numbers[stop - 1]),
            (_INDEX if distance > 0 else _REVERSE_INDEX) * steps,
            "\x1b[r",
            *staying[:start],
            *moved[start : stop - steps],
            *cleared[stop - steps : stop],
            *staying[stop:],
        ]
        return "".join(outputs)

    def _with_cursor(self, output: str, cursor: tuple[int, int] | None) -> str:
        """Hide the cursor during the output, or it would be seen to fly about."""
        if cursor and not (0 <= cursor[0] < self.size[0] and 0 <= cursor[1] < self.size[1]):
            cursor = None
        before, self._cursor = self._cursor, cursor
        if not output and cursor == before:
            return ""
        ending = move_to(*cursor) + _SHOW_CURSOR if cursor else ""
        return (_HIDE_CURSOR if before else "") + output + ending


def _distance_moved(old: Sequence[str], new: Sequence[str], in_place: Sequence[str]) -> int:
    """Return by how many rows most of the text that has moved has gone up."""
    changed = [number for number, output in enumerate(in_place) if output]
    places = {
        part: number
        for number in changed
        for part in parts_of(old[number])
        if len(part) >= _SHORTEST_LANDMARK and part.strip(" ─")
    }
    characters = Counter[int]()
    for number in changed:
        for part in parts_of(new[number]):
            if places.get(part, number) != number:
                characters[places[part] - number] += len(part)
    distance, count = next(iter(characters.most_common(1)), (0, 0))
    return distance if count >= _FEWEST_MOVED else 0


def _best_band(staying: list[str], moved: list[str], cleared: list[str], steps: int) -> _Band:
    """Return the rows to scroll, given each one's output if it stays, moves or is left clear."""
    if_staying, if_moved, if_cleared = (
        [0, *accumulate(map(_bytes_in, outputs))] for outputs in (staying, moved, cleared)
    )
    bands, start = [], 0
    for stop in range(steps + 1, len(staying) + 1):
        edge = stop - steps  # from here on, the band is left clear
        start = min(start, edge - 1, key=lambda at: if_staying[at] - if_moved[at])
        cost = if_moved[edge] - if_moved[start] + if_cleared[stop] - if_cleared[edge]
        bands.append(_Band(if_staying[stop] - if_staying[start] - cost, start, stop))
    return max(bands)


def _bytes_in(output: str) -> int:
    return len(output.encode())
