"""Asking for a line in the page's input field, which does its own editing."""

from collections.abc import Sequence

from logs.characters import plain
from sessions.browser.screen import BrowserScreen, TypedLine
from sessions.input.editor import LineEditor
from sessions.input.keyboard import Keyboard
from sessions.input.reader import LineReader
from sessions.limits import Limits
from sessions.link import Link
from sessions.terminal import Terminal


class BrowserTerminal(Terminal):
    screen: BrowserScreen

    def __init__(self, link: Link, limits: Limits) -> None:
        super().__init__(link, limits, BrowserScreen(link, limits))

    def note_typing(self, text: str) -> None:
        """Take note of what stands in the field, for watchers and for a reload."""
        if isinstance(self._occupant, _FieldReader) and not self.keyboard.borrower:
            self._occupant.note_typing(text)

    def _new_reader(self, editor: LineEditor, hidden_prompt: str) -> LineReader:
        return _FieldReader(self.keyboard, self.screen, editor, hidden_prompt)


class _FieldReader(LineReader):
    """What this writes is for the monitor file. The page is only sent whole lines."""

    _screen: BrowserScreen

    def __init__(
        self, keyboard: Keyboard, screen: BrowserScreen, editor: LineEditor, hidden_prompt: str
    ) -> None:
        self._in_field = editor.text
        editor.replace("")  # the page sends the offered text back, as a part of the line
        super().__init__(keyboard, screen, editor, hidden_prompt)

    @property
    def typed_so_far(self) -> str:
        return self._in_field

    def note_typing(self, text: str) -> None:
        if not self.is_hidden:
            self._in_field = plain(text[: self._editor.limit])
            self._show()
            self._screen.publish()

    def interject(self, lines: Sequence[str], banner: Sequence[str] | None = None) -> None:
        if lines:
            self._screen.write("\r\x1b[J")
            for line in lines:
                self._screen.write_line(line)
            self._screen.write(self._prompt)

    def _begin(self) -> None:
        self._show()
        self._screen.write(self._prompt)
        self._screen.ask(self._prompt, self._in_field, self._editor.words, is_hidden=self.is_hidden)

    def _show(self) -> None:
        self._screen.typing = self._prompt + self._screen.typing_form(self._in_field)
        is_harmless = self._screen.public_form(self._in_field) == self._in_field
        self._screen.in_field = self._in_field if is_harmless else ""

    def _end(self) -> None:
        self._screen.stop_asking()
        self._screen.typing = ""
        self._screen.write(self._public_text + "\r\n")
        line = TypedLine(self._as_shown())
        line.is_private = self._screen.is_private
        self._screen.note_line(line)
