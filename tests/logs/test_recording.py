"""Monitor files and the search log."""

import json
import re
import signal
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import pyte

from tests.support.clients import Netcat, Program, Ssh, Telnet, eventually
from tests.support.recordings import casts, recording, texts
from tests.support.shell import TMS, served, tms


def rows(home, query):
    path = home.monitor_folder / "searches.db"
    if not path.exists():
        return []
    with closing(sqlite3.connect(path)) as db:
        try:
            return db.execute(query).fetchall()
        except sqlite3.OperationalError:  # its tables are being made
            return []


async def test_a_monitor_file_replays_what_the_user_saw(home, server, logged_in):
    client = await logged_in(Ssh(size=(70, 90)), server, "cimaron2 demo", "'au/čapeq\x7fk'", "")
    client.resize(75, 90)
    client.type("\x03")
    await client.prompt()
    await client.enter_lines("*a remark", "//exit")
    header, events = await recording(home, "TMS106I")  # while the session is still open
    screen = pyte.Screen(75, 90)
    pyte.Stream(screen).feed("".join(texts(events, "o")))
    assert screen.display == client.screen.display
    assert [header[name] for name in ("version", "width", "height")] == [2, 70, 90]
    assert header["tms"]["user"] == "GUEST"
    assert texts(events, "i") == [
        "cimaron2 demo\n",
        "'au/čapek'\n",
        "\n",
        "*a remark\n",
        "//exit\n",
    ]
    assert texts(events, "r") == ["75x90"]
    marks = [text.partition(",")[0] for text in texts(events, "m")]
    assert sum(bool(re.fullmatch(r"ready: [0-9.]+ ms", mark)) for mark in marks) == 7
    assert [mark for mark in marks if not mark.startswith("ready")] == [
        "notice",
        "enter CIMARON2 demo",
        "search DEMO",
        "ATTN",
        "line dropped",
        "comment: a remark",
        "exit CIMARON2",
    ]
    assert [event[0] for event in events] == sorted(event[0] for event in events)


async def test_recording_begins_after_login_and_is_private(home, server, connect):
    client = await connect(Netcat(), server)
    client.type("mistyped-password\nhunter2\ngp01\ncatalogs\nlogout\nlater-name\n")
    _, events = await recording(home, "logout")
    shown = "".join(texts(events, "o"))
    assert shown.startswith("TMS102I - GP01 LOGGED IN\r\n")
    assert "> catalogs\r\n" in shown
    assert not any(word in str(events) for word in ("mistyped", "hunter2", "later-name"))
    for path in (home.monitor_folder, *home.monitor_folder.rglob("*")):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0


async def test_each_request_has_a_row(home, user):
    await user.enter_lines("cimaron2 demo", "'AU/FREUD'", "2", "", "", "'AU/X", "'AU/QQQ'")
    await user.enter_lines("//browse su/dreams", "//exit", "*" + "x" * 300)
    assert await eventually(lambda: rows(home, "SELECT text FROM comments")) == [("x" * 256,)]
    columns = "user, program, catalog, text, diagnostic, found, displayed, seconds > 0"
    assert rows(home, f"SELECT {columns} FROM requests ORDER BY sequence") == [
        ("GUEST", "CIMARON2", "DEMO", "'AU/FREUD'", None, 7, 2, 1),
        ("GUEST", "CIMARON2", "DEMO", "'AU/X", "DM2", None, 0, 1),
        ("GUEST", "CIMARON2", "DEMO", "'AU/QQQ'", None, 0, 0, 1),
        ("GUEST", "BROWSER2", "DEMO", "SU/dreams", None, 12, 0, 1),
    ]
    assert rows(home, "SELECT DISTINCT session FROM requests") == [(casts(home)[0].stem,)]


async def test_recording_can_be_off(home, start_server, logged_in):
    server = await start_server("[monitor]\nrecord = false")
    client = await logged_in(Telnet(), server, "cimaron2 demo 'AU/FREUD'", "*kept")
    await eventually(lambda: rows(home, "SELECT text FROM comments"))
    assert (casts(home), rows(home, "SELECT * FROM requests")) == ([], [])
    assert b"recorded" not in client.raw


async def test_a_disk_that_refuses_stops_the_recording_not_the_session(
    home, accounts, server, logged_in, caplog
):
    home.monitor_folder.write_text("a file in the folder's place")
    operator = await logged_in(Netcat(user="operator"), server)
    await operator.expect(r"(?s)TMS167A - recording to.*stopped")
    client = await logged_in(Telnet(), server, "cimaron2 demo 'AU/FREUD'")
    await eventually(lambda: "has stopped" in caplog.text)
    assert "RECORD 1 OF 7" in await client.enter_line("")


async def test_a_long_session_goes_on_in_further_files(home, start_server, logged_in):
    server = await start_server("[monitor]\nfile_bytes = 500")
    await logged_in(
        Telnet(), server, "cimaron2 demo 'AU/FREUD'", "all", *[""] * 6, "//exit", "logout"
    )
    await eventually(lambda: any('"logout"]' in path.read_text() for path in casts(home)))
    assert len(casts(home)) > 2
    assert all(
        json.loads(path.read_text().partition("\n")[0])["version"] == 2 for path in casts(home)
    )
    (row,) = tms(home.path, "logs", "list").stdout.splitlines()[1:]
    shown = tms(home.path, "logs", "show", row.split()[0]).stdout
    assert re.findall(r"RECORD (\d) OF 7", shown) == list("1234567")
    assert shown.endswith("TMS105I - GUEST LOGGED OUT\n")


async def test_what_a_killed_server_recorded_replays(home, logged_in):
    async with served(home.path) as server:
        await logged_in(Telnet(), server, "cimaron2 demo 'AU/FREUD'")
        await recording(home, "HOW MANY")
        server.process.send_signal(signal.SIGKILL)
        await server.process.wait()
    with casts(home)[0].open("a") as file:
        file.write('[9.5, "o", "torn in mid')
    for command in (["replay", "--speed", "1000"], ["replay", "--follow"], ["logs", "show"]):
        done = tms(home.path, *command, casts(home)[0].stem)
        assert (done.returncode, done.stderr) == (0, "")
        assert "007 RECORDS SATISFY REQUEST\nHOW MANY ARE DESIRED?\n>" in done.stdout


async def test_asciinema_plays_a_monitor_file(home, user, cleanup):
    await user.enter_lines("cimaron2 demo 'AU/ČAPEK'", "all")
    user.type("//exit\nlogout\n")
    _, events = await recording(home, '"logout"]')
    player = Program(size=(80, 200))
    await player.start(Path(TMS).with_name("asciinema"), "play", "--speed", "1000", casts(home)[0])
    cleanup.push_async_callback(player.close)
    assert await player.rest() == "".join(texts(events, "o")).replace("\r", "")
    assert "Čapek, Karel" in player.raw.decode()
