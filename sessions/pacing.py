"""Sharing the event loop between those who wait for an answer and those who never pause.

A session that answers a line and then waits for the next is never held back. One that goes on and
on, such as a long listing or a flood of input, works in short turns and rests between them.
"""

import asyncio
import time

SHARE = 0.2
"""The part of the time that all busy sessions together may take while anyone else is typing."""
_ACTIVE_SECONDS = 1
_BUSY_AFTER_SECONDS = 0.03
_TURN_SECONDS = 0.0003
# A longer turn was probably spent waiting for a client or a worker.
_LONGEST_TURN_SECONDS = 0.02
# Small reads, so that a client who floods us takes only its turn. All connections share the
# buffer, since each read is dealt with before the next begins.
READ_BUFFER = memoryview(bytearray(1024))


class Pacer:
    """Decides for the whole server how long busy sessions rest."""

    def __init__(self) -> None:
        self._latest_typist = 0
        self._latest_typing = self._typing_by_another = -float("inf")
        self._free_from = 0.0

    def note_typing(self, who: object) -> None:
        if id(who) != self._latest_typist:
            self._latest_typist, self._typing_by_another = id(who), self._latest_typing
        self._latest_typing = time.monotonic()

    @property
    def seconds_since_typing(self) -> float:
        return time.monotonic() - self._latest_typing

    def rest_after(self, who: object, seconds: float) -> float:
        """Return how long to rest after a turn of this length. Alone, nobody needs to."""
        now = time.monotonic()
        others = self._typing_by_another if id(who) == self._latest_typist else self._latest_typing
        if now - others > _ACTIVE_SECONDS:
            return 0
        self._free_from = max(self._free_from, now - seconds) + seconds / SHARE
        return self._free_from - now


class Turns:
    """One session's use of the event loop since it last waited for its user."""

    def __init__(self) -> None:
        self.pacer: Pacer | None = None
        self._began = time.monotonic()
        self._worked = 0.0

    def note_typing(self) -> None:
        """Say that the session waited for its user, who has now typed something."""
        self._began, self._worked = time.monotonic(), 0.0
        if self.pacer:
            self.pacer.note_typing(self)

    def note_waited(self) -> None:
        """Say that the time since the last turn was not spent in this process."""
        self._began = time.monotonic()

    def excuse(self, seconds: float) -> None:
        """Say that so much of the time since the last turn was spent behind other sessions."""
        self._began = min(self._began + seconds, time.monotonic())

    @property
    def is_over(self) -> bool:
        """Whether the session is a busy one, and has had its turn."""
        seconds = time.monotonic() - self._began
        return seconds > _TURN_SECONDS and self._worked + seconds > _BUSY_AFTER_SECONDS

    async def end(self) -> None:
        """Let the other sessions run, and ATTN arrive."""
        seconds = min(time.monotonic() - self._began, _LONGEST_TURN_SECONDS)
        self._worked += seconds
        pacer = self.pacer if self._worked > _BUSY_AFTER_SECONDS else None
        await asyncio.sleep(pacer.rest_after(self, seconds) if pacer else 0)
        self._began = time.monotonic()


class PacedReading:
    """Stops reading from a client for a while after each read, if it floods the server."""

    def __init__(self, transport: asyncio.ReadTransport, pacer: Pacer) -> None:
        self._transport, self._pacer = transport, pacer
        self._is_held = self._is_resting = False

    def hold(self, is_held: bool) -> None:
        """Stop reading until further notice, or go on."""
        self._is_held = is_held
        self._regulate()

    def note_read(self, seconds: float, is_flood: bool) -> None:
        """Say how long a read took to deal with, and whether more was probably waiting."""
        if is_flood and not self._is_resting and (rest := self._pacer.rest_after(self, seconds)):
            self._is_resting = True
            self._regulate()
            asyncio.get_running_loop().call_later(rest, self._wake)

    def _wake(self) -> None:
        self._is_resting = False
        self._regulate()

    def _regulate(self) -> None:
        if self._transport.is_closing():
            return
        if self._is_held or self._is_resting:
            self._transport.pause_reading()
        else:
            self._transport.resume_reading()
