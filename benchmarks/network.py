"""SRU and Z39.50 beside Zebra's, with YAZ as the client of both."""

import re
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from statistics import geometric_mean, median

from benchmarks import zebra
from benchmarks.processes import measure, serving
from benchmarks.server import Line, served
from benchmarks.tables import Row, print_table
from benchmarks.workspace import CODE, ZEBRA_TARGET, Workspace

_NAMES = ("freud", "kinsey", "darwin", "tolstoy")
_TOPICS = ("psychoanalysis", "volcanoes", "chess", "dreams")
_KINDS = {
    "Narrow": [*(f"dc.creator={one}" for one in _NAMES), *(f"dc.subject={one}" for one in _TOPICS)],
    "Boolean": [
        "dc.creator=freud or dc.subject=freud",
        "dc.subject=psychoanalysis not dc.subject=freud",
        "dc.creator=smith and dc.subject=women",
        "dc.subject=china and dc.subject=women not dc.subject=japan",
    ],
    "Broad": [f"dc.subject={one}" for one in ("history", "women", "china", "education", "law")],
}
_USES = {"dc.creator": 1003, "dc.subject": 21}
_TURNS, _ASKINGS, _CLIENTS = 3, 10, 200
# The two do not file the very same fields as names and subjects.
_MOST_DISAGREEMENT = 0.25


def _as_prefix_query(cql: str) -> str:
    def term(clause: str) -> str:
        index, _, word = clause.partition("=")
        return f"@attr 1={_USES[index]} {word}"

    first, *rest = cql.split()
    query = term(first)
    for operator, clause in zip(rest[::2], rest[1::2], strict=True):
        query = f"@{operator} {query} {term(clause)}"
    return query


def _script(address: str, queries: Sequence[str]) -> list[str]:
    """Return zoomsh's command. Each search brings its first ten records in the same reply."""
    is_sru = address.startswith("http")
    settings = (
        ["set sru get", "set schema marcxml"] if is_sru else ["set preferredRecordSyntax usmarc"]
    )
    searches = (
        f"search cql:{one}" if is_sru else f"search {_as_prefix_query(one)}" for one in queries
    )
    return ["zoomsh", *settings, "set count 10", f"connect {address}", *searches, "quit"]


def _counts_in(output: str) -> list[int]:
    return [int(count) for count in re.findall(r"(\d+) hits", output)]


def _ask(address: str, query: str) -> tuple[int, float]:
    """Return the count, and the milliseconds that one more search adds to a connection."""
    times = []
    for count in (1, 1 + _ASKINGS):
        began = time.perf_counter()
        done = subprocess.run(
            _script(address, [query] * count), capture_output=True, text=True, check=True
        )
        times.append(time.perf_counter() - began)
    return _counts_in(done.stdout)[0], 1000 * (times[1] - times[0]) / _ASKINGS


@contextmanager
def _zebra(space: Workspace) -> Iterator[int]:
    folder = shutil.copytree(ZEBRA_TARGET, space.folder / "target", copy_function=shutil.copyfile)
    folder.chmod(0o700)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = folder / "gfs.xml"
    settings.write_text(re.sub(r"(?<=127\.0\.0\.1:)\d+", str(port), settings.read_text()))
    measure(["zebraidx", "update", space.records], folder)
    with serving(["zebrasrv", "-v", "none", "-f", "gfs.xml"], folder):
        zebra.await_port(port)
        yield port


def _rows(ours: str, theirs: str) -> list[Row]:
    rows = []
    for kind, queries in _KINDS.items():
        medians = []
        for query in queries:
            turns = [(_ask(ours, query), _ask(theirs, query)) for _ in range(_TURNS)]
            (own, _), (other, _) = turns[0]
            if abs(own - other) > max(5, _MOST_DISAGREEMENT * other):
                raise SystemExit(f"for {query} TMS finds {own}, and Zebra {other}")
            medians.append([median(turn[side][1] for turn in turns) for side in (0, 1)])
        own_times, other_times = (
            [max(one, 0.01) for one in side] for side in zip(*medians, strict=True)
        )
        rows.append(Row(kind, geometric_mean(own_times), geometric_mean(other_times)))
    means = geometric_mean(row.ours for row in rows), geometric_mean(row.theirs for row in rows)
    return [*rows, Row("Geometric mean", *means)]


def _crowd(addresses: Sequence[str], line: Line) -> list[Row]:
    """Time a terminal's search while many clients keep searching, and check their counts."""
    queries = [query for some in _KINDS.values() for query in some]
    right = [_ask(addresses[0], query)[0] for query in queries]

    def search() -> float:
        time.sleep(0.02)
        return 1000 * line.search("'AU/FREUD'")[1]

    quiet, busy = [search() for _ in range(100)], list[float]()
    clients = [
        subprocess.Popen(_script(addresses[at % 2], queries), stdout=subprocess.PIPE, text=True)
        for at in range(_CLIENTS)
    ]
    while sum(client.poll() is None for client in clients) > _CLIENTS // 2 or not busy:
        busy.append(search())
    if any(_counts_in(client.communicate()[0]) != right for client in clients):
        raise SystemExit("A client got a wrong answer.")
    return [Row(f"A terminal's search, median of {len(busy)}", median(busy), median(quiet))]


def compare(space: Workspace) -> None:
    space.load()
    with _zebra(space) as port, served(space.home, "web", "z3950") as server:
        ours = (
            f"127.0.0.1:{server.z3950_port}/{CODE}",
            f"http://127.0.0.1:{server.web_port}/sru/{CODE}",
        )
        theirs = f"127.0.0.1:{port}/Default", f"http://127.0.0.1:{port}/Default"
        for name, *addresses in zip(("Z39.50", "SRU"), ours, theirs, strict=True):
            print_table(f"{name}: a search and ten records, ms", "Zebra", _rows(*addresses))
        with Line(server, f"cimaron2 {CODE}") as line:
            print_table(f"Beside {_CLIENTS} clients, ms", "When quiet", _crowd(ours, line))
