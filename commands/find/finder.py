"""One user's FIND: what each line does."""

import re
from collections.abc import Sequence
from dataclasses import replace

from commands.find import borrowing, changing, handing_over, lettering, screens
from commands.find.personal import Personal
from commands.find.screens import Screen
from commands.find.steps import Steps
from commands.find.vocabulary import COMMANDS, ORDER_CHOICES, OTHER_ORDER_NAMES
from store import Description, Refusal, counted, fold, sentence
from store.finding import (
    FACETS,
    CardLink,
    Hit,
    Narrowing,
    SearchState,
    WordCount,
    added_last,
    is_meant_as_words,
    linked_search,
    may_be_narrowing,
    most_alike,
    shelf_around,
    typed_narrowing,
)
from tms import (
    DELETED_HIT,
    EVERY_CATALOG,
    CurrentSearch,
    Followed,
    OpenCatalog,
    Session,
    Style,
    Styled,
    catalog_table,
    catalogs_named,
    marc_table,
    read_together,
    reopened,
    title_for_heading,
)

_BEFORE_ON_THE_SHELF = 3
# A number of this length that the list lacks is searched for, as a Dewey class. So is a longer one,
# unless the list has been shown so far: it may be 1984.
_DIGITS_OF_A_CLASS = 3
_NO_LIST = "There is no list yet. Type some words, or to search for this one put it in quotes."
_WHICH_LETTER = "Type the letter of the words that you want. To search for yes, put it in quotes."
_NO_SCREEN = "SCREEN needs a full screen, but {why}. Here is a search for the word."


class Finder:
    def __init__(self, session: Session, catalogs: Sequence[OpenCatalog]) -> None:
        self._session, self._catalogs = session, catalogs
        self._steps = Steps(session)
        self._personal = Personal(session, self._steps)
        self._sought = ""

    async def greet(self) -> None:
        infos = [await catalog.read(lambda now: now.info) for catalog in self._catalogs]
        name = (
            " ".join(infos[0].title.split()) if len(infos) == 1 else f"All {len(infos)} catalogues"
        )
        records = counted(sum(info.size for info in infos), "record", with_commas=True)
        await self._session.say(
            f"{name}, {records}. Type a title, an author, a subject or an ISBN."
        )

    async def reopened_catalogs(self) -> list[OpenCatalog]:
        """Return the catalogues as they are now, after one has been loaded anew."""
        catalogs = await reopened(self._session, [own.info.code for own in self._catalogs])
        await self._session.say(
            "The catalogue has been loaded anew. Please type your search again."
        )
        return catalogs

    async def obey(self, line: str) -> None:
        if await borrowing.obey(self._session, self._steps, line):
            return
        command, arguments = COMMANDS.match(line)
        if len(line.split()) == 1 and not line.isalpha() and command != "BASE":  # such as KEEP2
            command = command if command in ("KEEP", "UNKEEP", "CITE", "PRINT") else ""
        screen = self._steps.current
        if not line:
            await self._go_on(screen)
        elif screen and (choice := screen.choices.get(line.lower().removesuffix("."))):
            await self._choose(screen, choice)
        elif screen and line.upper() == "YES" and screen.results.suggested_line:
            await self.search(screen.results.suggested_line)
        elif screen and line.upper() == "YES" and screen.choices and not screen.hits:
            await self._session.say(_WHICH_LETTER)
        elif screen and re.fullmatch("[0-9]{1,9}", line) and self._is_place(screen, line):
            await self._steps.open(screen, int(line))
        elif screen and (narrowing := await self._mere_limits(line)):
            await self._narrow(screen, narrowing)
        elif not (command and await self._command(command, arguments, screen)):
            if line.upper() == "FIND":
                await self.greet()
            elif not await handing_over.obey(self._session, line, self._catalogs, self._sought):
                await self.search(line)

    async def _mere_limits(self, line: str) -> Narrowing | None:
        if not may_be_narrowing(line):
            return None
        narrowing = await self._session.work(typed_narrowing, line)
        if not narrowing or narrowing.is_search:
            return None
        is_words = await read_together(self._catalogs, is_meant_as_words, narrowing)
        return None if is_words else narrowing

    # Searching

    async def search(self, line: str) -> None:
        session, catalogs = self._session, self._catalogs
        state = SearchState(line, tuple(catalog.info.code for catalog in catalogs))
        with session.request(catalogs[0], line) as logged:
            screen = await read_together(catalogs, screens.searched, state)
            logged.found = screen.results.with_every_word
        screen.step.logged = logged
        await self._answer(screen)

    async def resume(self, state: SearchState) -> None:
        """Show the search that SCREEN has made, and logged."""
        await self._answer(await read_together(self._catalogs, screens.searched, state))

    def leave(self) -> None:
        """Leave the latest search, and the choice of catalogues, for SCREEN."""
        current = self._session.remember(CurrentSearch)
        codes = tuple(catalog.info.code for catalog in self._catalogs)
        current.state = self._steps.latest_search or SearchState(bases=codes)
        current.is_from_screen = False

    async def _answer(self, screen: Screen) -> None:
        session, results, line = self._session, screen.results, screen.step.state.words
        self._sought, notes = line, lettering.with_suggestions(results)
        if not results.has_title or " " not in line:
            has_hits = bool(results.hits)
            notes += tuple(await handing_over.reminders(session, line, has_hits=has_hits))
        screen.step.notes = notes
        if results.hits:
            await self._steps.show(screen)
        else:
            self._steps.add(screen)
            words = screens.word_lines(screen, session.width)
            await session.say("Nothing was found.", *notes, *words, *await self._ways_on())

    async def _ways_on(self) -> list[str]:
        has_others = len(await self._session.catalogs()) > len(self._catalogs)
        hints = ["BASE ALL lets you search every catalogue here."] if has_others else []
        elsewhere = "ELSEWHERE asks other libraries, and " if self._session.other_libraries else ""
        return [Styled(hint, Style.HINT) for hint in (*hints, f"{elsewhere}CALL asks the staff.")]

    # The list

    async def _go_on(self, screen: Screen | None) -> None:
        if not (screen and screen.hits):
            await self.greet()
        elif screen.step.opened:
            await self._steps.show_page(screen, screen.step.state.start)
        elif screen.step.parent and not screen.step.has_more:
            await self._steps.close_work(screen)
        else:
            await self._more(screen)

    async def _more(self, screen: Screen) -> None:
        if screen.step.has_more:
            await self._steps.show_page(screen, screen.step.end)
        else:
            await self._session.say(
                "That is the end of the list. Type a number, BACK, or new words."
            )

    def _is_place(self, screen: Screen, digits: str) -> bool:
        if not screen.hits or digits.startswith("0"):
            return False
        if len(digits) == _DIGITS_OF_A_CLASS:
            return int(digits) <= len(screen.hits)
        return len(digits) < _DIGITS_OF_A_CLASS or int(digits) <= screen.step.end

    async def _choose(self, screen: Screen, choice: screens.Choice) -> None:
        if isinstance(choice, CardLink):
            assert screen.step.opened
            state = await screen.step.opened.source.read(linked_search, choice)
            await self.search(state.words)
        elif isinstance(choice, WordCount):
            await self.search(choice.text)
        elif isinstance(choice, Followed):
            await self._personal.show_news(choice)
        else:
            await self._narrow(screen, choice)

    async def _narrow(self, screen: Screen, narrowing: Narrowing) -> None:
        if not screen.hits:
            await self.search(narrowing.value)
            return
        narrower = await self._refined(screen, screen.step.state.narrowed(narrowing))
        if narrower.hits:
            await self._steps.show(narrower)
        elif not narrowing.facet and "books" in narrowing.value.lower().split():
            await self.search(narrowing.value)  # such as `books in chinese`
        else:
            await self._session.say(
                f"None of this list is so: {narrower.results.labels[-1]}. The list is as it was;"
                " NARROW shows what it has."
            )

    async def _refined(self, screen: Screen, state: SearchState) -> Screen:
        """Return the screen for the same words with other limits, or in another order."""
        step = replace(screen.step, state=state, notes=(), opened=None)
        return Screen(step, await read_together(step.catalogs, screen.results.refined, state))

    # Commands

    async def _command(self, command: str, arguments: str, screen: Screen | None) -> bool:
        """Obey a command, and return whether the line really was one."""
        match command:
            case "BYE":
                return False
            case "SCREEN":
                if self._session.can_show_frames:
                    self._session.leave_for(command)
                else:
                    await self._session.say(_NO_SCREEN.format(why=self._session.why_no_frames))
                return False
            case "BASE":
                return await self._base(arguments.upper())
            case "NARROW" if arguments:
                return await self._narrow_by(screen, arguments)
            case "BACK":
                await self._steps.back()
            case "NEW":
                await self._show_new()
            case "ELSEWHERE":
                return await self._elsewhere(arguments, screen)
            case "CHANGE":
                return await changing.obey(self._session, self._catalogs[0], screen, arguments)
            case "CHECK":
                return await self._check(arguments.lower())
            case "COPY":
                await self._catalogue("ADD", f"--copy {arguments}", screen)
            case "EDIT" | "ADD" if not (arguments or self._catalogs[0].may_change):
                await self.search(command.lower())
            case "EDIT" | "ADD":
                await self._catalogue(command, arguments, screen)
            case "MORE" | "NARROW" | "SORT" | "SHELF" | "LIKE" | "MARC":
                if screen and screen.hits:
                    await self._with_list(command, arguments, screen)
                else:
                    await self._session.say(_NO_LIST)
            case _:
                await self._personal.obey(command, arguments)
        return True

    async def _check(self, kind: str) -> bool:
        catalog, *others = self._catalogs
        if not catalog.may_change:
            return False
        from commands.find import auditing  # slow to import

        if others:
            await self._session.say("A check is of one catalogue. Choose it with BASE.")
        else:
            await auditing.obey(self._session, catalog, self._steps, kind)
        return True

    async def _elsewhere(self, arguments: str, screen: Screen | None) -> bool:
        from commands.find import elsewhere  # slow to import

        if arguments and not self._session.other_libraries:
            return False
        if re.fullmatch("[0-9]{1,3}", arguments):
            await elsewhere.show_fetched(self._session, int(arguments))
        else:
            line = arguments or (screen.results.request.line if screen else "")
            await elsewhere.search_elsewhere(self._session, self._catalogs[0], line)
        return True

    async def _catalogue(self, program: str, name: str, screen: Screen | None) -> None:
        """Run EDIT or ADD. EDIT takes the record in view, or the hit that a number names."""
        catalog = self._catalogs[0]
        try:
            catalog.require_cataloger()
        except Refusal as refusal:
            await self._session.say(sentence(refusal), "To search for the word, put it in quotes.")
            return
        if program == "EDIT" and screen and screen.hits:
            is_place = re.fullmatch("[0-9]{1,9}", name) and self._is_place(screen, name)
            if is_place or not name:
                if not (hit := await self._steps.chosen_one(name, program)):
                    return
                catalog, name = hit.source, f"#{hit.number}"
        await self._session.call(program, f"{name} --from {catalog.info.code}")
        if screen and screen.step.opened and name == f"#{screen.step.opened.number}":
            await screens.show_card(self._session, screen)
        else:
            await self.greet()

    async def _with_list(self, command: str, arguments: str, screen: Screen) -> None:
        if command == "MORE":
            await self._more(screen)
        elif command == "NARROW":
            await screens.show_facets(self._session, screen, None)
        elif command == "SORT":
            await self._sort(screen, arguments.lower().removeprefix("by ").removesuffix(" first"))
        elif hit := await self._steps.chosen_one(arguments, command):
            record = await hit.source.record(hit.number)
            if record is None:
                await self._session.say(DELETED_HIT)
            elif command == "MARC":
                await self._session.say(marc_table(record))
            else:
                title = title_for_heading(Description(record).title)
                await (self._show_shelf if command == "SHELF" else self._show_alike)(hit, title)

    async def _sort(self, screen: Screen, name: str) -> None:
        if not name:
            await self._session.say(f"Type SORT and one of {ORDER_CHOICES}.")
            return
        state = screen.step.state.sorted_by(OTHER_ORDER_NAMES.get(name, name))
        await self._steps.show(await self._refined(screen, state))

    async def _narrow_by(self, screen: Screen | None, text: str) -> bool:
        if not (screen and screen.hits):
            return False
        wanted = fold(text).removeprefix("BY ").removesuffix("S")
        facets = [
            facet
            for name, facet in FACETS.items()
            if wanted in (fold(name).removesuffix("S"), fold(facet))
        ]
        if facets:
            await screens.show_facets(self._session, screen, facets[0])
        elif narrowing := await self._session.work(typed_narrowing, text, may_be_bare=True):
            await self._narrow(screen, narrowing)
        else:
            return False
        return True

    async def _show_shelf(self, hit: Hit[OpenCatalog], title: str) -> None:
        if not (numbers := await hit.source.read(shelf_around, hit.number)):
            await self._session.say(
                "It has no call number, so it has no place on a shelf. Try LIKE."
            )
            return
        hits = [Hit(hit.source, number) for number in numbers]
        start = max(hits.index(hit) - _BEFORE_ON_THE_SHELF, 0)
        await self._steps.show_picked(hits, f"On the shelf around {title}", marked=hit, start=start)

    async def _show_alike(self, hit: Hit[OpenCatalog], title: str) -> None:
        if numbers := await hit.source.read(most_alike, hit.number):
            hits = [Hit(hit.source, number) for number in numbers]
            await self._steps.show_picked(hits, f"{{count}} like {title}", is_ranked=True)
        else:
            await self._session.say("No other record shares its words. Try SHELF.")

    async def _show_new(self) -> None:
        if hits := await read_together(self._catalogs, added_last):
            await self._steps.show_picked(hits, "The {count} that {were} added last")
        else:
            await self._session.say("The catalogue has no records yet.")

    async def _base(self, code: str) -> bool:
        infos = await self._session.catalogs()
        if not code:
            await self._session.say(catalog_table(infos), "Type BASE and a code, or BASE ALL.")
        elif code in (EVERY_CATALOG, *(info.code for info in infos)):
            self._catalogs = await catalogs_named(self._session, code)
            await self.greet()
        else:
            return False
        return True
