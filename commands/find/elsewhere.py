"""ELSEWHERE: the same search in other libraries, all at once."""

from contextlib import closing

from store import Description, Record, card_of, counted
from store.network import Answer, Broadcast, Fetched, OtherLibrary, RemoteError, search_for_line
from tms import Attention, Block, OpenCatalog, Paragraph, Session, Strong, Table

_OF_EACH = 5


async def search_elsewhere(session: Session, catalog: OpenCatalog, line: str) -> None:
    """Show each library's answer as it comes. ATTN ends the wait for the others."""
    if not (libraries := session.other_libraries):
        await session.say("No other libraries are named in this server's settings.")
        return
    search, left_out = search_for_line(line)
    if not search.terms:
        await session.say("Search here first, or type ELSEWHERE and some words or an ISBN.")
        return
    records = session.remember(Fetched).records = []
    remarks = [f"Left out there: {', '.join(left_out)}."] if left_out else []
    with closing(Broadcast(libraries, search, _OF_EACH)) as broadcast:
        try:
            await session.say(f"Asking {'; '.join(map(str, libraries))}.", *remarks)
            while broadcast.awaited:
                library, answer = await session.wait_for(broadcast.next_answer())
                await session.say(*_shown(library, answer, records))
        except Attention:
            await session.say(*(f"{library}: not waited for." for library in broadcast.awaited))
    if records:
        copying = ", or COPY and a number to add it here" if catalog.may_change else ""
        await session.say(f"Type ELSEWHERE and a number to see one{copying}.")


def _shown(
    library: OtherLibrary, answer: Answer | RemoteError, records: list[Record]
) -> list[Block]:
    """Return a library's answer, and add its records to those that have numbers."""
    if isinstance(answer, RemoteError):
        return [f"{library}: {answer}."]
    blocks: list[Block] = [Strong(f"{library}: {answer.found:,} found.")]
    for record in answer.records:
        records.append(record)
        work = Description(record)
        facts = " · ".join(filter(None, [work.title, work.main_entry, work.publisher, work.year]))
        blocks.append(Paragraph(f"{len(records):2}. ", facts, hang=4))
    return [*blocks, *(f"{library}: {remark}." for remark in answer.remarks)]


async def show_fetched(session: Session, place: int) -> None:
    records = session.remember(Fetched).records
    if 0 < place <= len(records):
        heading, lines = card_of(records[place - 1])
        await session.say(
            Strong(heading), Table([(f"{label}:", text) for label, text in lines], gap=1)
        )
    else:
        await session.say(f"The other libraries gave {counted(len(records), 'record')}.")
