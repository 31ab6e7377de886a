"""How soon the command answers, beside a Python that does next to nothing."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.processes import TMS
from benchmarks.tables import Row, median_milliseconds, print_table
from benchmarks.workspace import CODE, Workspace

_REPEATS = 15


def compare(space: Workspace) -> None:
    space.load()
    commands: dict[str, list[str | Path]] = {
        "`tms --help`": [TMS, "--help"],
        "`tms search`": [TMS, "search", CODE, "'AU/FREUD'", "--home", space.home],
    }
    run = partial(subprocess.run, check=True, capture_output=True)
    bare, *ours = median_milliseconds(
        partial(run, [sys.executable, "-c", "import sqlite3, click"]),
        *(partial(run, command) for command in commands.values()),
        turns=_REPEATS,
    )
    rows = [Row(label, own, bare) for label, own in zip(commands, ours, strict=True)]
    print_table("Start to end, ms", "Bare Python", rows)
