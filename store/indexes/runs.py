"""Runs: sorted keys with their postings, as arrays, so that no loop in Python visits a posting.

In memory every posting has 64 bits: a record's number, and then 32 of detail.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from store.batches.arrays import EMPTY_ARRAY, IntArray, places_in_spans
from store.batches.strings import Strings

DETAIL_BITS = 32


class Run(NamedTuple):
    keys: bytes
    """The keys in order, each followed by a line feed. One string is quick to pass around."""
    counts: IntArray
    postings: IntArray
    """The postings of each key in turn, in order."""

    def keys_in_use(self) -> Iterator[bytes]:
        """Yield the keys that have any postings."""
        return compress(self.keys.splitlines(), self.counts.tolist())

    def under(self, prefix: bytes) -> "Run":
        if not self.keys:
            return self
        keys = (b"\n" + self.keys).replace(b"\n", b"\n" + prefix)
        return self._replace(keys=keys[1 : len(keys) - len(prefix)])

    def between(self, low: bytes, high: bytes) -> "Run":
        """Return the part of the run with the keys from `low` up to, but not including, `high`."""
        keys = Strings.from_lines(self.keys)
        first, last = bisect_left(keys, low), bisect_left(keys, high)
        start, counts = self.counts[:first].sum(), self.counts[first:last]
        lines = self.keys[keys.starts[first] : keys.stops[last - 1] + 1] if first < last else b""
        return Run(lines, counts, self.postings[start : start + counts.sum()])

    def renumbered(self, numbers: Sequence[int]) -> "Run":
        """Return the run with `numbers[n]` for each record n. A number of 0 leaves one out."""
        records = np.array(numbers, np.int64)[self.postings >> DETAIL_BITS]
        postings = records << DETAIL_BITS | self.postings & (1 << DETAIL_BITS) - 1
        is_kept = records > 0
        if is_kept.all():
            return self._replace(postings=postings)
        counts = np.bincount(_key_numbers(self)[is_kept], minlength=len(self.counts))
        return Run(self.keys, counts, postings[is_kept])


EMPTY_RUN = Run(b"", EMPTY_ARRAY, EMPTY_ARRAY)


def as_lines(keys: Iterable[bytes]) -> bytes:
    """Join keys in the form of `Run.keys`.

    Keys must be compared without these line feeds, because some hold a byte that sorts lower.
    """
    return b"\n".join([*keys, b""])


def gathered(keys: Strings, postings: IntArray) -> Run:
    """Make a run from a key for each posting, in any order. Repeats and empty keys are left out."""
    return from_ranks(*keys.ranked(), postings)


def from_ranks(distinct: Strings, ranks: IntArray, postings: IntArray) -> Run:
    """Make a run as `gathered` does, from keys that are already ranked."""
    bits = int(postings.max(initial=0)).bit_length()
    if bits + len(distinct).bit_length() < 64:  # one combined number sorts much faster than two
        both = np.sort(ranks << bits | postings)
        ranks, postings = both >> bits, both & (1 << bits) - 1
    else:
        order = np.lexsort((postings, ranks))
        ranks, postings = ranks[order], postings[order]
    is_kept = _are_first(ranks, postings)
    if distinct and not distinct[0]:
        is_kept &= ranks > 0
    return _run(distinct, ranks[is_kept], postings[is_kept])


def joined(runs: Sequence[Run]) -> Run:
    """Join runs whose keys follow one another into one run."""
    keys, counts, postings = zip(EMPTY_RUN, *runs, strict=True)
    return Run(b"".join(keys), np.concatenate(counts), np.concatenate(postings))


def balance(added: Run, removed: Run) -> tuple[Run, Run]:
    """Return what is added and what is removed, once those that undo one another are left out.

    The given keys may come in any order, and more than once.
    """
    every = joined([added, removed])
    keys, key_ranks = Strings.from_lines(every.keys).ranked()
    by_key = np.sort(key_ranks << 32 | np.arange(len(key_ranks))) & 0xFFFFFFFF
    counts = every.counts[by_key]
    order = places_in_spans((np.cumsum(every.counts) - every.counts)[by_key], counts)
    ranks, postings = np.repeat(key_ranks[by_key], counts), every.postings[order]
    if _falls(ranks, postings):  # in a first load it never does
        by_posting = np.lexsort((postings, ranks))
        order, postings = order[by_posting], postings[by_posting]
    if not len(removed.postings):
        return _run(keys, ranks, postings), EMPTY_RUN
    signs = np.where(order < len(added.postings), 1, -1)
    firsts = np.flatnonzero(_are_first(ranks, postings))
    sums = np.add.reduceat(signs, firsts)
    gained, lost = firsts[sums > 0], firsts[sums < 0]
    return _run(keys, ranks[gained], postings[gained]), _run(keys, ranks[lost], postings[lost])


def patched(old: Run, added: Run, removed: Run) -> Run:
    """Return the old run with some postings added and some removed.

    The old run is searched, and not sorted again, so its size matters little.
    """
    keys = old.keys.splitlines()
    slots, is_known, places, is_there = _search(keys, old.counts, old.postings, removed)
    counts = old.counts - np.bincount(
        np.repeat(slots, removed.counts)[is_there], minlength=len(keys)
    )
    postings = np.delete(old.postings, places[is_there])
    slots, is_known, places, is_there = _search(keys, counts, postings, added)
    postings = np.insert(postings, places[~is_there], added.postings[~is_there])
    gains = np.bincount(_key_numbers(added)[~is_there], minlength=len(slots))
    counts[slots[is_known]] += gains[is_known]
    counts = np.insert(counts, slots[~is_known], gains[~is_known])
    keys += compress(added.keys.splitlines(), (~is_known).tolist())
    keys.sort()  # two runs in order, which it only has to merge
    return Run(as_lines(compress(keys, counts.tolist())), counts[counts > 0], postings)


def _search(
    keys: list[bytes], counts: IntArray, postings: IntArray, wanted: Run
) -> tuple[IntArray, NDArray[np.bool_], IntArray, NDArray[np.bool_]]:
    """Return where each wanted key belongs and whether it is there, and the same of postings."""
    wanted_keys, padded_keys = wanted.keys.splitlines(), [*keys, b""]
    found = [bisect_left(keys, key) for key in wanted_keys]
    is_known = np.array(
        [padded_keys[at] == key for at, key in zip(found, wanted_keys, strict=True)], bool
    )
    slots, starts = np.array(found, np.int64), np.append(0, np.cumsum(counts))
    low, end = (np.repeat(starts[at], wanted.counts) for at in (slots, slots + is_known))
    if not len(postings):
        return slots, is_known, low, low < end
    # One bisection for all of them together.
    high = end
    while (is_open := low < high).any():
        middle = (low + high) // 2
        is_beyond = is_open & (postings.take(middle, mode="clip") < wanted.postings)
        low, high = np.where(is_beyond, middle + 1, low), np.where(is_beyond, high, middle)
    return slots, is_known, low, (low < end) & (postings.take(low, mode="clip") == wanted.postings)


def _run(keys: Strings, ranks: IntArray, postings: IntArray) -> Run:
    counts = np.bincount(ranks, minlength=len(keys))
    return Run(keys.take(counts > 0).as_lines(), counts[counts > 0], postings)


def _key_numbers(run: Run) -> IntArray:
    return np.repeat(np.arange(len(run.counts)), run.counts)


def _are_first(ranks: IntArray, postings: IntArray) -> NDArray[np.bool_]:
    is_first = np.ones(len(ranks), np.bool_)
    is_first[1:] = (ranks[1:] != ranks[:-1]) | (postings[1:] != postings[:-1])
    return is_first


def _falls(ranks: IntArray, postings: IntArray) -> bool:
    return bool(((ranks[1:] == ranks[:-1]) & (postings[1:] < postings[:-1])).any())
