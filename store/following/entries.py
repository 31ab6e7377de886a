"""Titles and copies as the ledger keeps them. A record is entered with all of its copies."""

import json
import sqlite3
from collections.abc import Iterable
from typing import NamedTuple

from store.catalog import Catalog
from store.describing.copies import barcode_key, shelving_of
from store.describing.description import Description
from store.describing.privacy import is_hidden_copy, is_suppressed
from store.record import Record
from store.sameness.copies import signs_of
from store.search.bookmarks import Bookmark, bookmark_of

IN_LIST = "IN (SELECT value FROM json_each(?))"
IS_LENT = "EXISTS (SELECT 1 FROM loans WHERE copy = copies.id)"
IS_OUT = f"({IS_LENT} OR EXISTS (SELECT 1 FROM holds WHERE copy = copies.id))"


class CopyFacts(NamedTuple):
    """What a record says of a copy. These are columns of the table `copies`."""

    place: int | None
    """Its place among the record's copies. It has none if it has left the catalogue."""
    public_place: int | None
    """Its place among those that the public sees, if it is one."""
    holdings: int = 0
    barcode: str = ""
    barcode_key: str = ""
    library: str = ""
    location: str = ""
    call_number: str = ""
    volume: str = ""
    status: str = ""
    status_text: str = ""
    item_number: str = ""
    copy_number: str = ""


class TitleFacts(NamedTuple):
    """What a record is shown and known again by. These are columns of the table `titles`."""

    title: str
    author: str
    isbn: str
    identifier: str | None
    title_sum: int
    author_sum: int
    year_sum: int

    @property
    def bookmark(self) -> Bookmark:
        return Bookmark(self.identifier, self.title_sum, self.author_sum, self.year_sum)


class Entry(NamedTuple):
    """A record as the ledger would enter it."""

    title: TitleFacts
    copies: list[CopyFacts]


class KnownTitle(NamedTuple):
    id: int
    catalog: str
    record: int | None
    own_record: int | None
    """The record that it was entered for. That may be deleted or merged, and may come back."""
    facts: TitleFacts
    survivor: TitleFacts | None
    """What the record is known by, if the title's own was merged into it."""


class KnownCopy(NamedTuple):
    id: int
    title: int
    is_lent: bool
    is_out: bool
    """Whether it is on loan, or set aside for a hold."""
    former_key: str
    """The key of the barcode that is on the book, though its record has another or none."""
    facts: CopyFacts


def entry_of(record: Record) -> Entry:
    work = Description(record)
    author = next(iter(work.authors), work.main_entry)
    isbn = next(iter(work.standard_numbers), "").replace("-", "")
    suppressed = {number for number, linked in record.holdings.records if is_suppressed(linked)}
    copies, shown, shelving = [], 0, shelving_of(record)
    for place, copy in enumerate(work.lendable_copies):
        is_hidden = copy.holdings in suppressed or bool(copy.source and is_hidden_copy(copy.source))
        signs = signs_of(copy, shelving)
        copies.append(
            CopyFacts(
                place=place,
                public_place=None if is_hidden else shown,
                holdings=copy.holdings,
                barcode=copy.barcode,
                barcode_key=signs.barcode,
                library=copy.library,
                location=copy.location,
                call_number=copy.call_number or work.call_number,
                volume=copy.volume,
                status=copy.status,
                status_text=copy.status_text,
                item_number=signs.item_number,
                copy_number=signs.copy_number,
            )
        )
        shown += not is_hidden
    return Entry(TitleFacts(work.title, author, isbn, *bookmark_of(record, work)), copies)


class Entries(dict[int, Entry | None]):
    """The entries of a catalogue's records, by number. Each is read at its first use."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog

    def __missing__(self, number: int) -> Entry | None:
        record = self.catalog.record(number)
        self[number] = entry_of(record) if record else None
        return self[number]

    def copies(self, number: int | None) -> list[CopyFacts]:
        entry = self[number] if number else None
        return entry.copies if entry else []

    def holders_of(self, barcode: str) -> list[int]:
        """Return the records that have a copy with this barcode."""
        key = barcode_key(barcode)
        return [
            number
            for number in (self.catalog.find("IS", f"{barcode} ") if key else ())
            if any(copy.barcode_key == key for copy in self.copies(number))
        ]


def titles_where(db: sqlite3.Connection, condition: str, *values: object) -> list[KnownTitle]:
    query = f"""SELECT id, catalog, record, own_record, survivor, {", ".join(TitleFacts._fields)}
        FROM titles WHERE {condition} ORDER BY id"""
    titles = []
    for key, code, record, own_record, survivor, *facts in db.execute(query, values):
        survivor = TitleFacts(*json.loads(survivor)) if survivor else None
        titles.append(KnownTitle(key, code, record, own_record, TitleFacts(*facts), survivor))
    return titles


def copies_where(db: sqlite3.Connection, condition: str, *values: object) -> list[KnownCopy]:
    query = f"""SELECT id, title, {IS_LENT}, {IS_OUT}, former_key, {", ".join(CopyFacts._fields)}
        FROM copies WHERE {condition} ORDER BY id"""
    return [KnownCopy._make([*row[:5], CopyFacts(*row[5:])]) for row in db.execute(query, values)]


def add_title(db: sqlite3.Connection, code: str, number: int, facts: TitleFacts) -> int:
    return _insert(db, "titles", catalog=code, record=number, own_record=number, **facts._asdict())


def add_copy(db: sqlite3.Connection, title: int, facts: CopyFacts) -> int:
    return _insert(db, "copies", title=title, **facts._asdict())


def _insert(db: sqlite3.Connection, table: str, **row: object) -> int:
    query = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
    return db.execute(query, list(row.values())).lastrowid or 0


def update(db: sqlite3.Connection, table: str, key: int, **row: object) -> None:
    query = f"UPDATE {table} SET {', '.join(f'{column} = ?' for column in row)} WHERE id = ?"
    db.execute(query, [*row.values(), key])


def as_list(values: Iterable[object]) -> str:
    """Return the parameter for `IN_LIST`."""
    return json.dumps(list(values))
