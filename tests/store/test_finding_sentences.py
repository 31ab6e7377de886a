"""A patron's sentence is answered by its topic. The records are model-written."""

from contextlib import closing

import pytest

from store import Library
from store.finding import SearchState, search
from tests.support.records import load_records, record

# A name, how many records have it, their title and their subjects.
SHELVES = [
    ("algebra", 6, "Unknowns", "Algebra"),
    ("homework", 2, "Evenings", "Homework"),
    ("cancer", 3, "Facing it", "Breast$xCancer"),
    ("chance", 1, "Minutes", "Clubs", "520 __$aHow members do their work near volcanoes."),
    ("volcano", 4, "Lava", "Volcanoes"),
    ("work", 12, "Shifts", "Work"),
    ("italy", 2, "Boot", "Italy$vGuidebooks"),
    ("tourism", 3, "Arrivals in Italy", "Travel"),
    ("bully", 2, "Playground", "Bullying"),
    ("school", 12, "Bells", "Schools"),
    ("garden", 14, "Beds", "Gardens"),
    ("moss", 2, "Green", "Mosses"),
    ("moss-garden", 1, "Shade", "Mosses", "650 _0$aGardens."),
    ("heron", 3, "Waders", "Herons"),
    ("heron-marsh", 10, "Reeds", "Herons", "650 _0$aMarshes."),
    ("marsh", 9, "Mud", "Marshes"),
    ("orphan", 3, "Foundlings", "Orphans"),
    ("runner", 3, "Miles", "Runners"),
    ("korea", 2, "Parallel", "Korean War, 1950-1953"),
    ("korean", 1, "Hangul", "Korean language"),
    ("war", 12, "Arms", "War"),
    ("pirate", 2, "Plunder", "Pirates"),
    ("pirate-child", 1, "Ahoy", "Pirates$vJuvenile literature"),
    ("computer", 12, "Bits", "Computers"),
    ("virus", 6, "Germs", "Viruses"),
    ("computer-virus", 2, "Worms", "Computers", "650 _0$aViruses."),
    ("insomnia", 2, "Awake", "Insomnia"),
    ("bee-story", 1, "Honey bees", "Bees$vFiction"),
    ("bee", 3, "Hives", "Bees$xBehavior"),
    ("uniform", 3, "Braid", "Uniforms"),
    ("school-uniform", 1, "Blazers", "Schools$xUniforms"),
    ("tomato", 2, "Red", "Tomatoes"),
    ("plant", 12, "Leaves", "Plants"),
    ("wall", 1, "Ramparts", "Great Wall"),
    ("wallflower", 9, "A great year for wall plants", "Annuals"),
    ("china", 12, "Dynasties", "China"),
    ("memoir", 1, "How I found my herons again", "Authors"),
]
NOT_HELD = "If that is a title or a name, it is not held here."


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    records = [
        record(f"001 {name} {at}", f"245 00$a{title}", f"650 _0$a{subject}.", *more)
        for name, count, title, subject, *more in SHELVES
        for at in range(count)
    ]
    with closing(Library(tmp_path_factory.mktemp("sentences") / "catalogs")) as library:
        load_records(library, "TT", records)
        with library.reading("TT") as catalog:
            yield catalog


def answer(catalog, line):
    """Return the shelves of the records that are found, in order, and the remarks."""
    found = search({"TT": catalog}, SearchState(line))
    names = (own.control("001").split()[0] for own in found.found_hits.records({"TT": catalog}))
    return " ".join(dict.fromkeys(names)), found.remarks


@pytest.mark.parametrize(
    ("line", "shelves", "left_out"),
    [
        ("help with my algebra homework", "algebra", "homework"),
        ("help with my homework", "homework", ""),
        ("i was just diagnosed with breast cancer", "cancer", "diagnosed"),
        ("how do volcanoes work", "volcano chance", "work"),
        ("we are planning a trip to italy", "italy", "planning"),
        ("my son is being bullied at school", "bully", "son, school"),
        ("i want to put mosses in a garden", "moss-garden", "put"),
        ("i would like to see herons in the marshes next week", "heron-marsh", "like, see, next, week"),
        ("my computer has a virus", "computer-virus", ""),
        ("facts about volcanoes", "volcano chance", "facts"),
        ("different types of mosses", "moss moss-garden", "different, types"),
        ("effects of herons on marshes", "heron-marsh", "effects"),
        ("korean war timeline", "korea", "timeline"),
        ("school uniforms pros and cons", "school-uniform", "pros, cons"),
        ("report on pirates for school", "pirate pirate-child", "report, school"),
        ("when to plant tomatoes", "tomato", "plant"),
        ("are tomatoes safe", "tomato", "safe"),
        ("who discovered algebra", "algebra", "discovered"),
        ("when was the great wall of china built", "wall wallflower", "china, built"),
        ("volcanoes for a school project", "volcano chance", "school, project"),
        ("algebra after 50", "algebra", "50"),
        ("coping with bullying", "bully", ""),
        ("the one about the herons", "heron heron-marsh memoir", ""),
        ("pirates 4th grade report", "pirate-child", ""),
        ("everything about algebra", "algebra", ""),
        ("pictures of tomatoes", "tomato", "pictures"),
        ("how big are volcanoes", "volcano chance", "big"),
        ("algebra books to read", "algebra", ""),
        ("i cant sleep", "insomnia", ""),
        ("my herons keep fighting", "heron heron-marsh memoir", "keep, fighting"),
        ("can i keep herons", "heron heron-marsh memoir", "keep"),
        ("i need a report on the korean war", "korea", "report"),
        ("i need something on pirates for a ten year old", "pirate-child", ""),
        ("my aunt and i were out all day last week and now we both want to know about herons", "heron heron-marsh memoir", "aunt, day, last, week, know"),
    ],
)  # fmt: skip
def test_the_topic_is_found_and_the_rest_is_named(catalog, line, shelves, left_out):
    found, remarks = answer(catalog, line)
    assert set(found.split()) == set(shelves.split())
    said = [remark for remark in remarks if not remark.startswith(("Also showing", "Taking"))]
    assert said == ([f"Left out: {left_out}."] if left_out else [])


def test_records_on_what_was_left_out_come_first_and_those_by_chance_last(catalog):
    assert answer(catalog, "how do volcanoes work")[0] == "volcano chance"
    assert answer(catalog, "how do bees make honey")[0] == "bee bee-story"


def test_a_few_records_on_two_topics_are_followed_by_those_on_the_chief_one(catalog):
    found = search({"TT": catalog}, SearchState("i want to put mosses in a garden"))
    names = [own.control("001").split()[0] for own in found.hits.records({"TT": catalog})]
    assert (found.found, names) == (1, ["moss-garden", "moss", "moss"])


@pytest.mark.parametrize(
    "line",
    [
        "i need help with diabetes at school",
        "i want to put a zorbing in the gardens",
        "my son needs help with minecraft",
        "i want to read the kite runner",
        "i need something by zadie marsh",
        "facts about zorbing",
        "effects of algebra on herons",
    ],
)
def test_a_topic_that_is_not_held_is_not_answered_by_the_remainder(catalog, line):
    found, remarks = answer(catalog, line)
    assert not found
    assert remarks[0].startswith(("No record has all", "That is not held"))


def test_a_sentence_that_may_be_a_title_is_first_said_not_to_be_held(catalog):
    assert answer(catalog, "when we were orphans") == ("orphan", (NOT_HELD,))
    assert answer(catalog, "how i outran breast cancer")[1][0] == NOT_HELD
    assert NOT_HELD in answer(catalog, "i want to read the kite runner")[1]


@pytest.mark.parametrize("line", ["the uses of algebra", "is china burning"])
def test_a_title_that_is_worded_like_a_students_question_lists_nothing(catalog, line):
    assert answer(catalog, line) == ("", (NOT_HELD, f"If it is a subject, try: books about {line}"))


def test_a_title_that_has_only_a_word_of_some_subject_lists_nothing(catalog):
    others = "If it is a subject, try: books about the fault in our gardens"
    assert answer(catalog, "the fault in our gardens") == ("", (NOT_HELD, others))
    assert answer(catalog, "books about the fault in our gardens")[0].startswith("garden")


@pytest.mark.parametrize("line", ["how i found my herons again", "i found my herons"])
def test_a_title_or_part_of_one_is_no_sentence(catalog, line):
    assert answer(catalog, line) == ("memoir", ())


def test_a_period_goes_before_the_topics_that_it_qualifies(library):
    books = [record("245 00$aRolls", "650 _0$aMarriage records$zOhio.")] * 2
    books += [record("245 00$aThe 1800s", "650 _0$aNineteenth century."), record("245 00$aAge", "650 _0$aNineteenth century."), record("245 00$aEra", "650 _0$aNineteenth century.")]  # fmt: skip
    books += [record("245 00$aDeeds", "650 _0$aMarriage records."), record("245 00$aMaps", "651 _0$aOhio.")] * 3  # fmt: skip
    load_records(library, "TT", books)
    with library.reading("TT") as catalog:
        found = search({"TT": catalog}, SearchState("marriage records ohio 1800s"))
    assert (found.found, found.remarks[0]) == (2, "No record has all the words. Left out: 1800s.")


def test_who_a_book_is_for_goes_before_what_it_is_about(catalog):
    assert answer(catalog, "algebra for seniors") == (
        "algebra",
        ("No record has all the words. Left out: seniors.",),
    )


@pytest.mark.parametrize("start", ["all about", "looking for"])
def test_words_of_asking_that_may_begin_a_title_are_not_passed_over_in_silence(catalog, start):
    assert answer(catalog, f"{start} algebra") == ("algebra", (NOT_HELD, f"Left out: {start}."))


def test_a_how_to_that_loses_a_telling_word_is_taken_for_a_title(catalog):
    found, remarks = answer(catalog, "how to win herons and runners")
    assert (found, remarks[0]) == ("", NOT_HELD)
