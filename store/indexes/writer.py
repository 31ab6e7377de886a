"""Writing changes into an inverted file.

Only the pages whose keys change are read and cut anew, so an update costs in proportion to its
own size. If there are many, workers cut them side by side.
"""

import sqlite3
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pyroaring import BitMap
from zstandard import ZstdCompressor, ZstdDecompressor

from store.batches.arrays import IntArray
from store.indexes import stretches
from store.indexes.changes import Changes, Slice
from store.indexes.pages import HEADINGS, STEMS, WORDS, Layout, StoredPage
from store.indexes.runs import DETAIL_BITS, Run, as_lines, joined, patched
from store.parallel.pool import Pool

# A page's weight is its postings, and this much for each key. A look-up opens a whole page, so
# heavier ones slow a narrow search; with lighter ones a broad search unites more bitmaps.
_KEY_WEIGHT = 12
PAGE_WEIGHT = 2048
# Stems are only ever sought one by one, so their pages are lighter.
_STEM_PAGES_PER_PAGE = 4
_PAGES_PER_PATCH = 200
# The second compressor only adds a checksum. It is for the postings of the commonest words, which
# would take too long to expand.
_LEVELS = (1, -100_000)
_PAGES_LEFT_WHOLE = 8


def write(
    db: sqlite3.Connection,
    layout: Layout,
    changes: Changes,
    pool: Pool,
    report: Callable[[float], None],
) -> None:
    """Write the changes into an inverted file, at times reporting the share that is done."""
    bounds = changes.bounds()
    slices = changes.slices(bounds)
    is_empty = not db.execute(f"SELECT 1 FROM {layout.table} LIMIT 1").fetchone()
    changed: list[bytes] = []
    if is_empty:
        for done, pages in enumerate(pool.map(partial(_first_pages, layout), slices), 1):
            _store(db, layout, pages)
            report(done / len(bounds))
    else:
        for done, piece in enumerate(slices, 1):
            changed += _patch(db, layout, pool, piece)
            report(done / len(bounds))
    if layout == HEADINGS:
        if is_empty:
            db.execute("DELETE FROM stretches")
        stretches.renew(db, changed)


def _store(db: sqlite3.Connection, layout: Layout, pages: list[StoredPage]) -> None:
    """A page whose first key is there already keeps its row, so less of the file is written."""
    query = f"""INSERT INTO {layout.table} VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (first_key)
        DO UPDATE SET size = ?2, records = ?3, keys = ?4, postings = ?5"""
    db.executemany(query, pages)


def _first_pages(layout: Layout, piece: Slice) -> list[StoredPage]:
    return list(_cut(layout, piece.net()[0], (), {}))


class _Patch(NamedTuple):
    """Some pages, and the changes to the keys that belong on them."""

    pages: list[StoredPage]
    added: Run
    removed: Run


def _patch(db: sqlite3.Connection, layout: Layout, pool: Pool, piece: Slice) -> list[bytes]:
    """Replace the pages that a slice changes. Return the first keys of the old and the new."""
    firsts: list[bytes] = []
    for old, pages in pool.map(partial(_applied, layout), _patches(db, layout, *piece.net())):
        new = [page.first_key for page in pages]
        gone = sorted(set(old).difference(new))
        db.executemany(f"DELETE FROM {layout.table} WHERE first_key = ?", zip(gone))
        _store(db, layout, pages)
        firsts += gone + new
    return firsts


def _patches(db: sqlite3.Connection, layout: Layout, added: Run, removed: Run) -> Iterator[_Patch]:
    changed = sorted({*added.keys.splitlines(), *removed.keys.splitlines()})
    at = 0
    while at < len(changed):
        low = changed[at]
        pages: list[StoredPage] = []
        while at < len(changed) and len(pages) < _PAGES_PER_PATCH:
            page, high = _page_of(db, layout, changed[at])
            pages += [page] if page else []
            at = bisect_left(changed, high, at)
        yield _Patch(pages, added.between(low, high), removed.between(low, high))


def _applied(layout: Layout, patch: _Patch) -> tuple[list[bytes], list[StoredPage]]:
    """Return the first keys of a patch's pages, and the pages that take their place."""
    firsts = [page.first_key for page in patch.pages]
    decompressor = ZstdDecompressor()
    runs = [unpacked(layout, page, decompressor) for page in patch.pages]
    known = {run.keys: page.keys for run, page in zip(runs, patch.pages, strict=True)}
    after = patched(joined(runs), patch.added, patch.removed)
    return firsts, list(_cut(layout, after, firsts, known))


def _page_of(db: sqlite3.Connection, layout: Layout, key: bytes) -> tuple[StoredPage | None, bytes]:
    """Return the page that a key belongs on, if there is one, and the next page's first key."""
    query = f"""SELECT * FROM
        (SELECT coalesce(min(first_key), x'ff') AS high FROM {layout.table} WHERE first_key > ?1)
        LEFT JOIN {layout.table}
        ON first_key = (SELECT max(first_key) FROM {layout.table} WHERE first_key <= ?1)"""
    high, *row = db.execute(query, (key,)).fetchone()
    return None if row[0] is None else StoredPage(*row), high


def unpacked(layout: Layout, page: StoredPage, decompressor: ZstdDecompressor) -> Run:
    keys, data = map(decompressor.decompress, (page.keys, page.postings))
    counts = np.frombuffer(data, "<u4", page.size).astype(np.int64)
    postings = np.frombuffer(data, f"<u{layout.posting_bytes}", offset=4 * page.size)
    return Run(keys, counts, postings.astype(np.int64) << _dropped_bits(layout))


def _dropped_bits(layout: Layout) -> int:
    return DETAIL_BITS if layout == HEADINGS else 0


def _cut(
    layout: Layout, run: Run, forced: Sequence[bytes], known: Mapping[bytes, bytes]
) -> Iterator[StoredPage]:
    """Divide a run into pages.

    A page begins at each of the `forced` keys, so that none reaches over an unchanged one. Most
    pages keep their keys, whose compressed form is then `known`.
    """
    keys = run.keys.split(b"\n")[:-1]
    counts = run.counts.astype("<u4")
    postings = (run.postings >> _dropped_bits(layout)).astype(f"<u{layout.posting_bytes}")
    ends = [0, *np.cumsum(run.counts).tolist()]
    compress, wrap = (ZstdCompressor(level, write_checksum=True).compress for level in _LEVELS)
    page_weight = max(PAGE_WEIGHT // _STEM_PAGES_PER_PAGE, 1) if layout == STEMS else PAGE_WEIGHT
    starts = _page_starts(run.counts, [bisect_left(keys, key) for key in forced], page_weight)
    for first, last in pairwise(starts):
        own = postings[ends[first] : ends[last]]
        is_left_whole = layout in (WORDS, STEMS) and len(own) > _PAGES_LEFT_WHOLE * page_weight
        lines = as_lines(keys[first:last])
        yield StoredPage(
            keys[first],
            last - first,
            union_of(own) if layout == HEADINGS else b"",
            known.get(lines) or compress(lines),
            (wrap if is_left_whole else compress)(counts[first:last].tobytes() + own.tobytes()),
        )


def union_of(numbers: IntArray) -> bytes:
    ordered = np.sort(numbers).astype(np.uint32, copy=False)
    return BitMap(array("I", ordered.tobytes())).serialize()


def _page_starts(counts: IntArray, forced: list[int], page_weight: int) -> list[int]:
    """Return where each page starts, and where the last ends.

    A key with many postings gets a page of its own, so that it slows no neighbour.
    """
    weights = np.append(0, np.cumsum(counts + _KEY_WEIGHT)).tolist()
    heavy = np.flatnonzero(counts >= page_weight // 2)
    starts = {0, len(counts), *forced, *heavy.tolist(), *(heavy + 1).tolist()}
    for first, last in pairwise(sorted(starts)):
        weight = weights[last] - weights[first]
        pages = min(round(weight / page_weight), last - first)
        marks = (weights[first] + weight * page // pages for page in range(1, pages))
        starts.update(bisect_left(weights, mark, first, last) for mark in marks)
    return sorted(starts)
