"""The peer: Zebra, from Debian's idzebra-2.0 and yaz."""

import re
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from benchmarks.processes import Cost, measure, serving

_SETTINGS = {
    "profilePath": ".:/usr/share/idzebra-2.0/tab",
    "attset": "bib1.att",
    "recordType": "grs.marcxml.books",
    "storeData": 1,
    "encoding": "utf-8",
    "memMax": 256,
    # Exact counts, as TMS gives.
    "truncmax": 1_000_000,
    "estimatehits": 0,
}
_NAMES = "100 110 111 700 710 711"
_WITH_WORDS = {
    "Title": "130 240 245 246 440 730 740 830",
    "Subject-heading": "600 610 611 630 650 651",
}


def load(records: Path, folder: Path) -> Cost:
    """Index authors, titles and subjects as phrases, and the last two also as words."""
    folder.mkdir()
    profile = ["name books", "attset bib1.att", "encoding utf-8", "xpath disable", "esetname F @"]
    profile += [f"melm {tag}$a Author:p" for tag in _NAMES.split()]
    for index, tags in _WITH_WORDS.items():
        for tag in tags.split():
            profile += [f"melm {tag}$a {index}:p,{index}:w", f"melm {tag} {index}:w"]
    (folder / "books.abs").write_text("\n".join([*profile, ""]))
    (folder / "zebra.cfg").write_text("".join(f"{name}: {to}\n" for name, to in _SETTINGS.items()))
    return measure(["zebraidx", "update", records], folder)


@contextmanager
def searching(folder: Path) -> Iterator[Callable[[Sequence[str]], list[tuple[int, float]]]]:
    """Gives a function that asks queries on one connection, and has their counts and seconds."""

    def ask(queries: Sequence[str]) -> list[tuple[int, float]]:
        report = subprocess.run(
            ["yaz-client", f"tcp:127.0.0.1:{port}"],
            input="".join(f"find {query}\n" for query in queries) + "quit\n",
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        answers = re.findall(r"Number of hits: (\d+).*?Elapsed: ([\d.]+)", report, re.DOTALL)
        return [(int(count), float(seconds)) for count, seconds in answers]

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with serving(["zebrasrv", f"tcp:127.0.0.1:{port}"], folder):
        await_port(port)
        yield ask


def query_for(request: str) -> str:
    """A CIMARON2 request of keys and operators, with no parentheses, taken from the left."""
    first, *rest = re.split(r" (AND NOT|AND|OR) ", request)
    operators = {"AND": "@and", "OR": "@or", "AND NOT": "@not"}
    query = _phrase(first)
    for operator, key in zip(rest[::2], rest[1::2], strict=True):
        query = f"{operators[operator]} {query} {_phrase(key)}"
    return query


def _phrase(key: str) -> str:
    index, text = key.strip("'").split("/")
    use = {"AU": 1003, "SU": 21}[index]
    return f'@attr 1={use} @attr 4=1 @attr 6=3 @attr 5=1 "{text.lower()}"'


def await_port(port: int) -> None:
    for _ in range(100):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise SystemExit("zebrasrv did not start")
