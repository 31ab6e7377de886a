"""What each session and each address has used lately, and who is next by that measure."""

import asyncio
import math
import time
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

HALF_LIFE_SECONDS = 2
"""Work counts half as much after this time, so a user who pauses is soon as good as new."""
# Neither of a `Rota`'s two rules may save up more time than this.
_MOST_LEAD_SECONDS = 0.02


@dataclass(slots=True)
class Address:
    """What the sessions of one address, or of one account, have used. See `_raised` for levels."""

    level: float = -math.inf
    highest_level: float = -math.inf
    """The level of the session that has used most, even if it has ended."""


class Share:
    """What one session has used. It begins level with the busiest session of its address, so that
    nothing is gained by connecting anew.
    """

    def __init__(self, address: Address) -> None:
        self._address, self._level = address, address.highest_level

    @property
    def rank(self) -> tuple[float, float]:
        """Lower goes first. Addresses have equal shares, which their sessions divide."""
        return self._address.level, self._level

    def charge(self, seconds: float, now: float | None = None) -> None:
        if seconds > 0:
            address, now = self._address, time.monotonic() if now is None else now
            self._level = _raised(self._level, seconds, now)
            address.level = _raised(address.level, seconds, now)
            address.highest_level = max(address.highest_level, self._level)


def _raised(level: float, seconds: float, now: float) -> float:
    """Return a level of use after some more work.

    A level is the binary logarithm of the seconds used, in which later seconds weigh more. That
    orders users as fading their old work would, but only the level of one who works need change.
    """
    half_lives = now / HALF_LIFE_SECONDS
    return math.log2(2 ** (level - half_lives) + seconds) + half_lives


class Claim(Protocol):
    """A job that wants the processor."""

    share: Share
    seconds: float
    """How much it has had."""


_C = TypeVar("_C", bound=Claim)


class Rota:
    """Chooses the next job by two rules, each of which disposes of half the time.

    One takes the job whose user has had least lately. So nobody starves, whatever others ask.
    The other takes the job that has itself had least. So a cheap request passes costly ones, even
    if its user is new or busy, or sits behind the same router as those who made them.
    """

    def __init__(self) -> None:
        self._lead = 0.0
        """How much more time has gone by the first rule than by the second."""
        self._is_by_user = True

    def choose(self, claims: Collection[_C]) -> _C:
        """Return the job whose turn it is. Of equals, that is the first."""
        self._is_by_user = self._lead < 0
        if self._is_by_user:
            return min(claims, key=lambda claim: claim.share.rank)
        return min(claims, key=lambda claim: (claim.seconds, claim.share.rank))

    def note_turn(self, seconds: float) -> None:
        """Say how long the job that was last chosen has worked."""
        lead = self._lead + (seconds if self._is_by_user else -seconds)
        self._lead = max(-_MOST_LEAD_SECONDS, min(lead, _MOST_LEAD_SECONDS))


class FairSemaphore:
    """A semaphore whose free place goes to the waiter who has used least lately."""

    def __init__(self, places: int = 1) -> None:
        self._free = places
        self._waiting: dict[asyncio.Future[None], Share] = {}

    async def acquire(self, share: Share) -> None:
        if self._free:
            self._free -= 1
            return
        admitted = asyncio.get_running_loop().create_future()
        self._waiting[admitted] = share
        try:
            await admitted
        except asyncio.CancelledError:
            self._waiting.pop(admitted, None)
            if not admitted.cancelled():  # the place had just been given
                self.release()
            raise

    def release(self) -> None:
        while self._waiting:
            admitted = min(self._waiting, key=lambda waiter: self._waiting[waiter].rank)
            del self._waiting[admitted]
            if not admitted.cancelled():
                admitted.set_result(None)
                return
        self._free += 1

    def place_for(self, share: Share) -> "_Place":
        """Return what holds a place for the length of an `async with`."""
        return _Place(self, share)


class _Place(NamedTuple):
    semaphore: FairSemaphore
    share: Share

    async def __aenter__(self) -> None:
        await self.semaphore.acquire(self.share)

    async def __aexit__(self, *exception: object) -> None:
        self.semaphore.release()
