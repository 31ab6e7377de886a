"""`tms find`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from store import BadRecord
from store.formats import OUTPUT_NAMES, format_asked
from tms import (
    Home,
    code_argument,
    format_option,
    output_file,
    output_width,
    print_blocks,
    read_text,
)

if TYPE_CHECKING:
    from store import Catalog

_LARGEST_LIST = 16 * 1024 * 1024


class _Command(click.Command):
    def parse_args(self, context: click.Context, words: list[str]) -> list[str]:
        """Take -o for --output only as a whole word, since -orwell leaves out Orwell."""
        return super().parse_args(context, ["--output" if word == "-o" else word for word in words])


@click.command(cls=_Command, context_settings={"ignore_unknown_options": True})
@code_argument
@click.argument("words", nargs=-1)
@click.option(
    "--each",
    type=click.Path(path_type=Path, allow_dash=True),
    metavar="FILE",
    help="Look for each line of a reading list, or of a pile of ISBNs.",
)
@click.option("--count", is_flag=True, help="Print only how many records have every word.")
@click.option("--limit", type=click.IntRange(min=0), metavar="N", help="Print at most N records.")
@format_option(
    *("list", "text", "user", *OUTPUT_NAMES, "apa", "mla", "chicago"),
    help="How to print them; text and user are cards. By default the output file's ending says;"
    " with none, it is list.",
)
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Or -o. Write here, and not to standard output.",
)
@click.pass_obj
def find(
    home: Home,
    code: str,
    words: tuple[str, ...],
    each: Path | None,
    count: bool,
    limit: int | None,
    form: str | None,
    output: Path | None,
) -> int:
    """Print the records for some plain words, the best first, as FIND does.

    \b
        tms find DEMO dreams by freud
        tms find DEMO dreams -freud --format ris
        tms find DEMO --each list.txt

    --each prints, separated by tabs, each line and the best record's 001, number and title. Those
    three are empty if nothing fits.
    """
    if unknown := [word for word in words if word.startswith("--") and word[2:3].isalpha()]:
        raise click.NoSuchOption(unknown[0])
    line = " ".join(words).encode(errors="replace").decode()
    if bool(line.strip()) == bool(each):
        raise click.UsageError("Give some words, or else --each FILE.")
    form = form or format_asked(output, ("list", "text", *OUTPUT_NAMES))
    if each and (count or limit is not None or form != "list"):
        raise click.UsageError("--each goes with none of --count, --limit and --format.")
    if output and (each or count):
        raise click.UsageError("--output goes with neither --each nor --count.")
    if form == "marc" and not output and sys.stdout.isatty() and not count:
        raise click.UsageError("ISO 2709 is not text; send it to a file with > FILE.")
    requests = read_text(each, _LARGEST_LIST).splitlines() if each else []
    with home.reading(code) as catalog:
        if each:
            from commands.find.checking import checked  # slow to import, with NumPy

            for row in checked(catalog, requests):
                click.echo("\t".join(row))
            return 0
        return _print_hits(catalog, line, form, output, limit, only_counts=count)


def _print_hits(
    catalog: "Catalog",
    line: str,
    form: str,
    path: Path | None,
    limit: int | None,
    *,
    only_counts: bool,
) -> int:
    from store.finding import SearchState, search  # slow to import, with NumPy
    from tms import ListForm

    results = search({catalog.info.code: catalog}, SearchState(line))
    hits, count, left_out = results.hits.lists[catalog.info.code], results.with_every_word, []
    words = ", ".join(f"{text} ({records:,})" for text, records in results.word_counts)
    print_blocks(*results.remarks, *([f"With fewer words: {words}."] if words else []), err=True)
    if subjects := "; ".join(f"{name} ({records:,})" for name, records in results.suggested):
        print_blocks(f"Suggested subjects: {subjects}.", err=True)
    if only_counts:
        click.echo(count)
        return 0

    def leave_out(number: int, error: BadRecord) -> None:
        left_out.append(number)
        print_blocks(f"tms: record {number} left out: {error}", err=True)

    listed = ListForm({"user": "text"}.get(form, form), output_width(), results.series)
    wanted = listed.in_order(catalog, hits[:limit])
    with output_file(path) as file:
        wanted.export(catalog, listed.output, file, leave_out)
    near = " The others only come near." if len(hits[:limit]) > count else ""
    print_blocks(f"Records found: {count}{'.' if near else ''}{near}", err=True)
    return 1 if left_out else 0
