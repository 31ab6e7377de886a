"""Verifying a catalogue: its file, each record, and that the indexes are those of the records."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import pairwise

import numpy as np
from pyroaring import BitMap
from zstandard import ZstdDecompressor

from store.folder import unreadable
from store.indexes import stretches
from store.indexes.changes import Changes
from store.indexes.pages import HEADINGS, Layout, StoredPage
from store.indexes.runs import DETAIL_BITS, Run, joined
from store.indexes.writer import unpacked
from store.library import Library
from store.loading.indexing import Indexing
from store.loading.report import Observer
from store.loading.writer import CatalogWriter
from store.storage import schema
from store.storage.compression import UNREADABLE
from store.storage.sort_table import SortKeyChanges, read_block

_PAGES_PER_RUN = 200
_REINDEX = "run tms reindex"


def check(library: Library, code: str, observer: Observer) -> Iterator[str]:
    """Yield each fault, with what to do about it.

    The catalogue may be searched and loaded meanwhile.
    """
    library.require(code)
    try:
        with closing(schema.connect(library.path(code))) as db:
            if faults := list(_in_the_file(db)):
                yield from faults
                return
        path = library.current_path(code)
        scratch = path.parent if schema.is_writable(path) else None
        with closing(schema.connect(path)) as db, Indexing(scratch) as indexing:
            db.execute("BEGIN")
            editor = CatalogWriter(db, indexing)
            if faults := list(_in_the_records(db, editor, observer)):
                yield from faults
                return
            for done in indexing.add_stored(
                editor.recipe, db.execute("SELECT number, data FROM records")
            ):
                observer.progress("Keys", done / max(editor.size, 1))
            for layout, changes in indexing.changes.items():
                faults += _in_an_index(db, layout, changes)
            faults += _in_the_sort_keys(db, indexing.sort_keys)
            yield from faults or _in_the_stretches(db)
    except sqlite3.DatabaseError as error:
        yield str(unreadable(library.path(code), error))


def _in_the_file(db: sqlite3.Connection) -> Iterator[str]:
    for (verdict,) in db.execute("PRAGMA integrity_check(5)"):
        if verdict != "ok":
            yield f"the file is damaged ({' '.join(verdict.split())}); restore it from a backup"


def _in_the_records(
    db: sqlite3.Connection, editor: CatalogWriter, observer: Observer
) -> Iterator[str]:
    codec, found = editor.codec, BitMap()
    for number, identifier, data in db.execute("SELECT number, identifier, data FROM records"):
        found.add(number)
        try:
            if codec.restore(data).identifier != identifier:
                yield f"record {number} is filed under another 001 than its own; load it again"
        except UNREADABLE as error:
            yield f"record {number} cannot be read ({error}); restore the file from a backup"
        if len(found) % 1000 == 0:
            observer.progress("Records", len(found) / max(editor.size, 1))
    size, members = db.execute("SELECT size, members FROM catalog").fetchone()
    if size != len(found) or BitMap.deserialize(members) != found:
        yield f"it counts {size} records and has {len(found)}, or others; {_REINDEX}"


def _in_an_index(db: sqlite3.Connection, layout: Layout, changes: Changes) -> Iterator[str]:
    """Yield the faults of an inverted file, by comparing it with the records' keys."""
    last = b""
    held: list[Run] = []
    decompressor = ZstdDecompressor()
    for page in map(
        StoredPage._make, db.execute(f"SELECT * FROM {layout.table} ORDER BY first_key")
    ):
        try:
            run = unpacked(layout, page, decompressor)
            if not _is_sound(layout, page, run, last):
                raise ValueError("its parts disagree")
        except UNREADABLE as error:
            place = page.first_key.decode(errors="replace")
            yield f"the page of {layout.table} at {place!r} is damaged ({error}); {_REINDEX}"
            return
        last = run.keys.splitlines()[-1]
        held.append(run)
        if len(held) >= _PAGES_PER_RUN:
            changes.remove(joined(held))
            held.clear()
    changes.remove(joined(held))
    for piece in changes.slices(changes.bounds()):
        for run, fault in zip(piece.net(), ("is missing", "should not be"), strict=True):
            if len(run.postings):
                key, number = (
                    run.keys.splitlines()[0].decode(errors="ignore"),
                    run.postings[0] >> DETAIL_BITS,
                )
                yield f"record {number} {fault} under {key!r} in the {layout.table}; {_REINDEX}"
                return


def _in_the_sort_keys(db: sqlite3.Connection, wanted: SortKeyChanges) -> Iterator[str]:
    with suppress(*UNREADABLE, IndexError):
        if all(lines == read_block(db, block) for block, lines in wanted.blocks(db)):
            return
    yield f"the keys for sorting are not those of the records; {_REINDEX}"


def _in_the_stretches(db: sqlite3.Connection) -> Iterator[str]:
    with suppress(*UNREADABLE):
        if stretches.are_sound(db):
            return
    yield f"the unions above the pages of headings are wrong; {_REINDEX}"


def _is_sound(layout: Layout, page: StoredPage, run: Run, last_before: bytes) -> bool:
    keys, numbers = run.keys.splitlines(), (run.postings >> DETAIL_BITS).tolist()
    falls = np.flatnonzero(np.diff(run.postings) <= 0) + 1
    return (
        keys[:1] == [page.first_key]
        and len(keys) == page.size
        and all(earlier < later for earlier, later in pairwise([last_before, *keys]))
        and run.counts.sum() == len(numbers)
        and bool(np.isin(falls, np.cumsum(run.counts)).all())
        and (layout != HEADINGS or BitMap.deserialize(page.records) == BitMap(numbers))
    )
