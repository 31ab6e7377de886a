"""SFTP, version 3. asyncssh reads and answers the packets, and `_Server` does what they ask."""

import random
import stat
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NoReturn, TypeAlias, cast

from asyncssh import constants, sftp
from asyncssh.packet import SSHPacket
from asyncssh.sftp import SFTPAttrs, SFTPName
from asyncssh.stream import SSHReader, SSHStreamSession, SSHWriter

from sessions.input.reader import Hangup
from sessions.transports.ssh_transfer import BAD_PROTOCOL, LONGEST_READ, TransferStream
from tms.accounts.storage import NoSuchFile
from tms.accounts.uploads import FileInfo
from tms.errors import FileError
from tms.transfer.folder import NO_FOLDERS, Download, Folder, Upload, name_in

_Request: TypeAlias = Callable[[Any, SSHPacket], Awaitable[object]]

_VERSION = 3
# After Ctrl-C, OpenSSH's sftp closes its upload just as if it were whole. Only the length gives it
# away, which is then a multiple of the size of write that we offered. A whole file has such a
# length once in 200,000 times. Each session draws another size, so a second try goes through.
_WRITE_SIZES = range(200_001, 260_000, 2)
_LONGEST_PACKET = LONGEST_READ
_MOST_LISTINGS = 16
_NO_RESUMING = "an upload cannot be resumed or added to; send the whole file"
_INTERRUPTED = "the upload seems to have been interrupted, and is not kept; send it again"
# Any request that is not named here is answered with "unsupported".
_EXTENSIONS = (b"posix-rename@openssh.com", b"fsync@openssh.com", b"limits@openssh.com")
_REQUESTS = (
    *(constants.FXP_OPEN, constants.FXP_CLOSE, constants.FXP_READ, constants.FXP_WRITE),
    *(constants.FXP_STAT, constants.FXP_LSTAT, constants.FXP_FSTAT, constants.FXP_REALPATH),
    *(constants.FXP_SETSTAT, constants.FXP_FSETSTAT, constants.FXP_OPENDIR, constants.FXP_READDIR),
    *(constants.FXP_REMOVE, constants.FXP_RENAME, constants.FXP_MKDIR, *_EXTENSIONS),
)


async def serve_sftp(stream: TransferStream, folder: Folder) -> int:
    """Answer requests until the client has no more, and return the exit status."""
    with suppress(EOFError):
        await _Handler(stream, folder).run()
    return 0


@dataclass(slots=True)
class _Writing:
    """A handle that is open for writing."""

    upload: Upload
    kept_bytes: int
    """How much of the old file the client expects to stay, unless it writes over that."""
    is_append: bool
    may_be_cut_short: bool = False
    failure: FileError | None = None
    """Once a write has been refused the upload is void, although clients go on and close it."""


_Handle: TypeAlias = Download | _Writing


class _Server:
    """The operations that asyncssh's handler calls.

    This is on purpose no subclass of `SFTPServer`, whose every method acts on the real disk.
    """

    def __init__(self, folder: Folder, longest_read: int) -> None:
        self.write_size = random.choice(_WRITE_SIZES)
        self._folder, self._longest_read = folder, longest_read

    async def open(self, path: bytes, flags: int, attrs: SFTPAttrs) -> _Handle:
        name = name_in(path)
        if not name:
            raise FileError("that is the folder; name a file")
        if not flags & constants.FXF_WRITE:
            return await self._folder.begin_download(name)
        old = await self._folder.find(name)
        if not old and not flags & constants.FXF_CREAT:
            raise NoSuchFile(name)
        if old and flags & constants.FXF_EXCL:
            raise FileError(f"you have a file {old.name} already")
        kept_bytes = old.size if old and not flags & constants.FXF_TRUNC else 0
        is_append = bool(flags & constants.FXF_APPEND)
        # An upload that was cut off left the old file. Resuming would join its head to a new tail.
        if kept_bytes and is_append:
            raise FileError(_NO_RESUMING)
        return _Writing(await self._folder.begin_upload(name), kept_bytes, is_append)

    async def read(self, handle: _Handle, offset: int, size: int) -> bytes:
        if not isinstance(handle, Download):
            raise FileError("that file is open for writing only")
        return await self._folder.work(handle.read, offset, min(size, self._longest_read))

    async def write(self, handle: _Handle, offset: int, data: bytes) -> None:
        if not isinstance(handle, _Writing):
            raise FileError("that file is open for reading only")
        upload = handle.upload
        offset = upload.info.size if handle.is_append else offset
        await self._change(handle, offset, lambda: upload.write(offset, data))
        if offset + len(data) == upload.info.size:
            handle.may_be_cut_short = len(data) == self.write_size

    async def _change(self, handle: _Writing, start: int, change: Callable[[], None]) -> None:
        """Change an upload from `start` on. If that is refused, the upload is void."""
        if handle.failure:
            raise sftp.SFTPFailure(str(handle.failure))
        try:
            if handle.upload.info.size < min(start, handle.kept_bytes):
                raise FileError(_NO_RESUMING)
            await self._folder.work(change)
        except FileError as error:
            handle.failure = error
            raise

    async def close(self, handle: _Handle) -> None:
        if isinstance(handle, Download):
            await self._folder.end(handle)
            return
        try:
            if handle.may_be_cut_short and not handle.failure:
                raise FileError(_INTERRUPTED)
            await self._change(handle, handle.kept_bytes, handle.upload.finish)
        finally:
            await self._folder.end(handle.upload)

    async def fsync(self, handle: _Handle) -> None:
        """Report any failure so far. An upload is put safely on the disk when it is closed."""
        if isinstance(handle, _Writing) and handle.failure:
            raise sftp.SFTPFailure(str(handle.failure))

    async def stat(self, path: bytes) -> SFTPAttrs:
        name = name_in(path)
        if not name:
            return _folder_attrs()
        if upload := self._folder.upload_named(name):
            return _attrs(upload.info)
        return _attrs(await self._folder.work(self._folder.store.info, name))

    lstat = stat

    def fstat(self, handle: _Handle) -> SFTPAttrs:
        return _attrs(handle.info if isinstance(handle, Download) else handle.upload.info)

    async def setstat(self, path: bytes, attrs: SFTPAttrs) -> None:
        """Keep the time. Modes and owners are accepted and ignored, or clients would give up."""
        name, present = name_in(path), await self.stat(path)
        if attrs.size not in (None, present.size):
            raise FileError(_NO_RESUMING)
        if name and attrs.mtime is not None:
            if upload := self._folder.upload_named(name):
                upload.set_modified(attrs.mtime)
            else:
                await self._folder.work(self._folder.store.set_modified, name, attrs.mtime)

    async def fsetstat(self, handle: _Handle, attrs: SFTPAttrs) -> None:
        if isinstance(handle, Download):
            await self.setstat(handle.info.name.encode(), attrs)
            return
        if attrs.mtime is not None:
            handle.upload.set_modified(attrs.mtime)
        if (size := attrs.size) is not None:  # scp does not truncate at first, but at last
            await self._change(handle, size, lambda: handle.upload.resize(size))
            handle.kept_bytes, handle.may_be_cut_short = 0, False

    def realpath(self, path: bytes) -> bytes:
        return b"/" + name_in(path).encode()

    def scandir(self, path: bytes) -> AsyncIterator[SFTPName]:
        if name_in(path):
            raise sftp.SFTPNoSuchFile("there is no such folder")
        return self._names()

    async def _names(self) -> AsyncIterator[SFTPName]:
        files = await self._folder.work(self._folder.store.listing)
        # WinSCP takes a listing with no entry at all for a failure.
        entries = [(".", _folder_attrs()), ("..", _folder_attrs())]
        for name, attrs in entries + [(file.name, _attrs(file)) for file in files]:
            mode, owner = stat.filemode(attrs.permissions or 0), self._folder.owner
            date = time.strftime("%b %d  %Y", time.localtime(attrs.mtime))
            line = f"{mode} 1 {owner} {owner} {attrs.size:>11} {date} {name}"
            yield SFTPName(name.encode(), line.encode(), attrs)

    async def remove(self, path: bytes) -> None:
        await self._folder.work(self._folder.store.delete, "", name_in(path))

    async def rename(self, old: bytes, new: bytes, may_replace: bool = False) -> None:
        store = self._folder.store
        await self._folder.work(
            lambda: store.rename(name_in(old), name_in(new), may_replace=may_replace)
        )

    async def posix_rename(self, old: bytes, new: bytes) -> None:
        await self.rename(old, new, may_replace=True)

    def mkdir(self, path: bytes, attrs: SFTPAttrs) -> NoReturn:
        raise FileError(NO_FOLDERS)


def _attrs(file: FileInfo, mode: int = stat.S_IFREG | 0o600) -> SFTPAttrs:
    when = int(file.modified)
    return SFTPAttrs(size=file.size, permissions=mode, atime=when, mtime=when)


def _folder_attrs() -> SFTPAttrs:
    return _attrs(FileInfo("", 0, time.time()), stat.S_IFDIR | 0o700)


def _request(kind: int | bytes) -> _Request:
    async def answer(handler: "_Handler", packet: SSHPacket) -> object:
        return await handler.answer(kind, packet)

    return answer


class _Handler(sftp.SFTPServerHandler):
    """asyncssh's handler, with bounds, and without its habit of closing files for a lost client."""

    _extensions = [(name, b"1") for name in _EXTENSIONS]  # noqa: RUF012
    _packet_handlers = {kind: _request(kind) for kind in _REQUESTS}  # noqa: RUF012

    def __init__(self, stream: TransferStream, folder: Folder) -> None:
        server = _Server(folder, stream.block_bytes)
        # The handler writes through these. It never reads, because `recv_packet` is ours.
        unused = SSHStreamSession[bytes]()
        reader, writer = SSHReader(unused, stream.channel), SSHWriter(unused, stream.channel)
        super().__init__(cast(sftp.SFTPServer, server), reader, writer, _VERSION)
        self._stream, self._folder = stream, folder
        self._offer = sftp.SFTPLimits(_LONGEST_PACKET, stream.block_bytes, server.write_size, 0)

    async def recv_packet(self) -> SSHPacket:
        await self._stream.drain()
        size = int.from_bytes(await self._stream.read(4))
        if size > _LONGEST_PACKET:
            raise sftp.SFTPBadMessage(f"a packet may have {_LONGEST_PACKET:,} bytes")
        return SSHPacket(await self._stream.read(size))

    async def answer(self, kind: int | bytes, packet: SSHPacket) -> object:
        if kind == b"limits@openssh.com":
            return self._offer
        try:
            if kind == constants.FXP_OPENDIR and len(self._dir_handles) >= _MOST_LISTINGS:
                raise FileError(f"you may have {_MOST_LISTINGS} listings open at once")
            return await cast(_Request, sftp.SFTPServerHandler._packet_handlers[kind])(self, packet)
        except NoSuchFile as error:
            raise sftp.SFTPNoSuchFile(str(error)) from None
        except FileError as error:
            self._folder.tell(error)
            raise sftp.SFTPFailure(str(error)) from None

    async def _cleanup(self, exc: Exception | None) -> None:
        """End the loop. The session discards the unfinished uploads, and closes the channel."""
        self._reader = None
        if isinstance(exc, sftp.SFTPBadMessage):
            raise Hangup(BAD_PROTOCOL.format(protocol="SFTP", reason=exc.reason.upper()))
