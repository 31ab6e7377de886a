"""The terminal's page, in a real browser."""

import asyncio
import re
from dataclasses import replace
from functools import partial

import pytest
from playwright.async_api import expect

from tests.support.accessibility import MISFITS, findings
from tests.support.clients import PASSWORD, PATIENCE, Ssh, eventually
from tests.support.pages import behind_nginx
from tests.support.recordings import recorded
from tests.support.records import iso2709, load_records, numbered, record
from tests.support.relay import Relay
from tests.support.windows import press
from tms.staff import load_reports
from tms.supervisor import logging_in

MARKUP = "<img src=x onerror=alert(1)></title><script>alert(2)</script>"
LONG_LINK = "https://library.example/" + "a-long-path/" * 9 + "book.pdf"
BOOKS = [
    record(
        f"245 00$aMarkup {MARKUP}",
        '100 1_$a"><b>Larch, Ann.',
        f"856 40$u{LONG_LINK}",
        "856 40$ujavascript:alert(3)",
        "852 __$bEAST$h823 LAR$xBought for a song",
    )
]
PHONE = {"viewport": {"width": 320, "height": 640}, "has_touch": True}
DROP = """(text) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], `Ann's "new" list`));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture
async def open_site(browser):
    """Open a page. No page may run what is not ours, fail, or fetch from elsewhere."""
    faults = []

    async def open_site(site, path="/terminal", **options):
        page = await (await browser.new_context(base_url=site, **options)).new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on(
            "console",
            lambda message: "Content Security" in message.text and faults.append(message),
        )
        page.on("request", lambda request: request.url.startswith(site) or faults.append(request))
        await page.goto(path)
        return page

    yield open_site
    await browser.close()
    assert faults == []


@pytest.fixture
def open_page(open_site, served):
    return partial(open_site, f"http://127.0.0.1:{served.web_port}")


async def shows(page, text):
    await expect(page.get_by_role("log")).to_contain_text(text)


async def enter(page, line, reply):
    await page.locator("#field").fill(line)
    await page.keyboard.press("Enter")
    await shows(page, reply)


def choice(page, text):
    return page.get_by_role("button", name=re.compile(text)).last


async def test_a_guest_searches_clicks_saves_and_reloads_on_a_phone(open_page, served):
    page = await open_page(viewport={"width": 360, "height": 740}, color_scheme="dark")
    field = page.locator("#field")
    await choice(page, "GUEST").click()
    await enter(page, "dreams by freud", "3 found")
    await choice(page, r"^2\.").click()
    await shows(page, "Where: BF1078")
    await expect(choice(page, "1950s")).to_be_disabled()  # its letter now stands for a subject
    await choice(page, "On dreams").click()
    await shows(page, "Norton")
    async with page.expect_download() as started:
        await enter(page, "save list.ris", "Saved 1 record")
    download = await started.value
    assert download.suggested_filename == "list.ris"
    assert "TI  - On dreams" in (await download.path()).read_text()
    assert await page.evaluate("document.documentElement.scrollWidth") <= 360

    await field.fill("half a li")
    (login,) = served.services.roster
    await eventually(lambda: login.terminal.screen.typing == "> half a li")
    await page.reload()
    await shows(page, "Saved 1 record")
    await expect(field).to_have_value("half a li")
    await field.press("ArrowUp")
    await expect(field).to_have_value("save list.ris")
    await field.fill("narr")
    await field.press("Tab")
    await expect(field).to_have_value("NARROW ")
    await enter(page, "darwin", "origin of species")
    await expect(choice(page, "On dreams")).to_be_disabled()
    assert list(served.services.roster) == [login]

    login.terminal.link.transport.abort()  # as when a phone has slept
    login.notify("Said meanwhile")
    await shows(page, "Said meanwhile")
    assert (await page.get_by_role("log").inner_text()).count("Saved 1 record") == 1


async def test_a_login_attn_and_watching_both_ways(accounts, open_page, served, logged_in):
    page = await open_page()
    field = page.locator("#field")
    await shows(page, "TMS101A")
    await field.fill("operator")
    await field.press("Enter")
    await expect(field).to_have_attribute("type", "password")
    await enter(page, PASSWORD, "OPERATOR LOGGED IN")
    await expect(field).to_have_attribute("type", "text")
    assert PASSWORD not in await page.content()

    teacher = await logged_in(Ssh(user="operator"), served, "watch 1")
    await shows(page, "OPERATOR IS WATCHING")
    await enter(page, "dreams by freud", "3 found")
    await field.fill("still typ")
    await teacher.expect(r"(?s)On dreams.*> still typ")
    teacher.type("Try the second\r//end\r")
    await shows(page, "MESSAGE FROM OPERATOR: Try the second")
    await teacher.expect("TMS142I")
    await expect(field).to_have_value("still typ")

    await enter(page, "quit", "TMS106I")
    await enter(page, "watch 2", "WATCHING OPERATOR")
    teacher.type("origin of species\rhalf typed")
    await shows(page, "Darwin")
    await expect(page.locator("#banner")).to_contain_text("> half typed")
    assert await page.locator("#transcript button:enabled").count() == 0
    await page.get_by_role("button", name="ATTN").click()
    await shows(page, "THE WATCH HAS ENDED")
    await expect(page.locator("#banner")).to_be_empty()

    await enter(page, "logout", "OPERATOR LOGGED OUT")
    await page.reload()
    await shows(page, "TMS101A")
    assert "dreams" not in await page.get_by_role("log").inner_text()


async def test_a_title_that_is_markup_stays_text(home, open_page):
    load_records(home.library, "TOWN", BOOKS, title=MARKUP)
    page = await open_page("/terminal?q=markup")
    await expect(page).to_have_title(MARKUP)
    await choice(page, "Markup").click()
    await shows(page, "823 LAR")
    await shows(page, MARKUP)
    links = await page.locator("#transcript a").evaluate_all("all => all.map(a => a.getAttribute('href'))")  # fmt: skip
    assert links == ["/record/TOWN/1", LONG_LINK, LONG_LINK]
    assert await page.locator("img, b").count() == 0

    await page.goto(links[0])
    await expect(page.locator("h1")).to_have_text(f"Markup {MARKUP}")
    await expect(page.locator(".where")).to_contain_text("EAST, 823 LAR")
    await expect(page.locator("meta[name=citation_author]")).to_have_attribute("content", '"><b>Larch, Ann')  # fmt: skip
    assert await page.locator("main").locator("img, b, script, a[href^=javascript]").count() == 0
    assert "for a song" not in await page.content()


async def assert_usable(page):
    assert (await page.evaluate(MISFITS), await findings(page)) == ([], [])


async def tap_twice(page, button):
    """Tap one place slowly, as a finger does."""
    box = await button.bounding_box()
    place = box["x"] + 15, box["y"] + box["height"] / 2
    await page.touchscreen.tap(*place)
    await page.wait_for_timeout(450)
    await page.touchscreen.tap(*place)


async def log_in(page, name):
    await shows(page, "TMS101A")
    await page.locator("#field").fill(name)
    await page.keyboard.press("Enter")
    await expect(page.locator("#field")).to_have_attribute("type", "password")
    await enter(page, PASSWORD, "LOGGED IN")


async def test_a_cataloger_uploads_loads_and_exports_under_a_path(accounts, start_open, open_site, installed, tmp_path):  # fmt: skip
    server = await start_open('guests = true\nweb_proxies = ["127.0.0.1"]\nweb_path = "/books"')
    async with behind_nginx(installed("nginx"), tmp_path, server, "/books") as site:
        page = await open_site(site, "/books/terminal", ignore_https_errors=True, **PHONE)
        await expect(page.get_by_role("link", name="Catalogue")).to_have_attribute(
            "href", "/books/"
        )
        await log_in(page, "cataloger")
        async with page.expect_file_chooser() as asked:
            await page.get_by_role("button", name="Upload").click()
        files = [(".hidden", b""), ("large", bytes(2_000_000))]  # over nginx's usual limit
        await (await asked.value).set_files([{"name": name, "mimeType": "", "buffer": data} for name, data in files])  # fmt: skip
        await expect(page.locator("#outcomes")).to_have_text(re.compile("hidden was not.*a point.*Uploaded large"))  # fmt: skip
        await assert_usable(page)

        await enter(page, "browser2 demo", "SPECIFY KEY")
        await page.evaluate(DROP, iso2709(*numbered(3)).decode())
        await expect(page.locator("#outcomes")).to_contain_text("Uploaded Ann's")
        await page.reload()
        await expect(page.locator("#outcomes")).to_contain_text("Uploaded Ann's")
        await expect(page.locator("#load")).to_be_disabled()
        await enter(page, "//exit", "TMS106I")
        await enter(page, "dreams by freud", "3 found")
        await page.locator("#load").click()
        await shows(page, "Indexing")
        await shows(page, "MAIN has 3 records")
        (login,) = server.services.roster
        await eventually(lambda: not load_reports.unread(login.files))
        await page.reload()
        await shows(page, "MAIN has 3 records")
        await expect(page.locator("#uploads")).to_be_hidden()
        async with page.expect_download() as started:
            await enter(page, "export main all.mrk", "3 of 3")
        assert "Volume 00003" in (await (await started.value).path()).read_text()


async def test_a_silent_line_is_shown_and_loses_and_doubles_nothing(served, open_site, cleanup):
    relay = await cleanup.enter_async_context(Relay(served.web_port))
    page = await open_site(f"http://127.0.0.1:{relay.port}", color_scheme="dark", **PHONE)
    field, status, typed = (
        page.locator("#field"),
        page.get_by_role("status"),
        page.locator(".typed"),
    )
    await choice(page, "GUEST").dblclick(delay=60)
    await enter(page, "history", "24 found")
    await choice(page, r"^a\.").scroll_into_view_if_needed()
    await tap_twice(page, choice(page, r"^a\."))
    await shows(page, "22 found")

    relay.fall_silent("down")  # the first line arrives, but no word of that comes back
    await enter(page, "darwin", "")
    await expect(status).to_contain_text("No connection", timeout=10_000)
    await enter(page, "freud", "")
    await field.fill("half")
    await expect(status).to_contain_text("Waiting to be sent: darwin · freud")
    await assert_usable(page)
    relay.recover()
    await shows(page, "On dreams")
    await expect(status).to_be_empty()
    await expect(typed).to_have_text(["> history", "> a", "> darwin", "> freud"])
    await expect(field).to_have_value("half")
    colours = "all => new Set(all.map((own) => getComputedStyle(own).color)).size"
    assert await page.locator(".as-match, .as-hint, .as-title").evaluate_all(colours) == 3

    await enter(page, "help", "leave the program")
    await expect(typed.last).to_be_in_viewport()  # a long answer is shown from its top


async def test_an_idle_login_prompt_and_a_replay(home, accounts, served, open_page, logged_in):
    user = await logged_in(Ssh((100, 30), user="reader"), served, "dreams by freud")
    await press(user, "screen\r", "▌ (.|\n)*keys$")
    await press(user, "\r\x04darwin\r", "origin of species")
    path = await recorded(home, "darwin")
    manager, usual = served.manager, served.manager.limits
    manager.limits = replace(usual, login_seconds=0.1)
    page = await open_page(**PHONE)
    await eventually(lambda: manager.ended)
    manager.limits = usual
    await log_in(page, "reader")
    await enter(page, f"replay {path.stem} speed 0.0001 idle 9999", "REPLAYING")
    await enter(page, "anything else", "That line was not used")
    await choice(page, "Next search").click()
    await shows(page, "PAUSED AT")
    await choice(page, "Faster").click()
    await expect(page.locator("#banner")).to_contain_text("Paused, speed 0.0002Play")
    assert "Space goes on" not in await page.content()
    await choice(page, "Play").click()
    await expect(page.locator("#banner")).to_contain_text("Playing, speed 0.0002Pause")
    await choice(page, "Next search").click()
    frame = page.locator("#transcript pre").first
    await expect(frame).to_contain_text("On dreams")
    sizes = await frame.evaluate("own => [own.scrollWidth > 700, own.clientHeight < 31 * 16]")
    assert sizes == [True, True]  # no row is wrapped
    await assert_usable(page)
    await choice(page, "Quit").click()
    await shows(page, "END OF REPLAY")

    await enter(page, "browser2 demo", "SPECIFY KEY")
    await tap_twice(page, page.locator("#attention"))
    await page.wait_for_timeout(400)
    await page.locator("#attention").tap()  # within the second that makes two keys a double one
    await enter(page, "//exit", "> //exit")
    assert "SUSPENDED" not in await page.content()


async def test_a_password_is_never_shown_after_its_prompt_has_gone(
    accounts, open_page, monkeypatch
):
    terminals, identify = [], logging_in._identify

    async def identify_until_told(services, terminal):
        async with asyncio.timeout(None) as deadline:
            terminals.append((terminal, deadline))
            return await identify(services, terminal)

    monkeypatch.setattr(logging_in, "_identify", identify_until_told)
    page = await open_page()
    field, status = page.locator("#field"), page.get_by_role("status")
    for ending, begun in ("idle", 0), ("idle", 4), ("lost", 0), ("lost", 4):
        await shows(page, "TMS101A")
        await field.fill("reader")
        await field.press("Enter")
        await expect(field).to_have_attribute("type", "password")
        await page.keyboard.type(PASSWORD[:begun])
        terminal, deadline = terminals[-1]
        if ending == "idle":
            deadline.reschedule(0)
            await shows(page, "TMS118I")
        else:
            terminal.link.abort()
            await shows(page, "TMS196I")
        await expect(status).to_contain_text("took too long")
        await page.keyboard.type(PASSWORD[begun:])
        await expect(field).to_have_attribute("type", "password")
        await page.keyboard.press("Enter")
        await expect(status).to_contain_text("was not used")
        await expect(field).to_have_value("")
        assert PASSWORD[4:] not in await page.content()
    await log_in(page, "reader")
    await expect(status).to_be_empty()
