"""What DESK does to the file, with what can be overridden and undone afterwards."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from commands.desk import wording
from commands.desk.borrowers import Newcomer
from commands.desk.turn import RECENT_SECONDS
from commands.desk.wording import Line, alert
from store import counted
from store.lending import (
    Borrower,
    Concern,
    Hold,
    Item,
    Ledger,
    Outcome,
    Title,
    Undo,
    add_borrower,
    cancel_hold,
    lend,
    mark_lost,
    place_hold,
    remove_borrower,
    renew,
    replace_card,
    take_back,
    undo,
)

Step = Callable[[], list[Line]]
_Override = tuple[Concern, ...]
_IsBarcode = Callable[[str], bool]
_MOST_UNDONE = 20


class _Change(NamedTuple):
    time: float
    kind: str
    """With whom it concerns, as in `loan to Mia Stone`."""
    title: str
    take_back: Callable[[], bool]
    """Returns whether all of it could be undone."""
    lent: int | None = None
    """The copy, if it was a loan."""


class Actions:
    def __init__(self, ledger: Ledger) -> None:
        self.refused: Step | None = None
        """What OVERRIDE would do."""
        self.returned: Item | None = None
        """The copy that came back last."""
        self._ledger = ledger
        self._changes: deque[_Change] = deque(maxlen=_MOST_UNDONE)

    def lend(self, borrower: Borrower, item: Item, override: _Override = ()) -> list[Line]:
        today = self._ledger.today()
        outcome = lend(self._ledger, borrower, item, today, override)
        again = partial(self.lend, borrower, item)
        self._note(outcome, f"loan to {borrower.name}", wording.name_of(item), again, item.id)
        return wording.lent(outcome, item, today)

    def has_just_lent(self, item: Item) -> bool:
        return bool(self._changes) and self._changes[-1].lent == item.id

    def take_back(self, item: Item) -> list[Line]:
        today = self._ledger.today()
        is_again = self.returned is not None and self.returned.id == item.id
        outcome = take_back(self._ledger, item, today)
        self._note(outcome, _kind_of_return(outcome), wording.name_of(item))
        if outcome.loan or outcome.hold or is_again:
            self.returned = item
        return wording.returned(outcome, item, today, is_again=is_again)

    def renew(self, items: list[Item], override: _Override = ()) -> list[Line]:
        """Renew some copies, as one change. A single refusal among them can be overridden."""
        today, lines, undos, refusals = self._ledger.today(), [], [], []
        whose = ""
        for item in items:
            outcome = renew(self._ledger, item, today, override)
            lines += wording.renewed(outcome, item, today)
            if outcome.undo and outcome.loan:
                undos.append(outcome.undo)
                whose = outcome.loan.borrower.name
            if outcome.may_override:
                refusals.append(partial(self.renew, [item], outcome.concerns))
        if undos:
            what = wording.name_of(items[0]) if len(items) == 1 else counted(len(undos), "loan")
            self._keep(f"renewal for {whose}", what, partial(self._undo, undos))
        self.refused = refusals[0] if len(refusals) == 1 else None
        return lines

    def hold(self, borrower: Borrower, work: Title, override: _Override = ()) -> list[Line]:
        outcome = place_hold(self._ledger, borrower, work, self._ledger.today(), override)
        again = partial(self.hold, borrower, work)
        self._note(outcome, f"hold for {borrower.name}", wording.title_of(work), again)
        return wording.held(outcome, work)

    def cancel(self, hold: Hold) -> list[Line]:
        outcome = cancel_hold(self._ledger, hold, self._ledger.today())
        self._note(outcome, f"cancelling for {hold.borrower.name}", wording.title_of(hold.work))
        return wording.cancelled(outcome, hold)

    def lose(self, item: Item) -> list[Line]:
        outcome = mark_lost(self._ledger, item, self._ledger.today())
        kind = f"loss by {outcome.loan.borrower.name}" if outcome.loan else "loss"
        self._note(outcome, kind, wording.name_of(item))
        return wording.lost(outcome, item)

    def add(self, newcomer: Newcomer, is_barcode: _IsBarcode) -> Borrower:
        def remove() -> bool:
            remove_borrower(self._ledger, borrower)
            return True

        borrower = add_borrower(self._ledger, *newcomer, is_barcode)
        self._keep("new borrower", borrower.name, remove)
        return borrower

    def replace_card(self, borrower: Borrower, card: str, is_barcode: _IsBarcode) -> Borrower:
        def put_back() -> bool:
            return bool(replace_card(self._ledger, borrower, borrower.card, is_barcode))

        changed = replace_card(self._ledger, borrower, card, is_barcode)
        self._keep("new card", borrower.name, put_back)
        return changed

    def expire(self) -> None:
        """Drop the changes that are too old to undo. They tell who had what."""
        now = self._ledger.clock()
        while self._changes and abs(now - self._changes[0].time) >= RECENT_SECONDS:
            self._changes.popleft()

    def forget(self) -> None:
        self._changes.clear()
        self.returned = None

    def undo(self) -> list[Line]:
        if not self._changes:
            return [
                alert(f"There is nothing to undo from the last {RECENT_SECONDS // 60} minutes.")
            ]
        change, self.returned = self._changes.pop(), None
        if change.take_back():
            return [Line(f"Undid the {change.kind}", change.title)]
        return [alert(f"Too late to undo the {change.kind}", change.title)]

    def _undo(self, undos: list[Undo]) -> bool:
        outcomes = [undo(self._ledger, own, self._ledger.today()) for own in reversed(undos)]
        return all(outcome.is_done for outcome in outcomes)

    def _keep(
        self, kind: str, title: str, take_back: Callable[[], bool], lent: int | None = None
    ) -> None:
        self._changes.append(_Change(self._ledger.clock(), kind, title, take_back, lent))

    def _note(
        self,
        outcome: Outcome,
        kind: str,
        title: str,
        again: Callable[[_Override], list[Line]] | None = None,
        lent: int | None = None,
    ) -> None:
        if outcome.undo:
            self._keep(kind, title, partial(self._undo, [outcome.undo]), lent)
            self.returned = None
        if again and outcome.may_override:
            self.refused = partial(again, outcome.concerns)


def _kind_of_return(outcome: Outcome) -> str:
    if outcome.loan:
        return f"return by {outcome.loan.borrower.name}"
    if outcome.hold and Concern.FOUND not in outcome.concerns:
        return f"setting aside for {outcome.hold.borrower.name}"
    return "finding of a lost copy"
