"""The inverted file: two B*-trees of terms (CNT, N0x, L0x), and their postings (IFP).

Reading goes straight through the leaves, which needs no CNT and can meet no loop of nodes.
"""

import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from store.errors import BadRecord
from store.isis.master import BLOCK

SHORT_KEY, LONG_KEY = 10, 30
_KEYS_PER_NODE = 10
_WORDS_PER_BLOCK = 127
_HEADER_WORDS = 5
_MOST_IN_A_SEGMENT = 32767
_LEAF = struct.Struct("<ihhi")
# For each tree, the bytes of a key and of the padding after it, as systems have been built.
_KEY_SIZES = {1: ((10, 0), (10, 2), (16, 0)), 2: ((30, 0), (30, 2), (60, 0), (256, 0), (512, 0))}


class RawPosting(NamedTuple):
    mfn: int
    tag: int
    occurrence: int
    place: int


def key_size(leaves: bytes, tree: int) -> tuple[int, int]:
    """Return the key length and padding at which every leaf begins with its own number.

    Raises `BadRecord` if there are none.
    """
    for length, padding in _KEY_SIZES[tree]:
        size = _LEAF.size + _KEYS_PER_NODE * (length + padding + 8)
        starts = range(0, len(leaves), size)
        numbers = (int.from_bytes(leaves[at : at + 4], "little") for at in starts)
        if not len(leaves) % size and all(number == at for at, number in enumerate(numbers, 1)):
            return length, padding
    raise BadRecord(f"its L0{tree} is cut short, or has keys of an unknown length")


def read_terms(leaves: Mapping[int, bytes], ifp: bytes) -> Iterator[tuple[bytes, list[RawPosting]]]:
    """Yield each term of the inverted file with its postings. Raises `BadRecord`."""
    segments: set[tuple[int, int]] = set()
    for tree, data in leaves.items():
        length, padding = key_size(data, tree)
        entry = struct.Struct(f"<{length}s{padding}xii")
        for at in range(0, len(data), _LEAF.size + _KEYS_PER_NODE * entry.size):
            active = min(_LEAF.unpack_from(data, at)[1], _KEYS_PER_NODE)
            for place in range(active):
                key, block, offset = entry.unpack_from(data, at + _LEAF.size + place * entry.size)
                yield key.rstrip(b" \0"), list(_postings(ifp, (block, offset), segments))


def _postings(
    ifp: bytes, pointer: tuple[int, int], seen: set[tuple[int, int]]
) -> Iterator[RawPosting]:
    block, offset = pointer

    def take(words: int) -> bytes:
        nonlocal block, offset
        if offset + words > _WORDS_PER_BLOCK:
            block, offset = block + 1, 0
        start = (block - 1) * BLOCK + 4 + 4 * offset
        if (block, offset) in seen:
            raise BadRecord("its lists of postings run in a loop, or into one another")
        if block < 1 or offset < 0 or start + 4 * words > len(ifp):
            raise BadRecord("it points beyond the end of its IFP")
        seen.add((block, offset))
        offset += words
        return ifp[start : start + 4 * words]

    while pointer[0]:
        block, offset = pointer
        next_block, next_offset, _, count, _ = struct.unpack("<5i", take(_HEADER_WORDS))
        for _ in range(count):
            data = take(2)
            yield RawPosting(int.from_bytes(data[:3]), *struct.unpack(">HBH", data[3:]))
        pointer = next_block, next_offset


def write_inverted(terms: Iterable[tuple[bytes, Sequence[bytes]]]) -> dict[str, bytes]:
    """Return the six files by their endings, given sorted terms with their `packed` postings."""
    ifp = _PostingsFile()
    entries: dict[int, list[tuple[bytes, bytes]]] = {1: [], 2: []}
    for term, postings in terms:
        tree, length = (1, SHORT_KEY) if len(term) <= SHORT_KEY else (2, LONG_KEY)
        entries[tree].append((term.ljust(length), struct.pack("<ii", *ifp.add(postings))))
    files = {"ifp": ifp.finish(), "cnt": b""}
    for tree, length in ((1, SHORT_KEY), (2, LONG_KEY)):
        control, files[f"n0{tree}"], files[f"l0{tree}"] = _tree(tree, length, sorted(entries[tree]))
        files["cnt"] += control
    return files


def packed(posting: RawPosting) -> bytes:
    mfn, tag, occurrence, place = posting
    return mfn.to_bytes(3) + struct.pack(">HBH", tag, min(occurrence, 255), min(place, 65535))


def _tree(tree: int, length: int, entries: list[tuple[bytes, bytes]]) -> tuple[bytes, bytes, bytes]:
    def body(group: list[tuple[bytes, bytes]], pointer_bytes: int) -> bytes:
        unused = [(b" " * length, bytes(pointer_bytes))] * (_KEYS_PER_NODE - len(group))
        return b"".join(key + pointer for key, pointer in group + unused)

    def in_tens(items: list[tuple[bytes, bytes]]) -> list[list[tuple[bytes, bytes]]]:
        return [items[at : at + _KEYS_PER_NODE] for at in range(0, len(items), _KEYS_PER_NODE)]

    groups = in_tens(entries)
    leaves = [
        _LEAF.pack(number, len(group), tree, number + 1 if number < len(groups) else 0)
        + body(group, 8)
        for number, group in enumerate(groups, 1)
    ]
    # The first key of each level is blank, so that any search has a way down.
    level = [
        (group[0][0] if number > 1 else b" " * length, struct.pack("<i", -number))
        for number, group in enumerate(groups, 1)
    ]
    nodes: list[bytes] = []
    height = -1
    while level and (height < 0 or len(level) > 1):
        above, height = [], height + 1
        for group in in_tens(level):
            nodes.append(struct.pack("<ihh", len(nodes) + 1, len(group), tree) + body(group, 4))
            above.append((group[0][0], struct.pack("<i", len(nodes))))
        level = above
    counts = (len(nodes), len(nodes), len(leaves))  # the root is the last node
    control = struct.pack("<6h3ih", tree, 5, 5, 15, 5, height, *counts, len(nodes) > 1)
    return control, b"".join(nodes), b"".join(leaves)


class _PostingsFile:
    def __init__(self) -> None:
        self._words = bytearray(8)  # without the blocks' numbers; first, the next free place

    def _place(self, words: int) -> tuple[int, int]:
        """Return the block and offset at which so many words will fit."""
        block, offset = divmod(len(self._words) // 4, _WORDS_PER_BLOCK)
        if offset + words <= _WORDS_PER_BLOCK:
            return block + 1, offset
        self._words += bytes(4 * (_WORDS_PER_BLOCK - offset))
        return block + 2, 0

    def add(self, postings: Sequence[bytes]) -> tuple[int, int]:
        first, previous = self._place(_HEADER_WORDS + 2), 0
        for start in range(0, len(postings), _MOST_IN_A_SEGMENT):
            place, some = (
                self._place(_HEADER_WORDS + 2),
                postings[start : start + _MOST_IN_A_SEGMENT],
            )
            if previous:
                struct.pack_into("<ii", self._words, previous, *place)
            previous = len(self._words)
            self._words += struct.pack("<5i", 0, 0, len(postings), len(some), len(some))
            for posting in some:
                self._place(2)
                self._words += posting
        return first

    def finish(self) -> bytes:
        struct.pack_into("<ii", self._words, 0, *self._place(_HEADER_WORDS + 2))
        size = 4 * _WORDS_PER_BLOCK
        return b"".join(
            struct.pack("<i", number) + self._words[at : at + size].ljust(size, b"\0")
            for number, at in enumerate(range(0, len(self._words) + 1, size), 1)
        )
