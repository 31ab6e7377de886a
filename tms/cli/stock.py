"""`tms desk stock`: a stock-take from scanners' files."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from store.errors import Refusal, counted
from tms.cli.desk_lists import list_output, put_out
from tms.home.folder import Home
from tms.shell.output import print_blocks
from tms.shell.sources import read_bytes

if TYPE_CHECKING:
    from store.paper.scans import StockTake

_LARGEST_FILE = 16 * 1024 * 1024
_KINDS = {
    "missing": "MISSING",
    "misplaced": "MISPLACED",
    "order": "OUT_OF_ORDER",
    "lent": "NOT_IN",
    "unknown": "UNKNOWN",
}


@click.group()
def stock() -> None:
    """Compare the shelves with the catalogues, over as many days as it takes."""


def _stock_take(home: Home) -> "StockTake":
    from store.paper.scans import StockTake  # slow to import

    return StockTake(home.library, home.ledger)


@stock.command()
@click.pass_obj
def start(home: Home) -> None:
    """Begin a stock-take. What is lent, returned or added from now on is never called missing."""
    take = _stock_take(home)
    if not take.start():
        raise Refusal(f"one is under way since {take.begun()}; `tms desk stock end` ends it")
    print_blocks("The stock-take has begun.", err=True)


@stock.command()
@click.argument(
    "files",
    metavar="FILE...",
    nargs=-1,
    required=True,
    type=click.Path(path_type=Path, allow_dash=True),
)
@click.option("--location", default="", metavar="NAME", help="Where [default: as the books say].")
@click.pass_obj
def scan(home: Home, files: tuple[Path, ...], location: str) -> int:
    """Add files of barcodes, each in the order of its shelves. The first begins a stock-take."""

    def tell(text: str) -> None:
        print_blocks(text, err=True)

    take = _stock_take(home)
    take.check_location(location)
    names = ["the input" if file == Path("-") else str(file) for file in files]
    shelves = [
        take.barcodes_in(name, read_bytes(file, _LARGEST_FILE), tell)
        for name, file in zip(names, files, strict=True)
    ]
    if take.start():
        tell("The stock-take has begun.")
    status = 0
    for name, barcodes in zip(names, shelves, strict=True):
        unknown = take.scan(take.new_shelf(location), barcodes).count([])
        remark = f", {unknown} unknown" if unknown else ""
        print_blocks(f"{name}: {counted(len(barcodes), 'barcode')}{remark}.")
        status |= bool(unknown)
    return status


@stock.command()
@click.option("--whole", "is_whole", is_flag=True, help="Each location was scanned to its ends.")
@click.option("--only", type=click.Choice(list(_KINDS)), help="List only one kind of finding.")
@click.option("--last", "is_last", is_flag=True, help="Report on the stock-take before this one.")
@list_output
@click.pass_obj
def report(
    home: Home, is_whole: bool, is_last: bool, only: str | None, output: Path | None
) -> None:
    """List what is missing, misplaced, out of order, on the shelf though lent, or unknown."""
    from store.paper.findings import Kind
    from store.paper.lists import list_format

    form = list_format(output)
    take = _stock_take(home)
    result = (take.last_result if is_last else take.result)(is_whole=is_whole)
    put_out(result.listing([Kind[_KINDS[only]]] if only else list(Kind)), form, output)


@stock.command()
@click.pass_obj
def end(home: Home) -> None:
    """Take no more scans. Once the next stock-take begins, `report --last` has the findings."""
    _stock_take(home).end()
    print_blocks("The stock-take has ended.", err=True)
