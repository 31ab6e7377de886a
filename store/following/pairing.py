"""Which of the copies that records now list is which of those that the ledger knows.

A barcode settles it. Copies without one go by where they stand, and of several that are alike,
those that are out are the last to be thought gone: what is withdrawn is at hand.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple

from store.following.entries import CopyFacts, KnownCopy


class Listed(NamedTuple):
    """A copy in a record."""

    record: int
    facts: CopyFacts


class Sought(NamedTuple):
    """A known copy, with the record in which it is expected: that of its title, if there is one."""

    record: int | None
    copy: KnownCopy
    may_differ: bool
    """Whether a copy that is not quite the same may be it. One that left earlier must be."""

    @property
    def facts(self) -> CopyFacts:
        return self.copy.facts


_Copy = Listed | Sought
_Key = Callable[[_Copy], Hashable]


def paired(
    sought: Iterable[Sought], listed: Iterable[Listed], merged: Mapping[int, int]
) -> tuple[dict[int, Listed], list[Listed]]:
    """Return what each known copy now is, by its id; and the listed copies that are new.

    `merged` has the records that a merge had put into others, until it was undone.
    """
    pairs = _Pairs(sought, listed)

    def in_record(copy: _Copy) -> Hashable:
        return copy.record, copy.facts.barcode_key

    def anywhere(copy: _Copy) -> Hashable:
        return copy.facts.barcode_key

    def in_state(copy: _Copy) -> Hashable:
        return on_shelf(copy), copy.facts.status_text

    def on_shelf(copy: _Copy) -> Hashable:
        return in_location(copy), copy.facts.call_number

    def in_location(copy: _Copy) -> Hashable:
        return copy.record, copy.facts.library, copy.facts.location, copy.facts.volume

    def in_merged(copy: _Copy) -> Hashable:
        facts, record = copy.facts, copy.record or 0
        return merged.get(record, record), facts.library, facts.location, facts.volume

    def of_volume(copy: _Copy) -> Hashable:
        return copy.record, copy.facts.volume

    def of_record(copy: _Copy) -> Hashable:
        return copy.record

    pairs.by_former_barcodes()
    pairs.join(in_record, _has_barcode, _has_barcode)
    pairs.join_unique(
        anywhere, lambda own: _has_barcode(own) and (own.may_differ or own.copy.is_out)
    )
    for key in (in_state, on_shelf, in_location, in_merged):
        pairs.join(key, lambda own: _is_bare(own) and own.may_differ, _is_bare)
    for key in (in_state, on_shelf):
        pairs.join(key, _is_bare, _is_bare)
    # What is left has been moved, or has gained, lost or changed its barcode.
    for key in (on_shelf, in_location, of_volume):
        pairs.join(key, lambda own: _is_bare(own) and own.may_differ, _is_any)
        pairs.join(key, lambda own: own.may_differ, _is_bare)
    pairs.join_as_many(in_location, lambda own: own.facts.place is not None)
    pairs.join(of_record, lambda own: own.may_differ and own.facts.is_implied, _is_any)
    pairs.join(of_record, lambda own: own.may_differ, lambda own: own.facts.is_implied)
    return pairs.found, pairs.listed


def _has_barcode(copy: _Copy) -> bool:
    return bool(copy.facts.barcode_key)


def _is_bare(copy: _Copy) -> bool:
    return not copy.facts.barcode_key


def _is_any(copy: _Copy) -> bool:
    return True


def _turn(own: Sought) -> tuple[bool, ...]:
    return own.facts.place is None, not own.copy.is_lent, not own.copy.is_out


class _Pairs:
    """The pairs that have been found, and what is left on each side."""

    def __init__(self, sought: Iterable[Sought], listed: Iterable[Listed]) -> None:
        self.found: dict[int, Listed] = {}
        self.sought = sorted(sought, key=_turn)
        self.listed = list(listed)

    def join(
        self, key: _Key, may_seek: Callable[[Sought], bool], may_be: Callable[[Listed], bool]
    ) -> None:
        """Pair copies that have the same key, in their order."""
        self._take({own.copy.id: key(own) for own in self.sought if may_seek(own)}, key, may_be)

    def join_unique(self, key: _Key, may_seek: Callable[[Sought], bool]) -> None:
        """Do so where only one listed copy has the key."""
        counts = Counter(map(key, self.listed))
        self.join(key, may_seek, lambda own: counts[key(own)] == 1)

    def join_as_many(self, key: _Key, may_seek: Callable[[Sought], bool]) -> None:
        """Do so where as many have the key on each side."""
        sought = Counter(map(key, filter(may_seek, self.sought)))
        listed = Counter(map(key, self.listed))
        self.join(key, may_seek, lambda own: sought[key(own)] == listed[key(own)])

    def by_former_barcodes(self) -> None:
        """Give a copy that is out the barcode that it bears, if that has come back."""
        wanted = {
            own.copy.id: (own.record, own.copy.former_key)
            for own in self.sought
            if own.copy.former_key
        }
        self._take(wanted, lambda own: (own.record, own.facts.barcode_key), _has_barcode)

    def _take(
        self, wanted: Mapping[int, Hashable], key: _Key, may_be: Callable[[Listed], bool]
    ) -> None:
        if not wanted:
            return
        free = defaultdict[Hashable, deque[Listed]](deque)
        for listed in filter(may_be, self.listed):
            free[key(listed)].append(listed)
        found = {copy: free[own].popleft() for copy, own in wanted.items() if free.get(own)}
        taken = set(found.values())
        self.found |= found
        self.sought = [own for own in self.sought if own.copy.id not in found]
        self.listed = [own for own in self.listed if own not in taken]
