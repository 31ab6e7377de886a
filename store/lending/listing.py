"""Reading loans. A day that was declared closed after the loan was made still moves its end."""

import sqlite3
from collections.abc import Sequence
from datetime import date
from typing import Any

from store.describing.statuses import CopyStatus
from store.lending.ledger import Ledger
from store.lending.rules import Rules
from store.lending.values import Borrower, Item, Loan, Title

BORROWER = "borrowers.id, card, borrowers.name, group_name, contact, account"
TITLE = "titles.id, titles.catalog, titles.record, titles.title, titles.author"
ITEM = f"""copies.id, {TITLE}, barcode, call_number, volume, library, location, status,
    place IS NULL"""
WITH_TITLES = "JOIN titles ON titles.id = copies.title"


def item_numbered(ledger: Ledger, copy: int) -> Item | None:
    return next(iter(items_where(ledger, "copies.id = ?", copy)), None)


def items_of(ledger: Ledger, title: int) -> list[Item]:
    """Return the copies of a title, and of those that were merged with it."""
    return items_where(ledger, f"copies.title IN {same_record('?1')}", title)


def uncollected_copies(ledger: Ledger) -> list[Item]:
    """Return the copies on the hold shelf that nobody waits for, until they are scanned."""
    is_free = "NOT EXISTS (SELECT 1 FROM holds WHERE copy = copies.id)"
    return items_where(ledger, f"uncollected IS NOT NULL AND {is_free}")


def passed_on_copies(ledger: Ledger) -> list[Item]:
    """Return those that now wait for somebody else than at their last scan."""
    return items_where(ledger, "uncollected IS NOT NULL AND copies.id IN (SELECT copy FROM holds)")


def items_where(ledger: Ledger, condition: str, *values: object) -> list[Item]:
    query = f"SELECT {ITEM} FROM copies {WITH_TITLES} WHERE {condition} ORDER BY place, copies.id"
    return [item_from(row) for row in ledger.rows(query, *values)]


def same_record(title: str) -> str:
    """Return a subquery for the ids of all the titles that share a title's record."""
    return f"""(SELECT {title} UNION SELECT other.id FROM titles AS own
        JOIN titles AS other USING (catalog, record) WHERE own.id = {title})"""


def open_loans(ledger: Ledger, borrower: Borrower | None = None) -> list[Loan]:
    """Return a borrower's loans, or else everybody's. Those that are due first come first."""
    if borrower:
        return _loans(ledger, "borrower = ?", borrower.id)
    return _loans(ledger, "true")


def overdue_loans(ledger: Ledger, today: date) -> list[Loan]:
    return [loan for loan in _loans(ledger, "due < ?", str(today)) if loan.days_overdue(today)]


def loan_of(ledger: Ledger, item: Item) -> Loan | None:
    loans = _loans(ledger, "copy = ?", item.id)
    return loans[0] if loans else None


def lent_among(ledger: Ledger, items: list[Item]) -> list[Item]:
    """Of the copies that have one barcode, return those that a return or a renewal may mean."""
    if len(items) < 2:
        return items
    return [item for item in items if loan_of(ledger, item)] or items


def count_lent(ledger: Ledger, code: str) -> int:
    """Return how many of a catalogue's copies are on loan."""
    query = f"SELECT 1 FROM loans JOIN copies ON copies.id = copy {WITH_TITLES} WHERE catalog = ?"
    return len(ledger.rows(query, code))


def lost_copies(ledger: Ledger) -> list[tuple[Item, date]]:
    """Return each copy that is marked as lost, with the day on which that was done."""
    query = f"SELECT lost, {ITEM} FROM copies {WITH_TITLES} WHERE lost IS NOT NULL ORDER BY lost"
    return [(item_from(row), date.fromisoformat(lost)) for lost, *row in ledger.rows(query)]


def _loans(ledger: Ledger, condition: str, *values: object) -> list[Loan]:
    if not ledger.exists():
        return []
    with ledger.reading() as db:
        return loans_where(db, ledger.rules, condition, *values)


def loans_where(
    db: sqlite3.Connection, rules: Rules, condition: str, *values: object
) -> list[Loan]:
    query = f"""SELECT lent, due, renewals, renewed, {BORROWER}, {ITEM} FROM loans
        JOIN borrowers ON borrowers.id = borrower JOIN copies ON copies.id = copy {WITH_TITLES}
        WHERE {condition} ORDER BY due, copy"""
    size = len(Borrower._fields)
    return [
        Loan(
            item_from(row[size:]),
            Borrower(*row[:size]),
            date.fromisoformat(lent),
            rules.closed.open_day(date.fromisoformat(due)),
            renewals,
            date.fromisoformat(renewed) if renewed else None,
        )
        for lent, due, renewals, renewed, *row in db.execute(query, values).fetchall()
    ]


def read_item(db: sqlite3.Connection, copy: int) -> Item:
    """Return a copy as it is now. None is ever taken out of the file."""
    query = f"SELECT {ITEM} FROM copies {WITH_TITLES} WHERE copies.id = ?"
    return item_from(db.execute(query, (copy,)).fetchone())


def item_from(row: Sequence[Any]) -> Item:
    """Return the copy that the columns of `ITEM` give."""
    end = 1 + len(Title._fields)
    *shelving, status, is_gone = row[end:]
    return Item._make([row[0], Title(*row[1:end]), *shelving, CopyStatus(status), bool(is_gone)])
