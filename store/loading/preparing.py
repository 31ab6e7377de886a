"""The part of a load that runs on every core: parsing, compressing and taking keys."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from typing import NamedTuple, Self, TypeAlias

from store.compression import Codec
from store.errors import BadRecord, StoreError
from store.formats.base import Flaw, Parsed, Piece
from store.indexes.definitions import Definition
from store.indexes.extractor import Extractor

RECORDS_PER_BATCH = 1000
_BYTES_PER_BATCH = 4 * 1024 * 1024
# The one process that writes cannot keep up with more.
_MOST_WORKERS = 4


class Recipe(NamedTuple):
    """All that a worker needs to know."""

    parse: Callable[[bytes, str | None], Parsed]
    encoding: str | None
    definitions: tuple[Definition, ...]
    dictionary: bytes | None


class Prepared(NamedTuple):
    position: int
    identifier: str | None
    data: bytes
    keys: str
    """A key a line: one string crosses between processes far quicker than many."""
    flaws: list[Flaw]


class Unreadable(NamedTuple):
    position: int
    reason: str


Batch: TypeAlias = list[Prepared | Unreadable]


def in_batches(pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
    batch: list[Piece] = []
    size = 0
    for piece in pieces:
        batch.append(piece)
        size += len(piece.data)
        if len(batch) >= RECORDS_PER_BATCH or size >= _BYTES_PER_BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _prepare(recipe: Recipe, pieces: list[Piece]) -> Batch:
    codec, extractor = Codec(recipe.dictionary), Extractor(recipe.definitions)
    batch: Batch = []
    for position, data in pieces:
        try:
            record, flaws = recipe.parse(data, recipe.encoding)
        except BadRecord as error:
            batch.append(Unreadable(position, str(error)))
        else:
            keys = "\n".join(extractor.keys(record))
            batch.append(Prepared(position, record.identifier, codec.compress(record), keys, flaws))
    return batch


class Preparers:
    """Worker processes, started only for a file large enough to repay them."""

    def __init__(self) -> None:
        self._count = min(os.cpu_count() or 1, _MOST_WORKERS)
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def prepare(self, recipe: Recipe, batches: Iterator[list[Piece]]) -> Iterator[Batch]:
        """The batches prepared, in order, with only a few in memory at a time."""
        first = list(islice(batches, 4))
        if len(first) < 4:
            yield from (_prepare(recipe, pieces) for pieces in first)
            return
        self._pool = self._pool or ProcessPoolExecutor(
            self._count, multiprocessing.get_context("spawn"), initializer=_become_worker
        )
        under_way: deque[Future[Batch]] = deque()
        try:
            for pieces in chain(first, batches):
                under_way.append(self._pool.submit(_prepare, recipe, pieces))
                if len(under_way) > 3 * self._count:
                    yield under_way.popleft().result()
            while under_way:
                yield under_way.popleft().result()
        except BrokenProcessPool:
            raise StoreError("a worker process died, perhaps for lack of memory") from None


def _become_worker() -> None:
    os.nice(5)  # sessions on this machine come first
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
