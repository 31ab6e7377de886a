"""A utility is a command at SPECIFY PROGRAM that does its work and returns."""

import logging
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager, nullcontext
from dataclasses import dataclass
from typing import Self

from sessions.attention import Attention, Interrupts
from sessions.input.reader import Hangup
from sessions.layout import Block
from tms import messages
from tms.accounts.users import Role
from tms.errors import CommandError, FileError
from tms.interface.asides import call_operators
from tms.interface.commands import Command
from tms.interface.session import Session
from tms.logins.login import Login
from tms.services.shared import Services

_log = logging.getLogger(__name__)

_FOR_CATALOGERS = frozenset({"ADD", "EDIT"})
_ONLY_FOR = {
    Role.READER: messages.FOR_ACCOUNTS,
    Role.CATALOGER: "TMS179I - {name} IS FOR CATALOGERS ONLY",
    Role.OPERATOR: messages.FOR_OPERATORS,
}


class SupervisorSession(Session):
    """A session with the rights that programs lack."""

    def __init__(self, services: Services, login: Login, interrupts: Interrupts) -> None:
        super().__init__(services, login, interrupts, messages.ATTENTION_HELP)
        self.login = login
        self.terminal = login.terminal
        self.services = services
        self.interrupts = interrupts
        self.has_findings = False
        """Whether a command was done with findings, for which the exit status is 1."""

    @classmethod
    def beside(cls, session: Session) -> Self:
        """Return one for a program's login, to do something of the supervisor's on its behalf."""
        beside = cls(session._services, session._login, session._interrupts)
        beside.pages_plainly = session.pages_plainly
        return beside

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

    async def listed_programs(self) -> list[str]:
        """Return the programs that HELP and hints name."""
        cards = self.login.cards
        hidden = cards.closed_programs(self.login.user) | cards.unlisted_programs()
        if self.role < Role.CATALOGER:
            hidden |= _FOR_CATALOGERS
        overlays = self.services.overlays
        return await self._run(lambda is_unwanted: overlays.names(but=hidden), is_brief=True)

    def may_use(self, utility: "Utility") -> bool:
        return utility.is_open_to(self.role, bool(self.login.teaches))

    def withholds(self, line: str) -> bool:
        """Refuse a line that may hold a password, and say whether this was one."""
        return self._withholds(line)

    async def call_operators(self, text: str) -> None:
        await call_operators(self, text)


@dataclass(frozen=True, slots=True)
class Utility:
    command: Command
    run: Callable[[SupervisorSession, str], Awaitable[None]]
    """Obeys the command, given its arguments. It may raise `Refusal` or `FileError`."""
    role: Role = Role.GUEST
    """The least that may use it."""
    is_repeatable: bool = False
    """Whether a rerun obeys it: it changes nothing that lasts, and owes nothing to other users."""
    is_meant: Callable[[SupervisorSession, str], Awaitable[bool]] | None = None
    """For a name that is an everyday word: says whether a line is the command, and no search.

    A site's program of that name goes before such a utility.
    """
    details: tuple[Block, ...] = ()
    """What HELP and the command's name show, after its usage."""
    is_for_teachers: bool = False
    """Whether a teacher may use it too, whatever their role."""

    def is_open_to(self, role: Role, is_teacher: bool) -> bool:
        return role >= self.role or (is_teacher and self.is_for_teachers)

    async def use(self, session: SupervisorSession, arguments: str) -> bool:
        """Obey the command or tell the user why not, and return whether it succeeded."""
        if session.is_rerun and not self.is_repeatable:
            return True
        with nullcontext() if self.is_repeatable else session.login.aside():
            try:
                self._check_role(session)
                await self.run(session, arguments)
            except CommandError as refusal:
                await session.say(*map(messages.Error, refusal.args[:1]), *refusal.args[1:])
            except FileError as error:
                await session.say(messages.FILE_ERROR.format(reason=str(error).upper()))
            else:
                return True
        return False

    def _check_role(self, session: SupervisorSession) -> None:
        """Raise `CommandError` unless this user may use it."""
        if not session.may_use(self):
            name = self.command.name
            lines = [_ONLY_FOR[self.role].format(name=name)]
            if self.is_for_teachers:
                lines.append("A teacher may use it for their own classes.")
            if self.is_meant:
                lines.append(messages.SEARCH_HINT.format(line=name.lower()))
            raise CommandError(*lines)
