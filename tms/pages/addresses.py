"""The addresses of searches and records. Each is a path under the site's own."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple, Self

from store.finding.state import SearchState
from store.search.lasting import NAME_PATTERN

CODE_PATTERN = "[A-Za-z0-9]{2,8}"
_BOOKS = re.compile(rf"(?:{CODE_PATTERN}(?:\.{NAME_PATTERN})+(?:\.|$))*")


class Book(NamedTuple):
    """A record by its catalogue's code and its `LastingName`."""

    code: str
    name: str

    @classmethod
    def read(cls, text: str) -> Self | None:
        """Return the book that `str` gave this text for, if it can be one."""
        parts = re.fullmatch(f"({CODE_PATTERN})/({NAME_PATTERN})", text)
        return cls(parts[1].upper(), parts[2]) if parts else None

    def __str__(self) -> str:
        return f"{self.code}/{self.name}"

    @property
    def address(self) -> str:
        return f"/record/{self}"


def as_text(books: Iterable[Book]) -> str:
    """Return books as one word for an address or a cookie. A code holds for the names after it."""
    runs = groupby(books, lambda book: book.code)
    return ".".join(".".join([code, *(book.name for book in own)]) for code, own in runs)


def books_in(text: str) -> list[Book] | None:
    """Return the books that `as_text` gave this text for, if it is such a text."""
    return list(dict.fromkeys(_books(text))) if _BOOKS.fullmatch(text) else None


def _books(text: str) -> Iterator[Book]:
    code = ""
    for part in filter(None, text.split(".")):
        if re.fullmatch(NAME_PATTERN, part):
            yield Book(code, part)
        else:
            code = part.upper()


def search_address(state: SearchState, work: Book | None = None, path: str = "/search") -> str:
    """Return the address of a search. A work that is opened goes by its name, not its number."""
    if work:
        return f"{path}?{replace(state, work=None).to_line()}&editions={work}"
    return f"{path}?{state.to_line()}"
