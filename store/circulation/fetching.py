"""The copies on the shelves that somebody is waiting for."""

from store.describing.statuses import CopyStatus
from store.lending.ledger import Ledger
from store.lending.listing import items_where, same_record
from store.lending.standing import STATUS, WITH_LOANS
from store.lending.values import Hold, Item


def copies_to_fetch(ledger: Ledger, holds: list[Hold]) -> list[Item]:
    """Return a copy for each waiting hold that can have one now. Its return sets it aside."""
    on_the_shelf = f"""copies.id IN (SELECT copies.id FROM copies {WITH_LOANS}
        WHERE copies.title IN {same_record("?1")} AND place IS NOT NULL
        AND {STATUS} = '{CopyStatus.AVAILABLE}')"""
    fetched: dict[int, Item] = {}
    for hold in holds:
        for item in [] if hold.item else items_where(ledger, on_the_shelf, hold.work.id):
            if item.id not in fetched and ledger.rules.is_for_loan(hold.borrower.group, item):
                fetched[item.id] = item
                break
    return sorted(fetched.values(), key=lambda item: (item.location, item.call_number))
