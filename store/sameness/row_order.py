"""The order of the barcodes in a catalogue's last few lists, which its records do not keep.

It tells a barcode that was corrected in its cell from a copy that was added elsewhere.
"""

import json
from collections.abc import Sequence

from propcache import cached_property

ATTACHMENT = "row order"
# An undo brings back an earlier list, and a catalogue may be fed by several.
_MOST_LISTS = 4


class RowOrder:
    def __init__(self, attachment: str) -> None:
        self._lists: list[list[str]] = json.loads(attachment or "[]")
        """The latest comes first."""

    def pack_with(self, names: Sequence[str]) -> str:
        """Return the attachment with one more list. A row's name is its barcode's key, if any."""
        earlier = [own for own in self._lists if own != names]
        return json.dumps([names, *earlier][:_MOST_LISTS], separators=(",", ":"))

    @cached_property
    def _places(self) -> list[dict[str, int]]:
        return [{name: at for at, name in enumerate(names)} for names in self._lists]

    def stands_elsewhere(self, old: str, new: str) -> bool:
        """Return whether a new barcode is known to have neither of an old one's neighbours."""
        first, second = (
            next((at for at, places in enumerate(self._places) if name in places), None)
            for name in (old, new)
        )
        if first is None or second is None:
            return False
        return all(
            self._neighbour(old, first, second, step) != self._neighbour(new, second, first, step)
            for step in (-1, 1)
        )

    def _neighbour(self, name: str, own: int, other: int, step: int) -> str | None:
        """Return the nearest name, on one side in its own list, that the other list has too."""
        names, at = self._lists[own], self._places[own][name] + step
        while 0 <= at < len(names) and names[at] not in self._places[other]:
            at += step
        return names[at] if 0 <= at < len(names) else None
