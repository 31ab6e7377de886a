"""Applying the worksheet's lines to many records. Nothing is guessed, and nobody is asked.

A line that could be read in two ways stops the whole change. A record that a line does not suit,
or that POST would not take without a question, is left out.
"""

import re
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from store import patterns
from store.amending.lines.base import Absent, Line, Unclear
from store.amending.lines.fields import FieldLine
from store.amending.lines.parsing import parse_line
from store.amending.lines.replacing import ReplaceLine
from store.amending.merging import merge
from store.catalog import Catalog
from store.changing.copies import ByBarcode
from store.changing.selection import Selection
from store.changing.tally import Tally
from store.describing.books import kind_of
from store.describing.copies import Copy, barcode_key, shelving_of
from store.describing.description import Description
from store.describing.tags import places_in
from store.editing.checks import faults_brought
from store.editing.editor import RecordEditor, require_changeable
from store.editing.naming import barcodes_of, isbns_of
from store.editing.revising import Reviser
from store.errors import Refusal
from store.record import Record
from store.storage.moments import Moment

# These say the same in MARC 21 and in UNIMARC, or are a library's own.
_COMMON_TAGS = re.compile(r"00.|035|85[26]|9..|.9.|\.\.\.")
_RECORDS_PER_REPORT = 100
# A pattern may take this long on average, beyond `patterns.SECONDS`. A sound one needs a twentieth.
_PATTERN_SECONDS_PER_RECORD = 0.005


class Revision(NamedTuple):
    """Two versions of one stored record."""

    number: int
    before: Record
    after: Record


class Changed(NamedTuple):
    """A record of the selection, with what changes in it and in its holdings records."""

    number: int
    record: Record
    revisions: list[Revision]


def complete_line(typed: str) -> Line:
    """Return a line that can be obeyed without a question. Raises `Refusal`."""
    try:
        if line := parse_line(typed):
            line.require_complete()
            return line
    except Refusal as refusal:
        raise Refusal(f'"{typed[:80]}": {refusal}') from None
    raise Refusal(
        f'"{typed[:80]}" is no line of the worksheet, such as "subject Fog", "650 _0 $a Fog",'
        ' "250 -", "location Cellar" or "replace subject Mist with Fog"'
    )


class BulkChange:
    """Some lines, and the records that they are for."""

    def __init__(
        self,
        catalog: Catalog,
        selection: Selection,
        lines: Sequence[Line],
        seen_at: Moment | None = None,
    ) -> None:
        """What others have changed since the records were `seen_at` is merged, and never lost."""
        self.tally = Tally()
        self._catalog, self._selection, self._lines = catalog, selection, lines
        self._seen_at = seen_at
        self._changed_since = catalog.changed_since(seen_at) if seen_at else set[int]()
        self._formats_tagged: set[bool] = set()
        self._numbers_given: set[str] = set()
        self._pattern_seconds_left: float = patterns.SECONDS

    def store(self, reviser: Reviser, report: Callable[[float], None]) -> None:
        """Make the change. The catalogue must be the reviser's. Raises `Refusal`."""
        for changed in self.changes(report):
            for number, _, after in changed.revisions:
                reviser.replace(number, after)

    def changes(self, report: Callable[[float], None]) -> Iterator[Changed]:
        """Yield each record that the lines change, and count them all. Raises `Refusal`."""
        numbers = self._selection.numbers
        for done, number in enumerate(numbers):
            if done % _RECORDS_PER_REPORT == 0:
                report(done / len(numbers))
            try:
                changed = self._changed(number)
            except Unclear as unclear:
                raise Refusal(f"at record #{number}, {unclear}") from None
            except Refusal as refusal:
                self.tally.leave(number, str(refusal))
                continue
            if changed.revisions:
                self.tally.changed += 1
                yield changed
            else:
                self.tally.unchanged += 1

    def _changed(self, number: int) -> Changed:
        if (current := self._catalog.record(number)) is None:
            raise Refusal("somebody has deleted it meanwhile")
        require_changeable(current)
        seen = self._as_seen(number, current)
        spared = self._spared(number, seen)
        after = self._with_lines(seen, spared, self._is_scanned(number))
        now = _stored_parts(number, current)
        revisions = []
        for own, (old, new) in self._differing(number, seen, after).items():
            if (revision := _caught_up(own, old, new, now[own])).after != now[own]:
                self._check(revision)
                revisions.append(revision)
        if revisions and any(line.may_change_copies(seen) for line in self._lines):
            self._count_copies(seen, after, spared)
        return Changed(number, current, revisions)

    def _as_seen(self, number: int, record: Record) -> Record:
        """Return a record and its holdings records as they were when the user saw the sample."""
        parts = _stored_parts(number, record)
        changed = [own for own in parts if own in self._changed_since]
        for own in changed:
            present, batch = self._catalog.batch(own, own, self._seen_at)
            if not present:
                raise Refusal("somebody has added it, or its holdings, meanwhile")
            parts[own] = batch.record(0)
        if not changed:
            return record
        work = parts.pop(number)
        return replace(work, holdings=record.holdings._replace(records=list(parts.items())))

    def _spared(self, number: int, record: Record) -> set[int]:
        """Return the places of the copies that are not meant."""
        choice = self._selection.copies
        if not (choice and any(line.may_change_copies(record) for line in self._lines)):
            return set()
        copies = Description(record).copies
        return set(range(len(copies))) - choice.among(number, record, copies)

    def _is_scanned(self, number: int) -> bool:
        choice = self._selection.copies
        return isinstance(choice, ByBarcode) and bool(choice.keys.get(number))

    def _with_lines(self, record: Record, spared: set[int], is_scanned: bool) -> Record:
        for line in self._lines:
            if is_scanned and isinstance(line, FieldLine):
                line = replace(line, is_for_copies=True)
            if (kind := kind_of(record)) and not (line.tag or line.may_change_copies(record)):
                raise Refusal(f"it is {kind}")
            with suppress(Absent):
                before, record = record, self._applied(line, record, spared)
                if line.tag and record != before:
                    self._require_one_format(line.tag, before)
                spared = _same_copies(record, before, spared)
        return record

    def _applied(self, line: Line, record: Record, spared: set[int]) -> Record:
        """A line bounds its pattern on one record. This bounds it on all of them together."""
        if not (isinstance(line, ReplaceLine) and line.is_pattern):
            return line.applied_to(record, spared)
        if self._pattern_seconds_left < 0:
            raise Unclear(f"the pattern /{line.old}/ was stopped; it can match in too many ways")
        began = time.process_time()
        try:
            return line.applied_to(record, spared)
        finally:
            spent = time.process_time() - began
            self._pattern_seconds_left += _PATTERN_SECONDS_PER_RECORD - spent

    def _require_one_format(self, tag: str, record: Record) -> None:
        if not (_COMMON_TAGS.fullmatch(tag) or kind_of(record)):
            self._formats_tagged.add(record.is_unimarc)
        if len(self._formats_tagged) > 1:
            raise Unclear(
                "the list turns out to have both MARC 21 and UNIMARC, where a tag means different"
                " things; name the part, as in subject Fog, or change each kind by itself"
            )

    def _differing(
        self, number: int, seen: Record, after: Record
    ) -> dict[int, tuple[Record, Record]]:
        """Return what has changed. A holdings record that is in the list has a turn of its own."""
        old, new = _stored_parts(number, seen), _stored_parts(number, after)
        return {
            own: (old[own], new[own])
            for own in old
            if old[own] != new[own] and (own == number or own not in self._selection.numbers)
        }

    def _check(self, revision: Revision) -> None:
        """Raise `Refusal` for whatever POST would point out, and did not hold before."""
        number, before, after = revision
        if after.is_unimarc != before.is_unimarc:
            raise Refusal("that would mix MARC 21 and UNIMARC in it")
        if faults := faults_brought(before, after):
            raise Refusal(f"POST would then object. {faults[0]}")
        added = {field.tag for field in set(after.fields).difference(before.fields)}
        if added.isdisjoint((*self._catalog.shelving.tags, *places_in(after)["isbn"].tags)):
            return
        numbers = self._numbers_in(after)
        if not (given := numbers and numbers - self._numbers_in(before)):
            return
        if twice := self._numbers_given.intersection(given):
            raise Unclear(f"the number {min(twice)} would be given to a second record")
        self._numbers_given.update(given)
        editor = RecordEditor(before, number)
        editor.record = after
        editor.require_free_barcodes(self._catalog)
        if duplicates := editor.new_duplicates(self._catalog):
            raise Refusal(f"POST would then object. {duplicates[0]}")

    def _numbers_in(self, record: Record) -> Counter[str]:
        return Counter([*isbns_of(record), *map(barcode_key, barcodes_of(self._catalog, record))])

    def _count_copies(self, before: Record, after: Record, spared: set[int]) -> None:
        old, new = Description(before).copies, Description(after).copies
        self.tally.spared_copies += len(spared)
        self.tally.first_copies += bool(new and not old)
        for was, now in zip(old, new, strict=True) if len(old) == len(new) else ():
            if (was.library, was.location) != (now.library, now.location):
                self.tally.moved_from[_place(before, was)] += 1


def _stored_parts(number: int, record: Record) -> dict[int, Record]:
    return {number: record, **dict(record.holdings.records)}


def _caught_up(number: int, seen: Record, mine: Record, current: Record) -> Revision:
    """Return my version of a record, with what others have changed since it was seen."""
    if current == seen:
        return Revision(number, current, mine)
    merged, conflicts, *_ = merge(seen, mine, current)
    if conflicts:
        raise Refusal("somebody has changed the same field meanwhile, and theirs stays")
    return Revision(number, current, merged)


def _same_copies(record: Record, earlier: Record, places: set[int]) -> set[int]:
    """Return where some copies of an earlier version are, now that others may have come or gone."""
    if not places:
        return places
    old, new = Description(earlier).copies, Description(record).copies
    if len(old) == len(new):
        return places
    kept = [old[at] for at in places]
    return {at for at, copy in enumerate(new) if copy in kept}


def _place(record: Record, copy: Copy) -> str:
    return ", ".join(map(shelving_of(record).name_of, filter(None, (copy.library, copy.location))))
