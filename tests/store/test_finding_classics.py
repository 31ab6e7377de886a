"""A classic's title brings the work first, however the records show that it is one."""

import pytest

from store.finding import SearchState, search
from tests.support.records import load_records, record

LARCH = "100 1_$aLarch, Ann,$d1820-1890|"
OAK = "100 1_$aOak, Di|"
STUDIES = [f"001 study{at}|245 00$aEssay {at}|600 10$aLarch, Ann,$d1820-1890" for at in range(3)]
# Each has a line and its records. The last of them must come first.
CASES = [
    (
        "salt roads",
        OAK + "245 10$aSalt roads|700 1_$aLarch, Ann.$tSalt roads",
        LARCH + "245 10$aSalt roads|520 __$aA long tale of carts and of the men who drove them",
    ),
    (
        "ivo grey",
        OAK + "245 10$aIvo Grey today|700 1_$aLarch, Ann.$tPortrait of Ivo Grey",
        LARCH + "245 14$aThe portrait of Ivo Grey, with other matters",
    ),
    (
        "olaf iii",
        OAK + "245 10$aOlaf III|600 10$aLarch, Ann.$tKing Olaf III",
        LARCH + "240 10$aKing Olaf III|245 14$aThe tragedy of King Olaf the Third",
    ),
    (
        "town of fog",
        *STUDIES,
        OAK + "245 10$aTown of fog",
        LARCH + "245 14$aThe town of fog",
    ),
    (
        "pim",
        *(f"001 by{at}|100 1_$aPim, {name}|245 10$aTale {at}" for at, name in enumerate("ABCDEF")),
        LARCH + "245 10$aPim",
    ),
    (
        "larch fog",
        *STUDIES,
        OAK + "245 10$aLarch : fog and the fog banks|600 10$aLarch, Ann,$d1820-1890",
        LARCH + "245 14$aThe great fog of the northern banks",
    ),
    (  # an author's own source is no classic
        "tide tables",
        OAK + "245 10$aEasy tide tables|700 1_$aOak, Di.$tTide tables",
        LARCH + "245 10$aTide tables",
    ),
    (  # nor is a story that a collection has
        "the gale",
        "245 00$aSea stories|700 12$aOak, Di.$tGale",
        OAK + "245 10$aAfter the gale",
        LARCH + "245 14$aThe gale",
    ),
    (  # another ending is another title
        "londoners",
        "245 00$aStreets|600 10$aOak, Di.$tLondon",
        OAK + "245 10$aLondon",
        LARCH + "245 10$aLondoners",
    ),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_the_work_comes_first(library, case):
    line, *books = case
    load_records(library, "TT", [record(*text.split("|")) for text in books])
    with library.reading("TT") as catalog:
        assert search({"TT": catalog}, SearchState(line)).hits[0].number == len(books)
