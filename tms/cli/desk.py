"""`tms desk`: the lending desk from the shell."""

import click

from tms.cli.desk_borrowers import borrowers, new_card, remove
from tms.cli.desk_lists import overdue, weed, year
from tms.cli.desk_loans import lend, loans, take_back
from tms.cli.labels import cards, labels
from tms.cli.stock import stock


@click.group(
    commands=[
        borrowers,
        new_card,
        remove,
        lend,
        take_back,
        loans,
        overdue,
        labels,
        cards,
        stock,
        weed,
        year,
    ]
)
def desk() -> None:
    """Lend and take back copies, and keep the list of borrowers."""
