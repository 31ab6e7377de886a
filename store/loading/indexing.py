"""The changes to the inverted files, from the first record of a load until they are written.

The keys wait on disk in sorted runs, so that memory stays bounded.
"""

import sqlite3
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack
from functools import partial
from itertools import pairwise, starmap
from pathlib import Path
from typing import TypeAlias

from store.formats.base import Piece
from store.formats.reading import in_batches
from store.indexes import writer
from store.indexes.changes import Changes
from store.indexes.pages import HEADINGS, LAYOUTS, WORDS, Layout
from store.indexes.runs import Run
from store.loading.extractor import Keys
from store.loading.preparing import LoadSettings, keys_of_stored
from store.parallel.pool import Pool
from store.storage.sort_table import SortKeyChanges
from store.storage.traces import Trace

_PROGRESS = (0, 0.55, 0.75, 0.98, 1)  # as each file is begun
_MOST_UNDER_WAY = 4

_KeyFiler: TypeAlias = Callable[[Sequence[int], Keys], None]


class Indexing(ExitStack):
    def __init__(self, folder: Path | None) -> None:
        """Begin with no changes.

        The scratch file's `folder` is the catalogue's, since /tmp may be small or in memory.
        """
        super().__init__()
        self.pool = self.enter_context(Pool())
        self.scratch = self.enter_context(tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
        self.forget()
        self.trace: Trace | None = Trace()
        """What the changes touch, for as long as that is little."""

    def forget(self) -> None:
        """Begin again, to index all the records anew."""
        self.trace = None
        self._under_way = deque[tuple[Future[tuple[list[int], Keys]], _KeyFiler]]()
        self.changes = {layout: Changes(self.scratch) for layout in LAYOUTS}
        self.sort_keys = SortKeyChanges(self.scratch)

    def add(self, numbers: Sequence[int], keys: Keys) -> None:
        """Add the keys of some records. A record whose number is given as 0 is left out."""
        for layout, run in self._traced(numbers, keys).items():
            self.changes[layout].add(run)
        if keys.sort_lines:  # an ISIS load takes its keys later, once the records have numbers
            self.sort_keys.add(numbers, keys.sort_lines)

    def remove(self, numbers: Sequence[int], keys: Keys) -> None:
        for layout, run in self._traced(numbers, keys).items():
            self.changes[layout].remove(run)

    def _traced(self, numbers: Sequence[int], keys: Keys) -> dict[Layout, Run]:
        """Return each file's share of some records' keys, and add them to the trace."""
        runs = dict(zip(LAYOUTS, (run.renumbered(numbers) for run in keys.runs), strict=True))
        if trace := self.trace:
            trace.records.update(filter(None, numbers))
            trace.headings.update(runs[HEADINGS].keys_in_use())
            trace.words.update(runs[WORDS].keys_in_use())
            self.trace = trace if trace.is_small else None
        return runs

    def add_stored(self, recipe: LoadSettings, rows: Iterable[tuple[int, bytes]]) -> Iterator[int]:
        """Add records by their numbers and stored forms, and at times yield how many are done."""
        done, batches = 0, in_batches(starmap(Piece, rows))
        for numbers, keys in self.pool.map(partial(keys_of_stored, recipe), batches):
            self.add(numbers, keys)
            yield (done := done + len(numbers))

    def replace_stored(self, recipe: LoadSettings, old: list[Piece], new: list[Piece]) -> None:
        """Take out the keys of a few stored records, and put in those of others."""
        self._catch_up(0)
        for pieces, file_keys in ((old, self.remove), (new, self.add)):
            for batch in in_batches(iter(pieces)):
                file_keys(*keys_of_stored(recipe, batch))

    def begin_replacing(self, recipe: LoadSettings, old: list[Piece], new: list[Piece]) -> None:
        """Have the workers do that for many, while the caller goes on."""
        for pieces, file_keys in ((old, self.remove), (new, self.add)):
            for batch in in_batches(iter(pieces)):
                keys = self.pool.start(partial(keys_of_stored, recipe), batch)
                self._under_way.append((keys, file_keys))
                self._catch_up(_MOST_UNDER_WAY)

    def _catch_up(self, most_left: int) -> None:
        while len(self._under_way) > most_left:
            keys, file_keys = self._under_way.popleft()
            file_keys(*keys.result())

    def write(self, db: sqlite3.Connection, report: Callable[[float], None]) -> None:
        self.sort_keys.write(db)
        for (layout, changes), (start, end) in zip(
            self.changes.items(), pairwise(_PROGRESS), strict=True
        ):
            writer.write(db, layout, changes, self.pool, partial(_within, report, start, end))


def _within(report: Callable[[float], None], start: float, end: float, share: float) -> None:
    report(start + share * (end - start))
