"""A terminal's latest lines, for those who watch it.

The terminal only appends, and each watcher reads at its own pace: a slow one finds that the lines
it wanted are gone, and skips ahead. These are lines and frames, and not bytes, so they suit
any window.
"""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Self

from sessions.fullscreen.frames import Frame

_LONGEST_SCREENFUL = 200
# How far a watcher may fall behind before it misses lines.
_LINES_FOR_WATCHERS = 2000
_PRIVATE = "(private)"


class PrivateLine(str):
    """What stands in a feed for a line that is not for every watcher."""

    line: str

    def __new__(cls, line: str) -> Self:
        stand_in = super().__new__(cls, _PRIVATE)
        stand_in.line = line
        return stand_in


class Feed:
    def __init__(self) -> None:
        self.typing = ""
        """The prompt, and as much of a line as has been typed after it."""
        self.count = 0
        """How many lines there have been."""
        self.frame: Frame | None = None
        """What fills the window, if the user is in a full screen."""
        self.public_frame: Frame | None = None
        """The same without any private notice."""
        self.size = 0, 0
        """The size of that window."""
        self.settled: tuple[int, Frame] | None = None
        """The last frame that a watched user stopped at, and how many lines had come before it."""
        self.last_entered = ""
        """The last line that the user entered, without any password."""
        self.changes = 0
        """Grows with every change, for those who look only now and then."""
        self.relay: Callable[[], Feed | None] = lambda: None
        """Gives the feed that is to get a copy of what is published at this moment, if any."""
        self._lines: deque[str] = deque()
        self._screenful = 0
        self._is_muted = False
        self._watchers: set[asyncio.Event] = set()

    def publish(self, lines: Sequence[str], typing: str, height: int) -> None:
        if self._is_muted:
            return
        self._lines += lines
        self.count += len(lines)
        self.typing, self._screenful = typing, min(height, _LONGEST_SCREENFUL)
        kept = _LINES_FOR_WATCHERS if self._watchers else self._screenful
        while len(self._lines) > kept:
            self._lines.popleft()
        self._wake_watchers()
        if relay := self.relay():
            relay.publish(lines, typing, height)

    def publish_entered(self, line: str) -> None:
        if line.strip() and not self._is_muted:
            self.last_entered = line

    def publish_frame(
        self, frame: Frame | None, size: tuple[int, int], public: Frame | None = None
    ) -> None:
        """The relay gets the `public` frame instead, if there is one."""
        if not self._is_muted:
            self.frame, self.size, self.public_frame = frame, size, public or frame
            self._wake_watchers()
            if relay := self.relay():
                relay.publish_frame(self.public_frame, size)

    def publish_settled(self, frame: Frame) -> None:
        if self._is_muted:
            return
        if self._watchers:
            self.settled = self.count, frame
            self._wake_watchers()
        if (relay := self.relay()) and relay.frame:
            relay.publish_settled(relay.frame)

    def _wake_watchers(self) -> None:
        self.changes += 1
        for changed in self._watchers:
            changed.set()

    def top_of_screen(self) -> int:
        """Return the number of the line with which the last screenful begins."""
        return self.count - min(len(self._lines), self._screenful)

    def last_lines(self, most: int) -> list[str]:
        """Return the last screenful, or the end of it."""
        return self.read(max(self.top_of_screen(), self.count - most), most)[1]

    def read(self, start: int, most: int) -> tuple[int, list[str]]:
        """Return the number of the first line, and the lines from `start`.

        If those are gone, begin at the top of the screen.
        """
        oldest = self.count - len(self._lines)
        start = start if start >= oldest else self.top_of_screen()
        return start, list(islice(self._lines, start - oldest, start - oldest + most))

    @contextmanager
    def watched(self) -> Iterator[asyncio.Event]:
        """Give the block an event that is set whenever there is something new."""
        changed = asyncio.Event()
        self._watchers.add(changed)
        try:
            yield changed
        finally:
            self._watchers.remove(changed)

    @contextmanager
    def unrelayed(self) -> Iterator[None]:
        before, self.relay = self.relay, lambda: None
        try:
            yield
        finally:
            self.relay = before

    @contextmanager
    def muted(self) -> Iterator[None]:
        before, self._is_muted = self._is_muted, True
        try:
            yield
        finally:
            self._is_muted = before
