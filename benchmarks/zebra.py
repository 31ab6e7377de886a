"""The peer: Zebra, from Debian's idzebra-2.0 and yaz."""

import re
import socket
import subprocess
import time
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
    profile = ["name books", "attset bib1.att", "encoding utf-8", "xpath disable", "esetname F @"]
    profile += [f"melm {tag}$a Author:p" for tag in _NAMES.split()]
    for index, tags in _WITH_WORDS.items():
        for tag in tags.split():
            profile += [f"melm {tag}$a {index}:p,{index}:w", f"melm {tag} {index}:w"]
    (folder / "books.abs").write_text("\n".join([*profile, ""]))
    (folder / "zebra.cfg").write_text("".join(f"{name}: {to}\n" for name, to in _SETTINGS.items()))
    return measure(["zebraidx", "update", records], folder)


def search_authors(folder: Path, start: str, repeats: int) -> tuple[int, list[float]]:
    """How many records have an author beginning so, and the seconds that each asking took."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    find = f'find @attr 1=1003 @attr 4=1 @attr 6=3 @attr 5=1 "{start}"\n'
    with serving(["zebrasrv", f"tcp:127.0.0.1:{port}"], folder):
        _await_port(port)
        report = subprocess.run(
            ["yaz-client", f"tcp:127.0.0.1:{port}"],
            input=find * repeats + "quit\n",
            capture_output=True,
            text=True,
            check=True,
        ).stdout
    answers = re.findall(r"Number of hits: (\d+).*?Elapsed: ([\d.]+)", report, re.DOTALL)
    return int(answers[0][0]), [float(seconds) for _, seconds in answers]


def _await_port(port: int) -> None:
    for _ in range(100):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise SystemExit("zebrasrv did not start")
