"""The master file (MST) and its cross-references (XRF). All integers are little-endian.

No header says which of four layouts a file has. The right one is that in which records have the
MFN that was expected, and a BASE that fits their number of fields.
"""

import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from mmap import mmap
from typing import BinaryIO, NamedTuple, TypeAlias

from store.errors import BadRecord

RawFields: TypeAlias = Sequence[tuple[int, bytes]]

BLOCK = 512
_POINTERS_PER_BLOCK = 127
_CONTROL = struct.Struct("<iiiHBB")
_FIRST_RECORD = 64
_LAST_START = 498
_FLAGS = 512 | 1024
_LARGEST_MFN = 2**24 - 1
_LONGEST_RECORD = 32766
_LAST_BLOCK = 2**20 - 1
_SAMPLE = 200


class MasterLayout(NamedTuple):
    leader: struct.Struct
    """MFN, MFRL, MFBWB, MFBWP, BASE, NVF, STATUS."""
    entry: struct.Struct
    """TAG, POS, LEN."""


LAYOUTS = tuple(
    MasterLayout(struct.Struct(leader), struct.Struct(entry))
    for leader, entry in (
        ("<ihiHHHH", "<HHH"),  # packed, as the manual has it: DOS and Windows
        ("<ih2xiHHHH", "<HHH"),  # aligned: Linux
        ("<iiiHIHH", "<HII"),  # FFI, for long records, packed
        ("<iiiH2xIHH", "<H2xII"),  # FFI aligned
    )
)


class Copy(NamedTuple):
    """One version of a record, where it lies in the file."""

    mfn: int
    start: int
    length: int
    is_deleted: bool


class Master:
    def __init__(self, data: bytes | mmap, xrf: bytes) -> None:
        """Open a master file. Raises `BadRecord` if the data is not one."""
        if len(data) < _CONTROL.size or data[:4] != bytes(4):
            raise BadRecord("it does not begin with the control record of a master file")
        _, self.next_mfn, block, offset, _, self._shift = _CONTROL.unpack_from(data)
        if self._shift > 9:
            raise BadRecord(f"its control record gives a shift of {self._shift}, which cannot be")
        self._data, self._end = data, (block - 1) * BLOCK + offset
        words = enumerate(struct.iter_unpack("<i", xrf[: len(xrf) // 4 * 4]))
        self.pointers: list[int] = [word for at, (word,) in words if at % (_POINTERS_PER_BLOCK + 1)]
        while self.pointers and not self.pointers[-1]:
            self.pointers.pop()
        self.layout = self._likeliest_layout()

    def _likeliest_layout(self) -> MasterLayout:
        live = [pair for pair in enumerate(self.pointers, 1) if pair[1] > 0]
        votes = Counter(
            layout
            for mfn, pointer in live[:: len(live) // _SAMPLE + 1]
            for layout in LAYOUTS
            if (copy := self._copy_at(self._start(pointer), layout)) and copy.mfn == mfn
        )
        for layout in () if votes else LAYOUTS:
            votes[layout] = sum(1 for _ in self._scan(layout, _SAMPLE * BLOCK))
        return votes.most_common(1)[0][0]

    def _start(self, pointer: int) -> int:
        offset = (pointer & (2048 >> self._shift) - 1) << self._shift
        block = pointer >> 11 - self._shift
        return int((block - 1) * BLOCK + (offset & ~_FLAGS))

    def _copy_at(self, start: int, layout: MasterLayout) -> Copy | None:
        if not _CONTROL.size <= start <= len(self._data) - layout.leader.size:
            return None
        mfn, length, _, _, base, count, status = layout.leader.unpack_from(self._data, start)
        is_sound = base == layout.leader.size + count * layout.entry.size <= abs(length)
        if not (is_sound and 0 < mfn <= _LARGEST_MFN and status in (0, 1)):
            return None
        return Copy(mfn, start, abs(length), bool(status))  # a negative length is only a lock

    def by_pointer(self, mfn: int) -> Copy | None:
        copy = self._copy_at(self._start(self.pointers[mfn - 1]), self.layout)
        return copy if copy and copy.mfn == mfn else None

    def latest_copies(self) -> dict[int, Copy]:
        """Return the latest copy of each MFN, without using the XRF.

        ISIS appends a changed record.
        """
        # What lies beyond the control record's end was never committed, or is left from before.
        is_end_sound = _FIRST_RECORD < self._end <= len(self._data)
        found = self._scan(self.layout, self._end if is_end_sound else len(self._data))
        return {copy.mfn: copy for copy in found if not 1 < self.next_mfn <= copy.mfn}

    def _scan(self, layout: MasterLayout, end: int) -> Iterator[Copy]:
        at = _CONTROL.size
        while at < min(end, len(self._data)):
            if copy := self._copy_at(at, layout):
                yield copy
                at += copy.length + copy.length % 2
            else:
                at += 2

    def bytes_of(self, copy: Copy) -> bytes:
        return self._data[copy.start : copy.start + copy.length]


def fields_in(data: bytes, layout: MasterLayout) -> RawFields:
    _, length, _, _, base, _, _ = layout.leader.unpack_from(data)
    entries = data[layout.leader.size : base]
    if len(data) < base:
        raise BadRecord("the master file ends in the middle of it")
    fields = []
    for tag, start, size in layout.entry.iter_unpack(entries):
        if base + start + size > len(data):
            is_cut = len(data) < abs(length)
            raise BadRecord(
                "the master file ends in the middle of it"
                if is_cut
                else f"its field {tag} lies outside it"
            )
        fields.append((tag, data[base + start : base + start + size]))
    if sum(len(value) for _, value in fields) > len(data):
        raise BadRecord("its fields overlap")
    return [(tag, value) for tag, value in fields if value]


class MasterWriter:
    """Writes a master file in the manual's layout. Records must come in the order of their MFNs."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._pointers: list[int] = []
        file.write(bytes(_FIRST_RECORD))

    def write(self, mfn: int, fields: RawFields) -> None:
        leader, entry = LAYOUTS[0]
        base = leader.size + entry.size * len(fields)
        length = base + sum(len(value) for _, value in fields)
        length += length % 2
        if length > _LONGEST_RECORD:
            raise BadRecord(f"its {length} bytes are more than an ISIS record holds")
        if mfn > _LARGEST_MFN or self._file.tell() // BLOCK >= _LAST_BLOCK:
            raise BadRecord("an ISIS master file has no more room")
        block, offset = self._next_start()
        self._pointers += [-2048] * (mfn - 1 - len(self._pointers))  # physically deleted
        self._pointers.append(block * 2048 + offset)
        parts, start = [leader.pack(mfn, length, 0, 0, base, len(fields), 0)], 0
        for tag, value in fields:
            parts.append(entry.pack(tag, start, len(value)))
            start += len(value)
        self._file.write(b"".join([*parts, *(value for _, value in fields)]).ljust(length))

    def _next_start(self) -> tuple[int, int]:
        if self._file.tell() % BLOCK > _LAST_START:
            self._file.write(bytes(-self._file.tell() % BLOCK))
        block, offset = divmod(self._file.tell(), BLOCK)
        return block + 1, offset

    def finish(self) -> bytes:
        """Return the XRF."""
        block, offset = self._next_start()
        self._file.write(bytes(BLOCK - offset))
        self._file.seek(0)
        self._file.write(_CONTROL.pack(0, len(self._pointers) + 1, block, offset + 1, 0, 0))
        count = len(self._pointers) // _POINTERS_PER_BLOCK + 1
        blocks = []
        for number in range(1, count + 1):
            own = self._pointers[(number - 1) * _POINTERS_PER_BLOCK : number * _POINTERS_PER_BLOCK]
            packed = struct.pack(f"<{len(own) + 1}i", -number if number == count else number, *own)
            blocks.append(packed.ljust(BLOCK, b"\0"))
        return b"".join(blocks)
