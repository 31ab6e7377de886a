"""The whole window, as a program sees it."""

from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager

from sessions.attention import Attention, Disconnected, Interrupts
from sessions.fullscreen.display import SMALLEST, Resize
from sessions.fullscreen.frames import Frame
from sessions.fullscreen.lines import Line, PasswordGuard
from sessions.input.keys import Click, Keystroke, Mouse, Wheel
from sessions.layout import Block, Verbatim, lay_out
from sessions.terminal import Terminal
from tms import messages
from tms.errors import CannotShowFrames
from tms.interface.frame_keys import FrameKeys
from tms.interface.lists import LAB_COMMANDS
from tms.logins.login import CurrentLogin

_ABOUT_THE_LIST = tuple(f"{name} " for name in LAB_COMMANDS)
_COMMANDS = ("//CALL ", "//TELL ", "//PRESENT ", "//EXIT ", *_ABOUT_THE_LIST)


class FullScreen:
    """Shows frames and reads keys. `Session.full_screen` makes one."""

    def __init__(
        self,
        current: CurrentLogin,
        interrupts: Interrupts,
        obey: Callable[[str], Awaitable[None]],
    ) -> None:
        self._current, self._interrupts, self._obey = current, interrupts, obey
        self._known_terminal = self._terminal
        self._known_size = self.size
        self._frame = Frame(())
        self._guard = PasswordGuard(self._terminal.limits.line_characters, self._conceal)
        self._keys = FrameKeys(current, self._write_keys)
        self._is_out = False
        self._latest_text = ""
        self._command: Line | None = None
        """A line such as `//CALL help` that is being typed, which the program does not get."""
        self._waiting = ""
        """A command such as //SCORE, which waits until the program has lost its first slash."""
        self._handed_back: deque[str | Keystroke | Mouse] = deque()
        self._require_frames()

    @property
    def _terminal(self) -> Terminal:
        return self._current.login.terminal

    @property
    def size(self) -> tuple[int, int]:
        """The columns and rows to fill: at least 40 and 12. A smaller window says so itself."""
        width, height = self._terminal.display.size
        return max(width, SMALLEST[0]), max(height, SMALLEST[1])

    @property
    def has_keys(self) -> bool:
        """Whether more keys are waiting, so that a frame or a search can wait for those."""
        return bool(self._handed_back or self._terminal.keyboard)

    @property
    def has_command(self) -> bool:
        """Whether the next `read` obeys //SCORE or the like, so the list must be up to date."""
        return bool(self._waiting and not self._handed_back)

    def show(self, frame: Frame) -> None:
        """Have the window show this frame. It never waits: a slow client skips to the latest."""
        self._frame = frame
        if self._has_window():
            frame = self._guard.masked(frame)
            self._terminal.display.show(self._with_command(frame))

    def lay_out(self, width: int, *blocks: Block) -> list[str]:
        """Return text, `Paragraph`s and `Table`s as rows of at most this width."""
        foldable = [str(block) if isinstance(block, Verbatim) else block for block in blocks]
        return lay_out(foldable, width, self._terminal.screen.showable)

    def line(self, text: str = "") -> Line:
        """Return a line for the user to edit."""
        return self._guard.new_line(text)

    def copy(self, text: str) -> None:
        """Ask the terminal to put text on the clipboard. Some will not, so show it as well."""
        self.show(self._frame)
        if self._has_window():
            self._terminal.display.copy(text)

    @contextmanager
    def stepped_out(self) -> Iterator[None]:
        """Go back to the line dialogue for the block, as to call another program."""
        before, self._is_out = self._is_out, True
        self._close()
        try:
            yield
        finally:
            self._is_out = before

    async def read(self) -> str | Click | Wheel | Resize:
        """Return one character, the name of a key such as `page-up`, or an event.

        It may be cancelled, as by `asyncio.timeout`, and then loses nothing.
        """
        if self.has_command:
            line, self._waiting = self._waiting, ""
            await self._obey(line)
        while True:
            try:
                async with self._interrupts.scope():
                    key = await self._next_key()
            except Disconnected:  # so read again, when the user is back
                continue
            except Attention:
                self._command = None
                raise
            if isinstance(key, Resize):
                return key
            if self._keys.must_judge_before(key):
                self._handed_back.appendleft(key)
                await self._keys.judge()
            elif key is Keystroke.END_OF_FILE:
                self._record(key)
                await self._obey("//EXIT")
            elif self._command:
                await self._edit_command(self._command, key)
            else:
                self._record(key)
                return key.value if isinstance(key, Keystroke) else key

    async def _next_key(self) -> str | Keystroke | Mouse | Resize:
        terminal = self._terminal
        self._require_frames()
        if not terminal.display.is_open:
            self.show(self._frame)
        while (terminal, self.size) == (self._known_terminal, self._known_size):
            if self._handed_back:
                return self._handed_back.popleft()
            key = await terminal.read_key()
            if not isinstance(key, Resize):
                self._look_for_command(key)
                return key
        self._known_terminal, self._known_size = terminal, self.size
        return Resize(*self.size)

    def _record(self, key: str | Keystroke | Mouse) -> None:
        self._keys.record(key, self._guard.note(key))

    def _write_keys(self, keys: str) -> None:
        screen = self._terminal.screen
        if screen.monitor and keys:
            screen.monitor.keys(keys)

    def _conceal(self, line: str) -> str:
        """A slash may be the key for a new line, so what follows it is judged as one too."""
        conceal = self._current.login.conceal_password
        before, slash, after = conceal(line).partition("/")
        return before + slash + (conceal(after) if after and not line.startswith("\\") else after)

    def _require_frames(self) -> None:
        if reason := self._terminal.screen.why_no_frames:
            raise CannotShowFrames(messages.NO_FRAMES.format(reason=reason.upper()))

    def _has_window(self) -> bool:
        terminal = self._terminal
        is_ours = self._interrupts.is_in_foreground and not (self._is_out or terminal.is_occupied)
        return is_ours and not terminal.screen.why_no_frames

    def _close(self) -> None:
        if self._interrupts.is_in_foreground:
            self._terminal.display.close()

    def _end(self) -> None:
        self._is_out = True
        self._close()
        self._keys.release(is_card=True)  # it is too late to look

    # //CALL, //TELL, //EXIT and the laboratory's commands work in any frame, as at any prompt.

    def _look_for_command(self, key: str | Keystroke | Mouse) -> None:
        """Begin a command at a second slash, unless that is in an address."""
        self._latest_text = self._latest_text[-2:] + key if isinstance(key, str) else ""
        if self._latest_text.endswith("//") and self._latest_text != "://" and not self._command:
            self._command = self.line("/")

    async def _edit_command(self, command: Line, key: str | Keystroke | Mouse) -> None:
        before = command.text
        if key == "/" and before == "//":  # the first of the three was meant for the program
            return
        command.press(key.value if isinstance(key, Keystroke) else key)
        text = command.text.upper()
        is_whole = f"{text} ".startswith(_COMMANDS)
        is_begun = len(text) > 1 and any(name.startswith(text) for name in _COMMANDS)
        if key is Keystroke.ESCAPE or (key is Keystroke.ENTER and is_whole):
            self._command = None
            self._handed_back.append(Keystroke.BACKSPACE)  # the program has had the first slash
        elif key is Keystroke.ENTER or not (is_whole or is_begun):
            self._command = None
            self._handed_back += [*before[1:], key]
        self.show(self._frame)
        if key is Keystroke.ENTER and f"{text} ".startswith(_ABOUT_THE_LIST):
            self._waiting = command.text
        elif key is Keystroke.ENTER and is_whole:
            if text.startswith("//EXIT"):  # a rerun leaves out the others
                self._record(Keystroke.END_OF_FILE)
            await self._obey(command.text)

    def _with_command(self, frame: Frame) -> Frame:
        if not self._command:
            return frame
        width, height = self.size
        text, column = self._command.view(width)
        rows = [*frame.rows, *[""] * height][: height - 1]
        return Frame([*rows, text], (column, height - 1), frame.is_busy)
