"""`tms desk overdue`, `weed` and `year`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from sessions.layout import Table
from store.formats.names import format_asked
from tms.home.folder import Home
from tms.shell.options import FILE, code_argument, output_option
from tms.shell.output import output_file, print_blocks

if TYPE_CHECKING:
    from store.paper.lists import Listing

list_output = output_option("Write a page to print (.html), a workbook (.xlsx) or .csv.")


def put_out(listing: "Listing", form: str, output: Path | None, mode: int = 0o666) -> None:
    """Write a list to a file, or else print it."""
    if output:
        with output_file(output, mode) as file:
            file.write(listing.as_file(form))
    else:
        for heading, columns, rows in listing.parts():
            stretch = columns.index("Title") if "Title" in columns else -1
            print_blocks(heading, Table(rows, columns, stretch), "")
    print_blocks(listing.note, err=True)


@click.command()
@click.option("--group", metavar="NAME", help="Only this group's.")
@click.option("--slips", is_flag=True, help="Write a slip, or a row, for each borrower.")
@list_output
@click.pass_obj
def overdue(home: Home, group: str | None, slips: bool, output: Path | None) -> None:
    """List the overdue loans by group. Only its owner can read the file."""
    from store.following.step import follow_all  # slow to import
    from store.paper.lists import list_format
    from store.paper.overdue import overdue_in

    if slips and not output:
        raise click.UsageError("Name a file for the slips, as in -o slips.html.")
    follow_all(home.library, home.ledger)
    form, late = list_format(output), overdue_in(home.ledger, group)
    if slips:
        with output_file(output, mode=0o600) as file:
            file.write(late.slips(form))
        print_blocks(late.summary, err=True)
    else:
        put_out(late.by_group(), form, output, mode=0o600)


@click.command()
@code_argument
@list_output
@click.pass_obj
def weed(home: Home, code: str, output: Path | None) -> None:
    """List the titles that were never borrowed. `tms change --numbers` takes the workbook."""
    from store.paper.lists import list_format
    from store.paper.year import never_borrowed, weeding_list

    form = list_format(output)
    with home.reading(code) as catalog:
        listing = weeding_list(never_borrowed(catalog, home.ledger))
    put_out(listing, form, output)


@click.command()
@click.option(
    "--from",
    "first",
    default="January",
    metavar="MONTH",
    show_default=True,
    help="When the year begins: 2026, 2026-09, or the latest September.",
)
@click.option(
    "--output", "-o", type=FILE, metavar="FILE", required=True, help="The page, as NAME.html."
)
@click.pass_obj
def year(home: Home, first: str, output: Path) -> None:
    """Write a year's figures as one page with charts. It names no borrower."""
    from store.paper.year import catalogs_lent_from, first_month, year_from
    from tms.staff.year_page import as_html

    format_asked(output, ["html"])
    library, ledger = home.library, home.ledger
    start = first_month(first, ledger.today())
    codes = catalogs_lent_from(library, ledger) or [home.default_catalog()]
    figures = year_from(start, library, ledger, codes)
    with output_file(output) as file:
        file.write(as_html(figures, ledger.today()))
    loans = sum(own.total() for own in figures.loans.values())
    print_blocks(
        f"{figures.months[0]} to {figures.months[-1]}. Loans: {loans}. Stock: {figures.stock}."
        f" Added: {figures.added.total()}. Withdrawn: {figures.withdrawn.total()}.",
        err=True,
    )
