"""`tms search`."""

import sys
from typing import TYPE_CHECKING

import click

from commands.cimaron.diagnostic import Diagnostic
from store import BadRecord
from store.formats import OUTPUT_NAMES
from tms import Block, Home, code_argument, format_option, output_width, print_blocks

if TYPE_CHECKING:
    from store import Catalog, ResultList


@click.command()
@code_argument
@click.argument("request", nargs=-1, required=True, metavar="REQUEST")
@click.option(
    "--rank", is_flag=True, help="The request is plain words: print the best matches first."
)
@click.option("--count", is_flag=True, help="Print only how many records there are.")
@click.option("--limit", type=click.IntRange(min=0), metavar="N", help="Print at most N records.")
@format_option(
    "user", *OUTPUT_NAMES, default="user", help="How to print them; user is like catalogue cards."
)
@click.pass_obj
def search(
    home: Home,
    code: str,
    request: tuple[str, ...],
    rank: bool,
    count: bool,
    limit: int | None,
    form: str,
) -> int:
    """Print the records that satisfy a CIMARON2 request, or that best match some words.

    Put double quotes around the request, so that the shell leaves its apostrophes alone:

    \b
        tms search DEMO "'AU/FREUD' AND 'SU/DREAMS'"
        tms search DEMO --rank "the meaning of dreams" --limit 5
    """
    text = " ".join(request).encode(errors="replace").decode()
    if form == "marc" and sys.stdout.isatty() and not count:
        raise click.UsageError("ISO 2709 is not text; send it to a file with > FILE.")
    with home.reading(code) as catalog:
        numbers, remarks = (_ranked if rank else _satisfying)(catalog, text, not count)
        if count:
            click.echo(len(numbers))
            return 0
        from commands.cimaron.display import file_format

        left_out = []

        def leave_out(number: int, error: BadRecord) -> None:
            left_out.append(number)
            print_blocks(f"tms: record {number} left out: {error}", err=True)

        output = file_format(form, output_width())
        numbers[:limit].export(catalog, output, sys.stdout.buffer, leave_out)
        print_blocks(f"Records found: {len(numbers)}", *remarks, err=True)
    return 1 if left_out else 0


def _satisfying(
    catalog: "Catalog", request: str, explain: bool
) -> tuple["ResultList", list[Block]]:
    from commands.cimaron.search import search as answer_request
    from commands.cimaron.sets import Sets

    try:
        result = answer_request(catalog, request, Sets())
    except Diagnostic as diagnostic:
        raise click.ClickException(_in_one_line(catalog, request, diagnostic)) from None
    if result or not explain:
        return result, []
    from commands.cimaron.explaining import explain_nothing  # slow to import, with NumPy

    return result, explain_nothing(catalog, result)


def _ranked(catalog: "Catalog", words: str, explain: bool) -> tuple["ResultList", list[Block]]:
    from store import rank as rank_records
    from store.ranking import significant_words  # slow to import, with NumPy
    from store.words import MOST_RESPELLED, nearest_words

    if not significant_words(words):
        raise click.ClickException(
            "the request has no searchable word; THE, OF and the like are not"
        )
    result = rank_records(catalog, words)
    missed = [word for word, count in result.counts.items() if not count] if explain else []
    remarks: list[Block] = []
    for word in missed[:MOST_RESPELLED]:
        nearest = ", ".join(spelling.lower() for spelling, _ in nearest_words(catalog, word))
        advice = f" The nearest: {nearest}." if nearest else ""
        remarks.append(f"No record has {word.lower()}.{advice}")
    return result, remarks


def _in_one_line(catalog: "Catalog", request: str, diagnostic: Diagnostic) -> str:
    from commands.cimaron.plain_words import suggest  # slow to import, with NumPy

    problem = diagnostic.message.rpartition(" - ")[0]
    if diagnostic.label == "DM5" and (better := suggest(catalog, request).request):
        return f'{problem}. Try "{better}"'
    return f"{problem}, at column {diagnostic.place + 1}. {diagnostic.advice}"
