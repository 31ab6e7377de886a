"""Stored records on their way through the gate, many at once. Few of them need unpacking."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from propcache import cached_property

from store.batches.batch import PackedBatch
from store.batches.values import END
from store.describing.books import as_book
from store.describing.copies import (
    OTHER_NUMBER_TAG,
    Copy,
    as_standard_field,
    copies_beside,
    is_holdings,
    link_of,
)
from store.describing.dates import PLAIN_YEARS
from store.describing.description import Description
from store.describing.privacy import Gate, is_hidden_copy, is_suppressed
from store.describing.statuses import ON_THE_SHELF, SOME_IN, SOME_LISTED, SOME_STATED
from store.describing.tags import CODED_DATA
from store.record import LEADER_BYTES, NOT_BOOKS, Field, Record

# Fields of these tags tell the extractor what only the whole record says. They are never stored.
HOLDINGS_LINK, OTHER_NUMBER, SUPPRESSION, COPIES = "#HL", "#ON", "#SU", "#CO"
_PLAIN_YEARS = frozenset(map(str, PLAIN_YEARS))


@dataclass
class Books:
    """Some records as indexes see them."""

    public: PackedBatch
    """What passes the gate, in MARC 21 and with an 852 for each copy."""
    changed: dict[int, tuple[Record, Record]]
    """By its place, the judged fields of each record that the gate changed: before, and after."""
    gate: Gate

    @cached_property
    def for_the_staff(self) -> dict[int, list[Field]]:
        """The hidden copies and the unlisted fields, by the places of their records."""
        found = {}
        for at, (whole, _) in self.changed.items():
            unseen = Record(whole.leader, self.gate.for_the_staff(whole))
            found[at] = [*unseen.fields, *self.gate.shelving.as_standard_fields(unseen)]
        return found


def public_batch(batch: PackedBatch, gate: Gate) -> PackedBatch:
    """Return the same records as `Gate.public` gives them."""
    packed = list(batch.packed)
    for at in _not_plainly_public(batch, gate):
        packed[at] = gate.public(batch.record(at)).pack()
    return batch if packed == batch.packed else PackedBatch(packed)


def books_of(batch: PackedBatch, gate: Gate) -> Books:
    packed, changed = list(batch.packed), {}
    kinds = batch.array[batch.beginnings + 6]
    not_books = np.flatnonzero(np.isin(kinds, [ord(kind) for kind in NOT_BOOKS])).tolist()
    for at in {*_not_plainly_public(batch, gate), *not_books}:
        whole, plainly_public = gate.split(batch.packed[at])
        public = gate.public(whole)
        book, local = as_book(public), gate.shelving.in_local_fields(public)
        copies = copies_beside(local, public, book)
        shelved = map(as_standard_field, copies if is_holdings(public) else local)
        facts = [*_facts_of(whole), *_facts_of_copies(copies, whole)]
        packed[at] = Record(book.leader, [*book.fields, *shelved, *facts]).pack()
        packed[at] += plainly_public
        if public is not whole:
            changed[at] = whole, public
    books = batch if packed == batch.packed else PackedBatch(packed)
    return Books(_with_years_coded(books), changed, gate)


def _with_years_coded(books: PackedBatch) -> PackedBatch:
    """Put in each 008 that has no plain year the one that `Description` finds, if it finds any."""
    packed = list(books.packed)
    coded = books.fields(np.flatnonzero(books.are_tagged([CODED_DATA])))
    for at, fixed in zip(coded.owners.tolist(), coded.as_stored(), strict=True):
        if fixed[7:11] in _PLAIN_YEARS:
            continue
        book = books.record(at)
        if year := Description(book).year:
            fields = [
                Field(tag, f"{value[:7]:7}{year}{value[11:]}" if tag == CODED_DATA else value)
                for tag, value in book.fields
            ]
            packed[at] = Record(book.leader, fields).pack()
    return books if packed == books.packed else PackedBatch(packed)


def _not_plainly_public(batch: PackedBatch, gate: Gate) -> list[int]:
    is_suspect = np.zeros(len(batch), bool)
    is_suspect[batch.owners[~batch.are_tagged(gate.open_tags)]] = True
    is_suspect |= batch.array.take(batch.beginnings + LEADER_BYTES, mode="clip") != END  # from ISIS
    return [at for at in np.flatnonzero(is_suspect).tolist() if gate.may_withhold(batch.packed[at])]


def _facts_of(whole: Record) -> Iterator[Field]:
    if is_holdings(whole) and (link := link_of(whole)):
        yield Field(HOLDINGS_LINK, link)
    if whole.leader[6:7] not in NOT_BOOKS:
        for field in whole.tagged(OTHER_NUMBER_TAG):
            yield Field(OTHER_NUMBER, field.first("a"))
    if is_suppressed(whole):
        yield Field(SUPPRESSION, "1")


def _facts_of_copies(public: list[Copy], whole: Record) -> Iterator[Field]:
    if any(copy.status in ON_THE_SHELF for copy in public):
        yield Field(COPIES, SOME_IN)
    if any(copy.status for copy in public):
        yield Field(COPIES, SOME_STATED)
    is_neither_work_nor_holdings = whole.leader[6:7] in NOT_BOOKS and not is_holdings(whole)
    if public or is_neither_work_nor_holdings or any(map(is_hidden_copy, whole.fields)):
        yield Field(COPIES, SOME_LISTED)
