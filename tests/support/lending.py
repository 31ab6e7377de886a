"""A ledger with copies that are in no catalogue."""

import tomllib
from datetime import date

from store.lending import Ledger, Rules, add_borrower, items_of

MONDAY = date(2027, 1, 4)


def no_barcode(text):
    return False


def ledger_at(path, settings=""):
    tables = tomllib.loads(settings)
    return Ledger(path, lambda: Rules.parse(tables.get("desk", {}), tables.get("locations")))


def borrower(ledger, name, group="", card=""):
    return add_borrower(ledger, card, name, group, "", no_barcode)


def copies(ledger, record, *locations, status="", library=""):
    """Enter a title with a copy in each location."""
    with ledger.changing() as db:
        query = "INSERT INTO titles (catalog, record, title, author) VALUES ('X', ?, ?, '')"
        title = db.execute(query, (record, f"Title {record}")).lastrowid
        query = (
            "INSERT INTO copies (title, place, library, location, status) VALUES (?, ?, ?, ?, ?)"
        )
        rows = [(title, place, library, name, status) for place, name in enumerate(locations)]
        db.executemany(query, rows)
    return items_of(ledger, title)
