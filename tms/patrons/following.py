"""Searches that an account follows. Each record that was found before has left a mark."""

import base64
from array import array
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, Self
from zlib import crc32

from pyroaring import BitMap

from store import Catalog, CatalogUnavailable, ResultList, bookmarks_of
from store.finding import MergedList, Narrowing, SearchResults, SearchState, search
from tms.errors import FileError
from tms.interface.catalogs import OpenCatalog, read_together
from tms.interface.session import Session
from tms.patrons.saved import change_saved, read_saved

MOST_FOLLOWED = 20
MOST_HITS = 20_000
_SHELF, _FILE = "FIND", "FOLLOWED"


class Followed(NamedTuple):
    """A search that an account follows."""

    state: SearchState
    name: str
    """Its words, and the labels of its limits."""
    seen: str = ""
    """The marks of the records that are not new, as a bitmap in Base64."""
    has_old_marks: bool = False
    """Whether TMS 0.2.0 made them, of the 001 alone."""

    @classmethod
    def of(cls, state: SearchState, results: SearchResults[OpenCatalog]) -> Self:
        """Return the search that gave these results, with its words as they were mended."""
        words = results.request.line
        state = replace(state, words=words, work=None).sorted_by("best")
        return cls(state, ", ".join([words, *results.labels]))

    @classmethod
    def from_row(cls, row: dict[str, Any] | list[Any]) -> Self:
        """Return the search that was stored so."""
        if isinstance(row, dict):
            state = SearchState.from_line(row["search"])
            return cls(state, row["name"], row["seen"], row["has_old_marks"])
        words, codes, narrowings, seen, *_ = row  # as TMS 0.2.0 wrote it
        limits = tuple(Narrowing(facet, value) for _, facet, value in narrowings)
        name = ", ".join([words, *(label for label, _, _ in narrowings)])
        return cls(SearchState(words, tuple(codes), limits, "best"), name, seen, True)

    @property
    def row(self) -> dict[str, Any]:
        """What is stored of it."""
        line = self.state.to_line()
        return {
            "search": line,
            "name": self.name,
            "seen": self.seen,
            "has_old_marks": self.has_old_marks,
        }

    def is_same(self, other: "Followed") -> bool:
        """Return whether the two ask the same of the same catalogues."""
        return (
            self.name.casefold() == other.name.casefold() and self.state.bases == other.state.bases
        )


async def followed_searches(session: Session) -> list[Followed]:
    """Return the searches that the account follows."""
    return list(map(Followed.from_row, await read_saved(session._saved_by(_SHELF), _FILE)))


async def follow_search(session: Session, wanted: Followed) -> None:
    """Follow a search from now on: all that it finds at present is old. Raises `FileError`."""
    hits, marks = await _hits_of(session, wanted), BitMap()
    if len(hits) > MOST_HITS:
        raise FileError(f"a followed search may find {MOST_HITS:,} records; narrow it first")
    for catalog, results in hits.lists.items():
        marks.update((await catalog.read(_marks, results)).values())
    wanted = wanted._replace(seen=base64.b64encode(marks.to_array()).decode(), has_old_marks=False)

    def add(rows: list[Any]) -> list[Any]:
        searches = list(map(Followed.from_row, rows))
        if any(map(wanted.is_same, searches)):
            return [(wanted if wanted.is_same(other) else other).row for other in searches]
        if len(searches) >= MOST_FOLLOWED:
            raise FileError(f"you may follow {MOST_FOLLOWED} searches; UNFOLLOW one first")
        return [*rows, wanted.row]

    await change_saved(session._saved_by(_SHELF), _FILE, add)


async def unfollow_searches(session: Session, unwanted: Sequence[Followed]) -> None:
    """Follow these searches no longer."""

    def drop(rows: list[Any]) -> list[Any]:
        return [row for row in rows if not any(map(Followed.from_row(row).is_same, unwanted))]

    await change_saved(session._saved_by(_SHELF), _FILE, drop)


async def news_of(session: Session, wanted: Followed) -> MergedList[OpenCatalog]:
    """Return what a followed search finds now and did not find before."""
    seen = BitMap(array("I", base64.b64decode(wanted.seen)))
    hits, new = await _hits_of(session, wanted), {}
    for catalog, results in hits.lists.items():
        marks = await catalog.read(_old_marks if wanted.has_old_marks else _marks, results)
        new[catalog] = BitMap(number for number, mark in marks.items() if mark not in seen)
    return hits.among(new)


async def _hits_of(session: Session, wanted: Followed) -> MergedList[OpenCatalog]:
    catalogs = []
    for code in wanted.state.bases:
        with suppress(CatalogUnavailable):
            catalogs.append(await session.open(code))
    if not catalogs:
        return MergedList.of([])
    results = await read_together(catalogs, search, wanted.state, may_guess=False)
    return results.found_hits


def _marks(catalog: Catalog, results: ResultList) -> dict[int, int]:
    """Return for each record a number that it keeps when its catalogue is loaded anew."""
    marks = {}
    for number, (identifier, title, author, year) in bookmarks_of(catalog, results).items():
        # The title counts even beside an identifier, which another book may be given.
        facts = (identifier, title) if identifier else (title, author, year)
        marks[number] = crc32(" ".join(map(str, (catalog.info.code, *facts))).encode())
    return marks


def _old_marks(catalog: Catalog, results: ResultList) -> dict[int, int]:
    names, code = catalog.identifiers(results), catalog.info.code
    return {number: crc32(f"{code} {names.get(number, number)}".encode()) for number in results}
