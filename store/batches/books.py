"""Stored records as a batch of what the public may see of them, in MARC 21."""

from collections.abc import Sequence

from store.batches.batch import PackedBatch
from store.batches.privacy import public_batch
from store.describing.copies import Shelving
from store.record import NOT_BOOKS, Record


def book_batch(packed: Sequence[bytes], shelving: Shelving) -> PackedBatch:
    """Return records in the form of `Record.pack` as indexes see them. Few need unpacking."""
    signs = [f"\x1e{tag}\x1d".encode() for tag in ("200", *shelving.layouts)]  # 200 is UNIMARC's
    books = [
        shelving.for_indexes(Record.unpack(one)).pack()
        if chr(one[6]) in NOT_BOOKS or any(sign in one for sign in signs)
        else one
        for one in packed
    ]
    return public_batch(PackedBatch(books))
