"""A year's figures, and the copies that were never borrowed. None of it names a borrower."""

import calendar
import re
from collections import Counter, defaultdict
from datetime import date
from typing import NamedTuple

from store.catalog import Catalog
from store.describing.copies import Copy
from store.describing.copy_layouts import up_to_date
from store.describing.description import Description
from store.describing.statuses import CopyStatus
from store.errors import Refusal
from store.folding import fold
from store.lending.ledger import Ledger
from store.library import Library
from store.paper.lists import Listing
from store.paper.overdue import NO_GROUP
from store.paper.stock import Stocked, added_since, copies_counted, held_copies

_MOST_READ = 20
_MAY_BE_BORROWED = (CopyStatus.AVAILABLE, CopyStatus.UNSTATED, CopyStatus.DAMAGED, CopyStatus.OTHER)
_OF_TITLES = """FROM copy_counts JOIN copies ON copies.id = copy
    JOIN titles ON titles.id = copies.title"""


class Unread(NamedTuple):
    """A copy of a title that nobody has borrowed."""

    copy: Stocked
    number: int
    author: str
    year: str
    is_new: bool


class Year(NamedTuple):
    months: list[str]
    """Twelve, each as 2027-01."""
    catalogs: list[str]
    """The titles of those that are counted."""
    stock: int
    """The copies at the year's end, or today if that is earlier."""
    added: Counter[str]
    withdrawn: Counter[str]
    loans: dict[str, Counter[str]]
    """Each group's, by month. The group with the most comes first."""
    most_read: list[tuple[str, str, int]]
    """Titles, with their authors and loans."""
    unread: dict[str, list[Unread]]
    """Those of each catalogue, by its code."""


def first_month(text: str, today: date) -> date:
    """Return when a year begins: `2026`, `2026-09`, or the latest `September` or `9`."""
    names = [name.lower() for name in calendar.month_name]
    text = text.strip().lower()
    months = [at for at, name in enumerate(names) if len(text) > 2 and name.startswith(text)]
    if re.fullmatch("0?[1-9]|1[012]", text) or months:
        month = months[0] if months else int(text)
        return date(today.year - (month > today.month), month, 1)
    found = re.fullmatch("([12][0-9]{3})(?:-(0?[1-9]|1[012])(?:-01)?)?", text)
    if not found:
        raise Refusal(f"{text[:40]} begins no year; write it as 2026, 2026-09 or September")
    if (first := date(int(found[1]), int(found[2] or 1), 1)) > today:
        raise Refusal(f"the year from {first:%Y-%m} has not begun")
    return first


def catalogs_lent_from(library: Library, ledger: Ledger) -> list[str]:
    lent = {code for (code,) in ledger.rows(f"SELECT DISTINCT catalog {_OF_TITLES}")}
    return [code for code in library.codes() if code in lent]


def year_from(first: date, library: Library, ledger: Ledger, codes: list[str]) -> Year:
    """Return the figures of twelve months, with the stock of these catalogues."""
    counts = (divmod(12 * first.year + first.month - 1 + step, 12) for step in range(12))
    months = [f"{year}-{month + 1:02}" for year, month in counts]
    titles, stock, added, withdrawn, unread = [], 0, Counter[str](), Counter[str](), {}
    for code in codes:
        with library.reading(code, is_public=False) as catalog:
            titles.append(catalog.info.title)
            size, unread[code] = _survey(catalog, ledger)
            stock += size
            for day, came, went in catalog.accessions():
                if day[:7] > months[-1]:
                    stock -= sum(came.values()) - went
                elif day[:7] >= months[0]:
                    added[day[:7]] += sum(came.values())
                    withdrawn[day[:7]] += went
    most_read = ledger.rows(
        f"""SELECT titles.title, author, sum(loans) AS total {_OF_TITLES}
            WHERE month BETWEEN ? AND ? GROUP BY catalog, coalesce(record, -titles.id)
            ORDER BY total DESC, titles.title LIMIT {_MOST_READ}""",
        *(months[0], months[-1]),
    )
    loans = _loans_by_group(ledger, months)
    return Year(months, titles, stock, added, withdrawn, loans, most_read, unread)


def _loans_by_group(ledger: Ledger, months: list[str]) -> dict[str, Counter[str]]:
    query = "SELECT month, group_name, loans FROM group_counts WHERE month BETWEEN ? AND ?"
    spellings, loans = dict[str, str](), defaultdict[str, Counter[str]](Counter)
    for month, group, count in ledger.rows(query, months[0], months[-1]):
        loans[spellings.setdefault(fold(group), group or NO_GROUP)][month] += count
    return dict(sorted(loans.items(), key=lambda item: (-item[1].total(), item[0])))


def never_borrowed(catalog: Catalog, ledger: Ledger) -> list[Unread]:
    """Return, in shelf order, the copies for loan of the titles that were never lent."""
    return _survey(catalog, ledger)[1]


def _survey(catalog: Catalog, ledger: Ledger) -> tuple[int, list[Unread]]:
    """Return how many copies there are, and those that were never borrowed."""
    query = f"SELECT DISTINCT record {_OF_TITLES} WHERE catalog = ?"
    borrowed = {number for (number,) in ledger.rows(query, catalog.info.code)}
    today = ledger.today()
    new = added_since(catalog, date(today.year - 1, today.month, 1)).numbers
    size, unread = 0, []
    for number, record in catalog.records(catalog.everything()):
        work = Description(record)
        copies = held_copies(work).values()
        size += len(copies)
        if number not in borrowed and not any(_was_lent(catalog, own) for own in work.copies):
            unread += [
                Unread(
                    Stocked.of(catalog, work, copy),
                    *(number, work.main_entry, work.year, number in new),
                )
                for copy in copies
                if copy.status in _MAY_BE_BORROWED
            ]
    return size, sorted(unread, key=lambda own: (own.copy.place, own.copy.shelf_key))


def _was_lent(catalog: Catalog, copy: Copy) -> bool:
    """Return whether the record itself says so, as an earlier system wrote it."""
    if copy.status is CopyStatus.ON_LOAN:
        return True
    if not (copy.source and (layout := catalog.shelving.layouts.get(copy.source.tag))):
        return False
    layout = up_to_date(layout)
    return any(re.search("[1-9]", copy.source.first(code)) for code in layout.lent + layout.due)


def weeding_list(unread: list[Unread]) -> Listing:
    """Return a list that `tms change --numbers` takes. A record's number may stand as a barcode."""
    rows = [
        (
            *(copy.where or "No location", copy.barcode or f"#{number}", copy.call_number),
            *(copy.title, author, year, "new" if is_new else ""),
        )
        for copy, number, author, year, is_new in unread
    ]
    columns = ("Location", "Barcode", "Call number", "Title", "Author", "Year", "Note")
    return Listing("Never borrowed", f"{copies_counted(len(rows))} never borrowed.", columns, rows)
