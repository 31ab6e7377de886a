"""A book is new once: when it first comes."""

import random
import sqlite3
from contextlib import closing

import pytest

from store.describing.description import Description
from store.editing.revising import revising
from store.finding.newest import last_arrivals
from store.loading import succession
from tests.support.records import load_records, record


def book(title, *lines):
    return record("100 1_$aLarch, Ann", f"245 10$a{title}", *lines)


def arrivals(library):
    """Each title and its arrival, the last first."""
    with library.reading("TT", is_public=True) as catalog:
        last = last_arrivals({"TT": catalog}, 100)
        return [(Description(catalog.record(hit.number)).title, own) for own, hit in last]


def undo(library):
    with revising(library, "TT", "anna", "undo") as reviser:
        reviser.undo(reviser.id - 1)


@pytest.mark.parametrize("most_read", [5, 1000])
def test_nightly_exports_in_any_order_with_other_numbers(library, monkeypatch, most_read):
    monkeypatch.setattr(succession, "_MOST_READ", most_read)
    chance, held, before = random.Random(1), [f"Book {number}" for number in range(8)], []
    for night in range(3):
        held = [*chance.sample(held, 7), f"New {night}"]
        chance.shuffle(held)
        rows = [book(title, f"001 {at}", f"500 __$aOf day {night}") for at, title in enumerate(held)]  # fmt: skip
        load_records(library, "TT", rows, replace=True)
        now = arrivals(library)
        if before:
            assert (now[0][0], now[1:]) == (f"New {night}", [own for own in before if own[0] in held])  # fmt: skip
        before = now


def test_a_book_that_a_load_left_out_is_not_new_when_it_is_back(library):
    books = [book(title) for title in ("Tides", "Reefs", "Gales")]
    load_records(library, "TT", books)
    first = arrivals(library)
    load_records(library, "TT", [book("Fog"), books[0]], replace=True)
    second = arrivals(library)
    for expected in (first, second):
        undo(library)
        assert arrivals(library) == expected
    load_records(library, "TT", books[::-1], replace=True)
    assert arrivals(library) == first


def test_a_catalogue_that_has_no_entries_gets_them_from_its_loads(library):
    load_records(library, "TT", [book("Tides"), book("Reefs")])
    with closing(sqlite3.connect(library.path("TT"))) as db, db:
        db.execute("DELETE FROM attachments WHERE name GLOB 'arrivals *'")
    load_records(library, "TT", [book("Gales")])
    assert [title for title, _ in arrivals(library)] == ["Gales", "Reefs", "Tides"]
