"""Worker threads and processes, so that the event loop only moves characters."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeAlias, TypeVar

from store.errors import Stopped
from store.processes import Processes

_T = TypeVar("_T")
Job: TypeAlias = Callable[[Callable[[], bool]], _T]
"""Is given a function that turns true once nobody wants the result."""

# More would only queue for the interpreter's lock, and keep the event loop waiting for it too.
_THREADS = 3
_BRIEF_SECONDS, _SLOW_SECONDS = 0.003, 0.05
# After a slow one, jobs go to the workers for this many times as long as it took.
_CAUTION = 5


class Workers(ThreadPoolExecutor):
    def __init__(self) -> None:
        super().__init__(_THREADS, thread_name_prefix="worker")
        self.turn = asyncio.Lock()
        self.cautious_until = 0.0
        """These two are for `Lane.run_briefly`."""
        self._processes: Processes | None = None
        self._last_apart: Future[Any] | None = None

    def submit_apart(self, function: Callable[..., _T], *arguments: object) -> Future[_T]:
        """To a process. They start when first needed."""
        self._processes = self._processes or Processes()
        future = self._last_apart = self._processes.submit(function, *arguments)
        return future

    def release_idle_processes(self) -> None:
        """If they have had nothing to do since this was last called."""
        if self._last_apart is None:
            self._stop_processes()
        elif self._last_apart.done():
            self._last_apart = None

    def _stop_processes(self, wait: bool = False) -> None:
        if self._processes:
            self._processes.close(wait=wait)
            self._processes = None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._stop_processes(wait)
        super().shutdown(wait, cancel_futures=cancel_futures)


class Lane:
    """One session's way to the workers. It has one job there at a time, even an abandoned one.

    Long work comes as many short jobs, so the workers' one queue gives every session its turn.
    """

    def __init__(self, workers: Workers) -> None:
        self.cpu_seconds = 0.0
        self._workers = workers
        self._last: Future[Any] | None = None
        self._last_apart: Future[Any] | None = None

    async def run(self, job: Job[_T]) -> _T:
        while self._last and not self._last.done():
            await asyncio.wait([_without_outcome(self._last)])
        unwanted = threading.Event()
        self._last = future = self._workers.submit(self._guarded, job, unwanted.is_set)
        try:
            result = await asyncio.wrap_future(future)
        except asyncio.CancelledError:
            unwanted.set()
            raise
        self._last = None
        return result

    async def run_briefly(self, job: Job[_T]) -> _T:
        """Here and now, since going to a thread takes longer than most look-ups do.

        A job that outlasts its moment is stopped, and begun again on a worker.
        """
        workers = self._workers
        # One to each round of the event loop, so that echoes never wait behind a queue of them.
        await workers.turn.acquire()
        asyncio.get_running_loop().call_soon(workers.turn.release)
        began = time.monotonic()
        if began >= workers.cautious_until and self._last is None:
            deadline = time.thread_time() + _BRIEF_SECONDS
            try:
                return self._guarded(job, lambda: time.thread_time() > deadline)
            except Stopped:
                pass
            finally:
                # One look-up cannot be stopped, so a slow disk has to be found out this way.
                if (seconds := time.monotonic() - began) > _SLOW_SECONDS:
                    workers.cautious_until = began + _CAUTION * seconds
        return await self.run(job)

    async def run_apart(self, function: Callable[..., _T], *arguments: object) -> _T:
        """An abandoned job cannot be stopped there, but holds up only the session's next such."""
        while self._last_apart and not self._last_apart.done():
            await asyncio.wait([_without_outcome(self._last_apart)])
        self._last_apart = future = self._workers.submit_apart(function, *arguments)
        result = await asyncio.wrap_future(future)
        self._last_apart = None
        return result

    def when_idle(self, clean_up: Callable[[], None]) -> None:
        """Call this now, or after the abandoned job that may still be using what it frees."""
        if self._last:
            self._last.add_done_callback(lambda future: clean_up())
        else:
            clean_up()

    def _guarded(self, job: Job[_T], is_unwanted: Callable[[], bool]) -> _T:
        began = time.thread_time()
        try:
            return job(is_unwanted)
        except StopIteration as error:  # asyncio cannot pass this one on, and would wait for ever
            raise RuntimeError("a job raised StopIteration") from error
        finally:
            self.cpu_seconds += time.thread_time() - began


def _without_outcome(future: Future[Any]) -> asyncio.Future[Any]:
    waiter = asyncio.wrap_future(future)
    waiter.add_done_callback(lambda done: done.cancelled() or done.exception())
    return waiter
