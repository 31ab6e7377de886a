"""Bytes from a client, however packets cut them, into text and keys."""

import codecs
import re
from enum import Enum, auto


class Keystroke(Enum):
    ENTER = auto()
    ATTENTION = auto()
    END_OF_FILE = auto()
    TAB = auto()
    BACKSPACE = auto()
    DELETE = auto()
    LEFT = auto()
    RIGHT = auto()
    WORD_LEFT = auto()
    WORD_RIGHT = auto()
    UP = auto()
    DOWN = auto()
    HOME = auto()
    END = auto()
    ERASE_TO_START = auto()
    ERASE_TO_END = auto()
    ERASE_WORD = auto()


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
}
_KEYS = {sequence: key for key, sequences in _SEQUENCES.items() for sequence in sequences}

_TOKEN = re.compile(
    r"""(?P<text> [^\x00-\x1f\x7f-\x9f]+ )
      | (?P<pasted_tabs> \t+ (?= [^\x00-\x1f\x7f-\x9f] ) )
      | \x1b (?: \[ \[ [A-E]                # F1 to F5 of the Linux console
               | \[ [0-9]{1,2} \$           # Shift and a key in rxvt
               | \[ (?! \[ ) [ -?]{0,32} [@-~]
               | O [@-~]
               | [ -NP-Z\\-\x7f] )          # Alt and a key
      | (?P<unfinished> \x1b (?: \[ \[ | \[ [ -?]{0,32} | O )? \Z )
      | .""",
    re.VERBOSE | re.DOTALL,
)
PAUSE_SECONDS = 0.15
"""The bytes of one key arrive together. After this long, a key that seems unfinished is whole."""


def _read_as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return chr(error.object[error.start]), error.start + 1


codecs.register_error("tms-latin-1", _read_as_latin_1)


class KeyDecoder:
    """Decodes keys from UTF-8, or else from Latin-1. Unknown controls are dropped."""

    def __init__(self) -> None:
        self._characters = codecs.getincrementaldecoder("utf-8")("tms-latin-1")
        self._unfinished = ""
        self._after_return = self._speaks_utf8 = False

    @property
    def is_unfinished(self) -> bool:
        """Whether the bytes so far may be either a whole key or the beginning of one.

        Esc begins the sequence of an arrow, and é in Latin-1 begins a character in UTF-8.
        """
        return bool(self._unfinished or (self._characters.getstate()[0] and not self._speaks_utf8))

    def feed(self, data: bytes, *, final: bool = False) -> list[str | Keystroke]:
        """Return the keys that these bytes complete. With `final`, no key is left unfinished."""
        pending = len(self._characters.getstate()[0])
        decoded = self._characters.decode(data, final)
        used = pending + len(data) - len(self._characters.getstate()[0])
        self._speaks_utf8 |= len(decoded) < used
        text, self._unfinished = self._unfinished + decoded.replace("\ufeff", ""), ""
        keys: list[str | Keystroke] = []
        for token in _TOKEN.finditer(text):
            if token["text"]:
                keys.append(token[0])
            elif token["pasted_tabs"]:  # a typist would have waited to see the completion
                keys.append(" " * len(token[0]))
            elif token["unfinished"]:
                self._unfinished = "" if final else token[0]
            elif token[0] in _KEYS and not (token[0] == "\n" and self._after_return):
                keys.append(_KEYS[token[0]])
            self._after_return = token[0] == "\r"
        return keys
