"""Finding a title by its ISBN or its words, and a copy of it, for a library with no barcodes."""

from contextlib import ExitStack, suppress
from typing import NamedTuple

from store.catalog import Catalog
from store.circulation.entering import entered, unentered
from store.describing.description import Description
from store.describing.identifiers import other_isbn
from store.describing.statuses import CopyStatus
from store.errors import CatalogUnavailable, UnknownCatalog
from store.finding.searching import search
from store.finding.state import SearchState
from store.folding import fold
from store.following.entries import IS_OUT, Entries
from store.lending.ledger import Ledger
from store.lending.listing import TITLE, items_of as known_items, same_record
from store.lending.standing import STATUS, WITH_LOANS
from store.lending.values import Item, Title
from store.library import Library

_MOST_TITLES = 10


class FoundTitle(NamedTuple):
    """A record that some words fit; or a title that has left its catalogue with a copy out."""

    catalog: str
    record: int | None
    title: str
    author: str = ""
    year: str = ""
    identity: str | None = None
    """That of the catalogue, for as long as which the number holds."""
    gone_id: int = 0
    """Without a record, the title's id in the ledger."""


def titles_named(
    library: Library,
    ledger: Ledger,
    text: str,
    most: int = _MOST_TITLES,
    *,
    is_public: bool = False,
) -> list[FoundTitle]:
    """Return the titles that have this ISBN or every one of these words, the best first.

    If the words are the whole title of any, only those are returned. Nothing is respelled.
    """
    if not fold(text):
        return []
    with ExitStack() as stack:
        catalogs: dict[str, Catalog] = {}
        for code in library.codes():
            with suppress(CatalogUnavailable, UnknownCatalog):
                reading = library.reading(code, is_public=is_public, with_desk=False)
                catalogs[code] = stack.enter_context(reading)
        found = _gone(ledger, text) + (_searched(catalogs, text, most) if catalogs else [])
    return ([own for own in found if fold(own.title) == fold(text)] or found)[:most]


def _searched(catalogs: dict[str, Catalog], text: str, most: int) -> list[FoundTitle]:
    results = search(catalogs, SearchState(text), may_guess=False, may_add=False)
    found = []
    for code, number in results.found_hits[:most] if results.with_every_word else ():
        if record := catalogs[code].record(number):
            work, identity = Description(record), catalogs[code].info.identity
            author = next(iter(work.authors), work.main_entry)
            found.append(FoundTitle(code, number, work.title, author, work.year, identity))
    return found


def _gone(ledger: Ledger, text: str) -> list[FoundTitle]:
    query = f"""SELECT id, catalog, title, author, isbn FROM titles INDEXED BY titles_that_are_gone
        WHERE record IS NULL
        AND EXISTS (SELECT 1 FROM copies WHERE copies.title = titles.id AND {IS_OUT})"""
    words, number = set(fold(text).split()), fold(text).replace(" ", "")
    return [
        FoundTitle(code, None, title, author, gone_id=key)
        for key, code, title, author, isbn in ledger.rows(query)
        if words <= set(fold(f"{title} {author}").split())
        or (isbn and number in (isbn, other_isbn(isbn)))
    ]


def title_of(
    library: Library, ledger: Ledger, code: str, number: int, identity: str | None = None
) -> Title | None:
    """Return the title for a record, on which to place a hold, or None if the record is gone.

    Raises `CatalogReplaced` if the number is from before a load with --replace.
    """
    if not ledger.exists():
        return None
    for title in entered(library, ledger, code, lambda entries: [number], identity):
        return Title._make(ledger.rows(f"SELECT {TITLE} FROM titles WHERE id = ?", title)[0])
    return None


def items_of(library: Library, ledger: Ledger, found: FoundTitle) -> list[Item]:
    """Return a title's copies: those on the shelf, those that are set aside, and then the others.

    A record that lists no copy has one. Raises as `title_of` does.
    """
    code, number, title = found.catalog, found.record, found.gone_id
    if number and not ledger.exists():
        with library.reading(code, found.identity, is_public=False) as catalog:
            return unentered(Entries(catalog), number)
    if number:
        if not (work := title_of(library, ledger, code, number, found.identity)):
            return []
        title = work.id
    query = f"""SELECT copies.id, {STATUS} FROM copies {WITH_LOANS}
        WHERE copies.title IN {same_record("?1")} AND (place IS NOT NULL OR {IS_OUT})"""
    statuses = dict(ledger.rows(query, title))
    return sorted(
        (item for item in known_items(ledger, title) if item.id in statuses),
        key=lambda item: (
            statuses[item.id] != CopyStatus.AVAILABLE,
            statuses[item.id] != CopyStatus.ON_HOLD,
            item.is_gone,
        ),
    )
