"""Folding: the one spelling under which text is filed and looked for."""

import re
import string
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

SIGNS = "+#&"
APOSTROPHES = "'‘’ʹʺʻʼʾʿ"
_TATWEEL = "\u0640"
_SPELLED_OUT = {"Æ": "AE", "Œ": "OE", "Ø": "O", "Þ": "TH", "Ð": "D", "Đ": "D", "Ł": "L"}

# Marks outside these ranges make a letter (Indic vowel signs, kana voicing) and so stay.
_ACCENT_RANGES = (
    (0x0300, 0x036F),  # Latin, Greek and Cyrillic accents
    (0x0483, 0x0489),  # Church Slavonic
    (0x0591, 0x05C7),  # Hebrew points
    (0x0610, 0x06ED),  # Arabic vowels
    (0x1AB0, 0x1AFF),
    (0x1DC0, 0x1DFF),
    (0x20D0, 0x20FF),
    (0xFE00, 0xFE2F),  # variation selectors, and the half ligatures of romanised Russian
    (0xE0100, 0xE01EF),
)


def _fold_character(character: str) -> str:
    category = unicodedata.category(character)
    if character in APOSTROPHES or character == _TATWEEL or category == "Cf":
        return ""
    if category[0] == "M":
        is_accent = any(low <= ord(character) <= high for low, high in _ACCENT_RANGES)
        return "" if is_accent else character
    if category == "Nd":
        return str(unicodedata.decimal(character))
    if category[0] in "LN" or character in SIGNS:
        capital = character.casefold().upper()
        return _SPELLED_OUT.get(capital, capital)
    return " "


class CharacterTable(dict[int, str]):
    """A table for `str.translate` that learns characters as it meets them."""

    def __init__(self, translate: Callable[[str], str]) -> None:
        self._translate = translate

    def __missing__(self, code: int) -> str:
        translated = self._translate(chr(code))
        if code < 0x10000:  # a bound on what strange input can make it hold
            self[code] = translated
        return translated


_TABLE = CharacterTable(_fold_character)
_KEPT = string.ascii_letters + string.digits + SIGNS
_ASCII_TABLE = bytes(ord(chr(code).upper()) if chr(code) in _KEPT else 32 for code in range(256))
# This separates the texts that are folded together.
_SEPARATOR = "\x1e"
MARK = b"\x1d"
"""No record holds this byte. Folding many lines turns it into `$`, so it can mark a place."""
LINES_TABLE = _ASCII_TABLE[:0x1D] + b"$\n" + _ASCII_TABLE[0x1F:0x80] + bytes(range(0x80, 0x100))
_BEYOND_ASCII = re.compile("([^\\x00-\\x7f]+)")


def translated(text: str) -> str:
    if text.isascii():  # most headings, and several times quicker as bytes
        return text.encode().translate(_ASCII_TABLE, b"'").decode()
    return unicodedata.normalize("NFC", unicodedata.normalize("NFKD", text).translate(_TABLE))


def fold(text: str) -> str:
    """Return the text in capitals, with no accents or apostrophes, and blanks for punctuation."""
    return " ".join(translated(text).split())


def western_digits(text: str) -> str:
    """Return the text with 0 to 9 for the digits of other scripts, and for full-width ones."""
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


_ACCENTS: dict[int, str | None] = {
    code: None
    for low, high in _ACCENT_RANGES
    for code in range(low, high + 1)
    if unicodedata.category(chr(code))[0] == "M"
} | {ord(letter): spelled for letter, spelled in _SPELLED_OUT.items()}


def unaccented(text: str) -> str:
    """Return the text in capitals and without accents, keeping its punctuation."""
    if text.isascii():
        return text.upper()
    bare = unicodedata.normalize("NFD", text).translate(_ACCENTS).casefold().upper()
    return unicodedata.normalize("NFC", bare.translate(_ACCENTS))


_translate_often = lru_cache(maxsize=4096)(translated)


def fold_lines(texts: Iterable[str]) -> bytes:
    """Return each text folded and ended by a line feed, in UTF-8. A `MARK` becomes `$`.

    This is far quicker than folding them one by one.
    """
    texts = [*texts, ""]
    joined = _SEPARATOR.join(texts)
    if joined.count(_SEPARATOR) >= len(texts):
        joined = _SEPARATOR.join(text.replace(_SEPARATOR, " ") for text in texts)
    parts = _BEYOND_ASCII.split(joined)
    parts[1::2] = map(_translate_often, parts[1::2])
    data = "".join(parts).encode().translate(LINES_TABLE, b"'")
    while b"  " in data:
        data = data.replace(b"   ", b" ").replace(b"  ", b" ")
    return data.replace(b" \n", b"\n").replace(b"\n ", b"\n").removeprefix(b" ")


def ends_word(text: str) -> bool:
    """Return whether the text ends in a blank or punctuation, which asks for a whole last word."""
    return translated(text).endswith(" ")
