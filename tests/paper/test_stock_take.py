"""A stock-take, against a brute-force answer and from scanners' files."""

import csv
import random
from itertools import combinations, pairwise
from pathlib import Path

import pytest

from store.paper.findings import LONGEST_GAP, Kind, Scan, Shelf, findings_of
from store.paper.scans import StockTake
from store.paper.stock import Stocked


def stocked(number, place, key):
    return Stocked(str(number), shelf_key=b"%03d" % key, where=place, places=(place,))


def is_in_order(copies):
    return all(left.shelf_key <= right.shelf_key for left, right in pairwise(copies))


def test_the_findings_are_those_of_trying_everything(monkeypatch):
    monkeypatch.setattr("store.paper.findings.GAP_BEFORE_A_STRAY", 99)
    for seed in range(300):
        chance = random.Random(seed)
        copies = [stocked(n, chance.choice("AAB"), chance.randrange(12)) for n in range(24)]
        expected = {copy.barcode for copy in copies if chance.random() < 0.8}
        pile = chance.sample(copies, 16)
        rows = [(chance.choice("AB"), pile[:8]), (chance.choice("AB"), pile[8 : 8 + seed % 9])]
        shelves = [Shelf(place, [Scan(copy.barcode) for copy in row]) for place, row in rows]
        is_whole = seed % 5 == 0
        findings = findings_of(copies, expected, shelves, is_whole)
        found = {kind: {own.copy for own in findings if own.kind is kind} for kind in Kind}

        seen, missing = {copy for _, row in rows for copy in row}, set()
        assert found[Kind.MISPLACED] == {c for place, row in rows for c in row if c.place != place}
        for place, row in rows:
            at_home = [copy for copy in row if copy.place == place]
            staying = [copy for copy in at_home if copy not in found[Kind.OUT_OF_ORDER]]
            assert is_in_order(staying)
            assert not any(map(is_in_order, combinations(at_home, len(staying) + 1)))
            for copy in set(copies) - seen:
                keys = [own.shelf_key for own in staying]
                is_taken = (is_whole and row) or (keys and keys[0] <= copy.shelf_key <= keys[-1])
                if copy.barcode in expected and copy.place == place and is_taken:
                    missing.add(copy)
        assert found[Kind.MISSING] == missing


def test_a_file_may_pass_over_shelves_and_run_on_into_another_location():
    copies = [stocked(n, "A", n) for n in range(99)] + [stocked(n, "B", n) for n in range(100, 110)]
    order = [0, 2, 109, 3, 4, 6 + LONGEST_GAP, 96, 97, 98, 100, 101, 103, 104]
    shelf = Shelf("", [Scan(str(number)) for number in order])
    findings = findings_of(copies, {copy.barcode for copy in copies}, [shelf], False)
    assert [(kind, copy.barcode) for kind, copy, _ in findings] == [
        *[(Kind.MISSING, "1"), (Kind.MISSING, "102"), (Kind.MISPLACED, "109")],
        *[(Kind.NOT_TAKEN, ""), (Kind.NOT_TAKEN, "")],
    ]


@pytest.mark.parametrize(
    ("order", "strays", "missing"),
    [
        ([10, 11, 13, 20], [20], [12]),
        ([2, 10, 11, 12], [2], []),
        ([10, 11, 12, 20, 21], [20, 21], []),
        ([10, 11, 15], [], [12, 13, 14]),
        ([10, 11, 12, 17, 18, 19], [], [13, 14, 15, 16]),
    ],
)
def test_a_stray_at_a_shelfs_end_makes_no_others_missing(order, strays, missing):
    copies = [stocked(n, "A", n) for n in range(30)]
    shelf = Shelf("", [Scan(str(number)) for number in order])
    findings = findings_of(copies, {copy.barcode for copy in copies}, [shelf], False)
    for kind, expected in ((Kind.OUT_OF_ORDER, strays), (Kind.MISSING, missing)):
        assert [int(own.copy.barcode) for own in findings if own.kind is kind] == expected


BOOKS = "Title,Author,Barcode,Location,Call number\n" + "".join(
    f"Book {n},Larch,0{3000 + n},{'Study' if n < 15 else 'Hall'},QA{n} .L3\n" for n in range(1, 19)
)


def report(school, *options):
    school.run("desk", "stock", "report", *options, "-o", "report.csv")
    rows = list(csv.reader(Path("report.csv").read_text("utf-8-sig").splitlines()))
    return [(kind, barcode or detail) for kind, barcode, *_, detail in rows[1:]]


def test_two_people_take_stock_over_days_while_the_desk_lends(school):
    school.load(BOOKS)
    school.enrol("P1", "Ada")
    school.set_day("2026-03-02")
    for barcode in ("03002", "03003", "03004", "03007"):
        school.lend("P1", barcode)
    school.take_back("03007")  # on the very day, but before the start
    school.lose("03005")
    school.run("desk", "stock", "start")
    assert "under way since 2026-03-02" in school.run("desk", "stock", "start", status=2)
    ann, tom = (StockTake(school.library, school.ledger) for _ in range(2))
    left, right = ann.new_shelf(), tom.new_shelf()
    ann.scan(left, ["03001", "03003"])
    tom.scan(right, ["03010", "03009"])
    ann.scan(left, ["03005", "03018", "03006", "03006", "555", "03009"])
    school.set_day("2026-03-03")
    tom.scan(right, ["03013", "03011", "03012"])
    school.take_back("03004")
    school.lend("P1", "03006")
    school.lend("P1", "03008")
    school.take_back("03008")
    school.load(BOOKS + "Late,Oak,03050,Study,QA6 .O2\n")
    assert report(school) == [
        ("Missing", "03007"),
        ("Misplaced", "03018"),
        ("Out of order", "03013"),
        ("On the shelf though lent or lost", "03003"),
        ("On the shelf though lent or lost", "03005"),
        ("Unknown barcode", "555"),
        ("Not taken", "3 copies"),
        ("Not taken", "1 copy"),
    ]
    assert "Ada" not in Path("report.csv").read_text()
    school.take_back("03003")
    school.lend("P1", "03003")
    assert report(school, "--only", "lent") == [("On the shelf though lent or lost", "03005")]
    assert report(school, "--whole", "--only", "missing") == [
        ("Missing", "03007"),
        ("Missing", "03014"),
    ]
    assert "2 records changed" in school.run(
        "change", "MAIN", "--numbers", "report.csv", "status Missing"
    )
    school.run("desk", "stock", "end")
    with pytest.raises(Exception, match="has been ended"):
        ann.scan(left, ["03007"])
    school.run("desk", "stock", "start")
    with pytest.raises(Exception, match="has been ended"):
        ann.scan(left, ["03007"])


def test_a_scan_outlasts_a_new_barcode_and_the_findings_outlast_the_next_start(school):
    school.load(BOOKS)
    take = StockTake(school.library, school.ledger)
    take.start()
    take.scan(shelf := take.new_shelf(), ["03001", "03003", "03004", "03012"])
    assert [own.copy.barcode for own in take.strays_on(shelf)] == ["03012"]
    take.scan(other := take.new_shelf(), ["03003"])
    assert (take.take_back(other), take.take_back(shelf)) == ("03003", "03012")
    school.load(BOOKS.replace("03004", "8004"), "--replace")
    found = report(school)
    assert found == [("Missing", "03002"), ("Not taken", "4 copies"), ("Not taken", "10 copies")]
    for _ in range(2):
        school.run("desk", "stock", "end")
        school.run("desk", "stock", "start")
        assert report(school, "--last") == found


def test_a_scanners_file_is_read_however_it_was_saved(school):
    school.load(BOOKS)
    files = [
        b"03001\r\n\r\n03003\r\n03004",
        "03001\r03003\r03004\r".encode("utf-16"),
        b"Shelf list, March 2026\nBarcode\n3001\n3003.0\n3004\n",
        b"1;02.03.2026 10:00;03001\n2;02.03.2026 10:00;03003\n3;02.03.2026 10:01;03004\n",
        b"03001,03003,03004,",
        b"20260302 101502 03001\n20260302 101505 03003\n20260302 101509 03004\n",
        b"]C003001\n]C003003\n]C003004\n\x1a",
    ]
    for data in files:
        Path("shelf.txt").write_bytes(data)
        assert "shelf.txt: 3 barcodes.\n" in school.run("desk", "stock", "scan", "shelf.txt")
        assert report(school, "--only", "missing") == [("Missing", "03002")]
        school.run("desk", "stock", "end")
    told = school.run("desk", "stock", "scan", "shelf.txt", "--location", "Hal", status=2)
    assert told == "no copy with a barcode stands in Hal; there are Hall; Study"
    Path("shelf.txt").write_text("Dear all,\nsee you\n")
    assert "no barcode of a copy" in school.run("desk", "stock", "scan", "shelf.txt", status=2)
