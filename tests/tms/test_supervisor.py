"""Login, SPECIFY PROGRAM, and sessions that keep to themselves."""

import asyncio
import gc
import os
import re

import pytest

from sessions.terminal import Terminal
from tests.support.clients import Netcat, Ssh, SshPipe, Telnet, eventually
from tests.support.records import load_records, numbered


def messages(text):
    return re.findall(r"^TMS\d+[IA] - .*", text, re.MULTILINE)


async def test_the_dialogue_of_1971(server, connect):
    client = await connect(Netcat(), server)
    client.type("gp01\ncimaron2\n\n//close\n\nlogout\nGP02\nbye\n")
    assert messages(await client.rest()) == [
        "TMS100I - TMS IN OPERATION",
        "TMS101A - WAITING FOR LOGIN",
        "TMS102I - GP01 LOGGED IN",
        "TMS104A - SPECIFY PROGRAM",
        "TMS106I - NORMAL EXIT FROM USER PROGRAM",
        "TMS104A - SPECIFY PROGRAM",
        "TMS105I - GP01 LOGGED OUT",
        "TMS101A - WAITING FOR LOGIN",
        "TMS102I - GP02 LOGGED IN",
        "TMS104A - SPECIFY PROGRAM",
        "TMS105I - GP02 LOGGED OUT",
        "TMS198I - GOODBYE",
    ]


async def test_logout_closes_ssh(user):
    user.type("logout\n")
    assert messages(await user.rest()) == ["TMS105I - GUEST LOGGED OUT"]


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        ("cimaron", "Did you mean CIMARON2?"),
        ("browzer2", "Did you mean BROWSER2?"),
        ("xyzzy", "Nothing was found"),
        ("resume xyzzy", "Programs: BROWSER2, CIMARON2, FIND"),
        ("", "Programs: BROWSER2, CIMARON2, FIND"),
        ("r cimaron2", "CIMARON IS READY"),
        ("Resume Browser2 demoau1", "SPECIFY KEY"),
        ("resume", "RESUME name"),
        ("programs", "CIMARON2   Search a catalogue"),
        ("catalogs", "DEMO      198  Sample catalogue (model-written records)"),
        ("help browser2", "BROWSER2 DEMOSU1 goes straight to a file"),
        ("help type", "show one of your files"),
        ("files", "YOU HAVE NO FILES"),
        ("type ../tms.toml", "YOU HAVE NO FILE"),
        ("delete nothing", "YOU HAVE NO FILE"),
        ("terminal ebcdic", "ASCII, LATIN-1 or UTF-8"),
    ],
)
async def test_specify_program(user, line, reply):
    assert reply in await user.enter_line(line)


async def test_files_are_limited_and_end_with_the_login(start_server, logged_in):
    server = await start_server("[limits]\nfiles = 2\nfile_bytes = 9000")
    client = await logged_in(Telnet(), server, "cimaron2 demo 'AU/FREUD'", "//save a ris")
    assert "007 RECORDS SAVED" in await client.enter_line("//save b.csv")
    assert "you may have 2 files" in await client.enter_line("//save c csv")
    assert "may hold 9,000 bytes" in await client.enter_line("//save a marcxml")
    assert "TY  - BOOK" in await client.enter_lines("//exit", "type A")
    assert "DELETED" in await client.enter_line("delete a")
    assert re.findall(r"^(\S+) +\d+$", await client.enter_line("files"), re.M) == ["b.csv"]
    other = await logged_in(Telnet(), server)
    assert "NO FILES" in await other.enter_line("files")
    assert "NO FILES" in await client.enter_lines("logout", "guest", "files")


async def test_fifty_sessions_never_see_one_anothers_state(home, server, logged_in):
    load_records(home.library, "NN", numbered(60))

    def dialogue(n):
        """Each user's own request, list, place, format, set, Save Area and print file."""
        own = f"Volume {n:05}"
        return [
            ("cimaron2 nn", "CIMARON IS READY"),
            (f"'TI/{own}' OR 'TI/Volume 00060'", "SET #1\n002 RECORDS"),
            ("all", f"TIT:  {own}"),
            ("marc", f"$a {own}") if n % 2 else ("back", f"TIT:  {own}"),
            ("hard", "PRINT FILE"),
            (f"//browse ti/{own}", f" 1.  {own}"),
            ("s 1", f"ENTRY 1 OF THE SAVE AREA: {own}"),
            ("//exit", "SEND BLOCK TO PROCEED"),
            ("", "$a Volume 00060" if n % 2 else "TIT:  Volume 00060"),
            ("#1 AND NOT 'TI/Volume 00060'", "SET #2\n001 RECORDS"),
            ("//exit", "TMS106I"),
            ("type print", own),
        ]

    async def converse(n, client):
        for at, (line, expected) in enumerate(dialogue(n)):
            if at == n % 12:
                await everyone_is_midway.wait()
            reply = await client.enter_line(line)
            assert expected in reply
        assert re.findall(r"Volume \d+", reply) == [f"Volume {n:05}"]

    everyone_is_midway, kinds = asyncio.Barrier(50), [Netcat, Telnet, Ssh, SshPipe]
    clients = await asyncio.gather(*(logged_in(kinds[n % 4](), server) for n in range(50)))
    await asyncio.gather(*(converse(n, client) for n, client in enumerate(clients, 1)))


FAILURES = {
    "raises": "raise ValueError('secret detail')",
    "exits": "raise SystemExit('secret detail')",
    "cancels": "raise __import__('asyncio').CancelledError('secret detail')",
    "fails on a worker": "await session.work(int, 'secret detail')",
    "stops iteration": "await session.work(next, iter([]))  # secret detail",
}


@pytest.mark.parametrize("statement", FAILURES.values(), ids=FAILURES)
async def test_a_program_that_fails_disturbs_nobody(
    server, user, logged_in, add_program, caplog, statement
):
    add_program("bad", f"async def main(session, arguments):\n    {statement}")
    other = await logged_in(Telnet(), server, "cimaron2 demo 'AU/FREUD'")
    assert await user.enter_line("bad") == (
        "TMS110I - ABNORMAL RETURN FROM USER PROGRAM VIA PURGE ROUTINE\n"
        "TMS104A - SPECIFY PROGRAM\n> "
    )
    assert "Traceback" in caplog.text
    assert "secret detail" in caplog.text
    assert "RECORD 1 OF 7" in await other.enter_line("")


async def test_a_missing_catalogue_is_an_unavailable_data_set(user, add_program):
    add_program("bad", "async def main(session, arguments): await session.open('NOPE')")
    assert [line[:7] for line in messages(await user.enter_line("bad"))] == [
        "TMS153I",
        "TMS110I",
        "TMS104A",
    ]


async def test_those_who_hang_up_or_fail_leave_nothing_behind(
    server, add_program, any_client, caplog
):
    add_program("bad", "async def main(session, arguments): 1 / 0")
    add_program("talk", "async def main(session, _):\n while True: await session.say('x' * 999)")

    async def visit(keys, last_seen):
        client = await any_client().connect(server)
        await client.log_in()
        await client.enter_lines("cimaron2 demo 'AU/FREUD'", "//save kept marc", "//exit", "bad")
        client.type(keys)
        await client.expect(last_seen)
        await client.close()

    def traces():
        caplog.clear()  # its tracebacks hold their frames
        gc.collect()
        terminals = sum(isinstance(thing, Terminal) for thing in gc.get_objects())
        sockets = sum("socket" in os.path.realpath(entry) for entry in os.scandir("/dev/fd"))
        return len(asyncio.all_tasks()), sockets, terminals

    caplog.set_level("CRITICAL", "tms")
    before = traces()
    await visit("talk\n", "xxx")
    await visit("browser2\n\x15", "INSTRUCTIONS")
    await visit("cimaron2 demo\nhalf a line", "READY")
    await eventually(lambda: not server.manager.terminals)
    assert not caplog.records
    await eventually(lambda: traces() == before)
