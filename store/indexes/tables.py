"""Reading the index tables, which the package's docstring describes."""

import sqlite3
import sys
from array import array

from pyroaring import BitMap

from store.indexes.schemes import Span

SHOWN = "/"
ALIAS = "~"
NUMBER_BYTES = 4
EVERY_KEY = Span("", "\U0010ffff")


def pack_number(number: int) -> bytes:
    return number.to_bytes(NUMBER_BYTES, "little", signed=True)


def unpack_numbers(packed: bytes, *, signed: bool = False) -> "array[int]":
    numbers = array("i" if signed else "I", packed)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers


class IndexTables:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def records_in(self, span: Span) -> BitMap:
        """The records that have a key in the span."""
        blocks = self._db.execute(
            "SELECT first_key, records FROM blocks WHERE first_key >= ? AND first_key < ?"
            " ORDER BY first_key",
            span,
        ).fetchall()
        if len(blocks) < 2:
            return self.read_entries(span)
        # The last block that begins in the span may reach beyond it.
        return BitMap.union(
            self.read_entries(Span(span.low, blocks[0][0])),
            self.read_entries(Span(blocks[-1][0], span.high)),
            *(BitMap.deserialize(records) for _, records in blocks[:-1]),
        )

    def read_entries(self, span: Span) -> BitMap:
        """The same as `records_in`, read entry by entry without the help of the blocks."""
        rows = self._db.execute("SELECT few FROM entries WHERE key >= ? AND key < ?", span)
        packed = [few for (few,) in rows]
        records = BitMap(unpack_numbers(b"".join(packed)))
        if b"" in packed:
            lists = self._db.execute("SELECT records FROM lists WHERE key >= ? AND key < ?", span)
            for (many,) in lists:
                records |= BitMap.deserialize(many)
        return records

    def keys(self, span: Span, count: int, *, skip: int = 0, backwards: bool = False) -> list[str]:
        """The first keys in the span, or its last ones, nearest the end first."""
        order = "DESC" if backwards else "ASC"
        rows = self._db.execute(
            f"SELECT key FROM entries WHERE key >= ? AND key < ? ORDER BY key {order}"
            " LIMIT ? OFFSET ?",
            (*span, min(count, sys.maxsize), min(skip, sys.maxsize)),
        )
        return [key for (key,) in rows]
