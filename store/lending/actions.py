"""What a desk does. Each action is one transaction, which is on the disk before it answers.

An action is stopped by any concern that is not in `override`. Pass the concerns that the person
at the desk was shown, and a new one, which another desk has caused meanwhile, still stops it.
"""

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date

from store.describing.copies import barcode_key
from store.lending.ledger import Ledger, note_change
from store.lending.listing import BORROWER, loans_where, read_item, same_record
from store.lending.queues import (
    claim_on,
    drop_hold,
    holds_where,
    lapse,
    line_for,
    set_aside,
    wait_again,
)
from store.lending.rules import Rules, places_of
from store.lending.shelf import served_from_shelf
from store.lending.undoing import count_loan, snapshot
from store.lending.values import Borrower, Concern, Hold, Item, Loan, Outcome, Title, Undo

Override = Collection[Concern]


def lend(
    ledger: Ledger, borrower: Borrower, item: Item, today: date, override: Override = ()
) -> Outcome:
    """Lend a copy. That serves the borrower's hold on its title, and ends another's loan of it."""
    rules = ledger.rules
    with _acting(ledger, today) as db:
        if not (current := _as_now(db, borrower)):
            return Outcome(False, (Concern.UNKNOWN_BORROWER,))
        borrower, item, other = current, read_item(db, item.id), _loan_of(db, rules, item)
        if item.is_gone:
            return Outcome(False, (Concern.UNKNOWN_COPY,))
        if other and other.borrower.id == borrower.id:
            return Outcome(False, (Concern.ALREADY_THEIRS,), other)
        theirs = loans_where(db, rules, "borrower = ?", borrower.id)
        line = line_for(db, rules, item.work)
        own_holds = [hold for hold in line if hold.borrower.id == borrower.id]
        claim = _claim_before(own_holds, claim_on(line, rules, item))
        limit = _limit_reached(rules, borrower, item, theirs)
        stops = _those(
            (Concern.OUT_TO_ANOTHER, other),
            (Concern.NOT_FOR_LOAN, not rules.is_for_loan(borrower.group, item)),
            (Concern.HELD, claim),
            (Concern.OVER_LIMIT, limit is not None),
        )
        if set(stops).difference(override):
            return Outcome(False, stops, other, claim, limit=limit)

        if other and _part_from_guess(db, item):
            stops = (Concern.ANOTHER_COPY, *stops[1:])
        change = _Change(db, item)
        remarks = _those(
            (Concern.FOUND, change.was_lost),
            (Concern.OVERDUE, any(loan.days_overdue(today) for loan in theirs)),
        )
        passed_on = None
        wait_again(db, rules, item.id, today)
        for hold in sorted(own_holds, key=lambda hold: hold.item is not None):
            passed_on = drop_hold(db, rules, hold.id, today)
        if other:
            db.execute("DELETE FROM loans WHERE copy = ?", (item.id,))
        due = rules.after(today, rules.terms(borrower.group, item).days)
        query = "INSERT INTO loans (copy, borrower, lent, due) VALUES (?, ?, ?, ?)"
        db.execute(query, (item.id, borrower.id, str(today), str(due)))
        _note_seen(db, item, today)
        db.execute("UPDATE copies SET last_lent = seen WHERE id = ?", (item.id,))
        counted = (f"{today:%Y-%m}", borrower.group)
        count_loan(db, item.id, *counted, 1)
        loan = Loan(item, borrower, today, due)
        return Outcome(True, stops + remarks, loan, claim, passed_on, limit, change.end(counted))


def take_back(ledger: Ledger, item: Item, today: date) -> Outcome:
    """Return a copy, and erase who had it. One that was not out is still set aside for a hold."""
    with _acting(ledger, today) as db:
        loan = _loan_of(db, ledger.rules, item)
        change = _Change(db, item)
        db.execute("DELETE FROM loans WHERE copy = ?", (item.id,))
        _note_seen(db, item, today)
        hold = set_aside(db, ledger.rules, item.id, today)
        concerns = _those(
            (Concern.NOT_OUT, not loan and not change.was_lost),
            (Concern.FOUND, change.was_lost),
            (Concern.OVERDUE, loan and loan.days_overdue(today)),
            (Concern.HELD, hold),
        )
        undo = change.end()
        return Outcome(undo is not None, concerns, loan, hold, undo=undo)


def renew(
    ledger: Ledger,
    item: Item,
    today: date,
    override: Override = (),
    *,
    borrower: Borrower | None = None,
) -> Outcome:
    """Add a loan's length to its end, or to today if that is later.

    A hold stops that, unless a copy on the shelf can serve it. If a borrower is given, a loan that
    is not theirs counts as none.
    """
    rules = ledger.rules
    with _acting(ledger, today) as db:
        loan = _loan_of(db, rules, item)
        if not loan or (borrower and borrower.id != loan.borrower.id):
            return Outcome(False, (Concern.NOT_OUT,))
        terms = rules.terms(loan.borrower.group, loan.item)
        line = line_for(db, rules, loan.item.work)
        served = served_from_shelf(db, rules, line)
        claim = claim_on([hold for hold in line if hold.id not in served], rules, loan.item)
        limit = terms.renewals if loan.renewals >= terms.renewals else None
        stops = _those(
            (Concern.RENEWED_TODAY, loan.renewed == today),
            (Concern.HELD, claim),
            (Concern.NO_RENEWALS_LEFT, limit is not None),
        )
        if set(stops).difference(override):
            return Outcome(False, stops, loan, claim, limit=limit)

        change = _Change(db, item)
        remarks = _those((Concern.OVERDUE, loan.days_overdue(today)))
        due = rules.after(max(loan.due, today), terms.days)
        query = "UPDATE loans SET due = ?, renewals = renewals + 1, renewed = ? WHERE copy = ?"
        db.execute(query, (str(due), str(today), item.id))
        loan = loan._replace(due=due, renewals=loan.renewals + 1, renewed=today)
        return Outcome(True, stops + remarks, loan, claim, limit=limit, undo=change.end())


def mark_lost(ledger: Ledger, item: Item, today: date) -> Outcome:
    """Mark a copy as lost until it is next scanned. Its loan ends, and is erased as at a return."""
    with _acting(ledger, today) as db:
        loan = _loan_of(db, ledger.rules, item)
        change = _Change(db, item)
        if change.was_lost:
            return Outcome(False, (Concern.ALREADY_LOST,))
        db.execute("DELETE FROM loans WHERE copy = ?", (item.id,))
        query = "UPDATE copies SET lost = ?, uncollected = NULL WHERE id = ?"
        db.execute(query, (str(today), item.id))
        wait_again(db, ledger.rules, item.id, today)
        return Outcome(True, (), loan, undo=change.end())


def place_hold(
    ledger: Ledger, borrower: Borrower, work: Title, today: date, override: Override = ()
) -> Outcome:
    """Put a borrower at the end of a title's line."""
    rules = ledger.rules
    with _acting(ledger, today) as db:
        if not (current := _as_now(db, borrower)):
            return Outcome(False, (Concern.UNKNOWN_BORROWER,))
        query = "SELECT 1 FROM titles WHERE id = ? AND record IS NOT NULL"
        if not db.execute(query, (work.id,)).fetchone():
            return Outcome(False, (Concern.UNKNOWN_COPY,))
        of_the_title = f"borrower = ?2 AND titles.id IN {same_record('?1')}"
        if holds := holds_where(db, rules, of_the_title, work.id, borrower.id):
            return Outcome(False, (Concern.ALREADY_HELD,), hold=holds[0])
        if loans := loans_where(db, rules, of_the_title, work.id, borrower.id):
            return Outcome(False, (Concern.ALREADY_THEIRS,), loans[0])
        terms = rules.terms(current.group)
        theirs = holds_where(db, rules, "holds.borrower = ?", borrower.id)
        limit = terms.holds if len(theirs) >= terms.holds else None
        stops = _those((Concern.OVER_LIMIT, limit is not None))
        if set(stops).difference(override):
            return Outcome(False, stops, limit=limit)

        title = work.id
        before = snapshot(db, title, None)
        query = "INSERT INTO holds (title, borrower, placed, until) VALUES (?, ?, ?, ?)"
        until = rules.after(today, terms.hold_days)
        db.execute(query, (title, borrower.id, str(today), str(until)))
        note_change(db, title)
        undo = Undo(title, None, before, snapshot(db, title, None))
        (hold,) = holds_where(db, rules, of_the_title, work.id, borrower.id)
        return Outcome(True, stops, hold=hold, limit=limit, undo=undo)


def cancel_hold(ledger: Ledger, hold: Hold, today: date) -> Outcome:
    """Erase a hold. A copy that was set aside for it passes to the next in line."""
    with _acting(ledger, today) as db:
        row = db.execute("SELECT title FROM holds WHERE id = ?", (hold.id,)).fetchone()
        if not row:
            return Outcome(False, (Concern.NO_SUCH_HOLD,))
        before = snapshot(db, row[0], None)
        passed_on = drop_hold(db, ledger.rules, hold.id, today)
        undo = Undo(row[0], None, before, snapshot(db, row[0], None))
        return Outcome(True, hold=hold, passed_on=passed_on, undo=undo)


@contextmanager
def _acting(ledger: Ledger, today: date) -> Iterator[sqlite3.Connection]:
    with ledger.changing() as db:
        lapse(db, ledger.rules, today)
        yield db


class _Change:
    """A change to a copy. It notes how things stood before, and after."""

    def __init__(self, db: sqlite3.Connection, item: Item) -> None:
        self._db = db
        self._copy = item.id
        query = "SELECT title, lost IS NOT NULL FROM copies WHERE id = ?"
        self._title, self.was_lost = db.execute(query, (item.id,)).fetchone()
        self._before = snapshot(db, self._title, self._copy)

    def end(self, counted: tuple[str, str] | None = None) -> Undo | None:
        """Return what takes the change back, or None if there was none."""
        note_change(self._db, self._title)
        if snapshot(self._db, self._title, self._copy) == self._before:
            return None
        self._db.execute("UPDATE copies SET stamp = random() WHERE id = ?", (self._copy,))
        after = snapshot(self._db, self._title, self._copy)
        return Undo(self._title, self._copy, self._before, after, counted)


def _part_from_guess(db: sqlite3.Connection, item: Item) -> bool:
    """If a load only guessed that a copy at hand is the one on loan, make that a copy of its own.

    It has its old barcode, and has left the catalogue. Return whether it was so.
    """
    query = "SELECT guessed_from, former_key FROM copies WHERE id = ?"
    barcode, former_key = db.execute(query, (item.id,)).fetchone()
    if not former_key or barcode_key(barcode) != former_key:
        return False
    same = "title, call_number, volume, library, location, status, seen, last_lent"
    query = f"""INSERT INTO copies (barcode, barcode_key, {same})
        SELECT guessed_from, former_key, {same} FROM copies WHERE id = ?"""
    lent = db.execute(query, (item.id,)).lastrowid
    for table in ("loans", "copy_counts"):
        db.execute(f"UPDATE {table} SET copy = ? WHERE copy = ?", (lent, item.id))
    return True


def _note_seen(db: sqlite3.Connection, item: Item, today: date) -> None:
    query = """UPDATE copies SET seen = ?, lost = NULL, uncollected = NULL, is_seen_since = 1,
        former_key = '' WHERE id = ?"""
    db.execute(query, (str(today), item.id))


def _as_now(db: sqlite3.Connection, borrower: Borrower) -> Borrower | None:
    row = db.execute(f"SELECT {BORROWER} FROM borrowers WHERE id = ?", (borrower.id,)).fetchone()
    return Borrower(*row) if row else None


def _loan_of(db: sqlite3.Connection, rules: Rules, item: Item) -> Loan | None:
    return next(iter(loans_where(db, rules, "copy = ?", item.id)), None)


def _claim_before(own_holds: list[Hold], claim: Hold | None) -> Hold | None:
    """Return the claim on a copy, unless a hold of the borrower's goes before it."""
    if claim is None or claim in own_holds:
        return None
    # One whose copy is set aside may take another from the shelf, since theirs then passes on.
    if not claim.item and any(hold.item for hold in own_holds):
        return None
    return claim


def _limit_reached(rules: Rules, borrower: Borrower, item: Item, theirs: list[Loan]) -> int | None:
    if len(theirs) >= (in_all := rules.terms(borrower.group).loans):
        return in_all
    for place, limit in rules.limits_of_places(borrower.group, item).items():
        if 0 < limit <= sum(place in places_of(loan.item) for loan in theirs):
            return limit
    return None


def _those(*cases: tuple[Concern, object]) -> tuple[Concern, ...]:
    """Return the concerns that apply."""
    return tuple(concern for concern, applies in cases if applies)
