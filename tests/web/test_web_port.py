"""The browser's end of a session, and the other pages, as any HTTP client sees them."""

import re
from xml.etree import ElementTree

import aiohttp
import pytest

from logs.recording import Recording
from sessions.browser import tabs
from tests.support.certificates import trusting, write_certificate
from tests.support.clients import PASSWORD, Tab, eventually
from tests.support.dialogues import follow
from tests.support.pages import behind_nginx
from tests.support.records import load_text
from tms.cli.serving import _local_web_port
from tms.home.settings import Server
from tms.supervisor.rerun import rerun

BEHIND = 'guests = true\nweb_proxies = ["127.0.0.1"]\n'
FORWARDED = {"X-Forwarded-For": "198.51.100.1, 203.0.113.9"}
ENCRYPTED = {"X-Forwarded-Proto": "https"}


async def get(server, path, **headers):
    async with (
        aiohttp.ClientSession() as http,
        http.get(f"http://127.0.0.1:{server.web_port}{path}", headers=headers) as reply,
    ):
        return reply.status, await reply.text(), reply.headers


@pytest.mark.parametrize(
    ("path", "status", "text"),
    [
        ("/", 200, "<title>Sample catalogue"),
        ("/record/demo/1", 200, '<meta name="citation_title" content="The interpretation of dreams">'),
        ("/record/DEMO/1", 200, '<a href="/search?q=author%3A%22Freud%2C+Sigmund%22"><bdi>Freud, Sigmund, 1856-1939'),
        ("/record/DEMO/1", 200, '<a href="/search?q=heading%3A%22Dreams%22"><bdi>Dreams'),
        ("/record/DEMO/999", 404, "no such record"),
        ("/record/NONE/1", 404, "no such record"),
        ("/record/DEMO/" + "9" * 30, 404, "no such record"),
        ("/unapi?id=DEMO/1", 300, '<format name="ris"'),
        ("/unapi?id=DEMO/1&format=bibtex", 200, "@book"),
        ("/unapi?id=DEMO/1&format=pdf", 406, "ris, bibtex, marcxml"),
        ("/files/1/0/PRINT", 404, "no longer here"),
        ("/files/%ff", 404, "no longer here"),
        ("/session", 400, "WebSocket"),
        ("/terminal.js", 404, "no such page"),
    ],
)  # fmt: skip
async def test_each_path(served, path, status, text):
    got, page, headers = await get(served, path)
    assert (got, text in page) == (status, True)
    if "html" in headers["Content-Type"]:
        assert headers["Content-Security-Policy"].startswith("default-src 'none'")


async def test_unapi_is_followed_as_zotero_follows_it(served):
    _, page, _ = await get(served, "/record/DEMO/1")
    resolver = re.search(rf'rel="unapi-server".* href="http://127.0.0.1:{served.web_port}(.*)"', page)[1]  # fmt: skip
    name = re.search('<abbr class="unapi-id" title="(.*?)"', page)[1]
    formats = ElementTree.fromstring((await get(served, resolver))[1])
    assert [offered.get("name") for offered in formats] == ["ris", "bibtex"]  # it would prefer MARC
    assert "A4  - Brill, A. A." in (await get(served, f"{resolver}?id={name}&format=ris"))[1]
    marc = ElementTree.fromstring((await get(served, f"{resolver}?id={name}&format=marcxml"))[1])
    assert "interpretation of dreams" in marc.findtext(".//{*}datafield[@tag='245']/{*}subfield")


async def test_without_guests_nothing_is_shown_before_a_login(accounts, start_open, connect):
    server = await start_open("guests = false")
    assert "Freud" not in str(await get(server, "/record/DEMO/1"))
    assert (await get(server, "/unapi?id=DEMO/1&format=ris"))[0] == 403
    assert "Sample" not in (await get(server, "/"))[1]
    tab = await connect(Tab("reader"), server, opening={"search": "dreams by freud"})
    assert "3 found" in await tab.log_in()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://other.example", "Host": "other.example"}, 421),
    ],
)
async def test_another_sites_page_gets_no_session(served, headers, status):
    with pytest.raises(aiohttp.WSServerHandshakeError) as refusal:
        await Tab().connect(served, headers=headers)
    assert refusal.value.status == status


@pytest.mark.parametrize(
    ("settings", "headers", "address", "is_private"),
    [
        ("", {}, "127.0.0.1", True),
        ("", FORWARDED | ENCRYPTED, "127.0.0.1", False),
        (BEHIND, FORWARDED, "203.0.113.9", False),
        (BEHIND, {}, "127.0.0.1", False),
        (BEHIND, FORWARDED | ENCRYPTED, "203.0.113.9", True),
    ],
)
async def test_whose_connection_it_is(start_open, connect, settings, headers, address, is_private):
    server = await start_open(settings)
    tab = await connect(Tab(), server, headers=headers)
    await tab.prompt()
    assert ("PASSWORD: " if is_private else "TMS157I") in await tab.enter_line("desk")
    assert [terminal.link.address for terminal in server.manager.terminals.values()] == [address]


async def test_https(home, accounts, start_open, connect):
    write_certificate(home.path)
    server = await start_open('https_port = 0\ntls_port = 0\ntls_certificate = "tls.crt"\ntls_key = "tls.key"')  # fmt: skip
    url = f"https://127.0.0.1:{server.https_port}"
    tab = await connect(Tab("reader"), server, url=url, ssl=trusting(home.path), headers=FORWARDED)
    assert "READER LOGGED IN" in await tab.log_in()


async def test_a_session_comes_back_only_to_its_own_tab(accounts, start_open, connect):
    server = await start_open(BEHIND)
    first = await connect(Tab("reader"), server, headers=ENCRYPTED)
    await first.log_in()
    await first.enter_line("dreams by freud")
    for secret, headers in [(first.secret[:-1], ENCRYPTED), (first.secret, {}), ([], ENCRYPTED)]:
        other = await connect(Tab(), server, opening={"secret": secret}, headers=headers)
        assert re.search("TMS100I.*TMS101A", await other.prompt(), re.DOTALL)
    second = await connect(Tab(), server, opening={"secret": first.secret}, headers=ENCRYPTED)
    assert "3 found" in await second.prompt()
    await first.rest()
    assert first.events[-1] == {"ended": "moved"}
    assert PASSWORD not in str(second.events)


async def test_tabs_that_are_away_make_room_and_are_bounded(start_open, connect, monkeypatch):
    monkeypatch.setattr(tabs, "MOST_AWAY", 3)
    server, secrets = await start_open(f"{BEHIND}[limits]\nsessions_per_address = 2"), []
    terminals = server.manager.terminals.values()
    for address in (1, 1, 1, 2, 3):
        tab = await connect(Tab(), server, headers={"X-Forwarded-For": f"203.0.113.{address}"})
        await tab.log_in()
        await tab.close()
        await eventually(lambda: all(terminal.is_away for terminal in terminals))
        secrets.append(tab.secret)
        await eventually(lambda: len(terminals) == [1, 2, 2, 3, 3][len(secrets) - 1])
    assert [terminal.number for terminal in terminals] == [3, 4, 5]
    assert (
        "TMS196I" in await (await connect(Tab(), server, opening={"secret": secrets[0]})).prompt()
    )
    for _ in range(2):
        await (await connect(Tab(), server, headers=FORWARDED)).prompt()
    late = await connect(Tab(), server, opening={"secret": secrets[-1]}, headers=FORWARDED)
    assert "TMS124I" in await late.rest()


async def test_a_tab_is_waited_for_only_so_long(start_open, logged_in):
    server = await start_open("[limits]\ntab_seconds = 0.01")
    await (await logged_in(Tab(), server)).close()
    assert await eventually(lambda: not server.manager.terminals)


async def test_a_file_is_fetched_only_by_its_address_and_while_the_login_lasts(served, logged_in):
    tab = await logged_in(Tab(), served, "dreams by freud", "save a.ris", "print", "quit", "files")
    addresses = {part["text"]: part["address"] for part in tab.parts() if "address" in part}
    assert [event["download"] for event in tab.events if "download" in event] == [
        addresses["a.ris"]
    ]
    status, text, headers = await get(served, addresses["PRINT"])
    assert (status, "On dreams" in text) == (200, True)
    assert headers["Content-Disposition"] == "attachment; filename*=UTF-8''PRINT.txt"
    assert (await get(served, addresses["a.ris"].replace("a.ris", "PRINT")))[0] == 404
    await tab.enter_lines("logout", "guest", "dreams", "print")
    assert (await get(served, addresses["PRINT"]))[0] == 404


@pytest.mark.parametrize("message", ["[" * 9000, "{", '{"line": 1}', '{"size": ["a", 1]}', "x" * 99_000], ids=len)  # fmt: skip
async def test_what_the_page_never_sends_closes_the_socket(served, logged_in, caplog, message):
    tab = await logged_in(Tab(), served)
    await tab.socket.send_str(message)
    await tab.rest()
    assert caplog.records == []


async def test_a_line_is_one_line_of_text(served, logged_in):
    tab = await logged_in(Tab(), served)
    await follow(tab, [("dreams\r\nby\x03 freud", "3 found"), ("x" * 4097, "TMS122I")])


async def test_what_a_dead_line_swallowed_is_sent_again_and_nothing_is_paged(served, connect):
    first = await connect(Tab(size=(80, 24)), served)
    await first.log_in()
    seen = max(event.get("number", 0) for event in first.events)
    await first.socket.send_json({"ping": seen})
    for number in range(1, 11):
        await first.socket.send_json({"line": "help", "number": number})
        assert "NEW PAGE" not in await first.expect("TMS104A")
    second = await connect(Tab(), served, opening={"secret": first.secret, "seen": seen})
    assert (await second.expect("(?s)(Programs: .*){10}")).count("LOGGED IN") == 0
    assert second.events[0]["taken"] == 10


async def test_a_silent_tab_is_found_to_be_away(served, connect, monkeypatch):
    monkeypatch.setattr(tabs, "_HEARTBEAT_SECONDS", 0.05)
    tab = await connect(Tab(), served)
    (terminal,) = await eventually(served.manager.terminals.values)
    tab.socket._response.connection.transport.pause_reading()
    assert await eventually(lambda: terminal.is_away)


async def test_a_button_that_has_gone_types_nothing(served, logged_in):
    tab = await logged_in(Tab(), served)
    await tab.socket.send_json({"line": "Quit", "banner": True})
    assert "DEMO" in await tab.enter_line("catalogs")


async def test_it_is_recorded_replayed_and_rerun(home, accounts, served, logged_in):
    lines = ["dreams by freud", "1", "save a.ris", "quit", "cimaron2 demo 'AU/FREUD'", "//edit", "quit"]  # fmt: skip
    tab = await logged_in(Tab("reader"), served, *lines, "logout")
    (path,) = await eventually(lambda: list(home.monitor_folder.glob("*/*.cast")))
    await eventually(lambda: '"logout"' in path.read_text())
    await tab.enter_lines("reader", PASSWORD)
    replayed = len(tab.parts())
    await tab.socket.send_json({"line": f"replay {path.stem} speed 9999"})
    assert "\n> dreams by freud\n3 found.\n 1. On dreams" in await tab.expect("TMS161I")
    assert {"text": "Freud", "styles": ["title", "match"]} in tab.parts()[replayed:]
    assert any("Pause" in str(event.get("banner")) for event in tab.events)
    result = await rerun(home, Recording(path))
    assert (result.compared > len(lines), [list(difference.lines()) for difference in result.differences]) == (True, [])  # fmt: skip


@pytest.mark.parametrize(
    ("wanted", "is_open"),
    [(Server(), True), (Server(host="0.0.0.0"), False), (Server(proxies=("10.0.0.5",)), False)],
)
def test_make_serve_opens_no_port_that_others_could_reach(wanted, is_open):
    assert (_local_web_port(wanted) is not None) == is_open


async def test_behind_nginx_as_the_manual_has_it(home, accounts, start_open, connect, installed, tmp_path):  # fmt: skip
    server = await start_open(BEHIND)
    async with behind_nginx(installed("nginx"), tmp_path, server) as url:
        forged = {"Origin": url, **FORWARDED}
        tab = await connect(
            Tab("reader"),
            server,
            url=url,
            ssl=trusting(tmp_path),
            headers=forged,
            source="127.0.0.2",
        )
        assert "READER LOGGED IN" in await tab.log_in()
        assert [login.terminal.link.address for login in server.services.roster] == ["127.0.0.2"]
        async with aiohttp.ClientSession(headers={"Host": "books.example"}) as http:
            reply = await http.get(f"{url}/sru/DEMO", ssl=trusting(tmp_path), server_hostname="127.0.0.1")  # fmt: skip
            assert "<host>books.example</host><port>443</port>" in await reply.text()


async def test_a_pages_head_tells_a_chapter_and_a_thesis(home, served):
    load_text(
        home.library,
        "TY  - CHAP\nTI  - Nets\nT2  - Sea trades\nER  - \nTY  - THES\nTI  - Silt\nPB  - York\nER  - ",
    )
    chapter, thesis = [(await get(served, f"/record/TT/{number}"))[1] for number in (1, 2)]
    assert '"citation_book_title" content="Sea trades"' in chapter
    assert "citation_journal_title" not in chapter
    assert '"citation_dissertation_institution" content="York"' in thesis
