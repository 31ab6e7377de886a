"""The commands that act on a copy or a title: RENEW, RETURN, LOST, HOLD and CANCEL."""

from functools import partial

from commands.desk import wording
from commands.desk.actions import Actions
from commands.desk.choices import Choices, WithCopy
from commands.desk.seeking import MOST_LISTED, Seeker, has_words, is_called, is_like_a_scan
from commands.desk.turn import Turn
from commands.desk.wording import Line, alert
from store.circulation import FoundTitle
from store.lending import Borrower, Item, Ledger, lent_among, loan_of, open_holds, open_loans


class Orders:
    """Each method gives no answer if its text names nothing."""

    def __init__(
        self, ledger: Ledger, seeker: Seeker, actions: Actions, turn: Turn, choices: Choices
    ) -> None:
        self._ledger, self._seeker, self._actions = ledger, seeker, actions
        self._turn, self._choices = turn, choices

    def obey(self, command: str, text: str, in_hand: Item | None = None) -> list[Line]:
        borrower = self._turn.borrower
        match command:
            case "RENEW" if text.upper() in ("", "ALL"):
                return self._renew_theirs(None if text else in_hand)
            case "RENEW":
                return self._with_loan(text, self._renew)
            case "RETURN" if text:
                return self._with_loan(text, self._actions.take_back)
            case "RETURN" if in_hand and not self._actions.has_just_lent(in_hand):
                return self._actions.take_back(in_hand)
            case "RETURN":
                return self._await_copies(command, self._actions.take_back)
            case "LOST" if text:
                return self._with_loan(text, self._actions.lose, may_be_in=True)
            case "LOST":
                return self._await_copies(command, self._actions.lose)
            case "HOLD" if borrower:
                return self._hold(borrower, text, in_hand)
            case "CANCEL" if borrower:
                return self._cancel(borrower, text)
        self._turn.halt()  # or the copy that is scanned for it would be returned
        return [alert("Scan the borrower's card first.")]

    def go_on(self, text: str) -> list[Line]:
        """Apply the command that was typed alone. A stray LOST must not lose the next copy."""
        if self._turn.command == "LOST":
            return self._with_loan(text, self._actions.lose, may_be_in=True, only_offers=True)
        return self.obey(self._turn.command, text)

    def _await_copies(self, command: str, act: WithCopy) -> list[Line]:
        self._turn.command, self._turn.is_halted = command, False
        return self._choices.offer_copies(self._their_copies(), act) or [Line("Scan the copy.")]

    def _their_copies(self) -> list[Item]:
        borrower = self._turn.borrower
        return [loan.item for loan in open_loans(self._ledger, borrower)] if borrower else []

    def _renew(self, item: Item) -> list[Line]:
        answer = self._actions.renew([item])
        if not self._actions.refused:
            self._turn.keep_out(item)
        return answer

    def _renew_theirs(self, in_hand: Item | None) -> list[Line]:
        if not (borrower := self._turn.borrower):
            return self._await_copies("RENEW", self._renew)
        if in_hand:
            loan = loan_of(self._ledger, in_hand)
            if loan and loan.borrower.id != borrower.id:
                whose = wording.who(loan.borrower)
                return [alert(f"Not renewed, out to {whose}", wording.name_of(in_hand))]
            return self._renew(in_hand)
        loans, today = open_loans(self._ledger, borrower), self._ledger.today()
        if not loans:
            return [alert(f"{borrower.name} has no loans.")]
        earlier = [loan for loan in loans if loan.lent < today]
        return self._actions.renew([loan.item for loan in earlier or loans])

    def _with_loan(
        self, text: str, act: WithCopy, *, may_be_in: bool = False, only_offers: bool = False
    ) -> list[Line]:
        """Act on a copy that is scanned, or named by its title. Their own loans come first."""
        if items := self._seeker.with_barcode(text):
            if not may_be_in:
                items = lent_among(self._ledger, items)
            if not only_offers:
                return self._choices.with_scanned(items, act)
            is_sure = False
        else:
            items, is_sure = self._copies_named(text, may_be_in)
        if is_sure and len(items) == 1 and not only_offers:
            return act(items[0])
        return self._choices.offer_copies(items, act)

    def _copies_named(self, text: str, may_be_in: bool) -> tuple[list[Item], bool]:
        """Return the copies that some words fit, and whether those are plainly meant."""
        theirs = self._their_copies()
        if called := [item for item in theirs if is_called(item.work, text)]:
            return called, not is_like_a_scan(text)
        if fitting := [item for item in theirs if has_words(item.work, text)]:
            return fitting, False
        named = self._seeker.named(text)
        titles = named.titles[:MOST_LISTED]
        items = [item for title in titles for item in self._seeker.copies_of(title)]
        if not may_be_in:
            items = [item for item in items if loan_of(self._ledger, item)] or items
        if own := [item for item in theirs if item in items]:
            return own, named.is_sure
        return items, named.is_sure and not self._turn.borrower

    def _hold(self, borrower: Borrower, text: str, in_hand: Item | None) -> list[Line]:
        hold = partial(self._actions.hold, borrower)
        if in_hand and not text:
            return hold(in_hand.work)
        if not text:
            self._turn.command = "HOLD"
            return [Line("Scan a copy, or type a title.")]
        if items := self._seeker.with_barcode(text):
            return self._choices.with_scanned(items, lambda item: hold(item.work))
        named, hold_title = self._seeker.named(text), partial(self._hold_title, borrower)
        if named.is_sure:
            return hold_title(named.titles[0])
        return self._choices.offer(
            [(wording.title_line(title), partial(hold_title, title)) for title in named.titles]
        )

    def _hold_title(self, borrower: Borrower, found: FoundTitle) -> list[Line]:
        if work := self._seeker.work_of(found):
            return self._actions.hold(borrower, work)
        return [alert("No hold, not in the catalogue", found.title)]

    def _cancel(self, borrower: Borrower, text: str) -> list[Line]:
        holds = open_holds(self._ledger, self._ledger.today(), borrower)
        scanned = [item.work for item in self._seeker.with_barcode(text)]
        holds = [hold for hold in holds if hold.work in scanned or has_words(hold.work, text)]
        if not text:
            self._turn.command = "CANCEL"
        elif len(holds) == 1:
            return self._actions.cancel(holds[0])
        elif is_like_a_scan(text) and not (holds or scanned):
            return []
        choices = [
            (Line("Hold", wording.title_of(own.work)), partial(self._actions.cancel, own))
            for own in holds
        ]
        return self._choices.offer(choices) or [alert(f"{borrower.name} has no such hold.")]
