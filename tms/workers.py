"""Worker threads and processes, so that the event loop only moves characters."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import nullcontext, suppress
from typing import Any, TypeAlias, TypeVar

from store.errors import Stopped
from store.parallel.processes import WORKERS, Processes
from tms import messages
from tms.priority import PriorityLoop

_T = TypeVar("_T")
Job: TypeAlias = Callable[[Callable[[], bool]], _T]
"""A job gets a function to call often, which returns true once nobody wants the result."""

# Only one runs Python at a time. There are several so that long jobs leave room for short ones.
_THREADS = 8
MOST_LONG_JOBS = 4
"""A guest's job is refused if it turns out to be long while this many others are."""
_LONG_SECONDS = 0.25
_INLINE_SECONDS, _SLOW_INLINE_SECONDS = 0.003, 0.05
# After a slow inline job, jobs go to the threads for this many times as long as it took.
_CAUTION = 5
# A job pauses this long at a time for more urgent work, but is never held up for good.
_PAUSE_SECONDS, _MOST_PAUSES, _RUN_SECONDS = 0.0005, 6, 0.002


class TooMuchWork(Exception):
    """A guest's job has met a limit. The argument is the message that says which."""


class Workers(ThreadPoolExecutor):
    def __init__(self) -> None:
        super().__init__(_THREADS, thread_name_prefix="worker")
        self.inline_turn = asyncio.Lock()
        self.cautious_until = 0.0
        """Whose turn it is to run inline, and until when nobody may; see `JobQueue.run_inline`."""
        self.slow_turns = asyncio.Semaphore(max(WORKERS - 1, 1))
        """Jobs that may be slow leave one process for the others."""
        self.short_jobs: set[object] = set()
        self.long_jobs: set[object] = set()
        """The jobs that are now on the threads, by how long they have run."""
        self._loop = asyncio.get_running_loop()
        self._processes: Processes | None = None
        self._process_jobs: set[Future[Any]] = set()
        self._has_used_processes = False

    @property
    def is_loop_busy(self) -> bool:
        return isinstance(self._loop, PriorityLoop) and self._loop.is_busy

    def submit_to_process(
        self, function: Callable[..., _T], arguments: tuple[object, ...], abandoned: threading.Event
    ) -> Future[_T]:
        """Submit a job to a worker process. The processes start when they are first needed."""
        self._processes = self._processes or Processes()
        future = self._processes.submit(function, *arguments, should_stop=abandoned.is_set)
        self._has_used_processes = True
        self._process_jobs.add(future)
        future.add_done_callback(self._process_jobs.discard)
        return future

    def release_idle_processes(self) -> None:
        """Stop the processes if they have had nothing to do since this was last called."""
        if not self._has_used_processes:
            self._stop_processes()
        self._has_used_processes = bool(self._process_jobs)

    def _stop_processes(self, wait: bool = False) -> None:
        if self._processes:
            self._processes.close(wait=wait)
            self._processes = None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._stop_processes(wait)
        super().shutdown(wait, cancel_futures=cancel_futures)


class _ThreadJob:
    """Watches one job on a thread, each time that the job asks whether to stop."""

    def __init__(self, workers: Workers, most_seconds: float | None) -> None:
        self.is_abandoned = False
        self._workers, self._most_seconds = workers, most_seconds
        self._began = self._no_pause_until = 0.0

    def run(self, job: Job[_T]) -> _T:
        self._began = time.thread_time()
        self._workers.short_jobs.add(self)
        try:
            return job(self._should_stop)
        finally:
            self._workers.short_jobs.discard(self)
            self._workers.long_jobs.discard(self)

    def _should_stop(self) -> bool:
        workers, seconds = self._workers, time.thread_time() - self._began
        if seconds > _LONG_SECONDS and self not in workers.long_jobs:
            if self._most_seconds and len(workers.long_jobs) >= MOST_LONG_JOBS:
                raise TooMuchWork(messages.TOO_MANY_LONG_JOBS.format(most=MOST_LONG_JOBS))
            workers.short_jobs.discard(self)
            workers.long_jobs.add(self)
        if self._most_seconds and seconds > self._most_seconds:
            raise TooMuchWork(messages.JOB_TOO_LONG.format(seconds=self._most_seconds))
        if seconds > self._no_pause_until:
            self._give_way(seconds)
        return self.is_abandoned

    def _give_way(self, seconds: float) -> None:
        workers = self._workers
        for _ in range(_MOST_PAUSES):
            if not (workers.is_loop_busy or (workers.short_jobs and self in workers.long_jobs)):
                return
            time.sleep(_PAUSE_SECONDS)
        self._no_pause_until = seconds + _RUN_SECONDS


class JobQueue:
    """One session's way to the workers. It has one job there at a time, even an abandoned one.

    Long work comes as many short jobs, so the workers' one queue gives every session its turn.
    """

    def __init__(self, workers: Workers, most_seconds: float | None = None) -> None:
        """Make a queue whose jobs on threads raise `TooMuchWork` after `most_seconds` of work."""
        self.cpu_seconds = 0.0
        self._workers, self._most_seconds = workers, most_seconds
        self._last: Future[Any] | None = None
        self._last_in_process: Future[Any] | None = None

    async def run(self, job: Job[_T]) -> _T:
        """Run a job on a worker thread, and return its result."""
        await _finished(self._last)
        watched = _ThreadJob(self._workers, self._most_seconds)
        self._last = future = self._workers.submit(self._timed, lambda: watched.run(job))
        try:
            result = await asyncio.wrap_future(future)
        except asyncio.CancelledError:
            watched.is_abandoned = True
            raise
        self._last = None
        return result

    async def run_inline(self, job: Job[_T]) -> _T:
        """Run a job on the event loop, since going to a thread takes longer than most look-ups.

        A job that takes more than a moment is stopped, and begun again on a thread.
        """
        turn = self._workers.inline_turn
        # Run one job in each round of the event loop, so that echoes never wait behind a queue.
        await turn.acquire()
        asyncio.get_running_loop().call_soon(turn.release)
        with suppress(Stopped):
            return self.run_now(job)
        return await self.run(job)

    def run_now(self, job: Job[_T]) -> _T:
        """Run a job on the event loop at once. Raises `Stopped` if it must go to a thread."""
        began = time.monotonic()
        if began < self._workers.cautious_until or self._last:
            raise Stopped("stopped")
        worked = time.thread_time()

        def is_overdue() -> bool:
            # Reading the thread's own time is a system call, so the clock is asked first.
            is_late = time.monotonic() - began > _INLINE_SECONDS
            return is_late and time.thread_time() - worked > _INLINE_SECONDS

        try:
            return job(is_overdue)
        finally:
            self.cpu_seconds += time.thread_time() - worked
            # One look-up cannot be stopped, so a slow disk has to be found out this way.
            if (seconds := time.monotonic() - began) > _SLOW_INLINE_SECONDS:
                self._workers.cautious_until = began + _CAUTION * seconds

    async def run_in_process(
        self, function: Callable[..., _T], *arguments: object, may_be_slow: bool = False
    ) -> _T:
        """Run a function in a worker process, and return its result.

        If the caller is cancelled, the process is killed unless the function is about to end.
        """
        await _finished(self._last_in_process)
        abandoned = threading.Event()
        async with self._workers.slow_turns if may_be_slow else nullcontext():
            future = self._workers.submit_to_process(function, arguments, abandoned)
            self._last_in_process = future
            try:
                result = await asyncio.wrap_future(future)
            finally:
                abandoned.set()
        self._last_in_process = None
        return result

    def when_idle(self, clean_up: Callable[[], None]) -> None:
        """Call this now, or after the abandoned job that may still be using what it frees."""
        if self._last:
            self._last.add_done_callback(lambda future: clean_up())
        else:
            clean_up()

    def run_last(self, clean_up: Callable[[], None]) -> None:
        """Call this on a worker thread after any abandoned job, and do not wait for it."""
        earlier = [self._last] if self._last else []

        def job() -> None:
            wait(earlier)
            clean_up()

        self._workers.submit(job)

    def _timed(self, function: Callable[[], _T]) -> _T:
        began = time.thread_time()
        try:
            return function()
        except StopIteration as error:  # asyncio cannot pass this one on, and would wait for ever
            raise RuntimeError("a job raised StopIteration") from error
        finally:
            self.cpu_seconds += time.thread_time() - began


async def _finished(future: Future[Any] | None) -> None:
    """Wait until an earlier job is over, whatever its outcome."""
    while future and not future.done():
        waiter = asyncio.wrap_future(future)
        waiter.add_done_callback(lambda done: done.cancelled() or done.exception())
        await asyncio.wait([waiter])
