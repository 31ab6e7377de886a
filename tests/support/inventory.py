"""Every command that TMS offers, as the code declares it."""

import pkgutil
from importlib import import_module
from importlib.metadata import entry_points

import click

from tms import Command, Commands, InquiryDialogue
from tms.cli.main import cli


def shell_commands(command=cli, name="tms", parent=None):
    """The click context of each command and group."""
    context = click.Context(command, parent, name)
    yield context
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            yield from shell_commands(command.get_command(context, name), name, context)


def typed_commands():
    """For SPECIFY PROGRAM, watching and each program: the commands of all its prompts."""
    tables = {
        "SPECIFY PROGRAM": [import_module("tms.supervisor.executive").COMMANDS],
        "WATCH": list(vars(import_module("tms.supervisor.watching")).values()),
    }
    for entry in sorted(entry_points(group="tms.programs")):
        package = import_module(entry.module.rpartition(".")[0])
        parts = pkgutil.walk_packages(package.__path__, package.__name__ + ".")
        tables[entry.name] = [v for part in parts for v in vars(import_module(part.name)).values()]
    return {name: list(_commands_in(values)) for name, values in tables.items()}


def _commands_in(value):
    if isinstance(value, Command):
        yield value
    elif value is InquiryDialogue:
        yield from import_module(value.__module__).COMMANDS
    elif isinstance(value, Commands | list | tuple):
        for item in value:
            yield from _commands_in(item)
