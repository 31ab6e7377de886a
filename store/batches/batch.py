"""Some records as one run of bytes, with arrays that say where their fields are."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from propcache import cached_property

from store.batches.arrays import IntArray
from store.batches.values import DELIMITER, END, BoolArray, Values
from store.formats.encodings import MAY_BE_ENCODED_AGAIN
from store.formats.mending import mended_field
from store.record import LEADER_BYTES, Field, Record

_ENTRY_BYTES = 12
_RECORD_END = 0x1D
_FIRST_LONG_TAG = 1 << 24
_DIGITS = 10 ** np.arange(4, -1, -1)
_IS_USUAL_CODE = np.isin(np.arange(256), list(b"abcdefghijklmnopqrstuvwxyz0123456789"))
_IS_USUAL_INDICATOR = np.isin(np.arange(256), list(b" 0123456789"))


class NeedsParsing(Exception):
    """The bytes cannot be taken as they stand, and need the reader that mends and decodes."""


class RecordBatch(ABC):
    data: bytes
    beginnings: IntArray
    """Where each record begins."""
    owners: IntArray
    tags: IntArray
    """For each field, its record's place and its tag. A tag is its three bytes as a number."""

    def __init__(self) -> None:
        self._long_tags: list[str] = []
        self.picked: dict[object, Values] = {}
        """A cache of the values picked so far, which several questions can share."""

    def __len__(self) -> int:
        return len(self.beginnings)

    @abstractmethod
    def record(self, at: int) -> Record: ...

    @abstractmethod
    def lengths(self) -> IntArray:
        """Return the length that each record has in ISO 2709."""

    @abstractmethod
    def fields(self, places: IntArray) -> Values:
        """Return the fields at these places whole, with their indicators and subfield codes."""

    def tag_name(self, tag: int) -> str:
        is_long = tag >= _FIRST_LONG_TAG
        return self._long_tags[tag - _FIRST_LONG_TAG] if is_long else tag.to_bytes(3).decode()

    def are_tagged(self, tags: Iterable[str]) -> BoolArray:
        """Return for each field whether it has one of these tags of three bytes."""
        # A table spans only the range of the wanted tags, and is far quicker than sorting.
        return np.isin(self.tags, _as_numbers(*tags), kind="table")

    def has_subfields(self, places: IntArray, fields: Values) -> BoolArray:
        third = fields.array[np.minimum(fields.starts + 2, fields.stops)]
        is_there: BoolArray = (third == DELIMITER) & (self.tags[places] >> 8 != 0x3030)
        return is_there


class PackedBatch(RecordBatch):
    """A batch of records in the form of `Record.pack`."""

    def __init__(self, packed: Sequence[bytes]) -> None:
        super().__init__()
        self.packed, self.data = packed, b"\x1e".join([*packed, bytes(4)])
        self.array = array = np.frombuffer(self.data, np.uint8)
        bounds = np.cumsum([0, *(len(record) + 1 for record in packed)])
        marks = np.flatnonzero(array == END)
        is_last = np.zeros(len(marks), bool)
        is_last[np.searchsorted(marks, bounds[1:] - 1)] = True
        opening = np.flatnonzero(~is_last)
        self.beginnings, self.owners = bounds[:-1], np.cumsum(is_last)[opening]
        self.starts, self.stops = marks[opening] + 5, marks[opening + 1]
        words = np.ndarray(len(self.data) - 3, ">u4", self.data, strides=(1,))[self.starts - 4]
        self.tags = (words >> 8).astype(np.int64)
        for place in np.flatnonzero(words & 0xFF != _RECORD_END).tolist():
            start = self.starts[place] - 4
            self.starts[place] = self.data.index(_RECORD_END, start) + 1
            tag = self.data[start : self.starts[place] - 1].decode()
            if tag not in self._long_tags:
                self._long_tags.append(tag)
            self.tags[place] = _FIRST_LONG_TAG + self._long_tags.index(tag)

    @cached_property
    def subfields(self) -> tuple[IntArray, IntArray, IntArray]:
        """For each subfield: the place of its field, the offset of its code, and its end."""
        marks = np.flatnonzero(self.array == DELIMITER)
        within = np.searchsorted(self.starts, marks, "right") - 1
        stops = np.minimum(np.append(marks, len(self.data))[1:], self.stops[within])
        return within, marks + 1, stops

    def record(self, at: int) -> Record:
        return Record.unpack(self.packed[at])

    def lengths(self) -> IntArray:
        sizes = np.bincount(self.owners, self.stops - self.starts + _ENTRY_BYTES + 1, len(self))
        return sizes.astype(np.int64) + LEADER_BYTES + 2

    def fields(self, places: IntArray) -> Values:
        return Values.cut(self.owners[places], self.data, self.starts[places], self.stops[places])


class Iso2709Batch(RecordBatch):
    """A batch of ISO 2709 in UTF-8, as a file has it. Any method may raise `NeedsParsing`."""

    def __init__(self, data: bytes, parse: Callable[[bytes], Record]) -> None:
        super().__init__()
        self.data, self._parse = data, parse
        self._array = array = np.frombuffer(data, np.uint8)
        self._ends = np.flatnonzero(array == _RECORD_END)
        self.beginnings = np.append(0, self._ends + 1)[:-1]
        _require(data.endswith(b"\x1d") and self.lengths().min() > LEADER_BYTES)
        leaders = array[self.beginnings[:, None] + np.arange(LEADER_BYTES)]
        _require(((leaders >= ord(" ")) & (leaders <= ord("~"))).all())
        bases = (leaders[:, 12:17] - ord("0")) @ _DIGITS
        counts, rests = np.divmod(bases - LEADER_BYTES - 1, _ENTRY_BYTES)
        _require(((leaders[:, :5] - ord("0")) @ _DIGITS == self.lengths()).all())
        _require((leaders[:, 9] == ord("a")).all() and not rests.any())
        _require(((counts > 0) & (bases < self.lengths())).all())
        self._bases = self.beginnings + bases
        spans = zip(self.beginnings.tolist(), self._bases.tolist(), strict=True)
        listing = b"".join([data[start + LEADER_BYTES : base - 1] for start, base in spans])
        self._entries = np.frombuffer(listing, np.uint8).reshape(-1, _ENTRY_BYTES)
        _require(self._entries.min() >= ord("0") and self._entries.max() <= ord("z"))
        self.owners = np.repeat(np.arange(len(self)), counts)
        self.tags = (np.frombuffer(listing, ">u4")[::3] >> 8).astype(np.int64)
        _require(np.count_nonzero(array == END) == len(self.tags) + len(self))
        _require((self._spans(np.cumsum(counts) - 1)[1] + 1 == self._ends).all())

    def record(self, at: int) -> Record:
        return self._parse(self.data[self.beginnings[at] : self._ends[at]])

    def lengths(self) -> IntArray:
        return self._ends - self.beginnings + 1

    def _spans(self, places: IntArray) -> tuple[IntArray, IntArray]:
        digits = self._entries[places, 3:] - ord("0")
        starts = self._bases[self.owners[places]] + digits[:, 4:] @ _DIGITS
        return starts, starts + digits[:, :4] @ _DIGITS[1:] - 1

    def fields(self, places: IntArray) -> Values:
        starts, stops = self._spans(places)
        _require(((starts <= stops) & (stops < self._ends[self.owners[places]])).all())
        _require((self._array[starts - 1] == END).all() and (self._array[stops] == END).all())
        fields = Values.cut(self.owners[places], self.data, starts, stops)
        _require(len(fields.stops) == len(places))
        _require_clean(
            self, places, fields.data, (fields.starts, fields.stops), *fields.subfields()[:2]
        )
        return fields

    def repacked(self) -> PackedBatch:
        """Return the same records as they are stored."""
        starts, stops = self._spans(np.arange(len(self.tags)))
        is_first = np.append(True, self.owners[1:] != self.owners[:-1])
        _require(
            (starts == np.where(is_first, self._bases[self.owners], np.roll(stops, 1) + 1)).all()
        )
        _require((starts <= stops).all() and (stops < self._ends[self.owners]).all())
        _require((self._array[stops] == END).all() and (self._array[self._bases - 1] == END).all())
        # The directory goes, and each field gains its tag after the terminator before it.
        spans = zip(
            self.beginnings.tolist(), self._bases.tolist(), self._ends.tolist(), strict=True
        )
        packed = [
            self.data[start : start + LEADER_BYTES]
            + self.data[base - 1 : end - 1].replace(b"\x1e", b"\x1etag\x1d")
            for start, base, end in spans
        ]
        bounds = np.cumsum([0, *map(len, packed)])
        data = np.frombuffer(bytearray().join(packed), np.uint8)
        tag_places = np.flatnonzero(data == END)[:, None] + np.arange(1, 4)
        data[tag_places] = self._entries[:, :3]
        tagged = data.tobytes()
        batch = PackedBatch([tagged[start:stop] for start, stop in pairwise(bounds.tolist())])
        _require_clean(
            batch,
            np.arange(len(starts)),
            batch.data,
            (batch.starts, batch.stops),
            *batch.subfields[:2],
        )
        return batch


@lru_cache
def _as_numbers(*tags: str) -> IntArray:
    return np.array([int.from_bytes(tag.encode()) for tag in tags], np.int64)


def _require_clean(
    batch: RecordBatch,
    places: IntArray,
    data: bytes,
    spans: tuple[IntArray, IntArray],
    within: IntArray,
    codes: IntArray,
) -> None:
    """Raise `NeedsParsing` if these fields need decoding or mending."""
    try:
        data.decode()
    except UnicodeDecodeError:
        raise NeedsParsing from None
    _require(b"\x1b" not in data and not MAY_BE_ENCODED_AGAIN.search(data))
    array, (starts, stops) = np.frombuffer(data, np.uint8), spans
    firsts = starts[within]
    is_odd = ~_IS_USUAL_CODE[array[codes]] | (
        array[np.minimum(firsts + 2, len(data) - 1)] != DELIMITER
    )
    is_odd |= ~_IS_USUAL_INDICATOR[array[firsts]] | ~_IS_USUAL_INDICATOR[array[firsts + 1]]
    for at in np.unique(within[is_odd]).tolist():
        field = Field(
            batch.tag_name(int(batch.tags[places[at]])), data[starts[at] : stops[at]].decode()
        )
        _require(mended_field(field) == field)


def _require(is_sound: object) -> None:
    if not is_sound:
        raise NeedsParsing
