"""A batch without what is private. Only the few records that may hold some are unpacked."""

import re

import numpy as np

from store.batches.batch import PackedBatch
from store.describing.privacy import (
    NONPUBLIC_FIELD,
    PRIVATE_BY_INDICATOR,
    WITH_NONPUBLIC_NOTE,
    public_record,
)
from store.indexes.runs import IntArray

_NOTE = re.compile(b"\x1f[xX]")
# An 880 may stand for any field. Its link begins with that field's tag.
_LINKS = re.compile(
    b"\x1f6[^0-9\x1f\x1e]*(?:%b)"
    % "|".join([*PRIVATE_BY_INDICATOR, *WITH_NONPUBLIC_NOTE, NONPUBLIC_FIELD]).encode()
)


def public_batch(batch: PackedBatch) -> PackedBatch:
    """Return the same records as `store.describing.privacy.public_record` gives them."""
    may_be_private = batch.are_tagged(PRIVATE_BY_INDICATOR)
    may_be_private &= batch.array[batch.starts] == ord("0")
    may_be_private |= batch.are_tagged([NONPUBLIC_FIELD])
    suspects = set(batch.owners[may_be_private].tolist())
    linked = np.flatnonzero(batch.are_tagged(["880"]))
    suspects.update(_owners_with(batch, linked, _LINKS))
    with_notes = np.flatnonzero(batch.are_tagged(WITH_NONPUBLIC_NOTE))
    suspects.update(_owners_with(batch, with_notes, _NOTE))
    suspects.update(batch.owners[batch.are_tagged(["200"])].tolist())  # UNIMARC has its own rules
    packed = list(batch.packed)
    for at in suspects:
        packed[at] = public_record(batch.record(at)).pack()
    return batch if packed == batch.packed else PackedBatch(packed)


def _owners_with(batch: PackedBatch, places: IntArray, pattern: re.Pattern[bytes]) -> list[int]:
    """Return the records of those of these fields in which the pattern occurs."""
    fields = batch.fields(places)
    found = [match.start() for match in pattern.finditer(fields.data)]
    owners: list[int] = fields.owners[fields.stops.searchsorted(found)].tolist()
    return owners
