"""The line of holds on each title. Nothing runs at night: whoever asks first lets holds lapse."""

import sqlite3
from datetime import date

from store.describing.statuses import CopyStatus
from store.lending.ledger import Ledger, note_change
from store.lending.listing import BORROWER, TITLE, read_item, same_record
from store.lending.rules import Rules
from store.lending.values import Borrower, Hold, Item, Title

CAN_BE_FILLED = f"""EXISTS (SELECT 1 FROM copies WHERE copies.title IN {same_record("holds.title")}
    AND +place IS NOT NULL AND status != '{CopyStatus.WITHDRAWN}')"""


def open_holds(ledger: Ledger, today: date, borrower: Borrower | None = None) -> list[Hold]:
    """Return a borrower's holds, or else everybody's, in the order in which they were placed."""
    if not ledger.exists():
        return []
    lapse_holds(ledger, today)
    with ledger.reading() as db:
        if borrower:
            return holds_where(db, ledger.rules, "holds.borrower = ?", borrower.id)
        return holds_where(db, ledger.rules, "true")


def lapse_holds(ledger: Ledger, today: date) -> None:
    """Bring the holds up to date, before their table is read. It writes only if one has lapsed."""
    first = ledger.rows("SELECT until FROM holds ORDER BY until LIMIT 1")
    if first and _has_passed(ledger.rules, first[0][0], today):
        with ledger.changing() as db:
            lapse(db, ledger.rules, today)


def lapse(db: sqlite3.Connection, rules: Rules, today: date) -> None:
    """Erase the holds whose time is up. The next in line has the full time, from today."""
    query = "SELECT id, until, copy FROM holds WHERE until < ?"
    rows = db.execute(query, (str(today),)).fetchall()
    lapsed = sorted((hold, copy) for hold, until, copy in rows if _has_passed(rules, until, today))
    for hold, _ in lapsed:
        _erase(db, hold)
    for _, copy in lapsed:
        if copy:
            _pass_on(db, rules, copy, today)


def _has_passed(rules: Rules, until: str, today: date) -> bool:
    return rules.closed.open_day(date.fromisoformat(until)) < today


def holds_where(
    db: sqlite3.Connection, rules: Rules, condition: str, *values: object
) -> list[Hold]:
    query = f"""SELECT holds.id, placed, until, copy, {CAN_BE_FILLED},
            (SELECT count(*) FROM holds AS ahead WHERE ahead.title IN {same_record("holds.title")}
                AND +ahead.copy IS NULL AND +ahead.id <= holds.id),
            {TITLE}, {BORROWER}
        FROM holds JOIN titles ON titles.id = holds.title JOIN borrowers ON borrowers.id = borrower
        WHERE {condition} ORDER BY holds.id"""
    size, rows = len(Title._fields), db.execute(query, values).fetchall()
    return [
        Hold(
            hold,
            Title(*row[:size]),
            Borrower(*row[size:]),
            date.fromisoformat(placed),
            rules.closed.open_day(date.fromisoformat(until)),
            0 if copy else place,
            read_item(db, copy) if copy else None,
            bool(can_be_filled),
        )
        for hold, placed, until, copy, can_be_filled, place, *row in rows
    ]


def line_for(db: sqlite3.Connection, rules: Rules, work: Title) -> list[Hold]:
    return holds_where(db, rules, f"holds.title IN {same_record('?1')}", work.id)


def claim_on(line: list[Hold], rules: Rules, item: Item) -> Hold | None:
    """Return the hold that a copy is set aside for, or else the first in line that may have it."""
    for hold in line:
        if hold.item and hold.item.id == item.id:
            return hold
    for hold in line:
        if not hold.item and rules.is_for_loan(hold.borrower.group, item):
            return hold
    return None


def set_aside(db: sqlite3.Connection, rules: Rules, copy: int, today: date) -> Hold | None:
    """Keep a copy that is in the library for the hold that has a claim on it, and return that."""
    item = read_item(db, copy)
    hold = claim_on(line_for(db, rules, item.work), rules, item)
    if hold is None or hold.item:
        return hold
    until = rules.after(today, rules.terms(hold.borrower.group, item).pickup_days)
    db.execute("UPDATE holds SET copy = ?, until = ? WHERE id = ?", (copy, str(until), hold.id))
    return hold._replace(until=until, place=0, item=item)


def _pass_on(db: sqlite3.Connection, rules: Rules, copy: int, today: date) -> Hold | None:
    db.execute("UPDATE copies SET uncollected = ? WHERE id = ?", (str(today), copy))
    return set_aside(db, rules, copy, today)


def wait_again(db: sqlite3.Connection, rules: Rules, copy: int, today: date) -> None:
    """Put the hold that a copy was set aside for, if any, back in its place in the line.

    The copy is on the hold shelf until it is scanned.
    """
    for hold in holds_where(db, rules, "copy = ?", copy):
        until = rules.after(today, rules.terms(hold.borrower.group).hold_days)
        db.execute("UPDATE holds SET copy = NULL, until = ? WHERE id = ?", (str(until), hold.id))
        db.execute("UPDATE copies SET uncollected = ? WHERE id = ?", (str(today), copy))


def drop_hold(db: sqlite3.Connection, rules: Rules, hold: int, today: date) -> Hold | None:
    """Erase a hold. If its copy passes to the next in line, return that one."""
    copy = _erase(db, hold)
    return _pass_on(db, rules, copy, today) if copy else None


def _erase(db: sqlite3.Connection, hold: int) -> int | None:
    """Return the copy that was set aside for the hold."""
    query = "DELETE FROM holds WHERE id = ? RETURNING title, copy"
    title, copy = db.execute(query, (hold,)).fetchone()
    note_change(db, title)
    return int(copy) if copy else None
