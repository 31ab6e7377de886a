"""FIND with options, in a session: one search whose result is written, with no dialogue."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import click

from store.finding import SearchResults, SearchState, search
from tms import (
    LIST_FORMATS,
    KeptList,
    ListForm,
    Mistyped,
    OpenCatalog,
    ProgramFailed,
    Session,
    Syntax,
    read_together,
    send_list,
)

_SYNTAX = Syntax(
    "FIND",
    click.Option(["--base"]),
    click.Option(["--format"], type=click.Choice(LIST_FORMATS, case_sensitive=False)),
    click.Option(["--limit"], type=click.IntRange(0, 999_999_999)),
    click.Option(["--count", "is_count"], is_flag=True),
    click.Option(["--kept", "is_kept"], is_flag=True),
)
_USAGE = "FIND takes --base CODE, --format NAME, --limit N, --count and --kept."
_COMPLAINTS = {
    "--base": "--base takes a catalogue's code, or ALL.",
    "--format": f"--format takes one of {', '.join(LIST_FORMATS)}.",
    "--limit": "--limit takes a number.",
}
_UNKNOWN_OPTION = re.compile(r"(?<!\S)--[a-z]+(?!\S)", re.IGNORECASE)


class Options(NamedTuple):
    base: str | None
    format: str | None
    limit: int | None
    is_count: bool
    is_kept: bool

    @property
    def wants_no_dialogue(self) -> bool:
        return bool(self.format or self.limit is not None or self.is_count or self.is_kept)


def split(arguments: str) -> tuple[str, Options]:
    """Return the words of a command line, and its options. Raises `ProgramFailed`."""
    try:
        line, given = _SYNTAX.split(arguments)
    except Mistyped as error:
        raise ProgramFailed(_COMPLAINTS.get(error.option, _USAGE)) from None
    if unknown := _UNKNOWN_OPTION.search(line):
        raise ProgramFailed(f"There is no option {unknown[0][:42].lower()}. {_USAGE}")
    return line, Options(**given)


async def write_once(
    session: Session, catalogs: Sequence[OpenCatalog], line: str, given: Options
) -> None:
    if bool(line) == given.is_kept:
        raise ProgramFailed("FIND needs some words to search for, or else --kept.")
    results = await _searched(session, catalogs, line) if line else await _kept(session)
    if given.is_count:
        await session.send(b"%d\n" % results.with_every_word)
    else:
        wanted = results.hits[: given.limit]
        form = ListForm(given.format or "text", series=results.series)
        await send_list(session, form.batches(session, wanted), form.output)


async def _searched(
    session: Session, catalogs: Sequence[OpenCatalog], line: str
) -> SearchResults[OpenCatalog]:
    with session.request(catalogs[0], line) as logged:
        results = await read_together(catalogs, search, SearchState(line))
        logged.found = count = results.with_every_word
    await session.say(*results.remarks, f"{count:,} found.")
    return results


async def _kept(session: Session) -> SearchResults[OpenCatalog]:
    hits, _ = await KeptList(session).hits()
    return SearchResults.of(hits)
