"""The `tms` command, in a process of its own."""

import asyncio
import os
import re
import subprocess
import sys
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

from tests.support.clients import PATIENCE

ROOT = Path(__file__).parents[2]
TMS = str(Path(sys.executable).with_name("tms"))


def environment(home):
    """For a shell that should find this `tms` and this home."""
    return {**os.environ, "PATH": f"{Path(TMS).parent}:{os.environ['PATH']}", "TMS_HOME": str(home)}


def tms(home, *arguments, typed="", command=TMS, timeout=120, **options):
    done = subprocess.run(
        [command, *map(str, arguments)],
        env=environment(home),
        input=typed,
        capture_output=True,
        encoding="utf-8",
        timeout=timeout,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def failure(done):
    """The one line with which a command failed."""
    assert (done.returncode, done.stdout) == (2, "")
    assert len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr


@asynccontextmanager
async def served(home, command=TMS):
    process = await asyncio.create_subprocess_exec(
        *(command, "serve", "--home", home, "--telnet-port", "0", "--ssh-port", "0"),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=home.parent,
    )
    try:
        async with asyncio.timeout(PATIENCE):
            banner = (await process.stdout.readline() + await process.stdout.readline()).decode()
        telnet, ssh = map(int, re.findall(r"(?:telnet|ssh)://127\.0\.0\.1:(\d+)", banner))
        yield SimpleNamespace(host="127.0.0.1", telnet_port=telnet, ssh_port=ssh, process=process)
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.communicate()
