"""A terminal's whole window, while it shows frames.

Only the latest frame is kept, and what differs is painted when the client has room. Whatever takes
the terminal from the program closes the display, which restores the main screen.
"""

import asyncio
import math
import time
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace

from logs import markers
from sessions.fullscreen import painter
from sessions.fullscreen.frames import Frame, fit
from sessions.fullscreen.lines import is_editing
from sessions.input.keyboard import Keyboard
from sessions.input.keys import Keystroke, Mouse, Wheel
from sessions.input.reader import IDLE_HANGUP, IDLE_WARNING, Hangup, seconds_of_grace
from sessions.layout import wrap
from sessions.screen import Screen
from sessions.styles import Style

SMALLEST = 40, 12
# A larger window is left partly empty, so that no client can make a frame costly.
_LARGEST = 400, 150
_TOO_SMALL = "This window is {}x{}. Make it at least {}x{}, or press Ctrl-D to leave."
# While more than this waits for a client, it is sent no further frame.
_MOST_BACKLOG = 1024
_RETRY_SECONDS = 0.05
_SETTLING_SECONDS = 0.5
# A busy frame waits this long for the better one after a key. Nobody feels so short a wait.
_BUSY_SECONDS = 0.03
# A key takes a notice away, unless it comes so soon that it was on its way already. Somebody who is
# typing a line may not have looked up for longer.
_GLANCE_SECONDS, _TYPIST_SECONDS = 0.3, 3
_MOST_NOTICE_LINES = 200
_MOVING_KEYS = {Keystroke.UP, Keystroke.DOWN, Keystroke.PAGE_UP, Keystroke.PAGE_DOWN}


@dataclass(frozen=True, slots=True)
class Resize:
    """The window has a new size, or is another window. The frame should be made anew."""

    width: int
    height: int


class Display:
    """The first frame opens it. Closing it leaves the terminal as it was."""

    def __init__(self, screen: Screen, keyboard: Keyboard) -> None:
        self.frame = Frame(())
        """The latest, which a slow client may not have been sent yet."""
        self.notices: list[str] = []
        """The lines that lie over the foot of the frame."""
        self.has_private_notice = False
        """Whether any of them is to be kept from the feed's relay."""
        self._screen, self._keyboard = screen, keyboard
        self._painter: painter.Painter | None = None
        self._masked_painter: painter.Painter | None = None
        """Paints for the recording, once that has had to differ from the window."""
        self._painting: asyncio.Handle | None = None
        self._settling: asyncio.Handle | None = None
        self._unsettled: Frame | None = None
        self._is_behind = False
        """Whether a key has been read since the latest frame was made."""
        self._stale_row: str | None = None
        """The frame's last row when the latest notice came. Notices may cover it until a key."""
        self._clipboard = ""
        self._is_resized = self._has_warned = False
        self._noticed = self._last_used = 0.0
        screen.on_resize = self._follow_resize

    @property
    def is_open(self) -> bool:
        return self._painter is not None

    @property
    def is_settled(self) -> bool:
        """Whether the latest frame has been painted, and neither a key nor a better one is due."""
        return not (self._painting or self.frame.is_busy or self._keyboard)

    @property
    def size(self) -> tuple[int, int]:
        width, height = self._screen.window
        height = height if self._screen.height else self._screen.size[1]
        return min(width, _LARGEST[0]), min(height, _LARGEST[1])

    def show(self, frame: Frame) -> None:
        """Paint a frame when the session next waits, unless a later one has come by then."""
        if not self.is_open:
            self._screen.start_line()
            self._screen.mark(markers.FULL_SCREEN)
            self._screen.write_whole(painter.ENTER)
            self._keyboard.is_full_screen, self._last_used = True, time.monotonic()
            self._painter = self._new_painter()
        may_wait = frame.is_busy and self._is_behind
        self.frame, self._is_behind = frame, False
        if not may_wait:
            self._paint_soon()
        elif not self._painting:
            self._painting = asyncio.get_running_loop().call_later(_BUSY_SECONDS, self._paint)

    def close(self) -> None:
        """Go back to the main screen, and show there the notices that were still up."""
        if not self.is_open:
            return
        self._settle()
        if self._painting:
            self._painting.cancel()
        self._screen.write_whole(painter.LEAVE)
        self._screen.mark(markers.FULL_SCREEN_OVER)
        self._send_clipboard()
        self._painter = self._painting = self._unsettled = None
        self._keyboard.is_full_screen = self._is_resized = False
        self.frame = Frame(())
        if self._screen.feed:
            self._screen.feed.publish_frame(None, self.size)
        if self.notices:
            feed = self._screen.feed
            self._screen.mark(markers.NOTICE)
            with feed.unrelayed() if feed and self.has_private_notice else nullcontext():
                while self.notices:
                    self._screen.write_line(self.notices.pop(0))
                self._screen.commit()
        self.has_private_notice = False

    def tell(self, lines: Sequence[str]) -> None:
        self.notices = [*self.notices, *lines][-_MOST_NOTICE_LINES:]
        self._stale_row = self._last_row
        self._noticed = time.monotonic()
        self._paint_soon()

    def copy(self, text: str) -> None:
        self._clipboard = painter.to_clipboard(text)
        self._paint_soon()

    def repaint(self) -> None:
        self._painter = self._new_painter()
        self._paint_soon()

    # Painting

    def _new_painter(self) -> painter.Painter:
        self._masked_painter = None
        return painter.Painter(self.size, self._screen.charset, self._screen.palette)

    def _follow_resize(self) -> None:
        if self._painter and self._painter.size != self.size:
            self._is_resized = True
            self._keyboard.wake()
            # Give the program time to make a frame of the new size.
            if self._painting:
                self._painting.cancel()
            self._painter = self._new_painter()
            self._painting = asyncio.get_running_loop().call_later(_RETRY_SECONDS, self._paint)

    def _paint_soon(self) -> None:
        if self._painting:
            self._painting.cancel()
        self._painting = asyncio.get_running_loop().call_soon(self._paint)

    def _paint(self) -> None:
        assert self._painter
        loop, frame = asyncio.get_running_loop(), self._as_seen(self._needs_last_row)
        self.has_private_notice &= bool(self.notices)
        masked = self._screen.mask.frame(frame)
        if self._screen.feed:
            mask, watched = self._screen.mask, masked
            public = mask.frame(self.frame) if self.has_private_notice else None
            if self.notices:  # a watcher's own row takes the place of the last one
                watched = mask.frame(self._as_seen(spares_last_row=True))
            self._screen.feed.publish_frame(watched, self.size, public)
        if self._screen.backlog() > _MOST_BACKLOG:
            self._painting = loop.call_later(_RETRY_SECONDS, self._paint)
            return
        self._painting = None
        if masked is not frame and not self._masked_painter:
            self._masked_painter = self._new_painter()
        if output := self._painter.paint(frame):
            self._screen.write_whole(output, is_recorded=not self._masked_painter)
            self._unsettled = masked
        if self._masked_painter:
            self._screen.record(self._masked_painter.paint(masked))
        self._send_clipboard()
        self._screen.flush()
        if self._settling:
            self._settling.cancel()
        self._settling = loop.call_later(_SETTLING_SECONDS, self._settle)

    def _send_clipboard(self) -> None:
        """Leave it out of the recording, or a replay would fill its viewer's clipboard."""
        self._screen.write_whole(self._clipboard, is_recorded=False)
        self._clipboard = ""

    @property
    def _last_row(self) -> str:
        return "".join(self.frame.rows[self.size[1] - 1 : self.size[1]])

    @property
    def _needs_last_row(self) -> bool:
        """Notices hide least on the line of keys, unless that has news or is being typed on."""
        is_typed_on = bool(self.frame.cursor and self.frame.cursor[1] >= self.size[1] - 1)
        return is_typed_on or self._last_row != self._stale_row

    def _as_seen(self, spares_last_row: bool) -> Frame:
        (width, height), frame = self.size, self.frame
        if (width < SMALLEST[0] or height < SMALLEST[1]) and not self._screen.is_spectating:
            frame = Frame(wrap(_TOO_SMALL.format(width, height, *SMALLEST), width))
        if not self.notices:
            return frame
        lines = [row for line in self.notices for row in wrap(line, width)]
        lines = lines[-self._room_for_notices :]
        top = max(height - spares_last_row - len(lines), 0)
        rows = [*frame.rows[:height], *[""] * (height - len(frame.rows))]
        rows[top : top + len(lines)] = [fit(line, width, Style.SELECTED) for line in lines]
        is_covered = frame.cursor and top <= frame.cursor[1] < top + len(lines)
        return replace(frame, rows=rows, cursor=None if is_covered else frame.cursor)

    @property
    def _room_for_notices(self) -> int:
        """The first row always stays, since a frame has its prompt there."""
        return max(self.size[1] - 2, 1)

    def _settle(self) -> None:
        """Mark the painted frame as one that the user has stopped to look at."""
        if self._unsettled and not (self._painting or self.frame.is_busy or self._is_behind):
            if not self._screen.mask.unjudged:  # or the recording lacks keys that led to it
                self._screen.mark(markers.SETTLED)
            if self._screen.feed:
                self._screen.feed.publish_settled(self._unsettled)
            self._unsettled = None

    # Reading

    async def read(self, idle_seconds: float = math.inf) -> str | Keystroke | Mouse | Resize:
        """Return the next character, key or event. Nothing is lost if this is cancelled."""
        while True:
            if self._keyboard.is_flooded and self._screen.turns.is_over:
                await self._screen.turns.end()
            if self._is_resized:
                self._is_resized = False
                return Resize(*self.size)
            if not self._keyboard:
                await self._wait(idle_seconds)
            elif (key := self._keyboard.take_singly()) is Keystroke.CTRL_L:
                self._dismiss_notices()
                self.repaint()
            elif key is not Keystroke.OTHER:
                self._note_key(key)
                return key

    def _note_key(self, key: str | Keystroke | Mouse) -> None:
        self._last_used, self._has_warned = time.monotonic(), False
        if not (is_editing(key) or key in _MOVING_KEYS or isinstance(key, Wheel)):
            self._settle()
        self._is_behind, self._stale_row = True, None
        least = _TYPIST_SECONDS if self.frame.cursor else _GLANCE_SECONDS
        if self._last_used - self._noticed > least or key is Keystroke.ESCAPE:
            self._dismiss_notices()

    def _dismiss_notices(self) -> None:
        """Take away those that are shown. Any that had no room come next."""
        if self.notices:
            for _ in range(min(len(self.notices), self._room_for_notices)):
                self.notices.pop()
            self._noticed = time.monotonic()
            self._paint_soon()

    async def _wait(self, idle_seconds: float) -> None:
        if self._keyboard.ended:
            raise Hangup
        grace = seconds_of_grace(idle_seconds)
        left = max(self._last_used, self._keyboard.last_used) + idle_seconds - time.monotonic()
        if self._keyboard.cover:  # somebody who is watching is not idle
            left = idle_seconds
        if left <= 0:
            raise Hangup(IDLE_HANGUP.format(seconds=idle_seconds))
        if left <= grace and not self._has_warned:
            self._has_warned = True
            self.tell([IDLE_WARNING.format(key="A KEY", seconds=grace)])
        try:
            async with asyncio.timeout(left - grace if left > grace else left):
                await self._keyboard.wait_for_more()
        except TimeoutError:
            return
        self._screen.turns.note_typing()
