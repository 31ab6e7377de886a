"""A list is corrected and loaded again while its books are out. The lists are model-written."""

import pytest

from commands.desk.counter import Counter
from store.describing.description import Description
from store.editing.revising import revising
from store.finding.interpreting import interpret
from store.lending import open_loans
from store.record import Field, Record
from tests.paper.test_labels_following import MODES, change, number, records, undo

OLD, NEW = "Sea birds,Ida Oak", "Seabirds of Britain,Ida Oak"
KNOTS, TIDES = "Knots,Sam Elm", "Tides,Tom Birch"


def load(school, rows, *options, header="Title,Author,Barcode,ISBN,Library"):
    return school.load("\n".join([header, *rows, ""]), *options)


def start(school, rows, barcode, **header):
    load(school, rows, **header)
    school.enrol("MIA", "Mia Stone")
    school.enrol("BEN", "Ben Okafor")
    if barcode.startswith("3000"):
        number(school)
    school.lend("MIA", barcode)


def books(school):
    works = map(Description, records(school).values())
    return sorted((work.title, *(own.barcode for own in work.copies)) for work in works)


def loans(school):
    lent = [(own.borrower.card, own.item) for own in open_loans(school.ledger)]
    return {card: "-" * own.is_gone + f"{own.work.title} {own.barcode}" for card, own in lent}


def at_desk(school, *lines):
    counter = Counter(school.library, school.ledger, is_public=False)
    answers = [counter.obey(line) for line in lines]
    return "\n".join(row for line in answers[-1] for row in line.rows(100))


@pytest.mark.parametrize(
    ("old", "new", "size"),
    [
        (f"{OLD},4", f"{NEW},4", 2),
        (f"{OLD},4,0306406152", "Gulls,Al Ash,4,0306406152", 2),
        (f"{OLD},4\n{OLD},3", f"{NEW},4\n{NEW},3", 2),
        (f"{OLD},4", "Gulls,Al Ash,4", 3),
        (f"{OLD},4,0306406152", f"{NEW},4,0198526636", 3),
        (f"{OLD},4,,East", f"{NEW},4,,West", 3),
        (f"{OLD},4", f"{OLD},4\n{NEW},4", 3),
    ],
)
def test_a_barcode_tells_which_record_a_row_corrects(school, old, new, size):
    start(school, [old, f"{KNOTS},5"], "4")
    told = load(school, [f"{KNOTS},5", new])
    assert len(records(school)) == size
    assert ("Taken as corrected: Sea birds is now" in told) == (size == 2)
    assert ("Give each copy its own" in told) == (size == 3)
    assert school.run("desk", "return", "4").startswith("Returned")
    assert "Added: 0. Withdrawn: 0" in school.run("desk", "year", "-o", "y.html") or size == 3


@pytest.mark.parametrize("lines", [["4"], ["RETURN 4"], ["BEN", "RETURN", "4"]])
def test_of_two_copies_with_one_barcode_a_return_means_the_one_that_is_out(school, lines):
    start(school, [f"{OLD},4"], "4")
    load(school, [f"{OLD},4", f"{KNOTS},4"])
    assert at_desk(school, "BEN", "4").startswith("2 copies have this barcode")
    assert at_desk(school, *lines) == "Returned: Sea birds"


@MODES
def test_a_row_in_the_place_of_another_keeps_its_number_until_that_is_rejected(school, options):
    start(school, [KNOTS, OLD, OLD, TIDES], "30000003")
    told = load(school, [KNOTS, NEW, NEW, "Gulls,Ida Oak", TIDES], *options)
    assert "corrected: Sea birds is now Seabirds of Britain. If that is another book, undo" in told
    assert loans(school) == {"MIA": "Seabirds of Britain 30000003"}
    assert len(books(school)) == 4
    undo(school)
    load(school, [KNOTS, OLD, OLD, NEW, NEW, TIDES], *options)
    assert loans(school) == {"MIA": "Sea birds 30000003"}


@MODES
@pytest.mark.parametrize(
    "rows",
    [
        [KNOTS, TIDES, NEW],
        [KNOTS, "Mountain walks,Ida Oak", TIDES],
        [KNOTS, "Sea birds 2,Ida Oak", TIDES],
        [KNOTS, f"{NEW},,,West", TIDES],
        [KNOTS, NEW, "Seabirds of Norway,Ida Oak", TIDES],
    ],
)
def test_a_row_that_may_be_another_book_gets_no_number_and_the_remedy_works(school, rows, options):
    start(school, [KNOTS, OLD, TIDES], "30000002")
    told = load(school, rows, *options)
    assert "Sea birds (30000002)" in told and "correct the title here too with EDIT" in told
    assert loans(school) == {"MIA": "-" * len(options) + "Sea birds 30000002"}
    undo(school)
    title = next(row for row in rows if "Oak" in row).partition(",")[0]
    with revising(school.library, "MAIN", "me", "") as reviser:
        held = reviser.record(2)
        fields = [Field(own.tag, own.value.replace("Sea birds", title)) for own in held.fields]
        reviser.replace(2, Record(held.leader, fields))
    load(school, rows, *options)
    assert (loans(school), len(books(school))) == ({"MIA": f"{title} 30000002"}, len(rows))


@MODES
def test_a_list_that_is_turned_round_has_the_same_neighbours(school, options):
    header = {"header": "Title,Author,Location"}
    start(school, [OLD, f"{KNOTS},Hall", TIDES], "30000001", **header)
    load(school, [TIDES, f"{KNOTS},Attic", NEW], *options, **header)
    assert loans(school) == {"MIA": "Seabirds of Britain 30000001"}


PILOT = "Coast pilot,Rosa Alder,{}".format
SCATTERED = [PILOT(1), f"{KNOTS},7", PILOT(2), f"{TIDES},8"]
RELABELLED = [PILOT(1), f"{KNOTS},7", PILOT(6), f"{TIDES},8"]


@MODES
def test_a_row_that_is_added_elsewhere_is_no_relabelling(school, options):
    start(school, SCATTERED, "2")
    assert "guess" not in load(school, [PILOT(1), f"{KNOTS},7", f"{TIDES},8", PILOT(6)], *options)
    assert loans(school) == {"MIA": "-" * len(options) + "Coast pilot 2"}
    school.lend("BEN", "6")


@MODES
def test_a_new_barcode_in_the_same_cell_is_followed_until_that_is_rejected(school, options):
    start(school, SCATTERED, "2")
    assert "is now 6. If it is wrong, undo the load" in load(school, RELABELLED, *options)
    assert loans(school) == {"MIA": "Coast pilot 6"}
    undo(school)
    load(school, [*RELABELLED, PILOT(2)], *options)
    assert loans(school) == {"MIA": "Coast pilot 2"}


@MODES
def test_lending_a_guessed_barcode_leaves_the_earlier_loan(school, options):
    start(school, SCATTERED, "2")
    load(school, RELABELLED, *options)
    if options:
        assert "earlier loan stands" in at_desk(school, "BEN", "6", "OVERRIDE")
    else:
        assert "loan stands" in school.run("desk", "lend", "BEN", "6", "--override", status=1)
    load(school, RELABELLED, "--replace")
    assert loans(school) == {"MIA": "-Coast pilot 2", "BEN": "Coast pilot 6"}
    school.take_back("2")
    assert loans(school) == {"BEN": "Coast pilot 6"}


def test_a_barcode_that_a_person_changed_is_no_guess(school):
    start(school, SCATTERED, "2")
    change(school, "2", "barcode 6")
    assert "that loan has ended" in school.run("desk", "lend", "BEN", "6", "--override")
    assert loans(school) == {"BEN": "Coast pilot 6"}


def test_a_load_tells_of_a_barcode_that_is_a_card(school):
    start(school, [f"{OLD},4"], "4")
    assert "card" not in load(school, [f"{KNOTS},5"])
    assert "takes it for the card: BEN. Give the copy" in load(school, [f"{TIDES},BEN"])


def test_a_lower_count_of_numbered_copies(school):
    header = {"header": "Title,Author,Location,Copies"}
    start(school, [f"{OLD},Hall,3"], "30000003", **header)
    told = load(school, [f"{OLD},Hall,2"], **header)
    assert "are kept: 30000001; 30000002; 30000003. Withdraw the one that has gone" in told
    assert "852" not in told and "Conflicts" not in told
    load(school, [f"{OLD},Hall,2"], "--replace", **header)
    assert books(school) == [("Sea birds", "30000001", "30000003")]


def test_available_says_that_all_are_out(school):
    start(school, [f"{OLD},4", "Sea fog,Al Ash,5", f"{KNOTS},6"], "4")
    school.lend("BEN", "5")
    with school.library.reading("MAIN") as catalog:
        assert "All 2 are out" in repr(interpret(catalog, "sea available"))
        assert "The 1 that matches is out" in repr(interpret(catalog, "fog available"))
        assert "out," not in repr(interpret(catalog, "fog after 1990 available"))
