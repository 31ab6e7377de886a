"""Keeping each login's classes and card as their files have them, which commands may change."""

import asyncio

from store.lending.borrowers import tied_accounts
from store.lending.ledger import Ledger
from tms.lab.classes import Membership, memberships
from tms.lab.database import LabFile
from tms.logins.login import Login
from tms.logins.roster import Roster


async def follow_cards(ledger: Ledger, logins: list[Login]) -> None:
    """Note which of these logins have an account that is tied to a card."""
    accounts = [login.user.account for login in logins if login.user.account]
    if accounts and ledger.exists():
        tied = await asyncio.to_thread(tied_accounts, ledger, accounts)
        for login in logins:
            login.cards.is_tied = login.user.account in tied


async def follow_classes(lab: LabFile, roster: Roster, logins: list[Login]) -> None:
    """Bring these logins up to date. If the file raises `LabError`, they are in no class."""
    accounts = [login.user.account for login in logins if login.user.account]
    found: dict[str, Membership] = {}
    try:
        if accounts and lab.path.exists():
            found = await asyncio.to_thread(memberships, lab, accounts)
    finally:
        for login in logins:
            membership = found.get(login.user.account or "", Membership())
            if membership != (login.teaches, login.attends):
                login.teaches, login.attends = membership
                roster.note_change()
