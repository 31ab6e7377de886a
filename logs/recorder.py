"""The thread that writes monitor files and the search log, so that no session waits on a disk."""

import itertools
import logging
import secrets
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

from logs.archive import first_path
from logs.monitor import Monitor, MonitorFiles
from logs.quota import OverQuota, Quota
from logs.searches import CommentRow, RequestRow, SearchLog

_log = logging.getLogger(__name__)

# An event must be on disk within a second, and this leaves a margin.
_SECONDS_BETWEEN_WRITES = 0.4
_SECONDS_BETWEEN_WARNINGS = 60
_MOST_UNWRITTEN_ROWS = 10_000
_BYTES_PER_ROW = 200  # beside its text


class Recorder:
    def __init__(
        self,
        folder: Path,
        file_bytes: int,
        quota: Quota,
        on_trouble: Callable[[str], object],
        censor: Callable[[list[str]], list[str]] = list,
    ) -> None:
        """Make a recorder. Its thread calls `on_trouble`, at most once a minute.

        It also calls `censor`, which returns the texts of rows as they may be kept.
        """
        self._folder, self._file_bytes, self._on_trouble = folder, file_bytes, on_trouble
        self._quota, self._censor = quota, censor
        self._run = secrets.token_hex(2)  # tells apart the processes that share a home
        self._logins = itertools.count(1)
        self._lock = threading.Lock()
        self._unwritten: set[Monitor] = set()
        self._rows: deque[tuple[RequestRow | CommentRow, bool]] = deque(maxlen=_MOST_UNWRITTEN_ROWS)
        self._search_log: SearchLog | None = None
        self._quiet_until = 0.0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing, name="recorder")

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        self._thread.join()

    def new_session_id(self) -> str:
        return f"{time.strftime('%Y%m%d-%H%M%S')}-{self._run}-{next(self._logins)}"

    def monitor(
        self, session: str, size: tuple[int, int], about: Mapping[str, object], *, is_guest: bool
    ) -> Monitor:
        first, about = first_path(self._folder, session), {"session": session, **about}
        return Monitor(
            MonitorFiles(first, size, about, self._file_bytes), self._note_unwritten, is_guest
        )

    def log(self, row: RequestRow | CommentRow, *, is_guest: bool) -> None:
        self._rows.append((row, is_guest))

    def _note_unwritten(self, monitor: Monitor) -> None:
        with self._lock:
            self._unwritten.add(monitor)

    def _keep_writing(self) -> None:
        closing = False
        while not closing:
            closing = self._closing.wait(_SECONDS_BETWEEN_WRITES)
            self._write_monitors()
            self._write_rows()
        if self._search_log:
            self._search_log.close()

    def _write_monitors(self) -> None:
        with self._lock:
            monitors, self._unwritten = self._unwritten, set()
        for monitor in monitors:
            try:
                monitor.write_out(self._quota)
            except OSError as error:
                cause = error.strerror or error
                self._warn(f"recording to {monitor.files.path} has stopped: {cause}")

    def _write_rows(self) -> None:
        rows = []
        for row, is_guest in [self._rows.popleft() for _ in range(len(self._rows))]:
            try:
                self._quota.take(
                    len(row.text.encode(errors="replace")) + _BYTES_PER_ROW, is_guest=is_guest
                )
                rows.append(row)
            except OverQuota as limit:
                self._warn(f"requests are not being logged in {self._folder}: {limit}")
        if rows:
            texts = self._censor([row.text for row in rows])
            rows = [row._replace(text=text) for row, text in zip(rows, texts, strict=True)]
            try:
                self._search_log = self._search_log or SearchLog(self._folder)
                self._search_log.write(rows)
            except (OSError, sqlite3.Error) as error:
                self._warn(f"requests are not being logged in {self._folder}: {error}")

    def _warn(self, text: str) -> None:
        if time.monotonic() >= self._quiet_until:
            self._quiet_until = time.monotonic() + _SECONDS_BETWEEN_WARNINGS
            _log.warning(text)
            self._on_trouble(text)
