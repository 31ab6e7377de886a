"""Loading files into a catalogue."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, nullcontext, suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from store.catalog import Catalog
from store.describing.copy_layouts import SiteLayouts, Votes, chosen_by, votes_of
from store.errors import BadInput, BadRecord, CatalogUnavailable, DamagedRecord, counted
from store.folder import checked_code
from store.formats.isis_definition import ATTACHMENT as ISIS
from store.formats.lists.copies import COPY_TAG
from store.formats.reading import RawBatch, Readable
from store.indexes.definitions import Definitions
from store.library import Library
from store.loading.barcodes import notices_of_barcodes
from store.loading.filing import FileLoader, source_name
from store.loading.journal import Journal
from store.loading.loans import barcodes_out
from store.loading.opening import Manner, Opener
from store.loading.options import Options
from store.loading.preparing import prepare
from store.loading.report import Observer, Outcome, Summary
from store.loading.succession import carry_over
from store.loading.transaction import editing
from store.loading.withheld import ALWAYS_PRIVATE, notices_of_withheld
from store.loading.writer import CatalogWriter
from store.managing.labelled import keep_barcodes
from store.record import Record
from store.returning.rounds import forget_rounds
from store.returning.table import take_corrections
from store.storage import schema
from store.storage.compression import UNREADABLE, train_dictionary
from store.storage.history import ChangeKind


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
    title, site = options.title, library.site_layouts()
    if options.replace and title is None:
        with suppress(CatalogUnavailable):
            title = library.info(code).title
    with editing(
        library, code, observer, afresh=options.replace, keep=not options.dry_run
    ) as editor:
        if title is not None:
            editor.set_title(title.encode(errors="replace").decode())
        journal = Journal(editor.db, options.user, ChangeKind.LOAD, options.account)
        replaces_one = options.replace and library.path(code).exists()
        if editor.size or (options.journals_all and not replaces_one):
            editor.journal = journal
        has_new_gate = editor.set_gate(library.gate_by_settings(editor.gate))
        is_outdated = has_new_gate or editor.definitions != definitions
        reindex = partial(
            editor.rebuild_indexes, definitions, partial(observer.progress, "Rereading")
        )
        if is_outdated and editor.must_finish:
            reindex()
        with_copies: list[int] = []  # the loads of the files that have any
        with library.reading(code, is_public=False) if editor.size else nullcontext() as before:
            with_holdings, share_done = partial(_with_holdings, before), opener.share_done

            def store(whole: Readable) -> None:
                file, named, versions = take_corrections(
                    whole, editor, before, options, summary, observer, share_done
                )
                if file:
                    filer = FileLoader(file, editor, with_holdings, options, summary, observer)
                    filer.spare(named)
                    filer.follow(versions)
                    _store(editor, site, observer, share_done, file, filer)
                    if filer.has_copies:
                        with_copies.append(editor.load)

            opener.read(store)
        summary.files_passed_over = opener.passed_over
        names = ", ".join(source_name(str(path)) for path in paths)
        if replaces_one:
            _require_no_worse(library, code, editor, summary)
            description = f"load --replace {names}"
            for notice in _keep_replaced(library, code, editor, journal, summary, description):
                observer.notice(notice)
        elif editor.journal and journal.finish(f"load {names}: {_counts(summary)}"):
            summary.change = journal.id
        else:
            forget_rounds(editor.db, journal.id)
        # Unless it must finish, a dry run needs indexes only to find shared barcodes.
        if with_copies and is_outdated and not editor.must_finish:
            reindex()
        if with_copies or editor.must_finish:
            editor.finish(partial(observer.progress, "Indexing"))
            for notice in notices_of_barcodes(editor, with_copies):
                observer.notice(notice)
        if not options.dry_run:
            if replaces_one:
                _succeed(library.path(code), editor)
            observer.committing()
        summary.size = editor.size
    return summary


def _with_holdings(catalog: Catalog | None, number: int, record: Record) -> Record:
    """Give a version of a record the holdings that the record had before the load."""
    with suppress(DamagedRecord):
        if catalog and (stored := catalog.record(number)):
            return replace(record, holdings=stored.holdings)
    return record


def _require_no_worse(library: Library, code: str, editor: CatalogWriter, summary: Summary) -> None:
    """Refuse to put a faulty file, such as one that was cut short, in place of more records."""
    if rejected := summary.findings[Outcome.REJECTED]:
        with suppress(CatalogUnavailable):
            size = library.info(code, is_public=False).size
            if editor.size + rejected < size or (editor.size < size and rejected > editor.size):
                raise BadInput(
                    f"{counted(rejected, 'record')} cannot be read, and only {editor.size} would"
                    f" replace the {size} of {code}; the file may be cut short. Mend it, or load"
                    " it without --replace"
                )


def _counts(summary: Summary) -> str:
    return f"{summary.added} added, {summary.replaced} replaced, {summary.deleted} deleted"


def _keep_replaced(
    library: Library,
    code: str,
    editor: CatalogWriter,
    journal: Journal,
    summary: Summary,
    description: str,
) -> list[str]:
    """Keep the records of the catalogue that is being replaced, if its file can be read.

    Return what must be said of the barcodes that were given in it.
    """
    try:
        with closing(schema.connect(library.path(code))) as old:
            old.execute("BEGIN")  # never committed
            schema.migrate(old)
            intact, notices = keep_barcodes(old, editor, barcodes_out(library))
            journal.keep_catalog(old)
            journal.old_isis = schema.attachment(old, ISIS)
            if journal.finish(description):
                lost = journal.lost_corrections(old)
                summary.change = journal.id
                summary.corrections = [own for own in lost if own.number not in intact]
            return notices
    except (sqlite3.DatabaseError, *UNREADABLE):  # replacing is how a damaged file is mended
        editor.db.execute("DELETE FROM versions")
        editor.db.execute("DELETE FROM changes")
        return []


def _succeed(path: Path, editor: CatalogWriter) -> None:
    """Carry over when each book came and what its links were, if the old file can be read."""
    with suppress(sqlite3.DatabaseError, *UNREADABLE), closing(schema.connect(path)) as old:
        old.execute("BEGIN")  # never committed
        schema.migrate(old)
        carry_over(old, editor.db)


def _store(
    editor: CatalogWriter,
    site: SiteLayouts,
    observer: Observer,
    share_done: Callable[[], float],
    file: Readable,
    filer: FileLoader,
) -> None:
    batches = filer.batches(file.batches())
    votes, withheld = Votes(), Counter[str]()
    if first := next(batches, None):
        _learn_from(first, editor, site)
        work = partial(prepare, editor.recipe)
        batches = chain(iter([first]), batches)
        del first  # a batch is large, and so are its outcomes
        for outcomes in editor.indexing.pool.map(work, batches):
            filer.write(outcomes)
            votes += outcomes.votes
            withheld += outcomes.withheld
            del outcomes
            observer.progress("Reading", share_done())
    filer.finish()
    _choose_layouts(editor, site, votes)  # the first batch may have had no copies
    for tag, layout in editor.shelving.layouts.items():
        if votes[tag, ""] or site.get(tag):
            observer.notice(
                f"{file.name}: copies are read from {layout}."
                " If that is wrong, see [copies] in tms.toml."
            )
    if file.layout:  # it has been said which of a list's columns are private
        withheld = Counter(
            {
                name: n
                for name, n in withheld.items()
                if name[:3] != COPY_TAG and ALWAYS_PRIVATE not in name
            }
        )
    for notice in notices_of_withheld(withheld):
        observer.notice(f"{file.name}: {notice}")


def _learn_from(batch: RawBatch, editor: CatalogWriter, site: SiteLayouts) -> None:
    samples = list(_samples(batch))
    if editor.dictionary is None:
        editor.set_dictionary(train_dictionary(samples))
    _choose_layouts(editor, site, votes_of(samples))


def _choose_layouts(editor: CatalogWriter, site: SiteLayouts, votes: Votes) -> None:
    """Take up the layouts that a file has. A catalogue with records keeps those that it had."""
    layouts = chosen_by(votes, editor.shelving.layouts, keep_own=editor.size > 0)
    if editor.set_layouts({**layouts, **site}):
        editor.rebuild_indexes(editor.definitions, lambda share: None)


def _samples(batch: RawBatch) -> Iterator[Record]:
    for piece in batch.pieces:
        with suppress(BadRecord):
            yield batch.parse(piece.data).record
