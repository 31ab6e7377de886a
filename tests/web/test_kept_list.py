"""The list that a browser keeps, with no account and no script."""

import asyncio
import io
import random

import openpyxl

from store.search.lasting import LastingName
from tests.support.certificates import trusting
from tests.support.clients import Tab
from tests.support.pages import behind_nginx
from tests.support.records import load_records, numbered, record
from tms.pages.cookies import MOST_KEPT


async def test_it_is_cited_downloaded_and_shared_and_outlasts_a_reload(home, served, patron, patron_of):  # fmt: skip
    books = [record("100 1_$aYew, Al", "245 10$aTides"), record("100 1_$aAsh, Bo", "245 10$aReefs")]
    load_records(home.library, "TT", [*books, record("245 10$aGales")])
    for address in ("/record/TT/1", "/search?q=reefs", "/search?q=gales", "/record/DEMO/1"):
        await patron.press(await patron.get(address), "Keep")
    load_records(home.library, "TT", [*numbered(3), *books[::-1]], replace=True)
    page = await patron.get("/kept")
    assert page.titles == ["Tides", "Reefs", "Gales", "The interpretation of dreams"]
    assert all(own in page.text for own in ("List 4", "4 books", "1 is no longer in the catalogue"))
    removed = await patron.press(page, "Remove", 1)
    assert (removed.titles, "3 books" in removed.text) == (page.titles, True)
    assert (await patron.press(removed, "Put back")).text == page.text
    page = await patron.press(page, "Forget")
    assert "no longer" not in page.text
    cited = await patron.follow(page, "APA")
    assert [own["text"][:5] for own in cited.all("li")] == ["Ash, ", "Freud", "Yew, "]
    assert (await patron.follow(page, "RIS")).source.count("TY  - BOOK") == 3
    assert (await patron.follow(page, "BibTeX")).source.count("@book") == 3
    sheet = openpyxl.load_workbook(io.BytesIO((await patron.follow(page, "Workbook")).body)).active
    assert set(page.titles) <= {cell for row in sheet.values for cell in row}

    friend = await patron_of(served)
    await friend.press(await friend.get("/record/TT/1"), "Keep")
    shared = await friend.get(next(own["value"] for own in page.all("input") if own.get("id") == "share"))  # fmt: skip
    assert shared.titles == page.titles
    assert (await friend.follow(shared, "RIS")).source.count("TY  - BOOK") == 3
    assert (await friend.get("/kept")).titles == ["Volume 00001"]
    assert (await friend.press(shared, "Add them all")).titles == ["Volume 00001", *page.titles]
    assert (await patron.press(page, "Yes, take")).titles == []
    assert len(patron.jar) == 0


async def test_a_book_that_is_kept_under_two_names_counts_once(home, patron):
    for lines in (["245 10$aBread"], ["100 1_$aBaker, Bo", "245 10$aBread"]):
        load_records(home.library, "TT", [record(*lines)], replace=True)
        await patron.get("/kept", "POST", {"add": f"TT.{LastingName.of(record(*lines))}"})
    for address in ("/kept", "/"):
        assert "List 1 " in (await patron.get(address)).text


async def test_tabs_that_change_it_at_once_lose_nothing(home, served, patron):
    load_records(home.library, "TT", numbered(10))
    page = await patron.get("/search?q=volume")
    names = [button["value"] for button in page.all("button") if "value" in button]
    chance, expected = random.Random(1), set()
    for _ in range(25):
        # Each request leaves with the same cookies, before any of the replies has come.
        cookies = "; ".join(f"{cookie.key}={cookie.value}" for cookie in patron.jar)
        places = chance.sample(range(10), 3)
        forms = [{"drop" if at in expected else "add": names[at]} for at in [*places, places[0]]]
        await asyncio.gather(*(patron.get("/kept", "POST", form, False, Cookie=cookies) for form in forms))  # fmt: skip
        expected ^= set(places)
        assert sorted((await patron.get("/kept")).titles) == sorted(page.titles[at] for at in expected)  # fmt: skip
        assert len(patron.jar) <= 9


async def test_only_our_own_form_changes_it_and_leads_only_back_here(patron):
    page = await patron.get("/search?q=history&start=10")
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert (await patron.press(page, "Keep", Origin=origin)).status == 403
    book = [own["value"] for own in page.all("button") if "value" in own][-1]
    await patron.get(f"/kept?add={book}")
    assert (await patron.get("/kept", "POST", {"add": "DEMO.x"})).status == 400
    assert len(patron.jar) == 0
    assert (await patron.press(page, "Keep", 2)).text.count("Kept") == 1
    for back, place in [
        ("/search?q=a+b%26", "/search?q=a+b%26#h3"),
        ("//other.example", "/kept#h3"),
        ("/\\other.example", "/kept#h3"),
        ("https://other.example", "/kept#h3"),
        ("/\t/other.example\r\nA: b", "/%09/other.example%0D%0AA:%20b#h3"),
    ]:
        reply = await patron.get("/kept?at=h3", "POST", {"add": book, "back": back}, False)
        assert reply.headers["Location"] == place
    damaged = await patron.get("/kept", Cookie="kept-0123456789ab=1.add.%%; kept-ba9876543210=x")
    assert damaged.status == 200


async def test_a_full_list_under_a_path_behind_nginx(home, start_open, patron_of, connect, installed, tmp_path):  # fmt: skip
    server = await start_open('guests = true\nweb_proxies = ["127.0.0.1"]\nweb_path = "books/"')
    load_records(home.library, "LONGCODE", numbered(MOST_KEPT + 1))
    async with behind_nginx(installed("nginx"), tmp_path, server, "/books") as site:
        patron = await patron_of(site, ssl=trusting(tmp_path))
        pages = [await patron.get("/books"), await patron.get("/books/?q=volume")]
        while "Next" in pages[-1].text:
            pages.append(await patron.follow(pages[-1], "Next"))
        books = [own["value"] for page in pages for own in page.all("button") if "value" in own]
        for book in books[:MOST_KEPT]:
            assert (await patron.get("/books/kept", "POST", {"add": book}, False)).status == 303
        assert all(own["path"] == "/books" and own["secure"] and own["httponly"] for own in patron.jar)  # fmt: skip
        full = await patron.press(pages[-1], "Keep")
        assert (full.status, f"holds {MOST_KEPT} books" in full.text) == (409, True)
        kept = await patron.follow(full, "Go to your list")
        shared = await patron.get(next(own["value"] for own in kept.all("input") if "readonly" in own))  # fmt: skip
        assert len(shared.titles) == MOST_KEPT
        assert (await patron.press(kept, "Yes, take")).titles == []
        assert (await patron.press(shared, "Add them all")).titles == shared.titles

        pages += [full, kept, shared, await patron.follow(kept, "Volume"), await patron.get("/books/x")]  # fmt: skip
        addresses = {own.get(name) for page in pages for own in page.elements for name in ("href", "action", "formaction")}  # fmt: skip
        outside = {own for own in addresses if own and not own.removeprefix(site).startswith("/books/")}  # fmt: skip
        assert outside == {"#content", "data:,", "http://purl.org/dc/elements/1.1/"}
        for address in ("/books/feed?q=volume", "/books/opensearch.xml"):
            source = (await patron.get(address)).source
            assert source.count(site) == source.count(f"{site}/books/") > 1
        assert "Disallow: /books/search\n" in (await patron.get("/books/robots.txt")).source
        tab = await connect(Tab(), server, url=f"{site}/books", ssl=trusting(tmp_path))
        assert "GUEST LOGGED IN" in await tab.log_in()


async def test_a_kept_book_that_is_corrected_is_still_shown_as_kept(home, served, patron):
    def tides(*fields):
        return record(
            "001 t", "100 1_$aYew, Al", "245 10$aTides", *fields, "852 __$p1", "852 __$p2"
        )

    load_records(home.library, "TT", [tides()])
    await patron.press(await patron.get("/record/TT/1"), "Keep")
    load_records(home.library, "TT", [tides("260 __$c1999")], replace=True)
    for address in ("/record/TT/1", "/search?base=TT&q=tides"):
        page = await patron.get(address)
        assert "Kept" in page.text
        assert "No location is given (2 copies)" in page.text
    await patron.press(page, "Kept")
    assert (await patron.get("/kept")).titles == []
