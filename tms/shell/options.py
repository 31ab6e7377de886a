"""Arguments and options that are spelled, explained and completed alike in every command."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import click

from tms.errors import SetupError

_Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

FILE = click.Path(path_type=Path)


def _codes(context: click.Context, parameter: click.Parameter, begun: str) -> list[str]:
    from tms.home.folder import Home

    with suppress(SetupError, OSError):  # a completion has nowhere to complain
        codes = (context.find_object(Home) or Home()).library.codes()
        cased = [code.lower() if begun.islower() else code for code in codes]
        return [code for code in cased if code.startswith(begun)]
    return []


code_argument = click.argument("code", shell_complete=_codes)
dry_run_option = click.option("--dry-run", is_flag=True, help="Only say what would be done.")


def output_option(help: str = "Write here, and not to standard output.") -> _Decorator:
    """Declare the option -o, for a file to write in place of standard output."""
    return click.option("--output", "-o", type=FILE, metavar="FILE", help=help)


def format_option(
    *names: str, default: str | None = None, help: str = "How to print it."
) -> _Decorator:
    """Declare the option --format, with these choices. The command's parameter is `form`."""
    choice = click.Choice(names, case_sensitive=False)
    return click.option(
        "--format", "form", type=choice, default=default, show_default=bool(default), help=help
    )


rows_format_option = format_option("text", "csv", default="text")


def term_list_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Declare --permuted, --tree and --section, of a command that lists a thesaurus."""
    permuted = click.option("--permuted", is_flag=True, help="A line for each word.")
    tree = click.option("--tree", is_flag=True, help="Each term under its broader ones.")
    section = click.option(
        "--section",
        type=click.Choice(["all", "subject", "geographic"], False),
        default="all",
        help="Which terms [default: all].",
    )
    return permuted(tree(section(command)))
