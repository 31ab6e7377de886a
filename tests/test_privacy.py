"""A marker stands in every private place, and every way out is tried. New ways are found by name.

The rules themselves are tested in `tests/store/test_gate.py`.
"""

import inspect
import re
from importlib.metadata import entry_points
from io import BytesIO

import aiohttp
import openpyxl
import pytest

from store.finding import FACETS
from store.formats import OUTPUT_FORMATS
from store.indexes.definitions import builtin_definitions
from store.managing.load import load
from store.network import apdu, presenting
from store.record import Record
from store.search.lasting import LastingName
from tests.support import z3950
from tests.support.clients import Ssh, SshPipe
from tests.support.inventory import typed_commands
from tests.support.isis import write_base
from tests.support.pages import Patron
from tests.support.records import load_records, read, record, stored, written
from tests.support.shell import tms
from tests.support.windows import press, sees
from tms.network import web
from tms.pages import site

# Nobody types the marker whole, so it is in no echo. They type its start, or misspell it.
MARKER = re.compile("zanzibar", re.IGNORECASE)
CONTROLS = "\x07\x7f\x9b\u202e"
RAW_CONTROL = re.compile(f"[\x1b{CONTROLS}]")

OPEN = [
    "001 b1",
    "008 200101s1999    xx                  eng d",
    f"100 1_$aLarch{CONTROLS}, Ann",
    f"245 10$aHarbour lights {CONTROLS}[31m",
    f"520 __$aOn harbours{CONTROLS}",
    f"650 _0$aPorts{CONTROLS}",
]
PRIVATE = [
    "049 __$aZanzibar",
    "541 __$aZanzibar donor",
    "561 0_$6880-01$aZanzibar owner",
    "583 1_$aRebound$xZanzibar",
    "590 __$aZanzibar invoice",
    f"852 4_$bBR1$cStacks$j823 LAR$p31001$yZanzibar$zAsk{CONTROLS}",
    "852 4_$bZanzibar$cZanzibar office$jZanzibar 1$pZanzibar2$xhidden",
    "856 40$uhttps://example.org$xZanzibar",
    "880 1_$6561-01$aZanzibar",
    "887 __$aRN: Zanzibar$2ris",
    "952 __$aMAIN$o823 LAR$p30001$gZanzibar$xZanzibar",
    "980 __$aZanzibar vendor",
    "AVA __$aZanzibar",
]
SUPPRESSED = [
    "001 b2",
    "100 1_$aZanzibar, Bo",
    "245 10$aHarbour Zanzibar",
    "260 __$bZanzibar$c2004",
    "490 0_$aZanzibar",
    "650 _0$aPorts$zZanzibar",
    "650 _0$aZanzibar",
    "942 __$n1",
    "952 __$aZanzibar$o823 LAS Zanzibar$pZanzibar3",
]
HOLDINGS = Record("00000nx  a2200000   4500", record("001 h1", "004 b2", "852 __$bZanzibar$hZanzibar").fields)  # fmt: skip
UNIMARC = ["001 u1", "200 1_$aHarbour phares", "318 __$aReliure$pZanzibar", "830 __$aZanzibar", "909 __$aZanzibar"]  # fmt: skip
RIS = "TY  - BOOK\nTI  - Harbour dues\nRN  - Zanzibar\nL1  - Zanzibar.pdf\nUR  - file:///Zanzibar.pdf\nER  - \n"
BIBTEX = "@book{k, title={Harbour tolls}, annote={Zanzibar}, comment={Zanzibar}, owner={Zanzibar}, price={Zanzibar}, file={Zanzibar}}"
LIST = "Title,Author,Notes,Lent to\nHarbour walls,Bo Birch,Zanzibar,Zanzibar\n"
IN_ISIS = {
    1: [(245, "10^aHarbour lights"), (590, "##^aZanzibar"), (949, "##^a823^p301^xZanzibar")],
    2: [(245, "10^aHarbour Zanzibar"), (942, "##^n1")],
}
UNIMARC_IN_ISIS = {1: [(200, "1#^aHarbour phares"), (830, "##^aZanzibar"), (995, "##^pZanzibar")]}
FST = "".join(f"{tag} 4 MHU,V{tag}\n" for tag in (200, 245, 590, 830, 949, 995))
PUBLIC_SIZES = {"TT": 5, "IM": 1, "IU": 1}

# What gives each program something to show. Every command of its own is then tried.
WAYS_IN = {
    "ADD": ["add {code}"],
    "BROWSER2": ["browser2 {code}", "su/zanzib"],
    "CIMARON2": ["cimaron2 {code} 'ti/harbour'"],
    "EDIT": ["edit --base {code} 1"],
    "FIND": ["find", "base {code}", "harbour"],
    "GENESIS": ["genesis {code}", "values scan(tag=###)"],
    "INTREX": ["intrex {code} skip", "t harbour/o all"],
    "ISIS": ["isis {code}", "harbour", "format raw"],
    "RECOGNIZE": ["recognize"],
    "RETRIEVER": ["retriever {code}", "list record"],
    "TOUR": ["tour {code}", *[""] * 12],
    "URBANDOC": ["urbandoc {code}"],
}
ARGUMENTS = ["", "1", "2", "zanzib", "zanzibor"]
REQUESTS = ["zanzibor", "zanzib$", "s zanzibor", "a zanzibor", "list scan(tag=###)", "listm record"]
REQUESTS += [f"'{code}/zanzic'" for code in builtin_definitions()]
REQUESTS += [f"narrow {facet}" for facet in ("author", "subject", "location")]
LEAVING, SAVING = {"QUIT", "BASE", "BYE"}, {"SAVE", "//SAVE"}


@pytest.fixture
def planted(home, tmp_path):
    load_records(home.library, "TT", [record(*OPEN, *PRIVATE), record(*SUPPRESSED), HOLDINGS, record(*UNIMARC)])  # fmt: skip
    files = {"TT": []}
    for name, text in {"a.ris": RIS, "a.bib": BIBTEX, "a.csv": LIST}.items():
        (tmp_path / name).write_text(text)
        files["TT"].append(tmp_path / name)
    for code, records in {"IM": IN_ISIS, "IU": UNIMARC_IN_ISIS}.items():
        files[code] = [write_base(tmp_path / code, records, fdt="", fst=FST, pft="")]
    for code, paths in files.items():
        load(home.library, code, paths, builtin_definitions())
    return home


def assert_safe(text, way):
    found = MARKER.search(text) or RAW_CONTROL.search(text)
    assert not found, (way, text[max(found.start() - 200, 0) : found.end() + 50])


async def everything_from(client, program, code):
    """Try each command of a program afresh, and read any file that they made."""
    names = {command.name for command in typed_commands()[program]} - LEAVING
    trials = [[f"{name} {argument}" for argument in ARGUMENTS] for name in sorted(names)]
    trials += [[f"{name} {form} {form}" for form in OUTPUT_FORMATS] for name in names & SAVING]
    replies = {}
    for lines in [*trials, REQUESTS]:
        for line in WAYS_IN[program]:
            replies[line] = await client.enter_line(line.format(code=code))
        if "SPECIFY PROGRAM" in replies[WAYS_IN[program][0]]:  # it is not for guests
            break
        for line in lines:
            replies[line] = await client.enter_line(line)
        if "SPECIFY PROGRAM" not in replies[line]:
            await leave(client)
    for name in re.findall(r"(?m)^(\S+) +[0-9]", await client.enter_line("files")):
        replies[name] = await client.enter_line(f"type {name}")
    return replies


async def leave(client):
    for _ in range(9):
        if "SPECIFY PROGRAM" in await client.enter_line("//exit"):
            return
    raise AssertionError("the program cannot be left")


def test_every_program_has_a_way_in():
    others = {"SCREEN", "DESK", "LOANS"}  # tests/commands/desk has the two that no guest can run
    assert {*WAYS_IN, *others} == {entry.name for entry in entry_points(group="tms.programs")}


@pytest.mark.parametrize(("program", "code"), [*((name, "TT") for name in WAYS_IN), ("ISIS", "IM"), ("ISIS", "IU")])  # fmt: skip
async def test_no_program_shows_a_guest_anything_private(planted, user, program, code):
    for line, reply in (await everything_from(user, program, code)).items():
        assert_safe(reply, line)


@pytest.mark.parametrize("name", ["guest", "cataloger"])
async def test_a_full_screen_shows_the_staff_alone_what_is_private(
    planted, accounts, server, connect, name
):
    client = await connect(Ssh((140, 70), user=name), server, command="SCREEN --base tt")
    await sees(client, "Harbour lights")
    await press(client, "harbour lights\r", "found(?s:.*)n narrow")
    await press(client, "m", "245 ")
    assert bool(MARKER.search(client.raw.decode())) == (name == "cataloger")


async def test_nor_does_a_command_of_the_supervisor(planted, accounts, server, logged_in):
    for command in typed_commands()["SPECIFY PROGRAM"]:
        if " " in command.usage:
            client = await logged_in(SshPipe("reader"), server)
            for line in (f"{command.name} tt", f"{command.name} tt a.mrk", "type a.mrk"):
                assert_safe(await client.enter_line(line), line)
            await client.close()


async def test_a_cataloger_opens_a_hidden_copy_and_suppresses_a_record(
    planted, accounts, server, logged_in
):
    guest = await logged_in(SshPipe(), server, "cimaron2 tt")
    assert "Harbour lights" in await guest.enter_lines("'ti/harbour li'", "all")
    staff = await logged_in(SshPipe("cataloger"), server)
    assert "Harbour lights" in await staff.enter_line("edit --base tt Zanzibar2")
    await staff.enter_lines("942 __ $n 1", "post")
    assert "Harbour lights" not in await guest.enter_lines("'ti/harbour li'", "all")


@pytest.mark.parametrize("name", ["guest", "reader", "cataloger"])
async def test_the_staff_alone_find_it_all(planted, accounts, server, logged_in, name):
    ways = [
        ["cimaron2 tt 'ti/harbour'", "all", "marc"],
        ["browser2 tt", "su/zanzib"],
        ["find", "base tt", "harbour"],
        ["find", "base tt", "zanzibor"],
        ["intrex tt skip", "t harbour/o all"],
        *([f"isis {code}", "format raw", "show 1"] for code in PUBLIC_SIZES),
        ["isis iu", "terms z"],
        ["retriever tt", "list record"],
        ["genesis tt", "values scan(tag=5##)"],
    ]
    staff = await logged_in(SshPipe("cataloger"), server)  # who fill every cache first
    client = await logged_in(SshPipe(name), server)
    for lines in ways:
        await staff.enter_lines(*lines)
        assert bool(MARKER.search(await client.enter_lines(*lines))) == (name == "cataloger"), lines
        await leave(staff)
        await leave(client)
    size = 7 if name == "cataloger" else PUBLIC_SIZES["TT"]
    assert re.search(rf"TT +{size} ", await client.enter_line("cimaron2 ?"))
    assert f" {size} " in await client.enter_line("tt")


async def test_no_page_or_protocol_shows_anything_private(served, planted):
    paths = {
        "sru": [f"/sru/{{code}}?query={query}&recordSchema={schema}" for schema in presenting.SCHEMAS for query in ("harbour", "cql.allRecords%3D1")]
        + ["/sru/{code}", "/sru/{code}?operation=scan&scanClause=dc.subject%3Dzanzib"],
        "unapi": [f"/unapi?id={{code}}/{number}&format={form}" for form in OUTPUT_FORMATS for number in range(1, 8)],
        "terminal": ["/terminal", "/robots.txt"],
        "session": [],  # a terminal, and the files that it has made
        "files": [],
        "upload": [],
    }  # fmt: skip
    assert set(re.findall('service == "(.*?)"', inspect.getsource(web))) == set(paths) - {"unapi"}
    async with aiohttp.ClientSession(f"http://127.0.0.1:{served.web_port}") as http:
        for code, size in PUBLIC_SIZES.items():
            texts = {}
            for path in (path.format(code=code) for own in paths.values() for path in own):
                async with http.get(path) as reply:
                    texts[path] = await reply.text()
                assert_safe(texts[path], path)
            assert f"numberOfRecords>{size}<" in texts[f"/sru/{code}?query=harbour&recordSchema=dc"]
            assert "Harbour" in texts[f"/unapi?id={code}/1&format=marcxml"]

    requests = [
        z3950.search(z3950.term("harbour"), 9, databases=[b"TT"], **({"syntax": syntax} if syntax else {}))
        for syntax in presenting.SYNTAXES
    ]  # fmt: skip
    replies = await z3950.replies_to(served.z3950_port, *requests)
    for syntax, reply in zip(presenting.SYNTAXES, replies, strict=True):
        assert reply["count"] == PUBLIC_SIZES["TT"]
        assert "Harbour" in str(reply)
        assert not MARKER.search(str(reply)), syntax
        if syntax in (apdu.SUTRS, apdu.XML):  # the others are not text
            assert r"\xc2\x9b" not in str(reply)


async def test_no_link_on_the_pages_leads_to_anything_private(served, planted):
    """Begin at each kind of page, with the names that the staff see too, and follow every link."""
    with planted.library.reading("TT", is_public=False) as catalog:
        names = [str(LastingName.of(own)) for _, own in catalog.records(catalog.everything())]
    searches = [f"?q={words}&base=ALL" for words in ("harbour", "zanzibor", "zanzib*", "")]
    starts = {
        "/": ["/?base=ALL"],
        "/search": [f"/search{query}" for query in searches],
        "/narrow/": [f"/narrow/{facet}{searches[0]}" for facet in FACETS.values()],
        "/record/": [f"/record/TT/{own}" for own in (*range(1, 8), *names)],
        "/kept": ["/kept"],
        "/shared": [f"/shared?books=TT.{'.'.join(names)}"],
        "/unapi": [f"/unapi?id=TT/{name}&format=marcxml" for name in names],
        "/feed": [f"/feed{query}" for query in searches],
        "/opensearch.xml": ["/opensearch.xml"],
    }
    assert set(starts) == set(site.PAGES)
    planted.library.drop("DEMO")
    waiting, texts = [address for own in starts.values() for address in own], {}
    async with Patron(f"http://127.0.0.1:{served.web_port}") as patron:
        await patron.get("/kept", "POST", {"add": f"TT.{'.'.join(names)}"})
        while waiting:
            if (address := waiting.pop()) in texts:
                continue
            page = await patron.get(address)
            texts[address] = page.source
            if "format=xlsx" in address:
                texts[address] = str(list(openpyxl.load_workbook(BytesIO(page.body)).active.values))
            assert page.status < 500
            assert_safe(texts[address], address)
            links = (own["href"] for own in page.all("a") if own["href"].startswith("/"))
            waiting += [link for link in links if "sort=" not in link and link.count("&") < 3]
    assert "Harbour lights" in texts["/kept?format=xlsx"]
    assert "are no longer" in texts["/kept"]
    assert any(address.endswith("/similar") for address in texts)


@pytest.mark.parametrize("form", OUTPUT_FORMATS)
def test_no_format_has_a_control_character_raw_and_marc_loads_back(tmp_path, form):
    book = record(*OPEN, "500 __$aEscape \x1b[2J")
    data = written(form, book)
    if OUTPUT_FORMATS[form].is_text:
        assert not RAW_CONTROL.search(data.decode())
    if form in ("marcxml", "json", "mrk"):
        assert read(tmp_path, data)[0][0].fields == book.fields


@pytest.mark.parametrize(
    "arguments",
    [
        ["export", "TT", "--format", "mrk"],
        ["find", "TT", "harbour"],
        ["search", "TT", "'ti/harbour'"],
        ["browse", "TT", "su/"],
        ["retrieve", "TT", "list record"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_the_shell_gets_whole_records_without_control_characters(planted, arguments):
    printed = tms(planted.path, *arguments).stdout
    assert MARKER.search(printed)
    assert not RAW_CONTROL.search(printed)


async def test_in_a_server_a_call_that_names_no_reader_is_the_publics(planted, start_server):
    assert MARKER.search(str(stored(planted.library)))
    await start_server()
    assert not MARKER.search(str(stored(planted.library)))
    assert planted.library.info("TT").size == PUBLIC_SIZES["TT"]
