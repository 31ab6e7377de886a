"""Overdue lists and slips, the accessions register, and the year's page."""

import re
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from store.errors import Refusal
from store.paper.year import first_month, year_from

BOOKS = """Title,Author,Barcode,Call number,Status
<i>Fog</i>,Larch,11,F LAR,
<i>Fog</i>,Larch,12,F LAR,
Mist,Birch,13,F BIR,
Rain,Oak,14,F OAK,
Sleet,Ash,15,F ASH,
Hail,Elm,,F ELM,
Atlas,Yew,17,912,Not for loan
"""


@pytest.fixture
def lending(school):
    school.load(BOOKS)
    for card, name, group in [("P1", "=Ada+1", "10A"), ("P2", "Zoë <b>", "7B"), ("P3", "Al", "7b")]:
        school.enrol(card, name, group)
    for day, card, barcode in [
        ("2025-08-29", "P1", "11"),
        ("2025-09-01", "P2", "12"),
        ("2026-01-05", "P2", "13"),
        ("2026-01-06", "P3", "14"),
    ]:
        school.set_day(day)
        school.lend(card, barcode)
    school.set_day("2026-01-27")  # Al's is due today
    return school


def cells(name):
    rows = list(openpyxl.load_workbook(name).active.iter_rows(min_row=2))
    assert all(cell.data_type == "s" for row in rows for cell in row if cell.value)
    return [[cell.value for cell in row] for row in rows]


def test_overdue_lists_and_slips(lending):
    lending.run("desk", "overdue", "-o", "late.xlsx")
    assert cells("late.xlsx") == [
        ["7B", "Zoë <b>", "<i>Fog</i>", "12", "2025-09-22", "127"],
        ["7B", "Zoë <b>", "Mist", "13", "2026-01-26", "1"],
        ["10A", "=Ada+1", "<i>Fog</i>", "11", "2025-09-19", "130"],
    ]
    lending.run("desk", "overdue", "--slips", "--group", "10a", "-o", "slips.xlsx")
    assert cells("slips.xlsx") == [
        ["10A", "=Ada+1", "P1", "P1@example.org", "<i>Fog</i> (due 2025-09-19)"]
    ]
    assert "there are 7b, 7B, 10A" in lending.run("desk", "overdue", "--group", "8", status=2)
    assert "names no format" in lending.run("desk", "overdue", "-o", "late.pdf", status=2)


@pytest.mark.parametrize("command", ["overdue", "overdue --slips", "cards"])
def test_a_page_that_names_borrowers_is_private_and_keeps_text_as_text(lending, command):
    page = Path("page.html")
    page.touch(0o644)
    lending.run("desk", *command.split(), "-o", page)
    assert page.stat().st_mode & 0o777 == 0o600
    assert "Zoë &lt;b&gt;" in page.read_text() and not re.search("<[bi]>", page.read_text())


def test_a_school_year(lending):
    told = lending.run("desk", "year", "--from", "sep", "-o", "year.html")
    assert told == "2025-09 to 2026-08. Loans: 3. Stock: 7. Added: 0. Withdrawn: 0.\n"
    page = Path("year.html").read_text()
    assert 'title="January 2026 7B: 2"' in page and "10A" not in page
    assert not re.search("Zo|Ada|P[123]|<i>F", page) and "Sleet" in page
    year = year_from(date(2025, 1, 1), lending.library, lending.ledger, ["MAIN"])
    assert year.most_read == [("<i>Fog</i>", "Larch", 2)]


def test_the_never_borrowed_can_be_withdrawn_by_their_list(lending):
    lending.take_back("13")
    lending.run("desk", "weed", "MAIN", "-o", "weed.xlsx")
    assert [row[1:4:2] for row in cells("weed.xlsx")] == [["15", "Sleet"], ["#5", "Hail"]]
    lending.run("change", "MAIN", "--numbers", "weed.xlsx", "status Withdrawn")
    assert figures(lending) == (5, 0, 2)
    assert "0 copies never borrowed" in lending.run("desk", "weed", "MAIN")


def test_what_an_earlier_system_lent_has_been_borrowed(school):
    items = ["$l14", "$s2026-05-01", "$q2027-01-10", "$l0"]
    text = "".join(
        f"=LDR  00000nam a2200000 a 4500\n=245  10$aBook {n}\n=952  \\\\$aCPL$bCPL$p40{n}{more}\n\n"
        for n, more in enumerate(items)
    )
    school.load(text, name="koha.mrk")
    school.enrol("P1", "Ada")
    school.run("desk", "return", "402", status=1)
    school.run("desk", "weed", "MAIN", "-o", "weed.xlsx")
    assert [row[1] for row in cells("weed.xlsx")] == ["403"]


def figures(school, years_ago=0):
    first = date(date.today().year - years_ago, 1, 1)
    year = year_from(first, school.library, school.ledger, ["MAIN"])
    return year.stock, year.added.total(), year.withdrawn.total()


def test_only_real_additions_and_withdrawals_count(school):
    def undo(told):
        return school.run("undo", "MAIN", re.search(r"tms undo MAIN (\d+)", told)[1])

    header, *rows = BOOKS.splitlines(keepends=True)
    school.load("Title,Author\nA trial,Pine\n")
    school.load(BOOKS, "--replace")
    assert figures(school) == (7, 0, 0)
    school.load(BOOKS + "Snow,Fir,,F FIR,\nMist,Birch,18,F BIR,\n")
    assert figures(school) == (9, 2, 0)
    school.run("desk", "labels", "MAIN", "--all", "-o", "a.html")
    school.run("change", "MAIN", "--find", "fog", "location Cellar")
    assert figures(school) == (9, 2, 0)
    told = school.run("change", "MAIN", "--find", "fog", "status Withdrawn")
    assert figures(school) == (7, 2, 2)
    undo(told)
    assert figures(school) == (9, 2, 0)
    told = school.load(
        header + "Dew,Box,19,,\n" + "".join(reversed(rows)) + "Snow,Fir,,F FIR,\n", "--replace"
    )
    assert figures(school) == (9, 3, 1)
    assert figures(school, years_ago=1) == (7, 0, 0)
    undo(told)
    assert figures(school) == (9, 2, 0)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("2025", "2025-01"),
        ("2025-9", "2025-09"),
        ("March", "2026-03"),
        ("4", "2025-04"),
        ("13", ""),
        ("2027", ""),
        ("ma", ""),
    ],
)
def test_when_a_year_begins(text, first):
    if first:
        assert f"{first_month(text, date(2026, 3, 1)):%Y-%m}" == first
    else:
        with pytest.raises(Refusal):
            first_month(text, date(2026, 3, 1))
