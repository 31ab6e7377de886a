"""A catalogue as a session holds it."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeVar

from pyroaring import BitMap

from sessions.layout import Table
from store.catalog import Catalog, CatalogInfo
from store.errors import CatalogUnavailable, Refusal, StoreError
from store.library import Library
from store.loading.report import Hearer
from store.record import Record
from tms.accounts.users import Role, User

if TYPE_CHECKING:  # it imports asyncio, which batch commands do not need
    from store.editing.revising import Reviser
    from tms.scheduling.workers import Job, JobQueue

_P = ParamSpec("_P")
_T = TypeVar("_T")

# This is about ten milliseconds of work, after which other sessions' jobs get their turn.
_RECORDS_PER_JOB = 100
# This is long enough to wait for another session's change, but not for a load.
_PATIENCE_SECONDS = 2


class Client(Protocol):
    """Whoever uses a catalogue. A terminal's `Login` is one, but no terminal is needed."""

    @property
    def user(self) -> User: ...

    @property
    def jobs(self) -> "JobQueue": ...

    @property
    def is_rerun(self) -> bool: ...


class OpenCatalog:
    """A catalogue for asynchronous code, whose jobs run on the workers.

    It sees updates at once. If the catalogue is dropped or replaced, calls raise `StoreError`.

    Guests and readers get only what is public: no private field, and no suppressed record.
    """

    def __init__(
        self,
        library: Library,
        info: CatalogInfo,
        client: Client,
        run: "Callable[[Job[Any], bool], Awaitable[Any]] | None" = None,
        tell: Callable[[str], object] = str,
    ) -> None:
        """Open a catalogue for a client. `run` runs each reading job; a session adds ATTN there.

        `tell` is given what a change has done to copies that are out.
        """
        self.info = info
        self._library, self._client, self._tell = library, client, tell
        self._run = run or (lambda job, is_brief: client.jobs.run(job))

    @property
    def user(self) -> User:
        """The user for whom it is open."""
        return self._client.user

    @property
    def may_change(self) -> bool:
        """Whether the user is a cataloger or an operator."""
        return self._client.user.role >= Role.CATALOGER

    @property
    def desk_stamp(self) -> int | None:
        """A number that differs after each scan at the desk, if the library lends."""
        ledger = self._library.ledger()
        return ledger.path.stat().st_mtime_ns if ledger else None

    def require_cataloger(self) -> None:
        """Raise `Refusal` unless the user may change the catalogue."""
        if not self.may_change:
            raise Refusal(
                "only a cataloger may change the catalogue, and you are a"
                f" {self._client.user.role.label}"
            )

    async def change(
        self, summary: str, job: "Callable[..., _T]", /, *arguments: object, dry_run: bool = False
    ) -> _T:
        """Return `job(reviser, ...)`, which is one transaction under the user's name.

        Raises `Refusal`. ATTN waits until it has ended, so the user always learns the outcome.
        """
        self.require_cataloger()
        client, (code, identity) = self._client, (self.info.code, self.info.identity)
        observer = Hearer()  # a worker cannot write to a terminal

        def revise(is_unwanted: Callable[[], bool]) -> _T:
            from store.editing.revising import revising  # slow to import

            keep = not (dry_run or client.is_rerun)
            with revising(
                self._library,
                code,
                client.user.name,
                summary,
                identity=identity,
                keep=keep,
                patience=_PATIENCE_SECONDS,
                observer=observer,
                account=client.user.account or "",
            ) as reviser:
                return job(reviser, *arguments)

        try:
            return await client.jobs.run(revise)
        except StoreError as error:  # such as a full disk, after which the user can try again
            raise (
                error if isinstance(error, CatalogUnavailable) else Refusal(error)
            ) from error.__cause__
        finally:
            for notice in observer.notices:
                self._tell(notice)

    async def upsets(self, job: "Callable[[Reviser], object]") -> list[str]:
        """Return what a change would do to loans and holds, and change nothing."""
        from store.editing.revising import upsets_of  # slow to import

        self.require_cataloger()
        code, identity = self.info.code, self.info.identity
        return await self._client.jobs.run(
            lambda _: upsets_of(self._library, code, job, identity, _PATIENCE_SECONDS)
        )

    async def read(
        self,
        job: Callable[Concatenate[Catalog, _P], _T],
        /,
        *arguments: _P.args,
        **keywords: _P.kwargs,
    ) -> _T:
        """Return `job(catalog, ...)`, which sees one state of the catalogue throughout."""
        return await self._consult(lambda catalog: job(catalog, *arguments, **keywords), False)

    async def look_up(
        self,
        job: Callable[Concatenate[Catalog, _P], _T],
        /,
        *arguments: _P.args,
        **keywords: _P.kwargs,
    ) -> _T:
        """Run a job that only consults indexes.

        It is quicker than `read`, but the job may run twice.
        """
        return await self._consult(lambda catalog: job(catalog, *arguments, **keywords), True)

    async def _consult(self, job: Callable[[Catalog], _T], is_brief: bool) -> _T:
        def consult(is_unwanted: Callable[[], bool]) -> _T:
            with self._reading(is_unwanted) as catalog:
                return job(catalog)

        result: _T = await self._run(consult, is_brief)
        return result

    @contextmanager
    def _reading(self, is_unwanted: Callable[[], bool]) -> Iterator[Catalog]:
        with self._library.reading(
            self.info.code, self.info.identity, is_unwanted, is_public=not self.may_change
        ) as catalog:
            self.info = catalog.info
            yield catalog

    async def find(self, index: str, key: str) -> BitMap:
        """Return the numbers of the records that have a key beginning so."""
        return await self.look_up(Catalog.find, index, key)

    async def record(self, number: int) -> Record | None:
        """Return the record with this number, or None if there is none."""
        return await self.read(Catalog.record, number)

    async def map(
        self, function: Callable[[int, Record], _T], numbers: Iterable[int]
    ) -> AsyncIterator[list[_T]]:
        """Yield lists of `function(number, record)`, so that any number of records fits."""

        def apply(catalog: Catalog, some: list[int]) -> list[_T]:
            return [function(number, record) for number, record in catalog.records(some)]

        remaining = iter(numbers)
        while some := list(islice(remaining, _RECORDS_PER_JOB)):
            yield await self.read(apply, some)

    def batches(self, numbers: Iterable[int]) -> AsyncIterator[list[tuple[int, Record]]]:
        """Yield the records with their numbers, some at a time."""
        return self.map(lambda number, record: (number, record), numbers)


async def read_together(
    catalogs: Iterable[OpenCatalog],
    job: Callable[Concatenate[Mapping[OpenCatalog, Catalog], _P], _T],
    /,
    *arguments: _P.args,
    **keywords: _P.kwargs,
) -> _T:
    """Read one or more catalogues in one job, which gets a mapping from each to its `Catalog`."""
    first, *others = catalogs

    def consult(is_unwanted: Callable[[], bool]) -> _T:
        with ExitStack() as stack:
            connections = {
                catalog: stack.enter_context(catalog._reading(is_unwanted))
                for catalog in (first, *others)
            }
            return job(connections, *arguments, **keywords)

    result: _T = await first._run(consult, False)
    return result


class CatalogChosen(Exception):
    """Raised by `ask` when the user has chosen a catalogue with BASE."""

    def __init__(self, catalog: OpenCatalog) -> None:
        super().__init__(catalog.info.code)
        self.catalog = catalog


def catalog_table(catalogs: Iterable[CatalogInfo]) -> Table:
    """Return a table of the catalogues' codes, sizes and titles."""
    rows = [(info.code, str(info.size), info.title) for info in catalogs]
    return Table(rows, heading=("CODE", "RECORDS", "TITLE"), right=[1])
