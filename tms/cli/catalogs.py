"""`tms catalogs` and `tms drop`."""

import json
import sys

import click

from logs.characters import plain
from tms.home.folder import Home
from tms.shell.options import code_argument
from tms.shell.output import print_blocks


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print an array of objects.")
@click.pass_obj
def catalogs(home: Home, as_json: bool) -> int:
    """List the catalogues."""
    from tms.interface.catalogs import catalog_table

    sound, problems = home.library.survey()
    if as_json:
        rows = [{"code": info.code, "title": info.title, "records": info.size} for info in sound]
        click.echo(json.dumps(rows, indent=2))
    elif sound:
        print_blocks(catalog_table(sound))
    elif not problems:
        click.echo("There are no catalogues; make one with tms load.", err=True)
    for problem in problems:
        click.echo(f"tms: {plain(problem)}", err=True)
    return 1 if problems else 0


@click.command()
@code_argument
@click.option("--yes", "-y", is_flag=True, help="Do not ask first, even if copies are on loan.")
@click.pass_obj
def drop(home: Home, code: str, yes: bool) -> None:
    """Delete a catalogue and all its records."""
    from store.errors import Refusal
    from store.lending.listing import count_lent
    from tms.progress.notices import Notices

    home.library.require(code)
    lent = 0 if yes else count_lent(home.ledger, code.upper())
    if not yes and sys.stdin.isatty():
        if lent:
            click.echo(f"Copies of {code.upper()} that are on loan: {lent:,}.", err=True)
        click.confirm(f"Delete {code.upper()} and all its records?", abort=True, err=True)
    elif lent:
        raise Refusal(
            f"{code.upper()} has copies on loan ({lent:,}); --yes drops it, and keeps their loans"
        )
    home.library.drop(code, Notices())
    click.echo(f"{code.upper()} dropped.")
