"""Making a real screen show what an emulated one does, whatever the two sizes."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from logs.emulator import Emulator, Row
from sessions.fullscreen.frames import Frame, fit
from sessions.fullscreen.viewport import Viewport
from sessions.layout import (
    Paragraph,
    ScreenRow,
    cut_into_rows,
    joined,
    parts_of,
    sliced,
    styled_like,
)
from sessions.styles import Style, Styled, style_shown_by
from sessions.terminal import Terminal


def _styled(row: Row) -> Paragraph:
    return Paragraph(*(Styled(text, style_shown_by(look)) for text, look in row.runs()))


def _styled_lines(rows: Sequence[Row]) -> Iterator[str]:
    """Yield the rows as lines in their styles, joining those that the window's edge had cut."""
    pieces: list[str] = []
    for count, row in enumerate(rows, 1):
        if row.is_of_full_screen:
            yield ScreenRow(row.text)
            continue
        pieces.append(_styled(row))
        if not row.runs_on or count == len(rows):
            line = Paragraph(*pieces)
            yield sliced(line, 0, len(line.rstrip()))
            pieces = []


class _Redrawing:
    """Renders on a terminal that can erase. Rows scroll off the top as they did for the user."""

    def __init__(self, terminal: Terminal) -> None:
        self.viewport = Viewport()
        self._screen, self._display = terminal.screen, terminal.display
        self._size = self._screen.size
        self._shown = [""]
        """The output for each row that may yet change. The cursor is at the end of the last."""

    def paint(self, emulator: Emulator, notices: Sequence[str], footer: str = "") -> None:
        if emulator.is_full_screen:
            self._show_frame(emulator, notices, footer)
            return
        self._display.close()
        if self._size != self._screen.size:  # terminals differ over what a resize does to rows
            self.begin_afresh()
        settled = self._fitted(emulator.take_scrolled())
        rows = self._fitted(emulator.rows)
        if under := [self._screen.styled(line) for line in (*notices, footer) if line]:
            rows = [*rows[: -1 if rows[-1] == "" else None], *under]
        self._change_to([*settled, *rows])
        self._shown = rows

    def _show_frame(self, emulator: Emulator, notices: Sequence[str], footer: str) -> None:
        if not self._display.is_open:
            self.begin_afresh()  # for when the main screen is back
        width, height = self._display.size
        frame = Frame([_styled(row) for row in emulator.rows], emulator.cursor)
        view = self.viewport.view(frame, emulator.size, (width, height - bool(footer)))
        rows = [*view.rows[: max(len(view.rows) - len(notices), 0)]]
        rows += (fit(notice, width, Style.SELECTED) for notice in notices)
        # It is called busy, so that the viewer's own transcript is not filled with it.
        self._display.show(Frame([*rows, footer], view.cursor, is_busy=True))

    def begin_afresh(self) -> None:
        if not self._display.is_open:
            self._screen.write("\x1b[H\x1b[J")
            self._screen.at_line_start = True
            self._size, self._shown = self._screen.size, [""]

    def finish(self, emulator: Emulator, notices: Sequence[str]) -> None:
        emulator.finish()
        self.paint(emulator, notices)
        self._screen.write("\r\n" if self._shown[-1] else "")
        self._screen.at_line_start = True

    def _fitted(self, rows: Sequence[Row]) -> list[str]:
        screen, fitted = self._screen, []
        for row in rows:
            parts = parts_of(_styled(row))
            line = Paragraph(*(styled_like(part, screen.showable(part)) for part in parts))
            start = 0
            for piece in cut_into_rows(line, screen.width):
                fitted.append(screen.styled(sliced(line, start, start + len(piece))))
                start += len(piece)
        return fitted

    def _change_to(self, wanted: list[str]) -> None:
        screen, shown, last = self._screen, self._shown, min(len(self._shown), len(wanted)) - 1
        same = next((at for at in range(last) if shown[at] != wanted[at]), last)
        up = len(shown) - 1 - same
        if up >= screen.size[1]:  # that row has left the window
            self.begin_afresh()
            wanted = wanted[-screen.size[1] :]
        elif not up and wanted[same].startswith(shown[same]):
            wanted = [wanted[same][len(shown[same]) :], *wanted[same + 1 :]]
        else:
            screen.write(f"\x1b[{up}A\r\x1b[J" if up else "\r\x1b[J")
            wanted = wanted[same:]
        screen.write("\r\n".join(wanted))


class _Printing:
    """Renders on a pipe or a terminal that cannot erase, printing each line when finished."""

    def __init__(self, terminal: Terminal) -> None:
        self.viewport = Viewport()
        self._screen = terminal.screen
        self._under: Sequence[str] = ()

    def paint(self, emulator: Emulator, notices: Sequence[str], footer: str = "") -> None:
        under = [line for line in (*notices, footer) if line]
        news = [line for line in under if line not in self._under]
        self._print([*_styled_lines(emulator.take_finished()), *news])
        self._under = under

    def begin_afresh(self) -> None:
        self._print([""])

    def finish(self, emulator: Emulator, notices: Sequence[str]) -> None:
        emulator.finish()
        self.paint(emulator, notices)
        self._print([line for line in _styled_lines(emulator.rows) if line])

    def _print(self, lines: Sequence[str]) -> None:
        screen = self._screen
        for line in lines:
            if isinstance(line, ScreenRow):
                screen.write_line(ScreenRow(screen.showable(line)))
            else:
                parts = (styled_like(part, screen.showable(part)) for part in parts_of(line))
                screen.write_line(joined(*parts))


Painter: TypeAlias = _Redrawing | _Printing


def painter_for(terminal: Terminal) -> Painter:
    terminal.screen.start_line()
    return _Printing(terminal) if terminal.screen.why_no_frames else _Redrawing(terminal)
