"""Phrases beside other terms, for which only the records that may satisfy all are read."""

import pytest

from store import Catalog
from store.finding import SearchState, search
from tests.support.records import load_records, record

TITLES = ["Life of the sea", "The sea of life", "Life of the land", "Land and sea", "Of land the life"]  # fmt: skip


@pytest.fixture
def catalog(library):
    load_records(library, "TT", [record(f"245 00$a{title}") for title in TITLES])
    with library.reading("TT", is_public=True) as catalog:
        yield catalog


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ('"of the"', {1, 3}),
        ('"of the" sea', {1}),
        ('life -"of the"', {2, 5}),
        ('"of the" OR "and sea"', {1, 3, 4}),
        ('"of the" OR "and sea" land', {3, 4}),
        ('"life of" "the land"', {3}),
    ],
)
def test_phrases_combine_with_other_terms(catalog, line, found):
    assert (
        set(search({"TT": catalog}, SearchState(line), may_guess=False).hits.lists["TT"]) == found
    )


def test_a_record_that_lacks_another_word_is_not_read(catalog, monkeypatch):
    read, books = [], Catalog.books
    monkeypatch.setattr(Catalog, "books", lambda self, some: read.extend(some) or books(self, some))
    search({"TT": catalog}, SearchState('"of the" sea'), may_guess=False)
    assert set(read) == {1, 2}


def test_a_title_with_the_line_as_a_phrase_comes_before_scattered_words(library):
    books = [
        record("245 00$aLaw and social order", "650 _0$aCanon law", "650 _0$aReligious orders"),
        record("245 00$aThe long and weary quest of one small harbour town for law and order"),
    ]
    load_records(library, "TT", books)
    with library.reading("TT") as catalog:
        assert list(search({"TT": catalog}, SearchState("law and order")).hits.lists["TT"]) == [
            2,
            1,
        ]


@pytest.mark.parametrize(
    ("line", "subject", "more"),
    [
        ("picture books about bears", "Bears$vJuvenile literature", "082 00$a[E]"),
        ("bear novels", "Bears$vFiction$xHistory and criticism", "082 00$a813"),
    ],
)
def test_the_books_that_are_surely_of_a_form_come_first(library, line, subject, more):
    books = [
        record("245 00$aBears", f"650 _0$a{subject}."),
        record("245 00$aBedtime", "650 _0$aBears$vJuvenile fiction.", more),
    ]
    load_records(library, "TT", books)
    with library.reading("TT") as catalog:
        assert list(search({"TT": catalog}, SearchState(line)).found_hits.lists["TT"]) == [2, 1]
