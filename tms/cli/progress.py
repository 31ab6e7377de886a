"""Showing how a load is going, on standard error."""

from collections import Counter
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TimeElapsedColumn

from logs.characters import plain
from store.loading.report import Finding, Observer, Outcome

# Every skipped record is named. Of those that were loaded all the same, a few show the kind.
_MOST_SHOWN = 20


class ProgressBars(Observer):
    """A bar for each stage, on a terminal only; and a line for each faulty record."""

    def __init__(self) -> None:
        console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        self._bars = Progress(
            "{task.description:9}",
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            console=console,
            refresh_per_second=4,
            redirect_stdout=False,
            disable=not console.is_terminal,
        )
        self._stages: dict[str, TaskID] = {}
        self._shown = Counter[Outcome]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        if self._stages:
            if kind is None:
                self._complete_stages()
            self._bars.stop()

    def progress(self, stage: str, share_done: float) -> None:
        if stage not in self._stages:
            self._complete_stages()
            self._stages[stage] = self._bars.add_task(stage, total=1)
            self._bars.start()
        self._bars.update(self._stages[stage], completed=min(share_done, 0.99))

    def found(self, finding: Finding) -> None:
        self._shown[finding.outcome] += 1
        if finding.outcome is Outcome.SKIPPED or self._shown[finding.outcome] <= _MOST_SHOWN:
            self._bars.console.print(plain(str(finding)))
        elif self._shown[finding.outcome] == _MOST_SHOWN + 1:
            self._bars.console.print(f"Further records {finding.outcome.value} are only counted.")

    def waiting(self) -> None:
        self._bars.console.print("Waiting for another change to this catalogue to end.")

    def _complete_stages(self) -> None:
        for stage in self._stages.values():
            self._bars.update(stage, completed=1)
