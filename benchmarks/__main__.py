"""Run the benchmarks on loopback, and print their tables."""

import argparse
import shutil

from benchmarks import (
    crowd,
    desk,
    duplicates,
    everyday,
    finding,
    isolation,
    loading,
    names,
    network,
    pages,
    recognition,
    scanning,
    screen,
    searching,
    sharing,
    sorting,
    starting,
    wall,
)
from benchmarks.workspace import workspace

_PARTS = {
    "load": loading.compare,
    "search": searching.compare,
    "find": finding.compare,
    "screen": screen.compare,
    "desk": desk.compare,
    "pages": pages.compare,
    "everyday": everyday.compare,
    "network": network.compare,
    "sort": sorting.compare,
    "start": starting.compare,
    "update": loading.updates,
    "duplicates": duplicates.compare,
    "names": names.report,
    "scan": scanning.compare,
    "crowd": crowd.many_sessions,
    "busy": crowd.under_load,
    "wall": wall.compare,
    "guests": isolation.among_hostile_guests,
    "shares": sharing.fair_shares,
    "churn": crowd.coming_and_going,
    "tenfold": loading.tenfold,
    "cards": recognition.report,  # last, since it takes its records out of the file
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("files", nargs="*", help="of ISO 2709 records in UTF-8")
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    arguments = parser.parse_args()
    if {"load", "search", "network"} & set(arguments.only) and not shutil.which("zebraidx"):
        raise SystemExit("Install idzebra-2.0 and yaz.")
    with workspace(arguments.files) as space:
        for name, part in _PARTS.items():
            if name in arguments.only:
                part(space)


if __name__ == "__main__":
    main()
