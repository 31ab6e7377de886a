"""Loans, holds and counts follow their copies through random changes.

Each copy has a mark in a note for the staff, which following does not read. Copies that are alike
share one. So whatever a change has done, the records themselves say where each mark now is.
"""

import random
from collections import Counter
from contextlib import closing, suppress
from datetime import date
from itertools import count

import pytest

from store.circulation import FoundTitle, items_of, title_of, with_barcode
from store.describing.description import Description
from store.describing.statuses import CopyStatus
from store.duplicates.merging import merge_records
from store.editing.revising import revising
from store.errors import Refusal
from store.lending import (
    OVERRIDABLE,
    Ledger,
    add_borrower,
    lend,
    open_holds,
    open_loans,
    place_hold,
    take_back,
)
from store.library import Library
from store.record import Record
from tests.support.records import Listener, load_records, record

TODAY = date(2027, 3, 1)


def mark_of(copy):
    return copy.source.first("x")


def shelf(mark, barcode=""):
    return record(f"852 __$bMAIN$c{mark}$x{mark}" + (barcode and f"$p{barcode}")).fields[0]


def with_copies_turned(book):
    others = [field for field in book.fields if field.tag != "852"]
    return Record(book.leader, [*others, *reversed(list(book.tagged("852")))])


class World:
    def __init__(self, library, seed):
        self.library, self.random, self.serial = library, random.Random(seed), count(100)
        self.ledger = Ledger(library.folder.parent / "loans.db", clock=lambda: 1.8e9)
        library.ledger = lambda: self.ledger
        self.ann = add_borrower(self.ledger, "A1", "Ann", "", "", lambda text: False)
        self.marks, self.alike = {}, set()  # the mark of each copy that was lent, by its id
        self.out, self.lent, self.held = Counter(), Counter(), {}
        self.removed = []
        load_records(library, "TT", [self.new_book() for _ in range(5)])
        self.read()

    def new_book(self):
        number = next(self.serial)
        book = record(f"001 b{number}", f"245 00$aBook {number}", f"500 __$aOnce b{number}")
        for _ in range(self.random.randint(1, 2)):
            mark, kind = f"m{next(self.serial)}", self.random.choice(["coded", "bare", "alike"])
            if kind == "alike":
                self.alike.add(mark)
                book.fields.extend([shelf(mark)] * 3)
            else:
                book.fields.append(shelf(mark, f"B{mark}" if kind == "coded" else ""))
        return book

    def read(self):
        with self.library.reading("TT") as catalog:
            self.records = dict(catalog.records(catalog.everything()))

    def any_record(self):
        return self.random.choice(list(self.records.items()))

    def copies(self):
        works = ((number, Description(own)) for number, own in self.records.items())
        return [(number, copy) for number, work in works for copy in work.copies_now]

    # At the desk

    def lend(self):
        number, copy = self.random.choice(self.copies())
        mark = mark_of(copy)
        if copy.status is CopyStatus.ON_LOAN:
            return
        if copy.barcode:
            (item,) = with_barcode(self.library, self.ledger, copy.barcode)
        else:
            items = items_of(self.library, self.ledger, FoundTitle("TT", number, ""))
            item = next(item for item in items if item.location == mark)
        assert lend(self.ledger, self.ann, item, TODAY, OVERRIDABLE).is_done
        self.marks[item.id] = mark
        self.out[mark] += 1
        self.lent[mark] += 1

    def take_back(self):
        if loans := open_loans(self.ledger):
            mark = self.marks[self.random.choice(loans).item.id]
            items = [loan.item for loan in loans if self.marks[loan.item.id] == mark]
            item = max(items, key=lambda item: item.is_gone)
            if item.barcode:
                assert with_barcode(self.library, self.ledger, item.barcode) == [item]
            assert take_back(self.ledger, item, TODAY).is_done
            self.out[mark] -= 1

    def hold(self):
        number, book = self.any_record()
        waiter = add_borrower(self.ledger, "", "Bo", "", "", lambda text: False)
        work = title_of(self.library, self.ledger, "TT", number)
        hold = place_hold(self.ledger, waiter, work, TODAY).hold
        if len(list(book.tagged("500"))) == 1:  # else it is either of two that were merged
            self.held[hold.id] = next(book.tagged("500"))

    # In the catalogue

    def revise(self, library, told):
        with suppress(Refusal), revising(library, "TT", "me", "", observer=told) as reviser:
            (number, book), (other, second) = self.any_record(), self.any_record()
            fields = list(book.fields)
            field = self.random.choice(list(book.tagged("852")))
            mark, has_others = field.first("x"), len(list(book.tagged("852"))) > 1
            match self.random.choice(["title", "code", "out", "in", "move", *"dmmuuu"]):
                case "title":
                    title = record(f"245 00$aBook {next(self.serial)}").fields[0]
                    fields = [title if own.tag == "245" else own for own in fields]
                case "code" if mark not in self.alike:
                    barcode = self.random.choice(["", f"N{next(self.serial)}"])
                    fields[fields.index(field)] = shelf(mark, barcode)
                case "out" if has_others:
                    fields.remove(field)
                case "in":
                    fields.append(shelf(f"m{next(self.serial)}", f"N{next(self.serial)}"))
                case "move" if has_others and field.first("p") and other != number:
                    fields.remove(field)
                    reviser.replace(other, Record(second.leader, [*second.fields, field]))
                case "d" if len(self.records) > 2:
                    reviser.delete(number)
                case "m" if len(self.records) > 2:
                    merge_records(reviser, other, number)
                case "u":
                    reviser.undo(next((c.id for c in reviser.catalog.changes(most=1)), None))
            if fields != book.fields:
                reviser.replace(number, Record(book.leader, fields))

    def reload(self, library, told):
        book = self.any_record()[1]
        noted = Record(book.leader, [*book.fields, *record("504 __$aIndex").fields])
        load_records(library, "TT", [noted, self.new_book()], told)

    def replace(self, library, told):
        books = list(map(with_copies_turned, self.records.values()))
        self.random.shuffle(books)
        present = {field for book in books for field in book.tagged("500")}
        marks = {mark_of(copy) for _, copy in self.copies()}
        if self.removed and self.random.random() < 0.5:
            book = self.removed.pop()
            own_marks = {field.first("x") for field in book.tagged("852")}
            if present.isdisjoint(book.fields) and marks.isdisjoint(own_marks):
                books.insert(0, book)
        elif len(books) > 2:
            self.removed.append(books.pop())
        if self.random.random() < 0.2:
            library.drop("TT", told)
            told.text = ""
        load_records(library, "TT", books, told, replace=True)

    # What must hold

    def gone(self):
        return {loan.item.id for loan in open_loans(self.ledger) if loan.item.is_gone}

    def check(self):
        copies, loans = self.copies(), open_loans(self.ledger)
        homes = {mark_of(copy): number for number, copy in copies}
        present = Counter(mark_of(copy) for _, copy in copies)
        shown = Counter(mark_of(copy) for _, copy in copies if copy.status is CopyStatus.ON_LOAN)
        assert shown == self.out & present
        assert Counter(self.marks[loan.item.id] for loan in loans) == +self.out
        here = [loan.item for loan in loans if not loan.item.is_gone]
        assert Counter(self.marks[item.id] for item in here) == shown
        assert all(item.work.record == homes[self.marks[item.id]] for item in here)
        assert all(loan.item.work.title for loan in loans)

        counted = dict(self.ledger.rows("SELECT copy, sum(loans) FROM copy_counts GROUP BY copy"))
        for _, copy in copies:
            if mark_of(copy) not in self.alike:
                assert counted.get(copy.desk_id, 0) == self.lent[mark_of(copy)]
        for hold in open_holds(self.ledger, TODAY):
            note = self.held.get(hold.id)
            for number in [number for number, own in self.records.items() if note in own.fields]:
                assert hold.work.record == number


@pytest.mark.parametrize("seed", range(2))
def test_loans_follow_random_changes(library, seed):
    world = World(library, seed)
    # A change by this library is one that crashed before the loans had followed it.
    with closing(Library(library.folder)) as crashing:
        for _ in range(40):
            world.random.choice([world.lend] * 5 + [world.take_back] * 2 + [world.hold])()
            world.read()
            change = world.random.choice([world.revise] * 5 + [world.reload, world.replace])
            has_crashed, told, gone = world.random.random() < 0.25, Listener(), world.gone()
            change(crashing if has_crashed else library, told)
            world.read()
            world.check()
            if world.gone() - gone and not has_crashed and change != world.replace:
                assert "no longer in TT" in told.text
