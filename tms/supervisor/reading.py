"""Whether a line that begins with a command's name is that command, or words to search for.

`call of the wild` and `type design` are searches, whether or not the library has them. A search
harms nobody, so it gets the benefit of a doubt, unless the name is typed in capitals.
"""

import re
from contextlib import suppress

from store.folding import fold
from tms.accounts.typed_cards import LOANS
from tms.accounts.users import Role, is_possible_name
from tms.errors import LabError
from tms.lab.classes import students_of
from tms.supervisor import plain_words
from tms.supervisor.command_table import COMMANDS, UTILITIES, commands_of
from tms.supervisor.plain_words import SCREEN_PROGRAM, SEARCH_PROGRAM
from tms.supervisor.utility import SupervisorSession, Utility

SEARCH = "SEARCH"
"""Another name for FIND, unless a site has a program of that name."""

# These programs are named by everyday words. After the name they take a catalogue's code, an
# option, or what the pattern allows.
EVERYDAY_PROGRAMS = {
    **dict.fromkeys(("GENESIS", "ISIS", "RECOGNIZE", "RETRIEVER", "TOUR"), ""),
    "ADD": "[-0-9 X]+",
    "EDIT": r"\S*[0-9]\S*|.*[0-9]{5}|(HISTORY|UNDO|DRAFTS?)( \S+)?",
}
_READING_FILES = ("GENESIS", "RETRIEVER")
_LONGEST_COMPOUND = 2
# After a verb these go on with its phrase, as in `call me by your name`. Few messages begin so.
_GOING_ON = re.compile(r"(ME|IT|HIM|HER|THEM|US|YOURSELF|TO|IF|AND|CENTERS?|CENTRES?|NUMBERS?)\b")
_NAMED_IN_TELL = re.compile(r"TELL +(?!ALL )([A-Z]\S*)", re.IGNORECASE)
# A title may go on with one of these, and a message may begin with one.
_DETERMINER = re.compile(r"(THE|AN?|MY|YOUR|OUR)\b")
# Messages between a library's users and its staff have such words, and few titles do.
_OF_A_MESSAGE = re.compile(
    r"""\b( HELP | PLEASE | THANKS | HELLO | HI | ANYBODY | ANYONE | SOMEBODY | SOMEONE | STUCK
          | BROKEN | JAMMED | WORKING | PROBLEM | PRINTER | TERMINAL | SERVER | DESK | STAFF
          | LIBRARY | LIBRARIAN | OPERATORS? | CLOSES | CLOSING | MINUTES )\b""",
    re.VERBOSE,
)
# These make a sentence. That is a message, unless the verb begins it, as in `call me if you can`.
_OF_A_SENTENCE = re.compile(
    r"\b(I|IM|WE|IS|ARE|WAS|HAS|WILL|CAN|CANNOT|CANT|DOESNT|WONT|NOT|HOW|WHERE|NEEDS?)\b"
)


async def is_search(session: SupervisorSession, line: str, command: str, arguments: str) -> bool:
    """Return whether a line at SPECIFY PROGRAM is a search, and no order or near miss of one."""
    name, programs = line.split()[0].upper(), await session.programs()
    if SEARCH_PROGRAM not in programs:
        return False
    if name in (SEARCH_PROGRAM, SEARCH):
        return await _is_bound(session, line)
    cards = session.login.cards
    if " " in line and (name in cards.unlisted_programs() or (name == LOANS and cards.is_tied)):
        return True  # or it would have gone to the desk's program by now
    if command in UTILITIES:
        return not await means_utility(session, UTILITIES[command], line)
    if command == "START" and arguments:
        return not session.login.user.account
    if command in ("HELP", "RESUME") and arguments:
        topic, *others = arguments.upper().split()
        is_named = topic in (*programs, SEARCH) or COMMANDS.meant(topic)
        if not is_named or (command == "HELP" and others):
            return await _reads_as_words(session, line)
    if name in EVERYDAY_PROGRAMS and not await _suits_program(session, line):
        return True
    if command == "RESUME" or name in programs:
        # `isis unveiled` is a search only as a title, since `edit history` has a meaning.
        # SCREEN takes any words, so `screen printing` is a search if a record has both.
        is_long = _is_plain(line) and len(line.split()) > (1 if name == SCREEN_PROGRAM else 2)
        if is_long and (
            line.split()[1].upper() == "OF" or await plain_words.has_every_word(session, line)
        ):
            return True
        return await plain_words.is_title(session, line)
    if command:
        return False
    if COMMANDS.meant(line):  # with the wrong arguments, or without any
        if name == "RESUME" and " " not in line:
            return await _reads_as_words(session, line)
        if _is_plain(line) or len(line.split()) > 2:
            return True
        return " " in line and await plain_words.has_every_word(session, line)
    known = known_names(session, await session.listed_programs())
    return not await plain_words.is_near_miss(session, line, known)


async def _is_bound(session: SupervisorSession, line: str) -> bool:
    """Tell `find a job` from `find a farewell to arms`, where FIND is no word of the search."""
    name, *others = line.upper().split()
    if not (others and _is_plain(line)) or "--" in line:
        return False
    if name == SEARCH and name in await session.programs():
        return False
    if others[0] in ("FOR", "ME"):  # the search itself knows these as words of asking
        return True
    return await session.work(_is_verb_sought, line) or await plain_words.is_title(session, line)


def _is_verb_sought(line: str) -> bool:
    from store.finding import is_verb_sought  # slow to import, with NumPy

    return is_verb_sought(line)


async def _suits_program(session: SupervisorSession, line: str) -> bool:
    """Tell `tour main` and `edit 12` from `tour guides` and `edit video`."""
    name, *others = line.upper().split()
    if not others or "--" in line:
        return True
    if _is_in_capitals(line) and (len(others) == 1 or not line.isupper()):
        return True
    if others[0] in await plain_words.codes(session):
        return True
    if re.fullmatch(EVERYDAY_PROGRAMS[name], " ".join(others)):
        return True
    if name == "EDIT" and len(others) == 1 and session.role >= Role.CATALOGER:
        return True  # an 001 may be any word
    if name in _READING_FILES and await _has_file(session, line.partition(" ")[2].strip()):
        return True
    return len(others) == 1 and not await plain_words.has_known_words(session, others[0])


def known_names(session: SupervisorSession, programs: list[str]) -> list[str]:
    return [*programs, *(command.name for command in commands_of(session))]


async def means_utility(
    session: SupervisorSession, utility: Utility, line: str, *, is_searching: bool = False
) -> bool:
    """Return whether a line that fits a utility is meant for it.

    `is_searching` says that the user is in FIND, where a search is the likelier.
    """
    if utility.is_meant and not await utility.is_meant(session, line):
        return False
    if utility.command.name == "TELL" and (whom := _NAMED_IN_TELL.match(line)):
        return session.may_use(utility) and await _is_addressee(session, whom[1].upper())
    if not session.may_use(utility):
        if is_searching:
            return False
        return bool(utility.is_meant) or not await _reads_as_words(session, line)
    name, arguments = utility.command.name, line.partition(" ")[2].strip()
    if utility.is_meant or not arguments:
        return True
    if name in ("TYPE", "DELETE") and await _has_file(session, arguments):
        return True
    if name == "DENY" and arguments.upper() in session.login.allowed:
        return True
    if await plain_words.is_title(session, line):
        return False
    match name:
        case "CALL":
            return await _is_message(session, line, arguments, is_searching)
        case "TELL" if arguments.upper().startswith("ALL"):
            return await _is_message(session, line, arguments[len("ALL") :], is_searching=False)
        case "TYPE":
            return not (_is_plain(line) or _is_no_file(arguments)) or arguments.upper() == "PRINT"
        case "DELETE" if is_searching or " " in arguments:
            return not _is_plain(line)
        case "DELETE":  # whoever mistypes a file's name must learn that the file is still there
            return not (_is_plain(line) and await plain_words.has_every_word(session, line))
        case "ALLOW" | "DENY":
            is_name = is_possible_name(arguments) and not _GOING_ON.fullmatch(arguments.upper())
            return is_name or not _is_plain(line)
        case "RELOAD":
            is_program = arguments.upper() in await session.programs()
            return is_program or not (is_searching or await _reads_as_words(session, line))
    return True


async def _is_addressee(session: SupervisorSession, name: str) -> bool:
    """Tell `tell ben hello` from `tell me why`. One's own student need not be logged in."""
    me = session.login
    if any(login.user.name == name and me.supervises(login) for login in session.services.roster):
        return True
    with suppress(LabError):
        students = await session.work(students_of, session.services.home.lab, me.user)
        return any(student.name == name for student in students.values())
    return False


async def _is_message(session: SupervisorSession, line: str, text: str, is_searching: bool) -> bool:
    """Tell `call the printer is jammed` from `call the midwife`."""
    words = fold(text)
    if words.startswith("OF "):
        return False
    if "?" in text or _OF_A_MESSAGE.search(words):
        return True
    is_name_stressed = _is_in_capitals(line) and not line.isupper()
    if _GOING_ON.match(words):
        return is_name_stressed
    if _OF_A_SENTENCE.search(words):
        return True
    if is_searching:
        return is_name_stressed
    if _is_in_capitals(line):
        return True
    if session.terminal.keyboard.is_scripted:  # nobody is there to see that it was a search
        return True
    if not any(map(str.isalpha, words)):
        return False  # such as `call 911`, or a call number
    is_compound = line.upper().startswith("CALL") and len(words.split()) <= _LONGEST_COMPOUND
    if is_compound and await _reads_as_words(session, line):
        return False  # such as `call waiting`
    return not (_DETERMINER.match(words) or await plain_words.has_every_word(session, line))


async def _reads_as_words(session: SupervisorSession, line: str) -> bool:
    """Return whether a line is a title, or several plain words, or a name and a known word."""
    if await plain_words.is_title(session, line):
        return True
    _, *others = line.split()
    if not _is_plain(line):
        return False
    if others:
        return len(others) > 1 or await plain_words.has_known_words(session, others[0])
    return await plain_words.has_every_word(session, line)


def _is_in_capitals(line: str) -> bool:
    return line.split()[0].isupper()


def _is_plain(line: str) -> bool:
    """Return whether a line has no name in capitals, and nothing like a code or a file's name.

    A number may stand among words, as in `type 2 diabetes`, but not alone, as in `kick 2`.
    """
    is_marked = re.search(r'[_/"]|\.\w|[a-z][0-9]|^\S+[- 0-9]+$', line, re.IGNORECASE)
    return not (_is_in_capitals(line) or is_marked)


def _is_no_file(name: str) -> bool:
    """Return whether it is mere words or a number, as after TYPE in `TYPE 2 DIABETES`."""
    return bool(re.fullmatch(r"[0-9]|[^\W_]+( [^\W_]+)+", name))


async def _has_file(session: SupervisorSession, name: str) -> bool:
    return name.upper() in map(str.upper, await session.files.sizes())
