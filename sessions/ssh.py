"""SSH: sessions and commands, and nothing else. No shell, forwarding, agent or SFTP."""

import asyncio
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from sessions.link import Peer, tune_socket
from sessions.switchboard import Call, Caller, Occupancy, Switchboard
from sessions.terminal import Terminal

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "DSA is deprecated")  # asyncssh names it; we never use it
    import asyncssh as asyncssh  # for others too, who then get no warning

_WINDOW_BYTES = 32 * 1024
# Without ChaCha20, which clients prefer but which costs asyncssh several times as much a packet.
_CIPHERS = ("aes128-gcm@openssh.com", "aes256-gcm@openssh.com", "aes128-ctr", "aes256-ctr")
_KEY_TRIES = 20  # an agent offers every key that it holds
# Connections beyond the limits on sessions, so that those who are refused can be told why.
_SPARE_CONNECTIONS = 20


class HostKeyError(Exception):
    pass


class Doorkeeper(Protocol):
    """Says who a client is. Each method returns None for "not so"."""

    def guest(self, name: str) -> Caller | None: ...

    async def check_password(self, name: str, password: str, address: str) -> Caller | None: ...

    async def check_key(self, name: str, fingerprint: str) -> Caller | None: ...


def host_key(path: Path) -> asyncssh.SSHKey:
    """The server's key, made if there is none."""
    if not path.exists():
        draft = path.with_name(f"{path.name}.{os.getpid()}")
        draft.touch(0o600)
        draft.write_bytes(asyncssh.generate_private_key("ssh-ed25519").export_private_key())
        with suppress(FileExistsError):  # another server was quicker
            path.hardlink_to(draft)
        draft.unlink()
    try:
        return asyncssh.read_private_key(path)
    except asyncssh.KeyImportError as error:
        raise HostKeyError(f"{path} is no SSH key ({error}); delete it to get a new one") from None


class SshLink(asyncssh.SSHServerSession[bytes]):
    """One channel. Its callbacks, unlike the stream interface, let ATTN overtake queued input."""

    kind = "ssh"
    newline = "\n"
    is_private = True

    def __init__(self, connection: "_Connection") -> None:
        self.address = connection.address
        self._connection = connection
        self._terminal = Terminal(self, connection.switchboard.limits)
        self._task: asyncio.Task[int] | None = None
        self._stream: int | None = None

    def connection_made(self, chan: asyncssh.SSHServerChannel[bytes]) -> None:
        self._channel = chan

    def pty_requested(
        self, term_type: str, term_size: tuple[int, int, int, int], term_modes: object
    ) -> bool:
        screen = self._terminal.screen
        screen.character_mode, screen.type, self.newline = True, term_type, "\r\n"
        screen.resize(*term_size[:2])
        return True

    def shell_requested(self) -> bool:
        return True

    def exec_requested(self, command: str) -> bool:
        return len(command) <= self._terminal.limits.line_characters

    def session_started(self) -> None:
        divert = None if self._terminal.screen.character_mode else self._divert
        command = self._channel.get_command() or None
        call = Call(self._terminal, self._connection.caller(), command, divert)
        self._task = self._connection.switchboard.answer(call)
        self._connection.note_started(self)

    def data_received(self, data: bytes, datatype: int | None) -> None:
        self._terminal.keyboard.receive(data)

    def eof_received(self) -> bool:
        self._terminal.keyboard.receive(b"", final=True)
        return True

    def terminal_size_changed(self, width: int, height: int, pixwidth: int, pixheight: int) -> None:
        self._terminal.screen.resize(width, height)

    def break_received(self, msec: int) -> bool:
        self._terminal.attention()
        return True

    def signal_received(self, signal: str) -> None:
        if signal == "INT":
            self._terminal.attention()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._task:
            self._task.cancel()
        self._connection.note_closed(self)

    def send(self, data: bytes) -> None:
        self._write(data, self._stream)

    def _divert(self) -> Callable[[bytes], None]:
        self._stream = asyncssh.EXTENDED_DATA_STDERR
        return self._write

    def _write(self, data: bytes, stream: int | None = None) -> None:
        with suppress(BrokenPipeError):
            self._channel.write(data, stream)

    def backlog(self) -> int:
        # asyncssh heeds the client's window but not the socket, so both may hold output.
        return self._channel.get_write_buffer_size() + self._connection.backlog()

    def hold_input(self, held: bool) -> None:
        if held:
            self._channel.pause_reading()
        else:  # resuming delivers input at once, and the keyboard is in the middle of a key
            asyncio.get_running_loop().call_soon(self._channel.resume_reading)

    def close(self, status: int) -> None:
        self._channel.exit(status)

    def abort(self) -> None:
        self._connection.abort()


class _Connection(asyncssh.SSHServer):
    def __init__(self, server: "SshServer") -> None:
        self.switchboard = server.switchboard
        self._server = server
        self._links: dict[SshLink, bool] = {}  # and whether each has started its session
        self._passwords_tried = self._keys_tried = 0
        # A client may try several names, and a key is vouched for before it has signed anything.
        self._vouched: dict[str, Caller] = {}
        self._timer: asyncio.TimerHandle | None = None

    def connection_made(self, conn: asyncssh.SSHServerConnection) -> None:
        self._ssh = conn
        # asyncssh offers no public way to the size of the socket's buffer.
        assert conn._transport
        self._transport = conn._transport
        tune_socket(self._transport)
        self.address = conn.get_extra_info("user_address")
        self._server.connections.add(self)
        self._expect_session()
        if self._server.occupancy.enter(self.address):
            self.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        if self in self._server.connections:
            self._server.connections.remove(self)
            self._server.occupancy.leave(self.address)
        self._expect_session()

    def begin_auth(self, username: str) -> bool:
        return not self._vouch(username, self._server.doorkeeper.guest(username))

    def password_auth_supported(self) -> bool:
        return True

    def public_key_auth_supported(self) -> bool:
        return True

    async def validate_password(self, username: str, password: str) -> bool:
        self._passwords_tried += 1
        tries_left = self.switchboard.limits.login_tries - self._passwords_tried
        if tries_left >= 0:
            caller = await self._server.doorkeeper.check_password(username, password, self.address)
            if self._vouch(username, caller):
                return True
        if tries_left <= 0:
            raise asyncssh.PermissionDenied("Too many wrong passwords")
        return False

    async def validate_public_key(self, username: str, key: asyncssh.SSHKey) -> bool:
        self._keys_tried += 1
        if self._keys_tried > _KEY_TRIES:
            return False
        caller = await self._server.doorkeeper.check_key(username, key.get_fingerprint())
        return self._vouch(username, caller)

    def _vouch(self, username: str, caller: Caller | None) -> bool:
        if caller:
            self._vouched[username] = caller
        return bool(caller)

    def caller(self) -> Caller:
        return self._vouched[self._ssh.get_extra_info("username")]

    def session_requested(self) -> SshLink | bool:
        if list(self._links.values()).count(False) > _SPARE_CONNECTIONS:
            return False
        link = SshLink(self)
        self._links[link] = False
        return link

    def note_started(self, link: SshLink) -> None:
        self._links[link] = True
        self._expect_session()

    def note_closed(self, link: SshLink) -> None:
        self._links.pop(link, None)
        self._expect_session()

    def _expect_session(self) -> None:
        """A connection without a session has as long to start one as a user has to log in."""
        if self._timer:
            self._timer.cancel()
        if self in self._server.connections and not any(self._links.values()):
            seconds = self.switchboard.limits.login_seconds
            self._timer = asyncio.get_running_loop().call_later(seconds, self.abort)

    def backlog(self) -> int:
        return self._transport.get_write_buffer_size()

    def close(self) -> None:
        self._ssh.close()

    def abort(self) -> None:
        self._ssh.abort()


class SshServer:
    def __init__(
        self, switchboard: Switchboard, doorkeeper: Doorkeeper, key: asyncssh.SSHKey
    ) -> None:
        self.switchboard = switchboard
        self.doorkeeper = doorkeeper
        self.connections: set[_Connection] = set()
        limits = switchboard.limits
        self.occupancy = Occupancy(
            limits.sessions + _SPARE_CONNECTIONS, limits.sessions_per_address + _SPARE_CONNECTIONS
        )
        self._options = asyncssh.SSHServerConnectionOptions(
            server_factory=lambda: _Connection(self),
            server_host_keys=[key],
            server_version="TMS",
            config=None,
            encoding=None,
            line_editor=False,
            agent_forwarding=False,
            gss_host=None,
            kbdint_auth=False,
            compression_algs=["none"],  # which would cost a quarter of a megabyte a session
            encryption_algs=_CIPHERS,
            window=_WINDOW_BYTES,
            login_timeout=0,
        )

    def receive(self, peer: Peer) -> asyncio.Protocol:
        connection = asyncssh.SSHServerConnection(asyncio.get_running_loop(), self._options)
        connection.set_extra_info(user_address=peer.address)
        return connection

    def close_connections(self) -> None:
        for connection in list(self.connections):
            connection.close()
