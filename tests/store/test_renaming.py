"""A renamed subject is still found under its old heading."""

import pytest

from store import revising
from store.authorities.renaming import rename_heading
from store.finding import SearchState, search
from store.thesaurus.terms import Term
from tests.support.clients import SshPipe
from tests.support.dialogues import follow
from tests.support.records import assert_sound, load_records, record, stored
from tests.support.shell import tms

LONG = "Ships of the line, their crews and stores"
BOOKS = [
    record(f"001 b{number}", f"245 00$aVolume {number}", f"650 _0$a{subject}.")
    for number, subject in enumerate(["Cookery", "Mist", LONG], 1)
]


@pytest.fixture
def town(home):
    load_records(home.library, "TT", BOOKS)
    return home.library


def rename(library, *pairs):
    for old, new in pairs:
        with revising(library, "TT", "anna", "rename") as reviser:
            rename_heading(reviser, old, new)


def found(library, words):
    with library.reading("TT") as catalog:
        results = search({"TT": catalog}, SearchState(words), may_guess=False)
        return sorted(hit.number for hit in results.found_hits)


@pytest.mark.parametrize(
    ("pairs", "searches"),
    [
        ([("Cookery", "Food")], {"cookery": [1], 'subject:"cookery"': [1], "title:cookery": []}),
        ([("Cookery", "Food"), ("Food", "Meals")], {"cookery": [1], "food": [1], "meals": [1]}),
        ([("Cookery", "Food"), ("Food", "Cookery")], {"cookery": [1], "food": [1]}),
        ([("Cookery", "Food"), ("Food", "Meals")], {'heading:"Cookery"': [1], 'heading:"Cookery--X"': []}),
        ([("Cookery", "Mist")], {"cookery": [1, 2]}),
        ([("Cookery", "Spare"), ("Mist", "Cookery"), ("Spare", "Mist")], {"mist": [1], "cookery": [2]}),
        ([(LONG, "Navies")], {LONG: [3]}),
    ],
)  # fmt: skip
def test_the_old_heading_leads_to_the_records(town, pairs, searches):
    rename(town, *pairs)
    assert {words: found(town, words) for words in searches} == searches
    assert_sound(town)


def test_undo_takes_the_reference_back(town):
    before = stored(town)
    rename(town, ("Cookery", "Mist"))
    with revising(town, "TT", "anna", "") as reviser:
        reviser.undo()
    assert (stored(town), found(town, "cookery")) == (before, [1])


def test_a_reference_is_no_term_of_a_thesaurus(town):
    rename(town, ("Cookery", "Food"))
    with revising(town, "TT", "anna", "import") as reviser:
        thesaurus = reviser.thesaurus
        assert not (thesaurus or list(thesaurus) or thesaurus.has_subdescriptors())
        thesaurus.clear()
        thesaurus.add(Term("Mist"))
        thesaurus.add(Term("Fog"))
    rename(town, ("Mist", "Fog"))
    assert (found(town, "cookery"), found(town, "mist")) == ([1], [2])


async def test_the_period_programs_lead_on_too(town, server, logged_in):
    rename(town, ("Cookery", "Food"))
    for steps in (
        [("browser2 tt su/cook", "Cookery, see Food")],
        [("cimaron2 tt", ""), ("'su/cookery'", "'SU/Food'")],
        [("urbandoc tt", ""), ("cookery", "=> Food")],
    ):
        await follow(await logged_in(SshPipe(), server), steps)


def test_a_reference_is_listed_and_can_be_removed(home, town):
    rename(town, ("Cookery", "Food"))
    listed = tms(home.path, "thesaurus", "list", "TT")
    assert listed.stdout.splitlines() == ["Cookery", "    renamed to: Food"]
    assert "tms thesaurus forget TT" in listed.stderr
    assert "no renaming" in tms(home.path, "thesaurus", "forget", "TT", "Mist").stderr
    assert tms(home.path, "thesaurus", "forget", "TT", "cookery").returncode == 0
    assert (found(town, "cookery"), found(town, "food")) == ([], [1])
