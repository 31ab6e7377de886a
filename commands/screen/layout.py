"""Where the panes stand in a window."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from commands.screen.state import Dialog, Pane

# In a narrower window the card stands below the hits.
_NARROWEST_SIDE_BY_SIDE = 76
_WIDEST_LIST = 72
# In a shorter one the search line has no border, and a hit has only its title.
_SHORTEST_ROOMY = 18
# The facets get a share of the card's column, unless the card would be left with too little.
_SHORTEST_WITH_FACETS = 18
_SHORTEST_STACK_WITH_FACETS = 30
_MOST_OFFERS = 6
GUTTER, INDENT = 2, 2
"""The columns before a hit's title, and the further ones before its facts."""


class Box(NamedTuple):
    """A part of the window, with its border."""

    left: int
    top: int
    width: int
    height: int

    @property
    def columns(self) -> int:
        """How many there are for text."""
        return self.width - 4

    @property
    def rows(self) -> int:
        return self.height - 2

    def has(self, column: int, row: int) -> bool:
        return 0 <= column - self.left < self.width and 0 <= row - self.top < self.height


def is_roomy(size: tuple[int, int]) -> bool:
    return size[1] >= _SHORTEST_ROOMY


def rows_of_a_hit(size: tuple[int, int]) -> int:
    return 2 if is_roomy(size) else 1


@lru_cache(maxsize=256)  # it is asked several times for each key
def panes_for(
    size: tuple[int, int],
    focus: Pane = Pane.HITS,
    *,
    is_welcome: bool = False,
    is_list_crowded: bool = False,
) -> Mapping[Pane, Box]:
    """Return the panes in view. One that has the focus, or is crowded, may take others' room."""
    width, height = size
    line = Box(0, 0, width, 3 if is_roomy(size) else 1)
    body = Box(0, line.height, width, height - line.height - 1)
    if width >= _NARROWEST_SIDE_BY_SIDE:
        hits = body._replace(width=min(width * 46 // 100, _WIDEST_LIST))
        rest = body._replace(left=hits.width, width=width - hits.width)
        has_facets = body.height >= _SHORTEST_WITH_FACETS
    elif focus in (Pane.CARD, Pane.FACETS):
        return {Pane.LINE: line, focus: body}
    elif is_list_crowded:
        return {Pane.LINE: line, Pane.HITS: body}
    else:
        hits, rest = _parted(body, body.height // 2)
        has_facets = body.height >= _SHORTEST_STACK_WITH_FACETS
    panes = {Pane.LINE: line, Pane.HITS: hits}
    if focus is Pane.FACETS:
        return panes | {Pane.FACETS: rest}
    if is_welcome or not has_facets:
        return panes | {Pane.CARD: rest}
    card, facets = _parted(rest, rest.height - min(rest.height // 3, _MOST_OFFERS + 2))
    return panes | {Pane.CARD: card, Pane.FACETS: facets}


def _parted(box: Box, height: int) -> tuple[Box, Box]:
    lower = box._replace(top=box.top + height, height=box.height - height)
    return box._replace(height=height), lower


def dialog_box(size: tuple[int, int], dialog: Dialog) -> Box:
    """Return a box in the middle of the window, clear of the line of keys."""
    width, height = min(dialog.width + 4, size[0]), min(len(dialog.rows) + 2, size[1] - 1)
    return Box((size[0] - width) // 2, (size[1] - 1 - height) // 2, width, height)
