"""The file: nothing is lost, nothing lingers, and nothing is read from end to end."""

import random
import signal
import sqlite3
import stat
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from store import lending
from store.lending import Concern, LedgerError
from store.lending.checking import ledger_faults
from tests.support.lending import MONDAY, borrower, copies, ledger_at, no_barcode
from tests.support.shell import ROOT

MARK = b"MARKED"
"""A borrower's id that begins with these bytes can be sought in the file."""


@pytest.fixture
def ledger(tmp_path):
    return ledger_at(tmp_path / "loans.db", "[desk]\nloans = 999")


def marked_borrower(ledger):
    with ledger.changing() as db:
        number = int.from_bytes(MARK + b"\0\0")
        db.execute("INSERT INTO sqlite_sequence VALUES ('borrowers', ?)", (number,))
    return borrower(ledger, "Zebedee Quux", card="Q77Q")


def on_disk(ledger):
    return b"".join(path.read_bytes() for path in ledger.path.parent.iterdir())


def test_asking_makes_no_file_and_the_file_is_private(ledger):
    assert lending.open_loans(ledger) == lending.open_holds(ledger, MONDAY) == []
    assert lending.borrower_with_card(ledger, "1", no_barcode) is None
    ledger.scrub()
    assert not list(ledger.path.parent.iterdir())
    borrower(ledger, "Ann")
    assert stat.S_IMODE(ledger.path.stat().st_mode) == 0o600


def test_a_newer_file_is_refused_by_name(ledger):
    with ledger.changing() as db:
        db.execute("PRAGMA user_version = 99")
    with pytest.raises(LedgerError, match=r"loans\.db: it has format 99.*upgrade TMS"):
        lending.open_loans(ledger)


def test_no_link_to_a_borrower_stays_in_the_bytes(ledger):
    reader, (item,) = marked_borrower(ledger), copies(ledger, 1, "")
    marks, later = on_disk(ledger).count(MARK), MONDAY + timedelta(400)

    def lend():
        return lending.lend(ledger, reader, item, MONDAY)

    def hold():
        return lending.place_hold(ledger, reader, item.work, MONDAY)

    for begin, end in [
        (lend, lambda _: lending.take_back(ledger, item, MONDAY)),
        (lend, lambda _: lending.mark_lost(ledger, item, MONDAY)),
        (lend, lambda lent: lending.undo(ledger, lent.undo, MONDAY)),
        (hold, lambda held: lending.cancel_hold(ledger, held.hold, MONDAY)),
        (hold, lambda _: lending.lapse_holds(ledger, later)),
        (hold, lambda _: (lend(), lending.take_back(ledger, item, MONDAY))),
    ]:
        outcome = begin()
        assert on_disk(ledger).count(MARK) > marks
        end(outcome)
        assert on_disk(ledger).count(MARK) == marks
    hold()
    lending.remove_borrower(ledger, reader)
    assert not any(text in on_disk(ledger).upper() for text in (b"ZEBEDEE", b"QUUX", b"Q77Q"))


def test_scrubbing_removes_what_moving_rows_has_left(ledger):
    reader, chance = marked_borrower(ledger), random.Random(1)
    copies(ledger, 1, *[""] * 4000)
    ledger.scrub()
    marks, numbers = on_disk(ledger).count(MARK), range(1, 4001)
    with ledger.changing() as db:
        for copy in chance.sample(numbers, 4000):
            db.execute("INSERT INTO loans VALUES (?, ?, '', '', 0, NULL)", (copy, reader.id))
        for copy in chance.sample(numbers, 2000):
            db.execute("DELETE FROM loans WHERE copy = ?", (copy,))
    ledger.scrub()
    # Each open loan is in its table and in the index.
    assert on_disk(ledger).count(MARK) == marks + 2 * 2000


def test_two_desks_cannot_lend_one_copy(ledger):
    people, items = [borrower(ledger, name) for name in "ABCD"], copies(ledger, 1, *[""] * 8)
    together = threading.Barrier(len(people))

    def desk(person):
        own = ledger_at(ledger.path)
        return [(together.wait(10), lending.lend(own, person, item, MONDAY))[1] for item in items]

    with ThreadPoolExecutor(len(people)) as pool:
        for outcomes in zip(*pool.map(desk, people), strict=True):
            concerns = sorted(outcome.concerns for outcome in outcomes)
            assert concerns == [(), *[(Concern.OUT_TO_ANOTHER,)] * 3]
    with pytest.raises(LedgerError, match="UNIQUE"), ledger.changing() as db:
        db.execute("INSERT INTO loans SELECT * FROM loans")


LENDER = """
import sys
from pathlib import Path
from store import lending
ledger = lending.Ledger(Path(sys.argv[1]))
(reader,) = lending.all_borrowers(ledger)
for item in lending.items_of(ledger, 1):
    if lending.lend(ledger, reader, item, ledger.today(), lending.OVERRIDABLE).is_done:
        print(item.id, flush=True)
"""


def test_a_confirmed_loan_survives_kill_9(ledger):
    borrower(ledger, "Ann")
    copies(ledger, 1, *[""] * 2000)
    confirmed = set()
    for kills, count in enumerate((1, 5, 12), 1):
        line = [sys.executable, "-c", LENDER, ledger.path]
        with subprocess.Popen(line, stdout=subprocess.PIPE, cwd=ROOT) as lender:
            confirmed |= {int(lender.stdout.readline()) for _ in range(count)}
            lender.kill()
            confirmed |= set(map(int, lender.stdout))
        assert lender.returncode == -signal.SIGKILL
        out = {loan.item.id for loan in lending.open_loans(ledger)}
        assert confirmed <= out and len(out - confirmed) <= kills
        assert ledger.rows("SELECT sum(loans) FROM group_counts") == [(len(out),)]
        assert ledger_faults(ledger) == []


def test_every_action_uses_indexes(ledger, monkeypatch):
    ann, bob = borrower(ledger, "Ann Lee", card="1"), borrower(ledger, "Bob")
    (item,), statements, connect = copies(ledger, 1, ""), [], sqlite3.connect

    def traced(*arguments, **options):
        db = connect(*arguments, **options)
        db.set_trace_callback(statements.append)
        return db

    monkeypatch.setattr(sqlite3, "connect", traced)
    assert lending.borrowers_named(ledger, "le an") == [ann]
    assert lending.borrower_with_card(ledger, "01", no_barcode) == ann
    lending.borrower_of_account(ledger, "x")
    lending.undo(ledger, lending.lend(ledger, ann, item, MONDAY).undo, MONDAY)
    lending.lend(ledger, ann, item, MONDAY)
    lending.renew(ledger, item, MONDAY)
    lending.open_loans(ledger, ann)
    held = lending.place_hold(ledger, bob, item.work, MONDAY).hold
    lending.take_back(ledger, item, MONDAY)
    lending.undo(ledger, lending.cancel_hold(ledger, held, MONDAY).undo, MONDAY)
    lending.open_holds(ledger, MONDAY + timedelta(30), bob)
    lending.mark_lost(ledger, item, MONDAY)
    lending.replace_card(ledger, ann, "2", no_barcode)
    monkeypatch.undo()
    scans = {
        (step, statement)
        for statement in set(statements)
        if statement.split()[0] in ("SELECT", "INSERT", "UPDATE", "DELETE")
        for *_, step in ledger.rows(f"EXPLAIN QUERY PLAN {statement}")
        if (step.startswith("SCAN") and step != "SCAN CONSTANT ROW") or "AUTOMATIC" in step
    }
    assert len(statements) > 100
    assert [statement for _, statement in scans] == [
        "SELECT until FROM holds ORDER BY until LIMIT 1"
    ]
