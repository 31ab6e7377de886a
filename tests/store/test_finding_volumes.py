"""Series, volumes and set texts in a model-written school list, which has no subjects."""

from contextlib import closing

import pytest

from store import Library
from store.finding import SearchState, brief_card, number_in_series, search
from tests.support.records import load_records, record

BOOKS = {
    "ferry-3": "245 10$aThe ferry kids and the two gulls (Ferry Kids, #3)",
    "ferry-10": "245 10$aFerry kids: Ice (Book 10)",
    "ferry-2": "245 10$aFog|490 0_$aThe chronicles of the ferry kids ;$v2",
    "ferry-1": "245 10$aFerry kids|490 0_$aFerry kids ;$v1",
    "kelp-2": "245 10$aKelp|490 0_$aKelp ;$v2",
    "kelp-1": "245 10$aKelp|490 0_$aKelp ;$v1",
    "hull-1": "245 10$aHullwreck volume 1",
    "hull-2": "245 10$aHullwreck: volume two",
    "mission": "245 10$aRocket 13 comes home",
    "rocket-13": "245 10$aFuel|490 0_$aRocket ;$v13",
    "dear": "245 10$aA log|490 0_$aDear sailor",
    "not-dear": "245 10$aDear Ann, from a sailor : a sailor's dear tale",
    "other": "245 10$aThe lost sailor series",
    "knots-4": "245 10$aKnots for you|250 __$a4th",
    "knots-5": "245 10$aKnots for you|250 __$aFifth ed.",
    "splices": "245 10$aSplices|250 __$a6th ed.|440 _0$aKnots for you",
    "play": "245 10$aThe harbour master",
    "notes": "245 10$aThe harbour master: revision notes",
    "sums": "245 10$aHigher mathematics",
    "whole": "100 1_$aOak, Di|245 10$aSea lore",
    "part": "100 1_$aElm, Ed|245 10$aKnots and bends|490 0_$aSea lore, by Di Oak|700 1_$aOak, Di",
    "other-part": "100 1_$aAsh, Al|245 10$aSails|490 0_$aSea lore, by Di Oak|700 1_$aOak, Di",
    "set": "100 1_$aElm, Flo|245 10$aRiver lore",
    "set-1": "100 1_$aAsh, Al|245 10$aWeirs|490 0_$aRiver lore, by Elm, v. 1|700 1_$aElm, Flo",
    "set-2": "100 1_$aAsh, Al|245 10$aLocks|490 0_$aRiver lore, by Elm, v. 2|700 1_$aElm, Flo",
    "pike-1": "245 10$aNets|490 0_$aPike ;$v1",
    "pike-2": "245 10$aHooks|490 0_$aInspector Pike ;$v2",
    "pike-3": "245 10$aLines (Pike 3)",
    "pike-new": "245 10$aFry|490 0_$aPike puzzles ;$v4|520 __$aA book of 4 games",
    "tool": "245 10$aSonar",
    "tool-guide": "245 10$aUsing Sonar second edition",
    "collecting": "245 10$aCollecting the first edition",
    "for-two": "245 10$aStews for two",
    "dreams": "245 10$aNights|600 10$aOak, Di.$tWinter night's dream|520 __$aAn analysis",
    "tern-10": "100 1_$aYew, J. B.|245 10$aSpray|490 0_$aTern, Book 10",
    "tern-2": "100 1_$aYew, J. B.|245 10$aFoam|490 0_$aTern #2",
    "tern-3": "100 1_$aYew, J. B.|245 10$aSurf|490 0_$aTern (3)",
    "alone": "100 1_$aYew, J. B.|245 10$aSalt",
    "dock-2": "245 10$aCranes|490 0_$aDock 51 #2",
    "dock-1": "245 10$aRopes|490 0_$aDock 51 #1",
    "stranger": "245 10$aThe dock|520 __$aWith 51 plates",
    "fir-late": "100 1_$aFir, Flo|245 10$aBuoys|490 0_$aThe Fir reprints ;$v1",
    "fir-a": "100 1_$aFir, Flo|245 10$aOars",
    "fir-b": "100 1_$aFir, Flo|245 10$aMasts",
    "initials": "100 1_$aBirch, Dora Win|245 10$aReefs",
    "pair": "245 10$aDr Pike and Mr Eel",
}


@pytest.fixture(scope="module")
def catalogs(tmp_path_factory):
    books = [record(f"001 {name}", *text.split("|")) for name, text in BOOKS.items()]
    with closing(Library(tmp_path_factory.mktemp("volumes") / "catalogs")) as library:
        load_records(library, "TT", books)
        with library.reading("TT") as catalog:
            yield {"TT": catalog}


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("ferry kids in order", "ferry-1 ferry-2 ferry-3 ferry-10"),
        ("ferry kids 2", "ferry-2"),
        ("ferry kids book three", "ferry-3"),
        ("ferry kids series #10", "ferry-10"),
        ("ferry kids books in order", "ferry-1 ferry-2 ferry-3 ferry-10"),
        ("kelp 7", ""),
        ("tern", "tern-2 tern-3 tern-10"),
        ("tern 3", "tern-3"),
        ("ff fir", ""),
        ("dw birch", "initials"),
        ("jb yew in order", "tern-2 tern-3 tern-10 alone"),
        ("dock 51 series", "dock-1 dock-2"),
        ("the second kelp book", "kelp-2"),
        ("pike 2", "pike-2"),
        ("pike 3", "pike-3"),
        ("pike book 4", ""),
        ("pike reading order", "pike-1 pike-2 pike-3 pike-new pair"),
        ("knots 5th edition", "knots-5"),
        ("knots for you 6th edition", ""),
        ("sonar second edition", "tool-guide"),
        ("the first edition", "collecting"),
        ("stews for 2", "for-two"),
        ("kelp", "kelp-1 kelp-2"),
        ("kelp 2 -fog", "kelp-2"),
        ("kelp vol. 2", "kelp-2"),
        ("hullwreck volume 2", "hull-2"),
        ("hullwreck volume 5", ""),
        ("rocket 13", "mission"),
        ("rocket no. 13", "rocket-13"),
        ("dear sailor series", "dear not-dear"),
        ("knots for you 5th edition", "knots-5"),
        ("knots for you, fourth ed.", "knots-4"),
        ("the harbour master study guide", "notes"),
        ("essays on the harbour master", "notes"),
        ("higher maths", "sums"),
        ("pike and eel", "pair"),
    ],
)
def test_what_is_found(catalogs, line, wanted):
    found = search(catalogs, SearchState(line))
    assert " ".join(own.control("001") for own in found.found_hits.records(catalogs)) == wanted
    assert not any(remark.startswith("Showing") for remark in found.remarks)
    assert bool(wanted) != any("not held" in remark for remark in found.remarks)


@pytest.mark.parametrize(
    ("line", "first"), [("sea lore by di oak", "whole"), ("river lore by elm", "set")]
)
def test_a_title_with_its_author_stays_before_the_parts_of_its_series(catalogs, line, first):
    found = search(catalogs, SearchState(line))
    assert next(iter(found.hits.records(catalogs))).control("001") == first


def test_every_record_with_a_volume_in_its_title_is_listed(library):
    titles = [f"245 00$aLogs volume 2 of ship {at}" for at in range(30)]
    load_records(library, "TT", [record(f"001 {at}", own) for at, own in enumerate(titles)])
    with library.reading("TT") as catalog:
        assert search({"TT": catalog}, SearchState("logs volume 2")).found == 30


def test_a_word_of_a_title_does_not_name_the_work(catalogs):
    for line, is_taken in (("dream analysis", False), ("winter night's dream notes", True)):
        remarks = search(catalogs, SearchState(line)).remarks
        assert any("about the work" in remark for remark in remarks) == is_taken


def test_a_number_in_a_title_is_shown_as_that_in_the_series(catalogs):
    found = search(catalogs, SearchState("ferry kids series"))
    numbers = [number_in_series(own, found.series) for own in found.hits.records(catalogs)]
    assert numbers == ["no. 1", "no. 2", "no. 3", "no. 10"]


@pytest.mark.parametrize(
    ("line", "numbers"),
    [("tern 3", ["no. 3"]), ("yew in order", ["Tern ; 2", "Tern ; 3", "Tern ; 10", ""])],
)
def test_a_hit_shows_the_number_by_which_it_was_found(catalogs, line, numbers):
    found = search(catalogs, SearchState(line))
    assert [number_in_series(own, found.series) for own in found.hits.records(catalogs)] == numbers


def test_a_publishers_numbers_are_not_the_order_of_an_authors_books(catalogs):
    found = search(catalogs, SearchState("fir in order"))
    assert not found.series and found.remarks[0].startswith("These are not in order")


def test_a_book_with_a_series_words_by_chance_is_set_apart(catalogs):
    found = search(catalogs, SearchState("dock 51 series"))
    assert found.hits[found.found :].records(catalogs)[0].control("001") == "stranger"
    assert found.near_heading == "These are not of that series:"


@pytest.mark.parametrize(
    ("cell", "series"),
    [
        ("Ferry kids #3", "Ferry kids"),
        ("Ferry kids, Book Five", "Ferry kids"),
        ("Ferry kids [3]", "Ferry kids"),
        ("Ferry kids ; 3", "Ferry kids"),
        ("Ferry kids - vol. IV", "Ferry kids"),
        ("Ferry kids. Level 3", "Ferry kids. Level 3"),
        ("Ferry kids 2 of 3", "Ferry kids"),
        ("Ferry kids II", "Ferry kids"),
        ("Ferries of World War II", "Ferries of World War II"),
        ("Ferries 1999", "Ferries 1999"),
    ],
)
def test_a_card_leads_to_the_whole_series(cell, series):
    card = brief_card(record("245 00$aFog", f"490 0_$a{cell}"))
    assert [part.link.text for part in card if part.label == "Series"] == [series]


@pytest.mark.parametrize("series", ["L'écume", "海洋丛书", "Sea-birds"])
def test_a_series_is_in_order_however_its_name_is_parted_into_words(library, series):
    books = [record(f"245 00$aTale {at}", f"490 0_$a{series} ;$v{at}") for at in (3, 1, 2)]
    load_records(library, "TT", books)
    with library.reading("TT") as catalog:
        assert list(search({"TT": catalog}, SearchState(series)).hits.lists["TT"]) == [2, 3, 1]
