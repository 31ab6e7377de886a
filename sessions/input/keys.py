"""Bytes from a client, however packets cut them, into text and keys."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias


class Keystroke(Enum):
    """A key that is no character. Its value is the name by which a program knows it."""

    ENTER = "enter"
    ATTENTION = "ctrl-c"
    END_OF_FILE = "ctrl-d"
    TAB = "tab"
    SHIFT_TAB = "shift-tab"
    ESCAPE = "escape"
    BACKSPACE = "backspace"
    DELETE = "delete"
    INSERT = "insert"
    LEFT = "left"
    RIGHT = "right"
    WORD_LEFT = "ctrl-left"
    WORD_RIGHT = "ctrl-right"
    UP = "up"
    DOWN = "down"
    PAGE_UP = "page-up"
    PAGE_DOWN = "page-down"
    HOME = "home"
    END = "end"
    ERASE_TO_START = "ctrl-u"
    ERASE_TO_END = "ctrl-k"
    ERASE_WORD = "ctrl-w"
    CTRL_G = "ctrl-g"
    CTRL_L = "ctrl-l"
    CTRL_O = "ctrl-o"
    CTRL_Q = "ctrl-q"
    CTRL_R = "ctrl-r"
    CTRL_S = "ctrl-s"
    CTRL_T = "ctrl-t"
    CTRL_V = "ctrl-v"
    CTRL_X = "ctrl-x"
    CTRL_Y = "ctrl-y"
    F1 = "f1"
    F2 = "f2"
    F3 = "f3"
    F4 = "f4"
    F5 = "f5"
    F6 = "f6"
    F7 = "f7"
    F8 = "f8"
    F9 = "f9"
    F10 = "f10"
    F11 = "f11"
    F12 = "f12"
    OTHER = "other"
    """Stands for whatever means nothing to the one who reads it."""


@dataclass(frozen=True, slots=True)
class Click:
    """A click of the left button. Columns and rows count from 0."""

    column: int
    row: int


@dataclass(frozen=True, slots=True)
class Wheel:
    """A turn of the wheel over this place: `step` is -1 for up, and 1 for down."""

    column: int
    row: int
    step: int


Mouse: TypeAlias = Click | Wheel

# As xterm, tmux, PuTTY, rxvt and the Linux console send them.
_SEQUENCES = {
    Keystroke.ENTER: ("\r", "\n"),
    Keystroke.ATTENTION: ("\x03",),
    Keystroke.END_OF_FILE: ("\x04",),
    Keystroke.TAB: ("\t",),
    Keystroke.BACKSPACE: ("\x08", "\x7f"),
    Keystroke.DELETE: ("\x1b[3~",),
    Keystroke.LEFT: ("\x02", "\x1b[D", "\x1bOD"),
    Keystroke.RIGHT: ("\x06", "\x1b[C", "\x1bOC"),
    Keystroke.WORD_LEFT: ("\x1bb", "\x1bB", "\x1b[1;5D", "\x1b[1;3D"),
    Keystroke.WORD_RIGHT: ("\x1bf", "\x1bF", "\x1b[1;5C", "\x1b[1;3C"),
    Keystroke.UP: ("\x10", "\x1b[A", "\x1bOA"),
    Keystroke.DOWN: ("\x0e", "\x1b[B", "\x1bOB"),
    Keystroke.HOME: ("\x01", "\x1b[H", "\x1bOH", "\x1b[1~", "\x1b[7~"),
    Keystroke.END: ("\x05", "\x1b[F", "\x1bOF", "\x1b[4~", "\x1b[8~"),
    Keystroke.ERASE_TO_START: ("\x15",),
    Keystroke.ERASE_TO_END: ("\x0b",),
    Keystroke.ERASE_WORD: ("\x17", "\x1b\x7f"),
    Keystroke.SHIFT_TAB: ("\x1b[Z", "\x1b\t"),
    Keystroke.ESCAPE: ("\x1b",),
    Keystroke.INSERT: ("\x1b[2~",),
    Keystroke.PAGE_UP: ("\x1b[5~",),
    Keystroke.PAGE_DOWN: ("\x1b[6~",),
    Keystroke.CTRL_G: ("\x07",),
    Keystroke.CTRL_L: ("\x0c",),
    Keystroke.CTRL_O: ("\x0f",),
    Keystroke.CTRL_Q: ("\x11",),
    Keystroke.CTRL_R: ("\x12",),
    Keystroke.CTRL_S: ("\x13",),
    Keystroke.CTRL_T: ("\x14",),
    Keystroke.CTRL_V: ("\x16",),
    Keystroke.CTRL_X: ("\x18",),
    Keystroke.CTRL_Y: ("\x19",),
    Keystroke.F1: ("\x1bOP", "\x1b[11~", "\x1b[[A"),
    Keystroke.F2: ("\x1bOQ", "\x1b[12~", "\x1b[[B"),
    Keystroke.F3: ("\x1bOR", "\x1b[13~", "\x1b[[C"),
    Keystroke.F4: ("\x1bOS", "\x1b[14~", "\x1b[[D"),
    Keystroke.F5: ("\x1b[15~", "\x1b[[E"),
    Keystroke.F6: ("\x1b[17~",),
    Keystroke.F7: ("\x1b[18~",),
    Keystroke.F8: ("\x1b[19~",),
    Keystroke.F9: ("\x1b[20~",),
    Keystroke.F10: ("\x1b[21~",),
    Keystroke.F11: ("\x1b[23~",),
    Keystroke.F12: ("\x1b[24~",),
}
_KEYS = {sequence: key for key, sequences in _SEQUENCES.items() for sequence in sequences}
_NAMED = {key.value: key for key in _SEQUENCES}
_PASTE_BEGINS, _PASTE_ENDS = "\x1b[200~", "\x1b[201~"
_LEFT_BUTTON, _WHEEL_UP, _WHEEL_DOWN, _MODIFIERS = 0, 64, 65, 4 | 8 | 16

_TOKEN = re.compile(
    r"""(?P<text> [^\x00-\x1f\x7f-\x9f]+ )
      | (?P<pasted_tabs> \t+ (?= [^\x00-\x1f\x7f-\x9f] ) )
      | \x1b \[ < (?P<mouse> [0-9]{1,3} ; [0-9]{1,4} ; [0-9]{1,4} ) M
      | \x1b \[ M (?P<old_mouse> [^\x00-\x1f]{3} )   # from a terminal that lacks SGR's form
      | (?P<alt> \x1b (?: O [@-~] | [\t -NP-Z\\-\x7f] ) )   # Alt and a key, or Esc and then text
      | (?P<unfinished> \x1b (?: \[ \[ | \[ M [^\x00-\x1f]{0,2} | \[ [ -?]{0,32} | O )? \Z )
      | \x1b (?: \[ \[ [A-E]                # F1 to F5 of the Linux console
               | \[ [0-9]{1,2} \$           # Shift and a key in rxvt
               | \[ (?! \[ ) [ -?]{0,32} [@-~] )
      | .""",
    re.VERBOSE | re.DOTALL,
)
PAUSE_SECONDS = 0.15
"""The bytes of one key arrive together. After this long, a key that seems unfinished is whole."""


def key_named(name: str) -> str | Keystroke | None:
    """Return the key of this name. A character is its own name."""
    return name if len(name) == 1 else _NAMED.get(name)


def sequence_of(key: str | Keystroke | Mouse) -> str:
    """Return what a terminal would send for a key."""
    if isinstance(key, Mouse):
        button = _LEFT_BUTTON
        if isinstance(key, Wheel):
            button = _WHEEL_UP if key.step < 0 else _WHEEL_DOWN
        return f"\x1b[<{button};{key.column + 1};{key.row + 1}M"
    return key if isinstance(key, str) else _SEQUENCES[key][0]


def _mouse(button: int, column: int, row: int) -> list[Mouse]:
    button &= ~_MODIFIERS
    if button in (_WHEEL_UP, _WHEEL_DOWN):
        return [Wheel(column - 1, row - 1, -1 if button == _WHEEL_UP else 1)]
    return [Click(column - 1, row - 1)] if button == _LEFT_BUTTON else []


def _read_as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return chr(error.object[error.start]), error.start + 1


codecs.register_error("tms-latin-1", _read_as_latin_1)


class PastedTabs(str):
    """The blanks that stand for Tabs which came right before more text."""


class KeyDecoder:
    """Decodes keys from UTF-8, or else from Latin-1. Unknown controls are dropped."""

    def __init__(self) -> None:
        self.is_full_screen = False
        """Whether Esc and Tab are keys even right before text, as they are not at a prompt."""
        self._is_pasting = False
        self._characters = codecs.getincrementaldecoder("utf-8")("tms-latin-1")
        self._unfinished = ""
        self._after_return = self._speaks_utf8 = False

    @property
    def is_unfinished(self) -> bool:
        """Whether the bytes so far may be either a whole key or the beginning of one.

        Esc begins the sequence of an arrow, and é in Latin-1 begins a character in UTF-8.
        """
        return bool(self._unfinished or (self._characters.getstate()[0] and not self._speaks_utf8))

    @property
    def is_within_sequence(self) -> bool:
        """Whether the bytes so far are surely not a whole key."""
        return self._unfinished.startswith("\x1b[")

    def feed(self, data: bytes, *, final: bool = False) -> list[str | Keystroke | Mouse]:
        """Return the keys that these bytes complete. With `final`, no key is left unfinished."""
        pending = len(self._characters.getstate()[0])
        decoded = self._characters.decode(data, final)
        used = pending + len(data) - len(self._characters.getstate()[0])
        self._speaks_utf8 |= len(decoded) < used
        text, self._unfinished = self._unfinished + decoded.replace("\ufeff", ""), ""
        keys: list[str | Keystroke | Mouse] = []
        for token in _TOKEN.finditer(text):
            if token["unfinished"] and not final:
                self._unfinished = token[0]
            elif not (token[0] == "\n" and self._after_return):
                keys += self._keys_of(token)
            self._after_return = token[0] == "\r"
        return keys

    def _keys_of(self, token: re.Match[str]) -> Sequence[str | Keystroke | Mouse]:
        text, key = token[0], _KEYS.get(token[0])
        if token["text"]:
            return [text]
        if token["mouse"]:
            return _mouse(*map(int, token["mouse"].split(";")))
        if token["old_mouse"]:
            return _mouse(*(ord(character) - 32 for character in token["old_mouse"]))
        if text in (_PASTE_BEGINS, _PASTE_ENDS) or key is Keystroke.ATTENTION:
            self._is_pasting = text == _PASTE_BEGINS
        if self.is_full_screen:
            return self._full_screen_keys(token, key)
        if token["pasted_tabs"]:  # a typist would have waited to see the completion
            return [PastedTabs(" " * len(text))]
        return [key] if key else []

    def _full_screen_keys(
        self, token: re.Match[str], key: Keystroke | None
    ) -> Sequence[str | Keystroke]:
        text = token[0]
        if self._is_pasting:  # so it is text, and presses nothing
            return [" " * len(text)] if text[0] in "\t\r\n" else []
        if token["pasted_tabs"]:
            return [Keystroke.TAB] * len(text)
        begins_word = text[1:] in "bBfF" and token.string[token.end() :][:1].isalpha()
        if (token["alt"] and (begins_word or not key)) or text == "\x1bO":
            return [Keystroke.ESCAPE, text[1:]]
        return [key] if key else []
