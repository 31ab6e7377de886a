"""Our Z39.50 and SRU servers, asked by YAZ's clients and by hand."""

import asyncio
import random
import re
from contextlib import suppress
from functools import reduce
from urllib.parse import quote
from xml.etree import ElementTree

import pytest

from logs.searches import existing_search_log
from store import search_catalog
from store.formats import OUTPUT_FORMATS, records_in
from store.network import apdu, cql, rpn
from store.network.ber import BadMessage, Framer, tagged
from store.network.diagnostics import Diagnostic
from store.record import Record
from store.search.query import key
from tests.support.clients import eventually
from tests.support.records import load_records, record, stored
from tests.support.z3950 import joined, search, term

BOOK = record(
    "001 b1",
    "245 10$aHarbour <b>lights</b> & fög",
    "583 0_$aSECRET",
    "952 __$aMAIN$o823 LAR$p30001$q2026-01-05$gSECRET",
)
# A query in Bib-1, the same in CQL, and the same by the indexes of our own programs.
SAME = [
    ("@attr 1=1003 freud", "dc.creator=freud", key("AW", "freud ")),
    ('@attr 1=4 "interpretation of dreams"', "dc.title=interpretation of dreams", key("TW", "interpretation of dreams ")),
    ("@attr 1=4 @attr 2=3 @attr 3=3 @attr 4=2 @attr 5=1 @attr 6=1 dream", "DC.Title=dream*", key("TW", "dream")),
    ('@attr 1=4 @attr 3=1 @attr 4=1 @attr 5=100 @attr 6=3 "on dreams"', 'title=="on dreams"', key("TI", "on dreams ")),
    ("@attr 1=21 @attr 3=1 @attr 4=1 @attr 5=1 @attr 6=1 psycho", "dc.subject=^psycho*", key("SU", "psycho")),
    ('@attr 1=title @attr 4=1 "study of history"', 'dc.title adj "study of history"', key("TI", "a study of history")),
    ("@attr 1=31 @attr 2=4 @attr 4=4 1970", "dc.date>=1970", key("PD", ">=1970")),
    ("@not @attr 1=1003 freud @attr 1=21 dreams", "author=freud not (subject=dreams)", key("AW", "freud ") & ~key("SW", "dreams ")),
    ("@or @attr 1=1003 freud @attr 1=1003 jung", '>x="info:srw/cql-context-set/1/dc-v1.1" x.creator any "freud jung"', key("AW", "freud ") | key("AW", "jung ")),
    ("toynbee", "toynbee", key("AW", "toynbee ")),
    ("@attr 1=16 @attr 2=3 @attr 3=1 @attr 4=1 @attr 5=1 @attr 6=1 BF10", "bath.lcCallNumber=BF10*", key("CN", "BF10")),
]  # fmt: skip
BIB1_FAULTS = {
    "@attr 1=9999 x": 114,
    "@attr 2=102 x": 117,
    "@attr 1=4 @attr 2=1 x": 117,
    "@attr 3=2 x": 119,
    "@attr 4=104 x": 118,
    "@attr 5=2 x": 120,
    "@attr 6=9 x": 122,
    "@attr 9=1 x": 113,
    "@attrset gils @attr 1=2000 x": 121,
    "@prox 0 1 1 2 k 2 a b": 110,
    '""': 125,
    "@attr 1=31 soon": 126,
    "@attr 1=1001 scroll": 126,
    "@set nosuch": 30,
    "@or a " * 81 + "b": 6,
}
SRU_FAULTS = {
    "query=dc.colour%3Dred": 16,
    "query=pica.isb%3D1": 15,
    "query=dc.colour%3Dred+and": 10,
    "query=dc.title+near+x": 19,
    "query=dc.title+%3D/stem+x": 20,
    "query=a+prox+b": 39,
    "query=a+or/rel.combine%3Dsum+b": 46,
    "query=dr%3Fam": 28,
    "query=dream%5E": 32,
    "query=%22%22": 27,
    "query=" + "(" * 99 + "a" + ")" * 99: 13,
    "query=" + "a+or+" * 99 + "a": 38,
    "query=" + "a" * 5000: 12,
    "query=freud+sortBy+dc.subject": 88,
    "query=freud&startRecord=999": 61,
    "query=freud&startRecord=0": 6,
    "query=freud&recordSchema=mods": 66,
    "query=freud&recordPacking=zip": 71,
    "query=freud&colour=red": 8,
    "version=1.1&operation=searchRetrieve": 7,
    "version=3&query=x": 5,
    "version=1.2&operation=update": 4,
    "scanClause=x": 16,
    "scanClause=title%3Dx&maximumTerms=9999": 121,
}


async def exchange(port, data):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(data)
    try:
        return await reader.read()
    finally:
        writer.close()


async def get(server, query, code="DEMO", before=""):
    request = f"{before}GET /sru/{code}?{query} HTTP/1.0\r\nHost: h:1\r\n\r\n"
    head, _, body = (await exchange(server.web_port, request.encode())).partition(b"\r\n\r\n")
    return int(head.split()[1]), ElementTree.fromstring(body)


def diagnostic_in(reply):
    return int(reply.findtext(".//{*}uri", "/0").rpartition("/")[2])


def ways_in(server, code="DEMO"):
    """For each way of asking: zoomsh's lines to connect, and whether it takes CQL."""
    z3950, web = f"127.0.0.1:{server.z3950_port}/{code}", f"127.0.0.1:{server.web_port}/sru/{code}"
    yield [f"connect {z3950}"], False
    yield ["set charset utf-8", "set count 2", f"connect {z3950}"], True
    for method, version in ("soap", "1.2"), ("get", "1.1"), ("post", "1.2"), ("get", "2.0"):
        yield [f"set sru {method}", f"set sru_version {version}", f"connect http://{web}"], True


async def test_every_way_gives_the_counts_of_our_own_programs(home, served, yaz):
    with home.reading("DEMO") as catalog:
        counts = [len(search_catalog(catalog, own)) for _, _, own in SAME]
    assert all(counts)
    for connecting, is_cql in ways_in(served):
        searches = [f"search cql:{text}" if is_cql else f"search {pqf}" for pqf, text, _ in SAME]
        output = await yaz(*connecting, *searches)
        assert list(map(int, re.findall(r"(\d+) hits", output))) == counts, output


async def test_every_way_sorts_scans_and_fetches(served, yaz):
    for connecting, is_cql in ways_in(served):
        search = ["search cql:toynbee sortBy dc.date/sort.descending"]
        search = search if is_cql else ["search toynbee", "sort 1=31 >"]
        scan = "scan cql:dc.title=dreams" if "http" in connecting[-1] else "scan @attr 1=4 dreams"
        output = await yaz(*connecting, *search, "show 0 3", "set position 2", scan)
        wanted = r"Mankind.*Civilization on trial.*A study of history.*\n\S+ \d+\ndreams [2-9]"
        assert re.search(wanted, output, re.DOTALL), output


async def test_records_are_those_that_were_loaded(home, served, yaz, tmp_path):
    path, address = tmp_path / "got.mrc", f"127.0.0.1:{served.z3950_port}/demo"
    lines = [f"set_marcdump {path}", f"open {address}", "querytype cql", "find cql.allRecords=1"]
    await yaz(*lines, "show 1+100", "show 101+98", client="yaz-client")
    loaded = list(stored(home.library, "DEMO").values())
    assert path.read_bytes() == b"".join(
        OUTPUT_FORMATS["marc"].encode(0, record) for record in loaded
    )
    _, reply = await get(served, "query=cql.allRecords%3D1&maximumRecords=500")
    fetched = [record.fields for _, record in records_in("reply", ElementTree.tostring(reply))]
    assert fetched == [record.fields for record in loaded[:100]]
    assert reply.findtext("{*}nextRecordPosition") == "101"


async def test_each_syntax_has_the_copy_and_nothing_private(home, served, yaz):
    load_records(home.library, "TT", [BOOK])
    forms = {"usmarc": "$o 823 LAR", "xml": "&lt;b&gt;", "sutrs": "LOC: MAIN, 823 LAR", "opac": "itemId: 30001", "grs-1": "[239]", "unimarc": "[238]"}  # fmt: skip
    for form, text in forms.items():
        lines = [f"open 127.0.0.1:{served.z3950_port}/TT", "find fog", f"format {form}", "show 1"]
        output = await yaz(*lines, "show 2", "close", client="yaz-client")
        assert (text in output, "SECRET" in output) == (True, False), output
        assert "Reason: finished" in output
    _, reply = await get(served, "query=f%F6g&recordSchema=dc&recordXMLEscaping=string", "tt")
    title = ElementTree.fromstring(reply.findtext(".//{*}recordData")).findtext("{*}title")
    assert title == "Harbour <b>lights</b> & fög"
    assert (await get(served, "query=secret", "TT"))[1].findtext("{*}numberOfRecords") == "0"


@pytest.mark.parametrize("field", ["583 0_$aSECRET", "952 __$aMAIN$o823 LAR$p30001$gSECRET"])
async def test_a_private_field_and_a_copys_price_are_each_withheld(home, served, yaz, field):
    load_records(home.library, "TT", [record("001 b1", "245 10$aFog", field)])
    marc = await yaz(f"connect 127.0.0.1:{served.z3950_port}/TT", "search fog", "show 0 1")
    xml = ElementTree.tostring((await get(served, "query=fog", "TT"))[1], "unicode")
    assert [("Fog" in text, "SECRET" in text) for text in (marc, xml)] == [(True, False)] * 2


async def test_named_sets_are_combined_and_the_oldest_gives_way(served, yaz):
    lines = [f"open 127.0.0.1:{served.z3950_port}/DEMO", "find toynbee", "find @or @set 1 emma"]
    lines += ["delete 1", "show 1+1+1", *["find emma"] * 20, "show 1+1+2", "show 1+1+3"]
    output = await yaz(*lines, "base nosuch", "find x", client="yaz-client")
    assert re.search(r"hits: 4.*\[30\].*\[30\].*Emma.*\[235\]", output, re.DOTALL), output


async def test_what_is_not_supported_gets_its_diagnostic(served, yaz):
    searches = (f"search {query}" for query in BIB1_FAULTS)
    output = await yaz(f"connect 127.0.0.1:{served.z3950_port}/DEMO", *searches)
    assert list(map(int, re.findall(r"Bib-1:(\d+)", output))) == list(BIB1_FAULTS.values()), output
    assert {
        request: diagnostic_in((await get(served, request))[1]) for request in SRU_FAULTS
    } == SRU_FAULTS
    assert diagnostic_in((await get(served, "query=x", quote("../x", safe="")))[1]) == 235


async def test_explain_names_the_indexes(served):
    _, reply = await get(served, "version=1.1&operation=explain")
    assert reply.findtext(".//{*}database") == "sru/DEMO"
    assert "isbn" in [name.text for name in reply.iterfind(".//{*}map/{*}name")]


@pytest.mark.parametrize(
    ("proxies", "host", "wanted"),
    [
        ("['127.0.0.1']", "books.example", "https books.example 443"),
        ("['127.0.0.1']", "[::1]:8443", "https [::1] 8443"),
        ("[]", "books.example", "http books.example 80"),
    ],
)
async def test_explain_names_the_port_by_a_proxy_that_is_trusted(start_open, proxies, host, wanted):
    server = await start_open(f"guests = true\nweb_proxies = {proxies}")
    request = f"GET /sru/DEMO HTTP/1.0\r\nHost: {host}\r\nX-Forwarded-Proto: https\r\n\r\n"
    body = (await exchange(server.web_port, request.encode())).partition(b"\r\n\r\n")[2]
    named = ElementTree.fromstring(body).find(".//{*}serverInfo")
    assert [named.get("transport"), named.findtext("{*}host"), named.findtext("{*}port")] == wanted.split()  # fmt: skip


async def test_each_box_of_evergreen_and_koha_finds_the_book(home, served, yaz):
    book = record(
        *("001 ocm1234", "008 950612s1994    nyu", "010 __$a   94012345 ", "020 __$a0198526636"),
        *("022 __$a0028-0836", "024 1_$a036000291452", "050 00$aGC301$b.L3", "082 04$a551.46"),
        *("100 1_$aLarsen, Ida", "245 10$aTides and currents", "260 __$bHarbour Press,", "650 _0$aOcean waves"),
    )  # fmt: skip
    chart = Record(book.leader.replace("nam", "nem"), record("001 ocm12345", "245 00$aBay").fields)
    hidden = record("001 ocm123456", "245 00$aHidden", "942 __$n1")
    load_records(home.library, "TT", [book, chart, hidden])
    # Evergreen sends a use and a structure, and truncation 0 or 1 for all of a server's boxes.
    evergreen = [
        (7, 6, "978-0-19-852663-6"), (9, 1, "94-12345"), (8, 1, "0028-0836"), (1007, 1, "036000291452"),
        (1007, 6, "036000291452"), (1003, 6, "Larsen, Ida"), (4, 6, "currents tides"),
        (1018, 6, "harbour press"), (31, 1, "1994"), (1001, 1, "a"), (1001, 1, "Map"), (12, 1, "ocm12345"),
    ]  # fmt: skip
    koha = [
        "1=7 @attr 5=1 0-19-852663-6", "1=8 @attr 5=1 00280836", '1=4 "tides and currents"', '1=1003 "ida larsen"',
        "1=16 551.46", '1=21 "ocean waves"', '1=16 @attr 2=3 @attr 3=1 @attr 4=1 @attr 5=1 @attr 6=1 "GC301 .L3"',
        "1=12 ocm1234", '1=1016 "larsen tides"', "1=1007 0198526636", "1=31 1994",
    ]  # fmt: skip
    boxes = [f'1={use} @attr 4={form} @attr 5={cut} "{text}"' for use, form, text in evergreen for cut in (0, 1)]  # fmt: skip
    counts = dict.fromkeys([*boxes, *koha, "1=12 @attr 5=0 ocm1234"], 1)
    counts |= {"1=12 @attr 5=1 ocm1234": 2, "1=12 @attr 5=1 0198": 0, "1=1001 g": 0}
    connecting = ["set preferredRecordSyntax usmarc", f"connect 127.0.0.1:{served.z3950_port}/TT"]
    output = await yaz(*connecting, *(f"search @attr {box}" for box in counts))
    assert list(map(int, re.findall(r"(\d+) hits", output))) == list(counts.values()), output
    output = await yaz(*connecting, "search tides", "set elementSetName FI", "show 0 1")
    assert "650  0 $a Ocean waves" in output


async def test_unimarc_is_never_called_marc_21(home, served, yaz):
    load_records(home.library, "TT", [record("001 u1", "200 1_$aPhares", "700 _1$aZola$bÉmile", "995 __$bBM$f0031$k843 ZOL")])  # fmt: skip
    marc21, unimarc = ("100", "245", "852"), ("200", "700", "995")

    def tags_in(text):
        return tuple(re.findall(r'(?m)(?:^|tag=")([127][04][05]|852|995)[ "]', text))

    for schema, tags in ("", marc21), ("marcxml", marc21), ("marcxchange", unimarc):
        _, reply = await get(served, f"query=phares&recordSchema={schema}", "TT")
        sent = reply.find(".//{*}recordData/*")
        assert tags_in(ElementTree.tostring(sent, "unicode")) == tags
        assert ("MARC21" in sent.tag, sent.get("format")) == ((True, None) if tags == marc21 else (False, "UNIMARC"))  # fmt: skip
    forms = {"usmarc F": marc21, "xml F": marc21, "xml B": marc21, "xml marcxml": marc21, "xml marcxchange": unimarc, "unimarc F": unimarc}  # fmt: skip
    for form, tags in forms.items():
        syntax, elements = form.split()
        lines = [f"set preferredRecordSyntax {syntax}", f"set elementSetName {elements}"]
        output = await yaz(*lines, f"connect 127.0.0.1:{served.z3950_port}/TT", "search phares", "show 0 1")  # fmt: skip
        assert (tags_in(output), "843 ZOL" in output) == (tags, True), output
    request = b"GET /unapi?id=TT/1&format=marcxml HTTP/1.0\r\nHost: localhost\r\n\r\n"
    assert tags_in((await exchange(served.web_port, request)).decode()) == marc21


async def test_searches_are_logged(home, served, yaz):
    await get(served, "query=toynbee")
    await yaz(f"connect 127.0.0.1:{served.z3950_port}/DEMO", "search @attr 1=4 emma")

    def logged():
        with existing_search_log(home.monitor_folder) as log:
            return [(row.program, row.text, row.found) for row in log.requests("", "9")] if log else []  # fmt: skip

    await eventually(lambda: logged() == [("SRU", "toynbee", 3), ("Z39.50", "title=emma", 1)])


async def test_without_guests_nobody_may_search(start_open, yaz):
    server = await start_open("guests = false")
    status, reply = await get(server, "query=freud")
    assert (status, diagnostic_in(reply)) == (403, 3)
    assert "rejected" in await yaz(f"connect 127.0.0.1:{server.z3950_port}/DEMO", "search freud")


async def test_the_address_behind_a_proxy_has_its_own_rate(start_open):
    limit = "[limits]\nnetwork_requests_per_minute = 2"
    server = await start_open(f"guests = true\nproxies = ['127.0.0.1']\n{limit}")
    headers = (f"PROXY TCP4 192.0.2.{last} 192.0.2.9 1 2\r\n" for last in (1, 1, 1, 2))
    statuses = [(await get(server, "query=x", before=header))[0] for header in headers]
    assert statuses == [200, 200, 503, 200]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"GET / HTTP/1.0\r\n\r\n", "not Z39.50"),
        (b"\xb4\x84\x7f\xff\xff\xff", "over the limit"),
        (b"\xb4\x80" * 200 + b"\0\0" * 200, "nested"),
        (reduce(lambda inner, _: tagged(b"\xb4", inner), range(102), b""), "nested"),
        (b"\xb8\x09\x9f\x1f\x00\x9e\x01\x01\x9d\x01\x01", "before an init"),
    ],
)
async def test_a_bad_message_closes_the_association(served, data, reason):
    kind, parts = apdu.decode(await exchange(served.z3950_port, data))
    assert (kind, reason in parts["explanation"].decode()) == ("close", True)


async def test_soap_with_entities_or_past_the_limit_is_refused(served):
    for body, wanted in (b'<!DOCTYPE a [<!ENTITY e "e">]><a/>', b"no DTD"), (b"x" * 70_000, b" 413 "):  # fmt: skip
        head = b"POST /sru/DEMO HTTP/1.0\r\nContent-Type: text/xml\r\nContent-Length: %d\r\n\r\n"
        assert wanted in await exchange(served.web_port, head % len(body) + body)


def test_damaged_messages_and_queries_give_only_our_own_errors(home):
    chance, outcomes = random.Random(1), set()
    sound = search(joined(term("dreams"), "or", term("dreams")))
    sound = b"\xb6\x80" + sound[2:] + b"\0\0"
    pieces = 'dc.title dc.date bath.isbn rec.id = == < <> / ( ) " "a*" ^ \\ * 1990 $a -- é and not prox sortBy any adj within > x'.split()  # noqa: SIM905  # fmt: skip
    with home.reading("DEMO") as catalog:
        for _ in range(3000):
            damaged, framer = bytearray(sound), Framer(1000)
            for _ in range(chance.randrange(3)):
                damaged[chance.randrange(len(damaged))] = chance.randrange(256)
            with suppress(BadMessage, Diagnostic):
                for byte in damaged:
                    framer.feed(bytes([byte]))
                    if (message := framer.take()) and (decoded := apdu.decode(message))[0] == "search":  # fmt: skip
                        outcomes.add(rpn.parse(decoded[1]["query"])[2])
            with suppress(Diagnostic):
                text = " ".join(chance.choices(pieces, k=chance.randrange(1, 6)))
                outcomes.update(
                    len(criterion.find(catalog)) for criterion in cql.parse(text).query.criteria()
                )
    assert {"(title=dreams or title=dreams)", 0} < outcomes
