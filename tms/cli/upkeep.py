"""`tms check`, `tms reindex` and `tms backup`."""

from pathlib import Path

import click

from logs.characters import plain
from tms.cli.options import code_argument
from tms.home import Home


@click.command()
@code_argument
@click.pass_obj
def check(home: Home, code: str) -> int:
    """Verify a catalogue's file, its records, and that its indexes agree with them."""
    from store.loading.checking import check as find_faults
    from tms.cli.progress import ProgressBars

    home.furnish_for(code)
    with ProgressBars() as bars:
        faults = list(find_faults(home.library, code, bars))
    for fault in faults:
        click.echo(plain(f"{code.upper()}: {fault}."))
    if not faults:
        click.echo(f"{code.upper()} is sound: {home.library.info(code).size} records.")
    return 1 if faults else 0


@click.command()
@code_argument
@click.pass_obj
def reindex(home: Home, code: str) -> None:
    """Build a catalogue's indexes anew, as they are now defined."""
    from store.loading.upkeep import reindex as rebuild
    from tms.cli.progress import ProgressBars

    with ProgressBars() as bars:
        size = rebuild(home.library, code, home.index_definitions(), bars)
    click.echo(f"{code.upper()} has {size} records, indexed anew.")


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), metavar="DIR")
@click.pass_obj
def backup(home: Home, folder: Path) -> int:
    """Copy the whole home, even while it is in use. The copy is itself a home.

    DIR must be new, empty, or an earlier backup, which is replaced once the new one is whole.
    """
    from tms.backup import back_up

    count, problems = back_up(home, folder)
    for problem in problems:
        click.echo(f"tms: {plain(problem)}", err=True)
    click.echo(plain(f"{count} files copied to {folder}."))
    return 1 if problems else 0
