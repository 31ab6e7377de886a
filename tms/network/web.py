"""The HTTP port."""

import asyncio
from typing import cast

from aiohttp import web
from aiohttp.http import HttpProcessingError

from sessions.link import Peer
from tms.network import sru
from tms.network.visitor import Visitor, Visitors

LARGEST_REQUEST = 64 * 1024
_LONGEST_LINE = 16 * 1024


class WebServer:
    def __init__(self, visitors: Visitors) -> None:
        self._visitors = visitors
        self._server = web.Server(self._answer, handler_cancellation=True)

    def receive(self, peer: Peer) -> asyncio.BaseProtocol:
        return _Connection(self._server, self._visitors, peer)

    async def _answer(self, request: web.BaseRequest) -> web.Response:
        visitor = cast(_Connection, request.protocol).visitor
        service, _, code = request.path.strip("/").partition("/")
        if service != "sru":
            return web.Response(status=404, text="SRU is served at /sru/CODE.\n")
        if request.method not in ("GET", "HEAD", "POST"):
            raise web.HTTPMethodNotAllowed(request.method, ["GET", "HEAD", "POST"])
        try:
            body = await request.clone(client_max_size=LARGEST_REQUEST).read()
        except web.RequestPayloadError:
            raise web.HTTPBadRequest from None
        code = code or await asyncio.to_thread(self._visitors.services.home.default_catalog)
        asked = sru.Asked(
            code, request.host, request.rel_url.raw_query_string, request.content_type, body
        )
        status, text = await sru.answer(visitor, asked)
        reply = web.Response(status=status, text=text, content_type="text/xml")
        reply.headers["Content-Security-Policy"] = "sandbox"
        if visitor.refusal:
            reply.force_close()
        return reply


class _Connection(web.RequestHandler):
    def __init__(self, server: web.Server, visitors: Visitors, peer: Peer) -> None:
        super().__init__(
            server,
            loop=asyncio.get_running_loop(),
            keepalive_timeout=visitors.limits.stall_seconds,
            access_log=None,  # type: ignore[arg-type]
            max_line_size=_LONGEST_LINE,
            auto_decompress=False,
        )
        self._visitors, self._peer = visitors, peer

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        hang_up = cast(asyncio.Transport, transport).abort
        self.visitor = Visitor(self._visitors, "SRU", self._peer.address, hang_up)
        super().connection_made(transport)

    def connection_lost(self, error: BaseException | None) -> None:
        self.visitor.leave()
        super().connection_lost(error)

    def log_exception(self, *arguments: object, **keywords: object) -> None:
        """Log our own faults. Anyone can send what is not HTTP, and must not fill the log so."""
        if not isinstance(keywords.get("exc_info"), HttpProcessingError | ConnectionError):
            super().log_exception(*arguments, **keywords)
