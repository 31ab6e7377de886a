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
    """Empty if it begins with a parenthesis."""
    arguments: str


def split_line(line: str, *, erases: bool) -> list[Phrase]:
    """With `erases`, # rubs out a character and @ the line, as they did under CTSS."""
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
    """Only the first four letters count; but LIST1 is a name, and not LIST."""
    return word.isalpha() and word.upper()[:4] == name[:4]


def as_digits(word: str) -> str:
    """Typewriters had no 1, and typists used l; and O for 0."""
    return word.translate(_LOOKALIKES)


def number_in(word: str) -> int | None:
    return int(as_digits(word)) if re.fullmatch(f"[0-9lLoO]{{1,{_LONGEST_NUMBER}}}", word) else None
