"""An SSH channel that carries SFTP or scp.

It is a session like any other, so it is counted, dismissed and closed in the same way. Its
terminal has no keyboard, and writes to the client's standard error.
"""

import asyncio
import re
import time
from collections.abc import Awaitable
from contextlib import suppress
from dataclasses import dataclass

from sessions.input.reader import Hangup
from sessions.manager import SessionRequest
from sessions.terminal import Terminal
from sessions.transports.ssh_protocol import asyncssh

LONGEST_READ = 1024 * 1024
"""The client is also made to wait while more than this is unread."""
_SCP = re.compile(r"scp( +-[a-z]+)* +-[a-z]*[tf]")
_BLOCK_BYTES = 256 * 1024
_UNWRAPPED = 1000
BAD_PROTOCOL = "TMS178I - THAT IS NOT {protocol}: {reason}"
_IDLE = "TMS177I - NO REQUEST FOR {seconds:g} SECONDS: THE TRANSFER SESSION IS ENDED"


def is_scp(command: str | None) -> bool:
    """Return whether a command is one that an scp client sends to its server."""
    return bool(command and _SCP.match(command))


class TransferStream:
    """The channel's bytes. A read raises `Hangup` if the client has been silent for too long."""

    def __init__(self, channel: "asyncssh.SSHServerChannel[bytes]", terminal: Terminal) -> None:
        self.channel, self._terminal = channel, terminal
        terminal.screen.resize(_UNWRAPPED, 0)
        self._input = asyncio.StreamReader()
        self._unread_bytes = 0
        self._is_resuming = False
        self.block_bytes = max(min(_BLOCK_BYTES, terminal.limits.output_bytes // 4), 1)
        """The most of a file that should be sent at once."""

    def receive(self, data: bytes) -> None:
        self._terminal.keyboard.last_used = time.monotonic()
        self._input.feed_data(data)
        self._unread_bytes += len(data)
        if self._unread_bytes > LONGEST_READ and not self._is_resuming:
            self.channel.pause_reading()

    def receive_end(self) -> None:
        self._input.feed_eof()

    async def read(self, size: int) -> bytes:
        """Return so many bytes, or raise `EOFError`."""
        return await self._wait_for(self._input.readexactly(size))

    async def read_line(self) -> bytes:
        """Return a line without its end, or raise `EOFError`."""
        try:
            return (await self._wait_for(self._input.readuntil(b"\n")))[:-1]
        except asyncio.LimitOverrunError:
            raise Hangup(BAD_PROTOCOL.format(protocol="SCP", reason="A LINE HAS NO END")) from None

    def write(self, data: bytes) -> None:
        with suppress(BrokenPipeError):
            self.channel.write(data)

    async def drain(self) -> None:
        """Wait until the client has taken most of its data, and give other sessions their turn."""
        await self._terminal.screen.drain(down_to=self.block_bytes)

    async def _wait_for(self, reading: Awaitable[bytes]) -> bytes:
        if self._unread_bytes <= LONGEST_READ:
            self._resume()
        seconds = self._terminal.limits.idle_seconds
        try:
            async with asyncio.timeout(seconds):
                data = await reading
        except TimeoutError:
            raise Hangup(_IDLE.format(seconds=seconds)) from None
        self._terminal.screen.turns.note_waited()
        self._unread_bytes -= len(data)
        return data

    def _resume(self) -> None:
        """Take all that the channel has held back.

        asyncssh grants the client a whole new window as soon as it delivers anything. If we paused
        again in the middle, what it holds would grow with each round.
        """
        self._is_resuming = True
        self.channel.resume_reading()
        self._is_resuming = False
        if self._unread_bytes > LONGEST_READ:
            self.channel.pause_reading()


@dataclass(frozen=True, slots=True, kw_only=True)
class TransferRequest(SessionRequest):
    """A session for files. Its command is scp's, or None for SFTP."""

    stream: TransferStream
