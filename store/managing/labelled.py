"""Barcodes that were given here are stuck on the books, so `--replace` must not take them off.

Each goes back on the copy that its file had, even if the record has since been merged.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Set
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from propcache import cached_property

from store.amending.numbering import is_given, moved_to, notices_of_guesses, with_barcodes
from store.describing.copies import Copy, Holdings
from store.describing.description import Description
from store.errors import Refusal, counted, first_few
from store.loading.writer import CatalogWriter
from store.sameness.copies import Pairing, Reach, Signs, signs_of
from store.sameness.degrees import corrections, may_be_rewritten
from store.sameness.facts import Version
from store.sameness.retitling import (
    TO_REJOIN,
    as_corrected,
    notices_of_corrected,
    retitled_in_place,
)
from store.storage.bases import as_deleted
from store.storage.compression import Codec, checksum_of

# Corrected rows are a few among many that stay. With more pairs than this, it is another list.
_MOST_COMPARED = 100_000

_Place = tuple[int, int]
"""A record's number, and the place of one of its copies."""


class _Book:
    """A stored record. One that lists no copy stands for one."""

    def __init__(self, number: int, data: bytes, codec: Codec, holdings: Holdings) -> None:
        self.number, self.checksum, self._holdings = number, checksum_of(data), holdings
        self.record = replace(codec.restore(data), holdings=holdings)
        self.copies = Description(self.record).copies or [Copy()]

    @cached_property
    def version(self) -> Version:
        return Version(self.record)

    @cached_property
    def signs(self) -> dict[_Place, Signs]:
        shelving = self._holdings.shelving
        return {(self.number, at): signs_of(copy, shelving) for at, copy in enumerate(self.copies)}


class _Labelled(NamedTuple):
    """A record of the old catalogue that has barcodes which its file had not."""

    ours: _Book
    filed: list[_Book]
    """Its file's version, and those of the duplicates that were merged into it."""
    signs: dict[_Place, Signs]
    """Of the files' copies, and of those that a person added."""
    labels: dict[_Place, str]


class Kept(NamedTuple):
    intact: set[int]
    """The old records in which nothing but barcodes had been changed."""
    notices: list[str]


def keep_barcodes(old: sqlite3.Connection, editor: CatalogWriter, out: Set[str] | None) -> Kept:
    """Give them to the same copies in the new catalogue, and say where that fails or is a guess.

    `out` has the keys of those that are out. In a home without a desk it is None, and only the
    barcodes that TMS gave are kept.
    """
    holdings = Holdings(editor.shelving)
    labelled = list(_labelled_in(old, holdings, out))
    if not labelled:
        return Kept(set(), [])
    new = list(_changed_books(old, editor, holdings, labelled))
    homes, doubted = _homes(labelled, new)
    corrected = _add_retitled(old, editor.db, labelled, new, homes)
    listed = {signs.barcode for book in new for signs in book.signs.values()}
    intact, lost, guesses = set(), [], []
    for own in labelled:
        books = {
            homes[it.number].number: homes[it.number] for it in own.filed if it.number in homes
        }
        found, guessed = _paired(own, homes)
        given = defaultdict[int, dict[int, str]](dict)
        for place, barcode in own.labels.items():
            if own.signs[place].label in listed:  # the file has it now, wherever that may be
                continue
            number, at = found.get(place, (0, 0))
            now = books[number].signs[number, at] if number else None
            if not now or now.barcode not in ("", own.signs[place].barcode):
                lost.append(_named(own.ours, barcode))
                continue
            given[number][at] = barcode
            if number in doubted:
                title = Description(books[number].record).title
                guesses.append(f"{_named(own.ours, barcode)} is now {title}")
            elif place in guessed and now.shelf != own.signs[place].shelf:
                guesses.append(moved_to(own.ours.record, barcode, now))
        if is_intact := _but_barcodes(own.ours) == _but_barcodes(own.filed[0]):
            intact.add(own.ours.number)
        for number, barcodes in given.items():
            is_as_it_was = books[number].checksum == own.filed[0].checksum and is_intact
            try:
                if is_as_it_was and len(barcodes) == len(own.labels):  # as most are
                    record = own.ours.record
                else:
                    record = with_barcodes(books[number].record, barcodes)
                editor.revise(number, editor.codec.compress(record))
            except Refusal:
                lost += [_named(own.ours, barcode) for barcode in barcodes.values()]
    notices = _notices_of_lost(lost), notices_of_corrected(corrected), notices_of_guesses(guesses)
    return Kept(intact, list(chain(*notices)))


def _labelled_in(
    old: sqlite3.Connection, holdings: Holdings, out: Set[str] | None
) -> Iterator[_Labelled]:
    codec = Codec(old.execute("SELECT dictionary FROM catalog").fetchone()[0])
    merged = defaultdict[int, list[tuple[int, bytes]]](list)
    query = "SELECT merged_into, number, data FROM bases WHERE merged_into ORDER BY number"
    for survivor, number, base in old.execute(query):
        merged[survivor].append((number, base))
    query = "SELECT number, records.data, bases.data FROM bases JOIN records USING (number)"
    for number, data, base in old.execute(query).fetchall():
        ours = _Book(number, data, codec, holdings)
        barcodes = [copy.barcode for copy in ours.copies]
        if not any(barcodes if out is not None else map(is_given, barcodes)):
            continue
        filed = [_Book(number, base, codec, holdings)]
        signs = dict(filed[0].signs)
        for book in filed:  # which grows, since a duplicate may have had duplicates
            for duplicate, its_base in merged.pop(book.number, ()):
                filed.append(part := _Book(duplicate, its_base, codec, holdings))
                then = _Book(
                    duplicate, as_deleted(old, duplicate) or its_base, codec, holdings
                ).signs
                signs |= part.signs
                for place, now in Pairing(part.signs, then, Reach.RENAMED).found.items():
                    signs[place] = signs[place]._replace(label=then[now].barcode)
        if (own := _with_labels(ours, filed, signs, out)).labels:
            yield own


def _with_labels(
    ours: _Book, filed: list[_Book], signs: dict[_Place, Signs], out: Set[str] | None
) -> _Labelled:
    """Find the barcodes that a person has given, and to which of the files' copies."""
    places = {now: was for was, now in Pairing(signs, ours.signs, Reach.RENAMED).found.items()}
    signs = {place: own._replace(label="", rank=2) for place, own in signs.items()}
    labels = {}
    for (now, own), copy in zip(ours.signs.items(), ours.copies, strict=True):
        place = places.get(now, (0, now[1]))  # no file has had a copy that a person added
        was = signs.get(place, own._replace(barcode=""))
        if own.barcode not in ("", was.barcode) and (out is not None or is_given(copy.barcode)):
            labels[place] = copy.barcode
            signs[place] = was._replace(label=own.barcode, rank=own.barcode not in (out or ()))
    return _Labelled(ours, filed, signs, labels)


def _changed_books(
    old: sqlite3.Connection, editor: CatalogWriter, holdings: Holdings, labelled: list[_Labelled]
) -> Iterator[_Book]:
    """Yield the new records, less those that the old catalogue had as they are, and untouched."""
    query = "SELECT substr(data, -4) FROM records WHERE number NOT IN (SELECT number FROM bases)"
    untouched = {checksum for (checksum,) in old.execute(query)}
    untouched -= {book.checksum for own in labelled for book in own.filed}
    for number, data in editor.db.execute("SELECT number, data FROM records"):
        if checksum_of(data) not in untouched:
            yield _Book(number, data, editor.codec, holdings)


_SAME_RECORD: list[Callable[[_Book], Hashable]] = [
    lambda book: (book.checksum, book.record.identifier),
    lambda book: (book.record.identifier, book.version.facts.title, book.version.names),
    lambda book: (
        book.version.facts.title,
        book.version.facts.subtitle,
        book.version.facts.part,
        book.version.facts.year,
        book.version.names,
    ),
]


def _homes(labelled: list[_Labelled], new: list[_Book]) -> tuple[dict[int, _Book], set[int]]:
    """Return the new record for each old number; and the new numbers of those that are guesses."""
    homes, free = dict[int, _Book](), {book.number: book for book in new}
    # The file may have taken up what a person corrected.
    old = [*(book for own in labelled for book in own.filed), *(own.ours for own in labelled)]
    for key in _SAME_RECORD:
        having = defaultdict[Hashable, list[int]](list)
        for book in free.values() if old else ():
            having[key(book)].append(book.number)
        for book in old:
            if book.number not in homes and (numbers := having[key(book)]):
                homes[book.number] = free.pop(numbers.pop(0))
        old = [book for book in old if book.number not in homes]
    doubted = set[int]()
    for is_guess in (False, True) if len(old) * len(free) <= _MOST_COMPARED else ():
        for book in (book for book in old if book.number not in homes):
            numbers = [
                number
                for number, own in free.items()
                if corrections(own.version, book.version) is not None
                or (is_guess and may_be_rewritten(own.version, book.version))
            ]
            if len(numbers) == 1:
                homes[book.number] = free.pop(numbers[0])
                doubted.update(numbers if is_guess else ())
    return homes, doubted


def _add_retitled(
    old_db: sqlite3.Connection,
    db: sqlite3.Connection,
    labelled: list[_Labelled],
    new: list[_Book],
    homes: dict[int, _Book],
) -> list[str]:
    """Add the homes that only their places in the list tell. Return the words for each."""
    taken = {book.number for book in homes.values()}
    gone = [book for own in labelled for book in own.filed if book.number not in homes]
    if not gone:
        return []
    come = [book for book in new if book.number not in taken]
    books = {book.record.identifier: book for book in (*gone, *come)}
    query = "SELECT number, identifier FROM records ORDER BY number"
    # A neighbour that was moved or corrected has another identifier now.
    before = [
        homes[number].record.identifier if number in homes else identifier
        for number, identifier in old_db.execute(query)
    ]
    after = [identifier for _, identifier in db.execute(query)]
    found = retitled_in_place(before, after, {name: own.version for name, own in books.items()})
    homes |= {books[was].number: books[now] for was, now in found.items()}
    return [as_corrected(books[was].version, books[now].version) for was, now in found.items()]


def _paired(own: _Labelled, homes: dict[int, _Book]) -> tuple[dict[_Place, _Place], set[_Place]]:
    """Return where each copy now is, and which of those are guesses."""
    books = {book.number: homes[book.number] for book in own.filed if book.number in homes}
    old = dict(own.signs)
    new = {place: signs for book in books.values() for place, signs in book.signs.items()}
    found, guessed = dict[_Place, _Place](), set[_Place]()

    def pair(sought: dict[_Place, Signs], listed: dict[_Place, Signs], reach: Reach) -> None:
        if sought and listed:
            pairing = Pairing(sought, listed, reach)
            guessed.update(pairing.guessed)
            for was, now in pairing.found.items():
                found[was] = now
                del old[was], new[now]

    pair(old, new, Reach.BARCODE)
    for number, book in books.items():
        pair(
            {place: signs for place, signs in old.items() if place[0] == number},
            {place: signs for place, signs in new.items() if place[0] == book.number},
            Reach.RENAMED,
        )
    # The file too may have made one record of duplicates, or have the copy that a person added.
    pair(old, new, Reach.MOVED)
    return found, guessed


def _but_barcodes(book: _Book) -> list[object]:
    """Return all that a record says, but for the barcodes of its copies."""
    barcodes = {copy.barcode for copy in book.copies}
    tags = {copy.source.tag for copy in book.copies if copy.source} | {"852", "899"}
    said: list[object] = []
    for field in book.record.fields:
        if field.tag not in tags:
            said.append(field)
        elif rest := [own for own in field.subfields if own.text.strip() not in barcodes]:
            said.append((field.tag, rest))
    return said


def _named(book: _Book, barcode: str) -> str:
    return f"{Description(book.record).title[:60]} ({barcode})"


def _notices_of_lost(lost: list[str]) -> Iterator[str]:
    if lost:
        yield (
            f"The file has no copy for {counted(len(lost), 'barcode')} given here, or gives it"
            f" another: {first_few(lost)}. If a row has only got another title, {TO_REJOIN}."
        )
