"""Storing the records of one file, and accounting for each."""

from array import array
from collections import Counter

import numpy as np

from store.errors import UnknownFormat, counted
from store.formats.reading import Readable
from store.loading.preparing import Outcomes, Prepared, Unreadable
from store.loading.relisting import Relisting
from store.loading.report import Finding, Observer, Outcome, Summary
from store.loading.writer import CatalogWriter, Placed

_REMARKS = {
    "UNIMARC": "in UNIMARC",
    "unnumbered": "without an 001: kept, but no update can replace them",
    "shared": "with an 001 that another in the file has too: all are kept",
    "rival": "with the 001 of another work, from an earlier file: added, and both are kept",
    "renumbered": "given another number than their MFN, which this catalogue had used",
    "kept deletion": "marked as deleted in the leader: kept, since the catalogue is new",
    "vain deletion": "marked as deleted in the leader, and not in the catalogue: left out",
}


class FileLoader:
    def __init__(
        self, file: Readable, editor: CatalogWriter, summary: Summary, observer: Observer
    ) -> None:
        self._file, self._editor, self._summary, self._observer = file, editor, summary, observer
        self._is_isis = bool(editor.recipe.isis)
        self._met = self._read = 0
        self._first_reason = ""
        self._identifiers = array("q")  # their hashes
        self._tally = Counter[str]()
        self._guesses = Counter[str]()
        self._samples: dict[str, str] = {}
        editor.begin_source(source_name(file.name))
        self._relisting = Relisting(editor) if getattr(file, "is_list", False) else None

    def write(self, outcomes: Outcomes) -> None:
        numbers = []
        for item in outcomes.items:
            self._met += 1
            if isinstance(item, Unreadable):
                self._first_reason = self._first_reason or item.reason
                self._report(item.piece.position, Outcome.REJECTED, item.reason, item.piece.data)
            else:
                self._read += not (item.is_stub and self._file.unit == "MFN")
                numbers.append(self._store(item))
                self._account_for(item)
        self._editor.indexing.add(numbers, outcomes.keys)

    def _store(self, item: Prepared) -> int:
        """Store a record, and return the number under which to file its keys; 0 for none."""
        if item.is_deletion and not self._is_kept(item):
            return 0
        if self._relisting and self._relisting.holds_back(item):
            return 0
        wanted = item.position if self._file.unit == "MFN" else None
        placed = self._editor.put(item.identifier, item.data, wanted)
        if wanted and wanted != placed.number:
            self._tally["renumbered"] += 1
        if placed.is_changed and self._is_isis:
            self._editor.index_later(placed.number, item.data)
        self._count(item, placed)
        return placed.number if placed.is_changed else 0

    def _count(self, item: Prepared, placed: Placed) -> None:
        if placed.shares_identifier:
            self._tally["rival"] += 1
        self._summary.added += placed.is_new
        self._summary.replaced += not placed.is_new
        if item.identifier:
            self._identifiers.append(hash(item.identifier))
        else:
            self._tally["unnumbered"] += 1
        if item.kind:
            self._tally[item.kind] += 1

    def _is_kept(self, deletion: Prepared) -> bool:
        """Return whether a record that is marked as deleted should be stored.

        A whole export often has records marked as deleted. In an update they are orders.
        """
        rivals = self._editor.with_identifier(deletion.identifier)
        if stored := self._editor.version_among(rivals, deletion.data):
            self._editor.delete(stored.position)
            self._summary.deleted += 1
            return False
        is_kept = self._editor.is_new and not deletion.is_stub
        self._tally["kept deletion" if is_kept else "vain deletion"] += self._file.unit != "MFN"
        return is_kept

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
        self._observer.found(Finding(self._file.name, self._met, place, outcome, reason, data))

    def finish(self) -> None:
        name = self._file.name
        for item, placed in self._relisting.finish() if self._relisting else ():
            self._count(item, placed)
        if not self._read:
            cause = f"; of the first, {self._first_reason}" if self._first_reason else ""
            raise UnknownFormat(
                f"{name} has no record that can be read as {self._file.title}{cause}"
            )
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
