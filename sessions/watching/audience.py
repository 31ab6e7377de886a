"""Showing a feed on a terminal whose user has not asked for it, and is in the midst of something.

Their dialogue knows nothing of it, and goes on underneath. What is shown here is neither recorded
nor passed to their own watchers.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence

from sessions.fullscreen import painter
from sessions.fullscreen.frames import Frame, fit
from sessions.fullscreen.viewport import Viewport
from sessions.input.keys import Keystroke, Mouse, Wheel
from sessions.layout import Paragraph, ScreenRow, Strong, parts_of, style_of, wrap
from sessions.styles import Style, Styled
from sessions.terminal import Terminal
from sessions.watching.feed import Feed
from sessions.watching.pictures import picture
from sessions.watching.viewer import STEPS, as_lines

# While more than this waits for a client, it is sent nothing further.
_MOST_BACKLOG = 1024
_LINES_PER_TURN = 100
_NOTICE_SECONDS = 10
_MOST_NOTICE_ROWS = 4
_LEAVING_KEYS = (Keystroke.ESCAPE, Keystroke.END_OF_FILE)
_LEAVING_LINES = ("", "//END")
_MARGIN = Styled("| ", Style.BORDER)
_HOW_TO_LEAVE = "Enter or Ctrl-C goes back to your own work."


class Seat(ABC):
    """One terminal of an audience. Its owner calls `refresh` a few times a second."""

    def __init__(self, terminal: Terminal, feed: Feed, heading: str, parting: str) -> None:
        """`parting` is said to a user who leaves."""
        self._terminal, self._screen, self._feed = terminal, terminal.screen, feed
        self._heading, self._parting = heading, parting
        self._screen.flush()
        terminal.keyboard.cover = self

    @property
    def is_taken(self) -> bool:
        return self._terminal.keyboard.cover is self

    def refresh(self) -> None:
        if self.is_taken and self._terminal.link.backlog() <= _MOST_BACKLOG:
            self._show()

    def leave(self, message: str = "") -> None:
        """Put the user back where they were."""
        if self.is_taken:
            keyboard = self._terminal.keyboard
            keyboard.cover, keyboard.last_used = None, time.monotonic()
            self._restore(message or self._parting)

    @abstractmethod
    def _show(self) -> None: ...

    @abstractmethod
    def _restore(self, message: str) -> None: ...

    @abstractmethod
    def take_keys(self, keys: list[str | Keystroke | Mouse]) -> list[str | Keystroke | Mouse]: ...

    @abstractmethod
    def note_notice(self, lines: Sequence[str]) -> None: ...


def seat_at(terminal: Terminal, feed: Feed, heading: str, parting: str) -> Seat:
    kind = _SeatWithLines if terminal.screen.why_no_frames else _SeatWithFrames
    return kind(terminal, feed, heading, parting)


class _SeatWithFrames(Seat):
    """Takes the whole window and every key, and holds back the dialogue's output."""

    def __init__(self, terminal: Terminal, feed: Feed, heading: str, parting: str) -> None:
        super().__init__(terminal, feed, heading, parting)
        self._was_full_screen = terminal.display.is_open
        self._viewport = Viewport()
        self._painter: painter.Painter | None = None
        self._shown: object = None
        self._notices: list[str] = []
        self._noticed = 0.0
        self._screen.hold()
        if not self._was_full_screen:
            self._screen.send_past(painter.ENTER)

    def take_keys(self, keys: list[str | Keystroke | Mouse]) -> list[str | Keystroke | Mouse]:
        """No letter leaves, since a user who was typing may not have looked up yet."""
        for place, key in enumerate(keys):
            if key is Keystroke.ATTENTION or key in _LEAVING_KEYS:
                self.leave()
                return keys[place + 1 :]
            if isinstance(key, Wheel):
                key = Keystroke.UP if key.step < 0 else Keystroke.DOWN
            if key is Keystroke.CTRL_L:
                self._painter = self._shown = None
            if isinstance(key, Keystroke) and key in STEPS:
                self._viewport.move(*STEPS[key])
                self._shown = None
        return []

    def note_notice(self, lines: Sequence[str]) -> None:
        self._notices = [*self._notices, *lines][-_MOST_NOTICE_ROWS:]
        self._noticed = time.monotonic()

    def _show(self) -> None:
        screen, size = self._screen, self._terminal.display.size
        if time.monotonic() - self._noticed > _NOTICE_SECONDS:
            self._notices = []
        if self._shown == (state := (self._feed.changes, size, self._notices)):
            return
        self._shown = state
        if not self._painter or self._painter.size != size:
            self._painter = painter.Painter(size, screen.charset, screen.palette)
        screen.send_past(self._painter.paint(self._frame(*size)))

    def _frame(self, width: int, height: int) -> Frame:
        foot = [row for line in self._notices for row in wrap(line, width)][-_MOST_NOTICE_ROWS:]
        foot.append(f" Esc leaves · {self._heading}")
        room = width, max(height - len(foot), 0)
        part = self._viewport.view(*picture(self._feed, width), room)
        return Frame([*part.rows, *(fit(row, width, Style.SELECTED) for row in foot)], part.cursor)

    def _restore(self, message: str) -> None:
        if not self._was_full_screen:
            self._screen.send_past(painter.LEAVE)
        self._screen.release()
        if self._terminal.display.is_open:
            self._terminal.display.repaint()
        # At a prompt this draws the half-typed line again, for a terminal with only one screen.
        self._terminal.interject(message)


class _SeatWithLines(Seat):
    """Prints the lines in a margin. Any other line than an empty one leaves, and is obeyed."""

    def __init__(self, terminal: Terminal, feed: Feed, heading: str, parting: str) -> None:
        super().__init__(terminal, feed, heading, parting)
        self._next = feed.top_of_screen()
        self._settled = feed.settled
        self._unshown = feed.frame
        self._screen.send_past("\r\n")
        self._print(self._screen.lay_out([Strong(heading), _HOW_TO_LEAVE]))

    def take_keys(self, keys: list[str | Keystroke | Mouse]) -> list[str | Keystroke | Mouse]:
        match keys:
            case []:
                return []
            case [Keystroke.ATTENTION, *rest]:
                self.leave()
                self._screen.ask_again(keeps_text=True)
                return rest
            case [Keystroke.ENTER, *rest]:
                pass
            case [str(line), Keystroke.ENTER, *rest] if line.strip().upper() in _LEAVING_LINES:
                pass
            case _:
                rest = keys
        self.leave()
        if rest is not keys:
            self._screen.ask_again(keeps_text=False)
        return rest

    def note_notice(self, lines: Sequence[str]) -> None:
        """Nothing is held back here, so the user has seen it."""

    def _show(self) -> None:
        feed, width = self._feed, self._screen.line_width - len(_MARGIN)
        start, lines = feed.read(self._next, _LINES_PER_TURN)
        self._next = start + len(lines)
        if feed.settled and feed.settled is not self._settled:
            self._settled, self._unshown = feed.settled, feed.settled[1]
        if self._unshown:
            lines += as_lines(self._unshown, feed.size, self._screen, len(_MARGIN))
            self._unshown = None
        rows = self._screen.lay_out([_unclickable(line) for line in lines], width)
        self._print(
            [row if isinstance(row, ScreenRow) else Paragraph(_MARGIN, row) for row in rows]
        )

    def _print(self, rows: Sequence[str]) -> None:
        self._screen.send_past("".join(f"{self._screen.styled(row)}\r\n" for row in rows), rows)

    def _restore(self, message: str) -> None:
        terminal = self._terminal
        answer = terminal.last_answer[-self._screen.size[1] :]
        terminal.interject(message, *answer, *terminal.last_prompt)


def _unclickable(line: str) -> str:
    """A click would type the presenter's choice into the user's own program."""
    if isinstance(line, ScreenRow):
        return line
    return Paragraph(*(Styled(part, style_of(part)) for part in parts_of(line)))
