"""CIMARON2's phases, commands and messages, on the sample catalogue."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.clients import Ssh, Telnet
from tests.support.dialogues import follow
from tests.support.records import load_records, numbered, record

READY = "CIMARON IS READY - ENTER BOOLEAN EXPRESSION:\n> "
OPTIONS = "OPTIONS ARE: EDIT, RESTART, CLOSE\n> "
OPTIONS_WITH_BACKUP = "OPTIONS ARE: EDIT, RESTART, CLOSE, BACKUP\n> "
CLOSED = "ALL FILES CLOSED\nOPTIONS ARE: EXIT, REOPEN\n> "
ACK = "+ SEND BLOCK TO PROCEED +\n> "
FREUD = ("'AU/FREUD'", "007 RECORDS SATISFY REQUEST\nHOW MANY ARE DESIRED?\n> ")


def at(place):
    return f"RECORD {place} OF 7\n"


DIALOGUES = {
    "closing and reopening": [
        ("", READY),
        ("//close", CLOSED),
        ("what", CLOSED),
        ("reopen", "DEMO      198", "AU authors", READY),
        ("demo", READY),
        ("demo", "NO SEARCH KEYS"),
        ("close", CLOSED),
        ("", "TMS106I"),
    ],
    "none": [
        ("'AU/CHURCHILL, WINSTON' AND 'AU/JUNG'", "NO RECORDS SATISFY REQUEST", "'AU/JUNG'", "0005", f"NO RETRIEVAL\n{OPTIONS}"),
        ("'AU/FRUED' OR 'AU/QQQ'", "'AU/FRUED' FOUND NOTHING", "'AU/Freud, Sigmund, 1856-1939'", "'AU/QQQ' FOUND NOTHING"),
        ("", "THE LAST SEARCH REQUEST WAS:\n'AU/FRUED' OR 'AU/QQQ'\n> "),
        ("", "NO RECORDS SATISFY REQUEST"),
        ("backup", "THERE IS NO LIST"),
        ("restart", READY),
    ],
    "all, and all but": [
        ("'SU/HISTORY' OR NOT 'SU/HISTORY'", f"CONGRATULATIONS - YOUR REQUEST SPECIFIES THE ENTIRE FILE\nNO RETRIEVAL\n{OPTIONS}"),
        ("NOT 'AU/FREUD'", "ALL EXCEPT 007 RECORDS SATISFY REQUEST\nHOW MANY EXCEPTIONS ARE DESIRED?"),
        ("xcept", at(1), "Freud"),
    ],
    "how many": [
        FREUD,
        ("some", "YOUR OPTIONS HERE ARE: ALL, NONE OR A NUMBER\n> "),
        ("000", f"END OF RETRIEVAL\n000 RECORDS DISPLAYED\n{OPTIONS_WITH_BACKUP}"),
        ("backup", at(1)),
        FREUD,
        ("2", at(1), ACK),
        ("", at(2), ACK),
        ("", "END OF RETRIEVAL\n002 RECORDS DISPLAYED"),
        ("b", at(2)),
        FREUD,
        ("1" + "0" * 40, at(1)),
        ("sk 0", at(7)),
    ],
    "list control": [
        FREUD,
        ("all", at(1)),
        ("sk", at(3)),
        ("SKIP 2", at(6)),
        ("b", at(5)),
        ("back3", at(2)),
        ("b 99", at(1)),
        ("sk 99", at(7)),
        ("b 0", at(1)),
        ("sideways", "YOUR OPTIONS HERE ARE: SEND BLOCK, KILL", ACK),
        ("sk3", at(5)),
        ("k", "END OF RETRIEVAL\n006 RECORDS DISPLAYED"),
        ("b 2", at(3)),
    ],
    "formats": [
        FREUD,
        ("//frmt", "SELECT RECORD DISPLAY FORMAT: MARC2 OR USER\n> "),
        ("", FREUD[1]),
        ("", at(1), "LDR    00000nam a22", "245 14 $a The interpretation of dreams / $c"),
        ("m", at(2), "LDR"),
        ("u", at(2), "REC:  0000002  1913", "MEH:  Freud", "TIT:  Totem", "IMP:", "NOTE:", "SUB:"),
        ("user", at(3), "MEH:"),
        ("h", "PRINT FILE", ACK),
        ("", at(4)),
        ("//exit", "TMS106I"),
        ("type print", "REC:  0000003", "On dreams"),
    ],
    "diagnostics": [
        ("'AU/SMITH' AND 'AU/JONES", "UNBALANCED APOSTROPHES IN THE EXPRESSION - EDIT:\n'AU/SMITH' AND 'AU/JONES\n---------------^\n"),
        ("'AU/A' AND OR 'AU/B'", "THE EXPRESSION CONTAINS ADJACENT OPERATORS - EDIT:"),
        ("'AU/A' NOT 'AU/B'", 'INCORRECT USE OF THE "NOT" OPERATOR - EDIT:'),
        ("'AU/A' BUT 'AU/B'", "INVALID SYNTAX IN THE EXPRESSION - EDIT:"),
        ("'AU/A' 'AU/B'", "THE EXPRESSION CONTAINS ADJACENT OPERANDS - EDIT:"),
        ("('AU/A'", "UNBALANCED PARENTHESES IN THE EXPRESSION - EDIT:"),
        ("'XY/A'", 'ILLEGAL INDEX CODE "XY" IN SEARCH KEY - EDIT:', "AU, TI, SU"),
        ("", READY),
        ("toynbee", "NO SEARCH KEYS IN THE EXPRESSION - RETYPE OR EDIT:", "'AU/toynbee' OR 'SU/toynbee' OR 'TW/toynbee'\n> "),
        ("", "RECORDS SATISFY REQUEST\nHOW MANY"),
        ("none", OPTIONS_WITH_BACKUP),
        ("jung dreams", "('AU/jung' OR 'SU/jung' OR 'TW/jung') AND ('AU/dreams'"),
        ("au/freud and su/dreams", "\n'AU/freud' and 'SU/dreams'\n> "),
    ],
    "sets": [
        ("//sets", "NO SETS"),
        FREUD,
        ("NOT 'SU/DREAMS'", "SET #2"),
        ("#1 AND #2", "SET #3\n004 RECORDS"),
        ("//sets", "#1", "007  'AU/FREUD'", "ALL EXCEPT 012", "#1 AND #2", "HOW MANY"),
        ("#9", "There is no set #9"),
        ("//exit", "TMS106I"),
        ("cimaron2 #3", "004 RECORDS"),
    ],
    "sort, brief and save": [
        ("//brief", "THERE IS NO LIST"),
        ("'AU/FREUD' AND 'SU/DREAMS' OR 'TI/man and his symbols'", "004 RECORDS"),
        ("//sort ti", "SORTED"),
        ("//brief", "1.  1963", "2.  1913", "The interpretation", "3.  1964", "4.  1952", "On dreams\n"),
        ("//sort pd", "SORTED"),
        ("", "RECORD 1 OF 4", "1913"),
        ("//sort size", "TYPE //SORT AU|TI|PD"),
        ("//save ../up ris", "NOTHING WAS WRITTEN"),
        ("//save mine word", "THE FORMAT ONE OF user, marc,"),
        ("//save mine mrk", "004 RECORDS SAVED", ACK),
        ("//frob", "THERE IS NO COMMAND //frob"),
        ("//exit", "TMS106I"),
        ("type mine", "$c1913", "$c1952", "$c1963", "$c1964"),
    ],
    "anywhere": [
        ("*a remark", "COMMENT NOTED", READY),
        FREUD,
        ("//browse su/dreams", "DEMOSU1", " 1.  Dreams"),
        ("//exit", FREUD[1]),
        ("//spec", READY),
        ("edit", "'AU/FREUD'\n> "),
        ("", FREUD[1]),
        ("", ACK),
        ("close", CLOSED),
    ],
}  # fmt: skip


@pytest.mark.parametrize("steps", DIALOGUES.values(), ids=DIALOGUES)
async def test_dialogue(user, steps):
    await follow(user, [("cimaron2 demo", READY), *steps])


@pytest.mark.parametrize(
    "lines",
    [
        [],
        [""],
        ["", "'AU/FREUD'"],
        ["", "'AU/FREUD'", "//frmt"],
        ["", "'AU/FREUD'", "all"],
        ["", "'AU/FREUD'", "none"],
        ["", "'AU/FREUD'", "none", "edit"],
        ["", "'AU/FREUD"],
        ["", "close"],
    ],
    ids=" ".join,
)
async def test_help_and_exit_work_at_every_prompt_of_a_small_screen(server, logged_in, lines):
    client = await logged_in(Ssh(size=(80, 24)), server)
    last_line = (await client.enter_lines("cimaron2", *lines)).splitlines()[-2]
    client.type("?\r")
    reply = await client.prompt()
    assert "//EXIT leaves the program" in reply
    assert reply.splitlines()[-2] == last_line
    client.type("//exit\r")
    assert "TMS106I" in await client.prompt()


@pytest.mark.parametrize(
    "request_text",
    [
        "'AU/FREUD' AND 'SU/DREAMS'",
        "NOT 'AU/FREUD' AND 'SU/DREAMS'",
        "'SU/DREAMS' AND ('SU/FREUD' OR 'SU/JUNG')",
        "('AU/FREUD' or 'AU/JUNG') AND ('SU/DREAMS' OR 'SU/HYSTERIA')",
        "'SU/PSYCHOTHERAPY' AND ('AU/FREUD' OR 'AU/JUNG' OR 'AU/ADLER')",
        "'AU/BACH' AND ('SU/SUITE' OR 'SU/CANTATA')",
        "'AU/TOYNBEE, ARNOLD'",
        "'AU/KINSEY'",
        "'AD/KINSEY' AND NOT 'AD/KINSEY '",
        "'TI/THE HISTORY OF MEDICINE'",
        r"'SU/NURSING\FAA7\OBSTETRIC'",
        r"'SU/NURSING\FA\XOBSTETRIC' AND 'SU/NURSING\FA\OBSTETRIC'",
    ],
)
async def test_the_examples_of_1971_find_something(user, request_text):
    assert "HOW MANY ARE DESIRED" in await user.enter_line(f"cimaron2 demo {request_text}")


async def test_a_card(home, user):
    book = record(
        "008 010101s2001",
        "020 __$a0306406152$qpaperback",
        "050 00$aPL2727$b.S2",
        "100 1_$6880-01$aCao, Xueqin.$0n123",
        "245 10$6880-02$aHong lou meng.",
        "264 _1$aBeijing :$bRen min,$c2001.",
        "300 __$a3 v.",
        "490 0_$aClassics ;$v4",
        "520 __$aA family declines.",
        "651 _0$aChina$xHistory$yQing dynasty$vFiction.$2fast",
        "700 1_$aGao, E.",
        "856 40$uhttps://example.org/book$zfree",
        "880 10$6245-02/$1$a红楼梦",
        "880 1_$6100-01/$1$a曹雪芹",
    )
    load_records(home.library, "CC", [book])
    assert (await user.enter_lines("cimaron2", "", "'TI/红'", "")).splitlines()[:-2] == [
        "RECORD 1 OF 1",
        "REC:  0000001  2001  PL2727 .S2",
        "MEH:  Cao, Xueqin.",
        "MEH:  曹雪芹",
        "TIT:  Hong lou meng.",
        "TIT:  红楼梦",
        "IMP:  Beijing : Ren min, 2001.",
        "PAG:  3 v.",
        "SER:  Classics ; 4",
        "NOTE: ISBN 0306406152 paperback",
        "NOTE: A family declines.",
        "SUB:  China--History--Qing dynasty--Fiction.",
        "OTH:  Gao, E.",
        "URL:  https://example.org/book",
    ]


async def test_a_catalogue_changes_under_an_open_list(home, user):
    load_records(home.library, "NN", numbered(3))
    await follow(user, [("cimaron2 nn 'TI/VOLUME'", "003 RECORDS"), ("", "Volume 00001")])
    load_records(home.library, "NN", numbered(1200))
    await follow(user, [("", "2 OF 3", "Volume 00002"), ("'TI/VOLUME'", "\n1200 RECORDS")])
    load_records(home.library, "NN", numbered(2, start=50), replace=True)
    await follow(user, [("", "NN HAS BEEN LOADED ANEW", READY), ("#1", "loaded anew since #1")])
    load_records(home.library, "NN", numbered(4), replace=True)
    await follow(user, [("'TI/VOLUME'", "LOADED ANEW", "004 RECORDS")])
    home.library.drop("NN")
    await follow(user, [("", "TMS153I", "no catalogue NN", "TMS110I", "TMS104A")])
    await follow(user, [("cimaron2 demo #1", "Set #1 is from NN")])


async def test_a_damaged_index(home, user):
    with closing(sqlite3.connect(home.library.path("DEMO"))) as db, db:
        db.execute("UPDATE headings SET postings = x'01' WHERE first_key < CAST('AV' AS BLOB)")
    await follow(
        user,
        [
            ("cimaron2 demo 'AU/FREUD'", 'I/O ERROR IN SEARCHING INDEX FILE "DEMOAU1" - EDIT:'),
            ("'SU/DREAMS'", "012 RECORDS"),
        ],
    )


async def test_plain_words_become_a_request_at_every_prompt(user):
    await follow(
        user,
        [
            ("cimaron2 william shakespeare", "NO SEARCH KEYS", "'AW/william shakespeare'"),
            ("", "002 RECORDS"),
            ("freud dreems", "ALL, NONE OR A NUMBER", "search for this instead", "/dreams'"),
            ("", "SET #2", "HOW MANY"),
            ("1", "RECORD 1 OF"),
            ("arnold toynbee", "YOUR OPTIONS HERE", "'AW/arnold toynbee'"),
            ("", "003 RECORDS"),
            ("'AU/JANE AUSTIN'", "NO RECORDS", "TRY 'AW/JANE AUSTEN', WHICH FINDS 0002"),
            ("'TI/THE HISTORY OF MAGIC'", "NEAREST KEYS", "'TI/history of medicine"),
            ("'LA/SPANISH' AND 'SW/FICTION'", "RECORDS SATISFY"),
        ],
    )


async def test_an_isbn_is_a_request_and_a_long_author_gives_way(home, server, logged_in):
    body = "110 2_$aInternational Conference of Persons with Uncommonly Long Names and No Titles"
    load_records(
        home.library, "TOWN", [record("020 __$a074347712X", body, "245 10$aRoads and rivers")]
    )
    await follow(
        await logged_in(Telnet((40, 24)), server, "cimaron2 town"),
        [
            ("978-0-7434-7712-3", "search for this instead"),
            ("", "001 RECORDS"),
            ("//brief", "Intern", "Roads and rivers"),
            ("074347712X", "'IS/074347712X'"),
        ],
    )


async def test_a_data_base_is_asked_for_only_if_there_are_several(home, user):
    assert "SELECT DATA BASE" not in await user.enter_line("cimaron2")
    assert await user.enter_line('"DEMO"') == READY
    await follow(user, [FREUD, ("quit", "TMS104A"), ("cimaron2", READY), FREUD, ("quit", "TMS104A")])  # fmt: skip
    load_records(home.library, "TOWN", numbered(3))
    await follow(
        user,
        [
            ("cimaron2", '+ SELECT DATA BASE: TYPE "TOWN" OR "DEMO", THEN SEND BLOCK +'),
            ("sc", "There is no catalogue SC", "SELECT DATA BASE"),
            ("demo", READY),
        ],
    )


async def test_send_block_is_explained_only_where_it_is_first_met(server, connect):
    user = await connect(Ssh((100, 60)), server)
    assert "SEND BLOCK" not in await user.log_in()
    assert "SEND BLOCK, press Enter" in await user.enter_line("cimaron2")
    await user.enter_line("//exit")
    assert "SEND BLOCK, press Enter" not in await user.enter_line("cimaron2")
