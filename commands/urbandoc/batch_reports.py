"""`tms urbandoc check`, `postings`, `stats` and `show`."""

import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from commands.urbandoc.batch_options import FILE
from store import counted
from store.formats import OUTPUT_NAMES, format_asked
from tms import code_argument, conclude, dry_run_option, print_rows, rows_format_option

if TYPE_CHECKING:
    from store import Record
    from tms import Home

_LINES_PER_WRITE = 5000


@click.command()
@code_argument
@click.argument("file", type=click.Path(), required=False)
@click.option(
    "--fix", type=FILE, metavar="OUT", help="Write every record here, with the preferred forms."
)
@rows_format_option
@dry_run_option
@click.pass_obj
def check(
    home: "Home", code: str, file: str | None, fix: Path | None, form: str, dry_run: bool
) -> int:
    """Check the headings of a file, or of the catalogue, against the catalogue's thesaurus."""
    from commands.urbandoc.codes import COLUMNS, ListingLine
    from commands.urbandoc.editing.validation import Validator
    from commands.urbandoc.reference import document_number
    from store import BadRecord
    from store.formats import OUTPUT_FORMATS
    from tms import each_record, output_file, print_blocks

    tally, lines = Counter[str](), list[ListingLine]()
    written = OUTPUT_FORMATS[format_asked(fix, OUTPUT_NAMES)]

    def flush() -> None:
        rows = [(line.document, *line[2:]) for line in lines]
        tally["lines"] += print_rows(
            () if tally["lines"] else (COLUMNS[0], *COLUMNS[2:]), rows, form
        )
        lines.clear()

    def audit(number: int, record: "Record") -> None:
        faults, fixed = validator.audit(record)
        tally.update(records=1, faulty=int(bool(faults)), fixed=int(fixed is not record))
        lines.extend(fault.at(document_number(number, record)) for fault in faults)
        if len(lines) >= _LINES_PER_WRITE:
            flush()
        try:
            if fix:
                write(number, fixed)
        except BadRecord as error:
            tally["lost"] += 1
            print_blocks(f"{document_number(number, record)} is left out: {error}.", err=True)

    with (
        home.reading(code) as catalog,
        output_file(fix if fix and not dry_run else Path(os.devnull)) as out,
        written.writing(out) as write,
    ):
        validator = Validator(catalog.thesaurus)
        if not validator.is_active:
            click.echo(f"{catalog.info.code} has no thesaurus, so terms are not checked.", err=True)
        tally["lost"] += each_record(home, file or code, audit)
    if lines or not tally["lines"]:
        flush()
    corrected = (
        f"{tally['fixed']} corrected in {fix}" if fix else f"--fix would correct {tally['fixed']}"
    )
    conclude(
        f"{counted(tally['records'], 'record')}, {tally['faulty']} with findings; {corrected}.",
        dry_run,
    )
    return int(bool(tally["faulty"] or tally["lost"]))


@click.command()
@code_argument
@click.argument("prefix", default="")
@click.option("--detail", is_flag=True, help="With the document numbers.")
@click.option("--unused", is_flag=True, help="The terms of the thesaurus that no reference has.")
@rows_format_option
@click.pass_obj
def postings(home: "Home", code: str, prefix: str, detail: bool, unused: bool, form: str) -> None:
    """List the descriptors in use, with their counts."""
    from commands.urbandoc.search import postings

    with home.reading(code) as catalog:
        rows = (
            postings.unused(catalog, prefix)
            if unused
            else postings.postings(catalog, prefix, has_documents=detail)
        )
        print_rows(
            (*postings.COLUMNS, *(["DOCUMENTS"] if detail and not unused else [])), rows, form
        )


@click.command()
@code_argument
@rows_format_option
@click.pass_obj
def stats(home: "Home", code: str, form: str) -> None:
    """Count the references, and their text by element."""
    from commands.urbandoc.search.postings import element_counts

    with home.reading(code) as catalog:
        rows = [["", "all", str(catalog.info.size), ""], *element_counts(catalog)]
    print_rows(("ELEMENT", "NAME", "REFERENCES", "ENTRIES"), rows, form)


@click.command()
@code_argument
@click.argument("numbers", metavar="[NUMBER]...", nargs=-1)
@click.option("--prefix", default="", help="Only the document numbers that begin so.")
@click.pass_obj
def show(home: "Home", code: str, numbers: tuple[str, ...], prefix: str) -> None:
    """Print references whole, with their ranks: the Library Print."""
    from commands.urbandoc.codes import Fault
    from commands.urbandoc.editing.history import reference_named
    from commands.urbandoc.reference import document_number, library_print
    from store import ResultList
    from tms import print_blocks

    with home.reading(code) as catalog:
        try:
            named = [reference_named(catalog, name) for name in numbers]
        except Fault as fault:
            raise click.ClickException(str(fault)) from None
        for number, record in named or catalog.records(
            ResultList(catalog.everything()).sorted_by(catalog, "identifier")
        ):
            if document_number(number, record).upper().startswith(prefix.upper()):
                print_blocks(*library_print(number, record, catalog.thesaurus), "")
