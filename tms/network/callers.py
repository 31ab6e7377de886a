"""Who is making an HTTP request, and whether it comes from our own page."""

import ipaddress
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import urlsplit

from aiohttp import web

from sessions.link import Peer, ip_address, is_loopback

_SIGNS_OF_A_PROXY = ("X-Forwarded-For", "Forwarded", "X-Real-IP")


class Caller(NamedTuple):
    address: str
    """The user's, even behind a proxy."""
    scheme: str
    """`https` if the user's own connection is encrypted, and else `http`."""
    is_private: bool
    """Whether a password can come from there unseen."""


class Callers:
    def __init__(self, proxies: Iterable[str], is_for_loopback_only: bool) -> None:
        self._proxies = list(map(ipaddress.ip_network, proxies))
        self._is_for_loopback_only = is_for_loopback_only

    def is_proxy(self, address: str) -> bool:
        parsed = ip_address(address) if self._proxies else None
        return bool(parsed and any(parsed in network for network in self._proxies))

    def of(self, request: web.BaseRequest, peer: Peer) -> Caller:
        headers, address = request.headers, peer.address
        is_forwarded = any(name in headers for name in _SIGNS_OF_A_PROXY)
        is_local, is_encrypted = peer.is_local and not is_forwarded, request.secure
        if is_proxy := self.is_proxy(address):
            address, is_local = self._client_behind(request) or address, False
        if is_proxy or peer.is_proxied:
            is_encrypted |= headers.get("X-Forwarded-Proto", "").lower() == "https"
        return Caller(address, "https" if is_encrypted else "http", is_local or is_encrypted)

    def _client_behind(self, request: web.BaseRequest) -> str | None:
        """Return the last address that is no proxy of ours. The client wrote those before it."""
        named = ",".join(request.headers.getall("X-Forwarded-For", ())).split(",")
        last = next(
            (address for address in map(str.strip, reversed(named)) if not self.is_proxy(address)),
            "",
        )
        return last if ip_address(last) else None

    def check_host(self, request: web.BaseRequest) -> None:
        """Refuse another site's name for this machine, by which its pages could pass as ours."""
        name = _parts_of(f"//{request.host}")[0]
        is_ours = name == "localhost" or name.endswith(".localhost") or is_loopback(name)
        if self._is_for_loopback_only and not is_ours:
            raise web.HTTPMisdirectedRequest(
                text="This server answers only as localhost. Behind a proxy, set web_proxies.\n"
            )


def check_origin(request: web.BaseRequest) -> None:
    """Refuse a request from another site's page."""
    if not is_from_own_page(request):
        raise web.HTTPForbidden(text="A session can be opened only from this server's own page.\n")


def is_from_own_page(request: web.BaseRequest) -> bool:
    """A program that is no browser names no origin, and passes too."""
    if "Origin" not in request.headers:
        return True
    origin = request.headers["Origin"]
    scheme = origin.partition(":")[0]
    is_ours = _parts_of(origin) == _parts_of(f"{scheme}://{request.host}")
    return scheme in ("http", "https") and is_ours


def _parts_of(address: str) -> tuple[str, int]:
    """Return the host and the port."""
    try:
        parts = urlsplit(address)
        return parts.hostname or "", parts.port or (443 if parts.scheme == "https" else 80)
    except ValueError:
        raise web.HTTPBadRequest(text="The host's name cannot be read.\n") from None
