"""Writing changes into the index tables.

A first load and an update take the same path: the entries that change are written, and the
blocks that hold them are cut anew. So an update costs in proportion to its own size.
"""

import sqlite3
from collections import Counter
from collections.abc import Callable

from pyroaring import BitMap

from store.indexes.changes import Change, Changes
from store.indexes.schemes import Span, exactly
from store.indexes.tables import EVERY_KEY, NUMBER_BYTES, IndexTables, pack_number, unpack_numbers

# Larger blocks have longer ragged ends; with smaller ones a broad key unites more of them.
KEYS_PER_BLOCK = 128
# An entry holds this many record numbers itself; more go to the table of lists.
FEW = 48
_CHANGES_PER_WRITE = 20_000


class IndexWriter:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._tables = IndexTables(db)

    def clear(self) -> None:
        for table in ("entries", "lists", "blocks"):
            self._db.execute(f"DELETE FROM {table}")

    def apply(self, changes: Changes, report: Callable[[float], None]) -> None:
        """Write the changes, now and then reporting the share of them that is done."""
        ordered, done = changes.in_key_order(), 0
        change = next(ordered, None)
        while change:
            block = self._block_of(change[0])
            rows = self._db.execute("SELECT key FROM entries WHERE key >= ? AND key < ?", block)
            existing = {key for (key,) in rows}
            while change and change[0] < block.high:
                batch: list[Change] = []
                while change and change[0] < block.high and len(batch) < _CHANGES_PER_WRITE:
                    batch.append(change)
                    done += len(change[1])
                    change = next(ordered, None)
                self._write_entries(batch, existing, changes.has_removals)
                report(done / NUMBER_BYTES / changes.postings)
            self._cut_blocks(block)

    def _block_of(self, key: str) -> Span:
        low, high = self._db.execute(
            "SELECT (SELECT max(first_key) FROM blocks WHERE first_key <= :key),"
            " (SELECT min(first_key) FROM blocks WHERE first_key > :key)",
            {"key": key},
        ).fetchone()
        return Span(low or EVERY_KEY.low, high or EVERY_KEY.high)

    def _write_entries(self, batch: list[Change], existing: set[str], has_removals: bool) -> None:
        rows = []
        for change in batch:
            key, packed = change
            if key in existing or has_removals:
                records = self._take_entry(key) if key in existing else BitMap()
                # One load may add a record to a key and remove it again, in any order.
                tally = Counter(unpack_numbers(packed, signed=True))
                for number in {abs(number) for number in tally}:
                    if tally[number] > tally[-number]:
                        records.add(number)
                    elif tally[number] < tally[-number]:
                        records.discard(number)
                if records:
                    rows.append(self._entry(key, records))
            elif len(packed) > FEW * NUMBER_BYTES:
                rows.append(self._entry(key, BitMap(unpack_numbers(packed))))
            else:
                rows.append(change)
        self._db.executemany("INSERT INTO entries VALUES (?, ?)", rows)

    def _take_entry(self, key: str) -> BitMap:
        records = self._tables.read_entries(exactly(key))
        self._db.execute("DELETE FROM entries WHERE key = ?", (key,))
        if len(records) > FEW:
            self._db.execute("DELETE FROM lists WHERE key = ?", (key,))
        return records

    def _entry(self, key: str, records: BitMap) -> tuple[str, bytes]:
        if len(records) <= FEW:
            return key, b"".join(map(pack_number, records))
        self._db.execute("INSERT INTO lists VALUES (?, ?)", (key, _serialized(records)))
        return key, b""

    def _cut_blocks(self, span: Span) -> None:
        """Cover the span with blocks. Only twice the usual size is split, so none is tiny."""
        self._db.execute("DELETE FROM blocks WHERE first_key = ?", (span.low,))
        low = span.low
        while low < span.high:
            rest = Span(low, span.high)
            is_large = self._tables.keys(rest, 1, skip=2 * KEYS_PER_BLOCK)
            high = self._tables.keys(rest, 1, skip=KEYS_PER_BLOCK)[0] if is_large else span.high
            records = self._tables.read_entries(Span(low, high))
            self._db.execute("INSERT INTO blocks VALUES (?, ?)", (low, _serialized(records)))
            low = high


def _serialized(records: BitMap) -> bytes:
    records.run_optimize()
    return records.serialize()
