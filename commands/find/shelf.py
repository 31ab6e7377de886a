"""The books that stand on either side of one."""

from collections.abc import Iterator
from itertools import islice

from store import Catalog, Description, sort_key

_EACH_SIDE = 20
_MOST_ENTRIES_TRIED = 10 * _EACH_SIDE


def shelf_around(catalog: Catalog, number: int) -> list[int]:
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
    before = [*reversed(together[:at]), *islice(_onwards(catalog, index, key, -1), _EACH_SIDE)]
    after = [*together[at:], *islice(_onwards(catalog, index, key, 1), _EACH_SIDE)]
    after = [one for one in after if one != number]
    return [*reversed(before[:_EACH_SIDE]), number, *after[:_EACH_SIDE]]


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
