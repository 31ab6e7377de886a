"""Ten entries of one index, and moving them along it."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from commands.browser import LINES, messages
from store import Catalog, Entry
from tms import Block, Table

_MOST_NAMED = 8


def file_name(catalog: str, index: str) -> str:
    return f"{catalog}{index}1"


def entry_table(
    heading: str, entries: Sequence[tuple[str, int]], references: Sequence[tuple[int, str]] = ()
) -> Table:
    """Return the table of entries. Each reference comes with the line after which it stands."""
    rows = [
        (line, f"{line}.", text, f"{count:04}") for line, (text, count) in enumerate(entries, 1)
    ]
    rows = sorted(
        rows + [(line, "", text, "") for line, text in references], key=lambda row: row[0]
    )
    return Table([row[1:] for row in rows], heading=("", heading, "COUNT"), stretch=1, right=[0, 2])


class Window(NamedTuple):
    index_code: str
    start: str
    """The first entry's key; past the end, where an entry would have been."""
    entries: list[Entry]
    is_at_end: bool
    references: Sequence[tuple[int, str]] = ()

    def display(self, catalog: str, title: str) -> list[Block]:
        heading = f"{file_name(catalog, self.index_code)} - {title.upper()}"
        table = entry_table(
            heading, [(entry.spelling, entry.records) for entry in self.entries], self.references
        )
        return [table, messages.END_OF_FILE] if self.is_at_end else [table]


def window_at(catalog: Catalog, index: str, key: str) -> Window:
    entries = catalog.entries(index, key, LINES)
    start = entries[0].key if entries else key
    following = catalog.step(index, start, LINES)
    references = _references(catalog, key, following, entries) if index == "SU" else []
    return Window(index, start, entries, following is None, references)


def _references(
    catalog: Catalog, low: str, high: str | None, entries: list[Entry]
) -> list[tuple[int, str]]:
    """Return the thesaurus's lines for this part of the subject index."""
    thesaurus, keys, lines, seen = catalog.thesaurus, [entry.key for entry in entries], [], set()
    for line, entry in enumerate(entries, 1):
        heading = entry.spelling.partition(" $")[0]
        if heading not in seen and (others := thesaurus.see_also(heading)):
            more = f"; and {len(others) - _MOST_NAMED} more" if len(others) > _MOST_NAMED else ""
            lines.append((line, f"see also {'; '.join(others[:_MOST_NAMED])}{more}"))
        seen.add(heading)
    return lines + [
        (bisect_right(keys, key), text) for key, text in thesaurus.see(low, high, LINES // 2)
    ]


def window_for(catalog: Catalog, index: str, typed: str) -> Window:
    return window_at(catalog, index, catalog.browse_key(index, typed))


def moved(catalog: Catalog, window: Window, distance: int) -> Window:
    """Return the window so many entries on, or back.

    It stops at the first entry and at the last.
    """
    key = catalog.step(window.index_code, window.start, distance)
    if key is None and distance >= 0:
        key = catalog.step(window.index_code, "\U0010fffe", -1)
    return window_at(catalog, window.index_code, key or "")
