"""The programs of accounts whose connections have dropped. START goes on with them.

A program's task is left waiting. It reaches its terminal only through `CurrentLogin`, so START has
just that one reference to change.
"""

import asyncio
from collections.abc import Coroutine
from dataclasses import dataclass
from typing import Any, Protocol

from sessions.limits import Limits
from sessions.manager import Identity
from tms import messages
from tms.logins.login import Login
from tms.logins.roster import Roster

_MOST_FOR_AN_ACCOUNT = 3


class Suspendable(Protocol):
    name: str

    def bytes_held(self, most: int) -> int: ...

    async def end(self) -> None: ...


@dataclass(slots=True)
class _Entry:
    caller: Identity
    expiry: asyncio.TimerHandle
    size: int = 0


class SuspendedPrograms:
    """When there is no more room, the program that has waited longest is ended."""

    def __init__(self, roster: Roster, limits: Limits) -> None:
        self._roster, self._limits = roster, limits
        self._entries: dict[Suspendable, _Entry] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    def keep(self, program: Suspendable, caller: Identity) -> None:
        loop = asyncio.get_running_loop()
        expiry = loop.call_later(self._limits.suspended_seconds, self._end, program)
        self._entries[program] = _Entry(caller, expiry)
        for oldest in self._kept_for(caller)[:-_MOST_FOR_AN_ACCOUNT]:
            self._end(oldest)
        self._in_background(self._make_room_for(program))

    def reminders(self, login: Login) -> list[str]:
        """Return the lines that tell a user what START can go on with, in its order."""
        others = self.elsewhere(login)
        names = [other.programs[0] for other in others if other.terminal.is_away]
        names += [program.name for program in reversed(self._kept_for(login.caller))]
        lines = [messages.KEPT.format(program=name) for name in names]
        for other in others[-_MOST_FOR_AN_ACCOUNT:]:
            if not other.terminal.is_away:
                name, number = other.programs[0], other.terminal.number
                lines.append(messages.RUNNING_ELSEWHERE.format(program=name, number=number))
        return lines

    def elsewhere(self, login: Login) -> list[Login]:
        """Return the account's other logins that are in a program. Their lines may be dead."""
        logins = self._roster.with_accounts()
        own = (other for other in logins if _is_same_user(other.caller, login.caller))
        return [
            other
            for other in own
            if other is not login and other.programs and not other.sends_files
        ]

    async def take(self, login: Login, holder: Login | None = None) -> Suspendable | None:
        """Give a login the next program that waits for it, or that of another of its logins."""
        away = (other for other in self.elsewhere(login) if other.terminal.is_away)
        if holder := holder or next(away, None):
            await self._end_session(holder, login)
        if not (programs := self._kept_for(login.caller)):
            return None
        self._entries.pop(programs[-1]).expiry.cancel()
        return programs[-1]

    def callers(self) -> set[Identity]:
        return {entry.caller for entry in self._entries.values()}

    def end_those_of(self, caller: Identity) -> None:
        for program, entry in list(self._entries.items()):
            if entry.caller == caller:
                self._end(program)

    async def aclose(self) -> None:
        for program in list(self._entries):
            self._end(program)
        while self._tasks:
            await asyncio.wait(self._tasks)

    async def _end_session(self, holder: Login, taker: Login) -> None:
        holder.is_handing_over, changed = True, asyncio.Event()
        holder.terminal.dismiss(messages.MOVED.format(number=taker.terminal.number))
        with self._roster.observed_by(changed.set):
            while self._roster.at(holder.terminal.number) is holder:
                await changed.wait()
                changed.clear()

    def _kept_for(self, caller: Identity) -> list[Suspendable]:
        entries = self._entries.items()
        return [program for program, entry in entries if _is_same_user(entry.caller, caller)]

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


def _is_same_user(earlier: Identity, later: Identity) -> bool:
    """Return whether two logins are of one account, with no new password between them."""
    return (earlier.account, earlier.password_hash) == (later.account, later.password_hash)
