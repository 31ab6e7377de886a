"""What the earlier loads of a table took from it. Each load is a round.

A person goes on correcting the same table, whose checks still tell of the export. So its cells
are compared with what they said in the last round. Two tables that were exported together have the
same checks, and are told apart by their corrections. Since that is not sure, only a file of the
same name takes anything back.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from store.formats.table.checks import mark_of
from store.formats.table.columns import Cells
from store.returning.rows import BARCODE, AddedCopy, Marked, OwnRow
from store.storage import schema

_ATTACHMENT = "rounds"
_MOST_KEPT = 20


@dataclass
class Taken:
    """What was taken from the rows that have one check. The texts are marks."""

    said: list[Cells]
    """The corrected cells of each of the row's `parts`."""
    left: list[Cells]
    """What the table's corrections left in the catalogue, likewise."""
    added: list[AddedCopy] = field(default_factory=list)

    @property
    def is_empty(self) -> bool:
        return not (any(self.said) or any(self.left) or self.added)


@dataclass
class Round:
    change: int
    """Its number in the history."""
    user: str
    source: str
    digest: str = ""
    """Tells whether a file has just the same corrections."""
    books: list[str] = field(default_factory=list)
    """The mark of each new title."""
    loads: list[int] = field(default_factory=list)
    """Those that have stored the table's new books."""
    table: int = 0
    """The change that was the table's first round."""
    taken: dict[str, Taken] = field(default_factory=dict)
    """By the `key` of the rows."""


Twins = Mapping[str, Sequence[OwnRow]]
"""A file's rows by their `key`."""


class _Fates(NamedTuple):
    """How many of a round's corrections a file has too, has in another form, and has not."""

    kept: int
    corrected: int
    dropped: int


class Rounds:
    """The round that a file is, and those before it."""

    def __init__(self, db: sqlite3.Connection, change: int, user: str, source: str) -> None:
        self._db, self._earlier = db, _earlier_rounds(db)
        self._keys = {key for earlier in self._earlier for key in earlier.taken}
        self._new = Round(change, user, source, table=change)
        self.is_outdated = False
        """Whether the file has been loaded before, and a later version of it since."""

    def may_concern(self, row: OwnRow) -> bool:
        return bool(self._keys) and row.key in self._keys

    def go_on(
        self, rows: list[OwnRow], unchanged: list[OwnRow], books: list[Cells], *, prefers_file: bool
    ) -> str:
        """Give the rows what the last round took from them. Return anything to say of that.

        `rows` are changed or copied. `unchanged` are the others that `may_concern` a round.
        """
        new, twins = self._new, defaultdict[str, list[OwnRow]](list)
        for row in (*unchanged, *rows):
            twins[row.key].append(row)
        stated = [*(row.work.cells for row in rows), *books]
        texts = sorted(sorted(cell for cell in cells.items() if cell[1]) for cells in stated)
        new.digest = mark_of(repr(texts)) if texts else ""
        retitled = [row.work.cells for row in rows if row.work.is_changed("Title")]
        new.books = sorted({mark_of(book.get("Title", "")) for book in (*books, *retitled)})
        last, notice = self._last(twins, prefers_file)
        if last:
            new.table, new.taken, new.loads = last.table, dict(last.taken), list(last.loads)
        may_be_a_sibling = last and last.source != new.source and not prefers_file
        for key in new.taken.keys() & twins.keys():
            taken = new.taken[key]
            if last and may_be_a_sibling and (shared := _shared(taken, twins[key])) != taken:
                taken = new.taken[key] = shared
                notice = _lacking(last)
            for row in twins[key]:
                row.added = taken.added
                for part, said, left in zip(row.parts, taken.said, taken.left, strict=True):
                    part.said, part.left = dict(said), dict(left)
        return notice

    def _last(self, rows: Twins, prefers_file: bool) -> tuple[Round | None, str]:
        new, rounds = self._new, self._earlier
        namesake = next((earlier for earlier in rounds if earlier.source == new.source), None)
        if namesake and new.digest and namesake.digest == new.digest:
            latest = next(earlier for earlier in rounds if earlier.table == namesake.table)
            if latest.digest == new.digest or prefers_file:
                return latest, ""
            self.is_outdated = True
            return namesake, (
                f"it was loaded before, and then {latest.source}, a later version, whose"
                " corrections stay. --prefer-file takes this one's."
            )
        if last := next((earlier for earlier in rounds if _follows(new, earlier, rows)), None):
            return last, ""
        for earlier in rounds:
            if earlier.user == new.user and _fates(earlier, rows).dropped:
                return None, _lacking(earlier)
        return None, ""

    def note(self, rows: list[OwnRow], added: Iterable[tuple[OwnRow, AddedCopy]]) -> None:
        """Note what has been taken from the rows of one record."""
        taken = {}
        for row in sorted(rows, key=lambda row: not row.is_repeated):
            earlier = self._new.taken.get(row.key)
            said = [
                {column: mark for column, mark in part.said.items() if mark != part.marks[column]}
                for part in row.parts
            ]
            if row.is_repeated:  # the row that it was copied from comes later, if it has changed
                said = earlier.said if earlier else [{} for _ in row.parts]
            taken[row.key] = Taken(said, [part.left for part in row.parts])
        for row, copy in added:
            taken[row.key].added.append(copy)
        for key, own in taken.items():
            if key in self._new.taken or not own.is_empty:
                self._new.taken[key] = own

    def keep(self, *, has_new_books: bool) -> list[int]:
        """Store the round, and return the earlier loads of its new books. Theirs is the next."""
        new, earlier = self._new, list(self._new.loads)
        if has_new_books:
            new.loads += self._db.execute("SELECT max(id) + 1 FROM loads").fetchone()
        if (new.taken or new.loads) and not self.is_outdated:
            _store(self._db, [asdict(new), *_stored(self._db)][:_MOST_KEPT])
        return earlier


def _lacking(earlier: Round) -> str:
    return (
        f"it lacks corrections of {earlier.source}, which stay. To change those back, export the"
        " table again."
    )


def _shared(taken: Taken, twins: Sequence[OwnRow]) -> Taken:
    """Return a round's corrections without those that these rows would take back.

    A file of another name may be a second table of the export, in which they were never made.
    """
    said, left = [], []
    for at, (own_said, own_left) in enumerate(zip(taken.said, taken.left, strict=True)):
        parts = [row.parts[at] for row in twins]
        lacked = {
            column
            for column in own_said
            if any(column in part.cells for part in parts)
            and not any(part.is_changed(column) for part in parts)
        }
        said.append({column: mark for column, mark in own_said.items() if column not in lacked})
        left.append({column: mark for column, mark in own_left.items() if column not in lacked})
    barcodes = {mark_of(copy.cells.get(BARCODE, "")) for row in twins for copy in row.copies}
    barcodes.add(mark_of(""))
    added = [copy for copy in taken.added if copy.said.get(BARCODE, mark_of("")) in barcodes]
    return Taken(said, left, added)


def _follows(new: Round, earlier: Round, rows: Twins) -> bool:
    """Return whether a file is a later version of the table that a round loaded.

    It is if it has at least half of those corrections, or in the same hands has corrected them.
    """
    is_own = earlier.user == new.user
    kept, corrected, dropped = _fates(earlier, rows)
    shared = kept + len(set(earlier.books) & set(new.books)) + (corrected if is_own else 0)
    if is_own and earlier.source == new.source:
        is_all_changed_back = dropped and not new.digest
        return bool(shared or is_all_changed_back)
    return shared >= max(dropped, 1)


def _fates(earlier: Round, rows: Twins) -> _Fates:
    fates = []
    for key in earlier.taken.keys() & rows.keys():
        taken, twins = earlier.taken[key], rows[key]
        for at, said in enumerate(taken.said):
            for column, mark in said.items():
                parts = [row.parts[at] for row in twins if column in row.parts[at].cells]
                if parts:
                    is_kept = any(mark_of(part.cells[column]) == mark for part in parts)
                    fates.append((is_kept, any(part.is_changed(column) for part in parts)))
        copies, check = [copy for row in twins for copy in row.copies], twins[0].check
        barcodes = {mark_of(copy.cells.get(BARCODE, "")) for copy in copies}
        has_new = len(copies) > len(check.copies) if check.total else bool(copies[0].changes())
        if has_new:
            fates += [(copy.said.get(BARCODE) in barcodes, True) for copy in taken.added]
    kept = sum(is_kept for is_kept, _ in fates)
    dropped = fates.count((False, False))
    return _Fates(kept, len(fates) - kept - dropped, dropped)


def paired_with_added(
    new: Sequence[tuple[OwnRow, Marked]],
) -> Iterator[tuple[OwnRow, Marked, AddedCopy]]:
    """Pair the rows of new copies with those that earlier rounds added, the most alike first."""
    pairs = []
    for row, copy in new:
        marks = {column: mark_of(text) for column, text in copy.cells.items()}
        for added in row.added:
            differing = [name for name in marks if added.said.get(name, marks[name]) != marks[name]]
            pairs.append(((BARCODE in differing, len(differing)), row, copy, added))
    paired: set[int] = set()
    for _, row, copy, added in sorted(pairs, key=lambda pair: pair[0]):
        if paired.isdisjoint((id(copy), id(added))):
            paired |= {id(copy), id(added)}
            yield row, copy, added


def _earlier_rounds(db: sqlite3.Connection) -> list[Round]:
    """Return the rounds that have not been undone, the latest first."""
    undone = {change for (change,) in db.execute("SELECT id FROM changes WHERE undone_by")}
    return [_unpacked(stored) for stored in _stored(db) if stored["change"] not in undone]


def forget_rounds(db: sqlite3.Connection, change: int) -> None:
    """Forget those of a load that changed nothing. Its number will be another change's."""
    rounds = _stored(db)
    if rounds and rounds[0]["change"] == change:
        _store(db, [stored for stored in rounds if stored["change"] != change])


def _unpacked(stored: dict[str, Any]) -> Round:
    taken = {
        key: Taken(own["said"], own["left"], [AddedCopy(**copy) for copy in own["added"]])
        for key, own in stored["taken"].items()
    }
    return replace(Round(**stored), taken=taken)


def _stored(db: sqlite3.Connection) -> list[dict[str, Any]]:
    """After `--replace`, the records are no longer what the rounds made them."""
    by_identity = json.loads(schema.attachment(db, _ATTACHMENT) or "{}")
    return list(by_identity.get(_identity(db), []))


def _store(db: sqlite3.Connection, rounds: list[dict[str, Any]]) -> None:
    content = json.dumps({_identity(db): rounds}, separators=(",", ":"))
    db.execute("INSERT OR REPLACE INTO attachments VALUES (?, ?)", (_ATTACHMENT, content))


def _identity(db: sqlite3.Connection) -> str:
    return str(db.execute("SELECT identity FROM catalog").fetchone()[0])
