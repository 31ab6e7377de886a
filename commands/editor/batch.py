"""`tms edit` and `tms duplicates`."""

import sys

import click

from store import Catalog, Record
from tms import Home, code_argument, dry_run_option, format_option, print_blocks, progress_bar


def _named(catalog: Catalog, name: str) -> tuple[int, Record]:
    from store.editing import records_named

    found = list(
        catalog.records(records_named(catalog, name.encode(errors="replace").decode())[:10])
    )
    if not found:
        raise click.ClickException(f"no record has the number, 001, ISBN or barcode {name[:40]}")
    if len(found) > 1:
        choices = ", ".join(f"'#{number}'" for number, _ in found)
        raise click.ClickException(f"{name} fits several records; name one of {choices}")
    return found[0]


@click.command()
@code_argument
@click.argument("name", metavar="ID")
@click.option("--force", is_flag=True, help="Save it even if faults are pointed out.")
@click.pass_obj
def edit(home: Home, code: str, name: str, force: bool) -> int:
    """Change a record as MARCMaker text, in the editor that $VISUAL or $EDITOR names.

    ID is its record number, 001, ISBN or barcode; '#12' is only a record number. If your text
    cannot be saved, it is kept in a file.
    """
    from commands.editor.text_editing import edit_as_text

    with home.reading(code) as catalog:
        number, record = _named(catalog, name)
    return edit_as_text(home, code.upper(), number, record, is_forced=force)


@click.command()
@code_argument
@click.option(
    "--merge",
    nargs=2,
    metavar="KEEP DROP",
    help="Give one record the copies of another, and delete that. Name them as for tms edit.",
)
@format_option("text", "csv", "json", default="text")
@dry_run_option
@click.pass_obj
def duplicates(
    home: Home, code: str, merge: tuple[str, str] | None, form: str, dry_run: bool
) -> None:
    """List the pairs of records that seem to describe the same edition, with the reasons.

    Other editions, volumes and formats of a work are not listed.
    """
    if merge:
        _merge(home, code.upper(), merge, dry_run)
        return
    from store import Description, counted
    from store.duplicates import duplicates_in
    from store.formats import csv_line, json_line

    columns, count = ("first", "second", "first 001", "second 001", "reasons", "title"), 0
    if form == "csv":
        click.echo(csv_line(columns))
    with home.reading(code) as catalog, progress_bar(is_wanted=not sys.stdout.isatty()) as report:
        for first, second, reasons in duplicates_in(catalog, report):
            one, other = (record for _, record in catalog.records([first, second]))
            names, title = (
                (record.control("001").strip() for record in (one, other)),
                Description(one).title,
            )
            row, count = (first, second, *names, ", ".join(reasons), title), count + 1
            if form == "text":
                print_blocks(f"#{first} #{second}  {title} (the same {', '.join(reasons)})")
            else:
                click.echo(
                    csv_line(row)
                    if form == "csv"
                    else json_line(dict(zip(columns, row, strict=True)))
                )
    advice = (
        f" To merge one: tms duplicates {code.upper()} --merge '#KEEP' '#DROP'" if count else ""
    )
    print_blocks(f"{counted(count, 'likely duplicate')}.{advice}", err=True)


def _merge(home: Home, code: str, names: tuple[str, str], dry_run: bool) -> None:
    from store import Description
    from store.duplicates import merge_records

    with home.revising(code, "", dry_run=dry_run) as reviser:
        (kept, own), (dropped, other) = (_named(reviser.catalog, name) for name in names)
        merge_records(reviser, kept, dropped)
        reviser.summary = f"merge #{dropped} into #{kept}: {Description(own).title}"
    copies = len(Description(other).copies)
    moved = f"with {copies} {'copy' if copies == 1 else 'copies'}"
    if dry_run:
        print_blocks(f"#{dropped} would be merged into #{kept}, {moved}. Nothing is changed.")
    else:
        print_blocks(
            f"#{dropped} is merged into #{kept}, {moved}. `tms urbandoc undo {code}` takes it back."
        )
