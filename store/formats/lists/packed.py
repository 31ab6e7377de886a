"""The rows of a large sheet, compressed. As lists of strings they take twenty times the room."""

import pickle
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Generic, TypeVar

_Row = TypeVar("_Row")
_ROWS_PER_BLOCK = 500


class PackedRows(Generic[_Row]):
    """They can be counted, and gone through any number of times."""

    def __init__(self, rows: Iterable[_Row]) -> None:
        self._blocks: list[bytes] = []
        self._count = 0
        remaining = iter(rows)
        while block := list(islice(remaining, _ROWS_PER_BLOCK)):
            self._blocks.append(zlib.compress(pickle.dumps(block), 1))
            self._count += len(block)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[_Row]:
        for block in self._blocks:
            yield from pickle.loads(zlib.decompress(block))
