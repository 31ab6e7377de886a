"""`tms isis`."""

import sys
from itertools import islice

import click

from tms import Home, code_argument, print_blocks

_RECORDS_PER_WRITE = 100


@click.group()
def isis() -> None:
    """Search a catalogue in the language of CDS/ISIS, or list its dictionary."""


@isis.command()
@code_argument
@click.argument("expression")
@click.option("--count", is_flag=True, help="Print only how many records there are.")
@click.option("--pft", is_flag=True, help="Show records through the data base's display format.")
@click.pass_obj
def search(home: Home, code: str, expression: str, count: bool, pft: bool) -> None:
    """Print the records that an expression such as 'WATER * (SOIL + PLANT$)' finds."""
    from commands.isis import language
    from commands.isis.display import shown
    from store.isis import dictionary_of

    with home.reading(code) as catalog:
        text = expression.encode(errors="replace").decode()
        mfns = language.search(dictionary_of(catalog), text).mfns
        for page in () if count else mfns.pages(_RECORDS_PER_WRITE):
            print_blocks(*shown(catalog, page, "PFT" if pft else "NAMES"))
        click.echo(len(mfns) if count else f"Records found: {len(mfns)}", err=not count)


@isis.command()
@code_argument
@click.argument("start", default="")
@click.option("-n", "most", type=click.IntRange(0), metavar="N", help="How many [default: all].")
@click.pass_obj
def terms(home: Home, code: str, start: str, most: int | None) -> None:
    """List the dictionary from START on, with each term's number of postings."""
    from store.isis import dictionary_of

    with home.reading(code) as catalog:
        found = dictionary_of(catalog).terms(start.encode(errors="replace").decode())
        for term, postings in islice(found, most and min(most, sys.maxsize)):
            print_blocks(f"{postings:8}  {term}")
