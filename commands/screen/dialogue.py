"""Find a book on a full screen, where the hits change with each key.

Type SCREEN, and then some of a title, an author, a subject or an ISBN. F1 shows the keys. The words
may also follow SCREEN, with --base and a catalogue's code, or ALL.

The search and the list of kept books are those of FIND.
"""

from contextlib import suppress

import click

from commands.screen.actions import Leaving
from commands.screen.browsing import Browser
from commands.screen.fetching import fetched_for
from commands.screen.state import Place, Wanted
from commands.screen.visit import Visit, home
from store.finding import SearchState
from tms import (
    Attention,
    CannotShowFrames,
    CurrentSearch,
    FileError,
    FullScreen,
    Session,
    Syntax,
    catalogs_named,
    reopened,
)

_SYNTAX = Syntax("SCREEN", click.Option(["--base"]))


async def main(session: Session, arguments: str) -> None:
    session.pages_plainly = True
    try:
        async with session.full_screen() as screen:
            words, arguments = arguments, ""
            await _browse(session, screen, words)
    except CannotShowFrames:
        await session.say(f"SCREEN needs a full screen, but {session.why_no_frames}. Here is FIND.")
        await _go_on_in(session, f"FIND {arguments}")
    except Leaving as leaving:
        for program in leaving.args:
            await _go_on_in(session, program)


async def _browse(session: Session, screen: FullScreen, arguments: str) -> None:
    words, given = _SYNTAX.split(arguments, is_strict=True)
    first = home(await catalogs_named(session, given["base"] or ""))
    wanted = Wanted(
        first, screen.size, len(await session.catalogs()), bool(session.other_libraries)
    )
    visit = Visit(session, screen, await fetched_for(wanted, None))
    with suppress(FileError):  # the key that keeps a book says what is wrong
        await visit.read_kept()
    if words:
        visit.begin_with(words)
    elif not given["base"] and (current := session.remember(CurrentSearch).state):
        visit.resume(await _place_of(session, current))
    try:
        await visit.catch_up()
        await Browser(visit).run()
    except Attention:
        pass
    finally:
        visit.leave()


async def _place_of(session: Session, search: SearchState) -> Place:
    catalogs = await reopened(session, search.bases)
    if not search.words:
        return home(catalogs)
    return Place(catalogs, search.paged(0), chosen=search.start, top=search.start, is_typed=True)


async def _go_on_in(session: Session, line: str) -> None:
    session.leave_for(line.strip())
    program, _, arguments = line.partition(" ")
    await session.call(program, arguments)
