"""A name for a record that outlasts its number, and is short enough for an address.

It is made of checksums of what the record says, so a catalogue that is loaded anew gives the same
names. A `Bookmark` has the record's number beside it, and may guess once that is void. A name is
passed from hand to hand, so it finds nothing rather than a book that may be another.
"""

import re
from collections.abc import Iterable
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
from store.storage.traces import Trace

NAME_PATTERN = "[0-9a-hjkmnp-tv-z]{20}"
_DIGITS = "0123456789abcdefghjkmnpqrstvwxyz"
# How many values each part of a name can have. Together they fill twenty digits.
_SIZES = _TITLES, _AUTHORS, _YEARS, _LANGUAGES, _ISBNS, _MAKE_UPS, _OWNS = tuple(
    2**bits for bits in (20, 14, 12, 8, 14, 14, 18)
)
# From here on, fields are about the library's copies, and change with every loan.
_FIRST_LOCAL_TAG = "850"
_RECORDS_AT_ONCE = 8192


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
    titles, authors, years = _filed(catalog)
    has_title, has_author = titles == name.title, authors == name.author
    alike = dict(_names_of(catalog, np.flatnonzero(has_title & has_author).tolist()))
    if same := [number for number, now in alike.items() if now == name]:
        return same
    may_have_year = (years == name.year) | (years == 0)
    near = np.flatnonzero(has_title | (has_author & may_have_year)).tolist()
    earlier = [(number, LastingName.of(old)) for number, old in catalog.earlier_versions(near)]
    found = (
        [number for number, old in earlier if old == name]
        or [number for number, now in alike.items() if _is_twin(name, now)]
        or [number for number, old in earlier if _is_twin(name, old)]
        or _changed_elsewhere(catalog, name, near)
        or [number for number, now in alike.items() if _is_same_edition(name, now)]
    )
    return [number for number, _ in catalog.records(sorted(set(found)))]


def _names_of(catalog: Catalog, numbers: Iterable[int]) -> list[tuple[int, LastingName]]:
    return [(number, LastingName.of(record)) for number, record in catalog.records(numbers)]


def _is_twin(old: LastingName, new: LastingName) -> bool:
    """Return whether two names agree in all but their own part, and have more than a title."""
    has_facts = bool(old.title) and any((old.author, old.year, old.isbn, old.make_up))
    return has_facts and old.of_edition == new.of_edition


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
