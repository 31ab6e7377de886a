"""A listening port: a connection waits here until it is known whose it is, and any TLS is up."""

import asyncio
import logging
import socket
import ssl
from collections.abc import Callable
from contextlib import suppress

from sessions.limits import Limits
from sessions.link import Peer
from sessions.manager import ConnectionCounter
from sessions.transports.proxies import BadHeader, Proxies

_log = logging.getLogger(__name__)

_WAITING_CONNECTIONS = 1024


class Listener:
    def __init__(
        self,
        receive: Callable[[Peer], asyncio.BaseProtocol],
        limits: Limits,
        proxies: Proxies,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        self._receive, self._limits, self._proxies, self._tls = receive, limits, proxies, tls
        # Handshakes are counted before they begin, since each costs asyncio 256 KiB at once.
        self._handshakes = ConnectionCounter(limits.sessions, limits.sessions_per_address)
        self._waiting: set[asyncio.Task[None]] = set()
        self._complaint = ""

    async def open(self, host: str, port: int) -> int:
        """Listen, and return the port."""
        self._listener = await asyncio.get_running_loop().create_server(
            lambda: _Arrival(self._admit), host, port, backlog=_WAITING_CONNECTIONS
        )
        return int(self._listener.sockets[0].getsockname()[1])

    def close(self) -> None:
        self._listener.close()
        for task in self._waiting:
            task.cancel()

    def _admit(self, connection: socket.socket, address: str) -> None:
        if len(self._waiting) >= self._limits.sessions + _WAITING_CONNECTIONS:
            connection.close()
            return

        def forget(task: asyncio.Task[None]) -> None:
            self._waiting.discard(task)
            if task.cancelled():
                connection.close()

        task = asyncio.create_task(self._prepare(connection, address))
        self._waiting.add(task)
        task.add_done_callback(forget)

    async def _prepare(self, connection: socket.socket, address: str) -> None:
        try:
            peer = await self._proxies.peer_of(connection, address)
            await (self._start_tls if self._tls else self._hand_over)(connection, peer)
        except BadHeader as error:
            connection.close()
            if str(error) != self._complaint:
                self._complaint = str(error)
                _log.warning("dropped a connection: %s", error)
        except OSError:  # such as a client that speaks plain telnet to the port for TLS
            connection.close()

    async def _start_tls(self, connection: socket.socket, peer: Peer) -> None:
        try:
            if self._handshakes.enter(peer.address):
                connection.close()
            else:
                await self._hand_over(connection, peer, self._limits.login_seconds)
        finally:
            self._handshakes.leave(peer.address)

    async def _hand_over(
        self, connection: socket.socket, peer: Peer, seconds: float | None = None
    ) -> None:
        await asyncio.get_running_loop().connect_accepted_socket(
            lambda: self._receive(peer), connection, ssl=self._tls, ssl_handshake_timeout=seconds
        )


class _Arrival(asyncio.Protocol):
    """Takes the socket from asyncio before anything has been read from it."""

    def __init__(self, admit: Callable[[socket.socket, str], None]) -> None:
        self._admit = admit

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        with suppress(OSError):  # the process is out of file descriptors
            address = (transport.get_extra_info("peername") or ["unknown"])[0]
            self._admit(transport.get_extra_info("socket").dup(), address)
        transport.close()
