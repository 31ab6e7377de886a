"""`tms desk`: the lending desk from the shell."""

import click

from tms.cli.desk_lists import overdue, weed, year
from tms.cli.labels import cards, labels
from tms.cli.stock import stock


@click.group(commands=[overdue, labels, cards, stock, weed, year])
def desk() -> None:
    """Lend and take back copies, and keep the list of borrowers."""
