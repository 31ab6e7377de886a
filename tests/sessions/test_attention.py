"""ATTN, by every way that it can arrive."""

import pytest

from tests.support.clients import IAC, Netcat, Ssh, Telnet

COUNTER = """
    from tms import Attention

    def spin(catalog):
        while True:
            catalog.record(1)

    async def main(session, arguments):
        count = 0
        while True:
            try:
                line = await session.ask(f"COUNT {count}")
                count += 1
                await session.say(f"doing {line}")
                while line == "talk":
                    await session.say("talking")
                if line == "search":
                    await (await session.open()).read(spin)
            except Attention:
                await session.say("STOPPED")
"""
DEAF = """
    import asyncio

    async def main(session, arguments):
        await session.say("asleep")
        try:
            await asyncio.Event().wait()
        finally:
            await session.say("never shown")
"""
WAYS = {
    "telnet Ctrl-C": (Telnet, lambda client: client.type("\x03")),
    "netcat Ctrl-C": (Netcat, lambda client: client.type("\x03")),
    "telnet IP": (Telnet, lambda client: client.send(IAC + b"\xf4")),
    "telnet BRK": (Telnet, lambda client: client.send(IAC + b"\xf3")),
    "telnet AO": (Telnet, lambda client: client.send(IAC + b"\xf5")),
    "ssh Ctrl-C": (Ssh, lambda client: client.type("\x03")),
    "ssh break": (Ssh, lambda client: client.channel.send_break(100)),
    "ssh signal": (Ssh, lambda client: client.channel.send_signal("INT")),
}


@pytest.fixture(autouse=True)
def programs(add_program):
    add_program("counter", COUNTER)
    add_program("deaf", DEAF)


@pytest.mark.parametrize("work", ["talk", "search"])
@pytest.mark.parametrize(("kind", "press"), WAYS.values(), ids=WAYS)
async def test_one_attn_stops_the_work_and_keeps_the_state(server, connect, kind, press, work):
    client = kind()
    client.size = (80, 0)
    await (await connect(client, server)).log_in()
    await client.enter_line("counter")
    client.type(f"{work}\ntyped ahead\n")
    await client.expect(f"doing {work}")
    press(client)
    assert (await client.prompt()).endswith("\nSTOPPED\nCOUNT 1\n> ")
    assert await client.enter_line("more") == "doing more\nCOUNT 2\n> "


async def test_stopped_jobs_leave_the_workers_free(server, logged_in):
    client = await logged_in(Ssh(), server, "counter")
    for _ in range(8):
        client.type("search\n")
        await client.expect("doing search")
        client.type("\x03")
        await client.prompt()
    assert "007 RECORDS" in await client.enter_lines("//exit", "cimaron2 demo 'AU/FREUD'")


async def test_what_is_typed_after_attn_goes_to_the_new_prompt(server, logged_in):
    client = await logged_in(Ssh(), server, "cimaron2 demo 'AU/FREUD'")
    client.type("half a li\x03#1 and 'su/dreams'\r")
    assert "CIMARON IS READY" in await client.prompt()
    assert "003 RECORDS" in await client.prompt()


@pytest.mark.parametrize("at_once", [True, False])
async def test_two_suspend_and_start_goes_on(server, logged_in, any_client, at_once):
    client = await logged_in(any_client(), server, "counter", "one", "two")
    client.type("\x03")
    if not at_once:
        await client.prompt()
    client.type("\x03")
    assert (await client.expect("TMS104A.*\n> ")).count("TMS108I - COUNTER SUSPENDED") == 1
    assert "DEMO" in await client.enter_line("catalogs")
    assert (await client.enter_line("start")).endswith("COUNT 2\n> ")
    assert "doing three" in await client.enter_line("three")


async def test_another_program_ends_the_suspended_one(server, logged_in):
    client = await logged_in(Ssh(), server)
    client.type("deaf\r")
    await client.expect("asleep")
    client.type("\x03\x03")
    assert "TMS108I" in await client.prompt()
    await client.enter_lines("counter", "//exit")
    assert "TMS109I" in await client.enter_line("start")
    assert b"never shown" not in client.raw


async def test_attn_ends_a_program_that_does_not_catch_it(server, logged_in, add_program):
    add_program("plain", "async def main(session, arguments): await session.ask('WELL?')")
    client = await logged_in(Ssh(), server, "plain")
    client.type("\x03")
    assert "TMS107I - PLAIN ENDED BY ATTN\nTMS104A" in await client.prompt()


async def test_attn_at_the_supervisor_repeats_its_prompt(server, connect):
    client = await connect(Telnet(), server)
    await client.prompt()
    client.type("gue\x03")
    assert "TMS101A" in await client.prompt()
    await client.enter_line("guest")
    client.type("\x03\x03")
    assert "TMS104A" in await client.prompt()
