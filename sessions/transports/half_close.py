"""Telling a client that has hung up from one that has only finished sending, as netcat does.

TCP shows both as the end of the input. Only a client that has gone answers data with a reset.
"""

import asyncio
import socket
from contextlib import suppress

from telnetlib3.telopt import IAC, NOP

_CHECK_SECONDS = 0.2


def abort_when_gone(transport: asyncio.Transport, *, speaks_telnet: bool) -> None:
    """Send something that no client shows, and end the connection once it has been reset."""
    loop, connection = asyncio.get_running_loop(), transport.get_extra_info("socket")

    def probe() -> None:
        if transport.is_closing():
            return
        if speaks_telnet:
            transport.write(IAC + NOP)
        else:
            with suppress(OSError), connection.dup() as copy:
                copy.send(b"\0", socket.MSG_OOB)  # urgent data is not part of the stream
        loop.call_later(_CHECK_SECONDS, check)

    def check() -> None:
        if transport.is_closing():
            return
        if connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            transport.abort()
        else:
            loop.call_later(_CHECK_SECONDS, check)

    loop.call_later(_CHECK_SECONDS, probe)
