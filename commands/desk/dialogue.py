"""Lend, return, renew and hold, with a barcode scanner or without.

Scan a borrower's card, and then each copy that they take. With no card, a scanned copy is returned.
Nothing that is typed or shown here is recorded.
"""

import asyncio

from commands.desk.counter import Counter
from commands.desk.lists import list_overdue, write_slips
from commands.desk.staff import as_staff
from commands.desk.stock import take_stock
from commands.desk.turn import RECENT_SECONDS
from commands.desk.vocabulary import COMMANDS, HELP
from commands.desk.wording import Line, alert, show
from store import StoreError, sentence
from tms import Attention, DeskSession, FileError, Pause, Role, Session


async def main(session: Session, arguments: str) -> None:
    desk = DeskSession(session)
    with desk.private(), desk.ledger.kept_open():
        counter = Counter(desk.library, desk.ledger, is_public=desk.role < Role.CATALOGER)
        is_for_paper = COMMANDS.match(arguments)[0] in ("OVERDUE", "SLIPS", "STOCK")
        answer = await desk.act(as_staff, desk, counter.begin, "" if is_for_paper else arguments)
        if is_for_paper:
            answer = await _obey(desk, counter, arguments)
        while True:
            try:
                await show(desk, answer)
                answer = await _obey(desk, counter, await _next_line(desk, counter))
            except Attention:  # or a dropped line, after which anybody may be next in the queue
                answer = counter.break_off()


async def _next_line(desk: DeskSession, counter: Counter) -> str:
    forgetting = asyncio.get_running_loop().call_later(RECENT_SECONDS, counter.forget)
    try:
        return await desk.scan([counter.prompt], _pause(desk, counter))
    finally:
        forgetting.cancel()


async def _obey(desk: DeskSession, counter: Counter, line: str) -> list[Line]:
    answer = await desk.act(as_staff, desk, counter.obey, line)
    if answer is not None:
        return answer
    try:
        await _converse(desk, counter, line)
    except (StoreError, FileError) as error:
        return [alert(sentence(error))]
    return []


async def _converse(desk: DeskSession, counter: Counter, line: str) -> None:
    """Obey a command that the counter leaves to the dialogue."""
    match COMMANDS.match(line):
        case "OVERDUE", text:
            await list_overdue(desk, text)
        case "SLIPS", text:
            await write_slips(desk, text)
        case "STOCK", location:
            await desk.act(counter.obey, "")  # which ends the turn
            counter.forget()
            await take_stock(desk, location)
        case "HELP", _:
            await desk.say(HELP, COMMANDS.help())
        case "QUIT", _:
            desk.leave()


def _pause(desk: DeskSession, counter: Counter) -> Pause | None:
    def end_turn() -> list[str]:
        rows = [row for line in counter.break_off() for row in line.rows(desk.width)]
        return [*rows, counter.prompt]

    return Pause(desk.ledger.rules.pause_seconds, end_turn) if counter.is_busy else None
