"""Searching another library by Z39.50."""

import asyncio
from functools import reduce
from typing import Any
from urllib.parse import unquote, urlsplit

from store.network import apdu
from store.network.apdu import Parts, text_of
from store.network.ber import BadMessage, Framer
from store.network.diagnostics import Fault
from store.network.libraries import OtherLibrary
from store.network.searches import LARGEST_REPLY, Page, RemoteError, Search, quoted

_PORT, _SET = 210, b"default"
_USES = {"any": 1016, "title": 4, "author": 1003, "subject": 21, "isbn": 7}
_SYNTAXES = {"unimarc": apdu.UNIMARC, "xml": apdu.XML}
_MEANINGS = {fault.bib1: fault.text for fault in reversed(Fault) if fault.bib1 != 100} | {
    14: "System error in presenting records",
    16: "Record too large to send",
    109: "Database unavailable",
}


class Z3950Client:
    def __init__(self, library: OtherLibrary) -> None:
        self._library, self._address = library, urlsplit(library.address)
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None
        self._framer, self._found = Framer(LARGEST_REPLY), 0

    async def close(self) -> None:
        if self._streams:
            self._streams[1].transport.abort()

    async def page(self, search: Search, start: int, count: int) -> Page:
        if start == 1:
            self._found = await self._search(search)
        # A range that passes the end fails whole.
        if (count := min(count, self._found - start + 1)) <= 0:
            return Page(self._found, 0, b"", [])
        syntax = _SYNTAXES.get(self._library.syntax, apdu.MARC21)
        request = {"set": _SET, "start": start, "count": count, "syntax": syntax}
        elements = ("name", b"marcxml" if syntax == apdu.XML else b"F")
        reply = await self._exchange("present", {**request, "elements": elements})
        kind, places = reply.get("records", ("records", []))
        if kind != "records":
            return Page(self._found, 0, b"", [_refusal_in(reply)])
        records, remarks = [], []
        for kind, content in (place["record"] for place in places):
            if kind == "diagnostic":
                remarks.append(_in_words(content))
            elif content["content"][0] != "octets" or content.get("syntax") == apdu.SUTRS:
                remarks.append("a record is not MARC")
            else:
                records.append(bytes(content["content"][1]))
        return Page(self._found, len(places), b"".join(records), remarks)

    async def _search(self, search: Search) -> int:
        if not self._streams:
            await self._connect()
        operator = ("or" if search.is_any_enough else "and", None)
        tree = reduce(
            lambda left, right: ("operation", {"left": left, "right": right, "operator": operator}),
            (self._operand(*term) for term in search.terms),
        )
        request = {
            "smallSetBound": 0,
            "largeSetBound": 1,
            "mediumSetCount": 0,
            "mayReplace": True,
            "set": _SET,
            "databases": [unquote(self._address.path.strip("/")).encode()],
            "query": ("rpn", {"attributeSet": apdu.BIB1_ATTRIBUTES, "tree": tree}),
        }
        reply = await self._exchange("search", request)
        if not reply["hasSucceeded"]:
            raise RemoteError(f"it refused the search: {_refusal_in(reply)}")
        if not 0 <= reply["count"] < 10**12:
            raise RemoteError("its reply is garbled: the count is impossible")
        return int(reply["count"])

    def _operand(self, part: str, text: str) -> tuple[str, Any]:
        attributes = [{"type": 1, "value": ("number", _USES[part])}]
        term = ("general", text.encode(self._library.term_encoding, "replace"))
        return "operand", ("term", {"attributes": attributes, "term": term})

    async def _connect(self) -> None:
        await asyncio.to_thread(apdu.specification)
        library, address = self._library, self._address
        self._streams = await asyncio.open_connection(address.hostname, address.port or _PORT)
        request: Parts = {
            "versions": apdu.bits(0, 1, 2),
            "options": apdu.bits(0, 1),
            "name": b"TMS",
        }
        request["messageSize"] = request["recordSize"] = LARGEST_REPLY // 2
        if library.user:
            login = {"user": library.user.encode(), "password": library.password.encode()}
            request["login"] = apdu.encode(login, "Login")
        if not (await self._exchange("init", request))["isAccepted"]:
            raise RemoteError("it refused the connection; it may want a user and a password")

    async def _exchange(self, name: str, request: Parts) -> Parts:
        assert self._streams
        reader, writer = self._streams
        writer.write(apdu.encode((name, request)))
        try:
            while not (message := await asyncio.to_thread(self._framer.take)):
                if not (data := await reader.read(1 << 16)):
                    raise RemoteError("it hung up")
                self._framer.feed(data)
            kind, reply = await asyncio.to_thread(apdu.decode, message)
        except BadMessage as error:
            raise RemoteError(f"its reply is garbled: {error}") from None
        if kind == "close":
            raise RemoteError(
                f"it hung up: {quoted(text_of(reply.get('explanation', b'')))}".strip(": ")
            )
        if kind != f"{name}Response":
            raise RemoteError("its reply is garbled: it answers another request")
        return dict(reply)


def _refusal_in(reply: Parts) -> str:
    kind, content = reply.get("records", ("", None))
    if kind == "diagnostic":
        return _in_words(("usual", content))
    return _in_words(content[0]) if kind == "diagnostics" and content else "it gives no reason"


def _in_words(diagnostic: tuple[str, Parts]) -> str:
    kind, parts = diagnostic
    if kind != "usual" or not 0 <= parts["condition"] < 10**6:
        return "a diagnostic of its own kind"
    detail = quoted(text_of(parts.get("detail", ("", b""))[1]))
    words = ": ".join(filter(None, [_MEANINGS.get(parts["condition"]), detail]))
    return f"{words} (Bib-1 diagnostic {parts['condition']})".strip()
