"""EDIT and ADD at a terminal."""

from dataclasses import replace

import pytest

from tests.support.clients import SshPipe
from tests.support.dialogues import follow
from tests.support.records import load_records, record, stored

PROMPT = "POST saves"
BOOKS = [
    record(
        "001 b1",
        "008 990101s1999    xx            000 0 eng d",
        "020 __$a9780306406157",
        "100 1_$aLarch, Ann,$d1950-",
        "245 10$aHarbor lights /$cAnn Larch.",
        "260 __$aLeeds :$bTide Press,$c1999.",
        "650 _0$aLighthouses$xHistory.",
        "952 __$aMAIN$o823.914 LAR$p30001$g9.50",
    ),
    record("001 b2", "100 1_$aOak, Tom.", "245 10$aTides."),
    replace(
        record("001 h2", "004 b2", "852 __$bEAST$h551 OAK$p30002"),
        leader="00000nx  a22000001n 4500",
    ),
    record("001 b4", "101 0_$afre", "200 1_$aLes marees", "700 _1$aDuprat$bJules"),
]

DIALOGUES = {
    "from FIND, and back": [
        ("harbor lights", "1 found"),
        ("1", "Where      MAIN, 823.914 LAR"),
        ("edit", "Record #1", "title", "245 10 $a Harbor lights", "Copy 1: MAIN, 823.914 LAR", PROMPT),
        ("title Harbour lights", "$a Harbour lights / $c Ann Larch."),
        ("year 2001", "s2001", "$b Tide Press, $c 2001"),
        ("subject Fog--Fiction", "650 _4 $a Fog $x Fiction"),
        ("subject 1 -", "$a Fog"),
        ("500 __ $a Signed.", "note", "Signed."),
        ("post", "Record #1 is saved", "Harbour lights\n", "Fog--Fiction"),
        ("harbour lights year:2001", "1 found"),
        ("EDIT HISTORY", "CATALOGER", "edit #1: Harbour lights"),
    ],
    "from CIMARON2": [
        ("cimaron2 town 'TI/harbor'", "001 RECORDS"),
        ("", "REC:  0000001", "LOC:  MAIN, 823.914 LAR"),
        ("edit", "Record #1"),
        ("call number F LAR", "$o F LAR $p 30001 $g 9.50"),
        ("post", "is saved", "LOC:  MAIN, F LAR"),
        ("//edit b2", "Record #2"),
        ("cancel", "Nothing is changed"),
    ],
    "by any number": [
        *(step for name in ("1", "0000001", "b1", "0-306-40615-2", "30001")
          for step in ((f"edit {name}", "Record #1"), ("cancel", "TMS104A"))),
        ("edit 30002", "Record #2"),
        ("cancel", "TMS104A"),
        ("edit 99", "No record has the number, 001, ISBN or barcode 99", "Which record?"),
        ("quit", "TMS104A"),
        ("urbandoc", ""),
        ("revise 2", "Tides"),
    ],
    "faults are pointed out": [
        ("edit 1", PROMPT),
        ("isbn 9780306406158", "Does that replace 9780306406157?"),
        ("yes", "9780306406158"),
        ("title -", PROMPT),
        ("110 2_ $a Tide Society", PROMPT),
        ("040 __ $a A", PROMPT),
        ("040 __ $a B", PROMPT),
        ("post", "It has no title", "check digit", "Field 040 may not repeat", "one main entry", "POST again"),
        ("colour red", "HELP"),
        ("001 other", "cannot be changed"),
        ("cancel", "not saved"),
        ("cancel", "Nothing is changed"),
        ("edit history", "No cataloger has made a change"),
    ],
    "copies, and undo": [
        ("edit 1", PROMPT),
        ("copy", "Call number? Enter takes 823.914 LAR"),
        ("", "In use:", "MAIN"),
        ("WEST, Stacks", "Barcode?"),
        ("30002", "Record #2 has that barcode already"),
        ("30003", "952 __ $a WEST $c Stacks $o 823.914 LAR $p 30003", "Copy 2:"),
        ("withdraw 30001", "Copy 1: WEST"),
        ("post", "is saved"),
        ("edit 30003", "Record #1"),
        ("cancel", "TMS104A"),
        ("edit undo", "is undone"),
        ("edit 30001", "Copy 1: MAIN"),
    ],
    "a copy in a holdings record": [
        ("edit 2", "Copy 1: EAST, 551 OAK"),
        ("copy 1", "Call number?"),
        ("551.46 OAK", "Library"),
        ("", "Barcode? Enter keeps 30002"),
        ("30009", "Copy 1: EAST, 551.46 OAK, barcode 30009"),
        ("help copy", "COPY [n]"),
        ("barcode 30002", "Copy 1: EAST, 551.46 OAK, barcode 30002"),
        ("post", "is saved"),
        ("find call:551.46", "Tides"),
    ],
    "UNIMARC": [
        ("edit b4", "200 1_ $a Les marees"),
        ("title Les marées : essai", "200 1_ $a Les marées $e essai"),
        ("publisher Seuil", "210 __ $c Seuil"),
        ("606 __ $a Mer", "subject", "Mer"),
        ("call number 551 DUP", "Copy 1: 551 DUP"),
        ("post", "is saved"),
        ("marées duprat", "1 found", "551 DUP"),
    ],
    "a new book": [
        ("add", "ISBN?"),
        ("0-19-852663-7", "wrong check digit"),
        ("0-19-852663-6", "Title?"),
        ("Fog signals: a history", "Author?"),
        ("Ann Larch", "1. Larch, Ann, 1950-"),
        ("1", "Another author?"),
        ("", "Year?"),
        ("2020", "Publisher?"),
        ("Tide Press", "Subject?"),
        ("lighthouse", "1. Lighthouses"),
        ("1", "Another subject?"),
        ("", "Call number?"),
        ("387 LAR", "Library"),
        ("MAIN", "Barcode?"),
        ("30009", "A new record", "100 1_ $a Larch, Ann, $d 1950-", "$a Fog signals : $b a history", "$a Lighthouses"),
        ("post", "Record #5 is saved"),
        ("0198526636", "Fog signals", "2020 · 387 LAR"),
    ],
    "a book that is held": [
        ("add 0306406152", "may be a duplicate", "1. #1  Harbor lights", "ISBN"),
        ("", "Title?"),
        ("tides", "Author?"),
        ("Oak, Tom", "Another author?"),
        ("", "Year?"),
        ("", "may be a duplicate", "#2  Tides"),
        ("1", "Call number? Enter takes 551 OAK"),
        ("cancel", PROMPT),
    ],
}  # fmt: skip


@pytest.fixture
def cataloger(home, accounts, server, logged_in):
    load_records(home.library, "TOWN", BOOKS)
    return lambda name="cataloger": logged_in(SshPipe(name), server)


@pytest.mark.parametrize("steps", DIALOGUES.values(), ids=DIALOGUES)
async def test_dialogue(cataloger, steps):
    await follow(await cataloger(), steps)


@pytest.mark.parametrize("name", ["guest", "reader"])
async def test_only_a_cataloger_may(cataloger, name):
    steps = [(line, "cataloger") for line in ("edit 1", "add", "edit undo")]
    steps += [("tides", "1 found"), ("edit 1", "cataloger", "quotes")]
    await follow(await cataloger(name), steps)


async def test_two_catalogers_changes_are_merged(home, cataloger):
    first, second = await cataloger(), await cataloger("operator")
    await follow(first, [("edit 1", PROMPT), ("note Mine", PROMPT)])
    await follow(second, [("edit 1", PROMPT), ("edition 2nd ed.", PROMPT), ("post", "is saved")])
    await follow(first, [("post", "2nd ed.", "Mine", "Not saved: OPERATOR"), ("post", "is saved")])
    assert len(list(stored(home.library, "TOWN")[1].tagged("250", "500"))) == 2


async def test_history_and_undo_mean_one_catalogue(home, cataloger):
    load_records(home.library, "VILLAGE", BOOKS)
    steps = [
        ("find --base town", "Type a title"),
        ("edit 1 --base village", "Record #1"),
        ("title Third", PROMPT),
        ("post", "is saved", "Type a title"),
        ("edit history", "History of VILLAGE:", "edit #1: Third"),
        ("edit history --base town", "History of TOWN:", "No cataloger", "Type a title"),
        ("edit undo 2", "last change was in VILLAGE", "--base VILLAGE"),
        ("edit undo", "Change 1 of VILLAGE is undone"),
    ]
    await follow(await cataloger(), steps)


async def test_a_plain_command_is_not_taken_for_a_search(cataloger):
    client = await cataloger()
    for line, wanted in [
        ("cite 1", "no list"),
        ("harbor lights", "1 found"),
        ("change subject Lighthouses--History", "Nothing is changed"),
    ]:
        said = await client.enter_line(line)
        assert (wanted in said, "quotes" in said, "a search" in said) == (True, False, False), said
