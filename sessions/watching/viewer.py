"""Showing a user's frames to a watcher: in a window of any size, or as lines."""

import re

from logs.characters import text_width
from sessions.fullscreen.frames import Frame, crop, fit
from sessions.fullscreen.lines import Line
from sessions.fullscreen.viewport import Viewport
from sessions.input.keys import Keystroke, Wheel
from sessions.input.reader import PROMPT, Leave
from sessions.layout import ScreenRow, Strong
from sessions.screen import Screen
from sessions.styles import Style
from sessions.terminal import Terminal

_HEADING = "TMS221I - THEIR SCREEN NOW SHOWS"
_PARTIAL = "Arrows show more."
_HORIZONTAL_BORDERS = re.compile("[─━╭╮╰╯]+")
STEPS = {
    Keystroke.LEFT: (-1, 0),
    Keystroke.RIGHT: (1, 0),
    Keystroke.UP: (0, -1),
    Keystroke.DOWN: (0, 1),
}


def as_lines(frame: Frame, size: tuple[int, int], screen: Screen, margin: int = 0) -> list[str]:
    """Return a frame as text. Where that would be wrapped, it loses its padding and borders."""
    rows = [str(crop(row, 0, size[0])).rstrip() for row in frame.rows[: size[1]]]
    if screen.is_browser:
        return [Strong(_HEADING), *map(ScreenRow, filter(None, rows))]
    if any(text_width(row) > screen.line_width - margin for row in rows):
        rows = [re.sub(" {3,}", "  ", _HORIZONTAL_BORDERS.sub("", row)).strip(" │") for row in rows]
    return [Strong(_HEADING), *filter(None, rows)]


class Viewer:
    """Shows as much of a frame as the watcher's window holds, above a row of the watcher's own."""

    def __init__(self, watcher: Terminal) -> None:
        self.passes_keys = False
        """Whether a key such as an arrow is meant for the user's program."""
        self.escape_leaves = False
        self._watcher = watcher
        self._line = Line("", watcher.limits.line_characters, watcher.screen.conceal)
        self._frame, self._size, self._caption = Frame(()), (0, 0), ""
        self._viewport = Viewport()

    def take_begun(self) -> str:
        """Take away what the watcher has begun to type, and return it."""
        text = self._line.text
        self._line.replace("")
        return text

    def go_on_with(self, begun: str) -> None:
        self._line.replace(begun)

    def show(self, frame: Frame, size: tuple[int, int], caption: str) -> None:
        self._frame, self._size, self._caption = frame, size, caption
        self._paint()

    async def ask(self) -> str | Keystroke:
        """Return the watcher's next line, or a key that is to be passed on."""
        while True:
            key = await self._watcher.read_key()
            is_leaving = key is Keystroke.ESCAPE and self.escape_leaves and not self.passes_keys
            if is_leaving or key is Keystroke.END_OF_FILE:
                raise Leave
            if isinstance(key, Wheel):
                key = Keystroke.UP if key.step < 0 else Keystroke.DOWN
            if key is Keystroke.ENTER:
                return self.take_begun()
            if not isinstance(key, Keystroke):
                self._line.press(key)
            elif self._line.text:
                self._line.press(key.value)
            elif self.passes_keys:
                return key
            elif key in STEPS:
                self._viewport.move(*STEPS[key])
            self._paint()

    @property
    def _room(self) -> tuple[int, int]:
        width, height = self._watcher.display.size
        return width, height - 1

    def _paint(self) -> None:
        (width, height), (their_width, their_height) = self._room, self._size
        view = self._viewport.view(self._frame, self._size, self._room)
        if self._line.text:
            text, column = self._line.view(width - len(PROMPT))
            frame = Frame([*view.rows, PROMPT + text], (len(PROMPT) + column, height))
        else:
            is_partial = (their_width > width or their_height > height) and not self.passes_keys
            caption = f"{self._caption} {_PARTIAL if is_partial else ''}"
            rows = [*view.rows, fit(caption, width, Style.SELECTED)]
            frame = Frame(rows, view.cursor, view.is_busy)
        self._watcher.display.show(frame)
