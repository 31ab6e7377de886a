"""Showing how a load is going, on standard error, and keeping what it rejects."""

from collections import Counter
from pathlib import Path
from typing import BinaryIO, Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TimeElapsedColumn

from logs.characters import plain
from store.loading.report import Finding, Observer, Outcome

# The rejects file names every record that is lost. A few are enough to show the kind of fault.
_MOST_SHOWN = {Outcome.REPAIRED: 5, Outcome.ALTERED: 20, Outcome.REJECTED: 50}


class ProgressBars(Observer):
    """A bar for each stage, on a terminal only; and a line for each faulty record."""

    def __init__(self, rejects_path: Path | None = None) -> None:
        self._rejects_path = rejects_path
        self._rejects: BinaryIO | None = None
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
        if self._rejects:
            self._rejects.close()
            if kind is None:
                self.notice(f"The rejected records are in {self._rejects_path}.")

    def progress(self, stage: str, share_done: float) -> None:
        if stage not in self._stages:
            self._complete_stages()
            self._stages[stage] = self._bars.add_task(stage, total=1)
            self._bars.start()
        self._bars.update(self._stages[stage], completed=min(share_done, 0.99))

    def found(self, finding: Finding) -> None:
        outcome = finding.outcome
        self._shown[outcome] += 1
        if outcome is Outcome.REJECTED and self._rejects_path:
            self._rejects_path.parent.mkdir(parents=True, exist_ok=True)
            self._rejects = self._rejects or self._rejects_path.open("ab")
            self._rejects.write(b"# %b\n%b\n\n" % (plain(str(finding)).encode(), finding.data))
        if self._shown[outcome] <= _MOST_SHOWN[outcome]:
            self.notice(str(finding))
        elif self._shown[outcome] == _MOST_SHOWN[outcome] + 1:
            self.notice(f"Further records {outcome.value} are only counted here.")

    def notice(self, text: str) -> None:
        self._bars.console.print(plain(text))

    def _complete_stages(self) -> None:
        for stage in self._stages.values():
            self._bars.update(stage, completed=1)
