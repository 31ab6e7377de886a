"""How a typed name may differ from its heading: by initials, a title, a blank, or wholly."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from pyroaring import BitMap

from store.catalog import Catalog
from store.finding.grammar import PlainCriterion, PlainRequest, with_one_word, with_text
from store.finding.references import LONGEST_NAME, name_orders, query_for_person
from store.finding.vocabulary import headings_meant_by, person_meant_by
from store.indexes.pages import SHOWN
from store.indexes.schemes import beginning_with
from store.ranking.criteria import Word
from store.ranking.requests import EMPTY_WORDS
from store.search.evaluation import evaluate
from store.search.query import Leaf, Query
from store.stem_index.postings import Where

_MOST_INITIALS = 3
_TITLES = frozenset(
    """ADMIRAL BISHOP CAPTAIN CARDINAL COUNT DAME DOCTOR DR FATHER GENERAL LADY LORD MISS MR MRS
    PRESIDENT PROF PROFESSOR RABBI REV REVEREND SAINT SENATOR SIR ST""".split()  # noqa: SIM905
)
_PARTICLES = ("da", "de", "del", "di", "du", "la", "le", "mac", "mc", "van", "von")
_GENERATIONS = ("JR", "SR")
_VOWELS = frozenset("AEIOUY")


class FiledName(NamedTuple):
    """The beginning of a person's heading, and the query for the records by or about them."""

    heading: str
    query: Query[PlainCriterion]


class Initialled(NamedTuple):
    """A criterion: an author has this surname, and forenames that begin with these letters."""

    surname: str
    initials: tuple[str, ...]

    def find(self, catalog: Catalog) -> BitMap:
        start = f"AU{SHOWN}{self.surname} {self.initials[0]}"
        pattern = "".join(f"[^ ]* {letter}" for letter in self.initials[1:])
        name = re.compile((re.escape(start) + pattern).encode())
        people = catalog.found_by(Word(self.surname, Where.PERSON))  # not Washington, D.C.
        return catalog.records_filed(beginning_with(start), name.match) & people


def by_initials(catalog: Catalog, words: list[str], where: Where) -> Iterator[FiledName]:
    """Yield Lewis, C. S. for `cs lewis`, and Roe, Edward Payson for `e p roe`, in either order."""
    if len(words) == 2:
        for name in name_orders(words):
            surname, letters = name.split()
            is_short = 1 < len(letters) <= _MOST_INITIALS
            if not (is_short and letters.isalpha()) or letters in EMPTY_WORDS:
                continue
            filed = list(_if_held(catalog, " ".join([surname, *letters]), where))
            if not (filed or _may_be_a_word(letters)):
                filed += _initialled(catalog, surname, letters)
            yield from filed
    elif len(words) > 2:  # one letter alone may be `vitamin c`
        for surname, initials in ((words[-1], words[:-1]), (words[0], words[1:])):
            if len(surname) > 1 and all(len(word) == 1 and word.isalpha() for word in initials):
                yield from _initialled(catalog, surname, initials)


def _may_be_a_word(letters: str) -> bool:
    """`jo larch` is not Larch, John Owen, and nor are MR and TV initials."""
    is_known = letters in _TITLES or letters in _GENERATIONS or headings_meant_by([letters])
    return bool(is_known) or not _VOWELS.isdisjoint(letters)


def _initialled(catalog: Catalog, surname: str, initials: Sequence[str]) -> Iterator[FiledName]:
    criterion = Initialled(surname, tuple(initials))
    if catalog.found_by(criterion):
        yield FiledName(" ".join([surname, *initials]), Leaf(criterion))


def by_another_name(catalog: Catalog, words: list[str], where: Where) -> Iterator[FiledName]:
    """Yield Twain, Mark for `samuel clemens`, and Scott, Walter for `sir walter scott`."""
    if heading := person_meant_by(words) or _without_titles(catalog, words):
        yield from _if_held(catalog, heading, where)


def _without_titles(catalog: Catalog, words: list[str]) -> str:
    """Return an author's heading, if the words are that name with such as SIR or JR."""
    name = words[1:] if words[0] in _TITLES else words
    generation = [word for word in name[-1:] if word in _GENERATIONS]
    name = name[: len(name) - len(generation)]
    # A surname alone may be anybody's, as in `lord jim`.
    if name == words or not 1 < len(name) <= LONGEST_NAME or not all(map(str.isalpha, name)):
        return ""
    for at in range(len(name) - 1, 0, -1):
        heading = ", ".join([" ".join(name[at:]), " ".join(name[:at]), *generation]).title()
        people = catalog.found_by(Word(name[-1], Where.PERSON))
        if people and people & catalog.find("AU", f"{heading} "):
            return heading
    return ""


def _if_held(catalog: Catalog, heading: str, where: Where) -> Iterator[FiledName]:
    query = query_for_person(catalog, heading, where)
    if query and evaluate(catalog, query, catalog.found_by).members:
        yield FiledName(heading, query)


def with_surnames_respaced(catalog: Catalog, request: PlainRequest) -> Iterator[PlainRequest]:
    """Yield a request with Le Guin for `leguin`, or DePaola for `de paola`, if that is filed."""
    terms = [term for term in request.wanted if term.text.isalpha() and not term.is_quoted]
    for term in terms:
        word = term.text.lower()
        for particle in filter(word.startswith, _PARTICLES):
            surname = word.removeprefix(particle)
            if len(surname) > 2 and catalog.find("AU", f"{particle} {surname} "):
                yield with_text(request, term, f"{particle} {surname}")
    for first, second in pairwise(terms):
        is_filed = first.text.lower() in _PARTICLES and catalog.find(
            "AU", f"{first.text}{second.text} "
        )
        if is_filed and (joined := with_one_word(request, first, second)):
            yield joined
