"""The session, as a program sees it."""

import re
from collections.abc import (
    AsyncIterator,
    Awaitable,
    Callable,
    Iterable,
    Iterator,
)
from contextlib import asynccontextmanager, contextmanager, suppress

import click

from sessions.attention import Attention
from sessions.input.reader import Leave
from store.catalog import CatalogInfo
from store.errors import CatalogReplaced, UnknownCatalog, counted, sentence
from store.network.libraries import OtherLibrary
from tms import messages
from tms.accounts.typed_cards import DESK, LOANS
from tms.accounts.users import Role
from tms.interface.asides import obey_aside
from tms.interface.catalogs import CatalogChosen, OpenCatalog, catalog_table
from tms.interface.commands import BASE, QUIT, Commands
from tms.interface.cues import Cue, Prompter
from tms.interface.drafting import DraftingDialogue
from tms.interface.files import SEPARATORS, Files
from tms.interface.fullscreen import FullScreen
from tms.interface.lists import LAB_COMMANDS, LatestList
from tms.interface.options import Syntax
from tms.logins.cards import DeskCommand
from tms.services.overlays import Program

_DEEPEST_CALL = 8


class Session(DraftingDialogue):
    """A dialogue with one user. Anything awaited here raises `Attention` if they press ATTN."""

    @property
    def ssh_command(self) -> str:
        """How this user begins a command to this server, with HOST for its address."""
        port = self._services.ports.get("ssh", self._home.settings.server.ssh_port)
        return f"ssh -p {port} {self.user.lower()}@HOST"

    @property
    def saved(self) -> Files:
        """The files that the program keeps for this user, which FILES does not list."""
        return self._saved_by(self._program)

    def _saved_by(self, program: str) -> Files:
        return Files(self._login.files, self.work, shelf=program)

    def _default_catalog(self) -> str:
        code = self._login.default_catalog
        return code if code and code in self._home.library.codes() else self._home.default_catalog()

    async def catalogs(self) -> list[CatalogInfo]:
        """Return the catalogues that can be opened, the default one first."""

        def survey() -> list[CatalogInfo]:
            default = self._default_catalog()
            return sorted(
                self._home.library.survey(is_public=self._is_public)[0],
                key=lambda info: info.code != default,
            )

        return await self.work(survey)

    async def open(self, code: str = "") -> OpenCatalog:
        """Open a catalogue, or without a code the default one. Raises `StoreError`."""
        home = self._home
        info = await self.work(
            lambda: home.library.info(code or self._default_catalog(), is_public=self._is_public)
        )
        return OpenCatalog(home.library, info, self._current, self._run, self._tell)

    def _tell(self, notice: str) -> None:
        self._terminal.interject(notice)

    async def choose(self, code: str = "") -> OpenCatalog:
        """Open a catalogue as `open` does, but ask the user for another if the code is unknown or
        `?`.
        """
        while True:
            try:
                if code != "?":
                    return await self.open(code)
            except UnknownCatalog as error:
                await self.say(sentence(error))
            catalogs = await self.catalogs() or [(await self.open()).info]
            code = await self.ask(
                catalog_table(catalogs),
                messages.WHICH_CATALOG.format(code=catalogs[0].code),
                help=messages.CATALOG_HELP,
                commands=Commands(QUIT),
                words=[info.code for info in catalogs],
            )

    async def code_first(self, arguments: str) -> str:
        """Return a program's arguments with `--base CODE` turned into a code at their head."""
        syntax = Syntax(self._program, click.Option(["--base"]))
        rest, given = syntax.split(arguments, is_strict=True)
        code = (await self.choose(given["base"])).info.code if given["base"] else ""
        return f"{code} {rest}".strip()

    async def reopen(self, catalog: OpenCatalog) -> OpenCatalog:
        """Open the catalogue that has replaced this one, and tell the user.

        Use after `CatalogReplaced`.
        """
        catalog = await self.open(catalog.info.code)
        self._terminal.tell(messages.REPLACED.format(code=catalog.info.code))
        return catalog

    async def announce(self, catalog: OpenCatalog, *hints: str) -> None:
        """Say which catalogue is open, and what a newcomer might type."""
        with suppress(Attention):
            info, records = catalog.info, counted(catalog.info.size, "record")
            await self.say(messages.OPENED.format(code=info.code, records=records), *hints)

    async def converse(self, code: str, dialogue: Callable[[OpenCatalog], Awaitable[None]]) -> None:
        """Hold a dialogue about a catalogue, and anew after BASE or if that one is replaced."""
        catalog = await self.choose(await self.code_first(code))
        while True:
            try:
                return await dialogue(catalog)
            except CatalogChosen as chosen:
                catalog = chosen.catalog
            except CatalogReplaced:
                catalog = await self.reopen(catalog)

    async def report_printed(self, what: str | int) -> None:
        """Say what `files.print` has been given: a thing's name, or a count of records."""
        what = counted(what, "RECORD") if isinstance(what, int) else what.upper()
        await self.say(messages.PRINTED.format(what=what))

    @property
    def sends_files(self) -> bool:
        """Whether what is given to `send` goes byte for byte, and is not shown."""
        return bool(self._login.call.divert and self._login.sends_files)

    async def send(self, data: bytes) -> None:
        """Send whole lines or records as the output of `ssh HOST PROGRAM --format NAME`.

        They then go byte for byte, and all else to standard error. Otherwise they are shown.
        """
        call, screen = self._login.call, self._terminal.screen
        if not (call.divert and self._login.sends_files):
            text = data.decode("utf-8-sig", "replace").translate(SEPARATORS).replace("\r\n", "\n")
            await self.say(*[text.removesuffix("\n")] if text else [])
            return
        send, step = call.divert(), self._terminal.limits.output_bytes // 2 + 1
        async with self._interrupts.scope():
            for start in range(0, len(data), step):
                send(data[start : start + step])
                await screen.turns.end()
                await screen.drain(down_to=0)

    @asynccontextmanager
    async def full_screen(self) -> AsyncIterator[FullScreen]:
        """Take the whole window, and leave it as it was. Raises `CannotShowFrames`.

        What is said meanwhile lies over the frame. A question is asked on the main screen.
        """
        screen = FullScreen(self._current, self._interrupts, self._obey_in_frame)
        try:
            yield screen
        finally:
            screen._end()

    async def _obey_in_frame(self, line: str) -> None:
        if line.upper().split()[0] != "//EXIT":
            await self._intercept(line, "", "")
        elif not self._refuse_to_leave():
            raise Leave

    @property
    def other_libraries(self) -> list[OtherLibrary]:
        """The libraries that the settings name, which are the only ones that a user may ask."""
        return [] if self.is_rerun else self._home.other_libraries

    async def call(self, program: str, arguments: str = "", cues: Iterable[Cue] = ()) -> None:
        """Run another program by name until the user leaves it. `cues` lead them through it."""
        if self._depth > _DEEPEST_CALL:
            await self.say(messages.NESTED_TOO_DEEP, f"The limit is {_DEEPEST_CALL + 1}.")
            return
        called = await self.work(self._services.overlays.get, program.upper())
        inner = self._for_program(called)
        inner._prompter = Prompter(cues)
        line = called.name if called.name in (DESK, LOANS) else f"{called.name} {arguments}"
        self._login.mark("enter " + self._login.conceal(line.rstrip()))
        self._login.programs.append(called.name)
        was_paused = self._login.is_paused
        try:
            await called.main(inner, arguments)
        except Leave:
            pass
        finally:
            self._login.programs.remove(called.name)
            self._login.pause_recording(was_paused)
            self._login.mark(f"exit {called.name}")
        if self._login.next_line and self._depth:  # such as a LOGOUT, which ends the caller too
            raise Leave

    def _for_program(self, program: Program) -> "Session":
        inner = Session(self._services, self._current, self._interrupts)
        inner._program, inner._general_help = program.name, program.help
        inner._depth = self._depth + 1
        return inner

    async def programs(self) -> list[str]:
        """Return the names of all the programs that this user can run."""
        overlays, closed = (
            self._services.overlays,
            self._login.cards.closed_programs(self._login.user),
        )
        return await self._run(lambda is_unwanted: overlays.names(but=closed), is_brief=True)

    def desk_command(self, line: str) -> DeskCommand | None:
        """Return the desk's program that a line is for, if this user can run it."""
        return self._login.cards.command_in(line, self._login.user)

    def leave_for(self, line: str) -> None:
        """End the program, and have SPECIFY PROGRAM obey this line, such as BYE.

        In a program that another has called, or that holds the terminal, this just returns.
        """
        if self._depth == 1 and not self._login.hold_notice:
            self._login.next_line = line
            raise Leave

    @property
    def kiosk_seconds(self) -> float | None:
        """For a guest in the program that logins begin in: after how long another may have come."""
        first = self._home.settings.server.start_program.upper().partition(" ")[0]
        is_kiosk = self._login.is_guest and self._program == first
        return self._terminal.limits.kiosk_seconds if is_kiosk else None

    async def forget_guest(self) -> None:
        """Drop a guest's files, their earlier lines and task, and all that `remember` has kept.

        The main screen, which lies under a full one, is cleared too.
        """
        login = self._login
        if login.is_guest:
            self._listed = None
            self._terminal.wipe()
            login.pass_to_next_guest()
            self._services.roster.note_change()
            await self.work(login.files.clear_saved)

    @contextmanager
    def holding(self, notice: str) -> Iterator[None]:
        """Keep the user in the program: //EXIT, Ctrl-D and a double ATTN only get the notice."""
        before, self._login.hold_notice = self._login.hold_notice, notice
        try:
            yield
        finally:
            self._login.hold_notice = before

    def _offered(self, commands: Commands) -> Commands:
        return commands._for_the_public if self._is_public else commands

    def _withholds(self, line: str) -> bool:
        if self._login.has_stray_card(line):
            with self._login.aside():
                self._terminal.tell(messages.CARD_WITHHELD, messages.CARD_HINT)
            return True
        return super()._withholds(line)

    def _ways_round_withholding(self) -> list[str]:
        hints = {Role.GUEST: messages.LOGGING_IN_HINT, Role.OPERATOR: messages.USER_HINT}
        takes_words = self._program in ("TMS", "FIND")
        return [
            messages.FIND_HINT if takes_words else messages.BACKSLASH_HINT,
            hints.get(self.role, messages.PASSWORD_HINT),
        ]

    def _refuse_to_leave(self) -> bool:
        if self._login.hold_notice:
            self._terminal.tell(self._login.hold_notice)
            return True
        return self._warns_of_draft()

    async def _intercept(self, line: str, common: str, arguments: str) -> bool:
        await self._login.note_sign_of_life()
        self._stay_with_draft()
        if common == BASE.name:
            chosen = await self.choose(arguments or "?")
            self.clear_list()
            raise CatalogChosen(chosen)
        is_start = re.fullmatch("(?i)START( [0-9]+)?", line) and self._is_opening_program()
        if is_start and self._services.suspended.reminders(self._login):
            self.leave_for(line)
        word = line.partition(" ")[0]
        if word.upper() in LAB_COMMANDS and self._login.obey_lab and not self._login.is_private:
            listed = self._listed if self._depth else self.remember(LatestList).listed
            await self._login.obey_lab(self, line, listed)
            return True
        return await obey_aside(self, line)

    def _is_opening_program(self) -> bool:
        """Return whether a user may be in this program without having asked for it by name."""
        first = self._home.settings.server.start_program.upper().partition(" ")[0]
        return self._program in ("FIND", first)
