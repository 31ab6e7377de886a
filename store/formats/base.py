"""What a format that can be loaded must provide."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from store.record import Record

# Forty times what ISO 2709 allows, and twenty times the largest real record that we know of.
MAX_RECORD_BYTES = 4 * 1024 * 1024


class Piece(NamedTuple):
    """What should be one record, still unparsed."""

    position: int
    data: bytes


class Flaw(NamedTuple):
    """Something wrong with a record that was read all the same."""

    text: str
    lossy: bool = False


class Parsed(NamedTuple):
    record: Record
    flaws: list[Flaw]


class InputFormat(NamedTuple):
    """Cutting and parsing are apart so that one process can cut while several parse."""

    title: str
    unit: str
    """What a piece's position counts: "byte" or "line"."""
    recognises: Callable[[bytes], bool]
    """Whether a file that begins with these bytes has this format."""
    cut: Callable[[Iterator[bytes]], Iterator[Piece]]
    parse: Callable[[bytes, str | None], Parsed]
    """Takes a piece's data and the encoding that the user named; may raise `BadRecord`."""
