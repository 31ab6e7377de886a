"""`tms urbandoc thesaurus`."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from commands.urbandoc.batch_options import (
    FILE,
    conclude,
    encoding_option,
    print_rows,
    read_deck,
    rows_format_option,
    since_option,
)
from store.formats import format_for
from tms import code_argument, dry_run_option, format_option, output_option

if TYPE_CHECKING:
    from commands.urbandoc.thesaurus.checking import ThesaurusFault
    from tms import Home

_SYNTAXES = {"turtle": "turtle", "ttl": "turtle", "skos": "turtle", "rdfxml": "xml", "rdf": "xml"}


@click.group()
def thesaurus() -> None:
    """Import, export, check and list a catalogue's thesaurus."""


def _print_findings(findings: "Iterable[ThesaurusFault]", form: str) -> bool:
    """Return whether any of the findings is a fault."""
    found = sorted(findings, key=lambda one: (not one.is_fault, *one[:2]))
    print_rows(("FINDING", "TERM", "DETAIL"), [one[:3] for one in found], form)
    return any(one.is_fault for one in found)


@thesaurus.command("import")
@code_argument
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option(
    "--language",
    "--lang",
    metavar="TAG",
    help="Of the SKOS labels to use [default: the commonest].",
)
@click.option("--replace", is_flag=True, help="Remove the terms that there are first.")
@rows_format_option
@dry_run_option
@click.pass_obj
def import_(
    home: "Home",
    code: str,
    files: tuple[Path, ...],
    language: str | None,
    replace: bool,
    form: str,
    dry_run: bool,
) -> int:
    """Add the terms of SKOS or MARC authority files. A new code makes a catalogue."""
    from commands.urbandoc.thesaurus.checking import findings_in
    from commands.urbandoc.thesaurus.importing import merge, read_terms
    from tms import print_blocks

    imports = [
        read_terms(path, language, lambda text: print_blocks(text, err=True)) for path in files
    ]
    terms, faults = (
        [one for some in imports for one in some.terms],
        [one for some in imports for one in some.faults],
    )
    summary = f"import {', '.join(path.name for path in files)}"
    with home.revising(code, summary, dry_run=dry_run, may_create=True) as reviser:
        if replace:
            reviser.thesaurus.clear()
        count, findings = merge(reviser.thesaurus, terms), list(findings_in(reviser.thesaurus))
    withdrawn = sum(term.is_withdrawn for term in terms)
    print_blocks(
        f"{count} terms imported"
        + (f", of which {withdrawn} have no preferred label and are not used" if withdrawn else "")
        + ".",
        err=form == "csv",
    )
    has_faults = _print_findings(findings, form)
    print_blocks(
        *faults[:50], *[f"So are {len(faults) - 50} more."] if len(faults) > 50 else [], err=True
    )
    conclude("", dry_run)
    return int(has_faults or bool(faults))


@thesaurus.command()
@code_argument
@click.argument("file", type=FILE, required=False)
@format_option(
    *_SYNTAXES,
    "marc",
    "marcxml",
    "mrk",
    "json",
    help="By default the file's ending says, or else it is turtle.",
)
@output_option()
@click.pass_obj
def export(
    home: "Home", code: str, file: Path | None, form: str | None, output: Path | None
) -> int:
    """Write the thesaurus as SKOS, or as MARC authority records."""
    from commands.urbandoc.thesaurus import authority
    from store.formats import OUTPUT_FORMATS
    from tms import output_file, print_blocks

    path, lost = output or file, list[str]()
    name = path.name.lower() if path else ""
    form = form or format_for(name) or ("rdf" if name.endswith((".rdf", ".owl")) else "turtle")
    if form in ("ris", "bibtex", "csv", "csl"):
        raise click.UsageError(f"A thesaurus cannot be written as {form}; choose with --format.")
    with home.reading(code) as catalog:
        if not (terms := list(catalog.thesaurus)):
            raise click.ClickException(f"catalogue {catalog.info.code} has no thesaurus")
    with output_file(path) as out:
        if form in _SYNTAXES:
            from commands.urbandoc.thesaurus import skos

            out.write(skos.write(terms, catalog.info.code, _SYNTAXES[form]))
        else:
            OUTPUT_FORMATS[form].write(
                authority.records_of(terms),
                out,
                lambda number, error: lost.append(f"Term {number} is left out: {error}."),
            )
    print_blocks(*lost, err=True)
    return int(bool(lost))


@thesaurus.command()
@code_argument
@click.argument("deck", type=FILE)
@encoding_option
@rows_format_option
@dry_run_option
@click.pass_obj
def apply(
    home: "Home", code: str, deck: Path, encoding: str | None, form: str, dry_run: bool
) -> int:
    """Apply a deck of thesaurus cards. A new code makes a catalogue."""
    from commands.urbandoc.codes import COLUMNS
    from commands.urbandoc.decks import term_cards

    cards = read_deck(deck, encoding)
    with home.revising(
        code, f"terms from {deck.name}", dry_run=dry_run, may_create=True
    ) as reviser:
        applied = term_cards.apply(reviser, cards)
    print_rows(("SET", *COLUMNS[1:]), applied.lines, form)
    conclude(applied.summary, dry_run)
    return int(applied.has_faults)


@thesaurus.command()
@code_argument
@rows_format_option
@click.pass_obj
def check(home: "Home", code: str, form: str) -> int:
    """Find cycles, dangling links, and labels that two terms claim."""
    from commands.urbandoc.thesaurus.checking import findings_in

    with home.reading(code) as catalog:
        has_faults = _print_findings(findings_in(catalog.thesaurus), form)
    conclude("" if has_faults else "Every link is sound.", is_dry_run=False)
    return int(has_faults)


@thesaurus.command()
@code_argument
@rows_format_option
@click.pass_obj
def stats(home: "Home", code: str, form: str) -> None:
    """Count the terms and their relations."""
    from commands.urbandoc.thesaurus.listings import STATISTICS_COLUMNS, statistics

    with home.reading(code) as catalog:
        print_rows(STATISTICS_COLUMNS, statistics(catalog.thesaurus), form)


@thesaurus.command("list")
@code_argument
@click.option("--permuted", is_flag=True, help="A line for each word.")
@click.option("--tree", is_flag=True, help="Each term under its broader ones.")
@click.option(
    "--section",
    type=click.Choice(["all", "subject", "geographic"], False),
    default="all",
    help="Which terms [default: all].",
)
@since_option
@click.option("--dates", is_flag=True, help="Show when each was entered and changed.")
@rows_format_option
@click.pass_obj
def list_(
    home: "Home",
    code: str,
    permuted: bool,
    tree: bool,
    section: str,
    since: date | None,
    dates: bool,
    form: str,
) -> None:
    """List the terms, by default alphabetically."""
    from commands.urbandoc.thesaurus import listings
    from tms import output_width, print_blocks

    with home.reading(code) as catalog:
        vocabulary = catalog.thesaurus
        terms = listings.chosen(vocabulary, section, since)
        if permuted:
            lines, skipped = listings.permuted(terms)
            if form == "csv":
                print_rows(("before", "word"), lines, form)
            else:
                print_blocks(*(listings.permuted_line(*line, output_width()) for line in lines))
            print_blocks(*(f"Word too long, and skipped: {word}" for word in skipped), err=True)
        elif tree:
            branches = listings.tree(
                vocabulary, [one for one in terms if not ("U" in one.links or one.substitute)]
            )
            if form == "csv":
                print_rows(
                    ("depth", "term"), ((str(depth), text) for depth, text in branches), form
                )
            else:
                print_blocks(*(listings.tree_line(*branch) for branch in branches))
        elif form == "csv":
            print_rows(listings.ROW_COLUMNS, listings.term_rows(vocabulary, terms), form)
        else:
            for blocks in listings.alphabetical(vocabulary, terms, has_dates=dates):
                print_blocks(*blocks)
