"""`tms urbandoc publish`."""

from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from commands.urbandoc.batch_options import (
    FILE,
    elements_option,
    since_option,
)
from store.formats import format_asked
from tms import code_argument, conclude, output_option

if TYPE_CHECKING:
    from tms import Home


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
@output_option()
@click.option("--title", default="Input Index", show_default=True, help="The heading.")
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
@elements_option
@click.option("--columns", type=click.IntRange(1, 2), default=1, help="How many, of text.")
@click.option(
    "--page-depth",
    type=click.IntRange(10),
    metavar="N",
    help="Lines on a page of text [default: no pages].",
)
@click.option(
    "--first-page", type=click.IntRange(0, 9999), default=1, metavar="N", help="Its number."
)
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
    from commands.urbandoc.publishing import issue
    from commands.urbandoc.publishing.page import page
    from commands.urbandoc.search.answers import answer
    from commands.urbandoc.search.descriptors import entered_since
    from store import ResultList
    from tms import output_file

    is_page = html or format_asked(output, ("text", "html")) == "html"
    kinds = [kind.lower() for kind in kinds] or issue.USUAL_KINDS
    if unknown := set(kinds) - set(issue.KINDS):
        raise click.UsageError(
            f"There is no index {unknown.pop()}; choose from {', '.join(issue.KINDS)}."
        )
    with output_file(output or html) as file:  # first, since it may be refused
        with home.library.reading(code, is_public=True) as catalog:  # since it is for the public
            numbers = (
                answer(catalog, query, None).hits if query else ResultList(catalog.everything())
            )
            numbers = entered_since(catalog, numbers, since) if since else numbers
            issue.check_size(len(numbers))
            items = issue.items_of(catalog, numbers.sorted_by(catalog, "identifier"))
        chosen = () if elements is None else (*elements, 11, 15)
        subtitle = (
            f"{catalog.info.title}: {len(items)} references"
            + (f" entered since {since}" if since else "")
            + (f" on {query}" if query else "")
        )
        if is_page:
            lines = page(title, subtitle, items, kinds, chosen)
        else:
            sections = {
                issue.TITLES_OF[kind]: list(issue.listing(items, kind, chosen)) for kind in kinds
            }
            lines = issue.pages(title, sections, columns, page_depth or 0, first_page)
        file.writelines(f"{line}\n".encode(errors="replace") for line in lines)
    conclude(f"{subtitle}.", is_dry_run=False)
