"""The terms of a loan, the closed days, and slips in `[desk]`."""

from datetime import UTC, date, datetime, timedelta

import pytest

from store.errors import BadDefinition
from store.lending import (
    Concern,
    cancel_hold,
    lend,
    open_holds,
    open_loans,
    overdue_loans,
    place_hold,
    renew,
    take_back,
    uncollected_copies,
    undo,
)
from tests.support.lending import MONDAY, borrower, copies, ledger_at

LAYERED = """
[locations]
REF = "Reference room"
[desk]
days = 10
groups."Year 7".days = 20
groups."Year 7".locations.dvd.days = 5
locations.EAST.days = 30
locations.DVD.days = 3
locations."Reference room".days = 1
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "loans.db"


def test_the_narrowest_rule_wins(path):
    ledger = ledger_at(path, LAYERED)
    shelf, dvd, reference = copies(ledger, 1, "", "DVD", "ref")
    east, east_dvd = copies(ledger, 2, "", "DVD", library="EAST")
    items = shelf, dvd, reference, east, east_dvd
    assert [ledger.rules.terms("8", item).days for item in items] == [10, 3, 1, 30, 3]
    assert [ledger.rules.terms("YEAR 7", item).days for item in items] == [20, 5, 1, 30, 5]
    assert tuple(ledger_at(path).rules.terms("8", shelf)) == (21, 2, 10, 10, 180, 7)


@pytest.mark.parametrize(
    ("closed", "day", "open_day"),
    [
        ('["Sat", "sundays"]', "2027-01-09", "2027-01-11"),
        ('"Sunday"', "2027-01-09", "2027-01-09"),
        ("[2027-05-03]", "2027-05-03", "2027-05-04"),
        ('["2027-05-03"]', "2028-05-03", "2028-05-03"),
        ('["2027-07-20 to 2027-08-31", "Wednesday"]', "2027-07-20", "2027-09-02"),
        ('["2027-07-20..2027-07-21"]', "2027-07-19", "2027-07-19"),
        ('["12-24 to 01-01"]', "2031-12-24", "2032-01-02"),
        ('["02-29"]', "2028-02-29", "2028-03-01"),
    ],
)
def test_closed_days(path, closed, day, open_day):
    rules = ledger_at(path, f"[desk]\nclosed = {closed}").rules
    assert str(rules.closed.open_day(date.fromisoformat(day))) == open_day


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("day = 3", r"no setting day in \[desk\]; did you mean days"),
        ('days = "3"', "days in .desk. must be a whole number from 1"),
        ("days = 0", "from 1"),
        ("loans = true", "from 0"),
        ("pause_seconds = 0", "above 0"),
        ("groups.Staff.renewal = 1", r"in \[desk.groups.Staff\]; did you mean renewals"),
        ("locations.REF.closed = []", r"belongs in \[desk\]"),
        ("groups.Staff = 3", r"headed \[desk.groups.NAME\]"),
        ("groups.staff.days = 3\ngroups.Staff.days = 4", "a name of its own"),
        ('time_zone = "Europe/Londres"', "is unknown"),
        ('closed = ["Sonday"]', 'has "sonday"; write it as'),
        ('closed = ["25-12"]', "the month comes before the day"),
        ('closed = ["2027-08-31 to 2027-07-20"]', "ends before it begins"),
        ('closed = ["2027-07-20 to 08-31"]', "both days a year"),
        ('closed = ["2027-07-20 to 9999-12-31"]', "too far ahead"),
        ('closed = ["01-01 to 12-31"]', "no day open"),
        ('closed = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]', "no day open"),
    ],
)
def test_a_slip_is_named(path, line, cause):
    with pytest.raises(BadDefinition, match=cause):
        ledger_at(path, f"[desk]\n{line}").today()


def test_the_date_is_that_of_the_library(path):
    days = []
    for zone in ("Pacific/Auckland", "America/Los_Angeles"):
        ledger = ledger_at(path, f'[desk]\ntime_zone = "{zone}"')
        ledger.clock = datetime(2027, 1, 4, 12, tzinfo=UTC).timestamp
        days.append(ledger.today().day)
    assert days == [5, 4]


def test_a_day_that_is_closed_later_moves_what_would_end_on_it(path):
    ledger = ledger_at(path, "[desk]\ndays = 7")
    ann, (out, kept) = borrower(ledger, "Ann"), copies(ledger, 1, "") + copies(ledger, 2, "")
    lend(ledger, ann, out, MONDAY)
    place_hold(ledger, ann, kept.work, MONDAY)
    take_back(ledger, kept, MONDAY)
    snowed_in, tuesday = ledger_at(path, "[desk]\nclosed = [2027-01-11]"), date(2027, 1, 12)
    assert [loan.due for loan in open_loans(snowed_in)] == [tuesday]
    assert overdue_loans(snowed_in, tuesday) == []
    assert [hold.until for hold in open_holds(snowed_in, tuesday)] == [tuesday]
    assert len(overdue_loans(snowed_in, tuesday + timedelta(1))) == 1


def test_a_copy_passes_down_the_line_and_is_then_to_be_shelved(path):
    ledger = ledger_at(path)
    (item,) = copies(ledger, 1, "")
    for name in ("Ann", "Bob", "Cy"):
        place_hold(ledger, borrower(ledger, name), item.work, MONDAY)
    first = take_back(ledger, item, MONDAY).hold
    assert [hold.place for hold in open_holds(ledger, MONDAY)] == [0, 1, 2]
    assert cancel_hold(ledger, first, MONDAY).passed_on.borrower.name == "Bob"
    assert cancel_hold(ledger, first, MONDAY).concerns == (Concern.NO_SUCH_HOLD,)
    # Nobody has looked for a month, and Cy has not lost his turn by that.
    (hold,) = open_holds(ledger, date(2027, 2, 4))
    assert (hold.borrower.name, hold.until) == ("Cy", date(2027, 2, 11))
    assert (open_holds(ledger, date(2027, 2, 12)), uncollected_copies(ledger)) == ([], [item])
    take_back(ledger, item, date(2027, 2, 12))
    assert uncollected_copies(ledger) == []


def test_what_cannot_be_lent_or_renewed(path):
    ledger = ledger_at(path)
    ann, bob = borrower(ledger, "Ann"), borrower(ledger, "Bob")
    (item,) = copies(ledger, 1, "", status="Not for loan")
    refused = lend(ledger, ann, item, MONDAY)
    assert (refused.concerns, refused.may_override) == ((Concern.NOT_FOR_LOAN,), True)
    lent = lend(ledger, bob, item, MONDAY, refused.concerns)
    # What the first desk agreed to does not cover what the second has done meanwhile.
    assert not lend(ledger, ann, item, MONDAY, refused.concerns).is_done
    assert renew(ledger, item, MONDAY, borrower=ann)[:3] == (False, (Concern.NOT_OUT,), None)
    assert undo(ledger, lent.undo, MONDAY).is_done
    assert not undo(ledger, lent.undo, MONDAY).is_done
    assert lend(ledger, ann._replace(id=99), item, MONDAY).concerns == (Concern.UNKNOWN_BORROWER,)
    with ledger.changing() as db:
        db.execute("UPDATE copies SET place = NULL")
    assert lend(ledger, ann, item, MONDAY, set(Concern)).concerns == (Concern.UNKNOWN_COPY,)


def test_an_undo_is_refused_once_another_desk_has_had_the_copy(path):
    ledger = ledger_at(path)
    ann, bob = borrower(ledger, "Ann"), borrower(ledger, "Bob")
    first, second = copies(ledger, 1, "", "")
    lend(ledger, ann, first, MONDAY)
    returned = take_back(ledger, first, MONDAY)
    lend(ledger, bob, first, MONDAY)
    take_back(ledger, first, MONDAY)
    assert undo(ledger, returned.undo, MONDAY).concerns == (Concern.CHANGED_SINCE,)

    place_hold(ledger, ann, second.work, MONDAY)
    cancelled = cancel_hold(ledger, take_back(ledger, second, MONDAY).hold, MONDAY)
    lend(ledger, bob, second, MONDAY)
    assert undo(ledger, cancelled.undo, MONDAY).concerns == (Concern.CHANGED_SINCE,)
    assert open_holds(ledger, MONDAY) == []
