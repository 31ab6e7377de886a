"""A dialogue with someone who has logged in: their work, and what is logged of it."""

import time
from collections.abc import (
    Callable,
    Coroutine,
    Iterable,
)
from contextlib import closing
from typing import Any, ParamSpec, TypeVar, cast

from logs.searches import CommentRow, RequestRow, now
from sessions.attention import Attention, Interrupts
from sessions.terminal import Terminal
from tms import messages
from tms.accounts.users import Role
from tms.interface.catalogs import OpenCatalog
from tms.interface.dialogue import Dialogue
from tms.interface.files import Files
from tms.interface.lists import LatestList, ListInView
from tms.interface.requests import Request
from tms.logins.login import CurrentLogin, Login
from tms.scheduling.workers import Job, TooMuchWork
from tms.services.shared import Services

_P = ParamSpec("_P")
_T = TypeVar("_T")

_LONGEST_LOGGED = 4096


class LoginDialogue(Dialogue):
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
    def _is_public(self) -> bool:
        return self._login.user.role < Role.CATALOGER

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

    def _mark(self, label: str) -> None:
        if not (self._login.is_paused or self._login.is_private):
            self._login.mark(label)


def _instance_in(memories: dict[type, object], kind: type[_T]) -> _T:
    if kind not in memories:
        memories[kind] = kind()
    return cast(_T, memories[kind])
