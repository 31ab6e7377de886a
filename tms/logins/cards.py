"""What a login has to do with the desk outside its programs: who may go there, and stray cards."""

import asyncio
from collections.abc import Sequence
from typing import NamedTuple

from sessions.masks import Mask
from store.lending.borrowers import LONGEST_CARD, cards_among
from store.lending.ledger import Ledger, LedgerError
from store.lending.shapes import without_aim_prefixes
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

    def exist(self) -> bool:
        return self._ledger.exists()

    def while_typing(self, text: str) -> str:
        return typed_cards.while_typing(text) if text and self.exist() else text

    async def find(self, text: str) -> set[str]:
        """Return the cards in a text."""
        words = _words_in(text) if self.exist() else set()
        return await asyncio.to_thread(_cards_among, self._ledger, words) if words else set()

    async def examine(self, line: str) -> set[str]:
        """Return the cards in a line. `is_in` then tells whether one of them was scanned there."""
        cards = await self.find(line)
        is_scan = cards.intersection(typed_cards.possible_cards(without_aim_prefixes(line)))
        self._line_with_card = line.strip() if is_scan else None
        return cards

    def is_in(self, line: str) -> bool:
        return line.strip() == self._line_with_card


def without_cards(ledger: Ledger, texts: Sequence[str]) -> list[str]:
    """Return texts for the search log, with stars for any card. This waits for the disk."""
    words = [_words_in(text) for text in texts] if ledger.exists() else []
    if not (cards := _cards_among(ledger, set[str]().union(*words))):
        return list(texts)
    masks = (Mask(own & cards) for own in words)
    return [mask.text(text) for mask, text in zip(masks, texts, strict=True)]


def _words_in(text: str) -> set[str]:
    words = typed_cards.words_to_look_up(without_aim_prefixes(text))
    return {word for word in words if len(word) <= 2 * LONGEST_CARD and word.isprintable()}


def _cards_among(ledger: Ledger, words: set[str]) -> set[str]:
    try:
        return cards_among(ledger, words)
    except LedgerError:  # the desk reports it, and searching must go on
        return set()
