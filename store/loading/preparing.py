"""The part of a load that runs on every core: parsing, compressing and taking keys."""

from typing import NamedTuple

from store.compression import Codec
from store.errors import BadRecord
from store.formats.base import Flaw, Guess, Piece
from store.formats.reading import Batch
from store.indexes.definitions import Definition
from store.indexes.extractor import Keys, extract
from store.record import NOT_BOOKS, Record


class Recipe(NamedTuple):
    """What a worker needs to know of the catalogue."""

    definitions: tuple[Definition, ...]
    dictionary: bytes | None
    isis: str
    """The packed definition of its ISIS data base, if it has one."""


class Prepared(NamedTuple):
    position: int
    identifier: str | None
    data: bytes
    flaws: list[Flaw]
    guess: Guess | None
    kind: str
    """Empty for a MARC 21 record of a work."""
    is_deletion: bool
    is_stub: bool
    """Whether it has nothing but control fields."""


class Unreadable(NamedTuple):
    piece: Piece
    reason: str


class Outcomes(NamedTuple):
    items: list[Prepared | Unreadable]
    keys: Keys
    """Of the items that were prepared."""


def prepare(recipe: Recipe, batch: Batch) -> Outcomes:
    codec, records = Codec(recipe.dictionary), []
    items: list[Prepared | Unreadable] = []
    for piece in batch.pieces:
        try:
            record, flaws, guess = batch.parse(piece.data)
        except BadRecord as error:
            items.append(Unreadable(piece, str(error)))
            continue
        if piece.stray:
            flaws = [Flaw(f"stray bytes stood before it ({piece.stray})"), *flaws]
        records.append(record)
        data, is_deletion = codec.compress(record), record.leader[5] == "d"
        facts = (_kind(record), is_deletion, is_deletion and record.is_bare_deletion)
        items.append(Prepared(piece.position, record.identifier, data, flaws, guess, *facts))
    # An FST may use the MFN, which is not known yet; so the editor has those keys taken later.
    return Outcomes(items, extract(recipe.definitions, () if recipe.isis else records))


def _kind(record: Record) -> str:
    return NOT_BOOKS.get(record.leader[6]) or "UNIMARC" * record.is_unimarc


def keys_of_stored(recipe: Recipe, stored: list[Piece]) -> tuple[list[int], Keys]:
    """Each piece is a record's number and its compressed form."""
    codec = Codec(recipe.dictionary)
    records = [codec.restore(piece.data) for piece in stored]
    numbers, keys = [piece.position for piece in stored], extract(recipe.definitions, records)
    if recipe.isis:
        from store.isis.definition import BaseDefinition
        from store.isis.selection import dictionary_run

        run = dictionary_run(BaseDefinition.unpack(recipe.isis), records, numbers)
        keys = keys._replace(dictionary=run)
    return numbers, keys
