"""A row as the columns of a terminal, and the output that turns one such row into another."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import dropwhile
from operator import ne
from typing import NamedTuple

from anyascii import anyascii

from logs.characters import character_width, is_narrow, plain, text_width
from sessions.fullscreen.frames import between
from sessions.layout import Clickable, parts_of
from sessions.styles import Palette, Style, Styled, linked

# Joiners and variation selectors: terminals differ over how wide they make what is around them.
_UNCERTAIN = re.compile("[\u200d\ufe0e\ufe0f]")
_BEYOND = {"ASCII": re.compile("[^\x00-\x7f]"), "LATIN-1": re.compile("[^\x00-\xff]")}
# Columns that differ. To write a few again that do not is cheaper than to move over them.
_STRETCH = re.compile(b"[^\0]+(?:\0{1,4}[^\0]+)*")
_ONE_LOOK = re.compile(rb"(.)\1*+", re.DOTALL)
_PLAIN = b"\0"
_ERASE_TO_END = "\x1b[K"
# Erasing takes a border on the right with it, and to draw that again costs nearly this much.
_BLANKS_WORTH_ERASING = " " * 26


class Cells(NamedTuple):
    texts: Sequence[str]
    """What is written in each column. A link, or text that is not narrow, is written whole in its
    first column, and the others are empty."""
    looks: bytes
    """How each column looks, as a place in `_all_looks`."""


@cache
def _all_looks() -> list[str]:
    """Return the SGR codes of every style, such as `1;35`. The first is no style at all."""
    palettes = (Palette(in_colour, has_links=False) for in_colour in (False, True))
    return sorted({codes for palette in palettes for codes in palette.codes.values()})


@cache
def _looks_in(palette: Palette) -> dict[Style, bytes]:
    return {style: bytes([_all_looks().index(codes)]) for style, codes in palette.codes.items()}


class CellMaker:
    """Cuts or fills rows to one width, for one kind of terminal."""

    def __init__(self, width: int, charset: str, palette: Palette) -> None:
        self._width, self._beyond, self._palette = width, _BEYOND.get(charset), palette
        self._look_of = _looks_in(palette)

    def cells_of(self, row: str) -> Cells:
        width, look_of = self._width, self._look_of
        is_clean = is_narrow(row) and len(row) <= width and not self._beyond
        pieces: list[Sequence[str]] = []
        looks, is_text = b"", True
        for part in parts_of(row):
            piece: Sequence[str] = part
            if not is_clean or (isinstance(part, Clickable) and part.address):
                piece = self._texts_of(part, width - len(looks))
                is_text &= isinstance(piece, str)
            pieces.append(piece)
            looks += (look_of[part.style] if isinstance(part, Styled) else _PLAIN) * len(piece)
        pieces.append(" " * (width - len(looks)))
        looks = looks.ljust(width, _PLAIN)
        if is_text:  # which takes far less memory than a list
            return Cells("".join(pieces), looks)  # type: ignore[arg-type]
        return Cells([text for piece in pieces for text in piece], looks)

    def _texts_of(self, part: str, room: int) -> Sequence[str]:
        text = self._showable(part)
        if text_width(text) > room:
            text = between(text, 0, room)
        is_link = isinstance(part, Clickable) and part.address and self._palette.has_links
        if not text or (is_narrow(text) and not is_link):
            return text
        whole = linked(text, part.address) if is_link and isinstance(part, Clickable) else text
        return [whole, *[""] * (text_width(text) - 1)]

    def _showable(self, text: str) -> str:
        if not is_narrow(text):
            # An accent at the start would fall on whatever happened to be written before it.
            text = _UNCERTAIN.sub("", plain(text))
            text = "".join(dropwhile(lambda character: not character_width(character), text))
        return self._beyond.sub(lambda found: _stand_in(found[0]), text) if self._beyond else text


@lru_cache(maxsize=1024)
def _stand_in(character: str) -> str:
    """Return ASCII of the same width, so that columns stay where they are."""
    width = character_width(character)
    return (plain(anyascii(character)) or "??")[:width].ljust(width)


def changes(row: int, old: Cells, new: Cells) -> str:
    """Return the output that turns one row into another. It begins and ends without a style."""
    if old == new:
        return ""
    (texts, looks), width = new, len(new.looks)
    output, pen, end = "", 0, 0
    for stretch in _STRETCH.finditer(_differences(old, new)):
        start, stop = stretch.span()
        if stop <= end:  # it was written with the start of its text
            continue
        # Terminals differ over the width of some text, and so over where it leaves the cursor.
        if not output or (start > end and not isinstance(texts, str)):
            output += move_to(start, row)
        elif start > end:
            output += f"\x1b[{start - end}C"
        start, end = max(start, end), stop
        while end < width and not texts[end]:
            end += 1
        for run in _ONE_LOOK.finditer(looks, start, end):
            look, stop = looks[start], run.end()
            text = texts[start:stop] if isinstance(texts, str) else "".join(texts[start:stop])
            output += _change_of_pen(pen, look)
            pen = look
            if not look and text.endswith(_BLANKS_WORTH_ERASING) and _has_only_border(new, stop):
                border = changes(row, _erased(new, stop), new)
                return output + text.rstrip(" ") + _ERASE_TO_END + border
            output += text
            start = stop
    return output + _change_of_pen(pen, 0)


def _differences(old: Cells, new: Cells) -> bytes:
    """Return a byte for each column, which is 0 if it has not changed."""
    width = len(new.looks)
    if isinstance(old.texts, str) and isinstance(new.texts, str):
        # Each narrow character is a pair of bytes, and they are compared all at once.
        pairs = _xor(old.texts.encode("utf-16-be"), new.texts.encode("utf-16-be")).to_bytes(
            2 * width
        )
        in_texts = int.from_bytes(pairs[::2]) | int.from_bytes(pairs[1::2])
    else:
        in_texts = int.from_bytes(bytes(map(ne, old.texts, new.texts)))
    return (in_texts | _xor(old.looks, new.looks)).to_bytes(width)


def _xor(old: bytes, new: bytes) -> int:
    return int.from_bytes(old) ^ int.from_bytes(new)


def _has_only_border(cells: Cells, start: int) -> bool:
    """Return whether a row is blank from one column on, but for its last two."""
    return not (any(cells.looks[start:-2]) or "".join(cells.texts[start:-2]).strip(" "))


def _erased(cells: Cells, start: int) -> Cells:
    """Return a row that is blank from one column on."""
    blanks = len(cells.looks) - start
    return Cells([*cells.texts[:start], *" " * blanks], cells.looks[:start] + _PLAIN * blanks)


@cache
def _change_of_pen(old_look: int, new_look: int) -> str:
    old, new = _all_looks()[old_look], _all_looks()[new_look]
    if old == new:
        return ""
    if not old or new.startswith(f"{old};"):
        return f"\x1b[{new.removeprefix(f'{old};')}m"
    return f"\x1b[0;{new}m" if new else "\x1b[m"


def move_to(column: int, row: int) -> str:
    return f"\x1b[{row + 1};{column + 1}H"
