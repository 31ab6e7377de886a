"""Stored records as a batch of what the public may see of them, in MARC 21."""

from collections.abc import Sequence

from store.batches.batch import PackedBatch
from store.batches.privacy import public_batch
from store.describing.books import as_book
from store.record import NOT_BOOKS, Record

_UNIMARC_TITLE = b"\x1e200\x1d"


def book_batch(packed: Sequence[bytes]) -> PackedBatch:
    """Return records in the form of `Record.pack` as indexes see them. Few need unpacking."""
    books = [
        as_book(Record.unpack(one)).pack()
        if _UNIMARC_TITLE in one or chr(one[6]) in NOT_BOOKS
        else one
        for one in packed
    ]
    return public_batch(PackedBatch(books))
