"""What a patron has asked for, as one value. A link, BACK and a followed search each hold one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self
from urllib.parse import parse_qsl, quote_plus

from store.errors import BadKey
from store.finding.narrowing import FACETS, Narrowing, narrowing_by_words, typed_narrowing
from store.search.results import SortOrder

ORDERS: dict[str, SortOrder | None] = {
    "newest": "newest",
    "oldest": "year",
    "title": "title",
    "author": "author",
    "shelf": "shelf",
    "best": None,
}
"""The orders that a patron may choose, each with the store's name for it."""

_FACETS_BY_NAME = {str(facet): facet for facet in FACETS.values()}
_NAMES = {"q", "base", "limit", "sort", "work", "start", *_FACETS_BY_NAME}
_quoted = lru_cache(maxsize=64)(quote_plus)  # a page has dozens of links with the same words


@dataclass(frozen=True)
class SearchState:
    """A search. It holds no results, and each change gives another state."""

    words: str = ""
    """The line as it was typed, in the language of `grammar`."""
    bases: tuple[str, ...] = ()
    """The codes of the catalogues to search. The way in opens them, since it knows who reads."""
    limits: tuple[Narrowing, ...] = ()
    order: str = ""
    """One of `ORDERS`. Without one, the words decide: they may end in `newest first`."""
    start: int = 0
    """How many hits come before the page. The way in decides how many fit on it."""
    work: tuple[str, int] | None = None
    """If a work has been opened into its editions, the catalogue's code and the number of one."""

    def narrowed(self, limit: Narrowing) -> Self:
        """Return the first page of this search with one more limit, in any order that it asks."""
        asked = [name for name, order in ORDERS.items() if order and order == limit.order]
        limits = self.limits if limit in self.limits else (*self.limits, limit)
        return replace(self, limits=limits, order=asked[0] if asked else self.order, start=0)

    def widened(self, limit: Narrowing) -> Self:
        """Return the first page of this search without one of its limits."""
        return replace(self, limits=tuple(own for own in self.limits if own != limit), start=0)

    def sorted_by(self, order: str) -> Self:
        """Return the first page of this search in one of `ORDERS`."""
        return replace(self, order=order, start=0)

    def opened(self, code: str, number: int) -> Self:
        """Return the first page of the editions that this search has of one record's work."""
        return replace(self, work=(code, number), start=0)

    def paged(self, start: int) -> Self:
        """Return the page of this search that begins after so many hits."""
        return replace(self, start=start)

    def to_line(self) -> str:
        """Return the state as the query of an address: `q=dreams&language=GER&sort=newest`."""
        pairs = [("q", self.words), *(("base", code) for code in self.bases)]
        pairs += [(limit.facet or "limit", limit.value) for limit in self.limits]
        pairs += [("sort", self.order)] if self.order else []
        pairs += [("work", "{}:{}".format(*self.work))] if self.work else []
        pairs += [("start", str(self.start))] if self.start else []
        return "&".join(f"{name}={_quoted(value)}" for name, value in pairs)

    @classmethod
    def from_line(cls, line: str) -> Self:
        """Return the state that a line stands for. Raises `BadKey` if a part has no meaning."""
        return cls._from_pairs(_pairs_in(line))

    @classmethod
    def from_address(cls, query: str) -> Self:
        """Do the same for a line that has passed through forms and other people's links.

        Blank parts, repeated ones, and those that are no part of any search are passed over.
        """
        pairs = []
        for name, value in _pairs_in(query):
            if name in _NAMES and (value := " ".join(value.split())):
                limit = typed_narrowing(value, may_be_bare=True) if name == "limit" else None
                pairs.append((name, limit.value if limit else value))
        return cls._from_pairs(dict.fromkeys(pairs))

    @classmethod
    def _from_pairs(cls, pairs: Iterable[tuple[str, str]]) -> Self:
        bases, limits, single = [], [], dict[str, str]()
        for name, value in pairs:
            if name == "base":
                bases.append(value)
            elif name in _FACETS_BY_NAME:
                limits.append(Narrowing(_FACETS_BY_NAME[name], value))
            elif name == "limit" and (limit := typed_narrowing(value) or narrowing_by_words(value)):
                limits.append(limit)
            elif name == "limit":
                raise BadKey(f"limit={value[:40]} is no word, nor a limit such as since 1990")
            elif name in single:
                raise BadKey(f"a search has only one {name}")
            elif _is_sound(name, value):
                single[name] = value
            else:
                raise BadKey(f"{name[:40]}={value[:40]} has no meaning in a search")
        words, order, start = single.get("q", ""), single.get("sort", ""), single.get("start", 0)
        code, _, number = single.get("work", "").partition(":")
        work = (code, int(number)) if code else None
        return cls(words, tuple(bases), tuple(limits), order, int(start), work)


def _pairs_in(line: str) -> list[tuple[str, str]]:
    try:
        return parse_qsl(line, keep_blank_values=True, errors="strict")
    except UnicodeError:
        raise BadKey("the search is not in UTF-8") from None


def _is_sound(name: str, value: str) -> bool:
    if name == "sort":
        return value in ("", *ORDERS)
    if name == "start":
        return bool(re.fullmatch("[0-9]{1,9}", value))
    if name == "work":
        return bool(re.fullmatch("[A-Za-z0-9]{1,8}:[0-9]{1,9}", value))
    return name == "q"
