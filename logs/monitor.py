"""Monitor files: a session as its user saw it, in asciicast v2, which asciinema plays."""

import json
import os
import time
from collections import deque
from collections.abc import Callable, Mapping
from pathlib import Path

FORMAT_VERSION = 1
# Reached only if the disk stalls. Recording then stops, and the session goes on.
_MOST_UNWRITTEN_CHARACTERS = 16 * 1024 * 1024


class Monitor:
    """The event loop adds events; the recorder's thread takes them to the file."""

    def __init__(
        self,
        path: Path,
        size: tuple[int, int],
        about: Mapping[str, object],
        on_event: Callable[["Monitor"], None],
    ) -> None:
        self.path = path
        self._on_event = on_event
        self._began = time.monotonic()
        self._stopped = False
        self._added = self._taken = 0
        header = {
            "version": 2,
            "width": size[0],
            "height": size[1],
            "timestamp": int(time.time()),
            "tms": {"format": FORMAT_VERSION, **about},
        }
        self._lines: deque[str] = deque()
        self._add(header)

    def output(self, text: str) -> None:
        self._event("o", text)

    def input(self, line: str) -> None:
        self._event("i", line + "\n")

    def resize(self, width: int, height: int) -> None:
        self._event("r", f"{width}x{height}")

    def mark(self, label: str) -> None:
        self._event("m", label)

    def _event(self, code: str, text: str) -> None:
        self._add([round(time.monotonic() - self._began, 3), code, text])

    def _add(self, item: object) -> None:
        if not self._stopped:
            line = json.dumps(item) + "\n"
            self._added += len(line)
            self._lines.append(line)
            self._stopped = self._added - self._taken > _MOST_UNWRITTEN_CHARACTERS
            self._on_event(self)

    def write_out(self) -> None:
        """Append what is waiting. After an error nothing more is recorded, so no gap is hidden.

        The file is opened each time: thousands of idle sessions then hold no descriptors.
        """
        text = "".join(self._lines.popleft() for _ in range(len(self._lines)))
        self._taken += len(text)
        if not text:
            return
        try:
            make_private_folder(self.path.parent)
            with open(self.path, "a", encoding="ascii", opener=open_private) as file:
                file.write(text)
        except OSError:
            self._stopped = True
            self._lines.clear()
            raise
        if self._stopped:
            raise OSError("the disk does not keep up")


def open_private(path: str | Path, flags: int) -> int:
    return os.open(path, flags, 0o600)


def make_private_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_private_folder(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
