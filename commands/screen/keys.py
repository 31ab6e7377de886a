"""The keys by name: all of them for the help, and those that work now for the last line."""

from typing import NamedTuple

from commands.screen.state import Pane, Row, State
from tms import Command, Paragraph, Style, Styled

_ANYWHERE = (
    Command("Arrows", "choose a book; also Page Up, Page Down and the wheel"),
    Command("Enter", "go to the list; open a book, or its editions"),
    Command("Tab", "go round the search line, the list, the card and the facets"),
    Command("Esc", "go back"),
    Command("F1", "show the keys; also ? on an empty line or outside it"),
    Command("F2", "search for the words that a remark suggests"),
    Command("F3", "read all the remarks, if they are cut short"),
    Command("Ctrl-D", "leave"),
    Command("//CALL", "ask the staff; type your message after it"),
)
_OUTSIDE_THE_LINE = (
    Command("/", "search anew"),
    Command("n", "narrow the list; x takes the last limit off"),
    Command("o", "put it in another order"),
    Command("a", "more by this author; the card leads to its subjects and series"),
    Command("w", "walk the shelf"),
    Command("l", "books like this one"),
    Command("Space", "keep the book, or put it back; v views what you have kept"),
    Command("c", "cite it, and copy the citation"),
    Command("s", "save what you have kept, or else the list"),
    Command("p", "add it, or the list, to your print file"),
    Command("t", "with an account: be told what is new for this search"),
    Command("i", "ask other libraries"),
    Command("m", "the full MARC record"),
    Command("b", "another catalogue"),
    Command("e", "for a cataloger: edit the record"),
    Command("f", "go on with this search in FIND"),
    Command("q", "leave; at a kiosk, start afresh"),
)
KEYS = (*_ANYWHERE, *_OUTSIDE_THE_LINE)
_NAME_WIDTH = 10


class Hint(NamedTuple):
    name: str
    does: str
    key: str = ""
    """What a click on it presses, if that is not its name."""


def help_rows(state: State) -> list[Row]:
    place = state.fetched.wanted.place
    absent = ("" if place.catalogs[0].may_change else "e", "f" if state.is_kiosk else "")

    def rows(heading: str, keys: tuple[Command, ...]) -> list[Row]:
        lines = (
            Paragraph(Styled(key.usage.ljust(_NAME_WIDTH), Style.KEY), key.summary, hang=10)
            for key in keys
            if key.usage not in absent
        )
        return [Row(Styled(heading, Style.TITLE)), *map(Row, lines)]

    return [*rows("Anywhere", _ANYWHERE), Row(""), *rows("After Enter or Tab", _OUTSIDE_THE_LINE)]


def hints(state: State) -> list[Hint]:
    """Return the keys that work now, the most useful first. The last one is always shown."""
    back = Hint("Esc", "back", "escape")
    if state.dialog:
        is_menu = any(row.choice for row in state.dialog.rows)
        moving = [Hint("↑↓", "move", "down"), Hint("Enter", "choose", "enter")]
        return [*(moving if is_menu else [Hint("↑↓", "scroll", "down")]), back]
    usual = _on_the_line(state, back) if state.is_on_line else _outside_the_line(state, back)
    return [
        *([Hint("F2", "try that", "f2")] if state.fetched.answer.results.suggested_line else []),
        *([Hint("F3", "read on", "f3")] if state.fetched.page.is_cut else []),
        *usual,
    ]


def _outside_the_line(state: State, back: Hint) -> list[Hint]:
    fetched, help, anew = state.fetched, Hint("?", "keys"), Hint("/", "search")
    widening = [Hint("x", "widen")] if fetched.wanted.place.search.limits else []
    if state.focus is Pane.FACETS or not (entry := fetched.entry):
        verb = "narrow" if state.focus is Pane.FACETS else "search"
        moving = [Hint("↑↓", "move", "down"), Hint("Enter", verb, "enter")]
        return [*moving, back, anew, *widening, help]
    opening = "editions" if len(entry.editions) > 1 else "open"
    return [
        Hint("Enter", "follow" if state.focus is Pane.CARD else opening, "enter"),
        back,
        anew,
        Hint("n", "narrow"),
        *widening,
        *([Hint("e", "edit")] if entry.editions[0].source.may_change else []),
        Hint("Space", "put back" if state.kept_of(entry) else "keep", " "),
        *([Hint("v", "kept")] if state.kept else []),
        *(Hint("c", "cite"), Hint("o", "order"), Hint("w", "shelf")),
        *(Hint("s", "save"), Hint("l", "like"), Hint("a", "author")),
        Hint("q", "start afresh" if state.is_kiosk else "leave"),
        help,
    ]


def _on_the_line(state: State, back: Hint) -> list[Hint]:
    fetched, choosing = state.fetched, Hint("↑↓", "choose", "down")
    help = Hint("F1", "keys", "f1") if state.line[0] else Hint("?", "keys")
    leave = [] if state.is_kiosk else [Hint("Ctrl-D", "leave", "leave")]
    if fetched.answer.awaited:
        return [Hint("Enter", "search", "enter"), back, *leave, help]
    if not fetched.page.entries:
        return [choosing, back, *leave, help]
    entering = Hint("Enter", "open" if fetched.wanted.place.chosen > 0 else "to the list", "enter")
    going_back = [] if fetched.wanted.place.is_home else [back]
    return [choosing, entering, *going_back, Hint("Tab", "next pane", "tab"), *leave, help]
