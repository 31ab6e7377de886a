"""What a plain list says of formats, series and joint authors is found."""

import pytest

from store.finding import SearchState, search
from tests.support.records import load_text

LIST = """Title,Author,Series,No. in series,Format
Fog,"Larch, Ann",Ferry,2,Large print
Ice,"Oak, Tom",Ferry,1,Audio CD
Nets,Lee Larch & Andrew Birch,,,Paperback
Hooks,Tom Oak with Andrew Birch,,,Hardback
Tables,Pike & Sons,,,Hardback
"""


def test_a_village_list_is_searched_by_what_its_columns_say(library):
    load_text(library, LIST)
    wanted = {"large print": {1}, "audio books": {2}, "ferry 1": {2}, "author:birch": {3, 4}}
    with library.reading("TT") as catalog:
        for line, numbers in wanted.items():
            found = search({"TT": catalog}, SearchState(line))
            assert {hit.number for hit in found.found_hits} == numbers, line
        names = [
            [field.first("a") for field in catalog.record(number).tagged("100", "110", "700")]
            for number in (3, 4, 5)
        ]
    assert names == [
        ["Larch, Lee", "Birch, Andrew"],
        ["Oak, Tom", "Birch, Andrew"],
        ["Pike & Sons"],
    ]


SHELVES = """Title,Author,Subjects,Genre,Section,Age range
Gulls at dawn,"Oak, Tom",Gulls,,,4-8
Gulls at noon,"Oak, Tom",Gulls,,,13+
Gulls at dusk,"Oak, Tom",Gulls,Picture books,,Adult
Gulls by night,"Oak, Tom",Gulls,Junior non-fiction,,
Gulls in fog,"Oak, Tom",Gulls,YA,,
Gulls and babies,"Oak, Tom",Gulls,Child care,Children,
Convoys,"Elm, Di",WWII,,,
The second world war at sea,"Elm, Di",,,,
Since the second world war,"Elm, Di",Ferries,,,
The wreck,"Ash, Ed",,Horror,,
The harbour master,"Ash, Ed",,Drama,,
York Notes on The harbour master,"Fir, Flo",,,,
Orbits,"Fir, Flo",sci-fi,,,
St Brendan's voyage,"Fir, Flo",,,,
"""


@pytest.mark.parametrize(
    ("line", "numbers", "remark"),
    [
        ("gulls for kids", {1, 4}, "books for children"),
        ("ww2", {7, 8}, "the subjects WWII; World War, 1939-1945."),
        ("scary books", {10}, "the subject Horror."),
        ("science fiction", {13}, "the subject sci-fi."),
        ("authors like ed ash", {10, 11}, "Only what you named"),
        ("ash plays", {11}, "the subject Drama."),
        ("cliff notes harbour master", {12}, "books about the work"),
    ],
)
def test_everyday_words_find_a_lists_own_words(library, line, numbers, remark):
    load_text(library, SHELVES)
    with library.reading("TT") as catalog:
        found = search({"TT": catalog}, SearchState(line))
    assert {hit.number for hit in found.found_hits} == numbers
    assert remark in found.remarks[0]


def test_books_for_teenagers_come_before_those_for_children(library):
    load_text(library, SHELVES)
    with library.reading("TT") as catalog:
        found = list(search({"TT": catalog}, SearchState("gulls for teens")).found_hits.lists["TT"])
    assert (set(found[:2]), set(found[2:])) == ({2, 5}, {1, 4})


@pytest.mark.parametrize(
    ("column", "cells", "heading"),
    [
        (
            "Audience",
            "Kids|Little ones (0-5)|K-3rd|Grades 3-6|Ages 8-12|6+|KS2|Y5-Y6",
            "Juvenile works",
        ),
        ("Who's it for", "Teens|Youth group|Grades 9-12|High school|13+", "Young adult works"),
        ("Audience", "Adults|Everyone|18+|Parents of teens|1990-2000", None),
        ("Type of Book", "Easy reader|Junior fiction", "Juvenile works"),
        ("Edition", "Large print", "Large print books"),
        ("Genre", "Non-fiction|Non Fiction", "Nonfiction"),
        ("Format", "LP|Large-print", "Large print books"),
    ],
)
def test_a_cell_gives_the_heading_that_patrons_seek(library, column, cells, heading):
    rows = [f'Gull {at},"Oak, Tom",{cell}' for at, cell in enumerate(cells.split("|"))]
    load_text(library, "\n".join([f"Title,Author,{column}", *rows]))
    with library.reading("TT") as catalog:
        for _, book in catalog.records(catalog.everything()):
            assert [own.first("a") for own in book.tagged("655")][-1:] == [heading] * bool(heading)


@pytest.mark.parametrize(
    ("cell", "tag", "text"), [("Ferry bk 4", "490", "Ferry bk 4"), ("4", "887", "series_number: 4")]
)
def test_a_series_number_with_no_series_beside_it_is_not_lost(library, cell, tag, text):
    load_text(library, f'Title,Author,Series #\nFog,"Oak, Tom",{cell}\n')
    with library.reading("TT") as catalog:
        assert [own.first("a") for own in catalog.record(1).tagged(tag)] == [text]


def test_a_word_is_found_as_it_is_abbreviated(library):
    load_text(library, SHELVES)
    with library.reading("TT") as catalog:
        assert list(search({"TT": catalog}, SearchState("saint brendan")).hits.lists["TT"]) == [14]


def test_new_before_an_author_asks_for_the_latest(library):
    load_text(library, 'Title,Author,Year\nFog,"Oak, Tom",1990\nIce,"Oak, Tom",2001\n')
    with library.reading("TT") as catalog:
        found = search({"TT": catalog}, SearchState("new tom oak"))
    assert (found.order, list(found.hits.lists["TT"])) == ("newest", [2, 1])


def test_a_series_is_not_followed_by_other_books_on_its_subject(library):
    rows = ["Fog,Ferry #1,Gulls", "Ice,Ferry #2,Gulls", "Nets,,Gulls"]
    load_text(library, "\n".join(["Title,Series,Subjects", *rows]))
    with library.reading("TT") as catalog:
        assert list(search({"TT": catalog}, SearchState("ferry series")).hits.lists["TT"]) == [1, 2]


@pytest.mark.parametrize("start", ["all books", "all the books", "other books", "works"])
def test_an_authors_books_are_found_however_they_are_asked_for(library, start):
    load_text(library, SHELVES)
    with library.reading("TT") as catalog:
        found = search({"TT": catalog}, SearchState(f"{start} by ed ash"))
    assert (set(found.hits.lists["TT"]), found.remarks) == ({10, 11}, ())


def test_nonfiction_is_no_fiction(library):
    rows = ["Raiders,Non-fiction,Vikings", "Erik,Fiction,Vikings"]
    load_text(library, "\n".join(["Title,Genre,Subjects", *rows]))
    with library.reading("TT") as catalog:
        for line, number in (
            ("vikings fiction", 2),
            ("viking novels", 2),
            ("vikings non-fiction", 1),
        ):
            assert list(search({"TT": catalog}, SearchState(line)).found_hits.lists["TT"]) == [
                number
            ]


def test_one_word_names_a_series_of_chronicles(library):
    rows = ["Fog,The chronicles of Ferria,2", "Ice,The chronicles of Ferria,1", "Nets,The chronicles of Ferria,3"]  # fmt: skip
    load_text(library, "\n".join(["Title,Series,Series no.", *rows]))
    with library.reading("TT") as catalog:
        assert list(search({"TT": catalog}, SearchState("ferria")).hits.lists["TT"]) == [2, 1, 3]


@pytest.mark.parametrize(
    ("other", "is_public"), [("Genre", True), ("Borrower", False), ("Pupil", False)]
)
def test_a_year_group_beside_a_borrower_stays_private(library, other, is_public):
    load_text(library, f'Title,Author,{other},Year group\nFog,"Oak, Tom",Ann,Y5\n')
    with library.reading("TT", is_public=True) as catalog:
        assert any("Y5" in field.value for field in catalog.record(1).fields) == is_public


def test_a_series_that_begins_without_numbers_is_not_said_to_be_all_in_order(library):
    rows = ["Fog,Ferry tales", "Ice,Ferry tales", "Nets,Ferry tales for the young #2"]
    load_text(library, "\n".join(["Title,Series", *rows]))
    with library.reading("TT") as catalog:
        found = search({"TT": catalog}, SearchState("ferry tales series"))
    assert found.remarks == ("Only those that show a number are in order.",)


def test_every_title_that_words_a_subject_otherwise_is_found(library):
    rows = [f"Ship {at} in the second world war,Tom Oak" for at in range(60)]
    load_text(library, "\n".join(["Title,Author", *rows]))
    with library.reading("TT") as catalog:
        assert search({"TT": catalog}, SearchState("ww2")).found == 60
