"""A stock-take's findings as a list, and as they are kept once the next one has begun."""

import json
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple, Self

from store.errors import counted
from store.paper.findings import Finding, Kind, Shelf
from store.paper.lists import Listing
from store.paper.stock import Stocked

_COLUMNS = ("Finding", "Barcode", "Location", "Call number", "Title", "Detail")


class Result(NamedTuple):
    findings: list[Finding]
    summary: str

    def listing(self, kinds: Collection[Kind] = tuple(Kind)) -> Listing:
        rows = [
            (str(kind), copy.barcode, copy.where, copy.call_number, copy.title, detail)
            for kind, copy, detail in self.findings
            if kind in kinds
        ]
        return Listing("Stock-take", self.summary, _COLUMNS, rows)

    def pack(self) -> str:
        return json.dumps([self.listing().rows, self.summary])

    @classmethod
    def unpack(cls, text: str) -> Self:
        rows, summary = json.loads(text)
        findings = [
            Finding(Kind(kind), Stocked(barcode, title, call_number, where=where), detail)
            for kind, barcode, where, call_number, title, detail in rows
        ]
        return cls(findings, summary)


def summary_of(
    begun: str, ended: str | None, shelves: Sequence[Shelf], findings: Sequence[Finding]
) -> str:
    scans = counted(sum(len(shelf.scans) for shelf in shelves), "barcode")
    counts = Counter(finding.kind for finding in findings)
    told = [f"{kind}: {counts[kind]}." for kind in Kind if counts[kind] and kind != Kind.NOT_TAKEN]
    period = f"from {begun} to {ended}" if ended else f"since {begun}"
    return " ".join([f"{scans} scanned {period}.", *(told or ["Nothing is amiss among them."])])
