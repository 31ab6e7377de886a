"""Lines that are typed in FIND and meant for the supervisor; and searches that look like them."""

import re
from collections.abc import Sequence

from commands.find.vocabulary import COMMANDS
from store.ranking import Word
from tms import EVERYDAY_PROGRAMS, Commands, OpenCatalog, Session, obey_utility, utility_named

_LEAVING = ("BYE", "LOGOUT", "LOGOFF")
_OPTION, _BASE = re.compile(r"\s--[a-z]{2}"), re.compile(r"(^|\s)--base\b", re.IGNORECASE)
_OFTEN_MISTYPED = ("SAVE", "SORT", "CITE", "KEEP", "BASE", "NARROW")


async def obey(session: Session, line: str, catalogs: Sequence[OpenCatalog], sought: str) -> bool:
    """Obey a command of the first prompt, and return whether the line was one.

    Another program's name, or BYE, ends FIND. A search with --base begins it anew.
    """
    name, _, rest = line.upper().partition(" ")
    if name == "HELP" and " " not in rest and (command := COMMANDS.meant(rest)):
        await session.say(Commands(command).help())
        return True
    if await obey_utility(session, line, catalogs, sought):
        return True
    programs = await session.programs()
    if name == "FIND":
        is_meant = " --" in line
    elif name in ("RESUME", "R"):
        is_meant = rest.partition(" ")[0] in programs
    elif line.startswith("SCREEN "):  # it takes words, as they are written
        is_meant = name in programs
    elif name in programs:
        is_meant = await _means_program(session, line, catalogs[0])
    elif _BASE.search(line):
        line, is_meant = f"FIND {line}", True
    else:
        is_meant = line.upper() in _LEAVING
    if is_meant:
        session.leave_for(line)
    return False


async def _means_program(session: Session, line: str, catalog: OpenCatalog) -> bool:
    """Tell `GENESIS own.xml` and `isis demo` from `isis and osiris` and `TOUR DE FRANCE`."""
    name, *others = line.split()
    if _OPTION.search(line) or _BASE.search(line):
        return True
    if " ".join(others).upper() in [info.code for info in await session.catalogs()]:
        return True
    if name.upper() in EVERYDAY_PROGRAMS and others:
        return name.isupper() and len(others) == 1
    return name.isupper() or not await catalog.read(Word(name.upper()).find)


def _begins_with_terminal(words: list[str]) -> bool:
    return bool(words) and (words[0].upper() == "ALL" or words[0].isdecimal())


async def reminders(session: Session, line: str, *, has_hits: bool) -> list[str]:
    """Return how to type a command, if a line that was searched for may have been meant as one."""
    name, *others = line.split()
    is_bare = not others or (len(others) == 1 and not has_hits)
    is_program = name.upper() in EVERYDAY_PROGRAMS or (name.upper() == "SCREEN" and others)
    if is_bare and is_program and name.upper() in await session.programs():
        return [f"That was a search. To run the program, type {name.upper()} in capitals."]
    if command := COMMANDS.meant(line):
        has_number = bool(others) and others[0][0].isdigit()
        is_likely = has_number or (len(others) == 1 and command.name in _OFTEN_MISTYPED)
    elif command := utility_named(session, line):
        is_message = command.name == "CALL" or (
            command.name == "TELL" and _begins_with_terminal(others)
        )
        if is_message and command.accepts(" ".join(others)) and others:
            how = "in capitals, and the message in small letters"
            return [f"That was a search. To send a message, type {name.upper()} {how}."]
        is_likely = is_bare
    if command and is_likely:
        return [f"That was a search. The command is {command.usage}:", f"{command.summary}."]
    return []
