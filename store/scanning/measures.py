"""Counts that are taken slab by slab, and added up."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from store.folding import unaccented
from store.scanning.conditions import Condition, Constant, as_number, values_meeting
from store.slabs.slab import Slab
from store.slabs.values import DELIMITER, END, Truths, Values

Tally: TypeAlias = Counter[Any]

# Keys that no value can be.
BELOW, ABOVE, BETWEEN, TOTAL, CROWDED_OUT = range(-5, 0)
MOST_DISTINCT = 100_000


class Measure:
    def take(self, slab: Slab, chosen: Truths) -> Tally:
        raise NotImplementedError

    def add(self, total: Tally, part: Tally) -> None:
        total.update(part)


@dataclass(frozen=True)
class OfValues(Measure):
    fields: Condition
    """It names one element, and may choose among its values."""

    def take(self, slab: Slab, chosen: Truths) -> Tally:
        return self.count(values_meeting(self.fields, slab, chosen), chosen)

    def count(self, values: Values, chosen: Truths) -> Tally:
        raise NotImplementedError


class Sum(OfValues):
    """Of the values that are numbers, under "sum"; and under `TOTAL` how many those are."""

    def count(self, values: Values, chosen: Truths) -> Tally:
        numbers = [number for number in map(as_number, values.texts) if number is not None]
        tally: dict[Any, Any] = {"sum": sum(numbers), TOTAL: len(numbers)}
        return Counter(tally)


class Occurrences(OfValues):
    """How many records have none, one, two and so on."""

    def count(self, values: Values, chosen: Truths) -> Tally:
        return Counter(np.bincount(values.owners, minlength=len(chosen))[chosen].tolist())


@dataclass(frozen=True)
class Distinct(OfValues):
    low: Constant | None = None
    high: Constant | None = None

    def count(self, values: Values, chosen: Truths) -> Tally:
        is_below = self.low and self.low.stands("<")
        is_above = self.high and self.high.stands(">")
        tally = Counter[Any]()
        for text, count in Counter(values.texts).items():
            key = BELOW if is_below and is_below(text) else text
            tally[ABOVE if key is text and is_above and is_above(text) else key] += count
        return tally

    def add(self, total: Tally, part: Tally) -> None:
        total.update(part)
        if len(total) > 2 * MOST_DISTINCT:
            self.in_order(total)

    def in_order(self, total: Tally) -> list[str]:
        """As in 1969, the highest values give way when there are too many; the rest are exact."""
        texts = sorted((key for key in total if isinstance(key, str)), key=_filing)
        for text in texts[MOST_DISTINCT:]:
            total[CROWDED_OUT] += total.pop(text)
        return texts[:MOST_DISTINCT]


def _filing(text: str) -> tuple[float, str, str]:
    number = as_number(text)
    return float("inf") if number is None else number, unaccented(text), text


@dataclass(frozen=True)
class Ranges(OfValues):
    """By each range's place. They may overlap."""

    bounds: tuple[tuple[Constant, Constant], ...]

    def count(self, values: Values, chosen: Truths) -> Tally:
        tests = [(low.stands("<"), high.stands(">")) for low, high in self.bounds]
        tally = Counter[Any]({TOTAL: len(values.owners)})
        for text, count in Counter(values.texts).items():
            below, above = ([test[side](text) for test in tests] for side in (0, 1))
            keys = [at for at in range(len(tests)) if not (below[at] or above[at])]
            for key in keys or [BELOW if all(below) else ABOVE if all(above) else BETWEEN]:
                tally[key] += count
        return tally


class Characters(OfValues):
    """Each as it is stored. Indicators and subfield codes are not text."""

    def count(self, values: Values, chosen: Truths) -> Tally:
        counts = np.bincount(np.frombuffer(values.data.decode().encode("utf-32-le"), np.uint32))
        codes = (code for code in np.flatnonzero(counts).tolist() if code not in (END, DELIMITER))
        return Counter({chr(code): int(counts[code]) for code in codes})
