"""The dialogue while a file is open."""

from contextlib import suppress
from typing import NamedTuple

from pyroaring import BitMap

from commands.browser import LINES, messages
from commands.browser.save_area import CAPACITY, SaveArea, Saved, records_for, request_for
from commands.browser.window import Window, file_name, moved, window_for
from store import BadKey, CatalogReplaced, sentence
from tms import Attention, Block, FileError, OpenCatalog, Session, Table


class OpenFile(NamedTuple):
    catalog: OpenCatalog
    code: str
    """The code of the index."""


async def list_files(session: Session) -> None:
    rows = [
        (file_name(info.code, code), f"{info.title}: {index.title}")
        for info in await session.catalogs()
        for code, index in info.indexes.items()
    ]
    await session.say(Table(rows))


class Browsing:
    def __init__(self, session: Session, file: OpenFile, save_area: SaveArea) -> None:
        self._session = session
        self._catalog, self._index = file
        self._save_area = save_area
        self._window: Window | None = None
        self._showing_saved = False

    async def converse(self, key: str | None) -> None:
        """Go on until the user closes the file."""
        line = None if key is None else f"G {key}"
        while True:
            with suppress(Attention):
                typed, line = await self._ask() if line is None else line, None
                command, arguments = messages.COMMANDS.match(typed)
                if command == "//CLOSE":
                    return
                try:
                    await self._obey(command, arguments)
                except CatalogReplaced:
                    self._catalog, line = await self._session.reopen(self._catalog), typed
                except FileError as error:
                    await self._session.say(sentence(error))

    async def _ask(self) -> str:
        has_display = self._window or self._showing_saved
        prompt = [messages.PROCEED] if has_display else [messages.KEY_HINT, messages.SPECIFY_KEY]
        return await self._session.ask(
            *prompt, help=messages.INSTRUCTIONS, commands=messages.COMMANDS
        )

    async def _obey(self, command: str, arguments: str) -> None:
        match command, arguments:
            case "G", _:
                await self._go_to(arguments)
            case "", "":
                await self._advance()
            case "F" | "B", _:
                await self._move(int(arguments or LINES) * (1 if command == "F" else -1))
            case "S", _:
                await self._save(int(arguments))
            case "R", _:
                await self._remove(int(arguments))
            case "D", _:
                self._showing_saved = not self._showing_saved
                self._save_area.rewind()
                if self._showing_saved:
                    await self._list_saved()
                await self._show()
            case "H", _:
                await self._print()
            case "//SEARCH", _:
                await self._search(int(arguments) if arguments else None)
            case "//LIST", _:
                await list_files(self._session)
            case _ if not (self._window or self._showing_saved or arguments.startswith("//")):
                await self._go_to(arguments)  # asked for a key, the user typed just that
            case _:
                meant = messages.COMMANDS.meant(arguments)
                usage = (
                    messages.USAGE.format(usage=meant.usage) if meant else messages.NOT_A_COMMAND
                )
                await self._session.say(usage)

    # Moving

    async def _go_to(self, typed: str) -> None:
        key = typed.strip("'\"‘’“”")
        request, found = f"{self._index}/{key}", BitMap()
        with self._session.request(self._catalog, request) as logged:
            self._window = await self._catalog.read(window_for, self._index, key)
            with suppress(BadKey):  # any text has a place in an index, even if it is no request
                found = await self._catalog.find(self._index, key)
                logged.found = len(found)
        self._session.set_list(self._catalog, found, request)
        self._showing_saved = False
        await self._show()

    async def _advance(self) -> None:
        if self._showing_saved:
            self._save_area.turn_page()
            await self._show()
        elif self._window and self._window.is_at_end:
            await self._session.say(messages.END_OF_FILE)
        else:
            await self._move(LINES if self._window else 0)

    async def _move(self, distance: int) -> None:
        if self._showing_saved:
            self._save_area.move(distance)
        else:
            start = self._window or Window(self._index, "", [], is_at_end=False)
            self._window = await self._catalog.read(moved, start, distance)
        await self._show()

    # The display

    def _display(self) -> list[Block]:
        info = self._catalog.info
        if self._showing_saved:
            return self._save_area.display()
        return (
            self._window.display(info.code, info.index(self._index).title) if self._window else []
        )

    async def _show(self) -> None:
        await self._session.say(*self._display())

    async def _print(self) -> None:
        if display := self._display():
            await self._session.files.print(*display)
            await self._session.report_printed("display")
        else:
            await self._session.say(messages.NO_DISPLAY)

    async def _line(self, number: int, *, of_save_area: bool) -> Saved | None:
        """Return the entry on a line of a display; if there is none, the user has been told."""
        entries = self._window.entries if self._window else []
        in_index = [Saved(self._catalog.info.code, self._index, entry) for entry in entries]
        lines = self._save_area.lines if of_save_area else in_index
        if 1 <= number <= len(lines):
            return lines[number - 1]
        is_empty = of_save_area and not lines
        await self._session.say(
            messages.SAVE_AREA_EMPTY if is_empty else messages.NO_SUCH_LINE.format(number=number)
        )
        return None

    # The Save Area

    async def _save(self, number: int) -> None:
        if self._showing_saved:
            await self._session.say(messages.ALREADY_SAVED)
        elif saved := await self._line(number, of_save_area=False):
            place = self._save_area.add(saved)
            await self._session.say(
                messages.SAVED.format(place=place, spelling=saved.entry.spelling)
                if place
                else messages.SAVE_AREA_FULL.format(limit=CAPACITY)
            )
            await self._list_saved()

    async def _remove(self, number: int) -> None:
        if saved := await self._line(number, of_save_area=True):
            self._save_area.remove(saved)
            await self._session.say(messages.REMOVED.format(spelling=saved.entry.spelling))
            await self._list_saved()
            if self._showing_saved:
                await self._show()

    async def _list_saved(self) -> None:
        """Make the records of this catalogue's saved entries the list in view."""
        code = self._catalog.info.code
        entries = [saved for saved in self._save_area.entries if saved.catalog == code]
        found = await self._catalog.read(records_for, entries)
        self._session.set_list(self._catalog, found, request_for(entries))

    async def _search(self, number: int | None) -> None:
        if number is not None:
            saved = await self._line(number, of_save_area=self._showing_saved)
            chosen = [saved] if saved else []
        else:
            chosen = await self._saved_from_one_catalog()
        if chosen:
            await self._session.call("CIMARON2", f"{chosen[0].catalog} {request_for(chosen)}")
            await self._show()

    async def _saved_from_one_catalog(self) -> list[Saved]:
        """Return the saved entries of the open catalogue if it has any, or else of the last
        entry's.
        """
        entries = self._save_area.entries
        if not entries:
            await self._session.say(messages.SAVE_AREA_EMPTY)
            return []
        codes = [saved.catalog for saved in entries]
        code = self._catalog.info.code if self._catalog.info.code in codes else codes[-1]
        if others := len(codes) - codes.count(code):
            await self._session.say(messages.LEFT_OUT.format(count=others))
        return [saved for saved in entries if saved.catalog == code]
