"""Putting the event loop before the worker threads.

Only one thread runs Python at a time. The loop gives that turn up at each system call, and a busy
worker would make it wait to get it back each time. So workers pause while the loop has work.
"""

import asyncio
import selectors
import sys
import threading
from typing import Any

# How long the loop waits for a worker that has not yet come to a pause.
_SWITCH_SECONDS = 0.0002
# A worker pauses for no longer than this, so it is never held up for good.
_LONGEST_PAUSE_SECONDS = 0.003


class _Selector(selectors.DefaultSelector):
    def __init__(self) -> None:
        super().__init__()
        self.idle = threading.Event()

    def select(self, timeout: float | None = None) -> Any:
        if timeout is not None and timeout <= 0:
            return super().select(timeout)
        self.idle.set()
        try:
            return super().select(timeout)
        finally:
            self.idle.clear()


class PriorityLoop(asyncio.SelectorEventLoop):
    """An event loop that can tell other threads whether it has work in hand."""

    def __init__(self) -> None:
        selector = _Selector()
        super().__init__(selector)
        self.idle = selector.idle
        sys.setswitchinterval(_SWITCH_SECONDS)


def give_way_to(loop: asyncio.AbstractEventLoop) -> bool:
    """Pause a worker thread while the loop has work, and return whether the loop got through it."""
    if not isinstance(loop, PriorityLoop) or loop.idle.is_set():
        return True
    return loop.idle.wait(_LONGEST_PAUSE_SECONDS)
