"""Loading borrowers from spreadsheets as they are kept, and finding them."""

import io

import pytest
from openpyxl import Workbook

from store import lending
from store.errors import BadInput, Refusal
from store.formats.lists.named import table_of
from store.lending.enrolling import load_borrowers
from tests.support.lending import MONDAY, borrower, copies, ledger_at, no_barcode

CLEAN = [("1001", "Zoë Lee", "7", "z@example.org"), ("1002", "José Peña", "8", "")]


@pytest.fixture
def ledger(tmp_path):
    return ledger_at(tmp_path / "loans.db")


def load(ledger, data):
    data = data if isinstance(data, bytes) else data.encode()
    return load_borrowers(ledger, table_of("list", data, print), lambda text: text == "30001")


def listed(ledger):
    return [person[1:5] for person in sorted(lending.all_borrowers(ledger))]


def counts(report):
    return report.added, report.updated, report.unchanged, len(report.skipped), report.absent


@pytest.mark.parametrize(
    "data",
    [
        "card,name,group,contact\n1001,Zoë Lee,7,z@example.org\n1002,José Peña,8,\n",
        "Pupils;;;;\n\nSurname;First name;Form;Card No.;E-mail\nLee;Zoë;7;1001,00;z@example.org\n;;;;\nPeña;José;8;1 002;\nTotal;2;;;\n",
        "Barcode\tForename\tName\tYear\tEmail\n1001.0\tZoë\tLee\t7.0\tz@example.org\n1.002E+03\tJosé\tJosé Peña\t8\t\n".encode("utf-16"),
        "Student ID,Library card,Student,Year,Class,Email\n5,'1001,Zoë Lee,1,7,z@example.org\n6,=\"1002\",José Peña,1,8,\n".encode("cp1252"),
    ],
)  # fmt: skip
def test_an_untidy_list_gives_what_a_clean_one_does(ledger, data):
    assert counts(load(ledger, data)) == (2, 0, 0, 0, 0)
    assert listed(ledger) == CLEAN


def test_a_workbook_with_a_sheet_for_each_class(ledger):
    book, file = Workbook(), io.BytesIO()
    for card, name, group, contact in CLEAN:
        sheet = book.create_sheet(group)
        sheet.append(["Card", "Name", "Email"])
        sheet.append([int(card), name, contact])
    book.save(file)
    load(ledger, file.getvalue())
    assert listed(ledger) == CLEAN


def test_faulty_rows_are_skipped_by_name(ledger):
    report = load(
        ledger, "Card,Name\n1,Ann\n01,Bob\n1,Ann\n2.10001E+13,Cy\n30001,Di\n5,\n,Eve\nP1001,Fay\n"
    )
    assert [card for card, *_ in listed(ledger)] == ["1", "P1001", "P1002"]
    assert report.remarks == ["line 4: Ann is in line 2 too, and counts once"]
    assert sorted(fault[:46] for fault in report.skipped) == [
        "line 3: card 01 is also for Ann, in line 2",
        "line 5: a spreadsheet has rounded the card to ",
        "line 6: 30001 is the barcode of a copy, so it ",
        "line 7: a borrower needs a name",
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("1,Ann\n", "no header names a column Name"),
        ("Card,Name\n", "no borrower to load"),
        ("Card,Name\n30001,Ann\n", "line 2: 30001 is the barcode"),
    ],
)
def test_a_useless_list_makes_no_file(ledger, data, cause):
    with pytest.raises(BadInput, match=cause):
        load(ledger, data)
    assert not ledger.exists()


def test_a_reload_updates_and_gives_no_loan_to_another(ledger):
    load(
        ledger, "Card,Name,Class,Email\n007,Ann Lee,7,a@x\n8,Bob Roy,7,b@x\n9,Cy Fox,7,\n10,Di,7,\n"
    )
    ann, bob = sorted(lending.all_borrowers(ledger))[:2]
    for person, item in zip((ann, bob), copies(ledger, 1, "", ""), strict=True):
        lending.lend(ledger, person, item, MONDAY)
    report = load(ledger, "Card,Name,Class\n7,Ann King,8\n8,Mia Stone,8\n9,Tom Webb,8\n")
    assert counts(report) == (0, 2, 0, 1, 2)
    assert report.skipped == ["line 3: 8 is in use by Bob Roy, and not Mia Stone"]
    assert [loan.borrower[1:5] for loan in lending.open_loans(ledger)] == [
        ("007", "Ann King", "8", "a@x"),
        ("8", "Bob Roy", "7", "b@x"),
    ]


def test_those_without_cards_are_known_again_by_name(ledger):
    load(ledger, "Name,Class\nAnn Lee,7A\nBob Roy,7A\nCy Fox,7A\n")
    assert counts(load(ledger, "Name,Class\nAnn Lee,9C\nDi Day,9C\n")) == (2, 0, 0, 0, 3)
    assert counts(load(ledger, 'Name,Class\nAnn Lee,7A\n"Roy, Bob",7A\n')) == (0, 1, 1, 0, 3)
    next_year = "Name,Class\nAnn Lee,7A\nBob Roy,8A\nCy Fox,8A\n"
    assert counts(load(ledger, next_year)) == (0, 2, 1, 0, 2)
    # The library's own card takes the place of a number, but not of another of its own.
    assert counts(load(ledger, "Card,Name,Class\n55,Di Day,9C\n")) == (0, 1, 0, 0, 4)
    assert counts(load(ledger, "Card,Name,Class\n56,Di Day,9C\n")) == (1, 0, 0, 0, 5)


def test_a_lost_card_stays_out_of_use(ledger):
    ann, bob = borrower(ledger, "Ann", card="1"), borrower(ledger, "Bob")
    ann = lending.replace_card(ledger, ann, "2", no_barcode)
    assert load(ledger, "Card,Name\n1,Ann\n").remarks == ["line 2: Ann keeps 2, which replaced 1"]
    assert lending.borrower_with_card(ledger, "1", no_barcode) is None
    for card, cause in [("01", "was the card of Ann"), ("2", "is the card of Ann"), ("3", "copy")]:
        with pytest.raises(Refusal, match=cause):
            lending.replace_card(ledger, bob, card, lambda text: text == "3")
    lending.remove_borrower(ledger, bob)
    assert (bob.card, borrower(ledger, "Cy").card) == ("P1001", "P1002")


def test_finding_a_borrower(ledger):
    names = ["Siobhán O'Brien", "Mary-Jane Brierley", "山田太郎"]
    people = [borrower(ledger, name, card=str(card)) for card, name in enumerate(names, 12)]
    for text, places in {"brie": [1, 0], "obrien siobhan": [0], "jane": [1], "太郎": [2], "%": []}.items():  # fmt: skip
        assert lending.borrowers_named(ledger, text) == [people[place] for place in places]
    for scan in ("12", "0012", "a0012b"):
        assert lending.borrower_with_card(ledger, scan, no_barcode) == people[0]
    assert lending.borrower_with_card(ledger, "0012", lambda text: True) is None
