"""What a terminal needs from the connection under it."""

import asyncio
import ipaddress
import socket
from typing import NamedTuple, Protocol

# The kernel's buffer is kept small, because ATTN cannot discard the output that is in it.
_KERNEL_BUFFER_BYTES = 32 * 1024


class Peer(NamedTuple):
    address: str
    """The user's, even behind a proxy."""
    is_local: bool
    """Whether the connection stays on this machine all the way."""
    is_proxied: bool = False


class Link(Protocol):
    kind: str
    """"telnet", "tls", "ssh", "web" or "console"."""
    address: str
    newline: str
    is_private: bool
    """Whether a password can cross it unseen: it is encrypted, or stays on this machine."""

    def send(self, data: bytes) -> None: ...

    def backlog(self) -> int:
        """Return how many of the bytes sent are still waiting for the client to take them."""

    def hold_input(self, held: bool) -> None: ...

    def hide_input(self, is_hidden: bool) -> None:
        """Ask a client that shows its user's typing by itself to stop, or to go on."""

    def close(self, status: int) -> None:
        """End in good order. `status` is the exit status, where the link has such a thing."""

    def abort(self) -> None: ...


def ip_address(address: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    """Parse an address, or return None.

    An IPv4 address is the same if it came by an IPv6 socket.
    """
    try:
        parsed = ipaddress.ip_address(address)
    except ValueError:
        return None
    return getattr(parsed, "ipv4_mapped", None) or parsed


def network_of(address: str) -> str:
    """Return what counts as one client's address. An IPv6 subscriber has a whole /64."""
    parsed = ip_address(address)
    if isinstance(parsed, ipaddress.IPv6Address):
        return str(ipaddress.IPv6Network((int(parsed), 64), strict=False))
    return str(parsed or address)


def is_loopback(address: str) -> bool:
    parsed = ip_address(address)
    return bool(parsed and parsed.is_loopback)


def tune_socket(transport: asyncio.BaseTransport) -> None:
    connection = transport.get_extra_info("socket")
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _KERNEL_BUFFER_BYTES)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, True)
    # Telnet sends its Synch as urgent data, which would otherwise vanish from the stream.
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_OOBINLINE, True)
