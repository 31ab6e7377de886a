"""Thousands of character-mode clients in one process, and a bare echo server to set beside TMS."""

import asyncio
import json
import resource
import time
from collections.abc import Callable
from typing import Literal

from aiohttp import web

from benchmarks.server import HOST, PROMPT
from sessions.transports.ssh_protocol import asyncssh

# WILL give the terminal's type, which is xterm, and its size, 80 by 24; DO echo, and the rest.
_NEGOTIATION = b"\xff\xfb\x18\xff\xfa\x18\0xterm\xff\xf0"
_AGREEMENT = (
    b"\xff\xfd\x01\xff\xfd\x03\xff\xfd\0\xff\xfb\0\xff\xfb\x1f\xff\xfa\x1f\0P\0\x18\xff\xf0"
)

_UPGRADE = (
    b"GET /session HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
)
_PING, _PONG = b"\x89\0", b"\x8a\x80\0\0\0\0"
_USUAL_SIZE = 80, 24
_ASKED = b'{"ask":'

Way = Literal["telnet", "ssh", "web"]
WAYS: tuple[Way, ...] = ("telnet", "ssh", "web")


class Client(asyncio.Protocol, asyncssh.SSHClientSession[bytes]):
    send: Callable[[bytes], None]
    abort: Callable[[], None]
    connection: asyncssh.SSHClientConnection

    def __init__(self) -> None:
        self.is_lost, self.heard_at = False, 0.0
        self.received = b""
        self._changed = asyncio.Event()

    def connection_made(self, transport: object) -> None:
        pass

    def data_received(self, data: bytes, datatype: int | None = None) -> None:
        self.received += data
        self.heard_at = time.monotonic()
        self._changed.set()

    def eof_received(self) -> bool:
        return False

    def connection_lost(self, exc: Exception | None) -> None:
        self.is_lost = True
        self._changed.set()

    async def exchange(self, data: bytes, awaited: bytes = PROMPT) -> float:
        """The seconds until the answer has come."""
        began = time.perf_counter()
        if data:
            self.received = b""
            self.send(data)
        await self.until(lambda received: awaited in received)
        return time.perf_counter() - began

    async def until(self, is_enough: Callable[[bytes], bool]) -> None:
        while not is_enough(self.received):
            if self.is_lost:
                raise ConnectionError("the server hung up")
            self._changed.clear()
            await self._changed.wait()

    def take(self) -> bytes:
        received, self.received = self.received, b""
        return received

    async def enter(self, line: str) -> None:
        await self.exchange(line.encode() + b"\r")

    async def search(self, request: str) -> float:
        """Make a request, and return the seconds that the echo of its first key took."""
        seconds = await self.exchange(request[:1].encode(), request[:1].encode())
        await self.enter(request[1:])
        return seconds


class WebClient(Client):
    """A page shows its own keys. So its echo is that of a line, which comes before the answer."""

    def data_received(self, data: bytes, datatype: int | None = None) -> None:
        if _PING in data:  # the server drops a page that does not answer
            self.send(_PONG)
        super().data_received(data)

    def frame(self, **message: object) -> bytes:
        data = json.dumps(message).encode()
        return bytes([0x81, 0x80 | len(data), 0, 0, 0, 0]) + data  # short, and masked with zeros

    async def enter(self, line: str) -> None:
        await self.exchange(self.frame(line=line), _ASKED)

    async def search(self, request: str) -> float:
        seconds = await self.exchange(self.frame(line=request), b'"typed"')
        await self.exchange(b"", _ASKED)
        return seconds


async def ssh_session(connection: asyncssh.SSHClientConnection, size: tuple[int, int]) -> Client:
    channel, client = await connection.create_session(
        Client, term_type="xterm", term_size=size, encoding=None
    )
    assert isinstance(client, Client)
    client.send, client.abort, client.connection = channel.write, connection.abort, connection
    return client


async def connected(port: int, way: Way, size: tuple[int, int] = _USUAL_SIZE) -> Client:
    if way == "ssh":
        connection = await asyncssh.connect(
            HOST,
            port,
            username="guest",
            known_hosts=None,
            config=None,
            agent_path=None,
            client_keys=None,
        )
        client = await ssh_session(connection, size)
    else:
        kind = WebClient if way == "web" else Client
        transport, client = await asyncio.get_running_loop().create_connection(kind, HOST, port)
        client.send, client.abort = transport.write, transport.abort
        if way == "web":
            await client.exchange(_UPGRADE, b"\r\n\r\n")
    return client


async def logged_in(
    port: int, program: str, way: Way, size: tuple[int, int] = _USUAL_SIZE
) -> Client:
    client = await connected(port, way, size)
    if isinstance(client, WebClient):
        await client.exchange(client.frame(size=[80, 24]), _ASKED)
        await client.enter("guest")
    elif way == "ssh":
        await client.exchange(b"")
    else:
        await client.exchange(_NEGOTIATION, b"\xff\xfb\x01")
        client.send(_AGREEMENT)
        await client.exchange(b"")
        await client.exchange(b"guest\r", b"SPECIFY PROGRAM")
    await client.enter(program)
    return client


def allow_many_files() -> None:
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


class _Echo(asyncio.Protocol, asyncssh.SSHServerSession[bytes]):
    def connection_made(self, transport: object) -> None:
        self._write = getattr(transport, "write")  # noqa: B009 (it is a socket's or a channel's)

    def shell_requested(self) -> bool:
        return True

    def data_received(self, data: bytes, datatype: int | None = None) -> None:
        self._write(data.replace(b"\r", b"\r" + PROMPT))

    def eof_received(self) -> bool:
        return False


class _Door(asyncssh.SSHServer):
    def begin_auth(self, username: str) -> bool:
        return False

    def session_requested(self) -> _Echo:
        return _Echo()


async def _echo_lines(request: web.BaseRequest) -> web.WebSocketResponse:
    socket = web.WebSocketResponse(compress=False)
    await socket.prepare(request)
    async for message in socket:
        await socket.send_str(f'{{"typed":{message.data}}}\n{{"ask":{{}}}}')
    return socket


async def _serve_echoes() -> None:
    key = asyncssh.generate_private_key("ssh-ed25519")
    plain = await asyncio.get_running_loop().create_server(_Echo, HOST, 0, backlog=1024)
    secure = await asyncssh.listen(
        HOST,
        0,
        server_factory=_Door,
        server_host_keys=[key],
        encoding=None,
        line_editor=False,
        backlog=1024,
    )
    pages = await asyncio.get_running_loop().create_server(
        web.Server(_echo_lines), HOST, 0, backlog=1024
    )
    ports = (
        plain.sockets[0].getsockname()[1],
        secure.get_port(),
        pages.sockets[0].getsockname()[1],
    )
    print(*ports, flush=True)
    await plain.serve_forever()


if __name__ == "__main__":
    allow_many_files()
    asyncio.run(_serve_echoes())
