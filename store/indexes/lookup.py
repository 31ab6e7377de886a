"""From typed text to the keys of an index of headings, for a search or a browse.

A filed key is one as the inverted file has it, with its index's code before it.
"""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import reduce
from operator import and_, or_

from pyroaring import BitMap

from store.indexes.definitions import Definition
from store.indexes.pages import ALIAS, SHOWN, InvertedFile
from store.indexes.schemes import Span, Subdivided, beginning_with, exactly
from store.indexes.subdivisions import JOINT

_MOST_REMEMBERED = 30
_WORD_OR_JOINT = re.compile(r"(?:^| \$ | )[^ ]*")


class HeadingLookup:
    def __init__(
        self,
        headings: InvertedFile,
        consulting: Callable[[], AbstractContextManager[None]],
        records_filed: Callable[[Span], BitMap],
    ) -> None:
        """The two functions are the catalogue's, which check for a stop and report damage."""
        self._headings, self._consulting, self._records_filed = headings, consulting, records_filed
        self._is_begun: dict[str, bool] = {}
        """Whether any key begins so. One search asks of the same few, in reading after reading."""

    # Searching

    def find(self, definition: Definition, text: str) -> BitMap:
        lookup = definition.scheme.lookup(text)
        return reduce(and_, [self.records_in(definition, spans) for spans in lookup])

    def find_entry(self, definition: Definition, text: str) -> BitMap:
        prefix = _searched_prefixes(definition)[0]
        # The entry as typed goes before those that have a subdivision in place of a blank.
        for key in self._readings(definition, prefix, definition.scheme.entry_key(text)):
            if found := self._records_filed(exactly(prefix + key)):
                return found
        return BitMap()

    def records_in(self, definition: Definition, spans: list[Span]) -> BitMap:
        found = []
        for prefix in _searched_prefixes(definition):
            for low, high in spans:
                for key in self._readings(definition, prefix, low):
                    end = key + high[len(low) :] if key != low else high
                    found.append(self._records_filed(Span(prefix + key, prefix + end)))
        return reduce(or_, found or [BitMap()])

    def _readings(self, definition: Definition, prefix: str, key: str) -> list[str]:
        """Return the key, and its forms in which a blank is the start of a subdivision.

        Forms with which no entry begins are dropped as they are made, so their number stays small.
        """
        if " " not in key or not isinstance(definition.scheme, Subdivided):
            return [key]
        first, *rest = _WORD_OR_JOINT.findall(key)
        readings = [first]
        for at, piece in enumerate(rest):
            is_typed_blank = not piece.startswith(JOINT) and piece != " "
            endings = [piece, JOINT + piece[1:]] if is_typed_blank else [piece]
            longer = [reading + ending for reading in readings for ending in endings]
            readings = [key for key in longer if self._has_key_beginning(prefix + key)]
            if not readings:
                return [longer[0] + "".join(rest[at + 1 :])]
        return readings

    def _has_key_beginning(self, filed: str) -> bool:
        if filed not in self._is_begun:
            if len(self._is_begun) >= _MOST_REMEMBERED:
                self._is_begun.clear()
            with self._consulting():
                self._is_begun[filed] = self._headings.has_key_in(beginning_with(filed))
        return self._is_begun[filed]

    # Browsing

    def browse_key(self, definition: Definition, text: str) -> str:
        keys = [
            reading
            for key in definition.scheme.browse_keys(text)
            for reading in self._readings(definition, definition.code + SHOWN, key)
        ]
        return next(
            (key for key in keys if self._has_key_beginning(_filed(definition, key))), keys[0]
        )

    def keys_from(self, definition: Definition, start: str, count: int) -> list[str]:
        """Return filed keys in order, from `start` or the next after it."""
        return self._headings.keys(_from(definition, start), count)

    def step(self, definition: Definition, start: str, distance: int) -> str | None:
        if distance < 0:
            span = _before(definition, start)
            keys = self._headings.keys(span, 1, skip=-distance - 1, backwards=True)
        else:
            keys = self._headings.keys(_from(definition, start), 1, skip=distance)
        return unfiled(definition, keys[0]) if keys else None

    def keys_near(self, definition: Definition, text: str, each_side: int) -> list[str]:
        """Return the filed keys nearest to the part of `text` that finds nothing."""
        text = self._without_article(definition, text)
        key, lookup = self.browse_key(definition, text), definition.scheme.lookup(text)
        if not (definition.scheme.has_own_order or isinstance(definition.scheme, Subdivided)):
            missed = (spans for spans in lookup if spans and not self.records_in(definition, spans))
            key = next((spans[0].low for spans in missed), key)
        before = self._headings.keys(_before(definition, key), each_side, backwards=True)
        return [*reversed(before), *self.keys_from(definition, key, each_side)]

    def _without_article(self, definition: Definition, text: str) -> str:
        """Return a title less its first word, if the catalogue mostly files titles without it."""
        first, _, rest = definition.scheme.key(text).partition(" ")
        if not (rest and any(source.nonfiling for source in definition.sources)):
            return text
        kept, cut = (
            self._records_filed(beginning_with(f"{definition.code}{kind}{first} "))
            for kind in (SHOWN, ALIAS)
        )
        return rest if len(cut) > len(kept) or (first in ("THE", "A", "AN") and not kept) else text


def _searched_prefixes(definition: Definition) -> list[str]:
    """Return what stands before the keys of an index that a search compares."""
    if definition.scheme.has_own_order:
        return [definition.code + ALIAS]
    if definition.has_aliases:
        return [definition.code + SHOWN, definition.code + ALIAS]
    return [definition.code + SHOWN]


def _filed(definition: Definition, key: str) -> str:
    return definition.code + SHOWN + definition.scheme.sort_key(key)


def unfiled(definition: Definition, filed: str) -> str:
    return definition.scheme.from_sort_key(filed.partition(SHOWN)[2])


def _from(definition: Definition, key: str) -> Span:
    return Span(_filed(definition, key), beginning_with(_filed(definition, "")).high)


def _before(definition: Definition, key: str) -> Span:
    return Span(_filed(definition, ""), _filed(definition, key))
