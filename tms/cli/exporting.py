"""`tms export`."""

import sys
from pathlib import Path

import click

from logs.characters import plain
from store.errors import BadRecord
from store.formats.names import OUTPUT_NAMES, format_for
from tms.cli.output import output_file
from tms.home import Home


@click.command()
@click.argument("code")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(OUTPUT_NAMES, case_sensitive=False),
    help="[default: by the output file's ending, or else marc]",
)
@click.option("--output", "-o", type=click.Path(path_type=Path), metavar="FILE")
@click.pass_obj
def export(home: Home, code: str, format_name: str | None, output: Path | None) -> int:
    """Write all of a catalogue's records, in UTF-8 and in the order of their numbers."""
    from store.formats.writing import OUTPUT_FORMATS

    format_name = format_name or format_for(output.name if output else "") or "marc"
    if format_name == "marc" and not output and sys.stdout.isatty():
        raise click.UsageError("ISO 2709 is not text; send it to a file with -o FILE.")

    def leave_out(number: int, error: BadRecord) -> None:
        click.echo(plain(f"tms: record {number} left out: {error}"), err=True)

    with home.reading(code) as catalog, output_file(output) as file:
        records = catalog.records(catalog.everything())
        count = OUTPUT_FORMATS[format_name].write(records, file, leave_out)
    click.echo(f"{count} of {catalog.info.size} records written.", err=True)
    return 1 if count < catalog.info.size else 0
