"""Lines that have the number of a volume or an edition, which no index has."""

import re

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.finding.chatter import series_meant_by
from store.finding.concepts import Reach
from store.finding.grammar import parse_request
from store.finding.interpretation import Interpretation, WordCount, nothing, unranked
from store.finding.matching import RequestMatcher
from store.finding.numbering import numbers_in, places_in
from store.ranking.criteria import Phrase
from store.stem_index.postings import Likeness, Where
from store.text.tokens import COMMON_WORDS, words_of

_EDITION = re.compile(r"(?P<name>.+?),? (?P<number>\w+) (?:edition|ed\b\.?)", re.IGNORECASE)
_VOLUME = re.compile(
    r"(?P<name>.+?),? (?:(?:book|bk|vol|volume|no|number)\.? |#)(?P<number>\w+)", re.IGNORECASE
)
_NTH_BOOK = re.compile(
    r"(?:the )?(?P<number>\w+(?:st|nd|rd|th)) (?P<name>.+) (?:book|novel)", re.IGNORECASE
)
_BARE_NUMBER = re.compile(r"(?P<name>.+?),? (?P<number>[0-9]{1,3})")
_NO_SUCH_NUMBER = "That number is not held here, or no record gives it."
_OF_ANOTHER_TITLE = 2 * Likeness.OTHER_TITLE  # the rank of such as a series
_MOST_READ, _LONGEST_TITLE = 500, 300


def by_volume_or_edition(catalog: Catalog, matcher: RequestMatcher) -> Interpretation | None:
    """Answer a line such as `naruto 2`, `harry potter book 3` or `algebra 5th edition`."""
    request = matcher.request
    line = " ".join(term.text for term in request.wanted)
    forms = (_EDITION, _VOLUME, _NTH_BOOK, _BARE_NUMBER)
    asked = next(filter(None, (form.fullmatch(line) for form in forms)), None)
    if not (asked and matcher.is_plain) or matcher.titles:
        return None
    name, wanted = series_meant_by(catalog, words_of(asked["name"])), numbers_in(asked["number"])
    if not wanted or COMMON_WORDS.issuperset(name):
        return None
    named = RequestMatcher(catalog, parse_request(" ".join(name)), Reach.OWN)
    among = matcher.among_allowed(named.members)
    if asked.re is _EDITION:
        found = _editions(catalog, matcher, named, among, wanted)
    else:
        is_labelled = asked.re is _VOLUME
        found = _volumes(catalog, matcher, named, among, wanted, is_labelled=is_labelled)
    if found is None:
        return None
    if found:
        series = "" if asked.re is _EDITION else named.request.line
        return unranked(request, found)._replace(has_title=True, series=series)
    others = WordCount(asked["name"], len(among))
    return nothing(request, _NO_SUCH_NUMBER)._replace(word_counts=(others,))


def _editions(
    catalog: Catalog,
    matcher: RequestMatcher,
    named: RequestMatcher,
    among: AbstractBitMap,
    wanted: tuple[int, ...],
) -> BitMap | None:
    """Return the edition's records, or None if the line had better be taken as mere words."""
    titled = BitMap(number for number, rank in named.titles.items() if rank > _OF_ANOTHER_TITLE)
    if found := _of_edition(catalog, among & titled, wanted):
        return found
    if not 0 < len(among) <= _MOST_READ:
        return None
    as_typed = _as_typed(catalog, matcher, among)
    if titled:
        return as_typed
    return (as_typed | _of_edition(catalog, among, wanted)) or None


def _volumes(
    catalog: Catalog,
    matcher: RequestMatcher,
    named: RequestMatcher,
    among: AbstractBitMap,
    wanted: tuple[int, ...],
    *,
    is_labelled: bool,
) -> BitMap | None:
    """Return the same for a volume. Its number `is_labelled` by such a word as BOOK."""
    if not 0 < len(among) <= _MOST_READ:
        return None
    as_typed = _as_typed(catalog, matcher, among)
    if as_typed and not is_labelled:
        return None
    series = named.request.line
    numbers = _volume_numbers(catalog, among, series, may_be_longer=not matcher.members)
    found = as_typed | BitMap(number for number in numbers if numbers[number][:1] == wanted)
    may_be_denied = numbers and (is_labelled or not matcher.members)
    return found if found or may_be_denied else None


def _as_typed(catalog: Catalog, matcher: RequestMatcher, among: AbstractBitMap) -> BitMap:
    """Return the records with the number in a name: `apollo 13`, `windows 98 second edition`."""
    phrase = Phrase(" ".join(matcher.words), Where.ANYWHERE ^ Where.SERIES)
    return phrase.find(catalog, among=matcher.members & among)


def _of_edition(catalog: Catalog, among: AbstractBitMap, wanted: tuple[int, ...]) -> BitMap:
    """Return the records whose edition statement has a number. A list may have it in the title."""
    found = BitMap()
    for number, record in catalog.records(among[:_MOST_READ]):
        book = Description(record)
        in_title = _EDITION.match(book.title[:_LONGEST_TITLE].replace("(", ""))
        if numbers_in(book.edition or (in_title["number"] if in_title else ""))[:1] == wanted:
            found.add(number)
    return found


def _volume_numbers(
    catalog: Catalog, among: AbstractBitMap, series: str, *, may_be_longer: bool
) -> dict[int, tuple[int, ...]]:
    """Return the numbers in a series. One with a longer title stands in if that is not held."""
    places = places_in(catalog, among, series)
    if not may_be_longer or any(not place.is_in_another for place in places.values()):
        places = {number: place for number, place in places.items() if not place.is_in_another}
    return {number: place.numbers for number, place in places.items() if not place.is_in_none}
