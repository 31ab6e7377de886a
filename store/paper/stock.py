"""The library's copies, as labels and lists name them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

from pyroaring import BitMap

from store.catalog import Catalog
from store.changing.selection import Selection
from store.describing.books import kind_of
from store.describing.copies import Copy, barcode_key
from store.describing.description import Description
from store.describing.statuses import CopyStatus
from store.editing.naming import copies_with_barcode
from store.errors import counted
from store.folding import fold
from store.indexes.call_numbers import shelf_keys
from store.record import Record

_AWAY = (CopyStatus.ON_LOAN, CopyStatus.LOST, CopyStatus.MISSING, CopyStatus.WITHDRAWN)

Places = Mapping[int, set[int]]
"""Some copies: for the number of each record, their places in it."""


class Stocked(NamedTuple):
    """A copy, with the desk's word on its status."""

    barcode: str
    title: str = ""
    call_number: str = ""
    shelf_key: bytes = b""
    where: str = ""
    """Its library and location, by their names."""
    places: tuple[str, ...] = ()
    """The codes and names of those two, folded."""
    status: CopyStatus = CopyStatus.UNSTATED
    absence: str = ""
    """Why it should not be in the library, if it should not."""
    desk_id: int = 0
    volume: str = ""

    @classmethod
    def of(cls, catalog: Catalog, work: Description, copy: Copy) -> Self:
        call_number = copy.call_number or work.call_number
        codes = list(filter(None, (copy.library, copy.location)))
        names = list(dict.fromkeys(map(catalog.shelving.name_of, codes)))
        return cls(
            copy.barcode,
            f"{work.title} {copy.volume}".strip(),
            call_number,
            shelf_keys([call_number])[0],
            ", ".join(names),
            tuple(map(fold, codes + names)),
            copy.status,
            str(copy.status) if copy.status in _AWAY else "",
            copy.desk_id,
            copy.volume,
        )

    @property
    def place(self) -> str:
        return fold(self.where)

    def is_in(self, location: str) -> bool:
        """Return whether a code or a name is that of its library or location, or of both."""
        return fold(location) in (self.place, *self.places)


def in_shelf_order(copies: Iterable[Stocked]) -> list[Stocked]:
    return sorted(copies, key=lambda copy: (copy.place, copy.shelf_key))


def copies_counted(count: int) -> str:
    return counted(count, "copy").replace("copys", "copies")


def held_copies(work: Description) -> dict[int, Copy]:
    """Return those that are not withdrawn, by their places in the record."""
    if kind_of(work.record):  # the copies of a holdings record are its work's
        return {}
    copies = enumerate(work.copies_now or work.lendable_copies)
    return {at: copy for at, copy in copies if copy.status is not CopyStatus.WITHDRAWN}


def places_of(catalog: Catalog, selection: Selection, *, only_bare: bool = False) -> Places:
    """Return the copies that a selection means, or those of them that have no barcode."""
    places = {}
    for number, record in catalog.records(selection.numbers):
        work = Description(record)
        held = held_copies(work)
        meant = {at for at, copy in held.items() if not (only_bare and barcode_key(copy.barcode))}
        if selection.copies and work.copies:
            meant &= selection.copies.among(number, record, work.copies)
        if meant:
            places[number] = meant
    return places


def copies_at(catalog: Catalog, places: Places) -> list[Stocked]:
    """Return some copies in shelf order."""
    works = ((number, Description(record)) for number, record in catalog.records(places))
    return in_shelf_order(
        Stocked.of(catalog, work, copy)
        for number, work in works
        for at, copy in held_copies(work).items()
        if at in places[number]
    )


@dataclass(frozen=True)
class _NewCopies:
    """Those with these barcodes, and in each record so many more of those that came last."""

    keys: set[str]
    unnumbered: Mapping[int, int]

    def among(self, number: int, record: Record, copies: Sequence[Copy]) -> set[int]:
        named = {at for at, copy in enumerate(copies) if barcode_key(copy.barcode) in self.keys}
        others = [at for at in reversed(range(len(copies))) if at not in named]
        return named.union(others[: self.unnumbered.get(number, 0)])


def added_since(catalog: Catalog, day: date) -> Selection:
    """Choose the copies that were added on a day or later. A first load's are not among them."""
    added = Counter[str]()
    for accession in catalog.accessions():
        if accession.day >= str(day):
            added.update(accession.added)
    keys, unnumbered, numbers = set(), dict[int, int](), BitMap()
    for name, count in (+added).items():
        if named := list(_records_named(catalog, name)):
            unnumbered |= dict.fromkeys(named, count)
            numbers.update(named)
        else:
            keys.add(barcode_key(name))
            numbers.update(copies_with_barcode(catalog, name))
    remark = f"{counted(len(numbers), 'record')} with a copy that was added since {day}."
    return Selection(numbers, _NewCopies(keys, unnumbered), (remark,))


def _records_named(catalog: Catalog, name: str) -> Iterator[int]:
    """Yield the records that the accessions register calls so."""
    if name.startswith("#"):
        works = catalog.works_by_holdings()
        is_number = name[1:].isdecimal() and len(name) < 10
        for number in [int(name[1:])] if is_number else catalog.numbers_of(name[1:]):
            yield works.get(number, number)
