"""Whatever goes wrong, the server keeps answering and no acknowledged write is lost.

A killed load, and a load that fills the disk, are in tms/test_cli.py; a killed or refused recording
is in logs/test_recording.py; a client that never reads is in sessions/test_limits.py.
"""

import asyncio
import gc
import os
import resource
import socket
import subprocess
from contextlib import suppress
from pathlib import Path

import asyncssh
import pytest

from tests.support.clients import Netcat, Ssh, SshPipe, Telnet, eventually, ssh_connection
from tests.support.processes import children
from tests.support.records import iso2709, load_records, numbered, record
from tests.support.shell import TMS, served, tms
from tms.logins.login import Login
from tms.scheduling.workers import Workers

SEARCHES = {
    "cimaron2": ["'su/shelf'", "//brief", "all", ""],
    "browser2": ["su", "g shelf", "", "f"],
    "intrex": ["s shelf", "o", "o"],
    "isis": ["shelf", "show", "show"],
    "retriever": ["list hits", "list hits"],
    "urbandoc": ["find shelf$", "", ""],
}


async def answers(client):
    assert "007 RECORDS" in await client.enter_line("cimaron2 demo 'AU/FREUD'")
    await client.enter_line("//exit")


@pytest.mark.parametrize("acknowledged", [1, 4])
async def test_kill_during_edits_and_saves(home, accounts, logged_in, acknowledged):
    load_records(home.library, "SHELVES", numbered(30))
    async with served(home.path) as server:
        editor = await logged_in(SshPipe("cataloger"), server, "urbandoc demo")
        saver = await logged_in(SshPipe("reader"), server, "cimaron2 shelves 'su/shelf'")
        editor.type("".join(f"revise #{at}\nadd Kept\npost\n" for at in range(1, 150)))
        saver.type("".join(f"//save list{at % 9} marc\n" for at in range(999)))
        await editor.until(lambda: editor.raw.count(b"is posted") >= acknowledged)
        await saver.until(lambda: b"SAVED" in saver.raw)
        server.process.kill()
        posted, saved = (
            (await editor.rest()).count("is posted"),
            (await saver.rest()).count("SAVED"),
        )
    assert int(tms(home.path, "urbandoc", "search", "DEMO", "Kept", "--count").stdout) - posted in (
        0,
        1,
    )
    assert tms(home.path, "check", "DEMO").returncode == 0
    with home.accounts.connected() as db:
        files = [data for (data,) in db.execute("SELECT data FROM files WHERE shelf = ''")]
    assert len(files) >= min(saved, 9)
    assert set(files) == {
        tms(home.path, "search", "SHELVES", "'su/shelf'", "--format", "marc").stdout.encode()
    }


async def test_a_full_disk_loses_no_work(home, accounts, logged_in):
    async with served(home.path) as server:
        client = await logged_in(
            SshPipe("cataloger"), server, "urbandoc demo", "revise #1", "add Kept"
        )
        saver = await logged_in(SshPipe("reader"), server, "cimaron2 demo 'su/d'")
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (100, -1))
        assert "Cannot write catalogue DEMO" in await client.enter_line("post")
        assert "NOTHING WAS WRITTEN" in await saver.enter_line("//save list marc")
        assert "007 RECORDS" in await saver.enter_line("'au/freud'")
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
        assert "is posted" in await client.enter_line("post")
        assert "RECORDS SAVED" in await saver.enter_line("//save list marc")


async def test_a_worker_that_dies_ends_only_its_scan(fresh_workers, home, user, monkeypatch):
    jobs, submit = [], Workers.submit_to_process
    monkeypatch.setattr(
        Workers, "submit_to_process", lambda *arguments: jobs.append(submit(*arguments)) or jobs[-1]
    )
    load_records(home.library, "SLOW", [record(f"500 __$a{'a' * 60}!")])
    others = children()
    await user.enter_lines("retriever slow", "list hits")
    user.type("if scan(tag=500) = /(a|aa)+$/ list hits\n")
    await eventually(lambda: len(jobs) == 2 and jobs[1].running())
    for worker in children() - others:
        os.kill(worker, 9)
    assert "worker process died" in await user.prompt()
    assert "HITS 1" in await user.enter_line("list hits")


async def test_a_worker_that_dies_ends_a_load_and_changes_nothing(home):
    load = await asyncio.create_subprocess_exec(
        TMS, "load", "DEMO", "-", "--home", home.path, stdin=subprocess.PIPE, stderr=subprocess.PIPE
    )
    load.stdin.write(iso2709(*numbered(100)) * 400)

    os.kill(min(await eventually(lambda: children(load.pid))), 9)
    _, errors = await load.communicate(b"")
    assert (load.returncode, errors) == (
        2,
        b"tms: a worker process died, perhaps for lack of memory\n",
    )
    assert home.library.info("DEMO").size == 198


async def test_a_damaged_catalogue_is_named_and_the_others_serve_on(home, user):
    load_records(home.library, "BAD", numbered(300))
    home.library.close()
    data = home.library.path("BAD").read_bytes()
    home.library.path("BAD").write_bytes(data[:5000] + bytes(len(data) - 5000))
    for program in SEARCHES:
        reply = await user.enter_line(f"{program} bad")
        assert "BAD" in reply
        assert "cannot be read" in " ".join(reply.split()), reply
        if "SPECIFY PROGRAM" not in reply:
            await user.enter_line("//exit")
    await answers(user)


@pytest.mark.parametrize("fault", ["dropped", "replaced"])
@pytest.mark.parametrize("program", SEARCHES)
async def test_a_catalogue_goes_from_under_an_open_list(home, user, caplog, program, fault):
    load_records(home.library, "GONE", numbered(30))
    *before, last = SEARCHES[program]
    await user.enter_lines(f"{program} gone{' skip' * (program == 'intrex')}", *before)
    if fault == "dropped":
        home.library.drop("GONE")
    else:
        load_records(home.library, "GONE", [record("245 00$aIntruder")] * 30, replace=True)
    reply = await user.enter_line(last)
    assert "GONE" in reply
    assert "Intruder" not in reply
    assert "Traceback" not in caplog.text


async def test_clients_that_misbehave_delay_nobody_and_leave_nothing(
    start_server, connect, logged_in, accounts
):
    server = await start_server("[limits]\nlogin_seconds = 3\nlogin_delay_seconds = 0.1")
    user = await logged_in(Telnet(), server)
    await answers(user)
    silent = [
        socket.create_connection((server.host, port))
        for port in (server.telnet_port, server.ssh_port) * 20
    ]
    flooder = await connect(Netcat(), server)
    flooder.send(b"x" * 5_000_000)

    async def guess(at):
        with suppress(asyncssh.PermissionDenied, asyncssh.ConnectionLost):
            await ssh_connection(server, "reader", password=f"wrong {at}")
            pytest.fail("a wrong password was accepted")

    async def vanish():
        client = await connect(Telnet(), server)
        await client.prompt()
        await client.enter_line("operator")
        await client.close()

    await asyncio.gather(answers(user), *map(guess, range(20)), *(vanish() for _ in range(20)))
    assert "TMS118I" in await flooder.rest()
    await eventually(lambda: len(server.manager.terminals) == 1)
    await answers(user)
    for connection in silent:
        connection.close()


async def test_sessions_come_and_go_and_leave_nothing(server, logged_in):
    async def visits():
        for kind in (Telnet, Ssh) * 10:
            await (await logged_in(kind(), server, "cimaron2 demo 'au/freud'")).close()
        await eventually(lambda: not server.manager.terminals)

    def held():
        gc.collect()
        return len(asyncio.all_tasks()), sum(isinstance(thing, Login) for thing in gc.get_objects())

    def open_files():
        return len(list(Path("/proc/self/fd").iterdir()))

    before = held()
    await visits()
    files = open_files()
    await visits()
    await eventually(lambda: held() <= before and open_files() <= files + 3)
