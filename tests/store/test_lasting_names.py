"""A record's lasting name finds the same book after a reload or a correction, and never another."""

import pytest

from store.editing.revising import revising
from store.search import lasting
from store.search.lasting import LastingName, former_book, records_named
from store.storage.former import FormerBook
from tests.support.records import load_records, numbered, record

ANN, BO = "100 1_$aLarch, Ann", "100 1_$aBirch, Bo"
TIDES, REEFS = "245 10$aTides", "245 10$aReefs"
OF_1999, OF_2001 = "260 __$bQuay$c1999", "260 __$bQuay$c2001"
ISBN, OTHER_ISBN = "020 __$a0306406152", "020 __$a0140449132"
PAGES, COPY = "300 __$a212 p.", "852 __$bEAST$p7"


def name_of(library, number):
    with library.reading("TT", is_public=True) as catalog:
        return LastingName.read(str(LastingName.of(catalog.record(number))))


def found_by(library, name):
    with library.reading("TT", is_public=True) as catalog:
        return records_named(catalog, name)


# A record, what is loaded in its place, and whether the first of those is the same book.
RELOADS = {
    "no 001": ([ANN, TIDES], [[ANN, TIDES], [ANN, REEFS]], True),
    "only a title": ([TIDES], [[TIDES], [REEFS]], True),
    "no title": (["500 __$aA box"], [["500 __$aA box"], ["500 __$aA bag"]], True),
    "two titles": ([TIDES, REEFS], [[TIDES, REEFS]], True),
    "its 001 has passed on": (["001 1", ANN, TIDES], [["001 2", ANN, TIDES], ["001 1", ANN, REEFS]], True),
    "a twin on another shelf": ([ANN, TIDES, "852 __$bEAST"], [[ANN, TIDES, "852 __$bEAST"], [ANN, TIDES, "852 __$bWEST"]], True),
    "another edition beside it": ([ANN, TIDES, OF_1999, ISBN], [[ANN, TIDES, OF_1999, ISBN, "500 __$aNew"], [ANN, TIDES, OF_1999, OTHER_ISBN]], True),
    "a title mended": (["001 1", ANN, "245 10$aTieds", ISBN], [["001 1", ANN, TIDES, ISBN]], True),
    "an author mended": (["001 1", BO, TIDES, OF_1999, PAGES], [["001 1", ANN, TIDES, OF_1999, PAGES]], True),
    "described in full": ([ANN, TIDES, OF_1999], [[ANN, TIDES, OF_1999, ISBN]], True),
    "its 001 is a stranger's": (["001 1", ANN, TIDES], [["001 1", BO, REEFS]], False),
    "its 001 is the author's next": (["001 1", ANN, TIDES, OF_1999], [["001 1", ANN, REEFS, OF_1999]], False),
    "its 001 is next year's": (["001 1", TIDES, OF_1999], [["001 1", TIDES, OF_2001]], False),
    "its 001 is another edition's": (["001 1", ANN, TIDES, ISBN], [["001 1", ANN, TIDES, OTHER_ISBN]], False),
    "a translation": (["001 1", "008 " + "eng".rjust(38), ANN, TIDES], [["001 1", "008 " + "spa".rjust(38), ANN, TIDES]], False),
    "only a title, with other notes": ([TIDES, "500 __$aA map"], [[TIDES, "500 __$aAn old map"]], True),
    "only a title, moved": ([TIDES, "852 __$bEAST$p7"], [[TIDES, "852 __$bWEST$p7"], [TIDES, "852 __$bEAST$p8"]], True),
    "only a title, and another copy": ([TIDES, "852 __$bEAST$p7"], [[TIDES, "852 __$bEAST$p8"]], False),
    "given an author and a year": ([TIDES], [[ANN, TIDES, OF_1999]], True),
    "given either of two authors": ([TIDES], [[ANN, TIDES], [BO, TIDES]], False),
    "given a subtitle": ([ANN, TIDES, OF_1999, COPY], [[ANN, "245 10$aTides :$bpart two", OF_1999, COPY]], True),
    "given a number": ([ANN, TIDES, OF_1999, COPY], [[ANN, "245 10$aTides, part 2", OF_1999, COPY]], True),
    "its year mended": ([ANN, TIDES, OF_1999, COPY], [[ANN, TIDES, OF_2001, COPY]], True),
    "a later edition": ([ANN, TIDES, OF_1999], [[ANN, TIDES, OF_2001]], False),
    "its barcode is the author's next": ([ANN, TIDES, OF_1999, COPY], [[ANN, REEFS, OF_1999, COPY]], False),
    "its barcode is the next volume's": ([ANN, "245 10$aTides 1", COPY], [[ANN, "245 10$aTides 2", COPY]], False),
    "nothing is shared": (["500 __$aA box"], [["500 __$aA bag"]], False),
    "suppressed": (["001 1", ANN, TIDES], [["001 1", ANN, TIDES, "942 __$n1"]], False),
}  # fmt: skip


def test_after_a_reload_with_other_numbers(library):
    wrong = []
    for case, (old, new, is_same) in RELOADS.items():
        load_records(library, "TT", [record(*old)])
        name = name_of(library, 1)
        others = numbered(2, start=70)
        load_records(library, "TT", [*others, *(record(*own) for own in new)], replace=True)
        if found_by(library, name) != ([3] if is_same else []):
            wrong.append(case)
        library.drop("TT")
    assert wrong == []


@pytest.mark.parametrize("own", [[], ["001 1"]])
def test_after_corrections_and_a_deletion(library, own):
    twin = record(ANN, TIDES, OF_1999, "500 __$aVolume 2")
    load_records(library, "TT", [record(*own, ANN, TIDES, OF_1999), twin])
    names = [name_of(library, 1)]
    assert found_by(library, names[0]) == [1]
    for lines in ([ANN, "245 10$aTides. 1", OF_1999], [BO, "245 10$aTides. 1", OF_1999]):
        with revising(library, "TT", "anna", "mend") as reviser:
            reviser.replace(1, record(*own, *lines))
        names.append(name_of(library, 1))
        assert [found_by(library, name) for name in names[-2:]] == [[1], [1]]
    with revising(library, "TT", "anna", "weed") as reviser:
        reviser.delete(1)
    assert found_by(library, names[-1]) == []
    load_records(library, "TT", [record(ANN, REEFS, OF_1999)], replace=True)
    assert [found_by(library, name) for name in names] == [[], [], []]


def test_after_one_correction_and_another_by_loads(library):
    names = []
    for lines, replaces in [([TIDES], True), ([ANN, TIDES], True), ([ANN, TIDES, OF_1999], True), ([ANN, "245 10$aTides :$ba guide", OF_1999], False)]:  # fmt: skip
        load_records(library, "TT", [record("001 1", *lines)], replace=replaces)
        names.append(name_of(library, 1))
    assert [found_by(library, name) for name in names] == [[1]] * 4
    load_records(library, "TT", [record("001 1", ANN, REEFS, OF_1999)])
    with library.reading("TT") as catalog:
        reefs = [own for own, found in catalog.records([1, 2]) if "Reefs" in str(found)]
    assert found_by(library, names[-1]) != reefs


def test_a_merged_book_is_followed_and_a_deleted_one_is_named_if_it_was_public(library, monkeypatch):  # fmt: skip
    books = [[ANN, TIDES], [BO, "245 10$aTieds"], [ANN, REEFS], [BO, REEFS, "942 __$n1"]]
    load_records(library, "TT", [record(*own) for own in books])
    names = [LastingName.of(record(*own)) for own in books]
    assert found_by(library, names[0]) == [1]
    with revising(library, "TT", "anna", "weed") as reviser:
        reviser.delete(2, merged_into=1)
        reviser.delete(3)
        reviser.delete(4)
    read, filed_parts = [], lasting._filed_parts
    monkeypatch.setattr(lasting, "_filed_parts", lambda *given: read.append(given) or filed_parts(*given))  # fmt: skip
    assert [found_by(library, name) for name in names] == [[1], [1], [], []]
    assert read == []  # the table of names was patched, and not made again
    with library.reading("TT", is_public=True) as catalog:
        assert [former_book(catalog, name) for name in names[2:]] == [FormerBook("Reefs", "Larch, Ann", ""), None]  # fmt: skip


def test_after_a_reload_is_undone(library):
    load_records(library, "TT", [record(ANN, TIDES, OF_1999)])
    first = name_of(library, 1)
    load_records(library, "TT", [record(ANN, REEFS, OF_1999)], replace=True)
    second = name_of(library, 1)
    with revising(library, "TT", "anna", "mend") as reviser:
        reviser.replace(1, record(ANN, REEFS, OF_1999, ISBN))
    for change in (2, 1):
        with revising(library, "TT", "anna", "undo") as reviser:
            reviser.undo(change)
    assert [found_by(library, name) for name in (first, second)] == [[1], []]
