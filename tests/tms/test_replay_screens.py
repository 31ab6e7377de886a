"""A full-screen session in its recording: replayed, printed and rerun."""

import asyncio
import re
from pathlib import Path

import pytest

from tests.support.clients import Program, Ssh, SshPipe, Telnet, eventually
from tests.support.recordings import casts, recorded, write_cast
from tests.support.records import load_records, numbered
from tests.support.shell import TMS, tms
from tests.support.windows import DOWN, LEFT, RIGHT, is_full_screen, is_restored, press, sees


async def settles(home, user, keys, pattern):
    """Make a search, and return the rows once the recording has its answer as settled.

    The recording lags, so a new mark in it may still be that of an earlier screen.
    """
    searches = casts(home)[0].read_text().count('"search ')
    await press(user, keys, pattern)

    def is_settled():
        after_each = casts(home)[0].read_text().split('"search ')[1:]
        return len(after_each) > searches and '"settled"' in after_each[-1]

    await eventually(is_settled)
    return user.rows


@pytest.fixture
async def session(home, accounts, server, logged_in):
    """The id of a session with a search in FIND and two in SCREEN, and those two screens."""
    load_records(home.library, "BK", numbered(20))
    user = await logged_in(Ssh((100, 20), user="reader"), server, "find shelf --base bk", "//exit")
    await recorded(home, "TMS106I")
    await press(user, "screen --base bk\r", "New in the")
    screens = [await settles(home, user, "\x15volume 00003\r", "1 found")]
    operator = await logged_in(SshPipe("operator"), server, "tell all hello")
    await sees(user, "hello")
    user.resize(90, 20)
    screens.append(await settles(home, user, f"\x1b/\x15volume\r{DOWN}", "20 found"))
    await operator.close()
    user.type("\x04logout\r")
    await user.rest()
    await eventually(lambda: '"logout"' in casts(home)[0].read_text())
    return casts(home)[0].stem, screens


async def test_a_replay_seeks_both_ways_in_any_window(session, server, logged_in):
    name, (first, second) = session
    viewer = await logged_in(Telnet((110, 25), "vt100", "reader"), server)
    viewer.type(f"replay {name} speed 0.00001\r")
    assert "◆" in (await sees(viewer, "^PLAYING"))[-1]
    await press(viewer, "]", "^20 found(?s:.*)^PAUSED")
    for key, wanted in [("]", first), ("]", second), ("[", first)]:
        await press(viewer, key, re.escape("\n".join(wanted[:15])))
        assert is_full_screen(viewer)
    viewer.resize(50, 12)
    await viewer.until(lambda: viewer.rows[:5] == [row[:50].rstrip() for row in first[:5]])
    await press(viewer, LEFT * 9, "COMMAND 0")
    assert is_restored(viewer)
    await press(viewer, RIGHT * 9, "READER LOGGED OUT")
    await press(viewer, "[", r"COMMAND \d+\. .*◆")
    await press(viewer, "\x03", "END OF REPLAY")
    assert is_restored(viewer)
    assert b"35m" not in viewer.raw


async def test_the_shell_prints_and_reruns_a_full_screen(home, session, cleanup):
    name, (first, second) = session

    async def run(*arguments):
        return await asyncio.to_thread(tms, home.path, *arguments)

    shown = (await run("logs", "show", name)).stdout
    parts = ["> screen --base bk\n--- screen", "\n".join(first), "\n".join(second), "TMS105I"]
    places = [shown.index(part) for part in parts]
    assert places == sorted(places)
    assert (await run("replay", name, "--idle-limit", "0")).stdout == shown

    player = await Program((100, 20)).start(
        Path(TMS).with_name("asciinema"), "play", "--speed", "1000", casts(home)[0]
    )
    cleanup.push_async_callback(player.close)
    assert "READER LOGGED OUT" in await player.rest()
    assert is_restored(player)

    done = await run("replay", name, "--rerun")
    assert (done.returncode, done.stdout) == (0, "")
    load_records(home.library, "BK", numbered(2, start=21))
    done = await run("replay", name, "--rerun")
    assert done.returncode == 1
    assert "volume<enter><down>\n- " in done.stdout
    assert "22 found" in done.stdout.partition("(keys)")[2]


def test_a_file_that_ends_on_a_full_screen_shows_it(home, tmp_path):
    output = "before\r\n\x1b[?1049h\x1b[2;1H日本語\x1b[2;2Hx\x1b]8;;http://a\x1b\\y\x1b]8;;\x1b\\"
    path = write_cast(tmp_path / "torn.cast", [[0, "o", output]])
    assert tms(home.path, "logs", "show", path).stdout.splitlines() == (
        ["before", "--- screen ---", "", " xy 語", "--- end of screen ---"]
    )


async def test_a_frame_that_is_behind_the_keys_is_not_settled(home, add_program, server, logged_in):
    source = """
    from tms import Frame

    async def main(session, arguments):
        async with session.full_screen() as screen:
            screen.show(Frame(["stale"]))
            while await screen.read() != "enter":
                pass
    """
    add_program("slow", source)
    user = await logged_in(Ssh((80, 24)), server)
    await press(user, "slow\r", "stale")
    user.type("abc\r")
    assert '"settled"' not in (await recorded(home, "TMS106I")).read_text().partition('"c"]')[2]
