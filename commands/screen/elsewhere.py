"""The search in view, put to other libraries."""

import asyncio
from collections.abc import Iterable
from contextlib import closing

from commands.screen.state import Dialog, Order, Row
from commands.screen.visit import Visit
from store import Description, Record, card_of
from store.network import Answer, Broadcast, Fetched, OtherLibrary, RemoteError, search_for_line
from tms import Attention, Paragraph, Resize, Style, Styled

_OF_EACH, _TEXT_WIDTH = 5, 76
_TITLE = "Other libraries"


async def ask(visit: Visit) -> None:
    """Show each library's answer as it comes. Any key ends the wait for the others."""
    session, fetched = visit.session, visit.state.fetched
    search, left_out = search_for_line(fetched.wanted.place.search.words)
    if not session.other_libraries:
        visit.state.notice = "No other libraries are named in this server's settings."
        return
    if not search.terms:
        visit.state.notice = "Search here first, and then press i."
        return
    records = session.remember(Fetched).records = []
    rows = [Row(f"Left out there: {', '.join(left_out)}.")] if left_out else []
    with closing(Broadcast(session.other_libraries, search, _OF_EACH)) as broadcast:
        while broadcast.awaited:
            await _show(visit, rows, broadcast.awaited, "asking…", "Any key ends the wait")
            visit.show(is_busy=True)
            if not (answered := await _next_answer(visit, broadcast)):
                break
            rows += _rows_of(*answered, records)
        await _show(visit, rows, broadcast.awaited, "not waited for.")


async def _show(
    visit: Visit, rows: list[Row], awaited: Iterable[OtherLibrary], words: str, foot: str = ""
) -> None:
    lacking = (Row(Styled(f"{library}: {words}", Style.HINT)) for library in awaited)
    await visit.show_dialog(Dialog(_TITLE, [*rows, *lacking], _TEXT_WIDTH, foot=foot))


async def _next_answer(
    visit: Visit, broadcast: Broadcast
) -> tuple[OtherLibrary, Answer | RemoteError] | None:
    """Return the next answer, unless a key comes first."""
    answering = asyncio.create_task(broadcast.next_answer())
    reading = asyncio.create_task(_key_pressed(visit))
    try:
        await asyncio.wait([answering, reading], return_when=asyncio.FIRST_COMPLETED)
        if reading.done():
            reading.result()  # which may be Ctrl-D, or a hang-up
            return None
        return answering.result()
    finally:
        answering.cancel()
        reading.cancel()


async def _key_pressed(visit: Visit) -> None:
    try:
        while isinstance(await visit.screen.read(), Resize):
            await visit.fit_dialog()
            visit.show(is_busy=True)
    except Attention:
        pass


def _rows_of(
    library: OtherLibrary, answer: Answer | RemoteError, records: list[Record]
) -> list[Row]:
    """Return a library's answer, and add its records to those that can be opened."""
    if isinstance(answer, RemoteError):
        return [Row(f"{library}: {answer}.")]
    rows = [Row(Styled(f"{library}: {answer.found:,} found.", Style.TITLE))]
    for record in answer.records:
        work = Description(record)
        facts = " · ".join(filter(None, [work.title, work.main_entry, work.publisher, work.year]))
        rows.append(Row(Paragraph("› ", facts, hang=2), Order("elsewhere", str(len(records)))))
        records.append(record)
    return [*rows, *(Row(f"{library}: {remark}.") for remark in answer.remarks)]


async def show_record(visit: Visit, place: int, answers: Dialog | None) -> None:
    heading, lines = card_of(visit.session.remember(Fetched).records[place])
    rows = [Row(Styled(heading, Style.TITLE))]
    rows += (Row(Paragraph(Styled(f"{tag}: ", Style.LABEL), text, hang=5)) for tag, text in lines)
    await visit.show_dialog(Dialog(_TITLE, rows, _TEXT_WIDTH, before=answers))
