"""A label that is stuck on a book stays with its copy, and so does its loan."""

import random

import pytest

from commands.desk.hold_shelf import hold_shelf
from store.amending.merging import merge
from store.circulation import FoundTitle, items_of, with_barcode
from store.describing.description import Description
from store.editing.revising import revising
from store.lending import lend, open_holds, open_loans, place_hold, take_back, uncollected_copies
from store.paper.numbering import number_copies
from tests.support.records import record

HEADER = "Title,Author,Year,Location,Call number,Copies"
HYMNS = "Hymns,,1983,{},264 HYM,1".format
OTHERS = ["Fog,Oak,2001,Nave,F OAK,3", 'Orthodoxy,"Chesterton, G. K.",1908,Nave,239 CHE,1']
MODES = pytest.mark.parametrize("options", [[], ["--replace"]])


def sheet(*rows):
    return "\n".join([HEADER, *rows, ""])


def koha(books):
    """Each book is a list of items: a number, a location and a barcode."""
    return "\n".join(
        f"=LDR  00000nam a2200000 a 4500\n=001  {title}\n=245  00$a{title}\n"
        + "".join(f"=952  \\\\$9{n}$a{at}$oF{code and '$p' + code}\n" for n, at, code in items)
        for title, items in books.items()
    )


def records(school):
    with school.library.reading("MAIN", is_public=False) as catalog:
        return dict(catalog.records(catalog.everything()))


def number(school):
    places = {own: range(99) for own in records(school)}
    with revising(school.library, "MAIN", "me", "") as reviser:
        number_copies(reviser, school.library, school.ledger, places, print)


def shelves(school):
    """The title and the location of each barcode, by its last two digits."""
    works = map(Description, records(school).values())
    pairs = [(work.title, copy) for work in works for copy in work.copies if copy.barcode]
    assert len({copy.barcode for _, copy in pairs}) == len(pairs)
    return {copy.barcode[-2:]: f"{title}, {copy.library}" for title, copy in pairs}


def loans(school):
    lent = open_loans(school.ledger)
    return {own.borrower.card: "-" * own.item.is_gone + own.item.barcode[-2:] for own in lent}


def undo(school):
    with school.library.reading("MAIN") as catalog:
        (change,) = catalog.changes(most=1)
    return school.run("undo", "MAIN", change.id)


def change(school, barcode, *arguments, status=0):
    (school.folder / "n.txt").write_text(barcode)
    return school.run("change", "MAIN", "--numbers", "n.txt", *arguments, status=status)


@pytest.fixture
def parish(school):
    """Hymns has 01 to 03, Fog 04 to 06 and Orthodoxy 07. A has 02, B has 05 and C has 07."""
    school.load(sheet(*map(HYMNS, ["Nave", "Vestry", "Children"]), *OTHERS))
    number(school)
    for card, barcode in zip("ABC", ["30000002", "30000005", "30000007"], strict=True):
        school.enrol(card, f"Reader {card}")
        school.lend(card, barcode)
    return school


LENT = {"A": "02", "B": "05", "C": "07"}


def test_numbering_is_undone_and_redone(parish):
    undo(parish)
    assert [item.work.title for item in with_barcode(parish.library, parish.ledger, "30000005")] == ["Fog"]  # fmt: skip
    undo(parish)
    assert loans(parish) == LENT


@MODES
def test_rows_that_change_together_go_by_their_order_and_that_is_told(parish, options):
    told = parish.load(sheet(*map(HYMNS, ["Nave", "Attic", "Tower"]), *OTHERS), *options)
    assert "guessed: Hymns (30000002) is now at Attic, 264 HYM; Hymns (30000003) is now at Tower" in told  # fmt: skip
    assert (shelves(parish)["02"], loans(parish)) == ("Hymns, Attic", LENT)
    told = parish.load(sheet(*map(HYMNS, ["Tower", "Crypt", "Nave"]), *OTHERS), *options)
    assert (shelves(parish)["02"], "guess" in told) == ("Hymns, Crypt", False)


@MODES
def test_one_row_is_deleted_and_another_moved(parish, options):
    told = parish.load(sheet(*map(HYMNS, ["Nave", "Attic"]), *OTHERS), *options)
    assert "guessed: Hymns (30000002) is now at Attic, 264 HYM." in told
    assert ("no copy for 1 barcode given here" in told) == bool(options)
    assert (shelves(parish)["02"], loans(parish)) == ("Hymns, Attic", LENT)


def test_the_copy_that_is_out_is_the_last_to_lose_its_number(parish):
    told = parish.load(sheet(HYMNS("Vestry"), OTHERS[0][:-1] + "1", OTHERS[1]), "--replace")
    assert "Hymns (30000001); Hymns (30000003); Fog (30000004); Fog (30000006)." in told
    assert loans(parish) == LENT


@MODES
def test_a_row_with_a_subtitle_a_forename_and_another_year_is_the_same_book(parish, options):
    row = 'Orthodoxy: a romance,"Chesterton, Gilbert",1909,Nave,239 CHE,1'
    parish.load(sheet(*map(HYMNS, ["Nave", "Vestry", "Children"]), OTHERS[0], row), *options)
    assert (len(records(parish)), loans(parish)) == (3, LENT)
    assert shelves(parish)["07"] == "Orthodoxy: a romance, Nave"


def test_a_row_that_is_rewritten_keeps_its_number_by_a_guess(parish):
    row = 'Orthodoxy: a romance,"Chesterton, Gilbert",1909,Attic,240,1'
    told = parish.load(sheet(HYMNS("Vestry"), OTHERS[0], row), "--replace")
    assert "guessed: Orthodoxy (30000007) is now Orthodoxy: a romance." in told
    assert loans(parish) == LENT


def test_a_replace_keeps_what_was_merged_or_relabelled_and_the_loan_of_what_was_withdrawn(parish):
    before = shelves(parish)
    change(parish, "30000005", "barcode 555055")
    parish.run("duplicates", "MAIN", "--merge", "#2", "#3")
    with revising(parish.library, "MAIN", "me", "") as reviser:
        hymns = reviser.record(1)
        hymns.fields.remove(Description(hymns).copies[1].source)
        reviser.replace(1, hymns)
    parish.run("load", "MAIN", "books.csv", "--replace")
    before["55"], _ = before.pop("05"), before.pop("02")
    assert (shelves(parish), loans(parish)) == (before, {"A": "", "B": "55", "C": "07"})
    for label in ("30000002", "30000005", "30000007"):
        parish.take_back(label)


def test_items_go_by_their_numbers(school):
    def load(*items):
        return school.load(koha({"Psalms": items}), "--replace", name="k.mrk")

    load((1, "CPL", "B11"), (2, "CPL", ""), (3, "CPL", ""))
    number(school)
    for card, barcode in zip("ABC", ["30000001", "30000002", "B11"], strict=True):
        school.enrol(card, f"Reader {card}")
        school.lend(card, barcode)
    told = load((4, "CPL", "B44"), (3, "CPL", ""), (2, "CPL", "K55"))
    assert loans(school) == {"A": "55", "B": "02", "C": "-11"}
    assert "or gives it another: Psalms (30000001)." in told
    school.take_back("30000001")


def test_another_barcode_in_a_copys_place_is_told_as_a_guess(school):
    school.load("Title,Location,Barcode\nFog,Nave,11\nMist,Nave,22\n")
    school.enrol("A", "Ann")
    school.lend("A", "11")
    told = school.load("Title,Location,Barcode\nFog,Nave,33\nMist,Nave,22\n", "--replace")
    assert "Check this guess: Fog (11) is now 33." in told
    assert "guess" not in change(school, "33", "barcode 44")
    school.take_back("11")


@pytest.mark.parametrize("call_number", ["", "823"])
def test_two_mere_titles_that_are_both_out_are_merged_and_parted(school, call_number):
    school.load(f"Title,Author,Dewey\nFog,Oak,{call_number}\nThe fog book,Elm,{call_number}\n")
    for own in (1, 2):
        borrower = school.enrol(f"C{own}", "Ann")
        (item,) = items_of(school.library, school.ledger, FoundTitle("MAIN", own, ""))
        lend(school.ledger, borrower, item, school.ledger.today())
    school.run("duplicates", "MAIN", "--merge", "#1", "#2")
    assert loans(school) == {"C1": "", "C2": ""}
    undo(school)
    items = [loan.item for loan in open_loans(school.ledger)]
    assert [(item.work.record, item.is_gone) for item in items] == [(1, False), (2, False)]


def test_a_dry_run_says_what_the_change_would_and_changes_nothing(parish):
    (parish.folder / "less.csv").write_text(sheet(*map(HYMNS, ["Nave", "Vestry"]), OTHERS[0]))
    gone = "After this change, a copy that is out is no longer in MAIN: Orthodoxy (30000007)."
    before = parish.ledger.rows("SELECT * FROM copies"), shelves(parish)
    assert gone in parish.run("delete", "MAIN", "--number", 3, "--dry-run")
    assert gone in parish.run("load", "MAIN", "less.csv", "--replace", "--dry-run")
    assert gone in change(parish, "30000007", "status Withdrawn", "--dry-run")
    assert "3 copies that are out have other" in parish.run("undo", "MAIN", 1, "--dry-run")
    assert "--yes drops it" in parish.run("drop", "MAIN", status=2)
    assert "C is a borrower's card" in change(parish, "30000001", "barcode C", status=1)
    assert (parish.ledger.rows("SELECT * FROM copies"), shelves(parish)) == before
    assert "no longer" not in parish.run("delete", "MAIN", "--number", 9, status=1)


@pytest.mark.parametrize("is_deleted", [False, True])
def test_a_hold_whose_last_copy_has_gone_is_shown_so(parish, is_deleted):
    ledger, (item,) = parish.ledger, with_barcode(parish.library, parish.ledger, "30000007")
    place_hold(ledger, parish.enrol("D", "Di"), item.work, ledger.today())
    parish.take_back("30000007")
    if is_deleted:
        told = parish.run("delete", "MAIN", "--number", 3)
    else:
        told = change(parish, "30000007", "status Withdrawn")
    assert "A copy on the hold shelf is no longer in MAIN: Orthodoxy (30000007)." in told
    assert "A title that somebody waits for is no longer in MAIN: Orthodoxy." in told
    assert [line[0] for line in hold_shelf(ledger)] == [
        "No longer in the catalogue. Scan, and take off the hold shelf:",
        "30000007",
        "Waiting, though no copy is left:",
        "Di",
    ]
    (item,) = with_barcode(parish.library, ledger, "30000007")
    take_back(ledger, item, ledger.today())
    assert not uncollected_copies(ledger)
    assert [hold.item for hold in open_holds(ledger, ledger.today())] == [None]
    undo(parish)
    assert [hold.can_be_filled for hold in open_holds(ledger, ledger.today())] == [True]


def test_a_restore_names_the_loans_that_it_sets_back(parish):
    parish.run("backup", "copy")
    parish.take_back("30000002")
    parish.lend("A", "30000004")
    parish.library.close()
    assert parish.run("restore", "copy").splitlines()[-2:] == [
        "Lent since the backup, and now without a loan (1): Fog (30000004).",
        "Returned since the backup, and now on loan again (1): Hymns (30000002).",
    ]


def test_a_duplicates_copy_is_moved_though_the_kept_record_has_its_like(parish):
    rows = [*map(HYMNS, ["Nave", "Vestry", "Children"]), *OTHERS, "Hymnal,,1984,{},264 HYM,1"]
    parish.load(sheet(*rows).format("Nave"))
    number(parish)
    parish.run("duplicates", "MAIN", "--merge", "#1", "#4")
    parish.load(sheet(*rows).format("Attic"))
    copies = Description(records(parish)[1]).copies
    assert sorted(copy.library for copy in copies) == ["Attic", "Children", "Nave", "Vestry"]
    assert [copy.library for copy in copies if copy.barcode > "30000007"] == ["Attic"]


def test_copies_that_both_sides_have_gained_are_not_taken_for_one_that_has_gone():
    def book(*places):
        return record("245 00$aFog", *(f"852 __$b{place}" for place in places))

    merged = merge(book("Nave"), book("Attic", "Tower"), book("Tower", "Attic"))
    assert (merged.record, merged.conflicts) == (book("Tower", "Attic"), [])


class Shelves:
    """Real books, each with a label, and the file that lists them without. No two share a place."""

    def __init__(self, school, seed, is_koha):
        self.school, self.random, self.is_koha = school, random.Random(seed), is_koha
        self.titles = {n: ["Fog", "Mist", "Rain", "Hail"][n % 4] for n in range(10)}
        self.places = {n: "Hall" if is_koha else self.any_place() for n in self.titles}
        self.load()
        number(school)
        self.labels = {self.book_of(copy): copy.barcode for copy in self.copies()}
        self.lent = {}

    def any_place(self):
        return "".join(self.random.choices("ABCDEFGHKLMN", k=6))

    def copies(self):
        return [copy for own in records(self.school).values() for copy in Description(own).copies]

    def book_of(self, copy):
        if self.is_koha:
            return int(copy.source.first("9"))
        return next(book for book, place in self.places.items() if place == copy.library)

    def load(self, *options):
        if self.is_koha:
            books = {title: [] for title in self.titles.values()}
            for book in self.random.sample(list(self.titles), len(self.titles)):
                books[self.titles[book]].append((book, self.places[book], ""))
            return self.school.load(koha(books), *options, name="k.mrk")
        rows = (f"{title},{title}er,1990,{self.places[n]},F,1" for n, title in self.titles.items())
        return self.school.load(sheet(*rows), *options)

    def scan(self):
        book = self.random.choice(list(self.labels))
        if self.lent.pop(book, None):
            self.school.take_back(self.labels[book])
        else:
            self.lent[book] = card = self.school.enrol("", "Ann").card
            self.school.lend(card, self.labels[book])

    def move(self):
        for book in self.random.sample(list(self.places), 3):
            self.places[book] = self.any_place()
        self.load(*self.random.choice([[], ["--replace"]]))

    def relabel(self):
        book, label = self.random.choice(list(self.labels)), self.any_place()
        change(self.school, self.labels[book], f"barcode {label}")
        self.labels[book] = label

    def merge(self):
        if len(numbers := list(records(self.school))) > 1:
            kept, dropped = self.random.sample(numbers, 2)
            self.school.run("duplicates", "MAIN", "--merge", f"#{kept}", f"#{dropped}")

    def undo_and_redo(self):
        undo(self.school)
        undo(self.school)

    def check(self):
        copies = self.copies()
        assert sorted((self.book_of(own), own.barcode) for own in copies) == sorted(self.labels.items())  # fmt: skip
        lent = {own.borrower.card: own.item for own in open_loans(self.school.ledger)}
        assert {
            card: (item.barcode, item.library, item.is_gone) for card, item in lent.items()
        } == {
            card: (self.labels[book], self.places[book], False) for book, card in self.lent.items()
        }


@pytest.mark.parametrize(("seed", "is_koha"), [(0, False), (1, True)])
def test_labels_and_loans_follow_random_changes(school, seed, is_koha):
    world = Shelves(school, seed, is_koha)
    for _ in range(12):
        world.scan()
        world.random.choice([world.move] * 2 + [world.relabel, world.merge, world.undo_and_redo])()
        world.check()
