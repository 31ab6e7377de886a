"""`tms desk lend`, `return` and `loans`. What needs a look gives the status 1."""

from datetime import date
from typing import TYPE_CHECKING

import click

from store.errors import Refusal, counted, sentence
from tms.cli.desk_borrowers import holder_of
from tms.home.folder import Home
from tms.shell.output import print_blocks, print_rows

if TYPE_CHECKING:
    from store.lending.values import Borrower, Item, Loan, Outcome


@click.command()
@click.argument("card")
@click.argument("barcode")
@click.option("--override", is_flag=True, help="Lend it even if the rules or a hold forbid that.")
@click.pass_obj
def lend(home: Home, card: str, barcode: str, override: bool) -> int:
    """Lend a copy to the borrower who has this card."""
    from store import lending

    borrower, item, today = holder_of(home, card), _copy_with(home, barcode), home.ledger.today()
    outcome = lending.lend(
        home.ledger, borrower, item, today, lending.OVERRIDABLE if override else ()
    )
    concerns = [_wording(concern, outcome, borrower, item) for concern in outcome.concerns]
    if lending.Concern.ALREADY_THEIRS in outcome.concerns and outcome.loan:
        print_blocks(f"{borrower.name} already has {_named(item)}, due {outcome.loan.due}.")
        return 0
    if not (outcome.is_done and outcome.loan):
        advice = "; --override lends it all the same" if outcome.may_override else ""
        raise Refusal(f"{_named(item)} is not lent: {', and '.join(concerns)}{advice}")
    print_blocks(f"Lent to {borrower.name}: {_named(item)}, due {outcome.loan.due}.")
    if (hold := outcome.passed_on) and hold.item:
        concerns.append(f"the copy on the hold shelf is now for {hold.borrower.name}")
    print_blocks(*map(sentence, concerns), err=True)
    return 1 if outcome.passed_on or set(outcome.concerns) - lending.OVERRIDABLE else 0


def _wording(concern: str, outcome: "Outcome", borrower: "Borrower", item: "Item") -> str:
    from store.lending.values import Concern

    match concern:
        case Concern.OUT_TO_ANOTHER if outcome.loan and not outcome.is_done:
            return f"it is out to {outcome.loan.borrower.name}, due {outcome.loan.due}"
        case Concern.OUT_TO_ANOTHER:
            return "it was out to somebody else, and that loan has ended"
        case Concern.ANOTHER_COPY:
            return "so it is not the copy that is out, whose loan stands under its old barcode"
        case Concern.HELD if outcome.hold:
            return f"it is held for {outcome.hold.borrower.name}"
        case Concern.NOT_FOR_LOAN:
            return "it is not for loan"
        case Concern.OVER_LIMIT:
            return f"{borrower.name} has reached the limit of {counted(outcome.limit or 0, 'loan')}"
        case Concern.OVERDUE:
            return f"{borrower.name} has something overdue"
        case Concern.FOUND:
            return "it had been marked as lost"
        case Concern.UNKNOWN_COPY:
            return f"it is no longer in catalogue {item.work.catalog}"
    return concern


@click.command("return")
@click.argument("barcode")
@click.pass_obj
def take_back(home: Home, barcode: str) -> int:
    """Take back a copy, and erase who had it."""
    from store import lending

    item, today = _copy_with(home, barcode, is_return=True), home.ledger.today()
    if not home.ledger.exists():
        print_blocks(f"{_named(item)} was not out.")
        return 1
    outcome = lending.take_back(home.ledger, item, today)
    if outcome.loan:
        days = outcome.loan.days_overdue(today)
        late = f", {counted(days, 'day')} overdue" if days else ""
        print_blocks(f"Returned: {_named(item)}{late}.")
    elif lending.Concern.FOUND in outcome.concerns:
        print_blocks(f"Found: {_named(item)}, which had been marked as lost.")
    else:
        print_blocks(f"{_named(item)} was not out.")
    if hold := outcome.hold:
        print_blocks(f"It is held for {hold.borrower.name}: set it aside until {hold.until}.")
    if item.is_gone:
        print_blocks(f"It is no longer in catalogue {item.work.catalog}.")
    if outcome.loan:
        home.ledger.scrub()  # there may be no server to do it
    return 1 if outcome.concerns or item.is_gone else 0


@click.command()
@click.argument("card", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print an array with an object for each.")
@click.pass_obj
def loans(home: Home, card: str | None, as_json: bool) -> None:
    """List the open loans, or those of one card. Those that are due first come first."""
    from store.following.step import follow_all
    from store.formats.cells import json_line
    from store.lending.listing import open_loans

    follow_all(home.library, home.ledger)
    found = open_loans(home.ledger, None if card is None else holder_of(home, card))
    today = home.ledger.today()
    if as_json:
        click.echo("[" + ",\n".join(json_line(_as_object(loan, today)) for loan in found) + "]")
    elif found:
        columns = ("DUE", "CARD", "NAME", "BARCODE", "TITLE", "")
        print_rows(columns, (_as_row(loan, today) for loan in found), "text")
    else:
        print_blocks("Nothing is out.", err=True)


def _as_object(loan: "Loan", today: date) -> dict[str, object]:
    item, borrower = loan.item, loan.borrower
    return {
        "card": borrower.card,
        "name": borrower.name,
        "group": borrower.group,
        "barcode": item.barcode,
        "catalog": item.work.catalog,
        "record": item.work.record,
        "title": item.work.title,
        "author": item.work.author,
        "call_number": item.call_number,
        "lent": str(loan.lent),
        "due": str(loan.due),
        "renewals": loan.renewals,
        "overdue": loan.days_overdue(today) > 0,
        "in_catalog": not item.is_gone,
    }


def _as_row(loan: "Loan", today: date) -> list[str]:
    item, borrower = loan.item, loan.borrower
    notes = ["overdue"] if loan.days_overdue(today) else []
    if item.is_gone:
        notes.append("no longer in the catalogue")
    cells = [str(loan.due), borrower.card, borrower.name, item.barcode, item.work.title]
    return [*cells, ", ".join(notes)]


def _copy_with(home: Home, barcode: str, *, is_return: bool = False) -> "Item":
    from store.circulation.barcodes import with_barcode
    from store.lending import lent_among

    items = with_barcode(home.library, home.ledger, barcode)
    if is_return:
        items = lent_among(home.ledger, items)
    if not items:
        raise Refusal(f"no copy has the barcode {barcode}")
    if len(items) > 1:
        places = ", ".join(f"{item.work.catalog} #{item.work.record}" for item in items[:5])
        raise Refusal(
            f"{len(items)} copies have the barcode {barcode} ({places}); give each its own,"
            " or choose one in DESK"
        )
    return items[0]


def _named(item: "Item") -> str:
    return f"{item.work.title} ({item.barcode})" if item.barcode else item.work.title
