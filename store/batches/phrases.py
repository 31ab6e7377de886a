"""The subfields of chosen fields, joined as headings are."""

from collections.abc import Iterable, Iterator

import numpy as np

from store.batches.batch import PackedBatch
from store.batches.values import DELIMITER, END, BoolArray, Values
from store.folding import MARK
from store.indexes.runs import IntArray
from store.record import Field

_OTHER_SCRIPT = int.from_bytes(b"880")


class Phrases:
    """A field 880 counts as the field that it is linked to."""

    def __init__(self, batch: PackedBatch) -> None:
        self.batch, self._tags = batch, batch.tags.copy()
        places = np.flatnonzero(batch.tags == _OTHER_SCRIPT)
        linked = (Field("880", value).linked_tag.encode() for value in self._texts(places))
        self._tags[places] = [int.from_bytes(tag) if len(tag) == 3 else 0 for tag in linked]
        self._within, self._starts, self._stops = batch.subfields
        self._codes = batch.array[self._starts]
        self._present, self._kinds = np.unique(self._tags, return_inverse=True)
        self._names = [batch.tag_name(tag) for tag in self._present.tolist()]

    def _are_tagged(self, tags: Iterable[str]) -> BoolArray:
        wanted = set(tags)
        return np.array([name in wanted for name in self._names], bool)[self._kinds]

    def _texts(self, places: IntArray) -> list[str]:
        return self.batch.fields(places).data.decode().split("\x1e")[:-1]

    def fields(self, tags: Iterable[str]) -> Iterator[tuple[int, str, str]]:
        """Yield the record's place, the tag and the value of each field with one of these tags."""
        places = np.flatnonzero(self._are_tagged(tags))
        names = map(self._names.__getitem__, self._kinds[places].tolist())
        return zip(self.batch.owners[places].tolist(), names, self._texts(places), strict=True)

    def joined(
        self,
        tags: Iterable[str],
        codes: str,
        *,
        until: str = "",
        each: str = "",
        marked: str = "",
        second_indicator: str = "",
    ) -> tuple[IntArray, Values]:
        """Return the places of the phrases' fields, and the phrases.

        A phrase is the subfields with these codes, up to one in `until`. One in `each` begins a
        new phrase, and one in `marked` has `folding.MARK` before it.
        """
        is_wanted = self._are_tagged(tags)
        if second_indicator:
            is_wanted &= _among(second_indicator)[self.batch.array[self.batch.starts + 1]]
        chosen = np.flatnonzero(is_wanted[self._within])
        within, found = self._within[chosen], self._codes[chosen]
        is_taken = _among(codes)[found]
        if until:
            ends = np.cumsum(_among(until)[found])
            is_taken &= ends == np.append(0, ends)[np.searchsorted(within, within)]
        chosen, within = chosen[is_taken], within[is_taken]
        is_new = (within != np.append(-1, within[:-1])) | _among(each)[found[is_taken]]
        # Each text is taken with the byte after it, which becomes a delimiter or an end.
        starts = self._starts[chosen] + 1
        sizes = self._stops[chosen] + 1 - starts
        ends = np.cumsum(sizes)
        taken = np.repeat(starts - ends + sizes, sizes)
        array = self.batch.array.take(taken + np.arange(len(taken)))
        before = np.where(_among(marked)[found[is_taken]], ord(MARK), DELIMITER)
        array[ends - 1] = np.append(np.where(is_new, END, before)[1:], END)[: len(ends)]
        return within[is_new], Values(self.batch.owners[within[is_new]], array.tobytes())

    def nonfiling_counts(self, places: IntArray, indicator: int) -> Iterator[tuple[int, str]]:
        """Yield the index in `places` and the digit of each field whose indicator is 1 to 9."""
        counts = self.batch.array[self.batch.starts[places] + indicator - 1]
        for at in np.flatnonzero((counts > ord("0")) & (counts <= ord("9"))).tolist():
            yield at, chr(counts[at])


def _among(codes: str) -> BoolArray:
    table = np.zeros(256, bool)
    table[list(codes.encode("ascii", "ignore"))] = True
    return table
