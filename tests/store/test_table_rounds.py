"""One table that is corrected and loaded again and again. The records are model-written."""

import random

import pytest

from store.editing.revising import revising
from store.loading.report import Outcome
from tests.store.test_tables import Desk, export, rows_in
from tests.support.records import stored


@pytest.fixture
def desk(library):
    return Desk(library)


def column(desk, name):
    return [row[name] for row in rows_in(export(desk.library, "xlsx"))]


def two_rounds(desk):
    """Load w1 and w2, and return the rows of the first."""
    rows = desk.rows
    rows[0]["Publisher"], rows[1]["Location"] = "Pike", "Cellar"
    rows += [rows[0] | {"Barcode": "0900"}, rows[2] | {"Title": "Nets", "Barcode": "60"}]
    rows.append(rows[3] | {"Location": "Roof"})
    desk.load(name="w1.csv")
    first = [dict(row) for row in rows]
    rows[0]["Publisher"], rows[1]["Location"] = "Pike and Co", "Attic"
    rows[5]["Call number"], rows[6]["Barcode"] = "823 L", "61"
    assert not desk.load(name="w2.csv").has_losses
    return first


def test_a_second_round_goes_on_from_the_first(desk):
    two_rounds(desk)
    assert desk.changes() == [
        "260 __$a[London] :$bPike and Co,$cc1998.",
        "852 __$bEAST$cAttic$h823$iLAR$p0032",
        "852 __$bMAIN$cFIC$h823 L$p0900",
        "852 __$cRoof",
    ]
    assert column(desk, "Barcode")[7:] == ["61"]
    again = desk.load(name="w2.csv")
    assert (again.change, again.has_losses, again.unchanged, again.size) == (None, False, 4, 4)


def test_an_earlier_version_is_named_and_changes_nothing(desk):
    first = two_rounds(desk)
    assert desk.load(first, "w1.csv").change is None
    assert "and then w2.csv, a later version" in desk.said
    desk.load(first, "w1.csv", prefer_file=True)
    assert column(desk, "Barcode") == ["0031", "0032", "0900", "", "", "", "", "60"]
    assert column(desk, "Location")[1] == "Cellar"


def test_a_round_that_is_undone_can_be_loaded_again(desk):
    two_rounds(desk)
    after = stored(desk.library)
    with revising(desk.library, "TT", "ANN", "") as reviser:
        reviser.undo(2)
    assert not desk.load(name="w2.csv").has_losses
    assert stored(desk.library) == after


def test_a_colleagues_change_between_two_rounds_stays(desk):
    desk.rows[0].update(Publisher="Pike", Edition="3rd ed")
    desk.load()
    desk.edit(1, "publisher Perch")
    assert (desk.load().change, "not taken" in desk.said) == (None, False)
    desk.rows[0]["Publisher"] = "Quay Press"
    assert desk.load().change is None
    assert 'it has become "Perch" since' in desk.said


@pytest.mark.parametrize("name", ["list.csv", "other.csv"])
def test_another_table_of_the_same_export_takes_nothing_back(desk, name):
    first, second, *_ = desk.rows
    desk.load([first | {"Publisher": "Pike"}, second])
    desk.load([first, second | {"Location": "Attic"}], name)
    assert (column(desk, "Publisher")[0], column(desk, "Location")[1]) == ("Pike", "Attic")
    assert "it lacks corrections of list.csv" in desk.said
    assert desk.load([first | {"Publisher": "Perch"}], name, user="BO").change is None


@pytest.mark.parametrize("seed", range(3))
def test_after_any_rounds_the_catalogue_says_what_the_table_does(desk, seed):
    chance, rows = random.Random(seed), desk.rows
    rows.append(rows[1] | {"Barcode": "0033"})
    rows.append(rows[3] | {"Location": "Roof"})
    for turn in range(8):
        for row in chance.sample([rows[at] for at in (0, 1, 3, 4, 5, 6)], 2):
            if row["Barcode"] and chance.random() < 0.5:
                row["Barcode"] = f"9{turn}{rows.index(row)}"
            else:
                row["Location"] = chance.choice(["FIC", "Cellar", "Attic"])
        rows[0]["Publisher"] = chance.choice(["Quay Press", "Pike", "Perch"])
        assert not desk.load().has_losses, desk.said
        held = rows_in(export(desk.library, "xlsx"))
        assert held[0]["Publisher"] == rows[0]["Publisher"]
        copies = ([(r["Number"], r["Location"], r["Barcode"]) for r in t] for t in (held, rows))
        assert sorted(next(copies)) == sorted(next(copies))


def test_two_tables_of_one_export_with_like_corrections_lose_nothing(desk):
    first, second = desk.rows, [dict(row) for row in desk.rows]
    for rows, barcode, title in (first, "0900", "Nets"), (second, "0901", "Buoys"):
        rows[0].update(Publisher="Pike", Edition="3rd ed", Year="1997")
        rows += [rows[0] | {"Barcode": barcode}, rows[2] | {"Title": title, "Barcode": title}]
    first[1]["Location"], second[2]["Location"] = "Cellar", "Attic"
    desk.load(first, "ann.csv")
    for _ in range(2):
        desk.load(second, "bo.csv")
        assert ("lacks corrections of ann.csv" in desk.said) == (second[0]["Edition"] == "3rd ed")
        assert {"Cellar", "Attic"} <= set(column(desk, "Location"))
        assert {"0900", "0901", "Nets", "Buoys"} <= set(column(desk, "Barcode"))
        second[0]["Edition"] = "4th ed"


def test_a_book_is_followed_by_its_barcode_and_a_lost_ones_rows_are_all_rejected(desk):
    head = "Title,Author,Publisher,Year,Barcode\n"
    first = "Faust,Goethe,Reclam,1986,4\nMomo,Ende,Pike,1973,5\n"
    desk.load(f"{head}{first}".encode(), "a.csv", replace=True)
    faust, momo = (row | {"Year": "1987"} for row in rows_in(export(desk.library, "xlsx")))
    second = "Emil,Kästner,Perch,1929,1\nKrabat,Preußler,Pike,1971,2\nFaust,Goethe,Insel,1986,4\n"
    desk.load(f"{head}{second}".encode(), "b.csv", replace=True)
    summary = desk.load([faust, momo, faust | {"Barcode": "44"}, momo | {"Barcode": "55"}])
    assert column(desk, "Barcode") == ["1", "2", "4", "44"]
    assert column(desk, "Year") == ["1929", "1971", "1987", "1987"]
    assert desk.said.count('"Momo" has been deleted, merged or replaced') == 2
    assert (summary.replaced, summary.unchanged, summary.findings) == (1, 0, {Outcome.REJECTED: 2})


def test_a_row_is_rejected_only_if_nothing_of_it_is_taken(desk):
    desk.edit(1, "publisher Perch")
    desk.rows[0].update(Publisher="Pike", Year="1997")
    for replaced, outcome in (1, Outcome.IN_PART), (0, Outcome.REJECTED):
        done = desk.load()
        assert (done.replaced, done.unchanged, done.findings) == (replaced, 2, {outcome: 1})
        assert done.has_losses
