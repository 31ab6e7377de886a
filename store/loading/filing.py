"""Storing the records of one file, and accounting for each."""

import hashlib
from array import array
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from store.amending.numbering import notices_of_guesses
from store.amending.overlaying import marks_of
from store.describing.privacy import fingerprint
from store.errors import BadInput, UnknownFormat, counted
from store.formats.isis_definition import ATTACHMENT as ISIS, BaseDefinition
from store.formats.reading import RawBatch, Readable
from store.loading.echoes import Echoes
from store.loading.gathering import Gatherer
from store.loading.held import HeldRecords
from store.loading.matching import Matcher
from store.loading.options import Options
from store.loading.preparing import Outcomes, Prepared, Unreadable
from store.loading.report import Finding, Observer, Outcome, Summary
from store.loading.updating import Effect, Updater
from store.loading.waiting import Arrival
from store.loading.writer import CatalogWriter
from store.record import Record

_REMARKS = {
    "UNIMARC": "in UNIMARC",
    "unnumbered": "without an 001: a later load can know them only by what they say",
    "shared": "with an 001 that another in the file has too: all are kept",
    "rival": "with the 001 of another book, from an earlier file: added, and both are kept."
    " If they are meant to replace those, undo this and load with --trust-numbers",
    "renumbered": "given another number than their MFN, which this catalogue had used",
    "kept deletion": "marked as deleted in the leader: kept, since the catalogue is new",
    "vain deletion": "marked as deleted in the leader, and not in the catalogue: left out",
    "doubtful deletion": "marked as deleted in the leader, with the 001 of what may be another"
    " book: that stays. --trust-numbers deletes it",
    "merged": "that had been changed here: they have both those changes and the file's",
    "overlaid": "that the catalogue has in a fuller form: their corrections are taken, and"
    " nothing is removed",
    "joined": "of one row each, from an earlier load: deleted, since each is now a copy in the"
    " record of its edition",
    "older": "older than the catalogue's: left out. --prefer-file takes them",
    "superseded": "that another file has changed since this one was loaded: left out."
    " --prefer-file takes them",
    "corrected": "changed in this catalogue's own export: the changes will outlast other loads",
    "poorer": "that the catalogue has in a fuller form: left out. --prefer-file takes them",
    "lacking": "that the catalogue has in a fuller form: nothing is removed from those",
    "gone": "that a person has deleted or merged here: left out. The history has those changes,"
    " which can be undone",
}


class FileLoader:
    def __init__(
        self,
        file: Readable,
        editor: CatalogWriter,
        with_holdings: Callable[[int, Record], Record],
        options: Options,
        summary: Summary,
        observer: Observer,
    ) -> None:
        self._file, self._editor, self._summary, self._observer = file, editor, summary, observer
        self._met = self._read = 0
        self._first_reason = ""
        self._identifiers = array("q")  # their hashes
        self._tally = Counter[str]()
        self._guesses = Counter[str]()
        self._samples: dict[str, str] = {}
        self._digest = hashlib.sha256()
        self._has_stored = self.has_copies = False
        self._undoubted: set[str] = set()
        self._homes: dict[int, list[int]] = {}
        self._rows: list[int] = []  # the positions of a list's rows, which do not come in order
        editor.begin_source(source_name(file.name))
        editor.db.execute("UPDATE loads SET columns = ? WHERE id = ?", (file.columns, editor.load))
        if not editor.size:
            self._attach_definition()
        self._is_isis = bool(editor.recipe.isis)
        self._held, echoes = HeldRecords(editor), Echoes(file, with_holdings)
        self._matcher = Matcher(
            editor,
            self._held,
            echoes,
            is_poorer=bool(file.restate or file.definition),
            trusts_numbers=options.trust_numbers,
            takes_old_versions=options.prefer_file,
            remaps=bool(options.mapping),
        )
        self._waiting = self._matcher.waiting
        self._updater = Updater(
            editor, self._held, echoes, summary, prefers_file=options.prefer_file
        )
        if file.restate:
            self._updater.carried = set()

    def spare(self, numbers: Iterable[int]) -> None:
        """Let no record of the file be taken for a version of one of these."""
        self._held.claimed.update(numbers)

    def follow(self, loads: Collection[int]) -> None:
        """Take the file for a later version of the list that these loads read."""
        self._matcher.versions = loads

    def batches(self, batches: Iterator[RawBatch]) -> Iterator[RawBatch]:
        """Return the file's batches as they are to be prepared: a list's rows are gathered."""
        batches, layout = map(self._noted, batches), self._file.layout
        if not (layout and layout.may_have_a_row_per_copy):
            return batches
        gatherer = Gatherer(self._editor, self._held, self._updater, layout, self._file.unit)
        rows = gatherer.gathered(batches)
        self._homes, self._rows = rows.homes, rows.positions
        for numbers in rows.homes.values():
            for number in numbers:
                self._matcher.reserve(number)
        for notice in rows.notices:
            self._observer.notice(f"{self._file.name}: {notice}")
        return rows.batches

    def _noted(self, batch: RawBatch) -> RawBatch:
        """Note a batch's bytes, by which the same file is known if it comes again."""
        self._digest.update(b"".join([piece.data for piece in batch.pieces]))
        return batch

    def write(self, outcomes: Outcomes) -> None:
        numbers = []
        self.has_copies |= outcomes.has_copies
        self._updater.has_private_data |= any(outcomes.withheld.values())
        for item in outcomes.items:
            self._met += 1
            if isinstance(item, Unreadable):
                self._first_reason = self._first_reason or item.reason
                self._report(item.piece.position, Outcome.REJECTED, item.reason, item.piece.data)
            else:
                self._read += not (item.is_stub and self._file.unit == "MFN")
                numbers.append(self._take(item))
                self._account_for(item)
        self._editor.indexing.add(numbers, outcomes.keys)

    def _take(self, item: Prepared) -> int:
        """Store a record, or let it wait. Returns the number for its keys, or 0 for none."""
        arrival: Arrival | None = Arrival(item)
        if item.position in self._homes:
            self._waiting.append(Arrival(item))
            self._waiting.matches[-1] = self._homes[item.position][0]
            return 0
        if self._held.last_number:
            if self._updater.carried is not None:
                self._note_reference(self._editor.codec.restore(item.data), self._updater.carried)
            arrival = self._matcher.meet(item)
        if arrival is None:
            self._summary.unchanged += 1
            self._count(item)
            return 0
        if item.is_deletion and self._deletes_its_own(item):
            return 0
        # New records wait behind any other, so that they are numbered in the file's order.
        if arrival.rivals or arrival.is_known_by_content or self._waiting:
            self._waiting.append(arrival)
            return 0
        number = self._add(arrival)
        if number and self._is_isis:  # its keys could not be taken without its number
            self._editor.index_later(number, item.data)
        return number

    def _note_reference(self, record: Record, carried: set[tuple[str, str]]) -> None:
        carried |= marks_of(record)
        if self._editor.gate.doubtful:
            self._undoubted.update(map(fingerprint, record.fields))

    def _clear_doubts(self) -> None:
        """Stop withholding the notes that an earlier TMS stored, if this file has them too."""
        editor = self._editor
        doubtful = {tag: notes - self._undoubted for tag, notes in editor.gate.doubtful.items()}
        gate = replace(editor.gate, doubtful={tag: left for tag, left in doubtful.items() if left})
        if editor.set_gate(gate):
            editor.rebuild_indexes(editor.definitions, lambda share: None)

    def _deletes_its_own(self, order: Prepared) -> bool:
        """Obey an order to delete a record that came earlier in this same file."""
        if not order.identifier:
            return False
        place = self._waiting.last_with(order.identifier)
        if place is not None and not self._waiting[place].item.is_deletion:
            self._waiting[place] = self._waiting[place]._replace(item=order)
            return True
        query = "SELECT number FROM records WHERE identifier = ? AND load = ?"
        for (number,) in self._editor.db.execute(query, (order.identifier, self._editor.load)):
            if self._editor.codec.restore(self._editor.stored(number) or b"").leader[5] != "d":
                self._editor.delete(number)
                self._summary.deleted += 1
                return True
        return False

    def _add(self, arrival: Arrival) -> int:
        """Store a record that has no earlier version, and return its number; 0 if it is left out.

        A whole export often has records marked as deleted. In an update they are orders.
        """
        item, is_isis = arrival.item, self._file.unit == "MFN"
        if item.is_deletion:
            is_kept = self._editor.is_new and not item.is_stub
            remark = "doubtful deletion" if arrival.rivals else "vain deletion"
            self._tally["kept deletion" if is_kept else remark] += not is_isis
            if not is_kept:
                return 0
        number = self._editor.insert(item.identifier, item.data, item.position if is_isis else None)
        self._has_stored = True
        self._summary.added += 1
        if arrival.rivals:
            self._tally["rival"] += 1
        if is_isis and number != item.position:
            self._tally["renumbered"] += 1
        self._count(item)
        return number

    def _store_waiting(self) -> None:
        editor, digest = self._editor, self._digest.digest()
        rows = editor.db.execute("SELECT id FROM loads WHERE digest = ?", (digest,))
        self._matcher.settle([load for (load,) in rows])
        editor.db.execute("UPDATE loads SET digest = ? WHERE id = ?", (digest, editor.load))
        origin = self._matcher.origin()
        if origin is None and self._held.last_number:
            self._require_same_base()
        for arrival, match in zip(self._waiting, self._waiting.matches, strict=True):
            if match:
                self._update(match, arrival.item)
            elif number := self._add(arrival):
                editor.index_later(number, arrival.item.data)
        if origin:
            query = "UPDATE records SET origin = ? WHERE number > ?"
            editor.db.execute(query, (origin, self._held.last_number))
        self._tally["older"] += self._matcher.outdated
        self._tally["gone"] = len(self._held.claimed_deleted())
        if self._has_stored or self._redefines():
            self._attach_definition()

    def _update(self, number: int, item: Prepared) -> None:
        effect, summary = self._updater.update(number, item.data), self._summary
        if effect in (Effect.REPLACED, Effect.MERGED):
            for other in self._homes.get(item.position, [])[1:]:
                self._editor.delete(other)
                summary.deleted += 1
                self._tally["joined"] += 1
        if effect is Effect.DELETED:
            summary.deleted += 1
            return
        if effect in (Effect.REPLACED, Effect.MERGED, Effect.OVERLAID, Effect.CORRECTED):
            summary.replaced += 1
        else:
            summary.unchanged += 1
        self._has_stored |= effect is Effect.REPLACED
        if effect.value in _REMARKS:
            self._tally[effect.value] += 1
        self._count(item)

    def _attach_definition(self) -> None:
        # An exchange file brings only a definition that was made up for it, which replaces none.
        is_wanted = self._file.unit == "MFN" or not self._editor.attachment(ISIS)
        if self._file.definition and is_wanted:
            self._editor.attach(ISIS, self._file.definition.pack())

    def _redefines(self) -> bool:
        """Return whether the file changes the definition of the catalogue's ISIS data base."""
        new, stored = self._file.definition, self._editor.attachment(ISIS)
        return bool(new and stored and not BaseDefinition.unpack(stored).is_exported_as(new))

    def _require_same_base(self) -> None:
        """Refuse an ISIS data base whose definition would take the place of another base's."""
        new, stored = self._file.definition, self._editor.attachment(ISIS)
        if not (new and stored and self._file.unit == "MFN" and self._editor.size):
            return
        old = BaseDefinition.unpack(stored)
        if (new.names, new.fst.split()) != (old.names, old.fst.split()):
            raise BadInput(
                f"{self._file.name} is another ISIS data base than the one in this catalogue, with"
                " other records and other fields; load it under a code of its own"
            )

    def _count(self, item: Prepared) -> None:
        if item.identifier:
            self._identifiers.append(hash(item.identifier))
        else:
            self._tally["unnumbered"] += 1
        if item.kind:
            self._tally[item.kind] += 1

    def _account_for(self, item: Prepared) -> None:
        if item.guess:
            self._guesses[item.guess.encoding] += 1
            self._samples.setdefault(*item.guess)
        if item.flaws:
            outcome = (
                Outcome.ALTERED if any(flaw.lossy for flaw in item.flaws) else Outcome.REPAIRED
            )
            self._report(item.position, outcome, "; ".join(flaw.text for flaw in item.flaws))

    def _report(self, position: int, outcome: Outcome, reason: str, data: bytes = b"") -> None:
        place = f"{self._file.unit} {position}"
        self._summary.findings[outcome] += 1
        ordinal = bisect(self._rows, position) if self._rows else self._met
        self._observer.found(Finding(self._file.name, ordinal, place, outcome, reason, data))

    def finish(self) -> None:
        name = self._file.name
        if not self._read:
            cause = f"; of the first, {self._first_reason}" if self._first_reason else ""
            raise UnknownFormat(
                f"{name} has no record that can be read as {self._file.title}{cause}"
            )
        self._store_waiting()
        self._clear_doubts()
        for notice in notices_of_guesses(self._updater.guesses):
            self._observer.notice(notice)
        for encoding, count in self._guesses.items():
            self._observer.notice(
                f"{name}: {counted(count, 'record')} read as {encoding.upper()},"
                f' as in "{self._samples[encoding]}".'
                " If that is wrong, name the encoding with --encoding."
            )
        hashes = np.frombuffer(self._identifiers, np.int64)
        counts = np.unique(hashes, return_counts=True)[1]
        self._tally["shared"] = int(counts[counts > 1].sum())
        for subject, count in (+self._tally).items():
            remark = _REMARKS.get(
                subject, f"of {subject} data: kept, but not indexed or shown as books"
            )
            self._observer.notice(f"{name}: {counted(count, 'record')} {remark}.")


def source_name(path: str) -> str:
    """Return a file's name as the catalogue notes it. Guests can see it, so it has no folder."""
    return path.rpartition("/")[2].encode(errors="replace").decode()
