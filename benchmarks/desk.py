"""A scan at a busy desk beside an ISBN search in FIND, both over telnet and up to the next prompt.

Every record is given one copy. A title's first loan also enters it in the file of loans.
"""

import asyncio
import random
import time
from collections import defaultdict
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from statistics import median

import pymarc

from benchmarks.clients import Client, logged_in
from benchmarks.processes import TMS, measure
from benchmarks.server import served
from benchmarks.tables import Row, print_table
from benchmarks.workspace import CODE, Workspace
from store.circulation import follow_all
from store.following.entries import Entries, add_copy, add_title
from store.lending import Borrower
from store.lending.borrowers import insert
from store.lending.ledger import note_change
from tms import Home, Role
from tms.accounts.passwords import hash_password

_BORROWERS, _LOANS, _TURNS = 20_000, 50_000, 200
_FIRST_CARD, _FIRST_BARCODE = 21_000_000, 31_000_000
_PASSWORD = "a volunteer's password"
_SEARCH = "An ISBN search"
_AFTER_A_CARD, _NEXT = "The next search after a card", "The next search after a loan"


def compare(space: Workspace) -> None:
    records, folder = space.folder / "copies.mrc", space.folder / "lending"
    _add_copies(space.records, records)
    measure([TMS, "load", CODE, records, "--home", folder], space.folder)
    report(Home(folder))


def report(home: Home) -> None:
    with closing(home.library):
        lent, free, isbns = _fill(home)
    with served(home.path) as server:
        times = asyncio.run(_take_turns(server.telnet_port, lent, free, isbns))
    search = median(times.pop(_SEARCH))
    rows = [Row(label, median(own), search) for label, own in times.items()]
    print_table("The desk over telnet, ms", "An ISBN in FIND", rows)


def _add_copies(source: Path, target: Path) -> None:
    with source.open("rb") as records, target.open("wb") as output:
        for number, record in enumerate(pymarc.MARCReader(records, force_utf8=True), 1):
            barcode = pymarc.Subfield("p", str(_FIRST_BARCODE + number))
            subfields = [pymarc.Subfield("a", "MAIN"), barcode]
            record.add_field(pymarc.Field("952", pymarc.Indicators(" ", " "), subfields))
            output.write(record.as_marc())


def _fill(home: Home) -> tuple[list[str], list[str], list[str]]:
    """Write the borrowers and loans in bulk. Return barcodes that are out and in, and ISBNs."""
    ledger, due = home.ledger, home.ledger.today() + timedelta(7)
    home.accounts.add("helper", Role.READER, hash_password(_PASSWORD), {})
    home.accounts.set_desk(home.accounts.require("helper").id, True)
    with ledger.changing() as db:
        for number in range(_BORROWERS):
            insert(db, Borrower(0, str(_FIRST_CARD + number), f"Reader {number}", "4B"))
    follow_all(home.library, ledger)
    with home.library.reading(CODE, is_public=False, with_desk=False) as catalog:
        numbers, entries = list(catalog.everything()), Entries(catalog)
        random.Random(1).shuffle(numbers)
        loans, barcodes = min(_LOANS, len(numbers) // 5), []
        with ledger.changing() as db:
            for at, number in enumerate(numbers[: loans + _TURNS]):
                entry = entries[number]
                assert entry
                barcodes.append(entry.copies[-1].barcode)
                if at < loans:
                    title = add_title(db, CODE, number, entry.title)
                    copy = [add_copy(db, title, own) for own in entry.copies][-1]
                    note_change(db, title)
                    query = "INSERT INTO loans (copy, borrower, lent, due) VALUES (?, ?, ?, ?)"
                    db.execute(query, (copy, at % _BORROWERS + 1, str(ledger.today()), str(due)))
        others = filter(None, (entries[number] for number in numbers[-15 * _TURNS :]))
        isbns = [entry.title.isbn for entry in others if len(entry.title.isbn) in (10, 13)]
    return barcodes[:loans], barcodes[loans:], isbns


async def _take_turns(
    port: int, lent: list[str], free: list[str], isbns: list[str]
) -> dict[str, list[float]]:
    times: dict[str, list[float]] = defaultdict(list)

    async def timed(label: str, client: Client, line: str, expected: bytes) -> None:
        began = time.perf_counter()
        await client.enter(line)
        times[label].append(1000 * (time.perf_counter() - began))
        assert expected in client.received, client.received

    finder, desk = (
        await logged_in(port, "FIND", "telnet"),
        await logged_in(port, "LOGOUT", "telnet"),
    )
    await desk.exchange(b"helper\r", b"PASSWORD: ")
    await desk.enter(_PASSWORD)
    await desk.enter("DESK")
    for turn in range(_TURNS):
        await timed("A card, with its loans", desk, str(_FIRST_CARD + turn), b"Reader")
        # Both searches follow a line at the desk, but only the second follows a change.
        await timed(_AFTER_A_CARD, finder, isbns.pop(), b"found")
        await timed("The first loan of a title", desk, free[turn], b"Lent")
        await timed(_NEXT, finder, isbns.pop(), b"found")
        await timed(_SEARCH, finder, isbns.pop(), b"found")
        await desk.enter("")
        await timed("A return", desk, lent[-turn - 1], b"Returned")
        await desk.enter(str(_FIRST_CARD + turn))
        await timed("A later loan", desk, lent[-turn - 1], b"Lent")
    finder.abort()
    desk.abort()
    for label in (_AFTER_A_CARD, _NEXT):  # they are printed last
        times[label] = times.pop(label)
    return times
