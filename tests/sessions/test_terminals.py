"""One behaviour over telnet, netcat and SSH."""

import asyncssh
import pytest

from tests.support.clients import (
    DO,
    IAC,
    SB,
    SE,
    WILL,
    Netcat,
    Ssh,
    SshPipe,
    Telnet,
    eventually,
    ssh_connection,
)
from tests.support.records import load_records, record

PARROT = """
    async def main(session, arguments):
        while True:
            await session.say(f"<{await session.ask('SAY', offer=arguments)}>")
"""
LINES = """
    async def main(session, arguments):
        await session.say(*(f"line {number}" for number in range(1, int(arguments) + 1)))
        await session.say(f"<{await session.ask('DONE')}>")
"""


@pytest.fixture(autouse=True)
def programs(add_program):
    add_program("parrot", PARROT)
    add_program("lines", LINES)


async def test_a_script_sent_at_once_is_answered_after_its_end(server, connect, any_client):
    client = await connect(any_client(), server)
    script = "" if isinstance(client, Ssh) else "gp01\r\n"
    client.type(script + "parrot\r" + "".join(f"say {n}\n" for n in range(300)) + "no newline")
    client.end_input()
    answers = [line for line in (await client.rest()).splitlines() if line.startswith("<")]
    assert answers == [f"<say {n}>" for n in range(300)] + ["<no newline>"]


async def test_a_paste_beyond_the_buffer_is_all_kept(server, logged_in, line_client):
    client = await logged_in(line_client(), server, "parrot")
    client.type(("x" * 59 + "\n") * 2500)
    client.end_input()
    assert (await client.rest()).count("x" * 59) == 2500


async def test_line_mode_has_no_echo_colour_or_paging(server, logged_in, line_client):
    client = await logged_in(line_client(), server, "catalogs")
    assert "line 2000\nDONE\n> " in await client.enter_line("lines 2000")
    assert "<ac>" in await client.enter_line("ab\x08c")
    assert b"\x1b" not in client.raw
    assert b"lines 2000" not in client.raw


async def test_line_mode_prints_an_offer_and_takes_the_next_line(server, logged_in, line_client):
    client = await logged_in(line_client(), server)
    assert await client.enter_line("parrot offered") == "SAY\noffered\n> "
    assert "<other>" in await client.enter_line("other")


async def test_an_offer_is_edited_in_place(server, logged_in, character_client):
    client = await logged_in(character_client(), server, "parrot 红楼 offered")
    client.type("\x01\x1b[C\x1b[3~\x05!\r")
    assert "<红 offered!>" in await client.prompt()
    assert "> 红 offered!" in client.rows
    client.type("//exit\r")
    assert "TMS106I" in await client.prompt()


async def test_history_completion_and_ctrl_d(server, logged_in, character_client):
    client = await logged_in(character_client(), server)
    client.type("p\t")
    assert "PARROT  PROGRAMS" in await client.prompt()
    client.type("a\t\rfirst\r\x1b[A again\r\x04")
    assert "<first again>" in await client.expect("TMS106I")


async def test_text_follows_the_window(server, logged_in, character_client):
    client = await logged_in(character_client(size=(40, 100)), server, "parrot")
    words = "word " * 20
    assert max(map(len, (await client.enter_line(words)).splitlines())) == 39
    client.resize(120, 100)
    assert f"<{words.strip()}>" in await client.enter_line(words)


async def test_pages_stop_at_the_height(server, logged_in, character_client):
    client = await logged_in(character_client(size=(80, 10)), server, "lines 30")
    assert client.rows == [f"line {n}" for n in range(1, 9)] + ["+ SEND BLOCK FOR NEW PAGE +", ">"]
    await client.enter_line("")
    assert client.rows[0] == "line 9"
    assert await client.enter_line("q") == "DONE\n> "


async def test_a_line_typed_at_a_page_answers_the_next_prompt(server, logged_in):
    client = await logged_in(Ssh(size=(80, 10)), server, "lines 30")
    assert (await client.enter_line("an answer")).startswith("<an answer>")


async def test_pages_cost_a_script_none_of_its_output(server, logged_in):
    client = await logged_in(Ssh(size=(80, 10)), server)
    client.type("lines 30\r\rlines 40\r")
    assert "line 30\nDONE\n> \n<>" in await client.expect("NEW PAGE")
    client.end_input()
    assert "line 40\nDONE" in await client.rest()


async def test_no_height_no_pages(server, connect):
    client = Ssh()
    client.size = (0, 0)
    await (await connect(client, server)).log_in()
    assert "line 200\nDONE" in await client.enter_line("lines 200")


@pytest.mark.parametrize(("term", "has_escapes"), [("xterm", True), ("dumb", False)])
async def test_bold_is_never_sent_to_a_dumb_terminal(
    server, logged_in, character_client, term, has_escapes
):
    client = await logged_in(character_client(term=term), server, "catalogx\x7fs")
    assert "> catalogs" in client.rows
    assert (b"\x1b" in client.raw) == has_escapes


@pytest.mark.parametrize(
    ("charset", "shown"),
    [
        ("ascii", b"<Cafe y Mir>"),
        ("latin1", b"<Caf\xe9 \xff Mir>"),
        ("utf-8", "<Café ÿ Мир>".encode()),
    ],
)
async def test_output_charsets(server, logged_in, any_client, charset, shown):
    client = await logged_in(any_client(), server, f"terminal {charset}", "parrot", "Café ÿ Мир")
    assert shown in client.raw


async def test_latin_1_input(server, logged_in, any_client):
    client = await logged_in(any_client(), server, "parrot")
    client.send(b"M\xfcller\n")
    assert "<Müller>" in await client.prompt()


async def test_a_latin_1_letter_is_echoed_without_waiting_for_the_next(server, logged_in):
    client = await logged_in(Telnet(), server)
    client.send(b"caf\xe9")
    assert await client.expect("café")


async def test_a_lone_escape_swallows_nothing_later(server, logged_in):
    client = await logged_in(Telnet(), server)
    decoder = next(iter(server.manager.terminals.values())).keyboard._decoder
    client.type("c\x1b")
    await client.expect("c")
    await eventually(lambda: not decoder.is_unfinished)
    client.type("atalogs\r")
    assert "DEMO" in await client.prompt()


async def test_a_record_cannot_control_the_terminal(home, server, logged_in):
    title = "Evil \x1b]0;x\x07\x1b[2J\x9b1m\u202e\r\n> title"
    load_records(home.library, "EV", [record(f"245 00$a{title}")], title=title)
    client = await logged_in(Netcat(), server, "catalogs", "cimaron2 ev 'ti/evil'", "//brief")
    await client.enter_lines("all", "marc", "//browse ti/e")
    text = client.raw.decode()
    assert text.count("Evil ]0;x[2J1m") == 6
    assert not set(text) & set("\x1b\x07\x9b\u202e")
    assert "\n> title" not in text


async def test_telnet_commands(server, logged_in):
    client = await logged_in(Telnet(), server, "parrot")
    client.send(b"half" + IAC + b"\xf6")  # are you there
    await client.expect(r"\[TMS IS HERE\]\n> half")
    client.send(IAC + b"\xf7" + IAC + b"\xf1" + IAC + b"\xf2")  # erase character, no-op, mark
    client.send(IAC + WILL + b"\x57" + IAC + DO + b"\x56" + IAC + SB + b"\x57" + IAC + SE)
    client.send(IAC + SB + b"\x1f\x01" + IAC + SE + IAC + WILL + b"\x01" + b"t\r\n")
    assert "<halt>" in await client.prompt()


async def test_an_endless_subnegotiation_ends_the_connection(server, logged_in):
    client = await logged_in(Telnet(), server)
    client.send(IAC + SB + b"\x18" + b"x" * 20_000)
    assert await client.rest() == ""


async def test_ssh_runs_one_command(server, connect):
    client = await connect(SshPipe(), server, command="CIMARON2 DEMO")
    client.type("'AU/FREUD'\nclose\nexit\nnot read\n")
    text = await client.rest()
    assert text.startswith("TMS102I - GUEST LOGGED IN")
    assert "007 RECORDS SATISFY" in text
    assert "TMS104A" not in text
    assert client.channel.get_exit_status() == 0
    client = await connect(SshPipe(), server, command="ls -l")
    assert "TMS111I" in await client.rest()
    assert client.channel.get_exit_status() == 2


async def test_ssh_offers_nothing_else(server):
    async with ssh_connection(server) as connection:
        with pytest.raises(asyncssh.ChannelOpenError):
            await connection.create_process(subsystem="netconf")
        with pytest.raises(asyncssh.ChannelOpenError):
            await connection.open_connection(server.host, server.telnet_port)
        with pytest.raises(asyncssh.ChannelListenError):
            await connection.forward_remote_port(server.host, 0, server.host, server.telnet_port)
    with pytest.raises(asyncssh.PermissionDenied):
        await ssh_connection(server, "root", password="root")
