"""The parts of the manual that are made from the code. `make docs` writes them."""

import asyncio
import html
import inspect
import tempfile
from importlib import import_module
from itertools import groupby
from pathlib import Path

import click

from tests.support.clients import Telnet
from tests.support.inventory import PUBLIC_PACKAGES, public_members, shell_commands, typed_commands
from tests.support.shell import ROOT, served

REFERENCE, PICTURE = ROOT / "docs/reference.md", ROOT / "docs/session.svg"
STORE_REFERENCE = ROOT / "docs/store.md"
PICTURED = ["guest", "evolution by darwn", "1"]
COLUMNS, ROWS, CELL_WIDTH, CELL_HEIGHT, MARGIN = 80, 24, 9, 19, 14


def table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in lines)


def shell_entry(context):
    command = context.command
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    yield f"### {context.command_path}"
    yield f"`{usage.replace(' [OPTIONS]', '')}`"
    yield inspect.cleandoc(command.help).replace("\b\n", "")
    records = [
        option.get_help_record(context)
        for option in command.params
        if isinstance(option, click.Option) and (option.name != "home" or not context.parent)
    ]
    if records:
        yield table(
            ["Option", "Meaning"], [[f"`{name}`", " ".join(text.split())] for name, text in records]
        )


def typed_entry(name, commands):
    explained = {one.usage: one for one in commands if one.summary}
    rows = [
        [
            f"`{one.usage}`",
            " ".join(f"`{word}`" for word in (one.shortest, *one.aliases) if word),
            one.summary,
        ]
        for one in sorted(explained.values(), key=lambda one: one.name in ("BASE", "QUIT"))
    ]
    return [f"### {name}", table(["Command", "Also", "Does"], rows)]


def reference():
    parts = [
        "# Command reference",
        "`make docs` writes this page from the code.",
        "## In a session",
        "`HELP` lists those of the prompt in hand. [Some more](sessions.md#in-every-program) work"
        " at every prompt.",
        *(part for entry in typed_commands().items() for part in typed_entry(*entry)),
        "## In the shell",
        "Results go to standard output, and progress and messages to standard error. The exit"
        " status is 0\nwhen done, 1 when done with findings, and 2 after a failure. Every command"
        " takes `--home` and `--help`.",
        *(part for context in shell_commands() for part in shell_entry(context)),
    ]
    return "\n\n".join(parts) + "\n"


def summary(thing):
    thing = getattr(thing, "fget", None) or getattr(thing, "func", thing)
    return " ".join(inspect.getdoc(thing).partition("\n\n")[0].split())


def python_row(name, thing):
    if inspect.isfunction(thing):
        names = [one for one in inspect.signature(thing).parameters if one != "self"]
        name = f"{name}({', '.join(names)})"
    return [f"`{name}`", summary(thing)]


def package_entry(package):
    module = import_module(package)
    things = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
    described = {
        name: one
        for name, one in things.items()
        if inspect.ismodule(one)
        or (
            (inspect.isclass(one) or inspect.isfunction(one)) and one.__module__.startswith("store")
        )
    }
    yield f"## {package}"
    yield table(["Name", "Does"], [python_row(*entry) for entry in described.items()])
    if others := [f"`{name}`" for name in things if name not in described]:
        yield f"Constants and types: {', '.join(others)}."
    for name, one in described.items():
        if package == "store" and inspect.isclass(one) and (members := public_members(one)):
            yield f"### {name}"
            yield table(["Member", "Does"], [python_row(*entry) for entry in members.items()])


def store_reference():
    parts = [
        "# The store's interface",
        "`make docs` writes this page from the code. [Scripts](scripts.md) has examples.",
        "Most programs need only `store` itself. The packages after it serve programs that work on"
        " one\nkind of index or file. The built-in programs import nothing else of the store.",
        *(part for package in PUBLIC_PACKAGES[1:] for part in package_entry(package)),
    ]
    return "\n\n".join(parts) + "\n"


async def picture(server):
    """The screen of a telnet session."""
    client = await Telnet(size=(COLUMNS, ROWS)).connect(server)
    await client.prompt()
    await client.enter_lines(*PICTURED)
    await client.close()
    width, height = COLUMNS * CELL_WIDTH + 2 * MARGIN, ROWS * CELL_HEIGHT + 2 * MARGIN
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        ' font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="15" fill="#8fe3a0">',
        f'<rect width="{width}" height="{height}" rx="8" fill="#101812"/>',
    ]
    for y, row in enumerate(client.rows):
        cells = [client.screen.buffer[y][x] for x in range(len(row))]
        spans = "".join(
            ('<tspan font-weight="bold">{}</tspan>' if is_bold else "{}").format(
                html.escape("".join(cell.data for cell in run), quote=False)
            )
            for is_bold, run in groupby(cells, lambda cell: cell.bold)
        )
        typed = ' fill="#ffffff"' if row.startswith(">") else ""
        place = f'x="{MARGIN}" y="{MARGIN + (y + 1) * CELL_HEIGHT - 5}"'
        lines.append(f'<text {place} xml:space="preserve"{typed}>{spans}</text>')
    return "\n".join([*lines, "</svg>", ""])


async def pictured_anew():
    with tempfile.TemporaryDirectory() as folder:
        async with served(Path(folder, "home")) as server:
            return await picture(server)


if __name__ == "__main__":
    REFERENCE.write_text(reference())
    STORE_REFERENCE.write_text(store_reference())
    PICTURE.write_text(asyncio.run(pictured_anew()))
