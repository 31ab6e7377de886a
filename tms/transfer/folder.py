"""An account's files as a client sees them: one folder, with no other inside or outside it.

A client's path only ever picks a name from the account's list. All work is done on the workers.
"""

import os
import posixpath
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import TypeAlias, TypeVar

from tms import messages
from tms.accounts.storage import FileStore, NoSuchFile
from tms.accounts.uploads import FileInfo, checked_upload_name, name_key
from tms.errors import FileError
from tms.interface.files import keeping_old, unused_name
from tms.logins.login import Login
from tms.scheduling.workers import JobQueue

_T = TypeVar("_T")

NO_FOLDERS = "there are no folders here; send the files themselves, or a zip file of them"
_MOST_OPEN_FILES = 16


def name_in(path: bytes) -> str:
    """Return the name of the file that a path means, or "" for the folder itself."""
    text = path.decode(errors="replace")
    if text == "~" or text.startswith("~/"):
        text = text[1:]
    return posixpath.normpath("/" + text).lstrip("/")


class Download:
    """A file that is open for reading."""

    def __init__(self, store: FileStore, name: str) -> None:
        info = store.info(name)
        self._file = store.open("", name)
        self.info = info._replace(size=self._file.seek(0, os.SEEK_END))

    def read(self, offset: int, size: int) -> bytes:
        self._file.seek(min(offset, self.info.size))
        return self._file.read(size)

    def close(self) -> None:
        self._file.close()


class Upload:
    """A file on its way in. Nobody sees any of it until `finish`."""

    def __init__(self, store: FileStore, name: str, size: int) -> None:
        """Begin an upload, unless a file of this size would not fit."""
        if "/" in name:
            raise FileError(NO_FOLDERS)
        self.info = FileInfo(checked_upload_name(name), 0, time.time())
        self._store = store
        self._modified: float | None = None
        with ExitStack() as stack:
            self._draft = stack.enter_context(closing(store.new_draft()))
            store.check_room(self._draft, {name: size})
            self._path = self._draft.path / "data"
            self._file = stack.enter_context(self._path.open("wb"))
            self._stack = stack.pop_all()

    def write(self, offset: int, data: bytes) -> None:
        if offset + len(data) > self.info.size:
            self.resize(offset + len(data))
        self._file.seek(offset)
        self._file.write(data)

    def resize(self, size: int) -> None:
        self._store.check_room(self._draft, {self.info.name: size})
        self._file.truncate(size)
        self.info = self.info._replace(size=size)

    def set_modified(self, when: float) -> None:
        self._modified = when

    def finish(self) -> None:
        self._file.flush()
        self._store.publish({self.info.name: self._path})
        if self._modified is not None:
            self._store.set_modified(self.info.name, self._modified)

    def check_room_beside_old(self) -> None:
        """Raise unless the upload fits even if an earlier one of its name is kept."""
        aside = unused_name(self.info.name, self._store.sizes(""))
        self._store.check_room(self._draft, {aside: self.info.size})

    def finish_beside_old(self) -> list[str]:
        """Finish, but keep a different file of the name under another. Return what to tell."""
        self._file.flush()
        with self._path.open("rb") as new, keeping_old(self._store, self.info.name, new) as notices:
            self.finish()
        return notices

    def close(self) -> None:
        self._stack.close()


OpenFile: TypeAlias = Download | Upload
_F = TypeVar("_F", Download, Upload)


class Folder:
    """One session's view of the files. Every method may raise `FileError`."""

    def __init__(self, login: Login, jobs: JobQueue | None = None) -> None:
        """Work that goes on beside the login's dialogue needs `jobs` of its own."""
        self.owner = login.user.name.lower()
        self.store = login.files
        self._login, self._jobs = login, jobs or login.jobs
        self._open: list[OpenFile] = []

    async def work(self, function: Callable[..., _T], *arguments: object) -> _T:
        """Call a method of the store or of an open file, on a worker thread."""
        try:
            return await self._jobs.run(lambda is_unwanted: function(*arguments))
        except OSError as error:
            raise FileError(f"the server's disk failed: {error.strerror}") from error
        finally:
            self._login.terminal.screen.turns.note_waited()

    def tell(self, error: FileError) -> None:
        """Put a reason on the client's standard error, since OpenSSH shows only "Failure"."""
        self._login.terminal.tell(messages.FILE_ERROR.format(reason=str(error).upper()))

    async def find(self, name: str) -> FileInfo | None:
        try:
            return await self.work(self.store.info, name)
        except NoSuchFile:
            return None

    def upload_named(self, name: str) -> Upload | None:
        """Return the upload of that name which this session has under way, if any."""
        uploads = (file for file in self._open if isinstance(file, Upload))
        return next(
            (upload for upload in uploads if name_key(upload.info.name) == name_key(name)), None
        )

    async def begin_download(self, name: str) -> Download:
        return await self.work(self._begin, lambda: Download(self.store, name))

    async def begin_upload(self, name: str, size: int = 0) -> Upload:
        return await self.work(self._begin, lambda: Upload(self.store, name, size))

    async def end(self, file: OpenFile) -> None:
        """Close a file. An upload that has not been finished is discarded."""
        await self.work(self._end, file)

    def close(self) -> None:
        """Close whatever the client has left open."""
        self._jobs.run_last(self._end_all)

    # The list is kept on the worker, so that it is right even if the session has stopped waiting.
    def _begin(self, opening: Callable[[], _F]) -> _F:
        if len(self._open) >= _MOST_OPEN_FILES:
            raise FileError(f"you may have {_MOST_OPEN_FILES} files open at once")
        self._open.append(file := opening())
        return file

    def _end(self, file: OpenFile) -> None:
        self._open.remove(file)
        file.close()

    def _end_all(self) -> None:
        with ExitStack() as stack:
            for file in self._open:
                stack.callback(file.close)
