"""Every command at SPECIFY PROGRAM, under every role."""

import pytest

from tests.support.clients import SshPipe
from tms.supervisor.command_table import COMMANDS

ROLES = ("guest", "reader", "cataloger", "operator")
# A line, the least role that may use it, and the reply. {n} is somebody else's terminal.
TABLE = [
    ("HELP", "guest", "Type a program's name"),
    ("START", "guest", "TMS109I"),
    ("RESUME nothing", "guest", "TMS111I"),
    ("PROGRAMS", "guest", "CIMARON2"),
    ("CATALOGS", "guest", "DEMO"),
    ("BASE", "guest", "DEMO"),
    ("FILES", "guest", "TMS115I"),
    ("TYPE x", "guest", "TMS114I"),
    ("DELETE x", "guest", "TMS114I"),
    ("TERMINAL", "guest", "TMS117I"),
    ("LAB", "guest", "DEMO"),
    ("WHO", "guest", "TMS130I - 2 SESSIONS"),
    ("CALL help", "guest", "TMS136I"),
    ("ALLOW reader", "guest", "TMS150I"),
    ("DENY reader", "guest", "TMS151I"),
    ("REPLAY 99999", "reader", "TMS163I"),
    ("PASSWORD", "reader", "TMS170A"),
    ("LOAD demo x.mrc", "cataloger", "TMS114I"),
    ("EXPORT", "cataloger", "TMS185I"),
    ("USER LIST", "operator", "cataloger"),
    ("REPORT --top 0", "operator", "TMS185I"),
    ("WATCH {n}", "operator", "TMS140I"),
    ("TELL {n} hello", "operator", "TMS132I"),
    ("TELL ALL hello", "operator", "TMS132I"),
    ("WALL", "operator", "TMS232I"),
    ("PRESENT", "operator", "TMS240I"),
    ("RELOAD cimaron2", "operator", "TMS128I"),
    ("KICK {n}", "operator", "TMS139I"),
]


def test_the_table_has_every_command():
    tried = {line.split()[0] for line, *_ in TABLE}
    assert {command.name for command in COMMANDS} - tried == {"LOGOUT", "BYE"}


@pytest.mark.parametrize("role", ROLES)
async def test_each_command_obeys_only_those_who_may(accounts, server, user, logged_in, role):
    client, number = await logged_in(SshPipe(role), server), await user.terminal_number()
    listed, seen = await client.enter_line("help"), len(user.raw)
    for line, least, expected in TABLE:
        reply, name = await client.enter_line(line.format(n=number)), line.split()[0]
        is_allowed = ROLES.index(role) >= ROLES.index(least)
        if is_allowed:
            assert expected in reply, line
        else:
            assert reply[:7] in ("TMS126I", "TMS127I", "TMS144I", "TMS179I"), line
        assert (f"\n{name} " in listed) == (is_allowed or (name == "WATCH" and role != "guest"))
        if is_allowed and name in ("PASSWORD", "WATCH", "WALL"):
            await client.enter_line("")
            client.type("\x03")
            await client.expect("TMS104A.*\n> ")
    if role != "operator":
        await user.enter_line("")
        assert b"TMS13" not in user.raw[seen:]
        assert b"TMS14" not in user.raw[seen:]


async def test_who_shows_only_those_whom_one_may_watch(accounts, server, user, logged_in):
    reader, operator = [await logged_in(SshPipe(name), server) for name in ("reader", "operator")]
    assert "GUEST" not in await reader.enter_line("who")
    await user.enter_lines("allow reader", "call", "cimaron2 demo", "//browse su/a")
    await operator.prompt()
    for client, users in [(reader, ["GUEST"]), (operator, ["GUEST", "READER", "OPERATOR"])]:
        rows = [line.split() for line in (await client.enter_line("who")).splitlines()[2:-2]]
        assert [row[1] for row in rows] == users
        assert rows[0][:4] + rows[0][5:] == ["1", "GUEST", "ssh", "BROWSER2", "CALLING"]


async def test_a_call_reaches_operators_now_or_later(accounts, server, user, logged_in):
    assert "TMS136I" in await user.enter_line("call anybody there?")
    operator = await logged_in(SshPipe("operator"), server)
    assert b"TMS134A - CALL FROM GUEST AT TERMINAL 1: anybody there?" in operator.raw
    reply = await user.enter_lines("cimaron2 demo 'AU/FREUD'", "//call how do I print?")
    assert reply.startswith("TMS135I")
    assert "HOW MANY ARE DESIRED?" in reply
    await operator.expect("TERMINAL 1: how do I print")
    assert "TMS137I" in await user.enter_lines(*["//call"] * 4)


async def test_kick_ends_a_session_in_any_program(accounts, server, user, logged_in):
    await user.enter_lines("cimaron2 demo", "//browse su/a")
    operator = await logged_in(SshPipe("operator"), server, "kick 1")
    assert "TMS138I - OPERATOR HAS ENDED YOUR SESSION" in await user.rest()
    assert "TMS133I" in await operator.enter_line("kick 1")


async def test_reload_gives_later_calls_the_new_code(
    accounts, server, user, logged_in, add_program
):
    source = "async def main(session, _):\n while True: await session.ask('EDITION {}')"
    add_program("hello", source.format(1))
    await user.enter_line("hello")
    operator = await logged_in(SshPipe("operator"), server)
    add_program("hello", "def main(")
    assert "SyntaxError" in await operator.enter_line("reload hello")
    assert "EDITION 1" in await operator.enter_line("hello")
    add_program("hello", source.format(2))
    assert "TMS128I" in await operator.enter_lines("//exit", "reload hello")
    assert "EDITION 2" in await operator.enter_line("hello")
    assert "EDITION 1" in await user.enter_line("")


@pytest.mark.parametrize("name", ["guest", "reader", "cataloger"])
async def test_only_catalogers_are_offered_add_and_edit(accounts, server, logged_in, name):
    client = await logged_in(SshPipe(name), server)
    for *before, line in [[""], ["help"], ["programs"], ["resume edti"], ["dreams", "help"]]:
        reply = await client.enter_lines(*before, line)
        assert ("ADD" in reply or "EDIT" in reply) == (name == "cataloger"), (before, line)
    reply = await client.enter_lines("quit", "cimaron2 demo 'AU/FREUD'", "none", "help")
    assert ("//ADD" in reply or "//EDIT" in reply) == (name == "cataloger")
