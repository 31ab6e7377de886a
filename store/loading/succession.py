"""Which records of a load with --replace were there before, and which books a change takes away.

A book that stays keeps its place among the new books, and its links lead to it.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from store.describing.copies import Holdings
from store.describing.description import Description
from store.describing.privacy import Gate, is_suppressed
from store.record import Record
from store.sameness.degrees import differences_in_one_book
from store.sameness.facts import Version
from store.search.lasting import LastingName
from store.storage import arrivals, former, schema, sort_table
from store.storage.arrivals import Arrival
from store.storage.compression import UNREADABLE, Codec
from store.storage.former import FormerBook

# So many records take a few seconds to read. If more have come and gone, it is another catalogue.
_MOST_READ = 20_000
# A sign that more records share, such as a busy author's name, says nothing.
_MOST_WITH_A_SIGN = 20


class _Book:
    """A record as the staff compare it, and as the public knows it."""

    def __init__(self, record: Record, gate: Gate) -> None:
        holdings = Holdings(gate.shelving)
        public = replace(gate.public(record), holdings=holdings)
        self.version = Version(replace(record, holdings=holdings))
        self.work = Description(public)
        self.name = LastingName.of(public, self.work)

    def signs(self) -> set[Hashable]:
        """Return what it would share at least one of with a corrected self."""
        version, facts = self.version, self.version.facts
        signs: set[Hashable] = {facts.title, (version.names, facts.year), version.record.identifier}
        return (signs | version.barcodes | facts.isbns) - {"", None}

    def note(self, db: sqlite3.Connection, successor: str, arrival: Arrival | None = None) -> None:
        """Enter what has become of it."""
        work = self.work
        if not is_suppressed(self.version.record):
            book = FormerBook(work.title, work.main_entry, work.year, successor, arrival)
            former.enter(db, str(self.name), book)


class _Shelf:
    """The books of one catalogue. A damaged record is none."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._codec = Codec(db.execute("SELECT dictionary FROM catalog").fetchone()[0])
        self._gate = Gate.from_attachments(partial(schema.attachment, db))

    def book(self, number: int) -> _Book | None:
        row = self._db.execute("SELECT data FROM records WHERE number = ?", (number,)).fetchone()
        return self.restore(row[0]) if row else None

    def restore(self, data: bytes) -> _Book | None:
        with suppress(*UNREADABLE):
            return _Book(self._codec.restore(data), self._gate)
        return None


class _Side(_Shelf):
    """The old catalogue or the new, and those of its records that have no partner yet."""

    def __init__(self, db: sqlite3.Connection) -> None:
        super().__init__(db)
        self._block = cache(partial(sort_table.read_block, db))
        query = "SELECT number, substr(data, -4) FROM records ORDER BY number"
        self.left: dict[int, bytes] = dict(db.execute(query))
        """The checksum of each."""
        self.books: dict[int, _Book] = {}

    def heading(self, number: int) -> bytes | None:
        """Return a record's author, title and year unread, unless it has only a title."""
        block, place = divmod(number, sort_table.BLOCK_RECORDS)
        heading = self._block(block)[place].rpartition(b"\t")[0]
        return None if heading.startswith(b"\t") and heading.endswith(b"\t") else heading

    def numbered_heading(self, number: int) -> Hashable:
        query = "SELECT identifier FROM records WHERE number = ?"
        (identifier,) = self._db.execute(query, (number,)).fetchone()
        heading = self.heading(number)
        return (identifier, heading) if identifier and heading else None

    def read(self) -> None:
        """Read the records that are left."""
        for number in list(self.left):
            if book := self.book(number):
                self.books[number] = book
            else:
                del self.left[number]


def carry_over(old_db: sqlite3.Connection, db: sqlite3.Connection) -> None:
    """Tell a new catalogue, whose indexes are written, what it has of the one that it replaces."""
    old, new, entries = _Side(old_db), _Side(db), arrivals.entries_in(old_db)
    pairs = _paired(old, new, lambda side, number: side.left[number])
    if len(old.left) + len(new.left) > _MOST_READ:  # some exports put the day in every record
        pairs |= _paired(old, new, _Side.numbered_heading)
        pairs |= _paired(old, new, _Side.heading)
    returned = {}
    if len(old.left) + len(new.left) <= _MOST_READ:
        pairs |= _paired_by_reading(old, new)
        _note_changes(db, old, new, pairs, entries)
        returned = dict(_returned(db, new))
    arrivals.carry_over(db, entries, pairs, returned)


def _paired(old: _Side, new: _Side, key: Callable[[_Side, int], Hashable]) -> dict[int, int]:
    """Pair the records that have the same key, in their order. Return their two numbers."""
    having, pairs = defaultdict[Hashable, list[int]](list), {}
    for number in reversed(new.left):
        if own := key(new, number):
            having[own].append(number)
    for number in list(old.left):
        if numbers := having.get(key(old, number)):
            pairs[number] = numbers.pop()
            del old.left[number], new.left[pairs[number]]
    return pairs


def _paired_by_reading(old: _Side, new: _Side) -> dict[int, int]:
    def edition(side: _Side, number: int) -> Hashable:
        name = side.books[number].name
        return name.of_edition if name.has_facts else None

    def copies(side: _Side, number: int) -> Hashable:
        book = side.books[number]
        return (book.name.of_edition, book.version.barcodes) if book.version.barcodes else None

    old.read()
    new.read()
    pairs = _paired(old, new, copies)
    pairs |= _paired(old, new, lambda side, number: side.books[number].name)
    pairs |= _paired(old, new, edition)
    return pairs | _corrected(old, new)


def _corrected(old: _Side, new: _Side) -> dict[int, int]:
    """Pair the records that are plainly one book, where neither is as like any other."""
    having = defaultdict(list)
    for number in new.left:
        for sign in new.books[number].signs():
            having[sign].append(number)
    of_old, of_new = defaultdict[int, dict[int, int]](dict), defaultdict[int, dict[int, int]](dict)
    for number in old.left:
        book = old.books[number]
        groups = (having[sign] for sign in book.signs())
        for other in set().union(*(own for own in groups if len(own) <= _MOST_WITH_A_SIGN)):
            count = differences_in_one_book(new.books[other].version, book.version)
            if count is not None:
                of_old[number][other] = of_new[other][number] = count
    pairs = {}
    for number, differences in of_old.items():
        if (nearest := _nearest(differences)) and _nearest(of_new[nearest]) == number:
            pairs[number] = nearest
            del old.left[number], new.left[nearest]
    return pairs


def _nearest(differences: Mapping[int, int]) -> int | None:
    fewest = min(differences.values())
    nearest = [number for number, count in differences.items() if count == fewest]
    return nearest[0] if len(nearest) == 1 else None


def _note_changes(
    db: sqlite3.Connection,
    old: _Side,
    new: _Side,
    pairs: Mapping[int, int],
    entries: arrivals.Entries,
) -> None:
    """Enter the books that have gone, and those whose old names would not find them."""
    for time, numbers in entries.items():
        for place, number in enumerate(numbers):
            if number in old.left:
                old.books[number].note(db, "", Arrival(time, place))
    for number in old.books.keys() & pairs.keys():
        book, name = old.books[number], new.books[pairs[number]].name
        if book.name != name and not book.name.is_twin_of(name):
            book.note(db, str(name))


def _returned(db: sqlite3.Connection, new: _Side) -> Iterator[tuple[int, Arrival]]:
    """Yield the new records that an earlier load had left out, each with its first arrival."""
    for number in new.left:
        for book in former.books_named(db, str(new.books[number].name)).values():
            if book.arrival:
                yield number, book.arrival


def note_deletions(db: sqlite3.Connection, change: int) -> None:
    """Enter the books that a change has deleted or merged. Its versions must be complete."""
    query = """SELECT before, bases.merged_into FROM versions LEFT JOIN bases USING (number)
        WHERE change = ? AND checksum IS NULL AND before IS NOT NULL LIMIT ?"""
    shelf = _Shelf(db)
    for data, merged_into in db.execute(query, (change, _MOST_READ)).fetchall():
        if book := shelf.restore(data):
            survivor = shelf.book(merged_into) if merged_into else None
            book.note(db, str(survivor.name) if survivor else "")
