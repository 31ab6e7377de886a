"""The copies on the shelves that can serve the holds which wait."""

import sqlite3

from store.describing.statuses import CopyStatus
from store.lending.listing import read_item, same_record
from store.lending.rules import Rules
from store.lending.standing import STATUS, WITH_LOANS
from store.lending.values import Hold, Item

_ON_THE_SHELF = f"""SELECT copies.id FROM copies {WITH_LOANS}
    WHERE copies.title IN {same_record("?1")} AND place IS NOT NULL
    AND {STATUS} = '{CopyStatus.AVAILABLE}' ORDER BY place, copies.id"""


def served_from_shelf(db: sqlite3.Connection, rules: Rules, holds: list[Hold]) -> dict[int, Item]:
    """Return a copy for each waiting hold that can have one now, by the hold's id."""
    served: dict[int, Item] = {}
    for hold in holds:
        for (copy,) in [] if hold.item else db.execute(_ON_THE_SHELF, (hold.work.id,)).fetchall():
            item = read_item(db, copy)
            if item not in served.values() and rules.is_for_loan(hold.borrower.group, item):
                served[hold.id] = item
                break
    return served
