"""What all lines have in common: each is a function from a record to a record."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from store.describing.copies import Copy, shelving_of
from store.describing.description import Description
from store.errors import Refusal
from store.record import Field, Record

DELETE = "-"
ALL = "all"


class Unclear(Refusal):
    """The fault is the line's: it can be read in several ways, or must be typed otherwise."""


class Absent(Refusal):
    """A line would delete or replace something that the record does not have."""


class Line(ABC):
    @property
    def tag(self) -> str:
        """The tag that the line names, if it names one. A point stands for any character."""
        return ""

    def may_change_copies(self, record: Record) -> bool:
        return bool(self.tag) and any(map(re.compile(self.tag).fullmatch, shelving_of(record).tags))

    def applied_to(self, record: Record, spared: Collection[int] = ()) -> Record:
        """Return the record as the line leaves it, with its holdings records. Raises `Refusal`.

        `spared` has the places, from 0, of any copies that must stay as they are.
        """
        copies = Description(record).copies if spared else []
        others = [copies[at] for at in spared]
        changed = self._changed(record, others)
        changed = replace(changed, holdings=changed.holdings or record.holdings)
        if others:
            left = [_whereabouts(copy) for copy in Description(changed).copies]
            if any(_whereabouts(copy) not in left for copy in others):
                raise Refusal("the copy shares that field with others, which would change with it")
        return changed

    @abstractmethod
    def _changed(self, record: Record, spared: Sequence[Copy]) -> Record: ...

    def require_complete(self) -> None:
        """Raise `Unclear` if the line would need a person's answer on some record or other."""
        return


def _whereabouts(copy: Copy) -> tuple[str, ...]:
    return copy.library, copy.location, copy.call_number, copy.barcode


def is_spared(field: Field, spared: Sequence[Copy]) -> bool:
    return any(field is copy.source for copy in spared)


def with_holdings_record(record: Record, number: int, changed: Record) -> Record:
    """Return a record with another version of one of its holdings records."""
    linked = [(own, changed if own == number else held) for own, held in record.holdings.records]
    return replace(record, holdings=record.holdings._replace(records=linked))


def is_among(copy: Copy, spared: Sequence[Copy], record: Record) -> bool:
    if record.is_unimarc:  # its copies' fields may be translations, which are made anew each time
        return copy in spared
    return copy.source is not None and is_spared(copy.source, spared)


def with_each_copy(
    record: Record, spared: Sequence[Copy], change: Callable[[Record, Copy], Record]
) -> Record:
    """Apply `change` to each copy that is meant, in the record or holdings record that has it."""
    for copy in Description(record).copies:
        if is_among(copy, spared, record):
            continue
        if copy.holdings:
            held = change(dict(record.holdings.records)[copy.holdings], copy)
            record = with_holdings_record(record, copy.holdings, held)
        else:
            record = replace(change(record, copy), holdings=record.holdings)
    return record
