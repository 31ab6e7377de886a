"""`tms load` and `tms reindex`."""

from pathlib import Path

import click

from store.formats.reading import INPUT_FORMATS
from store.loading.report import Outcome
from tms.home import Home


@click.command()
@click.argument("code")
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE..."
)
@click.option("--title", help="The catalogue's title [default: its code].")
@click.option("--replace", is_flag=True, help="Discard the records that the catalogue has now.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(list(INPUT_FORMATS), case_sensitive=False),
    help="The files' format [default: told from their content].",
)
@click.option("--encoding", help="Such as utf-8, marc-8 or cp1251 [default: UTF-8 or MARC-8].")
@click.pass_obj
def load(
    home: Home,
    code: str,
    files: tuple[Path, ...],
    title: str | None,
    replace: bool,
    format_name: str | None,
    encoding: str | None,
) -> int:
    """Create or update a catalogue from MARC files.

    CODE is 2 to 8 letters or digits. Files may be compressed with gzip, xz or bzip2. A record
    replaces the one that has the same 001 and 003. A load that fails changes nothing.
    """
    from store.loading.load import load as load_files
    from tms.cli.progress import ProgressBars

    definitions = home.index_definitions()
    home.create()
    with ProgressBars() as bars:
        summary = load_files(
            home.library,
            code,
            files,
            definitions,
            title=title,
            replace=replace,
            format_name=format_name,
            encoding=encoding,
            observer=bars,
        )
    counts = [f"{summary.added} added", f"{summary.replaced} replaced"]
    counts += [f"{count} {outcome.value}" for outcome, count in summary.findings.items()]
    click.echo(f"{code.upper()} has {summary.size} records: {', '.join(counts)}.")
    return 1 if summary.findings.keys() - {Outcome.REPAIRED} else 0


@click.command()
@click.argument("code")
@click.pass_obj
def reindex(home: Home, code: str) -> None:
    """Build a catalogue's indexes anew, as they are now defined."""
    from store.loading.load import reindex as rebuild
    from tms.cli.progress import ProgressBars

    with ProgressBars() as bars:
        size = rebuild(home.library, code, home.index_definitions(), bars)
    click.echo(f"{code.upper()} has {size} records, indexed anew.")
