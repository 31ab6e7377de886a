"""A scanner types into the browser's terminal."""

from playwright.async_api import expect

from store.lending import open_loans
from tests.support.clients import PASSWORD, PATIENCE


async def test_scans_that_end_with_tab_and_do_not_wait(lending, browser):
    page = await browser.new_page()
    await page.goto(f"http://127.0.0.1:{lending.server.web_port}/terminal")

    async def type_and_see(keys, reply):
        await page.keyboard.type(keys)
        await expect(page.get_by_role("log")).to_contain_text(reply, timeout=PATIENCE * 1000)

    await type_and_see("", "TMS101A")
    await page.locator("#field").fill("helper")
    await page.keyboard.press("Enter")
    await page.locator("input[type=password]").fill(PASSWORD)
    await type_and_see("\n", "SPECIFY PROGRAM")
    await type_and_see("DESK\n", "Return, or scan a card:")
    await type_and_see("21001\t3001\t3001\t3004\t21002\t2\n", "15 Mar: Lost harbours")
    await page.keyboard.press("ArrowUp")
    assert await page.locator("#field").input_value() in ("", "DESK")
    loans = [(loan.item.barcode, loan.borrower.card) for loan in open_loans(lending.home.ledger)]
    assert sorted(loans) == [("2", "21002"), ("3001", "21001")]
