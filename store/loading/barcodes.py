"""The barcodes that a load has left on two records. A scanner cannot tell those apart."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from pyroaring import BitMap

from store.describing.copies import Holdings
from store.describing.description import Description
from store.errors import counted
from store.folding import fold
from store.indexes.descriptors import BARCODED
from store.indexes.pages import HEADINGS, SHOWN, InvertedFile
from store.indexes.schemes import beginning_with
from store.loading.writer import CatalogWriter
from store.storage.compression import UNREADABLE

_NUMBERS = beginning_with(f"IS{SHOWN}")
_MOST_NAMED = 3


def notices_of_barcodes(editor: CatalogWriter, loads: Sequence[int]) -> Iterator[str]:
    """Say which barcodes the records of these loads share. The indexes must have been written."""
    if not loads:
        return
    owners = defaultdict[str, list[tuple[int, str]]](list)
    # Many records share an ISBN, so only those with a barcode are read.
    barcoded = InvertedFile(editor.db, HEADINGS).records_in(beginning_with(BARCODED))
    query = """SELECT number FROM records WHERE number IN (SELECT value FROM json_each(?))
        AND load IN (SELECT value FROM json_each(?))"""
    rows = editor.db.execute(query, (json.dumps(list(barcoded)), json.dumps(list(loads))))
    loaded = BitMap(number for (number,) in rows)
    for number in _sharing_a_number(editor, loaded) & barcoded if loaded else ():
        with suppress(*UNREADABLE):
            record = editor.codec.restore(editor.stored(number) or b"")
            copies = Description(replace(record, holdings=Holdings(editor.shelving))).copies
            for key, barcode in {fold(copy.barcode): copy.barcode for copy in copies}.items():
                owners[key].append((number, barcode))
    shared = [
        f"{own[0][1]} (#{own[0][0]}, #{own[-1][0]})"
        for key, own in owners.items()
        if key and len(own) > 1 and any(number in loaded for number, _ in own)
    ]
    if shared:
        more = " and others" if shared[_MOST_NAMED:] else ""
        named = ", ".join(shared[:_MOST_NAMED])
        yield (
            f"{counted(len(shared), 'barcode')} on more than one record: {named}{more}. Give each"
            " copy its own or, if they are one book, delete the record that is not wanted."
        )


def _sharing_a_number(editor: CatalogWriter, loaded: BitMap) -> BitMap:
    """Return the records that have some number in common with a loaded one."""
    found = BitMap()
    for _, counts, numbers in InvertedFile(editor.db, HEADINGS).pages_in(_NUMBERS):
        start = 0
        for count in counts if len(numbers) > len(counts) else ():
            if count > 1 and loaded.intersect(sharing := BitMap(numbers[start : start + count])):
                found |= sharing
            start += count
    return found
