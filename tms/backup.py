"""Copying a home while it is in use."""

import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from logs.private import sync
from tms.accounts.uploads import DRAFT_PREFIX
from tms.errors import SetupError
from tms.home import Home

# This file holds the backup's own path, so a copy restored elsewhere is not taken for a backup.
_MARK = ".tms-backup"
_TRANSIENT = (".draft", ".db-wal", ".db-shm", ".db-journal", ".pyc")


def back_up(home: Home, folder: Path) -> tuple[int, list[str]]:
    """Back up a home. Return how many files were copied, and what was wrong with any of them."""
    source, folder = home.path.resolve(), folder.resolve()
    if not source.is_dir():
        raise SetupError(f"there is no home at {home.path}, so nothing to back up")
    if folder.is_relative_to(source) or source.is_relative_to(folder):
        raise SetupError(f"{folder} and the home {source} must lie apart")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    old = [path for path in folder.iterdir() if path.name != "lost+found"]
    if any(not path.name.startswith(DRAFT_PREFIX) for path in old) and not _is_unused_backup(
        folder
    ):
        raise SetupError(f"{folder} is not empty, and not a backup that is as TMS left it")
    with tempfile.TemporaryDirectory(prefix=DRAFT_PREFIX, dir=folder) as scratch:
        draft, count, problems = Path(scratch), 0, []
        for path in _files(source):
            copy = draft / path.relative_to(source)
            copy.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with suppress(FileNotFoundError):  # pruned or dropped meanwhile
                problems += _copy(path, copy)
                count += 1
        (draft / _MARK).write_text(f"{folder}\n{time.strftime('%Y-%m-%d %H:%M:%S')}\n")
        os.sync()
        (aside := draft / DRAFT_PREFIX).mkdir()
        for path in old:
            path.rename(aside / path.name)
        for path in [path for path in draft.iterdir() if path != aside]:
            path.rename(folder / path.name)
        sync(folder)  # before the old backup is deleted
    return count, problems


def _is_unused_backup(folder: Path) -> bool:
    """Return whether the folder is a backup that nobody has used.

    One that has since served as a home may hold the only copy of somebody's work.
    """
    mark = folder / _MARK
    if not mark.is_file() or mark.read_text().partition("\n")[0] != str(folder):
        return False
    return all(path.stat().st_mtime <= mark.stat().st_mtime for path in _files(folder))


def _files(home: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(home, followlinks=True):
        folders[:] = [
            name for name in folders if name != ".locks" and not name.startswith(DRAFT_PREFIX)
        ]
        paths = (Path(parent, name) for name in names if not name.endswith((*_TRANSIENT, _MARK)))
        yield from (path for path in paths if path.is_file())


def _copy(path: Path, copy: Path) -> list[str]:
    if path.suffix != ".db":
        shutil.copy2(path, copy)
        return []
    copy.touch(path.stat().st_mode & 0o777)
    try:
        with (
            closing(sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True, timeout=30)) as live,
            closing(sqlite3.connect(copy)) as target,
        ):
            live.backup(target)
    except sqlite3.OperationalError as error:
        raise SetupError(f"cannot copy {path}: {error}") from None
    except sqlite3.DatabaseError as error:
        shutil.copy2(path, copy)
        return [f"{path} is damaged ({error}), and was copied as it is"]
    return []
