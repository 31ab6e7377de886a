"""What a stock-take has found, from the copies as they are now and the shelves as scanned."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from enum import StrEnum
from itertools import groupby, pairwise
from typing import NamedTuple

from store.changing.numbers import is_rounded
from store.describing.copies import barcode_key
from store.folding import fold
from store.paper.stock import Stocked, copies_counted, in_shelf_order

# More copies than this between two that were scanned in turn are a shelf that was passed over.
LONGEST_GAP = 30
# A copy or two at a shelf's end are strays, if so many call numbers lie between them and the rest.
GAP_BEFORE_A_STRAY, _MOST_STRAYS_AT_AN_END = 4, 2
# Scanning is taken to have moved to another location if that explains more strays than this.
_STRAYS_FOR_A_MOVE = 2.5


class Kind(StrEnum):
    MISSING = "Missing"
    MISPLACED = "Misplaced"
    OUT_OF_ORDER = "Out of order"
    NOT_IN = "On the shelf though lent or lost"
    UNKNOWN = "Unknown barcode"
    NOT_TAKEN = "Not taken"


class Scan(NamedTuple):
    barcode: str
    absence: str = ""
    """If the copy was lent or lost when it was scanned, its `Stocked.absence` then."""


class Shelf(NamedTuple):
    """What one person scanned at one go, from left to right."""

    location: str
    """If it is empty, the books say where they were."""
    scans: Sequence[Scan]


class Finding(NamedTuple):
    kind: Kind
    copy: Stocked
    detail: str = ""


def findings_of(
    copies: Sequence[Stocked], expected: Collection[str], shelves: Sequence[Shelf], is_whole: bool
) -> list[Finding]:
    """Return the findings by kind. `expected` has the keys of the barcodes that should be there.

    A copy is missing if it belongs between two that were scanned. With `is_whole`, it is missing
    if any of its location was scanned.
    """
    by_barcode = defaultdict[str, list[Stocked]](list)
    for copy in copies:
        by_barcode[barcode_key(copy.barcode)].append(copy)
    seen = {barcode_key(scan.barcode) for shelf in shelves for scan in shelf.scans}
    unseen = defaultdict[str, list[Stocked]](list)
    marks_of = defaultdict[str, list[bytes]](list)
    for copy in in_shelf_order(copies):
        if (key := barcode_key(copy.barcode)) in expected:
            marks_of[copy.place].append(copy.shelf_key)
            if key not in seen:
                unseen[copy.place].append(copy)

    findings, missing = list[Finding](), set[Stocked]()
    for shelf in shelves:
        findings += _faults_of_scans(shelf.scans, by_barcode)
        having = (by_barcode[barcode_key(scan.barcode)] for scan in shelf.scans)
        row = [own[0] for own in having if len(own) == 1]
        places = _places_along(row, shelf.location)
        for place, pairs in groupby(zip(row, places, strict=True), lambda pair: pair[1]):
            stretch = [copy for copy, _ in pairs]
            ordered = _longest_in_order([c for c in stretch if c.place == place and c.shelf_key])
            ordered = _without_far_ends(ordered, stretch, marks_of[place])
            findings += _strays(stretch, place, ordered)
            unmarked = [copy for copy in stretch if copy.place == place and not copy.shelf_key]
            for marks in (ordered, unmarked):
                missing.update(_between(marks, unseen[place]))
            if is_whole:
                missing.update(unseen[place])

    for own in unseen.values():
        findings += [Finding(Kind.MISSING, copy) for copy in own if copy in missing]
        findings += _not_taken([copy for copy in own if copy not in missing])
    return sorted(findings, key=lambda finding: list(Kind).index(finding.kind))


def _faults_of_scans(
    scans: Sequence[Scan], by_barcode: Mapping[str, list[Stocked]]
) -> Iterator[Finding]:
    last = ""
    for barcode, absence in scans:
        copies = by_barcode[barcode_key(barcode)]
        if len(copies) == 1:
            last = f"after {_named(copies[0])}"
            if absence and absence == copies[0].absence:
                yield Finding(Kind.NOT_IN, copies[0], absence)
        elif copies:
            yield Finding(Kind.UNKNOWN, copies[0], f"{len(copies)} copies have it")
        else:
            detail = "rounded by a spreadsheet" if is_rounded(barcode) else last
            yield Finding(Kind.UNKNOWN, Stocked(barcode), detail)


def _places_along(row: Sequence[Stocked], location: str) -> list[str]:
    """Return where the scanner was at each copy. A file may run on from one location to the next.

    That is the route with the fewest strays and moves, found by Viterbi's method.
    """
    places = [copy.place for copy in row if not location or copy.is_in(location)]
    costs = dict.fromkeys(places or [fold(location)], 0.0)
    steps = []
    for copy in row:
        best = min(costs, key=costs.__getitem__)
        by_moving = costs[best] + _STRAYS_FOR_A_MOVE
        steps.append((best, {place for place, cost in costs.items() if cost > by_moving}))
        costs = {own: min(cost, by_moving) + (own != copy.place) for own, cost in costs.items()}
    route, place = [], min(costs, key=costs.__getitem__)
    for best, reached_by_moving in reversed(steps):
        route.append(place)
        if place in reached_by_moving:
            place = best
    return route[::-1]


def _longest_in_order(row: Sequence[Stocked]) -> list[Stocked]:
    """Return the most copies that can stay where they are."""
    ends: list[int] = []  # of the best run of each length
    before: list[int | None] = []
    for at, copy in enumerate(row):
        length = bisect_right(ends, copy.shelf_key, key=lambda end: row[end].shelf_key)
        before.append(ends[length - 1] if length else None)
        ends[length : length + 1] = [at]
    run, end = [], ends[-1] if ends else None
    while end is not None:
        run.append(row[end])
        end = before[end]
    return run[::-1]


def _without_far_ends(
    ordered: list[Stocked], stretch: list[Stocked], marks: list[bytes]
) -> list[Stocked]:
    """Leave out what is in order only because it stands at an end. `marks` are the location's."""
    here = {copy.shelf_key for copy in stretch}

    def is_gap_before(at: int) -> bool:
        first = bisect_right(marks, ordered[at - 1].shelf_key)
        between = marks[first : bisect_left(marks, ordered[at].shelf_key)]
        return len(set(between) - here) >= GAP_BEFORE_A_STRAY

    size = len(ordered)
    counts = range(1, min(_MOST_STRAYS_AT_AN_END, (size - 1) // 2) + 1)  # most of them must stay
    start = next((count for count in counts if is_gap_before(count)), 0)
    end = next((size - count for count in counts if is_gap_before(size - count)), size)
    return ordered[start:end] if end - start > max(start, size - end) else ordered


def _strays(stretch: list[Stocked], place: str, ordered: list[Stocked]) -> Iterator[Finding]:
    """Yield the copies that must be moved, each with a neighbour to find it by."""
    staying = set(ordered)
    for at, copy in enumerate(stretch):
        where = f"stands after {_named(stretch[at - 1])}" if at else "stands first on its shelf"
        if copy.place != place:
            yield Finding(Kind.MISPLACED, copy, where)
        elif copy.shelf_key and copy not in staying:
            yield Finding(Kind.OUT_OF_ORDER, copy, where)


def _between(scanned: list[Stocked], unseen: list[Stocked]) -> Iterator[Stocked]:
    """Yield the unseen copies that belong among the scanned ones. Both are in shelf order."""
    keys = list(dict.fromkeys(copy.shelf_key for copy in scanned))
    for low, high in [*zip(keys, keys, strict=True), *pairwise(keys)]:
        first = bisect_left(unseen, low, key=lambda copy: copy.shelf_key)
        end = bisect_right(unseen, high, key=lambda copy: copy.shelf_key)
        if end - first <= LONGEST_GAP:
            yield from unseen[first:end]


def _not_taken(copies: list[Stocked]) -> Iterator[Finding]:
    """Yield one finding for what is left of a location."""
    if copies:
        marks = [copy.call_number for copy in copies if copy.call_number]
        span = " to ".join(dict.fromkeys(marks[:1] + marks[-1:]))
        left = Stocked("", call_number=span, where=copies[0].where)
        yield Finding(Kind.NOT_TAKEN, left, copies_counted(len(copies)))


def _named(copy: Stocked) -> str:
    return f"{copy.call_number or copy.title} ({copy.barcode})"
