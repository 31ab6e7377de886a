"""Putting records in order of author, title or year.

`sort_key` defines each order in terms of a `Description`. Making one for every record is slow, so
the keys of ordinary records are cut from a whole batch at once. A test holds the two ways equal.
"""

import heapq
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
from pyroaring import AbstractBitMap

from store.batches.batch import PackedBatch
from store.batches.phrases import Phrases
from store.batches.values import Values
from store.catalog import Catalog
from store.describing.description import TITLE_SUBFIELDS, Description, trimmed, without_article
from store.describing.roles import MAIN_ENTRY_TAGS
from store.folding import fold
from store.record import NOT_BOOKS, Record

_KEY_CHARACTERS = 120
_RECORDS_PER_BATCH, _RECORDS_PER_RUN = 2000, 50_000
# The fields of a packed record that the keys come from.
_NAME_FIELDS = re.compile(f"\x1e(?:{'|'.join(['245', *MAIN_ENTRY_TAGS])})\x1d[^\x1e]*".encode())
_YEAR = re.compile(b"\x1e008\x1d(?:[ -~]{7}((?!0000|9999)[0-9]{4}))?")
_NOT_BOOKS = "".join(NOT_BOOKS).encode()
_NO_YEAR = "UNDATED"  # after every year


def sort_records(catalog: Catalog, numbers: AbstractBitMap, order: str) -> Iterator[int]:
    """Yield the record numbers in order of `sort_key`, and then of number."""
    # One great sort would keep every other thread waiting, so long lists are sorted in runs.
    starts = range(0, len(numbers), _RECORDS_PER_RUN)
    runs = [sorted(_entries(catalog, numbers[at : at + _RECORDS_PER_RUN], order)) for at in starts]
    merged = heapq.merge(*runs)
    while entries := list(islice(merged, _RECORDS_PER_BATCH)):
        catalog.check_stop()
        yield from np.frombuffer(b"".join([one[-4:] for one in entries]), ">u4").tolist()


def _entries(catalog: Catalog, numbers: AbstractBitMap, order: str) -> list[bytes]:
    """Return each record's key, followed by a zero and four bytes of its number."""
    entries = []
    for start in range(0, len(numbers), _RECORDS_PER_BATCH):
        found, packed = catalog.packed_records(numbers[start : start + _RECORDS_PER_BATCH])
        pairs = zip(_keys_of(packed, order), found, strict=True)
        entries += [key.encode() + number.to_bytes(5) for key, number in pairs]
    return entries


def sort_key(work: Description, order: str) -> str:
    """Return the text by which a record files. A work without an author files under its title."""
    if order == "year":
        return work.year or _NO_YEAR
    author, title = fold(work.main_entry), fold(work.filing_title)
    return _joined(author if work.main_entry or order == "title" else title, title, order)


def _joined(author: str, title: str, order: str) -> str:
    key = f"{author}\0{title}" if order == "author" else f"{title}\0{author}"
    return key[:_KEY_CHARACTERS]


def _keys_of(packed: list[bytes], order: str) -> list[str]:
    quick = _quick_years(packed) if order == "year" else _quick_names(packed, order)
    return [
        key
        if key and one[6] not in _NOT_BOOKS
        else sort_key(Description(Record.unpack(one)), order)
        for key, one in zip(quick, packed, strict=True)
    ]


def _quick_years(packed: list[bytes]) -> list[str]:
    """Return the year in each record's 008, or an empty string. UNIMARC has no 245."""
    found = [_YEAR.search(one) if b"\x1e245\x1d" in one else None for one in packed]
    return [one[1].decode() if one and one[1] else "" for one in found]


def _quick_names(packed: list[bytes], order: str) -> list[str]:
    """Return each record's key, if it has one title and at most one main entry; else nothing."""
    if not packed:
        return []
    batch = PackedBatch([b"".join(_NAME_FIELDS.findall(one)) for one in packed])
    phrases = Phrases(batch)
    places, whole = phrases.joined(["245"], TITLE_SUBFIELDS)
    texts, counts = whole.as_stored(), phrases.indicators(places, 2)
    for at in np.flatnonzero((counts > ord("0")) & (counts <= ord("9"))).tolist():
        texts[at] = without_article(trimmed(texts[at]), chr(counts[at]))
    titles = _folded(Values.of(whole.owners, texts))
    authors = _folded(phrases.joined(MAIN_ENTRY_TAGS, "ab")[1])
    is_title = batch.tags == int.from_bytes(b"245")
    has_one_title = np.bincount(batch.owners[is_title], minlength=len(batch)) == 1
    main_entries = np.bincount(batch.owners[~is_title], minlength=len(batch))
    keys = [""] * len(batch)
    for at in np.flatnonzero(has_one_title & (main_entries == 0)).tolist():
        if title := titles.get(at):
            keys[at] = _joined(title if order == "author" else "", title, order)
    for at in np.flatnonzero(has_one_title & (main_entries == 1)).tolist():
        if (title := titles.get(at)) and (author := authors.get(at)):
            keys[at] = _joined(author, title, order)
    return keys


def _folded(values: Values) -> dict[int, str]:
    return dict(zip(values.owners.tolist(), values.folded().decode().split("\n"), strict=False))
