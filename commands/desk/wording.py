"""The desk's answers. What matters comes first, so that a narrow window cuts only the title."""

from datetime import date
from typing import NamedTuple

from store import counted
from store.circulation import FoundTitle
from store.lending import Borrower, Concern, Hold, Item, Loan, Outcome, Title
from tms import Clickable, DeskSession, Paragraph, Style, Styled, clip, text_width

# With less room than this after the head, a title goes on a row of its own.
_LEAST_TITLE = 16
_DAYS_WITHOUT_A_YEAR = 180


class Line(NamedTuple):
    head: str
    title: str = ""
    needs_look: bool = False
    """Whether it is shown in colour, and rings the bell."""
    pick: str = ""
    """What is typed to choose it, which stands before it."""

    def rows(self, width: int) -> list[str]:
        pick = [Clickable(self.pick), " "] if self.pick else []
        head = f"{self.head}: " if self.head and self.title else self.head
        start = Paragraph(*pick, Styled(head, Style.ERROR) if self.needs_look else head, hang=2)
        room = width - text_width(start)
        if not self.title or room >= min(text_width(self.title), _LEAST_TITLE):
            return [Paragraph(start, self.title and clip(self.title, room), hang=2)]
        return [start, "  " + clip(self.title, width - 2)]


async def show(desk: DeskSession, lines: list[Line]) -> None:
    await desk.say(*(row for line in lines for row in line.rows(desk.width)))
    if any(line.needs_look for line in lines):
        desk.ring()


def alert(head: str, title: str = "") -> Line:
    return Line(head, title, needs_look=True)


def day(when: date, today: date) -> str:
    year = "" if abs((when - today).days) < _DAYS_WITHOUT_A_YEAR else f" {when.year}"
    return f"{when.day} {when:%b}{year}"


def who(borrower: Borrower) -> str:
    return f"{borrower.name} ({borrower.group})" if borrower.group else borrower.name


def title_of(work: Title) -> str:
    return work.title or "(no title)"


def name_of(item: Item) -> str:
    return f"{title_of(item.work)} {item.volume}".strip()


def title_line(found: FoundTitle) -> Line:
    return Line("", " / ".join(filter(None, (found.title, found.author, found.year))))


def copy_line(item: Item, loan: Loan | None) -> Line:
    facts = [item.barcode, f"out to {who(loan.borrower)}" if loan else item.location]
    return Line(", ".join(filter(None, facts)), name_of(item))


def loan_line(loan: Loan, today: date) -> Line:
    if late := loan.days_overdue(today):
        return alert(f"{counted(late, 'day')} overdue", name_of(loan.item))
    return Line(f"Due {day(loan.due, today)}", name_of(loan.item))


def hold_line(hold: Hold, today: date) -> Line:
    if hold.item:
        return alert(f"Ready until {day(hold.until, today)}", name_of(hold.item))
    if not hold.can_be_filled:
        return alert("Hold, but the library has no copy left", title_of(hold.work))
    return Line(f"Hold, no. {hold.place} in line", title_of(hold.work))


def summary(borrower: Borrower, loans: list[Loan], holds: list[Hold], today: date) -> Line:
    facts = [counted(len(loans), "loan") if loans else "no loans"]
    if overdue := [loan for loan in loans if loan.days_overdue(today)]:
        facts.append(f"{len(overdue)} overdue")
    if holds:
        facts.append(counted(len(holds), "hold"))
    return Line(f"{who(borrower)}: {', '.join(facts)}")


def lent(outcome: Outcome, item: Item, today: date) -> list[Line]:
    loan, title = outcome.loan, name_of(item)
    if loan and Concern.ALREADY_THEIRS in outcome.concerns:
        if loan.days_overdue(today):
            return [alert("Already theirs, overdue", title)]
        return [Line(f"Already theirs, due {day(loan.due, today)}", title)]
    if not (outcome.is_done and loan):
        return [alert(f"Not lent, {_reasons(outcome)}", title)]
    lines = [Line(f"Lent, due {day(loan.due, today)}", title)]
    if Concern.ANOTHER_COPY in outcome.concerns:
        lines.append(
            alert("So it is another copy. The earlier loan stands, under its old barcode.")
        )
    return lines + _passed_on(outcome)


def returned(outcome: Outcome, item: Item, today: date, *, is_again: bool) -> list[Line]:
    concerns, loan = outcome.concerns, outcome.loan
    if Concern.FOUND in concerns:
        head, needs_look = "Found, no longer lost", True
    elif loan and Concern.OVERDUE in concerns:
        head, needs_look = f"Returned {counted(loan.days_overdue(today), 'day')} overdue", True
    elif loan:
        head, needs_look = "Returned", False
    elif is_again:
        head, needs_look = "Already returned", False
    else:
        head, needs_look = "Not on loan", True
    if outcome.hold:
        return [alert(f"{head}, held for {who(outcome.hold.borrower)}", name_of(item))]
    if item.is_gone:
        return [alert(f"{head}, not in the catalogue", name_of(item))]
    return [Line(head, name_of(item), needs_look)]


def renewed(outcome: Outcome, item: Item, today: date, *, is_own: bool = False) -> list[Line]:
    """A reader who renews their own is not told who is waiting."""
    loan, title = outcome.loan, name_of(item)
    if loan and outcome.is_done:
        return [Line(f"Renewed, due {day(loan.due, today)}", title)]
    if loan and Concern.RENEWED_TODAY in outcome.concerns:
        return [Line(f"Already renewed today, due {day(loan.due, today)}", title)]
    return [alert(f"Not renewed, {_reasons(outcome, is_own=is_own)}", title)]


def held(outcome: Outcome, work: Title) -> list[Line]:
    hold, title = outcome.hold, title_of(work)
    if hold:
        place = "ready now" if hold.item else f"no. {hold.place} in line"
        return [Line(f"{'Hold placed' if outcome.is_done else 'Already held'}, {place}", title)]
    return [alert(f"No hold, {_reasons(outcome)}", title)]


def cancelled(outcome: Outcome, hold: Hold, *, is_own: bool = False) -> list[Line]:
    if not outcome.is_done:
        return [Line("The hold has ended already", title_of(hold.work))]
    return [Line("Hold cancelled", title_of(hold.work)), *([] if is_own else _passed_on(outcome))]


def lost(outcome: Outcome, item: Item) -> list[Line]:
    if not outcome.is_done:
        return [alert(f"Not marked, {_reasons(outcome)}", name_of(item))]
    by_whom = f" by {outcome.loan.borrower.name}" if outcome.loan else ""
    return [Line(f"Marked as lost{by_whom}", name_of(item))]


def _passed_on(outcome: Outcome) -> list[Line]:
    if not (hold := outcome.passed_on):
        return []
    return [alert(f"The copy set aside is now held for {who(hold.borrower)}", title_of(hold.work))]


def _reasons(outcome: Outcome, *, is_own: bool = False) -> str:
    return ", ".join(_reason(concern, outcome, is_own) for concern in outcome.concerns)


def _reason(concern: Concern, outcome: Outcome, is_own: bool) -> str:
    match concern:
        case Concern.OUT_TO_ANOTHER if outcome.loan:
            return f"out to {who(outcome.loan.borrower)}"
        case Concern.HELD if outcome.hold and not is_own:
            return f"held for {who(outcome.hold.borrower)}"
        case Concern.OVER_LIMIT:
            return f"over the limit of {outcome.limit}"
        case Concern.ALREADY_THEIRS:
            return "already borrowed"
        case Concern.NOT_OUT:
            return "not on loan"
        case Concern.UNKNOWN_COPY:
            return "not in the catalogue"
        case Concern.UNKNOWN_BORROWER:
            return "the borrower has been removed"
    return str(concern)
