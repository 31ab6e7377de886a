"""The original scp protocol, which `scp -O` and older clients speak.

asyncssh has a server for it. But that one keeps what it has of a file that is cut off, and
always exits with status 0.
"""

import re
import shlex
from contextlib import suppress

from logs.characters import plain
from sessions.transports.ssh_transfer import TransferStream
from tms.accounts.uploads import FileInfo
from tms.errors import FileError
from tms.transfer.folder import NO_FOLDERS, Folder, Upload, name_in

_OK, _WARNING = b"\0", b"\1"
_COMMAND = re.compile(r"scp((?: +-[a-z]+)+)(?: +--)? *(.*)", re.DOTALL)
_FILE = re.compile(rb"C[0-7]{4} ([0-9]{1,18}) (.+)")
_TIMES = re.compile(rb"T([0-9]{1,18}) [0-9]+ [0-9]+ [0-9]+")


class _ClientFailed(Exception):
    """The client could not do its part, and has told its user."""


async def serve_scp(stream: TransferStream, folder: Folder, command: str) -> int:
    """Obey `scp -t` or `scp -f`, and return the exit status."""
    parts = _COMMAND.fullmatch(command)
    assert parts
    copy, flags = _Copy(stream, folder), parts[1]
    with suppress(EOFError, _ClientFailed):
        if "t" in flags:
            await copy.receive_files(_unquoted(parts[2]), is_to_folder="d" in flags)
        else:
            await copy.send_files(_unquoted(parts[2]), with_times="p" in flags)
        return 1 if copy.has_failed else 0
    return 1


def _unquoted(path: str) -> str:
    """Return the name in a path. Some clients quote it for a shell, and some do not."""
    with suppress(ValueError):  # a lone apostrophe is part of the name
        path = " ".join(shlex.split(path))
    return name_in(path.encode())


class _Copy:
    def __init__(self, stream: TransferStream, folder: Folder) -> None:
        self.has_failed = False
        self._stream, self._folder = stream, folder

    async def receive_files(self, target: str, *, is_to_folder: bool) -> None:
        if target and is_to_folder:
            self._refuse(FileError(NO_FOLDERS))
            return
        self._stream.write(_OK)
        modified = None
        while line := await self._next_line():
            try:
                if times := _TIMES.fullmatch(line):
                    modified = int(times[1])
                    self._stream.write(_OK)
                elif file := _FILE.fullmatch(line):
                    name = target or file[2].decode(errors="replace")
                    await self._receive(name, int(file[1]), modified)
                elif not line.startswith(_WARNING):
                    raise FileError(NO_FOLDERS if line.startswith(b"D") else "that is not scp")
            except FileError as error:
                self._refuse(error)

    async def _next_line(self) -> bytes:
        await self._stream.drain()
        try:
            return await self._stream.read_line()
        except EOFError:
            return b""

    async def _receive(self, name: str, size: int, modified: int | None) -> None:
        upload = await self._folder.begin_upload(name, size)
        try:
            if modified is not None:
                upload.set_modified(modified)
            self._stream.write(_OK)
            await self._receive_data(upload, size)
            await self._folder.work(upload.finish)
        finally:
            await self._folder.end(upload)
        self._stream.write(_OK)

    async def _receive_data(self, upload: Upload, size: int) -> None:
        """Read all of a file even if it cannot be kept, since the protocol has no way to stop."""
        failure, step = None, self._stream.block_bytes
        for offset in range(0, size, step):
            data = await self._stream.read(min(step, size - offset))
            try:
                if not failure:
                    await self._folder.work(upload.write, offset, data)
            except FileError as error:
                failure = error
        with suppress(EOFError):  # libssh2, and so curl, just ends after the last byte
            await self._expect_ok()
        if failure:
            raise failure

    async def send_files(self, pattern: str, *, with_times: bool) -> None:
        await self._expect_ok()
        try:
            for file in await self._folder.work(self._folder.store.matching, pattern or "*"):
                await self._send(file, with_times)
        except FileError as error:
            self._refuse(error)

    async def _send(self, file: FileInfo, with_times: bool) -> None:
        download, step = await self._folder.begin_download(file.name), self._stream.block_bytes
        if with_times:
            self._stream.write(b"T%d 0 %d 0\n" % (file.modified, file.modified))
            await self._expect_ok()
        self._stream.write(f"C0600 {download.info.size} {file.name}\n".encode())
        await self._expect_ok()
        for offset in range(0, download.info.size, step):
            self._stream.write(await self._folder.work(download.read, offset, step))
            await self._stream.drain()
        self._stream.write(_OK)
        await self._folder.end(download)
        await self._expect_ok()

    async def _expect_ok(self) -> None:
        if await self._stream.read(1) != _OK:
            raise _ClientFailed

    def _refuse(self, error: FileError) -> None:
        self.has_failed = True
        self._stream.write(_WARNING + f"scp: {plain(str(error))}\n".encode())
