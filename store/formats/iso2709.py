"""ISO 2709, the exchange format of MARC: a leader, a directory of fields, and the fields.

Real files get their lengths wrong far more often than their terminators, so the terminators
decide where records and fields end, and the lengths serve as a check.
"""

import re
from collections.abc import Iterator

from store.errors import BadInput, BadRecord
from store.formats.base import MAX_RECORD_BYTES, Flaw, InputFormat, Parsed, Piece
from store.formats.encodings import decode_fields
from store.record import Field, Record

_FIELD_END, _RECORD_END = b"\x1e", b"\x1d"
_LEADER_BYTES, _ENTRY_BYTES = 24, 12
_LONGEST_RECORD, _LONGEST_FIELD = 99_999, 9_999
# Line ends, DOS end-of-file marks, padding and byte-order marks, which transfers leave behind.
_FILLER = b"\r\n\t \x00\x1a\xef\xbb\xbf"
# A leader and the first entry of its directory.
_RECORD_START = re.compile(rb"[0-9]{5}[ -~]{7}[0-9]{5}[ -~]{7}\w{3}[0-9]{4}00000")
_DIRECTORY = re.compile(rb"(?:[ -~]{3}[0-9]{9})+")


def _recognises(head: bytes) -> bool:
    return _FIELD_END in head and bool(
        _RECORD_START.search(head) or _DIRECTORY.match(head.lstrip(_FILLER), _LEADER_BYTES)
    )


def _cut(chunks: Iterator[bytes]) -> Iterator[Piece]:
    position, rest = 0, b""
    for chunk in chunks:
        *whole, rest = (rest + chunk).split(_RECORD_END)
        for data in whole:
            if data[:5] == b"%05d" % (len(data) + 1):
                yield Piece(position, data)
            else:
                yield from _untangle(position, data)
            position += len(data) + 1
        if len(rest) > MAX_RECORD_BYTES:
            raise BadInput(
                f"the record at byte {position} is over the limit of {MAX_RECORD_BYTES >> 20} MiB"
            )
    yield from _untangle(position, rest)


def _untangle(position: int, data: bytes) -> Iterator[Piece]:
    """Cut bytes whose length is not the stated one: a torn record may have sound ones behind."""
    starts = [found.start() for found in _RECORD_START.finditer(data) if _is_start(data, found)]
    for start, end in zip([0, *starts], [*starts, len(data)], strict=True):
        if piece := data[start:end].lstrip(_FILLER):
            yield Piece(position + end - len(piece), piece)


def _is_start(data: bytes, found: re.Match[bytes]) -> bool:
    """A directory is all digits and can look like a leader; a true one points to its own end."""
    directory_end = found.start() + int(found[0][12:17]) - 1
    return not found[0][5:7].isdigit() and data[directory_end : directory_end + 1] == _FIELD_END


def _parse(data: bytes, encoding: str | None) -> Parsed:
    leader = data[:_LEADER_BYTES].decode("latin-1")
    directory, _, body = data[_LEADER_BYTES:].partition(_FIELD_END)
    if not _DIRECTORY.fullmatch(directory) or _FIELD_END in data[:_LEADER_BYTES]:
        raise BadRecord("it has no sound leader and directory")
    listing = directory.decode()
    tags = [listing[at : at + 3] for at in range(0, len(listing), _ENTRY_BYTES)]
    *values, unfinished = body.split(_FIELD_END)
    flaws: list[Flaw] = []
    if _directory(tags, values) != listing or unfinished:
        values, flaws = _reconcile(listing, body)
    if not flaws and leader[:5] != f"{len(data) + 1:05}":
        flaws = [Flaw("its leader gave the wrong length")]
    texts, losses = decode_fields(
        _FIELD_END.join(values), encoding, claims_unicode=leader[9] == "a"
    )
    if len(texts) != len(tags):
        raise BadRecord(f"its fields cannot be read as {encoding}")
    record = Record(f"{leader[:9]}a{leader[10:]}", list(map(Field, tags, texts)))
    return Parsed(record, flaws + losses)


def _reconcile(listing: str, body: bytes) -> tuple[list[bytes], list[Flaw]]:
    """The fields of a record whose directory does not simply list them in order."""
    places = [
        (int(listing[at + 7 : at + 12]), int(listing[at + 3 : at + 7]))
        for at in range(0, len(listing), _ENTRY_BYTES)
    ]
    listed = [body[start : start + length] for start, length in places]
    if sum(map(len, listed)) == len(body) and all(
        value and value.find(_FIELD_END) == len(value) - 1 for value in listed
    ):
        return [value[:-1] for value in listed], []
    *values, unfinished = body.split(_FIELD_END)
    if len(values) == len(places) and not unfinished.strip(_FILLER):
        return values, [Flaw("its directory gave wrong lengths")]
    if len(values) + 1 == len(places) and len(unfinished) + 1 == places[-1][1]:
        return [*values, unfinished], [Flaw("its last field had no terminator")]
    raise BadRecord(f"its directory lists {len(places)} fields, but it has {len(values)}")


def _directory(tags: list[str], values: list[bytes]) -> str:
    entries, start = [], 0
    for tag, value in zip(tags, values, strict=False):
        entries.append("%s%04d%05d" % (tag, len(value) + 1, start))  # noqa: UP031 (quicker)
        start += len(value) + 1
    return "".join(entries) if len(tags) == len(values) else ""


def encode(record: Record) -> bytes:
    """The record in UTF-8. One that the format cannot hold is refused, never cut."""
    tags = [field.tag for field in record.fields]
    values = [field.value.encode() for field in record.fields]
    for tag, value in zip(tags, values, strict=True):
        if len(tag.encode()) != 3 or len(value) >= _LONGEST_FIELD:
            raise BadRecord(f"its field {tag} does not fit ISO 2709; use marcxml")
    body = b"".join(value + _FIELD_END for value in values)
    base = _LEADER_BYTES + _ENTRY_BYTES * len(tags) + 1
    length = base + len(body) + 1
    if length > _LONGEST_RECORD:
        raise BadRecord(f"its {length} bytes do not fit ISO 2709; use marcxml")
    old = record.leader
    leader = f"{length:05}{old[5:10]}22{base:05}{old[17:20]}45{old[22:]}".encode(
        "latin-1", "replace"
    )
    return leader + _directory(tags, values).encode() + _FIELD_END + body + _RECORD_END


FORMAT = InputFormat("ISO 2709", "byte", _recognises, _cut, _parse)
