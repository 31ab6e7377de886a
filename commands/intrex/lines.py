"""Cutting a line into commands, and their arguments into words and numbers."""

import re
from typing import NamedTuple

_PIECE = re.compile(r"\\[#@/]|.", re.DOTALL)
_COMMAND = re.compile(r"\s*([^\s:(]*)\s*:?(.*)", re.DOTALL)
_LOOKALIKES = str.maketrans("lLoO", "1100")
_LONGEST_NUMBER = 9


class Phrase(NamedTuple):
    """What stands between two slashes."""

    word: str
    """The first word, or an empty string if the phrase begins with a parenthesis."""
    arguments: str


def split_line(line: str, *, erases: bool) -> list[Phrase]:
    """Split a line into phrases.

    With `erases`, # rubs out a character and @ the line, as in CTSS.
    """
    pieces: list[str] = []
    for piece in _PIECE.findall(line):
        if erases and piece in "#@":
            del pieces[-1 if piece == "#" else 0 :]
        else:
            pieces.append(piece)
    texts = "".join("\n" if piece == "/" else piece[-1] for piece in pieces).split("\n")
    found = (_COMMAND.match(text) for text in texts if text.strip())
    return [Phrase(parts[1], parts[2].strip()) for parts in found if parts]


def words_in(arguments: str) -> list[str]:
    return arguments.replace(",", " ").split()


def is_abbreviation(word: str, name: str) -> bool:
    """Return whether a word stands for a command.

    Only four letters count, but LIST1 is not LIST.
    """
    return word.isalpha() and word.upper()[:4] == name[:4]


def as_digits(word: str) -> str:
    """Return the word with l as 1 and O as 0. Typewriters had no key for 1."""
    return word.translate(_LOOKALIKES)


def number_in(word: str) -> int | None:
    return int(as_digits(word)) if re.fullmatch(f"[0-9lLoO]{{1,{_LONGEST_NUMBER}}}", word) else None
