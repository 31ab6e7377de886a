"""Telling whoever changes a catalogue what that does to loans and holds. It names no borrower."""

from collections import defaultdict
from enum import Enum

from store.describing.statuses import CopyStatus
from store.errors import first_few
from store.following.entries import CopyFacts
from store.sameness.retitling import TO_REJECT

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
        "A copy that is out has another barcode in {code}, and its loan follows: {named}. Its old"
        " label still returns it.",
        "{count} copies that are out have other barcodes in {code}, and their loans follow:"
        " {named}. Their old labels still return them.",
    )
    RETITLED = (
        "A barcode that is out is now another title's in {code}, and its loan follows: {named}.",
        "{count} barcodes that are out are now other titles' in {code}, and their loans follow:"
        " {named}.",
    )
    GUESSED = (
        "The file does not say which copy is the one that is out. Check this guess: {named}."
        f" If it is wrong, {TO_REJECT}.",
        "The file does not say which copies are {count} that are out. Check these guesses:"
        " {named}."
        f" If one is wrong, {TO_REJECT}.",
    )
    UNSHELVED = (
        "A copy on the hold shelf is no longer in {code}: {named}. Its hold waits again.",
        "{count} copies on the hold shelf are no longer in {code}: {named}. Their holds wait"
        " again.",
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
        named = _name(title, old)
        if not is_held(new):
            if is_held(old):
                self._named[_Upset.GONE].append(named)
        elif new_title:
            self._named[_Upset.RETITLED].append(f"{named}, now {_cut(new_title)}")
        elif old.barcode_key not in ("", new.barcode_key):
            self._named[_Upset.RELABELLED].append(f"{named}, now {new.barcode or 'with none'}")

    def of_guess(self, title: str, old: CopyFacts, new: CopyFacts) -> None:
        """Note that a copy is only taken to be this one, unless they are alike."""
        if old.barcode_key and new.barcode_key not in ("", old.barcode_key):
            self._named[_Upset.GUESSED].append(f"{_name(title, old)} is now {new.barcode}")
        elif _shelf(old) != _shelf(new):
            self._named[_Upset.GUESSED].append(f"{_name(title, old)} is now at {_shelf(new)}")

    def of_set_aside(self, title: str, copy: CopyFacts) -> None:
        self._named[_Upset.UNSHELVED].append(_name(title, copy))

    def of_hold(self, title: str) -> None:
        self._named[_Upset.UNHELD].append(_cut(title))

    def sentences(self) -> list[str]:
        return [
            upset.value[len(names) > 1].format(
                count=f"{len(names):,}", code=self._code, named=first_few(names)
            )
            for upset, names in self._named.items()
        ]


def is_held(copy: CopyFacts) -> bool:
    return copy.place is not None and copy.status != CopyStatus.WITHDRAWN


def _name(title: str, copy: CopyFacts) -> str:
    return f"{_cut(title)} ({copy.barcode})" if copy.barcode else _cut(title)


def _shelf(copy: CopyFacts) -> str:
    parts = copy.library, copy.location, copy.call_number, copy.volume
    return ", ".join(filter(None, parts)) or "no location"


def _cut(title: str) -> str:
    return title[:_LONGEST_TITLE] or "[No title]"
