"""Which records are one work, a list by works, and a series in its order."""

import random
from dataclasses import replace

from store import Record
from store.finding import Hit, SearchState, number_in_series, search
from store.finding.editions import other_editions
from store.sameness.degrees import is_same_work
from store.sameness.works import Work
from tests.support.records import load_records, record
from tms import Listing, hit_lines, lay_out

ANN = "100 1_$aLarch, Ann,$d1950-|"
BODY = "110 2_$aHarbour Board.|"
# Each has two records, with | between their fields.
SAME = [
    (ANN + "245 10$aTides", ANN + "245 10$aTides :$ba tale for young people"),
    (ANN + "245 10$aTides", "100 1_$aLarch, Ann.|245 14$aThe tides :$ba novel /$cby Ann Larch."),
    (ANN + "245 10$aHulls", ANN + "245 10$aHulls :$ban authoritative text"),
    (ANN + "245 10$aMasts", ANN + "245 10$aMasts :$bthe new annotated edition"),
    (ANN + "245 10$aNets", ANN + "245 00$aThe nets; or, A life at sea"),
    (ANN + "245 14$aDie Flut :$beine Reise", ANN + "240 10$aFlut.$lEnglish|245 10$aHigh water"),
    (ANN + "240 10$aÉcume|245 10$aFoam", ANN + "240 12$aL'écume.$lGerman|245 10$aSchaum"),
    (ANN + "245 10$aSalt.$nVol. 2", ANN + "245 10$aSalt.$nVolume II"),
    (ANN + "245 10$aKelp|490 0_$aPike books ;$v3", ANN + "245 10$aKelp|490 0_$aClassics ;$v9"),
    ("130 0_$aBeowulf.|245 10$aBeowulf|700 1_$aOak, Di", "130 0_$aBeowulf.$lFrench|245 10$aLe lai"),
    (ANN + "240 10$aEbbe.$lEnglish|245 14$aThe low water", ANN + "245 10$aLow water"),
    (ANN + "245 10$aLarch's Tides", ANN + "245 14$aThe Tides of Ann Larch, the pilot"),
    (ANN + "245 10$aAnn Larch's tragedy of The gale", ANN + "240 10$aGale|245 10$aSturm"),
    (ANN + "245 10$aLife at sea, from boyhood on", ANN + "245 10$aLife at sea :$bfrom boyhood on"),
    (ANN + "245 10$aFog", ANN + "245 10$aFog /$bAnn Larch ; with pictures"),
    (ANN + "245 10$aFog", ANN + "245 10$aFog ;$bcontaining an account of the banks"),
    (ANN + "245 10$aFog", ANN + "245 10$aFog :$ba Captain Oak mystery"),
    (ANN + "245 10$aIce :$bits forms and its drift at sea ...", ANN + "245 10$aIce :$bits forms and its drift at sea and in rivers"),
    (ANN + "245 10$aWind & rain (Pike Classics)", ANN + "245 10$aWind and rain [large print]"),
    (ANN + "245 10$aGale, The", ANN + "245 14$aThe gale (Storms, #1)"),
    (ANN + "245 10$aSalt: a brief history", "100 1_$aLarch, A. B.|245 10$aSalt"),
    ("100 1_$aLarchevsky, JR|245 10$aSalt", "100 1_$aLarcheyvsky, J. R.|245 10$aSalt"),
    (ANN + "245 10$aKnots, 5th edition", ANN + "245 10$aKnots (Third Edition)"),
    (ANN + "245 10$aFog (Ferry Tales Book 1)", ANN + "245 10$aFog"),
    (ANN + "245 14$aThe tragedy of Olaf, Prince of Orkney", ANN + "245 10$aOlaf"),
    (ANN + "245 10$aKnots, 4th ed.", ANN + "245 10$aKnots (Updated Edition)"),
    (ANN + "245 10$aFog [audio CD]", ANN + "245 10$aFog (film tie-in)"),
    (ANN + "245 10$aKnots 11th Edition", ANN + "245 10$aKnots (revised and updated)"),
    (BODY + "245 10$aPilot's manual", BODY + "245 10$aPilot's manual|250 __$a2nd ed."),
    ("245 00$aSurgery|250 __$a3rd ed.|700 1_$aOak, Di", "245 00$aSurgery|700 1_$aOak, Di"),
]  # fmt: skip
DIFFERENT = [
    (ANN + "245 10$aTides :$ba story of France", ANN + "245 10$aTides :$ba story of Rome"),
    ("245 00$aAnnual report", "245 00$aAnnual report"),
    (BODY + "245 10$aAnnual report|260 __$c1990", BODY + "245 10$aAnnual report|260 __$c1991"),
    (BODY + "245 10$aDues|260 __$c1990", BODY + "245 10$aDues|260 __$c1991"),
    (BODY + "245 10$aReport", BODY + "245 10$aReport"),
    (ANN + "245 10$aYarns", ANN + "245 10$aYarns|250 __$a2d series."),
    (ANN + "245 10$aPoems", "100 1_$aLarch, Tom|245 10$aPoems"),
    (ANN + "245 10$aEssays|260 __$c1980", ANN + "245 10$aEssays|260 __$c1999"),
    (ANN + "245 10$aMemoirs of a pilot", "100 1_$aLarch, Ann,$d1820-1890|245 10$aMemoirs of a pilot"),
    (ANN + "245 10$aCoasts.$nVol. 1", ANN + "245 10$aCoasts.$nVol. 2"),
    (ANN + "245 10$aCapes.$pNorth", ANN + "245 10$aCapes"),
    (ANN + "240 10$aMer|245 10$aSea :$bbook one", ANN + "240 10$aMer|245 10$aSea :$bbook two"),
    (ANN + "245 10$aBays|490 0_$aWorks ;$v1", ANN + "245 10$aBays|490 0_$aWorks ;$v2"),
    (ANN + "245 10$aWrecks :$bthe Maine edition", ANN + "245 10$aWrecks :$bthe Oregon edition"),
    (ANN + "245 10$aWars :$bred fleet", ANN + "245 10$aWars :$bred fleet II"),
    (ANN + "240 10$aFog|245 10$aFog", ANN + "245 10$aFog ;$band Ice"),
    (ANN + "240 10$aFog|245 10$aThe pilot :$bfog", ANN + "245 10$aThe pilot :$bice"),
    (ANN + "240 10$aFog|245 10$aThe pilot", ANN + "240 10$aIce|245 10$aThe pilot"),
    (ANN + "245 10$aLife at sea in winter", ANN + "245 10$aLife at sea in summer"),
    (ANN + "245 10$aLetters of Ann Larch to a pilot", ANN + "245 10$aLetters of Ann Larch to a cook"),
    (ANN + "245 10$aThe life of Tom Larch", ANN + "245 10$aThe life of Ann Larch"),
    (ANN + "245 10$aGales (Storms, #1)", ANN + "245 10$aGales (Storms, #2)"),
    (ANN + "245 10$aGales", ANN + "245 10$aGales (teacher's guide)"),
    (ANN + "245 10$aAlgebra", ANN + "245 10$aAlgebra :$ba graphing approach"),
    (ANN + "245 10$aOlaf, Prince of Orkney", ANN + "245 10$aOlaf, Prince of Man"),
    (ANN + "245 10$aPlan A", ANN + "245 10$aPlan"),
    ("100 1_$aWang, Li|245 10$aRivers", "100 1_$aWang, Lin|245 10$aRivers"),
    (ANN + "240 10$aFog|245 10$aFog ;$band Ice", ANN + "240 10$aFog|245 10$aFog"),
    (ANN + "245 10$aFog", ANN + "245 10$aFog|490 0_$aPike graphic novels"),
    (ANN + "245 10$aFog", ANN + "245 10$aFog|490 0_$aYork Notes"),
    (ANN + "245 10$aKnots|250 __$a2nd ed.", ANN + "245 10$aKnots|250 __$aTeacher's edition"),
    (ANN + "245 10$aSums|250 __$aHigher", ANN + "245 10$aSums|250 __$aFoundation"),
    (ANN + "245 10$aReef", ANN + "245 10$aReef :$bthe secret history"),
    (ANN + "240 10$aPlays|245 10$aThree farces", ANN + "240 10$aPlays|245 10$aLast plays"),
    (ANN + "240 10$aIsles.$kSelections|245 10$aSkye", ANN + "245 10$aIsles"),
    (ANN + "245 10$aGulls", "100 1_$aOak, Di|245 10$aGulls|600 10$aLarch, Ann.$tGulls|700 1_$aLarch, Ann"),
    ("245 00$aBest yarns|260 __$c2001|700 1_$aOak, Di", "245 00$aBest yarns|260 __$c2002|700 1_$aOak, Di"),
]  # fmt: skip


def book(text, *more):
    return record(*text.split("|"), *more)


def test_editions_are_one_hit_and_different_works_are_not(library):
    pairs = [*SAME, *DIFFERENT]
    books = [
        book(text, f"001 {at}{side}", f"650 _0$aPair{at}")
        for at, pair in enumerate(pairs)
        for side, text in zip("ab", pair, strict=True)
    ]
    load_records(library, "TT", books)
    with library.reading("TT") as catalog:
        for at, pair in enumerate(pairs):
            results = search({"TT": catalog}, SearchState(f"subject:pair{at}"))
            sizes = list(map(len, results.works.between({"TT": catalog}, 0, 9)))
            assert sizes == ([2] if pair in SAME else [1, 1]), pair


def test_one_uniform_title_joins_translations_that_lack_it_in_any_catalogue(library):
    own = ["001 1|245 10$aLow water", "001 2|245 14$aDie Ebbe", "001 3|245 10$aLow water mark"]
    others = ["001 4|240 10$aEbbe|245 10$aLow water", "001 5|240 10$aEbbe|245 10$aMarée basse"]
    load_records(library, "AA", [book(ANN + text) for text in own])
    load_records(library, "BB", [book(ANN + text) for text in others])
    load_records(library, "ALL", [book(ANN + text) for text in own + others])
    with library.reading("AA") as first, library.reading("BB") as second:
        catalogs = {"AA": first, "BB": second}
        for line in ("q=larch", "q=larch&sort=title"):
            works = search(catalogs, SearchState.from_line(line)).works.between(catalogs, 0, 9)
            assert sorted(map(len, works)) == [1, 4]
    with library.reading("ALL") as catalog:
        for number in (1, 2, 4, 5):
            assert {number, *other_editions(catalog, number)} == {1, 2, 4, 5}


def test_a_work_is_shown_and_filed_by_its_usual_title(library):
    books = [
        ANN + "240 10$aTides|245 10$aDie Gezeiten",
        ANN + "245 10$aRocks",
        ANN + "245 10$aTides [large print]",
        ANN + "245 10$aTides :$ba novel",
        "130 0_$aSaga|245 14$aThe annotated saga|700 1_$aLarch, Ann",
        *["130 0_$aSaga|245 10$aSaga|700 1_$aLarch, Ann"] * 2,
    ]
    load_records(library, "TT", [book(text, f"001 {at}") for at, text in enumerate(books)])
    with library.reading("TT") as catalog:
        catalogs, state = {"TT": catalog}, SearchState.from_line("q=larch&sort=title")
        works = search(catalogs, state).works.between(catalogs, 0, 9)
        shown = [hit_lines("1.", catalog.record(own[0].number), "", 80, Listing(), len(own)) for own in works]  # fmt: skip
    assert [[line.strip() for line in lay_out(lines, 80)] for lines in shown] == [
        ["1. Rocks", "Larch, Ann"],
        ["1. Saga", "3 editions"],
        ["1. Tides", "Larch, Ann · 3 editions"],
    ]


def test_beside_other_sequels_one_whose_subtitle_is_like_a_genre_stays_apart(library):
    titles = ["Sea dog", "Sea dog: A tale of two gulls", "Sea dog: Adrift", "Sea dog [paperback]"]
    load_records(library, "TT", [book(ANN + f"245 10$a{own}|001 {own}") for own in titles])
    with library.reading("TT") as catalog:
        works = search({"TT": catalog}, SearchState("sea dog")).works.between({"TT": catalog}, 0, 9)
    assert sorted(sorted(hit.number for hit in own) for own in works) == [[1, 4], [2], [3]]


def test_a_film_and_two_articles_are_no_editions():
    def work(kind, *more):
        return Work(
            Record(f"00000n{kind} a2200000 a 4500", book(ANN + "245 10$aTides", *more).fields)
        )

    assert is_same_work(work("am"), work("im"))
    assert not is_same_work(work("am"), work("gm"))
    assert not is_same_work(work("ab", "773 0_$tSea$gvol. 1"), work("ab", "773 0_$tSea$gvol. 2"))


def test_any_page_of_any_list_has_what_comparing_all_its_records_gives(library):
    chance = random.Random(1)
    named = [(chance.choice("ABC"), chance.choice("uvwxyz"), chance.randrange(1980, 2000)) for _ in range(60)]  # fmt: skip
    books = [
        record(f"001 {at}", f"100 1_$a{name}oak", f"245 10$aSea {title}", f"008 000101s{year}")
        for at, (name, title, year) in enumerate(named)
    ]
    load_records(library, "AA", books[:30])
    load_records(library, "BB", books[30:])
    with library.reading("AA") as first, library.reading("BB") as second:
        catalogs = {"AA": first, "BB": second}
        for line in ("q=sea", "q=sea&decade=1990", "q=sea&sort=author", "q=aoak&sort=title"):
            state, expected = SearchState.from_line(line), {}
            hits = list(search(catalogs, state).hits)
            for hit in hits:
                work = named[hit.number - 1 + 30 * (hit.source == "BB")][:2]
                expected.setdefault(work, []).append(hit)
            # However a list is sorted, each work is shown by its best hit.
            best_first = list(search(catalogs, SearchState(state.words)).hits)
            for editions in expected.values():
                editions.insert(
                    0, editions.pop(editions.index(min(editions, key=best_first.index)))
                )
            works = sorted(expected.values(), key=lambda editions: hits.index(editions[0]))
            for start in (0, 3, len(works) - 1, 99):
                page = search(catalogs, state).works.between(catalogs, start, start + 4)
                assert page == works[start : start + 4]
            for editions in works:
                opened = SearchState.from_line(state.opened(*editions[-1]).to_line())
                assert sorted(search(catalogs, opened).hits) == sorted(editions)
        for gone in (("AA", 999), ("CC", 1)):
            assert not search(catalogs, replace(state, work=gone)).hits


def test_a_suppressed_edition_is_not_counted_for_the_public(library):
    books = [book(ANN + "245 10$aTides", f"001 {at}", f"942 __$n{at // 2}") for at in range(3)]
    load_records(library, "TT", books)
    with library.reading("TT", is_public=True) as catalog:
        catalogs = {"TT": catalog}
        works = search(catalogs, SearchState("tides")).works.between(catalogs, 0, 9)
        assert list(map(set, works)) == [{Hit("TT", 1), Hit("TT", 2)}]
        assert not search(catalogs, SearchState("tides").opened("TT", 3)).hits


def test_a_series_is_in_the_order_of_its_numbers_however_they_are_written(library):
    stated = {
        "490 0_$aOther books ;$v99|490 0_$aHarbour tales ;$v1.": "no. 1",
        "490 0_$aThe harbour tales ;$vbook two": "book two",
        "440 _0$aHarbour tales ;$vv. 3": "v. 3",
        "830 _0$aHarbour tales ;$vv. 3, pt. 2": "v. 3, pt. 2",
        "490 0_$aHarbour tales ;$vv. iv": "v. iv",
        "490 0_$aHarbour tales ;$vV": "no. V",
        "800 1_$aLarch, Ann.$tHarbour tales ;$v10": "no. 10",
        "490 1_$aHarbour tales|830 _0$aHarbour tales ;$vno. 12": "no. 12",
        "490 0_$aHarbour tales ; 13": "no. 13",
        "490 0_$aHarbour tales ;$vBd. XL": "Bd. XL",
        "490 0_$aHarbour tales": "",
        "490 0_$aNew harbour tales ;$v1": "New harbour tales ; 1",
    }
    books = [book(text, f"245 00$aTale {at}") for at, text in enumerate(stated)]
    load_records(library, "TT", random.Random(1).sample(books, len(books)))
    with library.reading("TT") as catalog:
        results = search({"TT": catalog}, SearchState('series:"harbour tales"'))
        listed = results.hits.records({"TT": catalog})
    assert [number_in_series(own, results.series) for own in listed] == list(stated.values())


def identifiers_for(library, line):
    with library.reading("TT") as catalog:
        hits = search({"TT": catalog}, SearchState(line)).hits
        return " ".join(own.control("001") for own in hits.records({"TT": catalog}))


def test_a_series_goes_before_its_companions_and_other_books_with_its_words(library):
    books = [
        "001 other|245 00$aThe old boat in the house",
        "001 guide2|245 00$aOars|490 0_$aOld boat house guides ;$v2",
        "001 guide1|245 00$aOld boat house lore|490 0_$aOld boat house guides ;$v1",
        "001 ten|245 00$aThe house of the old boat|490 0_$aOld boat house ;$v10",
        "001 two|245 00$aFog|490 0_$aOld boat house ;$v2",
    ]
    load_records(library, "TT", list(map(book, books)))
    assert identifiers_for(library, "old boat house") == "two ten guide1 guide2 other"


def test_a_series_is_found_with_the_words_that_people_put_after_its_name(library):
    books = [
        "001 two|245 00$aFog|490 0_$aFerry ;$v2",
        "001 title|245 00$aFerry",
        "001 one|245 00$aIce|490 0_$aFerry ;$v1",
        "001 clocks|245 00$aTime and clocks",
        "001 trends|245 00$aTrends|650 _0$aTime series analysis",
    ]
    load_records(library, "TT", list(map(book, books)))
    for line in (
        "ferry series",
        "ferry books in order",
        "the ferry trilogy",
        "ferry series in order",
    ):
        assert identifiers_for(library, line) == "one two title", line
    assert identifiers_for(library, "time series") == "trends"
    with library.reading("TT") as catalog:
        (remark,) = search({"TT": catalog}, SearchState("clocks in order")).remarks
    assert remark.startswith("These are not in order")


def test_a_plain_edition_in_the_catalogues_own_language_stands_for_a_work(library):
    about = "|600 10$aLarch, Ann.$tTides"
    books = [
        ("eng", ANN + "001 translated|245 10$aTides|246 3_$aTides"),
        ("fre", ANN + "001 annotated|245 10$aTides :$bwith essays on Tides" + about),
        ("fre", ANN + "001 plain|245 10$aTides|520 __$aUn long roman de la mer et de ses gens"),
        ("fre", "001 study|245 10$aTides" + about),
    ]
    load_records(library, "TT", [book(text, f"008 {'':35}{code}") for code, text in books])
    assert identifiers_for(library, "tides") == "plain translated annotated study"


def test_an_author_with_part_of_a_title_brings_the_book_before_those_about_it(library):
    books = [
        "001 study|245 00$aAnn Larch and her critics|505 0_$aSalt Roads -- On Salt Roads|600 10$aLarch, Ann",
        ANN + "001 book|245 14$aThe long story of the salt roads",
    ]
    load_records(library, "TT", list(map(book, books)))
    for line in ("salt roads ann larch", "ann larch salt roads"):
        assert identifiers_for(library, line) == "book study"


def test_a_short_series_is_not_filled_up_from_its_subjects(library):
    tale = "|490 0_$aFerry children|650 _0$aMagic"
    books = ["001 one|245 00$aFog" + tale, "001 two|245 00$aIce" + tale, "001 other|245 00$aSpells|650 _0$aMagic"]  # fmt: skip
    load_records(library, "TT", list(map(book, books)))
    assert identifiers_for(library, "ferry children") == "one two"


def test_part_of_a_characters_name_does_not_go_before_a_title(library):
    about = "|650 _0$aTide Monster (Fictitious character)"
    books = [
        ANN + "001 first|245 10$aThe Tide Monster's tea" + about,
        ANN + "001 second|245 10$aThe Tide Monster at school" + about,
        "100 1_$aOak, Di|001 play|245 10$aMonster",
    ]
    load_records(library, "TT", list(map(book, books)))
    assert identifiers_for(library, "monster").startswith("play ")
