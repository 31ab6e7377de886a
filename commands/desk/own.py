"""See what you have borrowed, renew it, and cancel your holds.

To place a hold, find the book and type HOLD. Nothing that is typed or shown here is recorded.
"""

import re
from contextlib import suppress

from commands.desk import wording
from commands.desk.wording import Line, alert, show
from store import CatalogInfo, StoreError, sentence
from store.circulation import title_of
from store.lending import (
    Borrower,
    Hold,
    Loan,
    borrower_of_account,
    cancel_hold,
    open_holds,
    open_loans,
    place_hold,
    renew,
)
from tms import QUIT, Attention, Command, Commands, DeskSession, ProgramFailed, Session

COMMANDS = Commands(
    Command("RENEW n|ALL", "renew a loan, or all", arguments="#?[0-9]{1,4}|ALL"),
    Command("CANCEL n", "cancel a hold", arguments="#?[0-9]{1,4}"),
    QUIT,
)
_HOLD = re.compile(r"HOLD (\w+) ([0-9]{1,9})", re.IGNORECASE)
_NO_RECORD = alert("There is no such record.")
_HOW_TO_HOLD = Line("To place a hold, find the book and type HOLD.")


async def main(session: Session, arguments: str) -> None:
    desk = DeskSession(session)
    with desk.private():
        if wanted := _HOLD.fullmatch(arguments):
            await show(desk, await _place_hold(desk, wanted[1], int(wanted[2])))
            return
        if arguments.upper().startswith("HOLD"):
            await show(desk, [_HOW_TO_HOLD])
            return
        listed: list[Loan | Hold] = []
        await show(desk, await desk.act(_list, desk, listed))
        if listed and arguments.upper().split() == ["RENEW", "ALL"]:
            await show(desk, await desk.act(_obey, desk, listed, arguments))
        while listed:
            with suppress(Attention):
                line = await desk.ask(_prompt(listed), help="Enter leaves.", commands=COMMANDS)
                if not line:
                    return
                await show(desk, await desk.act(_obey, desk, listed, line))


def _borrower(desk: DeskSession) -> Borrower:
    """The tie is read anew for each line, so that its loss has effect at once."""
    account = desk.user_now().account
    if not (account and (borrower := borrower_of_account(desk.ledger, account))):
        raise ProgramFailed("Your account is not tied to a card. Ask the staff.")
    return borrower


def _list(desk: DeskSession, listed: list[Loan | Hold]) -> list[Line]:
    """Number the reader's loans and holds, and put them in `listed`."""
    borrower, ledger, today = _borrower(desk), desk.ledger, desk.ledger.today()
    loans, holds = open_loans(ledger, borrower), open_holds(ledger, today, borrower)
    listed[:] = [*loans, *holds]
    lines = [wording.loan_line(loan, today) for loan in loans]
    lines += [wording.hold_line(hold, today) for hold in holds]
    return [
        wording.summary(borrower, loans, holds, today),
        *(line._replace(head=f"{number}. {line.head}") for number, line in enumerate(lines, 1)),
        *([] if holds else [_HOW_TO_HOLD]),
    ]


def _prompt(listed: list[Loan | Hold]) -> str:
    renewing = "RENEW n, RENEW ALL, " if isinstance(listed[0], Loan) else ""
    cancelling = "CANCEL n, " if isinstance(listed[-1], Hold) else ""
    return f"Type {renewing}{cancelling}or Enter to leave."


def _obey(desk: DeskSession, listed: list[Loan | Hold], line: str) -> list[Line]:
    """The numbers stay those of the list that was shown."""
    borrower, ledger, today = _borrower(desk), desk.ledger, desk.ledger.today()
    command, text = COMMANDS.match(line)
    if not command:
        return [Line(COMMANDS.advice(line))]
    number = 0 if text.upper() == "ALL" else int(text.lstrip("#")) or len(listed) + 1
    chosen = listed[number - 1 : number] if number else listed
    lines = []
    try:
        for own in chosen:
            if command == "RENEW" and isinstance(own, Loan):
                outcome = renew(ledger, own.item, today, borrower=borrower)
                lines += wording.renewed(outcome, own.item, today, is_own=True)
            elif command == "CANCEL" and isinstance(own, Hold) and own.borrower.id == borrower.id:
                lines += wording.cancelled(cancel_hold(ledger, own, today), own, is_own=True)
    except StoreError:  # its words are for the staff
        lines.append(alert("That cannot be done now. Ask the staff."))
    return lines or [alert(f"You have no such {'loan' if command == 'RENEW' else 'hold'}.")]


async def _place_hold(desk: DeskSession, code: str, number: int) -> list[Line]:
    try:
        catalog = await desk.open(code)
        if not await catalog.record(number):  # or it is not for this reader's eyes
            return [_NO_RECORD]
        return await desk.act(_hold, desk, catalog.info, number)
    except StoreError as error:
        return [alert(sentence(error))]


def _hold(desk: DeskSession, info: CatalogInfo, number: int) -> list[Line]:
    borrower = _borrower(desk)
    if not (work := title_of(desk.library, desk.ledger, info.code, number, info.identity)):
        return [_NO_RECORD]
    return wording.held(place_hold(desk.ledger, borrower, work, desk.ledger.today()), work)
