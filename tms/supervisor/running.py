"""A program at work. It has a task of its own, so that it can be set aside, and fail alone."""

import asyncio
import logging
from dataclasses import dataclass

from sessions.attention import Attention, Interrupts
from sessions.input.reader import Hangup
from sessions.terminal import Terminal
from store.errors import CatalogUnavailable, sentence
from store.library import Library
from tms import messages
from tms.accounts.storage import FileStore
from tms.errors import ProgramFailed
from tms.home.folder import Home
from tms.interface.session import Session
from tms.logins.login import CurrentLogin, Login
from tms.services.overlays import LoadError
from tms.services.shared import Services
from tms.supervisor import memory

_log = logging.getLogger(__name__)

# How long a program that is being ended may take over its own clean-up.
_GRACE_SECONDS = 2
# What a program can reach, but does not hold.
_SHARED = (Services, Home, Library, Login, Terminal, FileStore, asyncio.AbstractEventLoop)
# A suspended program keeps its last login and terminal, with their buffers.
_LOGIN_BYTES = 64 * 1024


@dataclass(frozen=True, slots=True)
class Ending:
    """What the user is told."""

    lines: tuple[str, ...]
    is_normal: bool = False


class RunningProgram:
    def __init__(self, services: Services, login: Login, name: str, arguments: str) -> None:
        self.name = name
        self._services, self._current = services, CurrentLogin(login)
        self._interrupts = Interrupts()
        if login.user.account:
            self._interrupts.on_hangup = self._on_hangup
        self._hangup: Hangup | None = None
        self._last_answer: list[str] = []
        self._pause = asyncio.Event()
        self._task = asyncio.create_task(self._run(arguments), name=f"{name} in {login.id}")
        self._task.add_done_callback(lambda task: self._pause.set())

    @property
    def _login(self) -> Login:
        return self._current.login

    @property
    def is_over(self) -> bool:
        return self._task.done()

    async def attend(self) -> Ending | None:
        """Give the program the terminal until it ends, or a double ATTN suspends it (None)."""
        terminal = self._login.terminal
        outer, terminal.on_attention = terminal.on_attention, self._on_attention
        try:
            self._interrupts.resume()
            if not self._task.done():
                self._pause.clear()
                await self._pause.wait()
        finally:
            terminal.on_attention, self._last_answer = outer, terminal.last_answer
        if hangup := self._hangup:
            self._hangup = None
            raise hangup
        if not self._task.done():
            return None
        outcome = self._task.result()
        if isinstance(outcome, Hangup):
            raise outcome
        return outcome

    async def end(self) -> None:
        self._interrupts.end()
        if self._task.cancel():
            await asyncio.wait([self._task], timeout=_GRACE_SECONDS)

    def disconnect(self) -> None:
        """Stop what the program is doing, and have it wait for `move_to` and `attend`."""
        self._interrupts.disconnect()

    def move_to(self, login: Login) -> None:
        """Put a disconnected program in a new login, and show what it said last."""
        login.take_over(self._login)
        self._services.roster.note_change()  # the login may be private now
        self._current.login, self._hangup = login, None
        login.mark(f"resume {self.name}")
        login.terminal.tell(messages.RESUMED.format(program=self.name), *self._last_answer)
        login.terminal.last_answer = self._last_answer

    def bytes_held(self, most: int) -> int:
        """Estimate the memory that the program holds. This may take a while."""
        return _LOGIN_BYTES + memory.bytes_held([self._task, self._login.memories], _SHARED, most)

    def _on_hangup(self, hangup: Hangup) -> None:
        self._hangup = hangup
        self._pause.set()

    def _on_attention(self, is_double: bool) -> None:
        self._interrupts.signal()
        if is_double and self._login.hold_notice:
            self._login.terminal.interject(self._login.hold_notice)
        elif is_double:
            self._interrupts.suspend()
            self._pause.set()

    async def _run(self, arguments: str) -> Ending | Hangup:
        reasons: tuple[str, ...] = ()
        try:
            await Session(self._services, self._current, self._interrupts).call(
                self.name, arguments
            )
        except Hangup as hangup:
            return hangup
        except Attention:
            return Ending((messages.INTERRUPTED.format(program=self.name),))
        except ProgramFailed as error:
            reasons = (str(error),)
        except CatalogUnavailable as error:
            _log.info("%s in session %s: %s", self.name, self._login.id, error)
            reasons = (messages.UNAVAILABLE_DATA_SET, sentence(error))
        except BaseException as error:  # even sys.exit() must not reach the event loop
            if self._task.cancelling():
                raise
            _log.exception("%s failed in session %s", self.name, self._login.id)
            if isinstance(error, LoadError):
                reasons = (messages.CANNOT_LOAD.format(reason=error),)
        else:
            return Ending((messages.NORMAL_EXIT,), is_normal=True)
        return Ending((*reasons, messages.ABNORMAL_RETURN))
