"""Finding a copy by its barcode, in all the catalogues. It is never a guess."""

import re
from collections.abc import Iterator
from contextlib import suppress

from store.circulation.entering import entered, unentered
from store.describing.copies import barcode_key
from store.errors import CatalogUnavailable, UnknownCatalog
from store.following.entries import IN_LIST, IS_OUT, Entries, as_list
from store.lending.borrowers import CODABAR
from store.lending.ledger import Ledger
from store.lending.listing import items_where
from store.lending.values import Item
from store.library import Library

_LONGEST_BARCODE, _MOST_DIGITS = 100, 14


def with_barcode(library: Library, ledger: Ledger, text: str) -> list[Item]:
    """Return the copies that have a barcode. If there are several, a scan cannot tell them apart.

    A copy that is out is found even if it has left its catalogue, or got another barcode there.
    If no barcode is the very text, a scanner may have framed it, or a spreadsheet cut its zeros.
    """
    for barcodes in spellings_of(text):
        if items := _with_any(library, ledger, barcodes):
            return items
    return []


def is_barcode(library: Library, ledger: Ledger, text: str) -> bool:
    """Return whether this very text is a copy's barcode. It enters nothing."""
    key = barcode_key(text)
    if not 0 < len(key) <= _LONGEST_BARCODE:
        return False
    return bool(_listed(library, [text]) or _away(ledger, [key]))


def spellings_of(text: str) -> Iterator[list[str]]:
    """Yield the barcodes that a scan may mean, the likeliest first."""
    key = barcode_key(text)
    if not 0 < len(key) <= _LONGEST_BARCODE:
        return
    yield [text.strip()]
    if framed := CODABAR.fullmatch(key):
        key = framed[1]
        yield [key]
    if re.fullmatch("0*[1-9][0-9]*", key):
        digits = key.lstrip("0")
        yield [digits.zfill(size) for size in range(len(digits), _MOST_DIGITS + 1)]


def _with_any(library: Library, ledger: Ledger, barcodes: list[str]) -> list[Item]:
    if not ledger.exists():
        return _listed(library, barcodes)
    for code in library.codes():
        # What is out can be returned though its catalogue is damaged.
        with suppress(CatalogUnavailable, UnknownCatalog):
            entered(library, ledger, code, lambda entries: _holders(entries, barcodes))
    keys = list(map(barcode_key, barcodes))
    is_wanted = f"barcode_key {IN_LIST} AND (place IS NOT NULL OR {IS_OUT} OR uncollected > '')"
    items = items_where(ledger, is_wanted, as_list(keys))
    # One that has left must come back before its barcode can mean any other.
    return [item for item in items if item.is_gone] or items or _away(ledger, keys)


def _away(ledger: Ledger, keys: list[str]) -> list[Item]:
    """Return the copies that are out, and bear one of these barcodes."""
    condition = f"""copies.id IN (SELECT id FROM copies WHERE barcode_key {IN_LIST}
        UNION SELECT id FROM copies WHERE former_key > '' AND former_key {IN_LIST}) AND {IS_OUT}"""
    return items_where(ledger, condition, as_list(keys), as_list(keys))


def _listed(library: Library, barcodes: list[str]) -> list[Item]:
    keys, items = set(map(barcode_key, barcodes)), []
    for code in library.codes():
        with (
            suppress(CatalogUnavailable, UnknownCatalog),
            library.reading(code, is_public=False, with_desk=False) as catalog,
        ):
            entries = Entries(catalog)
            for number in _holders(entries, barcodes):
                own = unentered(entries, number)
                items += [item for item in own if barcode_key(item.barcode) in keys]
    return items


def _holders(entries: Entries, barcodes: list[str]) -> list[int]:
    return sorted({number for barcode in barcodes for number in entries.holders_of(barcode)})
