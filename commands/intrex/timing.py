"""The time that each stage of the work takes, for the monitor file."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from tms import Session

_HEADING = "module name  no calls  total cpu  ave cpu  per cpu  tot real  ave real  per real"


@dataclass(slots=True)
class _Total:
    calls: int = 0
    cpu: float = 0
    real: float = 0


class Stopwatch:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._began = session.cpu_seconds, time.monotonic()
        self._totals = defaultdict[str, _Total](_Total)
        self._cpu_at_prompt = 0.0

    def _read(self) -> tuple[float, float]:
        return self._session.cpu_seconds - self._began[0], time.monotonic() - self._began[1]

    def lap(self) -> tuple[float, float]:
        """Return the CPU seconds since the last call, and in all."""
        before, self._cpu_at_prompt = self._cpu_at_prompt, self._read()[0]
        return self._cpu_at_prompt - before, self._cpu_at_prompt

    @contextmanager
    def stage(self, label: str) -> Iterator[None]:
        cpu_before, real_before = self._read()
        try:
            yield
        finally:
            (cpu, real), total = self._read(), self._totals[label]
            total.calls += 1
            total.cpu += cpu - cpu_before
            total.real += real - real_before
            self._session.note(
                f"TIME {label} {cpu - cpu_before:.2f}/{cpu:.2f} {real - real_before:.2f}/{real:.2f}"
            )

    def note_summary(self) -> None:
        cpu, real = self._read()
        lines = [
            f"total cpu time is -- {cpu:.2f} secs  total real time is -- {real:.2f} secs",
            _HEADING,
        ]
        for label, total in self._totals.items():
            lines.append(
                f"{label:12}{total.calls:9}{total.cpu:11.2f}{total.cpu / total.calls:9.2f}"
                f"{_percent(total.cpu, cpu):9}{total.real:10.2f}{total.real / total.calls:10.2f}"
                f"{_percent(total.real, real):10}"
            )
        self._session.note("\n".join(["Summary File for Intrex system", *lines]))


def _percent(part: float, whole: float) -> int:
    return int(100 * part / whole) if whole else 0
