"""A row as the columns of a terminal, and the output that turns one such row into another."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import dropwhile, groupby
from operator import ne, or_
from typing import NamedTuple

from anyascii import anyascii

from logs.characters import character_width, is_narrow, plain, text_width
from sessions.fullscreen.frames import between
from sessions.layout import Clickable, parts_of
from sessions.styles import Palette, Styled, linked

# Joiners and variation selectors: terminals differ over how wide they make what is around them.
_UNCERTAIN = re.compile("[\u200d\ufe0e\ufe0f]")
_BEYOND = {"ASCII": re.compile("[^\x00-\x7f]"), "LATIN-1": re.compile("[^\x00-\xff]")}
# Columns that differ. To write a few again that do not is cheaper than to move over them.
_STRETCH = re.compile(b"\1+(?:\0{1,4}\1+)*")
_PLAIN, _ERASE_TO_END = "\x1b[m", "\x1b[K"


class Cells(NamedTuple):
    texts: Sequence[str]
    """What is written in each column. A link, or text that is not narrow, is written whole in its
    first column, and the others are empty."""
    looks: list[str]
    """The SGR codes of each column, such as `1;35`."""


class CellMaker:
    """Cuts or fills rows to one width, for one kind of terminal."""

    def __init__(self, width: int, charset: str, palette: Palette) -> None:
        self._width, self._beyond, self._palette = width, _BEYOND.get(charset), palette

    def cells_of(self, row: str) -> Cells:
        width, codes = self._width, self._palette.codes
        is_clean = is_narrow(row) and len(row) <= width and not self._beyond
        pieces: list[Sequence[str]] = []
        looks: list[str] = []
        is_text = True
        for part in parts_of(row):
            piece: Sequence[str] = part
            if not is_clean or (isinstance(part, Clickable) and part.address):
                piece = self._texts_of(part, width - len(looks))
                is_text &= isinstance(piece, str)
            pieces.append(piece)
            looks += [codes[part.style] if isinstance(part, Styled) else ""] * len(piece)
        pieces.append(" " * (width - len(looks)))
        looks += [""] * (width - len(looks))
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
    differing = bytes(map(ne, old.texts, texts))
    if old.looks != looks:
        differing = bytes(map(or_, differing, map(ne, old.looks, looks)))
    output, pen, end, is_placed = "", "", 0, False
    for stretch in _STRETCH.finditer(differing):
        start, gap = max(stretch.start(), end), stretch.start() - end
        if stretch.end() <= end:  # it was written with the start of its text
            continue
        output += f"\x1b[{gap}C" if is_placed and gap > 0 else move_to(start, row)
        end = stretch.end()
        while end < width and not texts[end]:
            end += 1
        for look, columns in groupby(looks[start:end]):
            stop = start + len(list(columns))
            if look != pen:
                output += _PLAIN if not look else f"\x1b[0;{look}m" if pen else f"\x1b[{look}m"
                pen = look
            text = "".join(texts[start:stop])
            if not look and text.endswith(" " * len(_ERASE_TO_END)) and _is_blank(new, stop):
                return output + text.rstrip(" ") + _ERASE_TO_END
            output, start = output + text, stop
        # Terminals differ over the width of some text, and so over where it leaves the cursor.
        is_placed = isinstance(texts, str)
    return output + _PLAIN if pen else output


def _is_blank(cells: Cells, start: int) -> bool:
    return not ("".join(cells.texts[start:]).strip(" ") or any(cells.looks[start:]))


def move_to(column: int, row: int) -> str:
    return f"\x1b[{row + 1};{column + 1}H"
