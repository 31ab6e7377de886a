"""Running a command while watching its time and memory, or a server for the length of a block."""

import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

TMS = Path(sys.executable).with_name("tms")
_SAMPLE_SECONDS = 0.1


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int
    """The most that the process and its descendants held together."""
    output: str


def measure(command: Sequence[str | Path], folder: Path) -> Cost:
    peak, out, log = 0, folder / "output", folder / "log"
    with out.open("w") as output, log.open("w") as errors, ThreadPoolExecutor(1) as waiter:
        began = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=errors)
        ending = waiter.submit(lambda: (process.wait(), time.perf_counter())[1])
        while not wait([ending], _SAMPLE_SECONDS).done:
            peak = max(peak, resident_bytes(process.pid))
    if process.returncode:
        raise SystemExit(f"{command[0]} failed:\n{log.read_text()[-2000:]}")
    return Cost(ending.result() - began, peak, out.read_text())


def resident_bytes(pid: int) -> int:
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        lists = [path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")]
        own = int(status.partition("VmRSS:")[2].split()[0]) * 1024
    except (OSError, IndexError):  # it has just ended
        return 0
    return own + sum(resident_bytes(int(child)) for child in " ".join(lists).split())


@contextmanager
def serving(command: Sequence[str | Path], folder: Path) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()
