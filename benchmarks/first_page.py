"""A broad FIND line as a user feels it: over telnet, from the line to the prompt after its page.

The peer is asked in process, and only for the numbers of ten hits and the counts of four facets.
"""

import asyncio
import shutil
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import count
from statistics import geometric_mean, median

from benchmarks.clients import logged_in
from benchmarks.server import served
from benchmarks.tables import Row, median_milliseconds, print_table
from benchmarks.tantivy_peer import Tantivy
from benchmarks.workspace import CODE, Workspace
from store import Field, Library, Record, revising

_TOPICS = """history, united states history, women, climate change, poetry, world war, education,
    china, art, law, children, economic conditions, music, civil war, computer programming,
    african americans, religion, cooking, shakespeare, human rights"""
TOPICS = [line.strip() for line in _TOPICS.split(",")]
_AFTER_A_CHANGE = "music", "human rihgts"
_TURNS = 15


def compare(space: Workspace, peer: Tantivy) -> None:
    home = shutil.copytree(space.home, space.folder / "changed")
    with (
        served(home) as server,
        asyncio.Runner() as runner,
        closing(Library(home / "catalogs")) as library,
    ):
        client = runner.run(logged_in(server.telnet_port, "FIND", "telnet"))

        def enter(line: str) -> None:
            runner.run(client.enter(line))

        _beside_the_peer(enter, peer)
        _after_a_change(enter, library)
        client.abort()
    shutil.rmtree(home)


def _beside_the_peer(enter: Callable[[str], None], peer: Tantivy) -> None:
    # The topics take turns too, so that neither side meets the same line twice in a row.
    actions = [partial(ask, line) for line in TOPICS for ask in (enter, peer.with_facets)]
    times = median_milliseconds(*actions, turns=_TURNS)
    topics = {f"`{line}`": times[2 * at : 2 * at + 2] for at, line in enumerate(TOPICS)}
    rows = [Row(label, *times) for label, times in list(topics.items())[:4]]
    means = map(geometric_mean, zip(*topics.values(), strict=True))
    rows.append(Row(f"Geometric mean of {len(topics)} such", *means))
    print_table("A page with its facets over telnet, ms", "Tantivy in process", rows)


def _after_a_change(enter: Callable[[str], None], library: Library) -> None:
    def milliseconds(line: str) -> float:
        began = time.perf_counter()
        enter(line)
        return 1000 * (time.perf_counter() - began)

    rows, serials = [], count(1)
    for line in _AFTER_A_CHANGE:
        enter(line)
        first, usual = [], []
        for _ in range(_TURNS):
            _change_a_record(library, next(serials))
            first.append(milliseconds(line))
            usual.append(milliseconds(line))
        rows.append(Row(f"`{line}`", median(first), median(usual)))
    print_table("The first page after a record is changed, ms", "The next time", rows)


def _change_a_record(library: Library, serial: int) -> None:
    """Give a record a subject, an author and words that the catalogue has not had."""
    with revising(library, CODE, "benchmark", "add headings") as reviser:
        numbers = reviser.catalog.everything()
        number = numbers[serial % len(numbers)]
        record = reviser.record(number)
        assert record
        subject = Field("650", f" 0\x1faSubject{serial}")
        author = Field("700", f"1 \x1faAuthor{serial}, Ann")
        reviser.replace(number, Record(record.leader, [*record.fields, subject, author]))
