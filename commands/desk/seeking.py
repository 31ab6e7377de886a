"""The borrower, the copy or the title that a line names."""

import re
from typing import NamedTuple

from store import Library, fold
from store.circulation import FoundTitle, is_barcode, items_of, title_of, titles_named, with_barcode
from store.lending import Borrower, Item, Ledger, Title, borrower_with_card, borrowers_named

MOST_LISTED = 9
_ISBN = re.compile(r"(97[89][- ]?)?([0-9][- ]?){9}[0-9X]", re.IGNORECASE)


class Named(NamedTuple):
    """What some words may mean."""

    borrowers: list[Borrower]
    titles: list[FoundTitle]
    is_sure: bool
    """Whether that is one borrower or title, on which the desk may act at once."""


class Seeker:
    def __init__(self, library: Library, ledger: Ledger, *, is_public: bool) -> None:
        """If it `is_public`, as for a volunteer, words find only what any reader's would."""
        self._is_public = is_public
        self._library, self._ledger = library, ledger

    def is_barcode(self, text: str) -> bool:
        return is_barcode(self._library, self._ledger, text)

    def with_barcode(self, text: str) -> list[Item]:
        return [] if _is_quoted(text) else with_barcode(self._library, self._ledger, text)

    def with_card(self, text: str) -> Borrower | None:
        return None if _is_quoted(text) else borrower_with_card(self._ledger, text, self.is_barcode)

    def copies_of(self, title: FoundTitle) -> list[Item]:
        return items_of(self._library, self._ledger, title)

    def work_of(self, found: FoundTitle) -> Title | None:
        if not found.record:
            return None
        return title_of(self._library, self._ledger, found.catalog, found.record, found.identity)

    def named(self, text: str, *, may_be_borrower: bool = False) -> Named:
        titles = self._titles(text.strip('"'))
        if _ISBN.fullmatch(text):
            return Named([], titles, len(titles) == 1)
        exact = [title for title in titles if is_called(title, text)]
        if is_like_a_scan(text):  # 1984 may be a title, or a barcode that was never entered
            return Named([], exact, False)
        borrowers = []
        if may_be_borrower and not _is_quoted(text):
            borrowers = borrowers_named(self._ledger, text, MOST_LISTED + 1)
        same = [own for own in borrowers if _words(own.name) == _words(text)]
        if len(same) == 1 and not exact:
            return Named(same, [], True)
        if len(borrowers) == 1 and not any(begins_with(title, text) for title in titles):
            return Named(borrowers, [], True)
        # An author, or part of a title, may be the name of somebody who is no borrower yet.
        return Named(borrowers, titles, len(titles) == len(exact) == 1 and not borrowers)

    def is_title(self, text: str) -> bool:
        """Tell `lost world` from LOST and a title."""
        return any(begins_with(title, text) for title in self._titles(text))

    def _titles(self, text: str) -> list[FoundTitle]:
        return titles_named(self._library, self._ledger, text, is_public=self._is_public)


def is_like_a_scan(text: str) -> bool:
    return " " not in text and not _is_quoted(text) and any(map(str.isdigit, text))


def begins_with(title: FoundTitle, text: str) -> bool:
    return any(f"{name} ".startswith(f"{fold(text)} ") for name in _names(title))


def has_words(title: Title | FoundTitle, text: str) -> bool:
    return set(_words(text)) <= set(_words(f"{title.title} {title.author}"))


def is_called(title: Title | FoundTitle, text: str) -> bool:
    return fold(text) in _names(title)


def _names(title: Title | FoundTitle) -> tuple[str, str]:
    name = fold(title.title)
    return name, re.sub("^(THE|AN?) ", "", name)


def _words(text: str) -> list[str]:
    return sorted(fold(text).split())


def _is_quoted(text: str) -> bool:
    return text.startswith('"')
