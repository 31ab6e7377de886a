"""What a login has to do with the desk outside its programs: who may go there, and stray cards."""

import asyncio
from typing import NamedTuple

from store.lending.borrowers import borrower_with_card
from store.lending.ledger import Ledger, LedgerError
from tms.accounts import typed_cards
from tms.accounts.typed_cards import DESK, LOANS
from tms.accounts.users import User


class DeskCommand(NamedTuple):
    """A line that goes to one of the desk's programs, and must not be recorded on its way."""

    program: str
    arguments: str


class Cards:
    def __init__(self, ledger: Ledger) -> None:
        self.is_tied = False
        """Whether the account is tied to a borrower's card."""
        self._ledger = ledger
        self._line_with_card: str | None = None

    def closed_programs(self, user: User) -> set[str]:
        """Return the desk's programs that the user cannot run."""
        is_open = {DESK: user.is_desk_staff, LOANS: self.is_tied}
        return {name for name in is_open if not is_open[name]}

    def unlisted_programs(self) -> set[str]:
        """Return those that a home shows to nobody, until it has a borrower."""
        return set() if self._ledger.exists() else {DESK}

    def command_in(self, line: str, user: User) -> DeskCommand | None:
        if user.is_desk_staff:
            rest = typed_cards.for_desk(line, in_capitals=not self._ledger.exists())
            if rest is not None:
                return DeskCommand(DESK, rest)
        if self.is_tied and (rest := typed_cards.for_loans(line)) is not None:
            return DeskCommand(LOANS, rest)
        return None

    def while_typing(self, text: str, *, is_search: bool) -> str:
        if not (text and self._ledger.exists()):
            return text
        return typed_cards.while_typing(text, is_search=is_search)

    async def examine(self, line: str, *, is_search: bool) -> None:
        """Find out whether a line has a card in it, for `is_in` to tell."""
        words = typed_cards.possible_cards(line, is_search=is_search)
        if words and self._ledger.exists() and await asyncio.to_thread(self._has_card, words):
            self._line_with_card = line.strip()
        else:
            self._line_with_card = None

    def is_in(self, line: str) -> bool:
        return line.strip() == self._line_with_card

    def _has_card(self, words: list[str]) -> bool:
        for word in words:
            try:
                borrower = borrower_with_card(self._ledger, word, lambda text: False)
            except LedgerError:  # the desk reports it, and searching must go on
                return False
            if borrower and typed_cards.is_scan_of(word, borrower.card):
                return True
        return False
