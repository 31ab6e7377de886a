"""A connection to one catalogue, which gives its records and its indexes as of one moment."""

import json
import sqlite3
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

from pyroaring import AbstractBitMap, BitMap

from store.describing.copies import AtDesk, Shelving
from store.describing.privacy import Gate, is_hidden_copy
from store.errors import DamagedIndex, DamagedRecord, Refusal, Stopped, UnknownIndex
from store.indexes.audiences import FileWithout, StaffKeys
from store.indexes.definitions import Definition, Definitions, parse_definitions
from store.indexes.descriptors import SUPPRESSED
from store.indexes.holdings import LinkedHoldings
from store.indexes.lookup import HeadingLookup, unfiled
from store.indexes.pages import HEADINGS, LAYOUTS, STEMS, WORDS, InvertedFile, Layout
from store.indexes.schemes import Span, beginning_with, exactly
from store.indexes.withdrawals import Withdrawals
from store.record import Record
from store.storage import schema, sort_table
from store.storage.compression import UNREADABLE, Codec
from store.storage.derived import derived_from
from store.storage.moments import Moment, changed_since, latest_change, stored_at
from store.storage.stages import Trail
from store.storage.traces import Trace

if TYPE_CHECKING:
    from store.batches.batch import PackedBatch
    from store.indexes.postings import PostingFile
    from store.lending.standing import DeskView
    from store.stem_index.stems import StemIndex
    from store.storage.accessions import Accession
    from store.storage.history import Change
    from store.thesaurus.reading import Thesaurus
    from store.word_index.inverted import WordIndex

_CACHE_KIB = 8 * 1024
# A search that reads records by the hundred would fill the cache, and keep it while it waits.
_MOST_BOOKS_CACHED = 100
_MOST_FOUND_KEPT = 100
_DAMAGE = (sqlite3.DatabaseError, *UNREADABLE)

_T = TypeVar("_T")


@dataclass(frozen=True, slots=True)
class CatalogInfo:
    """What a catalogue is called, how large it is, and which indexes it has."""

    code: str
    title: str
    size: int
    """How many records it has."""
    indexes: Definitions
    identity: str
    """Record numbers mean the same for as long as this stays the same."""

    def index(self, code: str) -> Definition:
        """Return the definition of the index with this code. Raises `UnknownIndex`."""
        try:
            return self.indexes[code.upper()]
        except KeyError:
            raise UnknownIndex(
                f"catalogue {self.code} has no index {code}; it has {', '.join(self.indexes)}"
            ) from None


class Entry(NamedTuple):
    """A line of an index."""

    key: str
    spelling: str
    records: int


class _Stored(NamedTuple):
    whole: Record
    shown: Record
    """What this reader may see of it."""


class Findable(Hashable, Protocol):
    """A criterion: a value that says which records it finds."""

    def find(self, catalog: "Catalog") -> BitMap: ...


class Catalog:
    """A connection to a catalogue, for one thread at a time. `Library.reading` lends them."""

    info: CatalogInfo
    is_outdated: bool
    """Whether an earlier TMS wrote the file. Until it is upgraded, only its records can be read."""
    is_public: bool
    """Whether it has only what guests and readers see: no private field, no suppressed record."""
    shelving: Shelving
    """How its records say where their copies are."""
    gate: Gate
    """What the public sees of its records."""

    def __init__(
        self,
        code: str,
        path: Path,
        inode: int,
        location_names: Callable[[], Mapping[str, str]],
        *,
        is_public: bool,
    ) -> None:
        self._code, self.path, self._location_names = code, path, location_names
        self.is_public = is_public
        self._db = schema.connect(path)
        self._file = path, inode  # a backup that is put back has the path, but another history
        self._db.execute("PRAGMA query_only = ON")
        self._db.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        self._stems: StemIndex | None = None
        self._found: dict[tuple[type, Findable], AbstractBitMap] = {}
        self._version: object = None
        self._desk_view: DeskView | None = None
        self._open_desk: Callable[[], DeskView] | None = None
        self._desk: DeskView | None = None
        self._should_stop: Callable[[], bool] = bool

    def close(self) -> None:
        """Close the connection."""
        self._db.close()
        if self._desk_view:
            self._desk_view.close()

    @contextmanager
    def snapshot(self, should_stop: Callable[[], bool]) -> Iterator[None]:
        """Keep the catalogue as it is now for the length of the block, whatever is being loaded."""
        self._should_stop = should_stop
        self._db.execute("BEGIN")
        try:
            self._refresh()
            yield
        finally:
            self._should_stop = bool  # or an idle connection would keep its last user alive
            self._stems = self._open_desk = self._desk = None
            self._found.clear()
            self._db.rollback()

    def _refresh(self) -> None:
        version = self._db.execute("SELECT identity, revision FROM catalog").fetchone()
        if version is None:
            raise sqlite3.DatabaseError("it has no title row")
        if version != self._version:
            self._version = None  # until all is ready, which a stop may prevent
            title, size, indexes, dictionary = self._db.execute(
                "SELECT title, size, indexes, dictionary FROM catalog"
            ).fetchone()
            definitions = _definitions_in(indexes, self._code)
            self.info = CatalogInfo(self._code, title, size, definitions, identity=version[0])
            self._codec = Codec(dictionary)
            self._words: WordIndex | None = None
            self._trail: Trail | None = None
            identity, revision = version
            self._derived = derived_from((*self._file, identity, self.is_public), revision)
            self.is_outdated = schema.is_outdated(self._db)
            self.gate = Gate.from_attachments(self.attachment, self._location_names())
            self.shelving = self.gate.shelving
            self._open_indexes(absent=BitMap())
            if self.is_public and (suppressed := self._derived.get("absent", self._suppressed)):
                self._open_indexes(absent=suppressed)
                self.info = replace(self.info, size=size - len(suppressed))
            self._version = version

    def _open_indexes(self, absent: BitMap) -> None:
        """From now on, answer as if these records had never been loaded."""
        self._absent = absent
        self._files = {
            layout: FileWithout(self._db, layout, absent)
            if absent
            else InvertedFile(self._db, layout)
            for layout in LAYOUTS
        }
        self._headings, self._stem_file = self._files[HEADINGS], self._files[STEMS]
        staff_keys = StaffKeys(self._db, HEADINGS)
        self._staff_headings = staff_keys if not self.is_public and staff_keys.exist() else None
        self._lookup = HeadingLookup(self._headings, self._consulting, self.records_filed)
        self._holdings = LinkedHoldings(self)
        self._withdrawals = Withdrawals(self, self._db, self._codec)

    def _suppressed(self) -> BitMap:
        """Return the suppressed records, with the holdings records that hang on them."""
        if self.is_outdated:
            return BitMap()
        works = self.records_filed(beginning_with(SUPPRESSED))
        return works | self._holdings.of_works(works)

    def _present(self, numbers: Iterable[int]) -> list[int]:
        absent = self._absent
        if not absent:
            return list(numbers)
        return [number for number in numbers if not (0 <= number < 2**32 and number in absent)]

    def check_stop(self) -> None:
        """Raise `Stopped` if nobody wants the result any more. Long work should call this often."""
        if self._should_stop():
            raise Stopped("stopped")

    def derived(self, name: str, make: Callable[[], _T]) -> _T:
        """Return `make()`, which is called once for all connections until the catalogue changes.

        The public and the staff each have their own.
        """
        return self._derived.get(name, make)

    def patched(self, name: str, make: Callable[[], _T], patch: Callable[[_T, Trace], _T]) -> _T:
        """Do as `derived` does; but after a small change, return `patch(earlier value, trace)`."""
        return self._derived.get_patched(name, make, patch, self._db, self._absent)

    def attachment(self, name: str) -> str:
        """Return a text that is kept with the catalogue under this name, or an empty string."""
        return schema.attachment(self._db, name)

    @property
    def trail(self) -> Trail:
        """What its history says of earlier states."""
        self._trail = self._trail or Trail(self._db)
        return self._trail

    # The desk

    def consult(self, open_desk: "Callable[[], DeskView]") -> None:
        """Let the desk's loans override what records say of their copies, in this snapshot."""
        self._open_desk = open_desk

    @property
    def desk(self) -> "DeskView | None":
        """What the desk knows of this catalogue, if the library lends."""
        if self._open_desk:
            view = self._desk_view = self._desk_view or self._open_desk()
            self._open_desk = None
            self._desk = view if view.look(self.info.identity, self.trail.stage.pack()) else None
        return self._desk

    def _at_desk(self, number: int, parts: list[_Stored]) -> AtDesk | None:
        """Return what the desk knows of a record, which is given with its holdings records."""
        if not (desk := self.desk):
            return None
        standings = desk.standings(number, is_public=self.is_public)
        sifted = (part.whole for part in parts if part.shown is not part.whole)
        has_hidden = any(is_hidden_copy(field) for whole in sifted for field in whole.fields)
        return AtDesk(standings, desk.has_lent and not has_hidden)

    # Records

    def everything(self) -> BitMap:
        """Return the numbers of all the records."""
        members = BitMap.deserialize(self._db.execute("SELECT members FROM catalog").fetchone()[0])
        return members - self._absent if self._absent else members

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

    def earlier_versions(self, numbers: Iterable[int]) -> Iterator[tuple[int, Record]]:
        """Yield what these records were before each edit, since they have had their numbers."""
        query = """SELECT number, before FROM json_each(?) JOIN versions ON number = value
            JOIN changes ON changes.id = change WHERE before IS NOT NULL AND kind != 'load'
            AND change > (SELECT coalesce(max(id), 0) FROM changes WHERE renumbers)"""
        for number, data in self._db.execute(query, (json.dumps(self._present(numbers)),)):
            self.check_stop()
            record = Record.unpack(self._codec.decompress(data))
            yield number, self.gate.public(record) if self.is_public else record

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

        self.check_stop()
        query = "SELECT number, data FROM json_each(?) JOIN records ON number = value"
        packed = {}
        for number, data in self._db.execute(query, (json.dumps(self._present(numbers)),)):
            with suppress(*UNREADABLE):  # a damaged record is reported when it is shown
                packed[number] = self._codec.decompress(data)
        if len(packed) > _MOST_BOOKS_CACHED:
            self._db.execute("PRAGMA shrink_memory")
        return list(packed), books_of(PackedBatch(list(packed.values())), self.gate).public

    def sort_lines(self, numbers: Iterable[int]) -> Iterator[tuple[int, bytes]]:
        """Yield each of these ascending record numbers with its line of stored sort keys."""
        for block, own in groupby(numbers, lambda number: number // sort_table.BLOCK_RECORDS):
            with self._consulting():
                lines = sort_table.read_block(self._db, block)
            yield from [(number, lines[number % sort_table.BLOCK_RECORDS]) for number in own]

    def loaded_on(self, number: int) -> date | None:
        """Return the day, in local time, on which the record was last loaded."""
        time = self.loaded_at(number)
        return time.astimezone().date() if time else None

    def loaded_at(self, number: int) -> datetime | None:
        """Return the time at which the record was last loaded."""
        query = "SELECT time FROM records JOIN loads ON id = load WHERE number = ?"
        row = self._db.execute(query, (number,)).fetchone()
        return datetime.fromisoformat(row[0]) if row and self._present([number]) else None

    def identifiers(self, numbers: Iterable[int]) -> dict[int, str]:
        """Return the `Record.identifier` of each of these records that has one."""
        query = """SELECT number, identifier FROM json_each(?) JOIN records ON number = value
            WHERE identifier IS NOT NULL"""
        return dict(self._db.execute(query, (json.dumps(self._present(numbers)),)))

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

    @property
    def thesaurus(self) -> "Thesaurus":
        """The catalogue's controlled vocabulary, which may be empty."""
        from store.thesaurus.reading import Thesaurus

        return Thesaurus(self._db)

    # Searching

    def filed(self, span: Span) -> Iterator[tuple[str, BitMap]]:
        """Yield each key in a span of the whole file of headings, with its records."""
        with self._consulting():
            for key, numbers in self._headings.entries(span):
                self.check_stop()
                yield key.decode(), BitMap(numbers)

    def filed_pages(self, span: Span) -> Iterator[tuple[list[bytes], list[int], "array[int]"]]:
        """Yield the same a page at a time: its keys, their numbers of records, and the records."""
        with self._consulting():
            for page in self._headings.pages_in(span):
                self.check_stop()
                yield page

    def find(self, index: str, text: str) -> BitMap:
        """Return the records with a key that begins as the text does, by that index's rules.

        Raises `BadKey` if the text has no clear meaning there.
        """
        definition = self.info.index(index)
        found = self._lookup.find(definition, text)
        if definition.code == "LO":
            found = found.union(
                *(self.find_entry("LO", code) for code in self.shelving.codes_for(text))
            )
        return self._holdings.as_works(definition, found, text)

    def find_entry(self, index: str, text: str) -> BitMap:
        """Return the records of exactly one entry, as a browse counts them."""
        definition = self.info.index(index)
        found = self._lookup.find_entry(definition, text)
        return self._holdings.as_works(definition, found, text) if found else found

    def found_by(self, criterion: Findable) -> AbstractBitMap:
        """Return what a criterion finds. One search asks again and again, but it is sought once."""
        key = type(criterion), criterion  # tuples of two kinds may be equal
        if key not in self._found:
            if len(self._found) >= _MOST_FOUND_KEPT:
                self._found.clear()
            self._found[key] = criterion.find(self)
        return self._found[key]

    def find_filed(self, index: str, span: Span) -> BitMap:
        """Return the records with a key in the span, which is of folded keys."""
        return self._lookup.records_in(self.info.index(index), [span])

    def records_filed(self, span: Span, test: Callable[[bytes], object] | None = None) -> BitMap:
        """Return the records with a key that lies in the span and passes the test, in any index."""
        self.check_stop()
        try:  # not `_consulting`, since every search comes this way
            found = _records_in(self._headings, span, test)
            if self._staff_headings:
                found |= _records_in(self._staff_headings, span, test)
            return found
        except _DAMAGE as error:
            raise self._damaged(error) from error

    @contextmanager
    def _consulting(self) -> Iterator[None]:
        """Check for a stop before a look-up, and report damage in it as `DamagedIndex`."""
        self.check_stop()
        try:
            yield
        except _DAMAGE as error:
            raise self._damaged(error) from error

    def _damaged(self, error: Exception) -> DamagedIndex:
        return DamagedIndex(
            f"the indexes of catalogue {self._code} cannot be read ({error});"
            " restore its file, or run tms reindex"
        )

    @property
    def words(self) -> "WordIndex":
        """The file of words, which says in which term of a record each word stands."""
        from store.word_index.inverted import WordIndex  # slow to import, with NumPy

        self._words = self._words or WordIndex(self.posting_file(WORDS))
        return self._words

    @property
    def stems(self) -> "StemIndex":
        """The file of stems, for searching by plain words and for ranking."""
        if self._stems is None:
            from store.stem_index.stems import StemIndex  # slow to import, with NumPy

            self._stems = StemIndex(self._stem_postings)
        return self._stems

    def _stem_postings(self, key: str) -> memoryview:
        self.check_stop()
        try:  # as `_consulting` does, which would add a tenth to this busiest of look-ups
            return self._stem_file.postings_of(key.encode())
        except _DAMAGE as error:
            raise self._damaged(error) from error

    def posting_file(self, layout: Layout) -> "PostingFile":
        """Return one of the inverted files, for reading its postings as arrays."""
        from store.indexes.postings import PostingFile  # slow to import, with NumPy

        return PostingFile(self._files[layout], self._consulting)

    def posting_files(self, layout: Layout) -> "list[PostingFile]":
        """Return the same, and for the staff the keys that only they can search as another."""
        from store.indexes.postings import PostingFile

        own = [] if self.is_public else [PostingFile(StaffKeys(self._db, layout), self._consulting)]
        return [self.posting_file(layout), *own]

    # Browsing

    def browse_key(self, index: str, text: str) -> str:
        """Return the key at which a browse from typed text begins."""
        return self._lookup.browse_key(self.info.index(index), text)

    def entries(self, index: str, start: str, count: int) -> list[Entry]:
        """Return entries in order, from the key `start` or the next after it."""
        definition = self.info.index(index)
        return self._entries(definition, self._lookup.keys_from(definition, start, count))

    def step(self, index: str, start: str, distance: int) -> str | None:
        """Return the key so many entries after `start`, or before if negative; None beyond the
        ends.
        """
        return self._lookup.step(self.info.index(index), start, distance)

    def nearest(self, index: str, text: str, each_side: int = 2) -> list[Entry]:
        """Return the entries nearest to the part of `text` that finds nothing."""
        definition = self.info.index(index)
        return self._entries(definition, self._lookup.keys_near(definition, text, each_side))

    def _entries(self, definition: Definition, filed: list[str]) -> list[Entry]:
        from store.indexes.headings import commonest_spellings  # slow to import, with NumPy

        having = {unfiled(definition, key): self.records_filed(exactly(key)) for key in filed}
        spelled = commonest_spellings(definition, having, self.books)
        return [Entry(key, spelled.get(key, key), len(having[key])) for key in having]


@lru_cache
def _definitions_in(stored: str, code: str) -> Definitions:
    return parse_definitions(json.loads(stored), f"catalogue {code}")


def _records_in(file: InvertedFile, span: Span, test: Callable[[bytes], object] | None) -> BitMap:
    return file.records_where(span, test) if test else file.records_in(span)
