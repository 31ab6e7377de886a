"""INTREX, as it is typed."""

import asyncio
import re
import shutil

import pytest

from commands.intrex import guide, search_commands
from store.library import Library
from tests.support.clients import Netcat, Ssh, SshPipe, Telnet, eventually
from tests.support.recordings import recorded, recording, texts
from tests.support.records import load_records, record
from tests.support.shell import ROOT, tms


def article(number):
    """The catalogue of the report's three dialogues."""
    lines = [f"001 a{number}", f"245 00$aPaper {number}"]
    if number <= 8:
        lines[1] = "245 00$aSpectroscopy today" if number != 7 else lines[1]
        lines += ["100 1_$aSmith, R. " + "FG"[number == 8], "650 _0$aMagnetic resonance"]
    lines += ["650 _0$aIron oxide"] * (100 <= number < 141)
    lines += ["650 _0$aOxides, Ferrous"] * (138 <= number < 147)
    lines += ["520 __$aOn structural degradation."] * (145 <= number < 157)
    if number in (310, 2224):
        lines[1] = "245 00$aParamagnetic resonance in zinc oxide"
        lines.append("100 1_$aLax, Melvin$u" + ("Harvard University" if number > 310 else "Bell"))
    return record(*lines)


SMALL = [
    record("001 s1", "008 " + "x" * 35 + "ger d", "100 1_$aBrown, J. S.", "245 00$aHigh-temperature reactors", "650 _0$aZinc", "650 _0$aOxides", "700 1_$aLittle, Carl W."),
    record("001 s2", "008 " + "x" * 35 + "eng d", "100 1_$aBrown, Tom", "245 00$aTemperature of a high reactor", "650 _0$aZinc oxide", "650 _0$aZinc mines", "856 40$uhttp://x/2"),
    record("001 s3", "050 00$aQA1$b.B2", "245 00$aReaction to the past", "520 __$aOn α-iron. Zinc oxide too.", "880 00$6245-01$a红楼梦研究"),
    record("001 s4", "110 2_$aPasta Board", "245 00$aPasta policies", "260 __$aRome :$bLupa,$c1999."),
]  # fmt: skip


@pytest.fixture(scope="module")
def catalogs(tmp_path_factory):
    library = Library(tmp_path_factory.mktemp("intrex") / "catalogs")
    load_records(library, "MIT", [article(number) for number in range(1, 2225)])
    load_records(library, "SM", SMALL)
    return library.folder


@pytest.fixture(autouse=True)
def in_home(home, catalogs):
    shutil.copytree(catalogs, home.library.folder, dirs_exist_ok=True)


@pytest.fixture
async def reader(user):
    await user.enter_line("intrex sm skip short")
    return user


async def said(client, line):
    """The reply on one line, without the prompt."""
    return re.sub(r" ?(READY|R) >$", "", " ".join((await client.enter_line(line)).split()))


async def listed(client, line):
    return [int(n) for n in re.findall(r"DOCUMENT (\d+)", await client.enter_line(f"{line}/o 1"))]


async def test_signing_in_and_a_combined_search(user):
    assert (
        await said(user, "intrex mit")
        == "Please type the word BEGIN followed by a carriage return. >"
    )
    assert "Please type the word BEGIN" in await said(user, "log me")
    assert (await said(user, "begin")).startswith("Greetings! This is Intrex.")
    assert "could not understand your log statement" in await said(user, "hello")
    assert "could not find your name" in await said(user, "log")
    welcome = await user.enter_line("log smith, rj; mit 13-5251; ext 7234")
    assert re.match(r"(?s)Welcome to Intrex M. Smith\. .*MIT.*\nREADY\n> $", welcome)
    reply = await user.enter_line(
        "s magnetic resonance/range 1 2/title spectroscopy/author Smith, r.f."
    )
    assert reply.startswith(
        "A search on your request SUBJECT magnet-ic reson-ance/RANGE MAJOR,\n"
        "SECONDARY/TITLE spectroscop-y/AUTHOR Smith, rf found 6 documents. The\n"
        "catalog fields TITLE, AUTHOR, LOCATION for those documents will be output\n"
        "when you type o (for output)."
    )


async def test_the_long_way_to_a_boolean_search_and_the_short(user):
    await user.enter_line("intrex mit short skip")
    for line, reply in [
        ("subject iron oxides", "S: iron oxid-es found 41 docs O: NORMAL"),
        ("name iron/subject ferrous oxides", "iron is now the name of your current list. S: ferr-ous oxid-es found 9 docs O: NORMAL"),
        (
            "or iron/name ironfe/subject structural degradation",
            "The list resulting from ORing the current active list with iron contains 47 documents."
            " ironfe is now the name of your current list. S: structur-al degrad-ation found 12 docs O: NORMAL",
        ),
        ("and ironfe", "The list resulting from ANDing the current active list with ironfe contains 2 documents."),
        (
            "subject (iron oxides or ferrous oxides) and structural degradation",
            "S: (iron oxid-es OR ferr-ous oxid-es) AND structur-al degrad-ation found 2 docs O: NORMAL",
        ),
    ]:  # fmt: skip
        assert await said(user, line) == reply


async def test_a_failure_and_then_a_restriction(user):
    await user.enter_line("intrex mit short skip")
    assert await user.enter_line("s zinc qqq oxide/c") == (
        "S: zinc qqq oxid-e found 0 docs\nqqq          0     0\nzinc     Not looked up\n"
        "oxid-e   Not looked up\nCurrent list size is 0\nR\n> "
    )
    assert await user.enter_line("d 310 2224/restrict affiliation harvard/o title") == (
        "\n1. DOCUMENT 2224\n(24) TITLE\n  Paramagnetic resonance in zinc oxide\n"
        "\n2. DOCUMENT 310\n  NO MATCH\nR\n> "
    )
    assert await said(user, "c") == "Current list size is 1"
    assert (await user.enter_line("quit")).startswith("Thank you for using Intrex.\nTMS106I")


FOUND = {
    "s zinc oxide": [3, 2],
    "SUBJ:zinc and oxide": [3, 2, 1],
    "s zinc/ra major": [2, 1],
    "s zinc/c/range 3": [3],
    "s reactor": [3, 2, 1],
    "s reactor+": [2, 1],
    "s reactor*": [2],
    "s past": [4, 3],
    "s past* or pasta*": [4, 3],
    "s policy": [4],
    "t high temperature": [2, 1],
    "t high-temperature": [1],
    't "reaction to the past"': [3],
    "s *alpha*-iron": [3],
    "t 楼梦": [3],
    "t 梦楼": [],
    "s (mines or reactors) zinc": [2],
    "s zinc not zinc oxide": [2, 1],
    "s zinc and not author brown, t": [3, 1],
    "s zinc/and not a brown": [3],
    "(a little) or (t pasta*)": [4, 1],
    "a brown": [2, 1],
    "a brown, john": [1],
    "a brown, js": [1],
    "a brown, j.t.": [],
    "a brow": [],
    "a brown, j.s. little, c.w.": [1],
    "a little; brown, t": [],
    "a brown/t high/t reactor*": [2],
    "rank zinc mines": [2, 1, 3],
    "rank zinc mines/a brown": [2, 1],
    "s zinc/name list1/d 4, l/or list1": [4, 3, 2, 1],
    "s zinc/name z/s oxide/name ox/z with ox": [3, 2],
    "d 2 4/with z": [2],
    "d 4/restore z": [3, 2, 1],
}


async def test_what_requests_find(reader):
    assert {line: await listed(reader, line) for line in FOUND} == FOUND
    assert (await listed(reader, "like 2"))[0] == 1


OUTPUTS = {
    "d 1/o": "(24) TITLE High-temperature reactors (21) AUTHOR Brown, J. S. Little, Carl W. (47) LOCATION no data",
    "d 4/o": "(23) CORPORATE Pasta Board (47) LOCATION Rome : Lupa, 1999",
    "d 4/o stan": "1. DOCUMENT 4; Pasta policies; Pasta Board; Rome : Lupa, 1999",
    "d 1/o 36, form 2O": "(36) LANGUAGE German (31) FORMAT Book (20) ENTRY Personal author",
    "s zinc/o match 3 #2": "2. DOCUMENT 2 (3) INPUT s2 (74) MATCH Zinc oxide (1) Zinc mines (2)",
    "t pasta*/o 74": "(74) MATCH Pasta policies (TITLE)",
    "a little/o match": "MATCH invalid for this request",
    "d 3/o fiche": "(5) FICHE QA1 .B2",
    "d 2 1/o text": "1. DOCUMENT 2 (90) TEXT http://x/2",
    "o text": "2. DOCUMENT 1 (90) TEXT The catalog does not say",
    "d 4/o all": "(27) PUBLISHER Lupa (28) PLACE Rome (29) DATE 1999 (31) FORMAT Book (47)",
    "s zinc/r language GERM": "found 3 docs O: NORMAL R: LANGUAGE GERM",
    "o 1": "1. DOCUMENT 3 2. DOCUMENT 2 NO MATCH 3. DOCUMENT 1",
    "in 36 ger": "O: 1 R: LANGUAGE ger",
    "exit": "Please comment or quit.",
    "s zinc oxide/eval/c": "oxid-e 3 3 zinc 3 2",
    "s zink": "The nearest spellings to zink are zinc (3).",
    "a bronw": "The nearest spellings to bronw are brown (2).",
    "a brown, j.s.a.b.": "Only the first three initials are used. A: brown, jsa found 1 doc",
    "info simple search": "PART 2 SIMPLE SEARCHES",
    "help 9.5": "PART 9.5 RESTRICT",
    "time on": "Time Used 0.",
    "long/time off/s zinc qqq": "WORD (STEM-ENDING) NO. OF DOCUMENTS THAT MATCH THIS STEM ALL STEMS SO FAR qqq 0 0",
    "s zinc/print title": "3 RECORDS ADDED TO YOUR PRINT FILE",
    "quit": "TMS106I",
    "type print": "3. DOCUMENT 1 (24) TITLE High-temperature reactors",
}


async def test_what_is_printed(reader):
    for line, expected in OUTPUTS.items():
        assert expected in await said(reader, line), line


# With z named and current, and p named: a line, its message, and the size of the list afterwards.
MISTAKES = [
    ("foo/d 1", "foo is not a legal command name.", 3),
    ("s pasta/foo", "foo is not a legal command name.", 3),
    ("s the of", "Your search term contained no searchable words.", 3),
    ("s *alpha", "Asterisks must be paired", 3),
    ("s (zinc", "Your command could not be understood.", 3),
    ("s qqq", "found 0 docs", 0),
    ("s pasta/range 9", "9 is not a legal RANGE.", 3),
    ("t pasta/range 1", "RANGE may be used only after SUBJECT", 3),
    ("range 1/s pasta", "RANGE may be used only after SUBJECT", 3),
    ("s pasta/ra 1/ra 2", "RANGE may be used only once", 3),
    ("range 4", "contains 0 documents. Your last active list has been retained.", 3),
    ("o 99", "99 is not a legal designation. See", 3),
    ("o #9", "there is no #9", 3),
    ("r title", "You have not fully specified your RESTRICT command.", 3),
    ("r match x", "You cannot do a RESTRICT search on field match", 3),
    ("r title x/o text", "RESTRICT cannot be combined with TEXT", 3),
    ("r title qqq/o", "No documents found. Your last active list has been retained.", 3),
    ("d x 99", "x is an improper document number, and is ignored. 99 is an improper", 3),
    ("d 4 x", "x is an improper document number", 1),
    ("and", "You have not provided the name of a NAMEd list.", 3),
    ("or p q", "contains 4 documents. q has not been NAMEd.", 4),
    ("and p/d 1", "contains 0 documents. Your last active list has been retained.", 3),
    ("s qqq/or p", "You have no current list on which to perform Boolean operations.", 0),
    ("s qqq/name x", "You have no current list to name.", 0),
    ("drop all/o", "You have no current list to output.", 0),
    ("name", "You have not provided a name", 3),
    ("name a b", "A name must be one word only.", 3),
    (
        "name subjects",
        "Your list name is ambiguous with the Intrex command, SUBJECT. Please use another name.",
        3,
    ),
    ("name P", "Your list name is ambiguous with a previously NAMEd list.", 3),
    ("name all", "ALL is a restricted word for naming lists.", 3),
    ("name y", "has already been NAMEd z", 3),
    ("drop q z/list", "q has not been NAMEd. p 1 NAMEd lists currently being held.", 3),
    ("save z", "You have not provided a name for your SAVE file.", 3),
    ("save file file", "FILE cannot be the name", 3),
    ("save file f/save file F", "You already have a SAVE file named F.", 3),
    ("save q", "You have not provided the name of a NAMEd list.", 3),
    ("use", "You have not provided the name of a SAVE file.", 3),
    ("list g", "g is not a SAVE file name.", 3),
    ("info 99", "99 is not a valid argument to the 'INFO' command.", 3),
    ("time x", "Improper time request", 3),
    ("monitor x", "Improper monitor request", 3),
    ("begin", "you are already signed in", 3),
]


async def test_mistakes_and_the_lists_that_they_leave(reader):
    for line, message, size in MISTAKES:
        await reader.enter_line("exit/drop all/t pasta*/name p/s zinc/name z")
        assert message in await said(reader, line), line
        assert len(await listed(reader, "exit")) == size, line


async def test_lines_continue_and_ctss_erases(user):
    await user.enter_line("intrex sm skip short ctss")
    assert await user.enter_line("s zi-") == "> "
    assert "S: zinc found 3" in await user.enter_line("nc")
    assert "S: zinc c# found" in await user.enter_line(r"a foo@s zinx#c c\#")
    assert "within 4096 characters" in await user.enter_lines("s " + "x" * 3000 + "-", "y" * 3000)


async def test_words_that_matched_are_bold(server, logged_in):
    client = await logged_in(Ssh(), server, "intrex sm skip", "s reactors/o match #2")
    assert b"  Temperature of a high \x1b[1mreactor\x1b[0m (TITLE)" in client.raw


async def test_save_files_outlive_the_server_and_follow_the_catalogue(
    home, accounts, start_server, logged_in
):
    client = await logged_in(Telnet(user="reader"), await start_server())
    assert (await said(client, "intrex sm short")).startswith("Welcome M. Reader")
    await client.enter_line(
        "s zinc/name z/rank pasta reactor/name best/save file f/save all/use add f"
    )
    order = await listed(client, "best")
    revised = record("001 s2", "650 _0$aNew first", "650 _0$aZinc mines")
    load_records(home.library, "SM", [revised])
    client = await logged_in(Netcat(user="reader"), await start_server(), "intrex sm short")
    assert (
        await said(client, "list file/list f")
        == "f 1 SAVE files currently being held on file. Lists in file f z best"
    )
    assert await listed(client, "use f/best") == order
    assert (await said(client, "z/o match #2")).endswith("DOCUMENT 2 (74) MATCH Zinc mines (2)")
    load_records(home.library, "SM", [SMALL[3], SMALL[2], revised], replace=True)
    assert "LOADED ANEW" in await said(client, "s zinc")
    assert "z has lost 1 document" in await said(client, "use f")
    assert await listed(client, "z") == [3, 2]
    assert "is for the catalog SM" in await client.enter_lines("quit", "intrex mit", "use f")
    guest = await logged_in(SshPipe(), await start_server(), "intrex sm skip")
    assert await said(guest, "list file") == "No SAVE files currently being held on file."


async def test_a_rerun_reads_save_files_and_writes_none(home, accounts, server, logged_in):
    await logged_in(Telnet(user="reader"), server, "intrex sm", "s zinc/name z/save file f/save z")
    client = await logged_in(
        Telnet(user="reader"), server, "intrex sm", "time on/use f/z/o", "save file g/save z"
    )
    client.type("monitor off\rquit\rlogout\r")
    path, before = await recorded(home, '"logout"]'), (home.path / "accounts.db").read_bytes()
    done = await asyncio.to_thread(tms, home.path, "replay", path, "--rerun")
    assert (done.returncode, done.stdout) == (0, "")
    assert (home.path / "accounts.db").read_bytes() == before


async def test_a_held_terminal(home, server, logged_in):
    client = await logged_in(
        Telnet(), server, "intrex sm hold short skip", "sesame", "s zinc/name z"
    )
    for keys in ("//exit\r", "\x04", "\x03\x03"):
        client.type(keys)
        await client.expect("This terminal is held")
        client.type("list\r")
        await client.expect("1 NAMEd.*\nR\n> ")
    assert (await client.enter_line("begin")).startswith("Please log in.")
    assert "No NAMEd" in await client.enter_lines("log jones", "list")
    assert "Intrex.\nPlease type the word BEGIN" in await client.enter_lines("quit", "wrong")
    assert "Greetings!" in await client.enter_line("begin")
    assert "Password received-- Thank you for using Intrex.\nTMS106I" in await client.enter_lines(
        "quit", "SESAME"
    )
    assert "sesame" not in (await recorded(home, "TMS106I")).read_text().lower()


async def test_renew_and_an_unknown_catalogue_ask_for_one(user):
    assert "Which catalogue?" in await said(user, "intrex nope skip")
    assert "SM is open" in await said(user, "sm")
    assert "on a line of their own" in await said(user, "base demo/s zinc")
    await said(user, "quit")
    assert "Please enter last name of catalog files" in await said(user, "intrex renew beg")
    assert "of inverted files" in await said(user, "sm")
    assert "Greetings!" in await said(user, "")


async def test_attn_in_each_state(server, logged_in, monkeypatch):
    client = await logged_in(Telnet((80, 12)), server, "intrex mit short")

    async def attn(expected):
        client.type("\x03")
        assert expected in await client.prompt()
        await client.enter_line("")

    await attn("Please type the word BEGIN")
    await client.enter_line("begin")
    client.type("\x03")
    assert "Please log in." in await client.prompt()
    await client.enter_line("log x")
    await attn("INT.1\nR")
    assert "NEW PAGE" in await client.enter_line("s iron/o title/name lost")
    await attn("INT.2\nR")
    assert "No NAMEd" in await client.enter_line("list")
    assert len(re.findall("DOCUMENT", await client.enter_line("r title paper/o 1"))) == 5
    await attn("INT.2\nR")
    assert "Current list size is 5" in await client.enter_line("c")

    def endless(catalog, search):
        began.append(True)
        while True:
            catalog.record(1)

    began = []
    monkeypatch.setattr(search_commands, "carry_out", endless)
    client.type("s zinc\r")
    await eventually(lambda: began)
    await attn("INT.1\nR")
    client.type("\x03\x03")
    await client.expect("TMS108I.*\n.*\n> ")
    assert "Current list size is 5" in await client.enter_lines("start", "c")


async def test_the_monitor_file(home, reader):
    assert (
        await said(reader, "s zinc/o 1/comment nice/library a copy, please/exit")
        == "Please comment or quit."
    )
    await reader.enter_lines(
        "s pasta", "foo", "monitor off", "s secret/comment still here", "monitor", "quit"
    )
    _, events = await recording(home, "TMS106I")
    marks = "\n".join(texts(events, "m"))
    assert re.search(r"INTREX TIME search \d+\.\d\d/\d+\.\d\d \d+\.\d\d/\d+\.\d\d", marks)
    assert re.search(r"module name  no calls.*\n(.*\n)*search +2 ", marks)
    assert "secret" not in str(events)
    report = await eventually(
        lambda: "still here" in (text := tms(home.path, "logs", "report").stdout) and text
    )
    assert all(
        text in report for text in ("LIBRARY REQUEST: a copy, please", "subject pasta", "clp3")
    )
    assert "secret" not in report


async def test_every_part_that_is_cited_is_in_the_guide(reader):
    source = "".join(
        (ROOT / "commands/intrex" / name).read_text() for name in ("messages.toml", "guide.txt")
    )
    cited = set(re.findall(r"(?:info|Part) ([0-9]+(?:\.[0-9]+)?)", source))
    assert cited | {"1", "2", "6.2", "8", "9.2", "9.5", "13", "15", "15.11"} <= set(guide.PARTS)
    for number in guide.PARTS:
        assert (await reader.enter_line(f"info {number}")).startswith(f"PART {number}  ")
