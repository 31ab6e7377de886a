"""What works the same way in every program, on every kind of terminal."""

import re
from typing import NamedTuple

import pytest

from tests.support.clients import SshPipe, Telnet
from tests.support.dialogues import follow
from tests.support.records import load_records, record

NEW_PAGE = re.compile(r"\+ SEND BLOCK FOR NEW PAGE \+|Enter for more, Q to stop\.")


class Use(NamedTuple):
    start: str
    prompt: str
    finding: list[str]
    """Lines after which the word dreams has been shown from a record, and can be printed."""


USES = {
    "BROWSER2": Use("browser2 {} su", "SPECIFY KEY|SEND BLOCK TO PROCEED", ["g dreams"]),
    "CIMARON2": Use("cimaron2 {}", "CIMARON IS READY", ["'su/dreams'", "all"]),
    "GENESIS": Use("genesis {}", "ENTER STATEMENT", ["values scan(tag=650) top 9"]),
    "INTREX": Use("intrex {} skip", "READY", ["t dreams/o"]),
    "ISIS": Use("isis {}", "Search expression", ["dreams", "show"]),
    "RECOGNIZE": Use("recognize {}", "TYPE A CARD", ["sample"]),
    "RETRIEVER": Use("retriever {}", "ENTER QUERY", ["if scan(tag=650) = dreams list record"]),
    "URBANDOC": Use("urbandoc {}", "URBANDOC READY", ["find dreams", ""]),
}


@pytest.fixture(params=USES)
def use(request):
    return USES[request.param]


def load_other(home, count, **options):
    books = [
        record(f"001 o{n}", "100 1_$aOkri, Ben.", f"245 10$aBook {n}", "650 _0$aRoads.")
        for n in range(count)
    ]
    load_records(home.library, "OTHER", books, **options)


async def test_no_program_is_left_out(user):
    listed = re.findall(r"^([A-Z0-9]+)  ", await user.enter_line("programs"), re.MULTILINE)
    assert set(listed) == {*USES, "FIND", "SCREEN", "TOUR"}


async def test_help_attn_and_leaving(server, logged_in, use):
    client = await logged_in(Telnet(), server, use.start.format("demo"))
    for word in ("help", "?"):
        reply = await client.enter_line(word)
        assert re.search(use.prompt, reply)
        for name in ("BASE", "QUIT", "Ctrl-C", "//EXIT", "PRINT" * ("recog" not in use.start)):
            assert name in reply
    client.type("half a li\x03")
    assert re.search(use.prompt, await client.prompt())
    await client.enter_line("//exit")
    for leaving in ("quit", "//exit"):
        await client.enter_lines(use.start.format("demo"), *use.finding)
        assert "TMS106I" in await client.enter_line(leaving)


async def test_choosing_a_catalogue(home, server, logged_in, use):
    load_other(home, 2)
    client = await logged_in(Telnet(), server, use.start.format("demo"))
    await follow(
        client,
        [
            ("base other", "OTHER is open, with 2 records."),
            ("base", "DEMO", "198", "Which catalogue?"),
            ("demo", "DEMO is open, with 198 records."),
            ("//base nowhere", "NOWHERE", "Which catalogue?"),
        ],
    )
    client.type("\x03")
    assert re.search(use.prompt, await client.prompt())
    assert "dreams" in "".join([await client.enter_line(line) for line in use.finding]).lower()


async def test_a_replaced_catalogue_is_taken_up(home, user, use):
    load_other(home, 2)
    await user.enter_line(use.start.format("other"))
    load_other(home, 3, replace=True)
    reply = await user.enter_line(use.finding[0])
    assert "TMS181I - OTHER HAS BEEN LOADED ANEW" in reply
    assert "TMS104A" not in reply


async def test_printing(user, use):
    await user.enter_lines(use.start.format("demo"), *use.finding)
    assert re.search("TMS180I - .* ADDED TO YOUR PRINT FILE", await user.enter_line("print"))
    assert "dreams" in (await user.enter_lines("quit", "type print")).lower()


@pytest.mark.parametrize(
    ("start", "saving", "name", "aside"),
    [
        ("find", ["{}", "save list.ris"], "list.ris", "list-1.ris"),
        ("cimaron2 demo", ["'au/{}'", "//save list.ris", "none", "restart"], "list.ris", "list-1.ris"),
        ("intrex demo skip", ["a {}", "export list.ris"], "list.ris", "list-1.ris"),
        ("retriever demo", ["if scan(tag=100) = {} listm record"], "SELECTED.MRC", "SELECTED-1.MRC"),
    ],
)  # fmt: skip
async def test_saving_again_keeps_the_earlier_file(user, start, saving, name, aside):
    await user.enter_line(start)
    replies = []
    for author in ("austen", "toynbee", "toynbee"):
        replies.append("".join([await user.enter_line(line.format(author)) for line in saving]))
    assert [f"is kept as {aside}" in reply for reply in replies] == [False, True, False]
    assert "Toynbee" in await user.enter_lines("//exit", f"type {name}")
    assert "Austen" in await user.enter_line(f"type {aside}")


async def test_a_save_without_room_leaves_the_earlier_file(start_server, logged_in):
    server = await start_server("[limits]\nfiles = 1")
    client = await logged_in(SshPipe(), server, "austen", "save list.ris", "toynbee")
    assert "delete one first" in await client.enter_line("save list.ris")
    assert "Austen" in await client.enter_lines("quit", "type list.ris")


async def test_a_full_print_file_ends_no_program(start_server, logged_in, use):
    server = await start_server("[limits]\nfile_bytes = 20")
    client = await logged_in(SshPipe(), server, use.start.format("demo"), *use.finding)
    reply = await client.enter_line("print")
    assert "20 bytes" in " ".join(reply.split())
    assert not re.search("TMS180I|TMS104A", reply)


@pytest.mark.parametrize(
    ("size", "term"), [((80, 24), "xterm"), ((40, 24), "vt100"), ((80, 24), "dumb")]
)
async def test_everything_fits_the_window(server, logged_in, character_client, size, term):
    """The tour passes through every program; HELP is asked at each of its prompts."""
    client = await logged_in(character_client(size=size, term=term), server)
    shown = []

    async def read_on(line):
        shown.append(await client.enter_line(line))
        while NEW_PAGE.search(shown[-1]):
            shown.append(await client.enter_line(""))

    await read_on("tour")
    while "TMS104A" not in shown[-1]:
        await read_on("help")
        await read_on("")
    assert sum(bool(NEW_PAGE.search(page)) for page in shown) > 5
    assert max(len(page.split("\n")) for page in shown) <= size[1]
    assert max(len(row) for page in shown for row in page.split("\n")) <= size[0]
    assert (b"\x1b" in client.raw) == (term != "dumb")


async def test_a_narrow_window_keeps_its_columns_and_loses_its_bars(server, logged_in):
    client = await logged_in(Telnet(size=(40, 100)), server, "genesis demo")
    reply = await client.enter_line("values language top 2")
    assert re.search(r"^eng {17}169  85\.35$", reply, re.MULTILINE)


@pytest.mark.parametrize(
    ("program", "way_on"),
    [
        ("cimaron2 demo", "'AU/zebra'"),
        ("genesis", "For example: VALUES"),
        ("intrex skip", 'put "s"'),
        ("isis", "Enter shows the dictionary"),
        ("retriever", "For example: IF"),
        ("urbandoc", "POSTINGS"),
    ],
)
async def test_a_bare_word_is_answered_with_a_way_on(user, program, way_on):
    assert way_on in " ".join((await user.enter_lines(program, "zebra")).split())


async def test_a_catalogue_is_named_by_base_too(home, user, use):
    load_other(home, 2)
    replies = []
    for naming in ("other", "--base other", "--BASE=other"):
        replies.append(await user.enter_line(use.start.format(naming)))
        await user.enter_line("//exit")
    assert replies[0] == replies[1] == replies[2]
    assert "DEMO" not in replies[0]
    assert "No such option" in await user.enter_line(use.start.format("--bsae other"))


async def test_base_at_the_first_prompt(home, user):
    load_other(home, 2)
    await follow(
        user,
        [
            ("base", "OTHER", "DEMO", "Type BASE and a code"),
            ("base demo", "198 records. Type a title"),
            ("quit", "TMS104A"),
            ("base camp", "That was a search"),
            ("quit", "TMS104A"),
            ("tour --base demo", "IN THE CATALOGUE DEMO"),
        ],
    )


async def test_a_mistyped_option_is_no_record_or_isbn(accounts, server, logged_in):
    client = await logged_in(SshPipe("cataloger"), server)
    for line in ("edit 1 --bsae demo", "add --bsae demo"):
        await follow(client, [(line, "No such option", "--bsae", "--base", "TMS104A")])


@pytest.mark.parametrize(
    ("opening", "posted"),
    [
        (["edit 1", "020 __ $a 9780306406158"], "is saved"),
        (["urbandoc", "revise #1", "fix 3 020 __ $a 9780306406158"], "is posted"),
        (["recognize", "sample", "fix 3 020 __ $a 9780306406158"], "Posted as record"),
    ],
)
async def test_post_waits_after_naming_a_fault(home, accounts, server, logged_in, opening, posted):
    client = await logged_in(SshPipe("cataloger"), server, *opening)
    await follow(client, [("post", "ISBN 9780306406158 is wrong", "POST again")])
    with home.reading("DEMO") as catalog:
        assert not catalog.changes()
    await follow(client, [("post", posted)])


@pytest.mark.parametrize("program", ["retriever", "genesis"])
async def test_save_without_a_statement_shows_its_form(user, program):
    assert "Type it so: SAVE name statement" in await user.enter_lines(program, "save r.csv")


async def test_intrex_exports_citations_to_a_text_file(user):
    await user.enter_lines("intrex skip", "a austen", "export i.txt")
    assert "Austen, J. (1813)" in await user.enter_lines("//exit", "type i.txt")


async def test_a_program_is_told_the_port_that_ssh_listens_on(server, user, add_program):
    add_program("way", "async def main(session, arguments): await session.say(session.ssh_command)")
    assert f"ssh -p {server.ssh_port} guest@HOST" in await user.enter_line("way")


async def test_a_file_holds_what_its_ending_says(user):
    await follow(
        user,
        [
            ("retriever", "ENTER QUERY"),
            ("save r.ris if scan(tag=650) = women list record", "ending .RIS names no format"),
            ("quit", "TMS104A"),
            ("cimaron2 demo 'au/austen'", "2 "),
            ("//save c.xlsx", "SAVED"),
            ("//exit", "TMS104A"),
            ("type c.xlsx", "PK"),
        ],
    )
