"""Lines that ask for a series, which is listed in its order."""

from collections.abc import Iterable, Mapping

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.chatter import series_meant_by
from store.finding.grammar import PlainRequest
from store.finding.numbering import Place, places_in, telling_words
from store.folding import fold
from store.ranking.criteria import Phrase
from store.search.merged import Hit, MergedList, Source
from store.stem_index.postings import Where
from store.text.tokens import words_of

# A longer list for some words of a series' name is of many series, and stays as it was ranked.
_MOST_FOR_SOME_WORDS = 500
_RECORDS_PER_BATCH = 500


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
    if not name or ((named or name != typed) and len(hits) <= _MOST_FOR_SOME_WORDS):
        return name
    if not named and any(term.where is not Where.ANYWHERE for term in wanted):
        return ""
    within = 0
    for source, results in hits.lists.items():
        if members := _in_series(catalogs[source], name, len(hits) <= _MOST_FOR_SOME_WORDS):
            titled = BitMap(catalogs[source].stems.titled(name))
            if not named and titled and not titled & members:  # that other book comes first
                return ""
            within += members.intersection_cardinality(results.members)
    return name if 2 * within > len(hits) else ""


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
    within = _in_series(catalog, name, may_be_part=True).intersection_cardinality(members)
    return 2 * within > len(members)


def _in_series(catalog: Catalog, name: str, may_be_part: bool) -> AbstractBitMap:
    """Return the records of a series. Several words `may_be_part` of its title."""
    if may_be_part and len(telling_words(name)) > 1:
        return Phrase(name, Where.SERIES).likely(catalog)
    return catalog.find_entry("SE", name) if "SE" in catalog.info.indexes else BitMap()


def in_series_order(
    catalogs: Mapping[Source, Catalog], hits: MergedList[Source], name: str
) -> tuple[MergedList[Source], bool]:
    """Return the hits with a series first, in its order, and whether any has a number in it."""
    places = {
        Hit(source, number): place
        for source, results in hits.lists.items()
        for page in results.pages(_RECORDS_PER_BATCH)
        for number, place in places_in(catalogs[source], page, name).items()
    }
    has_numbers = not all(place.has_no_number for place in places.values())
    # With no numbers, the series only goes before the rest, and each stays as it was ranked.
    keys = {hit: place.key if has_numbers else (place.is_in_none,) for hit, place in places.items()}
    return MergedList.of(sorted(hits, key=lambda hit: keys.get(hit, Place().key))), has_numbers
