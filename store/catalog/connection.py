"""A connection to one catalogue, as of one moment and for one audience."""

import json
import sqlite3
import uuid
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar

from pyroaring import AbstractBitMap, BitMap

from store.describing.copies import Shelving
from store.describing.privacy import Gate
from store.errors import DamagedIndex, Stopped, UnknownIndex
from store.indexes.audiences import FileWithout, StaffKeys
from store.indexes.definitions import Definition, Definitions, parse_definitions
from store.indexes.descriptors import SUPPRESSED
from store.indexes.holdings import LinkedHoldings
from store.indexes.lookup import HeadingLookup
from store.indexes.pages import HEADINGS, LAYOUTS, STEMS, InvertedFile
from store.indexes.schemes import Span, beginning_with
from store.indexes.withdrawals import Withdrawals
from store.storage import schema
from store.storage.compression import UNREADABLE, Codec
from store.storage.derived import derived_from
from store.storage.stages import Trail
from store.storage.traces import Trace

if TYPE_CHECKING:
    from store.lending.standing import DeskView
    from store.stem_index.stems import StemIndex
    from store.word_index.inverted import WordIndex

_CACHE_KIB = 8 * 1024
DAMAGE = (sqlite3.DatabaseError, *UNREADABLE)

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


class Connection:
    """The file, and what both its records and its indexes are read by."""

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
        db: sqlite3.Connection | None = None,
    ) -> None:
        self._code, self.path, self._location_names = code, path, location_names
        self.is_public = is_public
        self._db = db or schema.connect(path)
        self._file = path, inode  # a backup that is put back has the path, but another history
        if not db:
            self._db.execute("PRAGMA query_only = ON")
            self._db.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        self._stems: StemIndex | None = None
        self._found: dict[tuple[type, Hashable], AbstractBitMap] = {}
        self._version: object = None
        self.gate = Gate()
        self._desk_view: DeskView | None = None
        self._open_desk: Callable[[], DeskView | None] | None = None
        self._desk: DeskView | None = None
        self._should_stop: Callable[[], bool] = bool

    @classmethod
    def uncommitted(cls, code: str, db: sqlite3.Connection) -> Self:
        """Return the catalogue as a writer has it, for as long as that changes nothing more."""
        # What is derived from it must not be shared: the next change will have this revision.
        catalog = cls(code, Path(uuid.uuid4().hex), 0, dict, is_public=False, db=db)
        catalog._refresh()
        return catalog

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
            gate = Gate.from_attachments(self.attachment, self._location_names())
            if gate != self.gate:  # else it would have to work out its rules again
                self.gate = gate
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
        self._holdings = LinkedHoldings(self, self._db, self._codec)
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

    def everything(self) -> BitMap:
        """Return the numbers of all the records."""
        members = BitMap.deserialize(self._db.execute("SELECT members FROM catalog").fetchone()[0])
        return members - self._absent if self._absent else members

    def identifiers(self, numbers: Iterable[int]) -> dict[int, str]:
        """Return the `Record.identifier` of each of these records that has one."""
        query = """SELECT number, identifier FROM json_each(?) JOIN records ON number = value
            WHERE identifier IS NOT NULL"""
        return dict(self._db.execute(query, (json.dumps(self._present(numbers)),)))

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

    def records_filed(self, span: Span, test: Callable[[bytes], object] | None = None) -> BitMap:
        """Return the records with a key that lies in the span and passes the test, in any index."""
        self.check_stop()
        try:  # not `_consulting`, since every search comes this way
            found = _records_in(self._headings, span, test)
            if self._staff_headings:
                found |= _records_in(self._staff_headings, span, test)
            return found
        except DAMAGE as error:
            raise self._damaged(error) from error

    @contextmanager
    def _consulting(self) -> Iterator[None]:
        """Check for a stop before a look-up, and report damage in it as `DamagedIndex`."""
        self.check_stop()
        try:
            yield
        except DAMAGE as error:
            raise self._damaged(error) from error

    def _damaged(self, error: Exception) -> DamagedIndex:
        return DamagedIndex(
            f"the indexes of catalogue {self._code} cannot be read ({error});"
            " restore its file, or run tms reindex"
        )


@lru_cache
def _definitions_in(stored: str, code: str) -> Definitions:
    return parse_definitions(json.loads(stored), f"catalogue {code}")


def _records_in(file: InvertedFile, span: Span, test: Callable[[bytes], object] | None) -> BitMap:
    return file.records_where(span, test) if test else file.records_in(span)
