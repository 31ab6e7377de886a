"""A terminal, as a dialogue sees it: say some text, ask for a line."""

import time
from collections import deque
from collections.abc import Callable, Sequence

from sessions.editor import LineEditor
from sessions.keyboard import Keyboard
from sessions.layout import Block
from sessions.limits import Limits
from sessions.link import Link
from sessions.reader import Hangup, LineReader
from sessions.screen import Screen

_NEW_PAGE = "+ SEND BLOCK FOR NEW PAGE +"
_SKIP_REST = {"Q", "QUIT", "STOP"}
_DOUBLE_ATTENTION_SECONDS = 1.0
# After a double ATTN a third has nothing left to stop, and a flood of them should cost little.
_DEAF_SECONDS = 0.05
_HISTORY_LINES = 50


class Terminal:
    def __init__(self, link: Link, limits: Limits) -> None:
        self.link = link
        self.limits = limits
        self.screen = Screen(link, limits)
        self.keyboard = Keyboard(link, self.attention)
        self.on_attention: Callable[[bool], None] = lambda is_double: None
        self.history: deque[str] = deque(maxlen=_HISTORY_LINES)
        self._last_attention: float | None = None
        self._deaf_until = 0.0
        self._reader: LineReader | None = None
        self._rows_on_page = 0
        # What the user typed at the foot of a page. The output is skipped up to the next
        # prompt, which takes it as its answer: nobody must page to the end to give a command.
        self._typed_at_page: str | None = None

    @property
    def is_skipping(self) -> bool:
        """Whether the user has declined the rest of the output."""
        return self._typed_at_page is not None

    def attention(self) -> None:
        """ATTN has arrived, by whatever way the link has for it."""
        now, last = time.monotonic(), self._last_attention
        is_double = last is not None and now - last <= _DOUBLE_ATTENTION_SECONDS
        self.keyboard.discard()
        if now < self._deaf_until:
            return
        self._last_attention = None if is_double else now
        self._deaf_until = now + _DEAF_SECONDS if is_double else 0.0
        self.screen.discard()
        self._rows_on_page, self._typed_at_page = 0, None
        if self.screen.monitor:
            self.screen.monitor.mark("double ATTN" if is_double else "ATTN")
        self.on_attention(is_double)

    async def say(self, blocks: Sequence[Block]) -> None:
        """Show the text, at the pace of the client and of its user."""
        for line in self.screen.lay_out(blocks):
            await self._turn_page_unless_room_for(1)
            if self.is_skipping:
                return
            self._put(line)
            await self.screen.drain()

    def tell(self, *blocks: Block) -> None:
        """Show a short message at once, whatever the state of the page."""
        for line in self.screen.lay_out(blocks):
            self._put(line)

    def interject(self, message: str) -> None:
        """Show a message from outside the dialogue, leaving a half-typed line whole."""
        if self._reader:
            self._reader.interject([message])
        else:
            self.tell(message)

    async def ask(
        self, prompt: Sequence[Block], *, offer: str = "", words: Sequence[str] = ()
    ) -> str:
        """A line from the user. `offer` is there to be edited; Tab completes from `words`."""
        lines = self.screen.lay_out(prompt)
        await self._turn_page_unless_room_for(len(lines) - 1)
        typed, self._typed_at_page = self._typed_at_page, None
        if typed and typed.strip().upper() not in _SKIP_REST:
            return typed
        for line in lines:
            self._put(line)
        if offer and not self.screen.character_mode:
            self._put(self.screen.showable(offer))  # on one line, to be copied
            offer = ""
        return await self._read_line(offer, words)

    async def ask_secret(self, prompt: str) -> str:
        """A line that is not echoed, remembered or recorded."""
        editor = LineEditor(self.limits.line_characters)
        await self._edit(editor, hidden_prompt=prompt)
        return "" if editor.overflowed else editor.text

    def _put(self, line: str) -> None:
        self.screen.start_line()
        self.screen.write_line(line)
        self._rows_on_page += 1

    async def _turn_page_unless_room_for(self, rows: int) -> None:
        """The last two rows of a page are kept for a line of prompt and the answer to it."""
        height = self.screen.height if self.screen.character_mode else None
        is_full = height and self._rows_on_page and self._rows_on_page + rows > height - 2
        if not is_full or self.is_skipping or self.keyboard.is_scripted:
            return
        self.tell(_NEW_PAGE)
        try:
            typed = await self._read_line("", ())
        except Hangup:
            if not self.keyboard.ended:  # else the rest of the output is still owed
                raise
        else:
            self._typed_at_page = typed if typed.strip() else None

    async def _read_line(self, offer: str, words: Sequence[str]) -> str:
        limit = self.limits.line_characters
        while True:
            editor = LineEditor(limit, offer, self.history, words)
            await self._edit(editor)
            if not editor.overflowed:
                break
            self.tell(f"TMS122I - LINE TOO LONG: THE LIMIT IS {limit} CHARACTERS. TYPE IT AGAIN")
            offer = ""
        line = editor.text
        self._last_attention, self._deaf_until = None, 0.0  # a line parts one ATTN from the next
        if line.strip() and not (self.history and self.history[-1] == line):
            self.history.append(line)
        if self.screen.monitor:
            self.screen.flush()
            self.screen.monitor.input(line)
        return line

    async def _edit(self, editor: LineEditor, hidden_prompt: str = "") -> None:
        self.screen.start_line()
        self._rows_on_page = 0
        self._reader = LineReader(self.keyboard, self.screen, editor, hidden_prompt)
        try:
            await self._reader.read(self.limits.idle_seconds)
        finally:
            self._reader = None
