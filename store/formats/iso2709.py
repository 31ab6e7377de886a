"""ISO 2709, the exchange format of MARC: a leader, a directory of fields, and the fields.

Real files get their lengths wrong far more often than their terminators, so the terminators
decide where records and fields end, and the lengths serve as a check.
"""

import re
from collections.abc import Iterator
from functools import cache

from store.errors import BadRecord
from store.formats.base import InputFormat, Parsed, Piece, check_size
from store.formats.encodings import Decoder
from store.formats.mending import mended
from store.formats.remarks import Flaw
from store.formats.texts import MARC8, UTF8
from store.record import FIELD_END, LEADER_BYTES, Field, Record

_FIELD_END, _RECORD_END = b"\x1e", b"\x1d"
_ENTRY_BYTES = 12
_LONGEST_RECORD, _LONGEST_FIELD = 99_999, 9_999
# Line ends, DOS end-of-file marks, padding and byte-order marks, which transfers leave behind.
_FILLER = b"\r\n\t \x00\x1a\xef\xbb\xbf"
# A leader and the first entry of its directory.
_RECORD_START = re.compile(rb"[0-9]{5}[ -~]{7}[0-9]{5}[ -~]{7}\w{3}[0-9]{4}00000")
_DIRECTORY = re.compile(rb"(?:[ -~]{3}[0-9]{9})+")


def _recognises(head: bytes) -> bool:
    if _FIELD_END not in head:
        return False
    directory = head.lstrip(_FILLER).partition(_FIELD_END)[0]
    return bool(
        _RECORD_START.search(head) or _DIRECTORY.fullmatch(directory[_leader_bytes(directory) :])
    )


def _cut(chunks: Iterator[bytes]) -> Iterator[Piece]:
    position, rest = 0, b""
    for chunk in chunks:
        *whole, rest = (rest + chunk).split(_RECORD_END)
        for data in whole:
            if data[:5] == b"%05d" % (len(data) + 1):
                yield Piece(position, data)
            else:
                check_size(len(data), "byte", position)
                yield from _untangle(position, data)
            position += len(data) + 1
        check_size(len(rest), "byte", position)
    yield from _untangle(position, rest)


def _untangle(position: int, data: bytes) -> Iterator[Piece]:
    """Cut bytes whose length is not the stated one: a torn record may have sound ones behind."""
    starts = [found.start() for found in _RECORD_START.finditer(data) if _is_start(data, found)]
    stray = 0
    for start, end in zip([0, *starts], [*starts, len(data)], strict=True):
        piece = data[start:end].lstrip(_FILLER)
        is_torn = _FIELD_END in piece or b"\x1f" in piece or re.match(b"[0-9]{5}", piece)
        if piece and (is_torn or end == len(data)):
            yield Piece(position + end - len(piece), piece, stray + end - start - len(piece))
            stray = 0
        else:
            stray += end - start


def _is_start(data: bytes, found: re.Match[bytes]) -> bool:
    """Return whether a record really begins here.

    A directory is all digits and can look like a leader; a true one points to its own end.
    """
    directory_end = found.start() + int(found[0][12:17]) - 1
    return not found[0][5:7].isdigit() and data[directory_end : directory_end + 1] == _FIELD_END


def _parse(data: bytes, decoder: Decoder) -> Parsed:
    head, _, body = data.partition(_FIELD_END)
    leader, listing = head[:LEADER_BYTES].decode("latin-1"), head[LEADER_BYTES:].decode("latin-1")
    tags = [listing[at : at + 3] for at in range(0, len(listing), _ENTRY_BYTES)]
    *values, unfinished = body.split(_FIELD_END)
    flaws: list[Flaw] = []
    if not tags or _directory(tags, values) != listing or unfinished:
        leader, tags, values, flaws = _reconcile(head, body)
    if not "".join(tags).isprintable() or not "".join(tags).isascii():
        raise BadRecord("it has no sound leader and directory")
    if not flaws and leader[:5] != f"{len(data) + 1:05}":
        flaws = [Flaw("its leader gave the wrong length")]
    text, losses, guess = decoder.decode(
        _FIELD_END.join(values), UTF8 if leader[9] == "a" else MARC8
    )
    texts = text.split(FIELD_END)
    if len(texts) != len(tags):
        raise BadRecord(f"its fields cannot be read as {decoder.named or decoder.code_page}")
    return mended(leader, list(map(Field, tags, texts)), flaws + losses, guess)


def _leader_bytes(head: bytes) -> int:
    """Return the length of the leader.

    A leader may have lost or gained a byte or two. The directory is still whole entries.
    """
    return LEADER_BYTES + (len(head) - LEADER_BYTES + 3) % _ENTRY_BYTES - 3


def _reconcile(head: bytes, body: bytes) -> tuple[str, list[str], list[bytes], list[Flaw]]:
    """Return the leader, tags and fields of a record whose directory does not just list them in
    turn.
    """
    *values, unfinished = body.split(_FIELD_END)
    leader = head[:LEADER_BYTES].decode("latin-1")
    if tags := _overflowed_tags(head[LEADER_BYTES:], values):
        return leader, tags, values, [Flaw("it is too large for its directory")]
    cut = _leader_bytes(head)
    if cut > LEADER_BYTES + 3 or not _DIRECTORY.fullmatch(head, cut):
        raise BadRecord("it has no sound leader and directory")
    entries = [head[at : at + _ENTRY_BYTES].decode() for at in range(cut, len(head), _ENTRY_BYTES)]
    tags = [entry[:3] for entry in entries]
    places = [(int(entry[7:]), int(entry[3:7])) for entry in entries]
    flaws = [Flaw(f"its leader had {cut} bytes")] if cut != LEADER_BYTES else []
    leader = leader[:20] + "4500" if flaws else leader
    if listed := _as_listed(body, "latin-1", places):
        has_strays = len(listed) != len(values)
        return (
            leader,
            tags,
            listed,
            flaws + ([Flaw("a field had a terminator inside")] if has_strays else []),
        )
    if listed := _as_listed(body, "utf-8", places):
        return leader, tags, listed, [*flaws, Flaw("its lengths counted characters, not bytes")]
    if len(values) == len(places) and not unfinished.strip(_FILLER):
        return leader, tags, values, [*flaws, Flaw("its directory gave wrong lengths")]
    if len(values) + 1 == len(places) and len(unfinished) + 1 == places[-1][1]:
        return (
            leader,
            tags,
            [*values, unfinished],
            [*flaws, Flaw("its last field had no terminator")],
        )
    raise BadRecord(f"its directory lists {len(places)} fields, but it has {len(values)}")


def _as_listed(body: bytes, unit: str, places: list[tuple[int, int]]) -> list[bytes]:
    """Return the fields, if the directory is right in counting this encoding's characters."""
    text = body.decode(unit, "surrogateescape")
    if sum(length for _, length in places) != len(text):
        return []
    listed = [text[start : start + length] for start, length in places]
    if not all(value.endswith(FIELD_END) for value in listed):
        return []
    return [
        re.sub("\x1e(?:..(?=\x1f))?", "", value[:-1]).encode(unit, "surrogateescape")
        for value in listed
    ]


def _overflowed_tags(listing: bytes, values: list[bytes]) -> list[str]:
    """Return the tags of a directory with overlong entries.

    Some writers let a length or a start that is too great take more digits than it has.
    """
    tags, at, start = [], 0, 0
    for value in values:
        entry = b"%04d%05d" % (len(value) + 1, start)
        if not listing.startswith(entry, at + 3):
            return []
        tags.append(listing[at : at + 3].decode("latin-1"))
        at, start = at + 3 + len(entry), start + len(value) + 1
    return tags if at == len(listing) > len(tags) * _ENTRY_BYTES else []


def _directory(tags: list[str], values: list[bytes]) -> str:
    entries, start = [], 0
    for tag, value in zip(tags, values, strict=False):
        entries.append("%s%04d%05d" % (tag, len(value) + 1, start))  # noqa: UP031 (quicker)
        start += len(value) + 1
    return "".join(entries) if len(tags) == len(values) else ""


def encode(record: Record) -> bytes:
    """Return the record in UTF-8. One that the format cannot hold is refused, never cut."""
    return encode_packed(record.pack())


def encode_packed(packed: bytes) -> bytes:
    """Do the same for the stored form of a record, without making a `Record` of it."""
    head, _, body = packed.partition(_FIELD_END)
    parts = body.replace(_FIELD_END, _RECORD_END).split(_RECORD_END) if body else []
    tags, values = parts[::2], parts[1::2]
    base = LEADER_BYTES + _ENTRY_BYTES * len(tags) + 1
    # A field's tag and one of its two separators are not written again after the directory.
    if (size := base + len(packed) - len(head) - 4 * len(tags) + 1) > _LONGEST_RECORD:
        raise BadRecord(f"its {size} bytes do not fit ISO 2709; use marcxml")
    if size > _LONGEST_FIELD or set(map(len, tags)) != {3}:
        _check_fields(tags, values)
    four_digits, five_digits = _numerals()
    entries: list[bytes] = []
    start = 0
    for value in values:
        length = len(value) + 1
        entries += b"", four_digits[length], five_digits[start]
        start += length
    entries[::3] = tags
    old = head.partition(_RECORD_END)[0].decode().encode("latin-1", "replace")
    leader = b"%05d%b22%05d%b45%b" % (size, old[5:10], base, old[17:20], old[22:])
    return _FIELD_END.join([leader + b"".join(entries), *values, _RECORD_END])


def _check_fields(tags: list[bytes], values: list[bytes]) -> None:
    for tag, value in zip(tags, values, strict=True):
        if len(tag) != 3 or len(value) >= _LONGEST_FIELD:
            raise BadRecord(f"its field {tag.decode()} does not fit ISO 2709; use marcxml")


@cache
def _numerals() -> tuple[list[bytes], list[bytes]]:
    """Return every length and every start. Formatting them is a quarter of the work otherwise."""
    lengths = [b"%04d" % number for number in range(_LONGEST_FIELD + 1)]
    return lengths, [b"%05d" % number for number in range(_LONGEST_RECORD + 1)]


FORMAT = InputFormat("ISO 2709", "byte", _recognises, _cut, _parse, may_be_marc8=True)
