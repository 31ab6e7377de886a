"""A frame, and the means to make its rows. A row is text, styled text or a `Paragraph` of such."""

from collections.abc import Sequence
from dataclasses import dataclass

from logs.characters import character_width, is_narrow, plain, text_width
from sessions.layout import Paragraph, parts_of, styled_like
from sessions.styles import Style, Styled


@dataclass(frozen=True, slots=True)
class Frame:
    """All that a window shows. Whatever is too wide or too long for it is cut off."""

    rows: Sequence[str]
    cursor: tuple[int, int] | None = None
    """Its column and row, counted from 0. Without them it is hidden."""
    is_busy: bool = False
    """Whether a better frame is on its way, as during a search. Transcripts leave this one out."""

    def __post_init__(self) -> None:
        # It is painted later, when a fault could no longer be laid at the program's door.
        if isinstance(self.rows, str) or not all(isinstance(row, str) for row in self.rows):
            raise TypeError("the rows of a frame must be a list of texts")
        if self.cursor and [type(number) for number in self.cursor] != [int, int]:
            raise TypeError("the cursor of a frame must be a column and a row")


def _plain_parts(row: str) -> Sequence[str]:
    if is_narrow(row):
        return parts_of(row)
    texts = ((part, plain(part)) for part in parts_of(row))
    return [part if text == part else styled_like(part, text) for part, text in texts]


def between(text: str, start: int, end: int) -> str:
    """Return what plain text has between two columns. Half a wide character becomes a blank."""
    if text.isascii():
        return text[max(start, 0) : max(end, 0)]
    kept, left = [], 0
    for character in text:
        right = left + character_width(character)
        if left >= end and right > end:
            break
        if start <= left and right <= end and right > start:
            kept.append(character)
        else:
            kept.append(" " * (min(right, end) - max(left, start)))
        left = right
    return "".join(kept)


def crop(row: str, start: int, end: int) -> Paragraph:
    """Return what a row has between two columns."""
    kept, left = [], 0
    for part in _plain_parts(row):
        right = left + text_width(part)
        if start <= left and right <= end:
            kept.append(part)
        elif start < right and left < end:
            kept.append(styled_like(part, between(part, start - left, end - left)))
        left = right
    return Paragraph(*kept)


def fit(row: str, width: int, style: Style | None = None) -> Paragraph:
    """Return a row of just this width: filled with blanks, or cut short with an ellipsis.

    A `style` is added to the whole of it.
    """
    if is_narrow(row):
        if len(row) == width and isinstance(row, Paragraph) and not style:
            return row
        parts, spare = [*parts_of(row)], width - len(row)
    else:
        parts = [*_plain_parts(row)]
        spare = width - sum(map(text_width, parts))
    if spare > 0:
        parts.append(" " * spare)
    elif spare < 0:
        parts = [*crop(row, 0, width - 1).parts, "…"] if width > 0 else []
    if style:
        parts = [styled_like(part, part, style) for part in parts]
    return Paragraph(*parts)


def side_by_side(*panes: tuple[Sequence[str], int], gap: str = " ") -> list[Paragraph]:
    """Return the rows of several panes as one. Each pane is given as its rows and its width."""
    joined = []
    for number in range(max(len(rows) for rows, _ in panes)):
        parts: list[str] = []
        for rows, width in panes:
            parts += (gap, *fit(rows[number] if number < len(rows) else "", width).parts)
        joined.append(Paragraph(*parts[1:]))
    return joined


def rule(width: int, title: str = "") -> Paragraph:
    """Return a horizontal line, with a title near its start if there is one."""
    if not title or width < 5:
        return Paragraph(_border("─" * width))
    title = fit(title, min(text_width(plain(title)), width - 4))
    rest = width - 3 - text_width(title)
    return Paragraph(_border("─ "), *title.parts, _border(" " + "─" * rest))


def boxed(rows: Sequence[str], width: int, title: str = "") -> list[Paragraph]:
    """Return the rows inside a border, which takes two more rows and four of the columns."""
    left, right = _border("│ "), _border(" │")
    return [
        Paragraph(_border("╭"), *rule(width - 2, title).parts, _border("╮")),
        *(Paragraph(left, *fit(row, width - 4).parts, right) for row in rows),
        Paragraph(_border("╰" + "─" * (width - 2) + "╯")),
    ]


def _border(text: str) -> Styled:
    return Styled(text, Style.BORDER)
