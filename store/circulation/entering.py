"""The ledger's copies for a record. It enters a record when the desk first asks for that."""

from collections.abc import Callable, Iterable

from store.catalog import Catalog
from store.describing.statuses import CopyStatus
from store.errors import Refusal
from store.following.entries import Entries, Entry, add_copy, add_title
from store.following.step import follow
from store.lending.ledger import Ledger, note_change
from store.lending.values import Item, Title
from store.library import Library

# A try fails only if the catalogue changes in the instant that it takes.
_MOST_TRIES = 5


def entered(
    library: Library,
    ledger: Ledger,
    code: str,
    choose: Callable[[Entries], Iterable[int]],
    identity: str | None = None,
) -> list[int]:
    """Return the ids of the titles for the records that are chosen. The ledger must exist."""
    for _ in range(_MOST_TRIES):
        with library.reading(code, identity, is_public=False, with_desk=False) as catalog:
            entries = Entries(catalog)
            chosen = {number: entry for number in choose(entries) if (entry := entries[number])}
            if (titles := _titles_for(library, ledger, catalog, chosen)) is not None:
                return titles
        follow(library, ledger, code)
    raise Refusal(f"catalogue {code} keeps changing; try again")


def _titles_for(
    library: Library, ledger: Ledger, catalog: Catalog, chosen: dict[int, Entry]
) -> list[int] | None:
    """Return None if the ledger has seen another state of the catalogue than this."""
    code, stage = catalog.info.code, catalog.trail.stage.pack()
    query = """SELECT (SELECT min(id) FROM titles WHERE catalog = code AND record = ?)
        FROM catalogs WHERE code = ? AND stage = ?"""
    titles = []
    for number, entry in chosen.items():
        known = ledger.rows(query, number, code, stage)
        if known and not known[0][0]:
            with library.following(), ledger.changing() as db:
                known = db.execute(query, (number, code, stage)).fetchall()
                if known and not known[0][0]:
                    title = add_title(db, code, number, entry.title)
                    for copy in entry.copies:
                        add_copy(db, title, copy)
                    note_change(db, title)
                    known = [(title,)]
        if not known:
            return None
        titles.append(known[0][0])
    return titles


def unentered(entries: Entries, number: int) -> list[Item]:
    """Return a record's copies with the id 0, for a home that has no borrowers to lend to."""
    if not (entry := entries[number]):
        return []
    work = Title(0, entries.catalog.info.code, number, entry.title.title, entry.title.author)
    return [
        Item(
            id=0,
            work=work,
            barcode=copy.barcode,
            call_number=copy.call_number,
            volume=copy.volume,
            library=copy.library,
            location=copy.location,
            status=CopyStatus(copy.status),
            is_gone=False,
        )
        for copy in entry.copies
    ]
