"""Styles, named by what they mean; what a client can show; and the escapes that show it."""

from collections.abc import Mapping
from enum import IntFlag, auto
from functools import cache, lru_cache
from typing import NamedTuple, Self
from urllib.parse import quote


class Style(IntFlag):
    """What a piece of text is, and so how it looks. Combine styles with `|`."""

    PLAIN = 0
    TITLE = auto()
    LABEL = auto()
    """What names the text beside it."""
    HINT = auto()
    KEY = auto()
    """What to press or type."""
    MATCH = auto()
    ERROR = auto()
    BORDER = auto()
    SELECTED = auto()


_BOLD, _FAINT, _UNDERLINED, _REVERSED = "1", "2", "4", "7"
# Of the 16 colours, these are the ones that can be read on both white and black in the usual
# palettes. Cyan, green and yellow fade on white, and plain blue on black.
_RED, _MAGENTA, _BRIGHT_BLUE = "31", "35", "94"
# Of two colours, the later one shows.
_IN_COLOUR = {
    Style.TITLE: [_BOLD],
    Style.LABEL: [_BRIGHT_BLUE],
    Style.HINT: [_BRIGHT_BLUE],
    Style.KEY: [_BOLD, _BRIGHT_BLUE],
    Style.MATCH: [_BOLD, _MAGENTA],
    Style.ERROR: [_BOLD, _RED],
    Style.BORDER: [_FAINT],
    Style.SELECTED: [_REVERSED],
}
_IN_MONOCHROME = {
    Style.TITLE: [_BOLD],
    Style.KEY: [_BOLD],
    Style.MATCH: [_UNDERLINED],
    Style.ERROR: [_BOLD],
    Style.SELECTED: [_REVERSED],
}
_MEANINGS = {
    _BOLD: Style.TITLE,
    _FAINT: Style.BORDER,
    _UNDERLINED: Style.MATCH,
    _REVERSED: Style.SELECTED,
    _RED: Style.ERROR,
    _MAGENTA: Style.MATCH,
    _BRIGHT_BLUE: Style.HINT,
}

# The families of terminal that have no colour, and the endings by which terminfo says so of others.
_MONOCHROME_FAMILIES = (
    *("vt1", "vt2", "vt3", "vt4", "vt5", "dec-vt", "wy", "adm", "tvi", "hp", "ibm", "sun"),
    *("h19", "z29", "qvt", "tek"),
)
_MONOCHROME_ENDINGS = {"m", "mono", "nc", "old", "r5", "r6"}
# These follow an OSC 8 link or pass over it. Others, such as the Linux console, may print it.
_LINKING_FAMILIES = (
    *("xterm", "tmux", "alacritty", "foot", "kitty", "wezterm", "ghostty", "contour", "rio"),
    *("vte", "gnome", "konsole", "iterm", "mintty", "ms-terminal", "vscode"),
)
# Terminals give up on a longer address, and some then print the rest.
_LONGEST_ADDRESS = 2000
_KEPT_IN_AN_ADDRESS = "%/:?#[]@!$&'()*+,;="


class Styled(str):
    """A line, a part of a `Paragraph` or a cell of a `Table`, in a `Style`."""

    __slots__ = ("style",)  # a frame has hundreds
    style: Style

    def __new__(cls, text: str, style: Style = Style.PLAIN) -> Self:
        part = str.__new__(cls, text)
        part.style = style
        return part


def has_colour(terminal_type: str) -> bool:
    """Return whether a terminal that is not dumb has colours. One that we do not know has."""
    name = terminal_type.lower()
    if "color" in name:
        return True
    is_said = not _MONOCHROME_ENDINGS.isdisjoint(name.split("-")[1:])
    return not (is_said or name.startswith(_MONOCHROME_FAMILIES))


def has_links(terminal_type: str) -> bool:
    return terminal_type.lower().startswith(_LINKING_FAMILIES) and has_colour(terminal_type)


class Palette(NamedTuple):
    """What a terminal can show."""

    in_colour: bool
    has_links: bool

    @property
    def codes(self) -> Mapping[Style, str]:
        """The SGR codes of each style, such as `1;35`."""
        return _all_codes(self.in_colour)


@lru_cache(maxsize=64)  # it is asked for each line
def palette_for(terminal_type: str, wanted: bool | None, declines_colour: bool) -> Palette:
    """Return the palette of a terminal that is not dumb. Its user may have `wanted` colour."""
    if wanted is None:
        return Palette(has_colour(terminal_type) and not declines_colour, has_links(terminal_type))
    return Palette(wanted, wanted and has_links(terminal_type))


@cache
def _all_codes(in_colour: bool) -> dict[Style, str]:
    styles = map(Style, range(2 ** len(Style)))
    return {style: _codes(style, in_colour) for style in styles}


def _codes(style: Style, in_colour: bool) -> str:
    # Reversed, a colour would be the ground, and break up the bar.
    looks = _IN_COLOUR if in_colour and Style.SELECTED not in style else _IN_MONOCHROME
    codes = (code for own, codes in looks.items() if own in style for code in codes)
    return ";".join(dict.fromkeys(codes))


def style_shown_by(codes: str) -> Style:
    """Return the style that a recording means by codes such as `1;35`, to show it another way."""
    style = Style.PLAIN
    for code in codes.split(";"):
        style |= _MEANINGS.get(code, Style.PLAIN)
    return style


def linked(text: str, address: str) -> str:
    """Return the text as an OSC 8 link, if the address is that of a page on the web."""
    address = quote(address, safe=_KEPT_IN_AN_ADDRESS, errors="replace")
    if not address.lower().startswith(("http://", "https://")) or len(address) > _LONGEST_ADDRESS:
        return text
    return f"\x1b]8;;{address}\x1b\\{text}\x1b]8;;\x1b\\"
