"""A kiosk whose guest has left SCREEN. While SCREEN is up, it clears itself."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from tms.logins.login import Login
from tms.supervisor.plain_words import SCREEN_PROGRAM
from tms.supervisor.utility import SupervisorSession


def is_kiosk(session: SupervisorSession) -> bool:
    login, first = session.login, session.services.home.settings.server.start_program
    begins_in_screen = first.upper().partition(" ")[0] == SCREEN_PROGRAM
    return begins_in_screen and login.is_guest and session.can_show_frames


def stays_open(session: SupervisorSession) -> bool:
    """Return whether it is a kiosk, and has not come only to run some other command."""
    command = session.login.call.command or SCREEN_PROGRAM
    return is_kiosk(session) and command.upper().partition(" ")[0] == SCREEN_PROGRAM


@asynccontextmanager
async def until_idle(login: Login) -> AsyncIterator[None]:
    """End the block when no key has come for `kiosk_seconds`, unless a helper or a class has it."""
    keyboard, seconds = login.terminal.keyboard, login.terminal.limits.kiosk_seconds

    async def end_when_idle() -> None:
        left = seconds
        while left > 0:
            await asyncio.sleep(left)
            is_attended = keyboard.borrower or keyboard.cover
            left = seconds if is_attended else keyboard.last_used + seconds - time.monotonic()
        ending.reschedule(0)

    with suppress(TimeoutError):
        async with asyncio.timeout(None) as ending:
            waiting = asyncio.create_task(end_when_idle())
            try:
                yield
            finally:
                waiting.cancel()
