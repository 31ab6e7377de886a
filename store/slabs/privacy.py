"""A slab without what is private. Only the few records that may hold some are unpacked."""

import re
from collections.abc import Iterable

import numpy as np

from store.indexes.runs import Numbers
from store.privacy import NONPUBLIC_FIELD, PRIVATE_BY_INDICATOR, WITH_NONPUBLIC_NOTE, public_record
from store.slabs.slab import PackedSlab
from store.slabs.values import Truths

_NOTE = re.compile(b"\x1f[xX]")
# An 880 may stand for any field. Its link begins with that field's tag.
_LINKS = re.compile(
    b"\x1f6[^0-9\x1f\x1e]*(?:%b)"
    % "|".join([*PRIVATE_BY_INDICATOR, *WITH_NONPUBLIC_NOTE, NONPUBLIC_FIELD]).encode()
)


def public_slab(slab: PackedSlab) -> PackedSlab:
    """Return the same records as `store.privacy.public_record` gives them."""
    may_be_private = _are_tagged(slab, PRIVATE_BY_INDICATOR)
    may_be_private &= slab.array[slab.starts] == ord("0")
    may_be_private |= _are_tagged(slab, [NONPUBLIC_FIELD])
    suspects = set(slab.owners[may_be_private].tolist())
    linked = np.flatnonzero(_are_tagged(slab, ["880"]))
    suspects.update(_owners_with(slab, linked, _LINKS))
    with_notes = np.flatnonzero(_are_tagged(slab, WITH_NONPUBLIC_NOTE))
    suspects.update(_owners_with(slab, with_notes, _NOTE))
    suspects.update(slab.owners[_are_tagged(slab, ["200"])].tolist())  # UNIMARC has its own rules
    packed = list(slab.packed)
    for at in suspects:
        packed[at] = public_record(slab.record(at)).pack()
    return slab if packed == slab.packed else PackedSlab(packed)


def _are_tagged(slab: PackedSlab, tags: Iterable[str]) -> Truths:
    return np.isin(slab.tags, [int.from_bytes(tag.encode()) for tag in tags])


def _owners_with(slab: PackedSlab, places: Numbers, pattern: re.Pattern[bytes]) -> list[int]:
    """Return the records of those of these fields in which the pattern occurs."""
    fields = slab.fields(places)
    found = [match.start() for match in pattern.finditer(fields.data)]
    owners: list[int] = fields.owners[fields.stops.searchsorted(found)].tolist()
    return owners
