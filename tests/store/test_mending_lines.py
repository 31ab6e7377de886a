"""Lines that mark copies, and that mend what CHECK finds. The records are model-written."""

from dataclasses import replace

import pytest

from store.amending.lines.parsing import parse_line
from store.describing.copies import Holdings, shelving_of
from store.errors import Refusal
from tests.store.test_tables import FIXED, gained
from tests.support.records import Listener, load_records, read, record

KOHA = record("245 00$aNets", "952 __$01$10$aMAIN$p41")
LENT = record("245 00$aNets", "952 __$11$aMAIN$p41$q2026-01-05")
UNIMARC = record("200 1_$aMer", "995 __$bMAIN$f77$kR")
PLAIN = record("245 00$aNets", "852 __$bHall$p1", "852 __$bHall$p2")
TWICE = record("245 00$aNets", "245 00$aKnots /$cby me")


def dated(coded, stated):
    return record(f"008 {FIXED.replace('s1998    ', coded)}", f"260 __$c{stated}")


def applied(held, line):
    held = replace(held, holdings=Holdings(shelving_of(held)))
    return gained(held, parse_line(line).applied_to(held))


@pytest.mark.parametrize(
    ("held", "line", "expected"),
    [
        (KOHA, "952 __ $1 1", ["952 __$01$11$aMAIN$p41"]),
        (KOHA, "952 __ $a EAST $p 42", ["952 __$aEAST$p42"]),
        (KOHA, "status Missing", ["952 __$00$14$aMAIN$p41"]),
        (KOHA, "status on order", ["952 __$00$10$aMAIN$p41$7-1"]),
        (KOHA, "status Withdrawn", []),
        (LENT, "status Available", ["952 __$10$aMAIN$p41"]),
        (KOHA, "barcode 42", ["952 __$01$10$aMAIN$p42"]),
        (UNIMARC, "status Damaged", ["995 __$bMAIN$f77$kR$11"]),
        (PLAIN, "status Lost", ["852 __$bHall$p1$zLost", "852 __$bHall$p2$zLost"]),
        (PLAIN, "852 __ $x Worn", ["852 __$bHall$p1$xWorn", "852 __$bHall$p2$xWorn"]),
        (PLAIN, "852 __ $b Attic", ["852 __$bAttic"]),
        (dated("s1999    ", "1989"), "year 1989", [f"008 {FIXED.replace('1998', '1989')}"]),
        (dated("s2989    ", "1989"), "year 1989", [f"008 {FIXED.replace('1998', '1989')}"]),
        (dated("r19991989", "1989"), "year 1989", []),
        (KOHA, "title 2 nets", ["245 00$a2 nets"]),
    ],
)
def test_a_line_changes_what_it_names(held, line, expected):
    assert applied(held, line) == expected


@pytest.mark.parametrize(("line", "left"), [("title 2 -", [0]), ("title 1 -", [1])])
def test_one_of_two_titles_can_be_deleted(line, left):
    assert parse_line(line).applied_to(TWICE).fields == [TWICE.fields[at] for at in left]


@pytest.mark.parametrize(
    ("held", "line", "reason"),
    [
        (KOHA, "status Mislaid", "the statuses are Withdrawn, Lost"),
        (KOHA, "status In repair", "the statuses of field 952 are"),
        (LENT, "status Damaged", "would still be On loan"),
        (TWICE, "status Lost", "it has no copy"),
        (PLAIN, "barcode 3", "it has several copies"),
        (KOHA, "title 2 -", "has no title 2"),
        (TWICE, "title 2 Ropes", "2 may begin the text, or mean title 2"),
    ],
)
def test_a_line_that_cannot_be_obeyed_says_why(held, line, reason):
    with pytest.raises(Refusal, match=reason):
        applied(held, line)


def test_a_load_names_a_field_that_is_always_private(library):
    load_records(library, "TT", [record("245 00$aNets", "541 0_$aA donor")], said := Listener())
    assert "withheld from the public: 541 (always private)." in said.text
    assert "To show a field" not in said.text


def test_bibtex_has_dashes_and_logos(tmp_path):
    entry = rb"@book{a, title={The \TeX book and {\LaTeX}, 1978--1990}, keywords={Type--History}}"
    (held,), _ = read(tmp_path, entry)
    assert "The TeX book and LaTeX, 1978–1990" in repr(held.fields)
    assert "–History" not in repr(held.fields)


def test_a_typed_link_takes_the_place_of_the_one_that_a_holdings_record_has():
    moved = parse_line("004 b2").applied_to(record("004 b1", "852 __$bHall"))
    assert [field.value for field in moved.tagged("004")] == ["b2"]
