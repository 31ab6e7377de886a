"""What characters do to a terminal: which are safe to send, and how many columns each takes."""

import re
import unicodedata
from functools import lru_cache

_BLANKS = re.compile("[\t\n\v\f\r\u2028\u2029]")
# Control characters, the marks that reorder a line, and halves of surrogate pairs.
_UNSAFE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
)
# Latin, Greek, Cyrillic and Hebrew letters, some punctuation, and the signs and borders of a frame.
_ALL_NARROW = re.compile(
    "[ -~\xae-\u02ff\u1e00-\u1eff\u03a3-\u03ce\u0400-\u0482\u05d0-\u05ea–—‘’“”…›★↑↓\u2500-\u259f]*"
)
_JOINER = "\u200d"
_SKIN_TONES = "".join(map(chr, range(0x1F3FB, 0x1F400)))
_FLAG_LETTERS = "".join(map(chr, range(0x1F1E6, 0x1F200)))
_UNCERTAIN = frozenset(f"{_JOINER}\ufe0e\ufe0f{_SKIN_TONES}{_FLAG_LETTERS}")


def plain(text: str) -> str:
    """Return the text as one line that can do nothing to a terminal but show itself."""
    if text.isprintable():
        return text if text.isascii() else unicodedata.normalize("NFC", text)
    return unicodedata.normalize("NFC", _UNSAFE.sub("", _BLANKS.sub(" ", text)))


@lru_cache(maxsize=8192)
def character_width(character: str) -> int:
    if character < "\u0300" and character.isprintable():
        return 1
    if unicodedata.category(character) == "Mc":  # terminals give a spacing mark a column
        return 1
    from wcwidth import wcwidth  # slow to import, and most batch output never needs it

    return max(wcwidth(character), 0)


def is_narrow(text: str) -> bool:
    """Return whether the text is plain, and each character takes one column on any terminal."""
    return _ALL_NARROW.fullmatch(text) is not None


def text_width(text: str) -> int:
    """Return how many columns the text takes on a terminal."""
    if text.isascii() or _ALL_NARROW.fullmatch(text):
        return len(text)
    return sum(map(character_width, text))


def begins_cluster(text: str, at: int) -> bool:
    """Return whether the character at this place begins what a reader sees as one character."""
    if at <= 0 or at >= len(text) or text[at] < "\u0300":
        return True
    if text[at] in _FLAG_LETTERS:  # two make a flag
        return (at - len(text[:at].rstrip(_FLAG_LETTERS))) % 2 == 0
    is_joined = text[at - 1] == _JOINER and unicodedata.category(text[at]) == "So"
    return not (is_joined or _is_attached(text[at]))


def _is_attached(character: str) -> bool:
    is_mark = unicodedata.category(character).startswith("M")
    return is_mark or character in _SKIN_TONES or not character_width(character)


def has_uncertain_width(text: str) -> bool:
    """Return whether terminals differ over how many columns the text takes."""
    if text.isascii():
        return False
    return any(
        character in _UNCERTAIN or unicodedata.category(character) == "Mc"
        for character in set(text)
    )
