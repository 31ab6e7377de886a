"""DESK's commands. None asks a question, so no scan can be taken for an answer."""

from tms import QUIT, Command, Commands

HELP = (
    "Scan a card, and then each copy to lend it. Enter ends the turn. With no turn, a copy is"
    " returned. A name, a title or an ISBN does for a scan, and #2 picks from a list."
)

COMMANDS = Commands(
    Command("RENEW [copy|ALL]", "renew a loan, or all of theirs"),
    Command("RETURN [copy]", "return one during a turn"),
    Command("HOLD [title]", "place a hold for them"),
    Command("CANCEL [title]", "cancel their hold"),
    Command("HOLDS", "list what to fetch, and what has lapsed"),
    Command("LOST [copy]", "mark a copy as lost"),
    Command("OVERRIDE", "do what was just refused"),
    Command("UNDO", "take back the last change"),
    Command("ADD name [card]", "add a borrower; also --group G, --contact C", arguments=".+"),
    Command("CARD new", "give them another card", arguments=r"\S+"),
    Command("OVERDUE [group] [file]", "list what is late, or save it as .html or .xlsx"),
    Command("SLIPS [group] [file]", "save a slip for each who is late"),
    Command("STOCK [location]", "take stock, by scanning shelves"),
    Command("HELP", "list these", aliases=("?", "//HELP")),
    QUIT,
)
