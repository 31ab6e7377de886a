"""Telnet over TLS, on a port of its own."""

import asyncio
import socket
import ssl
from contextlib import suppress
from pathlib import Path

from sessions.switchboard import Occupancy, Switchboard
from sessions.telnet import TelnetLink


class CertificateError(Exception):
    pass


def server_context(certificate: Path, key: Path) -> ssl.SSLContext:
    def refuse_passphrase() -> str:
        raise CertificateError(f"{key} has a passphrase; give TMS a copy without one")

    for path in (certificate, key):
        path.open().close()  # OpenSSL would not say which of them it cannot read
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key, refuse_passphrase)
    except ssl.SSLError as error:
        raise CertificateError(
            f"{certificate} and {key} are not a certificate and its key in PEM form"
            f" ({error.reason or error.strerror})"
        ) from None
    return context


class TlsServer:
    """Counts a connection before its handshake, since each costs asyncio 256 KiB at once."""

    def __init__(self, switchboard: Switchboard, context: ssl.SSLContext) -> None:
        self._switchboard, self._context = switchboard, context
        limits = switchboard.limits
        self._occupancy = Occupancy(limits.sessions, limits.sessions_per_address)
        self._handshakes: set[asyncio.Task[None]] = set()

    async def listen(self, host: str, port: int, backlog: int) -> asyncio.Server:
        loop = asyncio.get_running_loop()
        return await loop.create_server(lambda: _Arrival(self), host, port, backlog=backlog)

    def shake_hands(self, connection: socket.socket, address: str) -> None:
        if self._occupancy.enter(address):
            self._occupancy.leave(address)
            connection.close()
            return
        task = asyncio.create_task(self._connect(connection))
        self._handshakes.add(task)
        task.add_done_callback(self._handshakes.discard)
        task.add_done_callback(lambda task: self._occupancy.leave(address))

    async def _connect(self, connection: socket.socket) -> None:
        with suppress(OSError):  # such as a client that speaks plain telnet here
            await asyncio.get_running_loop().connect_accepted_socket(
                lambda: TelnetLink(self._switchboard),
                connection,
                ssl=self._context,
                ssl_handshake_timeout=self._switchboard.limits.login_seconds,
            )

    def end_handshakes(self) -> None:
        for task in self._handshakes:
            task.cancel()


class _Arrival(asyncio.Protocol):
    def __init__(self, server: TlsServer) -> None:
        self._server = server

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        address = (transport.get_extra_info("peername") or ["unknown"])[0]
        try:
            self._server.shake_hands(transport.get_extra_info("socket").dup(), address)
        finally:
            transport.close()
