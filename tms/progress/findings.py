"""Telling of the faulty records that a load meets, and keeping those that it rejects."""

from collections import Counter
from pathlib import Path
from typing import BinaryIO, Self

import click

from logs.characters import plain
from store.loading.report import Finding, Observer, Outcome

# The rejects file names every record that is lost. A few are enough to show the kind of fault.
_MOST_SHOWN = {Outcome.REPAIRED: 5, Outcome.ALTERED: 20, Outcome.IN_PART: 50, Outcome.REJECTED: 50}


class FindingsReport(Observer):
    """A line on standard error for each faulty record."""

    def __init__(self, rejects_path: Path | None = None) -> None:
        self.rejects_path = rejects_path
        self._rejects: BinaryIO | None = None
        self._shown = Counter[Outcome]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        if self._rejects:
            self._rejects.close()
            if kind is None:
                self.notice(f"The rejected records are in {self.rejects_path}.")

    def found(self, finding: Finding) -> None:
        outcome = finding.outcome
        self._shown[outcome] += 1
        if outcome in (Outcome.IN_PART, Outcome.REJECTED) and self.rejects_path:
            self.rejects_path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._rejects = self._rejects or self.rejects_path.open("ab")
            self._rejects.write(b"# %b\n%b\n\n" % (plain(str(finding)).encode(), finding.data))
        if self._shown[outcome] <= _MOST_SHOWN[outcome]:
            self.notice(str(finding))
        elif self._shown[outcome] == _MOST_SHOWN[outcome] + 1:
            self.notice(f"Further records {outcome.value} are only counted here.")

    def notice(self, text: str) -> None:
        click.echo(plain(text), err=True)
