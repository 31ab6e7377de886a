"""`tms browse`."""

import click

from commands.browser.window import LINES
from tms import Home, Table, lay_out

_ENTRIES_PER_WRITE = 1000
_UNWRAPPED = 100_000


@click.command()
@click.argument("code")
@click.argument("index")
@click.argument("key", default="")
@click.option(
    "-n",
    "count",
    type=click.IntRange(min=0),
    default=LINES,
    metavar="N",
    help=f"How many entries [default: {LINES}].",
)
@click.pass_obj
def browse(home: Home, code: str, index: str, key: str, count: int) -> None:
    """List an index's entries from KEY on, with their counts.

    INDEX is a code such as AU (authors), TI (titles) or SU (subjects).
    """
    with home.reading(code) as catalog:
        start = catalog.info.index(index).scheme.key(key)
        while entries := catalog.entries(index, start, min(count, _ENTRIES_PER_WRITE)):
            for entry in entries:
                row = (entry.spelling, f"{entry.records:04}")
                click.echo(lay_out([Table([row])], _UNWRAPPED)[0])
            start, count = entries[-1].key + " ", count - len(entries)
