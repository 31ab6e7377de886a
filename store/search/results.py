"""The one kind of list in which every search ends."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, TypeAlias, overload

from propcache import cached_property
from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.errors import BadRecord
from store.record import Record
from store.search.facet_values import Facet, FacetValue
from store.search.sorting import keyed_records, sort_records

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from store.formats.base import OutputFormat

SortOrder: TypeAlias = Literal["author", "title", "year", "newest", "shelf", "identifier"]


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
        self._numbers = numbers if isinstance(numbers, AbstractBitMap) else _as_array(numbers)
        self._members = numbers if isinstance(numbers, AbstractBitMap) else None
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
        if isinstance(self._numbers, array):
            return ResultList(self._numbers[place])
        return ResultList(self._numbers[at] for at in places)

    @property
    def members(self) -> AbstractBitMap:
        """The same numbers as a set, to combine with `&`, `|` and `-`."""
        if self._members is None:
            self._members = BitMap(self._numbers, optimize=False)
        return self._members

    def to_array(self) -> "array[int]":
        """Return the numbers in order, for NumPy to read."""
        return self._numbers if isinstance(self._numbers, array) else self._numbers.to_array()

    def pages(self, size: int) -> Iterator["ResultList"]:
        """Yield the list in parts of this size."""
        for start in range(0, len(self), size):
            yield self[start : start + size]

    def records(self, catalog: Catalog) -> Iterator[tuple[int, Record]]:
        """Yield each record in order, with its number."""
        return catalog.records(self)

    def sorted_by(self, catalog: Catalog, order: SortOrder) -> "ResultList":
        """Return the list in another order. Ties go by record number."""
        if order == "identifier":
            names = catalog.identifiers(self)
            unnamed = self.members - BitMap(names)
            named = sorted(names, key=lambda number: (names[number].upper(), number))
            return ResultList([*named, *unnamed], self.counts)
        return ResultList(sort_records(catalog, self.members, order), self.counts)

    def with_sort_keys(self, catalog: Catalog, order: SortOrder) -> list[tuple[bytes, int]]:
        """Return each record's key and number in order, to merge lists of several catalogues."""
        return list(keyed_records(catalog, self.members, order))

    def ranked_by(self, catalog: Catalog, text: str) -> "ResultList":
        """Return the list with the best matches for some words first, and then the rest."""
        from store.ranking.scoring import score_words  # slow to import, with NumPy

        ranking = score_words(catalog, text).numbers.tolist()
        best = [number for number in ranking if number in self.members]
        return ResultList([*best, *(self.members - BitMap(best))], self.counts)

    def facet(self, catalog: Catalog, facet: Facet, most: int | None = None) -> list[FacetValue]:
        """Count the records for each value of a facet, and return the commonest values."""
        return self.facets(catalog, [facet], most)

    def facets(
        self, catalog: Catalog, facets: Sequence[Facet], most: int | None = None
    ) -> list[FacetValue]:
        """Do the same for several facets, which takes little longer than for one."""
        from store.search.facets import Tally  # slow to import, with NumPy

        tally = Tally(catalog, self._ascending)
        return [value for facet in facets for value in tally.commonest(facet, most)]

    def labels(self, catalog: Catalog, values: list[FacetValue]) -> list[str]:
        """Return values from `facet` as people write them, such as Spanish for SPA."""
        from store.search.facets import labels

        return labels(catalog, values, self._ascending)

    @cached_property
    def _ascending(self) -> "NDArray[np.uint32]":
        import numpy as np  # slow to import

        return np.sort(self.to_array())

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


def _as_array(numbers: Iterable[int]) -> "array[int]":
    if hasattr(numbers, "astype"):  # one of NumPy's, which is much quicker to copy as bytes
        return array("I", numbers.astype("uint32", copy=False).tobytes())
    return array("I", numbers)


def _raise(number: int, error: BadRecord) -> None:
    raise BadRecord(f"record {number} cannot be written: {error}")
