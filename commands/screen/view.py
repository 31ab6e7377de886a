"""A state and a size as a frame. Nothing here reads or writes anything, or changes the state.

What can be clicked is `Clickable`, and its `line` is a key, or a verb of `Actions` and a number.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from commands.screen import drawing, keys, layout, sheets
from commands.screen.layout import Box
from commands.screen.scene import Scene, scene_of
from commands.screen.state import Cursor, Pane, Row, State
from tms import Clickable, Frame, Paragraph, Style, Styled, crop, fit, text_width, with_style

_PROMPT = "› "
_PLACEHOLDER = "Title, author, subject or ISBN"
_BUSY = "…"
_GAP = "  "


class View:
    """Makes a user's frames. It draws the panes again only when their scene has changed."""

    def __init__(self) -> None:
        self._scene: Scene | None = None
        self._panes: list[str] = []

    def frame(self, state: State, size: tuple[int, int]) -> Frame:
        if (scene := scene_of(state, size)) != self._scene:
            self._scene, self._panes = scene, _panes(scene)
        rows = list(self._panes)
        rows[_row_of_line(size)] = _line_row(state, size)
        if dialog := state.dialog:
            rows = [Styled(row, Style.BORDER) for row in rows]
            box = layout.dialog_box(size, dialog)
            drawn = _sheet(box, dialog.rows, state.cursor, dialog.title, foot=dialog.foot)
            for at, row in enumerate(drawn, box.top):
                rows[at] = drawing.over(rows[at], row, box, size[0])
        return Frame([*rows, _last_line(state, size[0])], _cursor(state, size), state.is_busy)


def with_new_line(earlier: Frame, state: State, size: tuple[int, int]) -> Frame:
    """Return a frame with only its search line made anew. A key can show that much at once."""
    rows = list(earlier.rows)
    if state.is_on_line:
        rows[_row_of_line(size)] = _line_row(state, size)
        return Frame(rows, _cursor(state, size), state.is_busy)
    return Frame(rows, earlier.cursor, state.is_busy)


# The search line


def line_width(size: tuple[int, int]) -> int:
    """Return how many columns there are for what the user types."""
    return size[0] - len(_PROMPT) - (6 if layout.is_roomy(size) else 3)


def _row_of_line(size: tuple[int, int]) -> int:
    return 1 if layout.is_roomy(size) else 0


def _line_row(state: State, size: tuple[int, int]) -> str:
    style = Style.HINT if state.is_on_line else Style.BORDER
    text = state.line[0] or Styled(_PLACEHOLDER, Style.BORDER)
    prompt = Styled(_PROMPT, Style.KEY if state.is_on_line else Style.BORDER)
    busy = Styled(_BUSY, Style.BORDER) if state.is_busy else " "
    parts = prompt, fit(text, line_width(size)), " ", busy
    if layout.is_roomy(size):
        return Paragraph(Styled("│ ", style), *parts, Styled(" │", style))
    return Paragraph(" ", *parts)


def _cursor(state: State, size: tuple[int, int]) -> tuple[int, int] | None:
    if not state.is_on_line:
        return None
    row = _row_of_line(size)
    return row + 1 + len(_PROMPT) + state.line[1], row


# The panes


def _panes(scene: Scene) -> list[str]:
    """Return all the rows but the last. That of the search line is left blank."""
    drawers = {Pane.LINE: _search, Pane.HITS: _hits, Pane.CARD: _card, Pane.FACETS: _facets}
    rows: list[str] = []
    for name, box in scene.panes.items():
        drawn = drawers[name](scene, box)
        if box.left:
            for at, row in enumerate(drawn, box.top):
                rows[at] = Paragraph(rows[at], row)
        else:
            rows += drawn
    return rows


def _search(scene: Scene, box: Box) -> list[str]:
    if box.height == 1:
        return [""]
    limits = [
        part
        for at, label in enumerate(scene.limits)
        for part in (_GAP, Clickable(Styled(f"× {label}", Style.MATCH), f"widen {at}"))
    ]
    kept = Clickable(Styled(f"★ {scene.kept:,} kept", Style.MATCH), "v") if scene.kept else ""
    return drawing.pane(
        box,
        [],
        has_focus=scene.focus is Pane.LINE,
        title=sheets.library_name(scene.catalogs),
        aside=kept,
        foot=Paragraph(*limits[1:]),
    )


def _hits(scene: Scene, box: Box) -> list[str]:
    page = scene.page
    if not page.entries:
        return _sheet(box, scene.advice, scene.cursor_in(Pane.HITS), scene.heading)
    rows = [note.text for note in page.notes]
    for at in range(page.start, page.start + len(page.entries)):
        if at == page.first_near:
            rows.append(Styled(scene.near_heading, Style.HINT))
        rows += _entry_rows(scene, at, box)
    in_view = f"{page.start + 1:,}-{page.start + len(page.entries):,}"
    turning = [
        *([Clickable("↑ ", "page-up")] if page.start or scene.is_walking else []),
        "more" if scene.is_walking else in_view,
        *([Clickable(" ↓", "page-down")] if page.has_more or scene.is_walking else []),
    ]
    return drawing.pane(
        box,
        rows,
        has_focus=scene.focus is Pane.HITS,
        title=scene.heading,
        foot_aside=Paragraph(*turning) if len(turning) > 1 else "",
    )


def _entry_rows(scene: Scene, at: int, box: Box) -> Iterator[str]:
    is_chosen = at == scene.chosen
    bar = Clickable(Styled("▌", Style.MATCH) if is_chosen else " ", f"hit {at}")
    title, facts = scene.page.entries[at - scene.page.start].rows
    if scene.starred[at - scene.page.start]:
        title = Paragraph(Styled("★ ", Style.MATCH), crop(title, 0, text_width(title.rstrip())))
    for line in (title, facts) if scene.is_roomy else (title,):
        if is_chosen and scene.focus is Pane.HITS:
            yield Paragraph(bar, fit(Paragraph(" ", line), box.columns - 1, Style.SELECTED))
        else:
            yield Paragraph(bar, " ", line)


def _card(scene: Scene, box: Box) -> list[str]:
    if not scene.card:
        rows = sheets.welcome_rows(scene.catalogs, box.columns, box.rows)[: box.rows]
        return _sheet(
            box, rows, None, "" if scene.is_roomy else sheets.library_name(scene.catalogs)
        )
    editions = len(scene.page.entries[scene.chosen - scene.page.start].editions)
    title = f"1 of {editions:,} editions" if editions > 1 else "Card"
    return _sheet(box, scene.card.rows, scene.cursor_in(Pane.CARD), title)


def _facets(scene: Scene, box: Box) -> list[str]:
    rows = scene.facets or [Row(Styled("Nothing to narrow by", Style.BORDER))]
    return _sheet(box, rows, scene.cursor_in(Pane.FACETS), "Narrow")


def _sheet(
    box: Box, rows: Sequence[Row], cursor: Cursor | None, title: str, foot: str = ""
) -> list[str]:
    """Return a pane of rows. It has a `cursor` only if it has the focus."""
    top, chosen = cursor or Cursor()
    choice = rows[chosen].choice if chosen is not None and chosen < len(rows) else None
    lines = [
        with_style(fit(row.text, box.columns), Style.SELECTED)
        if choice and row.choice is choice
        else row.text
        for row in rows[top : top + box.rows]
    ]
    arrows = "↑" * bool(top) + "↓" * (top + box.rows < len(rows))
    more = f"more {arrows}" if arrows else ""
    return drawing.pane(box, lines, has_focus=bool(cursor), title=title, foot=foot, foot_aside=more)


# The last line


def _last_line(state: State, width: int) -> str:
    if state.notice:
        return Paragraph(" ", state.notice)
    return _line_of_keys(tuple(keys.hints(state)), width)


@lru_cache(maxsize=64)  # few keys change it
def _line_of_keys(hints: tuple[keys.Hint, ...], width: int) -> str:
    *others, last = hints
    room = width - 2 - len(f"{last.name} {last.does}")
    parts: list[str] = []
    for hint in others:
        if (needed := text_width(f"{hint.name} {hint.does}{_GAP}")) <= room:
            parts += (_hint(hint), _GAP)
            room -= needed
    return Paragraph(" ", *parts, " " * room, _hint(last))


def _hint(hint: keys.Hint) -> str:
    key = hint.key or hint.name
    return Paragraph(Clickable(Styled(hint.name, Style.KEY), key), Clickable(f" {hint.does}", key))
