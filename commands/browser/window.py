"""Ten entries of one index, and moving them along it."""

from collections.abc import Sequence
from typing import NamedTuple

from commands.browser import messages
from tms import Block, Catalog, Entry, Table

LINES = 10


def file_name(catalog: str, index: str) -> str:
    return f"{catalog}{index}1"


def entry_table(heading: str, entries: Sequence[tuple[str, int]]) -> Table:
    rows = [(f"{line}.", text, f"{count:04}") for line, (text, count) in enumerate(entries, 1)]
    return Table(rows, heading=("", heading, "COUNT"), stretch=1, right=[0, 2])


class Window(NamedTuple):
    index_code: str
    start: str
    """The first entry's key; past the end, where an entry would have been."""
    entries: list[Entry]
    is_at_end: bool

    def display(self, catalog: str, title: str) -> list[Block]:
        heading = f"{file_name(catalog, self.index_code)} - {title.upper()}"
        table = entry_table(heading, [(entry.spelling, entry.records) for entry in self.entries])
        return [table, messages.END_OF_FILE] if self.is_at_end else [table]


def window_at(catalog: Catalog, index: str, key: str) -> Window:
    entries = catalog.entries(index, key, LINES)
    start = entries[0].key if entries else key
    return Window(index, start, entries, catalog.step(index, start, LINES) is None)


def window_for(catalog: Catalog, index: str, typed: str) -> Window:
    return window_at(catalog, index, catalog.info.index(index).scheme.key(typed))


def moved(catalog: Catalog, window: Window, distance: int) -> Window:
    """The window so many entries on, or back. It stops at the first entry and at the last."""
    key = catalog.step(window.index_code, window.start, distance)
    if key is None and distance >= 0:
        key = catalog.step(window.index_code, "\U0010fffe", -1)
    return window_at(catalog, window.index_code, key or "")
