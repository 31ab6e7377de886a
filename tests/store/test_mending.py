"""Slips that are mended by the line as a whole, and what is not held, in a model-written catalogue."""

from contextlib import closing

import pytest

from store import Library
from store.finding import SearchState, search
from tests.support.records import load_records, record
from tms import list_heading


def book(title, author="Oak, Ann", *more):
    count = 4 if title.startswith("The ") else 0
    return f"100 1_$a{author}", f"245 1{count}$a{title}", *more


def books_by(author, count):
    return [book(f"Tale {number}", author) for number in range(count)]


BOOKS = [
    *books_by("Austen, Jane", 10),
    *books_by("Twain, Mark", 3),
    *books_by("Woolf, Virginia", 3),
    *books_by("Morrison, Toni", 2),
    *books_by("King, Stephen", 10),
    *books_by("King, Steven", 1),
    *books_by("Brown, Irene", 2),
    *books_by("Cornwell, Patricia", 1),
    book("Sayings", "Elm, Di", "505 0_$aRoses / Jane Austin -- Lilies / Mark Tiane."),
    book("Wolf country", "Elm, Virginia"),
    book("Journey", "Steel, Danielle"),
    book("Steel ships", "Fir, Daniel"),
    book("Harry Potter and the goblet of fire", "Rowling, J. K."),
    book("Senza poter"),
    book("Fire engines"),
    book("How to file your own divorce"),
    book("You can"),
    book("Great expectations"),
    book("Early days of Bridgeton"),
    book("Jojo again : more stories"),
    book("Leases", "Larsson, Nils", "700 1_$aHolm, Stieg"),
    book("Statehood : why the territory needs a dam at Elephant Butte, and what its water will cost"),
    book("A castle of sand and glass"),
    book("Soils", "Elm, Di", "505 0_$aChemistry of loess -- Lessons of the past."),
    book("Tusk and tusks", "Elm, Di", "650 _0$aElephants.", "520 __$aThe behavior of herds."),
    book("Manners", "Elm, Di", "650 _0$aBehavior."),
    *[book("Birds of prey")] * 10,
    book("Andes", "Elm, Di", "650 _0$aBirds$zPeru."),
    book("Marshes", "Elm, Di", "650 _0$aBirds$zPreu."),
    book("Wells", "Hosseini, Ali"),
    book("Dunes", "Khaled, Ali"),
    book("Mark Twain", "Elm, Di"),
    book("Bone house", "Tobin, Betsy"),
    book("Maps", "Elm, Di", "700 1_$aRashid, Khalid", "600 10$aHussein, Ali"),
    *[book("Buying a house")] * 2,
    book("Poodles", "Elm, Di", "650 _0$aDogs$xGrooming."),
    book("Horse sense"),
    *[book("Spells at school", "Yew, Ida", "650 _0$aMagic.")] * 2,
    book("Wands", "Ash, Ed", "650 _0$aMagic."),
    *[book(f"Ebb tables {number}", "Elm, Di", "650 _0$aTides.") for number in range(2)],
    book("The moon", "Elm, Di", "650 _0$aTides."),
    book("Fortunate", "Elm, Di", "650 _0$aAragon.", "650 _0$aPhilippines."),
    *[book("Panels", "Elm, Di", "650 _0$aScreen painting.")] * 4,
    book("Printing"),
    book("Wind root"),
    book("Wild"),
    book("Robot"),
    book("Letters of Rico Lebrun", "Lebrun, Rico", "700 1_$aRenner, James"),
    book("Heist", "Elm, Di", "650 _0$aLarge type books.", "650 _0$aThieves."),
    book("Pi pan", "Elm, Di", "650 _0$aChina$xSocial life and customs."),
    book("Lovely in her bones"),
    book("Yarns", "Ash, Ed", "505 0_$aA lovely day -- Bones."),
    book("Why", "Elm, Di", "650 _0$aMeditation.", "505 0_$aBeginners -- Adepts."),
    book("Funny cars"),
    book("Race cars"),
    book("Whiskers", "Elm, Di", "650 _0$aCats$vHumor."),
    *[book("Welfare recipients")] * 20,
    book("Old recipies"),
    *[book("Recipes")] * 4,
    book("Psychology"),
    book("Weeds of the lake at Zomba"),
    *[book("Sizing up an IT start-up", "Elm, Di", "650 _0$aNew business enterprises.")] * 12,
    book("Murder in red dirt land", "Elm, Di", "651 _0$aSouth$xAmerican influences.", "490 0_$aTrue tales"),
    book("Broken and battered", "Elm, Di", "650 _0$aAbused wives."),
    book("Big hug", "Elm, Di", "490 0_$aMagic door books"),
    *(book(f"Pumpkin fun {at}", "Elm, Di", "650 _0$aHandicraft.", "650 _0$aGourds.") for at in "AB"),
    book("Two of us"),
    book("Les prisons de la misère"),
    book("Dippers", "Elm, Di", "650 _0$aGourds."),
    book("Daring deeds and great marches"),
    *[book("Physiology")] * 2,
    *[book("Duties in tax law")] * 12,
    book("Mills of the west", "Kane, Bo"),
    *books_by("Kane, Al", 12),
    *[book("Out west")] * 12,
    book("Frogs", "Rivero, Juan A."),
    *[book("Juan, a river")] * 4,
    *[book("Songs of the wild wild west")] * 12,
    book("Badges", "Elm, Di", "650 _0$aGirls$xTraining of."),
]  # fmt: skip
NOT_HELD = "If that is a title or a name, it is not held here."


@pytest.fixture(scope="module")
def answer(tmp_path_factory):
    with closing(Library(tmp_path_factory.mktemp("mending") / "catalogs")) as library:
        load_records(library, "TT", [record(f"001 b{at}", *own) for at, own in enumerate(BOOKS)])
        with library.reading("TT") as catalog:
            yield lambda line: search({"TT": catalog}, SearchState(line))


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("jane austin", "jane austen"),
        ("mark twane", "mark twain"),
        ("virgina wolf", "virginia woolf"),
        ("tony morrison", "toni morrison"),
        ("daniel steel journey", "danielle steel journey"),
        ("hary poter", "harry potter"),
        ("harry poter goblet", "harry potter goblet"),
        ("hary poter goblet of fire", "harry potter goblet of fire"),
        ("how to file you own divorse", "how to file your own divorce"),
        ("grate expectatons", "great expectations"),
        ("bonehouse tobin", "bone house tobin"),
        ("virginiawoolf", "virginia woolf"),
        ("marktwain", "mark twain"),
        ("recipies", "recipes"),
        ("phsycology", "psychology"),
        ("phillipines", "philippines"),
    ],
)
def test_a_line_is_mended_to_what_is_held(answer, line, meant):
    found = answer(line)
    assert found.remarks[0] == f"Showing results for: {meant}"
    assert list(found.hits) == list(answer(meant).hits)


@pytest.mark.parametrize("line", ["birds of peru", "birds of preu", "dog grooming", "funny cats"])
def test_a_subject_is_no_slip_for_a_title_or_a_heading(answer, line):
    assert (answer(line).found, answer(line).request.line) == (1, line)


def test_an_author_with_the_initial_a_is_no_slip(answer):
    assert answer("juan a rivero").request.line == "juan a rivero"


def test_a_word_that_is_found_only_by_its_stem_is_said_to_be(answer):
    assert answer("tusking").remarks[0].startswith('No record has "tusking" itself.')
    assert answer("tusk").remarks == ()


def test_a_word_is_not_respelled_as_its_neighbour(answer):
    assert not any("wild wild" in remark for remark in answer("wild wind west").remarks)


def test_a_spelling_that_some_record_has_can_still_be_had(answer):
    assert answer("jane austin").remarks[1] == 'For the spelling that you typed: "jane austin"'
    assert answer('"jane austin"').found == 1


@pytest.mark.parametrize(
    ("line", "found", "meant"),
    [
        ("steven king", 1, "stephen king"),
        ("buying a horse", 1, "buying a house"),
        ("patricia cornwall", 0, "patricia cornwell"),
        ("tx law", 0, "tax law"),
        ("race cats", 0, "race cars"),
        ("fortnite", 0, "fortunate"),
        ("eragon", 0, "aragon"),
        ("aragen", 0, "aragon"),
        ("zumba", 0, "zomba"),
        ("screen printing", 0, "screen painting"),
    ],
)
def test_a_spelling_that_is_less_sure_is_offered(answer, line, found, meant):
    assert (answer(line).found, answer(line).remarks[-1]) == (found, f"Did you mean: {meant}")


@pytest.mark.parametrize(
    "line",
    ["brene brown", "bridgerton", "jojo moyes", "khaled hosseini", "freakonomics", "the wild robot", "lebron james", "kanye west", "atv law", "harry potter and the deathly hallows"],
)  # fmt: skip
def test_what_is_absent_is_not_mended_into_something_else(answer, line):
    found = answer(line)
    (remark,) = found.remarks
    assert "not held here" in remark
    assert not found.hits


@pytest.mark.parametrize(
    "line",
    ["stieg larsson", "lessons in chemistry", "chemistry past", "the book thief", "life of pi", "the girl on the train"],
)  # fmt: skip
def test_words_that_meet_by_chance_are_called_not_held_and_list_nothing(answer, line):
    found = answer(line)
    assert found.remarks == (NOT_HELD, f"If it is a subject, try: books about {line}")
    assert not found.hits
    assert found.word_counts
    assert answer(found.remarks[1].line).found


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("the lovely bones", "lovely in her bones"),
        ("the glass castle", "a castle of sand and glass"),
        ("soils loess", "soils"),
        ("ash lovely day", "yarns"),
    ],
)
def test_a_book_that_may_be_half_remembered_is_still_listed(answer, line, meant):
    assert list(answer(line).hits) == list(answer(meant).hits)


@pytest.mark.parametrize(
    "line",
    [
        "the lovely bones",
        "the glass castle",
        "water for elephants",
        "american dirt",
        "big magic",
        "daring greatly",
        "les miserables",
    ],
)
def test_such_a_book_is_listed_after_saying_that_the_line_is_not_held(answer, line):
    assert answer(line).remarks[0].startswith(NOT_HELD)


@pytest.mark.parametrize(
    "line",
    ["elephant behavior", "books about loess lessons", "larsson leases", "glass sand", "battered wives", "meditation for beginners", "what is a goblet moon"],
)  # fmt: skip
def test_a_topic_or_a_half_remembered_book_is_told_nothing_of_titles(answer, line):
    assert not any("title" in remark for remark in answer(line).remarks)


def test_words_of_asking_are_not_reported_as_left_out(answer):
    found = answer("moon tides after fire floods")
    assert found.remarks == ("No record has all the words. Left out: fire, floods.",)


def test_a_title_and_an_author_of_which_no_record_has_much_list_nothing(answer):
    assert not answer("normal people sally steel").hits
    assert answer("great expectations norton critical edition").is_nearest


def test_a_mended_word_that_is_then_left_out_is_not_reported(answer):
    assert not any(
        "Showing" in own for own in answer("jorney great expectations norton critical").remarks
    )


def test_a_small_word_is_not_mended_to_make_an_everyday_phrase(answer):
    assert answer("it starts with us").request.line == "it starts with us"


def test_one_remark_names_all_the_subjects_that_are_added(answer):
    assert answer("pumpkin crafts").remarks == ("Also showing the subjects Handicraft; Gourds.",)


def test_a_heading_counts_the_near_matches_apart(answer):
    assert list_heading(answer("tables ebb"))[0] == "2 found, and 1 more that comes near"
    assert list_heading(answer("school spells"))[0] == "2 found"  # two editions share no subject
