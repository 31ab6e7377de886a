"""Loading files into a catalogue."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

from store.compression import train_dictionary
from store.errors import BadRecord, CatalogUnavailable
from store.formats.opening import Manner, Opener
from store.formats.reading import Batch, Readable
from store.indexes.definitions import Definitions
from store.isis.definition import ATTACHMENT as ISIS
from store.library import Library, checked_code
from store.loading.editor import Editor
from store.loading.filing import Filer
from store.loading.preparing import prepare
from store.loading.report import Observer, Summary
from store.loading.transaction import editing
from store.record import Record


@dataclass(frozen=True, slots=True)
class Options:
    title: str | None = None
    replace: bool = False
    format_name: str | None = None
    encoding: str | None = None
    mapping: Path | None = None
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
    manner = Manner(options.format_name, options.encoding, options.mapping)
    opener, summary = Opener(paths, manner, observer.notice), Summary()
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
        opener.read(partial(_store, editor, summary, observer, opener.share_done))
        summary.files_passed_over = opener.passed_over
        if not options.dry_run:
            editor.finish(partial(observer.progress, "Indexing"))
        summary.size = editor.size
    return summary


def _store(
    editor: Editor,
    summary: Summary,
    observer: Observer,
    share_done: Callable[[], float],
    file: Readable,
) -> None:
    # An exchange file brings only a definition that was made up for it, which replaces none.
    if (definition := getattr(file, "definition", None)) and (
        file.unit == "MFN" or not editor.attachment(ISIS)
    ):
        editor.attach(ISIS, definition.pack())
    filer, batches = Filer(file, editor, summary, observer), file.batches()
    if first := next(batches, None):
        if editor.dictionary is None:
            editor.set_dictionary(train_dictionary(list(_samples(first))))
        work = partial(prepare, editor.recipe)
        for outcomes in editor.indexing.pool.map(work, chain([first], batches)):
            filer.write(outcomes)
            observer.progress("Reading", share_done())
    filer.finish()


def _samples(batch: Batch) -> Iterator[Record]:
    for piece in batch.pieces:
        with suppress(BadRecord):
            yield batch.parse(piece.data).record
