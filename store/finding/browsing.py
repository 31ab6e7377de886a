"""Lists that no words describe: a book's neighbours, and books like it."""

from collections.abc import Iterator
from itertools import islice

from store.catalog import Catalog
from store.describing.description import Description
from store.ranking.scoring import like
from store.search.sorting import sort_key

_EACH_SIDE = 20  # of a book on the shelf
_MOST_ENTRIES_TRIED = 10 * _EACH_SIDE
_MOST_ALIKE = 50


def most_alike(catalog: Catalog, number: int) -> list[int]:
    """Return the records that are most like this one, the likest first."""
    numbers: list[int] = like(catalog, number).numbers[:_MOST_ALIKE].tolist()
    return numbers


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
