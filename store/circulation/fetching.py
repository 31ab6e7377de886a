"""The copies on the shelves that somebody is waiting for."""

from store.lending.ledger import Ledger
from store.lending.shelf import served_from_shelf
from store.lending.values import Hold, Item


def copies_to_fetch(ledger: Ledger, holds: list[Hold]) -> list[Item]:
    """Return a copy for each waiting hold that can have one now. Its return sets it aside."""
    if not holds:
        return []
    with ledger.reading() as db:
        items = served_from_shelf(db, ledger.rules, holds).values()
    return sorted(items, key=lambda item: (item.location, item.call_number))
