"""Lists that no words describe: a book's neighbours, books like it, and the newest books."""

from collections.abc import Iterator, Mapping
from itertools import islice

from pyroaring import BitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.ranking.scoring import like
from store.search.merged import Hit, MergedList, Source
from store.search.sorting import sort_key

_EACH_SIDE = 20  # of a book on the shelf
_MOST_ENTRIES_TRIED = 10 * _EACH_SIDE
_MOST_ALIKE, _MOST_NEW = 50, 100


def most_alike(catalog: Catalog, number: int) -> list[int]:
    """Return the records that are most like this one, the likest first."""
    numbers: list[int] = like(catalog, number).numbers[:_MOST_ALIKE].tolist()
    return numbers


def added_last(
    catalogs: Mapping[Source, Catalog],
    most: int = _MOST_NEW,
    among: MergedList[Source] | None = None,
) -> list[Hit[Source]]:
    """Return the records that were added last, the last first: of all, or `among` some hits."""
    dated = []
    for source in catalogs if among is None else among.lists:
        catalog, day = catalogs[source], "9999"
        members = _works_of(catalog) if among is None else among.lists[source].members
        for number in reversed(list(members[-most:]) if members else []):
            # A record that has been revised was added no later than the one after it.
            day = min(day, str(catalog.loaded_on(number)))
            dated.append((day, Hit(source, number)))
    dated.sort(key=lambda pair: pair[0], reverse=True)
    return [hit for _, hit in dated[:most]]


def _works_of(catalog: Catalog) -> BitMap:
    """Return the records but for the holdings, which their works' cards show."""
    holdings = catalog.derived("linked holdings", lambda: BitMap(catalog.works_by_holdings()))
    return catalog.everything() - holdings


def shelf_around(catalog: Catalog, number: int, each_side: int = _EACH_SIDE) -> list[int]:
    """Return some records in shelf order with this one among them, unless it has no call number."""
    record = catalog.record(number)
    call_number = Description(record).call_number if record else ""
    indexes = (
        index
        for index in ("CN", "DD")
        if call_number and number in catalog.find_entry(index, call_number)
    )
    if not (index := next(indexes, "")):
        return []
    key = catalog.browse_key(index, call_number)
    together = _shelved_under(catalog, index, key)
    at = together.index(number) if number in together else 0
    before = [*reversed(together[:at]), *islice(_onwards(catalog, index, key, -1), each_side)]
    after = [*together[at:], *islice(_onwards(catalog, index, key, 1), each_side)]
    after = [other for other in after if other != number]
    return [*reversed(before[:each_side]), number, *after[:each_side]]


def _onwards(catalog: Catalog, index: str, start: str, direction: int) -> Iterator[int]:
    key: str | None = start
    for _ in range(_MOST_ENTRIES_TRIED):
        if not (key and (key := catalog.step(index, key, direction))):
            return
        yield from _shelved_under(catalog, index, key)[::direction]


def _shelved_under(catalog: Catalog, index: str, key: str) -> list[int]:
    """Return an entry's records, less those that stand under another of their class numbers."""
    scheme, works = catalog.info.index(index).scheme, {}
    for number, record in catalog.records(catalog.find_entry(index, key)[:_MOST_ENTRIES_TRIED]):
        work = Description(record)
        if scheme.entry_key(work.call_number) == scheme.entry_key(key):
            works[number] = work
    return sorted(works, key=lambda number: sort_key(works[number], "author"))
