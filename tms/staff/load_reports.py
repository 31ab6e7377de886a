"""The reports of an account's loads, as they are kept with it: the last, and those not yet read."""

import time
from contextlib import suppress
from io import BytesIO

from tms.accounts.storage import FileStore, NoSuchFile

_SHELF = "//LOAD"  # no program can have this name
_LAST, _UNREAD = "last", "unread-"
_FOLLOWED = "-followed"
_MOST_LINES = 1000
_LEFT_OUT = "... {count:,} more lines ..."
_THE_REST = "LOAD --report shows all of it."


def new_name(*, was_followed: bool) -> str:
    """Name a report. One that `was_followed` to its end has most likely been read."""
    return f"{_UNREAD}{time.time_ns()}{_FOLLOWED if was_followed else ''}"


def as_kept(lines: list[str]) -> list[str]:
    """Return a report without its middle, if it is very long."""
    if len(lines) <= _MOST_LINES:
        return lines
    half = _MOST_LINES // 2
    return [*lines[:half], _LEFT_OUT.format(count=len(lines) - 2 * half), *lines[-half:]]


def keep(files: FileStore, name: str, lines: list[str]) -> None:
    data = "\n".join(lines).encode(errors="replace")
    for own in (_LAST, name):
        files.write(_SHELF, own, BytesIO(data), append=False)


def mark_read(files: FileStore, name: str) -> None:
    with suppress(NoSuchFile):
        files.delete(_SHELF, name)


def last(files: FileStore) -> list[str]:
    return _lines(files, _LAST)


def unread(files: FileStore) -> dict[str, list[str]]:
    """Return each report under its name, the oldest first.

    If the last one was followed, only its heading and its outcome are given.
    """
    reports = {name: _lines(files, name) for name in files.sizes(_SHELF)}
    latest = reports.pop(_LAST, [])
    for name, lines in reports.items():
        if name.endswith(_FOLLOWED) and lines == latest and len(lines) > 2:
            reports[name] = [lines[0], lines[-1], _THE_REST]
    return reports


def _lines(files: FileStore, name: str) -> list[str]:
    with suppress(NoSuchFile):
        return files.read(_SHELF, name).decode().split("\n")
    return []
