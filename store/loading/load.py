"""Loading files into a catalogue, and rebuilding its indexes."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from store.compression import train_dictionary
from store.errors import BadInput, BadRecord, CatalogUnavailable
from store.formats.base import Piece
from store.formats.encodings import checked_encoding
from store.formats.reading import RecordFile
from store.indexes.definitions import Definitions
from store.library import Library, checked_code
from store.loading.editor import Editor
from store.loading.preparing import Batch, Unreadable, in_batches, prepare
from store.loading.report import Finding, Observer, Outcome, Summary
from store.loading.transaction import editing
from store.record import Record


def load(
    library: Library,
    code: str,
    paths: Sequence[Path],
    definitions: Definitions,
    *,
    title: str | None = None,
    replace: bool = False,
    format_name: str | None = None,
    encoding: str | None = None,
    observer: Observer | None = None,
) -> Summary:
    """Create or update a catalogue. If this raises, the catalogue is as it was."""
    code, encoding = checked_code(code), encoding and checked_encoding(encoding)
    observer, summary = observer or Observer(), Summary()
    with ExitStack() as stack:
        # A mistake in the last name should not cost the time of loading all the others.
        for path in paths:
            if path.is_file() or not path.exists():
                RecordFile(path, format_name).close()
        if replace and title is None:
            with suppress(CatalogUnavailable):
                title = library.info(code).title
        sizes = [path.stat().st_size for path in paths]
        editor = stack.enter_context(
            editing(library, code, afresh=replace, on_wait=observer.waiting)
        )
        if title is not None:
            editor.set_title(title)
        if editor.definitions != definitions:
            editor.rebuild_indexes(definitions, partial(observer.progress, "Rereading"))
        for at, path in enumerate(paths):
            with RecordFile(path, format_name) as file:
                writer = _FileWriter(file, editor, summary, observer)
                for batch in _prepared(file, encoding, editor):
                    writer.write(batch)
                    done = sum(sizes[:at]) + file.bytes_read
                    observer.progress("Reading", done / max(sum(sizes), 1))
                writer.check_not_all_lost()
        editor.finish(partial(observer.progress, "Indexing"))
        summary.size = editor.size
    return summary


def reindex(library: Library, code: str, definitions: Definitions, observer: Observer) -> int:
    """Build every index anew from the stored records, and return how many those are."""
    library.require(code)
    with editing(library, code, afresh=False, on_wait=observer.waiting) as editor:
        editor.rebuild_indexes(definitions, partial(observer.progress, "Rereading"))
        editor.finish(partial(observer.progress, "Indexing"))
    return editor.size


def _prepared(file: RecordFile, encoding: str | None, editor: Editor) -> Iterator[Batch]:
    batches = in_batches(file.pieces())
    first = next(batches, [])
    if editor.dictionary is None:
        editor.set_dictionary(train_dictionary(list(_samples(file, first, encoding))))
    parse = partial(_parse, file.format.parse, encoding)
    return editor.indexing.pool.map(partial(prepare, editor.recipe, parse), chain([first], batches))


def _parse(parse: Any, encoding: str | None, data: bytes) -> Any:
    return parse(data, encoding)


def _samples(file: RecordFile, pieces: list[Piece], encoding: str | None) -> Iterator[Record]:
    for piece in pieces:
        with suppress(BadRecord):
            yield file.format.parse(piece.data, encoding).record


class _FileWriter:
    """Stores one file's records and accounts for each."""

    def __init__(
        self, file: RecordFile, editor: Editor, summary: Summary, observer: Observer
    ) -> None:
        self._file, self._editor, self._summary, self._observer = file, editor, summary, observer
        self._met = self._stored = 0
        editor.begin_source(file.path.name.encode(errors="replace").decode())

    def write(self, batch: Batch) -> None:
        numbers = []
        for item in batch.items:
            self._met += 1
            if isinstance(item, Unreadable):
                self._report(item.position, Outcome.SKIPPED, item.reason)
                continue
            placed = self._editor.put(item.identifier, item.data)
            numbers.append(placed.number if placed.is_changed else 0)
            self._summary.added += placed.is_new
            self._summary.replaced += not placed.is_new
            self._stored += 1
            if item.flaws:
                lossy = any(flaw.lossy for flaw in item.flaws)
                reason = "; ".join(flaw.text for flaw in item.flaws)
                self._report(item.position, Outcome.ALTERED if lossy else Outcome.REPAIRED, reason)
        self._editor.indexing.add(numbers, batch.keys)

    def check_not_all_lost(self) -> None:
        if not self._stored:
            file = self._file
            raise BadInput(
                f"{file.path} has no MARC record that can be read as {file.format.title}"
            )

    def _report(self, position: int, outcome: Outcome, reason: str) -> None:
        place = f"{self._file.format.unit} {position}"
        finding = Finding(self._file.path, self._met, place, outcome, reason)
        self._summary.findings[outcome] += 1
        self._observer.found(finding)
