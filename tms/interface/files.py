"""A user's own files: the print file, lists saved for other software, and uploads."""

import itertools
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator
from contextlib import asynccontextmanager, contextmanager
from hashlib import sha256
from io import SEEK_END, BytesIO
from pathlib import PurePath
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Protocol, TypeVar

from sessions.layout import Block, lay_out
from tms.accounts.storage import MOST_BYTES_IN_MEMORY, FileStore, check_saved_name
from tms.accounts.uploads import name_key
from tms.errors import FileError

_T = TypeVar("_T")

PRINT_FILE = "PRINT"
# ISO 2709 has no lines, so its separators are shown as the terminals of 1971 showed them.
SEPARATORS = str.maketrans({"\x1d": "*\n", "\x1e": "+", "\x1f": "$"})
_PRINT_WIDTH = 79
_SET_ASIDE = "Your earlier {name} is kept as {aside}."
# A numbered name must still fit in the 40 characters of a saved file's.
_LONGEST_STEM, _LONGEST_ENDING = 28, 8


def unused_name(name: str, names: Iterable[str]) -> str:
    """Return the name, or if it is among the others one such as `list-1.ris` that is not."""
    taken, path = set(map(name_key, names)), PurePath(name)
    stem, ending = path.stem[:_LONGEST_STEM], path.suffix[:_LONGEST_ENDING]
    numbered = (f"{stem}-{number}{ending}" for number in itertools.count(1))
    return next(free for free in itertools.chain([name], numbered) if name_key(free) not in taken)


@contextmanager
def keeping_old(store: FileStore, name: str, new: IO[bytes]) -> Iterator[list[str]]:
    """Free a name for the file that the block writes, and yield what to tell the user.

    A different file of that name gets a numbered one, unless the block fails.
    """
    aside = unused_name(name, store.sizes(""))
    if aside == name or _has_content(store, name, new):
        yield []
        return
    store.rename(name, aside, may_replace=False)
    try:
        yield [_SET_ASIDE.format(name=name, aside=aside)]
    except FileError:
        store.rename(aside, name, may_replace=False)
        raise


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
        tell: Callable[[str], None] = lambda message: None,
    ) -> None:
        self._store, self._work, self._shelf = store, work, shelf
        self._on_written, self._tell = on_written, tell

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
    async def writing(
        self, name: str, *, keeps_old: bool = False
    ) -> AsyncIterator[Callable[[bytes], None]]:
        """Give a function that adds data to a new file. The file appears if the block ends well.

        With `keeps_old`, a different file of that name gets a numbered one, and the user is told.
        """

        def add(data: bytes) -> None:
            self.check(name, draft.tell() + len(data))
            draft.write(data)

        self.check(name, 0)
        with SpooledTemporaryFile(MOST_BYTES_IN_MEMORY) as draft:
            yield add
            if self._shelf or not keeps_old:
                await self._work(self._store.write, self._shelf, name, draft, False)
            else:
                for notice in await self._work(self._write_beside_old, name, draft):
                    self._tell(notice)
        self._on_written(name)

    def _write_beside_old(self, name: str, draft: IO[bytes]) -> list[str]:
        with keeping_old(self._store, name, draft) as notices:
            self._store.write("", name, draft, append=False)
        return notices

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


def _has_content(store: FileStore, name: str, new: IO[bytes]) -> bool:
    with store.open("", name) as old:
        is_as_long = old.seek(0, SEEK_END) == new.seek(0, SEEK_END)
        return is_as_long and _digest(old) == _digest(new)


def _digest(file: IO[bytes]) -> bytes:
    file.seek(0)
    digest = sha256()
    while part := file.read(MOST_BYTES_IN_MEMORY):
        digest.update(part)
    return digest.digest()
