"""A file from the terminal's page. It goes where one by SFTP does, under the same rules.

The page first asks by POST, since a browser shows no refusal that comes while it is still sending.
Then it sends the file by PUT. Each has the file's `name` and `size` in its query.
"""

import asyncio
import hmac
import re
from collections.abc import Callable
from contextlib import closing, suppress

from aiohttp import web

from store.errors import StoreError
from tms.accounts.users import Role
from tms.errors import FileError
from tms.home.folder import SAMPLE_CODE, Home
from tms.logins.login import Login
from tms.scheduling.workers import JobQueue
from tms.services.shared import Services
from tms.transfer.folder import Folder, Upload

_BYTES_AT_ONCE = 256 * 1024
_FIRST_CODE = "MAIN"
_NO_LOGIN = "only an account that is logged in may upload"


class Uploads:
    def __init__(self, services: Services) -> None:
        self._services = services
        # Two files of one name must not both find it free.
        self._finishing = asyncio.Lock()
        self._under_way: dict[asyncio.Task[web.Response], tuple[Login, str]] = {}

    async def wait_closed(self) -> None:
        """Wait until the uploads whose connections have been closed have left nothing."""
        if self._under_way:
            await asyncio.wait(self._under_way)

    async def answer(self, request: web.BaseRequest, is_private: bool) -> web.Response:
        """Take a file, if the request has the key of an account's login."""
        if request.method not in ("POST", "PUT"):
            raise web.HTTPMethodNotAllowed(request.method, ["POST", "PUT"])
        login, size = self._login_of(request), request.query.get("size", "")
        if not login:
            return _reply(403, refusal=_NO_LOGIN)
        if login.terminal.link.is_private and not is_private:
            return _reply(403, refusal="this session takes no file over unencrypted HTTP")
        if not re.fullmatch("[0-9]{1,18}", size):
            return _reply(400, refusal="the file's size is missing")
        if request.method == "PUT" and (request.content_length or 0) != int(size):
            return _reply(400, refusal="the request is not as long as the file")
        name = request.query.get("name", "")
        await self._end_earlier_try(login, name)
        task = asyncio.create_task(self._take(request, login, name, int(size)))
        self._under_way[task] = login, name
        task.add_done_callback(self._under_way.pop)
        login.terminal.keyboard.uploads += 1
        try:
            return await task
        except FileError as error:
            return _reply(422, refusal=str(error))
        finally:
            login.terminal.keyboard.uploads -= 1

    async def _end_earlier_try(self, login: Login, name: str) -> None:
        """Free the room of a try whose line has died in silence."""
        for task, upload in list(self._under_way.items()):
            if upload == (login, name):
                task.cancel()
                await asyncio.wait([task])

    def _login_of(self, request: web.BaseRequest) -> Login | None:
        key = request.headers.get("Authorization", "").removeprefix("Bearer ")
        found = re.fullmatch(r"([0-9]{1,9})\.[!-~]+", key)
        login = self._services.roster.at(int(found[1])) if found else None
        if login and login.user.account and hmac.compare_digest(key, login.upload_key):
            return login
        return None

    async def _take(
        self, request: web.BaseRequest, login: Login, name: str, size: int
    ) -> web.Response:
        def check_login() -> None:
            if self._services.roster.at(login.terminal.number) is not login:
                raise FileError("your login has ended")

        jobs = JobQueue(self._services.workers, caller=login.caller_key)
        with closing(Folder(login, jobs)) as folder:
            upload = await folder.begin_upload(name, size)
            try:
                await folder.work(upload.resize, size)  # its room is its own from now on
                await folder.work(upload.check_room_beside_old)
                if request.method == "POST":
                    return _reply(200)
                await _receive(request, login, folder, upload, check_login)
                async with self._finishing:
                    check_login()
                    notices = await folder.work(upload.finish_beside_old)
            finally:
                await folder.end(upload)
            name = upload.info.name
            login.notify(f"Uploaded {name}, {size:,} bytes.", *notices)
            if login.user.role < Role.CATALOGER:
                return _reply(201, name=name)
            return _reply(201, name=name, codes=await folder.work(_codes, self._services.home))


async def _receive(
    request: web.BaseRequest,
    login: Login,
    folder: Folder,
    upload: Upload,
    check_login: Callable[[], None],
) -> None:
    written, seconds = 0, login.terminal.limits.stall_seconds
    while written < upload.info.size:
        try:
            async with asyncio.timeout(seconds):
                data = await request.content.read(_BYTES_AT_ONCE)
        except TimeoutError:
            raise FileError(f"nothing of it came for {seconds:g} seconds") from None
        if not data:
            raise FileError("it was cut short")
        check_login()
        await folder.work(upload.write, written, data)
        written += len(data)


def _codes(home: Home) -> list[str]:
    """Return the catalogues to offer for a load, the likeliest first. That is never the sample."""
    codes = [code for code in home.library.codes() if code != SAMPLE_CODE]
    with suppress(StoreError):
        default = home.default_catalog()
        codes.sort(key=lambda code: code != default)
    return codes or [_FIRST_CODE]


def _reply(status: int, **facts: object) -> web.Response:
    reply = web.json_response(facts, status=status)
    reply.force_close()
    return reply
