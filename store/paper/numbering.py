"""Giving barcodes to the copies that have none."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack

from store.amending.numbering import FIRST_BARCODE, with_barcodes
from store.catalog import Catalog
from store.describing.copies import barcode_key
from store.describing.description import Description
from store.editing.editor import require_changeable
from store.editing.revising import Reviser
from store.errors import Refusal
from store.lending.ledger import Ledger
from store.library import Library
from store.paper.stock import Places, copies_counted, held_copies

_TAKEN_AT_THE_DESK = """SELECT card_key FROM borrowers UNION SELECT card_key FROM former_cards
    UNION SELECT barcode FROM copies"""


def number_copies(
    reviser: Reviser,
    library: Library,
    ledger: Ledger,
    places: Places,
    refuse: Callable[[str, Refusal], None],
) -> int:
    """Give each of these copies a barcode unless it has one, and return how many were given."""
    fresh = iter(new_barcodes(library, ledger, sum(map(len, places.values()))))
    given = 0
    for number, record in reviser.catalog.records(places):
        work = Description(record)
        barcodes = {
            at: next(fresh)
            for at, copy in held_copies(work).items()
            if at in places[number] and not barcode_key(copy.barcode)
        }
        if not barcodes:
            continue
        try:
            require_changeable(record)
            numbered = with_barcodes(record, barcodes)
        except Refusal as refusal:
            refuse(f"{work.title[:60]} (#{number})", refusal)
            continue
        for own, part in [(number, numbered), *numbered.holdings.records]:
            reviser.replace(own, part)
        given += len(barcodes)
    reviser.summary = f"give barcodes to {copies_counted(given)}"
    return given


def new_barcodes(library: Library, ledger: Ledger, count: int) -> list[str]:
    """Return numbers that nothing in the home has, and that will not be given again."""
    taken = {barcode_key(text) for (text,) in ledger.rows(_TAKEN_AT_THE_DESK)}
    fresh: list[str] = []
    with ExitStack() as stack:
        catalogs = [
            stack.enter_context(library.reading(code, is_public=False)) for code in library.codes()
        ]
        while len(fresh) < count:
            for barcode in _reserved(ledger, count - len(fresh)):
                if barcode not in taken and not any(_has(own, barcode) for own in catalogs):
                    fresh.append(barcode)
    return fresh


def _reserved(ledger: Ledger, count: int) -> Iterator[str]:
    """The counter is the desk's, where no undo of a catalogue's change can turn it back."""
    with ledger.changing() as db:
        (last,) = db.execute(
            """INSERT INTO counters VALUES ('barcode', :first + :count)
                ON CONFLICT DO UPDATE SET last = last + :count RETURNING last""",
            {"first": FIRST_BARCODE - 1, "count": count},
        ).fetchone()
    return map(str, range(last - count + 1, last + 1))


def _has(catalog: Catalog, number: str) -> bool:
    return bool(catalog.find("IS", f"{number} ") or catalog.with_control_number(number))
