"""A patron's journeys through the pages, in a real browser."""

import asyncio

import pytest
from playwright.async_api import expect

from tests.support.accessibility import MISFITS, findings
from tests.support.clients import PATIENCE
from tests.support.records import load_records, record

PHONE, DESK = {"width": 320, "height": 640}, {"width": 1280, "height": 800}
expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture
async def new_page(served, browser):
    """Open a window. No page may fail, break its own policy, or fetch from elsewhere."""
    site, faults = f"http://127.0.0.1:{served.web_port}", []

    async def new_page(**options):
        context = await browser.new_context(base_url=site, **options)
        context.on("weberror", faults.append)
        context.on("console", lambda said: "Content Security" in said.text and faults.append(said))  # fmt: skip
        context.on("request", lambda own: own.url.startswith(site) or faults.append(own))
        return await context.new_page()

    yield new_page
    await browser.close()
    assert faults == []


async def test_from_a_search_to_a_download(new_page):
    async def travel(size, has_scripts):
        page = await new_page(viewport=size, java_script_enabled=has_scripts)
        await journey(page, has_scripts)

    await asyncio.gather(*(travel(size, on) for size in (PHONE, DESK) for on in (False, True)))
    for on in (False, True):
        await double_tap(await new_page(java_script_enabled=on, has_touch=not on), on)


async def journey(page, has_scripts):
    await page.goto("/")
    await page.fill("[type=search]", "histroy")
    await page.keyboard.press("Enter")
    await expect(page.locator(".note").first).to_have_text("Showing results for: history")
    everything = await page.locator("h1").inner_text()
    if page.viewport_size == PHONE:
        await page.click(".facets summary")
    await page.click(".facets a:has-text('English')")
    await expect(page.locator(".chips")).to_have_text("English")
    await page.click(".sort summary")
    await (page.keyboard.press("Escape") if has_scripts else page.mouse.click(2, 2))
    await expect(page.locator(".sort ul")).to_be_hidden()
    await page.press(".sort summary", "Enter")
    await page.click("text=Oldest first")
    await expect(page.locator(".sort summary")).to_have_text("Sort: oldest first")

    title = await page.locator("#t9").inner_text()
    await page.click("#h9 button")
    await expect(page.locator("#h9 button")).to_have_text("Kept")
    await expect(page.locator("#h9 button")).to_be_in_viewport()
    if has_scripts:  # keeping was no step of its own
        await expect(page.locator("#h9 button")).to_be_focused()
        await page.go_back()
        await expect(page.locator(".sort summary")).to_have_text("Sort: best first")
        await expect(page.locator("#count")).to_have_text("1")
        await page.go_forward()
    await page.click("#t1 a")
    await page.click(".side .keep")
    await expect(page.locator("#count")).to_have_text("2")
    await page.go_back()
    await page.goto("/search?q=history&language=ENG")
    await page.click(".chips a")
    await expect(page.locator("h1")).to_have_text(everything)
    await page.fill("[type=search]", "dreams")
    await page.keyboard.press("Enter")
    await page.wait_for_url("**q=dreams")
    await page.go_back()
    await expect(page.locator("[type=search]")).to_have_value("history")

    await page.click("a.list")
    await page.click("#h2 button")
    await expect(page.locator(".hits button")).to_have_text(["Remove", "Put back"])
    if page.viewport_size == PHONE:
        await page.click(".folded > summary")
    async with page.expect_download() as started:
        await page.click("text=RIS")
    download = await started.value
    assert download.suggested_filename == "list.ris"
    text = (await download.path()).read_text()
    assert (text.count("TI  - "), f"TI  - {title.partition(' : ')[0]}" in text) == (1, True)
    await page.context.close()


async def double_tap(page, has_scripts):
    """The second lands on the next page, where another limit has taken the first one's place."""
    await page.goto("/search?q=history&language=ENG&material=Book")
    await expect(page.locator(".settling")).to_be_hidden()
    tools = await page.context.new_cdp_session(page)  # time stands still
    await tools.send("Animation.enable")
    await tools.send("Animation.setPlaybackRate", {"playbackRate": 0})
    await page.clock.set_fixed_time(0)
    box = await page.locator(".chips a").first.bounding_box()
    tap = page.mouse.click if has_scripts else page.touchscreen.tap
    await tap(box["x"] + 22, box["y"] + 22)
    await page.wait_for_url("**q=history&material=Book")
    await tap(box["x"] + 22, box["y"] + 22)
    await page.press(".sort summary", "Enter")
    await page.press("text=Oldest first", "Enter")
    await page.wait_for_url("**q=history&material=Book&sort=oldest")


async def test_every_kind_of_page_fits_a_phone_and_has_no_finding(home, new_page):
    long_word = record("008 200101s1980    xx                  heb d", f"245 10$6880-01$aDreams {'x' * 90}", "880 10$6245-01$aהים", "856 40$uhttp://x.example/" + "y" * 90)  # fmt: skip
    load_records(home.library, "TOWN", [long_word], title="The public library of a town by the sea")
    page = await new_page(viewport=PHONE)
    await page.goto("/record/TOWN/1")
    await page.click(".side .keep")
    await expect(page.locator("#count")).to_have_text("1")
    await page.goto("/kept")
    for address, scheme, size in [
        (await page.input_value("#share"), "light", PHONE),
        ("/", "dark", PHONE),
        ("/search?q=dreems&base=ALL&material=Book", "light", PHONE),
        ("/search?q=dreems&base=ALL&material=Book", "dark", DESK),
        ("/search?q=xylophone+dreams", "dark", PHONE),
        ("/narrow/decade?q=dreams&base=DEMO", "light", PHONE),
        ("/record/DEMO/1", "dark", PHONE),
        ("/record/DEMO/1/editions", "light", PHONE),
        ("/record/TOWN/1/marc", "light", PHONE),
        ("/kept", "dark", PHONE),
        ("/kept?style=apa", "light", PHONE),
        ("/nowhere", "light", PHONE),
    ]:
        await page.set_viewport_size(size)
        await page.emulate_media(color_scheme=scheme)
        await page.goto(address)
        await page.evaluate("document.querySelectorAll('.folded, .following').forEach((own) => own.open = true)")  # fmt: skip
        assert (await page.evaluate(MISFITS), await findings(page)) == ([], []), address
