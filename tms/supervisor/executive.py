"""The SPECIFY PROGRAM loop."""

import difflib
from contextlib import nullcontext, suppress
from functools import cache

from sessions.attention import Attention, Interrupts
from sessions.input.reader import Leave
from tms import messages
from tms.accounts.users import Role
from tms.errors import CommandError, FileError
from tms.interface.commands import Command, Commands
from tms.interface.login import Login
from tms.services import Services
from tms.supervisor import basics, people, replaying, watching
from tms.supervisor.running import RunningProgram
from tms.supervisor.utility import SupervisorSession, Utility

UTILITIES = {
    utility.command.name: utility
    for module in (basics, people, watching, replaying)
    for utility in module.UTILITIES
}


@cache
def commands_for(role: Role) -> Commands:
    return Commands(
        Command("HELP [name]", "explain a program or command"),
        Command(
            "RESUME name", "run a program, as its name alone does", aliases=("R",), arguments=".+"
        ),
        Command("START", "go on with the program that a double ATTN left", aliases=("RSTART",)),
        *(utility.command for utility in UTILITIES.values() if utility.role <= role),
        Command("LOGOUT", "end your session", aliases=("LOGOFF",)),
        Command("BYE", "end your session and hang up", aliases=("EXIT", "QUIT")),
    )


COMMANDS = commands_for(Role.OPERATOR)


class Executive:
    def __init__(self, services: Services, login: Login) -> None:
        interrupts = Interrupts()
        login.terminal.on_attention = lambda is_double: interrupts.signal()
        self._services, self._login = services, login
        self._overlays = services.overlays
        self._session = SupervisorSession(services, login, interrupts)
        self._program: RunningProgram | None = None
        self.hang_up = False
        """Whether the user left with BYE."""

    async def converse(self) -> None:
        """Obey lines until the user logs out."""
        hint = True
        with suppress(Leave):
            while True:
                with suppress(Attention):
                    names = await self._session.work(self._overlays.names)
                    if hint:
                        await self._session.say(
                            messages.PROGRAMS_HINT.format(names=", ".join(names))
                        )
                    line = await self._session.ask(
                        messages.SPECIFY_PROGRAM,
                        help=f"{messages.SUPERVISOR_HELP}\nPrograms: {', '.join(names)}.",
                        commands=commands_for(self._session.role),
                        words=names,
                    )
                    hint = not line
                    if line:
                        await self._obey(line)

    async def obey_once(self, line: str) -> bool:
        """Obey the command that a session was started with, and say whether it succeeded."""
        succeeded = False
        with suppress(Leave, Attention):
            succeeded = await self._obey(line)
        if self._program:  # suspended, so the user has business at the prompt
            await self.converse()
            return True
        return succeeded

    async def end_program(self) -> None:
        program, self._program = self._program, None
        if program:
            await program.end()

    async def _obey(self, line: str) -> bool:
        command, arguments = COMMANDS.match(line)
        if command and not line.split()[0].isalpha():  # R2 is a program, not RESUME 2
            command, arguments = "", line
        match command:
            case "" | "RESUME":
                return await self._run(*_name_and_rest(arguments))
            case "START":
                return await self._attend()
            case "HELP":
                return await self._help(arguments.upper())
            case "LOGOUT" | "BYE":
                self.hang_up = command == "BYE"
                raise Leave
        return await self._use(UTILITIES[command], arguments)

    async def _use(self, utility: Utility, arguments: str) -> bool:
        if self._login.is_rerun and not utility.is_repeatable:
            return True
        with nullcontext() if utility.is_repeatable else self._login.aside():
            try:
                self._check_role(utility)
                await utility.run(self._session, arguments)
            except CommandError as refusal:
                await self._session.say(*refusal.args)
            except FileError as error:
                await self._session.say(messages.FILE_ERROR.format(reason=str(error).upper()))
            else:
                return True
        return False

    def _check_role(self, utility: Utility) -> None:
        if self._session.role < utility.role:
            is_for_all = utility.role is Role.READER
            refusal = messages.FOR_ACCOUNTS if is_for_all else messages.FOR_OPERATORS
            raise CommandError(refusal.format(name=utility.command.name))

    async def _run(self, name: str, arguments: str) -> bool:
        names = await self._session.work(self._overlays.names)
        if name not in names:
            return await self._explain(name, names)
        await self.end_program()
        self._program = RunningProgram(self._services, self._login, name, arguments)
        return await self._attend()

    async def _attend(self) -> bool:
        if self._program is None:
            await self._session.say(messages.NOTHING_SUSPENDED)
            return False
        self._login.activity = ""
        ending = await self._program.attend()
        if ending is None:
            self._login.activity = "TMS"
            self._login.terminal.tell(messages.SUSPENDED.format(program=self._program.name))
            return True
        await self.end_program()
        self._login.terminal.tell(*ending.lines)
        return ending.is_normal

    async def _help(self, name: str) -> bool:
        names = await self._session.work(self._overlays.names)
        if not name:
            await self._session.say(
                messages.SUPERVISOR_HELP, commands_for(self._session.role).help()
            )
        elif name in names:
            text = await self._session.work(self._overlays.describe, name)
            await self._session.say(text or f"{name} has no help.")
        else:
            await self._explain(name, names)
        return True

    async def _explain(self, name: str, programs: list[str]) -> bool:
        """Show how a command is used, or the names nearest to an unknown one."""
        if command := COMMANDS.meant(name):
            await self._session.say(Commands(command).help())
            return False
        known = [*programs, *(command.name for command in commands_for(self._session.role))]
        begun = [other for other in known if other.startswith(name)]
        nearest = begun or difflib.get_close_matches(name[:40], known)
        await self._session.say(
            messages.NO_SUCH_PROGRAM.format(name=name[:40]),
            f"Did you mean {' or '.join(nearest)}?"
            if nearest
            else messages.PROGRAMS_HINT.format(names=", ".join(programs)),
        )
        return False


def _name_and_rest(line: str) -> tuple[str, str]:
    name, _, rest = line.strip().partition(" ")
    return name.upper(), rest.strip()
