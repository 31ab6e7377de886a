"""What a search in plain words understands, on records made up for it; and random lines against brute force."""

import random
from collections import Counter
from contextlib import closing

import pytest
from hypothesis import given, strategies as st

from store import Description, InFacet, Library, ResultList, fold, revising
from store.finding import Fit, SearchState, search
from store.thesaurus import Term
from tests.support.records import load_records, record


def book(name, title, author="", year=2000, language="eng", *more):
    fixed = f"008 000101s{year}    xx {' ' * 17}{language} d"
    count = 4 if title.startswith("The ") else 0
    names = [f"100 1_$a{author}"] if author else []
    return record(f"001 {name}", fixed, *names, f"245 1{count}$a{title}", *more)


BOOKS = [
    book("essays", "Essays on Hamlet", "Oak, Ann", 1990, "eng", "600 10$aShakespeare, William.$tHamlet."),
    book("hamlet", "Hamlet /", "Shakespeare, William,", 1992, "eng", "020 __$a074347712X", "050 00$aPR2807$b.A2 1992"),
    book("hamlet-es", "Hamlet :$bpríncipe de Dinamarca", "Shakespeare, William,", 1985, "spa", "020 __$z074347712X"),
    book("village", "The hamlet", "Faulkner, William,", 1940, "eng", "082 00$a813.52", "852 __$bMain$p31234000567"),
    book("it", "It", "King, Stephen,", 1986, "eng", "010 __$a   85041062 "),
    book("do-it", "Do it! It works", "Birch, Bo"),
    book("to-be", "To be or not to be", "Larch, Cy"),
    book("new", "New", "Elm, Di"),
    book("1984", "1984", "Orwell, George,", 1949),
    book("germany", "Germany since 1945", "Ash, Ed", 1930),
    book("germany-2", "Germany", "Fir, Flo", 1999),
    book("war", "War & peace", "Tolstoy, Leo,", 1869),
    book("post", "Post-war Britain", "Müller, Gus", 1970, "eng", "490 0_$aPelican histories"),
    book("mueller", "Blue poets", "Mueller, Hal"),
    book("police", "Police of the world", "Yew, Ida"),
    book("policy", "Policies for women", "Yew, Ida", 2000, "eng", "520 __$aWhat grief does to children."),
    book("hong", "紅樓夢", "Cao, Xueqin", 1791, "chi"),
    book("presse", "Histoire de l'imprimerie", "Pin, Luc", 1950, "fre", "505 0_$aLes incunables -- La presse."),
    book("cars", "Motoring", "Oak, Ann", 2000, "eng", "650 _0$aAutomobiles.", "024 7_$a10.1000/xyz.123$2doi", "022 __$a0028-0836"),
    book("secret", "Gardens", "Oak, Ann", 2000, "eng", "541 0_$aGiven by Zebedee", "852 __$bVault$xstolen"),
]  # fmt: skip


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    with closing(Library(tmp_path_factory.mktemp("find") / "catalogs")) as library:
        load_records(library, "TT", BOOKS)
        with revising(library, "TT", "ADA", "a term") as reviser:
            reviser.thesaurus.put(Term("Automobiles", labels=["Motor cars"]))
        with library.reading("TT") as catalog:
            yield catalog


def answer(catalog, line, may_guess=True):
    return search({"TT": catalog}, SearchState(line), may_guess=may_guess)


def names(catalog, found):
    return [record.control("001") for record in found.found_hits.records({"TT": catalog})]


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("hamlet", "hamlet hamlet-es village essays"),
        ("the hamlet", "village hamlet hamlet-es essays"),
        ("hamlet by shakespeare", "hamlet hamlet-es essays"),
        ("faulkner hamlet", "village"),
        ("books by william shakespeare", "hamlet hamlet-es"),
        ("Shakespeare, William -essays", "hamlet hamlet-es"),
        ("books about grief", "policy"),
        ("author:shakespeare after 1990", "hamlet"),
        ("subject:shakespeare", "essays"),
        ("title:hamlet year:1980-1990", "hamlet-es essays"),
        ("hamlet language:spanish", "hamlet-es"),
        ("hamlet in spanish", "hamlet-es"),
        ("spanish books since 1985", "hamlet-es"),
        ("hamlet -language:english", "hamlet-es"),
        ("hamlet 1940", "village"),
        ("tolstoy OR orwell", "1984 war"),
        ("tolstoy or orwell", "1984 war"),
        ('"on hamlet"', "essays"),
        ('"hamlet essays"', ""),
        ("it", "it do-it"),
        ("to be or not to be", "to-be"),
        ("TO BE OR NOT TO BE", "to-be"),
        ('"new"', "new"),
        ("1984", "1984"),
        ("germany since 1945", "germany"),
        ("germany since 1950", "germany-2"),
        ("war and peace", "war"),
        ("war -peace", "post"),
        ("postwar", "post"),
        ("post war britain", "post"),
        ("mueller", "mueller post"),
        ("müller", "mueller post"),
        ("muller", "post"),
        ("police", "police"),
        ("policy woman", "policy"),
        ("pelican", "post"),
        ("红楼梦", "hong"),
        ("imprimerie incunables", "presse"),
        ('"histoire de l\'imprimerie"', "presse"),
        ('"l’imprimerie"', "presse"),
        ('"de imprimerie"', ""),
        ("motor cars", "cars"),
        ("0-7434-7712-x", "hamlet hamlet-es"),
        ("ISBN 978-0-7434-7712-3", "hamlet hamlet-es"),
        ("0028-0836", "cars"),
        ("85-41062", "it"),
        ("https://doi.org/10.1000/XYZ.123", "cars"),
        ("31234000567", "village"),
        ("pr2807 .a2", "hamlet"),
        ("813.52", "village"),
        ("zebedee", ""),
        ("stolen", ""),
    ],
)
def test_what_is_understood(catalog, line, wanted):
    found = answer(catalog, line)
    assert found.fit is (Fit.EXACT if wanted else Fit.NOTHING)
    assert sorted(names(catalog, found)) == sorted(wanted.split())
    if found.has_title:
        assert names(catalog, found)[0] == wanted.split()[0]


def test_the_very_title_goes_before_one_with_an_article_and_that_before_mere_words(catalog):
    assert names(catalog, answer(catalog, "hamlet"))[2:] == ["village", "essays"]
    assert names(catalog, answer(catalog, "074347712X")) == ["hamlet", "hamlet-es"]


@pytest.mark.parametrize(
    ("line", "remarks", "first"),
    [
        ("hamlte by shakspeare", ["Showing results for: hamlet by shakespeare"], "hamlet"),
        ("war and peice", ["Showing results for: war and peace"], "war"),
        ("police of teh world", ["Showing results for: police of the world"], "police"),
        ("blue posts", ["Showing results for: blue poets"], "mueller"),
        ("orwell tips", ["No record has all the words. Left out: tips."], "1984"),
        ("orwell xylophone", ["it is not held here"], None),
        ("essays by shakespeare", ["None is by that author, but these have all the words."], "essays"),
        ("motor cars", ["Also searched for Automobiles, the thesaurus's term for motor cars."], "cars"),
        ("orwell year:soon", ["year:soon was left out: soon is no year"], "1984"),
        ("orwell language:elvish", ["language:elvish was left out"], "1984"),
        ("orwell after 1990", ["With no quotes or conditions, 1 would be found: type orwell"], None),
        ("xylophone", ["Check the spelling"], None),
        ("0-7434-7712-4", ["No record has the number", "a digit is wrong"], None),
    ],
)  # fmt: skip
def test_whatever_is_changed_or_missed_is_said(catalog, line, remarks, first):
    found = answer(catalog, line)
    assert len(found.remarks) == len(remarks)
    assert all(part in said for part, said in zip(remarks, found.remarks, strict=True))
    assert names(catalog, found)[:1] == ([first] if first else [])


@pytest.mark.parametrize(
    ("titles", "remark"),
    [
        (["About Harry Potter"] * 5, "Showing results for: harry potter"),
        (["Harry, a potter"] * 5, "No record has all the words"),
    ],
)
def test_a_slip_that_makes_a_real_word_is_mended_to_a_usual_phrase(library, titles, remark):
    every = [*titles, *["Senza poter"] * 11]
    load_records(library, "TT", [book(f"b{at}", title) for at, title in enumerate(every)])
    with library.reading("TT") as catalog:
        assert answer(catalog, "harry poter").remarks[0].startswith(remark)


def test_a_question_gets_the_nearest_records_but_counts_none(catalog):
    found = answer(catalog, "what is known of the grief of children in wartime schools")
    assert (names(catalog, found)[0], found.with_every_word) == ("policy", 0)


PIECES = [
    *['"', '“', '-', '--', ':', 'OR', 'or', 'by', 'author:', 'title:', 'year:', 'language:', 'kind:', 'record:', 'heading:', 'call:', 'isbn:', 'location:'],
    *["hamlet", "hamlte", "the", "it", "&", "1990", "0000", "9999", "since", "after", "in", "spanish", "books", "about", "紅", "l'", "ü", "$x", "\\", "(", "*", "#"],
    *[" "] * 12,
    *("from 1999 to 1990", "in the 1990s", "newest first", "\x1e", "\x1d", "\0", "99999999999", "İ"),
]  # fmt: skip


@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_no_line_is_an_error_and_an_empty_answer_has_a_way_on(catalog, line):
    found = answer(catalog, line)
    assert len(set(found.hits)) == len(found.hits) >= found.found
    assert found.found or found.remarks


WORDS = ["iron", "zinc", "gold", "salt", "wax", "of", "the"]


@pytest.fixture(scope="module")
def random_books(tmp_path_factory):
    chance = random.Random(17)

    def words(most):
        return " ".join(chance.choices(WORDS, k=chance.randint(1, most)))

    books = [
        book(
            f"n{n}",
            words(20),
            words(2),
            chance.choice([1899, 1950, 1959, 2001, "19uu"]),
            chance.choice(["eng", "spa", "und"]),
            *(f"650 _0$a{words(2)}$x{words(1)}" for _ in range(chance.randint(0, 3))),
        )
        for n in range(300)
    ]
    with closing(Library(tmp_path_factory.mktemp("random") / "catalogs")) as library:
        load_records(library, "TT", books[:200])
        with library.reading("TT") as catalog:
            ResultList(catalog.everything()).facet(catalog, "subject")  # must not be kept
        load_records(library, "TT", [*books[200:], book("n0", "wax", "salt")])
        with library.reading("TT") as catalog:
            yield catalog


def texts_of(record):
    return [f" {fold(field.text('ax'))} " for field in record.tagged("100", "245", "650")]


@given(st.lists(st.sampled_from(WORDS[:5]), min_size=1, max_size=3), st.lists(st.sampled_from(WORDS), min_size=2, max_size=4))  # fmt: skip
def test_words_phrases_and_facets_agree_with_a_scan(random_books, words, phrase):
    catalog = random_books
    records = dict(catalog.records(catalog.everything()))
    in_title = phrase if set(phrase) <= {"of", "the"} else []  # only titles file such words
    wanted = {
        number
        for number, held in records.items()
        if all(f" {word.upper()} " in "".join(texts_of(held)) for word in words[1:])
        and f" {words[0].upper()} " not in texts_of(held)[0]
        and any(f" {' '.join(phrase).upper()} " in text for text in texts_of(held))
        and all(f" {word.upper()} " in texts_of(held)[1] for word in in_title)
    }
    line = f'"{" ".join(phrase)}" {" ".join(words[1:])} -author:{words[0]}'
    hits = answer(catalog, line, may_guess=False).hits.lists["TT"]
    assert set(hits) == wanted

    works = [Description(records[number]) for number in wanted]
    scans = {
        "language": [{work.language.upper()} for work in works],
        "decade": [{work.year and work.year[:3] + "0"} for work in works],
        "material": [{"Book"} for _ in works],
        "author": [{fold(work.main_entry)} for work in works],
        "subject": [
            {fold(subject.partition("--")[0]) for subject in work.subjects} for work in works
        ],
    }
    for facet, values in scans.items():
        counted = hits.facet(catalog, facet)
        assert {value: size for _, value, size in counted} == Counter(
            value for own in values for value in own if value
        )
        for _, value, size in counted[:2]:
            assert len(InFacet(facet, value).find(catalog) & hits.members) == size


def test_a_title_comes_first_though_it_is_typed_with_an_s_or_a_the_too_many_or_too_few(tmp_path):
    books = [
        book("about", "Gull's travel, gull travel", "Oak, Ann", 1990, "eng", "650 _0$aGulls."),
        book("travels", "Gull's travels", "Elm, Di"),
        book("notes", "Notes on the origin of the tide, and other origins", "Oak, Ann"),
        book("origin", "Origins of tides and the moon", "Oak, Ann", 1990, "eng", "650 _0$aTides."),
        book("tides", "Origin of tides", "Fir, Flo"),
    ]
    with closing(Library(tmp_path / "catalogs")) as library:
        load_records(library, "TT", books)
        with library.reading("TT") as catalog:
            for line, first in [
                ("gull travels", "travels"),
                ("origin of the tides", "tides"),
                ("origins of tides", "tides"),
            ]:
                assert names(catalog, answer(catalog, line))[0] == first


def test_a_slip_is_mended_to_the_words_that_stand_side_by_side(tmp_path):
    apart = "Peter at {}, or the day of Harry", "Potter, Di", 2000, "eng", "700 1_$aElm, Mary"
    books = [
        *(book(f"a{n}", f"Harry Potter at {n}", "Oak, Ann") for n in range(5)),
        *(book(f"b{n}", apart[0].format(n), *apart[1:]) for n in range(9)),
        *(book(f"c{n}", f"Peter at {n}, or the night of Harry") for n in range(9)),
        book("harrz", "Harrz"),
        book("pottr", "Pottr"),
        book("haruto", "Haruto"),
        book("manga", "Tides", "Oak, Ann", 2000, "eng", "650 _0$aComic books, strips, etc."),
    ]
    with closing(Library(tmp_path / "catalogs")) as library:
        load_records(library, "TT", books)
        with library.reading("TT") as catalog:
            for line in ("hary potter", "harry poter", "harrz pottr"):
                assert answer(catalog, line).request.line == "harry potter"
            # A respelling is of no use if the word is then left out.
            assert answer(catalog, "naruto manga").request.line == "naruto manga"
            assert answer(catalog, "manga").remarks == (
                "Also showing the subject Comic books, strips, etc.",
            )
