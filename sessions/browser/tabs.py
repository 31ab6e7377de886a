"""A browser tab's session, and the WebSockets that carry it in turn.

A tab that reloads or sleeps loses its socket. Its session waits, and the tab gets it back by a
secret that only it has been given. A browser also gives that to a closed tab that anyone reopens.
So after longer than a reload takes, an account's session needs a second secret, which lasts only
as long as the page.

A line may die in silence. So the page numbers what the user sends, and keeps it until it is told
that it was taken. On a new socket it first learns the last number taken, and sends the rest again.
"""

import asyncio
import json
import secrets
import struct
import time
from contextlib import suppress
from typing import Any

from aiohttp import WSMsgType, web

from logs.characters import plain
from sessions.browser.screen import event
from sessions.browser.terminal import BrowserTerminal
from sessions.link import network_of, tune_socket
from sessions.manager import SessionManager, SessionRequest

MOST_AWAY = 1000
"""How many sessions may wait for their tabs."""
RELOAD_SECONDS = 10
# A silent browser is asked for a sign of life after this long, and has half as long to give it.
_HEARTBEAT_SECONDS = 10
_EARLIER_ONE_ENDED = "TMS196I - YOUR EARLIER SESSION HAS ENDED"
# A message that comes sooner than this after the last was waiting already, and may be of a flood.
_FLOOD_SECONDS = 0.001
_TEXT_FRAME, _CLOSING_FRAME = 0x81, b"\x88\x02\x03\xe8"


class Tab:
    """The link of a browser's session."""

    kind = "web"
    newline = "\n"

    def __init__(self, manager: SessionManager, address: str, is_private: bool) -> None:
        self.address, self.is_private = address, is_private
        self.network = ""
        """What it was last counted under, as `network_of` gives that."""
        self.secret = secrets.token_urlsafe(24)
        self.page_secret = secrets.token_urlsafe(24)
        self.terminal = BrowserTerminal(self, manager.limits)
        self.transport: asyncio.Transport | None = None
        self.has_room: asyncio.Future[None] | None = None
        """If there is too much type-ahead, this is done when more may be read."""
        self._missed_bytes = 0
        self._taken = 0
        self._left_at = 0.0

    def attach(self, transport: asyncio.Transport, seen: int) -> None:
        """Give the session to a socket whose page has seen so many events."""
        missed = self.terminal.screen.since(seen)
        self._hang_up("moved")
        self.transport, self._missed_bytes, self.terminal.is_away = transport, 0, False
        longest = self.terminal.limits.line_characters
        hello = event(secret=self.secret, page=self.page_secret, longest=longest, taken=self._taken)
        self.send(hello + missed)
        self.terminal.on_presence()

    def detach(self) -> None:
        self.transport, self.terminal.is_away, self._left_at = None, True, time.monotonic()
        self.terminal.on_presence()

    def needs_new_login(self, page_secret: object) -> bool:
        """Return whether a page that asks for the session may be in other hands by now."""
        is_late = self.terminal.is_away and time.monotonic() - self._left_at > RELOAD_SECONDS
        return self.terminal.has_account and is_late and page_secret != self.page_secret

    def obey(self, message: object) -> None:
        terminal = self.terminal
        if isinstance(message, dict) and isinstance(number := message.get("number"), int):
            self._taken = number
            self.send(event(taken=number))
        match message:
            case {"banner": True} if not terminal.screen.is_spectating:
                pass  # the button has gone meanwhile, and its line would mean something else
            case {"line": str(line)}:
                terminal.keyboard.receive(plain(line).encode(errors="replace") + b"\n")
            case {"typing": str(text)}:
                terminal.note_typing(text)
            case {"attention": True, "single": True}:
                terminal.forget_attention()
                terminal.attention()
            case {"attention": True}:
                terminal.attention()
            case {"size": [int(columns), int(rows)]}:
                terminal.screen.resize(columns, rows)
            case {"ping": int(seen)}:
                terminal.screen.confirm(seen)
                self.send(event(pong=True))
                terminal.screen.check_backlog()
            case _:
                raise ValueError("it is no message of our page")

    def _hang_up(self, reason: str) -> None:
        if self.transport:
            self.send(event(ended=reason))
            self.transport.write(_CLOSING_FRAME)
            self.transport.close()
            self.transport = None

    # The link, as the terminal calls it

    def send(self, data: bytes) -> None:
        # aiohttp sends only from a coroutine, and a terminal cannot wait for one.
        if not self.transport or self.transport.is_closing():
            self._missed_bytes += len(data)
        elif len(data) < 126:
            self.transport.write(struct.pack("!BB", _TEXT_FRAME, len(data)) + data)
        elif len(data) < 2**16:
            self.transport.write(struct.pack("!BBH", _TEXT_FRAME, 126, len(data)) + data)
        else:
            self.transport.write(struct.pack("!BBQ", _TEXT_FRAME, 127, len(data)) + data)

    def backlog(self) -> int:
        if self.transport:
            return self.transport.get_write_buffer_size()
        return 0 if self.terminal.farewell is not None else self._missed_bytes

    def hold_input(self, held: bool) -> None:
        if self.has_room and not self.has_room.done():
            self.has_room.set_result(None)
        self.has_room = asyncio.get_running_loop().create_future() if held else None

    def hide_input(self, is_hidden: bool) -> None:
        pass

    def close(self, status: int) -> None:
        self._hang_up("resting" if self.terminal.screen.is_resting else "over")

    def abort(self) -> None:
        if self.transport:
            self.transport.abort()
        if self.terminal.task:
            self.terminal.task.cancel()


class Tabs:
    """A session whose tab is away does not count against the limits on sessions."""

    def __init__(self, manager: SessionManager) -> None:
        self._manager, self._limits = manager, manager.limits
        self._by_secret: dict[str, Tab] = {}
        self._away: dict[Tab, asyncio.TimerHandle] = {}

    async def serve(
        self, request: web.BaseRequest, address: str, is_private: bool
    ) -> web.WebSocketResponse:
        """Carry a session over a WebSocket, for as long as both last."""
        # JSON may take twelve bytes for a character. Compression would cost a session 100 KiB.
        largest = 12 * self._limits.line_characters + 1024
        socket = web.WebSocketResponse(
            compress=False, max_msg_size=largest, timeout=1, heartbeat=_HEARTBEAT_SECONDS
        )
        await socket.prepare(request)
        with suppress(ValueError, RecursionError, TimeoutError):
            async with asyncio.timeout(self._limits.login_seconds):
                opening = await _next_message(socket)
            if (transport := request.transport) and isinstance(opening, dict):
                tune_socket(transport)
                tab = self._tab_for(opening, transport, address, is_private)
                try:
                    await self._read(socket, tab, transport)
                finally:
                    if tab.transport is transport:
                        self._set_aside(tab)
        return socket

    async def _read(
        self, socket: web.WebSocketResponse, tab: Tab, transport: asyncio.Transport
    ) -> None:
        pacer = self._manager.pacer
        while tab.transport is transport:
            asked = time.monotonic()
            message = await _next_message(socket)
            if message is None or tab.transport is not transport:
                return
            was_waiting = time.monotonic() - asked < _FLOOD_SECONDS
            tab.obey(message)
            if tab.has_room:
                await tab.has_room
            elif was_waiting:
                await asyncio.sleep(pacer.rest_after(tab, time.monotonic() - asked))

    def _tab_for(
        self, opening: dict[str, Any], transport: asyncio.Transport, address: str, is_private: bool
    ) -> Tab:
        """Return the session that a page's first message asks to go on with, or a new one."""
        secret, seen, search = (opening.get(name) for name in ("secret", "seen", "search"))
        tab = self._by_secret.get(str(secret))
        if tab and tab.needs_new_login(opening.get("page")):
            tab = None  # START fetches its program, after a login
        if tab and (is_private or not tab.is_private):
            if expiry := self._away.pop(tab, None):
                expiry.cancel()
            tab.address = address
            tab.attach(transport, seen if isinstance(seen, int) else 0)
            if refusal := self._manager.count(tab.terminal):
                tab.terminal.dismiss(refusal)
        else:
            tab = Tab(self._manager, address, is_private)
            tab.attach(transport, 0)
            if secret:
                tab.terminal.tell(_EARLIER_ONE_ENDED)
            words = plain(search)[: self._limits.line_characters] if isinstance(search, str) else ""
            self._start(tab, SessionRequest(tab.terminal, search=words.strip()))
        with suppress(ValueError):
            tab.obey({"size": opening.get("size")})
        return tab

    def _start(self, tab: Tab, call: SessionRequest) -> None:
        def forget(task: asyncio.Task[int]) -> None:
            del self._by_secret[tab.secret]
            if expiry := self._away.pop(tab, None):
                expiry.cancel()

        self._by_secret[tab.secret] = tab
        self._manager.answer(call).add_done_callback(forget)

    def _set_aside(self, tab: Tab) -> None:
        """Keep a session for its tab. If too many are waiting, the oldest ends."""
        tab.detach()
        if tab.secret not in self._by_secret:
            return
        self._manager.stop_counting(tab.terminal)
        loop, tab.network = asyncio.get_running_loop(), network_of(tab.address)
        self._away[tab] = loop.call_later(self._limits.tab_seconds, self._end, tab)
        neighbours = [away for away in self._away if away.network == tab.network]
        if len(neighbours) > self._limits.sessions_per_address:
            self._end(neighbours[0])
        elif len(self._away) > MOST_AWAY:
            self._end(next(iter(self._away)))

    def _end(self, tab: Tab) -> None:
        self._away.pop(tab).cancel()
        tab.abort()


async def _next_message(socket: web.WebSocketResponse) -> object:
    """Return the page's next message, or None if it has gone."""
    message = await socket.receive()
    return json.loads(message.data) if message.type is WSMsgType.TEXT else None
