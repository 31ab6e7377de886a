"""Lines that are typed into a frame. What may be a password is shown to nobody."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from weakref import WeakSet

from logs.characters import plain, text_width
from sessions.fullscreen.frames import Frame, between
from sessions.input.editor import LineEditor
from sessions.input.keys import Keystroke, Mouse, key_named, sequence_of
from sessions.masks import with_text

_EDITING_KEYS = {
    *(Keystroke.LEFT, Keystroke.RIGHT, Keystroke.WORD_LEFT, Keystroke.WORD_RIGHT),
    *(Keystroke.HOME, Keystroke.END, Keystroke.BACKSPACE, Keystroke.DELETE),
    *(Keystroke.ERASE_TO_START, Keystroke.ERASE_TO_END, Keystroke.ERASE_WORD),
}
_CLEAR_LINE = sequence_of(Keystroke.END) + sequence_of(Keystroke.ERASE_TO_START)


def is_editing(key: object) -> bool:
    return isinstance(key, str) or key in _EDITING_KEYS


class Line:
    """A line to be typed into a frame, with the editing keys of any prompt."""

    def __init__(self, text: str, limit: int, conceal: Callable[[str], str]) -> None:
        self._editor, self._conceal = LineEditor(limit, plain(text)), conceal
        self._first_column = 0

    @property
    def text(self) -> str:
        """What has been typed, with stars in place of what may be a password."""
        return self._conceal(self._editor.text)

    @property
    def is_withheld(self) -> bool:
        """Whether the line may hold a password, as `password secret` does. If so, do not use it."""
        text = self._editor.text.replace("*", "x")  # a rerun types the stars themselves
        return self._conceal(text) != text

    def press(self, key: object) -> bool:
        """Apply what `read` gave if it is a character or an editing key, and say whether it was."""
        pressed = key_named(key) if isinstance(key, str) else None
        if pressed is None or not is_editing(pressed):
            return False
        self._editor.press(pressed)
        return True

    def replace(self, text: str) -> None:
        """Put other text on the line, with the cursor at its end."""
        self._editor.replace(plain(text))

    def view(self, width: int) -> tuple[str, int]:
        """Return as much of the text as fits a width, and the cursor's column in that."""
        text = self.text
        cursor = text_width(text[: self._editor.cursor] if text == self._editor.text else text)
        first = min(self._first_column, cursor, max(text_width(text) + 1 - width, 0))
        self._first_column = first = max(first, cursor + 1 - width)
        return between(text, first, first + width), cursor - first


class PasswordGuard:
    """Keeps a password out of recorded keys and frames, however a program takes its text."""

    def __init__(self, limit: int, conceal: Callable[[str], str]) -> None:
        self._limit, self._conceal = limit, conceal
        self._lines: WeakSet[Line] = WeakSet()
        self._typed = LineEditor(limit)
        """What has been typed since the last key that edits no line."""
        self._secret_line = self._recorded = ""

    def new_line(self, text: str) -> Line:
        line = Line(text, self._limit, self._conceal)
        self._lines.add(line)
        return line

    def note(self, key: str | Keystroke | Mouse) -> str:
        """Take note of a key that the program is about to get, and return what to record of it.

        For a key that touches a password, that is the keys that retype the line without it.
        """
        if isinstance(key, Mouse) or not is_editing(key):
            self._typed, self._recorded = LineEditor(self._limit), ""
            return sequence_of(key)
        lines = [self._typed, *(copy.copy(line._editor) for line in self._lines)]
        conceal = cache(self._conceal)  # the lines mostly have the same text
        retyped = [text for line in lines if (text := _pressed(line, key, conceal)) is not None]
        if conceal(self._typed.text) != self._typed.text:
            self._secret_line = self._typed.text
        elif retyped and isinstance(key, str):  # `pass the` has gone on to `pass the butter`
            self._secret_line = ""
        if not retyped:
            self._recorded = ""
            return sequence_of(key)
        before, self._recorded = self._recorded, _CLEAR_LINE + retyped[-1]
        return "" if before == self._recorded else self._recorded

    def masked(self, frame: Frame) -> Frame:
        """Return a frame without the latest password, for a program that echoes keys by itself."""
        secret = self._secret_line.rstrip()
        if not (secret and any(secret in row for row in frame.rows)):
            return frame
        return replace(frame, rows=[self._masked_row(row, secret) for row in frame.rows])

    def _masked_row(self, row: str, secret: str) -> str:
        text = row.replace(secret, self._conceal(secret).ljust(len(secret))[: len(secret)])
        return with_text(row, text)


def _pressed(editor: LineEditor, key: str | Keystroke, conceal: Callable[[str], str]) -> str | None:
    """Return the line as it may be recorded, if it holds a password before or after the key."""
    was_secret = conceal(editor.text) != editor.text
    editor.press(key)
    public = conceal(editor.text)
    return public if was_secret or public != editor.text else None
