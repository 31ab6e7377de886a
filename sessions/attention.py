"""ATTN, as cancellation of whatever a dialogue is waiting for."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any


class Attention(Exception):
    """The user pressed ATTN. Catch this where your prompt is, and ask again."""


class Interrupts:
    """Delivers ATTN to one dialogue, and keeps it from the terminal while it is suspended."""

    def __init__(self) -> None:
        self._pending = False
        self._ended = False
        self._waiting: set[asyncio.Task[Any]] = set()
        self._cancelled: set[asyncio.Task[Any]] = set()
        self._in_foreground = asyncio.Event()
        self._in_foreground.set()

    def signal(self) -> None:
        """Raise `Attention` in the dialogue: now if it is in a scope, else at its next one."""
        self._pending = True
        for task in self._waiting - self._cancelled:
            self._cancelled.add(task)
            task.cancel()

    def suspend(self) -> None:
        self._in_foreground.clear()

    def resume(self) -> None:
        self._in_foreground.set()

    def end(self) -> None:
        """Refuse every further scope, so that no leftover task can reach the terminal."""
        self._ended = True
        self._in_foreground.set()
        for task in self._waiting:
            task.cancel()

    @asynccontextmanager
    async def scope(self) -> AsyncIterator[None]:
        await self._in_foreground.wait()
        if self._ended:
            raise asyncio.CancelledError
        if self._pending:
            self._pending = False
            raise Attention
        task = asyncio.current_task()
        assert task
        self._waiting.add(task)
        try:
            yield
        except asyncio.CancelledError:
            if task in self._cancelled and task.uncancel() == 0:
                self._pending = False
                raise Attention from None
            raise
        finally:
            self._waiting.discard(task)
            self._cancelled.discard(task)
