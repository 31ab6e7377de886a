"""What the subcommands of `tms urbandoc` have in common."""

import sys
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from itertools import islice
from pathlib import Path

import click

from commands.urbandoc.decks.cards import MOST_BYTES
from store.formats import csv_line
from tms import format_option

FILE = click.Path(path_type=Path)
rows_format_option = format_option("text", "csv", default="text")
encoding_option = click.option("--encoding", help="Of the deck, if it is guessed wrongly.")
_ROWS_PER_TABLE = 5000


def _as_day(context: click.Context, option: click.Parameter, written: str | None) -> date | None:
    from commands.urbandoc.search.answers import day_of

    return day_of(written) if written else None


since_option = click.option(
    "--since", metavar="DATE", callback=_as_day, help="Only what was entered from this day on."
)


def _elements(
    context: click.Context, option: click.Parameter, written: str | None
) -> Collection[int] | None:
    from commands.urbandoc.search.report import elements_in

    if written and (elements := elements_in(written)) is None:
        raise click.BadParameter("give A for all, N for none, or up to ten such as 01,11,21.")
    return elements if written else None


elements_option = click.option(
    "--elements",
    metavar="LIST",
    callback=_elements,
    help="The text to show: A, N or such as 01,21.",
)


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[str]], form: str) -> int:
    """Return how many there were."""
    from tms import Table, print_blocks

    count, remaining = 0, iter(rows)
    if form == "csv" and columns:
        sys.stdout.write(csv_line(name.lower() for name in columns) + "\n")
    while some := list(islice(remaining, _ROWS_PER_TABLE)):
        if form == "csv":
            sys.stdout.writelines(csv_line(row) + "\n" for row in some)
        else:
            print_blocks(Table(some, () if count else columns))
        count += len(some)
    return count


def read_deck(path: Path, encoding: str | None) -> str:
    from tms import read_text

    text = read_text(path, MOST_BYTES, encoding)
    if "\0" in text or "\x1e" in text or not text.strip():
        raise click.ClickException(f"{path} has no cards; they are lines of plain text")
    return text


def conclude(summary: str, is_dry_run: bool) -> None:
    from tms import print_blocks

    lines = summary, "This was a dry run: nothing is changed." if is_dry_run else ""
    print_blocks(*filter(None, lines), err=True)
