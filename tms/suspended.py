"""The programs of accounts whose connections have dropped. START goes on with them."""

import asyncio
from collections.abc import Collection, Coroutine
from dataclasses import dataclass
from typing import Any, Protocol

from sessions.limits import Limits
from tms import messages
from tms.interface.login import Login
from tms.roster import Roster

_MOST_FOR_AN_ACCOUNT = 3


class Suspendable(Protocol):
    name: str

    def bytes_held(self, most: int) -> int: ...

    async def end(self) -> None: ...


@dataclass(slots=True)
class _Entry:
    account: str
    expiry: asyncio.TimerHandle
    size: int = 0


class SuspendedPrograms:
    """When there is no more room, the program that has waited longest is ended."""

    def __init__(self, roster: Roster, limits: Limits) -> None:
        self._roster, self._limits = roster, limits
        self._entries: dict[Suspendable, _Entry] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    def keep(self, program: Suspendable, account: str) -> None:
        loop = asyncio.get_running_loop()
        expiry = loop.call_later(self._limits.suspended_seconds, self._end, program)
        self._entries[program] = _Entry(account, expiry)
        for oldest in self._kept_for(account)[:-_MOST_FOR_AN_ACCOUNT]:
            self._end(oldest)
        self._in_background(self._make_room_for(program))

    def reminders(self, login: Login) -> list[str]:
        """Return the lines that tell a user what START can go on with, in its order."""
        others = self.elsewhere(login)
        names = [other.programs[0] for other in others if other.terminal.is_away]
        names += [program.name for program in reversed(self._kept_for(login.user.account))]
        lines = [messages.KEPT.format(program=name) for name in names]
        for other in others[-_MOST_FOR_AN_ACCOUNT:]:
            if not other.terminal.is_away:
                name, number = other.programs[0], other.terminal.number
                lines.append(messages.RUNNING_ELSEWHERE.format(program=name, number=number))
        return lines

    def elsewhere(self, login: Login) -> list[Login]:
        """Return the account's other logins that are in a program. Their lines may be dead."""
        others = self._roster.with_accounts() if login.user.account else []
        own = (one for one in others if one.user.account == login.user.account and one is not login)
        return [one for one in own if one.programs and not one.sends_files]

    async def take(self, login: Login, holder: Login | None = None) -> Suspendable | None:
        """Give a login the next program that waits for it, or that of another of its logins."""
        away = (other for other in self.elsewhere(login) if other.terminal.is_away)
        if holder := holder or next(away, None):
            await self._end_session(holder, login)
        if not (programs := self._kept_for(login.user.account)):
            return None
        self._entries.pop(programs[-1]).expiry.cancel()
        return programs[-1]

    def accounts(self) -> set[str]:
        return {entry.account for entry in self._entries.values()}

    def end_those_of(self, accounts: Collection[str]) -> None:
        for account in accounts:
            for program in self._kept_for(account):
                self._end(program)

    async def aclose(self) -> None:
        self.end_those_of(self.accounts())
        while self._tasks:
            await asyncio.wait(self._tasks)

    async def _end_session(self, holder: Login, taker: Login) -> None:
        holder.is_handing_over, changed = True, asyncio.Event()
        holder.terminal.dismiss(messages.MOVED.format(number=taker.terminal.number))
        with self._roster.observed_by(changed.set):
            while self._roster.at(holder.terminal.number) is holder:
                await changed.wait()
                changed.clear()

    def _kept_for(self, account: str | None) -> list[Suspendable]:
        return [program for program, entry in self._entries.items() if entry.account == account]

    async def _make_room_for(self, program: Suspendable) -> None:
        most = self._limits.suspended_bytes
        size = await asyncio.to_thread(program.bytes_held, most)
        if size > most:
            self._end(program)
        elif program in self._entries:
            self._entries[program].size = size
        while sum(entry.size for entry in self._entries.values()) > most:
            self._end(next(iter(self._entries)))

    def _end(self, program: Suspendable) -> None:
        if entry := self._entries.pop(program, None):
            entry.expiry.cancel()
            self._in_background(program.end())

    def _in_background(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
