"""A user's own files: the print file, and lists saved for other software."""

import re
import sqlite3
from collections.abc import Awaitable, Callable
from contextlib import closing
from typing import Any, Protocol, TypeVar

from sessions.layout import Block, lay_out
from sessions.limits import Limits

_T = TypeVar("_T")

PRINT_FILE = "PRINT"
_PRINT_WIDTH = 79
_NAME = re.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,39}")


class FileError(Exception):
    """A bad name, a missing file, or no room. The message is fit to show."""


class FileStore:
    """A guest's files, in a database without a name: it vanishes even if the server is killed."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._db: sqlite3.Connection | None = None

    def _connection(self) -> sqlite3.Connection:
        if self._db is None:  # most sessions never make a file
            self._db = sqlite3.connect("", check_same_thread=False)
            self._db.execute("PRAGMA cache_size = -64")
            self._db.execute("CREATE TABLE parts (name TEXT COLLATE NOCASE, data BLOB)")
        return self._db

    def sizes(self) -> dict[str, int]:
        query = "SELECT name, sum(length(data)) FROM parts GROUP BY name ORDER BY name"
        return dict(self._db.execute(query)) if self._db else {}

    def read(self, name: str) -> bytes:
        query = "SELECT data FROM parts WHERE name = ? ORDER BY rowid"
        with closing(self._connection().execute(query, (self._existing(name),))) as parts:
            return b"".join(data for (data,) in parts)

    def write(self, name: str, data: bytes, append: bool) -> None:
        try:
            with self._connection() as db:
                if not append:
                    db.execute("DELETE FROM parts WHERE name = ?", (name,))
                db.execute("INSERT INTO parts VALUES (?, ?)", (name, data))
                sizes = self.sizes()
                if len(sizes) > self.limits.files:
                    raise FileError(f"you may have {self.limits.files} files; DELETE one first")
                self.check_size(sum(sizes.values()))
        except sqlite3.OperationalError as error:
            raise FileError(f"{name} could not be written: {error}") from error

    def delete(self, name: str) -> None:
        with self._connection() as db:
            db.execute("DELETE FROM parts WHERE name = ?", (self._existing(name),))

    def check_size(self, size: int) -> None:
        if size > self.limits.file_bytes:
            raise FileError(f"your files may hold {self.limits.file_bytes:,} bytes in all")

    def close(self) -> None:
        if self._db:
            self._db.close()

    def _existing(self, name: str) -> str:
        if name.upper() not in map(str.upper, self.sizes()):
            raise FileError(f"you have no file {name}; FILES lists those you have")
        return name


class _Work(Protocol):
    def __call__(self, function: Callable[..., _T], /, *arguments: Any) -> Awaitable[_T]: ...


class Files:
    """Every method may raise `FileError`. Case does not matter in names."""

    def __init__(self, store: FileStore, work: _Work) -> None:
        self._store, self._work = store, work

    async def sizes(self) -> dict[str, int]:
        """Each file's name, and its size in bytes."""
        return await self._work(self._store.sizes)

    async def read(self, name: str) -> bytes:
        return await self._work(self._store.read, name)

    async def write(self, name: str, data: bytes) -> None:
        """Create or replace a file, wholly or not at all."""
        self.check(name, len(data))
        await self._work(self._store.write, name, data, False)

    async def delete(self, name: str) -> None:
        await self._work(self._store.delete, name)

    async def print(self, *blocks: Block) -> None:
        """Add to the print file what `say` would show, and an empty line."""
        text = "\n".join([*lay_out(blocks, _PRINT_WIDTH), "", ""])
        await self._work(self._store.write, PRINT_FILE, text.encode(), True)

    def check(self, name: str, size: int) -> None:
        """Raise now if such a file could never be written, before work is spent on it."""
        if not _NAME.fullmatch(name):
            raise FileError("a file's name is up to 40 letters, digits, points, - and _")
        self._store.check_size(size)
