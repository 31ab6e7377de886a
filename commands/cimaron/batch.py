"""`tms search`."""

import shutil
import sys
from itertools import islice

import click

from commands.cimaron.diagnostic import Diagnostic
from commands.cimaron.display import file_formats
from commands.cimaron.search import explain_nothing, suggest
from commands.cimaron.search import search as answer_request
from commands.cimaron.sets import Sets
from store.errors import BadRecord
from tms import Block, Catalog, Home, lay_out

_UNWRAPPED = 100_000


@click.command()
@click.argument("code")
@click.argument("request", nargs=-1, required=True, metavar="REQUEST")
@click.option("--count", is_flag=True, help="Print only how many records there are.")
@click.option("--limit", type=click.IntRange(min=0), metavar="N", help="Print at most N records.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(list(file_formats(_UNWRAPPED)), case_sensitive=False),
    default="user",
    help="How to print them [default: user, like catalogue cards].",
)
@click.pass_obj
def search(
    home: Home,
    code: str,
    request: tuple[str, ...],
    count: bool,
    limit: int | None,
    format_name: str,
) -> int:
    """Print the records that satisfy a CIMARON2 request.

    Put double quotes around the request, so that the shell leaves its apostrophes alone:

    \b
        tms search DEMO "'AU/FREUD' AND 'SU/DREAMS'"
    """
    text = " ".join(request).encode(errors="replace").decode()
    is_terminal = sys.stdout.isatty()
    if format_name == "marc" and is_terminal and not count:
        raise click.UsageError("ISO 2709 is not text; send it to a file with > FILE.")
    width = shutil.get_terminal_size().columns - 1 if is_terminal else _UNWRAPPED
    with home.reading(code) as catalog:
        try:
            answer = answer_request(catalog, text, Sets())
        except Diagnostic as diagnostic:
            raise click.ClickException(_in_one_line(catalog, text, diagnostic)) from None
        numbers = answer.result.within(catalog.everything())
        if count:
            click.echo(len(numbers))
            return 0
        output, status = file_formats(width)[format_name], 0
        sys.stdout.buffer.write(output.opening)
        for number, record in catalog.records(islice(numbers, limit and min(limit, len(numbers)))):
            try:
                sys.stdout.buffer.write(output.encode(number, record))
            except BadRecord as error:
                _remark([f"tms: record {number} left out: {error}"], width)
                status = 1
        sys.stdout.buffer.write(output.closing)
        sys.stdout.flush()
        reasons = [] if numbers else explain_nothing(catalog, answer)
        _remark([f"Records found: {len(numbers)}", *reasons], width)
    return status


def _remark(blocks: list[Block], width: int) -> None:
    click.echo("\n".join(lay_out(blocks, width)), err=True)


def _in_one_line(catalog: Catalog, request: str, diagnostic: Diagnostic) -> str:
    problem = diagnostic.message.rpartition(" - ")[0]
    if diagnostic.label == "DM5" and (better := suggest(catalog, request)):
        return f'{problem}. Try "{better}"'
    return f"{problem}, at column {diagnostic.place + 1}. {diagnostic.advice}"
