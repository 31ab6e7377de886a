"""Some records as one run of bytes, with arrays that say where their fields are."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from store.formats.encodings import MAY_BE_ENCODED_AGAIN
from store.formats.mending import mended_field
from store.indexes.runs import Numbers
from store.record import Field, Record
from store.scanning.elements import ANY, LEADER, LENGTH, Element, Fixed, Variable
from store.scanning.values import DELIMITER, END, Truths, Values

_LEADER_BYTES, _ENTRY_BYTES = 24, 12
_RECORD_END = 0x1D
_FIRST_LONG_TAG = 1 << 24
_DIGITS = 10 ** np.arange(4, -1, -1)
_IS_USUAL_CODE = np.isin(np.arange(256), list(b"abcdefghijklmnopqrstuvwxyz0123456789"))
_IS_USUAL_INDICATOR = np.isin(np.arange(256), list(b" 0123456789"))


class Unsound(Exception):
    """The bytes cannot be taken as they stand, and need the reader that mends and decodes."""


class Slab(ABC):
    data: bytes
    beginnings: Numbers
    """Where each record begins."""
    owners: Numbers
    tags: Numbers
    """These two are by field. A tag is its three bytes as a number."""

    def __init__(self) -> None:
        self._long_tags: list[str] = []
        self._found: dict[Element, Values] = {}

    def __len__(self) -> int:
        return len(self.beginnings)

    @abstractmethod
    def record(self, at: int) -> Record: ...

    @abstractmethod
    def lengths(self) -> Numbers:
        """Of the records, in ISO 2709."""

    @abstractmethod
    def fields(self, places: Numbers) -> Values:
        """Whole, with their indicators and codes."""

    def tag_name(self, tag: int) -> str:
        is_long = tag >= _FIRST_LONG_TAG
        return self._long_tags[tag - _FIRST_LONG_TAG] if is_long else tag.to_bytes(3).decode()

    def values(self, element: Element) -> Values:
        if element not in self._found:
            self._found[element] = (
                self._fixed(element) if isinstance(element, Fixed) else self._variable(element)
            )
        return self._found[element]

    def has_subfields(self, places: Numbers, fields: Values) -> Truths:
        third = fields.array[np.minimum(fields.starts + 2, fields.stops)]
        is_there: Truths = (third == DELIMITER) & (self.tags[places] >> 8 != 0x3030)
        return is_there

    def _tagged(self, pattern: str) -> Numbers:
        if pattern.isdigit() and len(pattern) == 3:
            return np.flatnonzero(self.tags == int.from_bytes(pattern.encode()))
        wanted = re.compile(
            ".*" if pattern == ANY * 3 else pattern.replace(ANY, "."), re.IGNORECASE
        )
        tags = [
            tag for tag in np.unique(self.tags).tolist() if wanted.fullmatch(self.tag_name(tag))
        ]
        return np.flatnonzero(np.isin(self.tags, tags))

    def _variable(self, element: Variable) -> Values:
        places = self._tagged(element.tag)
        fields = self.fields(places)
        has_subfields = self.has_subfields(places, fields)
        if element.indicators != ANY * 2:
            wanted = has_subfields
            for at, indicator in enumerate(element.indicators):
                found = fields.array[np.minimum(fields.starts + at, fields.stops)]
                wanted = wanted & ((found == ord(indicator)) | (indicator == ANY))
            fields, has_subfields = fields.where(wanted), has_subfields[wanted]
        within, codes, stops = fields.subfields()
        if element.codes:
            spellings = list((element.codes + element.codes.upper()).encode())
            wanted = np.isin(fields.array[codes], spellings) | (ANY in element.codes)
            wanted &= has_subfields[within]
            return Values.cut(
                fields.owners[within[wanted]], fields.data, codes[wanted] + 1, stops[wanted]
            )
        keep, starts = np.ones(len(fields.data), bool), fields.starts[has_subfields]
        keep[codes[has_subfields[within] & (codes < stops)]] = False
        keep[starts] = keep[starts + 1] = keep[starts + 2] = False
        return Values(fields.owners, fields.array[keep].tobytes())

    def _fixed(self, element: Fixed) -> Values:
        every = np.arange(len(self))
        if element.tag == LENGTH:
            return Values.of(every, map(str, self.lengths().tolist()))
        if element.tag == LEADER:
            whole = Values.cut(every, self.data, self.beginnings, self.beginnings + _LEADER_BYTES)
        else:
            whole = self.values(Variable(element.tag, codes=element.code))
        if element.stop is None:
            return whole
        if whole.data.isascii():
            starts = np.minimum(whole.starts + element.start, whole.stops)
            stops = np.minimum(whole.starts + element.stop, whole.stops)
            return Values.cut(whole.owners, whole.data, starts, stops).where(starts < stops)
        parts = [text[element.start : element.stop] for text in whole.as_stored()]
        return Values.of(whole.owners, parts).where(np.array(list(map(bool, parts))))


class PackedSlab(Slab):
    """Of records in the form of `Record.pack`."""

    def __init__(self, packed: Sequence[bytes]) -> None:
        super().__init__()
        self._packed, self.data = packed, b"\x1e".join([*packed, bytes(4)])
        array = np.frombuffer(self.data, np.uint8)
        bounds = np.cumsum([0, *(len(one) + 1 for one in packed)])
        marks = np.flatnonzero(array == END)
        is_last = np.zeros(len(marks), bool)
        is_last[np.searchsorted(marks, bounds[1:] - 1)] = True
        opening = np.flatnonzero(~is_last)
        self.beginnings, self.owners = bounds[:-1], np.cumsum(is_last)[opening]
        self._starts, self._stops = marks[opening] + 5, marks[opening + 1]
        words = np.ndarray(len(self.data) - 3, ">u4", self.data, strides=(1,))[self._starts - 4]
        self.tags = (words >> 8).astype(np.int64)
        for place in np.flatnonzero(words & 0xFF != _RECORD_END).tolist():
            start = self._starts[place] - 4
            self._starts[place] = self.data.index(_RECORD_END, start) + 1
            tag = self.data[start : self._starts[place] - 1].decode()
            self._long_tags += [tag] * (tag not in self._long_tags)
            self.tags[place] = _FIRST_LONG_TAG + self._long_tags.index(tag)

    def record(self, at: int) -> Record:
        return Record.unpack(self._packed[at])

    def lengths(self) -> Numbers:
        sizes = np.bincount(self.owners, self._stops - self._starts + _ENTRY_BYTES + 1, len(self))
        return sizes.astype(np.int64) + _LEADER_BYTES + 2

    def fields(self, places: Numbers) -> Values:
        return Values.cut(self.owners[places], self.data, self._starts[places], self._stops[places])


class ExchangeSlab(Slab):
    """Of ISO 2709 in UTF-8, as a file has it. Whatever is looked at may raise `Unsound`."""

    def __init__(self, data: bytes, parse: Callable[[bytes], Record]) -> None:
        super().__init__()
        self.data, self._parse = data, parse
        self._array = array = np.frombuffer(data, np.uint8)
        self._ends = np.flatnonzero(array == _RECORD_END)
        self.beginnings = np.append(0, self._ends + 1)[:-1]
        _require(data.endswith(b"\x1d") and self.lengths().min() > _LEADER_BYTES)
        leaders = array[self.beginnings[:, None] + np.arange(_LEADER_BYTES)]
        _require(((leaders >= ord(" ")) & (leaders <= ord("~"))).all())
        bases = (leaders[:, 12:17] - ord("0")) @ _DIGITS
        counts, rests = np.divmod(bases - _LEADER_BYTES - 1, _ENTRY_BYTES)
        _require(((leaders[:, :5] - ord("0")) @ _DIGITS == self.lengths()).all())
        _require((leaders[:, 9] == ord("a")).all() and not rests.any())
        _require(((counts > 0) & (bases < self.lengths())).all())
        self._bases = self.beginnings + bases
        spans = zip(self.beginnings.tolist(), self._bases.tolist(), strict=True)
        listing = b"".join([data[start + _LEADER_BYTES : base - 1] for start, base in spans])
        self._entries = np.frombuffer(listing, np.uint8).reshape(-1, _ENTRY_BYTES)
        _require(self._entries.min() >= ord("0") and self._entries.max() <= ord("z"))
        self.owners = np.repeat(np.arange(len(self)), counts)
        self.tags = (np.frombuffer(listing, ">u4")[::3] >> 8).astype(np.int64)
        _require(np.count_nonzero(array == END) == len(self.tags) + len(self))
        _require((self._spans(np.cumsum(counts) - 1)[1] + 1 == self._ends).all())

    def record(self, at: int) -> Record:
        return self._parse(self.data[self.beginnings[at] : self._ends[at]])

    def lengths(self) -> Numbers:
        return self._ends - self.beginnings + 1

    def _spans(self, places: Numbers) -> tuple[Numbers, Numbers]:
        digits = self._entries[places, 3:] - ord("0")
        starts = self._bases[self.owners[places]] + digits[:, 4:] @ _DIGITS
        return starts, starts + digits[:, :4] @ _DIGITS[1:] - 1

    def fields(self, places: Numbers) -> Values:
        starts, stops = self._spans(places)
        _require(((starts <= stops) & (stops < self._ends[self.owners[places]])).all())
        _require((self._array[starts - 1] == END).all() and (self._array[stops] == END).all())
        fields = Values.cut(self.owners[places], self.data, starts, stops)
        _require(len(fields.stops) == len(places) and b"\x1b" not in fields.data)
        try:
            fields.data.decode()
        except UnicodeDecodeError:
            raise Unsound from None
        _require(not MAY_BE_ENCODED_AGAIN.search(fields.data))
        within, codes, _ = fields.subfields()
        is_odd = ~_IS_USUAL_CODE[fields.array[codes]]
        firsts = fields.starts[within]
        is_odd |= fields.array[np.minimum(firsts + 2, len(fields.data) - 1)] != DELIMITER
        is_odd |= ~_IS_USUAL_INDICATOR[fields.array[firsts]]
        is_odd |= ~_IS_USUAL_INDICATOR[fields.array[firsts + 1]]
        for at in np.unique(within[is_odd]).tolist():
            value = fields.data[fields.starts[at] : fields.stops[at]].decode()
            field = Field(self.tag_name(int(self.tags[places[at]])), value)
            _require(mended_field(field) == field)
        return fields


def _require(is_sound: object) -> None:
    if not is_sound:
        raise Unsound
