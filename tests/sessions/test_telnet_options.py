"""Who echoes, as each kind of telnet client negotiates it."""

import pytest

from tests.support.clients import (
    BINARY,
    DO,
    DONT,
    ECHO,
    IAC,
    PASSWORD,
    SGA,
    WILL,
    WONT,
    Telnet,
)


class Listener(Telnet):
    """Keeps the server's commands, and can stop answering them."""

    def __init__(self, **options):
        super().__init__(**options)
        self.commands, self.answers = [], True

    def negotiate(self, command):
        self.commands.append(command)
        self._changed.set()
        if self.answers:
            super().negotiate(command)


class WholeLines(Listener):
    """Like a MUD client, it lets the server turn its echo off, but never sends single keys."""

    enter, echoes = "\r\n", True

    def negotiate(self, command):
        if command == IAC + WILL + SGA:
            self.send(IAC + DONT + SGA)
        elif command[1:] in (WILL + ECHO, WONT + ECHO):
            self.echoes = command[1:2] == WONT
            self.send(IAC + (DONT if self.echoes else DO) + ECHO)
        else:
            super().negotiate(command)


@pytest.mark.parametrize(
    ("verb", "option", "answer"),
    [(DONT, ECHO, WONT), (DONT, SGA, WONT), (DONT, BINARY, WONT), (WONT, BINARY, DONT)],
)
async def test_a_change_is_acknowledged_once(server, logged_in, verb, option, answer):
    client = await logged_in(Listener(), server)
    client.commands, client.answers = [], False
    client.send((IAC + verb + option) * 2)
    client.type("catalogs\r\n")
    await client.expect("DEMO")
    assert client.commands.count(IAC + answer + option) == 1


async def test_a_client_of_whole_lines_echoes_all_but_the_password(accounts, server, connect):
    client = await connect(WholeLines(), server)
    await client.prompt()
    assert client.echoes
    client.type("reader\r\n")
    await client.expect("PASSWORD: ")
    await client.until(lambda: not client.echoes)
    client.type(PASSWORD + "\r\n")
    await client.expect("READER LOGGED IN")
    assert client.echoes
    assert b"reader" not in client.raw
