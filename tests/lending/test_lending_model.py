"""Random days at two desks, held to a model that keeps everything in lists."""

import random
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

import pytest

from store import lending
from store.lending import OVERRIDABLE, Concern
from store.lending.checking import ledger_faults
from tests.support.lending import MONDAY, borrower, copies, ledger_at

SETTINGS = """
[desk]
time_zone = "Pacific/Auckland"
closed = ["Sunday", "2027-01-20 to 2027-01-29", "02-10"]
days = 6
renewals = 1
loans = 2
holds = 2
hold_days = 12
pickup_days = 2
groups.Staff = { days = 9, loans = 3, locations.REF.loans = 1 }
locations.REF = { days = 1, loans = 0 }
"""
GROUPS = {"Ann": "Staff", "Bob": "7B", "Cy": "7B", "Di": "8A"}
COPIES = {"a1": "", "a2": "", "a3": "REF", "b1": "", "c1": "REF"}  # the letter is the title


def after(day, days):
    day += timedelta(days)
    is_closed = day.weekday() == 6 or date(2027, 1, 20) <= day <= date(2027, 1, 29)
    return after(day, 1) if is_closed or (day.month, day.day) == (2, 10) else day


def may_have(who, copy):
    return COPIES[copy] != "REF" or GROUPS[who] == "Staff"


def length(who, copy):
    return 1 if COPIES[copy] == "REF" else 9 if GROUPS[who] == "Staff" else 6


def those(**cases):
    return {Concern[name] for name, applies in cases.items() if applies}


@dataclass
class Out:
    who: str
    due: date
    renewals: int = 0
    renewed: date | None = None


@dataclass
class Wish:
    serial: int
    who: str
    title: str
    until: date
    copy: str | None = None


class Model:
    """Each action returns whether it was done, and its concerns."""

    def __init__(self):
        self.today, self.serial = MONDAY, 0
        self.loans, self.holds, self.lost, self.counts = {}, [], set(), Counter()

    def claim(self, copy):
        kept = [hold for hold in self.holds if hold.copy == copy]
        line = [hold for hold in self.holds if hold.title == copy[0] and not hold.copy]
        return next(iter(kept + [hold for hold in line if may_have(hold.who, copy)]), None)

    def is_awaited(self, copy):
        """Return whether somebody waits for it whom no copy on the shelf can serve."""
        away = {*self.loans, *self.lost, *(hold.copy for hold in self.holds)}
        free = [name for name in COPIES if name[0] == copy[0] and name not in away]
        for hold in self.holds:
            if hold.title == copy[0] and not hold.copy:
                if fitting := [name for name in free if may_have(hold.who, name)]:
                    free.remove(fitting[0])
                elif may_have(hold.who, copy):
                    return True
        return False

    def set_aside(self, copy):
        if copy and (hold := self.claim(copy)) and not hold.copy:
            hold.copy, hold.until = copy, after(self.today, 2)

    def release(self, copy):
        for hold in self.holds:
            if hold.copy == copy:
                hold.copy, hold.until = None, after(self.today, 12)

    def drop(self, *holds):
        self.holds = [hold for hold in self.holds if hold not in holds]
        for hold in holds:
            self.set_aside(hold.copy)

    def lapse(self):
        self.drop(*(hold for hold in self.holds if hold.until < self.today))

    def wish(self, who, title):
        return next((h for h in self.holds if (h.who, h.title) == (who, title)), None)

    def lend(self, who, copy, override):
        theirs = {name: loan for name, loan in self.loans.items() if loan.who == who}
        if copy in theirs:
            return False, {Concern.ALREADY_THEIRS}
        own, claim, is_staff = self.wish(who, copy[0]), self.claim(copy), GROUPS[who] == "Staff"
        has_reference = any(COPIES[name] == "REF" for name in theirs)
        stops = those(
            OUT_TO_ANOTHER=copy in self.loans,
            NOT_FOR_LOAN=not may_have(who, copy),
            HELD=claim and claim is not own and (claim.copy or not (own and own.copy)),
            OVER_LIMIT=len(theirs) >= 2 + is_staff
            or (is_staff and has_reference and COPIES[copy] == "REF"),
        )
        if stops - override:
            return False, stops
        is_late = any(loan.due < self.today for loan in theirs.values())
        stops |= those(FOUND=copy in self.lost, OVERDUE=is_late)
        self.release(copy)
        self.drop(*filter(None, [own]))
        self.lost.discard(copy)
        self.loans[copy] = Out(who, after(self.today, length(who, copy)))
        self.counts[f"{self.today:%Y-%m}", GROUPS[who], copy] += 1
        return True, stops

    def take_back(self, who, copy, override):
        loan, was_lost, holds = self.loans.pop(copy, None), copy in self.lost, deepcopy(self.holds)
        self.lost.discard(copy)
        self.set_aside(copy)
        return bool(loan or was_lost or holds != self.holds), those(
            NOT_OUT=not (loan or was_lost),
            FOUND=was_lost,
            OVERDUE=loan and loan.due < self.today,
            HELD=self.claim(copy),
        )

    def renew(self, who, copy, override):
        if not (loan := self.loans.get(copy)):
            return False, {Concern.NOT_OUT}
        stops = those(
            RENEWED_TODAY=loan.renewed == self.today,
            HELD=self.is_awaited(copy),
            NO_RENEWALS_LEFT=loan.renewals >= 1,
        )
        if stops - override:
            return False, stops
        due = after(max(loan.due, self.today), length(loan.who, copy))
        self.loans[copy] = Out(loan.who, due, loan.renewals + 1, self.today)
        return True, stops | those(OVERDUE=loan.due < self.today)

    def mark_lost(self, who, copy, override):
        if copy in self.lost:
            return False, {Concern.ALREADY_LOST}
        self.lost.add(copy)
        self.loans.pop(copy, None)
        self.release(copy)
        return True, set()

    def place_hold(self, who, copy, override):
        if self.wish(who, copy[0]):
            return False, {Concern.ALREADY_HELD}
        if any(name[0] == copy[0] and loan.who == who for name, loan in self.loans.items()):
            return False, {Concern.ALREADY_THEIRS}
        stops = those(OVER_LIMIT=sum(hold.who == who for hold in self.holds) >= 2)
        if stops - override:
            return False, stops
        self.serial += 1
        self.holds.append(Wish(self.serial, who, copy[0], after(self.today, 12)))
        return True, stops

    def cancel_hold(self, who, copy, override):
        self.drop(self.wish(who, copy[0]))
        return True, set()

    def undo(self, copy, before, then):
        """Take back the difference between two earlier states, for one copy and its title."""
        if before.loans.get(copy) != then.loans.get(copy) or before.lost != then.lost:
            self.loans.pop(copy, None)
            self.loans |= {name: loan for name, loan in before.loans.items() if name == copy}
            self.lost = (self.lost - {copy}) | (before.lost & {copy})
        self.counts -= then.counts - before.counts
        kept = [h for h in self.holds if h not in then.holds or h in before.holds]
        kept += [deepcopy(h) for h in before.holds if h not in then.holds]
        self.holds = sorted(kept, key=lambda hold: hold.serial)
        self.lapse()


class Desks:
    def __init__(self, path):
        self.model, self.ledgers = Model(), [ledger_at(path, SETTINGS) for _ in range(2)]
        for ledger in self.ledgers:  # eight in the morning there is yesterday in Greenwich
            ledger.clock = lambda: midnight(self.model.today) - 5 * 3600
        self.people = {name: borrower(ledger, name, group) for name, group in GROUPS.items()}
        self.items = {}
        for record, title in enumerate("abc", 1):
            own = {name: place for name, place in COPIES.items() if name[0] == title}
            self.items |= zip(own, copies(ledger, record, *own.values()), strict=True)
        self.names = {item.id: name for name, item in self.items.items()}
        self.histories = [[], []]
        self.standing = []
        """The steps of both desks that have not been undone."""

    def act(self, desk, action, who, copy, override):
        ledger, person, item = self.ledgers[desk], self.people[who], self.items[copy]
        today, before = ledger.today(), deepcopy(self.model)
        if action == "cancel_hold":
            holds = [h for h in lending.open_holds(ledger, today, person) if h.work == item.work]
            if not holds:
                return set()
        arguments = {
            "lend": (person, item, today, override),
            "renew": (item, today, override),
            "place_hold": (person, item.work, today, override),
            "cancel_hold": (*holds, today) if action == "cancel_hold" else (),
        }.get(action, (item, today))
        outcome = getattr(lending, action)(ledger, *arguments)
        expected = getattr(self.model, action)(who, copy, override)
        assert (outcome.is_done, set(outcome.concerns)) == expected
        assert bool(outcome.undo) == outcome.is_done
        if outcome.undo:
            step = (outcome.undo, None if "hold" in action else copy, before, deepcopy(self.model))
            self.histories[desk].append(step)
            self.standing.append(step)
        return set(outcome.concerns)

    def undo(self, desk):
        if not self.histories[desk]:
            return set()
        undo, copy, before, then = step = self.histories[desk].pop()
        outcome = lending.undo(self.ledgers[desk], undo, self.ledgers[desk].today())
        at = next(at for at, other in enumerate(self.standing) if other is step)
        later = self.standing[at + 1 :]
        if copy and any(other[1] == copy for other in later):
            assert outcome.concerns == (Concern.CHANGED_SINCE,)
        elif before.holds == then.holds or (not later and self.model.holds == then.holds):
            assert outcome.is_done or any(hold.copy == copy for hold in self.model.holds)
        if outcome.is_done:
            self.model.undo(copy, before, then)
            del self.standing[at]
        return set(outcome.concerns)

    def compare(self, desk):
        ledger, model = self.ledgers[desk], self.model
        assert model.loans == {
            self.names[loan.item.id]: Out(loan.borrower.name, loan.due, loan.renewals, loan.renewed)
            for loan in lending.open_loans(ledger)
        }
        assert [(hold.who, hold.title, hold.until, hold.copy) for hold in model.holds] == [
            (h.borrower.name, " abc"[h.work.record], h.until, h.item and self.names[h.item.id])
            for h in lending.open_holds(ledger, ledger.today())
        ]

    def compare_the_rest(self):
        ledger, by_group, by_copy = self.ledgers[0], Counter(), Counter()
        for (month, group, copy), count in self.model.counts.items():
            by_group[month, group] += count
            by_copy[self.items[copy].id, month] += count
        for table, counts in (("group_counts", by_group), ("copy_counts", by_copy)):
            assert {row[:2]: row[2] for row in ledger.rows(f"SELECT * FROM {table}")} == counts
        assert {self.names[item.id] for item, _ in lending.lost_copies(ledger)} == self.model.lost
        assert ledger_faults(ledger) == []


def midnight(day):
    return datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()


ACTIONS = {"lend": 8, "take_back": 6, "renew": 3, "place_hold": 5, "cancel_hold": 2, "mark_lost": 1}


def run(path, seed, steps):
    chance, desks, met = random.Random(seed), Desks(path), set()
    for _ in range(steps):
        desk, draw = chance.randrange(2), chance.random()
        if draw < 0.1:
            desks.model.today += timedelta(chance.choice([1, 1, 2, 3, 9]))
            desks.model.lapse()
            if chance.random() < 0.5:  # so the next action is the first to see the new day
                (action,) = chance.choices(["lend", "take_back"])
                met |= desks.act(desk, action, "Bob", chance.choice(list(COPIES)), set())
            desks.compare_the_rest()
        elif draw < 0.27:
            met |= desks.undo(desk)
        else:
            (action,) = chance.choices(list(ACTIONS), list(ACTIONS.values()))
            override = {concern for concern in sorted(OVERRIDABLE) if chance.random() < 0.4}
            who, copy = chance.choice(list(GROUPS)), chance.choice(list(COPIES))
            met |= desks.act(desk, action, who, copy, override)
        desks.compare(1 - desk)
    return met


@pytest.mark.parametrize("seed", [1, 7])
def test_random_days_at_two_desks(tmp_path, seed):
    met = run(tmp_path / "loans.db", seed, 250)
    assert met >= OVERRIDABLE | {Concern.OVERDUE, Concern.FOUND, Concern.CHANGED_SINCE}
