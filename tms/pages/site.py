"""Which page each path is, and the guest's rights and limits under which all are made."""

import time
from collections.abc import Callable
from urllib.parse import parse_qsl

from aiohttp import web

from store.catalog import Catalog
from store.network.diagnostics import Diagnostic, Fault
from tms.pages import exports, feeds, kept, records, results
from tms.pages.cookies import KeptCookies
from tms.pages.rendering import page
from tms.pages.searches import is_seen_again, new_search, time_stamp
from tms.pages.visit import Link, Refused, Visit
from tms.services.shared import Services
from tms.services.visitor import Visitor

PAGES: dict[str, Callable[[Visit], web.Response]] = {
    "/": results.opening,
    "/search": results.results,
    "/narrow/": results.one_facet,
    "/record/": records.record_page,
    "/kept": kept.own_list,
    "/shared": kept.shared_list,
    "/unapi": exports.unapi,
    "/feed": feeds.feed,
    "/opensearch.xml": feeds.description,
}
"""A slash at the end of a name stands for all the paths under it."""
_SEARCHING = ("/", "/search")
_FOR_PROGRAMS = ("/unapi", "/feed", "/opensearch.xml")
_LARGEST_FORM = 64 * 1024


class Site:
    def __init__(self, services: Services) -> None:
        self._services, self._home = services, services.home
        self._root = services.home.settings.server.web_path

    async def answer(
        self, request: web.BaseRequest, visitor: Visitor, scheme: str, path: str
    ) -> web.Response:
        """Answer a request. Whoever calls has seen to it that a POST comes from our own page."""
        if path == "/robots.txt":
            return feeds.robots(self._root)
        if path not in _FOR_PROGRAMS and not self._services.authenticator.admits_guests:
            query = request.rel_url.raw_query_string if path in _SEARCHING else ""
            address = f"{self._root}/terminal?{query}"
            return web.Response(status=302, headers={"Location": address.removesuffix("?")})
        cookies = KeptCookies(request.cookies, self._root, is_secure=scheme == "https")
        try:
            visitor.admit()
            if request.method == "POST":
                return await self._change(request, cookies)
            return await self._page(request, visitor, scheme, path, cookies)
        except Diagnostic as diagnostic:
            return self.notice(_refusal_for(diagnostic))
        except Refused as refused:
            return self.notice(refused)

    def notice(self, refused: Refused) -> web.Response:
        """Return a refusal in a frame that needs no catalogue."""
        reply = page("notice.html", refused.status, root=self._root, **_said(refused))
        if refused.status == 503:
            reply.headers["Retry-After"] = "60"
        return reply

    async def _change(self, request: web.BaseRequest, cookies: KeptCookies) -> web.Response:
        try:
            body = await request.clone(client_max_size=_LARGEST_FORM).read()
        except web.RequestPayloadError:
            raise web.HTTPBadRequest from None
        form = dict(parse_qsl(body.decode(errors="replace")))
        return kept.change(cookies, form, request.query.get("at", ""), self._root)

    async def _page(
        self,
        request: web.BaseRequest,
        visitor: Visitor,
        scheme: str,
        path: str,
        cookies: KeptCookies,
    ) -> web.Response:
        first, slash, _ = path[1:].partition("/")
        make = PAGES.get(f"/{first}{slash}", _no_such_page)
        origin, query = f"{scheme}://{request.host}", request.query
        query_string, began = request.rel_url.raw_query_string, time.perf_counter()
        referrer = request.headers.get("Referer", "")

        def job(borrow: Callable[[str], Catalog]) -> tuple[web.Response, Visit]:
            visit = Visit(self._home, origin, path, query_string, query, referrer, cookies, borrow)
            try:
                return make(visit), visit
            except Refused as refused:
                return visit.page("notice.html", refused.status, **_said(refused)), visit

        search = None
        if request.method == "GET" and path in _SEARCHING and not is_seen_again(request.headers):
            search = new_search(query, query_string, referrer)
        try:
            reply, visit = await visitor.read_any(job)
        except Diagnostic as diagnostic:
            if search:
                code = search.bases[0] if search.bases else self._home.default_catalog()
                visitor.log(code, search.words, began, diagnostic)
            raise
        if search and visit.found is not None:
            visitor.log(visit.bases[0], search.words, began, visit.found)
        if visit.found is not None:
            reply.headers["ETag"] = time_stamp()
        return reply


def _no_such_page(visit: Visit) -> web.Response:
    raise Refused(404, "There is no such page")


def _said(refused: Refused) -> dict[str, object]:
    return {"title": refused.title, "text": refused.text, "ways_on": refused.ways_on}


def _refusal_for(diagnostic: Diagnostic) -> Refused:
    match diagnostic.fault:
        case Fault.ACCESS:
            return Refused(
                403, "This catalogue does not admit guests", "", Link("Log in", "/terminal")
            )
        case Fault.BUSY:
            return Refused(
                503, "Please try again in a minute", f"{diagnostic.detail.capitalize()}."
            )
        case Fault.EFFORT:
            return Refused(
                503, "That takes too long", "Narrow the search, or try again in a minute."
            )
    return Refused(503, "The catalogue cannot be read just now", "Please try again in a minute.")
