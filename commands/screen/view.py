"""A state and a size as a frame. Nothing here reads, writes or changes anything.

What can be clicked is `Clickable`, and its `line` is a key, or a verb of `Actions` and a number.
"""

from collections.abc import Iterator, Mapping, Sequence

from commands.screen import drawing, keys, layout, sheets
from commands.screen.layout import Box
from commands.screen.state import Cursor, Entry, Pane, Row, State
from tms import (
    Clickable,
    Frame,
    Paragraph,
    Style,
    Styled,
    crop,
    fit,
    list_heading,
    text_width,
    with_style,
)

_PROMPT = "› "
_PLACEHOLDER = "Title, author, subject or ISBN"
_BUSY = "…"
_GAP = "  "


def panes_of(state: State, size: tuple[int, int]) -> Mapping[Pane, Box]:
    is_welcome = not state.fetched.card
    return layout.panes_for(size, state.focus, is_welcome=is_welcome)


def line_width(size: tuple[int, int]) -> int:
    """Return how many columns there are for what the user types."""
    return size[0] - len(_PROMPT) - (6 if layout.is_roomy(size) else 3)


def frame(state: State, size: tuple[int, int]) -> Frame:
    drawers = {Pane.LINE: _search, Pane.HITS: _hits, Pane.CARD: _card, Pane.FACETS: _facets}
    rows = [""] * (size[1] - 1)
    for name, box in panes_of(state, size).items():
        for at, row in enumerate(drawers[name](state, box), box.top):
            rows[at] = Paragraph(rows[at], row) if box.left else row
    if dialog := state.dialog:
        rows = [Styled(row, Style.BORDER) for row in rows]
        box = layout.dialog_box(size, dialog)
        drawn = _sheet(box, dialog.rows, state.cursor, dialog.title, foot=dialog.foot)
        for at, row in enumerate(drawn, box.top):
            rows[at] = drawing.over(rows[at], row, box, size[0])
    return Frame([*rows, _last_line(state, size[0])], _cursor(state, size), state.is_busy)


def with_new_line(earlier: Frame, state: State, size: tuple[int, int]) -> Frame:
    """Return a frame with only its search line made anew. A key can show that much at once."""
    at, rows = int(layout.is_roomy(size)), list(earlier.rows)
    if state.focus is Pane.LINE and not state.dialog:
        rows[at] = _line_row(state, size)
        return Frame(rows, _cursor(state, size), state.is_busy)
    return Frame(rows, earlier.cursor, state.is_busy)


def _has_focus(state: State, name: Pane) -> bool:
    return state.focus is name and not state.dialog


# The search line


def _search(state: State, box: Box) -> list[str]:
    fetched = state.fetched
    line = _line_row(state, fetched.wanted.size)
    if box.height == 1:
        return [line]
    limits = [
        part
        for at, label in enumerate(fetched.results.labels)
        for part in (_GAP, Clickable(Styled(f"× {label}", Style.MATCH), f"widen {at}"))
    ]
    kept = Clickable(Styled(f"★ {len(state.kept):,} kept", Style.MATCH), "v") if state.kept else ""
    top, _, bottom = drawing.pane(
        box,
        [],
        has_focus=_has_focus(state, Pane.LINE),
        title=sheets.library_name(fetched.wanted.place.catalogs),
        aside=kept,
        foot=Paragraph(*limits[1:]),
    )
    return [top, line, bottom]


def _line_row(state: State, size: tuple[int, int]) -> str:
    has_focus = _has_focus(state, Pane.LINE)
    style = Style.HINT if has_focus else Style.BORDER
    text = state.line[0] or Styled(_PLACEHOLDER, Style.BORDER)
    prompt = Styled(_PROMPT, Style.KEY if has_focus else Style.BORDER)
    busy = Styled(_BUSY, Style.BORDER) if state.is_busy else " "
    parts = prompt, fit(text, line_width(size)), " ", busy
    if layout.is_roomy(size):
        return Paragraph(Styled("│ ", style), *parts, Styled(" │", style))
    return Paragraph(" ", *parts)


def _cursor(state: State, size: tuple[int, int]) -> tuple[int, int] | None:
    if not _has_focus(state, Pane.LINE):
        return None
    row = int(layout.is_roomy(size))
    return row + 1 + len(_PROMPT) + state.line[1], row


# The panes


def _hits(state: State, box: Box) -> list[str]:
    fetched, has_focus = state.fetched, _has_focus(state, Pane.HITS)
    page, place, results = fetched.page, fetched.wanted.place, fetched.results
    if not page.entries:
        title = "No records yet" if place.is_home else "Nothing was found"
        title = "Type on" if fetched.answer.awaited else title
        return _sheet(box, fetched.advice, state.cursor if has_focus else None, title)
    title, details = list_heading(
        results, "New in the catalogue" if place.is_home else place.heading
    )
    if layout.is_roomy(fetched.wanted.size):  # the search line's border has the limits
        details = [detail for detail in details if detail not in results.labels]
    rows = list(page.notes)
    for at, entry in enumerate(page.entries, page.start):
        rows += [Styled(results.near_heading, Style.HINT)] if at == page.first_near else []
        rows += _entry_rows(state, entry, at, box)
    in_view = f"{page.start + 1:,}-{page.start + len(page.entries):,}"
    turning = [
        *([Clickable("↑ ", "page-up")] if page.start or place.is_walking else []),
        "more" if place.is_walking else in_view,
        *([Clickable(" ↓", "page-down")] if page.has_more or place.is_walking else []),
    ]
    return drawing.pane(
        box,
        rows,
        has_focus=has_focus,
        title=f"{title}: {', '.join(details)}" if details else title,
        foot_aside=Paragraph(*turning) if len(turning) > 1 else "",
    )


def _entry_rows(state: State, entry: Entry, at: int, box: Box) -> Iterator[str]:
    is_chosen = at == state.fetched.wanted.place.chosen
    bar = Clickable(Styled("▌", Style.MATCH) if is_chosen else " ", f"hit {at}")
    title, facts = entry.rows
    if state.kept and any(map(state.has_kept, entry.editions)):
        title = Paragraph(Styled("★ ", Style.MATCH), crop(title, 0, text_width(title.rstrip())))
    for line in (title, facts) if layout.is_roomy(state.fetched.wanted.size) else (title,):
        if is_chosen and _has_focus(state, Pane.HITS):
            yield Paragraph(bar, fit(Paragraph(" ", line), box.columns - 1, Style.SELECTED))
        else:
            yield Paragraph(bar, " ", line)


def _card(state: State, box: Box) -> list[str]:
    card, entry = state.fetched.card, state.fetched.entry
    if not (card and entry):
        catalogs, size = state.fetched.wanted.place.catalogs, state.fetched.wanted.size
        rows = sheets.welcome_rows(catalogs, box.columns, box.rows)[: box.rows]
        return _sheet(
            box, rows, None, "" if layout.is_roomy(size) else sheets.library_name(catalogs)
        )
    title = f"1 of {len(entry.editions):,} editions" if len(entry.editions) > 1 else "Card"
    cursor = state.cursor if _has_focus(state, Pane.CARD) else None
    return _sheet(box, card.rows, cursor, title)


def _facets(state: State, box: Box) -> list[str]:
    rows = state.fetched.facets or [Row(Styled("Nothing to narrow by", Style.BORDER))]
    return _sheet(box, rows, state.cursor if _has_focus(state, Pane.FACETS) else None, "Narrow")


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
    *hints, last = keys.hints(state)
    room = width - 2 - len(f"{last.name} {last.does}")
    parts: list[str] = []
    if state.notice:
        return Paragraph(" ", state.notice)
    for hint in hints:
        if (needed := text_width(f"{hint.name} {hint.does}{_GAP}")) <= room:
            parts += (_hint(hint), _GAP)
            room -= needed
    return Paragraph(" ", *parts, " " * room, _hint(last))


def _hint(hint: keys.Hint) -> str:
    key = hint.key or hint.name
    return Paragraph(Clickable(Styled(hint.name, Style.KEY), key), Clickable(f" {hint.does}", key))
