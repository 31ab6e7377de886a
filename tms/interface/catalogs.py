"""A catalogue as a session holds it: every call runs on a worker thread."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from itertools import islice
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

from pyroaring import BitMap

from sessions.layout import Table
from store.catalog import Catalog, CatalogInfo
from store.library import Library
from store.record import Record

if TYPE_CHECKING:
    from tms.workers import Job

_P = ParamSpec("_P")
_T = TypeVar("_T")

# Some ten milliseconds of work, after which other sessions' jobs get their turn.
_RECORDS_PER_JOB = 100


class OpenCatalog:
    """Sees updates at once. If the catalogue is dropped or replaced, calls raise `StoreError`."""

    def __init__(
        self, info: CatalogInfo, library: Library, run: "Callable[[Job[Any]], Awaitable[Any]]"
    ) -> None:
        self.info = info
        self._library, self._run = library, run

    async def read(
        self,
        job: Callable[Concatenate[Catalog, _P], _T],
        /,
        *arguments: _P.args,
        **keywords: _P.kwargs,
    ) -> _T:
        """Return `job(catalog, ...)`, which sees one state of the catalogue throughout."""

        def consult(is_unwanted: Callable[[], bool]) -> _T:
            with self._library.reading(self.info.code, self.info.identity, is_unwanted) as catalog:
                self.info = catalog.info
                return job(catalog, *arguments, **keywords)

        result: _T = await self._run(consult)
        return result

    async def find(self, index: str, key: str) -> BitMap:
        """The numbers of the records that have a key beginning so."""
        return await self.read(Catalog.find, index, key)

    async def record(self, number: int) -> Record | None:
        return await self.read(Catalog.record, number)

    async def map(
        self, function: Callable[[int, Record], _T], numbers: Iterable[int]
    ) -> AsyncIterator[list[_T]]:
        """`function(number, record)` for any amount of records, a slice of results at a time."""

        def apply(catalog: Catalog, some: list[int]) -> list[_T]:
            return [function(number, record) for number, record in catalog.records(some)]

        remaining = iter(numbers)
        while some := list(islice(remaining, _RECORDS_PER_JOB)):
            yield await self.read(apply, some)


def catalog_table(catalogs: Iterable[CatalogInfo]) -> Table:
    rows = [(info.code, str(info.size), info.title) for info in catalogs]
    return Table(rows, heading=("CODE", "RECORDS", "TITLE"), right=[1])
