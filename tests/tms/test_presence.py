"""Who counts as being there, and what a user can say while their keyboard is taken."""

import pytest

from sessions.browser import tabs
from tests.support.clients import Netcat, Ssh, SshPipe, Tab, Telnet, eventually, ssh_connection
from tests.support.dialogues import follow
from tms.supervisor import watching


@pytest.fixture
def taken(accounts, served, logged_in):
    """A guest at terminal 1, whose keyboard an operator has taken."""

    async def taken(user, operator, half_typed=""):
        await logged_in(user, served)
        await logged_in(operator, served, "watch 1")
        if half_typed:
            user.type(half_typed)
            await user.expect(half_typed)
        await send(operator, "//take")
        await user.expect("TMS145I.*\n")
        return user, operator

    return taken


async def send(client, line):
    if isinstance(client, Tab):
        await client.socket.send_json({"line": line})
    else:
        client.type(line + client.enter)


async def close_tab(server, tab, number):
    await tab.close()
    await eventually(lambda: server.services.roster.at(number).terminal.is_away)


@pytest.mark.parametrize("kind", [Tab, Telnet, Ssh])
async def test_an_operator_who_has_gone_holds_nothing_and_hears_nothing(taken, kind):
    user, operator = await taken(SshPipe(), kind(user="operator"))
    await operator.close()
    await user.expect("(?s)TMS146I.*TMS143I.*\n> ")
    await follow(
        user,
        [
            ("//tell hello", "NOBODY IS WATCHING"),
            ("call help", "TMS136I"),
            ("who", "TMS130I - 1 SESSION LOGGED IN"),
        ],
    )


async def test_a_tab_that_comes_back_watches_again_and_learns_of_calls(taken, served, connect):
    user, operator = await taken(SshPipe(), Tab("operator"))
    await operator.close()
    await user.expect("TMS143I.*\n> ")
    await user.enter_line("call where are you?")
    back = await connect(Tab(), served, opening={"secret": operator.secret})
    await back.expect("(?s)TMS134A.*where are you.*TMS140I")
    await user.expect("TMS141I.*\nTo talk to the watcher.*\n> ")
    assert "TMS132I" in await user.enter_line("//tell welcome back")


async def test_a_message_to_nobody_is_not_said_to_be_sent(accounts, served, logged_in):
    await close_tab(served, await logged_in(Tab(), served, "call help"), 1)
    async with ssh_connection(served, "reader") as connection, connection.start_sftp_client():
        operator = await logged_in(SshPipe("operator"), served)
        await follow(
            operator,
            [
                ("tell 1 hello", "TMS197I"),
                ("tell all hello", "SENT TO 0 SESSIONS"),
                ("who", "2 SESSIONS", "AWAY CALLING"),
            ],
        )


@pytest.mark.parametrize("kind", [Telnet, Netcat, Ssh, Tab])
async def test_a_user_can_talk_while_the_keyboard_is_taken(taken, kind):
    user, operator = await taken(kind(), Ssh((1000, 50), user="operator"))
    for line in ("logout", "//tell that is not my book", "//CALL " + "x" * 300):
        await send(user, line)
    await operator.expect("(?s)FROM GUEST: that is not my book.*FROM GUEST: x{300}")
    await user.expect("TMS132I.*that is not my book")
    await send(operator, "terminal")
    assert "LOGGED OUT" not in await user.expect("TMS117I")


async def test_a_message_outlasts_the_taking_and_the_release(taken, served):
    user, operator = await taken(Telnet(), Netcat(user="operator"), half_typed="//tell one")
    operator.type("terminal\n")
    await user.expect("TMS117I")
    user.type(" twx\x7fo")
    keyboard = served.services.roster.at(1).terminal.keyboard
    await eventually(lambda: keyboard._aside.text.endswith("two"))
    operator.type("//release\n")
    await user.expect("TMS146I")
    user.type(" three\r")
    await operator.expect("MESSAGE FROM GUEST: one two three")


async def test_any_key_takes_the_keyboard_from_a_silent_operator(taken, monkeypatch):
    user, _ = await taken(Telnet(), Ssh(user="operator"))
    monkeypatch.setattr(watching, "SILENT_SECONDS", 0)
    user.type("terminal\r")
    await user.expect("(?s)TMS146I.*TMS117I")


@pytest.mark.parametrize(
    ("name", "is_same_page", "is_back"),
    [("reader", True, True), ("reader", False, False), ("guest", False, True)],
)
async def test_a_reopened_tab_must_log_in_again(
    accounts, served, logged_in, connect, monkeypatch, name, is_same_page, is_back
):
    monkeypatch.setattr(tabs, "RELOAD_SECONDS", 0)
    first = await logged_in(Tab(name), served, "dreams by freud")
    await close_tab(served, first, 1)
    opening = {"secret": first.secret, "page": first.events[0]["page"] if is_same_page else ""}
    second = await connect(Tab(name), served, opening=opening)
    if not is_back:
        assert "TMS191I" in await second.log_in()
        assert b"3 found" not in second.raw
        await second.enter_line("start")
    await second.until(lambda: b"3 found" in second.raw)
