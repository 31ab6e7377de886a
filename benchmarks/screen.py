"""SCREEN over SSH: a key beside a line of FIND, the bytes of a move, a crowd, and memory."""

import asyncio
import random
import time
from contextlib import closing
from itertools import islice, pairwise
from statistics import median, quantiles

import pyte

from benchmarks.clients import Client, allow_many_files, logged_in, ssh_session
from benchmarks.first_page import TOPICS
from benchmarks.known_items import requests_of
from benchmarks.processes import processor_seconds, resident_bytes
from benchmarks.server import Server, served
from benchmarks.tables import Row, print_table
from benchmarks.workspace import CODE, Workspace
from store import Library

_SIZE = 100, 30
_SEED = 1972
_KNOWN_ITEMS, _LONGEST_LINE = 20, 40
_PEOPLE, _KEYS_A_SECOND, _AT_ONCE = 200, 5, 20
_MOVES = 24
_SERVERS = 4
# These have contents notes, or letters that take several bytes.
_WITH_LONG_CARDS = [
    "short stories collected",
    "conference papers",
    "viet nam",
    "zhongguo",
    "rossii",
]
_QUIET_SECONDS = 10
_UP, _DOWN, _BACKSPACE, _CLEAR = "\x1b[A", "\x1b[B", "\x7f", "\x15"
# Each frame ends by showing the cursor. Until the last for a key, the search line ends in a sign.
_BUSY_COLUMN = _SIZE[0] - 3
_END_OF_FRAME = b"\x1b[?25h"


class Window:
    """A guest in SCREEN. What it shows is worked out only when that is asked."""

    def __init__(self, client: Client) -> None:
        self.client, self.bytes_sent = client, 0
        self._screen = pyte.Screen(*_SIZE)
        self._stream = pyte.ByteStream(self._screen)

    async def press(self, keys: str) -> float:
        """Return the seconds until the finished frame has come."""
        began, self.bytes_sent = time.monotonic(), 0
        self.client.send(keys.encode())
        await self.client.until(self._is_finished)
        return self.client.heard_at - began

    def _is_finished(self, received: bytes) -> bool:
        if not received.endswith(_END_OF_FRAME):
            return False
        self.bytes_sent += len(received)
        self._stream.feed(self.client.take())
        return bool(self._screen.buffer[1][_BUSY_COLUMN].data == " ")

    async def paste(self, line: str) -> list[str]:
        """Put a line in the place of the last, and return its finished frame."""
        self.client.send((_CLEAR + line).encode())
        await self.client.until(lambda _: self.rows()[1].strip("│› ") == line)
        return self.rows()

    def rows(self) -> list[str]:
        self._stream.feed(self.client.take())
        rows: list[str] = self._screen.display
        return rows


async def _window(server: Server) -> Window:
    window = Window(await logged_in(server.ssh_port, "", "ssh", _SIZE))
    await window.client.exchange(b"SCREEN\r", _END_OF_FRAME)
    window.rows()
    return window


def compare(space: Workspace) -> None:
    space.load()
    allow_many_files()
    with closing(Library(space.home / "catalogs")) as library, library.reading(CODE) as catalog:
        texts = (
            item.text.lower() for item in requests_of(catalog, "Surname and two title words", _SEED)
        )
        short = (text for text in texts if len(text) <= _LONGEST_LINE and text.isascii())
        known = list(islice(short, _KNOWN_ITEMS))
    with served(space.home) as server:
        asyncio.run(_keys(server, [*TOPICS, *known]))
        asyncio.run(_moves(server, [*TOPICS, *_WITH_LONG_CARDS]))
        asyncio.run(_crowd(server, known))

    def kibibytes(program: str) -> list[float]:
        with served(space.home) as server:
            return asyncio.run(_kibibytes_each(server, program))

    # A server also grows in a few leaps, as a further worker thread fills its heap.
    each = [
        median(size for _ in range(_SERVERS) for size in kibibytes(name))
        for name in ("SCREEN", "FIND")
    ]
    print_table("Memory of a session after a search, KiB", "In FIND", [Row("SCREEN", *each)])


async def _keys(server: Server, lines: list[str]) -> None:
    """Type each line key by key, and after each give FIND a broad line on the same connection."""
    window = await _window(server)
    finder = await ssh_session(window.client.connection, _SIZE)
    await finder.exchange(b"")
    await finder.enter("FIND libraries")  # for what is read once, at the first search
    keys, firsts, broad = [], [], []
    for at, line in enumerate(lines):
        times = [await window.press(key) for key in line]
        if window.rows()[1].strip("│› ") != line:
            raise SystemExit(f"the frame for {line!r} was not finished")
        await window.press(_CLEAR)
        keys += times
        firsts.append(times[0])
        broad.append(await finder.exchange(f"{TOPICS[at % len(TOPICS)]}\r".encode()))
    window.client.abort()
    figures = {
        "Median": median(keys),
        "95th percentile": quantiles(keys, n=20)[18],
        "Median of the first letters": median(firsts),
    }
    rows = [Row(label, 1000 * seconds, 1000 * median(broad)) for label, seconds in figures.items()]
    print_table(f"From each of {len(keys):,} keys to its frame, ms", "A broad FIND line", rows)


async def _moves(server: Server, lines: list[str]) -> None:
    window = await _window(server)
    within, scrolling = list[int](), list[int]()
    for line in lines:
        await window.paste(line)
        for key in [_DOWN] * _MOVES + [_UP] * _MOVES:
            page = window.rows()[-2].partition("╯")[0]
            await window.press(key)
            size = window.bytes_sent
            (within if window.rows()[-2].startswith(page) else scrolling).append(size)
    window.client.abort()
    for what, sizes in (
        ("Moving the selection", within),
        ("Scrolling the list with it", scrolling),
    ):
        print(f"{what} sends {median(sizes):,.0f} bytes as a rule, and at most {max(sizes):,}.")
    print(flush=True)


async def _crowd(server: Server, lines: list[str]) -> None:
    """Each types a line, rubs half out and types that again, so that any lost key would show."""
    windows: list[Window] = []
    while len(windows) < _PEOPLE:
        windows += await asyncio.gather(*(_window(server) for _ in range(_AT_ONCE)))
    alone = await _window(server)
    right = {line: await alone.paste(line) for line in lines}
    own = [lines[at % len(lines)] for at in range(_PEOPLE)]
    chance, began, worked = random.Random(_SEED), time.monotonic(), processor_seconds(server.pid)

    async def type_line(window: Window, line: str, delay: float) -> tuple[int, float]:
        half = line[len(line) // 2 :]
        keys = line + _BACKSPACE * len(half) + half
        for at, key in enumerate(keys):
            await asyncio.sleep(began + delay + at / _KEYS_A_SECOND - time.monotonic())
            window.client.send(key.encode())
        return len(keys), time.monotonic()

    delays = (chance.uniform(0, 1) for _ in own)
    counts, ends = zip(*await asyncio.gather(*map(type_line, windows, own, delays)), strict=True)
    clients = [window.client for window in windows]
    heard = None
    while heard != (heard := [client.heard_at for client in clients]):  # noqa: ASYNC110
        await asyncio.sleep(_QUIET_SECONDS)
    worked = processor_seconds(server.pid) - worked
    waits = [1000 * (client.heard_at - end) for client, end in zip(clients, ends, strict=True)]
    correct = sum(window.rows() == right[line] for window, line in zip(windows, own, strict=True))
    for client in (*clients, alone.client):
        client.abort()
    print(
        f"Of {_PEOPLE} people who typed {_KEYS_A_SECOND} keys a second, {correct} lost none and"
        f" ended on the right frame.\nThat came {median(waits):,.0f} ms after the last key as a"
        f" rule, and at most {max(waits):,.0f} ms. The {sum(counts):,} keys took"
        f" {1000 * worked / sum(counts):.1f} ms of processor time each.\n",
        flush=True,
    )


async def _kibibytes_each(server: Server, program: str) -> list[float]:
    """Return what the server grows by for a session, in each round of the topics."""

    async def searcher(line: str) -> Client:
        if program == "FIND":
            return await logged_in(server.ssh_port, f"FIND {line}", "ssh", _SIZE)
        window = await _window(server)
        await window.paste(line)
        return window.client

    clients, sizes = list[Client](), []
    while len(clients) <= _PEOPLE:
        clients += [await searcher(line) for line in TOPICS]
        sizes.append(resident_bytes(server.pid))
    for client in clients:
        client.abort()
    return [(after - before) / len(TOPICS) / 1024 for before, after in pairwise(sizes)]
