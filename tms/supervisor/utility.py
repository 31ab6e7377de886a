"""A utility is a command at SPECIFY PROGRAM that does its work and returns."""

import logging
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass

from sessions.attention import Attention, Interrupts
from sessions.input.reader import Hangup
from tms import messages
from tms.accounts.users import Role
from tms.interface.commands import Command
from tms.interface.login import Login
from tms.interface.session import Session
from tms.services import Services

_log = logging.getLogger(__name__)


class SupervisorSession(Session):
    """A session with the rights that programs lack."""

    def __init__(self, services: Services, login: Login, interrupts: Interrupts) -> None:
        super().__init__(services, login, interrupts, messages.ATTENTION_HELP)
        self.login = login
        self.terminal = login.terminal
        self.services = services

    def interruptible(self) -> AbstractAsyncContextManager[None]:
        """Let ATTN interrupt the block.

        The session's own methods do that already, and must not be in it.
        """
        return self._interrupts.scope()

    async def tell_news(self) -> None:
        """Call `at_login` in each program that has one, and keeps files for this account."""
        services, names = self.services, await self.programs()
        for name in await self.work(self.login.files.shelves):
            try:
                program = await self.work(services.overlays.get, name) if name in names else None
                if program and program.at_login:
                    with self.login.aside():
                        await program.at_login(self._for_program(program))
            except (Attention, Hangup):
                raise
            except Exception:  # no program may keep its user from logging in
                _log.exception("%s failed at the login of session %s", name, self.login.id)

    async def call_operators(self, text: str) -> None:
        await self._call_operators(text)


@dataclass(frozen=True, slots=True)
class Utility:
    command: Command
    run: Callable[[SupervisorSession, str], Awaitable[None]]
    """Obeys the command, given its arguments. It may raise `Refusal` or `FileError`."""
    role: Role = Role.GUEST
    """The least that may use it."""
    is_repeatable: bool = False
    """Whether a rerun obeys it: it changes nothing that lasts, and owes nothing to other users."""
