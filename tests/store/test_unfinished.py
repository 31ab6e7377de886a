"""A line that is still being typed."""

import pytest

from store.finding import SearchState, search, search_so_far
from store.library import Library
from tests.support.records import load_records, record

BOOKS = [
    ("Austen, Jane", "Pride and prejudice", "020 __$a9780306406157"),
    ("Birch, P.", "Pride", "650 _0$aLions"),
    ("Elm, Cy", "The car and the road", "650 _0$aAutomobiles"),
    ("Carroll, Lewis", "Alice", "650 _0$aDreams"),
    ("Oak, Di", "Carving a chair", "650 _0$aWoodwork"),
    ("Oak, Di", "Your chair", "650 _0$aMyocardial infarction"),
    ("Oak, Di", "Oranges", "650 _0$aVitamin C"),
    ("Oak, Di", "Vitamin cures", "650 _0$aDiet"),
    ("Yew, Flo", "Shaking hands", "650 _0$aEtiquette"),
    *(("Shakespeare, William", f"Play {number}", "650 _0$aKings") for number in range(10)),
]


@pytest.fixture(scope="module")
def catalogs(tmp_path_factory):
    library = Library(tmp_path_factory.mktemp("unfinished") / "catalogs")
    records = [record(f"100 1_$a{by}", f"245 10$a{title}", more) for by, title, more in BOOKS]
    load_records(library, "MAIN", records)
    with library.reading("MAIN") as catalog:
        yield {"MAIN": catalog}
    library.close()


def titles(hits):
    return [BOOKS[hit.number - 1][1] for hit in hits]


@pytest.mark.parametrize(
    "line",
    [
        *("pride and prejudice", "austen pride", "heart attack", "vitamin c", "chair by oak"),
        "how do lions",
        *("9780306406157", "9780140449136", "alice lions ", "prejudise ", '"pride and"', "carv*"),
    ],
)
def test_a_whole_line_gives_what_find_gives(catalogs, line):
    so_far, whole = search_so_far(catalogs, line), search(catalogs, SearchState(line.strip()))
    assert list(so_far.results.hits) == list(whole.hits)
    assert (so_far.results.remarks, so_far.awaited) == (whole.remarks, "")


@pytest.mark.parametrize(
    "line", ["pride and prejudice", '"pride and prejudice"', "author:austen pride"]
)
def test_no_key_loses_the_book(catalogs, line):
    for end in range(line.index(" "), len(line)):
        results = search_so_far(catalogs, line[:end]).results
        assert ("Pride and prejudice" in titles(results.hits), results.remarks) == (True, ()), end


@pytest.mark.parametrize(
    "line", ["heart attack", "oak language:english", "9780306406157", "alice lions"]
)
def test_a_half_typed_word_is_neither_mended_nor_missed(catalogs, line):
    for end in range(line.rfind(" ") + 2, len(line)):
        so_far = search_so_far(catalogs, line[:end])
        assert so_far.results.hits or so_far.awaited, end
        assert not (so_far.results.remarks or so_far.results.word_counts), end


def test_longer_words_follow_a_short_list(catalogs):
    results = search_so_far(catalogs, "car").results
    assert titles(results.found_hits) == ["The car and the road"]
    assert sorted(titles(results.hits[1:])) == ["Alice", "Carving a chair"]


def test_a_word_that_only_shares_a_stem_is_a_beginning(catalogs):
    assert search_so_far(catalogs, "shakes").words == "shakes*"
    assert search_so_far(catalogs, "shaking").words == "shaking"


def test_an_earlier_word_is_mended(catalogs):
    so_far = search_so_far(catalogs, "prejudise aus")
    assert (so_far.words, titles(so_far.results.hits)) == (
        "prejudice aus*",
        ["Pride and prejudice"],
    )
    assert so_far.results.remarks == ("Showing results for: prejudice aus",)
