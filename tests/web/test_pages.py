"""The catalogue's pages, as any HTTP client sees them."""

import asyncio
import re
from xml.etree import ElementTree

import feedparser

from logs.searches import existing_search_log
from store.record import Record
from tests.support.certificates import trusting, write_certificate
from tests.support.clients import SshPipe, Tab, eventually
from tests.support.records import load_records, numbered, record

BEHIND = 'guests = true\nweb_proxies = ["127.0.0.1"]\n'
MARKUP = "<img src=x onerror=alert(1)>&amp;\ufffe</title>"
FIXED = "008 200101s{}    xx                  {} d"
TOWN = [
    record(FIXED.format(1990, "eng"), "100 1_$aLarch, Ann", "245 10$aTides", "490 0_$aSea books ;$v2", "650 _0$aOceans", "852 __$bEAST$h551 LAR"),
    record(FIXED.format(2004, "eng"), "100 1_$aLarch, Ann", "245 10$aTides", "250 __$a2nd ed.", "650 _0$aOceans", "852 __$bWEST$h551 LAR 2"),
    record(FIXED.format(1999, "ger"), "100 1_$aBirch, Bo", "245 10$aRiffe", "490 0_$aSea books ;$v1", "650 _0$aOceans", "852 __$bEAST$h552 BIR"),
    record(FIXED.format(1980, "heb"), "245 10$6880-01$aha-Yam", "880 10$6245-01/(2/r$aהים", "650 _0$aOceans"),
    record(f"100 1_$a{MARKUP}", f"245 10$aMarkup {MARKUP}", f"650 _0$a{MARKUP}", "856 40$ujavascript:alert(3)"),
]  # fmt: skip


async def test_what_each_address_says(patron):
    many = "".join(f"&subject=S{number}" for number in range(13))
    for address, status, text in [
        ("/", 200, "New books"),
        ("/?utm_source=mail", 200, "New books"),
        ("/?q=dreams+by+freud", 200, "3 found"),
        ("/search?q=dreams+by+freud&fbclid=1&fbclid=2&sort=&language=", 200, "3 found"),
        ("/search?q=dreams+by+frued", 200, "Showing results for: dreams by freud"),
        ("/search?q=dreams+by+freud&limit=1950s", 200, "1 found"),
        ("/search?q=history&limit=large+print", 200, "Take a limit off"),
        ("/search?q=history&limit=year:soon", 400, "is no word, nor a limit"),
        ("/search?q=xylophone+dreams", 200, "Try fewer words"),
        ("/search?q=dreams&language=XXX", 200, "Take a limit off"),
        ("/search?q=", 200, "that were added last"),
        ("/search?q=dreams&start=500", 404, "Go to its first page"),
        ("/search?q=dreams&sort=colour", 400, "sort=colour has no meaning"),
        ("/search?q=%ff", 400, "not in UTF-8"),
        ("/search?q=dreams&base=GONE", 404, "Search the other catalogues"),
        ("/search?q=dreams&editions=DEMO/" + "0" * 20, 404, "Back to all the results"),
        ("/search?q=" + "a" * 4097, 414, "4,096 characters"),
        ("/search?q=" + "a" * 17_000, 414, "Try fewer words"),
        (f"/search?q=dreams{many}", 414, "12 limits"),
        ("/narrow/decade?q=dreams", 200, "1950s"),
        ("/narrow/colour?q=dreams", 404, "no such page"),
        ("/record/DEMO/1/marc", 200, "$a The interpretation of dreams"),
        ("/record/DEMO/1/colour", 404, "Back to the record"),
        ("/record/DEMO/" + "0" * 20, 404, "no such record"),
        ("/shared?books=DEMO.cut", 400, "cut short"),
        ("/kept?style=harvard", 404, "APA, MLA, Chicago"),
    ]:
        page = await patron.get(address)
        assert (page.status, text in page.text) == (status, True), (address[:60], page.text)
        assert (page.link("Terminal"), page.all("input")[0]["type"]) == ("/terminal", "search")


async def test_the_results_are_finds(served, patron, logged_in):
    find = await logged_in(SshPipe(), served, "find")
    for line in ("dreams", "evolution by darwn", "history", "poetry newest first"):
        shown = await find.enter_line(line)
        page = await patron.get(f"/search?q={line.replace(' ', '+')}")
        titles = [title[:30].strip() for title in re.findall(r"(?m)^ ?\d+\. (.*)", shown)]
        assert titles
        assert [title[:30].strip() for title in page.titles][: len(titles)] == titles
        assert re.search(r"\d+ found", shown)[0] in page.text


async def test_another_spelling_is_a_link(home, patron):
    load_records(home.library, "TOWN", [record("100 1_$aCornwell, Patricia", "245 10$aTides")])
    page = await patron.get("/search?q=patricia+cornwall&base=TOWN")
    assert (await patron.follow(page, "patricia cornwell")).titles == ["Tides"]


async def test_limits_go_on_and_off_and_every_hit_is_on_one_page(home, patron):
    load_records(home.library, "TT", numbered(84))
    first = await patron.get("/search?q=volume")
    page = narrowed = await patron.follow(first, "Shelf 2")
    assert "12 found" in page.text
    twice = await patron.get(f"{page.url}&{page.url.raw_query_string}")
    assert twice.text == page.text
    page = await patron.follow(page, "By title")
    titles = page.titles + (last := await patron.follow(page, "Next")).titles
    assert titles == [f"Volume {number:05}" for number in range(2, 85, 7)]
    assert "Next" not in last.text
    assert ("Page 1 of about 9" in first.text, "Page 2 of 2" in last.text) == (True, True)
    assert last.link("Previous") == page.url.raw_path_qs
    assert narrowed.link("Shelf 2") == "/search?q=volume"
    every = await patron.follow(first, "More")
    assert len([link for link in every.all("a") if "subject=" in link["href"]]) == 7


async def test_a_record_leads_on_and_its_links_outlast_a_reload(home, patron):
    load_records(home.library, "TOWN", TOWN, title="Town library")
    found = await patron.get("/search?q=oceans")
    assert sorted(found.titles) == ["Riffe", "Tides", "ha-Yam"]
    assert "EAST, 552 BIR" in found.text
    languages = {
        own["text"]: own["lang"]
        for own in found.all("h2") + found.all("p")
        if own.get("dir") == "auto"
    }
    assert languages == {"Tides": "en", "Riffe": "de", "ha-Yam": "he-Latn", "הים": "he"}
    page = await patron.get("/record/TOWN/1")
    lasting = page.field("link")
    assert "Larch, A. (1990). Tides" in page.text
    assert "Larch, Ann. Tides" in page.text

    for records in (TOWN, TOWN[::-1]):
        load_records(home.library, "TOWN", records, title="Town library", replace=True)
        assert (await patron.get(lasting)).field("link") == lasting
        assert (await patron.follow(found, "2 editions")).titles == ["Tides", "Tides"]
        assert (await patron.follow(page, "Sea books")).titles == ["Riffe", "Tides"]
        assert "4 found" in (await patron.follow(page, "Oceans")).text
        assert "2 found" in (await patron.follow(page, "Larch, Ann")).text
        assert "2nd ed" in (await patron.follow(page, "Tides")).text  # the other edition
        assert (await patron.follow(page, "More of the shelf")).titles == ["Tides", "Tides", "Riffe"]  # fmt: skip
        assert "Riffe" in (await patron.follow(page, "More like this")).titles
    load_records(home.library, "TOWN", TOWN[1:], replace=True)
    assert (await patron.get(lasting)).status == 404
    home.library.drop("TOWN")
    assert (await patron.get(lasting)).status == 404


async def test_twins_that_a_reload_has_left_alike_are_both_offered(home, patron):
    twins = [record("100 1_$aLarch, Ann", "245 10$aTides", f"852 __$b{own}") for own in "ABC"]
    load_records(home.library, "TT", twins[:1])
    lasting = (await patron.get("/record/TT/1")).field("link")
    load_records(home.library, "TT", twins[1:], replace=True)
    page = await patron.get(lasting)
    assert (page.titles, page.link("Tides")) == (["Tides", "Tides"], "/record/TT/1")


async def test_holdings_are_no_new_books(home, patron):
    holdings = Record("00000nx  a2200000   4500", record("001 h1", "004 n1", "852 __$bEAST").fields)
    load_records(home.library, "TT", [*numbered(1), holdings])
    page = await patron.get("/")
    assert ([own["text"] for own in page.all("strong")], "EAST" in page.text) == (["Volume 00001"], True)  # fmt: skip


async def test_several_catalogues(home, patron):
    load_records(home.library, "TOWN", [record("245 00$aDreams of tides")], title="Town library")
    assert (await patron.get("/")).all("h1")[0]["text"] == "Town library"
    assert (await patron.get("/?base=demo")).all("h1")[0]["text"].startswith("Sample")
    nothing = await patron.get("/search?q=freud")
    assert "Freud" in (await patron.follow(nothing, "Search all catalogues")).text
    both = await patron.get("/search?q=title:dreams&base=ALL&sort=title")
    assert {"Dreams of tides", "On dreams"} <= set(both.titles)
    assert [own["value"] for own in both.all("option") if "selected" in own] == ["ALL"]
    assert '/search?q=author%3A%22Freud%2C+Sigmund%22&base=DEMO' in [own["href"] for own in both.all("a")]  # fmt: skip


async def test_the_newest_come_first_in_all_catalogues_and_a_reload_makes_none_new(home, patron):
    async def newest():
        feed = feedparser.parse((await patron.get("/feed?base=ALL")).body).entries[:4]
        opening = [own["text"] for own in (await patron.get("/?base=ALL")).all("strong")]
        titles = (await patron.get("/search?base=ALL")).titles[:4]
        assert [entry.title for entry in feed] == opening[:4] == titles
        return titles, [(entry.id, entry.updated) for entry in feed]

    load_records(home.library, "AA", numbered(120))
    load_records(home.library, "ZZ", TOWN[1:2])
    load_records(home.library, "AA", [record("245 10$aGales")])
    load_records(home.library, "ZZ", TOWN[2:3])
    titles, entries = await newest()
    assert titles == ["Riffe", "Gales", "Tides", "Volume 00120"]
    mended = record("100 1_$aYew, Al", "245 10$aGales")
    load_records(home.library, "AA", [mended, *numbered(120)[::-1]], replace=True)
    assert await newest() == (titles, entries)
    assert "The 1 that was added last" in (await patron.get("/search?base=ZZ&language=GER")).text


async def test_a_limit_may_be_words_and_a_facet_leaves_what_it_counts(home, patron):
    lent = [
        record("245 10$aDreams of cats", "650 _0$aCats$vJuvenile literature", "952 __$aMAIN$p1"),
        record("245 10$aDreams of dogs", "650 _0$aLarge type books", "952 __$aMAIN$p2$q2999-01-01"),
    ]
    load_records(home.library, "TT", lent)
    for limit, title in [("cats", "cats"), ("for+kids", "cats"), ("large+print", "dogs"), ("-cats", "dogs")]:  # fmt: skip
        page = await patron.get(f"/search?q=dreams&base=TT&limit={limit}")
        assert page.titles == [f"Dreams of {title}"], limit
        assert page.link(limit.replace("+", " ")) == "/search?q=dreams&base=TT"
    page = await patron.follow(await patron.get("/search?q=dreams&base=ALL"), "available 1")
    assert (page.titles, "available 1" in page.text) == (["Dreams of cats"], False)


async def test_a_record_keeps_the_search_that_led_to_it(home, patron):
    load_records(home.library, "TOWN", TOWN)
    found = await patron.get("/search?q=riffe&base=ALL&sort=title")
    page = await patron.follow(found, "Riffe")
    for own in (page, await patron.press(page, "Keep"), await patron.follow(found, "List")):
        chosen = [option["value"] for option in own.all("option") if "selected" in option]
        assert (own.field("q"), chosen) == ("riffe", ["ALL"])
        assert own.link("Back to the results") == found.url.raw_path_qs
    stranger = await patron.get(page.field("link"), Referer="http://other.example/search?q=cats")
    assert (stranger.field("q"), "Back to" in stranger.text) == ("", False)


async def test_a_link_that_is_unsure_names_its_book_and_offers_the_likely_ones(home, patron):
    load_records(home.library, "TT", TOWN[:1])
    lasting = (await patron.get("/record/TT/1")).field("link")
    load_records(home.library, "TT", TOWN[1:], replace=True)
    page = await patron.get(lasting)
    assert (page.status, page.titles) == (404, ["Tides"])
    assert "This link was to Tides, Larch, Ann, 1990." in page.text


async def test_a_records_text_stays_text(home, patron):
    load_records(home.library, "TOWN", TOWN, title=MARKUP)
    found = await patron.get("/search?q=markup+alert")
    pages = [found, await patron.press(found, "Keep"), await patron.get("/search?q=%22%3E%3Cimg+x%3E")]  # fmt: skip
    for address in ("/", "/record/TOWN/5", "/record/TOWN/5/marc", "/kept", "/kept?style=mla"):
        pages.append(await patron.get(address))
    for page in pages:
        assert MARKUP in page.text
        assert not page.all("img")
        assert all(link["href"][0] in "/#" for link in page.all("a"))
    for address in ("/feed?q=markup", "/opensearch.xml"):
        assert "<img src" in "".join(ElementTree.fromstring((await patron.get(address)).body).itertext())  # fmt: skip


async def test_a_feed_reader_finds_the_feed_by_opensearch_and_sees_what_is_new(home, patron):
    load_records(home.library, "TOWN", TOWN[:2], title="The library of a small town")
    (offer,) = (own for own in (await patron.get("/")).all("link") if own["rel"] == "search")
    reply = await patron.get(offer["href"])
    assert reply.headers["Content-Type"].startswith(offer["type"])
    described = ElementTree.fromstring(reply.body)
    assert described.tag == "{http://a9.com/-/spec/opensearch/1.1/}OpenSearchDescription"
    assert described.findtext("{*}ShortName") == offer["title"] == "The library of a"
    templates = {own.get("type"): own.get("template") for own in described.findall("{*}Url")}
    assert "2 found" in (await patron.get(templates["text/html"].format(searchTerms="oceans"))).text

    async def entries(address):
        reply = await patron.get(address)
        read = feedparser.parse(reply.body, response_headers={"content-type": reply.headers["Content-Type"]})  # fmt: skip
        assert (read.version, read.bozo) == ("atom10", False)
        assert all([read.feed.id, read.feed.title, read.feed.updated_parsed, read.feed.author])
        assert all(entry.updated_parsed for entry in read.entries)
        return read.entries

    address = templates["application/atom+xml"].format(searchTerms="oceans")
    awaited = (await patron.get("/search?q=riffe")).field("feed")
    old = await entries(address)
    assert await entries(awaited) == await entries("/feed?q=ocaens") == []
    load_records(home.library, "TOWN", [TOWN[1], TOWN[0], TOWN[2]], replace=True)
    new, *others = await entries(address)
    assert (new.title, new.author) == ("Riffe", "Birch, Bo")
    assert {entry.id for entry in others} == {entry.id for entry in old}
    assert "552 BIR" in (await patron.get(new.link)).text
    for address in (awaited, "/feed?q=oceans&language=GER", "/feed?language=GER"):
        assert [entry.id for entry in await entries(address)] == [new.id]


async def test_only_a_new_search_is_logged_and_with_no_address(home, start_open, patron_of):
    patron = await patron_of(await start_open(BEHIND), **{"X-Forwarded-For": "203.0.113.9"})
    page = await patron.get("/search?q=history")
    second = await patron.follow(page, "Next")
    await patron.follow(second, "Previous")
    await patron.follow(page, "By title")
    await patron.press(page, "Keep")
    await patron.get(page.field("feed"))
    await patron.get("/search?q=history", "HEAD")
    await patron.get("/search?q=history", **{"If-None-Match": page.headers["ETag"]})  # Back
    await patron.get("/search?q=history", **{"Cache-Control": "max-age=0"})  # a reload
    await patron.get("/search?q=xylophone", Referer=str(page.url), **{"If-None-Match": 'W/"1.000"'})  # fmt: skip

    def rows():
        with existing_search_log(home.monitor_folder) as log:
            found = list(log.requests_in_order("", "9")) if log else []
        return found if any(row.text == "xylophone" for row in found) else []

    logged = [(row.program, row.catalog, row.text, row.found) for row in await eventually(rows)]
    assert logged == [("WEB", "DEMO", "history", int(page.all("h1")[0]["text"].split()[0])), ("WEB", "DEMO", "xylophone", 0)]  # fmt: skip
    assert not any(b"203.0.113" in path.read_bytes() for path in home.monitor_folder.glob("*.db*"))


async def test_without_guests_every_page_leads_to_the_terminal(start_open, patron_of):
    patron = await patron_of(await start_open("guests = false"))
    assert (await patron.get("/")).url.path == "/terminal"
    assert (await patron.get("/search?q=dreams")).url.path_qs == "/terminal?q=dreams"
    for address in ("/kept", "/shared?books=x", "/narrow/author?q=dreams", "/record/DEMO/1"):
        assert (await patron.get(address)).url.path_qs == "/terminal"
    for address in ("/feed", "/opensearch.xml", "/unapi?id=DEMO/1&format=ris"):
        page = await patron.get(address)
        assert (page.status, page.link("Log in"), "Sample" in page.source) == (403, "/terminal", False)  # fmt: skip


async def test_a_crowd_behind_one_address_gets_no_error(home, start_open, patron_of, connect, monkeypatch):  # fmt: skip
    write_certificate(home.path)
    served = await start_open('https_port = 0\ntls_port = 0\ntls_certificate = "tls.crt"\ntls_key = "tls.key"')  # fmt: skip
    patron = await patron_of(f"https://127.0.0.1:{served.https_port}", ssl=trusting(home.path))
    for module in ("sessions.manager", "tms.services.visitor"):  # which spare loopback the limits
        monkeypatch.setattr(f"{module}.is_loopback", lambda address: False)
    for _ in range(30):  # a class has its terminals open too
        await connect(Tab(), served)
    pages = await asyncio.gather(*(patron.get("/search?q=darwin", "HEAD") for _ in range(200)))
    assert {page.status for page in pages} == {200}


async def test_a_guests_limits_hold(start_open, patron_of):
    server = await start_open(
        f"{BEHIND}[limits]\npages_per_minute = 2\nguest_job_seconds = 0.0000001"
    )
    patron = await patron_of(server, **{"X-Forwarded-For": "203.0.113.9"})
    for text in ("takes too long", "takes too long", "2 requests a minute"):
        page = await patron.get("/search?q=history")
        assert (page.status, text in page.text) == (503, True), page.text
