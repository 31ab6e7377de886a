"""Copying from other libraries: Zebra, another TMS, and servers that misbehave."""

import asyncio
import re
import socket
import subprocess
import time
from contextlib import suppress
from datetime import date

import pytest

from store import Description
from store.describing.identifiers import _isbn_10, other_isbn
from store.network import Broadcast, OtherLibrary, RemoteError, Search, apdu
from store.network.ber import Framer
from store.network.copying import as_our_own
from tests.support.clients import SshPipe, Telnet, eventually
from tests.support.dialogues import follow
from tests.support.records import iso2709, load_records, record, stored, written
from tests.support.shell import failure, tms
from tests.support.windows import press

ISBNS = [_isbn_10(f"0{number:08}") for number in range(19852600, 19852800)]
THEIRS = [
    record(f"001 n{at}", "003 XX", f"020 __$a{isbn}", f"245 00$aMarées {at}", "852 __$bTHERE")
    for at, isbn in enumerate(ISBNS)
]
SEARCH = Search.for_isbn(ISBNS[0])


@pytest.fixture
async def zebra(shared_data, installed, tmp_path):
    """The port of a Zebra that has those records."""
    folder, port = tmp_path / "zebra", free_port()
    folder.mkdir()
    for path in (shared_data.parent / "zebra" / "target").iterdir():
        (folder / path.name).write_text(path.read_text().replace("21992", str(port)))
    (folder / "all.mrc").write_bytes(iso2709(*THEIRS))
    quietly = {"cwd": folder, "stderr": subprocess.DEVNULL}
    indexing = await asyncio.create_subprocess_exec(installed("zebraidx"), "update", "all.mrc", **quietly)  # fmt: skip
    await indexing.wait()
    process = await asyncio.create_subprocess_exec("zebrasrv", "-f", "gfs.xml", **quietly)
    await eventually(lambda: is_open(port))
    yield port
    process.terminate()
    await process.wait()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def mock(cleanup):
    """Start a server that answers as a function says, and return its port."""

    async def start(reply):
        async def serve(reader, writer):
            with suppress(ConnectionError, asyncio.CancelledError):
                await reply(reader, writer)
            writer.close()

        server = await asyncio.start_server(serve, "127.0.0.1", 0)
        cleanup.callback(server.close)
        return server.sockets[0].getsockname()[1]

    return start


async def copy_all(home, tmp_path, addresses):
    scanned = tmp_path / "scanned.txt"
    scanned.write_text("ISBN\r\n\r\n" + "\r\n".join(map(other_isbn, ISBNS)), "utf-16")
    entries = (f"[libraries.L{at}]\naddress = '{address}'\npause = 0\n" for at, address in enumerate(addresses))  # fmt: skip
    (home.path / "tms.toml").write_text("".join(entries))
    for at in range(len(addresses)):
        done = await asyncio.to_thread(
            tms, home.path, "copy", f"C{at}", "--from", f"l{at}", scanned
        )
        assert (done.returncode, "200 added" in done.stderr) == (0, True), done
        titles = [Description(record).title for record in stored(home.library, f"C{at}").values()]
        assert titles == [f"Marées {number}" for number in range(200)]


async def test_two_hundred_from_zebra(home, tmp_path, zebra):
    await copy_all(home, tmp_path, [f"{way}://127.0.0.1:{zebra}/Default" for way in ("z3950", "http")])  # fmt: skip


async def test_two_hundred_from_another_tms(home, tmp_path, served):
    load_records(home.library, "FAR", THEIRS)
    by_z3950, by_sru = f"{served.z3950_port}/FAR", f"{served.web_port}/sru/FAR"
    await copy_all(home, tmp_path, [f"z3950://127.0.0.1:{by_z3950}", f"http://127.0.0.1:{by_sru}"])


async def test_each_isbn_is_accounted_for_and_none_of_ours_is_replaced(home, served):
    fuller = record("001 n9", f"020 __$a{ISBNS[0]}", "245 00$aFuller", *["500 __$aNote"] * 5, "949 __$aTheirs")  # fmt: skip
    load_records(home.library, "FAR", [*THEIRS[:2], fuller])
    load_records(home.library, "OURS", [record("001 n9", "245 00$aOurs"), THEIRS[1]])
    source = ["copy", "OURS", "--from", f"z3950://127.0.0.1:{served.z3950_port}/FAR"]
    done = await asyncio.to_thread(tms, home.path, *source, *ISBNS[:3], other_isbn(ISBNS[0]), "0306406153")  # fmt: skip
    outcomes = dict(line.split("\t")[:2] for line in done.stdout.splitlines())
    wanted = dict(zip(ISBNS, ("added", "already held", "not found"), strict=False))
    assert (done.returncode, outcomes) == (1, {**wanted, "0306406153": "wrong check digit"})
    ours = stored(home.library, "OURS")
    assert [Description(record).title for record in ours.values()] == ["Ours", "Marées 1", "Fuller"]
    assert sorted({field.tag for field in ours[3].fields}) == ["001", "020", "035", "245", "500"]
    assert "names no library" in failure(tms(home.path, "copy", "OURS", "--from", "loc", ISBNS[0]))


def test_a_copied_record_is_new_here(home):
    theirs = record("001 x1", "008 950612s1994    nyu", "245 10$aHarbour lights")
    with home.reading("DEMO") as catalog:
        assert as_our_own(catalog, theirs).control("008") == f"{date.today():%y%m%d}s1994    nyu"


async def silent(reader, writer):
    await reader.read()


def sending(*parts, endless=b""):
    async def reply(reader, writer):
        await reader.read(4096)
        writer.writelines(parts)
        while endless:
            writer.write(endless)
            await writer.drain()

    return reply


OK = b"HTTP/1.0 200 OK\r\n\r\n"
REFUSAL = b"<diagnostic><uri>info:srw/diagnostic/1/16</uri><message>No \x1b[2Jindex</message></diagnostic>"


@pytest.mark.parametrize(
    ("way", "reply", "message"),
    [
        ("z3950", silent, "no whole answer in 0.3 seconds"),
        ("http", silent, "no whole answer in 0.3 seconds"),
        ("z3950", None, "connection refused"),
        ("http", None, "connection refused"),
        ("z3950", sending(), "it hung up"),
        ("z3950", sending(OK), "garbled"),
        ("z3950", sending(b"\xb5\x80", endless=b"\x04\x82\xff\xff" + bytes(65535)), "over the limit"),
        ("http", sending(OK, endless=bytes(65536)), "over the limit"),
        ("http", sending(b"\xb5\x80 junk\r\n\r\n"), "not HTTP"),
        ("http", sending(OK, b"<html>Welcome</html>"), "not SRU"),
        ("http", sending(b"HTTP/1.0 302 Found\r\nLocation: /other\r\n\r\n"), "moved to /other"),
        ("http", sending(OK, REFUSAL), "No [2Jindex (SRU diagnostic 16)"),
    ],
)  # fmt: skip
async def test_a_bad_server_gives_a_clear_line(mock, way, reply, message):
    port = await mock(reply) if reply else free_port()
    library = OtherLibrary("X", f"{way}://127.0.0.1:{port}/x", seconds=0.3 if reply is silent else 30)  # fmt: skip
    _, answer = await Broadcast([library], SEARCH, 5).next_answer()
    assert isinstance(answer, RemoteError)
    assert message in str(answer)


async def test_short_pages_a_diagnostic_and_a_lying_leader(mock):
    in_marc8 = iso2709(record("245 00$aMar~ees")).replace(b"~", b"\xe2")
    refused = {"set": apdu.BIB1_DIAGNOSTICS, "condition": 17, "detail": ("version2", b"big")}
    sound = ("record", {"syntax": apdu.MARC21, "content": ("octets", in_marc8)})
    places, times = [sound, ("diagnostic", ("usual", refused)), sound], []

    async def one_at_a_time(reader, writer):
        framer = Framer(9999)
        while data := await reader.read(9999):
            framer.feed(data)
            kind, parts = apdu.decode(framer.take())
            parts |= {"isAccepted": True, "hasSucceeded": True, "count": 3, "returned": 0, "next": 1, "status": 2}  # fmt: skip
            if kind == "present":
                parts["records"] = "records", [{"record": places[parts["start"] - 1]}]
                times.append(time.monotonic())
            writer.write(apdu.encode((f"{kind}Response", parts)))

    began = time.monotonic()
    library = OtherLibrary("X", f"z3950://127.0.0.1:{await mock(one_at_a_time)}/x", pause=0.1)
    _, answer = await Broadcast([library], SEARCH, 5).next_answer()
    assert [Description(record).title.encode("ascii", "ignore")[:3] for record in answer.records] == [b"Mar"] * 2  # fmt: skip
    assert re.fullmatch("Mar(é|e\u0301)es", Description(answer.records[0]).title)
    assert answer.remarks == ["Record too large to send: big (Bib-1 diagnostic 17)"]
    assert times[-1] - began >= 0.2


@pytest.fixture
async def with_libraries(home, accounts, start_server, mock):
    data = b"<searchRetrieveResponse><numberOfRecords>1</numberOfRecords><record><recordData>%b</recordData></record></searchRetrieveResponse>"
    far = await mock(sending(OK, data % written("marcxml", THEIRS[0]).partition(b"?>")[2]))
    ports = {"Slow": await mock(silent), "Far": far}
    entries = (f"{name} = 'http://127.0.0.1:{port}/x'\n" for name, port in ports.items())
    return await start_server("[libraries]\n" + "".join(entries))


async def test_elsewhere_attn_and_copy(home, with_libraries, logged_in):
    client = await logged_in(Telnet(), with_libraries)
    await follow(client, [("xylophone", "Nothing was found", "ELSEWHERE asks")])
    client.send(b"elsewhere\r")
    await client.expect(r"Far: 1 found.\s+1. Marées 0")
    client.send(b"\x03")
    await client.expect("Slow: not waited for")
    await client.prompt()
    await follow(client, [("elsewhere 1", "TIT:", "Marées 0"), ("copy 1", "Only a cataloger")])  # fmt: skip


async def test_screen_asks_elsewhere_until_a_key_comes(with_libraries, logged_in):
    client = await logged_in(Telnet((100, 30)), with_libraries)
    await press(client, "SCREEN xylophone\r", "Ask other libraries")
    await press(client, "\ti", r"(?s)Far: 1 found.*› Marées 0.*Slow: asking")
    await press(client, " ", "Slow: not waited for")
    await press(client, "\r", "TIT: Marées 0")
    await press(client, "q", "Far: 1 found")


async def test_add_offers_another_librarys_record(home, with_libraries, logged_in):
    await follow(
        await logged_in(SshPipe("cataloger"), with_libraries),
        [
            (f"add {ISBNS[0]}", "Asking Slow; Far", "Far has:", "Marées 0", "Take this record?"),
            ("", "Call number?"),
            ("551 MAR", "Library"),
            ("MAIN", "Barcode?"),
            ("", "$a (XX)n0", "Copy 1: MAIN, 551 MAR"),
            ("title Les marées", "POST saves"),
            ("post", "Record #199 is saved"),
            (ISBNS[0], "Les marées", "551 MAR"),
        ],
    )


async def test_a_cataloger_copies_what_elsewhere_found(home, accounts, served, logged_in):
    load_records(home.library, "FAR", THEIRS[:3])
    home.other_libraries.append(OtherLibrary("Far", f"z3950://127.0.0.1:{served.z3950_port}/FAR"))
    await follow(
        await logged_in(SshPipe("cataloger"), served),
        [
            ("find --base demo", "198 records"),
            ("elsewhere the marées since 1990", "Left out there", "Far: 3 found", " 2. Marées 1", "COPY"),
            ("copy 7", "no record with that number"),
            ("copy 2", "Call number?"),
            *[("", "")] * 3,
            ("post", "Record #199 is saved"),
            ("marées", "1 found", "Marées 1"),
        ],
    )  # fmt: skip


def sru_reply(found, *parts):
    count = b"<numberOfRecords>%d</numberOfRecords>" % found
    return b"".join([OK, b"<searchRetrieveResponse>", count, *parts, b"</searchRetrieveResponse>"])


OUT_OF_RANGE = b"<diagnostic><uri>info:srw/diagnostic/1/61</uri></diagnostic>"
ONE_FOUND = sru_reply(1, b"<recordData>%b</recordData>" % written("marcxml", THEIRS[0]).partition(b"?>")[2])  # fmt: skip


@pytest.fixture
def scripted(mock, monkeypatch):
    """Start a server that gives these replies in turn. Return its address and its requests."""
    monkeypatch.setattr("store.network.client._rests", {})

    async def start(*replies):
        requests = []

        async def reply(reader, writer):
            requests.append((await reader.readuntil(b"\r\n\r\n")).decode())
            writer.write(replies[min(len(requests), len(replies)) - 1])

        return f"127.0.0.1:{await mock(reply)}", requests

    return start


async def outcome_at(address, **settings):
    library = OtherLibrary("X", address, pause=0, **settings)
    _, answer = await Broadcast([library], SEARCH, 5).next_answer()
    return str(answer) if isinstance(answer, RemoteError) else f"{len(answer.records)} came"


def busy(wait, status=429):
    head = f"HTTP/1.0 {status} Busy\r\nDate: Sun, 06 Nov 1994 08:49:37 GMT\r\n"
    return f"{head}Retry-After: {wait}\r\n\r\n".encode()


async def test_a_record_that_is_found_but_not_sent_is_not_called_not_found(home, scripted):
    address, _ = await scripted(sru_reply(1, OUT_OF_RANGE), sru_reply(0, OUT_OF_RANGE))
    done = await asyncio.to_thread(tms, home.path, "copy", "OURS", "--from", f"http://{address}/x", *ISBNS[:2])  # fmt: skip
    reason = f"http://{address}/x: it found 1, but sent none; (SRU diagnostic 61)"
    assert done.stdout == f"{ISBNS[0]}\tnot answered\t{reason}\n{ISBNS[1]}\tnot found\n"
    assert done.returncode == 2


@pytest.mark.parametrize(
    ("replies", "outcome", "asked", "least_seconds"),
    [
        ([busy(1), ONE_FOUND], "1 came", 2, 1),
        ([busy("Sun, 06 Nov 1994 08:49:38 GMT", 503), ONE_FOUND], "1 came", 2, 1),
        ([busy("Sun Nov  6 08:00:00 1994"), ONE_FOUND], "1 came", 2, 0),
        ([busy(0)], "it is still busy after 3 tries", 3, 0),
        ([busy("Sunday, 06-Nov-94 08:59:37 GMT")], "it is busy; try again in 600 seconds", 1, 0),
        ([busy("9" * 500)], "it is busy; try again in 3600 seconds", 1, 0),
        ([busy("soon")], "it answers HTTP 429 Busy", 1, 0),
        ([busy("Sun, 06 Nov 99999999999 08:49:38 GMT")], "it answers HTTP 429 Busy", 1, 0),
    ],
)
async def test_a_busy_server_is_waited_for_within_bounds(scripted, replies, outcome, asked, least_seconds):  # fmt: skip
    (address, requests), began = await scripted(*replies), time.monotonic()
    assert (await outcome_at(f"http://{address}/x"), len(requests)) == (outcome, asked)
    assert time.monotonic() - began >= least_seconds


async def test_a_server_that_wants_a_long_rest_is_not_asked_by_the_next_search(scripted):
    address, requests = await scripted(busy(600), ONE_FOUND)
    outcomes = [await outcome_at(f"http://{address}/x") for _ in range(2)]
    assert (["try again in" in outcome for outcome in outcomes], len(requests)) == ([True] * 2, 1)


async def test_attn_stops_the_wait_for_a_busy_server(scripted, start_server, logged_in):
    address, requests = await scripted(busy(55))
    server = await start_server(f"[libraries]\nFar = 'http://{address}/x'")
    client = await logged_in(Telnet(), server)
    await follow(client, [("xylophone", "Nothing was found")])
    client.send(b"elsewhere\r")
    await eventually(lambda: requests)
    client.send(b"\x03")
    await client.expect("Far: not waited for")


async def test_the_proxy_variables_are_obeyed(scripted, monkeypatch, tmp_path):
    (far, direct), (proxy, proxied) = await scripted(ONE_FOUND), await scripted(ONE_FOUND)
    (tmp_path / "netrc").write_text("default login own password secret")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    for name, value in ("HTTP_PROXY", proxy), ("http_proxy", f"http://me:p%40ss@{proxy}"):
        monkeypatch.setenv(name, value)
        assert await outcome_at(f"http://{far}/x") == "1 came"
    assert [request.startswith(f"GET http://{far}/x?") for request in proxied] == [True] * 2
    assert "Proxy-Authorization: Basic bWU6cEBzcw==" in proxied[1]
    for exceptions in "example.org, 127.0.0.1", far, "*":
        monkeypatch.setenv("no_proxy", exceptions)
        assert await outcome_at(f"http://{far}/x") == "1 came"
    assert (len(direct), len(proxied)) == (3, 2)
    assert "Authorization" not in "".join([*direct, proxied[0]])


async def test_a_proxy_that_fails_is_named_without_its_password(scripted, monkeypatch):
    refusing, requests = await scripted(b"HTTP/1.0 407 Log in\r\n\r\n")
    far, dead = (f"127.0.0.1:{free_port()}" for _ in range(2))
    for scheme, proxy, outcome in [
        ("https", f"http://me:secret@{refusing}", "the proxy answers HTTP 407 Log in"),
        ("http", f"http://me:secret@{refusing}", "it or the proxy answers HTTP 407 Log in"),
        ("http", f"http://me:secret@{dead}", f"it cannot be reached through the proxy {dead}"),
        ("http", f"socks5://me:secret@{dead}", "http_proxy is not of the form http://HOST:PORT"),
        ("http", "http://127.0.0.1:port", "http_proxy is not of the form http://HOST:PORT"),
    ]:
        monkeypatch.setenv(f"{scheme}_proxy", proxy)
        assert await outcome_at(f"{scheme}://{far}/x", user="us", password="ours") == outcome
    assert requests[0].startswith(f"CONNECT {far} ")
    assert "\nAuthorization" not in requests[0]
