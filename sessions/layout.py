"""Text wrapped and tabulated for a window."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Self, TypeAlias

from logs.characters import character_width, is_narrow, plain, text_width
from sessions.styles import Style, Styled

_GAP = "  "
_PLAIN = Style.PLAIN
# With less room than this for its widest column, a table is shown as paragraphs.
_NARROWEST_STRETCH = 16
_COST_OF_A_CELL, _MOST_ROWS_WEIGHED = 20, 2000
_ADDRESS = re.compile(r"""https?://[^\s<>"]*[^\s<>".,;:!?')\]]""")
_MOST_LINKS_IN_A_LINE = 100


def _fitting(text: str, width: int) -> int:
    """Return how many characters from the start fit in the width."""
    if text.isascii() or is_narrow(text[: width + 1]):
        return min(len(text), width)
    used = 0
    for count, character in enumerate(text):
        used += character_width(character)
        if used > width:
            return max(count, 1)
    return len(text)


def wrap(text: str, width: int, hang: int = 0) -> list[str]:
    """Break a line at blanks, or inside a word too long for any line. An indent is kept."""
    indent = len(text) - len(text.lstrip(" "))
    if len(text) <= width and indent <= width // 2 and text_width(text) <= width:
        return [text.rstrip(" ")]
    lines: list[str] = []
    text, at = text.strip(" "), 0
    while at < len(text):
        margin = min(indent + (hang if lines else 0), width // 2)
        room = max(width - margin, 1)
        # Look at no more than a line could hold, with its accents. A field can be megabytes long.
        ahead = text[at : at + 4 * room]
        cut = _fitting(ahead, room)
        if at + cut < len(text) and (blank := ahead.rfind(" ", 0, cut + 1)) > 0:
            cut = blank
        lines.append(" " * margin + ahead[:cut].rstrip(" "))
        at += cut
        while text[at : at + 1] == " ":
            at += 1
    return lines or [""]


def cut_into_rows(text: str, width: int) -> list[str]:
    """Break a line as a terminal would, at its edge."""
    rows = []
    while (cut := _fitting(text, width)) < len(text):
        rows.append(text[:cut])
        text = text[cut:]
    return [*rows, text]


def clip(text: str, width: int) -> str:
    """Return the text, cut short with three dots if it is wider than this."""
    if text_width(text) <= width:
        return text
    *kept, last = parts_of(sliced(text, 0, _fitting(text, max(width - 3, 1))))
    return joined(*kept, styled_like(last, last + "..."))


def pointing_at(text: str, place: int, width: int) -> list[str]:
    """Return the text, or as much around the place as fits a line, and a caret under the place."""
    before, after = text[:place], text[place:]
    if text_width(text) >= width:
        before, after = before[-width:], after[:width]
        while text_width(before) > width // 2:
            before = "..." + before.removeprefix("...")[1:]
        while text_width(before + after) > width:
            after = after.removesuffix("...")[:-1] + "..."
    return [before + after, "-" * text_width(before) + "^"]


class Strong(Styled):
    """A line to show in bold where the terminal can."""

    def __new__(cls, text: str) -> Self:
        return super().__new__(cls, text, Style.TITLE)


class Clickable(Styled):
    """A part of a `Paragraph`, or a cell of a `Table`, that can be clicked in a browser.

    A click opens `address`, or else types `line`. Once the user has typed something, the line may
    mean something else, so it can no longer be clicked unless a later one has the same `group`.
    """

    __slots__ = ("address", "group", "line")
    line: str
    address: str
    group: str

    def __new__(cls, text: str, line: str = "", *, address: str = "", group: str = "") -> Self:
        part = str.__new__(cls, text)
        part.style = style_of(text)
        part.line, part.address, part.group = line or str(text), address, group
        return part

    def _with(self, text: str, style: Style) -> "Clickable":
        part = str.__new__(Clickable, text)
        part.style, part.line, part.address, part.group = style, self.line, self.address, self.group
        return part


class Verbatim(str):
    """A line to be copied, such as a command. It is not wrapped, and the terminal folds it."""


class ScreenRow(Verbatim):
    """A row of somebody's full screen, shown as text. A browser scrolls such rows sideways."""


class Paragraph(str):
    """A line in parts, each of which may be `Styled`, `Strong` or `Clickable`.

    When it is wrapped, the further lines are indented by `hang`, and none is wider than `widest`.
    """

    __slots__ = ("hang", "parts", "widest")
    parts: Sequence[str]
    hang: int
    widest: int | None

    def __new__(cls, *parts: str, hang: int = 0, widest: int | None = None) -> Self:
        flat: list[str] = []
        for part in parts:
            if isinstance(part, Paragraph):
                flat += part.parts
            else:
                flat.append(part)
        paragraph = str.__new__(cls, "".join(parts))
        paragraph.parts, paragraph.hang, paragraph.widest = tuple(flat), hang, widest
        return paragraph

    def lines(self, width: int, clean: Callable[[str], str]) -> list[str]:
        """Return the paragraph wrapped to this width."""
        return _wrapped(_cleaned(self, clean), min(width, self.widest or width), self.hang)


_IN_STYLES = Styled, Paragraph


def parts_of(line: str) -> Sequence[str]:
    return line.parts if isinstance(line, Paragraph) else (line,)


def style_of(part: str) -> Style:
    return part.style if isinstance(part, Styled) else _PLAIN


def styled_like(model: str, text: str, added: Style = Style.PLAIN) -> str:
    """Return the text as the same kind of part as another, with any further style."""
    if not isinstance(model, Styled):
        return Styled(text, added) if added else text
    style = _both(model.style, added) if added else model.style
    return model._with(text, style) if isinstance(model, Clickable) else Styled(text, style)


@cache  # an enumeration's own `|` takes longer than all else that is done to a part
def _both(style: Style, other: Style) -> Style:
    return style | other


def joined(*parts: str) -> str:
    """Return the parts as one line, which is mere text if they all are."""
    for part in parts:
        if isinstance(part, _IN_STYLES):
            return Paragraph(*filter(None, parts))
    return "".join(parts)


def with_style(line: str, style: Style, spans: Iterable[tuple[int, int]] | None = None) -> str:
    """Return a line with a style added to all of it, or from each start to its end."""
    spans = [(0, len(line))] if spans is None else spans
    return _changed(line, spans, lambda model, text, _: styled_like(model, text, style))


def _with_links(line: str) -> str:
    """Return a line in which each address on the web can be clicked."""
    if "://" not in line:
        return line

    def link(model: str, text: str, address: str) -> str:
        part = styled_like(model, text)
        return part if isinstance(part, Clickable) else Clickable(part, address=address)

    spans = (found.span() for found in islice(_ADDRESS.finditer(line), _MOST_LINKS_IN_A_LINE))
    # An address that has been cut short leads nowhere.
    return _changed(line, (span for span in spans if not line.startswith("...", span[1])), link)


def _changed(
    line: str, spans: Iterable[tuple[int, int]], change: Callable[[str, str, str], str]
) -> str:
    """Return a line that is changed in some ascending spans.

    `change` is given a part, the piece of it that is in a span, and the text of the whole span.
    """
    if not (spans := list(spans)):
        return line
    pieces, offset = [], 0
    for part in parts_of(line):
        done = 0
        for start, end in spans:
            first, last = max(start - offset, 0), min(end - offset, len(part))
            if first < last:
                if done < first:
                    pieces.append(styled_like(part, part[done:first]))
                pieces.append(change(part, part[first:last], line[start:end]))
                done = last
        if done < len(part):
            pieces.append(styled_like(part, part[done:]) if done else part)
        offset += len(part)
    hang, widest = (line.hang, line.widest) if isinstance(line, Paragraph) else (0, None)
    return Paragraph(*pieces, hang=hang, widest=widest)


def sliced(line: str, start: int, end: int) -> str:
    """Return a slice of a line, in its styles."""
    pieces, at = [], 0
    for part in parts_of(line):
        if at >= end:
            break
        if at + len(part) > start:
            pieces.append(styled_like(part, part[max(start - at, 0) : end - at]))
        at += len(part)
    return pieces[0] if len(pieces) == 1 else joined(*pieces)


def _cleaned(line: str, clean: Callable[[str], str]) -> str:
    """Return a line made safe. A link keeps its address, however that has to be spelled."""
    line = _with_links(line)
    if clean(line) == line:
        return line
    return joined(*(styled_like(part, clean(part)) for part in parts_of(line)))


def _wrapped(line: str, width: int, hang: int = 0) -> list[str]:
    """Wrap a line, and keep its styles."""
    rows = wrap(line, width, hang)
    if not isinstance(line, _IN_STYLES):
        return rows
    if rows == [line]:
        return [line if isinstance(line, Paragraph) else Paragraph(line)]
    styled, at = [], 0
    for row in rows:
        body = row.lstrip(" ")
        at = line.index(body, at)
        styled.append(joined(row[: len(row) - len(body)], sliced(line, at, at + len(body))))
        at += len(body)
    return styled


@dataclass(frozen=True, slots=True)
class Table:
    """Rows in columns, of which one gives way when the window is narrow."""

    rows: Sequence[Sequence[str]]
    heading: Sequence[str] = ()
    stretch: int = -1
    """The column that is wrapped, or with `clipped` cut short."""
    right: Collection[int] = ()
    """The columns to align right."""
    clipped: bool = False
    gap: int = 2
    spare: bool = False
    """Whether the last column is left out if the window has no room for it."""

    def lines(self, width: int, clean: Callable[[str], str]) -> list[str]:
        """Return the table as lines that fit this width."""
        rows = [
            [_cleaned(cell if isinstance(cell, str) else str(cell), clean) for cell in row]
            for row in (self.heading, *self.rows)
            if row
        ]
        if not rows:
            return []
        widths = [max(map(text_width, column)) for column in zip(*rows, strict=True)]
        if self.spare and self._room(widths, width) is None:
            rows, widths = [row[:-1] for row in rows], widths[:-1]
        if (room := self._room(widths, width)) is None:
            shown = [_run_together(row, width) for row in rows]
        else:
            widths[self.stretch] = min(widths[self.stretch], room)
            shown = [self._row(row, widths) for row in rows]
        if self.heading:
            shown[0] = [with_style(line, Style.TITLE) for line in shown[0]]
        return [line for lines in shown for line in lines]

    def _room(self, widths: list[int], width: int) -> int | None:
        """Return what the other columns leave for the one that gives way, unless that is too
        little.
        """
        room = width - (sum(widths) - widths[self.stretch]) - self.gap * (len(widths) - 1)
        return room if room >= min(widths[self.stretch], _NARROWEST_STRETCH) else None

    def _row(self, cells: list[str], widths: list[int]) -> list[str]:
        text, room = cells[self.stretch], widths[self.stretch]
        lines = []
        for part in [clip(text, room)] if self.clipped else _wrapped(text, room):
            cells[self.stretch] = part
            pieces: list[str] = []
            for column, cell in enumerate(cells):
                padding = " " * (widths[column] - text_width(cell))
                pieces += (padding, cell) if column in self.right else (cell, padding)
                pieces.append(" " * self.gap)
            line = joined(*pieces)
            lines.append(sliced(line, 0, len(line.rstrip())))
            cells = [""] * len(cells)
        return lines


def _run_together(cells: list[str], width: int) -> list[str]:
    pieces = [piece for cell in cells if cell for piece in (_GAP, cell)]
    first, *rest = _wrapped(joined(*pieces[1:]), width - len(_GAP))
    return [first, *(joined(_GAP, line) for line in rest)]


Block: TypeAlias = str | Table


def size_of(block: Block) -> int:
    """Return roughly how many characters' worth of work it is to lay a block out."""
    if isinstance(block, Table):
        return sum(
            len(cell) + _COST_OF_A_CELL
            for row in islice(block.rows, _MOST_ROWS_WEIGHED)
            for cell in row
        )
    return len(block)


def lay_out(blocks: Sequence[Block], width: int, clean: Callable[[str], str] = plain) -> list[str]:
    """Return the blocks as lines that are safe for a terminal, none wider than `width`."""
    lines: list[str] = []
    for block in blocks:
        if isinstance(block, (Table, Paragraph)):
            lines += block.lines(width, clean)
        elif isinstance(block, Verbatim):
            lines.append(type(block)(clean(block)))
        else:
            for text in block.split("\n"):
                lines += _wrapped(_cleaned(styled_like(block, text), clean), width)
    return lines
