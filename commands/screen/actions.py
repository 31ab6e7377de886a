"""What each key does, but for those that edit the search line."""

from collections.abc import Sequence
from dataclasses import replace

from commands.screen import carrying, cursor, following, keys, layout, scene, sheets
from commands.screen.state import NO_HIT, SHELF, Card, Choice, Dialog, Order, Pane, Place, Row
from commands.screen.visit import Visit, home
from store.finding import (
    FACETS,
    ORDERS,
    CardLink,
    Hit,
    Narrowing,
    SearchResults,
    SearchState,
    linked_search,
    most_alike,
    shelf_around,
)
from tms import (
    DELETED_HIT,
    EVERY_CATALOG,
    Click,
    Clickable,
    Frame,
    Paragraph,
    Wheel,
    catalogs_named,
    crop,
    lay_out,
    marc_table,
    title_for_heading,
)

_STEPS = {"up": -1, "down": 1, "k": -1, "j": 1}
_PAGES = {"page-up": -1, "page-down": 1}
# Editions are grouped only as far as a list is read, so End goes no further than this at once.
_LONGEST_LEAP = 1000
_ROWS_OF_A_TURN = 3
_ORDER_NAMES = {
    "best": "Best first",
    "newest": "Newest first",
    "oldest": "Oldest first",
    "title": "By title",
    "author": "By author",
    "shelf": "In shelf order",
}
_MENU_WIDTH, _TEXT_WIDTH = 30, 76


class Leaving(Exception):
    """The user is done. The argument, if there is one, is the program to go on in."""


class Actions:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._state, self._session = visit, visit.state, visit.session
        self._style = "APA"

    async def press(self, key: str) -> None:
        """Obey a key. The visit has caught up, so the key means what the user would have seen."""
        state = self._state
        if key == "leave":
            raise Leaving
        if key in _STEPS or key in _PAGES or key in ("home", "end"):
            await self._move(key)
        elif key == "enter":
            await self._enter()
        elif state.dialog:
            if key in ("q", "?", "f1", "left"):
                self.back()
        elif key in ("?", "f1"):
            await self._visit.show_dialog(Dialog("Keys", keys.help_rows(state), _TEXT_WIDTH))
        elif key == "f2" and (words := state.fetched.answer.results.suggested_line):
            self._visit.search_for(words, Pane.LINE if state.is_on_line else Pane.HITS)
        elif key == "f3" and state.fetched.page.is_cut:
            await self._take(Order("remarks"))
        elif key in ("tab", "shift-tab"):
            self._tab(1 if key == "tab" else -1)
        elif state.focus is not Pane.LINE or len(key) == 1:
            await self._command(key)

    def back(self) -> None:
        visit, state = self._visit, self._state
        if state.dialog:
            state.dialog = state.dialog.before
            visit.reset_cursor()
        elif state.focus in (Pane.CARD, Pane.FACETS):
            visit.focus_on(Pane.HITS)
        elif state.focus is Pane.HITS and visit.place.is_typed:
            visit.focus_on(Pane.LINE)
        else:
            visit.go_back()

    async def _command(self, key: str) -> None:
        visit, state = self._visit, self._state
        match key:
            case "/":
                visit.go(home(visit.place.catalogs), Pane.LINE)
            case "backspace":
                visit.focus_on(Pane.LINE)
            case "left":
                visit.focus_on(Pane.HITS)
            case "right" if state.fetched.card:
                visit.focus_on(Pane.CARD)
            case "n":
                visit.focus_on(Pane.FACETS)
            case "x":
                self._widen(len(visit.place.search.limits) - 1)
            case "o":
                orders = sorted(ORDERS, key=lambda name: name != "best")
                rows = [Row(_ORDER_NAMES[name], Order("sort", name)) for name in orders]
                await visit.show_dialog(Dialog("Order", rows, _MENU_WIDTH))
            case " ":
                await carrying.keep(visit)
            case "v":
                await carrying.view_kept(visit)
            case "c":
                await carrying.cite(visit, self._style)
            case "s":
                await carrying.ask_for_format(visit)
            case "p":
                await carrying.ask_what_to_print(visit)
            case "t":
                await following.ask(visit)
            case "i":
                await self._take(Order("elsewhere"))
            case "b":
                await self._ask_for_catalog()
            case "a" | "w" | "l" | "m" | "e" if state.fetched.card:
                await self._with_card(key, state.fetched.card)
            case "f" if not state.is_kiosk:
                raise Leaving("FIND")
            case "q" if state.is_kiosk:
                await carrying.ask_to_start_afresh(visit)
            case "q":
                raise Leaving
            case _:
                state.notice = "Press / to search, or ? for the keys."

    # Moving

    async def _move(self, key: str) -> None:
        visit, state = self._visit, self._state
        if state.focus is Pane.LINE and not (state.dialog or state.fetched.page.entries):
            if key == "down" and any(row.choice for row in state.fetched.advice):
                visit.focus_on(Pane.HITS)
            return
        page = max(visit.sheet_box.rows - 1, 2)
        leap = _LONGEST_LEAP if key == "end" else -(visit.place.chosen + len(state.sheet) + 2)
        step = _STEPS.get(key) or _PAGES.get(key, 0) * page or leap
        if state.sheet:
            state.cursor = cursor.moved(state.sheet, visit.sheet_box.rows, state.cursor, step)
        elif key in _PAGES:
            await self._turn_page(_PAGES[key])
        else:
            await self._choose_hit(visit.place.chosen + step)

    async def _turn_page(self, step: int) -> None:
        visit, page = self._visit, self._state.fetched.page
        if step < 0 or page.has_more:
            visit.place = replace(visit.place, top=page.start + step * page.size)
        await self._choose_hit(visit.place.chosen + step * page.size)

    async def _choose_hit(self, at: int) -> None:
        """Choose a hit. At either end of a stretch of shelf, go on to the next stretch."""
        visit, place, fetched = self._visit, self._visit.place, self._state.fetched
        if place.is_walking and fetched.card and not 0 <= at < len(fetched.results.hits):
            hit = fetched.card.hit
            if numbers := await hit.source.read(shelf_around, hit.number):
                shift = numbers.index(hit.number) - place.chosen
                picked = SearchResults.of([Hit(hit.source, number) for number in numbers])
                place, at = replace(place, picked=picked, top=place.top + shift), at + shift
        is_welcome = place.is_home and self._state.focus is Pane.LINE
        visit.place = replace(place, chosen=max(at, NO_HIT if is_welcome else 0))

    def _tab(self, step: int) -> None:
        fetched = self._state.fetched
        has_hits = bool(fetched.page.entries)
        has_rows = {Pane.CARD: has_hits, Pane.FACETS: fetched.results.found > 1}
        panes = [pane for pane in Pane if has_rows.get(pane, True) or pane is self._state.focus]
        self._visit.focus_on(panes[(panes.index(self._state.focus) + step) % len(panes)])

    async def _enter(self) -> None:
        visit, state = self._visit, self._state
        fetched, row = state.fetched, state.cursor.row
        if state.sheet:
            if row is not None and (choice := state.sheet[row].choice):
                await self._take(choice)
            elif state.dialog:
                self.back()
        elif state.focus is Pane.LINE and visit.place.chosen <= 0:
            if fetched.page.entries:
                visit.focus_on(Pane.HITS)
        elif fetched.entry and len(fetched.entry.editions) > 1:
            hit = fetched.entry.editions[0]
            visit.refine(visit.place.search.opened(hit.source.info.code, hit.number))
        elif fetched.entry:
            visit.focus_on(Pane.CARD)

    # The mouse

    async def click(self, click: Click, frame: Frame) -> None:
        visit, state = self._visit, self._state
        if click.row >= len(frame.rows):
            return
        row = frame.rows[click.row]
        is_on_keys = click.row == len(frame.rows) - 1
        if state.dialog and not is_on_keys:
            if visit.sheet_box.has(click.column, click.row):
                await self._click_row(state.dialog.rows[state.cursor.top :], visit.sheet_box, click)
            else:
                self.back()
        elif line := _clicked(crop(row, click.column, click.column + 1)):
            await self._obey_click(line)
        elif found := self._pane_at(click):
            pane, box = found
            if pane is Pane.HITS and (line := _clicked(crop(row, box.left + 2, box.left + 3))):
                await self._obey_click(line)
                return
            fetched = state.fetched
            card = fetched.card.rows if fetched.card else ()
            said = fetched.advice or fetched.page.notes
            in_panes = {Pane.HITS: said, Pane.CARD: card, Pane.FACETS: fetched.facets}
            rows = in_panes.get(pane, ())[state.cursor.top if pane is state.focus else 0 :]
            is_other = pane is not state.focus and (rows or pane is Pane.LINE)
            if not await self._click_row(rows, box, click) and is_other:
                visit.focus_on(pane)

    async def _obey_click(self, line: str) -> None:
        verb, _, number = line.partition(" ")
        if verb == "hit":
            is_again = self._state.focus is Pane.HITS and int(number) == self._visit.place.chosen
            self._visit.focus_on(Pane.HITS)
            await (self._enter() if is_again else self._choose_hit(int(number)))
        elif verb == "widen":
            self._widen(int(number))
        elif line == "escape":
            self.back()
        elif line in _PAGES:
            await self._turn_page(_PAGES[line])
        else:
            await self.press(line)

    async def _click_row(self, rows: Sequence[Row], box: layout.Box, click: Click) -> bool:
        """Take the choice under a click, and return whether there was one."""
        at = click.row - box.top - 1
        if choice := rows[at].choice if 0 <= at < min(len(rows), box.rows) else None:
            await self._take(choice)
        return bool(choice)

    async def turn(self, wheel: Wheel) -> None:
        visit, state = self._visit, self._state
        pane, _ = self._pane_at(wheel) or (Pane.LINE, None)
        if not state.dialog and pane in (Pane.LINE, Pane.HITS) and state.fetched.page.entries:
            await self._choose_hit(visit.place.chosen + wheel.step)
        elif state.dialog or pane is state.focus:
            step = wheel.step * _ROWS_OF_A_TURN
            state.cursor = cursor.moved(state.sheet, visit.sheet_box.rows, state.cursor, step)
        elif state.fetched.card:
            visit.focus_on(pane)

    def _pane_at(self, where: Click | Wheel) -> tuple[Pane, layout.Box] | None:
        panes = scene.panes_of(self._state, self._visit.screen.size).items()
        return next(((pane, box) for pane, box in panes if box.has(where.column, where.row)), None)

    # Choices

    async def _take(self, choice: Choice) -> None:
        visit, card = self._visit, self._state.fetched.card
        dialog, self._state.dialog = self._state.dialog, None
        match choice:
            case CardLink() if card:
                visit.search_for((await card.hit.source.read(linked_search, choice)).words)
            case Narrowing():
                visit.refine(visit.place.search.narrowed(choice))
            case Order("search", words):
                visit.search_for(words)
            case Order("remarks"):
                remarks = sheets.notes(self._state.fetched.answer)
                await visit.show_dialog(Dialog("Remarks", remarks, _TEXT_WIDTH))
            case Order("facet", name):
                visit.facets = (FACETS[name],)
            case Order("sort", name):
                visit.refine(visit.place.search.sorted_by(name))
            case Order("base", code):
                catalogs = await catalogs_named(self._session, code)
                words, is_unfinished = visit.place.search.words, visit.place.is_unfinished
                place = (
                    Place(catalogs, SearchState(words), is_unfinished) if words else home(catalogs)
                )
                visit.go(place, Pane.HITS if words else Pane.LINE)
            case Order("cite", style):
                self._style = style
                await carrying.cite(visit, style)
            case Order("save", name):
                await carrying.save(visit, name)
            case Order("print", which):
                await carrying.add_to_print_file(visit, is_list=which == "list")
            case Order("show", name):
                carrying.show_file(visit, name)
            case Order("afresh"):
                await visit.start_afresh()
            case Order("follow"):
                await following.follow(visit)
            case Order("news", key):
                await following.show_news(visit, key)
            case Order("unfollow", key):
                await following.unfollow(visit, key)
            case Order("elsewhere", place):
                from commands.screen import elsewhere  # slow to import

                if place:
                    await elsewhere.show_record(visit, int(place), dialog)
                else:
                    await elsewhere.ask(visit)
            case Order("copy", text):
                visit.screen.copy(text)
                self._state.notice = "Sent to your clipboard."
        if dialog and not self._state.dialog:
            visit.reset_cursor()

    def _widen(self, at: int) -> None:
        search = self._visit.place.search
        if search.limits:
            self._visit.refine(replace(search, limits=search.limits[:at] + search.limits[at + 1 :]))
        else:
            self._state.notice = "The list has no limit to take off."

    async def _ask_for_catalog(self) -> None:
        infos = await self._session.catalogs()
        rows = [Row(f"{info.title} ({info.size:,})", Order("base", info.code)) for info in infos]
        rows += [Row("All of them", Order("base", EVERY_CATALOG))] if len(infos) > 1 else []
        await self._visit.show_dialog(Dialog("Catalogue", rows, 2 * _MENU_WIDTH))

    async def _with_card(self, key: str, card: Card) -> None:
        visit, state, (catalog, number) = self._visit, self._state, card.hit
        if key == "a":
            links = (row.choice for row in card.rows if isinstance(row.choice, CardLink))
            if author := next((link for link in links if link.kind == "author"), None):
                await self._take(author)
            else:
                state.notice = "It names no author."
        elif key == "w":
            if numbers := await catalog.read(shelf_around, number):
                at, window = numbers.index(number), visit.screen.size
                size = layout.panes_for(window)[Pane.HITS].rows // layout.rows_of_a_hit(window)
                visit.pick([Hit(catalog, own) for own in numbers], SHELF)
                visit.place = replace(visit.place, chosen=at, top=at - size // 2)
            else:
                state.notice = "It has no call number. Press l for its like."
        elif key == "l":
            if numbers := await catalog.read(most_alike, number):
                heading = f"{{count}} like {title_for_heading(card.title)}"
                visit.pick([Hit(catalog, own) for own in numbers], heading, is_ranked=True)
            else:
                state.notice = "No other record shares its words."
        elif key == "m":
            await self._show_marc(card)
        else:
            await self._edit(card)

    async def _show_marc(self, card: Card) -> None:
        record, dialog = await card.hit.source.record(card.hit.number), Dialog("MARC", (), 100)
        width = layout.dialog_box(self._visit.screen.size, dialog).columns
        lines = await self._session.work(
            lay_out, [marc_table(record) if record else DELETED_HIT], width
        )
        await self._visit.show_dialog(dialog._replace(items=list(map(Row, lines))))

    async def _edit(self, card: Card) -> None:
        catalog, number = card.hit
        catalog.require_cataloger()
        before = await catalog.record(number)
        with self._visit.screen.stepped_out():
            await self._session.call("EDIT", f"#{number} --from {catalog.info.code}")
        self._visit.reread()
        if (after := await catalog.record(number)) == before:
            self._state.notice = "The record is as it was."
        else:
            self._state.notice = "The record is saved." if after else "The record is deleted."


def _clicked(cell: Paragraph) -> str:
    """Return what a click on one column means. An address is the terminal's to open."""
    parts = (part for part in cell.parts if isinstance(part, Clickable) and not part.address)
    return next((part.line for part in parts), "")
