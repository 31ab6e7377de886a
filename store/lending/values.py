"""What the desk deals in, and what an action answers. The wording is left to the caller."""

from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from store.describing.statuses import CopyStatus


class Title(NamedTuple):
    """A record, on which holds are placed. After a merge, several ids may have one record."""

    id: int
    catalog: str
    record: int | None
    """There is none if the record has left the catalogue."""
    title: str
    author: str


class Item(NamedTuple):
    """A copy, as its catalogue last described it."""

    id: int
    work: Title
    barcode: str
    call_number: str
    volume: str
    library: str
    location: str
    status: CopyStatus
    """What the record says, whatever the desk knows."""
    is_gone: bool
    """Whether it has left the catalogue. Then it can only be returned, or marked as lost."""


class Borrower(NamedTuple):
    id: int
    """It outlasts a change of card, and is never given to another."""
    card: str
    name: str
    group: str = ""
    contact: str = ""
    account: str | None = None
    """The id of the account that is tied to the card."""


class Loan(NamedTuple):
    item: Item
    borrower: Borrower
    lent: date
    due: date
    renewals: int = 0
    renewed: date | None = None

    def days_overdue(self, today: date) -> int:
        return max(0, (today - self.due).days)


class Hold(NamedTuple):
    id: int
    work: Title
    borrower: Borrower
    placed: date
    until: date
    """The last day before it lapses."""
    place: int
    """Its place in the line, from 1, or 0 if a copy is set aside for it."""
    item: Item | None = None
    """The copy that is set aside."""
    can_be_filled: bool = True
    """Whether the catalogue still has a copy of the title."""


class Concern(StrEnum):
    """Why an action was not done, or what needs a look though it was."""

    UNKNOWN_BORROWER = "unknown borrower"
    UNKNOWN_COPY = "unknown copy"
    """The copy, or the title of a hold, is no longer in the catalogue."""
    ALREADY_THEIRS = "already theirs"
    """They have this copy or, for a hold, some copy of the title."""
    OUT_TO_ANOTHER = "out to somebody else"
    ANOTHER_COPY = "another copy"
    """A load had taken it for one that is out. That loan stands, under its old barcode."""
    HELD = "held for someone"
    NOT_FOR_LOAN = "not for loan"
    OVER_LIMIT = "over the limit"
    NO_RENEWALS_LEFT = "no renewals left"
    RENEWED_TODAY = "renewed today"
    NOT_OUT = "not out"
    ALREADY_HELD = "already held"
    NO_SUCH_HOLD = "no such hold"
    ALREADY_LOST = "already lost"
    CHANGED_SINCE = "changed since"
    """An undo is refused: the copy, the title's holds or the borrower has changed."""
    OVERDUE = "overdue"
    """This loan was late or, at a new loan, another of theirs is. It stops nothing."""
    FOUND = "found"
    """The copy had been marked as lost, and is so no longer."""


OVERRIDABLE = frozenset(
    {
        Concern.OUT_TO_ANOTHER,
        Concern.HELD,
        Concern.NOT_FOR_LOAN,
        Concern.OVER_LIMIT,
        Concern.NO_RENEWALS_LEFT,
        Concern.RENEWED_TODAY,
    }
)

Row = tuple[Any, ...]


class Snapshot(NamedTuple):
    """The rows that one action may change."""

    copy: Row | None
    loan: Row | None
    holds: frozenset[Row]


class Undo(NamedTuple):
    """What takes an action back. It tells who had what, so it belongs in memory only."""

    title: int
    copy: int | None
    before: Snapshot
    after: Snapshot
    counted: tuple[str, str] | None = None
    """The month and the group under which a loan was counted."""


class Outcome(NamedTuple):
    is_done: bool
    concerns: tuple[Concern, ...] = ()
    loan: Loan | None = None
    """The loan that was made, renewed or ended, or that stands in the way."""
    hold: Hold | None = None
    """The hold that was placed or cancelled, that the copy is set aside for, or is in the way."""
    passed_on: Hold | None = None
    """The hold that has got the copy which was set aside for this borrower."""
    limit: int | None = None
    """The number of loans, holds or renewals that has been reached."""
    undo: Undo | None = None

    @property
    def may_override(self) -> bool:
        """Whether it would be done if asked again with `override=outcome.concerns`."""
        return not self.is_done and OVERRIDABLE.issuperset(self.concerns)
