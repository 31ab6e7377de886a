"""The rows of a list in which a barcode has been corrected since it was last loaded.

Such a row has a barcode that is new, and stands in the place of one whose barcode has gone. In
another list it would be another copy, so half of this list must have come again as it was.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from store.amending.joining import Subfields, noted_copies, row_identifiers
from store.loading.held import HeldRecords
from store.loading.homes import Homes, Row
from store.sameness.degrees import corrections
from store.sameness.facts import Version, barcode_key
from store.sameness.row_order import RowOrder
from store.sameness.rows import title_key

# Thousands of rows can share a title. A row is compared with this many.
_MOST_CANDIDATES = 100


class Mistyped(NamedTuple):
    home: int
    barcode: str
    """The key of the barcode that the row had."""


def mistyped_barcodes(
    held: HeldRecords, rows: Sequence[Row], homes: Homes, order: RowOrder
) -> dict[int, Mistyped]:
    """Return what each such row was, by its place."""
    homeless = [at for at, row in enumerate(rows) if row.barcodes and at not in homes.numbers]
    if not homeless:
        return {}
    gone, found = _gone(held, homes.of_same_list, rows), {}
    taken = set(homes.numbers.values())
    for at in homeless:
        record = rows[at].record
        candidates = gone[title_key(record)]
        for number, copy in candidates[:_MOST_CANDIDATES]:
            filed = held.get(number).filed
            assert filed
            barcode = barcode_key(dict(copy)["p"])
            if order.stands_elsewhere(barcode, min(rows[at].barcodes)):
                continue
            # Among the copies of one record, only all else that a row says tells which it was.
            is_alone = len(row_identifiers(filed)) == 1 and number not in taken
            is_that_copy = is_alone or _but_barcode(copy) == _but_barcode(noted_copies(record)[0])
            count = corrections(Version(record), Version(filed), may_change_barcode=True)
            if is_that_copy and count is not None:
                found[at] = Mistyped(number, barcode)
                taken.add(number)
                candidates.remove((number, copy))
                break
    return found


def _gone(
    held: HeldRecords, numbers: Sequence[int], rows: Sequence[Row]
) -> defaultdict[str, list[tuple[int, Subfields]]]:
    """Return the copies of these records whose barcodes no row has, by their titles."""
    listed = {barcode for row in rows for barcode in row.barcodes}
    gone = defaultdict[str, list[tuple[int, Subfields]]](list)
    for number in numbers:
        filed = held.get(number).filed
        assert filed
        for copy in noted_copies(filed):
            if (key := barcode_key(dict(copy).get("p", ""))) and key not in listed:
                gone[title_key(filed)].append((number, copy))
    return gone


def _but_barcode(copy: Subfields) -> Subfields:
    return tuple((code, text) for code, text in copy if code != "p")
