"""A marker in a borrower's name and card is sought in every file, and in what watchers get."""

import json
import logging
import re

import aiohttp
import pyte
import pytest

from commands.desk import wording
from tests.support.clients import Netcat, Ssh, SshPipe, Tab, Telnet, eventually, ssh_connection
from tests.support.dialogues import follow
from tests.support.recordings import casts
from tests.support.windows import sees

# No other text has these letters, so even one key's echo is found.
NAME, CARD, MARKS = "Ŋuŋu Stone", "Ħ7ĦĦ4417", "ŊŋĦħ"


@pytest.fixture
async def marked(school, caplog):
    caplog.set_level(logging.DEBUG, "tms")
    await school.open()
    school.add(CARD, NAME, account="reader")
    return school


def assert_clean(data, where):
    for mark in MARKS:
        assert mark.encode() not in data, where
        assert mark.encode("unicode_escape") not in data, where


async def assert_nothing_is_kept(school, caplog, clients, absent=()):
    for client in clients:
        await client.close()
    home = school.home
    await eventually(lambda: len(casts(home)) >= len(clients))
    await eventually(lambda: all('"logout"' in path.read_text() for path in casts(home)))
    assert_clean(caplog.text.encode(), "the server's log")
    for path in home.path.rglob("*"):
        if path.is_file() and path != home.ledger.path and path.parent.name != "catalogs":
            assert_clean(path.read_bytes(), path)
    for text in absent:
        assert not any(text in path.read_text() for path in casts(home))


async def notice(client, text):
    """A terminal repeats its prompt after a notice, and a page keeps its field."""
    await client.expect(text if isinstance(client, Tab) else f"{text}(.|\n)*> ")


async def watcher_of(school, user, watcher):
    number = await user.terminal_number()
    await user.enter_line(f"ALLOW {watcher.user}")
    await school.enter(watcher, f"WATCH {number}")
    await notice(user, "IS WATCHING")
    return number


async def key_by_key(client, line):
    """Type as a scanner does, so that a watcher is sent each state of the line."""
    for key in line:
        client.type(key)
        await client.expect(key)
    client.type(client.enter)
    return await client.prompt()


@pytest.mark.parametrize("kind", [Telnet, SshPipe, Tab])
async def test_the_desk_reaches_only_its_staff(marked, caplog, kind):
    desk = await marked.enter(kind(user="helper"))
    early, staff = Telnet(user="reader"), Ssh(user="operator")
    number = await watcher_of(marked, desk, early)
    await watcher_of(marked, desk, staff)
    wall = await marked.enter(Netcat(user="operator"), "WALL")
    await notice(desk, "ON THE WALL")
    await follow(desk, [(f"desk {CARD}", NAME), ("3001", "Lent"), (f"//CALL {NAME}", "TMS")])
    await follow(desk, [(f"//TELL {NAME}", "1 SESSION"), (NAME, "1 loan")])
    await staff.expect("1 loan")
    staff.type(f"//TAKE\r{CARD}\rRENEW\r//RELEASE\r")
    await desk.expect("Renewed(.|\n)*> ")
    await follow(wall, [("", "HELPER", "DESK")])
    late = await marked.enter(Telnet(user="reader"))
    await follow(late, [(f"WATCH {number}", "IT IS PRIVATE NOW"), ("WHO", "DESK")])
    await desk.enter_line("QUIT")
    late.type(f"WATCH {number}\r")
    await late.expect(r"\(private\)(.|\n)*SPECIFY PROGRAM")
    await early.expect(r"\(private\)(.|\n)*SPECIFY PROGRAM")
    if kind is Telnet:
        desk.type("\x1b[A\x1b[A\x1b[A\x0c")
    await desk.enter_line("LOGOUT" if kind is Tab else "WHO")
    for watcher in (early, late, wall):
        assert_clean(watcher.raw, "a watcher")
        assert b"Harbour" not in watcher.raw
    await assert_nothing_is_kept(marked, caplog, [desk, early, staff, wall, late], ["Harbour"])


async def test_a_card_at_the_wrong_prompt_goes_nowhere(marked, caplog):
    guest, watcher = await marked.enter(Telnet()), Telnet(user="operator")
    await watcher_of(marked, guest, watcher)
    lines = [CARD, f"DESK {CARD} 3001", f"renew {CARD}", f"harbour {CARD.lower()}"]
    for place in ("WHO", "FIND", "CIMARON2"):
        await guest.enter_line(place)
        for line in [*lines, f"'TI/{CARD}'", f"]C0{CARD}"]:
            assert "LIBRARY CARD" not in await key_by_key(guest, line)
    await follow(guest, [("//EXIT",), ("3001", "found")])
    await watcher.expect("3001")
    assert_clean(watcher.raw, "the watcher")
    operator = await marked.enter(Ssh(user="operator"), "FIND")
    await follow(operator, [(CARD, "LIBRARY CARD")])
    await follow(operator, [(f"USER SET helper --card {CARD} {CARD}x", "TMS")])
    await follow(operator, [(f"USER SET helper --card {CARD}", NAME), (f"DESK {NAME}", "no loans")])
    async with ssh_connection(marked.server) as connection:
        assert "LIBRARY CARD" not in (await connection.run(f"FIND {CARD}", input="QUIT\n")).stdout
    await assert_nothing_is_kept(marked, caplog, [guest, watcher, operator])


async def test_a_guest_cannot_tell_a_card_and_no_way_in_logs_one(lending):
    card, other, server = "21001", "21777", lending.server
    answers = []
    for number in (card, other):
        guest = await lending.enter(Netcat())
        answers.append((await guest.enter_lines(number, "QUIT", "CIMARON2", number), number))
        await guest.close()
    assert len({answer.replace(number, "N") for answer, number in answers}) == 1
    async with aiohttp.ClientSession(f"http://127.0.0.1:{server.web_port}") as web:
        for path in (f"/search?q={card}", f"/sru/MAIN?operation=searchRetrieve&query={card}"):
            assert (await web.get(path)).ok

    kiosk, watcher = await lending.enter(Ssh((100, 30))), Ssh((100, 30), user="operator")
    await watcher_of(lending, kiosk, watcher)
    kiosk.type("SCREEN\r")
    for number in (card, other):
        for count, key in enumerate(number, 1):
            kiosk.type(key)
            await sees(kiosk, number[:count])
        kiosk.type("\r/")
    kiosk.type("harbour")
    await sees(watcher, "Harbour lights")
    assert b"2100" not in watcher.raw
    for client in (kiosk, watcher):
        await client.close()
    home = lending.home
    await eventually(lambda: sum('"logout"' in path.read_text() for path in casts(home)) == 4)
    for path in casts(home):
        events = [json.loads(line) for line in path.read_text().splitlines()[1:]]
        for code in "iom":
            text = "".join(text for _, own, text in events if own == code)
            assert "2100" not in re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", text), (path, code)
        window = pyte.Screen(100, 30)  # a frame is painted a character at a time
        stream = pyte.Stream(window)
        for _, code, text in events:
            stream.feed(text if code == "o" else "")
            assert "210" not in "".join(window.display), path
    for program in ("FIND", "SCREEN", "WEB", "SRU"):
        await eventually(lambda: "*****" in home.logged_requests(program))  # noqa: B023
    assert other in home.logged_requests("SCREEN")
    assert not any(card in text for text in home.logged_requests("CIMARON2"))


async def test_a_readers_own_loans_are_kept_from_a_presentation_and_the_logs(marked, caplog):
    desk = await marked.enter(Netcat(user="helper"))
    desk.type(f"DESK\n{CARD}\n3006\nQUIT\n")
    await desk.expect("Lent(.|\n)*SPECIFY PROGRAM")
    reader, pupil = await marked.enter(Ssh(user="reader")), await marked.enter(Telnet())
    teacher = await marked.enter(Netcat(user="operator"))
    await teacher.enter_line(f"PRESENT {await reader.terminal_number()} ALL")
    await reader.expect("//PRESENT NO\n> ")
    await reader.enter_line("//PRESENT")
    await pupil.expect("is presenting")
    await follow(reader, [("renew all", NAME, "Renewed"), ("",), ("knots",), ("hold 1", "placed")])
    await reader.enter_line("atlas")
    await pupil.expect("Coast atlas")
    for watcher in (pupil, teacher):
        assert_clean(watcher.raw, "the class")
        assert b"placed" not in watcher.raw
    clients = [desk, reader, pupil, teacher]
    await assert_nothing_is_kept(marked, caplog, clients, ["Desk loans", "placed", "hold 1"])


async def test_start_repaints_in_private_and_a_failure_tells_no_name(marked, caplog, monkeypatch):
    first = await marked.enter(Telnet(user="helper"), "DESK", CARD)
    number = str(
        int(await (second := await marked.enter(Telnet(user="helper"))).terminal_number()) - 1
    )
    watcher = Telnet(user="reader")
    await watcher_of(marked, second, watcher)
    first.type(NAME)
    await first.expect(NAME)
    await follow(second, [(f"START {number}", NAME, "has ended", "Return, or scan")])

    def fail(borrower, loans, holds, today):
        raise KeyError(borrower.name)

    monkeypatch.setattr(wording, "summary", fail)
    second.type(f"{CARD}\r{NAME}\r")
    await second.expect("server's log(.|\n)*SPECIFY PROGRAM\n> ")
    await second.enter_line("WHO")
    await watcher.expect("SPECIFY PROGRAM(.|\n)*WHO")
    assert "KeyError" in caplog.text
    assert_clean(watcher.raw, "the watcher")
    await assert_nothing_is_kept(marked, caplog, [first, second, watcher])


async def test_overdue_lists_stay_out_of_the_logs_even_when_typed(marked):
    desk = await marked.enter(Telnet(user="helper"), "DESK", CARD, "3001", "")
    marked.go_to_day(20)
    await follow(desk, [("OVERDUE", NAME), ("OVERDUE late.csv", "Saved late.csv")])
    await follow(desk, [("QUIT",), ("TYPE late.csv", NAME)])
    await desk.close()
    await eventually(lambda: any('"logout"' in path.read_text() for path in casts(marked.home)))
    (cast,) = casts(marked.home)
    assert_clean(cast.read_bytes(), cast)
