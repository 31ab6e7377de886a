"""The one kind of list in which every search ends."""

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, TypeAlias, overload

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.errors import BadRecord
from store.record import Record
from store.search.sorting import sort_records

if TYPE_CHECKING:
    from store.formats.base import OutputFormat

SortOrder: TypeAlias = Literal["author", "title", "year", "identifier"]
Facet: TypeAlias = Literal["author", "subject", "year", "language"]

_FACETS: dict[str, Callable[[Description], list[str]]] = {
    "author": lambda work: work.authors,
    "subject": lambda work: work.subjects,
    "year": lambda work: [work.year],
    "language": lambda work: [work.language],
}


class ResultList(Sequence[int]):
    """Record numbers in an order. Index it for one number, or slice it for a page.

    A list never changes, and holds no connection, so it can be kept after its catalogue is closed.
    The methods that read records skip any that have been deleted since the search.
    """

    def __init__(
        self,
        numbers: Iterable[int],
        counts: Mapping[Any, int] | None = None,
        *,
        exceptions: AbstractBitMap | None = None,
    ) -> None:
        self._numbers = numbers if isinstance(numbers, AbstractBitMap) else array("I", numbers)
        self.counts = counts or {}
        """How many records each criterion or word of the search found by itself."""
        self.exceptions = exceptions
        """If the query asked for all records except some, these are the ones left out."""

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[int]:
        return iter(self._numbers)

    def __contains__(self, number: object) -> bool:
        return isinstance(number, int) and number in self.members

    @overload
    def __getitem__(self, place: int) -> int: ...

    @overload
    def __getitem__(self, place: slice) -> "ResultList": ...

    def __getitem__(self, place: int | slice) -> "int | ResultList":
        if not isinstance(place, slice):
            return self._numbers[place]
        places = range(len(self))[place]
        if isinstance(self._numbers, AbstractBitMap) and places and places.step == 1:
            return ResultList(self._numbers[places.start : places.stop])
        return ResultList(self._numbers[at] for at in places)

    @cached_property
    def members(self) -> AbstractBitMap:
        """The same numbers as a set, to combine with `&`, `|` and `-`."""
        return self._numbers if isinstance(self._numbers, AbstractBitMap) else BitMap(self._numbers)

    def pages(self, size: int) -> Iterator["ResultList"]:
        """Yield the list in parts of this size."""
        for start in range(0, len(self), size):
            yield self[start : start + size]

    def records(self, catalog: Catalog) -> Iterator[tuple[int, Record]]:
        """Yield each record in order, with its number."""
        return catalog.records(self)

    def sorted_by(self, catalog: Catalog, order: SortOrder) -> "ResultList":
        """Return the list by author, title, year or identifier. Ties go by record number."""
        if order == "identifier":
            names = catalog.identifiers(self)
            unnamed = self.members - BitMap(names)
            named = sorted(names, key=lambda number: (names[number].upper(), number))
            return ResultList([*named, *unnamed], self.counts)
        return ResultList(sort_records(catalog, self.members, order), self.counts)

    def ranked_by(self, catalog: Catalog, text: str) -> "ResultList":
        """Return the list with the best matches for some words first, and then the rest."""
        from store.words.ranking import score_words  # slow to import, with NumPy

        best = [one for one in score_words(catalog, text).documents.tolist() if one in self.members]
        return ResultList([*best, *(self.members - BitMap(best))], self.counts)

    def facet(self, catalog: Catalog, name: Facet) -> Counter[str]:
        """Count the records for each author, subject, year or language. This reads every record."""
        values_of, counts = _FACETS[name], Counter[str]()
        for _, record in self.records(catalog):
            counts.update(value for value in dict.fromkeys(values_of(Description(record))) if value)
        return counts

    def export(
        self,
        catalog: Catalog,
        output: "str | OutputFormat",
        file: BinaryIO,
        on_left_out: Callable[[int, BadRecord], object] | None = None,
    ) -> int:
        """Write the records in a format such as `"ris"`, and return how many were written.

        A record that the format cannot hold raises `BadRecord`, or is passed to `on_left_out`.
        """
        if isinstance(output, str):
            from store.formats.writing import OUTPUT_FORMATS  # slow to import

            output = OUTPUT_FORMATS[output]
        return output.write(self.records(catalog), file, on_left_out or _raise)


def _raise(number: int, error: BadRecord) -> None:
    raise BadRecord(f"record {number} cannot be written: {error}")
