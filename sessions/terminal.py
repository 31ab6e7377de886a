"""A terminal, as a dialogue sees it: say some text, ask for a line."""

import asyncio
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import NamedTuple, Protocol

from logs import markers
from sessions.fullscreen.display import Display, Resize
from sessions.input.editor import LineEditor
from sessions.input.keyboard import Borrower, Keyboard
from sessions.input.keys import Keystroke, Mouse
from sessions.input.reader import Hangup, Leave, LineReader
from sessions.layout import Block, Clickable, cut_into_rows, size_of
from sessions.limits import Limits
from sessions.link import Link
from sessions.screen import Screen
from sessions.styles import Style, Styled

_NEW_PAGE = Clickable(markers.NEW_PAGE, " ")
_PLAIN_NEW_PAGE = Clickable(Styled(markers.PLAIN_NEW_PAGE, Style.HINT), " ")
_SKIP_REST = {"Q", "QUIT", "STOP"}
_DOUBLE_ATTENTION_SECONDS = 1.0
# After a double ATTN a third has nothing left to stop, and a flood of them should cost little.
_DEAF_SECONDS = 0.05
_HISTORY_LINES = 50
_ANSWER_LINES = 100
# A block of more characters than this would take the event loop too long to lay out.
_LARGEST_BLOCK_INLINE = 20_000


class Occupant(Protocol):
    """Whatever holds the foot of the screen, and must make way for a message."""

    def interject(self, lines: Sequence[str]) -> None: ...


class Pause(NamedTuple):
    """What happens if no key is pressed for so many seconds. The prompt goes on waiting."""

    seconds: float
    end: Callable[[], Sequence[Block]]
    """Returns what to show."""


class Terminal:
    def __init__(self, link: Link, limits: Limits, screen: Screen | None = None) -> None:
        self.link = link
        self.is_kiosk = False
        """Whether it clears itself when it is idle, and so is not hung up."""
        self.limits = limits
        self.screen = screen or Screen(link, limits)
        self.keyboard = Keyboard(link, self.attention)
        self.display = Display(self.screen, self.keyboard)
        self.on_attention: Callable[[bool], None] = lambda is_double: None
        self.history: list[str] = []
        self.number = 0
        self.task: asyncio.Task[int] | None = None
        """The session manager sets the number and the task."""
        self.farewell: str | None = None
        """Why it was dismissed; empty once the user has been told."""
        self.last_answer: list[str] = []
        """The end of what was said last, for a user who comes back on another terminal."""
        self.last_prompt: Sequence[str] = ()
        """The lines of the question that is waiting for its answer, if one is."""
        self.unfinished_line = ""
        """What had been typed at the last prompt, if that was given up."""
        self.owes_secret = False
        """Whether the last prompt was for a password, and has not been answered."""
        self.is_away = False
        """Whether the session is waiting for its client to come back, as only a browser's can."""
        self.on_presence: Callable[[], None] = lambda: None
        """Called when `is_away` has changed."""
        self.has_account = False
        """Whether somebody is logged in who needed a password or a key."""
        self.pages_plainly = False
        self._is_answer_over = False
        self._last_attention: float | None = None
        self._deaf_until = 0.0
        self._occupant: Occupant | None = None
        self._banner: Sequence[str] = ()
        self._busy_since = time.monotonic()
        self._rows_on_page = 0
        # What the user typed at the foot of a page. The output is skipped up to the next
        # prompt, which takes it as its answer: nobody must page to the end to give a command.
        self._typed_at_page: str | None = None

    @property
    def is_asking_secret(self) -> bool:
        return isinstance(self._occupant, LineReader) and self._occupant.is_hidden

    @property
    def is_occupied(self) -> bool:
        """Whether a prompt or a replay has the foot of the screen."""
        return self._occupant is not None

    @property
    def is_skipping(self) -> bool:
        """Whether the user has declined the rest of the output."""
        return self._typed_at_page is not None

    def attention(self) -> None:
        """Handle an ATTN from the client, in whatever form the link received it."""
        if self.keyboard.cover:
            self.keyboard.cover.take_keys([Keystroke.ATTENTION])
        elif self.keyboard.borrower:
            self.keyboard.reclaim()
        else:
            self.interrupt()

    def interrupt(self) -> None:
        """Handle an ATTN from whoever has the keyboard."""
        now, last = time.monotonic(), self._last_attention
        is_double = last is not None and now - last <= _DOUBLE_ATTENTION_SECONDS
        self.keyboard.discard()
        if now < self._deaf_until:
            return
        self._last_attention = None if is_double else now
        self._deaf_until = now + _DEAF_SECONDS if is_double else 0.0
        self.screen.discard()
        self._rows_on_page, self._typed_at_page = 0, None
        self._busy_since = now
        self.screen.mark(markers.DOUBLE_ATTENTION if is_double else markers.ATTENTION)
        self.on_attention(is_double)

    def forget_attention(self) -> None:
        """Have the next ATTN count as a single one, however soon it comes."""
        self._last_attention, self._deaf_until = None, 0.0

    def lend_keyboard(self, borrower: Borrower) -> None:
        """Let somebody else type. A //TELL that the user has begun can still be finished."""
        reader = self._occupant
        begun = reader.take_begun_command() if isinstance(reader, LineReader) else ""
        self.keyboard.lend(borrower, LineEditor(self.limits.line_characters, begun))

    def dismiss(self, farewell: str) -> None:
        """End the session in good order, with these last words."""
        if self.task and self.farewell is None:
            self.farewell = farewell
            self.task.cancel()

    def say_farewell(self) -> None:
        if self.keyboard.cover:
            self.keyboard.cover.leave()
        self.display.close()
        if self.farewell:
            self.interject(self.farewell)
            self.farewell = ""

    async def say(self, blocks: Sequence[Block], *, is_paged: bool = True) -> None:
        """Show the text, at the pace of the client and of its user.

        Text that is not paged is shown whole, and so is the next prompt. A line that was typed at
        the foot of an earlier page does not answer that prompt.
        """
        if not is_paged:
            self._typed_at_page = None
        for block in blocks:
            if size_of(block) > _LARGEST_BLOCK_INLINE:
                lines = await asyncio.to_thread(self.screen.lay_out, [block])
            else:
                lines = self.screen.lay_out([block])
            for line in lines:
                if is_paged:
                    await self._turn_page_unless_room_for(1)
                if self.is_skipping:
                    return
                self._put(line)
                self._note_said(line)
                await self.screen.drain()
        if not is_paged:
            self._rows_on_page = 0

    def _note_said(self, line: str) -> None:
        if self._is_answer_over:
            self.last_answer, self._is_answer_over = [], False
        self.last_answer.append(line)
        del self.last_answer[:-_ANSWER_LINES]

    def forget(self) -> None:
        """Forget what has been typed and said, since the next user may be somebody else."""
        self.history.clear()
        self.last_answer, self.unfinished_line = [], ""
        self.screen.clear()

    def set_private(self, is_private: bool) -> None:
        """Begin or end a private dialogue. Nothing of one is left to be shown again after it."""
        if self.screen.is_private and not is_private:
            self.last_answer, self.unfinished_line = [], ""
        self.screen.set_private(is_private)

    def wipe(self) -> None:
        """Forget, and clear the main screen with the lines that have scrolled off it."""
        self.display.close()
        self.forget()
        self.screen.repaint()
        self.screen.write_whole("\x1b[3J", is_recorded=False)

    def tell(self, *blocks: Block) -> None:
        """Show a short message at once, whatever the state of the page."""
        for line in self.screen.lay_out(blocks):
            self._put(line)

    def interject(self, *blocks: Block) -> None:
        """Show a message from outside the dialogue, leaving a half-typed line whole."""
        if lines := self.screen.lay_out(blocks):
            self.screen.mark(markers.NOTICE)
            if self.keyboard.cover:
                self.keyboard.cover.note_notice(lines)
            if self._occupant:
                self._occupant.interject(lines)
            else:
                self.tell(*blocks)
            self.screen.flush()

    def whisper(self, *blocks: Block) -> None:
        """Show a message from outside the dialogue, and leave it out of the watchers' lines."""
        self.screen.flush()
        with self.screen.feed.muted() if self.screen.feed else nullcontext():
            self.interject(*blocks)

    def show_above_prompt(self, blocks: Sequence[Block], banner: Sequence[str]) -> None:
        """Print without paging. Until the spectating ends, `banner` stays next to the prompt."""
        self._banner = banner
        self.screen.show_banner(banner)
        if isinstance(self._occupant, LineReader):
            self._occupant.interject(self.screen.lay_out(blocks), banner)
        else:
            self.tell(*blocks)

    @contextmanager
    def spectating(self) -> Iterator[None]:
        """Mark the terminal as showing another session.

        It is then never idle, and hidden from watchers.
        """
        self.screen.flush()
        self.screen.is_spectating = True
        with self.screen.feed.muted() if self.screen.feed else nullcontext():
            try:
                yield
            finally:
                self.screen.flush()
                self.screen.show_banner(())
                self.screen.is_spectating, self._banner, self._rows_on_page = False, (), 0

    @contextmanager
    def occupied_by(self, occupant: Occupant) -> Iterator[None]:
        self._occupant = occupant
        try:
            yield
        finally:
            self._occupant = None

    async def ask(
        self, prompt: Sequence[Block], *, offer: str = "", words: Sequence[str] = ()
    ) -> str:
        """Ask the user for a line.

        `offer` is there to be edited, and Tab completes from `words`.
        """
        self.display.close()
        lines = self.screen.lay_out(prompt)
        await self._turn_page_unless_room_for(len(lines) - 1)
        typed, self._typed_at_page = self._typed_at_page, None
        if typed and not self.declines_page(typed):
            return typed
        for line in lines:
            self._put(line)
        limit = self.limits.line_characters
        if len(offer) > limit:  # such as a record's long note, which must come back whole
            limit += len(offer)
        if offer and not self.screen.is_interactive:
            self._put(self.screen.showable(offer))  # on one line, to be copied
            offer = ""
        self.last_prompt = lines
        try:
            line = await self._read_line(offer, words, limit)
        finally:
            self.last_prompt = ()
        self._is_answer_over = True
        return line

    async def ask_for_scan(self, prompt: Sequence[Block], pause: Pause | None) -> str:
        """Ask for a line that a scanner may type. No page is turned, so none can take a scan."""
        self._rows_on_page, self._typed_at_page = 0, None
        waiting = asyncio.create_task(self._await_pause(pause)) if pause else None
        self.screen.takes_scans = True
        try:
            return await self.ask(prompt)
        finally:
            self.screen.takes_scans = False
            if waiting:
                waiting.cancel()

    async def _await_pause(self, pause: Pause) -> None:
        left = pause.seconds
        while left > 0:
            await asyncio.sleep(left)
            left = self.keyboard.last_used + pause.seconds - time.monotonic()
        self.interject(*pause.end())

    async def ask_secret(self, prompt: str) -> str:
        """Ask for a line that is not echoed, remembered, recorded or typed by anybody else."""
        self.keyboard.reclaim()
        editor = LineEditor(self.limits.line_characters)
        self.screen.flush()
        self.link.hide_input(True)
        try:
            await self._edit(editor, hidden_prompt=prompt)
        finally:
            self.link.hide_input(False)
        return "" if editor.overflowed else editor.text

    async def read_key(self) -> str | Keystroke | Mouse | Resize:
        """Wait for a key while a frame is shown."""
        self._typed_at_page = None
        key = await self.display.read(self._idle_seconds)
        if not isinstance(key, Resize):  # two ATTNs with a key between them are not a double one
            self.forget_attention()
        self._busy_since, self._rows_on_page, self.last_answer = time.monotonic(), 0, []
        return key

    @property
    def _idle_seconds(self) -> float:
        may_idle = self.is_kiosk or self.screen.is_spectating
        return math.inf if may_idle else self.limits.idle_seconds

    def _put(self, line: str) -> None:
        if self.display.is_open:
            self.display.tell([line])
            self._rows_on_page = len(self.display.notices)
            return
        self.screen.start_line()
        self.screen.write_line(line)
        self._rows_on_page += len(cut_into_rows(line, self.screen.width))

    @staticmethod
    def declines_page(line: str) -> bool:
        return line.strip().upper() in _SKIP_REST

    def _is_page_full(self, rows: int) -> bool:
        """Return whether the page has no room for so many rows.

        The last two rows of a page are kept for a line of prompt and the answer to it.
        """
        height = self.screen.page_rows
        if not (height and self._rows_on_page) or self.screen.is_spectating:
            return False
        return self._rows_on_page + rows > height - 2

    async def _turn_page_unless_room_for(self, rows: int) -> None:
        if not self._is_page_full(rows) or self.is_skipping or self.keyboard.is_scripted:
            return
        self.display.close()
        self.tell(_PLAIN_NEW_PAGE if self.pages_plainly else _NEW_PAGE)
        try:
            typed = await self._read_line("", (), self.limits.line_characters)
        except Hangup:
            if not self.keyboard.ended:  # else the rest of the output is still owed
                raise
        else:
            self._typed_at_page = typed if typed.strip() else None

    async def _read_line(self, offer: str, words: Sequence[str], limit: int) -> str:
        while True:
            editor = LineEditor(limit, offer, self.history, words)
            await self._edit(editor)
            if not editor.overflowed:
                break
            self.tell(f"TMS122I - LINE TOO LONG: THE LIMIT IS {limit} CHARACTERS. TYPE IT AGAIN")
            offer = ""
        line = editor.text
        # Two ATTNs with a line between them are not a double one.
        self.forget_attention()
        if self.screen.is_private:
            return line
        public = self.screen.public_form(line)
        is_new = line.strip() and not (self.history and self.history[-1] == line)
        if is_new and line == self.screen.concealed(line):
            self.history.append(line)
            del self.history[:-_HISTORY_LINES]
        if self.screen.feed:
            self.screen.feed.publish_entered(public)
        if self.screen.monitor:
            self.screen.commit()
            self.screen.monitor.input(public)
        return line

    def _new_reader(self, editor: LineEditor, hidden_prompt: str) -> LineReader:
        return LineReader(self.keyboard, self.screen, editor, hidden_prompt, self._banner)

    def _keep_unfinished(self, line: str) -> None:
        self.unfinished_line = line if self.screen.public_form(line) == line else ""

    async def _edit(self, editor: LineEditor, hidden_prompt: str = "") -> None:
        screen = self.screen
        self.display.close()
        screen.start_line()
        self._rows_on_page, screen.offer = 0, editor.text
        reader, self.owes_secret = self._new_reader(editor, hidden_prompt), bool(hidden_prompt)
        screen.mark(f"{markers.READY}: {(time.monotonic() - self._busy_since) * 1000:.1f} ms")
        try:
            with self.occupied_by(reader):
                await reader.read(self._idle_seconds)
        except Leave:
            screen.mark(markers.END_OF_FILE)
            raise
        except asyncio.CancelledError:
            self._keep_unfinished(reader.typed_so_far)
            screen.mark(markers.LINE_DROPPED)
            raise
        except Hangup:
            self._keep_unfinished(reader.typed_so_far)
            raise
        else:
            self.unfinished_line, self.owes_secret = "", False
        finally:
            self._busy_since = time.monotonic()
