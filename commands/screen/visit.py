"""The places that a user has been, and what the search log and FIND learn of them."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from commands.screen import cursor, layout, scene, sheets, view
from commands.screen.fetching import fetched_for
from commands.screen.state import NO_HIT, Cursor, Dialog, Fetched, Pane, Place, State, Wanted
from store import CatalogReplaced, Facet
from store.finding import FACETS, Hit, SearchResults, SearchState
from tms import (
    CurrentSearch,
    Frame,
    FullScreen,
    KeptList,
    OpenCatalog,
    Request,
    Session,
    reopened,
    set_results,
)

_MOST_STEPS = 50
_REPLACED = "The catalogue has been loaded anew."


class Visit:
    """Keys change `place` at once, and `catch_up` then brings `state` to it."""

    def __init__(self, session: Session, screen: FullScreen, fetched: Fetched) -> None:
        self.session, self.screen = session, screen
        self.state = State(fetched, is_kiosk=bool(session.kiosk_seconds))
        self.place = fetched.wanted.place
        self.line = screen.line(self.place.search.words)
        self.view = view.View()
        self.facets: tuple[Facet, ...] = ()
        self._earlier: deque[Place] = deque(maxlen=_MOST_STEPS)
        self.is_settled = True
        self._first, self._edits = self.place, 0
        self._frame = Frame(())
        self._logged: Request | None = None
        self._logged_at: Place | None = None

    # Fetching

    @property
    def _wanted(self) -> Wanted:
        facets = self.facets or tuple(FACETS.values())
        facets = facets if self.state.focus is Pane.FACETS else ()
        return self.state.fetched.wanted._replace(
            place=self.place, size=self.screen.size, facets=facets, edits=self._edits
        )

    @property
    def is_behind(self) -> bool:
        return self._wanted != self.state.fetched.wanted

    async def catch_up(self) -> None:
        """Fetch what the place lacks. It may be cancelled, and then changes nothing."""
        state = self.state
        while self.is_behind:
            try:
                state.fetched = await fetched_for(self._wanted, state.fetched)
            except CatalogReplaced:
                await self.reopen()
                continue
            self.place = state.fetched.wanted.place
            self._set_list()
            if state.focus is Pane.CARD and not state.fetched.card:
                state.focus = Pane.HITS
            if not state.dialog:
                self.reset_cursor()
            if self.is_settled:
                self.settle()

    def _set_list(self) -> None:
        fetched = self.state.fetched
        place = fetched.wanted.place
        request = fetched.answer.words or place.heading or "the newest books"
        is_unranked = (bool(place.picked) and not place.is_ranked) or place.is_home
        set_results(self.session, fetched.results, request, is_unranked=is_unranked)

    def reread(self) -> None:
        """Have the records read again after an edit. The list stays, and so the record's place."""
        self._edits += 1

    async def reopen(self) -> None:
        """Go on with the same words in the catalogues that have replaced the open ones."""
        catalogs = await reopened(self.session, [own.info.code for own in self.place.catalogs])
        await self.read_kept()
        search = replace(self.place.search, work=None)
        self.place = Place(catalogs, search, self.place.is_unfinished)
        self._earlier.clear()
        self.state.notice = _REPLACED

    async def read_kept(self) -> list[Hit[OpenCatalog]]:
        hits, _ = await KeptList(self.session).hits()
        self.state.kept = frozenset((hit.source.info.code, hit.number) for hit in hits)
        return hits

    # Showing

    def echo(self) -> None:
        """Show the line at once, over the hits that it had before."""
        self._follow_line(is_busy=True)
        self._frame = view.with_new_line(self._frame, self.state, self.screen.size)
        self.screen.show(self._frame)

    def show(self, *, is_busy: bool = False) -> None:
        self._follow_line(is_busy)
        self._frame = self.view.frame(self.state, self.screen.size)
        self.screen.show(self._frame)

    def _follow_line(self, is_busy: bool) -> None:
        self.state.line = self.line.view(view.line_width(self.screen.size))
        self.state.is_busy = is_busy

    # Steps

    def retype(self) -> None:
        """Follow the line. Only the first key after a settled search is a step."""
        words = "" if self.line.is_withheld else self.line.text
        if words.startswith("\\"):  # which says that it holds no password
            words = words[1:]
        if words == self.place.search.words:
            return
        if self.is_settled:
            self._earlier.append(self.place)
        self.is_settled, self._logged_at = False, None
        chosen = 0 if words.strip() else NO_HIT
        self.place = Place(
            self.place.catalogs, SearchState(words), True, chosen=chosen, is_typed=True
        )

    async def finish_line(self) -> None:
        """Take the last word as whole, so that it may be mended. A mere beginning stays one."""
        await self.catch_up()
        place, fetched = self.place, self.state.fetched
        if not place.is_unfinished or place.chosen or fetched.answer.words.endswith("*"):
            return
        self.place = replace(place, is_unfinished=False)
        await self.catch_up()
        has_news = self.state.fetched.results.remarks != fetched.results.remarks
        if not (fetched.answer.awaited or has_news):  # the longer words that are listed stay too
            self.place, self.state.fetched = place, fetched
            self._set_list()

    def begin_with(self, words: str) -> None:
        """Search for the words that followed the program's name."""
        self.line.replace(words)
        self.retype()
        self.place, self.is_settled = replace(self.place, is_unfinished=False), True

    def resume(self, place: Place) -> None:
        """Go on with a search that has been made, and logged, before."""
        self._logged_at = place
        self._arrive(place, Pane.LINE)

    def go(self, place: Place, focus: Pane = Pane.HITS) -> None:
        """Take a step from which Esc returns."""
        self._earlier.append(self.place)
        self._arrive(replace(place, is_typed=False), focus)

    def refine(self, search: SearchState) -> None:
        self.go(replace(self.place, search=search, chosen=0, top=0))

    def search_for(self, words: str, focus: Pane = Pane.HITS) -> None:
        self.go(Place(self.place.catalogs, SearchState(words)), focus)

    def pick(
        self, hits: Sequence[Hit[OpenCatalog]], heading: str, *, is_ranked: bool = False
    ) -> None:
        picked = SearchResults.of(hits)
        self.go(Place(self.place.catalogs, picked=picked, heading=heading, is_ranked=is_ranked))

    def go_back(self) -> None:
        """Return to the place before, or at last to the first screen."""
        place = self._earlier.pop() if self._earlier else home(self.place.catalogs)
        stays_on_line = place.chosen == NO_HIT or (place.is_typed and self.state.focus is Pane.LINE)
        if not (self._logged_at and self._logged_at.has_same_words(place)):
            self._logged_at, self._logged = place, None  # it was logged at the first visit
        self._arrive(place, Pane.LINE if stays_on_line else Pane.HITS)

    def return_to(self, place: Place, focus: Pane) -> None:
        """Take back the last key, which led away from this place."""
        if self._earlier and self._earlier[-1] is place:
            self._earlier.pop()
        self._arrive(place, focus)
        self._set_list()

    def _arrive(self, place: Place, focus: Pane) -> None:
        if place.search.words != self.place.search.words or self.line.is_withheld:
            self.line.replace(place.search.words)
            if self.line.is_withheld:
                self.line.replace("\\" + place.search.words)
        self.place, self.is_settled = place, True
        self.focus_on(focus)

    async def start_afresh(self) -> None:
        """Leave nothing of this visitor for the next."""
        await self.session.forget_guest()
        self.state.dialog, self.state.kept, self.state.notice = None, frozenset(), ""
        self._earlier.clear()
        self._logged_at = self._logged = None
        self._arrive(self._first, Pane.LINE)

    # The log, and FIND

    def settle(self) -> None:
        """Take the search in view as one that the user means: log it once, and leave it to FIND."""
        self.is_settled, fetched = True, self.state.fetched
        place, answer = fetched.wanted.place, fetched.answer
        if place.picked:
            return
        self._leave_to_find(replace(place.search, words=answer.words))
        if answer.words and not (self._logged_at and self._logged_at.has_same_words(place)):
            with self.session.request(place.catalogs[0], answer.words) as logged:
                logged.found = 0 if answer.awaited else answer.results.with_every_word
                logged.seconds = answer.seconds
            self._logged_at, self._logged = place, logged
            self._set_list()
        if answer.words and self._logged:
            self._logged.set_displayed(fetched.page.start + len(fetched.page.entries))
            if self.state.focus is Pane.CARD and fetched.entry:
                hit = fetched.entry.editions[0]
                self._logged.note_opened(hit.source.info.code, [hit.number])

    def leave(self) -> None:
        """Settle on the last search, if the user has seen its answer."""
        if self.place.has_same_words(self.state.fetched.wanted.place):
            self.settle()
        if self.is_behind and not self.place.picked:
            self._leave_to_find(self.place.search)

    def _leave_to_find(self, search: SearchState) -> None:
        current = self.session.remember(CurrentSearch)
        bases = tuple(catalog.info.code for catalog in self.place.catalogs)
        current.state, current.is_from_screen = replace(search, bases=bases), True

    # The focus

    def focus_on(self, pane: Pane) -> None:
        self.state.focus, self.facets = pane, ()
        if pane is not Pane.LINE and self.place.chosen == NO_HIT:
            self.place = replace(self.place, chosen=0)
        self.reset_cursor()

    async def show_dialog(self, dialog: Dialog) -> None:
        """Lay a dialog over the panes, wrapped to the window as it is now."""
        width = layout.dialog_box(self.screen.size, dialog).columns
        rows = await self.session.work(sheets.wrapped, dialog.items, width)
        self.state.dialog = dialog._replace(rows=rows)
        self.reset_cursor()

    async def fit_dialog(self) -> None:
        if self.state.dialog:
            await self.show_dialog(self.state.dialog)

    @property
    def sheet_box(self) -> layout.Box:
        """Where the dialog is, or else the pane that has the focus."""
        state, size = self.state, self.screen.size
        if state.dialog:
            return layout.dialog_box(size, state.dialog)
        return scene.panes_of(state, size)[state.focus]

    def reset_cursor(self) -> None:
        sheet = self.state.sheet
        self.state.cursor = cursor.first_cursor(sheet, self.sheet_box.rows) if sheet else Cursor()


def home(catalogs: Sequence[OpenCatalog]) -> Place:
    """Return the first screen, with the newest books."""
    return Place(catalogs, chosen=NO_HIT)
