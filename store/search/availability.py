"""The records that have a copy on the shelf: by what they say, and then by the desk's loans."""

from functools import partial
from typing import NamedTuple

from pyroaring import BitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.describing.statuses import SOME_IN, SOME_LISTED, SOME_STATED
from store.indexes.descriptors import BARCODED, COPIES, HOLDINGS
from store.indexes.schemes import beginning_with, exactly
from store.storage.traces import Trace

AVAILABLE = "available"
"""The one value of the facet."""


class Available(NamedTuple):
    """A criterion: a record has a copy that a patron can go and borrow."""

    def find(self, catalog: Catalog) -> BitMap:
        if not tells_availability(catalog):  # as its cards do not, it promises nothing
            return BitMap()
        by_records = catalog.derived("available", partial(_by_records, catalog))
        return catalog.desk.overruled(by_records) if catalog.desk else by_records.copy()


def tells_availability(catalog: Catalog) -> bool:
    """Return whether a catalogue's cards say if a copy is in, by the desk or by an export."""
    desk = catalog.desk
    if desk and desk.has_lent:
        return True
    fact = SOME_LISTED if desk else SOME_STATED
    return catalog.derived(f"has {fact}", lambda: bool(_having(catalog, fact)))


def _having(catalog: Catalog, fact: str) -> BitMap:
    found = catalog.records_filed(exactly(COPIES + fact))
    return found | catalog.works_of(found)


def _by_records(catalog: Catalog) -> BitMap:
    available = _having(catalog, SOME_IN)
    if not catalog.lists_its_copies:  # so a record that lists none stands for one
        available |= catalog.everything() - _having(catalog, SOME_LISTED)

    def patch(earlier: BitMap, trace: Trace) -> BitMap:
        touched = trace.records | catalog.works_of(trace.records)
        return (earlier - touched) | _emptied(catalog, trace.records)

    emptied = catalog.patched("emptied", lambda: _emptied(catalog, catalog.everything()), patch)
    return available - emptied - catalog.records_filed(beginning_with(HOLDINGS))


def _emptied(catalog: Catalog, among: BitMap) -> BitMap:
    """Return those of some records whose last copy was taken off. Only their history tells."""
    # Beside a local field for each copy, an 852 without a barcode is no copy.
    has_own = (
        beginning_with(BARCODED) if catalog.shelving.layouts else exactly(COPIES + SOME_LISTED)
    )
    once_had = catalog.once_had_copies(among - catalog.records_filed(has_own))
    works = catalog.records(once_had | catalog.works_of(once_had))
    return BitMap(number for number, record in works if Description(record).is_not_held)
