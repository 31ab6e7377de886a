"""`tms thesaurus`."""

from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from store.errors import counted
from store.formats.names import format_asked
from tms.home.folder import Home
from tms.shell.options import (
    FILE,
    code_argument,
    dry_run_option,
    format_option,
    output_option,
    rows_format_option,
    term_list_options,
)
from tms.shell.output import conclude, output_file, print_blocks, print_rows

if TYPE_CHECKING:
    from store.authorities.checking import ThesaurusFault

_SYNTAXES = {"turtle": "turtle", "ttl": "turtle", "skos": "turtle", "rdfxml": "xml", "rdf": "xml"}
_MOST_FAULTS = 50


@click.group()
def thesaurus() -> None:
    """Import, export, check and list a catalogue's thesaurus."""


def _print_findings(findings: "Iterable[ThesaurusFault]", form: str) -> bool:
    """Return whether any of the findings is a fault."""
    found = sorted(findings, key=lambda finding: (not finding.is_fault, *finding[:2]))
    print_rows(("FINDING", "TERM", "DETAIL"), [finding[:3] for finding in found], form)
    return any(finding.is_fault for finding in found)


@thesaurus.command("import")
@code_argument
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option(
    "--language",
    "--lang",
    metavar="TAG",
    help="Of the SKOS labels to use [default: the commonest].",
)
@click.option("--encoding", help="Such as utf-8, marc-8 or cp1251 [default: told from the bytes].")
@click.option("--replace", is_flag=True, help="Remove the terms that there are first.")
@rows_format_option
@dry_run_option
@click.pass_obj
def import_(
    home: Home,
    code: str,
    files: tuple[Path, ...],
    language: str | None,
    encoding: str | None,
    replace: bool,
    form: str,
    dry_run: bool,
) -> int:
    """Add the terms of SKOS or MARC authority files. A new code makes a catalogue."""
    from store.authorities.checking import findings_in
    from store.authorities.importing import merge, read_terms

    imports = [
        read_terms(path, language, lambda text: print_blocks(text, err=True), encoding)
        for path in files
    ]
    terms = [term for imported in imports for term in imported.terms]
    faults = [fault for imported in imports for fault in imported.faults]
    summary = f"import {', '.join(path.name for path in files)}"
    with home.revising(code, summary, dry_run=dry_run, may_create=True) as reviser:
        if replace:
            reviser.thesaurus.clear()
        earlier = set(findings_in(reviser.thesaurus))
        count = merge(reviser.thesaurus, terms)
        findings = [found for found in findings_in(reviser.thesaurus) if found not in earlier]
    withdrawn = sum(term.is_withdrawn for term in terms)
    print_blocks(
        f"{counted(count, 'term')} imported"
        + (f", of which {withdrawn} have no preferred label and are not used" if withdrawn else "")
        + ".",
        err=form == "csv",
    )
    has_faults = _print_findings(findings, form)
    print_blocks(*faults[:_MOST_FAULTS], err=True)
    if len(faults) > _MOST_FAULTS:
        print_blocks(f"So are {len(faults) - _MOST_FAULTS} more.", err=True)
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
    help="By default the file's ending says; with none, it is turtle.",
)
@output_option()
@click.pass_obj
def export(home: Home, code: str, file: Path | None, form: str | None, output: Path | None) -> int:
    """Write the thesaurus as SKOS, or as MARC authority records."""
    from store.authorities import marc
    from store.formats.writing import OUTPUT_FORMATS

    path, lost = output or file, list[str]()
    form = form or format_asked(path, ("turtle", "rdf", "marc", "marcxml", "mrk", "json"))
    with home.reading(code) as catalog:
        if not (terms := list(catalog.thesaurus)):
            raise click.ClickException(f"catalogue {catalog.info.code} has no thesaurus")
    with output_file(path) as out:
        if form in _SYNTAXES:
            from store.authorities import skos

            out.write(skos.write(terms, catalog.info.code, _SYNTAXES[form]))
        else:
            OUTPUT_FORMATS[form].write(
                marc.records_of(terms),
                out,
                lambda number, error: lost.append(f"Term {number} is left out: {error}."),
            )
    print_blocks(*lost, err=True)
    return int(bool(lost))


@thesaurus.command()
@code_argument
@rows_format_option
@click.pass_obj
def check(home: Home, code: str, form: str) -> int:
    """Find cycles, dangling links, and labels that two terms claim."""
    from store.authorities.checking import findings_in

    with home.reading(code) as catalog:
        has_faults = _print_findings(findings_in(catalog.thesaurus), form)
    conclude("" if has_faults else "Every link is sound.", is_dry_run=False)
    return int(has_faults)


@thesaurus.command()
@code_argument
@rows_format_option
@click.pass_obj
def stats(home: Home, code: str, form: str) -> None:
    """Count the terms and their links."""
    from store.authorities.listing import statistics

    with home.reading(code) as catalog:
        counts = statistics(catalog.thesaurus)
    columns = ("SECTION", "TERMS", "PREFERRED", "BROADER LINKS", "OTHER LINKS")
    print_rows(columns, ([*map(str, row)] for row in counts), form)


def _as_day(context: click.Context, option: click.Parameter, time: datetime | None) -> date | None:
    return time.date() if time else None


@thesaurus.command("list")
@code_argument
@term_list_options
@click.option(
    "--since",
    type=click.DateTime(["%Y-%m-%d", "%Y-%m", "%Y"]),
    callback=_as_day,
    metavar="DATE",
    help="Only the terms entered or changed from this day on, such as 2024-03-01.",
)
@click.option("--dates", is_flag=True, help="Show when each was entered and changed.")
@rows_format_option
@click.pass_obj
def list_(
    home: Home,
    code: str,
    permuted: bool,
    tree: bool,
    section: str,
    since: date | None,
    dates: bool,
    form: str,
) -> None:
    """List the terms and the renamed headings, by default alphabetically."""
    from store.authorities.listing import chosen
    from tms.cli import term_lists

    with home.reading(code) as catalog:
        renamed = [] if tree else catalog.thesaurus.former_headings()
        terms = chosen([*catalog.thesaurus, *renamed], section, since)
        if permuted:
            term_lists.print_permuted(terms, form)
        elif tree:
            term_lists.print_tree(catalog.thesaurus, terms, form)
        else:
            term_lists.print_alphabetical(catalog.thesaurus, terms, form, has_dates=dates)
    if any(term.renamed_to for term in terms):
        hint = f"`tms thesaurus forget {catalog.info.code} HEADING` removes a renamed heading."
        print_blocks(hint, err=True)


@thesaurus.command()
@code_argument
@click.argument("heading")
@dry_run_option
@click.pass_obj
def forget(home: Home, code: str, heading: str, dry_run: bool) -> None:
    """Remove the see-reference that `tms rename` left from a heading."""
    heading = heading.encode(errors="replace").decode()
    with home.revising(code, f"forget {heading}", dry_run=dry_run) as reviser:
        reviser.thesaurus.forget_reference(heading)
    conclude(f"No see-reference leads from {heading} now.", dry_run)
