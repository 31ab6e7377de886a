"""Every command that TMS offers, as the code declares it."""

import ast
import inspect
import pkgutil
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

import click
from propcache import cached_property

import store
from tms import Command, Commands, InquiryDialogue
from tms.cli.main import cli

STORE_PARTS = (
    "describing",
    "duplicates",
    "editing",
    "formats",
    "indexes",
    "isis",
    "network",
    "ranking",
    "scanning",
    "thesaurus",
    "words",
)
PUBLIC_PACKAGES = ("tms", "store", *(f"store.{part}" for part in STORE_PARTS))
# In a package's `__init__.pyi`, this line ends the names that the manual shows.
UNLISTED = "# The rest serve the built-in programs, and are not in the manual."
# Members of public classes that are not in the manual.
INTERNAL = {
    "Catalog": {
        "batch",
        "books",
        "snapshot",
        "filed_pages",
        "close",
        "sort_lines",
        "earlier_versions",
        "arrivals",
        "former_books",
        "patched",
        "found_by",
        "posting_file",
        "posting_files",
        "gate",
        "moment",
        "works_by_holdings",
        "works_of",
        "holdings_of",
        "fields",
        "trail",
        "consult",
        "desk",
        "lists_its_copies",
        "once_had_copies",
    },
    "Library": {
        "changing",
        "following",
        "close_stale",
        "draft_path",
        "require",
        "gate_by_settings",
        "current_path",
        "outdated_codes",
        "upgrade",
    },
    "Description": {"lendable_copies"},
    "OpenCatalog": {"desk_stamp"},
    "RecordEditor": {"new_duplicates"},
    "ResultList": {"facets", "to_array"},
    "Reviser": {"finish"},
    "Shelving": {"as_standard_fields", "in_local_fields", "pack"},
}


def public_names(package):
    """The names of a package that the manual shows. Built-in programs may use all it exports."""
    module = import_module(package)
    stub = Path(module.__file__).with_suffix(".pyi")
    _, _, unlisted = (stub.read_text() if stub.exists() else "").partition(UNLISTED)
    hidden = {alias.asname for line in ast.parse(unlisted).body for alias in line.names}
    return sorted(set(module.__all__) - hidden, key=lambda name: (name.lower(), name))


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
    own = import_module("commands.desk.own").COMMANDS  # two programs share the package
    tables["DESK"], tables["LOANS"] = [v for v in tables["DESK"] if v is not own], [own]
    return {name: list(_commands_in(values)) for name, values in tables.items()}


def _commands_in(value):
    if isinstance(value, Command):
        yield value
    elif value is InquiryDialogue:
        yield from import_module(value.__module__).COMMANDS
    elif isinstance(value, Commands | list | tuple):
        for item in value:
            yield from _commands_in(item)


def public_members(kind):
    """The methods and properties of one of our classes that programs may use, by name."""
    members = {
        name: member
        for owner in reversed(kind.__mro__)
        if owner.__module__.startswith(("store", "tms", "sessions"))
        if owner is kind or owner.__name__ not in store.__all__
        for name, member in vars(owner).items()
        if name[0] != "_"
        and (inspect.isfunction(member) or isinstance(member, property | cached_property))
    }
    return {
        name: member
        for name, member in members.items()
        if name not in INTERNAL.get(kind.__name__, ())
    }
