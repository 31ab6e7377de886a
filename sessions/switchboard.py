"""The table of live terminals. Each has one task, which ends the connection whatever happens."""

import asyncio
import itertools
import logging
from collections import Counter
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeAlias

from sessions.limits import Limits
from sessions.link import is_loopback
from sessions.reader import Hangup
from sessions.terminal import Terminal

_log = logging.getLogger(__name__)

FAILED = 2


@dataclass(frozen=True, slots=True)
class Call:
    """A terminal, and what its link already knows of the user's wishes."""

    terminal: Terminal
    user: str | None = None
    """Set if the link has authenticated someone."""
    command: str | None = None
    """Set if the session is to run this and end."""


Host: TypeAlias = Callable[[Call], Awaitable[int]]
"""Conducts a session, and returns its exit status."""


class Occupancy:
    """Counts connections, in all and by address."""

    def __init__(self, in_all: int, per_address: int) -> None:
        self._in_all, self._per_address = in_all, per_address
        self._total = 0
        self._by_address = Counter[str]()

    def enter(self, address: str) -> str | None:
        """Count one more, and return the reason if it is one too many. `leave` must follow."""
        self._total += 1
        self._by_address[address] += 1
        if self._total > self._in_all:
            return f"TMS123I - TOO MANY SESSIONS: THE LIMIT IS {self._in_all}. TRY AGAIN LATER"
        if self._by_address[address] > self._per_address and not is_loopback(address):
            return (
                f"TMS124I - TOO MANY SESSIONS FROM YOUR ADDRESS: THE LIMIT IS {self._per_address}"
            )
        return None

    def leave(self, address: str) -> None:
        self._total -= 1
        self._by_address[address] -= 1
        if not self._by_address[address]:
            del self._by_address[address]


class Switchboard:
    def __init__(self, host: Host, limits: Limits) -> None:
        self.limits = limits
        self.terminals: dict[asyncio.Task[int], Terminal] = {}
        self._host = host
        self._numbers = itertools.count(1)
        self._occupancy = Occupancy(limits.sessions, limits.sessions_per_address)

    def answer(
        self, call: Call, ready: Callable[[], Awaitable[None]] | None = None
    ) -> asyncio.Task[int]:
        """Start a session, once `ready` returns. A link that is lost cancels the task."""
        link = call.terminal.link
        refusal = self._occupancy.enter(link.address)
        task = asyncio.create_task(
            self._conduct(call, ready, refusal), name=f"terminal {next(self._numbers)}"
        )
        self.terminals[task] = call.terminal
        task.add_done_callback(self._clear)
        return task

    async def close(self, farewell: str) -> None:
        """Tell everyone, and end every session."""
        for task, terminal in self.terminals.items():
            terminal.tell(farewell)
            terminal.screen.flush()
            terminal.link.close(FAILED)
            task.cancel()
        if self.terminals:
            await asyncio.wait(list(self.terminals))

    async def _conduct(
        self, call: Call, ready: Callable[[], Awaitable[None]] | None, refusal: str | None
    ) -> int:
        terminal, status = call.terminal, FAILED
        if ready:
            await ready()
        try:
            if refusal:
                raise Hangup(refusal)
            status = await self._host(call)
        except Hangup as hangup:
            terminal.tell(*hangup.args)
            status = FAILED if hangup.args else 0
        except Exception:
            _log.exception("a %s session failed", terminal.link.kind)
            terminal.tell("TMS190I - TMS HAS FAILED, AND MUST END THIS SESSION")
        await terminal.screen.drain(down_to=0)
        terminal.link.close(status)
        return status

    def _clear(self, task: asyncio.Task[int]) -> None:
        self._occupancy.leave(self.terminals.pop(task).link.address)
