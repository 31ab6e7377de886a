"""A whole list of references. In APA, an entry's year depends on the others: 2001a and 2001b."""

from collections.abc import Mapping
from itertools import groupby
from string import ascii_lowercase
from typing import TypeVar

from store.describing.cited import CitedWork
from store.describing.description import Description
from store.describing.styles import STYLES, apa
from store.describing.styles.filing import authors_and_year, filing_key
from store.record import Record

_T = TypeVar("_T")


class References:
    """Take each work's `key`, have them all `filed`, and then ask for each `entry`."""

    def __init__(self, style: str) -> None:
        self._style = style.upper()
        self._letters: dict[str, str] = {}

    def key(self, record: Record) -> str:
        return filing_key(self._style, record)

    def filed(self, keys: Mapping[_T, str]) -> list[_T]:
        """Return the works that have these keys, in the list's order."""
        if self._style == "APA":
            for _, group in groupby(sorted(set(keys.values())), authors_and_year):
                if len(alike := list(group)) > 1:
                    self._letters |= {key: _letters_for(at) for at, key in enumerate(alike)}
        return sorted(keys, key=keys.__getitem__)

    def entry(self, record: Record) -> str:
        work = Description(record)
        if letter := self._letters and self._letters.get(self.key(record)):
            return apa.entry(CitedWork(work), letter)
        return STYLES[self._style](work)


def _letters_for(place: int) -> str:
    """Return a for 0, z for 25, and then aa."""
    rounds, at = divmod(place, len(ascii_lowercase))
    return (_letters_for(rounds - 1) if rounds else "") + ascii_lowercase[at]
