"""`tms urbandoc search` and `publish`."""

from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from commands.urbandoc.shell import (
    FILE,
    code_argument,
    conclude,
    dry_run_option,
    format_option,
    output_option,
    print_rows,
    read_deck,
    since_option,
)
from store.formats.names import format_for

if TYPE_CHECKING:
    from commands.urbandoc.answering import Answer
    from commands.urbandoc.retrieval import Format
    from tms import Catalog, Home

_HITS_PER_WRITE = 200


def _elements(
    context: click.Context, option: click.Parameter, written: str | None
) -> Collection[int] | None:
    from commands.urbandoc.retrieval import elements_in

    if written and (elements := elements_in(written)) is None:
        raise click.BadParameter("give A for all, N for none, or up to ten such as 01,11,21.")
    return elements if written else None


_elements_option = click.option(
    "--elements",
    metavar="LIST",
    callback=_elements,
    help="The text to show: A, N or such as 01,21.",
)


def _answer(catalog: "Catalog", text: str, since: date | None) -> "Answer":
    from commands.urbandoc.answering import answer
    from commands.urbandoc.requests import BadRequest

    try:
        return answer(catalog, text, since)
    except BadRequest as error:
        raise click.ClickException(f"at column {error.place + 1}: {error}") from None


@click.command(context_settings={"ignore_unknown_options": True})
@code_argument
@click.argument("expression", nargs=-1)
@click.option("--count", is_flag=True, help="Print only how many hits there are.")
@click.option("--deck", type=FILE, metavar="FILE", help="Answer the requests on these cards.")
@click.option("--saved", metavar="NAME", help="Run a saved request.")
@click.option(
    "--save", metavar="NAME", help="Keep the request in the catalogue; an empty one deletes it."
)
@since_option
@click.option("--marc", type=FILE, metavar="FILE", help="Write the hits' records here.")
@click.option("--descriptors", is_flag=True, help="Show the descriptors too.")
@_elements_option
@format_option
@dry_run_option
@click.pass_obj
def search(
    home: "Home",
    code: str,
    expression: tuple[str, ...],
    count: bool,
    deck: Path | None,
    saved: str | None,
    save: str | None,
    since: date | None,
    marc: Path | None,
    descriptors: bool,
    elements: Collection[int] | None,
    form: str,
    dry_run: bool,
) -> int:
    """Print the references that satisfy a request.

    \b
        tms urbandoc search DEMO 'DREAM$ * #DATES .LE. PUBLICATION 1960'
    """
    from commands.urbandoc.answering import save_request, saved_requests
    from commands.urbandoc.retrieval import Format
    from tms import print_blocks

    text = " ".join(expression).encode(errors="replace").decode()
    for word in (one for one in expression if one.startswith("--")):
        raise click.NoSuchOption(word)
    if saved and text:  # an expression with a name can only be meant for saving
        save, saved = saved, None
    if bool(text or save) + bool(deck) + bool(saved) != 1:
        raise click.UsageError("Give a request, or --deck, or --saved.")
    hits: list[int] = []
    with home.reading(code) as catalog:
        if saved and not (text := saved_requests(catalog).get(saved.upper(), "")):
            names = ", ".join(saved_requests(catalog)) or "none"
            raise click.ClickException(
                f"there is no saved request {saved}; {catalog.info.code} has {names}"
            )
        rejected = _answer_deck(catalog, read_deck(deck), since, count, form, hits) if deck else 0
        if text:
            found = _answer(catalog, text, since)
            is_plain = form == "text" and not count
            print_blocks(
                *[f"REQUEST {found.request}"] * is_plain,
                *found.notices,
                *[found.outcome, ""] * is_plain,
                err=not is_plain,
            )
            shown = Format(descriptors, flagged=found.flagged)
            shown = shown if elements is None else shown._replace(elements=elements)
            _print_hits(catalog, found, shown, count, form, hits if marc else None)
        unwritten = _write(catalog, hits, marc) if marc else 0
    if save:
        with home.revising(code, "", dry_run=dry_run) as reviser:
            save_request(reviser, save, text)
    return int(bool(rejected or unwritten))


def _print_hits(
    catalog: "Catalog",
    found: "Answer",
    shown: "Format",
    count: bool,
    form: str,
    kept: list[int] | None,
) -> None:
    from commands.urbandoc.retrieval import CSV_COLUMNS, hit_rows, hits_shown
    from commands.urbandoc.search import in_document_order
    from tms import print_blocks

    numbers = [] if count and kept is None else in_document_order(catalog, found.hits)
    slices = [numbers[at : at + _HITS_PER_WRITE] for at in range(0, len(numbers), _HITS_PER_WRITE)]
    if kept is not None:
        kept += numbers
    if count:
        click.echo(len(found.hits))
    elif form == "csv":
        print_rows(CSV_COLUMNS, (row for some in slices for row in hit_rows(catalog, some)), form)
    else:
        for some in slices:
            print_blocks(*hits_shown(catalog, some, shown))


def _answer_deck(
    catalog: "Catalog", deck: str, since: date | None, count: bool, form: str, hits: list[int]
) -> int:
    """Return how many requests were rejected."""
    from commands.urbandoc.answering import answer_cards
    from commands.urbandoc.request_cards import requests_in
    from commands.urbandoc.requests import BadRequest
    from commands.urbandoc.search import entered_since
    from tms import print_blocks

    rejected, is_aside = 0, count or form == "csv"
    for number, request in requests_in(deck):
        try:
            if isinstance(request, BadRequest):
                raise request
            found, shown = answer_cards(catalog, request)
        except BadRequest as error:
            rejected += 1
            print_blocks(f"REQUEST {number} REJECTED: {error}", "", err=is_aside)
            continue
        found = found._replace(hits=entered_since(catalog, found.hits, since)) if since else found
        print_blocks(
            f"REQUEST {number}  {request.title}",
            found.request,
            *found.notices,
            found.outcome,
            "",
            err=is_aside,
        )
        _print_hits(catalog, found, shown, count, form, hits)
    return rejected


def _write(catalog: "Catalog", numbers: Sequence[int], path: Path) -> int:
    """Return how many records were left out."""
    from store.formats.writing import OUTPUT_FORMATS
    from tms import output_file, print_blocks

    def leave_out(number: int, error: Exception) -> None:
        print_blocks(f"Record {number} is left out: {error}.", err=True)

    records = dict.fromkeys(numbers)
    with output_file(path) as file:
        return len(records) - OUTPUT_FORMATS[format_for(path.name.lower()) or "marc"].write(
            catalog.records(records), file, leave_out
        )


@click.command()
@code_argument
@since_option
@click.option("--query", metavar="EXPR", help="Only the references that satisfy this.")
@click.option(
    "--html",
    is_flag=False,
    flag_value="-",
    type=FILE,
    metavar="[FILE]",
    help="One page, with linked indexes.",
)
@output_option
@click.option("--title", default="Input Index", show_default=True)
@click.option(
    "--index",
    "kinds",
    multiple=True,
    metavar="KIND",
    help=(
        "Only these: main, subject, personal, corporate, consultant, title, place, statute, 701,"
        " imprint, acquisition."
    ),
)
@_elements_option
@click.option("--columns", type=click.IntRange(1, 2), default=1, help="Of text.")
@click.option(
    "--page-depth",
    type=click.IntRange(10),
    metavar="N",
    help="Lines on a page of text [default: no pages].",
)
@click.option("--first-page", type=click.IntRange(0, 9999), default=1, metavar="N")
@click.pass_obj
def publish(
    home: "Home",
    code: str,
    since: date | None,
    query: str | None,
    html: Path | None,
    output: Path | None,
    title: str,
    kinds: Sequence[str],
    elements: Collection[int] | None,
    columns: int,
    page_depth: int | None,
    first_page: int,
) -> None:
    """Make an issue of the Input Index: the references, their subjects, and indexes."""
    from commands.urbandoc import issue
    from commands.urbandoc.page import page
    from commands.urbandoc.search import entered_since, in_document_order
    from tms import output_file

    kinds = [kind.lower() for kind in kinds] or issue.USUAL_KINDS
    if unknown := set(kinds) - set(issue.KINDS):
        raise click.UsageError(
            f"There is no index {unknown.pop()}; choose from {', '.join(issue.KINDS)}."
        )
    with home.reading(code) as catalog:
        numbers = _answer(catalog, query, None).hits if query else catalog.everything()
        numbers = entered_since(catalog, numbers, since) if since else numbers
        issue.check_size(len(numbers))
        items = issue.items_of(catalog, in_document_order(catalog, numbers))
    chosen = () if elements is None else (*elements, 11, 15)
    subtitle = (
        f"{catalog.info.title}: {len(items)} references"
        + f" entered since {since}" * bool(since)
        + f" on {query}" * bool(query)
    )
    if html or (output and output.suffix.lower() in (".html", ".htm")):
        lines = page(title, subtitle, items, kinds, chosen)
    else:
        sections = {
            issue.TITLES_OF[kind]: list(issue.listing(items, kind, chosen)) for kind in kinds
        }
        lines = issue.pages(title, sections, columns, page_depth or 0, first_page)
    with output_file(output or html) as file:
        file.writelines(f"{line}\n".encode(errors="replace") for line in lines)
    conclude(f"{subtitle}.", is_dry_run=False)
