"""BROWSER2's messages and commands."""

from tms import BASE, QUIT, Command, Commands

TITLE = "BROWSER2 - LOOK THROUGH THE INDEXES OF A CATALOGUE"
WANT_INSTRUCTIONS = "DO YOU WANT OPERATING INSTRUCTIONS?"
WANT_FILES = "DO YOU WANT A LIST OF ACCESSIBLE FILES?"
SPECIFY_FILE = "SPECIFY FILE NAME"
SPECIFY_KEY = "SPECIFY KEY OR PARTIAL KEY"
PROCEED = "+ SEND BLOCK TO PROCEED, OR G key, S n, D, //SEARCH, //EXIT, HELP +"
SAVE_AREA = "SAVE AREA"

YES_OR_NO = "Type YES or NO. Enter alone means NO."
FILE_HINT = "Such as {name}, which Enter takes; //LIST shows them all."
FILE_HELP = (
    "A file is one index of one catalogue. Its name is the two codes and a 1: {name}. In a file:"
)
EXIT_HELP = "//HELP shows this again, and //EXIT leaves BROWSER2."
KEY_HINT = "Type where to start, such as G FREUD."
INSTRUCTIONS = "Each display has ten entries, with the number of records under each. Enter goes on."

NO_SUCH_FILE = "SYNTAX ERROR - THERE IS NO FILE {name}: //LIST SHOWS THOSE THERE ARE"
NO_SUCH_LINE = "SYNTAX ERROR - THE DISPLAY HAS NO LINE {number}"
NOT_A_COMMAND = "SYNTAX ERROR - TYPE G key TO GO TO A KEY, OR HELP FOR THE COMMANDS"
USAGE = "SYNTAX ERROR - TYPE {usage}"
END_OF_FILE = "END OF FILE"
SAVED = "SAVED AS ENTRY {place} OF THE SAVE AREA: {spelling}"
SAVE_AREA_FULL = "THE SAVE AREA HOLDS {limit} ENTRIES: D SHOWS IT, AND R n REMOVES ONE"
SAVE_AREA_EMPTY = "THE SAVE AREA IS EMPTY: S n SAVES LINE n OF AN INDEX DISPLAY"
ALREADY_SAVED = "THESE LINES ARE SAVED ALREADY: D GOES BACK TO THE INDEX"
REMOVED = "REMOVED FROM THE SAVE AREA: {spelling}"
NO_DISPLAY = "THERE IS NOTHING TO PRINT YET: G key MAKES A DISPLAY"
LEFT_OUT = "{count} SAVED ENTRIES OF OTHER CATALOGUES ARE LEFT OUT"

_NUMBER = "[0-9]{1,30}"
_LIST = Command("//LIST", "list the files")
_CLOSE = Command("//CLOSE", "close this file and choose another", aliases=("CLOSE",))

COMMANDS = Commands(
    Command("G key", "go to that key, or the next after it", aliases=("GET",)),
    Command("F [n]", "forward n entries", arguments=f"({_NUMBER})?"),
    Command("B [n]", "back n entries", arguments=f"({_NUMBER})?"),
    Command("S n", "put line n in the Save Area", arguments=_NUMBER),
    Command("R n", "remove line n from the Save Area", arguments=_NUMBER),
    Command("D", "switch between the index and the Save Area"),
    Command("H", "add this display to your print file; so does PRINT", aliases=("PRINT",)),
    Command(
        "//SEARCH [n]",
        "run CIMARON2 on line n, or on the whole Save Area",
        arguments=f"({_NUMBER})?",
    ),
    _LIST,
    _CLOSE,
    BASE,
    QUIT,
)
