"""ISIS's exchange files: ISO 2709 with # for its terminators, in lines of 80 columns.

A # may also be text, so here the lengths decide where fields and records end.
"""

import re
from collections.abc import Iterator
from itertools import chain

from store.errors import BadRecord
from store.formats.base import Piece, check_size
from store.isis.master import RawFields
from store.record import LEADER_BYTES

_LINE = 80
_ENTRY_BYTES = 12
_LEADER = rb"([0-9]{5})[0 n][0 ]{4}[0-9]{2}([0-9]{5})[0 ]{3}45[0 ]{2}[0-9]{7}"
_START = re.compile(_LEADER + b"00000")
_NOT_FILLER = re.compile(rb"[^\r\n\x1a\0 ]")
_LONGEST_RECORD, _LONGEST_FIELD, _LARGEST_TAG = 99_999, 9_998, 999


def recognises(head: bytes) -> bool:
    """Return whether a file is an ISIS exchange file.

    MARC has subfield delimiters and a type of record, and ISIS neither.
    """
    return bool(_START.match(head.lstrip())) and b"\x1f" not in head[:_LONGEST_RECORD]


def cut(chunks: Iterator[bytes]) -> Iterator[Piece]:
    """Yield each record of an exchange file, without its line breaks."""
    held, position = b"", 0
    for chunk in chain(chunks, [b""]):
        held, at = held + chunk, 0
        while found := _NOT_FILLER.search(held, at):
            start = found.start()
            if chunk and len(held) - start < 2 * _LONGEST_RECORD:
                break
            data, at = _one_record(held, start)
            yield Piece(position + start, data)
        held, position = held[at:], position + at
        check_size(len(held), "byte", position)


def _one_record(held: bytes, start: int) -> tuple[bytes, int]:
    if found := _START.match(held, start):
        length = int(found[1])
        newline = re.match(rb"\r\n|\r|\n|", held[start + _LINE : start + _LINE + 2])
        step = _LINE + len(newline[0] if newline else b"")
        end = start + length + (length - 1) // _LINE * (step - _LINE)
        data = b"".join(held[at : min(at + _LINE, end)] for at in range(start, end, step))
        if len(data) == length and data[-1:] in (b"#", b"\x1d"):
            return data, end
    following = _START.search(held, start + 1)
    end = following.start() if following else len(held)
    return re.sub(rb"[\r\n]", b"", held[start:end]), end


def fields_in(data: bytes) -> RawFields:
    if not (found := _START.match(data)):
        raise BadRecord("it has no sound leader and directory")
    base, fields = int(found[2]), []
    listing = data[LEADER_BYTES : base - 1]
    if not listing.isdigit() or len(listing) % _ENTRY_BYTES:
        raise BadRecord("it has no sound leader and directory")
    for at in range(0, len(listing), _ENTRY_BYTES):
        tag, length, start = (int(listing[at + a : at + b]) for a, b in ((0, 3), (3, 7), (7, 12)))
        value = data[base + start : base + start + length]
        if len(value) != length or value[-1:] not in (b"#", b"\x1e"):
            raise BadRecord(f"its field {tag} is not where its directory says; it may be cut short")
        fields.append((tag, value[:-1]))
    return [(tag, value) for tag, value in fields if value]


def holds(tag: int) -> bool:
    return tag <= _LARGEST_TAG


def encode(fields: RawFields) -> bytes:
    listing, start = b"", 0
    for tag, value in fields:
        if len(value) > _LONGEST_FIELD:
            raise BadRecord(f"its field {tag} is longer than an exchange file holds")
        listing += b"%03d%04d%05d" % (tag, len(value) + 1, start)
        start += len(value) + 1
    base = LEADER_BYTES + len(listing) + 1
    if not fields or base + start + 1 > _LONGEST_RECORD:
        raise BadRecord("it is empty, or longer than an exchange file holds")
    leader = b"%05d0000000%05d0004500" % (base + start + 1, base)
    data = b"#".join([leader + listing, *(value for _, value in fields), b"#"])
    return b"".join(data[at : at + _LINE] + b"\r\n" for at in range(0, len(data), _LINE))
