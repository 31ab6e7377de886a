"""Opening catalogues for reading, with a pool of connections to them."""

import os
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from zstandard import ZstdError

from store.catalog import Catalog, CatalogInfo
from store.errors import CatalogReplaced, StoreError
from store.folder import CatalogFolder, checked_code, meaning_path, remove_database, unreadable
from store.indexes.definitions import Definitions, builtin_definitions
from store.loading.loans import loans_following
from store.loading.report import Observer
from store.storage import schema
from store.storage.origins import note_drop

if TYPE_CHECKING:  # a home that never lends does not import these
    from store.lending.standing import DeskView, KnownRecords

_Pool = tuple[str, int, bool]
"""A catalogue's code, its file's inode, and whether the connections to it are the public's."""

# Each connection has a cache, so those that a rush of searches needed are not all kept.
_MOST_IDLE = 8


class Library(CatalogFolder):
    """A folder of catalogues. Threads may share one: each borrows a connection of its own."""

    def __init__(
        self, folder: Path, index_definitions: Callable[[], Definitions] = builtin_definitions
    ) -> None:
        """Open a folder of catalogues. An outdated one is indexed anew by `index_definitions`."""
        schema.check_sqlite()
        super().__init__(folder, index_definitions)
        self.on_outdated: Callable[[str], None] = self.upgrade
        """Called with the code of an outdated catalogue. It must upgrade that, or raise."""
        self.location_names: Callable[[], Mapping[str, str]] = dict
        """Gives the name of each library and location, by its code."""
        self.is_public = False
        """Whether a call that does not say who reads is the public's. In a server it is."""
        self._copies: dict[str, Library] = {}
        self._known_records: dict[str, KnownRecords] = {}
        self._idle: dict[_Pool, list[Catalog]] = defaultdict(list)
        self._lock = threading.Lock()

    def info(self, code: str, *, is_public: bool | None = None) -> CatalogInfo:
        """Return a catalogue's title, size and indexes."""
        with self.reading(code, is_public=is_public, records_only=True) as catalog:
            return catalog.info

    def survey(self, *, is_public: bool | None = None) -> tuple[list[CatalogInfo], list[str]]:
        """Return the catalogues that can be opened, and what is wrong with each of the others."""
        sound, problems = [], []
        for code in self.codes():
            try:
                sound.append(self.info(code, is_public=is_public))
            except StoreError as error:
                problems.append(str(error))
        return sound, problems

    @contextmanager
    def reading(
        self,
        code: str,
        identity: str | None = None,
        should_stop: Callable[[], bool] = bool,
        *,
        is_public: bool | None = None,
        records_only: bool = False,
        with_desk: bool = True,
    ) -> Iterator[Catalog]:
        """Borrow a connection that sees the catalogue as it is now.

        Pass the `identity` that record numbers in hand came from, to be told if it is gone.
        With `is_public`, it sees only what guests may. A catalogue that an earlier TMS wrote is
        upgraded first, unless the caller will read `records_only`. Its copies are where the
        desk knows them to be, unless it is not `with_desk`.
        """
        code = checked_code(code)
        library = self._copies.get(code, self)
        is_public = self.is_public if is_public is None else is_public
        inode = library._required_inode(code, identity)
        file = code, inode, is_public
        catalog = library._take_idle(file)
        try:
            catalog = catalog or Catalog(
                code, library.path(code), inode, library.location_names, is_public=is_public
            )
            with catalog.snapshot(should_stop):
                if identity not in (None, catalog.info.identity):
                    raise CatalogReplaced(f"catalogue {code} was replaced")
                if records_only or not catalog.is_outdated:
                    if with_desk and not catalog.is_outdated:
                        catalog.consult(partial(self._desk_view, code))
                    yield catalog
                    return
        except (sqlite3.DatabaseError, ZstdError) as error:
            if catalog:
                catalog.close()
                catalog = None
            raise unreadable(library.path(code), error) from error
        finally:
            if catalog:
                library._keep_idle(file, catalog)
        self.on_outdated(code)
        with self.reading(
            code, identity, should_stop, is_public=is_public, records_only=True, with_desk=with_desk
        ) as upgraded:
            yield upgraded

    def _desk_view(self, code: str) -> "DeskView | None":
        if not (ledger := self.ledger()):
            return None
        from store.following.step import follow
        from store.lending.standing import DeskView, KnownRecords

        known = self._known_records.setdefault(code, KnownRecords())
        return DeskView(ledger, code, known, partial(follow, self, ledger, code))

    def current_path(self, code: str) -> Path:
        """Return the file that has the catalogue in the present format, upgrading it at need."""
        with self.reading(code) as catalog:
            return catalog.path

    def outdated_codes(self) -> list[str]:
        """Return the codes of the catalogues that need an upgrade, less any that are damaged.

        One does too if the site's settings now make more of it public, or less.
        """
        outdated = []
        for code in self.codes():
            with (
                suppress(StoreError),
                self.reading(code, is_public=False, records_only=True) as catalog,
            ):
                if catalog.is_outdated or catalog.gate != self.gate_by_settings(catalog.gate):
                    outdated.append(code)
        return outdated

    def upgrade(self, code: str, observer: Observer | None = None) -> None:
        """Bring a catalogue up to date. If it is read-only, a temporary copy takes its place."""
        import shutil
        import tempfile
        import weakref

        from store.loading.transaction import upgrade  # slow to import
        from store.loading.upgrade import copy_for_upgrade

        code, observer = checked_code(code), observer or Observer()
        if schema.is_writable(self.path(code)):
            upgrade(self, code, observer)
            return
        observer.notice(f"{self.path(code)} is read-only, so a temporary copy is used.")
        copy = Library(Path(tempfile.mkdtemp(prefix="tms-")), self.index_definitions)
        copy.site_layouts, copy.location_names = self.site_layouts, self.location_names
        copy.site_fields = self.site_fields
        weakref.finalize(self, shutil.rmtree, copy.folder, ignore_errors=True)
        try:
            copy_for_upgrade(self, copy, code)
        except sqlite3.Error as error:
            raise StoreError(f"cannot copy catalogue {code} to {copy.folder}: {error}") from error
        upgrade(copy, code, observer)
        self._copies[code] = copy

    def _required_inode(self, code: str, identity: str | None) -> int:
        if (inode := self._inode(code)) is not None:
            return inode
        self.close_stale()
        raise CatalogReplaced(f"catalogue {code} was dropped") if identity else self._unknown(code)

    def _take_idle(self, file: _Pool) -> Catalog | None:
        with self._lock:
            idle = self._idle[file]
            return idle.pop() if idle else None

    def _keep_idle(self, file: _Pool, catalog: Catalog) -> None:
        with self._lock:
            if len(self._idle[file]) < _MOST_IDLE:
                self._idle[file].append(catalog)
                return
        catalog.close()

    def drop(self, code: str, observer: Observer | None = None) -> None:
        """Delete a catalogue and its file. The loans of its copies are kept."""
        self.require(code)
        with self.changing(code), loans_following(self, checked_code(code), observer or Observer()):
            note_drop(self.path(code))
            remove_database(self.path(code))
            meaning_path(self.path(code)).unlink(missing_ok=True)
        self.close_stale()

    def close_stale(self) -> None:
        """Close idle connections to files that are gone, which gives their disk space back."""
        self._close(lambda code, inode: self._inode(code) != inode)

    def close(self) -> None:
        """Close the connections that are not in use."""
        self._close(lambda code, inode: True)
        for copy in self._copies.values():
            copy.close()

    def _close(self, is_unwanted: Callable[[str, int], bool]) -> None:
        with self._lock:
            unwanted = [self._idle.pop(file) for file in list(self._idle) if is_unwanted(*file[:2])]
        for catalogs in unwanted:
            for catalog in catalogs:
                catalog.close()

    def _inode(self, code: str) -> int | None:
        try:
            return os.stat(f"{self.folder}/{code}.db").st_ino  # noqa: PTH116 (quicker)
        except FileNotFoundError:
            return None
