"""One user's searches, and the server's memory, while guests do their worst."""

import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path

from benchmarks.abuse import PROXY
from benchmarks.crowd import search_milliseconds
from benchmarks.processes import descendants, processor_seconds, resident_bytes, serving
from benchmarks.server import Line, Server, served
from benchmarks.tables import Row, print_table
from benchmarks.workspace import CODE, Workspace

_SAMPLE_SECONDS = 0.1
_WARMING_SECONDS = 2
_SEARCHES = 1000


@contextmanager
def _behind_a_proxy(home: Path) -> Iterator[Server]:
    settings = home / "tms.toml"
    settings.write_text(f"[server]\nproxies = ['{PROXY}']\nguests = true\n")
    try:
        with served(home) as server:
            yield server
    finally:
        settings.unlink()


def _busy_workers(server: Server) -> int:
    """Count the worker processes that use the processor in the next half second."""
    before = {pid: processor_seconds(pid) for pid in descendants(server.pid)}
    time.sleep(0.5)
    return sum(processor_seconds(pid) > seconds for pid, seconds in before.items())


def among_hostile_guests(space: Workspace) -> None:
    space.load()
    with _behind_a_proxy(space.home) as server, Line(server, f"cimaron2 {CODE}") as line:
        quiet = search_milliseconds(line, _SEARCHES)
        at_rest = peak = resident_bytes(server.pid)
        ports = str(server.telnet_port), str(server.ssh_port)
        command = [sys.executable, "-m", "benchmarks.abuse", *ports]
        with serving(command, Path(__file__).parents[1]) as guests, ThreadPoolExecutor(1) as user:
            time.sleep(_WARMING_SECONDS)
            searching = user.submit(search_milliseconds, line, _SEARCHES)
            while not wait([searching], _SAMPLE_SECONDS).done:
                peak = max(peak, resident_bytes(server.pid))
            if guests.poll() is not None:
                raise SystemExit("The guests stopped early.")
        time.sleep(1)
        busy = _busy_workers(server)
    rows = [
        Row("95th percentile of a search, ms", searching.result(), quiet),
        Row("Peak memory of the server and its workers, MB", peak / 1e6, at_rest / 1e6),
    ]
    print_table("Among hostile guests", "When quiet", rows)
    print(f"Workers still busy a second after the last hang-up: {busy}\n")
