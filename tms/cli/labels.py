"""`tms desk labels` and `tms desk cards`."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from store.errors import Refusal, counted
from store.formats.names import format_asked
from store.paper.sheets import SHEETS, Sheet
from tms.home.folder import Home
from tms.shell.options import FILE, code_argument
from tms.shell.output import output_file, print_blocks
from tms.shell.sources import read_bytes

if TYPE_CHECKING:
    from store.catalog import Catalog
    from store.changing.selection import Selection
    from store.paper.labels import Label
    from store.paper.stock import Places

_LARGEST_FILE = 16 * 1024 * 1024


def _sheet_options(default: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    sheet = click.option(
        "--sheet",
        type=click.Choice(list(SHEETS), case_sensitive=False),
        default=default,
        show_default=True,
        callback=lambda context, option, name: SHEETS[name],
        help="Avery's number for the sheet.",
    )
    start = click.option(
        "--start",
        type=click.IntRange(min=1),
        default=1,
        metavar="N",
        help="The first unused label of the sheet, counted row by row.",
    )
    output = click.option(
        "--output", "-o", type=FILE, metavar="FILE", required=True, help="The page, as NAME.html."
    )
    return lambda command: sheet(start(output(command)))


@click.command()
@code_argument
@click.option("--all", "is_all", is_flag=True, help="Every copy.")
@click.option("--unnumbered", is_flag=True, help="The copies that have no barcode yet.")
@click.option("--find", "words", metavar="WORDS", help="Those of the records with these words.")
@click.option(
    "--numbers",
    "file",
    type=click.Path(path_type=Path, allow_dash=True),
    metavar="FILE",
    help="Those whose barcodes, ISBNs or #numbers are in a file; - is standard input.",
)
@click.option(
    "--since",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="DATE",
    help="Those added from this day on, as 2026-09-30. A first load's do not count.",
)
@click.option("--spine", "is_spine", is_flag=True, help="Print call numbers, and not barcodes.")
@_sheet_options("L7651")
@click.pass_obj
def labels(
    home: Home,
    code: str,
    is_all: bool,
    unnumbered: bool,
    words: str | None,
    file: Path | None,
    since: datetime | None,
    is_spine: bool,
    sheet: Sheet,
    start: int,
    output: Path,
) -> int:
    """Write barcode labels in shelf order, as a page for a browser to print.

    A copy that has no barcode is given one, in a change that `tms undo` takes back.
    """
    from store.changing import numbers, selection  # slow to import
    from store.paper.labels import barcode_label, spine_label
    from store.paper.stock import added_since, copies_at, places_of

    if [is_all, unnumbered, words is not None, bool(file), bool(since)].count(True) != 1:
        raise click.UsageError(
            "Say which copies, with one of --all, --unnumbered, --find, --numbers and --since."
        )
    if words is not None and not words.strip():
        raise click.UsageError("The search is empty.")
    page = _Page(sheet, start, output)
    data = read_bytes(file, _LARGEST_FILE) if file else b""

    def chosen(catalog: "Catalog") -> "Selection":
        if words:
            return selection.with_words(catalog, words.encode(errors="replace").decode())
        if file:
            name = "the input" if file == Path("-") else str(file)
            return numbers.named_in(catalog, name, data, _tell)
        if since:
            return added_since(catalog, since.date())
        return selection.Selection(catalog.everything())

    with output_file(output) as target:  # a wrong path is refused before anything is numbered
        with home.reading(code) as catalog:
            meant, identity = chosen(catalog), catalog.info.identity
            _tell(*meant.remarks)
            places = places_of(catalog, meant)
            bare = places_of(catalog, meant, only_bare=True)
        if bare and not is_spine:
            _number(home, code, identity, bare, page)
        with home.library.reading(code, identity, is_public=False) as catalog:
            copies = copies_at(catalog, bare if unnumbered else places)
        for copy in copies:
            name = f"{copy.title[:60]} ({copy.barcode})" if copy.barcode else copy.title[:60]
            if is_spine:
                page.add(name, spine_label, copy.call_number, copy.volume)
            elif copy.barcode:
                page.add(
                    name, barcode_label, copy.barcode, copy.title, copy.call_number, copy.where
                )
        page.write(target, "spines" if is_spine else "barcodes")
    return 1 if page.left_out or meant.is_incomplete else 0


def _number(home: Home, code: str, identity: str, bare: "Places", page: "_Page") -> None:
    from store.paper.numbering import number_copies
    from store.paper.stock import copies_counted

    with home.revising(code, "") as reviser:
        if reviser.catalog.info.identity != identity:
            raise Refusal(f"catalogue {code.upper()} has just been replaced; try again")
        given = number_copies(reviser, home.library, home.ledger, bare, page.leave_out)
    if given:
        undo = f"`tms undo {code.upper()} {reviser.id}` takes that back."
        _tell(f"Gave a barcode to {copies_counted(given)}. {undo}")


@click.command()
@click.argument("wanted", metavar="[CARD]...", nargs=-1)
@click.option("--group", metavar="NAME", help="Only this group's.")
@click.option("--heading", default="Library card", show_default=True, help="The top line.")
@_sheet_options("C32011")
@click.pass_obj
def cards(
    home: Home,
    wanted: tuple[str, ...],
    group: str | None,
    heading: str,
    sheet: Sheet,
    start: int,
    output: Path,
) -> int:
    """Write these cards, or everybody's by group and name, as a page for a browser to print."""
    from store.lending.borrowers import borrower_with_card
    from store.paper.labels import card_label
    from store.paper.overdue import borrowers_in

    if wanted and group is not None:
        raise click.UsageError("Give cards or --group, but not both.")
    page = _Page(sheet, start, output)
    borrowers = [] if wanted else borrowers_in(home.ledger, group)
    for card in wanted:
        if not (borrower := borrower_with_card(home.ledger, card, lambda text: False)):
            raise Refusal(f"nobody has the card {card[:40]}")
        borrowers.append(borrower)
    for own in borrowers:
        page.add(own.name, card_label, own.card, own.name, own.group, heading)
    with output_file(output, mode=0o600) as target:
        page.write(target, "cards")
    return 1 if page.left_out else 0


class _Page:
    """The labels that could be made. Each of the others is named as it is left out."""

    def __init__(self, sheet: Sheet, start: int, output: Path) -> None:
        format_asked(output, ["html"])
        if start > sheet.size:
            raise click.UsageError(f"Sheet {sheet.name} has only {sheet.size} labels.")
        self.left_out = 0
        self._sheet, self._start = sheet, start
        self._labels: list[Label] = []

    def add(self, name: str, make: Callable[..., "Label"], *texts: str) -> None:
        try:
            self._labels.append(make(self._sheet, *texts))
        except Refusal as refusal:
            self.leave_out(name, refusal)

    def leave_out(self, name: str, refusal: Refusal) -> None:
        self.left_out += 1
        _tell(f"Left out {name}: {refusal}.")

    def write(self, target: BinaryIO, kind: str) -> None:
        from store.paper.labels import page_of_labels

        if not self._labels:
            raise Refusal("there is nothing to print")
        target.write(page_of_labels(self._sheet, self._labels, kind, self._start))
        full, last = divmod(self._start - 1 + len(self._labels), self._sheet.size)
        labels = counted(len(self._labels), "card" if kind == "cards" else "label")
        sheets = counted(full + bool(last), "sheet")
        onward = f" Next time, --start {last + 1} uses the rest." if last else ""
        _tell(f"{labels} on {sheets} of {self._sheet.name}.{onward}")


def _tell(*lines: str) -> None:
    print_blocks(*lines, err=True)
