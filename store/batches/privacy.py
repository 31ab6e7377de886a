"""A batch without what is private. Only the few records that may hold some are unpacked."""

import re

import numpy as np

from store.batches.batch import PackedBatch
from store.describing.copies import Shelving
from store.describing.privacy import (
    GUARDED_TAGS,
    NONPUBLIC_FIELD,
    NONPUBLIC_SUBFIELDS,
    PRIVATE_BY_INDICATOR,
    public_record,
)
from store.indexes.runs import IntArray

# An 880 may stand for any field. Its link begins with that field's tag.
_LINKS = re.compile(b"\x1f6[^0-9\x1f\x1e]*(?:%b)" % "|".join(GUARDED_TAGS).encode())


def public_batch(batch: PackedBatch, shelving: Shelving | None = None) -> PackedBatch:
    """Return the same records as `public_record`, and then `Shelving.public`, give them."""
    shelving = shelving or Shelving()
    may_be_private = batch.are_tagged(PRIVATE_BY_INDICATOR)
    may_be_private &= batch.array[batch.starts] == ord("0")
    may_be_private |= batch.are_tagged([NONPUBLIC_FIELD, *shelving.layouts])
    suspects = set(batch.owners[may_be_private].tolist())
    linked = np.flatnonzero(batch.are_tagged(["880"]))
    suspects.update(_owners_with(batch, linked, _LINKS))
    for codes in set(NONPUBLIC_SUBFIELDS.values()):
        tags = [tag for tag, own in NONPUBLIC_SUBFIELDS.items() if own == codes]
        if len(places := np.flatnonzero(batch.are_tagged(tags))):
            suspects.update(_owners_with(batch, places, re.compile(f"(?i)\x1f[{codes}]".encode())))
    suspects.update(batch.owners[batch.are_tagged(["200"])].tolist())  # UNIMARC has its own rules
    packed = list(batch.packed)
    for at in suspects:
        packed[at] = shelving.public(public_record(batch.record(at))).pack()
    return batch if packed == batch.packed else PackedBatch(packed)


def _owners_with(batch: PackedBatch, places: IntArray, pattern: re.Pattern[bytes]) -> list[int]:
    """Return the records of those of these fields in which the pattern occurs."""
    fields = batch.fields(places)
    found = [match.start() for match in pattern.finditer(fields.data)]
    owners: list[int] = fields.owners[fields.stops.searchsorted(found)].tolist()
    return owners
