"""Clients that talk to the server over loopback, each with an emulated screen."""

import asyncio
import codecs
import fcntl
import json
import os
import pty
import re
import struct
import termios
from contextlib import suppress

import aiohttp
import asyncssh
import pyte

from tests.support.windows import TwoScreens

PATIENCE = 20
PASSWORD = "correct horse"
IAC, DONT, DO, WONT, WILL, SB, SE = (bytes([code]) for code in (255, 254, 253, 252, 251, 250, 240))
BINARY, ECHO, SGA, TTYPE, NAWS = (bytes([code]) for code in (0, 1, 3, 24, 31))
_COMMAND = re.compile(rb"\xff(?:[\xfb-\xfe].|\xfa.*?\xff\xf0|[\xf0-\xf9\xff])", re.DOTALL)
_UNFINISHED_COMMAND = re.compile(rb"\xff(?:[\xfb-\xfe]|\xfa.*)?\Z", re.DOTALL)
_ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\x1b\]8;;[!-~]*\x1b\\")


async def eventually(condition):
    """Wait for something that has no event to wait on, such as a file's content."""
    async with asyncio.timeout(PATIENCE):
        while not (outcome := condition()):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    return outcome


class Client:
    enter = "\r"

    def __init__(self, size=(80, 1000), term="xterm", user="guest"):
        self.size, self.term, self.user = size, term, user
        self.raw = b""
        self.closed = False
        self._unread = ""
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._changed = asyncio.Event()
        self._unshown = ""
        self._screen = TwoScreens(*size)
        self._emulator = pyte.Stream(self._screen)

    @property
    def screen(self):
        """Emulation is slow, so it catches up only when a test looks."""
        self._emulator.feed(self._unshown)
        self._unshown = ""
        return self._screen

    @property
    def rows(self):
        rows = [row.rstrip() for row in self.screen.display]
        while rows and not rows[-1]:
            rows.pop()
        return rows

    def receive(self, data):
        text = self._decoder.decode(data)
        self.raw += data
        self._unread += text
        self._unshown += text
        self._changed.set()

    def hung_up(self):
        self.closed = True
        self._changed.set()

    async def until(self, condition):
        try:
            async with asyncio.timeout(PATIENCE):
                while not condition():
                    assert not self.closed, f"the server hung up after: {self._unread[-2000:]!r}"
                    self._changed.clear()
                    await self._changed.wait()
        except TimeoutError:
            raise AssertionError(f"still waiting after: {self._unread[-2000:]!r}") from None

    async def expect(self, pattern):
        """The text up to the end of the pattern, without escapes and carriage returns."""
        await self.until(lambda: re.search(pattern, self._text()))
        text = self._text()
        end = re.search(pattern, text).end()
        self._unread = text[end:]
        return text[:end]

    def _text(self):
        return _ESCAPE.sub("", self._unread).replace("\r", "")

    async def prompt(self):
        return await self.expect(r"\n(> |PASSWORD: )")

    async def rest(self):
        await self.until(lambda: self.closed)
        return self._text()

    def type(self, text):
        self.send(text.encode())

    async def enter_line(self, line):
        """Answer the prompt, clearing whatever it offers, and return the reply."""
        self.type("\x15" + line + self.enter)
        return (await self.prompt()).partition("\n")[2]

    async def enter_lines(self, *lines):
        return [await self.enter_line(line) for line in lines][-1]

    async def log_in(self):
        reply = await self.prompt()
        if "TMS101A" in reply:
            reply = await self.enter_line(self.user)
        return await self.enter_line(PASSWORD) if reply.endswith("PASSWORD: ") else reply

    async def terminal_number(self):
        return re.search(r"AT\s+TERMINAL\s+(\d+)", await self.enter_line("who"))[1]

    def resize(self, columns, rows):
        self.size = columns, rows
        self.screen.resize(rows, columns)
        self.send_size()


class Netcat(Client, asyncio.Protocol):
    """Answers no negotiation."""

    enter = "\n"
    _held = b""

    async def connect(self, server, **options):
        """`options` are asyncio's."""
        port = server.tls_port if "ssl" in options else server.telnet_port
        where = {} if "sock" in options else {"host": server.host, "port": port}
        loop = asyncio.get_running_loop()
        self.transport, _ = await loop.create_connection(lambda: self, **where, **options)
        return self

    def data_received(self, data):
        data, at = self._held + data, 0
        for command in _COMMAND.finditer(data):
            self.receive(data[at : command.start()] + IAC * (command[0] == IAC + IAC))
            self.negotiate(command[0])
            at = command.end()
        unfinished = _UNFINISHED_COMMAND.search(data, at)
        self._held = unfinished[0] if unfinished else b""
        self.receive(data[at : len(data) - len(self._held)])

    def negotiate(self, command):
        pass

    def connection_lost(self, error):
        self.hung_up()

    def send(self, data):
        self.transport.write(data)

    def end_input(self):
        self.negotiate = lambda command: None
        self.transport.write_eof()

    def stop_reading(self):
        self.transport.pause_reading()

    async def close(self):
        self.transport.abort()
        await self.until(lambda: self.closed)


class Telnet(Netcat):
    enter = "\r\0"

    def negotiate(self, command):
        verb, option = command[1:2], command[2:3]
        if verb == WILL:
            self.send(IAC + (DO if option in (ECHO, SGA, BINARY) else DONT) + option)
        elif verb == DO:
            self.send(IAC + (WILL if option in (TTYPE, NAWS, BINARY) else WONT) + option)
            if option == NAWS:
                self.send_size()
        elif verb == SB and option == TTYPE:
            self.send(IAC + SB + TTYPE + b"\0" + self.term.upper().encode() + IAC + SE)

    def send_size(self):
        size = struct.pack("!HH", *self.size).replace(IAC, IAC + IAC)
        self.send(IAC + SB + NAWS + size + IAC + SE)


def ssh_connection(server, user="guest", **options):
    return asyncssh.connect(
        server.host,
        server.ssh_port,
        username=user,
        config=None,
        agent_path=None,
        **{"known_hosts": None, "client_keys": None, "password": PASSWORD, **options},
    )


class Ssh(Client, asyncssh.SSHClientSession):
    async def connect(self, server, command=(), **options):
        self.connection = await ssh_connection(server, self.user, **options)
        self.channel, _ = await self.connection.create_session(
            lambda: self, command, term_type=self.term, term_size=self.size, encoding=None
        )
        return self

    def data_received(self, data, datatype):
        self.receive(data)

    def connection_lost(self, error):
        self.hung_up()

    def send(self, data):
        self.channel.write(data)

    def send_size(self):
        self.channel.change_terminal_size(*self.size)

    def end_input(self):
        self.channel.write_eof()

    def stop_reading(self):
        self.channel.pause_reading()

    async def close(self):
        self.connection.abort()
        await self.connection.wait_closed()


class SshPipe(Ssh):
    """SSH without a pty."""

    enter = "\n"

    def __init__(self, user="guest"):
        super().__init__(term=None, user=user)


class Tab(Client):
    """Speaks to the web port as the page does, and shows what it gets as a terminal would."""

    enter = "\n"

    def __init__(self, user="guest", size=(80, 1000)):
        super().__init__(size, user=user)
        self.events, self.secret = [], ""

    async def connect(self, server, opening=None, url=None, source="127.0.0.1", **options):
        """`options` are aiohttp's."""
        self._http = aiohttp.ClientSession(connector=aiohttp.TCPConnector(local_addr=(source, 0)))
        try:
            url = url or f"http://{server.host}:{server.web_port}"
            self.socket = await self._http.ws_connect(f"{url}/session", **options)
        except BaseException:
            await self._http.close()
            raise
        await self.socket.send_json({"size": self.size, **(opening or {})})
        self._reading = asyncio.create_task(self._read())
        return self

    async def _read(self):
        async for message in self.socket:
            for event in map(json.loads, message.data.splitlines()):
                self.events.append(event)
                self.secret = event.get("secret", self.secret)
                for line in event.get("lines", ()):
                    if isinstance(line, dict) and "row" in line:
                        line = line["row"]
                    elif isinstance(line, dict):
                        line = line["typed"].removeprefix("> ").removeprefix("PASSWORD: ")
                    elif isinstance(line, list):
                        line = "".join(part["text"] for part in line)
                    self.receive(f"{line}\r\n".encode())
                self.receive(event.get("ask", {}).get("prompt", "").encode())
        self.hung_up()

    async def enter_line(self, line):
        await self.socket.send_json({"line": line})
        return (await self.prompt()).partition("\n")[2]

    def parts(self):
        lines = (line for event in self.events for line in event.get("lines", ()))
        return [part for line in lines if isinstance(line, list) for part in line]

    async def close(self):
        await self._http.close()
        await self._reading


class Program(Client):
    """A real command, on a pseudo-terminal."""

    async def start(self, *command, env=None):
        self._master, slave = pty.openpty()
        self.send_size()
        # Some programs would believe these rather than their terminal.
        inherited = {name: os.environ[name] for name in os.environ.keys() - {"COLUMNS", "LINES"}}
        self.process = await asyncio.create_subprocess_exec(
            *command,
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env={**inherited, "TERM": self.term, **(env or {})},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)
        asyncio.get_running_loop().add_reader(self._master, self._read)
        return self

    def _read(self):
        data = b""
        with suppress(OSError):
            data = os.read(self._master, 65536)
        if data:
            self.receive(data)
        else:
            asyncio.get_running_loop().remove_reader(self._master)
            self.hung_up()

    def send(self, data):
        os.write(self._master, data)

    def echoes(self):
        """Return whether the command has left its terminal to show what is typed."""
        return bool(termios.tcgetattr(self._master)[3] & termios.ECHO)

    def send_size(self):
        fcntl.ioctl(self._master, termios.TIOCSWINSZ, struct.pack("4H", *self.size[::-1], 0, 0))

    async def close(self):
        with suppress(ProcessLookupError):
            self.process.kill()
        await self.process.wait()
        asyncio.get_running_loop().remove_reader(self._master)
        os.close(self._master)
