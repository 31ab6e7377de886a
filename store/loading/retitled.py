"""The rows of a list that are changed too much to be known by what they say.

A barcode or a row's place may still tell which record it corrects. That is a guess, and is told.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from store.amending.joining import Absent, joined, row_identifiers
from store.describing.description import Description
from store.errors import first_few
from store.formats.provenance import is_listed
from store.loading.held import HeldRecords
from store.loading.homes import Homes, Row
from store.sameness.degrees import may_be_same_copy
from store.sameness.facts import Version
from store.sameness.retitling import (
    TO_REJOIN,
    as_corrected,
    notices_of_corrected,
    retitled_in_place,
)


class Retitled:
    """`editions` has the places of each edition's rows, in the order of the list."""

    def __init__(
        self, held: HeldRecords, rows: Sequence[Row], editions: list[list[int]], homes: Homes
    ) -> None:
        self.homes: dict[int, int] = {}
        """The record that each such row corrects, by the row's place."""
        self._held, self._editions = held, editions
        self._guesses: list[str] = []
        self._gone = dict(self._without_rows(rows, homes))
        # A new edition is named by a negative number, to tell it from a record.
        self._come = {
            -1 - at: Version(joined([rows[place].record for place in edition], Absent()))
            for at, edition in enumerate(editions if self._gone else ())
            if homes.numbers.keys().isdisjoint(edition)
        }
        self._same_list = homes.of_same_list
        self._by_barcode()
        self._by_place(homes.numbers | self.homes)

    def _without_rows(self, rows: Sequence[Row], homes: Homes) -> Iterator[tuple[int, Version]]:
        """Yield the records that a new row may correct: none of their own rows has come again."""
        homeless = [row for at, row in enumerate(rows) if at not in homes.numbers]
        has_barcodes = any(row.barcodes for row in homeless)
        numbers = homes.candidates if has_barcodes else homes.of_same_list if homeless else []
        identifiers = {row.identifier for row in rows}
        for held in map(self._held.get, sorted(set(numbers) - set(homes.numbers.values()))):
            filed = held.filed if held.ours else None
            if filed and is_listed(filed) and identifiers.isdisjoint(row_identifiers(filed)):
                yield held.number, Version(filed)

    def _by_barcode(self) -> None:
        holders = defaultdict[str, set[int]](set)
        for number, old in self._gone.items():
            for barcode in old.barcodes:
                holders[barcode].add(number)
        for name, new in list(self._come.items()):
            numbers = {number for barcode in new.barcodes for number in holders[barcode]}
            numbers = {
                own
                for own in numbers
                if own in self._gone and may_be_same_copy(new, self._gone[own])
            }
            if len(numbers) == 1:
                self._pair(numbers.pop(), name)

    def _by_place(self, homes: dict[int, int]) -> None:
        names = [
            next((homes[place] for place in edition if place in homes), -1 - at)
            for at, edition in enumerate(self._editions)
        ]
        found = retitled_in_place(self._same_list, names, self._gone | self._come)
        for number, name in found.items():
            self._pair(number, name)

    def _pair(self, number: int, name: int) -> None:
        self.homes |= dict.fromkeys(self._editions[-1 - name], number)
        self._guesses.append(as_corrected(self._gone.pop(number), self._come.pop(name)))

    def notices(self) -> Iterator[str]:
        yield from notices_of_corrected(self._guesses)
        if doubts := list(self._doubts()):
            yield (
                f"A book with a barcode given here has no row, and one by its author is new:"
                f" {first_few(doubts)}. Both are kept. If they are one book, {TO_REJOIN}."
            )

    def _doubts(self) -> Iterator[str]:
        by_author = {new.names: new for new in self._come.values() if not new.barcodes}
        for number in filter(self._gone.__contains__, self._same_list):
            old, ours = self._gone[number], self._held.get(number).ours
            if ours and old.names and (new := by_author.get(old.names)):
                for label in sorted(Version(ours).barcodes - old.barcodes)[:1]:
                    was, now = (Description(own).title[:60] for own in (ours, new.record))
                    yield f"{was} ({label}) and {now}"
