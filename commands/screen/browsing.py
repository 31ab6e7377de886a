"""The loop: read a key, obey it, fetch what is lacking, and show a frame."""

import asyncio
import time
from contextlib import suppress
from typing import Any

from commands.screen.actions import Actions
from commands.screen.state import Pane
from commands.screen.visit import Visit
from store import CatalogReplaced, Refusal, sentence
from tms import Attention, Click, FileError, Frame, Resize, Style, Styled, Wheel

_WITHHELD = "A password? If not, begin with \\."
_DESK_SECONDS = 0.5
# A search that a key stops after this long was too slow for the typist. The next would be wasted
# too, as when the server is crowded, so it waits until they have paused for this long.
_TOO_SLOW_SECONDS, _PAUSE_SECONDS = 0.15, 0.3
# A key that is waiting comes sooner than this, unless the session keeps it, as it does Ctrl-L.
_NEXT_KEY_SECONDS = 0.02


class Browser:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._state, self._screen = visit, visit.state, visit.screen
        self._actions = Actions(visit)
        self._is_used = False
        self._desk_stamp: int | None = None
        self._before_slash = visit.place, visit.state.focus
        """Where the user was, if the last slash turns out to begin //SCORE or the like."""
        self._has_just_begun_anew = False
        self._awaits_pause = False

    async def run(self) -> None:
        """Go on until `Leaving`, ATTN or Ctrl-D."""
        visit, state = self._visit, self._state
        self._visit.show()
        while True:
            try:
                key = await self._next_key()
            except TimeoutError:
                await visit.start_afresh()
                self._is_used = False
                continue
            self._is_used |= not isinstance(key, Resize)
            try:
                await self._obey(key)
            except Attention:  # it stops what the key began
                pass
            except (FileError, Refusal) as error:
                state.notice = Styled(sentence(error), Style.ERROR)
            except CatalogReplaced:
                await visit.reopen()

    async def _next_key(self) -> str | Click | Wheel | Resize:
        """Fetch and show while waiting for a key, which cancels that. An idle kiosk times out."""
        if self._screen.has_command:
            self._visit.return_to(*self._before_slash)
            await self._show_when_fetched()
            self._visit.settle()
            return await self._screen.read()
        pause = _NEXT_KEY_SECONDS if self._screen.has_keys else 0
        reading = asyncio.create_task(self._screen.read())
        showing = asyncio.create_task(self._show_after(pause))
        try:
            await asyncio.wait([reading, showing], return_when=asyncio.FIRST_COMPLETED)
            if showing.done():
                showing.result()
            patience = self._visit.session.kiosk_seconds if self._is_used else None
            async with asyncio.timeout(patience):
                await self._watch_the_desk(reading)
                return await reading
        finally:
            reading.cancel()
            showing.cancel()

    async def _watch_the_desk(self, reading: asyncio.Task[Any]) -> None:
        """Until a key comes, read the books in view again whenever a copy is lent or returned."""
        visit, state = self._visit, self._state
        while not reading.done() and (stamp := visit.place.catalogs[0].desk_stamp):
            if stamp != self._desk_stamp:
                cursor, size = state.cursor, len(state.sheet)
                visit.reread()
                with suppress(Attention):
                    await visit.catch_up()
                if len(state.sheet) == size:
                    state.cursor = cursor
                self._desk_stamp = stamp
                self._visit.show()
            await asyncio.wait([reading], timeout=_DESK_SECONDS)

    async def _show_after(self, seconds: float) -> None:
        if seconds:
            await asyncio.sleep(seconds)
        await self._show_when_fetched()

    async def _show_when_fetched(self) -> None:
        if self._visit.is_behind:
            self._visit.echo()
            if self._awaits_pause and not self._visit.is_settled:
                await asyncio.sleep(_PAUSE_SECONDS)
            began = time.monotonic()
            try:
                await self._visit.catch_up()
            except Attention:  # a guest's search was too long, or the line has dropped
                pass
            except asyncio.CancelledError:
                self._awaits_pause |= time.monotonic() - began > _TOO_SLOW_SECONDS
                raise
        self._awaits_pause = False
        self._visit.show()

    async def _obey(self, key: str | Click | Wheel | Resize) -> None:
        visit, state = self._visit, self._state
        if isinstance(key, Resize):
            await visit.fit_dialog()
            return
        seen = visit.view.frame(state, self._screen.size) if isinstance(key, Click) else Frame(())
        state.notice = ""
        may_take_back, self._has_just_begun_anew = self._has_just_begun_anew, False
        if key == "/":
            self._before_slash = visit.place, state.focus
        if key == "escape":
            self._actions.back()
        elif key == "backspace" and may_take_back:  # as the session does after //TELL
            visit.return_to(*self._before_slash)
        elif key == "/" and self._slash_begins_anew():
            await self._begin_anew()
            self._has_just_begun_anew = True
        elif key == "ctrl-u" and not state.is_on_line:
            await self._begin_anew()  # a line that a helper types for the user begins so
        elif visit.line.is_withheld and key == "enter":
            visit.line.replace("")
            state.notice = Styled(_WITHHELD, Style.ERROR)
        elif not self._edit_line(key):
            if visit.is_behind and not self._screen.has_keys:
                self._visit.echo()
            if key == "enter" and state.is_on_line:
                await visit.finish_line()
            await visit.catch_up()
            if key != "f1":
                visit.settle()
            if isinstance(key, Click):
                await self._actions.click(key, seen)
            elif isinstance(key, Wheel):
                await self._actions.turn(key)
            else:
                await self._actions.press(key)

    def _slash_begins_anew(self) -> bool:
        """Only among words that are being typed is a slash a character, as in AC/DC."""
        visit, state = self._visit, self._state
        is_typing = state.focus is Pane.LINE and visit.line.text and not visit.is_settled
        return not (state.dialog or is_typing)

    async def _begin_anew(self) -> None:
        visit, state = self._visit, self._state
        state.dialog = None
        if visit.line.text or state.focus is not Pane.LINE:
            await visit.catch_up()
            visit.settle()
            await self._actions.press("/")

    def _edit_line(self, key: object) -> bool:
        state, line = self._state, self._visit.line
        is_help = key == "?" and not line.text
        if not state.is_on_line or is_help or not line.press(key):
            return False
        self._visit.retype()
        if line.is_withheld:
            state.notice = Styled(_WITHHELD, Style.ERROR)
        return True
