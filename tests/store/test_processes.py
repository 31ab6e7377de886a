"""Worker processes that fail, or are killed at the worst moments."""

import asyncio
import os
import random
import signal
import subprocess
import sys
from concurrent.futures import wait
from contextlib import closing

import pytest

from store.errors import WorkerDied
from store.parallel.processes import Processes
from tests.support.clients import PATIENCE, eventually
from tests.support.processes import children, leave_a_cycle


@pytest.fixture
def processes(fresh_workers):
    others = children()
    with closing(Processes()) as processes:
        yield processes
    assert children() <= others


def test_an_error_comes_back_and_the_process_stays(processes):
    pid = processes.submit(os.getpid).result(PATIENCE)
    with pytest.raises(ValueError, match="invalid literal"):
        processes.submit(int, "x").result(PATIENCE)
    with pytest.raises(TypeError, match="pickle"):
        processes.submit(memoryview, b"").result(PATIENCE)
    assert processes.submit(os.getpid).result(PATIENCE) == pid != os.getpid()


def test_a_death_fails_only_its_own_job(processes):
    jobs = [processes.submit(os._exit, 1), *(processes.submit(abs, -n) for n in range(5))]
    assert isinstance(jobs[0].exception(PATIENCE), WorkerDied)
    assert [job.result(PATIENCE) for job in jobs[1:]] == [0, 1, 2, 3, 4]


def test_no_death_in_the_middle_of_an_answer_is_waited_out(processes):
    chance = random.Random(0)
    for _ in range(4):
        processes.submit(signal.setitimer, signal.ITIMER_REAL, chance.uniform(0.01, 0.05))
        jobs = [processes.submit(bytes, 4_000_000) for _ in range(20)]
        assert not wait(jobs, PATIENCE).not_done
        for job in jobs:
            assert isinstance(job.exception(), WorkerDied) or len(job.result()) == 4_000_000


def test_what_a_job_leaves_behind_is_freed_before_the_next(processes):
    assert [processes.submit(leave_a_cycle).result(PATIENCE) for _ in range(3)] == [0, 0, 0]


def test_a_worker_does_not_run_the_users_script_again(tmp_path):
    (tmp_path / "script.py").write_text(
        "from store.parallel.pool import Pool\n"
        "print('begun', flush=True)\n"
        "with Pool() as pool:\n"
        "    print(sum(pool.map(abs, range(9))))\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, timeout=60)
    assert done.stdout == b"begun\n36\n"


@pytest.mark.parametrize("is_forked", [False, True])
async def test_a_busy_child_cleans_up_and_ends_when_its_parent_is_killed(tmp_path, is_forked):
    job = "import time\nwith __import__('tempfile').TemporaryDirectory(dir='.'): time.sleep(600)"
    script = (
        f"from store.parallel.child import Child; Child({is_forked=}).call(exec, {job!r}, {{}})"
    )
    parent = await asyncio.create_subprocess_exec(
        sys.executable, "-c", script, cwd=tmp_path, stdout=subprocess.PIPE
    )
    await eventually(lambda: list(tmp_path.iterdir()))
    parent.kill()
    async with asyncio.timeout(PATIENCE):
        await parent.communicate()  # the child holds the pipe too
    assert list(tmp_path.iterdir()) == []
