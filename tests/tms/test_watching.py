"""WATCH, on emulated screens."""

import re

import pytest

from tests.support.clients import Netcat, Ssh, SshPipe, Telnet
from tests.support.recordings import recorded, recording, texts
from tests.support.shell import tms

HOSTILE = "\x1b]0;title\x07\x1b[2J\x9b2J\u202e"


@pytest.fixture
def watching(accounts, server, logged_in):
    async def watching(user, watcher, *lines):
        await logged_in(user, server)
        number = await user.terminal_number()
        await logged_in(watcher, server)
        for line in lines:
            await user.enter_line(line)
        watcher.type(f"watch {number}{watcher.enter}")
        await user.expect(r"IS\s+WATCHING\s+THIS\s+SESSION\nTo talk[^>]*> ")
        await watcher.expect(r"IS\s+WATCHING\s+THIS\s+SESSION\s+To talk[^.]*\.")
        return user, watcher

    return watching


@pytest.fixture
async def pair(watching):
    return await watching(Telnet((80, 50)), Ssh((80, 50), user="operator"), "cimaron2 demo")


def words(rows):
    return " ".join(rows).split()


@pytest.mark.parametrize(("theirs", "ours"), [((100, 40), (60, 70)), ((50, 50), (120, 60))])
@pytest.mark.parametrize(("watched", "watcher"), [(Telnet, Ssh), (Ssh, Telnet)])
async def test_a_watcher_sees_what_the_user_sees(watching, watched, watcher, theirs, ours):
    user, teacher = await watching(watched(theirs), watcher(ours, user="operator"), "cimaron2 demo")
    await user.enter_lines("'AU/Garcia Marquez'", "1")
    user.type("'SU/drx\x7feams")
    await user.until(lambda: user.rows[-1] == "> 'SU/dreams")
    await teacher.until(lambda: teacher.rows[-3] == "> 'SU/dreams")
    assert teacher.rows[-2].startswith("-- GUEST at terminal 1.")
    start = user.rows.index("> cimaron2 demo")
    seen = words(user.rows[start:])
    assert "Márquez," in seen
    assert words(teacher.rows[:-2])[-len(seen) :] == seen


async def test_a_watch_begins_with_the_last_screenful_only(watching):
    lines = ["catalogs", *["terminal utf-8"] * 4]
    _, teacher = await watching(Telnet((80, 11)), SshPipe("operator"), *lines)
    assert teacher.raw.count(b"TMS117I") == 3
    assert b"DEMO" not in teacher.raw
    assert b"TMS149I" not in teacher.raw


async def test_a_message_leaves_half_typed_lines_whole(pair):
    user, teacher = pair
    user.type("'AU/FRD'\x1b[D\x1b[D")
    await teacher.until(lambda: teacher.rows[-3] == "> 'AU/FRD'")
    teacher.type("it is FREUD\rand now")
    await user.until(
        lambda: user.rows[-2:] == ["TMS131I - MESSAGE FROM OPERATOR: it is FREUD", "> 'AU/FRD'"]
    )
    user.type("EU\r")
    await teacher.expect("007 RECORDS SATISFY")
    await teacher.until(lambda: teacher.rows[-1] == "> and now")


@pytest.mark.parametrize("ending", ["\x03", "//end\r", "\x04"])
async def test_both_are_told_and_both_files_say_so(home, pair, ending):
    user, teacher = pair
    teacher.type(ending)
    await user.expect("TMS143I - OPERATOR HAS STOPPED WATCHING")
    await teacher.expect("TMS142I - THE WATCH HAS ENDED\nTMS104A.*\n> ")
    assert not any(row.startswith("-- GUEST") for row in teacher.rows)
    for last in ("TMS143I", "TMS142I"):
        marks = texts((await recording(home, last))[1], "m")
        assert re.findall(r"(watch \w+): OPERATOR in \S+ on GUEST", str(marks)) == [
            "watch begins",
            "watch ends",
        ]


async def test_an_operator_types_for_the_user_until_attn(pair):
    user, teacher = pair
    teacher.type("//take\r")
    await user.expect("TMS145I - OPERATOR HAS TAKEN YOUR KEYBOARD")
    user.type("ignored\r")
    teacher.type("'AU/FREUD'\r")
    await user.expect("> 'AU/FREUD'\nSET #1\n007 RECORDS")
    teacher.type("//attn\r//tell your turn\r")
    await user.expect("CIMARON IS READY")
    user.type("\x03")
    await teacher.expect("TMS146I - THE KEYBOARD IS BACK WITH GUEST")
    teacher.type("logout\r")
    await user.expect("MESSAGE FROM OPERATOR: logout\n> ")
    assert "005 RECORDS" in await user.enter_line("'AU/JUNG'")
    assert b"ignored" not in user.raw


async def test_the_keyboard_goes_back_at_release_a_password_or_a_hang_up(watching):
    user, teacher = await watching(Telnet(user="reader"), Netcat(user="operator"))
    teacher.type("//take\ncatalogs\n//release\n")
    await user.expect("DEMO")
    teacher.type("//take\npassword\nx\ny\ny\n")
    await user.expect("\nPASSWORD: ")
    user.type("\x03")
    assert "NEW PASSWORD" not in await user.expect("TMS104A")
    teacher.type("//take\n")
    await user.expect("TMS145I")
    await teacher.close()
    await user.expect("TMS143I.*\n> ")
    assert "TMS117I" in await user.enter_line("terminal")


async def test_a_demoted_operator_loses_the_keyboard(home, watching):
    user, teacher = await watching(Telnet(), Netcat(user="operator"), "allow operator")
    teacher.type("//take\n")
    await user.expect("TMS145I")
    tms(home.path, "user", "set", "operator", "--role", "reader")
    await teacher.expect("TMS176I")
    teacher.type("logout\n")
    assert "LOGGED OUT" not in await user.expect("MESSAGE FROM OPERATOR: logout|LOGGED OUT")


async def test_a_watched_user_is_told_how_to_answer(pair):
    user, teacher = pair
    assert b"type //TELL and your text" in user.raw
    user.type("//tell thank you\r")
    await teacher.expect("MESSAGE FROM GUEST: thank you")
    assert b"TMS149I" not in teacher.raw
    teacher.type("//end\r")
    await user.expect("TMS143I.*\n> ")
    assert "TMS156I - NOBODY IS WATCHING" in await user.enter_line("//tell hello?")


async def test_leave_to_watch_is_given_and_taken_back(accounts, server, logged_in):
    user = await logged_in(Telnet(), server, "allow reader")
    reader, other = [await logged_in(SshPipe(name), server) for name in ("reader", "cataloger")]
    assert await other.enter_line("watch 1") == (await other.enter_line("watch 9")).replace(
        "9", "1"
    )
    assert "TMS140I" in await reader.enter_line("watch 1")
    reader.type("//take\n")
    await reader.expect("ONLY AN OPERATOR CAN")
    user.type("deny reader\rcatalogs\r")
    await user.expect("DEMO")
    await reader.expect("YOU MAY NO LONGER WATCH\nTMS104A.*\n> ")
    assert b"DEMO" not in reader.raw
    user.type("allow reader\rlogout\rguest\r")
    await user.expect("GUEST LOGGED IN")
    assert "TMS144I" in await reader.enter_line("watch 1")


async def test_a_watch_does_not_pass_on_what_the_watched_are_watching(pair, server, logged_in):
    user, teacher = pair
    second = await logged_in(SshPipe("operator"), server, "watch 2")
    teacher.type("watching you\r")
    await user.enter_line("'AU/FREUD'")
    await teacher.expect("007 RECORDS")
    teacher.type("//end\r")
    await second.expect("TMS142I")
    assert b"007 RECORDS" not in second.raw


@pytest.mark.parametrize("kind", [Telnet, Ssh])
async def test_a_stalled_watcher_skips_ahead_and_delays_nobody(watching, add_program, kind):
    add_program(
        "flood",
        """
        async def main(session, _):
            for start in range(0, 20_000, 100):
                await session.say(*(f"{n:06} " * 11 for n in range(start, start + 100)))
        """,
    )
    user, teacher = await watching(Netcat(), kind(user="operator"))
    source = getattr(teacher, "connection", teacher)
    transport = getattr(source, "_transport", None) or teacher.transport
    transport.pause_reading()
    user.type("flood\n")
    await user.until(lambda: b"TMS106I" in user.raw[-200:])
    assert user.raw.count(b"\n0") == 20_000
    transport.resume_reading()
    await teacher.until(lambda: b"TMS106I" in teacher.raw[-500:])
    skipped = sum(map(int, re.findall(rb"TMS149I - (\d+) LINES SKIPPED", teacher.raw)))
    assert skipped + len(re.findall(rb"\d{6}\r\n", teacher.raw)) == 20_000
    assert skipped


async def test_watching_is_not_being_idle(accounts, start_server, logged_in):
    server = await start_server("[limits]\nidle_seconds = 0.6")
    user = await logged_in(Telnet(), server)
    teacher = await logged_in(Telnet(user="operator"), server, "watch 1")
    await user.expect("TMS120A")
    user.type("\r")
    await user.rest()
    await teacher.expect("GUEST HAS LOGGED OUT\nTMS104A")


async def test_escapes_do_nothing_on_anothers_terminal(home, watching, add_program):
    add_program("shout", f"async def main(session, _): await session.say({HOSTILE!r} + 'SAID')")
    user, teacher = await watching(Netcat(), SshPipe("operator"))
    await user.enter_lines("shout", f"call {HOSTILE}asked", f"cimaron2 demo 'AU/{HOSTILE}x'")
    await teacher.expect("(?s)SAID.*asked.*AU/")
    teacher.type(f"{HOSTILE}told\n//end\ntell all {HOSTILE}all\n")
    await user.expect("(?s)told.*all")
    await recorded(home, "TMS132I")
    for client in (user, teacher):
        assert not re.search("[\x07\x1b\x9b\u202e]", client.raw.decode())
