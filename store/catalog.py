"""Reading one catalogue: finding records by key, browsing its indexes, fetching records."""

import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from functools import reduce
from operator import and_, or_
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

from pyroaring import BitMap
from zstandard import ZstdError

from store import schema
from store.books import as_book
from store.compression import Codec
from store.errors import DamagedIndex, DamagedRecord, Stopped, UnknownIndex
from store.indexes.definitions import Definition, Definitions, parse_definitions
from store.indexes.headings import spellings
from store.indexes.pages import ALIAS, HEADINGS, SHOWN, WORDS, InvertedFile, Layout
from store.indexes.schemes import Span, beginning_with, exactly
from store.record import Record

if TYPE_CHECKING:
    from store.history import Change
    from store.indexes.postings import PostingFile
    from store.thesaurus.reading import Thesaurus
    from store.words.inverted import Words

# Spellings are not stored: an entry's commonest one is counted in its records when it is shown,
# and beyond this many records in an even sample of them.
SPELLING_SAMPLE = 400
_CACHE_KIB = 8 * 1024


@dataclass(frozen=True, slots=True)
class CatalogInfo:
    code: str
    title: str
    size: int
    """How many records it has."""
    indexes: Definitions
    identity: str
    """Record numbers mean the same for as long as this stays the same."""

    def index(self, code: str) -> Definition:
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


class Catalog:
    """A connection to a catalogue, for one thread at a time. `Library.reading` lends them."""

    info: CatalogInfo

    def __init__(self, code: str, path: Path) -> None:
        self._code, self.path = code, path
        self._db = schema.connect(path)
        self._db.execute("PRAGMA query_only = ON")
        self._db.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        self._headings = InvertedFile(self._db, HEADINGS)
        self._version: object = None
        self._should_stop: Callable[[], bool] = bool

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def snapshot(self, should_stop: Callable[[], bool]) -> Iterator[Self]:
        """Inside, the catalogue stays as it is now, whatever is being loaded."""
        self._should_stop = should_stop
        self._db.execute("BEGIN")
        try:
            self._refresh()
            yield self
        finally:
            self._db.rollback()

    def _refresh(self) -> None:
        version = self._db.execute("SELECT identity, revision FROM catalog").fetchone()
        if version is None:
            raise sqlite3.DatabaseError("it has no title row")
        if version != self._version:
            title, size, indexes, dictionary = self._db.execute(
                "SELECT title, size, indexes, dictionary FROM catalog"
            ).fetchone()
            definitions = parse_definitions(json.loads(indexes), f"catalogue {self._code}")
            self.info = CatalogInfo(self._code, title, size, definitions, identity=version[0])
            self._codec = Codec(dictionary)
            self._words: Words | None = None
            self._version = version

    def _check_stop(self) -> None:
        if self._should_stop():
            raise Stopped("stopped")

    def attachment(self, name: str) -> str:
        row = self._db.execute("SELECT content FROM attachments WHERE name = ?", (name,)).fetchone()
        return row[0] if row else ""

    # Records

    def everything(self) -> BitMap:
        """The numbers of all the records."""
        return BitMap.deserialize(self._db.execute("SELECT members FROM catalog").fetchone()[0])

    def record(self, number: int) -> Record | None:
        self._check_stop()
        row = self._db.execute("SELECT data FROM records WHERE number = ?", (number,)).fetchone()
        try:
            return self._codec.restore(row[0]) if row else None
        except (ZstdError, ValueError, TypeError) as error:
            raise DamagedRecord(
                f"record {number} of catalogue {self._code} cannot be read ({error});"
                " restore the catalogue's file, or load the record again"
            ) from error

    def records(self, numbers: Iterable[int]) -> Iterator[tuple[int, Record]]:
        """Each of these records that exists, with its number."""
        for number in numbers:
            if record := self.record(number):
                yield number, record

    def packed_records(self, first: int, last: int) -> dict[int, bytes]:
        """Those between two numbers, in the form of `Record.pack`."""
        query = "SELECT number, data FROM records WHERE number BETWEEN ? AND ?"
        decompress = self._codec.decompress
        return {number: decompress(data) for number, data in self._db.execute(query, (first, last))}

    def loaded_on(self, number: int) -> date | None:
        """The day, in local time, on which the record was last loaded."""
        query = "SELECT time FROM records JOIN loads ON id = load WHERE number = ?"
        row = self._db.execute(query, (number,)).fetchone()
        return datetime.fromisoformat(row[0]).astimezone().date() if row else None

    def identifiers(self, numbers: Iterable[int]) -> dict[int, str]:
        """Those of the records that have one: see `Record.identifier`."""
        query = """SELECT number, identifier FROM json_each(?) JOIN records ON number = value
            WHERE identifier IS NOT NULL"""
        return dict(self._db.execute(query, (json.dumps(list(numbers)),)))

    def numbers_of(self, identifier: str) -> list[int]:
        query = "SELECT number FROM records WHERE identifier = ? ORDER BY number"
        return [number for (number,) in self._db.execute(query, (identifier,))]

    def with_control_number(self, wanted: str) -> list[int]:
        return schema.with_control_number(self._db, wanted)

    def loaded_since(self, numbers: Iterable[int], day: date) -> BitMap:
        query = """SELECT number FROM json_each(?) JOIN records ON number = value
            JOIN loads ON loads.id = load WHERE date(time, 'localtime') >= ?"""
        rows = self._db.execute(query, (json.dumps(list(numbers)), day.isoformat()))
        return BitMap(number for (number,) in rows)

    def last_loaded(self, numbers: Iterable[int]) -> str:
        """The latest day on which any of these was loaded or revised."""
        query = """SELECT date(time, 'localtime') FROM loads
            WHERE id = (SELECT max(load) FROM json_each(?) JOIN records ON number = value)"""
        return str(self._db.execute(query, (json.dumps(list(numbers)),)).fetchone()[0])

    def changes(self, number: int | None = None, most: int = -1) -> "list[Change]":
        """What catalogers have done, to one record or to anything; the latest first."""
        from store.history import changes_in

        return changes_in(self._db, number, most)

    @property
    def thesaurus(self) -> "Thesaurus":
        from store.thesaurus.reading import Thesaurus

        return Thesaurus(self._db)

    # Searching

    def filed(self, span: Span) -> Iterator[tuple[str, BitMap]]:
        """Each key in a span of the whole file of headings, with its records."""
        with self._consulting():
            for key, numbers in self._headings.entries(span):
                self._check_stop()
                yield key.decode(), BitMap(numbers)

    def find(self, index: str, text: str) -> BitMap:
        """The records with a key that begins as the text does, by the rules of that index."""
        definition = self.info.index(index)
        lookup = definition.scheme.lookup(text)
        return reduce(and_, [self._records_in(definition, spans) for spans in lookup])

    def find_entry(self, index: str, text: str) -> BitMap:
        """The records of exactly one entry, as a browse counts them."""
        definition = self.info.index(index)
        return self.records_filed(exactly(_filed(definition, definition.scheme.key(text))))

    def find_filed(self, index: str, span: Span) -> BitMap:
        """The records with a key in the span, which is of keys as they are filed."""
        return self._records_in(self.info.index(index), [span])

    def _records_in(self, definition: Definition, spans: list[Span]) -> BitMap:
        found = []
        has_aliases = any(source.nonfiling for source in definition.sources)
        for kind in (SHOWN, ALIAS) if has_aliases else (SHOWN,):
            prefix = definition.code + kind
            for low, high in spans:
                found.append(self.records_filed(Span(prefix + low, prefix + high)))
        return reduce(or_, found or [BitMap()])

    def records_filed(self, span: Span, test: Callable[[bytes], object] | None = None) -> BitMap:
        """Those with a key in a span of the whole file of headings, if the key passes the test."""
        with self._consulting():
            return (
                self._headings.records_where(span, test)
                if test
                else self._headings.records_in(span)
            )

    @contextmanager
    def _consulting(self) -> Iterator[None]:
        """Around each look-up in an index."""
        self._check_stop()
        try:
            yield
        except (sqlite3.DatabaseError, ZstdError, ValueError, TypeError) as error:
            raise DamagedIndex(
                f"the indexes of catalogue {self._code} cannot be read ({error});"
                " restore its file, or run tms reindex"
            ) from error

    @property
    def words(self) -> "Words":
        """The file of words, for searching by stems and for ranking."""
        from store.words.inverted import Words  # slow to import, with NumPy

        self._words = self._words or Words(self.posting_file(WORDS))
        return self._words

    def posting_file(self, layout: Layout) -> "PostingFile":
        from store.indexes.postings import PostingFile  # slow to import, with NumPy

        return PostingFile(InvertedFile(self._db, layout), self._consulting)

    # Browsing

    def entries(self, index: str, start: str, count: int) -> list[Entry]:
        """Entries in order, from the key `start` or the next after it."""
        definition = self.info.index(index)
        keys = self._headings.keys(_from(definition, start), count)
        return [self._entry(definition, key) for key in keys]

    def step(self, index: str, start: str, distance: int) -> str | None:
        """The key so many entries after `start`, or before if negative; None beyond the ends."""
        definition = self.info.index(index)
        if distance < 0:
            span = _before(definition, start)
            keys = self._headings.keys(span, 1, skip=-distance - 1, backwards=True)
        else:
            keys = self._headings.keys(_from(definition, start), 1, skip=distance)
        return _unfiled(keys[0]) if keys else None

    def nearest(self, index: str, text: str, each_side: int = 2) -> list[Entry]:
        """The entries around the place where the part of `text` that finds nothing would be."""
        definition = self.info.index(index)
        lookup = definition.scheme.lookup(text)
        missed = (spans for spans in lookup if spans and not self._records_in(definition, spans))
        key = next((spans[0].low for spans in missed), definition.scheme.key(text))
        before = self._headings.keys(_before(definition, key), each_side, backwards=True)
        after = self._headings.keys(_from(definition, key), each_side)
        return [self._entry(definition, filed) for filed in [*reversed(before), *after]]

    def _entry(self, definition: Definition, filed: str) -> Entry:
        numbers, key = self.records_filed(exactly(filed)), _unfiled(filed)
        sample = numbers.to_array()[:: 1 + (len(numbers) - 1) // SPELLING_SAMPLE]
        tally = Counter[str]()
        for _, record in self.records(sample):
            tally.update(sorted(spellings(definition, as_book(record), key)))
            if tally and tally.most_common(1)[0][1] * 2 > len(sample):
                break
        return Entry(key, tally.most_common(1)[0][0] if tally else key, len(numbers))


def _filed(definition: Definition, key: str) -> str:
    return definition.code + SHOWN + key


def _unfiled(filed: str) -> str:
    return filed.partition(SHOWN)[2]


def _from(definition: Definition, key: str) -> Span:
    return Span(_filed(definition, key), beginning_with(_filed(definition, "")).high)


def _before(definition: Definition, key: str) -> Span:
    return Span(_filed(definition, ""), _filed(definition, key))
