"""Reading an inverted file, which the package's docstring describes."""

import sqlite3
import sys
from array import array
from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import NamedTuple

from pyroaring import BitMap
from zstandard import ZstdDecompressor

from store.indexes.schemes import Span
from store.indexes.stretches import records_between

SHOWN = "/"
ALIAS = "~"
FOR_THE_STAFF = b"\xfe"
"""Begins a key that only the staff search. No text has this byte, so no span reaches such a key."""
EVERY_KEY = Span("", "\U0010ffff")
_MOST_PAGES_OPEN = 8


class Layout(NamedTuple):
    table: str
    posting_bytes: int
    """The last four are a record's number. Any before them say where in it the key stands."""


HEADINGS = Layout("headings", 4)
WORDS = Layout("words", 8)
STEMS = Layout("stems", 8)
DICTIONARY = Layout("dictionary", 8)
LAYOUTS = (HEADINGS, WORDS, STEMS, DICTIONARY)


class StoredPage(NamedTuple):
    """A page as it is stored. Numbers are little-endian."""

    first_key: bytes
    size: int
    """How many keys it has."""
    records: bytes
    """For headings, the union of the postings."""
    keys: bytes
    """Compressed: each key in UTF-8, and a line feed."""
    postings: bytes
    """Compressed: how many postings each key has, in four bytes; then all the postings."""


class Page(NamedTuple):
    postings: memoryview
    places: dict[bytes, slice]
    """For each key that was asked for, which of the postings are its own."""


class _OpenPage:
    """A page whose keys have been unpacked."""

    def __init__(
        self, stored: StoredPage, sought: bytes, decompress: Callable[[bytes], bytes]
    ) -> None:
        self._stored, self._decompress = stored, decompress
        self.keys = decompress(stored.keys).splitlines() if stored.size > 1 else [stored.first_key]
        self.reach = max(sought, self.keys[-1])
        """The next page does not begin before this key."""
        self._numbers: array[int] | None = None

    def records_in(self, low: bytes, high: bytes) -> BitMap:
        """Return the records that have a heading from `low` up to `high` here."""
        first, last = bisect_left(self.keys, low), bisect_left(self.keys, high)
        if first == last:
            return BitMap()
        if last - first == self._stored.size:
            return BitMap.deserialize(self._stored.records)
        if self._numbers is None:
            self._numbers = _numbers(memoryview(self._decompress(self._stored.postings)))
        numbers = self._numbers
        start = self._stored.size + sum(numbers[:first])
        return BitMap(numbers[start : start + sum(numbers[first:last])], optimize=False)


class InvertedFile:
    """Reads one inverted file as of one revision. Damage raises `DatabaseError` or `UNREADABLE`."""

    def __init__(self, db: sqlite3.Connection, layout: Layout) -> None:
        self._db, self._layout = db, layout
        self._decompress = ZstdDecompressor().decompress
        self._page_of_key = f"""SELECT size, keys, postings FROM {layout.table}
            WHERE first_key <= ? ORDER BY first_key DESC LIMIT 1"""
        # A page with one key may have many postings, and its `records` say the same in less space.
        self._last_page_before = f"""SELECT first_key, size, records, keys,
            CASE WHEN size > 1 THEN postings END FROM {layout.table}
            WHERE first_key < ? ORDER BY first_key DESC LIMIT 1"""
        self._open_pages = deque[_OpenPage](maxlen=_MOST_PAGES_OPEN)
        # The pages that a span touches: from the one in which it begins.
        self._touched = f"""FROM {layout.table} WHERE first_key < :high AND first_key >= coalesce(
            (SELECT max(first_key) FROM {layout.table} WHERE first_key <= :low), x'')"""

    def records_in(self, span: Span) -> BitMap:
        """Return the records that have a heading in the span."""
        low, high = self._ends(span)
        last = self._page_before(high) if low < high else None
        if last is None:
            return BitMap()
        found = last.records_in(low, high)
        if last.keys[0] <= low:
            return found
        parts = records_between(self._db, low, last.keys[0])
        if first := self._page_before(low):
            parts.append(first.records_in(low, high))
        return BitMap.union(found, *parts)

    def has_key_in(self, span: Span) -> bool:
        low, high = self._ends(span)
        page = self._page_before(high)
        return page is not None and bisect_left(page.keys, low) < bisect_left(page.keys, high)

    def _page_before(self, key: bytes) -> "_OpenPage | None":
        """Return the last page that begins before a key. One search often comes back to a page."""
        for page in self._open_pages:
            if page.keys[0] < key <= page.reach:
                self._open_pages.remove(page)
                self._open_pages.appendleft(page)
                return page
        if not (row := self._db.execute(self._last_page_before, (key,)).fetchone()):
            return None
        self._open_pages.appendleft(page := _OpenPage(StoredPage(*row), key, self._decompress))
        return page

    def postings_of(self, key: bytes) -> memoryview:
        """Return the postings of one key. This is the quickest way to any."""
        row = self._db.execute(self._page_of_key, (key,)).fetchone()
        keys = b"\n" + self._decompress(row[1]) if row else b""
        if (start := keys.find(b"\n%b\n" % key)) < 0:
            return memoryview(b"")
        data, place = memoryview(self._decompress(row[2])), keys.count(b"\n", 0, start)
        counts, size = _numbers(data[: 4 * place + 4]), self._layout.posting_bytes
        end = 4 * row[0] + size * sum(counts)
        return data[end - size * counts[-1] : end]

    def records_where(self, span: Span, test: Callable[[bytes], object]) -> BitMap:
        found = array("I")
        for _, numbers in self.entries(span, test):
            found += numbers
        return BitMap(found)

    def entries(
        self, span: Span, test: Callable[[bytes], object] = bool
    ) -> Iterator[tuple[bytes, "array[int]"]]:
        """Yield the headings in the span that pass the test, each with its records."""
        for page in self.pages_with(span, test):
            numbers = _numbers(page.postings)
            yield from ((key, numbers[own]) for key, own in page.places.items())

    def pages_in(self, span: Span) -> Iterator[tuple[list[bytes], list[int], "array[int]"]]:
        """Yield each page's headings in the span, how many records each has, and those records."""
        low, high = self._ends(span)
        for packed_keys, packed_postings in self._select("keys, postings", span):
            keys = self._decompress(packed_keys).splitlines()
            numbers = _numbers(memoryview(self._decompress(packed_postings)))
            first, last = bisect_left(keys, low), bisect_left(keys, high)
            start, counts = len(keys) + sum(numbers[:first]), numbers[first:last].tolist()
            if counts:
                yield keys[first:last], counts, numbers[start : start + sum(counts)]

    def keys(self, span: Span, count: int, *, skip: int = 0, backwards: bool = False) -> list[str]:
        """Return the first keys in the span, or its last ones, nearest the end first."""
        found: list[bytes] = []
        for keys in self.keys_by_page(span, backwards=backwards):
            found += (keys[::-1] if backwards else keys)[skip:]
            skip = max(skip - len(keys), 0)
            if len(found) >= count:
                break
        return [key.decode() for key in found[:count]]

    def keys_by_page(self, span: Span, *, backwards: bool = False) -> Iterator[list[bytes]]:
        """Yield, for each page, its keys that lie in the span."""
        low, high = self._ends(span)
        for (packed,) in self._select("keys", span, "DESC" if backwards else ""):
            keys = self._decompress(packed).splitlines()
            yield keys[bisect_left(keys, low) : bisect_left(keys, high)]

    def pages_with(
        self, span: Span, test: Callable[[bytes], object] = bool, *, backwards: bool = False
    ) -> Iterator[Page]:
        """Yield the pages that have keys in the span which pass the test."""
        low, high = self._ends(span)
        query = f"SELECT postings FROM {self._layout.table} WHERE rowid = ?"
        for rowid, packed in self._select("rowid, keys", span, "DESC" if backwards else ""):
            keys = self._decompress(packed).splitlines()
            inside = range(bisect_left(keys, low), bisect_left(keys, high))
            if wanted := [at for at in inside if test(keys[at])]:
                data = memoryview(self._decompress(self._db.execute(query, (rowid,)).fetchone()[0]))
                cut = 4 * len(keys)
                ends = [0, *accumulate(_numbers(data[:cut]))]
                yield Page(data[cut:], {keys[at]: slice(ends[at], ends[at + 1]) for at in wanted})

    def _select(self, columns: str, span: Span, direction: str = "") -> sqlite3.Cursor:
        low, high = self._ends(span)
        query = f"SELECT {columns} {self._touched} ORDER BY first_key {direction}"
        return self._db.execute(query, {"low": low, "high": high})

    def _ends(self, span: Span) -> tuple[bytes, bytes]:
        return span.low.encode(), span.high.encode()


def _numbers(packed: memoryview) -> "array[int]":
    numbers = array("I")
    numbers.frombytes(packed)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers
