"""Putting barcodes on a record's copies."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from store.amending.lines.base import with_holdings_record
from store.amending.shelving import with_bare_copy, with_copy_marked
from store.describing.copies import shelving_of
from store.describing.description import Description
from store.errors import Refusal, first_few
from store.record import Record
from store.sameness.copies import Signs

# Eight digits are no ISBN, fit the smallest label, and come alike from a scanner in any keyboard's
# layout. With no zero in front, a spreadsheet leaves them as they are.
FIRST_BARCODE = 30_000_001


def is_given(barcode: str) -> bool:
    """Return whether a barcode is of those that TMS gives."""
    return bool(re.fullmatch("30[0-9]{6}", barcode))


def with_barcodes(record: Record, barcodes: Mapping[int, str]) -> Record:
    """Give the copies at these places, from 0, a barcode. A record that lists none gains one.

    Raises `Refusal` if the record has no room for them.
    """
    shelving, holdings = shelving_of(record), record.holdings
    copies = Description(record).copies
    if not copies:
        record = replace(with_bare_copy(record, barcodes[0], shelving), holdings=holdings)
    for at, copy in enumerate(copies):
        if at in barcodes:
            held = dict(holdings.records)[copy.holdings] if copy.holdings else record
            held = with_copy_marked(held, copy, "barcode", barcodes[at], shelving)
            if copy.holdings:
                record = with_holdings_record(record, copy.holdings, held)
                holdings = record.holdings
            else:
                record = replace(held, holdings=holdings)
    now = [copy.barcode for copy in Description(record).copies]
    if len(now) != max(len(copies), 1) or not set(now).issuperset(barcodes.values()):
        raise Refusal("the field of its copy has no place for one")
    return record


def moved_to(record: Record, barcode: str, now: Signs) -> str:
    """Return the words for a guess at where a file has put the copy with a barcode."""
    shelf = ", ".join(filter(None, now.shelf)) or "no location"
    return f"{Description(record).title[:60]} ({barcode}) is now at {shelf}"


def notices_of_guesses(guesses: list[str]) -> Iterator[str]:
    if guesses:
        yield (
            "The file does not say which copy has which barcode. Check what was guessed:"
            f" {first_few(guesses)}."
        )
