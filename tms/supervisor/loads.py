"""A LOAD has a task of its own, so that it outlasts the line. Its report waits for the cataloger.

A line may be dead long before the server knows. So a report counts as read only when the user has
typed something after it, or has logged out, or their browser has said that it has shown it. Until
then it is shown at the account's next login.
"""

import asyncio
import logging
import time
from functools import partial
from typing import Any

from sessions.attention import Attention, Disconnected, Interrupts
from sessions.layout import Clickable, Paragraph
from tms.errors import CommandError, FileError
from tms.logins.login import Login
from tms.staff import load_reports, own_files
from tms.staff.errands import Progress
from tms.staff.report import Report
from tms.supervisor.attending import FAILED, Run
from tms.supervisor.utility import SupervisorSession

_log = logging.getLogger(__name__)

_NAME = "LOAD"
_MOST_FOR_AN_ACCOUNT = 5
_TOO_MANY = f"you have {_MOST_FOR_AN_ACCOUNT} loads under way already"
_GOING_ON = "TMS214I - YOUR LOAD OF {code} IS STILL RUNNING: "
_HEADING = "TMS215I - THE REPORT OF YOUR LOAD OF {code}, BEGUN {time}"
_NO_REPORT = "TMS216I - THERE IS NO REPORT: YOU HAVE LOADED NOTHING"


class _Load:
    def __init__(self, session: SupervisorSession, given: dict[str, Any]) -> None:
        self.code, self.account = given["code"], session.login.user.account
        self.heading = _HEADING.format(code=self.code, time=time.strftime("%Y-%m-%d %H:%M"))
        self.lines: list[str] = []
        """All that it has said so far, but for its summary or its failure."""
        self.report = Report([])
        self.failure: CommandError | None = None
        self.followers: list[Login] = []
        self.waiting: list[Login] = []
        """Those who have been told that it is still running."""
        self._files, self._roster = session.login.files, session.services.roster
        self._kept_as = ""
        self._interrupts, self._news = Interrupts(), asyncio.Event()
        work = self._carry_out(session, given)
        self.task = asyncio.create_task(work, name=f"load of {self.code}")
        self.task.add_done_callback(lambda task: self._news.set())

    def stop(self) -> None:
        self._interrupts.signal()

    async def news_after(self, count: int) -> None:
        """Return when there are more lines than so many, or there will be no more."""
        while len(self.lines) <= count and not self.task.done():
            self._news.clear()
            await self._news.wait()

    def note_shown(self, login: Login) -> None:
        mark_read = partial(load_reports.mark_read, self._files, self._kept_as)
        login.at_next_line.append(mark_read)

    async def _note(self, news: str | bytes) -> None:
        assert isinstance(news, str)
        self.lines.append(news)
        self._news.set()

    async def _run(self, session: SupervisorSession, given: dict[str, Any]) -> Report:
        """Load the files as they are now, though the wait for a turn may be long."""
        patterns = [*given["files"], *filter(None, [given["mapping"]])]
        draft = await asyncio.to_thread(self._files.new_draft)
        try:
            pinned = await asyncio.to_thread(self._files.pin, patterns, draft.path / "pinned")
            job = partial(own_files.load, pinned=pinned, **given)
            return await Run(session, _NAME, job, self._interrupts, self._note).to_its_end()
        finally:
            await asyncio.to_thread(draft.close)

    async def _carry_out(self, session: SupervisorSession, given: dict[str, Any]) -> None:
        try:
            self.report = await self._run(session, given)
        except FileError as error:
            self.failure = CommandError(FAILED.format(name=_NAME, reason=error))
        except CommandError as error:
            self.failure = error
        self.lines += self.report.remarks
        outcome = self.failure.args[0] if self.failure else self.report.summary
        lasting = [line for line in self.lines if not isinstance(line, Progress)]
        whole = load_reports.as_kept([self.heading, *lasting, outcome])
        was_followed = any(login.is_present for login in self.followers)
        self._kept_as = load_reports.new_name(was_followed=was_followed)
        try:
            await asyncio.to_thread(load_reports.keep, self._files, self._kept_as, whole)
        except FileError as error:
            _log.warning("the report of a load of %s could not be kept: %s", self.code, error)
        self._tell_others(whole)

    def _tell_others(self, lines: list[str]) -> None:
        """Give the report to those who wait for it, or to the account if nobody saw the end."""
        logins = [
            login
            for login in self._roster.with_accounts()
            if login.user.account == self.account and login.is_present
        ]
        was_seen = any(login in self.followers for login in logins)
        for login in logins:
            is_owed = login in self.waiting or not (was_seen or login.call.command)
            if is_owed and login not in self.followers and login.notify(*lines):
                self.note_shown(login)


class _Loads(list[_Load]):
    """Those that are under way in this process."""

    def of(self, login: Login) -> list[_Load]:
        return [load for load in self if load.account == login.user.account]


async def load(session: SupervisorSession, given: dict[str, Any]) -> None:
    """Begin a load, and show what it says. Raises `CommandError` if it fails or is stopped."""
    loads = session.shared(_Loads)
    if len(loads.of(session.login)) >= _MOST_FOR_AN_ACCOUNT:
        raise CommandError(FAILED.format(name=_NAME, reason=_TOO_MANY))
    loads.append(begun := _Load(session, given))
    begun.task.add_done_callback(lambda task: loads.remove(begun))
    session.services.stop_at_shutdown(begun.task, begun.stop)
    await _follow(session, begun)


async def show_report(session: SupervisorSession) -> None:
    """Follow the account's loads that are under way, or else show the last one's report."""
    if running := session.shared(_Loads).of(session.login):
        for load in running:
            await session.say(load.heading)
            await _follow(session, load)
    elif lines := await session.work(load_reports.last, session.login.files):
        await session.say(*lines)
    else:
        raise CommandError(_NO_REPORT)


async def tell_news(session: SupervisorSession) -> None:
    """Tell an account that has logged in what has become of the loads that it left."""
    login = session.login
    with login.aside():
        for load in session.shared(_Loads).of(login):
            load.waiting.append(login)
            going_on = _GOING_ON.format(code=load.code)
            login.terminal.tell(Paragraph(going_on, Clickable("LOAD --report"), " FOLLOWS IT"))
        for name, lines in (await session.work(load_reports.unread, login.files)).items():
            await session.insist(*lines)
            login.at_next_line.append(partial(load_reports.mark_read, login.files, name))


async def _follow(session: SupervisorSession, load: _Load) -> None:
    """Show a load to its end. ATTN stops it, and so does a session that is ended on purpose."""
    login, terminal, shown = session.login, session.terminal, 0
    load.followers.append(login)
    try:
        with login.busy_with(_NAME):
            while shown < len(load.lines) or not load.task.done():
                async with session.interruptible():
                    await load.news_after(shown)
                    lines, shown = load.lines[shown:], len(load.lines)
                    await terminal.say(lines)
    except Disconnected:
        raise
    except Attention:
        if not load.task.done():
            load.stop()
            await asyncio.wait([load.task])
            terminal.tell(*load.lines[shown:])
    except asyncio.CancelledError:
        if login.was_dismissed:
            load.stop()
        raise
    finally:
        load.followers.remove(login)
    load.task.result()
    load.note_shown(login)
    if load.failure:
        raise load.failure
    session.has_findings = load.report.has_findings
    await session.send(f"{load.report.summary}\n".encode())
