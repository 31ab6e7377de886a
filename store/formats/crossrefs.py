"""BibTeX's `crossref`, by which a chapter takes its book's facts from another entry."""

import re
from collections import deque
from collections.abc import Iterator

from store.formats.base import Piece

BEFORE_PARENT = b"\n@comment{the entry that the one above refers to}\n"

_KEY = re.compile(rb"(?i)@\s*(?!string\b)([a-z]{1,30})\s*[{(]\s*([^,=\s]*)\s*,")
_CROSSREF = re.compile(rb"(?i)[,\s]crossref\s*=\s*[{\"]?\s*([^\s,{}\"]+)")
_NEVER_PARENTS = (b"article", b"inproceedings", b"incollection", b"inbook")
_INHERITED = (
    *("author", "editor", "translator", "year", "date", "publisher", "address", "location"),
    *("organization", "series", "volume", "number", "edition", "isbn", "issn", "journal"),
)
# The limit for entries that may be parents, and also for entries queued behind a waiting child.
_MOST_BYTES_HELD = 64 * 1024 * 1024


def with_parents(entries: Iterator[Piece]) -> Iterator[Piece]:
    """Give the entries in order, each followed by the one that it refers to, wherever that is."""
    parents: dict[bytes, bytes] = {}
    waiting = deque[tuple[Piece, bytes]]()
    parent_bytes = waiting_bytes = 0

    def completed(entry: Piece, wanted: bytes) -> Piece:
        if wanted not in parents:
            return entry
        return entry._replace(data=entry.data + BEFORE_PARENT + parents[wanted])

    for entry in entries:
        key, crossref = _KEY.search(entry.data), _CROSSREF.search(entry.data)
        may_be_parent = key and key[2] and key[1].lower() not in _NEVER_PARENTS
        if key and may_be_parent and parent_bytes < _MOST_BYTES_HELD:
            parents[key[2].lower()] = entry.data
            parent_bytes += len(entry.data)
        waiting.append((entry, crossref[1].lower() if crossref else b""))
        waiting_bytes += len(entry.data)
        while waiting:
            first, wanted = waiting[0]
            if wanted and wanted not in parents and waiting_bytes < _MOST_BYTES_HELD:
                break
            waiting_bytes -= len(first.data)
            yield completed(*waiting.popleft())
    yield from (completed(*pair) for pair in waiting)


def inherited(own: dict[str, str], parent: dict[str, str]) -> list[tuple[str, str]]:
    """Return the parent's fields that an entry lacks. The parent's title is its `booktitle`."""
    offered = {name: value for name, value in parent.items() if name in _INHERITED}
    title = ": ".join(filter(None, [parent.get("title"), parent.get("subtitle")]))
    if own.keys().isdisjoint(["journal", "journaltitle"]):
        offered["booktitle"] = parent.get("booktitle") or title
    if "date" in own:
        offered.pop("year", None)
    return [(name, value) for name, value in offered.items() if name not in own]
