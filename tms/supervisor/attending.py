"""Running a long job in a process of its own, and showing the user what it reports."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from typing import Any, TypeVar

from sessions.attention import Attention, Interrupts
from store.parallel.child import Child, JobEnded
from tms.accounts.users import Role
from tms.errors import CommandError
from tms.staff.errands import Committing, Errand, ErrandFailed, Order
from tms.staff.report import Report
from tms.supervisor.utility import SupervisorSession

_log = logging.getLogger(__name__)
_T = TypeVar("_T")

_MOST_AT_ONCE = 2
_WAITING = "Waiting for another load, export or change to end."
FAILED = "TMS182I - {name} FAILED, AND NOTHING WAS CHANGED: {reason}"
_STOPPED = "TMS183I - {name} WAS STOPPED, AND NOTHING WAS CHANGED"
_CUT_OFF = "TMS184I - {name} DIED WHILE SAVING: IT WAS DONE WHOLLY OR NOT AT ALL"
_TOO_LATE = "TMS189I - IT WAS TOO LATE TO STOP: THE {name} IS DONE"
_DEMOTED = "you are no longer a cataloger"
_DIED = "its process died, perhaps for lack of memory; the server's log may say more"


class _Turns(asyncio.Semaphore):
    """A load may take every core and much memory, so the server runs only a few at once."""

    def __init__(self) -> None:
        super().__init__(_MOST_AT_ONCE)


async def run_in_child(
    session: SupervisorSession, name: str, job: Callable[[Errand], Report]
) -> Report:
    """Run a job to its end, and show its report. See `report_of_child`."""
    report = await report_of_child(session, name, job)
    with suppress(Attention):  # the summary is still owed
        await session.say(*report.remarks)
    if report.summary:
        await session.send(f"{report.summary}\n".encode())
    return report


async def report_of_child(
    session: SupervisorSession, name: str, job: Callable[[Errand], Report]
) -> Report:
    """Run a job to its end. Raises `CommandError` if it fails, or if ATTN stops it.

    If ATTN came too late, the report is told here, and the one that is returned is empty.
    """

    async def show(news: str | bytes) -> None:
        if isinstance(news, str):
            await session.say(news)
        elif session.role < Role.CATALOGER:
            raise CommandError(FAILED.format(name=name, reason=_DEMOTED))
        else:
            await session.send(news)

    run = Run(session, name, job, session.interrupts, show)
    with session.login.busy_with(name):
        report = await run.to_its_end()
    session.has_findings = report.has_findings
    if run.was_stopped:
        session.terminal.tell(*filter(None, [*report.remarks, report.summary]))
        return Report([])
    return report


class Run:
    """One job, from its wait for a turn to the end of its process."""

    _child: Child

    def __init__(
        self,
        session: SupervisorSession,
        name: str,
        job: Callable[[Errand], Report],
        interrupts: Interrupts,
        show: Callable[[str | bytes], Awaitable[None]],
    ) -> None:
        """Prepare a job that `interrupts` can stop. It has no further need of the session."""
        login, home = session.login, session.services.home
        self.was_stopped = False
        self._name, self._interrupts, self._show = name, interrupts, show
        self._order = Order(home.path, session.terminal.limits, login.user, login.caller, job)
        self._turns, self._session_id = session.shared(_Turns), login.id
        self._reader = ThreadPoolExecutor(1, thread_name_prefix="errand")
        self._reading: asyncio.Future[Any] | None = None
        self._is_committing = False
        self._ending: JobEnded | None = None

    async def to_its_end(self) -> Report:
        """Return the job's report. Raises `CommandError` if it fails, or is stopped in time."""
        try:
            if self._turns.locked():
                await self._show(_WAITING)
            await self._unless_stopped(self._turns.acquire())
        except Attention:
            raise CommandError(_STOPPED.format(name=self._name)) from None
        try:
            return await self._attend()
        finally:
            self._turns.release()

    async def _attend(self) -> Report:
        try:
            self._child = Child()
        except OSError as error:
            raise self._failure(error.strerror) from None
        try:
            self._child.begin(self._order.carry_out)
            while not self._ending:
                news = await self._unless_stopped(self._next_news())
                if isinstance(news, str | bytes):
                    await self._show(news)
        except Attention:
            self.was_stopped = True
        finally:
            late = await _despite_cancellation(self._last_words())
        if self.was_stopped and not self._is_committing:
            raise CommandError(_STOPPED.format(name=self._name))
        report = self._report()
        if self.was_stopped:
            report.remarks[:0] = [_TOO_LATE.format(name=self._name), *late]
        return report

    async def _unless_stopped(self, work: Coroutine[Any, Any, _T]) -> _T:
        with closing(work):
            async with self._interrupts.scope():
                return await work

    async def _next_news(self) -> object:
        """Return the job's next message. If this is cancelled, the next call gets that message."""
        loop = asyncio.get_running_loop()
        self._reading = self._reading or loop.run_in_executor(self._reader, self._receive)
        news = await asyncio.shield(self._reading)
        self._reading = None
        if isinstance(news, Committing):
            self._is_committing = True
        elif isinstance(news, JobEnded):
            self._ending = news
        return news

    def _receive(self) -> object:
        try:
            return self._child.receive()
        except Exception as error:  # above all, its death
            return JobEnded(error=error)

    async def _last_words(self) -> list[str]:
        """End the process, and return what a job told after it was too late to stop it."""
        self._child.interrupt()
        late = []
        while not self._ending:
            news = await self._next_news()
            if self._is_committing and isinstance(news, str):
                late.append(news)
        await asyncio.get_running_loop().run_in_executor(self._reader, self._child.kill)
        self._reader.shutdown(wait=False)
        return late

    def _report(self) -> Report:
        assert self._ending
        try:
            report: Report = self._ending.result()
        except ErrandFailed as error:
            raise self._failure(error) from None
        except Exception:
            _log.exception("%s failed in session %s", self._name, self._session_id)
            if self._is_committing:
                raise CommandError(_CUT_OFF.format(name=self._name)) from None
            raise self._failure(_DIED) from None
        return report

    def _failure(self, reason: object) -> CommandError:
        return CommandError(FAILED.format(name=self._name, reason=reason))


async def _despite_cancellation(work: Coroutine[Any, Any, _T]) -> _T:
    """Finish the work, and only then pass on any cancellation. A session outlives its process."""
    task, cancellation = asyncio.create_task(work), None
    while not task.done():
        try:
            await asyncio.wait([task])
        except asyncio.CancelledError as error:
            cancellation = error
    if cancellation:
        raise cancellation
    return task.result()
