"""What a load tells its caller, while it runs and when it is done."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from store.loading.journal import Correction


class Outcome(Enum):
    REPAIRED = "repaired"
    ALTERED = "loaded with faulty text"
    REJECTED = "rejected"


@dataclass(frozen=True, slots=True)
class Finding:
    """A record that was not as it should be."""

    file: str
    ordinal: int
    position: str
    outcome: Outcome
    reason: str
    data: bytes = b""
    """If it was rejected, the record as the file had it."""

    def __str__(self) -> str:
        place = f"{self.file}: record {self.ordinal} at {self.position}"
        return f"{place} {self.outcome.value}: {self.reason}"


@dataclass(slots=True)
class Summary:
    added: int = 0
    replaced: int = 0
    deleted: int = 0
    findings: Counter[Outcome] = field(default_factory=Counter)
    files_passed_over: int = 0
    size: int = 0
    """How many records the catalogue has now."""
    change: int | None = None
    """The number under which the history has it. As a rule, a first load is not there."""
    corrections: "list[Correction]" = field(default_factory=list)
    """The catalogers' work that it replaced."""

    @property
    def has_losses(self) -> bool:
        return bool(self.files_passed_over or self.findings.keys() - {Outcome.REPAIRED})


class Observer:
    """Hears how a load is going. This one ignores it all."""

    def progress(self, stage: str, share_done: float) -> None:
        pass

    def found(self, finding: Finding) -> None:
        pass

    def committing(self) -> None:
        """Hear that a load is about to take effect. Raising here is the last way to stop it."""

    def notice(self, text: str) -> None:
        """Tell the user something, such as that an encoding had to be guessed."""
