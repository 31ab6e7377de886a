"""The SPECIFY PROGRAM loop."""

import asyncio
import difflib
from contextlib import suppress

from sessions.attention import Attention, Interrupts
from sessions.input.reader import Leave
from tms import messages
from tms.errors import CommandError, FileError, LabError
from tms.interface.commands import Commands
from tms.logins.login import Login
from tms.services.shared import Services
from tms.supervisor import kiosk, loads, plain_words, reading, terminals
from tms.supervisor.command_table import COMMANDS, UTILITIES, commands_of
from tms.supervisor.lab import scoring, tasks
from tms.supervisor.plain_words import SCREEN_PROGRAM, SEARCH_PROGRAM
from tms.supervisor.running import RunningProgram
from tms.supervisor.utility import SupervisorSession

_SAYING_SEND_BLOCK = ("CIMARON2", "BROWSER2")
_LONGEST_REPEATED = 60


class Executive:
    def __init__(self, services: Services, login: Login) -> None:
        interrupts = Interrupts()
        login.terminal.on_attention = lambda is_double: interrupts.signal()
        login.obey_lab = scoring.obey
        self._services, self._login = services, login
        self._overlays = services.overlays
        self._session = SupervisorSession(services, login, interrupts)
        self._program: RunningProgram | None = None
        self._knows_send_block = self._has_logged_out = False
        self.hang_up = False
        """Whether the user left with BYE."""

    @property
    def has_findings(self) -> bool:
        """Whether a command was done with findings, for which the exit status is 1."""
        return self._session.has_findings

    async def set_up_terminal(self) -> None:
        self._login.terminal.is_kiosk = kiosk.stays_open(self._session)
        with suppress(Attention):
            await terminals.recall_colour(self._session)

    async def converse(self) -> None:
        """Obey lines until the user logs out."""
        with suppress(Leave):
            with suppress(Attention):
                await self._open()
            while kiosk.is_kiosk(self._session):
                async with kiosk.until_idle(self._login):
                    await self._obey_lines()
                with suppress(Attention):
                    await self.end_program()
                    await self._session.forget_guest()
                    self._login.next_line = ""
                    first = self._services.home.settings.server.start_program
                    await self._obey(first, may_search=False)
            await self._obey_lines()

    async def _obey_lines(self) -> None:
        while True:
            with suppress(Attention):
                line, self._login.next_line = self._login.next_line, ""
                if line := line or await self._ask():
                    await self._obey(line, may_search=True)

    async def _open(self) -> None:
        """Tell an account its news, and invite a search or begin the program that is set."""
        if self._login.call.command:
            return
        if self._login.user.account:
            with suppress(FileError):
                await self._session.tell_news()
                await loads.tell_news(self._session)
            with suppress(CommandError), tasks.refusing(self._session):
                await tasks.resume(self._session)
        if search := self._login.call.search:
            await self._run(SEARCH_PROGRAM, "" if self._login.has_stray_card(search) else search)
        elif first := self._services.home.settings.server.start_program:
            await self._obey(first, may_search=False)
        elif SEARCH_PROGRAM in await self._session.programs():
            await self._session.say(*await plain_words.invitation(self._session))

    async def _ask(self) -> str:
        names = await self._session.listed_programs()
        line = await self._session.ask(
            messages.SPECIFY_PROGRAM,
            help=f"{messages.SUPERVISOR_HELP}\nPrograms: {', '.join(names)}.",
            commands=commands_of(self._session),
            words=names,
        )
        if not line:
            await self._session.say(messages.PROGRAMS_HINT.format(names=", ".join(names)))
        return line

    async def obey_once(self, line: str) -> bool:
        """Obey the command that a session was started with, and say whether it succeeded."""
        if self._session.withholds(line):
            return False
        succeeded = False
        with suppress(Leave, Attention):
            succeeded = await self._obey(line, may_search=False)
            while line := self._login.next_line:
                self._login.next_line = ""
                await self._obey(line, may_search=True)
        if self._program:  # suspended, so the user has business at the prompt
            await self.converse()
            return True
        if names := await self._files_at_stake():
            hint = messages.FILES_AT_STAKE.format(names=", ".join(names), name=names[0])
            self._login.terminal.tell(hint)
            await self.converse()
        return succeeded

    async def _files_at_stake(self) -> list[str]:
        """Return the files of a guest at a keyboard, which would go if the session ended now."""
        terminal = self._login.terminal
        is_there = terminal.screen.character_mode and not terminal.keyboard.ended
        with suppress(Attention, FileError):
            if self._login.is_guest and is_there and not self._has_logged_out:
                return list(await self._session.files.sizes())
        return []

    async def end_program(self) -> None:
        program, self._program = self._program, None
        if program:
            await program.end()

    def count_requests(self) -> None:
        """Have the last requests for a task counted. A login that is ending cannot wait for it."""

        def count() -> None:
            with suppress(LabError):
                tasks.count_requests(self._session)

        if self._login.uncounted_requests and self._login.task:
            asyncio.get_running_loop().run_in_executor(None, count)

    def suspend_program(self) -> None:
        """Keep an account's program for its next login."""
        if self._login.user.account and self._program and not self._program.is_over:
            program, self._program = self._program, None
            program.disconnect()
            self._services.suspended.keep(program, self._login.caller)

    async def _obey(self, line: str, *, may_search: bool) -> bool:
        if for_the_desk := self._session.desk_command(line):
            return await self._run(*for_the_desk)
        command, arguments = COMMANDS.match(line)
        if command and not line.split()[0].isalpha():  # R2 is a program, not RESUME 2
            command, arguments = "", line
        gives_way = command in UTILITIES and UTILITIES[command].is_meant
        if gives_way and _name_and_rest(line)[0] in await self._session.programs():
            command, arguments = "", line
        if may_search and await reading.is_search(self._session, line, command, arguments):
            # In capitals, FIND takes it as its command. `find kept` is still a search.
            return await self._run(SEARCH_PROGRAM, "KEPT" if line.upper() == "KEPT" else line)
        match command:
            case "" | "RESUME":
                return await self._run(*_name_and_rest(arguments))
            case "START":
                return await self._start(arguments)
            case "HELP":
                return await self._help(arguments.upper())
            case "LOGOUT" | "BYE":
                self.hang_up, self._has_logged_out = command == "BYE", True
                raise Leave
        return await UTILITIES[command].use(self._session, arguments)

    async def _run(self, name: str, arguments: str) -> bool:
        names = await self._session.programs()
        name = SEARCH_PROGRAM if name == reading.SEARCH and name not in names else name
        if name not in names:
            await self._explain(name)
            if SEARCH_PROGRAM in names:
                line = f"{name.lower()} {arguments}".strip()
                await self._session.say(messages.SEARCH_HINT.format(line=line[:_LONGEST_REPEATED]))
            return False
        await self.end_program()
        await self._explain_send_block(name)
        self._program = RunningProgram(self._services, self._login, name, arguments)
        return await self._attend()

    async def _explain_send_block(self, program: str) -> None:
        """Tell a person what it means when they are first about to meet it."""
        is_person = self._login.terminal.screen.is_interactive
        if is_person and program in _SAYING_SEND_BLOCK and not self._knows_send_block:
            self._knows_send_block = True
            await self._session.say(messages.SEND_BLOCK_HINT)

    async def _start(self, number: str) -> bool:
        """Go on with a program: this login's own, or one that the account has left elsewhere."""
        login, suspended = self._login, self._services.suspended
        holder = self._services.roster.at(int(number)) if number else None
        if number and holder not in suspended.elsewhere(login):
            refusal = messages.NOT_YOURS.format(number=number)
            await self._session.say(refusal, *suspended.reminders(login))
            return False
        if holder or not self._program:
            await self.end_program()
            program = await suspended.take(login, holder)
            if not isinstance(program, RunningProgram):
                await self._session.say(messages.NOTHING_SUSPENDED, *suspended.reminders(login))
                return False
            self._program = program
            program.move_to(login)
        return await self._attend()

    async def _attend(self) -> bool:
        assert self._program
        self._login.activity = ""
        ending = await self._program.attend()
        if ending is None:
            self._login.activity = "TMS"
            self._login.terminal.tell(messages.SUSPENDED.format(program=self._program.name))
            return True
        passage = {self._program.name, _name_and_rest(self._login.next_line)[0]}
        await self.end_program()
        if not (ending.is_normal and passage == {SEARCH_PROGRAM, SCREEN_PROGRAM}):
            self._login.terminal.tell(*ending.lines)
        return ending.is_normal

    async def _help(self, name: str) -> bool:
        names = await self._session.programs()
        if not name:
            await self._session.say(messages.SUPERVISOR_HELP, commands_of(self._session).help())
        elif (name := SEARCH_PROGRAM if name == reading.SEARCH else name) in names:
            text = await self._session.work(self._overlays.describe, name)
            await self._session.say(text or f"{name} has no help.")
        else:
            await self._explain(name)
        return True

    async def _explain(self, name: str) -> bool:
        """Show how a command is used, or the names nearest to an unknown one."""
        if command := COMMANDS.meant(name):
            details = UTILITIES[command.name].details if command.name in UTILITIES else ()
            await self._session.say(Commands(command).help(), *details)
            return False
        programs = await self._session.listed_programs()
        known = reading.known_names(self._session, programs)
        begun = [other for other in known if other.startswith(name)]
        nearest = (
            begun
            or plain_words.names_meant(name, known)
            or difflib.get_close_matches(name[:40], known)
        )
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
