"""Which of a record's copies is which, in two versions of it. Loads, merges and loans all ask here.

A barcode settles it, and then a system's number for the item. The others go by their copy numbers
and by where they stand, the most alike first. Those that nothing tells apart go in their order.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from enum import IntEnum
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

from store.describing.copies import Copy, Shelving, barcode_key
from store.describing.copy_layouts import up_to_date

_Old = TypeVar("_Old")
_New = TypeVar("_New")


class Signs(NamedTuple):
    """All that identifies a copy. Barcodes are keys."""

    barcode: str = ""
    item_number: str = ""
    copy_number: str = ""
    volume: str = ""
    library: str = ""
    location: str = ""
    call_number: str = ""
    details: Hashable = ()
    """Whatever else is said of it, such as its status."""
    label: str = ""
    """A barcode that is on the book, though this version does not say so."""
    rank: int = 0
    """Of several that may have gone, those with the lowest have stayed."""

    @property
    def shelf(self) -> tuple[str, ...]:
        return self.library, self.location, self.call_number, self.volume


class Reach(IntEnum):
    """How far a copy may have changed, and still be taken for the same."""

    BARCODE = 0
    """It has the same barcode."""
    UNMOVED = 1
    """Or the same item number; or it has no barcode, and stands where it stood."""
    MOVED = 2
    """Or it has been moved, or has gained or lost its barcode."""
    RENAMED = 3
    """Or one with another barcode, or of another volume, stands in its place."""


def signs_of(copy: Copy, shelving: Shelving) -> Signs:
    field = copy.source
    if field is None:
        return Signs(call_number=copy.call_number)
    if layout := shelving.layouts.get(field.tag):
        layout = up_to_date(layout)  # an earlier TMS stored it without these two
        item_code, copy_code = layout.item_number, layout.copy_number
    else:
        item_code, copy_code = "a" if field.tag.startswith("87") else "", "t"
    shelf = copy.volume, copy.library, copy.location, copy.call_number
    details = tuple(
        text
        for code, text in field.subfields
        if code != copy_code and text.strip() not in (copy.barcode, *shelf)
    )
    # Copies of which a list says nothing are only counted, afresh each time.
    copy_number = field.text(copy_code).strip() if any(shelf) else ""
    return Signs(
        barcode_key(copy.barcode), field.text(item_code).strip(), copy_number, *shelf, details
    )


_Key = Callable[[Signs], Hashable]
_Test = Callable[[Signs], object]

_barcode, _label = attrgetter("barcode"), attrgetter("label")
_item_number, _copy_number = attrgetter("item_number"), attrgetter("copy_number")
_ON_SHELF = attrgetter("copy_number", "shelf")
_IN_LOCATION = attrgetter("copy_number", "volume", "library", "location")
_EVER_LESS_ALIKE: list[_Key] = [
    attrgetter("shelf"),
    attrgetter("volume", "library", "location"),
    attrgetter("volume", "call_number"),
    attrgetter("volume", "library"),
    attrgetter("volume"),
]


def _any(signs: Signs) -> bool:
    return True


def _is_bare(signs: Signs) -> bool:
    return not signs.barcode


class Pairing(Generic[_Old, _New]):
    """The copies of two versions, in their order and under any names, as far as they pair."""

    def __init__(self, old: Mapping[_Old, Signs], new: Mapping[_New, Signs], reach: Reach) -> None:
        self.found: dict[_Old, _New] = {}
        self.guessed: set[_Old] = set()
        """Those that might as well have been another, which stands elsewhere."""
        self._old, self._new = dict(old), dict(new)
        self._rivals: list[list[_Old]] = []
        self._pair(reach)
        for rivals in self._rivals:
            fates = {new[self.found[own]].shelf if own in self.found else None for own in rivals}
            if len(fates) > 1:
                self.guessed.update(own for own in rivals if own in self.found)

    def _pair(self, reach: Reach) -> None:
        self._join(_label, _label, _barcode, new_key=_barcode)
        self._join(_barcode, _barcode, _barcode)
        if reach is Reach.BARCODE or not (self._old and self._new):
            return
        self._join(attrgetter("item_number", "shelf"), _item_number, _item_number)
        self._join(_item_number, _item_number, _item_number)
        self._give_up(_item_number)
        if reach is Reach.UNMOVED:
            self._join_alike(_ON_SHELF, _is_bare, _is_bare)
            return
        self._join_unless_barcodes_differ(_ON_SHELF)
        self._join_unless_barcodes_differ(_IN_LOCATION)
        self._join_unless_barcodes_differ(attrgetter("copy_number", "volume"), _copy_number)
        if reach is Reach.RENAMED:
            self._join_as_many(_IN_LOCATION, _barcode)
        self._give_up(_copy_number)
        for key in _EVER_LESS_ALIKE:
            self._join_unless_barcodes_differ(key)
        self._join_unless_barcodes_differ(_any, may_seek=lambda own: not own.volume)
        self._join_unless_barcodes_differ(_any, may_be=lambda own: not own.volume)
        if reach is Reach.RENAMED:
            self._join_as_many(attrgetter("library", "location", "call_number"), _is_bare)

    def _give_up(self, number_of: _Test) -> None:
        """Where copies are numbered, one whose number has not come again has gone."""
        if any(map(number_of, self._new.values())):
            self._old = {own: signs for own, signs in self._old.items() if not number_of(signs)}

    def _join_unless_barcodes_differ(
        self, key: _Key, may_seek: _Test = _any, may_be: _Test = _any
    ) -> None:
        def is_bare_seeker(signs: Signs) -> object:
            return _is_bare(signs) and may_seek(signs)

        def is_bare_candidate(signs: Signs) -> object:
            return _is_bare(signs) and may_be(signs)

        if self._old and self._new:
            self._join_alike(key, is_bare_seeker, is_bare_candidate)
            self._join_alike(key, is_bare_seeker, may_be)
            self._join_alike(key, may_seek, is_bare_candidate)

    def _join_alike(self, key: _Key, may_seek: _Test, may_be: _Test) -> None:
        self._join(lambda own: (key(own), own.details), may_seek, may_be)
        self._join(key, may_seek, may_be)

    def _join_as_many(self, key: _Key, may_pair: _Test) -> None:
        news = _grouped(self._new, key, may_pair)
        for value, olds in _grouped(self._old, key, may_pair).items():
            if len(olds) == len(news[value]):
                self._take(olds, news[value])
                self.guessed.update(olds)

    def _join(self, key: _Key, may_seek: _Test, may_be: _Test, new_key: _Key | None = None) -> None:
        if self._old and self._new and (sought := _grouped(self._old, key, may_seek)):
            for value, news in _grouped(self._new, new_key or key, may_be).items():
                if value in sought:
                    self._take(sought[value], news)

    def _take(self, olds: list[_Old], news: list[_New]) -> None:
        staying = set(sorted(olds, key=lambda own: self._old[own].rank)[: len(news)])
        if len(olds) > 1:
            self._rivals.append(olds)
        if len({self._new[own].shelf for own in news}) > 1:
            self.guessed |= staying
        for old, new in zip((own for own in olds if own in staying), news, strict=False):
            self.found[old] = new
            del self._old[old], self._new[new]


def _grouped(
    copies: Mapping[_Old, Signs], key: _Key, is_wanted: _Test
) -> defaultdict[Hashable, list[_Old]]:
    groups = defaultdict[Hashable, list[_Old]](list)
    for own, signs in copies.items():
        if is_wanted(signs):
            groups[key(signs)].append(own)
    return groups
