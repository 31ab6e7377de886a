"""Loading files into a catalogue."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

from store.compression import train_dictionary
from store.errors import BadInput, BadRecord, CatalogUnavailable, UnknownFormat
from store.formats.encodings import checked_encoding
from store.formats.reading import Batch, RecordFile
from store.formats.sources import STANDARD_INPUT, Source, Unpacker, files_under
from store.indexes.definitions import Definitions
from store.library import Library, checked_code
from store.loading.editor import Editor
from store.loading.filing import Filer
from store.loading.preparing import prepare
from store.loading.report import Observer, Summary
from store.loading.transaction import editing
from store.record import Record

_ABOUT_THE_FOLDER = re.compile(
    r"(?i)(^|/)(read_?me|licen[cs]e|copying|notes|(md5|sha\d+)sums)[^/]*$"
)


@dataclass(frozen=True, slots=True)
class Options:
    title: str | None = None
    replace: bool = False
    format_name: str | None = None
    encoding: str | None = None
    dry_run: bool = False


def load(
    library: Library,
    code: str,
    paths: Sequence[Path],
    definitions: Definitions,
    options: Options | None = None,
    observer: Observer | None = None,
) -> Summary:
    """Create or update a catalogue. If this raises, the catalogue is as it was."""
    code, options, observer = checked_code(code), options or Options(), observer or Observer()
    reader = _Reader(paths, options, observer)
    title = options.title
    if options.replace and title is None:
        with suppress(CatalogUnavailable):
            title = library.info(code).title
    with editing(
        library, code, observer, afresh=options.replace, keep=not options.dry_run
    ) as editor:
        if title is not None:
            editor.set_title(title.encode(errors="replace").decode())
        if editor.definitions != definitions and not options.dry_run:
            editor.rebuild_indexes(definitions, partial(observer.progress, "Rereading"))
        summary = reader.read_into(editor)
        if not options.dry_run:
            editor.finish(partial(observer.progress, "Indexing"))
        summary.size = editor.size
    return summary


class _Reader:
    def __init__(self, paths: Sequence[Path], options: Options, observer: Observer) -> None:
        self._paths, self._format, self._observer = paths, options.format_name, observer
        self._encoding = options.encoding and checked_encoding(options.encoding)
        self._files = [(file, file == path) for path in paths for file in files_under(path)]
        self._summary = Summary()
        # A mistake in the last name should not cost the time of loading all the others.
        for path, was_named in self._files:
            if was_named and path != STANDARD_INPUT and (path.is_file() or not path.exists()):
                with closing(Unpacker(path).sources(was_named=True)) as sources:
                    if (first := next(sources, None)) and first.was_named:
                        RecordFile(first, self._format, self._encoding)

    def read_into(self, editor: Editor) -> Summary:
        sizes = [0 if path == STANDARD_INPUT else path.stat().st_size for path, _ in self._files]
        files_read = 0
        for at, (path, was_named) in enumerate(self._files):
            unpacker = Unpacker(path)

            def report(unpacker: Unpacker = unpacker, before: int = sum(sizes[:at])) -> None:
                self._observer.progress(
                    "Reading", (before + unpacker.bytes_read) / max(sum(sizes), 1)
                )

            with (
                self._passing_over(unpacker.name, was_named),
                closing(unpacker.sources(was_named=was_named)) as sources,
            ):
                for source in sources:
                    with self._passing_over(source.name, source.was_named):
                        self._read_file(source, editor, report)
                        files_read += 1
        if not files_read:
            raise BadInput(f"no file in {', '.join(map(str, self._paths))} holds records")
        return self._summary

    def _read_file(self, source: Source, editor: Editor, report: Callable[[], None]) -> None:
        file = RecordFile(source, self._format, self._encoding)
        filer, batches = Filer(file, editor, self._summary, self._observer), file.batches()
        if first := next(batches, None):
            if editor.dictionary is None:
                editor.set_dictionary(train_dictionary(list(_samples(first))))
            work = partial(prepare, editor.recipe)
            for outcomes in editor.indexing.pool.map(work, chain([first], batches)):
                filer.write(outcomes)
                report()
        filer.finish()

    @contextmanager
    def _passing_over(self, name: str, was_named: bool) -> Iterator[None]:
        """A folder or an archive may have other files beside its records."""
        try:
            yield
        except UnknownFormat as error:
            if was_named:
                raise
            self._observer.notice(f"Passed over: {error}.")
            self._summary.files_passed_over += not _ABOUT_THE_FOLDER.search(name)


def _samples(batch: Batch) -> Iterator[Record]:
    for piece in batch.pieces:
        with suppress(BadRecord):
            yield batch.parse(piece.data).record
