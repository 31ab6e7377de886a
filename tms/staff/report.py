"""What a load or an export has to say when it is done, in the shell or in a session."""

from typing import NamedTuple

import click

from tms.shell.output import print_blocks


class Report(NamedTuple):
    remarks: list[str]
    summary: str = ""
    """The command's result, unless that is the records themselves."""
    has_findings: bool = False
    files: tuple[str, ...] = ()
    """The files of the user's own that an export has written."""


def print_report(report: Report) -> int:
    """Print a report in the shell, and return the exit status."""
    print_blocks(*report.remarks, err=True)
    if report.summary:
        click.echo(report.summary)
    return 1 if report.has_findings else 0
