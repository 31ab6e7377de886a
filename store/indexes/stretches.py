"""The level above the pages of headings: the union of the records of sixteen or so in a row."""

import sqlite3
from collections.abc import Iterable, Iterator
from itertools import pairwise

from pyroaring import BitMap

BEYOND_EVERY_KEY = b"\xff"
_PAGES = 16
_PAGES_BETWEEN = "SELECT {} FROM headings WHERE first_key >= ? AND first_key < ? ORDER BY first_key"


def records_between(db: sqlite3.Connection, low: bytes, high: bytes) -> list[BitMap]:
    """Return bitmaps of the records on the pages that begin from `low` up to `high`."""
    query = "SELECT * FROM stretches WHERE low >= ?1 AND low < ?2 AND high <= ?2 ORDER BY low"
    whole = db.execute(query, (low, high)).fetchall()
    ends = ((low, whole[0][0]), (whole[-1][1], high)) if whole else ((low, high),)
    pages = (row for span in ends for row in db.execute(_PAGES_BETWEEN.format("records"), span))
    return [BitMap.deserialize(row[-1]) for row in (*whole, *pages)]


def renew(db: sqlite3.Connection, changed: Iterable[bytes]) -> None:
    """Make anew the stretches in which pages with these first keys have come or gone."""
    if not db.execute("SELECT 1 FROM stretches LIMIT 1").fetchone():
        db.executemany("INSERT INTO stretches VALUES (?, ?, ?)", _made(db, b"", BEYOND_EVERY_KEY))
        return
    high = b""
    for key in sorted(changed):
        if key >= high:
            query = "SELECT low, high FROM stretches WHERE low <= ? ORDER BY low DESC LIMIT 1"
            low, high = db.execute(query, (key,)).fetchone()
            db.executemany("REPLACE INTO stretches VALUES (?, ?, ?)", list(_made(db, low, high)))


def _made(db: sqlite3.Connection, low: bytes, high: bytes) -> Iterator[tuple[bytes, bytes, bytes]]:
    """Store one stretch, or several if it has grown to twice the usual size."""
    firsts = [key for (key,) in db.execute(_PAGES_BETWEEN.format("first_key"), (low, high))]
    bounds = [low, *firsts[_PAGES : max(len(firsts) - _PAGES + 1, 0) : _PAGES], high]
    for span in pairwise(bounds):
        yield *span, _union(db, span).serialize()


def _union(db: sqlite3.Connection, span: tuple[bytes, bytes]) -> BitMap:
    pages = db.execute(_PAGES_BETWEEN.format("records"), span)
    return BitMap.union(BitMap(), *(BitMap.deserialize(records) for (records,) in pages))


def are_sound(db: sqlite3.Connection) -> bool:
    reached = b""
    for low, high, records in db.execute("SELECT * FROM stretches ORDER BY low"):
        if low != reached or BitMap.deserialize(records) != _union(db, (low, high)):
            return False
        reached = high
    return reached == BEYOND_EVERY_KEY
