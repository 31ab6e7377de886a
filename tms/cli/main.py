"""The group of commands: our own and the programs', their shared options, and their failures."""

import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn, cast

import click
from propcache import cached_property

from logs.characters import plain
from logs.errors import LogError
from store.errors import StoreError
from store.search.syntax import BadSyntax
from tms.cli.streams import prepare_streams
from tms.errors import AccountError, LabError, SetupError

_OWN_COMMANDS = {
    name: f"tms.{module}:{name}"
    for module, names in {
        "cli.catalogs": ("catalogs", "drop"),
        "cli.completion": ("completion",),
        "cli.desk": ("desk",),
        "cli.history": ("history", "undo"),
        "cli.lab": ("lab",),
        "cli.meaning": ("meaning",),
        "cli.renaming": ("rename",),
        "cli.replaying": ("replay",),
        "cli.serving": ("serve", "run"),
        "cli.thesaurus": ("thesaurus",),
        "cli.upkeep": ("check", "reindex", "backup", "restore"),
        "staff.changing": ("change",),
        "staff.exporting": ("export",),
        "staff.loading": ("load", "delete"),
        "staff.logs": ("logs",),
        "staff.users": ("user",),
    }.items()
    for name in names
}
_FAILED = 2


def _home_option(**settings: Any) -> click.Option:
    return click.Option(
        ["--home"],
        type=click.Path(path_type=Path),
        metavar="FOLDER",
        help="Where TMS keeps everything [default: $TMS_HOME, or your user data folder].",
        **settings,
    )


def _open_home(context: click.Context, option: click.Parameter, path: Path | None) -> None:
    from tms.home.folder import Home

    if path or context.obj is None:  # else a group above has opened it
        context.obj = Home(path or context.find_root().params.get("home"))
        context.call_on_close(context.obj.library.close)


def _give_home(command: click.Command) -> None:
    """Give a command the option --home, so that it may stand anywhere on the line."""
    if not any(parameter.name == "home" for parameter in command.params):
        command.params.append(_home_option(callback=_open_home, expose_value=False))
        for subcommand in getattr(command, "commands", {}).values():
            _give_home(subcommand)


def shell_command(name: str, subcommand: str = "") -> click.Command:
    """Return one of the general `tms` commands, for a program that offers it among its own."""
    command = _imported(_OWN_COMMANDS[name])
    return cast(click.Group, command).commands[subcommand] if subcommand else command


def _imported(origin: str) -> click.Command:
    module, _, name = origin.partition(":")
    command: click.Command = getattr(import_module(module), name)
    return command


class _Commands(click.Group):
    @cached_property
    def _origins(self) -> dict[str, str]:
        from importlib.metadata import entry_points

        brought = {entry.name: entry.value for entry in entry_points(group="tms.commands")}
        return brought | _OWN_COMMANDS

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(self._origins)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        origin = _OWN_COMMANDS.get(cmd_name) or self._origins.get(cmd_name)
        if origin is None:
            return None
        command = _imported(origin)
        _give_home(command)
        return command


@click.group(
    cls=_Commands,
    params=[_home_option(envvar="TMS_HOME")],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="tms", message="%(package)s %(version)s")
def cli(home: Path | None) -> None:
    """A library catalogue that you telnet or ssh into. Begin with `tms serve`."""


def main() -> NoReturn:
    prepare_streams()
    # NumPy would start a thread for each core, for algebra that TMS never asks of it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = cli.main(prog_name="tms", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        status = _FAILED
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "tms"
        _fail(f"{error.format_message()} See {command} --help.")
    except (
        click.ClickException,
        AccountError,
        LabError,
        LogError,
        SetupError,
        StoreError,
    ) as error:
        _fail(str(error))
    except BadSyntax as error:
        _fail(f"at column {error.place + 1}: {error}")
    except click.Abort:
        _fail("interrupted")
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    sys.exit(status)


def _fail(message: str) -> NoReturn:
    click.echo(f"tms: {plain(message)}", err=True)
    sys.exit(_FAILED)
