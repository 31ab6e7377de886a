"""Count what is in a catalogue: fields, values, ranges and characters.

Type GENESIS, and then PROFILE, or a statement such as

  IF LANGUAGE = ENG VALUES MCPDATE1 FROM 1900 TO 1960;

GENESIS may be followed by a catalogue's code, or the name of one of your files.
"""

from commands.genesis.report import Genesis
from tms import InquiryDialogue, Session, Table

_HELP = (
    "A statement is [IF condition] function, function...; with the Retriever's conditions.",
    Table(
        [
            ("PROFILE", "every tag and subfield"),
            ("OCCURRENCES", "SCAN(TAG=700): how many records have 0, 1, 2..."),
            ("VALUES", "MCPDATE1 FROM 1900 TO 1960, or TOP 10: each value"),
            ("RANGES", "MCRLGTH (0 TO 999, 1000 TO 1999)"),
            ("CHARACTERS", "SCAN(TAG=245) (UPPER, DIACRITICS, '?', X'26') EACH"),
            ("COUNT", "only count the records"),
            ("WRITE", "write them to your file SELECTED.MRC"),
        ]
    ),
)


async def main(session: Session, arguments: str) -> None:
    await InquiryDialogue(session, Genesis, _HELP).converse(arguments, "VALUES LANGUAGE TOP 5;")
