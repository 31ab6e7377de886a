"""Timing something small, and printing figures beside a peer's as Markdown."""

import time
from collections.abc import Callable, Iterable
from statistics import median
from typing import NamedTuple


class Row(NamedTuple):
    label: str
    ours: float
    theirs: float


def median_milliseconds(*actions: Callable[[], object], turns: int) -> list[float]:
    """Of each. They take turns, so that a drift in the machine's speed meets them all."""
    times: list[list[float]] = [[] for _ in actions]
    for _ in range(turns):
        for action, own in zip(actions, times, strict=True):
            began = time.perf_counter()
            action()
            own.append(1000 * (time.perf_counter() - began))
    return list(map(median, times))


def print_table(heading: str, peer: str, rows: Iterable[Row]) -> None:
    print(f"| {heading} | TMS | {peer} | Ratio |\n|---|--:|--:|--:|")
    for label, ours, theirs in rows:
        print(f"| {label} | {_figure(ours)} | {_figure(theirs)} | {ours / theirs:.2f} |")
    print(flush=True)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"
