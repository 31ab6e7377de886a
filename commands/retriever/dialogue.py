"""Ask which records have something, by any field, indicator or position.

Type RETRIEVER, and then a query such as

  IF SCAN(TAG=100) = FREUD & MCPDATE1 < 1950 LIST MCPDATE1, SCAN(TAG=245);

Every record is read, so no index is needed. RETRIEVER may be followed by a catalogue's code, or the
name of one of your files.
"""

from commands.retriever.report import Retriever, usage_table
from tms import Command, InquiryDialogue, Session, Table

_HELP = (
    "A query is IF condition LIST items; and several on a line are answered in one pass.",
    Table(
        [
            ("Fields", "SCAN(TAG=100&INDIC=10&NTC=A), MCPDATE1, 008/35-37, LDR/06"),
            ("Relations", "= != > >= < <=, joined by & | NOT ( )"),
            ("Constants", "SMITH, 'Poe, Edgar', @Exact Case@, /pattern/; # is any character"),
            ("Items", "fields, RECORD, HITS, RATIO, SUM(MCRLGTH), AVG(MCRLGTH)"),
        ]
    ),
    "LISTM in place of LIST writes the records to your file SELECTED.MRC.",
)
_USAGE = Command("USAGE", "count the fields that everyone's queries have named")
_EXAMPLE = "IF SCAN(TAG=650) = DREAMS LIST SCAN(TAG=245), HITS;"


async def main(session: Session, arguments: str) -> None:
    async def show_usage() -> None:
        texts = await session.logged_requests()
        await session.say(await session.compute(usage_table, texts, may_be_slow=True))

    await InquiryDialogue(session, Retriever, _HELP, {_USAGE: show_usage}).converse(
        arguments, _EXAMPLE
    )
