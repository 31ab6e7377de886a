"""The parts of the manual that are made from the code. `make docs` writes them."""

import asyncio
import inspect
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import click

from tests.support.clients import Ssh
from tests.support.inventory import (
    PUBLIC_PACKAGES,
    public_members,
    public_names,
    shell_commands,
    typed_commands,
)
from tests.support.pictures import picture_of
from tests.support.shell import ROOT, served
from tests.support.windows import DOWN, press, sees

REFERENCE, PICTURE = ROOT / "docs/reference.md", ROOT / "docs/session.png"
STORE_REFERENCE, SCREEN_PICTURE = ROOT / "docs/store.md", ROOT / "docs/screen.svg"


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
    explained = {command.usage: command for command in commands if command.summary}
    rows = [
        [
            f"`{command.usage}`",
            " ".join(f"`{word}`" for word in (command.shortest, *command.aliases) if word),
            command.summary,
        ]
        for command in sorted(
            explained.values(), key=lambda command: command.name in ("BASE", "QUIT")
        )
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
        names = [
            parameter for parameter in inspect.signature(thing).parameters if parameter != "self"
        ]
        name = f"{name}({', '.join(names)})"
    return [f"`{name}`", summary(thing)]


def package_entry(package):
    module = import_module(package)
    things = {name: getattr(module, name) for name in public_names(package)}
    described = {
        name: thing
        for name, thing in things.items()
        if inspect.ismodule(thing)
        or (
            (inspect.isclass(thing) or inspect.isfunction(thing))
            and thing.__module__.startswith("store")
        )
    }
    yield f"## {package}"
    yield table(["Name", "Does"], [python_row(*entry) for entry in described.items()])
    if others := [f"`{name}`" for name in things if name not in described]:
        yield f"Constants and types: {', '.join(others)}."
    for name, thing in described.items():
        if package == "store" and inspect.isclass(thing) and (members := public_members(thing)):
            yield f"### {name}"
            yield table(["Member", "Does"], [python_row(*entry) for entry in members.items()])


def store_reference():
    parts = [
        "# The store's interface",
        "`make docs` writes this page from the code. [Scripts](scripts.md) has examples.",
        "Most programs need only `store` itself. The packages after it serve programs that work on"
        " one\nkind of index or file. Any other name may change.",
        *(part for package in PUBLIC_PACKAGES[1:] for part in package_entry(package)),
    ]
    return "\n\n".join(parts) + "\n"


async def picture(server):
    """Photograph the page after a search. Browsers draw differently, so no test compares it."""
    from playwright.async_api import async_playwright

    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = await browser.new_page(viewport={"width": 780, "height": 600})
        await page.goto(f"http://{server.host}:{server.web_port}/terminal")
        await page.get_by_role("button", name="GUEST").click()
        await page.locator("#field").fill("evolution by darwn")
        await page.keyboard.press("Enter")
        await page.get_by_role("button", name="1. ").click()
        await page.get_by_role("button", name="SHELF").wait_for()
        await page.mouse.move(0, 0)
        return await page.screenshot()


async def screen_picture(server):
    """Draw what an SSH client shows of SCREEN, with a book kept and another chosen."""
    client = await Ssh((100, 28), "xterm-256color").connect(server, "SCREEN")
    try:
        await sees(client, "keys$")
        await press(client, f"dream\r \x7f{DOWN}", r"(?s)kept.*▌ Jungian.*Enter open.*F1 keys$")
        return picture_of(client)
    finally:
        await client.close()


async def pictured_anew(draw):
    with tempfile.TemporaryDirectory() as folder:
        async with served(Path(folder, "home"), has_web=True) as server:
            return await draw(server)


if __name__ == "__main__":
    REFERENCE.write_text(reference())
    STORE_REFERENCE.write_text(store_reference())
    SCREEN_PICTURE.write_text(asyncio.run(pictured_anew(screen_picture)))
    if "--picture" in sys.argv:
        PICTURE.write_bytes(asyncio.run(pictured_anew(picture)))
