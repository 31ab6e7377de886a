"""The HTTP port: what each path is for, and the limits on connections."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from typing import cast

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.http_exceptions import LineTooLong

from sessions.browser.tabs import Tabs
from sessions.link import Peer
from sessions.manager import ConnectionCounter, SessionManager
from store.errors import StoreError
from tms.network import sru
from tms.network.callers import Caller, Callers, check_origin, is_from_own_page
from tms.pages import downloads
from tms.pages.rendering import page
from tms.pages.searches import TOO_LONG
from tms.pages.site import Site
from tms.pages.uploads import Uploads
from tms.pages.visit import Refused
from tms.services.visitor import PAGE_PROTOCOL, Visitor, Visitors

LARGEST_REQUEST = 64 * 1024
_LONGEST_LINE = 16 * 1024
# Connections beyond the limits on sessions: for pages, and to tell those who are refused why.
# A browser opens up to six at once, and a class may have forty browsers behind one address.
_SPARE_CONNECTIONS = 250


class WebServer:
    def __init__(self, visitors: Visitors, manager: SessionManager, callers: Callers) -> None:
        self.visitors, self.callers, self.limits = visitors, callers, manager.limits
        self.connections: set[_Connection] = set()
        self.port_limits = room = replace(
            self.limits,
            sessions=self.limits.sessions + _SPARE_CONNECTIONS,
            sessions_per_address=self.limits.sessions_per_address + _SPARE_CONNECTIONS,
        )
        """Those for the port's connections, and for their handshakes."""
        self.occupancy = ConnectionCounter(room.sessions, room.sessions_per_address)
        self.handler = web.Server(self._answer, handler_cancellation=True)
        self._tabs, self._services = Tabs(manager), visitors.services
        self._uploads = Uploads(self._services)
        self._root = self._services.home.settings.server.web_path
        self.site = Site(self._services)

    def receive(self, peer: Peer) -> asyncio.BaseProtocol:
        return _Connection(self, peer)

    async def close(self) -> None:
        for connection in list(self.connections):
            connection.hang_up()
        await asyncio.sleep(0)  # the connections learn of it in the next round
        await self._uploads.wait_closed()

    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        connection = cast(_Connection, request.protocol)
        caller = self.callers.of(request, connection.peer)
        # A proxy may pass the site's path on, or take it off.
        path = f"{request.path}/".removeprefix(f"{self._root}/")
        service, _, rest = path.strip("/").partition("/")
        if service == "sru":
            return await self._sru(request, connection.visitor_for(caller, "SRU"), caller, rest)
        if service == "upload":
            self.callers.check_host(request)
            check_origin(request)
            connection.dedicate()
            return await self._uploads.answer(request, caller.is_private)
        if request.method not in ("GET", "HEAD") and (request.method, service) != ("POST", "kept"):
            raise web.HTTPMethodNotAllowed(request.method, ["GET", "HEAD"])
        self.callers.check_host(request)
        if service == "session":
            check_origin(request)
            connection.dedicate()
            return await self._tabs.serve(request, caller.address, caller.is_private)
        if service == "files":
            connection.dedicate()
            return await downloads.answer(request, self._services.roster, self._root, rest)
        reply = await self._page(request, connection, caller, service, rest)
        reply.force_close()  # or a class's idle browsers would use up its address's connections
        return reply

    async def _page(
        self,
        request: web.BaseRequest,
        connection: "_Connection",
        caller: Caller,
        service: str,
        rest: str,
    ) -> web.Response:
        if service == "terminal" and not rest:
            title = await asyncio.to_thread(self._title)
            has_pages = self._services.authenticator.admits_guests
            return page("terminal.html", root=self._root, title=title, has_pages=has_pages)
        if request.method == "POST" and not is_from_own_page(request):
            return self.site.notice(Refused(403, "Only this site's own pages can change your list"))
        path = "/".join(["", service, rest]) if rest else f"/{service}"
        visitor = connection.visitor_for(caller, PAGE_PROTOCOL)
        return await self.site.answer(request, visitor, caller.scheme, path)

    def _title(self) -> str:
        """Return the default catalogue's title, if those who have not logged in may know it."""
        home = self._services.home
        with suppress(StoreError):
            if self._services.authenticator.admits_guests:
                return home.library.info(home.default_catalog()).title
        return "Library catalogue"

    async def _sru(
        self, request: web.BaseRequest, visitor: Visitor, caller: Caller, code: str
    ) -> web.Response:
        if request.method not in ("GET", "HEAD", "POST"):
            raise web.HTTPMethodNotAllowed(request.method, ["GET", "HEAD", "POST"])
        body = b""
        try:
            if request.body_exists:
                body = await request.clone(client_max_size=LARGEST_REQUEST).read()
        except web.RequestPayloadError:
            raise web.HTTPBadRequest from None
        code = code or await asyncio.to_thread(self._services.home.default_catalog)
        content_type = request.content_type if body else ""
        query_string = request.rel_url.raw_query_string
        asked = sru.Asked(code, caller.scheme, request.host, query_string, content_type, body)
        status, text = await sru.answer(visitor, asked)
        reply = web.Response(status=status, text=text, content_type="text/xml")
        reply.headers["Content-Security-Policy"] = "sandbox"
        if visitor.refusal:
            reply.force_close()
        return reply


class _Connection(web.RequestHandler):
    def __init__(self, server: WebServer, peer: Peer) -> None:
        super().__init__(
            server.handler,
            loop=asyncio.get_running_loop(),
            keepalive_timeout=server.limits.stall_seconds,
            access_log=None,  # type: ignore[arg-type]
            max_line_size=_LONGEST_LINE,
            max_field_size=_LONGEST_LINE,
            auto_decompress=False,
        )
        self._server, self.peer = server, peer
        self._visitor: Visitor | None = None
        self._asking: tuple[str, str] | None = None
        # A reverse proxy speaks for many, each of whom is counted when known.
        self._counted_as = "127.0.0.1" if server.callers.is_proxy(peer.address) else peer.address

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self.hang_up = cast(asyncio.Transport, transport).abort
        self._timer = asyncio.get_running_loop().call_later(
            self._server.limits.login_seconds, self.hang_up
        )
        self._server.connections.add(self)
        if self._server.occupancy.enter(self._counted_as):
            self.hang_up()

    def connection_lost(self, error: BaseException | None) -> None:
        self.dedicate()
        self._server.connections.discard(self)
        self._server.occupancy.leave(self._counted_as)
        super().connection_lost(error)

    def visitor_for(self, caller: Caller, protocol: str) -> Visitor:
        """Return the guest who asks. A proxy may use one connection for several in turn."""
        if not self._visitor or self._asking != (caller.address, protocol):
            self.dedicate()
            self._asking = caller.address, protocol
            self._visitor = Visitor(self._server.visitors, protocol, caller.address, self.hang_up)
        return self._visitor

    def dedicate(self) -> None:
        """Give the connection over to something that has time limits of its own."""
        self._timer.cancel()
        if self._visitor:
            self._visitor.leave()
            self._visitor = None

    def handle_error(
        self,
        request: web.BaseRequest,
        status: int = 500,
        exc: BaseException | None = None,
        message: str | None = None,
    ) -> web.StreamResponse:
        if not isinstance(exc, LineTooLong):
            return super().handle_error(request, status, exc, message)
        reply = self._server.site.notice(Refused(414, TOO_LONG, "Try fewer words."))
        reply.force_close()
        return reply

    def log_exception(self, *arguments: object, **keywords: object) -> None:
        """Log our own faults. Anyone can send what is not HTTP, and must not fill the log so."""
        if not isinstance(keywords.get("exc_info"), HttpProcessingError | ConnectionError):
            super().log_exception(*arguments, **keywords)
