"""FIND at a terminal."""

import asyncio
import re

import pytest

from tests.support.clients import Program, Ssh, SshPipe, Telnet, ssh_connection
from tests.support.dialogues import follow
from tests.support.records import load_records, numbered, record
from tms.patrons import following, kept

LIST_HINT = "Type a number to see one"
CARD_HINT = "Enter for the list"

DIALOGUES = {
    "a book, and back": [
        ("books about dreems by freud", "Showing results for: books about dreams by freud", "3 found", "Freud, Sigmund · 1952 · BF1078"),
        ("on dreams", " 1. On dreams"),
        ("1", "On dreams\nAuthor     c. Freud, Sigmund, 1856-1939\n", "Subjects   a. Dreams", "Where      BF1078", CARD_HINT),
        ("marc", "245 10 $a On dreams"),
        ("a", "found: Dreams.", LIST_HINT),
        ("back", "On dreams\nAuthor", CARD_HINT),
        ("", " 1. On dreams", LIST_HINT),
        ("99", "so there is no 99", '"99"'),
        ("quit", "TMS106I"),
    ],
    "pages": [
        ("history", " 1. ", "10. ", "Enter for more"),
        ("", "11. "),
        ("back", " 1. "),
        ("more", "11. "),
        ("toynbee", "3 found"),
        ("", "That is the end of the list"),
    ],
    "narrowing and sorting": [
        ("freud", "Narrow: a. English (", "b. German (1)"),
        ("b", "1 found: German.", "Totem und Tabu"),
        ("back", "Narrow: a. English"),
        ("before 1920, oldest first", "2 found: 1919 or earlier, oldest first."),
        ("narrow french", "None of this list is so: French"),
        ("narrow", "Language: a. English (1)  b. German (1)", "Years: c. 1910s (2)", "Author: ", "Freud, Sigmund, 1856-1939 (2)"),
        ("b", "1 found: 1919 or earlier, German, oldest first."),
        ("toynbee", "3 found."),
        ("narrow years", "Years: a. "),
        ("sort by title", "by title", "Civilization on trial", "Mankind", "A study of history"),
        ("sort newest", "newest first", "Mankind", "Civilization on trial", "A study of history"),
        ("sort shelf", "in shelf order"),
        ("sort author", "by author"),
        ("sort best", "3 found."),
        ("sort", "NEWEST, OLDEST"),
        ("sort colour", "That was a search. The command is SORT order"),
    ],
    "back through other searches and lists": [
        ("freud", "13 found"),
        ("before 1920, oldest first", "2 found"),
        ("new", "that were added last."),
        ("sort title", "added last: by title."),
        ("dreems", "Showing results for: dreams"),
        ("1", CARD_HINT),
        ("toynbee", "3 found"),
        ("xylophone", "Nothing was found"),
        ("back", "3 found"),
        ("back", CARD_HINT),
        ("back", "Showing results for: dreams"),
        ("back", "added last: by title."),
        ("back", "that were added last."),
        ("back", "2 found: 1919 or earlier, oldest first."),
        ("back", "13 found."),
        ("back", "There is no step to undo"),
    ],
    "the shelf, and likes": [
        ("find on dreams", "On dreams"),
        ("shelf", "Say which, as in SHELF 1"),
        ("shelf 1", "On the shelf around On dreams.", "The interpretation of dreams", "> On dreams"),
        ("back", "found"),
        ("like 1", " like On dreams.", "The interpretation of dreams"),
        ("new", "that were added last.", " 1. Where the wild things are"),
        ('"new"', "New ways in psychoanalysis"),
    ],
    "keeping and taking away": [
        ("search hamlet", "1 found"),
        ("kept", "You have kept nothing"),
        ("keep", "Your list has 1 record:"),
        ("toynbee", "3 found"),
        ("keep 1-2 2", "Your list has 3 records"),
        ("kept", "You have kept 3.", " 1. Hamlet"),
        ("unkeep 3", "Taken off"),
        ("cite", "Shakespeare, W. (", "Toynbee, A. (", "CITE MLA"),
        ("cite mla 1", "Shakespeare, William. Hamlet. "),
        ("save money", "That was a search"),
        ("save list.doc", "ends in .ris"),
        ("save list.xlsx", "Saved 2 records in list.xlsx."),
        ("save list.ris", "Saved 2 records in list.ris.", "ssh -p ", " guest@HOST FIND record:"),
        ("print", "2 RECORDS ADDED TO YOUR PRINT FILE"),
        ("follow", "takes an account"),
        ("type list.ris", "TI  - Hamlet"),
        ("quit", "TMS104A"),
        ("find", "Type a title"),
        ("kept", "You have kept 2."),
        ("unkeep all", "Your list is empty"),
    ],
    "other programs": [
        ("save the world", "No record has all the words"),
        ("cimaron2 demo", "TMS106I", "CIMARON IS READY"),
        ("quit", "TMS104A"),
        ("cimarn2", "TMS111I", "Did you mean CIMARON2?", "FIND cimarn2"),
        ("toru demo", "TMS111I", "Did you mean TOUR?"),
        ("four quartets", "not held here", "has: quartets.", "a. four (6)", "CALL asks"),
        ("a", "6 found"),
        ("quit", "TMS104A"),
        ("who wrote emma", "Emma"),
        ("help", "hamlet by shakespeare", "KEEP [n]"),
        ("logout", "TMS105I"),
    ],
    "options": [
        ("find hamlet --format ris", "1 found.", "TY  - BOOK", "TMS106I"),
        ("find freud --count", "\n13\n", "TMS106I"),
        ("find freud --format pdf", "--format takes one of", "TMS110I"),
        ("find freud --colour", "There is no option --colour", "TMS110I"),
        ("find freud --base nosuch", "There is no catalogue NOSUCH"),
    ],
}  # fmt: skip


@pytest.mark.parametrize("steps", DIALOGUES.values(), ids=DIALOGUES)
async def test_dialogue(server, logged_in, steps):
    await follow(await logged_in(Telnet(), server), steps)


async def test_the_greeting_invites_a_search(server, connect):
    greeting = await (await connect(SshPipe(), server)).log_in()
    assert "198 records. Type a title, an author, a subject or an ISBN. TOUR shows" in " ".join(
        greeting.split()
    )


async def test_a_login_can_start_in_it(start_server, connect):
    client = await connect(Telnet(), await start_server('[server]\nstart_program = "find"'))
    assert "TMS104A" not in await client.log_in()
    await follow(client, [("emma", "Austen"), ("quit", "TMS104A")])


async def test_a_title_that_begins_with_a_programs_name_is_found(home, user):
    load_records(
        home.library, "TOWN", [record("245 10$aTour de France"), record("245 10$aType theory")]
    )
    await follow(
        user,
        [
            ("tour de france", " 1. Tour de France"),
            ("quit", "TMS104A"),
            ("type theory", " 1. Type theory"),
            ("tour", " 1. Tour de France"),
            ("TOUR", "A TOUR OF THE PROGRAMS"),
        ],
    )


async def test_a_command_given_to_ssh_is_never_taken_for_a_search(server):
    async with ssh_connection(server) as connection:
        done = await connection.run("hamlet")
    assert (done.exit_status, "type FIND hamlet" in done.stdout) == (2, True)


async def test_all_catalogues_make_one_list(home, user):
    copies = ["852 __$aMain library$bStacks$hPR2807"] * 2
    load_records(home.library, "TOWN", [record("100 1_$aOak, Ann", "245 10$aHamlet's mill", "260 __$c2020", *copies)])  # fmt: skip
    await follow(
        user,
        [
            ("hamlet", "1 found", "Hamlet's mill"),
            ("emma", "Nothing was found", "BASE ALL"),
            ("base", "TOWN", "DEMO", "BASE ALL"),
            ("base all", "All 2 catalogues, 199 records"),
            ("hamlet", "2 found", " 1. Hamlet\n", "· DEMO", " 2. Hamlet's mill", "PR2807 · TOWN"),
            ("sort newest", " 1. Hamlet's mill", " 2. Hamlet\n"),
            ("1", "Main library, Stacks, PR2807 (2 copies)", "Catalogue  TOWN"),
            ("narrow location", "Location: a. Main library (1)  b. Stacks (1)"),
            ("b", "1 found: Stacks"),
            ("base demo", "198 records"),
            ("hamlet", "1 found"),
        ],
    )


async def test_an_account_is_told_what_is_new(home, accounts, server, connect):
    async def log_in():
        client = await connect(SshPipe("reader"), server)
        return client, await client.log_in()

    load_records(home.library, "TOWN", numbered(10))
    client, _ = await log_in()
    await follow(client, [("subject:shelf 3", "2 found"), ("follow", "you will be told"), ("keep 1", "Kept")])  # fmt: skip
    assert "new for" not in (await log_in())[1]

    load_records(home.library, "TOWN", numbered(20)[::-1], replace=True)
    await follow(client, [("volume", "loaded anew"), ("kept", "You have kept 1", "Volume 00003")])
    client, greeting = await log_in()
    assert "1 new for subject:shelf 3." in greeting
    steps = [("find", "Type a title"), ("following", "a. subject:shelf 3 (1 new)"), ("a", "Volume 00017")]  # fmt: skip
    await follow(client, steps)
    assert "new for" not in (await log_in())[1]
    await follow(client, [("unfollow a", "You no longer follow"), ("following", "You follow no search")])  # fmt: skip


async def test_a_followed_search_keeps_its_limits(home, accounts, server, logged_in):
    def book(title, year):
        return record(f"001 {year}", f"008 000101s{year}", f"245 00$a{title}")

    load_records(home.library, "TOWN", [book("Tides", 1950), book("Tides again", 1995)])
    client = await logged_in(SshPipe("reader"), server, "tiedes", "since 1990", "follow")
    load_records(home.library, "TOWN", [book("Old tides", 1960), book("New tides", 1999)])
    await follow(client, [("following", "a. tides, 1990 or later (1 new)"), ("a", "New tides")])


def test_a_search_that_0_2_0_followed_keeps_its_limits():
    row = ["sea", ["TOWN"], [["German", "language", "GER"], ["1990", None, "year:1990"]], "AQAAAA=="]  # fmt: skip
    followed = following.Followed.from_row(row)
    assert followed.name == "sea, German, 1990"
    assert followed.state.to_line() == "q=sea&base=TOWN&language=GER&limit=year%3A1990&sort=best"
    assert following.Followed.from_row(followed.row) == followed


async def test_kept_and_followed_books_are_not_taken_for_others(home, accounts, server, logged_in):
    def book(number, author, title):
        return record(*[f"001 {number}"] * bool(number), f"100 1_$a{author}", f"245 10$a{title}", "650 _0$aSea")  # fmt: skip

    before = [
        book(1, "Larch, Ann", "Harbour lights"),
        book(2, "Birch, Bo", "Salt raods"),
        book(3, "Alder, Cy", "Fog signals"),
        book(None, "Oak, Di", "Tide tables"),
    ]
    after = [
        book(1, "Elm, Ed", "Net mending"),
        book(None, "Oak, Di", "Tide tables"),
        book(2, "Birch, Bo", "Salt roads"),
        book(7, "Alder, Cy", "Fog signals"),
    ]
    load_records(home.library, "TOWN", before)
    client = await logged_in(SshPipe("reader"), server, "sea", "keep all", "follow", "quit")
    await client.enter_lines("intrex town skip", "s sea/name z/save file f/save z", "quit")
    load_records(home.library, "TOWN", after, replace=True)

    client = await logged_in(SshPipe("reader"), server, "intrex town skip")
    assert "z has lost 1 document" in await client.enter_line("use f")
    saved = await client.enter_line("z/o title")
    await client.enter_lines("quit", "find")
    for shown in (saved, await client.enter_line("kept")):
        assert all(title in shown for title in ("Salt roads", "Fog signals", "Tide tables"))
        assert "Net mending" not in shown
    await follow(
        client,
        [
            ("following", "a. sea"),
            ("a", "Net mending"),
            ("tide tables", "1 found"),
            ("keep 1", "has 4 records"),
            ("unkeep 1", "Taken off"),
            ("net mending", "1 found"),
            ("keep 1", "has 4 records"),
            ("kept", "You have kept 3", "Net mending"),
        ],
    )


async def test_limits_on_what_is_kept_and_followed(accounts, server, logged_in, monkeypatch):
    monkeypatch.setattr(kept, "MOST_KEPT", 2)
    monkeypatch.setattr(following, "MOST_FOLLOWED", 1)
    monkeypatch.setattr(following, "MOST_HITS", 3)
    await follow(
        await logged_in(SshPipe("reader"), server),
        [
            ("toynbee", "3 found"),
            ("keep all", "may keep 2"),
            ("keep 1 2", "2 records"),
            ("keep 3", "may keep 2"),
            ("follow", "you will be told"),
            ("emma", "1 found"),
            ("follow", "may follow 1"),
            ("freud", "found"),
            ("follow", "narrow it first"),
        ],
    )


async def test_a_failing_program_does_not_stop_a_login(accounts, add_program, server, connect):
    add_program(
        "news",
        """
        async def main(session, arguments):
            await session.saved.write("X", b"")

        async def at_login(session):
            await session.say("called")
            raise ValueError
        """,
    )
    first = await connect(SshPipe("reader"), server)
    assert "called" not in await first.log_in()
    await first.enter_line("news")
    assert re.search(
        "(?s)called.*TMS104A", await (await connect(SshPipe("reader"), server)).log_in()
    )


async def test_a_year_that_the_call_number_has_gives_way_to_the_author(home, server, logged_in):
    book = record("100 1_$aMarrowby, Toni", "245 10$aTides", "050 00$aPS3563.O8749$bB4 2000", "260 __$c2000")  # fmt: skip
    load_records(home.library, "TOWN", [book])
    client = await logged_in(Ssh((40, 12)), server)
    assert "    Marrowby · PS3563.O8749 B4 2000\n" in await client.enter_line("tides")


@pytest.mark.parametrize("size", [(80, 24), (40, 24), (30, 14)])
async def test_a_page_fits_the_window_and_cuts_the_title_last(home, server, logged_in, size):
    body = "110 2_$aInternational Conference of Persons with Uncommonly Long Names"
    books = [record(body, f"245 10$aRoads and rivers {n} :$b{'far ' * n}", "050 00$aHE355$b.R63", "260 __$c1999") for n in range(30)]  # fmt: skip
    load_records(home.library, "TOWN", books)
    client, seen = await logged_in(Ssh(size), server), []
    for line in ["roads", *[""] * 30]:
        reply = await client.enter_line(line)
        if "end of the list" in reply:
            break
        assert "NEW PAGE" not in reply
        found = re.findall(r"rivers\s+(\d+)", reply)
        assert reply.count("1999 · HE355 .R63") == len(found)
        seen += found
    assert sorted(map(int, seen)) == list(range(30))


async def test_from_login_to_a_file_with_real_clients(server, installed, tmp_path, cleanup):
    options = ["-F/dev/null", "-oStrictHostKeyChecking=no", "-oUserKnownHostsFile=/dev/null", f"-p{server.ssh_port}"]  # fmt: skip
    ssh = await Program((80, 24)).start(installed("ssh"), *options, f"guest@{server.host}")
    telnet = await Program((40, 24)).start(installed("inetutils-telnet"), server.host, str(server.telnet_port))  # fmt: skip
    for client in (ssh, telnet):
        cleanup.push_async_callback(client.close)
        await client.log_in()
        await follow(
            client,
            [
                ("pride and prejudice", " 1. Pride and prejudice", "PR4034"),
                ("poetry OR fiction", "found"),
                ("spanish books since 1950", "Spanish"),
                ("sort newest", "newest", " 1. Cien años de soledad"),
                ("keep 1", "Kept"),
            ],
        )
        reply = await client.enter_line("save list.ris")
        pattern = f"ssh -p {server.ssh_port} guest@HOST (.*) > list.ris"
        command = re.search(pattern, " ".join(reply.split()))[1]
        fetching = await asyncio.create_subprocess_exec(
            *("ssh", *options, f"guest@{server.host}", *command.split()),
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,
        )
        text = (await fetching.communicate())[0].decode()
        assert re.fullmatch(r"(?s)TY  - BOOK\r?\n.*TI  - Cien años de soledad.*ER  - \s*", text)
        assert (fetching.returncode, text.count("TY  -")) == (0, 1)


async def test_every_list_of_citations_is_in_alphabetical_order(user):
    async def first_authors(*lines):
        replies = [await user.enter_line(line) for line in lines]
        return re.findall(r"(?m)^\s*(\w+), [A-Z]\.", replies[-1])

    for lines in (
        ["find psychoanalysis --format apa --limit 5"],
        ["find psychoanalysis", "keep 1-5", "cite"],
        ["save list.txt apa", "type list.txt"],
    ):
        authors = await first_authors(*lines)
        assert authors == sorted(authors)
        assert (len(authors), len(set(authors)) > 2) == (5, True)
    for lines in (
        ["intrex demo skip short", "s dreams", "cite"],
        ["export dreams.txt apa", "quit", "type dreams.txt"],
    ):
        authors = await first_authors(*lines)
        assert authors == sorted(authors)
        assert len(set(authors)) > 1
