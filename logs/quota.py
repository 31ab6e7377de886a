"""How much of the disk the monitor files and the search log may take."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

LEAST_FREE_BYTES = 100 * 1024 * 1024
"""Nothing is recorded on a disk that has less room than this, so that catalogues can change."""
# Pruning and other processes change the folder too.
_SECONDS_BETWEEN_SURVEYS = 60


class OverQuota(OSError):
    """Nothing more may be recorded. The message names the limit."""


class Quota:
    """Counts the bytes recorded, on the recorder's thread. It deletes nothing to make room."""

    def __init__(self, folder: Path, total_bytes: int, guest_session_bytes: int) -> None:
        self._folder, self._total, self._per_guest = folder, total_bytes, guest_session_bytes
        self._used = self._free = 0
        self._next_survey = 0.0

    def take(self, size: int, *, is_guest: bool, so_far: int = 0) -> None:
        """Count bytes that are about to be written, after `so_far` of the same session."""
        if time.monotonic() >= self._next_survey:
            self._survey()
        if is_guest and so_far + size > self._per_guest:
            raise OverQuota(f"guest_session_bytes is {self._per_guest}")
        # Guests cannot use up the room that the sessions of accounts need.
        if is_guest and self._used + size > self._total // 2:
            raise OverQuota(
                f"guests are recorded up to half of total_bytes, which is {self._total}"
            )
        if self._used + size > self._total:
            raise OverQuota(f"total_bytes is {self._total}")
        if self._free - size < LEAST_FREE_BYTES:
            raise OverQuota(f"the disk has under {LEAST_FREE_BYTES >> 20} MiB free")
        self._used, self._free = self._used + size, self._free - size

    def _survey(self) -> None:
        began, self._used = time.monotonic(), 0
        for parent, _, names in os.walk(self._folder):
            for name in names:
                with suppress(FileNotFoundError):  # pruned this instant
                    self._used += Path(parent, name).stat().st_size
        existing = next(path for path in (self._folder, *self._folder.parents) if path.exists())
        self._free = shutil.disk_usage(existing).free
        # A folder of very many files is surveyed less often.
        wait = max(_SECONDS_BETWEEN_SURVEYS, 500 * (time.monotonic() - began))
        self._next_survey = time.monotonic() + wait
