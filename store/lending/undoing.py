"""Taking back an action. The file keeps no history, so the caller keeps each action's `Undo`."""

import sqlite3
from datetime import date

from store.lending.ledger import Ledger, note_change
from store.lending.listing import same_record
from store.lending.queues import lapse
from store.lending.values import Concern, Outcome, Row, Snapshot, Undo


def snapshot(db: sqlite3.Connection, title: int, copy: int | None) -> Snapshot:
    of_copy = "SELECT last_lent, lost, stamp FROM copies WHERE id = ? AND title = ?"
    of_loan = "SELECT copy, borrower, lent, due, renewals, renewed FROM loans WHERE copy = ?"
    of_holds = f"""SELECT id, title, borrower, placed, until, copy FROM holds
        WHERE title IN {same_record("?1")}"""
    return Snapshot(
        db.execute(of_copy, (copy, title)).fetchone(),
        db.execute(of_loan, (copy,)).fetchone(),
        frozenset(db.execute(of_holds, (title,))),
    )


def count_loan(db: sqlite3.Connection, copy: int, month: str, group: str, step: int) -> None:
    adding = "VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET loans = loans + excluded.loans"
    db.execute(f"INSERT INTO group_counts {adding}", (month, group, step))
    db.execute(f"INSERT INTO copy_counts {adding}", (copy, month, step))
    query = "DELETE FROM group_counts WHERE month = ? AND group_name = ? AND loans = 0"
    db.execute(query, (month, group))
    db.execute("DELETE FROM copy_counts WHERE copy = ? AND loans = 0", (copy,))


def undo(ledger: Ledger, action: Undo, today: date) -> Outcome:
    """Put back what an action changed, unless that has been touched since.

    Several actions can be undone, the last first.
    """
    with ledger.changing() as db:
        lapse(db, ledger.rules, today)
        db.execute("SAVEPOINT undo")
        try:
            is_done = _is_untouched(db, action) and _put_back(db, action)
        except sqlite3.IntegrityError:  # the borrower has left, or has placed the hold again
            is_done = False
        if not is_done:
            db.execute("ROLLBACK TO undo")
            return Outcome(False, (Concern.CHANGED_SINCE,))
    return Outcome(True)


def _is_untouched(db: sqlite3.Connection, action: Undo) -> bool:
    before, after, now = action.before, action.after, snapshot(db, action.title, action.copy)
    if (now.copy, now.loan) != (after.copy, after.loan):
        return False
    # Others may have joined the end of the line. Any other change could upset its order.
    return before.holds == after.holds or (
        after.holds <= now.holds and not any(map(_copy_of, now.holds - after.holds))
    )


def _copy_of(hold: Row) -> int | None:
    copy: int | None = hold[-1]
    return copy


def _put_back(db: sqlite3.Connection, action: Undo) -> bool:
    """Write the rows as they were. Return whether every copy that is set aside is then at hand."""
    before, after = action.before, action.after
    if action.copy and before.copy:
        query = "UPDATE copies SET last_lent = ?, lost = ?, stamp = ? WHERE id = ?"
        db.execute(query, (*before.copy, action.copy))
        db.execute("DELETE FROM loans WHERE copy = ?", (action.copy,))
        if before.loan:
            db.execute("INSERT INTO loans VALUES (?, ?, ?, ?, ?, ?)", before.loan)
        if action.counted:
            count_loan(db, action.copy, *action.counted, -1)
    db.executemany(
        "DELETE FROM holds WHERE id = ?", [row[:1] for row in after.holds - before.holds]
    )
    db.executemany("INSERT INTO holds VALUES (?, ?, ?, ?, ?, ?)", before.holds - after.holds)
    waiting_again = [(_copy_of(row),) for row in before.holds - after.holds]
    db.executemany("UPDATE copies SET uncollected = NULL WHERE id = ?", waiting_again)
    note_change(db, action.title)
    query = f"""SELECT 1 FROM holds JOIN copies ON copies.id = holds.copy
        LEFT JOIN loans ON loans.copy = holds.copy
        WHERE holds.title IN {same_record("?1")} AND (lost IS NOT NULL OR loans.copy IS NOT NULL
            OR place IS NULL OR copies.title NOT IN {same_record("?1")})"""
    return not db.execute(query, (action.title,)).fetchone()
