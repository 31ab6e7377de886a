"""The overdue loans as a list for each group, and as a slip for each borrower."""

import re
from datetime import date
from itertools import groupby
from textwrap import shorten
from typing import NamedTuple

from store.errors import Refusal, counted
from store.folding import fold
from store.formats.cells import one_line
from store.lending.borrowers import all_borrowers
from store.lending.ledger import Ledger
from store.lending.listing import overdue_loans
from store.lending.values import Borrower, Loan
from store.paper.lists import Listing
from store.paper.pages import rendered

NO_GROUP = "No group"
_OF_A_LOAN = ("Title", "Barcode", "Due", "Days late")


class Overdue(NamedTuple):
    """The loans that are late on a day, by group and by name."""

    today: date
    loans: list[Loan]

    @property
    def summary(self) -> str:
        if not self.loans:
            return f"Nothing is overdue on {self.today}."
        borrowers = counted(len({loan.borrower.id for loan in self.loans}), "borrower")
        return f"{counted(len(self.loans), 'loan')} overdue on {self.today}, with {borrowers}."

    def by_group(self) -> Listing:
        spellings: dict[str, str] = {}
        rows = []
        for loan in self.loans:
            borrower = loan.borrower
            group = spellings.setdefault(fold(borrower.group), borrower.group or NO_GROUP)
            rows.append((group, borrower.name, *self._cells(loan)))
        columns = ("Group", "Name", *_OF_A_LOAN)
        return Listing("Overdue loans", self.summary, columns, rows, has_page_for_each=True)

    def slips(self, form: str) -> bytes:
        """Return a page of slips to cut apart, or for a mail merge a row for each borrower."""
        slips = [
            (borrower, list(map(self._cells, loans)))
            for borrower, loans in groupby(self.loans, lambda loan: loan.borrower)
        ]
        if form == "html":
            return rendered("slips.html", slips=slips, columns=_OF_A_LOAN, today=self.today)
        rows = [
            (
                *(borrower.group, borrower.name, borrower.card, borrower.contact),
                "; ".join(f"{title} (due {due})" for title, _, due, _ in loans),
            )
            for borrower, loans in slips
        ]
        columns = ("Group", "Name", "Card", "Contact", "Overdue")
        return Listing("Overdue slips", self.summary, columns, rows).as_file(form)

    def _cells(self, loan: Loan) -> tuple[str, str, str, str]:
        item = loan.item
        title = one_line(f"{item.work.title} {item.volume}")
        return title, item.barcode, str(loan.due), str(loan.days_overdue(self.today))


def overdue_in(ledger: Ledger, group: str | None = None) -> Overdue:
    """Return what is late today, in one group or in all. Raises `Refusal` for an unknown group."""
    today = ledger.today()
    loans = overdue_loans(ledger, today)
    if group is not None:
        members = {borrower.id for borrower in borrowers_in(ledger, group)}
        loans = [loan for loan in loans if loan.borrower.id in members]
    return Overdue(today, sorted(loans, key=lambda loan: _order(loan.borrower)))


def borrowers_in(ledger: Ledger, group: str | None) -> list[Borrower]:
    """Return one group's borrowers, or everybody, by group and by name. Raises `Refusal`."""
    everybody = sorted(all_borrowers(ledger), key=_order)
    if group is None:
        return everybody
    if members := [own for own in everybody if fold(own.group or NO_GROUP) == fold(group)]:
        return members
    groups = dict.fromkeys(borrower.group or NO_GROUP for borrower in everybody)
    others = f"; there are {shorten(', '.join(groups), 200, placeholder=' ...')}" if groups else ""
    raise Refusal(f"nobody is in the group {group[:80]}{others}")


def _order(borrower: Borrower) -> tuple[str, str, str, int]:
    """Class 7B comes before 10A."""
    group = fold(borrower.group)
    padded = re.sub("[0-9]+", lambda digits: digits[0].zfill(9), group)
    return padded, group, fold(borrower.name), borrower.id
