"""Reading one line at a prompt, with editing and echo where the client leaves those to us."""

import asyncio
from collections.abc import Sequence

from sessions.input.echo import DumbEcho, Echo
from sessions.input.editor import LineEditor
from sessions.input.keyboard import InjectedLine, Keyboard
from sessions.input.keys import Keystroke, PastedTabs
from sessions.screen import Screen

PROMPT = "> "
# A client in line mode has done its own editing, and could not see the effect of other keys.
_LINE_MODE_KEYS = {Keystroke.BACKSPACE, Keystroke.ERASE_TO_START, Keystroke.ERASE_WORD}
_KEYS_PER_TURN = 100
_WARNING_SECONDS = 60
IDLE_WARNING = "TMS120A - IDLE TOO LONG: PRESS {key} WITHIN {seconds:g} SECONDS TO STAY"
IDLE_HANGUP = "TMS121I - DISCONNECTED AFTER {seconds:g} IDLE SECONDS"


def seconds_of_grace(idle_seconds: float) -> float:
    """Return how long before the idle limit a user is warned."""
    return min(_WARNING_SECONDS, idle_seconds / 2)


class Hangup(BaseException):
    """The session is over. Like cancellation, this passes through `except Exception`."""


class Leave(BaseException):
    """The user asked to leave the program in hand, with Ctrl-D or //EXIT."""


class LineReader:
    def __init__(
        self,
        keyboard: Keyboard,
        screen: Screen,
        editor: LineEditor,
        hidden_prompt: str = "",
        banner: Sequence[str] = (),
    ) -> None:
        """Prepare to read a line.

        The rows of `banner` stand above the prompt, and are erased afterwards.
        """
        self._keyboard, self._screen, self._editor = keyboard, screen, editor
        self.is_hidden = bool(hidden_prompt)
        self._prompt = hidden_prompt or PROMPT
        self._typed = self._was_dictated = self._has_shown_secret = self._is_entered = False
        self._banner = banner
        self._begin()

    @property
    def typed_so_far(self) -> str:
        return "" if self.is_hidden else self._editor.text

    @property
    def _public_text(self) -> str:
        """The line as others may see it."""
        if self.is_hidden:
            return ""
        if self._is_entered:
            return self._screen.public_form(self._editor.text)
        return self._screen.typing_form(self._editor.text)

    async def read(self, idle_seconds: float) -> None:
        """Return when the editor holds a whole line. The cursor is then on a fresh row."""
        try:
            while True:
                await self._wait_for_keys(idle_seconds)
                if self._press_keys():
                    if self._screen.examine and not self.is_hidden:
                        await self._screen.examine(self._editor.text)
                    self._is_entered = True
                    return
                self._show()
        finally:
            self._editor.stop_searching()
            if self._banner:
                self.interject([], banner=())
            self._end()

    def take_begun_command(self) -> str:
        """Take a half-typed line such as `//TELL` off the prompt, and return it."""
        text = self._editor.text
        if not text.startswith("/"):
            return ""
        self._editor.replace("")
        self._show()
        return text

    def interject(self, lines: Sequence[str], banner: Sequence[str] | None = None) -> None:
        """Print rows, and then the prompt and the half-typed line again; perhaps a new banner."""
        if self._banner or banner:
            self._record_echo()
            self._screen.write(self._echo.erase(len(self._banner)))
        else:
            self._end()
        for line in lines:
            self._screen.write_line(line)
        self._banner = self._banner if banner is None else banner
        self._begin()

    async def _wait_for_keys(self, idle_seconds: float) -> None:
        if self._keyboard:  # so that a flood of type-ahead delays no other session
            await self._screen.turns.end()
        self._screen.flush()
        await self._screen.drain()
        if self._keyboard:
            return
        grace = seconds_of_grace(idle_seconds)
        if await self._arrives_within(idle_seconds - grace):
            return
        self._remark(IDLE_WARNING.format(key="ENTER", seconds=grace))
        if not await self._arrives_within(grace):
            raise Hangup(IDLE_HANGUP.format(seconds=idle_seconds))

    def _remark(self, text: str) -> None:
        self.interject(self._screen.lay_out([text]))

    async def _arrives_within(self, seconds: float) -> bool:
        while True:
            try:
                async with asyncio.timeout(seconds):
                    await self._keyboard.wait()
                break
            except TimeoutError:
                # Somebody who is watching, or sending a file, is not idle.
                if not (self._keyboard.cover or self._keyboard.uploads):
                    return False
        self._screen.turns.note_typing()
        return True

    def _press_keys(self) -> bool:
        """Edit with the keys that have come. True at the end of the line."""
        editor = self._editor
        for _ in range(_KEYS_PER_TURN):
            if not self._keyboard:
                break
            key = self._keyboard.take()
            if key is Keystroke.ENTER:
                return True
            if self._screen.takes_scans and (key is Keystroke.TAB or isinstance(key, PastedTabs)):
                if editor.text:
                    return True
                continue
            if isinstance(key, InjectedLine):
                editor.replace(key or editor.text)
                self._was_dictated = True
                return True
            if key is Keystroke.END_OF_FILE and not editor.text:
                raise Leave
            self._press(key)
            self._typed = True
            if key in (Keystroke.TAB, Keystroke.CTRL_L):  # drawing it all is a turn's work
                break
        if self._keyboard.ended and not self._keyboard:
            if not self._typed or (self._keyboard.was_cut_off and self._screen.character_mode):
                raise Hangup
            return True  # a script's last line often lacks its newline
        return False

    def _press(self, key: str | Keystroke) -> None:
        is_visible = self._screen.character_mode and not self.is_hidden
        if key is Keystroke.TAB and not is_visible:
            self._editor.press(" ")
        elif key is Keystroke.TAB:
            if choices := self._editor.complete():
                self._remark("  ".join(choices))
        elif key is Keystroke.CTRL_L and self._screen.character_mode:
            self._repaint()
        elif is_visible or isinstance(key, str) or key in _LINE_MODE_KEYS:
            self._editor.press(key)

    def _repaint(self) -> None:
        if self._screen.is_dumb:
            self.interject([])
            return
        self._record_echo()
        self._screen.write(self._echo.erase(len(self._banner)))
        self._screen.repaint()
        self._begin()

    def _begin(self) -> None:
        width, height = self._screen.window
        if self._screen.is_dumb:
            self._echo: Echo = DumbEcho(self._prompt, width)
        else:
            self._echo = Echo(self._prompt, width, height - len(self._banner))
        for row in self._banner:
            self._screen.write_line(row)
        self._screen.write(self._prompt)
        self._screen.typing = self._as_shown()
        if self._screen.monitor and self._screen.character_mode:
            self._screen.commit()
            self._screen.monitor.hold_output()  # a later key may make a password of the earlier
        self._show()

    def _show(self) -> None:
        screen, editor = self._screen, self._editor
        screen.typing = self._as_shown()
        if self.is_hidden or not screen.character_mode:
            return
        text, cursor = editor.shown
        self._has_shown_secret |= screen.typing != self._prompt + text
        width, height = screen.window
        if not self._echo.refit(width, height - len(self._banner)):
            screen.write("\r\n")
            self._begin()
        before_cursor = screen.echoable(text[:cursor])
        screen.write(self._echo.show(screen.echoable(text), len(before_cursor)))

    def _as_shown(self) -> str:
        return self._prompt + self._public_text

    def _record_echo(self, ending: str = "") -> None:
        """Record the keys' echo or, if it ever showed a password, just the line as it stands."""
        screen = self._screen
        if screen.monitor:
            screen.commit()
            summary = "" if screen.is_private else screen.echoable(self._public_text) + ending
            screen.monitor.release_output(summary, is_fit=not self._has_shown_secret)

    def _end(self) -> None:
        screen, text = self._screen, self._public_text
        if screen.character_mode:
            self._show()
            screen.write(self._echo.leave())
            screen.at_line_start = True
            self._record_echo("\r\n")
        elif self._was_dictated:
            screen.write(screen.echoable(text) + "\r\n")
        else:
            if screen.monitor and text:  # the client showed the line itself; a replay should too
                screen.commit()
                screen.record(text)
            screen.write("\r\n")
        screen.typing = ""
        screen.note_line(self._prompt + text)
