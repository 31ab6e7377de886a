"""A user's file, for whoever has the address that only their browser was given."""

import asyncio
import hmac
import os
import re
from contextlib import suppress
from urllib.parse import quote

from aiohttp import web

from tms.errors import FileError
from tms.logins.login import Login
from tms.logins.roster import Roster
from tms.pages.rendering import SAFE_HEADERS, page

_BYTES_AT_ONCE = 64 * 1024


async def answer(
    request: web.BaseRequest, roster: Roster, root: str, path: str
) -> web.StreamResponse:
    """Send the file that `Login.address_of` has named."""
    number, _, name = [*path.split("/", 2), "", ""][:3]
    login = roster.at(int(number)) if re.fullmatch("[0-9]{1,9}", number) else None
    asked = f"/files/{path.removesuffix(name)}{quote(name, safe='', errors='replace')}"
    if login and hmac.compare_digest(
        login.address_of(name).encode(), asked.encode(errors="replace")
    ):
        with suppress(FileError):
            return await _send(request, login, name)
    text = "It has been deleted, or its session has ended."
    reply = page("notice.html", 404, title="That file is no longer here", text=text, root=root)
    reply.force_close()
    return reply


async def _send(request: web.BaseRequest, login: Login, name: str) -> web.StreamResponse:
    async with login.download_turn:
        with await login.jobs.run(lambda is_unwanted: login.files.open("", name)) as file:
            saved_as = quote(name if "." in name else f"{name}.txt", safe="")
            reply = web.StreamResponse(headers=SAFE_HEADERS)
            reply.headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{saved_as}"
            reply.headers["Cache-Control"] = "no-store"
            reply.content_type = "application/octet-stream"
            reply.content_length = file.seek(0, os.SEEK_END)
            reply.force_close()
            await reply.prepare(request)
            file.seek(0)
            while request.method == "GET" and (data := file.read(_BYTES_AT_ONCE)):
                try:
                    async with asyncio.timeout(login.terminal.limits.stall_seconds):
                        await reply.write(data)
                except TimeoutError:
                    raise ConnectionResetError from None
                await asyncio.sleep(0)
            return reply
