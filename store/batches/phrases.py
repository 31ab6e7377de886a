"""The subfields of chosen fields, joined as headings are."""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from store.batches.arrays import EMPTY_ARRAY, IntArray, copy_spans, places_in_spans
from store.batches.batch import PackedBatch
from store.batches.values import DELIMITER, END, BoolArray, Values
from store.folding import MARK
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
        self._subfield_counts = np.bincount(self._within, minlength=len(batch.tags))
        self._first_subfields = np.cumsum(self._subfield_counts) - self._subfield_counts
        self._codes = batch.array[self._starts]
        order = np.sort(self._tags << 32 | np.arange(len(self._tags)))
        firsts = np.flatnonzero(np.diff(order >> 32, prepend=-1))
        self._names = {tag: batch.tag_name(tag) for tag in (order[firsts] >> 32).tolist()}
        groups = np.split(order & 0xFFFFFFFF, firsts)[1:]
        self._by_tag = dict(zip(self._names.values(), groups, strict=True))

    def _places_of(self, tags: Iterable[str]) -> IntArray:
        """Return the places of the fields with these tags, in order."""
        found = [self._by_tag[tag] for tag in set(tags) if tag in self._by_tag]
        return np.sort(np.concatenate(found)) if found else EMPTY_ARRAY

    def _texts(self, places: IntArray) -> list[str]:
        return self.batch.fields(places).data.decode().split("\x1e")[:-1]

    def fields(self, tags: Iterable[str]) -> Iterator[tuple[int, str, str]]:
        """Yield the record's place, the tag and the value of each field with one of these tags."""
        places = self._places_of(tags)
        names = map(self._names.__getitem__, self._tags[places].tolist())
        return zip(self.batch.owners[places].tolist(), names, self._texts(places), strict=True)

    def owners_of(self, tags: Iterable[str]) -> IntArray:
        """Return the record's place for each field with one of these tags."""
        return self.batch.owners[self._places_of(tags)]

    def control_fields(self, tags: Iterable[str], positions: tuple[int, ...] = ()) -> Values:
        """Return the fields with these tags, or their characters from one position to another."""
        places = self._places_of(tags)
        if not len(places):
            return Values(places, b"")
        fields = self.batch.fields(places)
        if not positions:
            return fields
        first, end = positions[0], positions[1] + 1
        if not fields.data.isascii():
            return Values.of(fields.owners, [text[first:end] for text in fields.as_stored()])
        starts = np.minimum(fields.starts + first, fields.stops)
        stops = np.clip(fields.starts + end, starts, fields.stops)
        return Values.cut(fields.owners, fields.data, starts, stops)

    def joined(
        self,
        tags: Iterable[str],
        codes: str,
        *,
        until: str = "",
        each: str = "",
        marked: str = "",
        keeps_codes: bool = False,
        second_indicator: str = "",
    ) -> tuple[IntArray, Values]:
        """Return the places of the phrases' fields, and the phrases.

        A phrase is the subfields with these codes, up to one in `until`. One in `each` begins a
        new phrase. One in `marked` has `folding.MARK` before it, and with `keeps_codes` its code.
        """
        wanted = self._places_of(tags)
        if second_indicator:
            indicators = self.batch.array[self.batch.starts[wanted] + 1]
            wanted = wanted[_among(second_indicator)[indicators]]
        if not len(wanted):
            return wanted, Values(wanted, b"")
        chosen = places_in_spans(self._first_subfields[wanted], self._subfield_counts[wanted])
        within, found = self._within[chosen], self._codes[chosen]
        is_taken = _among(codes)[found]
        if until:
            ends = np.cumsum(_among(until)[found])
            is_taken &= ends == np.append(0, ends)[np.searchsorted(within, within)]
        chosen, within = chosen[is_taken], within[is_taken]
        is_new = (within != np.append(-1, within[:-1])) | _among(each)[found[is_taken]]
        # Each text is taken with the byte after it, which becomes a delimiter or an end.
        is_marked = _among(marked)[found[is_taken]]
        starts = self._starts[chosen] + 1
        if keeps_codes:
            starts[is_marked & ~is_new] -= 1
        sizes = self._stops[chosen] + 1 - starts
        ends = np.cumsum(sizes)
        array = copy_spans(self.batch.array, starts, sizes)
        before = np.where(is_marked, ord(MARK), DELIMITER)
        array[ends - 1] = np.append(np.where(is_new, END, before)[1:], END)[: len(ends)]
        return within[is_new], Values(self.batch.owners[within[is_new]], array.tobytes())

    def nonfiling_counts(self, places: IntArray, indicator: int) -> IntArray:
        """Return the digit that each of these fields has for an indicator, or else 0."""
        counts = self.batch.array[self.batch.starts[places] + indicator - 1].astype(int) - ord("0")
        return np.where((counts > 0) & (counts <= 9), counts, 0)


@cache
def _among(codes: str) -> BoolArray:
    table = np.zeros(256, bool)
    table[list(codes.encode("ascii", "ignore"))] = True
    return table
