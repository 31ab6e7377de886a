"""Lend, return, renew and hold, with a barcode scanner or without.

Scan a borrower's card, and then each copy that they take. With no card, a scanned copy is returned.
Nothing that is typed or shown here is recorded.
"""

from collections.abc import Callable
from typing import TypeVar

from commands.desk.counter import Counter
from commands.desk.vocabulary import COMMANDS, HELP
from commands.desk.wording import Line, show
from tms import Attention, DeskSession, Pause, ProgramFailed, Session

_T = TypeVar("_T")


async def main(session: Session, arguments: str) -> None:
    desk = DeskSession(session)
    with desk.private(), desk.ledger.kept_open():
        counter = Counter(desk.library, desk.ledger)
        answer = await desk.act(_as_staff, desk, counter.begin, arguments)
        while True:
            try:
                await show(desk, answer)
                line = await desk.scan([counter.prompt], _pause(desk, counter))
                answer = await _obey(desk, counter, line)
            except Attention:  # or a dropped line, after which anybody may be next in the queue
                answer = counter.break_off()


async def _obey(desk: DeskSession, counter: Counter, line: str) -> list[Line]:
    answer = await desk.act(_as_staff, desk, counter.obey, line)
    if answer is not None:
        return answer
    match COMMANDS.match(line):
        case "HELP", _:
            await desk.say(HELP, COMMANDS.help())
        case "QUIT", _:
            desk.leave()
    return []


def _as_staff(desk: DeskSession, obey: Callable[[str], _T], line: str) -> _T:
    """The right is read anew for each line, so that its loss has effect at once."""
    if not desk.user_now().is_desk_staff:
        raise ProgramFailed("DESK is for the desk's staff.")
    return obey(line)


def _pause(desk: DeskSession, counter: Counter) -> Pause | None:
    def end_turn() -> list[str]:
        rows = [row for line in counter.break_off() for row in line.rows(desk.width)]
        return [*rows, counter.prompt]

    return Pause(desk.ledger.rules.pause_seconds, end_turn) if counter.borrower else None
