"""LOAD and EXPORT: whole catalogues, to and from a cataloger's own files."""

import re
import shlex
import time
from contextlib import suppress
from functools import partial

import click

from store.errors import Refusal, StoreError
from store.folder import checked_code
from store.formats.names import ENDINGS
from tms.accounts.uploads import checked_upload_name, name_key
from tms.accounts.users import Role
from tms.errors import FileError
from tms.interface.commands import Command
from tms.interface.files import unused_name
from tms.interface.options import Mistyped, Syntax, borrowed, has_option
from tms.staff import exporting, loading, own_files
from tms.supervisor import loads, plain_words
from tms.supervisor.attending import run_in_child
from tms.supervisor.utility import SupervisorSession, Utility

_FILE_ENDING = re.compile(r"\S\.[A-Za-z]\w*(\s|$|[\"'])")
_REPORT = "--report"

_LOAD = Syntax(
    "LOAD",
    click.Argument(["code"]),
    click.Argument(["files"], nargs=-1, required=True, metavar="FILE"),
    *borrowed(loading.load, "dry_run", "title", "replace", "format_name", "encoding"),
    *borrowed(loading.load, "prefer_file", "trust_numbers"),
    click.Option(
        ["--mapping"],
        metavar="FILE",
        help="Your file that says what a list's columns or an ISIS data base's fields hold.",
    ),
    click.Option(["--rejects"], metavar="FILE", help="A new file for what cannot be read."),
    click.Option(
        [_REPORT],
        is_flag=True,
        help="Alone: follow your load that is running, or show the last one's report.",
    ),
)
_LOAD_HELP = (
    "First send the files with sftp or scp, or with a browser's Upload; FILES lists them. A name"
    " may have * and ?, and goes in quotes if it has blanks. A load that fails, or that ATTN stops,"
    " changes nothing. If your line drops, the load goes on."
)
_EXPORT = Syntax(
    "EXPORT",
    click.Argument(["code"]),
    click.Argument(["words"], nargs=-1, metavar="FILE"),
    click.Option(["--output", "-o"], hidden=True),  # for those who are used to `tms export`
    *borrowed(exporting.export, "form", "encoding"),
)
_EXPORT_HELP = (
    "Fetch the file with sftp or scp; a browser downloads it. An earlier one of its name is kept as"
    " NAME-1. Without a name, it is named after the catalogue and the day."
)


async def _load(session: SupervisorSession, arguments: str) -> None:
    if arguments.lower() == _REPORT:
        await loads.show_report(session)
        return
    given = _LOAD.parse(arguments)
    if given.pop("report"):
        raise Mistyped("LOAD", f"{_REPORT} goes alone")
    given["code"] = _code("LOAD", given["code"])
    # `ssh HOST LOAD code "a b.mrc"` arrives without its quotes.
    if await _has_file(session, whole := " ".join(given["files"])):
        given["files"] = [whole]
    for pattern in given["files"]:  # a slip should not wait for a turn, or for a process
        await session.work(session.login.files.matching, pattern)
    if given["mapping"]:
        await session.work(session.login.files.info, given["mapping"])
    if given["rejects"] and await _has_file(session, checked_upload_name(given["rejects"])):
        raise FileError(f"you have a file {given['rejects']}; give --rejects another name")
    await loads.load(session, given)


async def _export(session: SupervisorSession, arguments: str) -> None:
    given = _EXPORT.parse(arguments)
    code, name = _code("EXPORT", given["code"]), given["output"] or " ".join(given["words"])
    try:
        form = given["form"] or exporting.format_meant_by(name)
    except Refusal as error:
        raise FileError(str(error)) from None
    if not (name or session.login.sends_files):
        ending = "iso" if form == "isis-iso" else ENDINGS[form][0]
        name = f"{code}-{time.strftime('%Y%m%d')}.{ending}"
        name = unused_name(name, await session.files.sizes())
    job = partial(own_files.export, code=code, name=name, form=form, encoding=given["encoding"])
    report = await run_in_child(session, "EXPORT", job)
    for written in report.files:
        session.login.offer_file(written)


def _code(command: str, typed: str) -> str:
    try:
        return checked_code(typed)
    except StoreError as error:
        raise Mistyped(command, str(error)) from None


async def _has_file(session: SupervisorSession, name: str) -> bool:
    return name_key(name) in map(name_key, await session.files.sizes())


async def _begins_with_file(session: SupervisorSession, text: str) -> bool:
    """Return whether a text begins with the quoted name of one of the user's files."""
    with suppress(ValueError):
        return text.startswith(("'", '"')) and await _has_file(session, shlex.split(text)[0])
    return False


async def _is_meant(session: SupervisorSession, line: str) -> bool:
    """Tell `LOAD main new.mrc` and `EXPORT main` from `load of trouble` and `export controls`."""
    _, *words = line.split(None, 2)
    if not words or has_option(line):
        return True
    first, rest = words[0], "".join(words[1:])
    is_code = first.upper() in [info.code for info in await session.catalogs()]
    if (is_code and not rest) or await _has_file(session, rest):
        return True
    if await _begins_with_file(session, rest):
        return True
    looks_so = is_code or bool(_FILE_ENDING.search(line))
    return looks_so and not await plain_words.has_every_word(session, line)


UTILITIES = (
    Utility(
        Command("LOAD code file... [options]", "create or update a catalogue from your files"),
        _load,
        Role.CATALOGER,
        is_meant=_is_meant,
        details=(_LOAD_HELP, _LOAD.options()),
    ),
    Utility(
        Command("EXPORT code [file] [options]", "write a whole catalogue to a file of yours"),
        _export,
        Role.CATALOGER,
        is_meant=_is_meant,
        details=(_EXPORT_HELP, _EXPORT.options()),
    ),
)
