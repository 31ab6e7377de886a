"""Searching another library by SRU."""

import html
import re
from base64 import b64encode
from urllib.parse import quote, urlencode

import aiohttp
from yarl import URL

from store.network.libraries import USUAL_INDEXES, OtherLibrary
from store.network.searches import LARGEST_REPLY, Page, RemoteError, Search, quoted

_PREFIX = r"<(?:[\w.-]{1,40}:)?"
_COUNT = re.compile(_PREFIX + r"numberOfRecords[^<>]{0,400}>\s*([0-9]{1,12})\s*<")
_PLACE = re.compile(_PREFIX + r"recordData\b")
_DIAGNOSTIC = re.compile(_PREFIX + r"diagnostic[\s>]")
_END = re.compile(r"</(?:[\w.-]{1,40}:)?searchRetrieveResponse\s*>")
_MOST_DIAGNOSTICS = 50


class SruClient:
    def __init__(self, library: OtherLibrary) -> None:
        self._library = library
        self._http = aiohttp.ClientSession(headers={"User-Agent": "TMS"})

    async def close(self) -> None:
        await self._http.close()

    async def page(self, search: Search, start: int, count: int) -> Page:
        data = await self._get(self._address_for(search, start, count))
        text = data.decode(errors="replace")
        found, places = _COUNT.search(text), len(_PLACE.findall(text))
        remarks = _diagnostics_in(text.replace("&lt;", "<").replace("&gt;", ">"))
        if remarks and not places and not (found and int(found[1])):
            raise RemoteError(f"it refused the search: {remarks[0]}")
        if not (found and _END.search(text)):
            raise RemoteError("its reply is not SRU, or is cut short")
        return Page(int(found[1]), places, data if places else b"", remarks)

    def _address_for(self, search: Search, start: int, count: int) -> URL:
        library = self._library
        indexes = {**USUAL_INDEXES, **library.indexes}
        terms = (
            (indexes[part], re.sub(r'["\\*?^]', r"\\\g<0>", text)) for part, text in search.terms
        )
        joint = " or " if search.is_any_enough else " and "
        parameters = {
            "version": library.version,
            "operation": "searchRetrieve",
            "query": joint.join(f'{index}="{text}"' for index, text in terms),
            "startRecord": start,
            "maximumRecords": count,
            "recordSchema": library.syntax or "marcxml",
        }
        query = urlencode(
            parameters, encoding=library.term_encoding, errors="replace", quote_via=quote
        )
        address = URL(library.address).with_fragment(None)
        return URL(f"{address}{'&' if address.query_string else '?'}{query}", encoded=True)

    async def _get(self, address: URL) -> bytes:
        library, data = self._library, bytearray()
        secret = b64encode(f"{library.user}:{library.password}".encode()).decode()
        headers = {"Authorization": f"Basic {secret}"} if library.user else {}
        try:
            # A redirection is not followed, since it could lead to a host that nobody configured.
            async with self._http.get(address, headers=headers, allow_redirects=False) as reply:
                if place := reply.headers.get("Location"):
                    raise RemoteError(f"it has moved to {quoted(place.partition('?')[0])}")
                async for chunk in reply.content.iter_any():
                    data += chunk
                    if len(data) > LARGEST_REPLY:
                        raise RemoteError(
                            f"its reply is over the limit of {LARGEST_REPLY >> 20} MiB"
                        )
        except aiohttp.ClientSSLError:
            raise RemoteError("its certificate or its TLS is not to be trusted") from None
        except aiohttp.ClientConnectorError as error:
            raise error.os_error from None
        except aiohttp.ClientError:
            raise RemoteError("its reply is not HTTP, or is cut short") from None
        if reply.status != 200 and b"diagnostic" not in data:
            raise RemoteError(
                f"it answers HTTP {reply.status} {quoted(reply.reason or '')}".strip()
            )
        return bytes(data)


def _diagnostics_in(text: str) -> list[str]:
    remarks = []
    for diagnostic in _DIAGNOSTIC.split(text, _MOST_DIAGNOSTICS)[1:]:
        parts = (
            re.search(rf"{_PREFIX}{name}\b[^<>]*>([^<]*)", diagnostic[:4000])
            for name in ("message", "details", "uri")
        )
        message, details, uri = (quoted(html.unescape(part[1])) if part else "" for part in parts)
        words = ": ".join(filter(None, [message, details]))
        remarks.append(f"{words} (SRU diagnostic {uri.rpartition('/')[2]})".strip())
    return remarks
