"""What an SSH client may and may not make the server do."""

import asyncio

import asyncssh
import pytest
from asyncssh.packet import String

from sessions.transports.host_keys import host_keys
from tests.support.clients import PASSWORD, PATIENCE, Ssh, Telnet, ssh_connection
from tests.support.shell import failure, tms
from tms.accounts import passwords
from tms.accounts.users import Role

NO_DELAY = "[limits]\nlogin_delay_seconds = 0.001\n"


def new_key():
    return asyncssh.generate_private_key("ssh-ed25519")


class Guesser(asyncssh.SSHClient):
    """Tries each of some passwords on one connection."""

    def __init__(self, guesses):
        self.guesses = iter(guesses)

    def password_auth_requested(self):
        return next(self.guesses, None)


def guessing(server, guesses):
    return ssh_connection(
        server,
        "reader",
        password=None,
        preferred_auth="password",
        client_factory=lambda: Guesser(guesses),
    )


async def test_only_an_accounts_own_key_opens_it(accounts, server):
    own = new_key()
    accounts.add("ada", Role.READER, None, {own.get_fingerprint(): ""})
    with pytest.raises(asyncssh.PermissionDenied):
        await ssh_connection(server, "ada", client_keys=[new_key()], password=None)
    async with ssh_connection(server, "ada", client_keys=[own], password=None) as connection:
        assert "ADA LOGGED IN" in (await connection.run("who")).stdout


@pytest.mark.parametrize(("others", "cause"), [(20, "Permission denied"), (100, "limit is 100")])
async def test_only_so_many_keys_are_tried(accounts, server, others, cause):
    own = new_key()
    accounts.add("ada", Role.READER, None, {own.get_fingerprint(): ""})
    keys = [new_key() for _ in range(others)] + [own]
    with pytest.raises(asyncssh.PermissionDenied, match=cause):
        await ssh_connection(server, "ada", client_keys=keys, password=None)


async def test_too_many_passwords_end_the_connection(accounts, start_server):
    server = await start_server(NO_DELAY + "login_tries = 3")
    async with guessing(server, ["a", "b", PASSWORD]) as connection:
        assert "READER LOGGED IN" in (await connection.run("who")).stdout
    guesses = iter(["a", "b", "c", PASSWORD])
    with pytest.raises(asyncssh.PermissionDenied, match="Too many wrong passwords: the limit is 3"):
        await guessing(server, guesses)
    assert list(guesses) == [PASSWORD]


@pytest.mark.parametrize(
    ("name", "password", "cause"),
    [
        ("nobody", "\ufdfa" * 80_000, "before login: the limit is 131072 bytes|onnection"),
        ("nobody", "\ufdfa" * 1025, "the limit is 1024 characters"),
        ("n" * 129, "x", "the limit is 128 bytes"),
    ],
    ids=["huge password", "long password", "long name"],
)
async def test_what_is_too_long_is_refused_unread(server, name, password, cause, caplog):
    with pytest.raises((asyncssh.Error, ConnectionError), match=cause):
        await ssh_connection(server, name, password=password)
    assert "failed login" not in caplog.text


async def test_a_client_may_send_little_before_it_logs_in(server):
    class Talker(asyncssh.SSHClient):
        def connection_made(self, connection):
            self.connection = connection

        def password_auth_requested(self):
            for _ in range(5):
                self.connection.send_debug("x" * 26_000)
            return "x" * 1000

    with pytest.raises(asyncssh.DisconnectError, match="the limit is 131072 bytes"):
        await ssh_connection(server, "nobody", password=None, client_factory=Talker)


async def test_no_environment_is_kept(server, logged_in):
    client = await logged_in(Ssh(), server)
    assert not await client.channel._make_request(b"env", String("NAME"), String("value"))
    assert "DEMO" in await client.enter_line("catalogs")


async def test_channels_that_begin_no_session_are_few(server):
    async with ssh_connection(server) as connection:

        async def open_channel():
            channel = asyncssh.SSHClientChannel(
                connection, asyncio.get_running_loop(), "strict", None, "strict", 1024, 1024
            )
            await channel._open(b"session")

        for _ in range(21):
            await open_channel()
        with pytest.raises(asyncssh.ChannelOpenError):
            await open_channel()


async def test_a_command_is_no_longer_than_a_line(server):
    async with ssh_connection(server) as connection:
        with pytest.raises(asyncssh.ChannelOpenError):
            await asyncio.wait_for(connection.run("who" + " " * 5000), PATIENCE)


@pytest.mark.parametrize("password", ["price₹500", "key🔑key", "שלום1a"])
async def test_a_password_that_ssh_may_refuse(home, accounts, server, connect, password):
    refused = tms(home.path, "user", "passwd", "reader", "--password-stdin", typed=password)
    assert "would not work over SSH" in failure(refused)
    accounts.set_password(accounts.named("reader").id, passwords.HASHER.hash(password))
    async with ssh_connection(server, "reader", password=password) as connection:
        assert "READER LOGGED IN" in (await connection.run("who")).stdout
    client = await connect(Telnet(), server)
    await client.prompt()
    assert "READER LOGGED IN" in await client.enter_lines("reader", password)


@pytest.mark.parametrize("algorithm", ["ssh-ed25519", "ecdsa-sha2-nistp256", "rsa-sha2-256"])
async def test_each_kind_of_host_key_is_offered(server, algorithm):
    async with ssh_connection(server, server_host_key_algs=[algorithm]) as connection:
        assert algorithm.encode() in connection.get_server_host_key().sig_algorithms


def test_a_home_with_one_host_key_keeps_it(tmp_path):
    old = new_key()
    old.write_private_key(tmp_path / "key")
    first, again = ([key.get_fingerprint() for key in host_keys(tmp_path / "key")] for _ in "12")
    assert (first[0], len(set(first)), again) == (old.get_fingerprint(), 3, first)
