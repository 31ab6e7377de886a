"""BROWSER2."""

import pytest

from tests.support.dialogues import follow
from tests.support.records import load_records, numbered

KEY = "SPECIFY KEY OR PARTIAL KEY\n> "
FILE = "SPECIFY FILE NAME\n> "


def first(number):
    return f"1.  Volume {number:05} "


DIALOGUES = {
    "the opening": [
        ("browser2", "DO YOU WANT OPERATING INSTRUCTIONS?\n> "),
        ("perhaps", "Type YES or NO"),
        ("yes", "G key", "//EXIT", "DO YOU WANT A LIST OF ACCESSIBLE FILES?\n> "),
        ("y", "NNAU1", "DEMOSU1", "subjects", FILE),
        ("scau1", "SYNTAX ERROR", FILE),
        ("//list", "NNTI1", FILE),
        ("//help", "G key", FILE),
        ("demosu1", KEY),
        ("G 'LIBRARIES'", "COUNT\n", " 2.  Libraries $X Automation ", "0003\n", "10."),
        ("//close", FILE),
        ("demoad", KEY),
        ("kuntz", " 1.  K*NS (Kinsey) "),
        ("//exit", "TMS106I"),
    ],
    "moving": [
        ("browser2 nnti1", KEY),
        ("", first(1), "10.  Volume 00010 "),
        ("", first(11)),
        ("f 3 ", first(14)),
        ("F250", first(264)),
        ("b 63", first(201)),
        ("b", first(191)),
        ("b " + "9" * 25, first(1)),
        ("g volume 000995", first(100)),
        ("f 100000", first(300), "END OF FILE"),
        ("", "END OF FILE"),
        ("g zzz", "END OF FILE"),
        ("b 2", first(299)),
        ("f x", "SYNTAX ERROR - TYPE F [n]"),
        ("what now", "SYNTAX ERROR"),
    ],
    "the save area": [
        ("browser2 nn ti/volume", first(1)),
        ("d", "THE SAVE AREA IS EMPTY"),
        ("d", first(1)),
        ("s 11", "SYNTAX ERROR"),
        *((f"s{line}", f"ENTRY {line} ") for line in range(1, 11)),
        ("s 3", "ENTRY 3 "),
        ("", first(11)),
        ("s 2", "ENTRY 11 "),
        ("//close", FILE),
        ("nnsu", KEY),
        ("g shelf 5", "1.  Shelf 5 "),
        ("s 1", "ENTRY 12 "),
        ("d", "1 TO 10 OF 12", first(1)),
        ("", "11 TO 12 OF 12", first(12), "2.  Shelf 5 [NNSU1] ", "0043"),
        ("//search", "002 RECORDS SATISFY"),
        ("//exit", "11 TO 12 OF 12"),
        ("r 1", "REMOVED", "11 TO 11 OF 11"),
        ("r 2", "SYNTAX ERROR"),
        ("h", "PRINT FILE"),
        ("//exit", "TMS106I"),
        ("type print", "SAVE AREA", "Shelf 5"),
        ("browser2 nnti1", KEY),
        ("d", "THE SAVE AREA IS EMPTY"),
    ],
    "exactly those headings": [
        ("browser2 demo su/light", " 1.  Light  ", "0002\n", " 2.  Light $V"),
        ("//search 1", "002 RECORDS SATISFY"),
        ("close", "ALL FILES CLOSED"),
        ("", " 1.  Light  "),
        ("s 1", "SAVED"),
        ("//close", FILE),
        ("nnti1", KEY),
        ("g v", first(1)),
        ("s 1", "SAVED"),
        ("//search", "1 SAVED ENTRIES OF OTHER CATALOGUES ARE LEFT OUT", "001 RECORDS"),
    ],
}


@pytest.mark.parametrize("steps", DIALOGUES.values(), ids=DIALOGUES)
async def test_dialogue(home, user, steps):
    load_records(home.library, "NN", numbered(300))
    await follow(user, steps)


async def test_programs_inside_one_another_have_a_limit(user):
    await user.enter_line("browser2 demo au/freud")
    assert "TMS112I" in "".join(
        [await user.enter_line(line) for line in ["//search 1", "//browse au/freud"] * 5]
    )


def test_every_entry_finds_as_many_records_as_it_counts(home):
    with home.reading("DEMO") as catalog:
        for index in catalog.info.indexes:
            for entry in catalog.entries(index, "", 10_000):
                assert len(catalog.find_entry(index, entry.key)) == entry.records
                assert catalog.find_entry(index, entry.key) <= catalog.find(index, entry.spelling)
