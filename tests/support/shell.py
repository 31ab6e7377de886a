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
from tests.support.forks import run_forked

ROOT = Path(__file__).parents[2]
TMS = str(Path(sys.executable).with_name("tms"))


def _variables():
    """Those that a process reads as it starts, or only once, so that a fork would miss a change."""
    starts = ("PYTHON", "LANG", "LC_", "TZ")
    return {name: value for name, value in os.environ.items() if name.startswith(starts)}


_USUAL_VARIABLES = _variables()


def may_fork():
    return _variables() == _USUAL_VARIABLES


def environment(home):
    """For a shell that should find this `tms` and this home."""
    return {**os.environ, "PATH": f"{Path(TMS).parent}:{os.environ['PATH']}", "TMS_HOME": str(home)}


def tms(home, *arguments, typed="", command=None, cwd=None, timeout=120, **options):
    """Run `tms` in a fork, or in a new Python if given a `command` or options for the process.

    The fork has done its imports. To test how a process starts or ends, pass `command=TMS`.
    """
    line, env = [command or TMS, *map(str, arguments)], environment(home)
    if command or options or not may_fork():
        done = subprocess.run(
            line,
            env=env,
            cwd=cwd,
            input=typed,
            capture_output=True,
            encoding="utf-8",
            timeout=timeout,
            **options,
        )
    else:
        done = run_forked(line, env, cwd, typed, timeout)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def failure(done):
    """The one line with which a command failed."""
    assert (done.returncode, done.stdout) == (2, "")
    assert len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr


@asynccontextmanager
async def served(home, command=TMS, has_web=False):
    process = await asyncio.create_subprocess_exec(
        *(command, "serve", "--home", home, "--telnet-port", "0", "--ssh-port", "0"),
        *(["--local-web"] if has_web else []),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=home.parent,
    )
    try:
        async with asyncio.timeout(PATIENCE):
            banner = b"".join([await process.stdout.readline() for _ in range(2 + has_web)])
        ports = map(int, re.findall(rb"://127\.0\.0\.1:(\d+)", banner))
        named = dict(
            zip(["telnet_port", "ssh_port", "web_port"][: 2 + has_web], ports, strict=True)
        )
        yield SimpleNamespace(host="127.0.0.1", process=process, **named)
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.communicate()
