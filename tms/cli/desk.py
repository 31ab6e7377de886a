"""`tms desk`: the lending desk from the shell."""

import click


@click.group()
def desk() -> None:
    """Lend and take back copies, and keep the list of borrowers."""
