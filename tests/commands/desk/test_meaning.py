"""A return erases who had a book, so no line lends or returns unless that is plainly meant."""

import pytest

from commands.desk import dialogue
from commands.desk.borrowers import Newcomer
from commands.desk.counter import Counter
from store import Refusal
from store.lending import open_loans
from tests.support.clients import Netcat, Telnet, eventually
from tests.support.dialogues import follow

MIA, BEN, ADLER = "21001", "21002", "21003"
PAUSE, LATER = object(), object()
AS_BEFORE = {"3001": MIA, "2": MIA}

# Mia has 3001 and 2. Each case has the lines, part of the last answer, and the loans afterwards.
CASES = [
    (["Alder"], "#1", AS_BEFORE),
    (["Ann Larch"], "#1 Harbour lights", AS_BEFORE),
    ([BEN, "Tom Birch"], "#1 Tides", AS_BEFORE),
    ([BEN, "tides", "#1"], "Lent", {**AS_BEFORE, "1": BEN}),
    ([MIA, "LOST Larch"], "#1 3001", AS_BEFORE),
    (["RETURN Larch"], "#1 3001", AS_BEFORE),
    (["harbour lights"], "Returned", {"2": MIA}),
    (["RENEW", "3001", "3001", "2"], "Renewed", AS_BEFORE),
    (["RENEW", "harbour lights"], "Renewed", AS_BEFORE),
    (["RENEW", PAUSE, "3001"], "Neither lent nor returned", AS_BEFORE),
    (["RENEW", "", "3001"], "Returned", {"2": MIA}),
    (["LOST", "3001"], "#1 3001", AS_BEFORE),
    (["LOST", "3001", "#1"], "Marked as lost by Mia", {"2": MIA}),
    (["LOST", BEN, "1"], "Lent", {**AS_BEFORE, "1": BEN}),
    ([BEN, "RETURN", "3001", "3001"], "Already returned", {"2": MIA}),
    ([BEN, "1", "RETURN", "2"], "Returned: Lost", {"3001": MIA, "1": BEN}),
    ([MIA, "2", "RETURN"], "Returned: Lost", {"3001": MIA}),
    ([BEN, "HOLD", "1"], "Hold placed", AS_BEFORE),
    ([BEN, "HOLD 1", "CANCEL", "1", "1"], "Hold cancelled", AS_BEFORE),
    (["HOLD", "3001"], "Neither", AS_BEFORE),
    ([MIA, "1", "RENEW"], "Renewed, due 29 Mar: Tides", {**AS_BEFORE, "1": MIA}),
    ([BEN, "2", "RENEW"], "Not renewed, out to Mia", AS_BEFORE),
    ([BEN, "1", PAUSE, "2", "1"], "Not returned", {"3001": MIA, "1": BEN}),
    ([BEN, "1", PAUSE, "1", "OVERRIDE"], "Returned", AS_BEFORE),
    ([BEN, "1", PAUSE, LATER, "1"], "Returned", AS_BEFORE),
    (["3001", LATER, "UNDO"], "nothing to undo", {"2": MIA}),
    ([BEN, "21999", "1", "3001"], "Neither", AS_BEFORE),
    ([BEN, "X-77", "1", "3001"], "Neither", AS_BEFORE),
    ([BEN, "21999 1 3001"], "Neither", AS_BEFORE),
    (["21999", "3001"], "Neither", AS_BEFORE),
    (["21999", "", "3001"], "Returned", {"2": MIA}),
    ([BEN, "3999", "9781861972712", "1"], "Lent", {**AS_BEFORE, "1": BEN}),
    ([MIA, "ben", "3001", "2"], "Neither", AS_BEFORE),
    (["Alder", "2"], "type #2\nOr scan 2 again for the barcode: Lost harbours", AS_BEFORE),
    (["Alder", "1", "2"], "Nothing is done.", AS_BEFORE),
    (["Alder", "2", "2"], "Returned: Lost", {"3001": MIA}),
    (["Alder", "3001", "2"], "Returned: Lost", {}),
    (["Larch", "2"], "Returned: Lost", {"3001": MIA}),
    ([MIA, "RETURN", "2", "#1"], "Returned: Harbour", {"2": MIA}),
    ([BEN, "1", "RETURN"], "#1 1, out to Ben", {**AS_BEFORE, "1": BEN}),
    ([BEN, "ADD Mia Stone", "3001"], "Neither", AS_BEFORE),
    ([f"]C0{BEN}", "]C01", "RETURN ]C02"], "Returned", {"3001": MIA, "1": BEN}),
    (["ADD Kim Ray --group 4B 21050", "1"], "Lent", {**AS_BEFORE, "1": "21050"}),
]


def answer_to(school, lines):
    home = school.home
    counter = Counter(home.library, home.ledger, is_public=False)
    for line in lines:
        if line is LATER:
            home.ledger.clock = (home.ledger.clock() + 301).__float__
        else:
            answer = counter.break_off() if line is PAUSE else counter.obey(line)
    return "\n".join(row for line in answer for row in line.rows(80))


def test_what_each_line_does(school):
    school.add(MIA, "Mia Stone")
    school.add(BEN, "Ben Okafor")
    school.add(ADLER, "Ben Adler")
    answer_to(school, [MIA, "3001", "2"])
    ledger = school.home.ledger
    before = ledger.path.read_bytes()
    for lines, expected, loans in CASES:
        ledger.path.write_bytes(before)
        assert expected in answer_to(school, lines), lines
        assert {own.item.barcode: own.borrower.card for own in open_loans(ledger)} == loans, lines


def test_a_hold_that_has_passed_on_needs_another_slip(school):
    for card, name in ((MIA, "Mia Stone"), (BEN, "Ben Okafor")):
        school.add(card, name)
        answer_to(school, [card, "HOLD 2"])
    assert answer_to(school, ["2", "HOLDS"]).startswith("On the hold shelf:\nMia")
    school.go_to_day(15)
    assert answer_to(school, ["HOLDS"]).startswith("Passed on. Change the slip, and scan:\nBen")
    assert answer_to(school, ["2", "HOLDS"]).startswith("On the hold shelf:\nBen")
    assert answer_to(school, [BEN, "CANCEL 2", "UNDO", "HOLDS"]).startswith("On the hold shelf")


@pytest.mark.parametrize(
    ("options", "card", "group", "contact"),
    [
        ("--group 4B 21050", "21050", "4B", ""),
        ("--group Year 6 P1050", "P1050", "Year 6", ""),
        ("--group Year 6", "", "Year 6", ""),
        ("--group Class of 2027", "", "Class of 2027", ""),
        ('--group "Room 21050"', "", "Room 21050", ""),
        ('--group "Year 6" 7', "7", "Year 6", ""),
        ("--group 4B --contact kim@example.org 21050", "21050", "4B", "kim@example.org"),
        ("--contact 01632 960123", "", "", "01632 960123"),
        ("--contact 01632 960123 21050", "21050", "", "01632 960123"),
        ("--contact by post 21050", "21050", "", "by post"),
    ],
)
def test_a_card_may_follow_an_option(options, card, group, contact):
    newcomer = Newcomer.typed(f"Kim Ray {options}", lambda text: len(text) == 5)
    assert newcomer == (card, "Kim Ray", group, contact)


def test_a_number_that_may_be_a_card_or_a_telephones_is_refused():
    with pytest.raises(Refusal, match="in quotes"):
        Newcomer.typed("Kim Ray --contact 01632 21050", lambda text: len(text) == 5)


async def test_an_idle_desk_forgets_who_had_what(lending, monkeypatch):
    desk = await lending.enter(Netcat(user="helper"), "DESK", MIA, "3001", "")
    forget, forgotten = Counter.forget, []
    monkeypatch.setattr(Counter, "forget", lambda self: forgotten.append(forget(self)))
    monkeypatch.setattr(dialogue, "RECENT_SECONDS", 0.01)
    await follow(desk, [("3001", "Returned")])
    await eventually(lambda: forgotten)
    await follow(desk, [("UNDO", "nothing to undo")])


async def test_logout_and_bye_work_at_each_of_the_desks_prompts(lending):
    await lending.enter(Netcat(user="helper"), "DESK", MIA, "3001")
    for user, *lines, word in [
        ("helper", "DESK", MIA, "LOGOUT"),
        ("helper", "FIND", "DESK", "STOCK", "bye"),
        ("reader", "FIND", "LOANS", "LOGOUT"),
    ]:
        client = await lending.enter(Telnet(user=user), *lines)
        client.type(f"{word}\r")
        await client.expect("LOGGED OUT")
