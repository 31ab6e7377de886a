"""What a copy or a title does without a command: it is lent in a turn, and otherwise returned."""

from functools import partial

from commands.desk import wording
from commands.desk.actions import Actions
from commands.desk.choices import Choices
from commands.desk.seeking import Seeker
from commands.desk.turn import Turn
from commands.desk.wording import Line, alert
from store.circulation import FoundTitle
from store.lending import Borrower, Item, Ledger, loan_of, open_holds


class Scanning:
    def __init__(
        self, ledger: Ledger, seeker: Seeker, actions: Actions, turn: Turn, choices: Choices
    ) -> None:
        self._ledger, self._seeker, self._actions = ledger, seeker, actions
        self._turn, self._choices = turn, choices

    def with_copy(self, item: Item) -> list[Line]:
        turn = self._turn
        if turn.is_halted:
            return [alert("Neither lent nor returned", wording.name_of(item))]
        if turn.borrower:
            turn.in_hand = item
            turn.keep_out(item)
            return self._actions.lend(turn.borrower, item)
        earlier, turn.broken_off = turn.broken_off, None
        if turn.stays_out(item) and (loan := loan_of(self._ledger, item)):
            self._actions.refused = partial(self._actions.take_back, item)
            return [
                alert(f"Not returned, still out to {loan.borrower.name}", wording.name_of(item))
            ]
        return self._after_turn_of(earlier, item) if earlier else self._actions.take_back(item)

    def _after_turn_of(self, earlier: Borrower, item: Item) -> list[Line]:
        """Answer a copy that may have been meant for somebody whose turn has ended by itself."""
        reason = f"the turn of {earlier.name} had ended"
        if not loan_of(self._ledger, item):
            return [alert(f"Not lent, {reason}", wording.name_of(item))]
        return [*self._actions.take_back(item), alert(f"It was not lent: {reason}.")]

    def with_title(self, title: FoundTitle) -> list[Line]:
        """Lend or return a copy of a title. Naming it twice does not reach a second copy."""
        borrower, items = self._turn.borrower, self._seeker.copies_of(title)
        loans = [loan for item in items if (loan := loan_of(self._ledger, item))]
        if not items:
            return [alert("It has no copy", title.title)]
        if not borrower:
            out, just = [loan.item for loan in loans], self._actions.returned
            again = [item for item in items if just and item.id == just.id]
            if len(out) > 1 or (out and again):
                return self._choices.offer_copies(out, self.with_copy)
            return self.with_copy((out or again or items)[0])
        theirs = [loan.item for loan in loans if loan.borrower.id == borrower.id]
        at_hand = [item for item in items if item.id not in {loan.item.id for loan in loans}]
        if len({item.volume for item in items}) > 1:
            return self._choices.offer_copies(items, self.with_copy)
        kept = open_holds(self._ledger, self._ledger.today(), borrower)
        theirs += [hold.item for hold in kept if hold.item in items and hold.item]
        if not theirs and len({(item.barcode, item.location) for item in at_hand}) > 1:
            return self._choices.offer_copies(at_hand, self.with_copy)
        return self.with_copy((theirs or at_hand or items)[0])
