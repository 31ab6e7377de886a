"""From a new connection to a logged-in user, and back."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from sessions.attention import Attention, Interrupts
from sessions.reader import Hangup, Leave
from sessions.switchboard import FAILED, Call
from sessions.terminal import Terminal
from tms.interface.dialogue import Dialogue
from tms.interface.files import FileStore
from tms.interface.login import Login
from tms.services import Services
from tms.supervisor import messages
from tms.supervisor.executive import Executive
from tms.workers import Lane

_LOGIN_TRIES = 5


async def conduct(services: Services, call: Call) -> int:
    """One connection, from its greeting to its exit status."""
    terminal = call.terminal
    if call.user:
        async with _logged_in(services, terminal, call.user.upper()) as executive:
            if call.command:
                return 0 if await executive.obey_once(call.command) else FAILED
            await executive.converse()
        return 0
    terminal.tell(messages.IN_OPERATION)
    while user := await _log_in(services, terminal):
        async with _logged_in(services, terminal, user) as executive:
            await executive.converse()
        if executive.hang_up:
            break
    terminal.tell(messages.GOODBYE)
    return 0


async def _log_in(services: Services, terminal: Terminal) -> str | None:
    """The name of the user who logged in, or None if they left."""
    seconds = terminal.limits.login_seconds
    try:
        async with asyncio.timeout(seconds):
            return await _ask_name(services, terminal)
    except Leave:
        return None
    except TimeoutError:
        raise Hangup(messages.LOGIN_TOO_SLOW.format(seconds=seconds)) from None
    finally:
        terminal.history.clear()  # a password may have been typed for a name


async def _ask_name(services: Services, terminal: Terminal) -> str:
    interrupts = Interrupts()
    terminal.on_attention = lambda is_double: interrupts.signal()
    dialogue = Dialogue(terminal, interrupts)
    hint = messages.GUEST_HINT if services.guests_allowed else messages.NO_GUESTS_HINT
    failures = 0
    while failures < _LOGIN_TRIES:
        with suppress(Attention):
            line = await dialogue.ask(hint, messages.WAITING_FOR_LOGIN, help=messages.LOGIN_HELP)
            name = line.upper().removeprefix("LOGIN ").strip()
            if name in ("BYE", "EXIT", "QUIT", "LOGOUT"):
                raise Leave
            if services.is_guest(name):
                return name
            if name:
                # Only guests exist, but an unknown name must not be told from a known one.
                async with interrupts.scope():
                    await terminal.ask_secret("PASSWORD: ")
                failures += 1
                await dialogue.say(messages.LOGIN_FAILED)
    raise Hangup(messages.TOO_MANY_FAILURES)


@asynccontextmanager
async def _logged_in(services: Services, terminal: Terminal, user: str) -> AsyncIterator[Executive]:
    """Everything that a login owns begins and ends here."""
    screen, link = terminal.screen, terminal.link
    files = FileStore(terminal.limits)
    login = Login(
        services, terminal, user, services.recorder.new_session_id(), Lane(services.workers), files
    )
    executive = Executive(login)
    hints = [messages.SEND_BLOCK_HINT]
    if services.home.settings.monitor.record:
        screen.flush()  # what came before the login stays out of the file
        about = {"user": user, "transport": link.kind, "address": link.address}
        screen.monitor = services.recorder.monitor(login.id, screen.size, about)
        hints.insert(0, messages.RECORDED_HINT)
    terminal.tell(messages.LOGGED_IN.format(user=user), " ".join(hints))
    try:
        yield executive
        terminal.tell(messages.LOGGED_OUT.format(user=user))
    except Hangup as hangup:
        login.mark(" ".join(["hang-up", *hangup.args]))
        raise
    finally:
        try:
            await executive.end_program()
        finally:
            login.mark("logout")
            screen.monitor = None
            terminal.history.clear()
            login.lane.when_idle(files.close)
