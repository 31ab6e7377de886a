"""Worker processes, started only for work large enough to repay them."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from typing import Self, TypeVar

from store.errors import WorkerDied

_In = TypeVar("_In")
_Out = TypeVar("_Out")

# The one process that reads and writes for them cannot keep up with more.
WORKERS = min(os.cpu_count() or 1, 4)
_FEWEST_JOBS = 4
# A job makes many objects and no cycles. Looking for cycles would take a quarter of its time.
_OBJECTS_PER_COLLECTION = 1_000_000


class Pool:
    def __init__(self, *, may_fork: bool = False) -> None:
        """Forked workers start at once, but must not inherit threads or an open data base."""
        self._method = "fork" if may_fork and sys.platform == "linux" else "spawn"
        self._executor: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._executor:
            self._executor.shutdown(cancel_futures=True)

    def map(self, function: Callable[[_In], _Out], jobs: Iterable[_In]) -> Iterator[_Out]:
        """The results in order, with only a few jobs in memory at a time."""
        jobs = iter(jobs)
        first = [] if self._executor else list(islice(jobs, _FEWEST_JOBS))
        if not self._executor and len(first) < _FEWEST_JOBS:
            yield from map(function, first)
            return
        self._executor = self._executor or start_processes(self._method)
        under_way: deque[Future[_Out]] = deque()
        try:
            for job in chain(first, jobs):
                under_way.append(self._executor.submit(function, job))
                if len(under_way) > 2 * WORKERS:
                    yield under_way.popleft().result()
            while under_way:
                yield under_way.popleft().result()
        except BrokenProcessPool:
            raise WorkerDied from None


def start_processes(method: str = "spawn") -> ProcessPoolExecutor:
    context = multiprocessing.get_context(method)
    return ProcessPoolExecutor(WORKERS, context, initializer=_become_worker)


def _become_worker() -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    os.nice(19)  # sessions on this machine come first
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
