"""All or nothing: until a change is whole, readers see the catalogue as it was.

An update is one transaction on the live file, whose write-ahead log lets searches go on. A new
catalogue is built in a draft file, which needs no journal because a failure just deletes it.
"""

import os
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path

from pyroaring import BitMap
from zstandard import ZstdError

from store.errors import StoreError
from store.folder import CatalogFolder, checked_code, remove_database, unreadable
from store.formats.isis_definition import ATTACHMENT as ISIS
from store.loading.indexing import Indexing
from store.loading.loans import foretell, is_wanted_at_desk, loans_following
from store.loading.report import Observer
from store.loading.upgrade import upgrade_in_place
from store.loading.writer import CatalogWriter
from store.storage import arrivals, origins, schema
from store.thesaurus.editing import ThesaurusEditor

WAITING = "Waiting for another change to this catalogue to end."

_CACHE_KIB = 32 * 1024
# A draft's large tables only grow at their ends, so few of its pages are wanted twice.
_DRAFT_CACHE_KIB = 8 * 1024
# A page of an index has about 3 KiB, which would leave a fifth of smaller pages empty.
_PAGE_BYTES = 16 * 1024


class _Abandoned(Exception):
    pass


@contextmanager
def editing(
    library: CatalogFolder,
    code: str,
    observer: Observer,
    *,
    afresh: bool = False,
    keep: bool = True,
    patience: float | None = None,
) -> Iterator[CatalogWriter]:
    """Open a writer for the catalogue, or for an empty one if it is new or `afresh` is true."""
    code, path = checked_code(code), library.path(code)
    with (
        _writing(library, code, observer, patience),
        loans_following(library, code, observer, keep=keep),
        Indexing(library.folder) as indexing,
    ):
        if afresh or not path.exists():
            opening = _drafting(library.draft_path(code), path)
        else:
            opening = _updating(library, code, observer)
        with suppress(_Abandoned), opening as db:
            db.execute("BEGIN IMMEDIATE")
            editor = CatalogWriter(db, indexing)
            editor.must_finish = keep or is_wanted_at_desk(library, code)
            yield editor
            if not keep:
                if editor.must_finish:
                    foretell(library, code, db, observer)
                raise _Abandoned
            db.execute("COMMIT")


def upgrade(library: CatalogFolder, code: str, observer: Observer) -> None:
    """Bring a catalogue up to date, also with the settings, unless another process does first."""
    library.require(code)
    with editing(library, code, observer) as editor:
        if editor.set_gate(library.gate_by_settings(editor.gate)):
            observer.notice(
                f"The settings have changed what is public in {code}: indexing it anew."
            )
            editor.rebuild_indexes(editor.definitions, partial(observer.progress, "Rereading"))
            editor.finish(partial(observer.progress, "Indexing"))


@contextmanager
def _writing(
    library: CatalogFolder, code: str, observer: Observer, patience: float | None = None
) -> Iterator[None]:
    """Hold the catalogue's lock, and turn failures into errors that a user can read."""
    on_wait = partial(observer.notice, WAITING)
    try:
        with library.changing(code, on_wait, patience):
            yield
    except (OSError, sqlite3.OperationalError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise StoreError(f"cannot write catalogue {code} in {library.folder}: {cause}") from error
    except (sqlite3.DatabaseError, ZstdError) as error:
        raise unreadable(library.path(code), error) from error


@contextmanager
def _updating(
    library: CatalogFolder, code: str, observer: Observer
) -> Iterator[sqlite3.Connection]:
    with closing(schema.connect(library.path(code))) as db:
        db.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        if schema.is_outdated(db):
            observer.notice(f"Upgrading {code}, which an earlier TMS made: rebuilding its indexes.")
            upgrade_in_place(db, library, observer)
        yield db
        _empty_log(db)


@contextmanager
def _drafting(draft: Path, path: Path) -> Iterator[sqlite3.Connection]:
    with closing(schema.connect(draft, create=True)) as db:
        db.execute(f"PRAGMA page_size = {_page_bytes(path)}")
        db.execute("PRAGMA journal_mode = OFF")
        db.execute("PRAGMA synchronous = OFF")
        db.execute(f"PRAGMA cache_size = -{_DRAFT_CACHE_KIB}")
        schema.migrate(db)
        db.execute(
            "INSERT INTO catalog VALUES (?, 0, ?, 0, '{}', NULL, ?, ?)",
            (uuid.uuid4().hex, path.stem, BitMap().serialize(), schema.INDEX_VERSION),
        )
        _inherit(db, path)
        yield db
        if path.exists() and _copied_over(db, path):
            return
        db.execute("PRAGMA journal_mode = WAL")
    _flush(draft)
    remove_database(path)
    draft.rename(path)
    _flush(path.parent)
    _flush(path.parent.parent)  # the folder of catalogues may be new too


def _page_bytes(path: Path) -> int:
    """Return the size of a draft's pages. It must be that of any file that it is copied over."""
    with suppress(sqlite3.DatabaseError), closing(schema.connect(path)) as old:
        return int(old.execute("PRAGMA page_size").fetchone()[0])
    return _PAGE_BYTES


def _inherit(draft: sqlite3.Connection, path: Path) -> None:
    """Copy the old catalogue's thesaurus, saved requests and origin, if they can be read."""
    with suppress(sqlite3.DatabaseError), closing(schema.connect(path)) as old:
        draft.executemany("INSERT INTO terms VALUES (?, ?)", old.execute("SELECT * FROM terms"))
        query = "SELECT * FROM attachments WHERE name != ? AND name NOT GLOB ?"
        attachments = old.execute(query, (ISIS, f"{arrivals.PREFIX}*"))
        draft.executemany("INSERT INTO attachments VALUES (?, ?)", attachments)
        origin = origins.ATTACHMENT, origins.origin_of(old)
        draft.execute("INSERT OR IGNORE INTO attachments VALUES (?, ?)", origin)
        ThesaurusEditor(draft).inherit_corrections(ThesaurusEditor(old))
    ThesaurusEditor(draft).rebuild_labels()


def _copied_over(draft: sqlite3.Connection, path: Path) -> bool:
    """Replace a catalogue's pages in one transaction; False if its file is too damaged for that.

    Renaming over it would pair the new file with the log that open readers hold.
    """
    try:
        with closing(schema.connect(path)) as live:
            draft.backup(live)
            _empty_log(live)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        return False
    return True


def _empty_log(db: sqlite3.Connection) -> None:
    """Give back the log's disk space. The change is safe already, so this may fail."""
    try:
        db.execute("PRAGMA busy_timeout = 2000")
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    except sqlite3.OperationalError:
        pass


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
