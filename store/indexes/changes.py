"""The changes that a load makes to the indexes, gathered and sorted in bounded memory."""

import heapq
import marshal
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import IO, TypeAlias

from store.indexes.tables import pack_number

# About 150 MB of keys. Beyond it they wait on disk, as sorted runs.
POSTINGS_IN_MEMORY = 1_500_000
_KEYS_PER_CHUNK = 2000

Change: TypeAlias = tuple[str, bytes]
"""A key, and packed record numbers: positive to add the record to it, negative to remove."""


class Changes(ExitStack):
    def __init__(self, scratch: Path) -> None:
        super().__init__()
        self.postings = 0
        self.has_removals = False
        self._scratch = scratch
        self._held: dict[str, bytearray] = defaultdict(bytearray)
        self._spilled_postings = 0
        self._runs: list[Iterator[Change]] = []

    def add(self, number: int, keys: list[str]) -> None:
        held, packed = self._held, pack_number(number)
        for key in keys:
            held[key] += packed
        self.postings += len(keys)
        if self.postings - self._spilled_postings >= POSTINGS_IN_MEMORY:
            self._spill()

    def remove(self, number: int, keys: list[str]) -> None:
        self.has_removals |= bool(keys)
        self.add(-number, keys)

    def in_key_order(self) -> Iterator[Change]:
        """Each key once, with all its changes. This empties the collection."""
        current, numbers = "", b""
        for key, more in heapq.merge(*self._runs, self._take_held()):
            if key == current:
                numbers += more
                continue
            if numbers:
                yield current, numbers
            current, numbers = key, more
        if numbers:
            yield current, numbers

    def _take_held(self) -> Iterator[Change]:
        for key in sorted(self._held):
            yield key, bytes(self._held.pop(key))

    def _spill(self) -> None:
        # Beside the catalogue, because the system's temporary folder may be small or in memory.
        file = self.enter_context(tempfile.TemporaryFile(dir=self._scratch))  # noqa: SIM115
        self._runs.append(_read_run(file, _write_run(file, self._take_held())))
        self._spilled_postings = self.postings


def _write_run(file: IO[bytes], changes: Iterator[Change]) -> list[int]:
    sizes = []
    while chunk := list(islice(changes, _KEYS_PER_CHUNK)):
        sizes.append(file.write(marshal.dumps(chunk)))
    return sizes


def _read_run(file: IO[bytes], sizes: list[int]) -> Iterator[Change]:
    file.seek(0)
    for size in sizes:
        yield from marshal.loads(file.read(size))
