"""How soon the command answers, beside a Python that does next to nothing."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from benchmarks.processes import TMS
from benchmarks.tables import Row, print_table
from benchmarks.workspace import CODE, Workspace

_REPEATS = 15


def compare(space: Workspace) -> None:
    space.load()
    commands: dict[str, list[str | Path]] = {
        "": [sys.executable, "-c", "import sqlite3, click"],
        "`tms --help`": [TMS, "--help"],
        "`tms search`": [TMS, "search", CODE, "'AU/FREUD'", "--home", space.home],
    }
    times: dict[str, list[float]] = {label: [] for label in commands}
    for _ in range(_REPEATS):
        for label, command in commands.items():
            began = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            times[label].append(1000 * (time.perf_counter() - began))
    bare = median(times.pop(""))
    print_table(
        "Start to end, ms",
        "Bare Python",
        [Row(label, median(some), bare) for label, some in times.items()],
    )
