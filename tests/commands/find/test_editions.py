"""Works, series and other scripts in FIND's lists."""

from tests.support.clients import Telnet
from tests.support.dialogues import follow
from tests.support.records import load_records, record
from tms import text_width


def book(author, title, year, *lines, language="eng"):
    coded = f"008 000101s{year}{language:>27}"
    return record(coded, f"100 1_$a{author}", f"245 10$a{title}", *lines)


def tale(title, number):
    return book("Birch, Bo", title, 1990, f"490 0_$aHarbour tales ;$v{number}")


BOOKS = [
    book("Larch, Ann", "Tidewater", 1950, "020 __$a0306406152", "050 00$aPR1", "260 __$bPike"),
    book("Larch, Ann", "Tidewater :$ba novel", 1995, "020 __$a0306406152", "250 __$a2nd ed."),
    book("Larch, Ann", "Gezeiten", 1960, "240 10$aTidewater.$lGerman", language="ger"),
    book("Oak, Di", "Notes on Tidewater", 1999, "600 10$aLarch, Ann.$tTidewater."),
    tale("Anchors aweigh", "10"),
    tale("Salt roads", "1"),
    tale("Wrack", "no. 12"),
    tale("Fog signals", "2"),
    tale("Neap", "v. IX"),
    book(
        "Lu, Xun,$6880-01",
        "Na han /$6880-02",
        1973,
        "880 1_$6100-01$a鲁迅,",
        f"880 10$6245-02$a呐喊{'集' * 50} /",
    ),
    book("Ash, Al", "Kelp :$bthe annotated edition", 2000),
    book("Ash, Al", "Kelp :$ba novel", 2001),
    book("Ash, Al", "Reefs :$ba diver's guide", 2000),
    book("Ash, Al", "Reefs :$ba diver's guide", 2001),
    *(
        book("Elm, Cy", f"Buoys {name}", year)
        for name in "abcdefghijk"
        for year in (2001, 2002, 2003)
    ),
]
WORK = " 1. Tidewater\n    Larch, Ann · 3 editions\n 2. Notes on Tidewater"

DIALOGUES = {
    "a work opens, and closes": [
        ("tidewater", "4 found.", WORK),
        ("3", "The list has 2, so there is no 3"),
        ("1", "3 editions.", "Pike · 1950 · PR1", "2nd ed · 1995", "German · 1960", "Enter to go back"),
        ("", "4 found.", WORK),
        ("back", "3 editions."),
        ("sort newest", "3 editions: newest first.", "1995", "1960", "1950"),
        ("2", "Gezeiten\nAuthor"),
        ("", "3 editions: newest first."),
        ("in german", "1 edition: German"),
        ("", "4 found.", WORK),
        ("2", "Notes on Tidewater\nAuthor"),
        ("1", "3 editions."),
        ("toynbee",),
        ("back", "3 editions."),
        ("", "4 found.", WORK),
    ],
    "the count is the list's": [
        ("tidewater", WORK),
        ("before 1970", "2 found", "Larch, Ann · 2 editions\n"),
        ("1", "2 editions: 1969 or earlier."),
        ("tidewater", WORK),
        ("sort title", " 2. Tidewater\n    Larch, Ann · 3 editions"),
        ("sort oldest", "1950", "1960", "1995", " 4. Notes"),
        ("0306406152", "2 found", " 2. Tidewater"),
        ("isbn:0306406152", "2 found", " 2. Tidewater"),
        ("record:1,2", "2 found", " 2. Tidewater"),
    ],
    "a work has only the subtitle that its editions share": [
        ("kelp", " 1. Kelp\n    Ash, Al · 2 editions"),
        ("1", "Kelp : a novel"),
        ("reefs", " 1. Reefs : a diver's guide\n    Ash, Al · 2 editions"),
    ],
    "commands": [
        ("tidewater", WORK),
        ("marc 2", "Notes on Tidewater"),
        ("cite 2", "Oak, D. (1999)"),
        ("cite 1", "every edition", "(1950)", "(1960)", "(1995)"),
        ("shelf 1", "3 editions.", "Say which of these editions, as in SHELF 2."),
        ("marc 3", "245 10 $a Gezeiten"),
        ("", WORK),
        ("keep 1", "every edition", "Your list has 3 records"),
        ("kept", "You have kept 3.", " 3. Gezeiten"),
    ],
    "pages": [
        ("buoys", "33 found", "10. Buoys", "3 editions", "Enter for more"),
        ("", "11. Buoys", "3 editions"),
        ("11", "3 editions."),
        ("", "33 found.\n11. Buoys"),
        ("", "That is the end of the list"),
    ],
    "a series, and a card's letters": [
        ("harbour tales", "5 found: in series order.", "Salt roads\n    Birch, Bo · no. 1 · 1990", "Fog signals", "Neap", "v. IX", "Anchors aweigh", "no. 10", "Wrack", "no. 12"),
        ("series:harbour", " 1. Salt roads", "Harbour tales ; 1 ·"),
        ("2", "Author     a. Birch, Bo", "Series     b. Harbour tales ; 2"),
        ("b", "5 found: in series order.", " 1. Salt roads"),
        ("notes on tidewater", " 1. Notes"),
        ("1", "Author     b. Oak, Di", "Subjects   a. Larch"),
        ("b", "1 found.", "Notes on Tidewater"),
    ],
}  # fmt: skip


async def test_dialogues(home, server, logged_in):
    load_records(home.library, "TOWN", BOOKS)
    load_records(home.library, "CITY", [book("Larch, Ann", "The tidewater", 2010)])
    client = await logged_in(Telnet(), server)
    await follow(client, [("find --base town",)])
    for steps in DIALOGUES.values():
        await follow(client, steps)

    title, own_script, facts = (
        (await client.enter_line("na han")).partition(" 1. ")[2].split("\n")[:3]
    )
    assert (title, facts) == ("Na han", "    Lu, Xun · 1973")
    assert own_script.startswith("    呐喊集") and own_script.endswith("... · 鲁迅")
    assert text_width(own_script) <= 80

    everywhere = [
        ("base all",),
        ("tidewater larch", "Larch, Ann · 4 editions · ", "CITY"),
        ("1", "4 editions.", "2010 · CITY"),
    ]
    await follow(client, everywhere)
