"""The Save Area: entries put aside, from any file, and the CIMARON2 request that they make."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pyroaring import BitMap

from commands.browser import LINES, messages
from commands.browser.window import entry_table, file_name
from store import Catalog, Entry
from tms import Block

# As many keys as a request may have.
CAPACITY = 256


class Saved(NamedTuple):
    catalog: str
    index_code: str
    entry: Entry


class SaveArea:
    """The entries that the user has saved. They are shown and numbered ten at a time."""

    def __init__(self) -> None:
        self.entries: list[Saved] = []
        self._top = 0

    @property
    def lines(self) -> list[Saved]:
        return self.entries[self._top : self._top + LINES]

    def add(self, saved: Saved) -> int | None:
        """Save an entry. Return its place, counted from 1, or None if there is no room for it."""
        for place, other in enumerate(self.entries, 1):
            if other[:2] == saved[:2] and other.entry.key == saved.entry.key:
                return place
        if len(self.entries) >= CAPACITY:
            return None
        self.entries.append(saved)
        return len(self.entries)

    def remove(self, saved: Saved) -> None:
        self.entries.remove(saved)
        if not self.lines:
            self.move(-LINES)

    def move(self, distance: int) -> None:
        self._top = max(0, min(self._top + distance, len(self.entries) - 1))

    def turn_page(self) -> None:
        self._top = self._top + LINES if self._top + LINES < len(self.entries) else 0

    def rewind(self) -> None:
        self._top = 0

    def display(self) -> list[Block]:
        if not self.entries:
            return [messages.SAVE_AREA_EMPTY]
        lines, count = self.lines, len(self.entries)
        heading = f"{messages.SAVE_AREA} - {self._top + 1} TO {self._top + len(lines)} OF {count}"
        is_mixed = len({saved[:2] for saved in self.entries}) > 1
        texts = [
            (
                f"{entry.spelling} [{file_name(code, index)}]" if is_mixed else entry.spelling,
                entry.records,
            )
            for code, index, entry in lines
        ]
        return [entry_table(heading, texts)]


def records_for(catalog: Catalog, entries: Iterable[Saved]) -> BitMap:
    """Return the records that `request_for` these entries finds."""
    found: dict[str, BitMap] = defaultdict(BitMap)
    for saved in entries:
        found[saved.index_code] |= catalog.find_entry(saved.index_code, saved.entry.key)
    return BitMap.intersection(*found.values()) if found else BitMap()


def request_for(entries: Iterable[Saved]) -> str:
    """Return a request for exactly these headings: OR within an index, and AND between indexes."""
    keys = defaultdict(list)
    for saved in entries:
        keys[saved.index_code].append(f"'{saved.index_code}={saved.entry.key}'")
    if len(keys) == 1:
        return " OR ".join(*keys.values())
    return " AND ".join(f"({' OR '.join(some)})" if some[1:] else some[0] for some in keys.values())
