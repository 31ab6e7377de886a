"""Giving an account the desk, and tying it to a borrower's card."""

from typing import NamedTuple, Self

from store.lending.borrowers import borrower_of_account, borrower_with_card, tie_account
from store.lending.values import Borrower
from tms.accounts.database import Account
from tms.accounts.users import Role
from tms.errors import AccountError
from tms.home.folder import Home


class DeskRights(NamedTuple):
    has_desk: bool | None
    """None leaves it as it is."""
    borrower: Borrower | None
    unties: bool

    @classmethod
    def checked(
        cls, home: Home, role: Role, desk: bool | None, card: str | None, no_card: bool = False
    ) -> Self:
        """Return what the options ask for, before anything is changed. No refusal has the card."""
        if desk is False and role >= Role.CATALOGER:
            raise AccountError(f"every {role.label} has the desk; add --role reader")
        if card is not None and no_card:
            raise AccountError("give --card or --no-card, and not both")
        borrower = borrower_with_card(home.ledger, card, lambda text: False) if card else None
        if card is not None and not borrower:
            raise AccountError("no borrower has that card; add the borrower first")
        return cls(desk, borrower, no_card)

    def give(self, home: Home, account: Account) -> str:
        """Make the change. Return a sentence to add to the report, if a card was tied."""
        if self.has_desk is not None:
            home.accounts.set_desk(account.id, self.has_desk)
        if self.unties and (earlier := borrower_of_account(home.ledger, account.id)):
            tie_account(home.ledger, earlier, None)
        if not self.borrower:
            return ""
        tie_account(home.ledger, self.borrower, account.id)
        return f" LOANS shows them what {self.borrower.name} has."
