"""Making a real screen show what an emulated one does, whatever the two sizes."""

from collections.abc import Sequence
from typing import TypeAlias

from logs.emulator import Emulator, Row, lines_of
from sessions.layout import Strong, cut_into_rows
from sessions.screen import Screen


class _Redrawing:
    """Renders on a terminal that can erase. Rows scroll off the top as they did for the user."""

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._size = screen.size
        self._shown = [""]
        """The rows that may yet change. The cursor is at the end of the last."""

    def paint(self, emulator: Emulator, footer: Sequence[str]) -> None:
        if self._size != self._screen.size:  # terminals differ over what a resize does to rows
            self.begin_afresh()
        settled = self._fitted(emulator.take_scrolled())
        rows = self._fitted(emulator.rows)
        rows = [*rows[: -1 if rows[-1] == "" else None], *footer] if footer else rows
        self._change_to([*settled, *rows])
        self._shown = rows

    def begin_afresh(self) -> None:
        self._screen.write("\x1b[H\x1b[J")
        self._size, self._shown = self._screen.size, [""]

    def finish(self, emulator: Emulator, footer: Sequence[str]) -> None:
        self.paint(emulator, footer)
        self._screen.write("\r\n" if self._shown[-1] else "")
        self._screen.at_line_start = True

    def _fitted(self, rows: Sequence[Row]) -> list[str]:
        screen = self._screen
        return [
            Strong(piece) if row.is_bold else piece
            for row in rows
            for piece in cut_into_rows(screen.showable(row.text), screen.width)
        ]

    def _change_to(self, wanted: list[str]) -> None:
        screen, shown, last = self._screen, self._shown, min(len(self._shown), len(wanted)) - 1
        same = next((at for at in range(last) if shown[at] != wanted[at]), last)
        up = len(shown) - 1 - same
        if up >= screen.size[1]:  # that row has left the window
            self.begin_afresh()
            wanted = wanted[-screen.size[1] :]
        elif not up and wanted[same].startswith(shown[same]):
            wanted = [type(wanted[same])(wanted[same][len(shown[same]) :]), *wanted[same + 1 :]]
        else:
            screen.write(f"\x1b[{up}A\r\x1b[J" if up else "\r\x1b[J")
            wanted = wanted[same:]
        screen.write("\r\n".join(map(screen.styled, wanted)))


class _Printing:
    """Renders on a pipe or a terminal that cannot erase, printing each line when finished."""

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._footer: Sequence[str] = ()

    def paint(self, emulator: Emulator, footer: Sequence[str]) -> None:
        news = [line for line in footer if line not in self._footer]
        self._print([*lines_of(emulator.take_finished()), *news])
        self._footer = list(footer)

    def begin_afresh(self) -> None:
        self._print([""])

    def finish(self, emulator: Emulator, footer: Sequence[str]) -> None:
        self.paint(emulator, footer)
        self._print([line for line in lines_of(emulator.rows) if line])

    def _print(self, lines: Sequence[str]) -> None:
        for line in lines:
            self._screen.write_line(self._screen.showable(line))


Painter: TypeAlias = _Redrawing | _Printing


def painter_for(screen: Screen) -> Painter:
    screen.start_line()
    return _Printing(screen) if screen.is_dumb or screen.is_browser else _Redrawing(screen)
