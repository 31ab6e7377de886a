"""HOLDS: what to fetch from the shelves, what waits for its borrower, and what goes back."""

from commands.desk import wording
from commands.desk.wording import Line
from store.circulation import copies_to_fetch
from store.describing import CopyStatus
from store.lending import Ledger, open_holds, passed_on_copies, uncollected_copies


def hold_shelf(ledger: Ledger) -> list[Line]:
    today = ledger.today()
    holds = open_holds(ledger, today)
    to_fetch = [
        Line(item.call_number, wording.name_of(item)) for item in copies_to_fetch(ledger, holds)
    ]
    lapsed, gone = list[Line](), list[Line]()
    for item in uncollected_copies(ledger):
        is_gone = item.is_gone or item.status is CopyStatus.WITHDRAWN
        (gone if is_gone else lapsed).append(Line(item.barcode, wording.name_of(item)))
    vain = [
        wording.alert(wording.who(hold.borrower), wording.title_of(hold.work))
        for hold in holds
        if not hold.can_be_filled
    ]
    ready = {
        hold.item.id: Line(
            f"{wording.who(hold.borrower)}, until {wording.day(hold.until, today)}",
            wording.name_of(hold.item),
        )
        for hold in holds
        if hold.item
    }
    passed_on = [ready.pop(item.id) for item in passed_on_copies(ledger) if item.id in ready]
    sections = {
        "Fetch, and scan:": to_fetch,
        "Lapsed. Scan, and shelve:": lapsed,
        "No longer in the catalogue. Scan, and take off the hold shelf:": gone,
        "Passed on. Change the slip, and scan:": passed_on,
        "On the hold shelf:": list(ready.values()),
        "Waiting, though no copy is left:": vain,
    }
    lines = []
    for heading, own in sections.items():
        lines += [Line(heading), *own] if own else []
    return lines or [Line("Nothing is to be fetched, or on the hold shelf.")]
