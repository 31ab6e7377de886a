"""The status of a copy as a code, and the words and dates in which library systems give it."""

import re
from contextlib import suppress
from datetime import date
from enum import StrEnum

from store.folding import fold


class CopyStatus(StrEnum):
    """Whether a copy can be had. Of several that apply, the first of these is its status."""

    WITHDRAWN = "Withdrawn"
    LOST = "Lost"
    MISSING = "Missing"
    ON_LOAN = "On loan"
    ON_ORDER = "On order"
    IN_TRANSIT = "In transit"
    ON_HOLD = "On hold"
    IN_PROCESS = "In process"
    IN_REPAIR = "In repair"
    DAMAGED = "Damaged"
    NOT_FOR_LOAN = "Not for loan"
    OTHER = "Other"
    """Only the library's own wording says what it is."""
    AVAILABLE = "Available"
    UNSTATED = ""


ON_THE_SHELF = (CopyStatus.AVAILABLE, CopyStatus.UNSTATED)
"""The statuses of a copy that a patron can go and borrow."""
SOME_IN, SOME_LISTED, SOME_STATED = "in", "listed", "stated"
"""What is indexed of a record's copies: one is on the shelf; none is implied; one has a status."""

# Besides each code's own words. Most are Evergreen's, Koha's or Sierra's.
_WORDINGS = {
    CopyStatus.WITHDRAWN: "discard/weed, discard, discarded",
    CopyStatus.LOST: "lost and paid, lost and paid for, long overdue",
    CopyStatus.MISSING: "claims returned",
    CopyStatus.ON_LOAN: "checked out, lent, borrowed",
    CopyStatus.ON_ORDER: "ordered",
    CopyStatus.IN_TRANSIT: "canceled transit",
    CopyStatus.ON_HOLD: "on holds shelf, on holdshelf, on reservation shelf, reserved",
    CopyStatus.IN_PROCESS: "in processing, cataloging, cataloguing",
    CopyStatus.IN_REPAIR: "repair, bindery, at the bindery",
    CopyStatus.NOT_FOR_LOAN: (
        "library use only, reference only, staff collection, restricted access"
    ),
    CopyStatus.AVAILABLE: "reshelving, on shelf",
}
_BY_WORDING = {fold(status): status for status in CopyStatus} | {
    fold(wording): status for status, text in _WORDINGS.items() for wording in text.split(", ")
}

DATE_ORDERS = ("mdy", "dmy", "ymd")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/]?([0-9]{2})[-/]?([0-9]{2})(?![0-9])")
_IN_LOCAL_ORDER = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4}|[0-9]{2})(?![0-9])")
_FIRST_SHORT_YEAR = 70


def status_named(wording: str) -> CopyStatus:
    """Return the code for a library's words."""
    return _BY_WORDING.get(fold(wording), CopyStatus.OTHER)


def date_in(text: str, order: str = "") -> date | None:
    """Return the date with which a text begins. Unless its year comes first, it needs an order."""
    with suppress(ValueError):
        if found := _YEAR_FIRST.match(text):
            return date(*map(int, found.groups()))
        if order and (found := _IN_LOCAL_ORDER.match(text)):
            parts = dict(zip(order, map(int, found.groups()), strict=True))
            if parts["y"] < 100:
                parts["y"] += 2000 if parts["y"] < _FIRST_SHORT_YEAR else 1900
            return date(parts["y"], parts["m"], parts["d"])
    return None


def is_blank_date(text: str) -> bool:
    """Return whether a text is how a system writes that there is no date."""
    return not text.strip(" -/.:0")
