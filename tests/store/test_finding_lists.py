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
"""


@pytest.mark.parametrize(
    ("line", "numbers", "remark"),
    [
        ("gulls for kids", {1, 4}, "books for children"),
        ("ww2", {7, 8}, "the subjects WWII; World War, 1939-1945."),
        ("scary books", {10}, "the subject Horror."),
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
