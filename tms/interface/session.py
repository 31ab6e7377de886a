"""The session, as a program sees it."""

import re
import time
from collections.abc import (
    AsyncIterator,
    Awaitable,
    Callable,
    Coroutine,
    Iterable,
    Iterator,
    Sequence,
)
from contextlib import asynccontextmanager, closing, contextmanager, suppress
from typing import Any, ParamSpec, TypeVar, cast

import click

from logs.searches import CommentRow, RequestRow, now
from sessions.attention import Attention, Interrupts
from sessions.input.reader import Leave
from sessions.terminal import Terminal
from store.catalog import CatalogInfo
from store.editing.editor import RecordEditor
from store.errors import CatalogReplaced, UnknownCatalog, counted, sentence
from store.network.libraries import OtherLibrary
from tms import messages
from tms.accounts.typed_cards import DESK, LOANS
from tms.accounts.users import Role
from tms.errors import CommandError, FileError
from tms.interface.catalogs import CatalogChosen, OpenCatalog, catalog_table
from tms.interface.commands import BASE, QUIT, Commands
from tms.interface.cues import Cue, Prompter
from tms.interface.dialogue import Dialogue
from tms.interface.drafts import Draft, DraftKeeper, DraftsInUse, stored_drafts
from tms.interface.files import SEPARATORS, Files
from tms.interface.fullscreen import FullScreen
from tms.interface.lists import LAB_COMMANDS, LatestList, ListInView
from tms.interface.options import Syntax
from tms.interface.requests import Request
from tms.logins.cards import DeskCommand
from tms.logins.login import CurrentLogin, Login
from tms.scheduling.workers import Job, TooMuchWork
from tms.services.overlays import Program
from tms.services.shared import Services

_P = ParamSpec("_P")
_T = TypeVar("_T")

_LONGEST_CALL = 256
_DEEPEST_CALL = 8
_LONGEST_LOGGED = 4096


class Session(Dialogue):
    """A dialogue with one user. Anything awaited here raises `Attention` if they press ATTN."""

    def __init__(
        self,
        services: Services,
        login: Login | CurrentLogin,
        interrupts: Interrupts,
        footnote: str = messages.PROGRAM_FOOTNOTE,
    ) -> None:
        self._current = login if isinstance(login, CurrentLogin) else CurrentLogin(login)
        super().__init__(self._login.terminal, interrupts, footnote)
        self.user = login.user.name
        self.is_rerun = login.is_rerun
        """Whether `tms replay --rerun` is typing. If so, change nothing but `files`."""
        self.files = Files(
            self._login.files,
            self.work,
            on_written=self._current.offer_file,
            tell=lambda message: self._terminal.tell(message),
        )
        self._services = services
        self._home = services.home
        self._program = "TMS"
        self._depth = 0
        self._draft: DraftKeeper | None = None
        self._listed: ListInView | None = None
        self._request: Request | None = None

    @property
    def _login(self) -> Login:
        return self._current.login

    @property
    def _terminal(self) -> Terminal:
        return self._login.terminal

    @property
    def role(self) -> Role:
        """The user's role. It can change while they are logged in."""
        return self._login.user.role

    @property
    def cpu_seconds(self) -> float:
        """What this login's work has cost on the workers so far."""
        return self._login.jobs.cpu_seconds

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

    @property
    def _is_public(self) -> bool:
        return self._login.user.role < Role.CATALOGER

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
            info = catalog.info
            await self.say(messages.OPENED.format(code=info.code, size=info.size), *hints)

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

    async def work(
        self, function: Callable[_P, _T], /, *arguments: _P.args, **keywords: _P.kwargs
    ) -> _T:
        """Call something that blocks or computes on a worker thread. Keep it short."""
        return await self._run(lambda is_unwanted: function(*arguments, **keywords))

    async def wait_for(self, work: Coroutine[Any, Any, _T]) -> _T:
        """Await something slow, such as another server. ATTN cancels it, and raises `Attention`."""
        with closing(work):
            async with self._interrupts.scope():
                return await work

    @property
    def other_libraries(self) -> list[OtherLibrary]:
        """The libraries that the settings name, which are the only ones that a user may ask."""
        return [] if self.is_rerun else self._home.other_libraries

    async def compute(
        self, function: Callable[..., _T], /, *arguments: object, may_be_slow: bool = False
    ) -> _T:
        """Run a function in a worker process, which must be able to import it, and return its
        result.

        ATTN or a hang-up kills that process. Jobs that `may_be_slow` never take every process.
        """
        async with self._interrupts.scope():
            jobs = self._login.jobs
            result = await jobs.run_in_process(function, *arguments, may_be_slow=may_be_slow)
        self._terminal.screen.turns.note_waited()
        return result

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
        """Drop a guest's files, their earlier lines and task, and all that `remember` has kept."""
        login = self._login
        if login.is_guest:
            self._listed = None
            login.pass_to_next_guest()
            self._services.roster.note_change()
            await self.work(login.files.clear_saved)

    def remember(self, kind: type[_T]) -> _T:
        """Return the login's one instance of a class, which is kept between programs."""
        return _instance_in(self._login.memories, kind)

    def shared(self, kind: type[_T]) -> _T:
        """Return the server's one instance of a class, which every session sees."""
        return _instance_in(self._services.memories, kind)

    def request(self, catalog: OpenCatalog | None, text: str) -> Request:
        """Return a row for the search log. Without a catalogue, the request is of a user's file."""
        login, code = self._login, catalog.info.code if catalog else "(file)"
        place = (login.id, next(login.requests), now(), self.user, self._program)
        row = RequestRow(*place, code, text[:_LONGEST_LOGGED])
        self._request = Request(row, login.log, self._mark, login.count_request)
        return self._request

    def set_list(
        self,
        catalog: OpenCatalog | None,
        numbers: Iterable[int],
        request: str,
        *,
        is_ranked: bool = False,
    ) -> None:
        """Say which records are in view, for //SCORE and //SUBMIT, which may read them often.

        Without a catalogue, they are of several, or of a user's file.
        """
        info, request = catalog.info if catalog else None, request[:_LONGEST_LOGGED]
        self._listed = ListInView(info, numbers, is_ranked, self._program, request)
        self.remember(LatestList).listed = self._listed
        if self._request:
            self._request._note_list(info.code if info else "", numbers)

    def clear_list(self) -> None:
        """Say that no list is in view."""
        self._listed = self.remember(LatestList).listed = None

    async def logged_requests(self) -> list[str]:
        """Return the latest requests that anyone made of this program, without the refused ones."""
        return await self.work(self._home.logged_requests, self._program)

    def comment(self, text: str) -> None:
        """Keep something that the user wants the staff to read."""
        self._login.log(CommentRow(self._login.id, now(), self.user, self._program, text))
        self._login.mark(f"comment: {text}")

    def note(self, text: str) -> None:
        """Put a marker in the monitor file. The user does not see it."""
        self._mark(f"{self._program} {text}")

    def pause_recording(self, is_paused: bool = True) -> None:
        """Keep all but comments out of the logs, at the longest until the program ends."""
        self._login.pause_recording(is_paused)

    @contextmanager
    def holding(self, notice: str) -> Iterator[None]:
        """Keep the user in the program: //EXIT, Ctrl-D and a double ATTN only get the notice."""
        before, self._login.hold_notice = self._login.hold_notice, notice
        try:
            yield
        finally:
            self._login.hold_notice = before

    @asynccontextmanager
    async def drafting(
        self, catalog: OpenCatalog, editors: Callable[[], Sequence[RecordEditor]], name: str = ""
    ) -> AsyncIterator[None]:
        """Store a cataloger's `editors()` at each prompt, as a new draft or the one of this name.

        The draft goes when the block comes to its end. Otherwise EDIT DRAFT opens it, and a user
        who would leave the program is first asked.
        """
        keeper = DraftKeeper(catalog.info, editors, name, self._current)
        in_use = DraftsInUse() if self.is_rerun else self.shared(DraftsInUse)
        self._draft = keeper if catalog.may_change else None
        in_use.take(keeper)
        try:
            yield
        except BaseException:
            is_kept = self._draft and keeper.has_work and not keeper.has_failed
            if is_kept and self._is_connected(self._login):
                self._terminal.tell(messages.DRAFT_KEPT)
            raise
        else:
            await self._store_draft(keeper, b"")
        finally:
            self._draft = None
            in_use.release(keeper)

    async def drafts(self, *, in_use: bool = False) -> list[Draft]:
        """Return the user's drafts, the oldest first.

        With `in_use`, that includes those that a program has in hand, even a suspended one.
        """
        keepers, drafts = self.shared(DraftsInUse).keepers, []
        for draft in await self.work(stored_drafts, self._login.files):
            if draft.name not in keepers:
                drafts.append(draft)
            elif in_use:
                login = keepers[draft.name].owner.login
                number = login.terminal.number if self._is_connected(login) else 0
                drafts.append(draft._replace(terminal=number))
        return drafts

    def _is_connected(self, login: Login) -> bool:
        terminal = login.terminal
        return self._services.roster.at(terminal.number) is login and not terminal.is_away

    def _offered(self, commands: Commands) -> Commands:
        return commands._for_the_public if self._is_public else commands

    async def _before_asking(self) -> None:
        if self._draft and (data := self._draft.news()) is not None:
            await self._store_draft(self._draft, data)

    async def _store_draft(self, keeper: DraftKeeper, data: bytes) -> None:
        """Write a draft or remove it. Neither ATTN nor a dropped line stops that."""
        if not self._draft:
            return
        try:
            await self._login.jobs.run(lambda is_unwanted: keeper.write(self._login.files, data))
        except FileError as error:
            if data and not keeper.has_failed:
                self._terminal.tell(messages.NO_DRAFT.format(reason=str(error).upper()))
            keeper.has_failed = True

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
        draft = self._draft
        if not draft or not draft.has_work or draft.is_leaving:
            return False
        draft.is_leaving = True
        outcome = "LOSE IT" if draft.has_failed else "KEEP IT AS A DRAFT"
        self._terminal.tell(messages.NOT_POSTED.format(outcome=outcome))
        return True

    def _mark(self, label: str) -> None:
        if not (self._login.is_paused or self._login.is_private):
            self._login.mark(label)

    async def _intercept(self, line: str, common: str, arguments: str) -> bool:
        await self._login.note_sign_of_life()
        if self._draft:
            self._draft.is_leaving = False
            if self._draft.is_taken:
                self._terminal.tell(messages.DRAFT_TAKEN)
                raise Leave
        if common == BASE.name:
            chosen = await self.choose(arguments or "?")
            self.clear_list()
            raise CatalogChosen(chosen)
        is_start = re.fullmatch("(?i)START( [0-9]+)?", line) and self._is_opening_program()
        if is_start and self._services.suspended.reminders(self._login):
            self.leave_for(line)
        word, _, text = line.partition(" ")
        if word.upper() in LAB_COMMANDS and self._login.obey_lab and not self._login.is_private:
            listed = self._listed if self._depth else self.remember(LatestList).listed
            await self._login.obey_lab(self, line, listed)
            return True
        obey = {
            "//CALL": self._call_operators,
            "//TELL": self._tell_watchers,
            "//PRESENT": self._present,
        }.get(word.upper())
        if obey:
            with self._login.aside():
                await obey(text.strip())
        return bool(obey)

    def _is_opening_program(self) -> bool:
        """Return whether a user may be in this program without having asked for it by name."""
        first = self._home.settings.server.start_program.upper().partition(" ")[0]
        return self._program in ("FIND", first)

    async def _tell_watchers(self, text: str) -> None:
        if told := self._login.tell_watchers(text):
            await self.say(messages.TOLD.format(count=counted(told, "SESSION")))
        else:
            await self.say(messages.NOT_WATCHED)

    async def _present(self, arguments: str) -> None:
        if self.is_rerun:
            return
        try:
            answer = self._services.presentations.obey(self._login, arguments)
        except CommandError as refusal:
            answer = messages.Error(refusal.args[0])
        self._login.notify(answer)

    async def _call_operators(self, text: str) -> None:
        if self._login.is_private:  # a call is logged, and shown on the wall
            text = f"(from {self._program})"
        is_cut, text, login = len(text) > _LONGEST_CALL, text[:_LONGEST_CALL], self._login
        if not self._services.calls.take(login.caller_key):
            most = login.terminal.limits.calls_per_minute
            await self.say(messages.TOO_MANY_CALLS.format(most=most))
            return
        self.comment(f"CALL {text}".rstrip())
        roster = self._services.roster
        has_teacher = any(
            other.teaches & login.attends and other.is_present and other.supervises(login)
            for other in roster
        )
        sent = messages.CALL_SENT_TO_TEACHER if has_teacher else messages.CALL_SENT
        await self.say(
            sent if roster.call_operators(login, text) else messages.CALL_KEPT,
            *[messages.CUT_HINT.format(most=_LONGEST_CALL)] if is_cut else [],
        )

    async def _run(self, job: Job[_T], is_brief: bool = False) -> _T:
        async with self._interrupts.scope():
            jobs, turns = self._login.jobs, self._terminal.screen.turns
            began, worked = time.monotonic(), jobs.cpu_seconds
            try:
                return await (jobs.run_inline if is_brief else jobs.run)(job)
            except TooMuchWork as refusal:
                # Every program already knows how to give up a request, and ask for another.
                self._terminal.tell(*refusal.args)
                raise Attention from None
            finally:
                turns.excuse(time.monotonic() - began - (jobs.cpu_seconds - worked))


def _instance_in(memories: dict[type, object], kind: type[_T]) -> _T:
    if kind not in memories:
        memories[kind] = kind()
    return cast(_T, memories[kind])
