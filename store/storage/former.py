"""What has become of the books that had lasting names which no record now has.

Each is an attachment, and those outlast --replace. Only what the public could see is entered.
"""

import json
import sqlite3
from typing import NamedTuple

from store.storage.arrivals import Arrival

_PREFIX = "former "


class FormerBook(NamedTuple):
    title: str
    author: str
    year: str
    successor: str = ""
    """The name under which it has stayed, if it has."""
    arrival: Arrival | None = None
    """When it had come, if a load with --replace has left it out."""


def enter(db: sqlite3.Connection, name: str, book: FormerBook) -> None:
    row = _PREFIX + name, json.dumps(book)
    db.execute("INSERT OR REPLACE INTO attachments VALUES (?, ?)", row)


def books_named(db: sqlite3.Connection, start: str) -> dict[str, FormerBook]:
    """Return the books whose names began so, by their names."""
    query = "SELECT name, content FROM attachments WHERE name >= ?1 AND name < ?1 || '~'"
    books = {}
    for name, content in db.execute(query, (_PREFIX + start,)):
        book = FormerBook(*json.loads(content))
        arrival = Arrival(*book.arrival) if book.arrival else None
        books[name.removeprefix(_PREFIX)] = book._replace(arrival=arrival)
    return books
