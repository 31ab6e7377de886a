"""What a load tells its caller, while it runs and when it is done."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path


class Outcome(Enum):
    REPAIRED = "repaired"
    ALTERED = "loaded with faulty text"
    SKIPPED = "skipped"


@dataclass(frozen=True, slots=True)
class Finding:
    """A record that was not as it should be."""

    path: Path
    ordinal: int
    position: str
    outcome: Outcome
    reason: str

    def __str__(self) -> str:
        place = f"{self.path}: record {self.ordinal} at {self.position}"
        return f"{place} {self.outcome.value}: {self.reason}"


@dataclass(slots=True)
class Summary:
    added: int = 0
    replaced: int = 0
    findings: Counter[Outcome] = field(default_factory=Counter)
    size: int = 0
    """How many records the catalogue has now."""


class Observer:
    """Hears how a load is going. This one ignores it all."""

    def progress(self, stage: str, share_done: float) -> None:
        pass

    def found(self, finding: Finding) -> None:
        pass

    def waiting(self) -> None:
        """Another process is changing the catalogue, and goes first."""
