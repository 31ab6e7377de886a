"""The PROXY protocol, by which a load balancer says whose connection it is passing on."""

import asyncio
import ipaddress
import socket
import struct
from collections.abc import Iterable

from sessions.link import Peer, ip_address, is_loopback

_HEADER_SECONDS = 5
_LONGEST_LINE = 107  # as version 1 lays down


class BadHeader(Exception):
    pass


class Proxies:
    """A listed address must send a header, and no other is believed: nothing is guessed."""

    def __init__(self, networks: Iterable[str]) -> None:
        self._networks = list(map(ipaddress.ip_network, networks))

    async def peer_of(self, connection: socket.socket, address: str) -> Peer:
        """Return whose connection it is. Nothing after the header is taken from the socket."""
        parsed = ip_address(address)
        if not (parsed and any(parsed in network for network in self._networks)):
            return Peer(address, is_local=is_loopback(address))
        from proxyprotocol.detect import ProxyProtocolDetect
        from proxyprotocol.reader import ProxyProtocolReader

        try:
            async with asyncio.timeout(_HEADER_SECONDS):
                header = await ProxyProtocolReader(ProxyProtocolDetect()).read(_Exact(connection))
        except (TimeoutError, ValueError, IndexError, struct.error):
            raise BadHeader(f"{address} is among the proxies, but sent no PROXY header") from None
        if not isinstance(header.source, tuple):
            # A health check, or a client of whom the proxy knows nothing: it may be anywhere.
            return Peer(address, is_local=False, is_proxied=True)
        client = str(header.source[0])
        return Peer(client, is_local=is_loopback(client) and is_loopback(address), is_proxied=True)


class _Exact:
    """Reads a socket without a buffer."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection

    async def readexactly(self, n: int) -> bytes:
        data = b""
        while len(data) < n:
            more = await asyncio.get_running_loop().sock_recv(self._connection, n - len(data))
            if not more:
                raise ConnectionResetError
            data += more
        return data

    async def readline(self) -> bytes:
        line = b""
        while not line.endswith(b"\n"):
            if len(line) >= _LONGEST_LINE:
                raise ValueError("the line has no end")
            line += await self.readexactly(1)
        return line
