"""Facets and spelling: what is patched after a change is what would be made afresh."""

import random
import shutil
import sqlite3
from contextlib import closing

import pytest

from store import InFacet, Library, ResultList, revising
from store.finding import FACETS, SearchState, search
from store.indexes.definitions import builtin_definitions
from store.loading.report import Observer
from store.managing.upkeep import reindex
from store.record import Record
from store.search import facet_table
from store.storage import traces
from store.words import spelling
from tests.support.records import load_records, record


def made_up(chance, number):
    def word():
        return "".join(chance.choices("abcé", k=4))

    language, year = chance.choice(["eng", "fre", "   "]), chance.randrange(1950, 2000)
    lines = [
        f"008 {'':7}{year}{'':24}{language}",
        f"100 1_$a{word()}, Ann",
        f"520 __$a{word()}",
        f"650 _0$a{word()}$x{word()}",
        f"650 _0$a{word()}",
        f"852 __$b{word()}$p{number}",
        f"852 __$b{word()}$xhidden",
    ]
    suppression = f"942 __$n{int(chance.random() < 0.3)}"
    some = [line for line in lines if chance.random() < 0.7]
    return record(f"001 n{number}", f"245 00$a{word()} harbour", *some, suppression)


def seen(library, is_public):
    with library.reading("TT", is_public=is_public) as catalog:
        every = ResultList(catalog.everything())
        values = every.facets(catalog, list(FACETS.values()))
        for facet, value, count in values:
            assert len(InFacet(facet, value).find(catalog)) == count
        mended = search({"TT": catalog}, SearchState("abcx harbour"))
        words = spelling.spelled_like(catalog, "ABCX", 4)
        return values, list(words.items()), mended.remarks, list(mended.hits)


def afresh(library, folder):
    """A copy of the file shares nothing in memory with it."""
    folder.mkdir()
    with (
        closing(sqlite3.connect(library.path("TT"))) as source,
        closing(sqlite3.connect(folder / "TT.db")) as copy,
    ):
        source.backup(copy)
    return closing(Library(folder))


def change(library, chance, step):
    with library.reading("TT") as catalog:
        number = chance.choice(list(catalog.everything()))
    kind = chance.choice(["add", "replace", "replace", "delete", "load", "undo"])
    if kind == "load":
        load_records(library, "TT", [made_up(chance, number), made_up(chance, 200 + step)])
        return
    with revising(library, "TT", "ann", kind) as reviser:
        if kind == "add":
            reviser.add(made_up(chance, 100 + step))
        elif kind == "replace":
            reviser.replace(number, made_up(chance, number))
        else:
            reviser.delete(number)
    if kind == "undo":
        with revising(library, "TT", "ann", kind) as reviser:
            reviser.undo()


@pytest.fixture
def made(monkeypatch, library):
    """The names of what has been made from the whole of the library's catalogue."""
    names = []
    for module, name in ((facet_table, "_turned_inside_out"), (spelling, "_vocabulary")):

        def noting(catalog, name=name, make=getattr(module, name)):  # noqa: B008
            names.extend([name] if catalog.path == library.path("TT") else [])
            return make(catalog)

        monkeypatch.setattr(module, name, noting)
    return names


@pytest.fixture
def chance(library):
    chance = random.Random(28)
    load_records(library, "TT", [made_up(chance, number) for number in range(1, 16)])
    return chance


def test_small_changes_are_patched_in_for_guests_and_staff(library, chance, made, tmp_path):
    for step in range(40):
        with afresh(library, tmp_path / str(step)) as fresh:
            for is_public in (False, True):
                if not step or chance.random() < 0.7:  # else it falls further behind
                    assert seen(library, is_public) == seen(fresh, is_public), step
        change(library, chance, step)
    assert sorted(made) == ["_turned_inside_out"] * 2 + ["_vocabulary"] * 2


@pytest.mark.parametrize("limit", ["_MOST_KEYS", "_REVISIONS_KEPT"])
def test_after_much_has_changed_all_is_made_anew(library, chance, monkeypatch, tmp_path, limit):
    seen(library, True)
    monkeypatch.setattr(traces, limit, 1)
    for step in range(3):
        change(library, chance, step)
    with afresh(library, tmp_path / "fresh") as fresh:
        assert seen(library, True) == seen(fresh, True)


def test_an_index_that_is_dropped_takes_its_words_with_it(library, chance, tmp_path):
    seen(library, False)
    definitions = {code: own for code, own in builtin_definitions().items() if code != "AW"}
    reindex(library, "TT", definitions, Observer())
    with afresh(library, tmp_path / "fresh") as fresh:
        assert seen(library, False) == seen(fresh, False)


def test_a_holdings_record_goes_out_of_sight_with_its_work(library, tmp_path):
    work = ["001 b1", "245 00$aHarbour"]
    holdings = record("001 h1", "004 b1", "852 __$bMAIN")
    holdings = Record(holdings.leader.replace("nam", "nx "), holdings.fields)
    load_records(library, "TT", [record(*work), holdings, record("001 b2", "245 00$aOther")])
    for step, flag in enumerate(["0", "0", "1", "0", "1", None]):
        with revising(library, "TT", "ann", "hide, show or delete") as reviser:
            if flag:
                reviser.replace(1, record(*work, f"500 __$aStep {step}", f"942 __$n{flag}"))
            else:
                reviser.delete(1)
        with afresh(library, tmp_path / str(step)) as fresh:
            assert seen(library, True) == seen(fresh, True)


def test_changes_to_holdings_records_and_their_works_are_patched_in(library, made, tmp_path):
    chance, names = random.Random(28), ["b1", "b12", "sn  3", "b4", "b5"]

    def work_or_holdings(serial):
        place, name = f"852 __$b{chance.choice('ABCD')}", chance.choice(names)
        if chance.random() < 0.6:
            fields = record(f"001 h{serial}", f"004 {name}", place).fields
            return Record(record().leader.replace("nam", "nx "), fields)
        others = [place, f"901 __$a{chance.choice(names)}", f"650 _0$aTide{serial}"]
        others = [line for line in others if chance.random() < 0.5]
        return record(f"001 {name}", f"003 A{serial}", "245 00$aHarbour", *others)

    load_records(library, "TT", list(map(work_or_holdings, range(12))))
    for step in range(12, 60):
        with afresh(library, tmp_path / str(step)) as fresh:
            assert seen(library, True) == seen(fresh, True), step
            with library.reading("TT") as own, fresh.reading("TT") as other:
                assert own.works_by_holdings() == other.works_by_holdings(), step
                number = chance.choice(list(own.everything()))
        if step % 4 == 0:
            load_records(library, "TT", [work_or_holdings(step)])
            continue
        with revising(library, "TT", "ann", "change") as reviser:
            if step % 4 == 1:
                reviser.delete(number)
            else:
                reviser.replace(number, work_or_holdings(step))
    assert made.count("_turned_inside_out") == 1


def test_a_damaged_holdings_record_does_not_stop_searches_after_its_work_changes(library):
    holdings = record("001 h1", "004 b1", "852 __$bMAIN")
    holdings = Record(holdings.leader.replace("nam", "nx "), holdings.fields)
    others = [record(f"001 c{number}", "245 00$aHarbour") for number in range(30)]
    load_records(library, "TT", [record("001 b1", "245 00$aTides"), holdings, *others])
    with library.reading("TT") as catalog:
        assert catalog.works_by_holdings() == {2: 1}
    with closing(sqlite3.connect(library.path("TT"))) as db, db:
        db.execute("UPDATE records SET data = x'00' WHERE number = 2")
    load_records(library, "TT", [record("001 b1", "245 00$aTides and times")])
    with library.reading("TT") as catalog:
        assert len(search({"TT": catalog}, SearchState("harbour")).hits) == 30
        assert catalog.works_by_holdings() == {2: 1}


def test_a_file_that_is_put_back_has_a_history_of_its_own(library, chance, tmp_path):
    with afresh(library, tmp_path / "kept") as kept:
        change(library, chance, 0)
        seen(library, False)
        for step in range(1, 4):
            change(kept, chance, step)
        expected = seen(kept, False)
    shutil.move(tmp_path / "kept" / "TT.db", library.path("TT"))
    assert seen(library, False) == expected


@pytest.mark.parametrize(
    ("facet", "lines", "label"),
    [
        ("subject", ["651 _0$aUlm$zUlm (Land)", "651 _0$aUlm (Ulm : Land)"], "Ulm (Ulm : Land)"),
        ("subject", ["650 _0$aTides--History."], "Tides"),
        ("author", ["700 1_$aLarch, Agne\u0300s.$tPoems$n2"], "Larch, Agnès"),
        ("author", ["880 1_$6100-01$aЛарч, Анна,$d1950-$eauthor."], "Ларч, Анна, 1950-"),
        ("location", ["852 __$bMain$cOld stack"], "Old stack"),
    ],
)
def test_a_value_is_labelled_as_a_record_spells_it(library, facet, lines, label):
    load_records(library, "TT", [record("001 n1", "245 00$aHarbour", *lines)])
    with library.reading("TT") as catalog:
        every = ResultList(catalog.everything())
        assert every.labels(catalog, every.facet(catalog, facet))[-1] == label
