"""Another library's program, or a browser, on one connection. It is a guest."""

import asyncio
import itertools
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TypeVar
from weakref import WeakValueDictionary

from logs.searches import RequestRow, now
from sessions.link import is_loopback, network_of
from sessions.manager import SessionManager
from store.catalog import Catalog
from store.errors import CatalogReplaced, Stopped, StoreError, UnknownCatalog
from store.network.diagnostics import Diagnostic, Fault
from tms.scheduling.scheduler import THREADS, Job, TooMuchWork, limit_behind
from tms.scheduling.shares import FairSemaphore
from tms.scheduling.workers import JobQueue
from tms.services.rates import RateLimit
from tms.services.shared import Services

_log = logging.getLogger(__name__)
_T = TypeVar("_T")

MOST_RECORDS = 100
"""The most records in one reply."""
PAGE_PROTOCOL = "WEB"
"""A browser that asks for a page stays for a moment, so it waits its turn and is no session."""
_PAGES_AT_ONCE, _PAGES_AT_ONCE_FOR_AN_ADDRESS = THREADS // 2, 4
_LONGEST_LOGGED = 1000
# A line that has just been typed is answered before the next visitor's job begins.
_TERMINALS_FIRST_SECONDS = 0.002


class Visitors:
    """All that are connected. All but browsers count as sessions."""

    def __init__(self, services: Services, manager: SessionManager) -> None:
        self.services, self.occupancy = services, manager.occupancy
        self._pacer, self._turn = manager.pacer, FairSemaphore()
        self.limits = services.home.settings.limits
        self.rates = RateLimit(self.limits.network_requests_per_minute)
        self.page_rates = RateLimit(self.limits.pages_per_minute)
        self._page_turns = FairSemaphore(_PAGES_AT_ONCE)
        self._own_turns = WeakValueDictionary[str, asyncio.Semaphore]()
        self.present: set[Visitor] = set()

    async def run_page(self, jobs: JobQueue, network: str, job: Job[_T]) -> _T:
        """Run a job on a thread. A crowd waits here, so that none is refused for want of one."""
        own_turns = self._own_turns.setdefault(
            network, asyncio.Semaphore(_PAGES_AT_ONCE_FOR_AN_ADDRESS)
        )
        async with own_turns, self._page_turns.place_for(jobs.share):
            return await jobs.run(job)

    async def run(self, jobs: JobQueue, job: Job[_T]) -> _T:
        """Run a job in its turn. A terminal then waits for one visitor, however many there are."""
        async with self._turn.place_for(jobs.share):
            if self._pacer.seconds_since_typing < _TERMINALS_FIRST_SECONDS:
                await asyncio.sleep(_TERMINALS_FIRST_SECONDS)
            await jobs.inline_turn()
            with suppress(Stopped):
                return jobs.run_now(job)
        return await jobs.run(job)

    async def close(self) -> None:
        for visitor in list(self.present):
            visitor.hang_up()
        await asyncio.sleep(0)  # the connections learn of it in the next round


class Visitor:
    def __init__(
        self, visitors: Visitors, protocol: str, address: str, hang_up: Callable[[], object]
    ) -> None:
        self.hang_up = hang_up
        self._visitors, self._services = visitors, visitors.services
        self._protocol, self._address = protocol, address
        self._id, self._requests = self._services.recorder.new_session_id(), itertools.count(1)
        self._jobs = JobQueue(
            self._services.workers, visitors.limits.guest_job_seconds, network_of(address)
        )
        self._network = None if is_loopback(address) else network_of(address)
        self._deadline = time.monotonic() + visitors.limits.login_seconds
        self._hang_up_when_idle()
        self.refusal: Diagnostic | None = None
        """Why it may ask nothing at all, if that is so."""
        self._is_session = protocol != PAGE_PROTOCOL
        if self._is_session and (crowded := visitors.occupancy.enter(address)):
            self.refusal = Diagnostic(Fault.BUSY, crowded.partition(" - ")[2].lower())
        elif not self._services.authenticator.admits_guests:
            self.refusal = Diagnostic(Fault.ACCESS, "this catalogue does not admit guests")
        visitors.present.add(self)

    def leave(self) -> None:
        self._timer.cancel()
        self._visitors.present.discard(self)
        if self._is_session:
            self._visitors.occupancy.leave(self._address)

    def _hang_up_when_idle(self) -> None:
        seconds = min(self._deadline - time.monotonic(), self._visitors.limits.idle_seconds)
        action = self._hang_up_when_idle if seconds > 0 else self.hang_up
        self._timer: asyncio.TimerHandle = asyncio.get_running_loop().call_later(seconds, action)

    def admit(self) -> None:
        """Count a request. Raises `Diagnostic` if it may not be made."""
        if self.refusal:
            raise self.refusal
        limits = self._visitors.limits
        self._deadline = time.monotonic() + limits.idle_seconds
        rates = self._visitors.rates if self._is_session else self._visitors.page_rates
        if self._network and not rates.take(self._network):
            raise Diagnostic(Fault.BUSY, f"the limit is {rates.per_minute} requests a minute")

    async def read(
        self,
        code: str,
        job: Callable[[Catalog], _T],
        identity: str | None = None,
        *,
        is_brief: bool = True,
    ) -> _T:
        """Return `job(catalog)`, which sees no private field and may run twice.

        Raises `Diagnostic`. Only a job that `is_brief` is tried on the event loop first, so one
        that ranks records, and may work for long between two checks, must say that it is not.
        """

        def consult(should_stop: Callable[[], bool]) -> _T:
            library = self._services.home.library
            with library.reading(code, identity, should_stop, is_public=True) as catalog:
                return job(catalog)

        with _as_diagnostics(code):
            if is_brief:
                return await self._visitors.run(self._jobs, consult)
            return await self._jobs.run(consult)

    async def read_any(self, job: Callable[[Callable[[str], Catalog]], _T]) -> _T:
        """Do the same for a page's job, which gets a function that opens catalogues."""

        def consult(should_stop: Callable[[], bool]) -> _T:
            reading = partial(self._services.home.library.reading, should_stop=should_stop)
            with ExitStack() as stack:
                return job(lambda code: stack.enter_context(reading(code, is_public=True)))

        with _as_diagnostics(""):
            return await self._visitors.run_page(self._jobs, network_of(self._address), consult)

    def log(self, code: str, text: str, began: float, outcome: int | Diagnostic) -> None:
        """Give a search its row in the search log, once the reply is on its way.

        `began` is by `time.perf_counter`, and the outcome is the count or the refusal.
        """
        if self._services.home.settings.monitor.record:
            seconds = time.perf_counter() - began
            asyncio.get_running_loop().call_soon(self._log, code, text, seconds, outcome)

    def _log(self, code: str, text: str, seconds: float, outcome: int | Diagnostic) -> None:
        place = (self._id, next(self._requests), now(), "GUEST", self._protocol)
        row = RequestRow(
            *place, code[:8].upper(), text[:_LONGEST_LOGGED], seconds=round(seconds, 6)
        )
        if isinstance(outcome, Diagnostic):
            row = row._replace(diagnostic=limit_behind(outcome) or outcome.fault.text)
        else:
            row = row._replace(found=outcome)
        self._services.recorder.log(row, is_guest=True)


@contextmanager
def _as_diagnostics(code: str) -> Iterator[None]:
    try:
        yield
    except UnknownCatalog:
        raise Diagnostic(Fault.DATABASE, code) from None
    except CatalogReplaced:
        raise Diagnostic(Fault.NO_SET, "the catalogue has been loaded anew") from None
    except TooMuchWork as refusal:
        raise Diagnostic(Fault.EFFORT, refusal) from refusal
    except StoreError as error:  # its message may have a path, so only the operator gets it
        _log.warning("%s", error)
        raise Diagnostic(Fault.SYSTEM, "the catalogue cannot be read") from None
