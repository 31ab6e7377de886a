"""Finding the desk's copies, where they are said to be, and what a change does to their loans."""

import shutil
from datetime import timedelta

import pytest

from store.circulation import FoundTitle, follow_all, items_of, titles_named, with_barcode
from store.duplicates.merging import merge_records
from store.editing.revising import revising
from store.finding import SearchState, offers, search
from store.following import entries
from store.lending import Ledger, add_borrower, mark_lost, place_hold
from store.managing.upkeep import delete
from store.record import Record
from tests.support.counter import NOON, Counter
from tests.support.records import LEADER, Listener, exported, load_records, load_text, record

DUE, IN = "On loan, due 2027-03-22", "On the shelf"


def book(title, *further):
    return record(f"001 {title.split()[0].lower()}", f"245 00$a{title}", *further)


def holdings(number, work, barcode):
    fields = record(f"001 {number}", f"004 {work}", f"852 __$bMAIN$p{barcode}").fields
    return Record(LEADER[:6] + "x" + LEADER[7:], fields)


def koha(barcode, more=""):
    return f"952 __$aMAIN$bMAIN$o823$p{barcode}{more}"


@pytest.fixture
def desk(library):
    ledger = Ledger(library.folder.parent / "loans.db")
    library.ledger = lambda: ledger
    return Counter(library, ledger)


def found(library, line):
    with library.reading("TT", is_public=True) as catalog:
        state = SearchState.from_line(line) if "=" in line else SearchState(line)
        hits = search({0: catalog}, state).found_hits
        return sorted(catalog.record(hit.number).control("001") for hit in hits)


def revise(library, number, changed):
    with revising(library, "TT", "me", "", observer=(told := Listener())) as reviser:
        reviser.replace(number, changed)
    return told.text


def test_a_barcode_is_found_exactly_and_never_guessed(library, desk):
    load_records(library, "TT", [book("Fog", koha("0012"), koha("123")), book("Mist", koha("7"))])
    load_records(library, "UU", [book("Rain", "852 __$bEAST$p7"), book("Hail"), holdings("h", "hail", "X-9")])  # fmt: skip
    wanted = {
        "0012": ["Fog"],
        "12": ["Fog"],
        "A123B": ["Fog"],
        "x-9": ["Hail"],
        "7": ["Mist", "Rain"],
        "1": [],
        "fog": [],
        "": [],
        "9" * 500: [],
    }
    assert wanted == {
        text: [item.work.title for item in with_barcode(library, desk.ledger, text)]
        for text in wanted
    }


def test_a_list_of_mere_titles_is_lent_and_follows_its_corrections(library, desk):
    load_text(library, "Title,Author\nHarbour lihgts,Larch\nPoems,Keats\nTides,Birch\n")
    desk.lend("harbour", "poems", "tides")
    text = 'Title,Author\nPoems,Yeats\nTides,"Birch, Tom"\nHarbour lights,Larch\n'
    load_text(library, text, replace=True)
    assert desk.shown() == {"Poems": [IN], "Tides": [DUE], "Harbour lights": [DUE]}
    assert desk.loans() == ["-Poems", "Harbour lights", "Tides"]
    assert desk.take_back("poems keats").loan
    assert titles_named(library, desk.ledger, "poems keats") == []


def test_by_title_a_copy_that_is_in_comes_first(library, desk):
    load_records(library, "TT", [book("Fog", "020 __$a0306406152", *["852 __$bMAIN"] * 3)])
    desk.lend("978-0-306-40615-7", "fog")
    assert desk.shown() == {"Fog": [f"MAIN (2 copies; {DUE})", f"MAIN ({IN})"]}
    assert revise(library, 1, book("Fog", *["852 __$bMAIN"] * 2)) == ""
    assert "A copy that is out is no longer in TT: Fog." in revise(library, 1, book("Fog", "852 __$bMAIN"))  # fmt: skip
    assert desk.loans() == ["-Fog", "Fog"]


def test_the_desk_overrides_an_export_until_the_record_says_something_new(library, desk):
    load_records(library, "TT", [book("Fog", koha("1", "$q2020-01-05")), book("Mist", koha("2"))])
    before = exported(library, "mrk"), exported(library, "csv")
    assert found(library, "available") == ["mist"]
    desk.take_back("1")
    desk.lend("2")
    assert desk.shown() == {"Fog": [f"MAIN, 823 ({IN})"], "Mist": [f"MAIN, 823 ({DUE})"]}
    assert found(library, "available") == ["fog"]
    assert (exported(library, "mrk"), exported(library, "csv")) == before
    revise(library, 1, book("Fog", koha("1", "$14")))
    assert desk.shown()["Fog"] == ["MAIN, 823 (Missing)"]
    assert found(library, "available") == []


def test_a_copy_is_held_until_the_hold_lapses_or_is_lost(library, desk):
    load_records(library, "TT", [book("Fog", koha("1"))])
    desk.lend("1")
    waiter = add_borrower(desk.ledger, "B2", "Bo", "", "", lambda text: False)
    place_hold(desk.ledger, waiter, desk.item("1").work, desk.ledger.today())
    desk.take_back("1")
    assert (desk.shown(), found(library, "available")) == ({"Fog": ["MAIN, 823 (On hold)"]}, [])
    desk.ledger.clock = lambda: NOON + timedelta(60).total_seconds()
    assert found(library, "available") == ["fog"]
    mark_lost(desk.ledger, desk.item("1"), desk.ledger.today())
    assert (desk.shown(), found(library, "available")) == ({"Fog": ["MAIN, 823 (Lost)"]}, [])


def test_a_hidden_copy_is_neither_shown_nor_counted_for_the_public(library, desk):
    hidden = "852 __$bOFFICE$p{}$xhidden".format
    load_records(
        library, "TT", [book("Fog", hidden(1), "852 __$bMAIN$p2"), book("Mist", hidden(3))]
    )
    desk.lend("2")
    assert desk.shown() == {"Fog": [f"MAIN ({DUE})"], "Mist": []}
    assert desk.shown(is_public=False)["Fog"] == [f"OFFICE ({IN}; staff only)", f"MAIN ({DUE})"]
    assert found(library, "available") == []


@pytest.mark.parametrize("lends", [False, True])
def test_available_is_a_limit_but_not_in_a_title(library, request, lends):
    books = [
        book("Out of doors", koha("1", "$q2030-01-05"), "650 _0$aPhotography"),
        book("Available light", koha("2", "$14"), "650 _0$aPhotography"),
        book("No longer available here", koha("3", "$q2030-01-05")),
        book("Lenses", koha("4", "$q2030-01-05"), koha("5"), "650 _0$aPhotography"),
        book("Tripods", "650 _0$aPhotography"),
    ]
    load_records(library, "TT", books)
    if lends:
        request.getfixturevalue("desk").lend("4")
    wanted = {
        "photography available": ["lenses"],
        "books about photography that are available, newest first": ["lenses"],
        "photography status:available": ["lenses"],
        "q=photography&limit=available": ["lenses"],
        "q=photography&status=available": ["lenses"],
        "photography -status:available": ["available", "out", "tripods"],
        "doors available": [],
        "available light": ["available"],
        "longer available": ["no"],
        "available": ["available", "no"],
    }
    assert {line: found(library, line) for line in wanted} == wanted
    with library.reading("TT") as catalog:
        hits = search({0: catalog}, SearchState("photography")).found_hits
        assert [offer[1:] for offer in offers({0: catalog}, hits, ["status"], 5)] == [("available", 1)]  # fmt: skip


def test_a_home_that_never_lends_sees_none_of_it(library):
    load_records(library, "TT", [book("Fog", "852 __$bMAIN", "520 __$aAvailable free"), book("Fog again")])  # fmt: skip
    with library.reading("TT") as catalog:
        hits = search({0: catalog}, SearchState("fog available")).found_hits
        assert (len(hits), offers({0: catalog}, hits, ["status"], 5)) == (1, [])
    ledger = Ledger(library.folder.parent / "loans.db")
    assert [item.library for item in items_of(library, ledger, FoundTitle("TT", 1, ""))] == ["MAIN"]
    assert not ledger.exists()


def test_a_title_whose_last_copy_is_withdrawn_is_not_available(library, desk):
    load_records(library, "TT", [book("Fog", "852 __$bMAIN"), book("Mist"), book("Rain")])
    desk.lend("rain")
    assert found(library, "available") == ["fog", "mist"]
    revise(library, 1, book("Fog"))
    assert found(library, "available") == ["mist"]


def test_a_new_barcode_is_told_and_the_old_label_still_returns_it(library, desk):
    load_records(library, "TT", [book("Fog", koha("1"), koha("2")), book("Mist")])
    desk.lend("1")
    assert "its loan follows: Fog (1), now 9." in revise(library, 1, book("Fog", koha("2"), koha("9")))  # fmt: skip
    assert desk.item("1") == desk.item("9")
    revise(library, 1, book("Fog", koha("2"), koha("9"), koha("1")))  # so that was another copy
    assert desk.take_back("9").loan is None
    assert desk.take_back("1").loan


def test_a_copy_bought_later_does_not_take_the_loan_of_one_that_has_left(library, desk):
    load_records(library, "TT", [book("Fog", koha("1"), koha("2"))])
    desk.lend("1")
    assert "no longer in TT: Fog (1)." in revise(library, 1, book("Fog", koha("2")))
    revise(library, 1, book("Fog", koha("2"), koha("3")))
    assert desk.loans() == ["-Fog"]
    assert "no longer in TT" not in revise(library, 1, book("Fog", koha("1"), koha("2")))
    assert "no longer in TT: Fog (1)." in revise(library, 1, book("Fog", koha("1", "$01")))


def test_a_twin_that_was_there_before_does_not_take_the_loan(library, desk):
    twins = [record(f"001 {name}", "245 00$aFog", f"852 __$b{name}") for name in ("a", "b")]
    load_records(library, "TT", twins[:1])
    desk.lend("fog")
    load_records(library, "TT", twins[1:])
    load_records(library, "TT", twins[1:], told := Listener(), replace=True)
    assert (desk.loans(), "no longer in TT: Fog." in told.text) == (["-Fog"], True)


def test_copies_in_holdings_records_follow(library, desk):
    load_records(library, "TT", [book("Fog"), book("Mist"), holdings("h1", "fog", "1"), holdings("h2", "fog", "2")])  # fmt: skip
    desk.lend("2")
    delete(library, "TT", ["h1"], Listener())
    assert (desk.shown()["Fog"], found(library, "available")) == ([f"MAIN ({DUE})"], ["mist"])
    with revising(library, "TT", "me", "") as reviser:
        merge_records(reviser, 2, 1)
    assert desk.shown() == {"Mist": [f"MAIN ({DUE})"]}
    delete(library, "TT", ["h2"], told := Listener())
    assert "(2)" in told.text


def test_a_dropped_catalogues_loans_join_their_copies_under_another_code(library, desk):
    load_records(library, "TT", [book("Fog", koha("1")), book("Mist", koha("2"))])
    desk.lend("1", "2")
    load_records(library, "UU", [book("Rain", koha("2"))])
    load_records(library, "VV", [book("Mist", koha("2"))])
    library.drop("TT", told := Listener())
    assert "2 copies that are out are no longer in TT: Fog (1); Mist (2)." in told.text
    assert desk.shown("VV") == {"Mist": [f"MAIN, 823 ({DUE})"]}
    assert desk.shown("UU")["Rain"] == [f"MAIN, 823 ({IN})"]


def test_a_catalogue_that_is_put_back_gives_its_numbers_to_other_books(library, desk, tmp_path):
    load_records(library, "TT", [book("Fog")])
    library.close()
    shutil.copy(library.path("TT"), tmp_path / "backup")
    load_records(library, "TT", [book("Mist")])
    desk.lend("fog", "mist")
    library.close()
    shutil.copy(tmp_path / "backup", library.path("TT"))
    hook, library.ledger = library.ledger, lambda: None
    load_records(library, "TT", [book("Rain")])
    library.ledger = hook
    follow_all(library, desk.ledger)
    assert (desk.loans(), desk.shown()) == (["-Mist", "Fog"], {"Fog": [DUE], "Rain": [IN]})


def test_an_edit_reads_only_its_own_record(library, desk, monkeypatch):
    load_records(library, "TT", [book(f"B{n}", koha(n)) for n in range(1, 9)])
    desk.lend(*"12345678")
    read, entry_of = [], entries.entry_of
    monkeypatch.setattr(entries, "entry_of", lambda own: read.append(own) or entry_of(own))
    revise(library, 3, book("B3 revised", koha(3)))
    assert (len(read), "B3 revised" in desk.loans()) == (1, True)


def test_a_damaged_ledger_stops_neither_a_search_nor_a_change(library, desk):
    load_records(library, "TT", [book("Fog", koha("1"))])
    desk.ledger.path.write_bytes(b"rubbish" * 1000)
    assert "The loans have not yet followed" in revise(library, 1, book("Fog again", koha("1")))
    assert desk.shown() == {"Fog again": ["MAIN, 823"]}
