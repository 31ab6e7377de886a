"""Authors under the names that patrons use, and classics among books with the same title.

The records are model-written.
"""

from contextlib import closing

import pytest

from store import Library
from store.finding import SearchState, search
from tests.support.records import load_records, record


def book(name, title, author, *more):
    count = {"The": 4, "A": 2}.get(title.split()[0], 0)
    return record(f"001 {name}", f"100 1_$a{author}", f"245 1{count}$a{title}", *more)


def lives(name, heading):
    return [book(f"{name}-{at}", f"Life {at}", "Ash, Ed", f"600 10$a{heading}") for at in range(3)]


DOSTOYEVSKY = "Dostoyevsky, Fyodor,$d1821-1881."
DICKENS = "Dickens, Charles,$d1812-1870."
KING = "King, Martin Luther,$cJr.,$d1929-1968."
STOWE = "Stowe, Harriet Beecher,$d1811-1896."
NORMANDY = "World War, 1939-1945$xCampaigns$zFrance$zNormandy."
BOOKS = [
    book("on-idiot", "Dostoevsky and the idiot", "Ash, Ed", f"600 10$a{DOSTOYEVSKY}"),
    book("idiot", "The idiot", DOSTOYEVSKY),
    book("on-scott", "Sir Walter Scott", "Ash, Ed", "600 10$aScott, Walter,$d1771-1832."),
    book("marmion", "Marmion", "Scott, Walter,$d1771-1832."),
    book("on-king", "Martin Luther King, Jr.", "Ash, Ed", f"600 10$a{KING}"),
    book("stride", "Stride toward freedom", KING),
    book("florida", "St. Augustine, Florida", "Elm, Di"),
    book("city", "The city of God", "Augustine,$cSaint, Bishop of Hippo."),
    book("jim", "Lord Jim", "Conrad, Joseph"),
    book("by-jim", "Weaving", "Jim, Ann"),
    book("on-stowe", "Beecher Stowe", "Ash, Ed", f"600 10$a{STOWE}"),
    book("oldtown", "Oldtown folks", STOWE),
    book("with-osborne", "Knights", "Osborne, Will.", "700 1_$aOsborne, Mary Pope."),
    book("twister", "Twister on Tuesday, a long story of the prairie", "Osborne, Mary Pope."),
    book("retold", "A Christmas carol", "Elm, Di", f"700 1_$a{DICKENS}"),
    book("carol", "A Christmas carol", DICKENS, "700 1_$aOak, Al.", "700 1_$aYew, Ida."),
    *lives("dickens", DICKENS),
    book("on-comedy", "Divine comedy notes", "Elm, Di"),
    book("comedy", "The divine comedy of Dante Alighieri", "Dante Alighieri."),
    book("on-dickens", "Books and novels of Dickens", "Ash, Ed", f"600 10$a{DICKENS}$vFiction."),
    book("time", "A brief history", "Hawking, Stephen"),
    book("skates", "Skates", "Hawk, Tony"),
    book("adams", "A president", "Ash, Ed", "600 10$aAdams, John$vBiography."),
    book("quoted", "The life of a farm", "Ash, Ed", "700 1_$aAdams, John."),
    book("old", "First", "Oak, Bo", "008 000101s1990"),
    book("new", "Second", "Oak, Bo", "008 000101s2000"),
    book("on-lamour", "Louis and l'amour", "Ash, Ed"),
    book("yondering", "Yondering", "L'Amour, Louis"),
    book("telling", "The telling", "Le Guin, Ursula"),
    book("barkers", "Meet the Barkers", "DePaola, Tomie"),
    book("on-marmion", "Scott's Marmion", "Ash, Ed"),
    book("with-oak", "Bo", "Elm, Di", "008 000101s2020", "650 _0$aOak."),
    book("diary", "Rambles", "Day, D. L."),
    book("landing", "Beaches", "Ash, Ed", f"650 _0$a{NORMANDY}"),
    book("carr", "Totem forests", "Carr, Emily", "600 10$aCarr, Emily"),
    book("dickinson", "Dams", "Dickinson, Al"),
    *(book(f"care-{at}", "Cottages", "Fir, Eric", "650 _0$aCare.") for at in range(4)),
    book("carles", "Maps", "Carle, Ann"),
    *lives("dante", "Dante Alighieri."),
]
NORMANDY_SHOWN = "World War, 1939-1945 -- Campaigns -- France -- Normandy."
NAME = "Also searched for the name"


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    with closing(Library(tmp_path_factory.mktemp("people") / "catalogs")) as library:
        load_records(library, "TT", BOOKS)
        with library.reading("TT") as catalog:
            yield catalog


@pytest.mark.parametrize(
    ("line", "wanted", "remarks"),
    [
        ("dostoevsky", "idiot on-idiot", [f"{NAME} Dostoyevsky, Fyodor."]),
        ('"dostoevsky"', "on-idiot", []),
        ("author:dostoevsky", "idiot", [f"{NAME} Dostoyevsky, Fyodor."]),
        ("the idiot dostoevsky", "idiot on-idiot", [f"{NAME} Dostoyevsky, Fyodor."]),
        ("books about dostoevsky", "on-idiot idiot", [f"{NAME} Dostoyevsky, Fyodor."]),
        ("who was walter scott", "on-scott marmion", []),
        ("Sir Walter Scott", "marmion on-scott", [f"{NAME} Scott, Walter."]),
        ("Dr. Martin Luther King, Jr.", "stride on-king", [f"{NAME} King, Martin Luther, Jr."]),
        ("st augustine", "city florida", [f"{NAME} Augustine, Saint."]),
        ("st augustine florida", "florida", []),
        ("lord jim", "jim", []),
        ("beecher stowe", "oldtown on-stowe", []),
        ('author:"Osborne, Mary Pope"', "twister with-osborne", []),
        ("a christmas carol", "carol retold", []),
        ("a christmas carol by dickens", "carol retold", []),
        ("walter scott books", "marmion on-scott", []),
        ("count fyodor dostoyevsky", "idiot on-idiot", [f"{NAME} Dostoyevsky, Fyodor."]),
        ("author:hawking", "time", []),
        ("books by hawk", "skates", []),
        ("the life of john adams", "adams quoted", ['Taking "life" to mean biographies.']),
        ("the latest bo oak", "new old", []),
        ("new books by bo oak", "new old", []),
        ("bo oak latest", "new old", []),
        ("Louis L'Amour", "yondering on-lamour", []),
        ("ursula leguin", "telling", ["Showing results for: ursula le guin"]),
        ("barkers by de paola", "barkers", ["Showing results for: barkers by depaola"]),
        ("Scott's Marmion", "marmion on-marmion", []),
        ("d-day", "landing diary", [f"Also showing the subject {NORMANDY_SHOWN}"]),
        ("divine comedy", "comedy on-comedy", []),
    ],
)
def test_what_comes_first_and_what_is_said(catalog, line, wanted, remarks):
    found = search({"TT": catalog}, SearchState(line))
    names = [held.control("001") for held in found.found_hits.records({"TT": catalog})]
    assert (names, list(found.remarks)) == (wanted.split(), remarks)


@pytest.mark.parametrize(
    "line", ["books about emily dickinson", "totem heights by emily jane bronte brown", "eric carle"]
)  # fmt: skip
def test_half_of_a_name_that_is_not_held_lists_nothing(catalog, line):
    found = search({"TT": catalog}, SearchState(line))
    assert (len(found.hits), found.request.line) == (0, line)


def test_a_question_that_ends_in_a_choice_of_authors_keeps_its_nearest(catalog):
    found = search(
        {"TT": catalog}, SearchState("sea voyages written either by Conrad or Udo Pooch")
    )
    assert [held.control("001") for held in found.hits.records({"TT": catalog})] == ["jim"]


def test_a_sentence_whose_last_words_are_also_names_keeps_its_topic(catalog):
    found = search({"TT": catalog}, SearchState("what if my oak is hit by an ash?"))
    assert found.found


def test_the_latest_of_an_author_with_very_many_books_is_the_very_latest(library):
    years = range(1800, 1950)
    load_records(library, "TT", [book(year, "Yarns", "Oak, Bo", f"008 000101s{year}") for year in years])  # fmt: skip
    with library.reading("TT") as catalog:
        found = search({"TT": catalog}, SearchState("the latest bo oak"))
        assert (found.found, next(iter(found.hits)).number) == (150, 150)
