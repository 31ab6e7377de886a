"""What characters do to a terminal: which are safe to send, and how many columns each takes."""

import re
import unicodedata
from functools import lru_cache

_BLANKS = re.compile("[\t\n\v\f\r\u2028\u2029]")
# Control characters, the marks that reorder a line, and halves of surrogate pairs.
_UNSAFE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
)


def plain(text: str) -> str:
    """One line that can do nothing to a terminal but show itself."""
    if text.isascii() and text.isprintable():
        return text
    return unicodedata.normalize("NFC", _UNSAFE.sub("", _BLANKS.sub(" ", text)))


@lru_cache(maxsize=8192)
def character_width(character: str) -> int:
    if character < "\u0300" and character.isprintable():
        return 1
    from wcwidth import wcwidth  # slow to import, and most batch output never needs it

    return max(wcwidth(character), 0)


def text_width(text: str) -> int:
    return len(text) if text.isascii() else sum(map(character_width, text))
