"""Monitor files and the search log."""

import json
import sqlite3
import stat
from contextlib import closing

import pyte

from tests.support.clients import Netcat, Ssh, Telnet, eventually


def casts(home):
    return sorted(home.monitor_folder.glob("*/*.cast"))


async def recording(home, ending):
    """The one monitor file, once it holds this text."""
    await eventually(lambda: casts(home) and ending in casts(home)[0].read_text())
    (path,) = casts(home)
    header, *events = map(json.loads, path.read_text().splitlines())
    return header, events


def texts(events, code):
    return [text for _, kind, text in events if kind == code]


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
    assert [text.partition(",")[0] for text in texts(events, "m")] == [
        "enter CIMARON2 demo",
        "search DEMO",
        "ATTN",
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
    home, server, logged_in, caplog
):
    home.monitor_folder.write_text("a file in the folder's place")
    client = await logged_in(Telnet(), server, "cimaron2 demo 'AU/FREUD'")
    await eventually(lambda: "has stopped" in caplog.text)
    assert "RECORD 1 OF 7" in await client.enter_line("")
