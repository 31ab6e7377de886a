"""The kept list, which the browser holds in cookies. The server keeps nothing about it.

Each change is a cookie of its own, and the list is what they come to when taken in turn. So two
tabs that change it at once do not write over one another. When there are several, the next change
folds those that it has seen into one, since a browser and a proxy allow only so many.
"""

import re
from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import Literal, NamedTuple

from aiohttp import web

from tms.pages.addresses import Book, as_text, books_in

MOST_KEPT = 100
"""So many fit in a cookie, in an address, and in the 4 KB that nginx allows a reply's headers."""
_PREFIX = "kept-"
_VALUE = re.compile(r"([0-9]{1,9})\.(add|drop)\.(.*)")
_MOST_COOKIES = 6
_SECONDS_KEPT = 365 * 24 * 3600

Action = Literal["add", "drop"]


class _Change(NamedTuple):
    turn: int
    """One more than that of any change before it. What has been folded together has 0."""
    action: str
    books: Sequence[Book]


class KeptCookies:
    def __init__(self, cookies: Mapping[str, str], path: str, is_secure: bool) -> None:
        self._path, self._is_secure = path or "/", is_secure
        self._names = [name for name in cookies if re.fullmatch(f"{_PREFIX}[0-9a-f]{{12}}", name)]
        found = filter(None, (_VALUE.fullmatch(cookies[name]) for name in self._names))
        self._changes = sorted(
            _Change(int(own[1]), own[2], books_in(own[3]) or []) for own in found
        )
        self.places: dict[Book, bool] = {}
        """Whether each book is kept. One that was lately dropped still has its place."""
        for change in self._changes:
            self.places |= dict.fromkeys(change.books, change.action == "add")
        self.books = [book for book, is_kept in self.places.items() if is_kept]

    def change(self, reply: web.Response, action: Action, books: Sequence[Book]) -> None:
        """Have the browser add these books to the list, or drop them."""
        # A long change is folded in at once, or the cookies could outgrow a request's headers.
        if len(self._names) >= _MOST_COOKIES or len(books) > 1:
            self.clear(reply)
            placed = [book for book, is_kept in self.places.items() if is_kept or book in books]
            self._set(reply, _Change(0, "add", placed))
        turn = max((change.turn for change in self._changes), default=0) + 1
        self._set(reply, _Change(turn, action, books))

    def clear(self, reply: web.Response) -> None:
        for name in self._names:
            reply.del_cookie(name, path=self._path)

    def _set(self, reply: web.Response, change: _Change) -> None:
        if not change.books:
            return
        text = f"{change.turn}.{change.action}.{as_text(change.books)}"
        # A double tap gives the same name twice, and so one cookie.
        name = _PREFIX + sha256(text.encode()).hexdigest()[:12]
        reply.cookies.pop(name, None)
        reply.set_cookie(
            name,
            text,
            max_age=_SECONDS_KEPT,
            path=self._path,
            secure=self._is_secure or None,
            httponly=True,
            samesite="Lax",
        )
