"""Telling whoever changes a catalogue what that did to copies that are out. It names no borrower.

The words wait in the ledger, since the step may be taken by a reader, or after a crash.
"""

import sqlite3
from collections import defaultdict
from enum import Enum

from store.describing.statuses import CopyStatus
from store.following.entries import CopyFacts

_MOST_NAMED = 5
_LONGEST_TITLE = 60


class _Upset(Enum):
    """What is said of one copy, and of several."""

    GONE = (
        "A copy that is out is no longer in {code}: {named}. Its loan is kept, and it can be"
        " returned.",
        "{count} copies that are out are no longer in {code}: {named}. Their loans are kept, and"
        " they can be returned.",
    )
    RELABELLED = (
        "A copy that is out has another barcode in {code}, and its loan follows: {named}.",
        "{count} copies that are out have other barcodes in {code}, and their loans follow:"
        " {named}.",
    )
    RETITLED = (
        "A barcode that is out is now another title's in {code}, and its loan follows: {named}.",
        "{count} barcodes that are out are now other titles' in {code}, and their loans follow:"
        " {named}.",
    )
    UNHELD = (
        "A title that somebody waits for is no longer in {code}: {named}.",
        "{count} titles that somebody waits for are no longer in {code}: {named}.",
    )


class Upsets:
    """What one step has to tell."""

    def __init__(self, code: str) -> None:
        self._code = code
        self._named = defaultdict[_Upset, list[str]](list)

    def of_loan(self, title: str, old: CopyFacts, new: CopyFacts, new_title: str = "") -> None:
        """Note what has become of a copy on loan. Give `new_title` if it is another book's."""
        named = f"{_cut(title)} ({old.barcode})" if old.barcode else _cut(title)
        if not is_held(new):
            if is_held(old):
                self._named[_Upset.GONE].append(named)
        elif new_title:
            self._named[_Upset.RETITLED].append(f"{named}, now {_cut(new_title)}")
        elif old.barcode_key not in ("", new.barcode_key):
            self._named[_Upset.RELABELLED].append(f"{named}, now {new.barcode or 'with none'}")

    def of_hold(self, title: str) -> None:
        self._named[_Upset.UNHELD].append(_cut(title))

    def keep(self, db: sqlite3.Connection) -> None:
        for upset, names in self._named.items():
            named = "; ".join(names[:_MOST_NAMED]) + ("; and others" if names[_MOST_NAMED:] else "")
            one, several = upset.value
            text = (several if names[1:] else one).format(
                count=f"{len(names):,}", code=self._code, named=named
            )
            db.execute("INSERT INTO notices VALUES (?)", (text,))


def is_held(copy: CopyFacts) -> bool:
    return copy.place is not None and copy.status != CopyStatus.WITHDRAWN


def _cut(title: str) -> str:
    return title[:_LONGEST_TITLE] or "[No title]"
