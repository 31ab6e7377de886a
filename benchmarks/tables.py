"""Timing something small, and printing figures beside a peer's as Markdown."""

import time
from collections.abc import Callable, Iterable
from statistics import median
from typing import NamedTuple

_TURNS = 51


class Row(NamedTuple):
    label: str
    ours: float
    theirs: float


def timed_in_turns(label: str, ours: Callable[[], object], theirs: Callable[[], object]) -> Row:
    """Median milliseconds. In turns, so that a drift in the machine's speed meets both."""
    times: tuple[list[float], list[float]] = [], []
    for _ in range(_TURNS):
        for action, own in zip((ours, theirs), times, strict=True):
            began = time.perf_counter()
            action()
            own.append(1000 * (time.perf_counter() - began))
    return Row(label, median(times[0]), median(times[1]))


def print_table(heading: str, peer: str, rows: Iterable[Row]) -> None:
    print(f"| {heading} | TMS | {peer} | Ratio |\n|---|--:|--:|--:|")
    for label, ours, theirs in rows:
        print(f"| {label} | {_figure(ours)} | {_figure(theirs)} | {ours / theirs:.2f} |")
    print(flush=True)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"
