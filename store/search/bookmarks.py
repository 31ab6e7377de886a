"""Finding records again after their catalogue has been loaded anew, with other numbers.

An 001 is not enough. A record may have none, and the new file may give it to another book.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from zlib import crc32

from pyroaring import BitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.record import Record
from store.search.sorting import keyed_records, sort_key


class Bookmark(NamedTuple):
    """What a record is known again by: its identifier, and checksums of three facts about it.

    The checksum of a missing title or author is zero.
    """

    identifier: str | None
    title: int = 0
    author: int = 0
    year: int = 0


def bookmarks_of(catalog: Catalog, numbers: Iterable[int]) -> dict[int, Bookmark]:
    """Return a bookmark for each of these records that exists."""
    members = BitMap(numbers)
    identifiers = catalog.identifiers(members)
    years = {number: crc32(year) for year, number in keyed_records(catalog, members, "year")}
    bookmarks = {}
    for key, number in keyed_records(catalog, members, "title"):
        title, author = _title_and_author(key)
        bookmarks[number] = Bookmark(identifiers.get(number), title, author, years[number])
    return bookmarks


def bookmark_of(record: Record, work: Description) -> Bookmark:
    """Return the bookmark of a record that is in hand."""
    title, author = _title_and_author(sort_key(work, "title").encode())
    return Bookmark(record.identifier, title, author, crc32(sort_key(work, "year").encode()))


def find_again(catalog: Catalog, bookmarks: Sequence[Bookmark]) -> list[int | None]:
    """Return the number that each bookmark's record has now, or None if it is gone."""
    named = with_same_identifier(catalog, bookmarks)
    found = {mark: numbers[0] for mark, numbers in named.items() if numbers}
    others = [mark for mark in bookmarks if mark not in found]
    alike = with_same_facts(catalog, others, catalog.everything())
    found |= {mark: numbers[0] for mark, numbers in alike.items() if len(numbers) == 1}
    return [found.get(bookmark) for bookmark in bookmarks]


def with_same_identifier(
    catalog: Catalog, bookmarks: Sequence[Bookmark]
) -> dict[Bookmark, list[int]]:
    """Return the records that have each bookmark's identifier, and are not plainly other books."""
    holders = [catalog.numbers_of(bookmark.identifier or "") for bookmark in bookmarks]
    present = bookmarks_of(catalog, (number for numbers in holders for number in numbers))
    found = {}
    for bookmark, numbers in zip(bookmarks, holders, strict=True):
        unchanged = [number for number in numbers if present[number] == bookmark]
        corrected = [number for number in numbers if _may_be_corrected(bookmark, present[number])]
        found[bookmark] = unchanged or corrected
    return found


def with_same_facts(
    catalog: Catalog, bookmarks: Sequence[Bookmark], among: BitMap
) -> dict[Bookmark, list[int]]:
    """Return those of some records that have each bookmark's title, author and year."""
    having = defaultdict(list)
    if wanted := {(mark.title, mark.author) for mark in bookmarks if mark.title}:
        keyed = keyed_records(catalog, among, "title")
        candidates = [number for key, number in keyed if _title_and_author(key) in wanted]
        for number, bookmark in bookmarks_of(catalog, candidates).items():
            having[bookmark._replace(identifier=None)].append(number)
    return {bookmark: having[bookmark._replace(identifier=None)] for bookmark in bookmarks}


def _title_and_author(key: bytes) -> tuple[int, int]:
    title, _, author = key.partition(b"\0")
    return crc32(title), crc32(author)


def _may_be_corrected(old: Bookmark, new: Bookmark) -> bool:
    """Tell a later version of a record from another book that has been given its identifier."""
    if not (old.title and new.title):  # nothing tells against the identifier
        return True
    if old.title == new.title:
        return old.author == new.author or old.year == new.year
    return bool(old.author) and (old.author, old.year) == (new.author, new.year)
