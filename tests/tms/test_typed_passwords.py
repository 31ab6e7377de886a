"""A password that is typed on a command's line goes nowhere."""

import asyncio

import pytest

from tests.support.clients import Netcat, Ssh, SshPipe, Tab, Telnet, eventually, ssh_connection
from tests.support.dialogues import follow
from tests.support.recordings import casts, recorded, recording, texts
from tests.support.records import load_records, record
from tests.support.shell import failure, tms
from tms.accounts.typed_passwords import concealed, is_misplaced

# No other text of a session has this letter, so even one key's echo of it would be found.
SECRET = "ŋŋ"
MISPLACED = [
    "PASSWORD {}",
    "  password old {} {}",
    "Password: {}",
    "password={}",
    "passwd {}",
    "passw {}",
    "pass {}",
    "pasword {}",
    "passwrod {}",
    "//PASSWORD {}",
    "//pass some {}",
    "resume password {}",
    "USER PASSWD sam {}",
    "//user passwd sam {}",
    "tms user password sam {}",
    "users pass sam {}",
    "user add sam {}",
    "user add sam {} --role cataloger",
    "user add --role cataloger sam {}",
    "user add sam --key 'my key.pub' {}",
    "user add sam --password-stdin {}",
    "user add --password={} sam",
    "user set sam --password {}",
    "user paswd sam {}",
    "usr passwd sam {}",
    "change password {}",
    "LOGIN sam {}",
    "log in sam {} too",
    "//log sam {}",
]
INNOCENT = [
    "password",
    "PASSWORD  ",
    "passwords and keys",
    "password-protected files",
    "the password to the garden",
    '"password" security',
    "find password security",
    "pass the butter",
    "new password policies for schools",
    "pas de deux",
    "passed over",
    "user passwd sam",
    "user passwd sam --password-stdin",
    "user add --role cataloger sam --key 'my key.pub' --key=other.pub",
    "user set sam --clear-keys --role",
    "user friendly design",
    "use a map and compass",
    "login sam",
    "log john smith",
    "intrex hold skip",
    "quit smoking",
    "\\note type //login and a name",
    "http://password 2",
]


@pytest.mark.parametrize("line", MISPLACED)
def test_no_key_of_a_password_is_shown_as_it_is_typed(line):
    line = line.replace("{}", SECRET)
    assert is_misplaced(line)
    assert is_misplaced(concealed(line))  # so that a rerun gets the same answer
    assert not any(SECRET[0] in concealed(line[:end]) for end in range(len(line) + 1))


@pytest.mark.parametrize("line", INNOCENT)
def test_other_lines_are_left_alone(line):
    assert (is_misplaced(line), concealed(line)) == (False, line)


@pytest.fixture
def assert_kept_nowhere(home, served, caplog):
    caplog.set_level("DEBUG", "tms")

    def finished_recordings():
        return sum('"logout"]' in path.read_text() for path in casts(home))

    async def check(*others):
        for login in served.services.roster:
            assert SECRET[0] not in str(login.terminal.history)
            login.terminal.dismiss("THE END")
        await eventually(lambda: not served.manager.terminals)
        await eventually(lambda: finished_recordings() == served.manager.ended)
        logs = [path.read_bytes() for path in home.monitor_folder.rglob("*") if path.is_file()]
        for data in (caplog.text.encode(), *others, *logs):
            assert SECRET.encode() not in data
            assert b"\\u014b" not in data  # one key, in a monitor file's JSON

    return check


@pytest.mark.parametrize(
    ("kind", "name"),
    [(Telnet, "guest"), (Netcat, "reader"), (Ssh, "operator"), (Tab, "cataloger")],
)
async def test_it_is_refused_at_every_prompt(
    accounts, served, logged_in, assert_kept_nowhere, kind, name
):
    client = await logged_in(kind(user=name), served)
    watcher = await logged_in(Ssh(user="operator"), served, "watch 1")
    await client.expect("TMS141I.*\nTo talk.*\n" + ("" if kind is Tab else "> "))
    for place in ("terminal", "dreams", "cimaron2 demo", "intrex", "recognize", "urbandoc demo"):
        await client.enter_line(place)
        for line in MISPLACED if place in ("terminal", "dreams") else MISPLACED[:2]:
            reply = await client.enter_line(line.replace("{}", SECRET))
            assert (reply[:7], SECRET in reply) == ("TMS159I", False), (place, line)
        if place != "terminal":
            await client.enter_line("//exit")
    await watcher.expect(r"> LOGIN sam \*\*\*\*\n")
    watcher.type(f"user passwd sam {SECRET}\r//end\r")
    await client.expect("TMS143I")
    assert b"MESSAGE FROM" not in client.raw
    await assert_kept_nowhere(watcher.raw.partition(b"user passwd sam " + SECRET.encode())[0])


@pytest.mark.parametrize(
    "keys",
    [
        f"password {SECRET}\r",
        f"password {SECRET}\x03",
        f"password {SECRET}\x15\r",
        f"{SECRET}\x01password \r",
        f"user xadd sam {SECRET}\x01\x1bf\x06\x06\x7f\r",
    ],
)
async def test_no_echo_is_recorded_however_the_line_was_edited(
    served, logged_in, assert_kept_nowhere, keys
):
    client = await logged_in(Ssh(), served)
    for key in keys.replace("\x1bf", "\x06" * 4):
        seen = len(client.raw)
        client.type(key)
        await client.until(lambda seen=seen: len(client.raw) > seen)
    await client.expect("TMS104A")
    await assert_kept_nowhere()


async def test_it_is_refused_after_an_offer_that_was_not_cleared(
    served, logged_in, add_program, assert_kept_nowhere
):
    add_program("ask", "async def main(session, _): await session.ask(offer='AU/FREUD')")
    client = await logged_in(Ssh(), served, "ask")
    for line in ("password", " //user add sam"):
        client.type(f"{line} {SECRET}\r")
        await client.expect("(?s)TMS159I.*> AU/FREUD")
    await assert_kept_nowhere()


async def test_other_lines_are_still_recorded_key_by_key(home, server, logged_in):
    client = await logged_in(Ssh(), server)
    for key in "who":
        client.type(key)
        await client.expect(key)
    client.type("\rpassword sesame\r")
    _, events = await recording(home, "TMS159I")
    assert {"w", "h", "o", "password ****\r\n"} <= set(texts(events, "o"))
    assert [event[0] for event in events] == sorted(event[0] for event in events)
    cast = await recorded(home, "TMS159I")
    assert (await asyncio.to_thread(tms, home.path, "replay", cast, "--rerun")).returncode == 0


@pytest.mark.parametrize("kind", [Telnet, Tab])
async def test_a_half_typed_one_is_not_watched_or_offered_again(
    accounts, served, logged_in, assert_kept_nowhere, kind
):
    client = await logged_in(kind(user="reader"), served, "dreams")
    watcher = await logged_in(Ssh(user="operator"), served, "watch 1")
    if kind is Tab:
        await client.socket.send_json({"typing": f"password {SECRET}"})
    else:
        client.type(f"password {SECRET}")
    await watcher.expect(r"> password \*\*\*\*")
    watcher.type("a message in between\r")
    await client.expect("in between")
    again = await logged_in(SshPipe("reader"), served)
    assert "GOING ON WITH FIND" in await again.enter_line("start 1")
    await assert_kept_nowhere(watcher.raw, again.raw)


@pytest.mark.parametrize("name", ["guest", "operator"])
async def test_it_is_refused_as_a_command_of_ssh(accounts, served, assert_kept_nowhere, name):
    async with ssh_connection(served, name) as connection:
        for line in ("PASSWORD", "user passwd reader", "user add sam", "login sam"):
            done = await connection.run(f"{line} {SECRET}")
            assert (done.exit_status, "TMS159I" in done.stdout) == (2, True)
            assert SECRET not in done.stdout + done.stderr
    await assert_kept_nowhere()


@pytest.mark.parametrize("line", ["reader {}", "login reader {}", "guest {}"])
async def test_it_is_refused_after_a_name(accounts, served, connect, line):
    tab = await connect(Tab("reader"), served)
    await tab.prompt()
    assert "Type your name alone" in await tab.enter_line(line.format(SECRET))
    assert SECRET not in str(tab.events)
    assert not any(terminal.history for terminal in served.manager.terminals.values())
    assert "PASSWORD: " in await tab.enter_line("login reader")


@pytest.mark.parametrize("kind", [Telnet, Netcat, Tab])
async def test_a_search_at_the_login_prompt_gets_a_hint(served, connect, kind):
    client = await connect(kind(), served)
    await client.prompt()
    for line in ("origin of species", "978-0-14-044913-6", "红楼梦"):
        reply = await client.enter_line(line)
        assert ("type GUEST first" in reply, "PASSWORD:" in reply, "species" in reply) == (True, False, False)  # fmt: skip


async def test_intrexs_holding_password_works_unrecorded(served, logged_in, assert_kept_nowhere):
    client = await logged_in(Ssh(), served, f"intrex skip hold {SECRET}")
    assert "TMS106I" in await client.enter_line(f"quit {SECRET}")
    await assert_kept_nowhere()


@pytest.mark.parametrize("verb", ["add", "passwd", "set"])
def test_the_shell_does_not_repeat_it(home, verb):
    complaint = failure(tms(home.path, "user", verb, "sam", "sesame"))
    assert ("Give only the name" in complaint, "sesame" in complaint) == (True, False)


async def test_such_words_can_still_be_searched_for_and_catalogued(
    home, accounts, start_server, logged_in
):
    load_records(home.library, "TOWN", [record("001 b1", "245 00$aPassword security.")])
    server = await start_server()
    await follow(
        await logged_in(SshPipe(), server),
        [
            ("password security", "type FIND before them"),
            ("find password security", "Password security"),
            ("password security", "type FIND before them"),
            ("find password security", "Password security"),
            ('"password" security', "Password security"),
        ],
    )
    await follow(
        await logged_in(SshPipe("cataloger"), server, "add", ""),
        [
            ("Password policies", "Author?"),
            ("password institute", "with \\ before it"),
            ("\\password institute", ""),
            *[("", "")] * 6,
            ("", "$a password institute", "Password policies"),
        ],
    )


async def test_a_title_at_the_login_prompt_is_led_to_the_search(accounts, served, connect):
    tab, hint = await connect(Tab(), served), "To search the catalogue, type GUEST first"
    await tab.prompt()
    for line, may_be_secret in ("pride and prejudice", False), ("reader tide-9981", True):
        reply = await tab.enter_line(line)
        assert (reply.startswith(hint), "TMS159I" in reply) == (True, may_be_secret)
    await tab.socket.send_json({"line": "Dracula"})
    await tab.expect("PASSWORD: ")
    assert f"WRONG NAME OR PASSWORD\n{hint}" in await tab.enter_line("")
