"""A page of results as a patron feels it, beside the same line in FIND; and a crowd of patrons.

Each page has a connection of its own, as in a browser. FIND's session is already open.
"""

import asyncio
import time
from functools import partial
from statistics import geometric_mean, median
from urllib.parse import urlencode

from benchmarks.clients import Client, logged_in
from benchmarks.first_page import TOPICS
from benchmarks.server import HOST, Server, served
from benchmarks.tables import Row, median_milliseconds, print_table
from benchmarks.workspace import Workspace

_NARROW = "hamlet by shakespeare", "origin of species", "evolution by darwn", "books about grief"
_TURNS, _CLIENTS, _PAGES_EACH = 15, 200, 5


def compare(space: Workspace) -> None:
    with served(space.home, "web") as server:
        report(server)


def report(server: Server) -> None:
    with asyncio.Runner() as runner:
        find = runner.run(logged_in(server.telnet_port, "FIND", "telnet"))
        lines = [*TOPICS, *_NARROW]
        weights = [len(runner.run(_page(server, line))) for line in lines]
        times = {
            line: median_milliseconds(
                partial(lambda line: runner.run(_page(server, line)), line),
                partial(lambda line: runner.run(find.enter(line)), line),
                turns=_TURNS,
            )
            for line in lines
        }
        find.abort()
        rows = [
            Row(
                f"Geometric mean of {len(own)} {kind} lines",
                *map(geometric_mean, zip(*(times[line] for line in own), strict=True)),
            )
            for kind, own in (("broad", TOPICS), ("narrow", _NARROW))
        ]
        worst = max(lines, key=lambda line: times[line][0] / times[line][1])
        rows.append(Row(f"The worst, `{worst}`", *times[worst]))
        print_table("A page of results, ms", "FIND over telnet", rows)
        print(
            f"A page weighs {median(weights) / 1000:.1f} KB, and at most {max(weights) / 1000:.1f}."
        )
        runner.run(_crowd(server))


async def _page(server: Server, line: str) -> bytes:
    """Return the whole reply, with its headers. Raises `ConnectionError` if it is no page."""
    loop = asyncio.get_running_loop()
    transport, client = await loop.create_connection(Client, HOST, server.web_port)
    transport.write(
        f"GET /search?{urlencode({'q': line})} HTTP/1.1\r\nHost: {HOST}\r\n\r\n".encode()
    )
    await client.exchange(b"", b"</html>")
    transport.close()
    if not client.received.startswith(b"HTTP/1.1 200"):
        raise ConnectionError(client.received[:40])
    return client.received


async def _crowd(server: Server) -> None:
    async def patron(number: int) -> int:
        errors = 0
        for turn in range(_PAGES_EACH):
            try:
                await _page(server, TOPICS[(number + turn) % len(TOPICS)])
            except OSError:
                errors += 1
        return errors

    began = time.perf_counter()
    errors = sum(await asyncio.gather(*map(patron, range(_CLIENTS))))
    pages, seconds = _CLIENTS * _PAGES_EACH, time.perf_counter() - began
    print(f"{_CLIENTS} clients at once: {pages:,} pages in {seconds:.1f} s, {errors} errors.\n")
