"""Cards that a scan could take for copies. It tests thousands in the time of a few look-ups."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from store.describing.copies import barcode_key
from store.errors import CatalogUnavailable, UnknownCatalog
from store.following.entries import IS_OUT, Entries
from store.indexes.pages import SHOWN
from store.indexes.schemes import beginning_with
from store.lending.borrowers import all_borrowers, card_key
from store.lending.ledger import Ledger
from store.library import Library

_NUMBERS = f"IS{SHOWN}"


class Barcodes:
    """The barcodes of all the catalogues, and of the copies that are out."""

    def __init__(self, catalogs: list[Entries], out: set[str]) -> None:
        self._catalogs, self._out = catalogs, out

    def has(self, text: str) -> bool:
        """Return whether this very text is a copy's barcode."""
        return barcode_key(text) in self._out or any(
            entries.holders_of(text) for entries in self._catalogs
        )

    def alike(self, cards: Iterable[str]) -> Iterator[tuple[str, str]]:
        """Yield each card with any barcode that differs from it only in its leading zeros."""
        with_zeros = defaultdict[str, set[str]](set)
        for entries in self._catalogs:
            for keys, _, _ in entries.catalog.filed_pages(beginning_with(f"{_NUMBERS}0")):
                for key in keys:
                    number = key.decode().removeprefix(_NUMBERS)
                    with_zeros[number.lstrip("0")].add(number)
        for card in cards:
            others = {card_key(card), *with_zeros.get(card_key(card), ())} - {barcode_key(card)}
            if barcode := next(filter(self.has, sorted(others)), None):
                yield card, barcode


def clashing_cards(library: Library, ledger: Ledger) -> list[str]:
    """Return the borrowers' cards that are also barcodes."""
    with all_barcodes(library, ledger) as barcodes:
        return [own.card for own in all_borrowers(ledger) if barcodes.has(own.card)]


@contextmanager
def all_barcodes(library: Library, ledger: Ledger) -> Iterator[Barcodes]:
    """Give the barcodes as they are now. They may be asked while the ledger is being changed."""
    rows = ledger.rows(f"SELECT barcode_key, former_key FROM copies WHERE {IS_OUT}")
    with ExitStack() as stack:
        catalogs = []
        for code in library.codes():
            with suppress(CatalogUnavailable, UnknownCatalog):
                reading = library.reading(code, is_public=False, with_desk=False)
                catalogs.append(Entries(stack.enter_context(reading)))
        yield Barcodes(catalogs, {key for row in rows for key in row if key})
