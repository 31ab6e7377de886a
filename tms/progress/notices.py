"""What a short change has to tell, which needs no progress bar."""

import click

from logs.characters import plain
from store.loading.report import Observer


class Notices(Observer):
    def notice(self, text: str) -> None:
        click.echo(plain(text), err=True)
