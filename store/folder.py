"""The folder of catalogue files: their names, and the lock that one writer holds at a time."""

import fcntl
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING

from store.describing.copy_layouts import SiteLayouts
from store.describing.privacy import Gate
from store.describing.public_fields import NamedFields
from store.errors import CatalogUnavailable, Refusal, UnknownCatalog
from store.indexes.definitions import Definitions

if TYPE_CHECKING:  # a home that never lends does not import it
    from store.lending.ledger import Ledger

_CODE = re.compile("[A-Za-z0-9]{2,8}")
_RETRY_SECONDS = 0.02


def checked_code(code: str) -> str:
    if not _CODE.fullmatch(code):
        raise UnknownCatalog(
            f"{code[:40]!r} cannot be a catalogue's code; use 2 to 8 letters or digits"
        )
    return code.upper()


class CatalogFolder:
    """What a writer needs of a `Library`: where the files are, and who may change each."""

    def __init__(self, folder: Path, index_definitions: Callable[[], Definitions]) -> None:
        self.folder, self.index_definitions = folder, index_definitions
        self.site_layouts: Callable[[], SiteLayouts] = dict
        """Gives the site's own layouts for copies."""
        self.site_fields: Callable[[], NamedFields | None] = lambda: None
        """Gives the fields that the site makes public, or None if its settings are not known."""
        self.ledger: Callable[[], Ledger | None] = lambda: None
        """Gives the file of the loans of these catalogues' copies, if there is one."""

    def gate_by_settings(self, gate: Gate) -> Gate:
        """Return a catalogue's gate as the site's settings would now have it."""
        layouts, named = {**gate.shelving.layouts, **self.site_layouts()}, self.site_fields()
        shelving = replace(gate.shelving, layouts={tag: own for tag, own in layouts.items() if own})
        return replace(gate, shelving=shelving, named=gate.named if named is None else named)

    def path(self, code: str) -> Path:
        """Return the path of a catalogue's file, whether or not it exists."""
        return self.folder / f"{checked_code(code)}.db"

    def draft_path(self, code: str) -> Path:
        """Return where a new catalogue is built, unseen until it is whole."""
        return self.path(code).with_suffix(".draft")

    def codes(self) -> list[str]:
        """Return the codes of the catalogues, in order."""
        stems = (path.stem for path in self.folder.glob("*.db"))
        return sorted(stem for stem in stems if _CODE.fullmatch(stem) and stem == stem.upper())

    @contextmanager
    def changing(
        self, code: str, on_wait: Callable[[], object] = bool, patience: float | None = None
    ) -> Iterator[None]:
        """Become the one that may change this catalogue, after any other that is."""
        locks = self.folder / ".locks"
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # records have private fields
        locks.mkdir(exist_ok=True)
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

    @contextmanager
    def following(self) -> Iterator[None]:
        """Become the one that may change which record a title of the ledger is."""
        locks = self.folder / ".locks"
        locks.mkdir(parents=True, exist_ok=True)
        with (locks / "following").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def require(self, code: str) -> None:
        """Raise unless the catalogue has a file, sound or not."""
        if not self.path(code).exists():
            raise self._unknown(checked_code(code))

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


def meaning_path(catalog_path: Path) -> Path:
    """Return where `tms meaning` keeps the vectors of a catalogue's subject headings."""
    return catalog_path.with_suffix(".meaning")


def remove_database(path: Path) -> None:
    for suffix in ("", "-wal", "-shm"):
        path.with_name(path.name + suffix).unlink(missing_ok=True)
