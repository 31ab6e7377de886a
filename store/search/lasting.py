"""A name for a record that outlasts its number, and is short enough for an address.

It is made of checksums of what the record says, so a catalogue that is loaded anew gives the same
names. A `Bookmark` has the record's number beside it, and may guess once that is void. A name is
passed from hand to hand, so it finds nothing rather than a book that may be another. A load that
changes a name leaves word of the new one, in `store.storage.former`.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self
from zlib import crc32

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.describing.tags import MARC21
from store.folding import fold
from store.record import Record
from store.sameness.degrees import differences_in_one_book
from store.sameness.facts import Version
from store.storage.former import FormerBook
from store.storage.traces import Trace
from store.text.tokens import COMMON_WORDS

NAME_PATTERN = "[0-9a-hjkmnp-tv-z]{20}"
_DIGITS = "0123456789abcdefghjkmnpqrstvwxyz"
# How many values each part of a name can have. Together they fill twenty digits.
_SIZES = _TITLES, _AUTHORS, _YEARS, _LANGUAGES, _ISBNS, _MAKE_UPS, _OWNS = tuple(
    2**bits for bits in (20, 14, 12, 8, 14, 14, 18)
)
# From here on, fields are about the library's copies, and change with every loan.
_FIRST_LOCAL_TAG = "850"
_RECORDS_AT_ONCE = 8192
_DIGITS_OF_EDITION = 16  # the own part has no share in them
_MOST_LIKELY = 10


class LastingName(NamedTuple):
    """Each part is zero if the record does not have it."""

    title: int
    author: int
    year: int
    language: int
    isbn: int
    make_up: int
    """Whatever else tells editions apart: the publisher, the pages and so on."""
    own: int
    """The identifier; or without one, all that tells the record from a twin."""

    @classmethod
    def of(cls, record: Record, work: Description | None = None) -> Self:
        work = work or Description(record)
        title, author = fold(work.filing_title), fold(work.main_entry)
        numbers = (number.replace("-", "").upper() for number in work.standard_numbers)
        make_up = [work.publisher, work.edition, _extent(work), work.series.number, *work.host]
        return cls(
            _checksum(title, _TITLES),
            _checksum(author, _AUTHORS),
            int(work.year or 0) % _YEARS,
            _checksum(work.language, _LANGUAGES),
            _checksum(" ".join(sorted(set(numbers))), _ISBNS),
            _checksum(fold(" ".join(make_up)), _MAKE_UPS),
            _checksum(record.identifier or _all_about(work), _OWNS),
        )

    @classmethod
    def read(cls, text: str) -> Self | None:
        """Return the name that `str` gave this text for, if it can be one."""
        if not re.fullmatch(NAME_PATTERN, text):
            return None
        value, parts = 0, []
        for digit in text:
            value = value * len(_DIGITS) + _DIGITS.index(digit)
        for size in reversed(_SIZES):
            value, part = divmod(value, size)
            parts.append(part)
        return cls(*reversed(parts))

    def __str__(self) -> str:
        value = 0
        for part, size in zip(self, _SIZES, strict=True):
            value = value * size + part
        return "".join(_DIGITS[value >> shift & 31] for shift in range(95, -1, -5))

    @property
    def of_edition(self) -> Self:
        """The name that all records of this very edition share."""
        return self._replace(own=0)

    @property
    def has_facts(self) -> bool:
        """Whether it has more than a title."""
        return bool(self.title) and any((self.author, self.year, self.isbn, self.make_up))

    def is_twin_of(self, other: Self) -> bool:
        """Return whether two names agree in all but their own part, and that is enough."""
        return self.has_facts and self.of_edition == other.of_edition


def _checksum(text: str, size: int) -> int:
    return crc32(text.encode(errors="replace")) % (size - 1) + 1 if text else 0


def _extent(work: Description) -> str:
    return MARC21["pages"].first(work.record)


def _all_about(work: Description) -> str:
    texts = [field.value for field in work.record.fields if "010" < field.tag < _FIRST_LOCAL_TAG]
    for copy in work.copies[:1]:
        texts += copy.library, copy.location, copy.barcode
    return "\n".join([*texts, *work.links, work.call_number])


def records_named(catalog: Catalog, name: LastingName) -> list[int]:
    """Return the record that has a name now. Twins that cannot be told apart come together."""
    names = []
    for own in _succession(catalog, name):
        if same := [number for number, now in _alike(catalog, own).items() if now == own]:
            return same
        names.append(own)
    return next(filter(None, (_changed_from(catalog, own) for own in reversed(names))), [])


def former_book(catalog: Catalog, name: LastingName) -> FormerBook | None:
    """Return what a name stood for, if a change has taken that book away or renamed it."""
    books = catalog.former_books(str(name)[:_DIGITS_OF_EDITION])
    twins = (book for text, book in books.items() if name.is_twin_of(_name_in(text)))
    return books.get(str(name)) or next(twins, None)


def likely_records(catalog: Catalog, name: LastingName) -> list[int]:
    """Return some records that may be the book which a name no longer finds, the likest first."""
    # Among many records, one checksum alone is often the same by chance.
    book, likely = former_book(catalog, name), {}
    titles, authors, years = _filed(catalog)
    has_title, has_author = titles == name.title, authors == name.author
    near = (has_title & bool(name.title)) | (has_author & (years == name.year) & bool(name.author))
    for number, record in catalog.records(np.flatnonzero(near).tolist()):
        work = Description(record)
        now = LastingName.of(record, work)
        shared = sum(old == new for old, new in zip(name, now, strict=True) if old)
        is_likely = name.author and (now.title, now.author) == (name.title, name.author)
        if is_likely or (book and _have_like_titles(book.title, work.title)):
            likely[number] = shared
    return sorted(likely, key=lambda number: -likely[number])[:_MOST_LIKELY]


def _have_like_titles(title: str, other: str) -> bool:
    words, others = (set(fold(own).split()) - COMMON_WORDS for own in (title, other))
    return 2 * len(words & others) >= min(len(words), len(others)) > 0


def _succession(catalog: Catalog, name: LastingName) -> Iterator[LastingName]:
    """Yield a name, and each that has taken its place in turn."""
    seen = set()
    while name not in seen:
        yield name
        seen.add(name)
        if (book := former_book(catalog, name)) and book.successor:
            name = _name_in(book.successor)


def _name_in(text: str) -> LastingName:
    name = LastingName.read(text)
    assert name
    return name


def _alike(catalog: Catalog, name: LastingName) -> dict[int, LastingName]:
    """Return the names of the records that have the same title and author."""
    titles, authors, _ = _filed(catalog)
    numbers = np.flatnonzero((titles == name.title) & (authors == name.author)).tolist()
    return {number: LastingName.of(record) for number, record in catalog.records(numbers)}


def _changed_from(catalog: Catalog, name: LastingName) -> list[int]:
    """Return the record that plainly is the book of a name which none has now."""
    titles, authors, years = _filed(catalog)
    may_have_year = (years == name.year) | (years == 0)
    near = np.flatnonzero((titles == name.title) | ((authors == name.author) & may_have_year))
    alike, earlier = _alike(catalog, name), list(_earlier_names(catalog, name, near.tolist()))
    found = (
        [number for number, old in earlier if old == name]
        or [number for number, now in alike.items() if name.is_twin_of(now)]
        or [number for number, _ in earlier]
        or _changed_elsewhere(catalog, name, near.tolist())
        or [number for number, now in alike.items() if _is_same_edition(name, now)]
    )
    return [number for number, _ in catalog.records(sorted(set(found)))]


def _earlier_names(
    catalog: Catalog, name: LastingName, numbers: Iterable[int]
) -> Iterator[tuple[int, LastingName]]:
    """Yield those of some records that have had this name or a twin's, with the one they had."""
    for number, version, is_load in catalog.earlier_versions(numbers):
        old = LastingName.of(version)
        if not ((old == name or name.is_twin_of(old)) and (record := catalog.record(number))):
            continue
        # A file may give a record's 001 to another book.
        if not is_load or differences_in_one_book(Version(record), Version(version)) is not None:
            yield number, old


def _changed_elsewhere(catalog: Catalog, name: LastingName, numbers: list[int]) -> list[int]:
    """Return the record that has kept its identifier, if the rest shows it to be the same book.

    Some exports number their records in turn, so the identifier may have passed to a neighbour.
    """
    holders = (
        number
        for number, identifier in catalog.identifiers(numbers).items()
        if _checksum(identifier, _OWNS) == name.own
    )
    found = []
    for number, record in catalog.records(holders):
        now = LastingName.of(record)
        if name.isbn and now.isbn:
            is_proven = name.isbn == now.isbn
        else:
            is_proven = name.make_up == now.make_up and bool(_extent(Description(record)))
        changes = (name.title != now.title) + (name.author != now.author) + (name.year != now.year)
        changes += _is_translation(name, now)
        if (is_proven and changes <= 1) or (not changes and _shares_or_lacks(name, now)):
            found.append(number)
    return found


def _is_translation(old: LastingName, new: LastingName) -> bool:
    return bool(old.language and new.language) and old.language != new.language


def _shares_or_lacks(old: LastingName, new: LastingName) -> bool:
    """Return whether two names agree in the ISBN or the make-up, or cannot disagree in either."""
    pairs = [pair for pair in ((old.isbn, new.isbn), (old.make_up, new.make_up)) if all(pair)]
    return not pairs or any(first == second for first, second in pairs)


def _is_same_edition(old: LastingName, new: LastingName) -> bool:
    """Judge a record with the same title and author, and nothing else to vouch for it."""
    if not old.title or old.year != new.year or _is_translation(old, new):
        return False
    if old.isbn and new.isbn:
        return old.isbn == new.isbn
    return bool(old.author) and _shares_or_lacks(old, new)


def _filed(catalog: Catalog) -> NDArray[np.uint32]:
    """Return a row each for the titles, authors and years, with a column for each record number."""

    def filled(table: NDArray[np.uint32], numbers: BitMap) -> NDArray[np.uint32]:
        for start in range(0, len(numbers), _RECORDS_AT_ONCE):
            some = numbers[start : start + _RECORDS_AT_ONCE]
            table[:, some.to_array()] = _filed_parts(catalog, some)
        return table

    def empty(numbers: BitMap, at_least: int = 1) -> NDArray[np.uint32]:
        size = max(numbers.max() + 1 if numbers else 0, at_least)
        return np.full((3, size), _TITLES, np.uint32)  # which no part of a name is

    def make() -> NDArray[np.uint32]:
        everything = catalog.everything()
        return filled(empty(everything), everything)

    def patch(earlier: NDArray[np.uint32], trace: Trace) -> NDArray[np.uint32]:
        changed = trace.records & catalog.everything()
        table = empty(changed, earlier.shape[1])
        table[:, : earlier.shape[1]] = earlier
        return filled(table, changed)

    return catalog.patched("lasting names", make, patch)


def _filed_parts(catalog: Catalog, numbers: BitMap) -> NDArray[np.uint32]:
    """Return those three parts of some records' names, taken from their stored sort keys."""
    lines = [line or b"\t\t\t" for _, line in catalog.sort_lines(numbers)]
    cells = b"\t".join(lines).split(b"\t")
    authors, titles, years = cells[0::4], cells[1::4], cells[2::4]
    parts = np.empty((3, len(lines)), np.uint32)
    for row, (texts, size) in enumerate([(titles, _TITLES), (authors, _AUTHORS)]):
        sums = np.fromiter(map(crc32, texts), np.uint32)
        parts[row] = np.where(sums, sums % (size - 1) + 1, 0)
    parts[2] = [int(year) % _YEARS if year.isdigit() else 0 for year in years]
    for at in np.flatnonzero(parts[0] == 0).tolist():  # only the record can tell
        if record := catalog.record(numbers[at]):
            parts[:, at] = LastingName.of(record)[:3]
    return parts
