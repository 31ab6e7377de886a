"""The pages, in a real browser."""

import re

import pytest
from playwright.async_api import async_playwright, expect

from tests.support.clients import PASSWORD, PATIENCE, Ssh, eventually
from tests.support.records import load_records, record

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
expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture
async def open_page(installed, served):
    """Open a page. No page may run what is not ours, fail, or fetch from elsewhere."""
    site, faults = f"http://127.0.0.1:{served.web_port}", []
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=installed("chromium"))

        async def open_page(path="/terminal", **options):
            page = await (await browser.new_context(base_url=site, **options)).new_page()
            page.on("pageerror", faults.append)
            page.on("dialog", faults.append)
            page.on(
                "console",
                lambda message: "Content Security" in message.text and faults.append(message),
            )
            page.on(
                "request", lambda request: request.url.startswith(site) or faults.append(request)
            )
            await page.goto(path)
            return page

        yield open_page
        await browser.close()
    assert faults == []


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
    assert await page.locator("img, b, script, a[href^=javascript]").count() == 0
    assert "for a song" not in await page.content()
