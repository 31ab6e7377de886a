"""Another library's program on one connection. It has a guest's rights and a guest's limits."""

import asyncio
import itertools
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from logs.searches import RequestRow, now
from sessions.link import is_loopback, network_of
from sessions.manager import ConnectionCounter
from store.catalog import Catalog
from store.errors import CatalogReplaced, StoreError, UnknownCatalog
from store.network.diagnostics import Diagnostic, Fault
from tms.interface.requests import Request
from tms.rates import RateLimit
from tms.services import Services
from tms.workers import JobQueue, TooMuchWork

_log = logging.getLogger(__name__)
_T = TypeVar("_T")

MOST_RECORDS = 100
"""The most records in one reply."""
_LONGEST_LOGGED = 1000


class Visitors:
    """All that are connected. They count as sessions."""

    def __init__(self, services: Services, occupancy: ConnectionCounter) -> None:
        self.services, self.occupancy = services, occupancy
        self.limits = services.home.settings.limits
        self.rates = RateLimit(self.limits.network_requests_per_minute)
        self.present: set[Visitor] = set()

    async def close(self) -> None:
        for visitor in list(self.present):
            visitor.hang_up()
        await asyncio.sleep(0)  # the connections learn of it in the next round


class Visitor:
    def __init__(
        self, visitors: Visitors, protocol: str, address: str, hang_up: Callable[[], None]
    ) -> None:
        self.hang_up = hang_up
        self._visitors, self._services = visitors, visitors.services
        self._protocol, self._address = protocol, address
        self._id, self._requests = self._services.recorder.new_session_id(), itertools.count(1)
        self._jobs = JobQueue(self._services.workers, visitors.limits.guest_job_seconds)
        self._timer = asyncio.get_running_loop().call_later(visitors.limits.login_seconds, hang_up)
        self.refusal: Diagnostic | None = None
        """Why it may ask nothing at all, if that is so."""
        if crowded := visitors.occupancy.enter(address):
            self.refusal = Diagnostic(Fault.BUSY, crowded.partition(" - ")[2].lower())
        elif not self._services.authenticator.admits_guests:
            self.refusal = Diagnostic(Fault.ACCESS, "this catalogue does not admit guests")
        visitors.present.add(self)

    def leave(self) -> None:
        self._timer.cancel()
        self._visitors.present.discard(self)
        self._visitors.occupancy.leave(self._address)

    def admit(self) -> None:
        """Count a request. Raises `Diagnostic` if it may not be made."""
        if self.refusal:
            raise self.refusal
        limits = self._visitors.limits
        self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(limits.idle_seconds, self.hang_up)
        if not (is_loopback(self._address) or self._visitors.rates.take(network_of(self._address))):
            most = limits.network_requests_per_minute
            raise Diagnostic(Fault.BUSY, f"the limit is {most} requests a minute")

    async def read(
        self, code: str, job: Callable[[Catalog], _T], identity: str | None = None
    ) -> _T:
        """Return `job(catalog)`, which sees no private field and may run twice."""

        def consult(is_unwanted: Callable[[], bool]) -> _T:
            library = self._services.home.library
            with library.reading(code, identity, is_unwanted, is_public=True) as catalog:
                return job(catalog)

        try:
            return await self._jobs.run_inline(consult)
        except UnknownCatalog:
            raise Diagnostic(Fault.DATABASE, code) from None
        except CatalogReplaced:
            raise Diagnostic(Fault.NO_SET, "the catalogue has been loaded anew") from None
        except TooMuchWork:
            raise Diagnostic(Fault.EFFORT) from None
        except StoreError as error:  # its message may have a path, so only the operator gets it
            _log.warning("%s", error)
            raise Diagnostic(Fault.SYSTEM, "the catalogue cannot be read") from None

    @contextmanager
    def logging(self, code: str, text: str) -> Iterator[Request]:
        """Give a search its row in the search log."""
        place = (self._id, next(self._requests), now(), "GUEST", self._protocol)
        row = RequestRow(*place, code[:8].upper(), text[:_LONGEST_LOGGED])
        with Request(row, self._log, lambda label: None) as request:
            try:
                yield request
            except Diagnostic as diagnostic:
                request.diagnostic = diagnostic.fault.text
                raise

    def _log(self, row: RequestRow) -> None:
        if self._services.home.settings.monitor.record:
            self._services.recorder.log(row, is_guest=True)
