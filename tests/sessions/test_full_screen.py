"""A program that fills the window, through real connections."""

import asyncio
import base64
import json
import re

import pytest

from sessions.pacing import Pacer
from tests.support.clients import Netcat, Ssh, SshPipe, Tab, Telnet, eventually
from tests.support.recordings import recorded, recording, texts
from tests.support.windows import (
    DOWN,
    RIGHT,
    click,
    is_full_screen,
    is_restored,
    press,
    sees,
)

F2, F3, F5 = "\x1bOQ", "\x1bOR", "\x1b[15~"
DEMO = '''
"""Show what was pressed."""
from tms import Attention, Frame, Paragraph, Style, Styled, boxed

async def main(session, arguments):
    async with session.full_screen() as screen:
        line, pressed = screen.line(), []
        while True:
            width, height = screen.size
            text, column = line.view(width - 6)
            rows = [Paragraph(Styled("Find: ", Style.HINT), text), f"{width}x{height}"]
            rows += boxed([" ".join(pressed[-4:]), "日本語 e\\u0301 \\x1b[2J\\x9b"], width, "Keys")
            screen.show(Frame([*rows, f"{len(line.text)} typed"], (6 + column, 0)))
            try:
                key = await screen.read()
            except Attention:
                key = "ATTN"
            if key == "f2":
                return
            if key == "f3":
                raise ValueError
            if key == "f4":
                with screen.stepped_out():
                    line.replace(await session.ask("WHAT?"))
            if key == "f5":
                screen.copy("Darwin,\\nÉ\\x1b.")
            if not line.press(key):
                pressed.append(str(key))
'''


OWN_LINE = """
    from tms import Frame

    async def main(session, arguments):
        async with session.full_screen() as screen:
            text = ""
            while (key := await screen.read()) != "f2":
                text += key if len(key) == 1 else ""
                screen.show(Frame([f"You typed {text}", key if len(key) > 1 else ""]))
"""
FLOOD = """
    import asyncio
    from tms import Frame

    async def main(session, arguments):
        async with session.full_screen() as screen:
            screen.show(Frame(["ready"]))
            await screen.read()
            for number in range(150):
                screen.show(Frame([f"{number % 10}" * 200] * 60))
                await asyncio.sleep(0)
            screen.show(Frame(["the last"]))
            session.note("done")
            await screen.read()
"""


@pytest.fixture
def enter(add_program, logged_in):
    add_program("demo", DEMO)

    async def enter(server, kind=Ssh, size=(60, 14), **options):
        client = await logged_in(kind(size, **options), server)
        await press(client, "demo\r", "0 typed")
        return client

    return enter


async def test_a_frame_is_shown_and_follows_the_keys(server, enter, character_client):
    user = await enter(server, character_client, (40, 12))
    assert await press(user, f"ab{DOWN}", "down") == [
        "Find: ab",
        "40x12",
        "╭─ Keys ───────────────────────────────╮",
        "│ down                                 │",
        "│ 日本語 é [2J                         │",
        "╰──────────────────────────────────────╯",
        "2 typed",
    ]
    assert (user.screen.cursor.x, user.screen.cursor.y, is_full_screen(user)) == (8, 0, True)
    user.resize(30, 12)
    await sees(user, "This window is 30x12")
    user.resize(50, 13)
    await sees(user, r"50x13\n╭─ Keys ─{41}╮")
    await press(user, "\x1bOS", r"WHAT\?")
    assert is_restored(user)
    await press(user, "freud\r", "Find: freud")
    await press(user, "\x04", r"> demo\nWHAT\?\n> freud\nTMS106I.*\nTMS104A")
    assert is_restored(user)


async def test_keys_and_the_mouse_arrive_however_they_are_cut(server, enter, character_client):
    user = await enter(server, character_client, (120, 14))
    for byte in f"\x1b[[A{click(4, 2)}{click(0, 1, 65)}".encode():
        user.send(bytes([byte]))
        await asyncio.sleep(0)
    await press(
        user, "\x1b", r"f1 Click\(column=4, row=2\) Wheel\(column=0, row=1, step=1\) escape"
    )
    await press(user, "\tk\x1bfreud\x1b[200~ a\tb\r\n\x1b[201~!\r", "tab escape enter")
    assert user.rows[0] == "Find: kfreud a b !"
    await press(user, "\x15" + "x" * 150 + "\x1b[6~", "page-down")
    assert (user.rows[0], user.rows[-1]) == ("Find: " + "x" * 113, "150 typed")


async def test_keys_typed_ahead_reach_the_prompt_after_the_program(server, enter):
    assert await press(await enter(server), f"{F2}catalogs\r", "DEMO")


@pytest.mark.parametrize(
    ("keys", "last_words"),
    [(F2, "TMS106I"), ("\x04", "TMS106I"), ("//exit\r", "TMS106I"), (F3, "TMS110I")],
)
async def test_a_programs_end_restores_the_terminal(server, enter, keys, last_words):
    user = await enter(server)
    await press(user, keys, f"> demo\n{last_words}")
    assert is_restored(user)


async def test_a_double_attn_steps_out_and_start_repaints(server, enter, character_client):
    user = await enter(server, character_client)
    await press(user, "ab", "2 typed")
    await press(user, "\x03", "ATTN")
    await press(user, "c", "3 typed")
    await press(user, "\x03\x03", r"SUSPENDED(.|\n)*TMS104A.*\n>$")
    assert is_restored(user)
    user.resize(70, 15)
    assert (await press(user, "start\r", "70x15"))[0] == "Find: abc"


@pytest.mark.parametrize("way", ["kick", "idle", "stop"])
async def test_a_farewell_is_on_the_main_screen(accounts, start_server, enter, logged_in, way):
    server = await start_server("[limits]\nidle_seconds = 0.6" if way == "idle" else "")
    user = await enter(server, Telnet, (80, 24))
    if way == "kick":
        await logged_in(SshPipe("operator"), server, "kick 1")
    elif way == "stop":
        await server.manager.close()
    else:
        await sees(user, "0 typed(.|\n)*TMS120A")
    await user.rest()
    assert is_restored(user)
    assert re.search({"kick": "OPERATOR", "idle": "TMS121I", "stop": "TMS199I"}[way], user.rows[-1])


async def test_start_after_a_dropped_line_repaints(accounts, server, enter, logged_in):
    user = await enter(server, user="reader")
    await press(user, "ab", "2 typed")
    await user.close()
    await eventually(lambda: not len(server.services.roster))
    user = await logged_in(Telnet((44, 20), user="reader"), server)
    assert (await press(user, "start\r", "44x20"))[0] == "Find: ab"
    await user.close()
    await eventually(lambda: not len(server.services.roster))
    assert "TMS220I" in await (await logged_in(SshPipe("reader"), server)).enter_line("start")


async def test_other_terminals_are_told_why_not(served, add_program, logged_in):
    add_program("demo", DEMO)
    for client, why in (Netcat(), "LINES"), (Ssh(term="dumb"), "CURSOR"), (Tab(), "BROWSER"):
        reply = await (await logged_in(client, served)).enter_line("demo")
        assert re.search(f"TMS220I(.|\n)*{why}", reply)
        assert b"\x1b" not in client.raw


async def test_a_slow_client_skips_frames_and_ends_on_the_last(
    home, server, add_program, logged_in
):
    add_program("flood", FLOOD)
    user = await logged_in(Telnet((200, 60)), server)
    await press(user, "flood\r", "ready")
    user.stop_reading()
    user.type("x")
    await recorded(home, "FLOOD done")
    user.transport.resume_reading()
    await user.until(lambda: b"the last" in user.raw)
    assert len(user.raw) < 75 * 200 * 60


async def test_the_recording_has_keys_and_frames_but_no_clipboard(home, server, enter):
    user = await enter(server)
    await press(user, f"ab{F5}", "f5")
    copied = re.search(rb"\x1b]52;c;(.*?)\x07", user.raw)[1]
    assert base64.b64decode(copied).decode() == "Darwin,\nÉ."
    shown = user.rows
    await press(user, F2, "TMS106I")
    _, events = await recording(home, "exit DEMO")
    labels = [event[2] for event in events]
    inside = events[labels.index("full screen") : labels.index("full screen over")]
    assert texts(inside, "i") == ["a", "b", F5, F2]
    assert "]52" not in json.dumps(events)
    replayed = Ssh(user.size)
    last_settled = max(at for at, label in enumerate(labels) if label == "settled")
    replayed.receive("".join(texts(events[:last_settled], "o")).encode())
    assert replayed.rows == shown


@pytest.mark.parametrize(("program", "before"), [("demo", "Find: "), ("own", "You typed ")])
async def test_a_password_is_seen_by_nobody(home, server, add_program, logged_in, program, before):
    add_program("demo", DEMO)
    add_program("own", OWN_LINE)
    user = await logged_in(Ssh((60, 14)), server)
    user.type(f"{program}\r")
    await user.until(lambda: is_full_screen(user))
    await press(user, "password zq", rf"{before}password \*")
    await press(user, "zqzq\r", "enter")
    await press(user, F2, "TMS106I")
    _, events = await recording(home, f"exit {program.upper()}")
    assert not re.search("[zq]", "".join(texts(events, "i")))
    assert "zq" not in "".join(texts(events, "o"))


async def test_words_that_only_begin_like_a_password_are_shown(server, enter):
    assert (await press(await enter(server), "pass the butter\r", "enter"))[0].endswith(
        "the butter"
    )


async def test_a_message_lies_over_the_frame_and_the_user_can_call(
    accounts, server, enter, logged_in
):
    user = await enter(server, size=(80, 14))
    operator = await logged_in(SshPipe("operator"), server, "tell 1 We close at five")
    await sees(user, "^Find:(.|\n)*MESSAGE FROM OPERATOR: We close at five")
    await press(user, "a//b http://call x", "^Find: a//b http://call x$")
    await press(user, "\x15ab//call I am lost", "^//call I am lost")
    await press(user, "\r", "^Find: ab$(.|\n)*TMS1")
    await operator.expect("I am lost")
    await press(user, F2, "> demo\nTMS131I.*We close at five")


@pytest.fixture
def watch(accounts, served, enter, logged_in):
    async def watch(watcher, size=(60, 20)):
        user = await enter(served, Telnet, size)
        await press(user, "ab", "2 typed")
        await logged_in(watcher, served)
        if isinstance(watcher, Tab):
            await watcher.socket.send_json({"line": "watch 1"})
        else:
            watcher.type("watch 1" + watcher.enter)
        await sees(watcher, "Find: ab")
        return user, watcher

    return watch


async def test_a_watcher_follows_the_user_in_and_out_and_takes_the_keyboard(watch):
    user, watcher = await watch(Ssh((90, 30), user="operator"))
    await press(user, "c", "3 typed")
    assert (await sees(watcher, "3 typed"))[:7] == user.rows[:7]
    await press(watcher, "Try Da", "^> Try Da")
    await press(user, "\x1bOS", r"WHAT\?")
    await sees(watcher, r"WHAT\?(.|\n)*^> Try Da")
    assert is_restored(watcher)
    await press(user, "jung\r", "Find: jung")
    await sees(watcher, "Find: jung(.|\n)*^> Try Da")
    watcher.type("rwin\r")
    await sees(user, "OPERATOR: Try Darwin")
    await press(watcher, "//take\r", "You are typing")
    watcher.type(f"darwin\r{DOWN}//key F1\r")
    await sees(user, "^Find: darwin$(.|\n)*enter down f1")
    await press(user, "\x03", "KEYBOARD IS BACK")
    await press(watcher, "//end\r", "TMS104A.*\n>$")
    assert (is_restored(watcher), is_full_screen(user)) == (True, True)


async def test_a_small_window_shows_a_part_and_is_restored_when_the_user_goes(watch):
    user, watcher = await watch(Telnet((30, 8), user="operator"), (100, 30))
    assert "╮" not in watcher.rows[2]
    await press(watcher, RIGHT * 9, "─╮")
    await user.close()
    await sees(watcher, r"LOGGED\s+OUT")
    assert is_restored(watcher)


@pytest.mark.parametrize("kind", [SshPipe, Tab])
async def test_a_watcher_without_frames_gets_the_settled_ones_as_text(watch, kind):
    user, watcher = await watch(kind(user="operator"), (100, 30))
    user.type("cde")
    box = "╭─ Keys ─{91}╮" if kind is Tab else "Keys"
    await watcher.expect(rf"Find: abcde\s+100x30\s+{box}[\s│]+日本語")
    assert kind is SshPipe or '{"row": "Find: abcde"}' in json.dumps(watcher.events)
    assert not re.search(rb"\x1b|Find: abcd?\s", watcher.raw)


SLOW = """
    import asyncio
    from tms import Frame

    async def main(session, arguments):
        async with session.full_screen() as screen:
            for count in range(100):
                screen.show(Frame([f"{count} keys"]))
                await screen.read()
                await asyncio.sleep(0.03)  # as if it stood behind other sessions
"""


async def test_a_typist_whose_keys_have_queued_is_not_held_back_as_a_flood_is(
    server, add_program, enter, logged_in, monkeypatch
):
    add_program("slow", SLOW)
    typist, flooder, rests = await logged_in(Ssh((60, 14)), server), await enter(server), []
    await press(typist, "slow\r", "0 keys")
    monkeypatch.setattr(Pacer, "rest_after", lambda *_: rests.append(1) or 0)
    await press(typist, "x" * 6, "6 keys")
    assert not rests
    await press(flooder, "x\x7f" * 450 + "xx", "2 typed")
    assert rests
