"""Showing one terminal's feed on another, above the watcher's own prompt."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from sessions.input.keys import Keystroke
from sessions.layout import Strong, clip, cut_into_rows
from sessions.terminal import Terminal
from sessions.watching.feed import Feed, PrivateLine
from sessions.watching.pictures import picture
from sessions.watching.viewer import Viewer, as_lines

_SKIPPED = "TMS149I - {count} LINES SKIPPED: YOUR TERMINAL FELL BEHIND"
_LINES_PER_TURN = 100
_ROWS_OF_TYPING = 3
# A terminal that cannot erase is shown a half-typed line only when the typist pauses.
_PAUSE_SECONDS = 1.0


class Mirror:
    def __init__(self, feed: Feed, watcher: Terminal, *, fills_window: bool = False) -> None:
        """One that `fills_window` shows lines as a frame too, and Esc leaves it."""
        self.caption = ""
        """The line that stays between the user's typing and the watcher's."""
        self.shows_private = False
        """Whether the watcher may see private lines. If not, one word stands for each run."""
        self._was_private = False
        self._feed, self._watcher = feed, watcher
        self._next = feed.top_of_screen()
        self._has_begun = False
        self._typing_shown = ""
        self._end: int | None = None
        self.viewer = Viewer(watcher)
        self._fills_window = self.viewer.escape_leaves = fills_window
        self._asking: asyncio.Timeout | None = None
        """Expires when the watcher's prompt must move to a frame, or back from one."""
        self._changed = asyncio.Event()
        self._unshown = (feed.count, feed.frame) if feed.frame else None
        self._settled = feed.settled

    async def ask(self, words: Sequence[str]) -> str | Keystroke:
        """Return the watcher's next line, or a key that they have pressed for the user."""
        watcher = self._watcher
        while True:
            if watcher.display.is_open and not self._shows_frames:
                watcher.display.close()
                self._changed.set()  # the lines have been waiting
            try:
                async with asyncio.timeout(None) as self._asking:
                    if not self._shows_frames:
                        return await watcher.ask((), offer=self.viewer.take_begun(), words=words)
                    self._show_frame()
                    return await self.viewer.ask()
            except TimeoutError:
                if not watcher.display.is_open:
                    self.viewer.go_on_with(watcher.unfinished_line)
            finally:
                self._asking = None

    @property
    def _shows_frames(self) -> bool:
        if self._fills_window:
            return True
        is_able = not self._watcher.screen.why_no_frames
        return is_able and self._feed.frame is not None and self._end is None

    def _show_frame(self) -> None:
        if self._end is None and (self._feed.frame or self._fills_window):
            self.viewer.show(*picture(self._feed, self._watcher.display.size[0]), self.caption)

    def freeze(self) -> None:
        """Show no line that comes after this moment."""
        if self._end is None:
            self._end = self._feed.count

    async def keep_up(self) -> NoReturn:
        with self._feed.watched() as changed:
            self._changed = changed
            while True:
                changed.clear()
                await self.catch_up()
                if self._watcher.screen.is_dumb and self._typing[2:] != self._typing_shown:
                    with suppress(TimeoutError):
                        await asyncio.wait_for(changed.wait(), _PAUSE_SECONDS)
                    if not changed.is_set():
                        self._show_typing()
                await changed.wait()

    async def catch_up(self) -> None:
        """Show the lines that there are now."""
        goal = self._feed.count if self._end is None else self._end
        while True:
            self.refresh()
            await self._watcher.screen.drain()
            if self._next >= goal or self._watcher.display.is_open or self._fills_window:
                return

    def refresh(self) -> None:
        is_in_frame = self._watcher.display.is_open or self._fills_window
        if is_in_frame:
            self._show_frame()
        else:
            self._show_lines()
        if self._asking and not self._asking.expired() and is_in_frame != self._shows_frames:
            self._asking.reschedule(0)

    def _show_lines(self) -> None:
        screen = self._watcher.screen
        start, lines = self._feed.read(self._next, _LINES_PER_TURN)
        if self._end is not None:
            start = min(start, self._end)
            lines = lines[: self._end - start]
        # What scrolled away before the watch showed anything was not skipped.
        missed = start - self._next if self._has_begun else 0
        skipped = [Strong(_SKIPPED.format(count=missed))] if missed > 0 else []
        self._next, self._has_begun = start + len(lines), True
        if screen.why_no_frames:
            self._add_settled_frame(start, lines)
        lines = self._for_watcher(lines)
        if not screen.is_dumb:
            self._watcher.show_above_prompt([*skipped, *lines], self._banner())
        elif lines:
            self._typing_shown = ""
            self._watcher.show_above_prompt([*skipped, *lines], ())

    def _for_watcher(self, lines: list[str]) -> list[str]:
        shown = []
        for line in lines:
            if not isinstance(line, PrivateLine):
                shown.append(line)
            elif self.shows_private:
                shown.append(line.line)
            elif not self._was_private:
                shown.append(line)
            self._was_private = isinstance(line, PrivateLine)
        return shown

    @property
    def _typing(self) -> str:
        typing = self._feed.typing
        if isinstance(typing, PrivateLine):
            return typing.line if self.shows_private else ""
        return typing

    def _add_settled_frame(self, start: int, lines: list[str]) -> None:
        """Put the frame that the user last stopped at in its place among the lines, once."""
        if self._feed.settled is not self._settled and self._end is None:
            self._unshown = self._settled = self._feed.settled
        if self._unshown and self._unshown[0] <= self._next:
            (count, frame), self._unshown = self._unshown, None
            at = max(count - start, 0)
            lines[at:at] = as_lines(frame, self._feed.size, self._watcher.screen)

    def _banner(self) -> list[str]:
        screen = self._watcher.screen
        if self._end is not None:
            return []
        typing = screen.showable(self._typing) if self._next == self._feed.count else ""
        rows = cut_into_rows(typing, screen.line_width)[-_ROWS_OF_TYPING:] if typing else []
        return [*rows, Strong(clip(screen.showable(self.caption), screen.line_width))]

    def _show_typing(self) -> None:
        self._typing_shown = self._typing[2:]
        if self._typing_shown:
            self._watcher.show_above_prompt([self._typing], ())
