"""The folder of catalogues: which there are, and connections to them."""

import fcntl
import os
import re
import sqlite3
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from zstandard import ZstdError

from store.catalog import Catalog, CatalogInfo
from store.errors import CatalogReplaced, CatalogUnavailable, Refusal, StoreError, UnknownCatalog
from store.indexes.definitions import Definitions, builtin_definitions
from store.loading.report import Observer
from store.storage import schema

_CODE = re.compile("[A-Za-z0-9]{2,8}")
_RETRY_SECONDS = 0.02


def checked_code(code: str) -> str:
    if not _CODE.fullmatch(code):
        raise UnknownCatalog(
            f"{code[:40]!r} cannot be a catalogue's code; use 2 to 8 letters or digits"
        )
    return code.upper()


class Library:
    """Threads may share a library: each borrows a connection of its own from it."""

    def __init__(
        self, folder: Path, index_definitions: Callable[[], Definitions] = builtin_definitions
    ) -> None:
        """`index_definitions` gives those by which an outdated catalogue is indexed anew."""
        self.folder, self.index_definitions = folder, index_definitions
        self.on_outdated: Callable[[str], None] = self.upgrade
        """Is given the code of a catalogue that must be upgraded. It does that, or raises."""
        self._copies: dict[str, Library] = {}
        self._idle: dict[tuple[str, int], list[Catalog]] = defaultdict(list)
        self._lock = threading.Lock()

    def path(self, code: str) -> Path:
        return self.folder / f"{checked_code(code)}.db"

    def draft_path(self, code: str) -> Path:
        """Where a new catalogue is built, unseen until it is whole."""
        return self.path(code).with_suffix(".draft")

    def codes(self) -> list[str]:
        stems = (path.stem for path in self.folder.glob("*.db"))
        return sorted(stem for stem in stems if _CODE.fullmatch(stem) and stem == stem.upper())

    def info(self, code: str) -> CatalogInfo:
        with self.reading(code, records_only=True) as catalog:
            return catalog.info

    def survey(self) -> tuple[list[CatalogInfo], list[str]]:
        """The catalogues that can be opened, and what is wrong with each of the others."""
        sound, problems = [], []
        for code in self.codes():
            try:
                sound.append(self.info(code))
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
        is_public: bool = False,
        records_only: bool = False,
    ) -> Iterator[Catalog]:
        """Borrow a connection that sees the catalogue as it is now.

        Pass the `identity` that record numbers in hand came from, to be told if it is gone.
        With `is_public`, records come without their private fields. A catalogue that an earlier
        TMS wrote is upgraded first, unless the caller will read `records_only`.
        """
        code = checked_code(code)
        request = code, identity, should_stop, is_public
        with self._copies.get(code, self)._borrow(*request) as catalog:
            if records_only or not catalog.is_outdated:
                yield catalog
                return
        self.on_outdated(code)
        with self._copies.get(code, self)._borrow(*request) as catalog:
            yield catalog

    def current_path(self, code: str) -> Path:
        """Return the file that has the catalogue in the present format, upgrading it at need."""
        with self.reading(code) as catalog:
            return catalog.path

    def outdated_codes(self) -> list[str]:
        """Return the codes of the catalogues that need an upgrade, less any that are damaged."""
        outdated = []
        for code in self.codes():
            with suppress(StoreError), self.reading(code, records_only=True) as catalog:
                if catalog.is_outdated:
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
        weakref.finalize(self, shutil.rmtree, copy.folder, ignore_errors=True)
        try:
            copy_for_upgrade(self, copy, code)
        except sqlite3.Error as error:
            raise StoreError(f"cannot copy catalogue {code} to {copy.folder}: {error}") from error
        upgrade(copy, code, observer)
        self._copies[code] = copy

    @contextmanager
    def _borrow(
        self, code: str, identity: str | None, should_stop: Callable[[], bool], is_public: bool
    ) -> Iterator[Catalog]:
        inode = self._inode(code)
        if inode is None:
            self.close_stale()
            raise (
                CatalogReplaced(f"catalogue {code} was dropped")
                if identity
                else self._unknown(code)
            )
        with self._lock:
            idle = self._idle[code, inode]
            catalog = idle.pop() if idle else None
        try:
            catalog = catalog or Catalog(code, self.path(code))
            with catalog.snapshot(should_stop, is_public):
                if identity not in (None, catalog.info.identity):
                    raise CatalogReplaced(f"catalogue {code} was replaced")
                yield catalog
        except (sqlite3.DatabaseError, ZstdError) as error:
            if catalog:
                catalog.close()
                catalog = None
            raise unreadable(self.path(code), error) from error
        finally:
            if catalog:
                with self._lock:
                    self._idle[code, inode].append(catalog)

    @contextmanager
    def changing(
        self, code: str, on_wait: Callable[[], object] = bool, patience: float | None = None
    ) -> Iterator[None]:
        """Become the one that may change this catalogue, after any other that is."""
        locks = self.folder / ".locks"
        locks.mkdir(parents=True, exist_ok=True)
        with (locks / checked_code(code)).open("w") as lock:
            deadline = time.monotonic() + (patience or 0)
            while not _took(lock):
                if patience is None:
                    on_wait()
                    fcntl.flock(lock, fcntl.LOCK_EX)
                elif time.monotonic() < deadline:
                    time.sleep(_RETRY_SECONDS)
                else:
                    raise Refusal(f"catalogue {code} is being loaded or changed; try again shortly")
            self.draft_path(code).unlink(missing_ok=True)  # left by a load that was killed
            try:
                yield
            finally:
                self.draft_path(code).unlink(missing_ok=True)

    def require(self, code: str) -> None:
        """Raise unless the catalogue has a file, sound or not."""
        if not self.path(code).exists():
            raise self._unknown(checked_code(code))

    def drop(self, code: str) -> None:
        self.require(code)
        with self.changing(code):
            remove_database(self.path(code))
        self.close_stale()

    def close_stale(self) -> None:
        """Close idle connections to files that are gone, which gives their disk space back."""
        self._close(lambda code, inode: self._inode(code) != inode)

    def close(self) -> None:
        self._close(lambda code, inode: True)
        for copy in self._copies.values():
            copy.close()

    def _close(self, is_unwanted: Callable[[str, int], bool]) -> None:
        with self._lock:
            unwanted = [self._idle.pop(file) for file in list(self._idle) if is_unwanted(*file)]
        for catalogs in unwanted:
            for catalog in catalogs:
                catalog.close()

    def _inode(self, code: str) -> int | None:
        try:
            return os.stat(f"{self.folder}/{code}.db").st_ino  # noqa: PTH116 (quicker)
        except FileNotFoundError:
            return None

    def _unknown(self, code: str) -> UnknownCatalog:
        others = ", ".join(self.codes())
        advice = f"the catalogues are {others}" if others else "make one with tms load"
        return UnknownCatalog(f"there is no catalogue {code}; {advice}")


def _took(lock: IO[str]) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def unreadable(path: Path, cause: Exception) -> CatalogUnavailable:
    return CatalogUnavailable(
        f"catalogue {path.stem} cannot be read from {path.name} ({cause});"
        " restore the file, or load it again with --replace"
    )


def remove_database(path: Path) -> None:
    for suffix in ("", "-wal", "-shm"):
        path.with_name(path.name + suffix).unlink(missing_ok=True)
