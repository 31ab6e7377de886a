"""Gathering a list's rows of one edition into one record, before they are loaded.

The rows may stand far apart, so the whole list is read first. If they have a record each already,
those become one too, except where that would lose what a person has done.
"""

import pickle
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

from store.amending.joining import MARKS, Absent, Subfields, absent_from, joined, row_identifiers
from store.amending.overlaying import marks_of, marks_of_column
from store.describing.description import Description
from store.describing.privacy import is_suppressed
from store.errors import BadRecord, counted
from store.formats.base import Parsed, Piece
from store.formats.lists.bookless import HeadingRow, TotalsRow
from store.formats.lists.columns import Layout
from store.formats.lists.copies import COPY_TAG
from store.formats.provenance import is_listed, is_row
from store.formats.reading import RawBatch, in_batches
from store.loading.held import Held, HeldRecords
from store.loading.homes import Homes, homes_of
from store.loading.mistyped import mistyped_barcodes
from store.loading.rereading import former_homes
from store.loading.retitled import Retitled
from store.loading.updating import Updater
from store.loading.writer import CatalogWriter
from store.record import Record
from store.sameness import row_order
from store.sameness.degrees import same_edition
from store.sameness.facts import Version
from store.sameness.rows import editions_among, title_key

_MAY_DIFFER = ("id", "barcode", "call_number", "library", "other")
_MOST_ROWS_NAMED = 5


class Gathered(NamedTuple):
    batches: Iterator[RawBatch]
    homes: dict[int, list[int]]
    """By a piece's position, the held record that it updates, and then those that it replaces."""
    positions: list[int]
    """Those of all the rows, in order."""
    notices: list[str]


class _Row(NamedTuple):
    position: int
    data: bytes
    """Its `Parsed`, pickled to take less room."""
    title: str
    """Its `title_key`, or nothing if it is an article, which is no copy."""
    identifier: str
    barcodes: frozenset[str]

    @property
    def record(self) -> Record:
        return _unpickled(self.data).record


class _Batch(NamedTuple):
    rows: list[_Row]
    marks: set[tuple[str, str]]
    totals: list[int]
    headings: list[int]
    unreadable: RawBatch


class Gatherer:
    def __init__(
        self, editor: CatalogWriter, held: HeldRecords, updater: Updater, layout: Layout, unit: str
    ) -> None:
        self._editor, self._held, self._updater = editor, held, updater
        self._layout, self._unit = layout, unit
        self._rows: list[_Row] = []
        self._homes: dict[int, int] = {}
        self._barcodes: set[str] = set()
        self._disguised: set[int] = set()  # the rows that nothing else would match with their homes
        self._homeless = Counter[str]()  # by title

    def gathered(self, batches: Iterable[RawBatch]) -> Gathered:
        read = list(self._editor.indexing.pool.map(_read, batches))
        self._rows = rows = [row for batch in read for row in batch.rows]
        self._barcodes = {barcode for row in rows for barcode in row.barcodes}
        self._note_marks(read)
        editions = sorted(self._editions())
        on_homes = self._find_homes(editions, self._noted_order())
        self._homeless.update(row.title for at, row in enumerate(rows) if at not in self._homes)
        pieces, homes, sizes = {}, {}, []
        for edition in editions:
            for places, numbers in self._parts(edition):
                pieces[places[0]] = piece = self._piece(places, numbers)
                sizes.append(len(places))
                if numbers:
                    homes[piece.position] = numbers
        totals = [position for batch in read for position in batch.totals]
        headings = [position for batch in read for position in batch.headings]
        notices = [
            *_on_passed_over(totals, "of totals", self._unit),
            *_on_passed_over(headings, "of headings", self._unit),
            *_on_copies(sizes),
            *on_homes,
        ]
        sound = in_batches(pieces[at] for at in sorted(pieces))
        unreadable = [batch.unreadable for batch in read if batch.unreadable.pieces]
        positions = [*(row.position for row in rows), *totals, *headings]
        positions += [piece.position for batch in unreadable for piece in batch.pieces]
        to_load = chain((RawBatch(own, _unpickled) for own in sound), unreadable)
        return Gathered(to_load, homes, sorted(positions), notices)

    def _noted_order(self) -> row_order.RowOrder:
        """Keep the order of the list's barcodes, and return it with that of the earlier lists."""
        attachment = self._editor.attachment(row_order.ATTACHMENT)
        if self._barcodes:
            names = [
                min(row.barcodes) if len(row.barcodes) == 1 else row.identifier
                for row in self._rows
            ]
            attachment = row_order.RowOrder(attachment).pack_with(names)
            self._editor.attach(row_order.ATTACHMENT, attachment)
        return row_order.RowOrder(attachment)

    def _find_homes(self, editions: list[list[int]], order: row_order.RowOrder) -> list[str]:
        """Return what must be said of those that are guesses."""
        homes = homes_of(self._editor, self._held, self._rows)
        cells = (_unpickled(row.data).cells for row in self._rows)
        former = former_homes(self._editor, self._held, self._layout, cells, homes.candidates)
        former = {at: number for at, number in former.items() if not self._is_as_held(at, homes)}
        taken = set(former.values())
        numbers = {at: own for at, own in homes.numbers.items() if own not in taken} | former
        homes = homes._replace(numbers=numbers)
        mistyped = mistyped_barcodes(self._held, self._rows, homes, order)
        self._barcodes |= {was.barcode for was in mistyped.values()}  # so no copy keeps one
        numbers |= {at: was.home for at, was in mistyped.items()}
        retitled = Retitled(self._held, self._rows, editions, homes._replace(numbers=numbers))
        self._disguised = {*former, *mistyped, *retitled.homes}
        self._homes = self._unshared(numbers | retitled.homes, editions)
        return list(retitled.notices())

    def _is_as_held(self, at: int, homes: Homes) -> bool:
        """Return whether a row has a record that was made from it as it is read today."""
        filed = self._held.get(homes.numbers[at]).filed if at in homes.numbers else None
        return bool(filed and is_row(filed) and self._rows[at].identifier in row_identifiers(filed))

    def _note_marks(self, read: list[_Batch]) -> None:
        assert self._updater.carried is not None
        of_columns = (marks_of_column(column.name) for column in self._layout.columns)
        self._updater.carried.update(MARKS, *of_columns, *(batch.marks for batch in read))

    def _editions(self) -> Iterator[list[int]]:
        """Yield the places of each edition's rows."""
        by_title = defaultdict[str, list[int]](list)
        for at, row in enumerate(self._rows):
            by_title[row.title].append(at)
        free = [column.name for column in self._layout.columns if column.meaning in _MAY_DIFFER]
        labels = {f"{name.lower()} column" for name in free}
        for title, places in by_title.items():
            if title and len(places) > 1:
                editions = editions_among([self._rows[at].record for at in places], labels)
                yield from ([places[at] for at in edition] for edition in editions)
            else:
                yield from ([at] for at in places)

    def _unshared(self, homes: dict[int, int], editions: list[list[int]]) -> dict[int, int]:
        """Where a record's rows are now of two editions, leave it to the one that changed least."""
        claims = defaultdict[int, dict[int, list[int]]](dict)
        for edition in editions:
            for at in filter(homes.__contains__, edition):
                claims[homes[at]].setdefault(edition[0], []).append(at)
        for number, rivals in claims.items():
            if len(rivals) > 1 and (filed := self._held.get(number).filed):
                ranked = sorted(rivals.values(), key=partial(self._claim_on, filed), reverse=True)
                for at in chain(*ranked[1:]):
                    del homes[at]
        return homes

    def _claim_on(self, filed: Record, places: list[int]) -> tuple[bool, int]:
        is_as_it_was = any(self._rows[at].identifier in row_identifiers(filed) for at in places)
        return is_as_it_was, len(places)

    def _parts(self, edition: list[int]) -> Iterator[tuple[list[int], list[int]]]:
        """Yield the rows that become one record, with the held records whose place it takes."""
        numbers = sorted({self._homes[at] for at in edition if at in self._homes})
        homes = list(map(self._held.get, numbers))
        if len(edition) == 1 and not (edition[0] in self._disguised or any(map(_is_joined, homes))):
            homes = []  # it is matched as any record is
        if not homes:
            yield edition, []
            return
        takers = [home for home in homes if self._can_take_others(home)]
        # That which a person has changed cannot be given up for another.
        main = min(takers or homes, key=lambda home: (not home.ours, not home.base))
        others = [home.number for home in takers if not (home.base or home is main)]
        parts = defaultdict[int | None, list[int]](list)
        for at in edition:
            home = self._homes.get(at)
            is_new_copy = home is None and not main.ours and self._rows[at].barcodes
            if home in others or not (home or is_new_copy):
                home = main.number
            parts[home].append(at)
        for home, places in parts.items():
            yield places, [main.number, *others] if home == main.number else [home] if home else []

    def _can_take_others(self, home: Held) -> bool:
        """Return whether a record is still what its rows made it, in all that matters here."""
        if not (home.ours and home.filed) or self._updater.says_less_than(home):
            return False
        if not home.base:
            return True
        ours, filed = Version(home.ours), Version(home.filed)
        has_same_copies = [*home.ours.tagged(COPY_TAG)] == [*home.filed.tagged(COPY_TAG)]
        is_same = ours.facts == filed.facts or bool(same_edition(ours.facts, filed.facts))
        return is_same and bool(filed.barcodes or has_same_copies) and not is_suppressed(home.ours)

    def _piece(self, places: list[int], homes: list[int]) -> Piece:
        first, *others = rows = [self._rows[at] for at in places]
        if not (others or homes):
            return Piece(first.position, first.data)
        parsed = [_unpickled(row.data) for row in rows]
        flaws = list(parsed[0].flaws)
        for row, own in zip(others, parsed[1:], strict=True):
            place = f"{self._unit} {row.position}"
            flaws += [flaw._replace(text=f"{place}: {flaw.text}") for flaw in own.flaws]
        earlier = self._held.get(homes[0]).filed if homes else None
        record = joined([own.record for own in parsed], self._absent(places, homes), earlier)
        return Piece(first.position, pickle.dumps(Parsed(record, flaws, parsed[0].guess)))

    def _absent(self, places: list[int], homes: list[int]) -> Absent:
        """A row that is taken out of a list stays in the catalogue, and so does its copy."""
        identifiers, copies = list[str](), list[Subfields]()
        for home in filter(_is_joined, map(self._held.get, homes)):
            assert home.filed
            own = [at for at in places if self._homes.get(at, homes[0]) == home.number]
            homeless = sum(at not in self._homes for at in own)
            moved = max(self._homeless[self._rows[places[0]].title] - homeless, 0)
            records = [self._rows[at].record for at in own]
            absent = absent_from(home.filed, records, self._barcodes, moved)
            identifiers += absent.identifiers
            copies += absent.copies
            if absent.is_guess:
                self._updater.doubted.add(home.number)
        return Absent(identifiers, copies)


def _is_joined(home: Held) -> bool:
    return bool(home.filed and is_listed(home.filed) and len(row_identifiers(home.filed)) > 1)


def _read(raw: RawBatch) -> _Batch:
    batch = _Batch([], set(), [], [], RawBatch([], raw.parse))
    for piece in raw.pieces:
        try:
            parsed = raw.parse(piece.data)
        except TotalsRow:
            batch.totals.append(piece.position)
        except HeadingRow:
            batch.headings.append(piece.position)
        except BadRecord:
            batch.unreadable.pieces.append(piece)
        else:
            record = parsed.record
            title = "" if Description(record).host.title else title_key(record)
            facts = title, record.control("001"), Version(record).barcodes
            batch.rows.append(_Row(piece.position, pickle.dumps(parsed), *facts))
            batch.marks.update(marks_of(record))
    return batch


def _unpickled(data: bytes) -> Parsed:
    parsed: Parsed = pickle.loads(data)
    return parsed


def _on_passed_over(positions: list[int], kind: str, unit: str) -> Iterator[str]:
    if positions:
        named = ", ".join(map(str, positions[:_MOST_ROWS_NAMED]))
        more = " and others" if positions[_MOST_ROWS_NAMED:] else ""
        yield f"passed over {counted(len(positions), 'row')} {kind}, at {unit} {named}{more}."


def _on_copies(sizes: list[int]) -> Iterator[str]:
    if several := [size for size in sizes if size > 1]:
        editions = counted(len(several), "edition")
        yield f"{sum(several)} rows are copies of {editions}. Each edition is one record."
