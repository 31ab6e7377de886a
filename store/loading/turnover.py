"""Which copies a change adds and withdraws. One that is moved, merged or relabelled is neither."""

import re
import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from propcache import cached_property

from store.describing.copies import ATTACHMENT, Holdings, Shelving
from store.describing.description import Description
from store.describing.statuses import CopyStatus
from store.folding import fold
from store.indexes.descriptors import HOLDINGS
from store.indexes.pages import HEADINGS, InvertedFile
from store.indexes.schemes import beginning_with
from store.record import FIELD_END, NOT_BOOKS, RECORD_END, Record
from store.storage import schema
from store.storage.accessions import Accession, name_of
from store.storage.compression import UNREADABLE, Codec, checksum_of


class _Held(NamedTuple):
    """A copy, as the signs by which it is known again. The surest comes first."""

    barcode: str
    number: int
    work: str
    identifier: str | None


def turnover(
    db: sqlite3.Connection,
    change: int,
    old_dictionary: bytes | None,
    *,
    is_load: bool,
    renumbers: bool,
) -> Accession:
    """Return the register's entry for a change whose versions are complete."""
    today = date.today().isoformat()
    (size,) = db.execute("SELECT count(*) FROM records").fetchone() if is_load else (0,)
    query = "SELECT count(*) FROM versions WHERE change = ? AND before IS NULL"
    if is_load and db.execute(query, (change,)).fetchone()[0] == size > 0:
        return Accession(today, {}, 0)  # the first load brings what the library had already
    gone, come = _Comparison(db, change, old_dictionary, renumbers).copies()
    for sign in _Held._fields:
        if not (sign == "number" and renumbers):
            gone, come = _unmatched(gone, come, sign), _unmatched(come, gone, sign)
    if not is_load:  # a person who takes copies from one record and gives them to another merges
        gone, come = gone[len(come) :], come[len(gone) :]
    if renumbers and 2 * len({held.number for held in come}) > size:
        return Accession(today, {}, 0)  # so does one that replaces a trial
    names = (held.barcode or name_of(held.number, held.identifier) for held in come)
    return Accession(today, Counter(names), len(gone))


def _unmatched(own: list[_Held], others: list[_Held], sign: str) -> list[_Held]:
    """Return the copies that are left when each of the others has taken one with the same sign."""
    wanted, left = Counter(getattr(held, sign) for held in others), []
    for held in own:
        value = getattr(held, sign)
        if value and wanted[value]:
            wanted[value] -= 1
        else:
            left.append(held)
    return left


class _Comparison:
    """The two versions of each record that a change has touched."""

    def __init__(
        self, db: sqlite3.Connection, change: int, old_dictionary: bytes | None, renumbers: bool
    ) -> None:
        self._db, self._change, self._renumbers = db, change, renumbers
        self._codec = Codec(db.execute("SELECT dictionary FROM catalog").fetchone()[0])
        self._old_codec = Codec(old_dictionary) if renumbers else self._codec
        self._shelving = Shelving.unpack(schema.attachment(db, ATTACHMENT))
        tags = "|".join(self._shelving.tags)
        self._copy_field = re.compile(f"{FIELD_END}(?:{tags}){RECORD_END}[^{FIELD_END}]*".encode())

    def copies(self) -> tuple[list[_Held], list[_Held]]:
        """Return those of the old versions and of the new, less most that are plainly the same."""
        gone, come = list[_Held](), list[_Held]()
        for number, before, after in self._versions():
            with suppress(*UNREADABLE):
                old = self._old_codec.decompress(before) if before else b""
                new = self._codec.decompress(after) if after else b""
                is_revised = old and new and not self._renumbers
                if is_revised and self._copy_field.findall(old) == self._copy_field.findall(new):
                    continue
                gone += self._held(number, old, self._change - 1)
                come += self._held(number, new, self._change)
        return gone, come

    def _versions(self) -> Iterator[tuple[int, bytes | None, bytes | None]]:
        """A version that has only got another number is left out."""
        query = "SELECT substr(before, -4), checksum FROM versions WHERE change = ?"
        sums = self._db.execute(query, (self._change,)).fetchall() if self._renumbers else []
        old, new = Counter(old for old, _ in sums), Counter(new for _, new in sums)
        query = """SELECT number, before, data FROM versions LEFT JOIN records USING (number)
            WHERE change = ?"""
        for number, *versions in self._db.execute(query, (self._change,)):
            for at, data in enumerate(versions):
                if data and old[checksum_of(data)] == new[checksum_of(data)] > 0:
                    versions[at] = None
            yield number, *versions

    def _held(self, number: int, packed: bytes, as_of: int) -> list[_Held]:
        if not packed:
            return []
        record = replace(Record.unpack(packed), holdings=Holdings(self._shelving))
        work = Description(record)
        copies = work.copies if self._copy_field.search(packed) else []
        barcodes = [copy.barcode for copy in copies if copy.status is not CopyStatus.WITHDRAWN]
        if not copies and self._implies_copy(number, record, as_of):
            barcodes = [""]
        title = fold(f"{work.title} {work.year}") if self._has_deletions else ""
        return [_Held(barcode, number, title, record.identifier) for barcode in barcodes]

    def _implies_copy(self, number: int, record: Record, as_of: int) -> bool:
        """Return whether a record that lists no copy stands for one, as in a plain list."""
        if record.leader[6:7] in NOT_BOOKS or self._lists_copies:
            return False
        query = """SELECT before FROM versions LEFT JOIN changes ON id = change
            WHERE number = ? AND change <= ? AND before IS NOT NULL
            AND kind IS NOT 'undo' AND undone_by IS NULL AND renumbers IS NOT 1"""
        earlier = () if self._renumbers else self._db.execute(query, (number, as_of))
        return not any(self._copy_field.search(self._codec.decompress(data)) for (data,) in earlier)

    @cached_property
    def _has_deletions(self) -> bool:
        """Whether a copy may have come back in another record. Titles are slow to read."""
        query = "SELECT 1 FROM versions WHERE change = ? AND checksum IS NULL"
        return self._renumbers or bool(self._db.execute(query, (self._change,)).fetchone())

    @cached_property
    def _lists_copies(self) -> bool:
        """Whether the catalogue has a system's fields for copies, or holdings records."""
        query = """SELECT 1 FROM versions JOIN records USING (number)
            WHERE change = ? AND identifier GLOB '*holdings'"""
        if self._shelving.layouts or self._db.execute(query, (self._change,)).fetchone():
            return True
        with suppress(*UNREADABLE):
            return bool(InvertedFile(self._db, HEADINGS).records_in(beginning_with(HOLDINGS)))
        return False
