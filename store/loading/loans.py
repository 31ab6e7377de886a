"""Taking the loans along with a change, and telling its maker of any that it upsets, or would."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from store.errors import StoreError
from store.folder import CatalogFolder
from store.loading.report import Observer


@contextmanager
def loans_following(
    library: CatalogFolder, code: str, observer: Observer, *, keep: bool = True
) -> Iterator[None]:
    """Surround a change, inside the catalogue's lock. Trouble with the loans does not stop it."""
    if ledger := library.ledger():
        from store.following.step import follow, take_notices

        with suppress(StoreError, OSError):  # the last change may have ended in a crash
            follow(library, ledger, code)
    yield
    if ledger and keep:
        try:
            follow(library, ledger, code)
            notices = take_notices(ledger)
        except (StoreError, OSError) as error:
            notices = [f"The loans have not yet followed this change: {error}."]
        for notice in notices:
            observer.notice(notice)


def is_wanted_at_desk(library: CatalogFolder, code: str) -> bool:
    """Return whether a catalogue has a loan or a hold, which a change could upset."""
    query = """SELECT 1 FROM loans JOIN copies ON copies.id = copy
        JOIN titles ON titles.id = copies.title WHERE catalog = ?1
        UNION ALL SELECT 1 FROM holds JOIN titles ON titles.id = holds.title WHERE catalog = ?1
        LIMIT 1"""
    with suppress(StoreError):
        return bool((ledger := library.ledger()) and ledger.rows(query, code.upper()))
    return False


def barcodes_out(library: CatalogFolder) -> set[str] | None:
    """Return the keys of the barcodes that are out, or None for a home without a desk."""
    if not (ledger := library.ledger()):
        return None
    from store.following.entries import IS_OUT

    with suppress(StoreError):
        return {key for (key,) in ledger.rows(f"SELECT barcode_key FROM copies WHERE {IS_OUT}")}
    return set()


def foretell(library: CatalogFolder, code: str, db: sqlite3.Connection, observer: Observer) -> None:
    """Tell what a change would do to loans and holds. It is complete in `db`, and not committed."""
    from store.catalog import Catalog
    from store.following.step import foreseen

    if ledger := library.ledger():
        try:
            notices = foreseen(ledger, Catalog.uncommitted(code, db))
        except StoreError as error:
            notices = [f"What this would do to the loans is not known: {error}."]
        for notice in notices:
            observer.notice(notice)
