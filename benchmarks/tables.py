"""Timing something small, and printing figures beside a peer's as Markdown."""

import time
from collections.abc import Callable, Iterable
from statistics import median
from typing import NamedTuple


class Row(NamedTuple):
    label: str
    ours: float
    theirs: float


def median_seconds(action: Callable[[], object], repeats: int = 21) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return median(times)


def print_table(heading: str, peer: str, rows: Iterable[Row]) -> None:
    print(f"| {heading} | TMS | {peer} | Ratio |\n|---|--:|--:|--:|")
    for label, ours, theirs in rows:
        print(f"| {label} | {_figure(ours)} | {_figure(theirs)} | {ours / theirs:.2f} |")
    print(flush=True)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"
