"""The changes to both inverted files, from the first record of a load until they are written."""

import sqlite3
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import starmap
from pathlib import Path

from store.formats.base import Piece
from store.formats.reading import in_batches
from store.indexes import writer
from store.indexes.changes import Changes
from store.indexes.extractor import Keys
from store.indexes.pages import HEADINGS, WORDS
from store.loading.preparing import Recipe, keys_of_stored
from store.pool import Pool


class Indexing(ExitStack):
    def __init__(self, scratch: Path) -> None:
        """`scratch` is beside the catalogue: the temporary folder may be small, or in memory."""
        super().__init__()
        self.pool = self.enter_context(Pool())
        file = self.enter_context(tempfile.TemporaryFile(dir=scratch))  # noqa: SIM115
        self.changes = {HEADINGS: Changes(file), WORDS: Changes(file)}

    def add(self, numbers: Sequence[int], keys: Keys) -> None:
        """A record whose number is given as 0 is left out."""
        for changes, run in zip(self.changes.values(), keys, strict=True):
            changes.add(run.renumbered(numbers))

    def remove(self, numbers: Sequence[int], keys: Keys) -> None:
        for changes, run in zip(self.changes.values(), keys, strict=True):
            changes.remove(run.renumbered(numbers))

    def add_all(self, db: sqlite3.Connection, recipe: Recipe) -> Iterator[int]:
        """Add every stored record, and now and then yield how many are done."""
        rows = starmap(Piece, db.execute("SELECT number, data FROM records"))
        done = 0
        for numbers, keys in self.pool.map(partial(keys_of_stored, recipe), in_batches(rows)):
            self.add(numbers, keys)
            yield (done := done + len(numbers))

    def write(self, db: sqlite3.Connection, report: Callable[[float], None]) -> None:
        headings, words = self.changes.values()
        writer.write(db, HEADINGS, headings, self.pool, lambda share: report(share * 0.7))
        writer.write(db, WORDS, words, self.pool, lambda share: report(0.7 + share * 0.3))
