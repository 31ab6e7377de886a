"""Lines that end in the number of a volume or an edition, which no index has."""

import re

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.finding.chance import with_phrase
from store.finding.chatter import series_meant_by
from store.finding.concepts import Reach
from store.finding.grammar import parse_request
from store.finding.matching import RequestMatcher
from store.finding.numbering import numbers_in, places_in
from store.text.tokens import words_of

_VOLUME = re.compile(
    r"""(?P<name> .+? ) ,?\s
        (?: (?P<label> (?:book|bk|vol|volume|no|number) \.?\s | \# ) (?P<any> \w+ )
          | (?P<bare> [0-9]{1,3} ) )""",
    re.VERBOSE | re.IGNORECASE,
)
_EDITION = re.compile(r"(?P<name>.+?),? (?P<number>\w+) (?:edition|ed\.?)", re.IGNORECASE)
_MOST_READ = 500


def numbered_as_asked(catalog: Catalog, matcher: RequestMatcher) -> AbstractBitMap:
    """Return the books for `naruto 2`, `harry potter book 3` or `algebra 5th edition`, if any."""
    line = " ".join(term.text for term in matcher.request.terms)
    edition, volume = _EDITION.fullmatch(line), _VOLUME.fullmatch(line)
    if not (edition or volume) or not matcher.is_plain or matcher.titles:
        return BitMap()
    if edition:
        return _editions(catalog, matcher, edition["name"], numbers_in(edition["number"]))
    assert volume
    # Without such a word as BOOK, the number may be that of `apollo 13`.
    if not volume["label"] and with_phrase(catalog, matcher.words, matcher.members):
        return BitMap()
    name = " ".join(series_meant_by(catalog, words_of(volume["name"])))
    return _volumes(catalog, matcher, name, numbers_in(volume["any"] or volume["bare"]))


def _editions(
    catalog: Catalog, matcher: RequestMatcher, title: str, wanted: tuple[int, ...]
) -> BitMap:
    if not wanted:
        return BitMap()
    titled = BitMap(RequestMatcher(catalog, parse_request(title), Reach.OWN).titles)
    found = BitMap()
    for number, record in catalog.records(matcher.among_allowed(titled)[:_MOST_READ]):
        if numbers_in(Description(record).edition)[:1] == wanted:
            found.add(number)
    # Some lists have the edition in the title.
    return found and found | matcher.members


def _volumes(
    catalog: Catalog, matcher: RequestMatcher, series: str, wanted: tuple[int, ...]
) -> BitMap:
    if not wanted:
        return BitMap()
    members = RequestMatcher(catalog, parse_request(series), Reach.OWN).members
    if len(members) > _MOST_READ:
        return BitMap()
    places = places_in(catalog, matcher.among_allowed(members), series)
    # A series with a longer title stands in only if that one is not held, and nothing else fits.
    if matcher.members or any(not place.is_in_another for place in places.values()):
        places = {number: place for number, place in places.items() if not place.is_in_another}
    return BitMap(number for number, place in places.items() if place.numbers[:1] == wanted)
