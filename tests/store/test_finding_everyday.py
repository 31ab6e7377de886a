"""A patron's own words: everyday phrases, audience and form, names, works, and what is not held."""

from contextlib import closing
from dataclasses import replace

import pytest

from store import Library, revising
from store.finding import Fit, SearchState, search
from store.thesaurus import Term
from tests.support.records import load_records, record


def book(name, title, author="", *more, audience=" ", form=" ", print_=" ", life=" "):
    fixed = f"008 000101s2000    xx     {audience}{print_}         {form}{life}eng d"
    names = [f"100 1_$a{author}"] if author else []
    count = 4 if title.startswith("The ") else 0
    return record(f"001 {name}", fixed, *names, f"245 1{count}$a{title}", *more)


WAR = "650 _0$aWorld War, 1939-1945"
BOOKS = [
    book("infarct", "Acute care", "", "650 _0$aMyocardial infarction$xTreatment."),
    book("infarct-diet", "Eating well", "", "650 _0$aMyocardial infarction$xDiet therapy."),
    book("raid", "Attack on the heart of the city", "", "650 _0$aSieges."),
    book("war", "Six years", "", WAR),
    book("war-coded", "Evacuees", "", WAR, audience="j"),
    book("war-juvenile", "Spitfires", "", f"{WAR}$vJuvenile literature."),
    book("war-novel", "The convoy", "", WAR, form="1", print_="d"),
    replace(book("war-read", "Sirens", "", "650 _0$aAir raids."), leader="00000nim a2200000 a 4500"),
    book("war-jokes", "Shelter", "", "650 _0$aAir raids$vHumor."),
    book("knitting", "Kids knit : books of patterns", "", "650 _0$aKnitting."),
    book("churchill", "Winston", "Oak, Ann", "600 10$aChurchill, Winston", life="b"),
    book("speeches", "The rhetoric of Churchill", "Oak, Ann"),
    book("spanish", "Hola", "", "650 _0$aSpanish language$vSelf-instruction."),
    book("spanish-history", "Castilian", "", "650 _0$aSpanish language$xHistory."),
    book("games", "Board games", "", "650 _0$aBoard games."),
    book("hunger", "Hunger", "Hamsun, Knut"),
    book("tablo", "Totem, tablo", "Freud, Al"),
    book("taboo", "Taboo", "Elm, Di"),
    book("taboo-2", "Food taboo", "Elm, Di"),
    book("knotting", "Quitting", "Elm, Di"),
    book("king-life", "Stephen King", "Ash, Ed", "600 10$aKing, Stephen,$d1947-"),
    book("king-foreword", "Dark tales", "Ash, Ed", "700 1_$aKing, Stephen,$d1947-"),
    book("carrie", "Carrie", "King, Stephen,$d1947-"),
    book("lamps", "Signal lamps", "King, Stephen L."),
    book("parcel", "The parcel", "Ash, Ed", "700 1_$aKing, Stephen Michael."),
    book("satires", "Satires", "Henry, James,$d1798-1876."),
    book("screw", "The turn of the screw", "James, Henry,$d1843-1916."),
    book("master", "The master", "Ash, Ed", "600 10$aJames, Henry,$d1843-1916."),
    book("teaser", "Teaser", "Adams, John."),
    book("sums", "Sums", "Adams, John,$d1772-1863."),
    book("more-sums", "More sums", "Adams, John,$d1772-1863."),
    book("defence", "A defence", "Adams, John,$d1735-1826."),
    book("founder", "Founder", "Ash, Ed", "600 10$aAdams, John,$d1735-1826."),
    book("president", "President", "Elm, Di", "600 10$aAdams, John,$d1735-1826."),
    book("plato-life", "Plato", "Ash, Ed", "600 00$aPlato."),
    book("phaedo", "Phaedo", "Plato."),
    book("souls", "Souls", "Du Bois, W. E. B."),
    book("du-bois-life", "W. E. B. Du Bois", "Ash, Ed", "600 10$aDu Bois, W. E. B."),
    book("burr", "A chestnut burr", "Roe, Edward Payson,$d1838-1888."),
    book("not-burr", "Fish eggs", "Roe, Edward."),
    *(book(f"poppy-{at}", f"Poppy {at}", "Avi,$d1937-") for at in range(3)),
    *(book(f"avi-{at}", f"Avi {at}", f"Gold{at}, Avi") for at in range(10)),
    book("cat-manners", "Manners", "Elm, Di", "650 _0$aCats$xBehavior."),
    book("sums-2", "Problems in sums", "Elm, Di"),
    book("loss", "A son lost", "Elm, Di", "650 _0$aChildren$xDeath."),
    book("goodbye", "Goodbye", "Elm, Di", "650 _0$aDeath.", audience="j"),
    book("signals", "A code of signals", "Elm, Di"),
    book("england", "The reign of Stephen", "Fir, Flo", "651 _0$aEngland$xKings and rulers."),
    book("apples", "John Chapman", "Ash, Ed", "600 10$aChapman, John,$d1774-1845."),
    book("carolina", "Carolina", "Chapman, John,$d1821-1906."),
    book("notes", "Macbeth", "Yew, Ida", "600 10$aShakespeare, William.$tMacbeth."),
    book("macbeth", "The tragedy of Macbeth", "Shakespeare, William"),
    book("prairie", "Prairie days", "Macbeth, Rob"),
    book("potter-guide", "Harry Potter", "Yew, Ida", "650 _0$aPotter, Harry (Fictitious character)"),
    book("potter-1", "Harry Potter and the goblet of fire", "Rowling, J. K."),
    book("potter-2", "Harry Potter and the chamber of secrets", "Rowling, J. K."),
    book("chair", "The silver chair", "Lewis, C. S."),
    book("street", "Main street", "Lewis, Sinclair"),
    book("pigs", "The three little pigs"),
    book("harbours-2", "Harbours in World War II", "Larch, Ann"),
    book("harbours-1", "Harbours in World War I", "Birch, Bo"),
    book("lights", "Harbour lights", "Larch, Ann"),
    book("harbor", "Pearl Harbor", "Birch, Bo"),
    book("the-city", "تاريخ المدينة"),
    book("a-city", "مدينة صغيرة"),
    book("science", "Foundations", "", "650 _0$aInformation science."),
    book("intro", "An introduction", "", "650 _0$aInformation science$xStudy."),
    book("spells", "Spells", "", "650 _0$aWitchcraft."),
    book("what", "What science owes to information"),
    book("river", "Life on the river", "Twain, Mark"),
    book("weight", "How to lose weight", "Ash, Ed"),
    book("slim", "Slim", "", "650 _0$aWeight loss."),
    book("pressure", "Cuffs", "", "650 _0$aHypertension."),
    book("pressure-own", "Arteries", "", "650 _0$aArterial tension."),
    book("essays", "Essays", "", "505 0_$aAtomic weights -- Comets -- Habitable worlds."),
    book("house", "Closing day", "", "650 _0$aHouse buying."),
    book("custody", "Weekends", "", "650 _0$aCustody of children.", "650 _0$aDivorce."),
    book("two-homes", "Two homes", "", "650 _0$aDivorce$vJuvenile fiction."),
    book("asthma", "Wheeze", "", "650 _0$aAsthma in children."),
    book("puffer", "Puffer", "", "650 _0$aAsthma$vJuvenile literature."),
    book("ford", "Workshop", "", "650 _0$aFord automobile$xMaintenance and repair."),
    book("red-car", "Car repair day", "", "650 _0$aAutomobiles$xMaintenance and repair$vJuvenile fiction."),
    book("slump", "Slump", "", "650 _0$aDepressions$y1929."),
    book("hiring", "Hired", "", "650 _0$aJob hunting."),
    book("job", "A job for Job"),
    book("rescue", "Alpine search and rescue"),
    book("dozer", "Dozer to the rescue"),
    book("theft", "Loot", "", "650 _0$aTheft."),
    book("mint", "Coining", "", "610 10$aUnited States.$bMint."),
    book("building", "Girders", "", "650 _0$aBuilding."),
    book("tide-1", "Ebb tables", "", "650 _0$aTides."),
    book("tide-2", "Ebb tables for pilots", "", "650 _0$aTides."),
    book("tide-3", "The moon and the sea", "", "650 _0$aTides."),
]  # fmt: skip
TWAIN = Term(
    "Twain, Mark, 1835-1910",
    labels=["Clemens, Samuel Langhorne, 1835-1910"],
    marc=["n1", "100", ""],
)


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    with closing(Library(tmp_path_factory.mktemp("everyday") / "catalogs")) as library:
        load_records(library, "TT", BOOKS)
        with revising(library, "TT", "ADA", "terms") as reviser:
            reviser.thesaurus.put(Term("Arterial tension", labels=["High blood pressure"]))
            reviser.thesaurus.put(TWAIN)
        with library.reading("TT") as catalog:
            yield catalog


def answer(catalog, line, **options):
    return search({"TT": catalog}, SearchState(line), **options)


def names(catalog, hits):
    return [held.control("001") for held in hits.records({"TT": catalog})]


INFARCTION = "Also showing the subject Myocardial infarction."
THE_WAR = "Also showing the subject World War, 1939-1945."
CLEMENS = "Also searched for Twain, Mark, 1835-1910"


# Names with blanks between them may come in any order, but before those after a `>`.
@pytest.mark.parametrize(
    ("line", "wanted", "remarks"),
    [
        ("heart attack", "infarct infarct-diet > raid", [INFARCTION]),
        ("Heart attacks?", "infarct infarct-diet > raid", [INFARCTION]),
        ('"heart attack"', "", ["With no quotes"]),
        ("diet after a heart attack", "infarct-diet", ["No record has all the words.", INFARCTION]),
        ("heart attack treatment", "infarct", [INFARCTION]),
        ("heart attack -diet", "infarct > raid", [INFARCTION]),
        ("hart attack", "infarct infarct-diet > raid", ["for: heart attack", INFARCTION]),
        ("heart attack rhetoric", "infarct infarct-diet > raid", ["Left out: rhetoric", INFARCTION]),
        ("ww2 books", "war war-coded war-juvenile war-novel", [THE_WAR]),
        ("ww2 kids books", "war-coded war-juvenile", [THE_WAR, "books for children"]),
        ("books for children about ww2", "war-coded war-juvenile", [THE_WAR, "books for children"]),
        ("ww2 novels", "war-novel", [THE_WAR, "fiction"]),
        ("large print ww2", "war-novel", [THE_WAR, "large print"]),
        ("ww2 spitfries", "war-juvenile", ["for: ww2 spitfires", THE_WAR]),
        ("churchill biography", "churchill", ["biographies"]),
        ("churchill cookbook", "churchill speeches", ["Left out: cookbook."]),
        ("my dad has ww2 books", "war war-coded war-juvenile war-novel", ["Left out: dad.", THE_WAR]),
        ("air raids audiobook", "war-read", ["spoken recordings"]),
        ("funny books about air raids", "war-jokes", ['Taking "funny" to mean humor.']),
        ("good books about tides", "tide-1 tide-2 tide-3", []),
        ("the best books on tides", "tide-1 tide-2 tide-3", []),
        ("best novels about ww2", "war-novel", [THE_WAR, "fiction"]),
        ("cool books about tides", "tide-1 tide-2 tide-3", []),
        ("a really good ww2 novel", "war-novel", [THE_WAR, "fiction"]),
        ("novels set in ww2", "war-novel", [THE_WAR, "fiction"]),
        ("great tides books", "", ["No record has all the words."]),
        ("nonfiction about ww2", "war war-coded war-juvenile", [THE_WAR, "as nonfiction"]),
        ("intro to information science", "intro", []),
        ("old fashioned board games", "games", ["Left out: old, fashioned."]),
        ("the lion the witch and the tides", "", ["No record has all the words."]),
        ("help with knitting", "knitting", []),
        ("why do tides happen", "tide-1 tide-2 tide-3", ["Left out: happen."]),
        ("knitting after a heart attack", "knitting", ["Left out: heart attack."]),
        ("Кнут", "hunger", ["Showing results for: knut"]),
        ("essays comets", "essays", ["it is not held here. These have"]),
        ("habitable worlds", "essays", []),
        ("buying my first house", "house", ["House buying"]),
        ("a home to buy", "house", ["House buying"]),
        ("losing weight after 40", "slim weight", ["Left out: 40.", "Weight loss"]),
        ("what caused the great depression", "slump", ["Left out: caused.", "Depressions -- 1929"]),
        ("help for asthma", "asthma puffer", []),
        ("understanding my own tides", "tide-1 tide-2 tide-3", []),
        ("charting my tides", "tide-1 tide-2 tide-3", ["If that is a title", "Left out: charting."]),
        ("charting my coastal tides", "", ["No record has all the words."]),
        ("building a pergola", "", ["No record has all the words."]),
        ("who gets the kids after divorce", "custody", ["Custody of children"]),
        ("kids with asthma", "asthma", []),
        ("asthma kids", "puffer", ["books for children"]),
        ("asthma picture books", "puffer", ["books for children"]),
        ("the us mint", "mint", []),
        ("car repair", "ford > red-car", ["Automobiles -- Maintenance and repair"]),
        ("find a job", "hiring", ["Job hunting"]),
        ("search and rescue", "rescue", []),
        ("find dozer", "dozer", []),
        ("ww2 fiction", "war-novel", [THE_WAR, "Also showing what is catalogued as fiction."]),
        ("learn spanish", "spanish", ["Spanish language -- Self-instruction"]),
        ("how to lose weight", "weight > slim", ["Weight loss"]),
        ("what is information science", "science > intro what", []),
        ("high blood pressure", "pressure-own", ["Also searched for Arterial tension"]),
        ("samuel clemens", "river", [CLEMENS]),
        ("river by samuel clemens", "river", [CLEMENS]),
        ("clemens river", "river", [CLEMENS]),
        ("stephen king", "carrie > king-foreword > king-life > lamps parcel > england", []),
        ("King, Stephen", "carrie > king-foreword > king-life > lamps parcel > england", []),
        ("henry james", "screw > master > satires", []),
        ("Henry, James", "satires > screw master", []),
        ("john adams", "defence > founder president > teaser sums more-sums", []),
        ("e.p. roe", "burr", []),
        ("Roe, E. P.", "burr", []),
        ("burr by e p roe", "burr", []),
        ("avi", "poppy-0 poppy-1 poppy-2 > " + " ".join(f"avi-{at}" for at in range(10)), []),
        ("death for kids", "goodbye", ['Taking "for kids"']),
        ("plato", "phaedo > plato-life", []),
        ("w e b du bois", "souls > du-bois-life", []),
        ("john chapman", "apples > carolina", []),
        ("macbeth", "macbeth > notes > prairie", []),
        ("harry potter", "potter-1 potter-2 > potter-guide", []),
        ("cs lewis", "chair", []),
        ("3 little pigs", "pigs", []),
        ("books about macbeth", "notes > macbeth prairie", []),
        ("macbeth analysis", "notes", ["to mean books about the work"]),
        ("criticism of shakespeare macbeth", "notes", ["to mean books about the work"]),
        ("witch craft", "spells", ["Showing results for: witchcraft"]),
        ("harbours world war 1", "harbours-1", []),
        ("harbours world war 2", "harbours-2", []),
        ("مدينة", "the-city a-city", []),
        ("المدينة", "the-city a-city", []),
        ("shakesp*", "macbeth > notes", []),
        ("title:church*", "speeches", []),
        ("harbor lihgts by larch", "lights", ["Showing results for: harbour lights by larch"]),
    ],
)  # fmt: skip
def test_what_is_found_in_which_order_and_what_is_said(catalog, line, wanted, remarks):
    found = answer(catalog, line)
    listed = names(catalog, found.found_hits)
    for tier in map(str.split, wanted.split(">")):
        assert sorted(listed[: len(tier)]) == sorted(tier)
        listed = listed[len(tier) :]
    assert not listed
    assert len(found.remarks) == len(remarks)
    assert all(part in said for part, said in zip(remarks, found.remarks, strict=True))


@pytest.mark.parametrize(
    ("line", "counts"),
    [
        ("hunger games", [("hunger", 1), ("games", 1)]),
        ("freud totem and taboo", [("freud", 1), ("totem", 1), ("taboo", 2)]),
        ("good harbours", [("good", 0), ("harbours", 3)]),
        ("hungr games", [("hungr", 0), ("games", 1)]),  # mending it does not help
        ("salt river tales by knut hamsun", [("salt", 0), ("river", 1), ("tales", 1), ("knut", 1), ("hamsun", 1)]),
        ("ten thousand tides of hunger", [("ten", 0), ("thousand", 0), ("tides", 3), ("hunger", 1)]),
        ("the book thief", [("book", 1), ("thief", 0)]),
        ("do you have hunger games", [("hunger", 1), ("games", 1)]),
        ("cat behavior sums", [("cat behavior", 1), ("cat", 1), ("behavior", 1), ("sums", 3)]),
        ("quilting", []),  # a real word, one letter from Quitting
    ],
)  # fmt: skip
def test_what_is_not_held_lists_nothing(catalog, line, counts):
    found = answer(catalog, line)
    assert (found.fit, len(found.hits), list(found.word_counts)) == (Fit.NOTHING, 0, counts)


def test_a_short_list_is_followed_by_the_subject_that_it_shares(catalog):
    found = answer(catalog, "tables ebb")
    assert (found.found, names(catalog, found.hits)[2:]) == (2, ["tide-3"])
    assert found.remarks == ("Also showing the subject Tides.",)
    for line in ('tables "ebb"', "ebb tables"):  # quotes, and the very title
        assert len(answer(catalog, line).hits) == 2


def test_nothing_is_added_for_a_caller_that_wants_the_very_words(catalog):
    assert names(catalog, answer(catalog, "heart attack", may_add=False).hits) == ["raid"]


def test_among_articles_an_everyday_word_does_not_take_the_nearest_away(library):
    titles = ["Maths for queues", "Queues of ships", "Mathematics of tides"]
    articles = [record(f"001 a{at}", f"245 00$a{title}") for at, title in enumerate(titles)]
    load_records(
        library, "AA", [replace(own, leader="00000nab a2200000 a 4500") for own in articles]
    )
    with library.reading("AA") as catalog:
        assert names(catalog, answer(catalog, "queues maths").hits) == ["a0", "a1"]


def test_a_catalogue_of_articles_gives_a_short_line_its_nearest(library):
    titles = ["Stochastic processes in queues", "Applied optics"]
    articles = [record(f"001 a{at}", f"245 00$a{title}") for at, title in enumerate(titles)]
    load_records(
        library, "TT", [replace(own, leader="00000naa a2200000 a 4500") for own in articles]
    )
    with library.reading("TT") as catalog:
        found = answer(catalog, "applied stochastic processes")
        assert (found.with_every_word, names(catalog, found.hits)) == (0, ["a0", "a1"])
        assert names(catalog, answer(catalog, "queues as treated by Udo Prieve").hits) == ["a0"]


def test_a_work_with_many_editions_comes_first_however_much_is_about_it(library):
    about = [book(f"about-{at}", "Edda", f"Ash, Ed {at}", "630 00$aEdda.") for at in range(1000)]
    editions = [book(f"edition-{at}", "Lays", "", "130 0_$aEdda.") for at in range(50)]
    load_records(library, "TT", about + editions)
    with library.reading("TT") as catalog:
        first = names(catalog, answer(catalog, "edda").hits[:50])
    assert all(name.startswith("edition") for name in first)


def test_a_title_that_has_an_everyday_phrase_is_still_said_not_to_be_held(catalog):
    assert "not held" in answer(catalog, "the da vinci code").remarks[0]
