"""What a load tells its caller, while it runs and when it is done."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from store.amending.merging import Conflict
    from store.loading.journal import Correction
    from store.record import Record
    from store.storage.history import Change


class Outcome(Enum):
    REPAIRED = "repaired"
    ALTERED = "loaded with faulty text"
    IN_PART = "taken in part"
    REJECTED = "rejected"


@dataclass(frozen=True, slots=True)
class Finding:
    """A record that was not as it should be."""

    file: str
    ordinal: int
    """Its place among the file's records, or 0 if the file's rows are not records."""
    position: str
    outcome: Outcome
    reason: str
    data: bytes = b""
    """If it was rejected, the record as the file had it."""

    def __str__(self) -> str:
        place = f"record {self.ordinal} at {self.position}" if self.ordinal else self.position
        return f"{self.file}: {place} {self.outcome.value}: {self.reason}"


class Dispute(Enum):
    FIELDS = auto()
    """Both have changed the same fields."""
    DELETED_HERE = auto()
    """A person deleted the record, and the file has changed it."""
    DELETED_THERE = auto()
    """A person changed the record, and the file deletes it."""


@dataclass(frozen=True, slots=True)
class Disagreement:
    """A record of which a file and a person want different things."""

    number: int
    record: "Record"
    dispute: Dispute
    conflicts: "list[Conflict]"
    change: "Change | None"
    """The latest that a person made to it."""


@dataclass(slots=True)
class Summary:
    added: int = 0
    replaced: int = 0
    deleted: int = 0
    unchanged: int = 0
    findings: Counter[Outcome] = field(default_factory=Counter)
    files_passed_over: int = 0
    size: int = 0
    """How many records the catalogue has now."""
    change: int | None = None
    """The number under which the history has it. As a rule, a first load is not there."""
    corrections: "list[Correction]" = field(default_factory=list)
    """The catalogers' work that `--replace` discarded."""
    disagreements: list[Disagreement] = field(default_factory=list)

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


class Hearer(Observer):
    """Keeps what it is told, for whoever cannot show it at once."""

    def __init__(self) -> None:
        self.notices: list[str] = []

    def notice(self, text: str) -> None:
        self.notices.append(text)
