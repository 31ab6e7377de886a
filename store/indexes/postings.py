"""An inverted file's postings as arrays. Unlike `pages`, this needs NumPy."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from itertools import accumulate

import numpy as np

from store.indexes.pages import InvertedFile
from store.indexes.runs import Numbers
from store.indexes.schemes import Span


class PostingFile:
    def __init__(
        self, file: InvertedFile, consulting: Callable[[], AbstractContextManager[None]]
    ) -> None:
        """`consulting` goes around each look-up, to stop it or to explain its failure."""
        self._file, self._consulting = file, consulting

    def read(self, span: Span, is_wanted: Callable[[bytes], bool] = bool) -> dict[str, Numbers]:
        """Each key of the span with its postings, which must be those of eight bytes."""
        found = {}
        for rowid, keys in self._pages(span):
            if wanted := list(filter(is_wanted, keys)):
                with self._consulting():
                    page = self._file.page(rowid)
                    postings, ends = (
                        np.frombuffer(page.postings, "<i8"),
                        [0, *accumulate(page.counts)],
                    )
                for key in wanted:
                    at = bisect_left(page.keys, key)
                    found[key.decode()] = postings[ends[at] : ends[at + 1]]
        return found

    def keys(self, span: Span) -> Iterator[list[bytes]]:
        """A page's worth at a time."""
        return (keys for _, keys in self._pages(span))

    def counts(self, span: Span) -> Iterator[tuple[str, int]]:
        """Each key with its number of postings."""
        for rowid, _ in self._pages(span):
            with self._consulting():
                page = self._file.page(rowid)
            yield from ((page.keys[at].decode(), page.counts[at]) for at in page.places(span))

    def _pages(self, span: Span) -> Iterator[tuple[int, list[bytes]]]:
        with self._consulting():
            yield from self._file.keys_by_page(span)
