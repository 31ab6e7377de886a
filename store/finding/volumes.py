"""Lines that have the number of a volume or an edition, which no index has."""

import re

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.finding.chance import with_phrase
from store.finding.chatter import series_meant_by
from store.finding.concepts import Reach
from store.finding.grammar import parse_request
from store.finding.interpretation import Interpretation, WordCount, nothing, unranked
from store.finding.matching import RequestMatcher
from store.finding.numbering import numbers_in, places_in
from store.text.tokens import COMMON_WORDS, words_of

_EDITION = re.compile(r"(?P<name>.+?),? (?P<number>\w+) (?:edition|ed\.?)", re.IGNORECASE)
_VOLUME = re.compile(
    r"(?P<name>.+?),? (?:(?:book|bk|vol|volume|no|number)\.? |#)(?P<number>\w+)", re.IGNORECASE
)
_NTH_BOOK = re.compile(
    r"(?:the )?(?P<number>\w+(?:st|nd|rd|th)) (?P<name>.+) (?:book|novel)", re.IGNORECASE
)
_BARE_NUMBER = re.compile(r"(?P<name>.+?),? (?P<number>[0-9]{1,3})")
_NO_SUCH_NUMBER = "That number is not held here, or no record gives it."
_MOST_READ = 500


def by_volume_or_edition(catalog: Catalog, matcher: RequestMatcher) -> Interpretation | None:
    """Answer a line such as `naruto 2`, `harry potter book 3` or `algebra 5th edition`."""
    request = matcher.request
    line = " ".join(term.text for term in request.terms)
    forms = (_EDITION, _VOLUME, _NTH_BOOK, _BARE_NUMBER)
    asked = next(filter(None, (form.fullmatch(line) for form in forms)), None)
    if not (asked and matcher.is_plain) or matcher.titles:
        return None
    name, wanted = series_meant_by(catalog, words_of(asked["name"])), numbers_in(asked["number"])
    if not wanted or COMMON_WORDS.issuperset(name):
        return None
    # The number may be part of a name, as it is of `apollo 13` and `windows 98 second edition`.
    as_typed = with_phrase(catalog, matcher.words, matcher.members)
    if as_typed and asked.re in (_NTH_BOOK, _BARE_NUMBER):
        return None
    named = RequestMatcher(catalog, parse_request(" ".join(name)), Reach.OWN)
    among = matcher.among_allowed(named.members)
    if asked.re is _EDITION:
        numbers = _edition_numbers(catalog, among & BitMap(named.titles) or among)
        stating = with_phrase(catalog, matcher.words[-2:], matcher.members & BitMap(numbers))
        as_typed = as_typed | stating
    else:
        numbers = _volume_numbers(catalog, among, " ".join(name), may_be_longer=not matcher.members)
    if found := as_typed | BitMap(number for number in numbers if numbers[number][:1] == wanted):
        return unranked(request, found)._replace(has_title=True)
    if not numbers or (matcher.members and asked.re in (_NTH_BOOK, _BARE_NUMBER)):
        return None
    others = WordCount(asked["name"], len(among))
    return nothing(request, _NO_SUCH_NUMBER)._replace(word_counts=(others,))


def _edition_numbers(catalog: Catalog, among: AbstractBitMap) -> dict[int, tuple[int, ...]]:
    records = catalog.records(among if len(among) <= _MOST_READ else ())
    return {number: numbers_in(Description(record).edition) for number, record in records}


def _volume_numbers(
    catalog: Catalog, among: AbstractBitMap, series: str, *, may_be_longer: bool
) -> dict[int, tuple[int, ...]]:
    """Return the numbers in a series. One with a longer title stands in if that is not held."""
    places = places_in(catalog, among, series) if len(among) <= _MOST_READ else {}
    if not may_be_longer or any(not place.is_in_another for place in places.values()):
        places = {number: place for number, place in places.items() if not place.is_in_another}
    return {number: place.numbers for number, place in places.items() if not place.is_in_none}
