"""The part of a load that runs on every core: parsing, compressing and taking keys."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from store.compression import Codec
from store.errors import BadRecord
from store.formats.base import Flaw, Parsed, Piece
from store.indexes.definitions import Definition
from store.indexes.extractor import Keys, extract

RECORDS_PER_BATCH = 2000
_BYTES_PER_BATCH = 4 * 1024 * 1024


class Recipe(NamedTuple):
    """What a worker needs to know of the catalogue."""

    definitions: tuple[Definition, ...]
    dictionary: bytes | None


class Prepared(NamedTuple):
    position: int
    identifier: str | None
    data: bytes
    flaws: list[Flaw]


class Unreadable(NamedTuple):
    position: int
    reason: str


class Batch(NamedTuple):
    items: list[Prepared | Unreadable]
    keys: Keys
    """Of the items that were prepared."""


def in_batches(pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
    batch: list[Piece] = []
    size = 0
    for piece in pieces:
        batch.append(piece)
        size += len(piece.data)
        if len(batch) >= RECORDS_PER_BATCH or size >= _BYTES_PER_BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def prepare(recipe: Recipe, parse: Callable[[bytes], Parsed], pieces: list[Piece]) -> Batch:
    codec, records = Codec(recipe.dictionary), []
    items: list[Prepared | Unreadable] = []
    for position, data in pieces:
        try:
            record, flaws = parse(data)
        except BadRecord as error:
            items.append(Unreadable(position, str(error)))
        else:
            records.append(record)
            items.append(Prepared(position, record.identifier, codec.compress(record), flaws))
    return Batch(items, extract(recipe.definitions, records))


def keys_of_stored(recipe: Recipe, stored: list[Piece]) -> tuple[list[int], Keys]:
    """Each piece is a record's number and its compressed form."""
    codec = Codec(recipe.dictionary)
    records = [codec.restore(piece.data) for piece in stored]
    return [piece.position for piece in stored], extract(recipe.definitions, records)
