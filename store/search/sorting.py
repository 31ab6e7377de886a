"""Putting records in order of author, title, year or call number.

`sort_key` defines each order in terms of a `Description`. Reading every record would be slow, so
the parts of most keys are stored when the record is loaded; see `store.indexes.sort_keys`.
"""

import heapq
from collections.abc import Iterator
from itertools import islice

from pyroaring import AbstractBitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.folding import fold
from store.indexes.schemes import SCHEMES

_KEY_CHARACTERS = 120
_RECORDS_PER_RUN = 50_000
_NO_YEAR = "UNDATED"  # after every year
_NO_CALL_NUMBER = "\U0010ffff"
_DIGITS_REVERSED = bytes.maketrans(b"0123456789", b"9876543210")


def sort_records(catalog: Catalog, numbers: AbstractBitMap, order: str) -> Iterator[int]:
    """Yield the numbers of the records that still exist, in order of `sort_key` and of number."""
    for entries in _in_order(catalog, numbers, order):
        yield from [int.from_bytes(entry[-4:]) for entry in entries]


def keyed_records(
    catalog: Catalog, numbers: AbstractBitMap, order: str
) -> Iterator[tuple[bytes, int]]:
    """Yield the same, each with its key."""
    for entries in _in_order(catalog, numbers, order):
        yield from [(entry[:-5], int.from_bytes(entry[-4:])) for entry in entries]


def _in_order(catalog: Catalog, numbers: AbstractBitMap, order: str) -> Iterator[list[bytes]]:
    numbers = numbers & catalog.everything()
    # One great sort would keep every other thread waiting, so long lists are sorted in runs.
    starts = range(0, len(numbers), _RECORDS_PER_RUN)
    runs = [sorted(_entries(catalog, numbers[at : at + _RECORDS_PER_RUN], order)) for at in starts]
    merged = heapq.merge(*runs)
    while entries := list(islice(merged, 1000)):
        catalog.check_stop()
        yield entries


def sort_key(work: Description, order: str) -> str:
    """Return the text by which a record files. A work without an author files under its title."""
    if order == "year":
        return work.year or _NO_YEAR
    if order == "newest":
        return work.year.encode().translate(_DIGITS_REVERSED).decode() or _NO_YEAR
    if order == "shelf":
        scheme = SCHEMES["class"]
        return scheme.sort_key(scheme.key(work.call_number)) or _NO_CALL_NUMBER
    author, title = fold(work.main_entry), fold(work.filing_title)
    if order == "title":
        return f"{title}\0{author}"[:_KEY_CHARACTERS]
    return f"{author if work.main_entry else title}\0{title}"[:_KEY_CHARACTERS]


def _entries(catalog: Catalog, numbers: AbstractBitMap, order: str) -> list[bytes]:
    """Return each record's key, followed by a zero byte and four bytes of its number."""
    entries = []
    for number, line in catalog.sort_lines(numbers):
        key = _stored_key(line, order)
        if not key and (record := catalog.record(number)):
            key = sort_key(Description(record), order).encode()
        entries.append(key + number.to_bytes(5))
    return entries


def _stored_key(line: bytes, order: str) -> bytes:
    """Return the `sort_key` in UTF-8, or nothing if the line does not have its parts."""
    if not line or order == "shelf":
        return b""
    author, title, year = line.split(b"\t")
    if order == "year":
        return year
    if order == "newest":
        return year.translate(_DIGITS_REVERSED)
    if not title:
        return b""
    key = title + b"\0" + author if order == "title" else (author or title) + b"\0" + title
    return key if len(key) <= _KEY_CHARACTERS else key.decode()[:_KEY_CHARACTERS].encode()
