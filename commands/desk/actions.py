"""What DESK does to the file, with what can be overridden and undone afterwards."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from commands.desk import wording
from commands.desk.borrowers import Newcomer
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
    kind: str
    title: str
    take_back: Callable[[], bool]
    """Returns whether all of it could be undone."""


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
        self._note(outcome, "loan", wording.name_of(item), partial(self.lend, borrower, item))
        return wording.lent(outcome, item, today)

    def take_back(self, item: Item) -> list[Line]:
        today = self._ledger.today()
        is_again = self.returned is not None and self.returned.id == item.id
        outcome = take_back(self._ledger, item, today)
        self._note(outcome, "return", wording.name_of(item))
        if outcome.loan or outcome.hold or is_again:
            self.returned = item
        return wording.returned(outcome, item, today, is_again=is_again)

    def renew(self, items: list[Item], override: _Override = ()) -> list[Line]:
        """Renew some copies, as one change. A single refusal among them can be overridden."""
        today, lines, undos, refusals = self._ledger.today(), [], [], []
        for item in items:
            outcome = renew(self._ledger, item, today, override)
            lines += wording.renewed(outcome, item, today)
            undos += [outcome.undo] if outcome.undo else []
            if outcome.may_override:
                refusals.append(partial(self.renew, [item], outcome.concerns))
        if undos:
            what = wording.name_of(items[0]) if len(items) == 1 else counted(len(undos), "loan")
            self._changes.append(_Change("renewal", what, partial(self._undo, undos)))
        self.refused = refusals[0] if len(refusals) == 1 else None
        return lines

    def hold(self, borrower: Borrower, work: Title, override: _Override = ()) -> list[Line]:
        outcome = place_hold(self._ledger, borrower, work, self._ledger.today(), override)
        self._note(outcome, "hold", wording.title_of(work), partial(self.hold, borrower, work))
        return wording.held(outcome, work)

    def cancel(self, hold: Hold) -> list[Line]:
        outcome = cancel_hold(self._ledger, hold, self._ledger.today())
        self._note(outcome, "cancelling", wording.title_of(hold.work))
        return wording.cancelled(outcome, hold)

    def lose(self, item: Item) -> list[Line]:
        outcome = mark_lost(self._ledger, item, self._ledger.today())
        self._note(outcome, "loss", wording.name_of(item))
        return wording.lost(outcome, item)

    def add(self, newcomer: Newcomer, is_barcode: _IsBarcode) -> Borrower:
        def remove() -> bool:
            remove_borrower(self._ledger, borrower)
            return True

        borrower = add_borrower(self._ledger, *newcomer, is_barcode)
        self._changes.append(_Change("new borrower", borrower.name, remove))
        return borrower

    def replace_card(self, borrower: Borrower, card: str, is_barcode: _IsBarcode) -> Borrower:
        def put_back() -> bool:
            return bool(replace_card(self._ledger, borrower, borrower.card, is_barcode))

        changed = replace_card(self._ledger, borrower, card, is_barcode)
        self._changes.append(_Change("new card", borrower.name, put_back))
        return changed

    def undo(self) -> list[Line]:
        if not self._changes:
            return [alert("There is nothing to undo.")]
        change, self.returned = self._changes.pop(), None
        if change.take_back():
            return [Line(f"Undid the {change.kind}", change.title)]
        return [alert(f"Too late to undo the {change.kind}", change.title)]

    def _undo(self, undos: list[Undo]) -> bool:
        outcomes = [undo(self._ledger, own, self._ledger.today()) for own in reversed(undos)]
        return all(outcome.is_done for outcome in outcomes)

    def _note(
        self,
        outcome: Outcome,
        kind: str,
        title: str,
        again: Callable[[_Override], list[Line]] | None = None,
    ) -> None:
        if outcome.undo:
            self._changes.append(_Change(kind, title, partial(self._undo, [outcome.undo])))
            self.returned = None
        if again and outcome.may_override:
            self.refused = partial(again, outcome.concerns)
