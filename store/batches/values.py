"""Some texts out of a batch."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from propcache import cached_property

from store.batches.arrays import EMPTY_ARRAY, IntArray, copy_spans, from_zero
from store.batches.strings import Strings
from store.folding import LINES_TABLE, translated, unaccented

BoolArray: TypeAlias = NDArray[np.bool_]

END, DELIMITER = 0x1E, 0x1F
# NumPy copies texts of up to this length more quickly than Python does.
_SHORT_BYTES = 64


class Values:
    def __init__(self, owners: IntArray, data: bytes) -> None:
        self.owners = owners
        """For each value, its record's place in the batch."""
        self.data = data
        """The values in UTF-8. Each ends in `END`, and has `DELIMITER` between its subfields."""

    @classmethod
    def cut(cls, owners: IntArray, data: bytes, starts: IntArray, stops: IntArray) -> Self:
        if not len(owners):
            return cls(owners, b"")
        sizes = stops + 1 - starts
        if sizes.sum() > _SHORT_BYTES * len(sizes):
            spans = zip(starts.tolist(), stops.tolist(), strict=True)
            return cls(owners, b"\x1e".join([*[data[start:stop] for start, stop in spans], b""]))
        array = copy_spans(np.frombuffer(data, np.uint8), starts, sizes)
        array[sizes.cumsum() - 1] = END
        return cls(owners, array.tobytes())

    @classmethod
    def joined(cls, parts: Sequence["Values"]) -> Self:
        owners = np.concatenate([EMPTY_ARRAY, *(part.owners for part in parts)])
        return cls(owners, b"".join(part.data for part in parts))

    @classmethod
    def of(cls, owners: IntArray, texts: Iterable[str]) -> Self:
        return cls(owners, "\x1e".join([*texts, ""]).encode())

    @cached_property
    def array(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.data, np.uint8)

    @cached_property
    def stops(self) -> IntArray:
        return np.flatnonzero(self.array == END)

    @cached_property
    def starts(self) -> IntArray:
        return from_zero(self.stops + 1)[:-1]

    def where(self, wanted: BoolArray) -> "Values":
        if wanted.all():
            return self
        return Values.cut(self.owners[wanted], self.data, self.starts[wanted], self.stops[wanted])

    def as_stored(self) -> list[str]:
        return self.data.replace(b"\x1f", b" ").decode().split("\x1e")[:-1]

    @cached_property
    def texts(self) -> list[str]:
        """The values as strings, with accents composed as a keyboard gives them."""
        stored = self.as_stored()
        return (
            stored
            if self.data.isascii()
            else [unicodedata.normalize("NFC", text) for text in stored]
        )

    @cached_property
    def unaccented(self) -> "Values":
        data = _beyond_ascii(self.data, _unaccented)
        return Values(self.owners, data.upper().replace(b"\x1f", b" "))

    def folded(self) -> bytes:
        """Return the values folded, one on each line, as `fold_lines` does."""
        array = np.frombuffer(
            _beyond_ascii(self.data, _folded).translate(LINES_TABLE, b"'"), np.uint8
        )
        is_gap = (array == ord(" ")) | (array == ord("\n"))
        array = array[(array != ord(" ")) | ~np.append(is_gap[1:], True)]
        return bytes(array[(array != ord(" ")) | np.append(False, array[:-1] != ord("\n"))].data)

    def keyed_by(self, key_of: Callable[[str], str]) -> Strings:
        """Return the key of each value. It is quick if few of the values differ."""
        if not self.data:
            return Strings.of([])
        distinct, ranks = Strings(self.data, self.starts, self.stops).ranked()
        keys = (key_of(distinct[at].decode()).encode() for at in range(len(distinct)))
        return Strings.of(keys).take(ranks)

    def subfields(self) -> tuple[IntArray, IntArray, IntArray]:
        """Return for each subfield its field's place, the offset of its code, and its end."""
        marks = np.flatnonzero(self.array | 1 == DELIMITER)
        is_end = self.array[marks] == END
        opening = np.flatnonzero(~is_end)
        return np.cumsum(is_end)[opening], marks[opening] + 1, marks[opening + 1]


def _beyond_ascii(data: bytes, change: Callable[[bytes], bytes]) -> bytes:
    """Apply `change` to each run of non-ASCII bytes. The accents U+0300-U+033F are just dropped."""
    if data.isascii():
        return data
    array, keep = np.frombuffer(data, np.uint8), np.ones(len(data), bool)
    accents = np.flatnonzero(array == 0xCC)
    keep[accents] = keep[accents + 1] = False
    array = array[keep]
    data, is_high = array.tobytes(), np.append(False, array >= 0x80)
    edges = np.flatnonzero(is_high[1:] != is_high[:-1]).tolist()
    parts = [data[start:stop] for start, stop in pairwise([0, *edges, len(data)])]
    parts[1::2] = map(change, parts[1::2])
    return b"".join(parts)


@lru_cache(maxsize=4096)
def _unaccented(data: bytes) -> bytes:
    return unaccented(data.decode()).encode()


# Most runs of Chinese characters are met only once, so a larger cache just fills up with them.
@lru_cache(maxsize=16384)
def _folded(data: bytes) -> bytes:
    return translated(data.decode()).encode()
