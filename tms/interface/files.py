"""A user's own files: the print file, lists saved for other software, and uploads."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from io import BytesIO
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Protocol, TypeVar

from sessions.layout import Block, lay_out
from tms.accounts.storage import MOST_BYTES_IN_MEMORY, FileStore, check_saved_name

_T = TypeVar("_T")

PRINT_FILE = "PRINT"
# ISO 2709 has no lines, so its separators are shown as the terminals of 1971 showed them.
SEPARATORS = str.maketrans({"\x1d": "*\n", "\x1e": "+", "\x1f": "$"})
_PRINT_WIDTH = 79


class _Work(Protocol):
    def __call__(self, function: Callable[..., _T], /, *arguments: Any) -> Awaitable[_T]: ...


class Files:
    """A user's files. Every method may raise `FileError`. Case does not matter in names."""

    def __init__(
        self,
        store: FileStore,
        work: _Work,
        shelf: str = "",
        on_written: Callable[[str], None] = lambda name: None,
    ) -> None:
        self._store, self._work, self._shelf, self._on_written = store, work, shelf, on_written

    async def sizes(self) -> dict[str, int]:
        """Return each file's name, and its size in bytes."""
        return await self._work(self._store.sizes, self._shelf)

    async def read(self, name: str) -> bytes:
        """Return the content of a file. Raises `FileError` if there is none."""
        return await self._work(self._store.read, self._shelf, name)

    async def write(self, name: str, data: bytes) -> None:
        """Create or replace a file, wholly or not at all."""
        self.check(name, len(data))
        await self._work(self._store.write, self._shelf, name, BytesIO(data), False)
        self._on_written(name)

    @asynccontextmanager
    async def reading(self, name: str) -> AsyncIterator[IO[bytes]]:
        """Give a copy of a file to read in parts, so that a large one is never in memory whole."""
        with await self._work(self._store.open, self._shelf, name) as file:
            yield file

    @asynccontextmanager
    async def writing(self, name: str) -> AsyncIterator[Callable[[bytes], None]]:
        """Give a function that adds data to a new file. The file appears if the block ends well."""

        def add(data: bytes) -> None:
            self.check(name, draft.tell() + len(data))
            draft.write(data)

        self.check(name, 0)
        with SpooledTemporaryFile(MOST_BYTES_IN_MEMORY) as draft:
            yield add
            await self._work(self._store.write, self._shelf, name, draft, False)
        self._on_written(name)

    async def revise(self, name: str, change: Callable[[bytes], bytes]) -> None:
        """Replace a file's data by `change(data)`. No other session can come in between."""
        await self._work(self._store.revise, self._shelf, name, change)

    async def delete(self, name: str) -> None:
        """Delete a file. Raises `FileError` if there is none."""
        await self._work(self._store.delete, self._shelf, name)

    async def print(self, *blocks: Block) -> None:
        """Add to the print file what `say` would show, and an empty line."""

        def append() -> None:
            text = "\n".join([*lay_out(blocks, _PRINT_WIDTH), "", ""])
            self._store.write(self._shelf, PRINT_FILE, BytesIO(text.encode()), append=True)

        await self._work(append)

    def check(self, name: str, size: int) -> None:
        """Raise now if such a file could never be written, before work is spent on it."""
        check_saved_name(name)
        self._store.check_size(size)
