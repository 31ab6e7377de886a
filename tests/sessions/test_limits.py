"""Each limit has a clear message, and a client that misbehaves delays nobody."""

import asyncio
from dataclasses import replace

import asyncssh
import pytest

from sessions.manager import ConnectionCounter
from tests.support.clients import PASSWORD, Netcat, Ssh, Telnet, eventually, ssh_connection

ENDLESS = """
    async def main(session, arguments):
        while True:
            await session.say(*["x" * 70] * 100)
"""


async def test_a_line_that_is_too_long_is_refused_not_cut(server, logged_in, any_client):
    client = await logged_in(any_client(), server)
    reply = await client.enter_line("logout" + " " * 5000)
    assert "TMS122I - LINE TOO LONG: THE LIMIT IS 4096 CHARACTERS" in reply
    assert "DEMO" in await client.enter_line("catalogs" + " " * 4088)


async def test_time_to_log_in(start_server, connect):
    server = await start_server("[limits]\nlogin_seconds = 0.5")
    client = await connect(Netcat(), server)
    assert "TMS118I - NO LOGIN WITHIN 0.5 SECONDS" in await client.rest()
    async with ssh_connection(server) as connection:  # and no session on it
        await asyncio.wait_for(connection.wait_closed(), 20)


async def test_a_password_that_comes_too_late_is_not_left_for_the_users_shell(
    accounts, start_server, connect
):
    client = await connect(Telnet(), await start_server("[limits]\nlogin_seconds = 0.7"))
    client.type(f"reader\r{PASSWORD[:3]}")
    await client.expect(r"(?s)PASSWORD: .*TMS118I.*too late")
    assert not client.closed
    client.type(f"{PASSWORD}\r")
    await client.rest()
    assert PASSWORD[3:].encode() not in client.raw
    assert b"LOGGED IN" not in client.raw


async def test_an_idle_user_is_warned_and_keeps_a_half_typed_line(start_server, logged_in):
    client = await logged_in(Ssh(), await start_server("[limits]\nidle_seconds = 1.5"))
    client.type("cata")
    await client.expect("TMS120A.*\n> cata")
    client.type("logs\r")
    rest = await client.rest()
    assert "DEMO" in rest
    assert rest.endswith("TMS121I - DISCONNECTED AFTER 1.5 IDLE SECONDS\n")


async def test_sessions_in_all(start_server, connect, logged_in, any_client):
    server = await start_server("[limits]\nsessions = 1")
    first = await logged_in(Telnet(), server)
    assert "TMS123I - TOO MANY SESSIONS" in await (await connect(any_client(), server)).rest()
    await first.close()
    await eventually(lambda: not server.manager.terminals)
    assert "TMS102I" in await (await connect(any_client(), server)).log_in()


def test_sessions_per_address_spare_loopback():
    occupancy = ConnectionCounter(in_all=100, per_address=1)
    addresses = ["192.0.2.1", "192.0.2.2", "127.0.0.1", "127.0.0.1", "::1", "::1"]
    assert not any(map(occupancy.enter, addresses))
    assert "FROM YOUR ADDRESS" in occupancy.enter("192.0.2.1")
    occupancy.leave("192.0.2.1")
    occupancy.leave("192.0.2.1")
    assert occupancy.enter("192.0.2.1") is None


def test_an_ipv6_network_is_one_address():
    occupancy = ConnectionCounter(in_all=100, per_address=1)
    assert not any(map(occupancy.enter, ["2001:db8::1", "2001:db8:0:1::1", "::ffff:192.0.2.1"]))
    assert all(map(occupancy.enter, ["2001:db8::2", "2001:db8::ffff:0:0:1", "192.0.2.1"]))
    assert occupancy.enter("::ffff:192.0.2.2") is None


async def test_type_ahead_waits_in_the_client(server, logged_in, add_program, line_client):
    add_program("deaf", "import asyncio\nasync def main(session, _): await asyncio.Event().wait()")
    client, other = await logged_in(line_client(), server), await logged_in(Telnet(), server)
    keyboard = next(iter(server.manager.terminals.values())).keyboard
    client.type("deaf\n" + "x" * 1_000_000)
    await eventually(lambda: keyboard._characters > 64 * 1024)
    await other.enter_lines(*["terminal"] * 100)  # the server goes on reading what it will
    assert keyboard._characters < 100 * 1024


async def test_a_client_that_stops_reading_is_dropped(
    start_server, logged_in, add_program, line_client, caplog
):
    add_program("endless", ENDLESS)
    server = await start_server("[limits]\nstall_seconds = 0.5\n[monitor]\nrecord = false")
    stalled, other = await logged_in(line_client(), server), await logged_in(Telnet(), server)
    stalled.stop_reading()
    stalled.type("endless\n")
    assert "007 RECORDS" in await other.enter_line("cimaron2 demo 'AU/FREUD'")
    await eventually(lambda: len(server.manager.terminals) == 1)
    assert "read nothing for 0.5 seconds" in caplog.text


async def test_output_that_no_dialogue_waits_for_is_bounded(start_server, logged_in, caplog):
    server = await start_server("[limits]\noutput_bytes = 20000\n[monitor]\nrecord = false")
    client = await logged_in(Telnet(), server)
    client.stop_reading()
    client.send(b"\xff\xfd\x63" * 3_000_000)  # each asks for an option, and is answered
    await eventually(lambda: not server.manager.terminals)
    assert "over 20000 bytes" in caplog.text


@pytest.mark.parametrize("setting", ["guests = false", "host = '0.0.0.0'"])
async def test_guests_are_off_if_so_set_or_beyond_loopback(start_server, connect, setting):
    server = replace(await start_server(f"[server]\n{setting}"), host="127.0.0.1")
    client = await connect(Telnet(), server)
    assert "TMS103I" in await client.log_in()
    with pytest.raises(asyncssh.PermissionDenied):
        await ssh_connection(server)
