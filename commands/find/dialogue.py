"""Find a book by typing its name, or anything else that you know of it.

Type FIND and some words, or just the words:

  hamlet by shakespeare

The words may be followed by --base and a catalogue's code, or ALL. With --format and a name such as
ris, FIND only writes what it finds, so that `ssh guest@HOST FIND words --format ris` makes a file.
"""

import re
from contextlib import suppress

from commands.find import options
from commands.find.finder import Finder
from commands.find.vocabulary import COMMANDS, FOR_BORROWERS, HELP
from store import CatalogReplaced, sentence
from store.finding import SearchState
from tms import (
    Attention,
    CurrentSearch,
    FileError,
    Role,
    Session,
    Style,
    Styled,
    catalogs_named,
    followed_searches,
    news_of,
    reopened,
)

# What KEEP tells the user to type works at SPECIFY PROGRAM too.
_FOR_THE_KEPT_LIST = re.compile(r"KEPT|(?i:SAVE) \S+\.\w+")
# These are no searches, though at SPECIFY PROGRAM they can only be told that there is no list.
_FOR_A_HIT = re.compile(r"(?i)(?:CITE|KEEP|UNKEEP|PRINT|MARC|LIKE|SHELF) [0-9]{1,2}\b.*")


async def main(session: Session, arguments: str) -> None:
    session.pages_plainly = True
    line, given = options.split(arguments)
    catalogs = await catalogs_named(session, given.base or "")
    if given.wants_no_dialogue:
        await options.write_once(session, catalogs, line, given)
        return
    current = session.remember(CurrentSearch)
    resumed = current.state if current.is_from_screen and not (line or given.base) else None
    if resumed:
        catalogs = await reopened(session, resumed.bases)
    finder, is_first = Finder(session, catalogs), True
    try:
        while True:
            with suppress(Attention):
                try:
                    if is_first:
                        is_first = False
                        await _begin(finder, line, resumed)
                    # A browser offers to load an upload wherever LOAD is among the words.
                    words = ["LOAD"] if session.role >= Role.CATALOGER else []
                    typed = await session.ask(help=_help(session), commands=COMMANDS, words=words)
                    await finder.obey(typed)
                except FileError as error:
                    await session.say(Styled(sentence(error), Style.ERROR))
                except CatalogReplaced:
                    finder = Finder(session, await finder.reopened_catalogs())
    finally:
        finder.leave()


def _help(session: Session) -> str:
    return f"{HELP} {FOR_BORROWERS}" if session.desk_command("LOANS") else HELP


async def _begin(finder: Finder, line: str, resumed: SearchState | None) -> None:
    if _FOR_THE_KEPT_LIST.fullmatch(line) or (_FOR_A_HIT.match(line) and COMMANDS.match(line)[0]):
        await finder.obey(line)
    elif line:
        await finder.search(line)
    elif resumed and resumed.words:
        await finder.resume(resumed)
    else:
        await finder.greet()


async def at_login(session: Session) -> None:
    """Tell an account what is new for the searches that it follows."""
    lines = []
    for search in await followed_searches(session):
        if news := await news_of(session, search):
            lines.append(f"{len(news):,} new for {search.name}.")
    if lines:
        await session.say(*lines, "To see them, type FIND and then FOLLOWING.")
