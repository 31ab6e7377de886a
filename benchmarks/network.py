"""SRU and Z39.50 beside Zebra's, with YAZ as the client of both."""

import random
import re
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, cycle
from statistics import geometric_mean, median
from tempfile import TemporaryFile

from benchmarks import zebra
from benchmarks.processes import measure, serving
from benchmarks.server import Line, served
from benchmarks.tables import Row, print_table
from benchmarks.workspace import CODE, ZEBRA_TARGET, Workspace
from store.indexes.schemes import beginning_with
from tms.home import Home

_USES = {"dc.creator": 1003, "dc.subject": 21}
_REQUESTS, _TURNS, _CLIENTS, _OF_EACH_CLIENT = 100, 9, 200, 30
_NARROW_HITS = range(10, 201)
# The two do not file the very same fields as names and subjects.
_MOST_DISAGREEMENT = 0.1


def _requests(space: Workspace) -> dict[str, list[str]]:
    """Draw requests from the catalogue's own words. None is repeated, so no cache can help."""
    chance, words = random.Random(1969), {}
    with Home(space.home).reading(CODE) as catalog:
        for index, code in (("dc.creator", "AW"), ("dc.subject", "SW")):
            for key, numbers in catalog.filed(beginning_with(f"{code}/")):
                if re.fullmatch("[A-Z]{4,}", word := key.partition("/")[2]):
                    words[f"{index}={word.lower()}"] = len(numbers)
    broad = sorted(words, key=words.__getitem__, reverse=True)[:_REQUESTS]
    operators = cycle(("and", "or", "not"))
    return {
        "Narrow": chance.sample([one for one in words if words[one] in _NARROW_HITS], _REQUESTS),
        "Boolean": [f" {next(operators)} ".join(chance.sample(broad, 2)) for _ in broad],
        "Broad": broad,
    }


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


def _counts_in(output: bytes) -> list[int]:
    return [int(count) for count in re.findall(rb": (\d+) hits\n", output)]


def _counts(address: str, queries: Sequence[str]) -> list[int]:
    done = subprocess.run(_script(address, queries), capture_output=True, check=True)
    return _counts_in(done.stdout)


def _milliseconds(address: str, queries: Sequence[str]) -> float:
    """Return the time of each request, without that of connecting and making a first one."""
    times = []
    for some in (queries[:1], queries):
        began = time.perf_counter()
        subprocess.run(_script(address, some), stdout=subprocess.DEVNULL, check=True)
        times.append(time.perf_counter() - began)
    return 1000 * (times[1] - times[0]) / (len(queries) - 1)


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


def _rows(ours: str, theirs: str, kinds: dict[str, list[str]]) -> list[Row]:
    rows = []
    for kind, queries in kinds.items():
        own, other = _counts(ours, queries), _counts(theirs, queries)
        gaps = [abs(one - two) / max(one, two, 1) for one, two in zip(own, other, strict=True)]
        if len(gaps) < len(queries) or median(gaps) > _MOST_DISAGREEMENT:
            raise SystemExit(f"TMS finds {own}, and Zebra {other}")
        turns = [[_milliseconds(one, queries) for one in (ours, theirs)] for _ in range(_TURNS)]
        rows.append(Row(kind, *map(median, zip(*turns, strict=True))))
    means = geometric_mean(row.ours for row in rows), geometric_mean(row.theirs for row in rows)
    return [*rows, Row("Geometric mean", *means)]


def _crowd(addresses: Sequence[str], line: Line, requests: list[str]) -> list[Row]:
    """Time a terminal's search while many clients keep searching, and check their counts."""
    queries = requests[:: len(requests) // _OF_EACH_CLIENT]
    right = _counts(addresses[0], queries)

    def search() -> float:
        time.sleep(0.02)
        return 1000 * line.search("'AU/FREUD'")[1]

    quiet, busy = [search() for _ in range(100)], list[float]()
    with ExitStack() as stack:
        outputs = [stack.enter_context(TemporaryFile()) for _ in range(_CLIENTS)]
        clients = [
            stack.enter_context(subprocess.Popen(_script(address, queries), stdout=output))
            for address, output in zip(cycle(addresses), outputs, strict=False)
        ]
        while sum(client.poll() is None for client in clients) > _CLIENTS // 2 or not busy:
            busy.append(search())
        for client, output in zip(clients, outputs, strict=True):
            client.wait()
            output.seek(0)
            if _counts_in(output.read()) != right:
                raise SystemExit("A client got a wrong answer.")
    return [Row(f"A terminal's search, median of {len(busy)}", median(busy), median(quiet))]


def compare(space: Workspace) -> None:
    space.load()
    kinds = _requests(space)
    with _zebra(space) as port, served(space.home, "web", "z3950") as server:
        ours = (
            f"127.0.0.1:{server.z3950_port}/{CODE}",
            f"http://127.0.0.1:{server.web_port}/sru/{CODE}",
        )
        theirs = f"127.0.0.1:{port}/Default", f"http://127.0.0.1:{port}/Default"
        for name, own, other in zip(("Z39.50", "SRU"), ours, theirs, strict=True):
            print_table(f"{name}: a search and ten records, ms", "Zebra", _rows(own, other, kinds))
        with Line(server, f"cimaron2 {CODE}") as line:
            print_table(
                f"Beside {_CLIENTS} clients, ms",
                "When quiet",
                _crowd(ours, line, list(chain(*kinds.values()))),
            )
