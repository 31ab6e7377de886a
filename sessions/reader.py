"""Reading one line at a prompt, with editing and echo where the client leaves those to us."""

import asyncio
from collections.abc import Sequence

from sessions.echo import DumbEcho, Echo
from sessions.editor import LineEditor
from sessions.keyboard import Keyboard
from sessions.keys import Key
from sessions.screen import Screen

PROMPT = "> "
# A client in line mode has done its own editing, and could not see the effect of other keys.
_LINE_MODE_KEYS = {Key.BACKSPACE, Key.ERASE_TO_START, Key.ERASE_WORD}
_KEYS_PER_TURN = 200
_WARNING_SECONDS = 60


class Hangup(BaseException):
    """The session is over. Like cancellation, this passes through `except Exception`."""


class Leave(BaseException):
    """The user asked to leave the program in hand, with Ctrl-D or //EXIT."""


class LineReader:
    def __init__(
        self, keyboard: Keyboard, screen: Screen, editor: LineEditor, hidden_prompt: str = ""
    ) -> None:
        self._keyboard, self._screen, self._editor = keyboard, screen, editor
        self._hidden = bool(hidden_prompt)
        self._prompt = hidden_prompt or PROMPT
        self._typed = False
        self._begin()

    async def read(self, idle_seconds: float) -> None:
        """Return when the editor holds a whole line. The cursor is then on a fresh row."""
        try:
            while True:
                await self._wait_for_keys(idle_seconds)
                if self._press_keys():
                    return
                self._show()
        finally:
            self._end()

    def interject(self, lines: Sequence[str]) -> None:
        """Print something, then the prompt and the half-typed line again."""
        self._end()
        for line in self._screen.lay_out(lines):
            self._screen.write_line(line)
        self._begin()

    async def _wait_for_keys(self, idle_seconds: float) -> None:
        # Even with type-ahead waiting, so that a flood of it delays no other session.
        await asyncio.sleep(0)
        await self._screen.drain()
        grace = min(_WARNING_SECONDS, idle_seconds / 2)
        if await self._arrives_within(idle_seconds - grace):
            return
        self.interject([f"TMS120A - IDLE TOO LONG: PRESS ENTER WITHIN {grace:g} SECONDS TO STAY"])
        if not await self._arrives_within(grace):
            raise Hangup(f"TMS121I - DISCONNECTED AFTER {idle_seconds:g} IDLE SECONDS")

    async def _arrives_within(self, seconds: float) -> bool:
        try:
            async with asyncio.timeout(seconds):
                await self._keyboard.wait()
        except TimeoutError:
            return False
        return True

    def _press_keys(self) -> bool:
        """Edit with the keys that have come. True at the end of the line."""
        editor = self._editor
        for _ in range(_KEYS_PER_TURN):
            if not self._keyboard:
                break
            key = self._keyboard.take()
            if key is Key.ENTER:
                return True
            if key is Key.END_OF_FILE and not editor.text:
                raise Leave
            self._press(key)
            self._typed = True
            if key is Key.TAB:  # it may have drawn the whole line again, which is a turn's work
                break
        if self._keyboard.ended and not self._keyboard:
            if not self._typed:
                raise Hangup
            return True  # a script's last line often lacks its newline
        return False

    def _press(self, key: str | Key) -> None:
        is_visible = self._screen.character_mode and not self._hidden
        if key is Key.TAB and not is_visible:
            self._editor.press(" ")
        elif key is Key.TAB:
            if choices := self._editor.complete():
                self.interject(["  ".join(choices)])
        elif is_visible or isinstance(key, str) or key in _LINE_MODE_KEYS:
            self._editor.press(key)

    def _begin(self) -> None:
        kind = DumbEcho if self._screen.is_dumb else Echo
        self._echo = kind(self._prompt, self._screen.width)
        self._screen.write(self._prompt)
        self._show()

    def _show(self) -> None:
        screen, editor = self._screen, self._editor
        if self._hidden or not screen.character_mode:
            return
        if self._echo.width != screen.width and not self._echo.refit(screen.width):
            screen.write("\r\n")
            self._begin()
        before_cursor = screen.echoable(editor.text[: editor.cursor])
        screen.write(self._echo.show(screen.echoable(editor.text), len(before_cursor)))

    def _end(self) -> None:
        screen = self._screen
        if screen.character_mode:
            self._show()
            screen.write(self._echo.leave())
            screen.at_line_start = True
            return
        if screen.monitor and not self._hidden and self._editor.text:
            # The client showed the line itself; a replay should show it too.
            screen.flush()
            screen.monitor.output(self._editor.text)
        screen.write("\r\n")
