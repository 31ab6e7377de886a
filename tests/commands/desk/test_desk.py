"""DESK and LOANS, as a volunteer and a reader meet them."""

import shutil
from pathlib import Path

import pytest

from store.lending import open_loans
from tests.support.clients import Netcat, Ssh, Tab, Telnet
from tests.support.dialogues import follow
from tests.support.shell import ROOT, tms
from tms.accounts.database import Accounts

BELL = b"\a"
MIA, BEN = "21001", "21002"


def out(school):
    return sorted(
        (loan.item.barcode, loan.borrower.card) for loan in open_loans(school.home.ledger)
    )


async def hear(client, steps):
    """Each line must give this first row. One that begins with ! must ring, and no other."""
    for line, expected in steps:
        rung = client.raw.count(BELL)
        answer = (await client.enter_line(line)).replace("\a", "")
        rings = "!" if client.raw.count(BELL) > rung else ""
        assert rings + answer.partition("\n")[0] == expected, f"{line!r} gave:\n{answer}"


async def test_a_day_at_the_desk(lending):
    desk = await lending.enter(Telnet(user="helper"), "desk")
    await hear(
        desk,
        [
            (MIA, "Mia Stone (4B): no loans"),
            (MIA, "Mia Stone (4B): no loans"),
            ("3001", "Lent, due 15 Mar: Harbour lights"),
            ("3001", "Already theirs, due 15 Mar: Harbour lights"),
            ("3004", "!Not lent, not for loan: Coast atlas"),
            ("3004", "!Not lent, not for loan: Coast atlas"),
            ("override", "Lent, due 15 Mar: Coast atlas"),
            ("override", "!Nothing was just refused."),
            ("A3006B", "Lent, due 15 Mar: Desk loans: renew or hold"),
            ("2", "!Not lent, over the limit of 3: Lost harbours"),
            ("3999", "!Unknown: 3999"),
            ("staff secrets", "!Unknown: staff secrets"),
            ("OVERRIDE", "!Nothing was just refused."),
            ("UNDO", "Undid the loan to Mia Stone: Desk loans: renew or hold"),
            (f"A{BEN}B", "Ben Okafor (4B): no loans"),
            ("3004", "!Not lent, out to Mia Stone (4B), not for loan: Coast atlas"),
            ("3001", "!Not lent, out to Mia Stone (4B): Harbour lights"),
            ("HOLD", "Hold placed, no. 1 in line: Harbour lights"),
            ("HOLDS", "Fetch, and scan:"),
            ("", "Return, or scan a card:"),
            ("LOST 3002", "Marked as lost: Harbour lights"),
            ("RENEW 3001", "!Not renewed, held for Ben Okafor (4B): Harbour lights"),
            ("3002", "!Found, no longer lost, held for Ben Okafor (4B): Harbour lights"),
            ("UNDO", "Undid the finding of a lost copy: Harbour lights"),
            ("UNDO", "Undid the loss: Harbour lights"),
            ("RENEW 3001", "Renewed, due 29 Mar: Harbour lights"),
            ("3001", "!Not returned, still out to Mia Stone: Harbour lights"),
            ("", "Return, or scan a card:"),
            ("3001", "!Returned, held for Ben Okafor (4B): Harbour lights"),
            ("3001", "!Already returned, held for Ben Okafor (4B): Harbour lights"),
            ("HOLDS", "On the hold shelf:"),
            ("3002", "!Not on loan: Harbour lights"),
            ("RENEW 3004", "Renewed, due 29 Mar: Coast atlas"),
            ("RENEW 3004", "Already renewed today, due 29 Mar: Coast atlas"),
            ("LOST 3004", "Marked as lost by Mia Stone: Coast atlas"),
            ("UNDO", "Undid the loss by Mia Stone: Coast atlas"),
        ],
    )
    assert out(lending) == [("3004", MIA)]
    lending.go_to_day(31)
    await hear(
        desk,
        [
            ("HOLDS", "Lapsed. Scan, and shelve:"),
            (MIA, "!Mia Stone (4B): 1 loan, 1 overdue"),
            ("RENEW", "!Not renewed, no renewals left: Coast atlas"),
            ("RETURN atlas", "#1 3004, out to Mia Stone (4B): Coast atlas"),
            ("#1", "!Returned 2 days overdue: Coast atlas"),
            ("3006", "Lent, due 14 Apr: Desk loans: renew or hold"),
            ("LOST", "#1 3006, out to Mia Stone (4B): Desk loans: renew or hold"),
            ("ADD", "!Type it so: ADD name [card]"),
            ("", "Return, or scan a card:"),
            ("3006", "Returned: Desk loans: renew or hold"),
            ("3006", "Already returned: Desk loans: renew or hold"),
            ("UNDO", "Undid the return by Mia Stone: Desk loans: renew or hold"),
        ],
    )
    assert out(lending) == [("3006", MIA)]


async def test_names_and_titles_do_for_scans_and_no_scan_picks_from_a_list(lending):
    desk = await lending.enter(Ssh(user="cataloger"), "DESK")
    await hear(
        desk,
        [
            ("ben", "#1 Ben Adler (5A): 21003"),
            ("1", "!Nothing is done. To pick from the list, type #1"),
            (
                "1",
                "!Neither lent nor returned: Tides and currents of the northern and the southe...",
            ),
            ("#2", "Ben Okafor (4B): no loans"),
            ("#1", "!No list has a #1 now."),
            ("harbour lights", "#1 3001, FIC: Harbour lights"),
            ("2", "!Nothing is done. To pick from the list, type #2"),
            ("2", "Lent, due 15 Mar: Lost harbours"),
            ("#2", "Lent, due 15 Mar: Harbour lights"),
            ("lost harbours", "Already theirs, due 15 Mar: Lost harbours"),
            ("9780306406157", "Lent, due 15 Mar: Knots"),
            ("9780306406157", "Already theirs, due 15 Mar: Knots"),
            ("ropework", "#1 Knots / Oak, Ida / 2001"),
            ("stone", "Mia Stone (4B): no loans"),
            ("knots", "Lent, due 15 Mar: Knots"),
            ("", "Return, or scan a card:"),
            ("knots", "#1 out to Ben Okafor (4B): Knots"),
            ("#1", "Returned: Knots"),
            ("knots", "#1 out to Mia Stone (4B): Knots"),
            ("ADD Zoë O'Neil 21004 --group Year 6", "Added Zoë O'Neil (Year 6), with card 21004"),
            ("CARD 21005", "Zoë O'Neil now has card 21005"),
            ("21004", "!Unknown: Zoë O'Neil has another card now."),
            ("ADD Mia Stone", "!Not added: Mia Stone (4B) has card 21001"),
            ("OVERRIDE", "Added Mia Stone, with card P1001"),
            ("UNDO", "Undid the new borrower: Mia Stone"),
            ("ADD Tom Pike 3001", "!3001 is the barcode of a copy, so it cannot be a card."),
        ],
    )
    assert out(lending) == [("", MIA), ("2", BEN), ("3002", BEN)]


@pytest.mark.parametrize(
    ("kind", "ending"),
    [(Telnet, "\r"), (Telnet, "\t"), (Ssh, "\r\n"), (Ssh, "\n"), (Netcat, "\n")],
)
async def test_scans_that_are_sent_ahead_to_a_small_window(lending, kind, ending):
    desk = await lending.enter(kind(size=(40, 6), user="helper"))
    lines = ["HELP", MIA, "3004", "1", "1", "3001", BEN, "1", "2"]
    desk.type(f"DESK{desk.enter}" + "".join(line + ending for line in lines))
    shown = await desk.expect("Lent, due 15 Mar: Lost harbours")
    assert out(lending) == [("1", MIA), ("2", BEN), ("3001", MIA)]
    assert kind is Netcat or "\nLent, due 15 Mar: Tides and currents...\n" in shown
    assert kind is Netcat or "\nNot lent, out to Mia Stone (4B):\n  Tides and currents of" in shown


async def test_a_pause_ends_the_turn_and_the_next_scan_says_so(school):
    await school.open("pause_seconds = 0.2")
    school.add(MIA, "Mia Stone")
    desk = await school.enter(Telnet(user="helper"), "DESK")
    desk.type(f"{MIA}\r3001\r30")
    await desk.expect("The turn of Mia Stone has ended.\nReturn, or scan a card:\n> 30")
    desk.type("02\r")
    await desk.expect("Not lent, the turn of Mia Stone had ended: Harbour lights\n\a")
    desk.type("3001\r3001\r")
    await desk.expect("(Not returned, still out to Mia Stone: Harbour lights(.|\n)*){2}")
    assert out(school) == [("3001", MIA)]


async def test_two_desks_and_a_browser(lending):
    first = await lending.enter(Tab(user="helper"), "DESK", MIA)
    second = await lending.enter(Ssh(user="helper"), "DESK", BEN)
    await follow(first, [("3001", "Lent", "Lend to Mia Stone:")])
    await follow(second, [("3001", "out to Mia Stone", "Lend to Ben Okafor, or OVERRIDE:")])
    await follow(second, [("OVERRIDE", "Lent")])
    await follow(first, [("UNDO", "Too late")])
    assert out(lending) == [("3001", BEN)]


async def test_a_reader_sees_renews_holds_and_cancels_their_own(lending):
    desk = await lending.enter(Netcat(user="helper"), f"DESK {MIA} 1 2", BEN, "3001", "HOLD 2")
    reader = await lending.enter(Telnet(user="reader"))
    await follow(
        reader,
        [
            ("harbour lights", "1 found"),
            ("1", "Type HOLD, SHELF"),
            ("hold 1", "Hold placed, no. 1 in line: Harbour lights"),
            ("loans", "2 loans, 1 hold", "1. Due 15 Mar: Tides", "3. Hold, no. 1 in line"),
            ("renew all", "Renewed, due 29 Mar: Tides", "Not renewed, held for someone: Lost"),
            ("renew 3", "You have no such loan"),
            ("cancel 0", "You have no such hold"),
            ("cancel 3", "Hold cancelled: Harbour lights"),
            ("", "back in FIND"),
            ("LOANS HOLD MAIN 7", "There is no such record"),
        ],
    )
    assert b"Okafor" not in reader.raw
    await follow(desk, [(MIA, "Mia Stone (4B): 2 loans\n")])


async def test_the_desk_and_a_card_are_given_and_taken_away(lending):
    home, operator = lending.home, await lending.enter(Ssh(user="operator"))
    reader = await lending.enter(Telnet(user="reader"))
    await follow(reader, [("desk", "1 found"), ("QUIT",)])
    await follow(
        operator,
        [
            ("USER SET cataloger --no-desk", "every cataloger has the desk"),
            ("USER SET reader --desk --card 777", "no borrower has that card"),
            (f"USER SET reader --desk --card {BEN}", "what Ben Okafor has"),
            ("USER LIST", "reader, desk"),
        ],
    )
    await reader.expect("YOU MAY NOW USE THE DESK.*\n> ")
    await follow(reader, [("LOANS", "Ben Okafor"), ("EDIT 1", "cataloger")])
    await follow(await lending.enter(Netcat(user="reader"), "DESK"), [(MIA, "Mia Stone")])
    helper = await lending.enter(Netcat(user="helper"), "DESK", MIA)
    home.accounts.set_desk(home.accounts.require("helper").id, False)
    helper.type("3001\nMia Stone\n")
    await helper.expect("DESK is for the desk's staff")
    assert out(lending) == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/promises/homes/*/**/accounts.db")))
def test_a_released_account_can_be_given_the_desk(path, tmp_path):
    accounts = Accounts(Path(shutil.copy(path, tmp_path)))
    first, *others = accounts.all()
    accounts.set_desk(first.id, True)
    assert accounts.all() == [first._replace(has_desk=True), *others]
    assert not any(account.has_desk for account in (first, *others))


def test_the_shell_gives_the_desk_and_ties_a_card(school):
    school.add(MIA, "Mia Stone")
    home = school.home
    assert (
        "what Mia Stone has"
        in tms(home.path, "user", "set", "reader", "--desk", "--card", MIA).stdout
    )
    assert home.accounts.require("reader").user.is_desk_staff
    tms(home.path, "user", "set", "reader", "--no-desk", "--no-card")
    assert not home.accounts.require("reader").user.is_desk_staff
    assert home.ledger.rows("SELECT account FROM borrowers") == [(None,)]


async def test_a_home_that_never_lends_sees_none_of_it_until_its_librarian_starts(school):
    await school.open()
    librarian = await school.enter(Netcat(user="cataloger"))
    for line in ("", "HELP", "PROGRAMS", "dezk", "HELP"):
        assert not {"DESK", "LOANS", "HOLD"} & set(
            (await librarian.enter_line(line)).replace(",", " ").split()
        )
    guest = await school.enter(Netcat())
    for word in ("desk", "DESK", "hold", "loans", "RENEW"):
        await follow(guest, [(word, "1 found"), (word, "1 found"), ("QUIT",)])
    await follow(librarian, [("desk loans", "1 found"), ("DESK", "no borrowers yet")])
    assert not school.home.ledger.exists()
    await follow(librarian, [("ADD Mia Stone", "P1001"), ("3001", "Lent")])
    assert "DESK" in await (await school.enter(Netcat(user="helper"))).enter_line("PROGRAMS")
    assert "DESK" not in await guest.enter_line("PROGRAMS")


async def test_a_session_says_what_a_change_does_to_a_loan_before_it_is_made(lending):
    staff = await lending.enter(Telnet(user="cataloger"), "desk", MIA, "3001", "", "quit")
    warning = "After this change, a copy that is out is no longer in MAIN"
    steps = [("edit 3001", "Record #1"), ("withdraw 3001", "Copy 1"), ("post", warning)]
    await follow(staff, steps)
    assert not open_loans(lending.home.ledger)[0].item.is_gone
    await follow(staff, [("post", "is saved"), ("edit undo", "is undone")])
    await follow(staff, [("edit undo 2", warning), ("no", "othing is undone")])
    assert not open_loans(lending.home.ledger)[0].item.is_gone
