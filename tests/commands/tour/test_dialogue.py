"""TOUR."""

from tests.support.clients import Telnet
from tests.support.dialogues import follow
from tests.support.records import load_records, numbered, record


async def by_enter_alone(client, line):
    """What each stop showed."""
    shown = await client.enter_line(line)
    while "TMS104A" not in shown:
        shown += await client.enter_line("")
    assert "That was the tour" in shown
    return shown.split(" OF 9: ")[1:]


async def test_enter_alone_finds_a_book_in_every_program(user):
    stops = await by_enter_alone(user, "tour")
    found = {
        "FIND": "On the shelf around",
        "CIMARON2": "TIT:  The interpretation of dreams",
        "BROWSER2": "Dreams  ",
        "INTREX": "On Sigmund Freud's dreams",
        "ISIS": "Freud, Sigmund, 1856-1939.",
        "URBANDOC": "Freud, Sigmund",
        "RETRIEVER": "Totem und Tabu",
        "GENESIS": "198 OF 198 RECORDS",
        "RECOGNIZE": "245 14 $a The interpretation of dreams",
    }
    for stop, (program, text) in zip(stops, found.items(), strict=True):
        assert stop.startswith(program)
        assert text in stop
        assert "Go on as you like" not in stop


async def test_without_the_sample_it_takes_its_examples_from_the_catalogue(home, user):
    book = record("001 b", "100 1_$aLagerlöf, Selma.", "245 10$aNils", "650 _0$aGeese$vFiction.")
    load_records(home.library, "TOWN", [*numbered(3), book])
    home.library.drop("DEMO")
    stops = await by_enter_alone(user, "tour")
    assert "'AU/LAGERLOF' AND 'SU/GEESE'" in stops[1]
    assert [stop.split()[0] for stop in stops if "Nils" not in stop] == ["BROWSER2", "GENESIS"]


async def test_a_catalogue_without_examples_is_named(home, user):
    load_records(home.library, "BARE", numbered(3))
    await follow(user, [("tour bare", "found none in BARE", "TMS104A")])


async def test_the_user_may_go_their_own_way(server, logged_in):
    client = await logged_in(Telnet(), server, "tour")
    await follow(
        client,
        [
            ("nonsense", "A program's name goes to that one", "1 OF 9"),
            ("isis", "DREAMS$ * FREUD$"),
            ("help", "TERMS", "DREAMS$ * FREUD$"),
            ("dreams$ * freud$", "T=       5", "SHOW 1"),
            ("jung$", "JUNG$", "Go on as you like"),
            ("", "MFN", "Jung"),
            ("//exit", "6 OF 9: URBANDOC"),
            ("", "POSTINGS DRE"),
        ],
    )
    client.type("\x03")
    await client.expect("Go on as you like")
    await client.prompt()
    await follow(client, [("quit", "7 OF 9"), ("quit", "TMS106I")])
