"""All that the panes are drawn from, as one value that can be compared with the one before."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from commands.screen import layout
from commands.screen.state import KEPT, Card, Cursor, Page, Pane, Row, State
from tms import OpenCatalog, list_heading


class Scene(NamedTuple):
    """It has nothing of the words, since one more letter often finds just the same."""

    panes: Mapping[Pane, layout.Box]
    is_roomy: bool
    focus: Pane | None
    """None while a dialog has it."""
    cursor: Cursor
    catalogs: Sequence[OpenCatalog]
    limits: Sequence[str]
    kept: int
    heading: str
    near_heading: str
    page: Page
    chosen: int
    starred: Sequence[bool]
    """For each entry of the page, whether it is kept."""
    is_walking: bool
    advice: Sequence[Row]
    card: Card | None
    facets: Sequence[Row]

    def cursor_in(self, pane: Pane) -> Cursor | None:
        return self.cursor if self.focus is pane else None


def scene_of(state: State, size: tuple[int, int]) -> Scene:
    fetched = state.fetched
    place, page = fetched.wanted.place, fetched.page
    return Scene(
        panes=panes_of(state, size),
        is_roomy=layout.is_roomy(fetched.wanted.size),
        focus=None if state.dialog else state.focus,
        cursor=Cursor() if state.dialog else state.cursor,
        catalogs=place.catalogs,
        limits=fetched.results.labels,
        kept=len(state.kept),
        heading=_heading(state),
        near_heading="" if page.first_near is None else fetched.results.near_heading,
        page=page,
        chosen=place.chosen,
        starred=[bool(state.kept_of(entry)) for entry in page.entries],
        is_walking=place.is_walking,
        advice=fetched.advice,
        card=fetched.card,
        facets=fetched.facets,
    )


def panes_of(state: State, size: tuple[int, int]) -> Mapping[Pane, layout.Box]:
    fetched = state.fetched
    return layout.panes_for(
        size, state.focus, is_welcome=not fetched.card, is_list_crowded=fetched.page.is_crowded
    )


def _heading(state: State) -> str:
    fetched = state.fetched
    place, results = fetched.wanted.place, fetched.results
    if not fetched.page.entries:
        if fetched.answer.awaited:
            return "Type on"
        return "No records yet" if place.is_home else "Nothing was found"
    heading = "New in the catalogue" if place.is_home else place.heading
    if heading == KEPT and not place.search.limits:  # what is put back stays in view
        heading = KEPT.format(count=f"{len(state.kept):,}")
    title, details = list_heading(results, heading)
    if layout.is_roomy(fetched.wanted.size):  # the search line's border has the limits
        details = [detail for detail in details if detail not in results.labels]
    return f"{title}: {', '.join(details)}" if details else title
