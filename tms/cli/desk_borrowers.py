"""`tms desk borrowers`, `new-card` and `remove`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from store.errors import Refusal, counted
from store.folding import fold
from tms.home.folder import Home
from tms.shell.options import FILE, output_option, rows_format_option
from tms.shell.output import output_file, print_blocks, print_rows

if TYPE_CHECKING:
    from store.lending.enrolling import Enrolment
    from store.lending.values import Borrower

_COLUMNS = ("CARD", "NAME", "GROUP", "CONTACT")


@click.command()
@click.argument("file", type=FILE, required=False)
@rows_format_option
@output_option(help="Write the list to this CSV file.")
@click.pass_obj
def borrowers(home: Home, file: Path | None, form: str, output: Path | None) -> int:
    """Add and update borrowers from a spreadsheet. With no FILE, list them.

    Its columns are Card, Name, Group and Contact, and only Name is needed. Nobody is removed.
    """
    if file and output:
        raise click.UsageError("Give a FILE to load, or -o to write the list, but not both.")
    if file:
        return _load(home, file)
    from store.formats.cells import csv_line
    from store.lending.borrowers import all_borrowers

    rows = [(one.card, one.name, one.group, one.contact) for one in all_borrowers(home.ledger)]
    if output:
        if output.suffix.lower() not in (".csv", ""):
            raise Refusal(f"the ending of {output} names no format of this list; use .csv")
        lines = [csv_line(row) + "\r\n" for row in ([name.title() for name in _COLUMNS], *rows)]
        with output_file(output, 0o600) as written:
            written.write("".join(lines).encode("utf-8-sig"))  # or Excel takes it for a code page
    elif not print_rows(_COLUMNS, rows, form):
        print_blocks("There are no borrowers.", err=True)
    return 0


def _load(home: Home, file: Path) -> int:
    from store.circulation.clashes import all_barcodes
    from store.formats.lists.named import read_table  # slow to import
    from store.lending.borrowers import all_borrowers
    from store.lending.enrolling import load_borrowers

    rules = home.ledger.rules
    table = read_table(file, lambda text: print_blocks(text, err=True))
    with all_barcodes(home.library, home.ledger) as barcodes:
        report = load_borrowers(home.ledger, table, barcodes.has)
        everybody = all_borrowers(home.ledger)
        alike = list(barcodes.alike(borrower.card for borrower in everybody))
    lines = [f"{table.name}, {remark}." for remark in report.remarks]
    lines += [f"{table.name}, {fault}. The row is skipped." for fault in report.skipped]
    if alike:
        lines.append(
            f"Only leading zeros tell {counted(len(alike), 'card')} from barcodes, such as card"
            f" {alike[0][0]} from barcode {alike[0][1]}. If a spreadsheet has dropped those zeros,"
            " a scan will take one for the other."
        )
    for group in rules.groups_without(borrower.group for borrower in everybody):
        lines.append(f"tms.toml has rules for the group {group}, and no borrower is in it.")
    print_blocks(*lines, err=True)
    print_blocks(*_summary(report))
    return 1 if report.skipped or alike else 0


def _summary(report: "Enrolment") -> list[str]:
    lines = [
        f"{counted(report.added, 'borrower')} added, {report.updated} updated,"
        f" {report.unchanged} unchanged, {len(report.skipped)} skipped."
    ]
    if report.numbered:
        lines.append(f"{report.numbered} had nothing in a column Card, and got a number.")
    if report.absent:
        lines.append(f"Not in the file, and left as they were: {report.absent}.")
    return lines


@click.command("new-card")
@click.argument("card")
@click.argument("new", required=False, default="")
@click.pass_obj
def new_card(home: Home, card: str, new: str) -> None:
    """Replace a lost CARD by NEW, or by the next free number. Loans and holds stay."""
    from store.circulation.clashes import all_barcodes
    from store.lending.borrowers import replace_card

    borrower = holder_of(home, card)
    with all_barcodes(home.library, home.ledger) as barcodes:
        changed = replace_card(home.ledger, borrower, new, barcodes.has)
    print_blocks(f"{borrower.name} now has the card {changed.card}.")


@click.command()
@click.argument("cards", nargs=-1, metavar="[CARD]...")
@click.option("--group", metavar="NAME", help="Remove everybody in this group.")
@click.pass_obj
def remove(home: Home, cards: tuple[str, ...], group: str | None) -> int:
    """Erase borrowers who have left, and their holds. Whoever still has a loan stays."""
    from store.lending.borrowers import all_borrowers, remove_borrower
    from store.lending.listing import open_loans

    if bool(cards) == bool(group):
        raise click.UsageError("Give cards, or --group.")
    if group:
        named = [one for one in all_borrowers(home.ledger) if fold(one.group) == fold(group)]
        if not (named and fold(group)):
            raise Refusal(f"nobody is in the group {group}")
    else:
        named = list(dict.fromkeys(holder_of(home, card) for card in cards))
    with_loans = {loan.borrower.id for loan in open_loans(home.ledger)}
    leavers = [borrower for borrower in named if borrower.id not in with_loans]
    remove_borrower(home.ledger, *(leavers or named))  # if all have loans, this refuses
    for borrower in named:
        if borrower.id in with_loans:
            print_blocks(
                f"{borrower.name} ({borrower.card}) still has a loan, and stays.", err=True
            )
    print_blocks(f"{counted(len(leavers), 'borrower')} removed.")
    return 0 if leavers == named else 1


def holder_of(home: Home, card: str) -> "Borrower":
    from store.circulation.barcodes import is_barcode
    from store.lending.borrowers import borrower_with_card, borrower_with_former_card

    is_a_copy = partial(is_barcode, home.library, home.ledger)
    if borrower := borrower_with_card(home.ledger, card, is_a_copy):
        return borrower
    if borrower := borrower_with_former_card(home.ledger, card):
        raise Refusal(f"card {card} was replaced, and {borrower.name} now has {borrower.card}")
    if is_a_copy(card):
        raise Refusal(f"{card} is the barcode of a copy, and no card")
    raise Refusal(f"nobody has the card {card}; tms desk borrowers lists and loads them")
