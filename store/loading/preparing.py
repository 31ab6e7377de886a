"""The part of a load that runs on every core: parsing, compressing and taking keys."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from store.batches.batch import Iso2709Batch, NeedsParsing, PackedBatch
from store.batches.books import Books, books_of
from store.describing.copy_layouts import LOCAL_TAGS, Votes, votes_of
from store.describing.privacy import Gate
from store.describing.tags import MARC21
from store.errors import BadRecord
from store.formats.base import Piece
from store.formats.reading import RawBatch
from store.formats.remarks import Flaw, Guess
from store.indexes.definitions import Definition
from store.loading.extractor import NO_KEYS, Keys, extract
from store.loading.withheld import withheld_of
from store.record import NOT_BOOKS, Record, identifier_of
from store.storage.compression import UNREADABLE, Codec

_MOST_VOTERS = 20  # of a batch's records


class LoadSettings(NamedTuple):
    """What a worker needs to know of the catalogue."""

    definitions: tuple[Definition, ...]
    dictionary: bytes | None
    isis: str
    """The packed definition of its ISIS data base, if it has one."""
    gate: Gate


class Prepared(NamedTuple):
    position: int
    identifier: str | None
    data: bytes
    flaws: Sequence[Flaw] = ()
    guess: Guess | None = None
    kind: str = ""
    """The kind of record, or an empty string for a MARC 21 record of a work."""
    is_deletion: bool = False
    is_stub: bool = False
    """Whether it has nothing but control fields."""


class Unreadable(NamedTuple):
    piece: Piece
    reason: str


class Outcomes(NamedTuple):
    items: list[Prepared | Unreadable]
    keys: Keys
    """The keys of the records that were prepared."""
    votes: Votes
    """What some of their local fields say of the layout of copies."""
    withheld: Counter[str]
    """What the public does not see of them."""
    has_copies: bool

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as plain tuples, which is several times quicker than named ones."""
        items = [tuple(item) if isinstance(item, Prepared) else item for item in self.items]
        return _outcomes_of, (items, self.keys, self.votes, self.withheld, self.has_copies)


def _outcomes_of(items: list[Any], *others: Any) -> Outcomes:
    items = [item if isinstance(item, Unreadable) else Prepared._make(item) for item in items]
    return Outcomes(items, *others)


def prepare(recipe: LoadSettings, raw: RawBatch) -> Outcomes:
    if raw.is_iso2709 and not recipe.isis:
        with suppress(NeedsParsing):
            return _prepare_sound(recipe, raw)
    codec, records = Codec(recipe.dictionary), []
    items: list[Prepared | Unreadable] = []
    for piece in raw.pieces:
        try:
            record, flaws, guess, _ = raw.parse(piece.data)
        except BadRecord as error:
            items.append(Unreadable(piece, str(error)))
            continue
        if piece.stray:
            flaws = [Flaw(f"stray bytes stood before it ({piece.stray})"), *flaws]
        records.append(record)
        items.append(_prepared(piece.position, record, codec.compress(record), flaws, guess))
    books = books_of(_batch_of(records), recipe.gate)
    # An FST may use the MFN, which is not known yet; so the editor has those keys taken later.
    keys = NO_KEYS if recipe.isis else extract(recipe.definitions, books)
    with_items = (record for record in records if any(record.tagged(*LOCAL_TAGS)))
    votes = votes_of(islice(with_items, _MOST_VOTERS))
    return Outcomes(items, keys, votes, withheld_of(books), _has_copies(books))


def _batch_of(records: list[Record]) -> PackedBatch:
    return PackedBatch([record.pack() for record in records])


def _prepared(
    position: int,
    record: Record,
    data: bytes,
    flaws: Sequence[Flaw] = (),
    guess: Guess | None = None,
) -> Prepared:
    facts = (_kind(record), record.leader[5] == "d", record.is_bare_deletion)
    return Prepared(position, record.identifier, data, flaws, guess, *facts)


def _prepare_sound(recipe: LoadSettings, raw: RawBatch) -> Outcomes:
    """Prepare a batch without parsing it.

    This serves for clean MARC 21 in UTF-8, as most files are.
    """
    positions, pieces, strays = zip(*raw.pieces, strict=True)
    batch = Iso2709Batch(
        b"\x1d".join([*pieces, b""]), lambda data: raw.parse(data).record
    ).repacked()
    statuses, kinds = (batch.array[batch.beginnings + at].tobytes().decode() for at in (5, 6))
    if any(strays) or NOT_BOOKS.keys() & kinds or batch.are_tagged(["200"]).any():
        raise NeedsParsing
    stored = list(map(Codec(recipe.dictionary).compress_packed, batch.packed))
    identifiers = list(
        map(identifier_of, _control_fields(batch, b"001"), _control_fields(batch, b"003"))
    )
    items: list[Prepared | Unreadable] = list(map(Prepared, positions, identifiers, stored))
    with_items = np.unique(batch.owners[batch.are_tagged(LOCAL_TAGS)]).tolist()
    unnumbered = [at for at in with_items if not identifiers[at]]  # Koha's number may serve
    for at in (*unnumbered, *(found.start() for found in re.finditer("d", statuses))):
        items[at] = _prepared(positions[at], batch.record(at), stored[at])
    votes = votes_of(map(batch.record, with_items[:_MOST_VOTERS]))
    books = books_of(batch, recipe.gate)
    del batch  # which is large, and taking the keys needs room
    return Outcomes(
        items, extract(recipe.definitions, books), votes, withheld_of(books), _has_copies(books)
    )


def _has_copies(books: Books) -> bool:
    return bool(books.public.are_tagged(MARC21["copy"].tags).any())


def _control_fields(batch: PackedBatch, tag: bytes) -> list[str]:
    """Return the value of each record's first field with this tag."""
    fields = batch.fields(np.flatnonzero(batch.tags == int.from_bytes(tag))[::-1])
    firsts = dict(zip(fields.owners.tolist(), fields.data.decode().split("\x1e"), strict=False))
    return [firsts.get(at, "") for at in range(len(batch))]


def _kind(record: Record) -> str:
    return NOT_BOOKS.get(record.leader[6]) or ("UNIMARC" if record.is_unimarc else "")


def keys_of_stored(recipe: LoadSettings, stored: list[Piece]) -> tuple[list[int], Keys]:
    """Return the numbers and the keys of stored records. A damaged one has no keys."""
    codec, packed, numbers = Codec(recipe.dictionary), [], []
    for piece in stored:
        with suppress(*UNREADABLE):
            packed.append(codec.decompress(piece.data))
            numbers.append(piece.position)
    keys = extract(recipe.definitions, books_of(PackedBatch(packed), recipe.gate))
    if recipe.isis:
        from store.formats.isis_definition import BaseDefinition
        from store.isis.selection import dictionary_run

        records = list(map(Record.unpack, packed))
        run = dictionary_run(BaseDefinition.unpack(recipe.isis), records, numbers, recipe.gate)
        keys = keys._replace(dictionary=run)
    return numbers, keys
