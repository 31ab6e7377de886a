"""A patron's search as a value, and as one list from several catalogues."""

from contextlib import ExitStack
from dataclasses import replace

import pytest
from hypothesis import given, strategies as st

from store import BadKey
from store.finding import FACETS, ORDERS, Hit, MergedList, Narrowing, SearchState, search
from tests.support.records import load_records, record

TEXTS = st.text() | st.text('q=&+%20;#"\n ')
TYPED_LIMITS = ["since 1990", "-language:spanish", 'heading:"Salt & pepper"', "in french, newest first"]  # fmt: skip
LIMITS = st.builds(Narrowing, st.sampled_from(list(FACETS.values())), TEXTS) | st.builds(
    Narrowing, st.none(), st.sampled_from(TYPED_LIMITS)
)
STATES = st.builds(
    SearchState,
    TEXTS,
    st.lists(TEXTS, max_size=3).map(tuple),
    st.lists(LIMITS, max_size=4).map(tuple),
    st.sampled_from(["", *ORDERS]),
    st.integers(0, 10**8),
)


@given(STATES)
def test_a_state_turns_into_a_line_and_back(state):
    line = state.to_line()
    assert line.isascii()
    assert line.split() == [line]
    assert SearchState.from_line(line) == state


def test_each_change_gives_another_state_at_its_first_page():
    german, first = Narrowing("language", "GER"), SearchState("on dreams", ("DEMO",)).paged(20)
    assert first.narrowed(german).narrowed(german).to_line() == "q=on+dreams&base=DEMO&language=GER"
    assert first.sorted_by("title").to_line() == "q=on+dreams&base=DEMO&sort=title"
    assert first.narrowed(Narrowing(None, "since 1990 oldest first")).order == "oldest"
    assert first.to_line() == "q=on+dreams&base=DEMO&start=20"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("q=a&colour=red", "colour=red"),
        ("q=a&q=b", "only one q"),
        ("sort=colour", "sort=colour"),
        ("start=-1", "start=-1"),
        ("start=" + "9" * 5000, "start=999"),
        ("limit=year:soon", "limit=year:soon"),
        ("limit=", "limit="),
        ("q=%ff", "UTF-8"),
    ],
)
def test_a_line_that_is_no_state_is_refused(line, cause):
    with pytest.raises(BadKey, match=cause):
        SearchState.from_line(line)


PLACES = st.none() | st.integers(-9, 9)


@given(
    st.lists(st.builds(Hit, st.sampled_from("ABC"), st.integers(1, 99)), max_size=8),
    st.builds(slice, PLACES, PLACES, st.sampled_from([None, 2, -1])),
)
def test_a_merged_list_is_indexed_as_any_list_is(hits, part):
    merged = MergedList.of(hits)
    assert [merged[place] for place in range(-len(hits), len(hits))] == hits * 2
    assert list(merged[part]) == hits[part]


def test_a_state_is_answered_from_several_catalogues(library):
    def book(title, year):
        return record(f"008 000101s{year}", f"245 00$a{title}", "650 _0$aSea.")

    load_records(library, "AA", [book("Tides of war", 1950), book("Tides again", 1995)])
    load_records(library, "BB", [book("Nets", 1992), book("Tides", 1990)])
    load_records(library, "CC", [book("Sides", 1999)])  # has the word only if it is mended
    with ExitStack() as stack:
        catalogs = {code: stack.enter_context(library.reading(code)) for code in library.codes()}
        state = SearchState("tides")
        results = search(catalogs, state)
        assert (results.found, results.hits[0]) == (3, ("BB", 2))

        state = state.sorted_by("newest")
        assert list(search(catalogs, state).hits) == [("AA", 2), ("BB", 2), ("AA", 1)]

        state = state.narrowed(Narrowing("subject", "SEA")).narrowed(Narrowing("decade", "1990"))
        narrower = results.refined(catalogs, state)
        assert list(narrower.hits) == list(search(catalogs, state).hits) == [("AA", 2), ("BB", 2)]
        assert narrower.labels == ("Sea", "1990s")
        assert narrower.refined(catalogs, replace(state, limits=())).found == 3
