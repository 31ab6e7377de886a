"""Bytes from a client, however packets cut them, into text and keys."""

import codecs
import re
from enum import Enum, auto


class Key(Enum):
    ENTER = auto()
    ATTENTION = auto()
    END_OF_FILE = auto()
    TAB = auto()
    BACKSPACE = auto()
    DELETE = auto()
    LEFT = auto()
    RIGHT = auto()
    UP = auto()
    DOWN = auto()
    HOME = auto()
    END = auto()
    ERASE_TO_START = auto()
    ERASE_TO_END = auto()
    ERASE_WORD = auto()


_SEQUENCES = {
    Key.ENTER: ("\r", "\n"),
    Key.ATTENTION: ("\x03",),
    Key.END_OF_FILE: ("\x04",),
    Key.TAB: ("\t",),
    Key.BACKSPACE: ("\x08", "\x7f"),
    Key.DELETE: ("\x1b[3~",),
    Key.LEFT: ("\x02", "\x1b[D", "\x1bOD"),
    Key.RIGHT: ("\x06", "\x1b[C", "\x1bOC"),
    Key.UP: ("\x10", "\x1b[A", "\x1bOA"),
    Key.DOWN: ("\x0e", "\x1b[B", "\x1bOB"),
    Key.HOME: ("\x01", "\x1b[H", "\x1bOH", "\x1b[1~", "\x1b[7~"),
    Key.END: ("\x05", "\x1b[F", "\x1bOF", "\x1b[4~", "\x1b[8~"),
    Key.ERASE_TO_START: ("\x15",),
    Key.ERASE_TO_END: ("\x0b",),
    Key.ERASE_WORD: ("\x17",),
}
_KEYS = {sequence: key for key, sequences in _SEQUENCES.items() for sequence in sequences}

_TOKEN = re.compile(
    r"""(?P<text> [^\x00-\x1f\x7f-\x9f]+ )
      | \x1b (?: \[ [ -?]{0,32} [@-~] | O [@-~] )
      | (?P<unfinished> \x1b (?: \[ [ -?]{0,32} | O )? \Z )
      | .""",
    re.VERBOSE | re.DOTALL,
)


def _read_as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return chr(error.object[error.start]), error.start + 1


codecs.register_error("tms-latin-1", _read_as_latin_1)


class KeyDecoder:
    """Input is UTF-8, and a byte that is not is Latin-1. Unknown controls are dropped."""

    def __init__(self) -> None:
        self._characters = codecs.getincrementaldecoder("utf-8")("tms-latin-1")
        self._unfinished = ""
        self._after_return = False

    def feed(self, data: bytes, *, final: bool = False) -> list[str | Key]:
        text = self._unfinished + self._characters.decode(data, final).replace("\ufeff", "")
        self._unfinished = ""
        keys: list[str | Key] = []
        for token in _TOKEN.finditer(text):
            if token["text"]:
                keys.append(token[0])
            elif token["unfinished"]:
                self._unfinished = token[0]
            elif token[0] in _KEYS and not (token[0] == "\n" and self._after_return):
                keys.append(_KEYS[token[0]])
            self._after_return = token[0] == "\r"
        return keys
