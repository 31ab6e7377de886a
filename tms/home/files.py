"""Which files make up a home or its backup, and who is using them."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from tms.accounts.uploads import DRAFT_PREFIX
from tms.errors import SetupError

ACCOUNTS, LAB, LOANS, SETTINGS = "accounts.db", "lab.db", "loans.db", "tms.toml"
CATALOGS, REJECTS, UPLOADS = "catalogs", "rejects", "uploads"
REPLACED = "replaced"
"""The folder in which `tms restore` keeps what it replaces. A backup leaves it out."""
BACKUP_MARK = ".tms-backup"
"""It holds the backup's own path, so that a copy restored elsewhere is not taken for a backup."""
SIDE_FILES = ("-wal", "-shm", "-journal")
"""What SQLite adds to a database's name, for the files that it keeps beside it."""
DRAFT_ENDING = ".draft"

_LOCKS = ".locks"
_FOLDERS = (CATALOGS, UPLOADS, REPLACED, "monitor", "programs", _LOCKS)
_HOST_KEYS = ("ssh_host_key", "ssh_host_key_ecdsa", "ssh_host_key_rsa")
_TRANSIENT = (DRAFT_ENDING, ".pyc", BACKUP_MARK, *(f".db{ending}" for ending in SIDE_FILES))


def is_home(folder: Path) -> bool:
    """Return whether TMS has kept a catalogue or an account here."""
    with suppress(PermissionError):
        return (folder / ACCOUNTS).is_file() or any((folder / CATALOGS).glob("*.db"))
    return False


def own_places(home: Path) -> list[Path]:
    """Return the files and folders that TMS keeps, or may come to keep, in a home."""
    names = (ACCOUNTS, LAB, LOANS, SETTINGS, BACKUP_MARK, *_HOST_KEYS, *_FOLDERS)
    return [home / name for name in names]


def lasting_files(home: Path) -> Iterator[Path]:
    """Yield, relative to the home, each file that a backup has."""
    for parent, folders, names in os.walk(home, onerror=_unless_gone, followlinks=True):
        folders[:] = [
            name
            for name in sorted(folders)
            if name not in (_LOCKS, "lost+found")
            and not name.startswith(DRAFT_PREFIX)
            and Path(parent, name) != home / REPLACED
        ]
        for name in sorted(names):
            if not name.endswith(_TRANSIENT) and Path(parent, name).is_file():
                yield Path(parent, name).relative_to(home)


def _unless_gone(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):  # it was pruned meanwhile
        raise error


def is_catalog(name: Path) -> bool:
    """Return whether a path, relative to a home, is that of a catalogue."""
    return name.parent == Path(CATALOGS) and name.suffix == ".db"


def side_files(database: Path) -> list[Path]:
    return [database.with_name(database.name + ending) for ending in SIDE_FILES]


@contextmanager
def in_use(home: Path) -> Iterator[None]:
    """Keep a restore away for as long as the block lasts. One that is under way is waited for."""
    with ExitStack() as stack:
        with suppress(OSError):  # nothing can be restored into a read-only home
            fcntl.flock(stack.enter_context(_lock_file(home)), fcntl.LOCK_SH)
        yield


@contextmanager
def alone_in(home: Path) -> Iterator[None]:
    """Keep servers and backups away for as long as the block lasts, or raise if one is running."""
    with _lock_file(home) as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SetupError(
                f"a server, a session or a backup is running in {home}; stop it first"
            ) from None
        yield


def _lock_file(home: Path) -> IO[str]:
    (home / _LOCKS).mkdir(exist_ok=True)
    # Opened for reading, it serves the home's owner even if root made it.
    return os.fdopen(os.open(home / _LOCKS / "home", os.O_RDONLY | os.O_CREAT, 0o644))
