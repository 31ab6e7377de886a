"""`tms browse`."""

import sys
from itertools import islice
from typing import TYPE_CHECKING

import click

from commands.browser import LINES
from tms import Home, Table, code_argument, print_blocks

if TYPE_CHECKING:
    from store import Catalog

_ENTRIES_PER_WRITE = 1000
_STEMS = ("STEM", "STEMS")


@click.command()
@code_argument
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

    INDEX is a code such as AU (authors), TI (titles) or SU (subjects), or STEM for the stems that
    Intrex searches by, each with its endings. A longer word in its place is a stem to begin at.
    """
    with home.reading(code) as catalog:
        if index.upper() in _STEMS or (len(index) > 2 and not key):
            _list_stems(catalog, key if index.upper() in _STEMS else index, count)
            return
        start = catalog.browse_key(index, key)
        while entries := catalog.entries(index, start, min(count, _ENTRIES_PER_WRITE)):
            print_blocks(*(Table([(entry.spelling, f"{entry.records:04}")]) for entry in entries))
            start, count = entries[-1].key + " ", count - len(entries)


def _list_stems(catalog: "Catalog", key: str, count: int) -> None:
    """Print a list of stems, as Intrex's IFLIST did."""
    from store.words import stem, words_of

    start, rows = stem(next(iter(words_of(key)), "")), []
    for whole, forms in islice(catalog.words.stems(start), min(count, sys.maxsize)):
        rows.append(
            (whole.text.lower(), str(whole.references), str(whole.documents), str(len(forms)))
        )
        for word, references, documents in forms:
            ending = f"-{word.removeprefix(whole.text)}" if word.startswith(whole.text) else word
            rows.append((f"  {ending.lower()}", str(references), str(documents), ""))
    print_blocks(Table(rows, ("Term", "No. of Refs.", "No. Docs.", "No. Ends."), right=[1, 2, 3]))
