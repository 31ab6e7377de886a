"""Lines that ask for a series, which is listed in its order."""

from collections.abc import Iterable, Mapping
from typing import Generic, NamedTuple

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.chatter import series_meant_by
from store.finding.grammar import PlainRequest
from store.finding.matching import with_each_word
from store.finding.numbering import Place, places_in, telling_words
from store.folding import fold
from store.ranking.criteria import Phrase
from store.search.merged import Hit, MergedList, Source
from store.stem_index.postings import Where
from store.text.tokens import without_elisions, words_of

# A longer list for some words of a series' name is of many series, and stays as it was ranked.
_MOST_FOR_SOME_WORDS = 500
_RECORDS_PER_BATCH = 500
_NAMING_PARTS = Where.TITLE | Where.OTHER_TITLE | Where.SERIES, Where.SUBJECT

ANY_SERIES = "*"
"""A name with no words, which every series has."""


class SeriesOrder(NamedTuple, Generic[Source]):
    hits: list[Hit[Source]]
    """A series in its order, and then the other hits as they were ranked."""
    strangers: list[Hit[Source]]
    """The hits that are left out of those, since they have its words only here and there."""
    numbered: int
    """How many hits have a number in it."""
    begins_with_a_number: bool


def series_asked(
    catalogs: Mapping[Source, Catalog], request: PlainRequest, hits: MergedList[Source]
) -> str:
    """Return the words by which a request names a series, if it is a series that it wants."""
    wanted = request.wanted
    if any(term.is_alternative for term in wanted):
        return ""
    named = [term for term in wanted if term.where is Where.SERIES]
    typed = " ".join(term.text for term in named or wanted)
    name = typed if named else _without_its_ending(catalogs.values(), typed)
    if not named and name != typed and _most_have(catalogs, hits, name, Where.PERSON):
        return ""  # not the Dickens companions, for `dickens in order`
    is_short = len(hits) <= _MOST_FOR_SOME_WORDS
    if not name or ((named or name != typed) and is_short):
        return name
    if not named and any(term.where is not Where.ANYWHERE for term in wanted):
        return ""
    if is_short and not _most_have(catalogs, hits, name, Where.SERIES):
        return ""  # as for nearly every line, which then needs no record to be read
    within = 0
    for source, results in hits.lists.items():
        if members := _in_series(catalogs[source], name, results.members, may_be_part=is_short):
            titled = BitMap(catalogs[source].stems.titled(name))
            if not named and titled and not titled & members:  # that other book comes first
                return ""
            within += len(members)
    return name if 2 * within > len(hits) else ""


def _most_have(
    catalogs: Mapping[Source, Catalog], hits: MergedList[Source], name: str, where: Where
) -> bool:
    theirs = sum(
        len(_having(catalogs[source], name, where, results.members))
        for source, results in hits.lists.items()
    )
    return 2 * theirs > len(hits)


def _having(catalog: Catalog, name: str, where: Where, among: AbstractBitMap) -> AbstractBitMap:
    as_indexed = " ".join(words_of(without_elisions(name)))
    return with_each_word(catalog, telling_words(as_indexed), where, among)


def asks_for_an_order(catalogs: Mapping[Source, Catalog], request: PlainRequest) -> bool:
    """Return whether a line ends as `dune books in order` does."""
    typed = " ".join(term.text for term in request.wanted)
    return fold(typed).endswith(" ORDER") and _without_its_ending(catalogs.values(), typed) != typed


def _without_its_ending(catalogs: Iterable[Catalog], line: str) -> str:
    """Return `dune` for `dune series`, if any catalogue takes it so."""
    words = words_of(line)
    name = min((series_meant_by(catalog, words) for catalog in catalogs), key=len)
    return line if name == words else " ".join(name)


def names_a_series(catalog: Catalog, name: str, members: AbstractBitMap) -> bool:
    """Return whether most of a few records are in a series with these words."""
    return 2 * len(_in_series(catalog, name, members, may_be_part=True)) > len(members)


def _in_series(
    catalog: Catalog, name: str, among: AbstractBitMap, *, may_be_part: bool
) -> AbstractBitMap:
    """Return those records that are of a series. The name `may_be_part` of its title."""
    if not may_be_part:
        return among & catalog.find_entry("SE", name) if "SE" in catalog.info.indexes else BitMap()
    if len(telling_words(name)) > 1:
        return among & Phrase(name, Where.SERIES).likely(catalog)
    # One word must be all that tells, as in The chronicles of Narnia, or Dune #2.
    places = places_in(catalog, _having(catalog, name, Where.SERIES, among), name)
    return BitMap(number for number, place in places.items() if not place.is_in_another)


def in_series_order(
    catalogs: Mapping[Source, Catalog], hits: MergedList[Source], name: str
) -> SeriesOrder[Source]:
    """With no numbers, a series only goes before the rest, and each stays as it was ranked."""
    places = dict.fromkeys(hits, Place())
    for source, results in hits.lists.items():
        for page in results.pages(_RECORDS_PER_BATCH):
            for number, place in places_in(catalogs[source], page, name).items():
                if name != ANY_SERIES or not place.has_no_number:
                    places[Hit(source, number)] = place
    if not (numbered := sum(not place.has_no_number for place in places.values())):
        return SeriesOrder(sorted(places, key=lambda hit: places[hit].is_in_none), [], 0, False)
    named = {
        source: _with_the_name(catalogs[source], name, results.members)
        for source, results in hits.lists.items()
    }
    ordered, strangers = [], []
    for hit in sorted(places, key=lambda hit: places[hit].key):
        if places[hit].is_in_none and hit.number not in named[hit.source]:
            strangers.append(hit)
        else:
            ordered.append(hit)
    return SeriesOrder(ordered, strangers, numbered, not places[ordered[0]].has_no_number)


def _with_the_name(catalog: Catalog, name: str, among: AbstractBitMap) -> BitMap:
    """Return the records that have all of a name in their titles, or in their subjects."""
    return BitMap().union(*(_having(catalog, name, where, among) for where in _NAMING_PARTS))


def in_order_of_any_series(
    catalogs: Mapping[Source, Catalog], hits: MergedList[Source]
) -> SeriesOrder[Source] | None:
    """Order an author's books by series. If few have numbers, those are only a publisher's."""
    if len(hits) > _MOST_FOR_SOME_WORDS:
        return None
    order = in_series_order(catalogs, hits, ANY_SERIES)
    return order if order.numbered > 1 and 2 * order.numbered >= len(hits) else None
