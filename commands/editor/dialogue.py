"""Correct a record, or add and withdraw its copies. It is for catalogers.

Type EDIT and a record's number, 001, ISBN or barcode; in FIND and CIMARON2, EDIT alone takes the
record in view. --base and a code may follow, for another catalogue than the default.

EDIT HISTORY lists the changes of the catalogue that you changed last, and EDIT UNDO takes back your
last one, or the one that you name. EDIT DRAFT goes on with a record that you have not posted.
"""

import re
from typing import Any

import click

from commands.editor import display, drafts
from commands.editor.worksheet import RecordSheet
from store import Catalog, Record, Refusal, sentence
from store.editing import readings_of
from tms import (
    QUIT,
    Command,
    Commands,
    OpenCatalog,
    Role,
    Session,
    Syntax,
    catalog_to_undo,
    history_table,
    undo_change,
)

# FIND and CIMARON2 name their open catalogue by --from. Unlike --base, that does not confine UNDO.
CATALOG_OPTIONS = (click.Option(["--base"]), click.Option(["--from"]))
_SYNTAX = Syntax("EDIT", *CATALOG_OPTIONS)
_COMMANDS = Commands(
    Command("HISTORY [record]", "list who has changed what"),
    Command("UNDO [n]", "take back your last change, or change n", arguments="[0-9]{0,9}"),
    Command("DRAFT [n]", "go on with unposted work", aliases=("DRAFTS",), arguments="[0-9]{0,3}"),
    Command("CANCEL", "leave without a record"),
    QUIT,
)
_WHICH = "Which record? Type its number, 001, ISBN or barcode."
_MOST_LISTED, _MOST_CHANGES = 10, 20


async def opened(session: Session, given: dict[str, Any]) -> OpenCatalog | None:
    """Return the catalogue that the options name, if the user may change it."""
    catalog = await session.open(given["base"] or given["from"] or "")
    try:
        catalog.require_cataloger()
    except Refusal as refusal:
        await session.say(sentence(refusal))
        return None
    return catalog


async def main(session: Session, arguments: str) -> None:
    line, given = _SYNTAX.split(arguments, is_strict=True)
    catalog, command = await opened(session, given), ""
    while catalog and (line := line or await session.ask(_WHICH, commands=_COMMANDS)):
        typed, name = _COMMANDS.match(line)
        command = typed or command  # a name that is typed again is for the same command
        if command == "CANCEL":
            return
        try:
            if command == "UNDO":
                number = int(name or 0)
                await session.say(
                    await undo_change(session, catalog, number, anywhere=not given["base"])
                )
                return
            if command == "HISTORY" and not name:
                meant = catalog if given["base"] else await catalog_to_undo(session, catalog)
                await _show_history(session, meant, None)
                return
            if await _obey(session, catalog, command, name):
                return
        except Refusal as refusal:
            await session.say(sentence(refusal))
            return
        line = ""


async def at_login(session: Session) -> None:
    if session.role >= Role.CATALOGER:
        await session.say(*await drafts.reminders(session))


async def _obey(session: Session, catalog: OpenCatalog, command: str, name: str) -> bool:
    """Return whether that was all. If a name fits no record or several, it was not."""
    if command == "DRAFT":
        await drafts.choose(session, name)
        return True
    name = re.sub("(?i)^edit +", "", name)  # as it would be typed at the first prompt
    readings = await catalog.read(readings_of, name)
    numbers = list(readings)[:_MOST_LISTED]
    found = await catalog.read(lambda opened: list(opened.records(numbers)))
    if not found:
        await session.say(f"No record has the number, 001, ISBN or barcode {name[:40]}.")
    elif len(found) > 1:
        lines = [
            f"{display.in_a_line(number, record)} (its {readings[number]})"
            for number, record in found
        ]
        await session.insist("That fits several. Type one with its #:", *lines)
    elif command == "HISTORY":
        await _show_history(session, catalog, found[0][0])
    else:
        await _edit(session, catalog, *found[0])
    return len(found) == 1


async def _show_history(session: Session, catalog: OpenCatalog, number: int | None) -> None:
    changes = await catalog.read(Catalog.changes, number, _MOST_CHANGES)
    record = f"record #{number} of " if number else ""
    await session.say(f"History of {record}{catalog.info.code}:", history_table(changes))


async def _edit(session: Session, catalog: OpenCatalog, number: int, record: Record) -> None:
    for draft in await session.drafts(in_use=True):
        is_its = (draft.identity, draft.editors[0].number) == (catalog.info.identity, number)
        if is_its and not draft.terminal:
            await drafts.go_on_with(session, draft)
            return
    sheet = RecordSheet(session, catalog, record, number)
    async with sheet.drafting():
        await sheet.converse()
