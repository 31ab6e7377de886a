"""The barcodes that TMS has given are stuck on the books, so `--replace` must not take them off."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from store.amending.numbering import is_given, with_barcodes
from store.describing.copies import Copy, Holdings
from store.describing.description import Description
from store.errors import Refusal
from store.loading.writer import CatalogWriter
from store.record import Record
from store.sameness.degrees import corrections
from store.sameness.facts import Version
from store.storage.compression import Codec

# Corrected rows are a few among many that stay. With more pairs than this, it is another list.
_MOST_COMPARED = 100_000


class _Labelled(NamedTuple):
    filed: Version
    """The record as its file had it."""
    copies: list[Copy]
    has_no_other_change: bool


def keep_barcodes(old: sqlite3.Connection, editor: CatalogWriter) -> set[int]:
    """Give them to the same copies in the new catalogue, where the file still has none.

    Return the old records that have thereby lost nothing.
    """
    holdings = Holdings(editor.shelving)
    labelled = dict(_labelled_in(old, holdings))
    rows = editor.db.execute("SELECT number, data FROM records") if labelled else ()
    new = {number: Version(editor.codec.restore(data)) for number, data in rows}
    whole = set()
    for former, number in _pairs({own: it.filed for own, it in labelled.items()}, dict(new)):
        record = replace(new[number].record, holdings=holdings)
        try:
            if barcodes := _for_bare_copies(labelled[former].copies, Description(record).copies):
                editor.revise(number, editor.codec.compress(with_barcodes(record, barcodes)))
        except Refusal:
            continue
        if labelled[former].has_no_other_change:
            whole.add(former)
    return whole


def _labelled_in(old: sqlite3.Connection, holdings: Holdings) -> Iterator[tuple[int, _Labelled]]:
    codec = Codec(old.execute("SELECT dictionary FROM catalog").fetchone()[0])
    query = "SELECT number, records.data, bases.data FROM bases JOIN records USING (number)"
    for number, *versions in old.execute(query).fetchall():
        record, base = (replace(codec.restore(data), holdings=holdings) for data in versions)
        copies = Description(record).copies
        if given := [copy for copy in copies if is_given(copy.barcode)]:
            yield number, _Labelled(Version(base), given, _is_only_numbered(base, record, given))


def _is_only_numbered(base: Record, record: Record, given: list[Copy]) -> bool:
    try:
        barcodes = _for_bare_copies(given, Description(base).copies)
        return bool(barcodes) and with_barcodes(base, barcodes) == record
    except Refusal:
        return False


def _pairs(old: dict[int, Version], new: dict[int, Version]) -> Iterator[tuple[int, int]]:
    """Yield the two numbers of each record that has come again. Both mappings are used up."""
    keys: list[Callable[[Version], Hashable]] = [
        lambda own: (own.record.identifier, own.facts.title, own.names),
        lambda own: (
            own.facts.title,
            own.facts.subtitle,
            own.facts.part,
            own.facts.year,
            own.names,
        ),
    ]
    for key in keys:
        having = defaultdict[Hashable, list[int]](list)
        for number, version in new.items():
            having[key(version)].append(number)
        for former, version in list(old.items()):
            if numbers := having[key(version)]:
                del old[former], new[numbers[0]]
                yield former, numbers.pop(0)
    for former, version in old.items() if len(old) * len(new) <= _MOST_COMPARED else ():
        numbers = [number for number, own in new.items() if corrections(own, version) is not None]
        if len(numbers) == 1:
            del new[numbers[0]]
            yield former, numbers[0]


def _for_bare_copies(given: list[Copy], copies: list[Copy]) -> dict[int, str]:
    """Return a barcode for the places of some copies: first for those that stand where they did."""
    present = {copy.barcode for copy in copies}
    waiting = [copy for copy in given if copy.barcode not in present]
    bare = {at: copy for at, copy in enumerate(copies or [Copy()]) if not copy.barcode}
    barcodes = {}
    for key in (attrgetter("library", "location", "call_number", "volume"), attrgetter("volume")):
        for at, copy in list(bare.items()):
            if same := next((own for own in waiting if key(own) == key(copy)), None):
                barcodes[at] = same.barcode
                waiting.remove(same)
                del bare[at]
    return barcodes
