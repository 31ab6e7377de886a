"""What a plain list says of formats, series and joint authors is found."""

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
