"""Tables on standard output."""

import shutil
import sys

import click

from sessions.layout import Table, lay_out

_UNWRAPPED = 1_000_000


def table_lines(table: Table) -> list[str]:
    """Fitted to a terminal; for a pipe, with a line for each row."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _UNWRAPPED
    return lay_out([table], width)


def print_table(table: Table) -> None:
    click.echo("\n".join(table_lines(table)))
