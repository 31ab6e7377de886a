"""A catalogue's records, their past, and what the desk knows of their copies."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from pyroaring import BitMap

from store.catalog.connection import Connection
from store.describing.books import as_book
from store.describing.copies import AtDesk, Holdings
from store.describing.privacy import is_hidden_copy
from store.describing.tags import OTHER_SCRIPT, UNIMARC
from store.errors import DamagedRecord, Refusal
from store.record import FIELD_END, RECORD_END, Field, Record, with_only
from store.storage import former, schema, sort_table
from store.storage.arrivals import Entries, entries_in
from store.storage.compression import UNREADABLE
from store.storage.moments import Moment, changed_since, latest_change, stored_at

if TYPE_CHECKING:
    from store.batches.batch import PackedBatch
    from store.lending.standing import DeskView
    from store.storage.accessions import Accession
    from store.storage.history import Change

# A search that reads records by the hundred would fill the cache, and keep it while it waits.
_MOST_BOOKS_CACHED = 100
_UNIMARC_TITLE = f"{FIELD_END}{UNIMARC['title'].tag}{RECORD_END}".encode()


class _Stored(NamedTuple):
    whole: Record
    shown: Record
    """What this reader may see of it."""


class RecordReader(Connection):
    """Whatever it gives the public has been through the gate."""

    def consult(self, open_desk: "Callable[[], DeskView | None]") -> None:
        """Let the desk's loans override what records say of their copies, in this snapshot."""
        self._open_desk = open_desk

    @property
    def desk(self) -> "DeskView | None":
        """What the desk knows of this catalogue, if the library lends."""
        if self._open_desk:
            view = self._desk_view = self._desk_view or self._open_desk()
            self._open_desk = None
            if view and view.look(self.info.identity, self.trail.stage.pack()):
                self._desk = view
        return self._desk

    def _at_desk(self, number: int, parts: list[_Stored]) -> AtDesk | None:
        """Return what the desk knows of a record, which is given with its holdings records."""
        if not (desk := self.desk):
            return None
        standings = desk.standings(number, is_public=self.is_public)
        sifted = (part.whole for part in parts if part.shown is not part.whole)
        has_hidden = any(is_hidden_copy(field) for whole in sifted for field in whole.fields)
        return AtDesk(standings, desk.has_lent and not has_hidden)

    def record(self, number: int) -> Record | None:
        """Return the record with this number, or None if there is none."""
        if (record := self._stored(number)) is None:
            return None
        held = {own: part for own in self._holdings.of(record.whole) if (part := self._stored(own))}
        shown, linked = record.shown, [(own, part.shown) for own, part in held.items()]
        at_desk = self._at_desk(number, [record, *held.values()])
        holdings = self._withdrawals.holdings_of(number, shown, linked, at_desk)
        return Record(shown.leader, shown.fields, shown.original, holdings)

    def _stored(self, number: int) -> _Stored | None:
        self.check_stop()
        row = self._db.execute("SELECT data FROM records WHERE number = ?", (number,)).fetchone()
        if row is None or not self._present([number]):
            return None
        try:
            packed = self._codec.decompress(row[0])
            whole = Record.unpack(packed)
        except UNREADABLE as error:
            raise self._damaged_record(number, error) from error
        is_sifted = self.is_public and not self.gate.passes_whole(packed)
        return _Stored(whole, self.gate.public(whole) if is_sifted else whole)

    def _damaged_record(self, number: int, error: Exception) -> DamagedRecord:
        return DamagedRecord(
            f"record {number} of catalogue {self._code} cannot be read ({error});"
            " restore the catalogue's file, or load the record again"
        )

    def packed(self, numbers: Sequence[int]) -> dict[int, bytes]:
        """Return those of a few records that exist, as `Record.pack` gives them. This is quick."""
        self.check_stop()
        numbers = self._present(numbers)
        query = f"SELECT number, data FROM records WHERE number IN ({','.join('?' * len(numbers))})"
        records = {}
        for number, data in self._db.execute(query, numbers).fetchall():
            try:
                packed = self._codec.decompress(data)
                records[number] = self.gate.public_packed(packed) if self.is_public else packed
            except UNREADABLE as error:
                raise self._damaged_record(number, error) from error
        return records

    def works_by_holdings(self) -> dict[int, int]:
        """Return, for each holdings record whose work is in the catalogue, that work's number."""
        return self._holdings.works()

    def holdings_of(self, works: BitMap) -> BitMap:
        """Return the holdings records that name any of these works."""
        return self._holdings.of_works(works)

    def works_of(self, numbers: BitMap) -> BitMap:
        """Return the works of those of these records that are holdings records."""
        return self._holdings.works_of(numbers)

    @property
    def lists_its_copies(self) -> bool:
        """Whether a book for which no copy is listed is not held."""
        return self._withdrawals.are_copies_listed

    def once_had_copies(self, among: BitMap) -> BitMap:
        """Return those of some records that may have had copies in an earlier version."""
        return self._withdrawals.may_have_had_copies(among)

    def records(self, numbers: Iterable[int]) -> Iterator[tuple[int, Record]]:
        """Yield each of these records that exists, with its number."""
        for number in numbers:
            if record := self.record(number):
                yield number, record

    def earlier_versions(self, numbers: Iterable[int]) -> Iterator[tuple[int, Record, bool]]:
        """Yield what these records were before each change, and whether that was a load."""
        query = """SELECT number, before, kind = 'load' FROM json_each(?)
            JOIN versions ON number = value JOIN changes ON changes.id = change
            WHERE before IS NOT NULL
            AND change > (SELECT coalesce(max(id), 0) FROM changes WHERE renumbers)"""
        for number, data, is_load in self._db.execute(query, (json.dumps(self._present(numbers)),)):
            self.check_stop()
            record = Record.unpack(self._codec.decompress(data))
            shown = self.gate.public(record) if self.is_public else record
            yield number, replace(shown, holdings=Holdings(self.shelving)), bool(is_load)

    def moment(self) -> Moment:
        """Return the present moment, as of which another connection can read a `batch` later."""
        return Moment(latest_change(self._db), self.everything())

    def changed_since(self, moment: Moment) -> BitMap:
        """Return the records that have been added, changed or deleted since a `moment`."""
        return changed_since(self._db, moment)

    def batch(
        self, first: int, last: int, moment: Moment | None = None
    ) -> "tuple[list[int], PackedBatch]":
        """Return the records from one number to another, and their numbers, for a scan."""
        from store.batches.batch import PackedBatch
        from store.batches.books import public_batch  # slow to import, with NumPy

        stored = stored_at(self._db, moment or self.moment(), first, last)
        packed = {
            number: self._codec.decompress(data)
            for number, data in stored.items()
            if number not in self._absent
        }
        batch = PackedBatch(list(packed.values()))
        return list(packed), public_batch(batch, self.gate) if self.is_public else batch

    def books(self, numbers: Iterable[int]) -> "tuple[list[int], PackedBatch]":
        """Return those of these records that exist, and their numbers, as indexes see them."""
        from store.batches.batch import PackedBatch
        from store.batches.books import books_of  # slow to import, with NumPy

        packed = self._readable(numbers)
        return list(packed), books_of(PackedBatch(list(packed.values())), self.gate).public

    def fields(self, numbers: Iterable[int], *tags: str) -> Iterator[tuple[int, Field]]:
        """Yield the public fields of a few records that have these tags in MARC 21.

        An 880 has the tag of its partner.
        """
        for number, packed in self._readable(numbers).items():
            # Most of the time would go into the other fields, which only UNIMARC has need of.
            if _UNIMARC_TITLE not in packed:
                packed = with_only(packed, (*tags, OTHER_SCRIPT))
            for field in as_book(Record.unpack(self.gate.public_packed(packed))).fields:
                if field.tag in tags:
                    yield number, field
                elif field.linked_tag in tags:
                    yield number, Field(field.linked_tag, field.value)

    def _readable(self, numbers: Iterable[int]) -> dict[int, bytes]:
        """Return records whole, as `Record.pack` gives them."""
        if not (present := self._present(numbers)):
            return {}
        self.check_stop()
        query = "SELECT number, data FROM json_each(?) JOIN records ON number = value"
        packed = {}
        for number, data in self._db.execute(query, (json.dumps(present),)):
            with suppress(*UNREADABLE):  # a damaged record is reported when it is shown
                packed[number] = self._codec.decompress(data)
        if len(packed) > _MOST_BOOKS_CACHED:
            self._db.execute("PRAGMA shrink_memory")
        return packed

    def sort_lines(self, numbers: Iterable[int]) -> Iterator[tuple[int, bytes]]:
        """Yield each of these ascending record numbers with its line of stored sort keys."""
        for block, own in groupby(numbers, lambda number: number // sort_table.BLOCK_RECORDS):
            with self._consulting():
                lines = sort_table.read_block(self._db, block)
            yield from [(number, lines[number % sort_table.BLOCK_RECORDS]) for number in own]

    def loaded_on(self, number: int) -> date | None:
        """Return the day, in local time, on which the record was last loaded."""
        query = "SELECT time FROM records JOIN loads ON id = load WHERE number = ?"
        row = self._db.execute(query, (number,)).fetchone()
        if row is None or not self._present([number]):
            return None
        return datetime.fromisoformat(row[0]).astimezone().date()

    def arrivals(self) -> Entries:
        """Return the numbers that each change has added. Some may be absent or deleted."""
        return entries_in(self._db)

    def former_books(self, start: str) -> dict[str, former.FormerBook]:
        """Return what has become of the books whose lasting names began so."""
        return former.books_named(self._db, start)

    def numbers_of(self, identifier: str) -> list[int]:
        """Return the numbers of the records with this `Record.identifier`."""
        query = "SELECT number FROM records WHERE identifier = ? ORDER BY number"
        return self._present(number for (number,) in self._db.execute(query, (identifier,)))

    def with_control_number(self, wanted: str) -> list[int]:
        """Return the numbers of the records with this 001."""
        return self._present(schema.with_control_number(self._db, wanted))

    def with_control_number_beginning(self, start: str) -> BitMap:
        """Return the numbers of the records whose 001 is this, or begins so."""
        found = BitMap(self.with_control_number(start))
        for number in schema.with_control_number_beginning(self._db, start.strip()):
            self.check_stop()
            found.add(number)
        return found - self._absent

    def loaded_since(self, numbers: Iterable[int], day: date) -> BitMap:
        """Return those of these records that were last loaded on this day or later."""
        query = """SELECT number FROM json_each(?) JOIN records ON number = value
            JOIN loads ON loads.id = load WHERE date(time, 'localtime') >= ?"""
        rows = self._db.execute(query, (json.dumps(self._present(numbers)), day.isoformat()))
        return BitMap(number for (number,) in rows)

    def last_loaded(self, numbers: Iterable[int]) -> str:
        """Return the latest day on which any of these was loaded or revised."""
        query = """SELECT date(time, 'localtime') FROM loads
            WHERE id = (SELECT max(load) FROM json_each(?) JOIN records ON number = value)"""
        return str(self._db.execute(query, (json.dumps(self._present(numbers)),)).fetchone()[0])

    def changes(self, number: int | None = None, most: int = -1) -> "list[Change]":
        """Return what catalogers have done, to one record or to anything; the latest first."""
        from store.storage.history import changes_in

        if self.is_public:  # it names the staff, and records that the public may not know of
            raise Refusal("only a cataloger may read the history of changes")
        return changes_in(self._db, number, most)

    def accessions(self) -> "list[Accession]":
        """Return what each change has added to the stock and withdrawn, the earliest first."""
        from store.storage.accessions import accessions_in

        return accessions_in(self._db)
