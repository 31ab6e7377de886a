"""Load MARC files into TMS and into Zebra, search both over loopback, and print a table.

Usage: python -m benchmarks.catalog FILE...
"""

import re
import shutil
import socket
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks import zebra
from benchmarks.processes import measure, serving
from store.formats.sources import Unpacker

_TMS = Path(sys.executable).with_name("tms")
_AUTHORS = ("S", "FREUD")
_REPEATS = 41
_MB = 1_000_000


def main(paths: list[Path]) -> None:
    if not paths or not (shutil.which("zebraidx") and shutil.which("yaz-client")):
        raise SystemExit("Name files of ISO 2709 records, and install idzebra-2.0 and yaz.")
    with tempfile.TemporaryDirectory() as scratch:
        records, ours, theirs = (Path(scratch, name) for name in ("all.mrc", "tms", "zebra"))
        ours.mkdir()
        theirs.mkdir()
        count = _join(paths, records)
        load = measure([_TMS, "load", "BENCH", records, "--home", ours], ours)
        peer = zebra.load(records, theirs)
        rows = [
            ("Load, seconds", load.seconds, peer.seconds),
            ("Load, peak memory, MB", load.peak_bytes / _MB, peer.peak_bytes / _MB),
            ("Disk, MB", _disk_bytes(ours) / _MB, _disk_bytes(theirs) / _MB),
        ]
        for start in _AUTHORS:
            found, times = _search_authors(ours, start)
            peer_found, peer_times = zebra.search_authors(theirs, start, _REPEATS)
            label = f"`'AU/{start}'`, ms (finds {found:,}; Zebra {peer_found:,})"
            rows.append((label, median(times) * 1000, median(peer_times) * 1000))
    print(f"| {count:,} records | TMS | Zebra | Ratio |\n|---|--:|--:|--:|")
    for label, mine, peers in rows:
        print(f"| {label} | {mine:.3g} | {peers:.3g} | {mine / peers:.2f} |")


def _join(paths: list[Path], joined: Path) -> int:
    """One uncompressed file, so that both load the very same bytes."""
    count = 0
    with joined.open("wb") as output:
        for path in paths:
            for source in Unpacker(path).sources(was_named=True):
                for chunk in source.chunks:
                    count += chunk.count(b"\x1d")
                    output.write(chunk)
    return count


def _disk_bytes(folder: Path) -> int:
    return sum(path.stat().st_blocks * 512 for path in folder.rglob("*"))


def _search_authors(home: Path, start: str) -> tuple[int, list[float]]:
    """From sending the request in a recorded telnet session to the arrival of the next prompt."""
    command: list[str | Path] = [_TMS, "serve", "--home", home]
    with serving([*command, "--telnet-port", "0", "--ssh-port", "0"], home) as server:
        assert server.stdout
        port = int(server.stdout.readline().split()[-1])
        with socket.create_connection(("127.0.0.1", port), timeout=30) as line:
            for typed in (None, "guest", "cimaron2 bench"):
                _exchange(line, typed)
            times = []
            for _ in range(_REPEATS):
                began = time.perf_counter()
                reply = _exchange(line, f"'AU/{start}'")
                times.append(time.perf_counter() - began)
    found = re.search(rb"(\d+) RECORDS SATISFY", reply)
    return int(found[1]) if found else 0, times


def _exchange(line: socket.socket, typed: str | None) -> bytes:
    if typed:
        line.sendall(typed.encode() + b"\n")
    reply = b""
    while not reply.endswith(b"\n> "):
        reply += line.recv(65536) or sys.exit("the server hung up")
    return reply


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
