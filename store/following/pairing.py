"""Which of the copies that records now list is which of those that the ledger knows.

`store.sameness.copies` pairs those of one record. This says where each is sought, and how far it
may have changed. Those that are out are the last to be thought gone: what is withdrawn is at hand.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple

from store.following.entries import CopyFacts, KnownCopy
from store.sameness.copies import Pairing, Reach, Signs
from store.sameness.row_order import RowOrder


class Listed(NamedTuple):
    """A copy in a record."""

    record: int
    facts: CopyFacts


class Sought(NamedTuple):
    """A known copy, with the record in which it is expected: that of its title, if there is one."""

    record: int | None
    copy: KnownCopy
    may_be_back: bool
    """Whether it may have come back otherwise than it left, such as without its barcode."""

    @property
    def facts(self) -> CopyFacts:
        return self.copy.facts

    @property
    def was_listed(self) -> bool:
        return self.facts.place is not None


class Pairs:
    """What each known copy now is. Both kinds must be given in their records' order.

    `merged` has the records that a merge had put into others, until it was undone. `order` is that
    of the lists that have made the change.
    """

    def __init__(
        self,
        sought: Iterable[Sought],
        listed: Iterable[Listed],
        merged: Mapping[int, int],
        order: RowOrder,
    ) -> None:
        self._order = order
        self.found: dict[int, Listed] = {}
        """By the ids of the known copies."""
        self.guessed: set[int] = set()
        self._sought, self._listed = list(sought), dict(enumerate(listed))

        def in_record(copy: Listed | Sought) -> Hashable:
            return copy.record

        def in_merged(copy: Listed | Sought) -> Hashable:
            return merged.get(copy.record or 0, copy.record)

        def is_missed(own: Sought) -> bool:
            return own.was_listed or own.copy.is_out

        self._pair(in_record, Reach.BARCODE, lambda own: True)
        counts = Counter(own.facts.barcode_key for own in self._listed.values())
        self._pair(
            lambda copy: copy.facts.barcode_key,
            Reach.BARCODE,
            lambda own: is_missed(own) and counts[own.facts.barcode_key] == 1,
        )
        self._pair(in_record, Reach.UNMOVED, is_missed)
        self._pair(in_merged, Reach.UNMOVED, lambda own: own.was_listed)
        self._pair(in_record, Reach.RENAMED, lambda own: own.was_listed)
        # One that left earlier is not a copy that has been bought since.
        self._pair(in_record, Reach.UNMOVED, lambda own: True)
        self._pair(in_record, Reach.MOVED, lambda own: own.may_be_back)

    @property
    def new(self) -> list[Listed]:
        """The listed copies that the ledger does not know."""
        return list(self._listed.values())

    def _pair(
        self,
        scope: Callable[[Listed | Sought], Hashable],
        reach: Reach,
        may_seek: Callable[[Sought], bool],
    ) -> None:
        old = defaultdict[Hashable, dict[int, Signs]](dict)
        for own in filter(may_seek, self._sought):
            rank = 3 * (not own.was_listed) + (not own.copy.is_lent) + (not own.copy.is_out)
            old[scope(own)][own.copy.id] = _signs(own.facts, own.copy.former_key, rank)
        new = defaultdict[Hashable, dict[int, Signs]](dict)
        for at, listed in self._listed.items():
            if scope(listed) in old:
                new[scope(listed)][at] = _signs(listed.facts)
        for within, candidates in new.items():
            pairing = Pairing(old[within], candidates, reach)
            for copy, at in pairing.found.items():
                was, now = old[within][copy], candidates[at]
                if copy not in pairing.guessed or not self._is_added_elsewhere(was, now):
                    self.found[copy] = self._listed.pop(at)
            self.guessed |= pairing.guessed
        self._sought = [own for own in self._sought if own.copy.id not in self.found]

    def _is_added_elsewhere(self, was: Signs, now: Signs) -> bool:
        is_new = now.barcode not in (was.barcode, was.label)
        return is_new and self._order.stands_elsewhere(was.barcode, now.barcode)


def _signs(facts: CopyFacts, label: str = "", rank: int = 0) -> Signs:
    return Signs(
        barcode=facts.barcode_key,
        item_number=facts.item_number,
        copy_number=facts.copy_number,
        volume=facts.volume,
        library=facts.library,
        location=facts.location,
        call_number=facts.call_number,
        details=facts.status_text,
        label=label,
        rank=rank,
    )
