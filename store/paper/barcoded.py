"""The copies that have a barcode, in all the catalogues."""

import json
from collections.abc import Iterable

from store.catalog import Catalog
from store.circulation.barcodes import spellings_of
from store.describing.copies import barcode_key
from store.describing.description import Description
from store.describing.statuses import CopyStatus
from store.editing.naming import copies_with_barcode
from store.indexes.descriptors import BARCODED
from store.indexes.schemes import beginning_with
from store.lending.ledger import Ledger
from store.library import Library
from store.paper.stock import Stocked

LONGEST_SCAN = 80


class Barcoded:
    def __init__(self, library: Library, ledger: Ledger) -> None:
        self._library, self._ledger = library, ledger

    def with_loan_days(self, copies: list[Stocked]) -> list[Stocked]:
        """Say since when each is on loan, so that a later loan is not taken for this one."""
        out = [copy.desk_id for copy in copies if copy.status is CopyStatus.ON_LOAN]
        query = "SELECT copy, lent FROM json_each(?) JOIN loans ON copy = value"
        lent = dict(self._ledger.rows(query, json.dumps(out))) if out else {}
        return [
            copy._replace(absence=f"{copy.absence} since {day}")
            if (day := lent.get(copy.desk_id))
            else copy
            for copy in copies
        ]

    def all(self) -> list[Stocked]:
        copies = []
        for code in self._library.codes():
            with self._library.reading(code, is_public=False) as catalog:
                works = catalog.works_by_holdings()
                numbers = {works.get(n, n) for n in catalog.records_filed(beginning_with(BARCODED))}
                copies += _with_barcodes(catalog, sorted(numbers))
        return self.with_loan_days(copies)

    def meant_by(self, text: str) -> list[Stocked]:
        for barcodes in spellings_of(text):
            if copies := [copy for barcode in barcodes for copy in self.with_barcode(barcode)]:
                return copies
        return []

    def with_barcode(self, barcode: str) -> list[Stocked]:
        key, copies = barcode_key(barcode), []
        for code in self._library.codes() if key and len(barcode) <= LONGEST_SCAN else ():
            with self._library.reading(code, is_public=False) as catalog:
                copies += _with_barcodes(catalog, copies_with_barcode(catalog, barcode))
        return [copy for copy in copies if barcode_key(copy.barcode) == key]


def _with_barcodes(catalog: Catalog, numbers: Iterable[int]) -> list[Stocked]:
    works = (Description(record) for _, record in catalog.records(numbers))
    return [
        Stocked.of(catalog, work, copy)
        for work in works
        for copy in work.copies_now
        if barcode_key(copy.barcode)
    ]
