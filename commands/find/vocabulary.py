"""FIND's commands. A line is one only if the whole of it fits, so `save the cat` is a search."""

from commands.find.arguments import HITS, pattern_for
from store.auditing import FAULT_KINDS
from store.describing import STYLES
from store.finding import FACETS, ORDERS
from tms import QUIT, Command, Commands

HELP = """\
Type any words of a title, an author or a subject, or an ISBN or a call number:
  hamlet by shakespeare     books about grief
  "on dreams" -freud        cats OR dogs
  author:woolf after 1930   poetry in spanish
title:, subject:, series:, language:, year: and kind: work as author: does. A line of only such \
limits narrows the list. To search for a word that is a command, put it in quotes.
A number opens that hit, a letter narrows, and Enter shows more. CALL asks the staff, and the \
other commands of the first prompt work too."""
FOR_BORROWERS = "HOLD and a number places a hold, and LOANS shows what you have."
# NARROW itself offers the status, in a library that has any to tell.
_EVERYWHERE = [name for name, facet in FACETS.items() if facet != "status"]

OTHER_ORDER_NAMES = {
    **dict.fromkeys(("date", "year", "new", "latest", "recent", "most recent"), "newest"),
    **dict.fromkeys(("old", "earliest"), "oldest"),
    **dict.fromkeys(("alphabetical", "alphabetically", "a-z"), "title"),
    "call number": "shelf",
    "relevance": "best",
}
ORDER_CHOICES = " or ".join(", ".join(ORDERS).upper().rsplit(", ", 1))

_ONE = "[0-9]{0,7}"
_BASE = r"( ?--BASE[ =]\w+)?"
_SOME = f"|{HITS}"
_ORDER = "|".join([*ORDERS, *OTHER_ORDER_NAMES]).upper()

COMMANDS = Commands(
    Command("MORE", "the next page", aliases=("NEXT",)),
    Command("BACK", "undo the last step"),
    Command("NARROW [by]", f"by {', '.join(_EVERYWHERE).lower()}"),
    Command("SORT order", ORDER_CHOICES, arguments=f"|(BY )?({_ORDER})( FIRST)?"),
    Command("SHELF [n]", "the books on either side", arguments=_ONE),
    Command("LIKE [n]", "similar books", arguments=_ONE),
    Command("MARC [n]", "the full record", arguments=_ONE),
    Command("KEEP [n]", "add to your list", arguments=_SOME),
    Command("UNKEEP [n]", "take off it", arguments=_SOME),
    Command("KEPT", "show your list"),
    Command("CITE [n] [style]", f"in {', '.join(STYLES)} style", arguments=pattern_for("CITE")),
    Command("SAVE [n] name.ris", "write it to a file", arguments=pattern_for("SAVE")),
    Command("PRINT [n]", "add it to your print file", arguments=pattern_for("PRINT")),
    Command("SCREEN", "go on with this search on a full screen"),
    Command("NEW", "what was added lately"),
    Command("FOLLOW", "be told what is new for this search"),
    Command("FOLLOWING", "the searches that you follow"),
    Command("UNFOLLOW letter", "follow one no longer", arguments="|[A-Z]|ALL"),
    Command(
        "EDIT [n]",
        "for a cataloger: correct it, or the record with this number",
        arguments=rf"(|(HISTORY )?\S*[0-9]\S*|HISTORY|UNDO( [0-9]+)?){_BASE}",
        is_for_catalogers=True,
    ),
    Command(
        "CHANGE [line]",
        "for a cataloger: change the whole list, as in CHANGE subject Fog",
        is_for_catalogers=True,
    ),
    Command(
        "CHECK [kind]",
        "for a cataloger: what needs mending",
        arguments=f"|{'|'.join(FAULT_KINDS).upper()}",
        is_for_catalogers=True,
    ),
    Command("ELSEWHERE [words|n]", "ask other libraries; or see their record n"),
    Command(
        "COPY n",
        "for a cataloger: add their record n",
        arguments="[0-9]{1,3}",
        is_for_catalogers=True,
    ),
    Command(
        "ADD [isbn]",
        "for a cataloger: add a book",
        arguments=f"(|[-0-9 X]{{10,}}){_BASE}",
        is_for_catalogers=True,
    ),
    Command("BASE [code|ALL]", "another catalogue, or all", aliases=("//BASE",), arguments=r"\S*"),
    Command("BYE", "hang up"),
    QUIT,
)
