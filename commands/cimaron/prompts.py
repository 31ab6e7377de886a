"""What may be typed at each of CIMARON2's prompts, and the help that says so."""

from functools import lru_cache
from typing import NamedTuple

from commands.cimaron.listing import SAVE_FORMATS
from store import CatalogInfo
from tms import BASE, QUIT, Command, Commands

_NUMBER = "[0-9]{0,18}"


class Prompt(NamedTuple):
    help: str
    commands: Commands


def _unlisted(*commands: Command) -> list[Command]:
    return [command.unlisted() for command in commands]


_EDIT = Command("EDIT", "change the last request, or run it again", shortest="E")
_RESTART = Command("RESTART", "begin a new request", shortest="R")
_CLOSE = Command("CLOSE", "close the catalogue", shortest="C", aliases=("//CLOSE",))
_REOPEN = Command("REOPEN", "close the catalogue, and go back to the title page")
_BACKUP = Command(
    "BACKUP [n]", "go back n records; 0 for the first", shortest="B", arguments=_NUMBER
)
_SETS = Command("//SETS", "list your earlier requests, each a #n to use in others")
_BROWSE = Command("//BROWSE AU/key", "look through an index from that key, and come back")
_FORMAT = Command("//FRMT", "choose between the MARC2 and USER formats", aliases=("FRMT",))
_PRINT = Command("PRINT", "add the whole list to your print file", aliases=("//PRINT",))
_WITH_LIST = (
    Command("//BRIEF", "show the list, a line a record"),
    Command("//SORT AU|TI|PD", "order the list by author, title or year", arguments="AU|TI|PD"),
    Command(
        "//SAVE name format",
        f"write the list to a file of yours as {', '.join(SAVE_FORMATS)}",
        arguments=rf"\S+(\s+({'|'.join(SAVE_FORMATS)}))?",
    ),
)
_SPEC = Command("//SPEC", "stop what is going on, as ATTN does")
_CORRECT = Command(
    "//EDIT [number]", "for a cataloger: correct this record, or another", is_for_catalogers=True
)
_ADD = Command("//ADD [isbn]", "for a cataloger: add a book", is_for_catalogers=True)
_CHANGE = Command(
    "CHANGE [line]",
    "for a cataloger: change the whole list, as in CHANGE subject Fog",
    aliases=("//CHANGE",),
    is_for_catalogers=True,
)
_ANYWHERE = [
    _CHANGE.unlisted(),
    _PRINT,
    BASE,
    QUIT,
    *_unlisted(_CLOSE, _REOPEN, _SETS, _BROWSE, _FORMAT, *_WITH_LIST, _SPEC, _CORRECT, _ADD),
]
_BETWEEN_REQUESTS = _unlisted(_EDIT, _RESTART, _BACKUP)
_AT_A_REQUEST = Commands(_EDIT, _SETS, _BROWSE, _CLOSE, *_BETWEEN_REQUESTS, *_ANYWHERE)

_REQUEST_HELP = """\
A key is an index code, a slash and the start of a heading, in apostrophes. \
Join keys with AND, OR, NOT and parentheses:
  'SU/DREAMS' AND ('AU/FREUD' OR 'AU/JUNG') AND NOT 'PD/1900-1920'
Case and accents do not matter. 'AU/FREUD' finds Freudenberger too; a blank or comma \
at the end asks for the whole word. A line that begins with * is a comment for the staff.
Indexes: {indexes}."""


def indexes_line(*catalogs: CatalogInfo) -> str:
    titles = {code: index.title for info in catalogs for code, index in info.indexes.items()}
    return "; ".join(f"{code} {title}" for code, title in titles.items())


def request(catalog: CatalogInfo) -> Prompt:
    return _request(indexes_line(catalog))


@lru_cache  # so that waiting sessions share one copy
def _request(indexes: str) -> Prompt:
    return Prompt(_REQUEST_HELP.format(indexes=indexes), _AT_A_REQUEST)


@lru_cache  # likewise
def key_beginnings(index_codes: tuple[str, ...]) -> tuple[str, ...]:
    """Return what Tab completes."""
    return tuple(f"'{code}/" for code in index_codes)


SELECTION = Prompt(
    "Type the code of the catalogue to search, or just press Enter for the first.",
    Commands(_CLOSE.unlisted(), BASE.unlisted(), QUIT),
)
HOW_MANY = Prompt(
    "Press Enter to see them all, one at a time; or type how many to see, or a new request.",
    Commands(
        Command("ALL", "show them all", shortest="A", aliases=("XCEPT", "EXCEPT")),
        Command("NONE", "show none", shortest="N"),
        _FORMAT,
        *_WITH_LIST,
        _CHANGE,
        _SETS,
        _CLOSE,
        *_ANYWHERE,
    ),
)
FORMAT = Prompt(
    "Press Enter for MARC2.",
    Commands(
        Command("MARC", "every field, with its tag", shortest="M", aliases=("MARC2",)),
        Command("USER", "like a catalogue card", shortest="U"),
        _CLOSE.unlisted(),
        QUIT,
    ),
)
DISPLAY = Prompt(
    "Press Enter for the next record, or type a new request.",
    Commands(
        Command("KILL", "stop the display", shortest="K"),
        _BACKUP,
        Command("SKIP [n]", "skip n records; 0 for the last", shortest="SK", arguments=_NUMBER),
        Command("MARC", "show every field, with its tag", shortest="M", aliases=("MARC2",)),
        Command("USER", "show records like catalogue cards", shortest="U"),
        Command("HARD", "add this record to your print file", shortest="H"),
        Command("EDIT", "for a cataloger: correct this record", is_for_catalogers=True),
        *_WITH_LIST,
        *_ANYWHERE,
    ),
)
OPTIONS = Prompt(
    "Type a new request or a command. Enter alone means EDIT.",
    Commands(
        _EDIT,
        _RESTART,
        _CLOSE,
        _BACKUP,
        *_WITH_LIST,
        _SETS,
        _BROWSE,
        _CORRECT,
        _ADD,
        _CHANGE,
        *_ANYWHERE,
    ),
)
CLOSED = Prompt(
    "Enter alone means EXIT.",
    Commands(
        Command("EXIT", "leave CIMARON2", shortest="E", aliases=("FINIS", "QUIT")),
        Command("REOPEN", "choose a catalogue again", shortest="R"),
        BASE.unlisted(),
    ),
)
