"""Words of audience and form, such as `for kids`, `novels` and `large print`, as limits.

A record may say these things by a code in its 008 or by a subject, and either will do.
"""

import re
from typing import NamedTuple

from pyroaring import BitMap

from store.catalog import Catalog
from store.finding.grammar import PlainCriterion
from store.indexes import descriptors
from store.indexes.schemes import exactly
from store.ranking.criteria import Word
from store.search.facets import InFacet
from store.search.query import Key, Leaf, Or, Query
from store.stem_index.postings import Where


class Coded(NamedTuple):
    """A criterion: a book has one of these codes at this position of its 008."""

    position: int
    codes: str

    def find(self, catalog: Catalog) -> BitMap:
        keys = (f"{descriptors.FORM}{self.position}{code}" for code in self.codes)
        found = BitMap.union(*(catalog.records_filed(exactly(key)) for key in keys))
        # In other materials these positions mean other things.
        return found & catalog.records_filed(exactly(f"{descriptors.MATERIAL}Book"))


class Form(NamedTuple):
    name: str
    pattern: str
    """What a patron types for it, folded."""
    query: Query[PlainCriterion]
    surest: Query[PlainCriterion] | None = None
    """What puts some of those records first."""


def _either(*criteria: PlainCriterion) -> Query[PlainCriterion]:
    return Or(tuple(map(Leaf, criteria)))


def _subject(word: str) -> Word:
    return Word(word, Where.SUBJECT)


_AGE = "([0-9]{1,2}|TWO|THREE|FOUR|FIVE|SIX|SEVEN|EIGHT|NINE|TEN|ELEVEN|TWELVE)"
_CHILDREN = f"KIDS?|CHILDREN|TODDLERS?|PRESCHOOLERS?|YOUNG READERS|{_AGE} YEAR OLDS?"
_GRADE = "(1ST|2ND|3RD|[4-6]TH|FIRST|SECOND|THIRD|FOURTH|FIFTH|SIXTH) GRADE(RS?)?"
_TEENS = "TEENS|TEENAGERS|YOUNG ADULTS"
FOR_CHILDREN = _either(Coded(descriptors.AUDIENCE, "abcj"), _subject("JUVENILE"))
FICTION = _either(Coded(descriptors.LITERARY_FORM, "1f"), Key("SU", "Novels ")) | (
    _either(_subject("FICTION")) & ~_either(_subject("NON"))
)
BIOGRAPHIES = Form(
    "biographies",
    "BIOGRAPHY|BIOGRAPHIES|BIO|LIFE STORY",
    _either(
        Coded(descriptors.BIOGRAPHY, "abc"),
        _subject("BIOGRAPHY"),
        Key("SU", "Bio", is_whole_entry=True),
    ),
)

_FOR_TEENAGERS = Coded(descriptors.AUDIENCE, "d"), Key("SU", "Young adult ")

_FORMS = (
    Form(
        "books for children",
        "(PICTURE|BOARD) BOOKS?",
        FOR_CHILDREN,
        _either(
            Key("DD", "E"),  # in the place of a Dewey number, for an easy book
            Key("SU", "Picture book"),
            Key("SU", "Stories in rhyme"),
        ),
    ),
    Form(
        "books for children",
        f"FOR (AN? |MY )?(YOUNG |LITTLE |SMALL )?({_CHILDREN})|KIDS|CHILDRENS"
        "|(KIDS?|CHILDRENS?|TODDLERS?|CHAPTER) BOOKS?"
        f"|(EASY|EARLY|BEGINNING) READERS?|(FOR (A |MY )?)?{_GRADE}( PROJECT| REPORT)?"
        "|FOR (RECEPTION|YEAR [1-6]|KS[12])",
        FOR_CHILDREN,
    ),
    # Most books for teenagers are catalogued only as juvenile.
    Form(
        "books for young people",
        f"FOR (A |MY )?({_TEENS}|TEEN|TEENAGER)|TEENS?|YA|YOUNG ADULT|(TEENS?|TEENAGE|YA) BOOKS?",
        _either(*_FOR_TEENAGERS, Coded(descriptors.AUDIENCE, "j"), _subject("JUVENILE")),
        _either(*_FOR_TEENAGERS),
    ),
    Form(
        "books that are not for the young",
        "FOR (ADULTS|GROWN ?UPS)",
        ~(FOR_CHILDREN | _either(*_FOR_TEENAGERS)),
    ),
    Form("fiction", "NOVELS?|FICTION", FICTION, ~_either(_subject("CRITICISM"))),
    Form(
        "fiction",
        "STORIES|STORYBOOKS?",
        FICTION | _either(Coded(descriptors.LITERARY_FORM, "j"), Key("SU", "Picture book")),
    ),
    Form("nonfiction", "NON ?FICTION|TRUE STOR(Y|IES)", ~FICTION),
    Form(
        "poetry",
        "POEMS?|POETRY",
        _either(Coded(descriptors.LITERARY_FORM, "p"), _subject("POETRY")),
    ),
    Form(
        "humor",
        "FUNNY|HUMOROUS",
        _either(_subject("HUMOR"), _subject("HUMOUR"), _subject("HUMOROUS")),
    ),
    BIOGRAPHIES,
    Form(
        "memoirs",
        "MEMOIRS?|AUTOBIOGRAPHY|AUTOBIOGRAPHIES",
        _either(Coded(descriptors.BIOGRAPHY, "a"), _subject("NARRATIVES"), _subject("DIARIES")),
    ),
    Form(
        "cookbooks",
        "COOK ?BOOKS?|COOKERY BOOKS?|RECIPES?( BOOKS?)?",
        _either(_subject("COOKERY"), _subject("COOKING"), _subject("COOKBOOKS")),
    ),
    Form("guidebooks", "TRAVEL (GUIDES?|BOOKS?)|GUIDE ?BOOKS?", _either(_subject("GUIDEBOOKS"))),
    Form(
        "spoken recordings",
        "AUDIO ?BOOKS?|TALKING BOOKS?|BOOKS? ON (TAPE|CD)",
        _either(InFacet("material", "Spoken recording"), Key("SU", "Audiobooks ")),
    ),
    Form(
        "books in large print",
        "LARGE (PRINT|TYPE)( BOOKS?| EDITIONS?)?",
        _either(
            Coded(descriptors.FORM_OF_ITEM, "d"),
            Key("SU", "Large type books "),
            Key("SU", "Large print books "),
        ),
    ),
)
_ANY_FORM = re.compile("|".join(f"(?P<form{at}>{form.pattern})" for at, form in enumerate(_FORMS)))


def form_meant_by(folded: str) -> Form | None:
    found = _ANY_FORM.fullmatch(folded)
    return _FORMS[int(found.lastgroup.removeprefix("form"))] if found and found.lastgroup else None


def has_mostly_articles(catalog: Catalog) -> bool:
    articles = catalog.records_filed(exactly(f"{descriptors.MATERIAL}Article"))
    return 2 * len(articles) > catalog.info.size
