"""CHANGE: lines of the worksheet for a whole list. A program only hands over the list."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from sessions.attention import Attention
from store.amending.lines.parsing import LINE_WORDS, parse_line
from store.catalog import Catalog
from store.errors import Refusal, counted, sentence
from tms.errors import CommandError
from tms.interface.catalogs import OpenCatalog
from tms.interface.commands import QUIT, Command, Commands
from tms.interface.editing import decide
from tms.interface.session import Session
from tms.staff import changing
from tms.staff.report import Report
from tms.supervisor.attending import report_of_child
from tms.supervisor.utility import SupervisorSession

if TYPE_CHECKING:
    from store.changing.selection import Selection

_NAME = "CHANGE"
_MOST_LINES = 50
_HELP = """\
Type one line of EDIT's worksheet at a time. Nothing is changed before you have seen a sample.
  subject Fog              adds a subject, and subject Fog - deletes it
  650 _0 $a Fog            adds a field, and 250 - deletes one
  location Cellar          moves the copies; call number works alike
  replace 650 $a Cookery with Cooking
                           replaces text in a field or a part; /Cook\\w+/ is a pattern"""
_COMMANDS = Commands(Command("CANCEL", "change nothing"), QUIT)
_NOTHING = "Nothing is changed."


async def means_change(session: Session, catalog: OpenCatalog, arguments: str) -> bool:
    """Return whether what follows the word CHANGE makes it the command, and no search."""
    if not (catalog.may_change and arguments):
        return catalog.may_change
    if len(arguments.split()) == 1 or await catalog.read(_is_title, f"{_NAME} {arguments}"):
        return False
    try:
        return bool(await session.work(parse_line, arguments))
    except Refusal:  # it is a line with a slip, which the command will name
        return True


def _is_title(catalog: Catalog, line: str) -> bool:
    return bool(catalog.stems.titled(line))


async def change_list(
    session: Session, catalog: OpenCatalog, selection: "Selection", arguments: str
) -> bool:
    """Obey `CHANGE [line]`: show a sample, ask, and change.

    Return False if the line was refused or the user drew back, so that it may have been a search.
    """
    try:
        catalog.require_cataloger()
        if arguments:
            await session.work(changing.lines_in, [arguments])
        typed = [arguments] if arguments else await _ask_for_lines(session, selection)
        if typed and await _change(session, catalog, selection, typed):
            return True
        await session.insist(_NOTHING)
    except Refusal as refusal:
        await session.insist(sentence(refusal))
    except CommandError as error:
        await session.insist(*error.args)
    return False


async def _ask_for_lines(session: Session, selection: "Selection") -> list[str]:
    size = counted(len(selection.numbers), "record")
    prompt = f"Type a change for the {size} of the list, such as subject Fog. HELP tells more."
    typed: list[str] = []
    while len(typed) < _MOST_LINES:
        line = await session.ask(prompt, help=_HELP, commands=_COMMANDS, words=LINE_WORDS)
        if _COMMANDS.match(line)[0]:
            return []
        if not line:
            break
        try:
            await session.work(changing.lines_in, [line])
        except Refusal as refusal:
            await session.insist(sentence(refusal))
        else:
            typed.append(line)
            prompt = "Type another, or press Enter to see a sample."
    return typed


async def _change(
    session: Session, catalog: OpenCatalog, selection: "Selection", typed: list[str]
) -> bool:
    order = changing.ChangeOrder(catalog.info, selection, typed, await catalog.read(Catalog.moment))
    sample = await report_of_child(
        SupervisorSession.beside(session), _NAME, partial(changing.sample, order=order)
    )
    if not sample.summary:
        await session.insist(*sample.remarks, _NOTHING)
        return True
    if not await _is_confirmed(session, sample):
        return False
    catalog.require_cataloger()
    job = partial(changing.carry_out, order=order, keep=not session.is_rerun)
    report = await report_of_child(SupervisorSession.beside(session), _NAME, job)
    with suppress(Attention):
        await session.insist(*filter(None, [report.summary, *report.remarks]))
    return True


async def _is_confirmed(session: Session, sample: Report) -> bool:
    """Ask. Of lines that were typed ahead only the first may answer, and only if it is YES.

    A later YES was meant for some other question.
    """
    if not SupervisorSession.beside(session).terminal.keyboard.is_scripted:
        return await decide(session, [*sample.remarks, sample.summary], ("YES", "NO")) == "YES"
    await session.insist(*sample.remarks)
    return (await session.ask(sample.summary, commands=_COMMANDS)).upper() == "YES"
