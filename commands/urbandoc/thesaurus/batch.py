"""`tms urbandoc thesaurus`: `tms thesaurus` with decks of cards, and with URBANDOC's codes."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from commands.urbandoc.batch_options import (
    FILE,
    encoding_option,
    read_deck,
    since_option,
)
from tms import (
    code_argument,
    conclude,
    dry_run_option,
    print_rows,
    rows_format_option,
    shell_command,
    term_list_options,
)

if TYPE_CHECKING:
    from tms import Home


@click.group(commands=[shell_command("thesaurus", name) for name in ("import", "export", "check")])
def thesaurus() -> None:
    """Import, export, check and list a catalogue's thesaurus."""


@thesaurus.command()
@code_argument
@click.argument("deck", type=FILE)
@encoding_option
@rows_format_option
@dry_run_option
@click.pass_obj
def apply(
    home: "Home", code: str, deck: Path, encoding: str | None, form: str, dry_run: bool
) -> int:
    """Apply a deck of thesaurus cards. A new code makes a catalogue."""
    from commands.urbandoc.codes import COLUMNS
    from commands.urbandoc.decks import term_cards

    cards = read_deck(deck, encoding)
    with home.revising(
        code, f"terms from {deck.name}", dry_run=dry_run, may_create=True
    ) as reviser:
        applied = term_cards.apply(reviser, cards)
    print_rows(("SET", *COLUMNS[1:]), applied.lines, form)
    conclude(applied.summary, dry_run)
    return int(applied.has_faults)


@thesaurus.command()
@code_argument
@rows_format_option
@click.pass_obj
def stats(home: "Home", code: str, form: str) -> None:
    """Count the terms and their relations."""
    from commands.urbandoc.thesaurus.listings import STATISTICS_COLUMNS
    from store.authorities import listing

    with home.reading(code) as catalog:
        counts = listing.statistics(catalog.thesaurus)
    print_rows(STATISTICS_COLUMNS, ([*map(str, row)] for row in counts), form)


@thesaurus.command("list")
@code_argument
@term_list_options
@since_option
@click.option("--dates", is_flag=True, help="Show when each was entered and changed.")
@rows_format_option
@click.pass_obj
def list_(
    home: "Home",
    code: str,
    permuted: bool,
    tree: bool,
    section: str,
    since: date | None,
    dates: bool,
    form: str,
) -> None:
    """List the terms, by default alphabetically."""
    from commands.urbandoc.thesaurus import listings
    from store.authorities import listing
    from tms import print_blocks

    if permuted or tree:  # these show no codes
        click.get_current_context().forward(shell_command("thesaurus", "list"))
        return
    with home.reading(code) as catalog:
        terms = listing.chosen(catalog.thesaurus, section, since)
        if form == "csv":
            print_rows(listings.ROW_COLUMNS, listings.term_rows(catalog.thesaurus, terms), form)
        else:
            for blocks in listings.alphabetical(catalog.thesaurus, terms, has_dates=dates):
                print_blocks(*blocks)
