"""The commands for what is a user's own: the kept list, taking it away, and followed searches."""

from contextlib import suppress
from dataclasses import replace

from commands.find import lettering
from commands.find.arguments import Wish, as_spans, file_and_format, wish_in
from commands.find.screens import Screen, Step
from commands.find.steps import Steps
from store import Refusal, counted
from store.describing import STYLES
from store.finding import MergedList, SearchResults
from tms import (
    FileError,
    Followed,
    KeptList,
    OpenCatalog,
    Role,
    Session,
    citations,
    follow_search,
    followed_searches,
    news_of,
    print_cards,
    save_hits,
    title_for_heading,
    unfollow_searches,
)

_NOTHING_KEPT = "You have kept nothing yet. KEEP and a hit's number adds it to your list."


class Personal:
    def __init__(self, session: Session, steps: Steps) -> None:
        self._session, self._steps = session, steps
        self._kept, self._style = KeptList(session), "APA"
        self._kept_from: Screen | None = None

    async def obey(self, command: str, arguments: str) -> None:
        if "FOLLOW" in command and self._session.role is Role.GUEST:
            await self._session.say("Following a search takes an account. Ask the staff for one.")
            return
        match command:
            case "KEEP":
                await self._keep(as_spans(arguments))
            case "UNKEEP":
                await self._unkeep(as_spans(arguments))
            case "KEPT":
                await self._show_kept()
            case "CITE":
                await self._cite(wish_in(command, arguments))
            case "SAVE":
                await self._save(wish_in(command, arguments))
            case "PRINT":
                if hits := await self._to_take(command, wish_in(command, arguments)):
                    await self._session.report_printed(await print_cards(self._session, hits))
            case "FOLLOW":
                await self._follow()
            case "FOLLOWING":
                await self._show_followed()
            case "UNFOLLOW":
                await self._unfollow(arguments.lower())

    # The kept list

    async def _keep(self, typed: str) -> None:
        if hits := await self._steps.chosen(typed, "KEEP"):
            size = await self._kept.add(hits)
            self._kept_from = self._steps.current
            await self._session.say(
                f"Kept. Your list has {counted(size, 'record')}:"
                " KEPT shows it, and SAVE list.ris takes it away."
            )

    async def _unkeep(self, typed: str) -> None:
        if typed.upper() == "ALL":
            await self._kept.clear()
            await self._session.say("Your list is empty.")
        elif hits := await self._steps.chosen(typed, "UNKEEP"):
            count, asked = await self._kept.remove(hits), len(set(hits))
            if count == asked:
                said = "Taken off your list. KEPT shows what is left."
            elif count:
                said = f"Took {count:,} off your list. The rest were not on it."
            elif asked == 1:
                said = "That is not on your list. KEPT shows what is."
            else:
                said = "None of those is on your list. KEPT shows what is."
            await self._session.say(said)

    async def _show_kept(self) -> None:
        found, lost = await self._kept.hits()
        notes = (f"{counted(lost, 'kept record')} can no longer be found.",) if lost else ()
        if found:
            await self._steps.show_picked(found, "You have kept {count}", notes=notes)
        else:
            await self._session.say(*notes or [_NOTHING_KEPT])

    # Taking records away

    async def _to_take(self, command: str, wish: Wish) -> MergedList[OpenCatalog] | None:
        """Return the hits that are named; or else the kept list, the record or the list in view."""
        screen = self._steps.current
        if wish.hits.upper() == "ALL" and screen and screen.hits:
            return screen.results.found_hits
        if wish.hits and wish.hits.upper() != "ALL":
            hits = await self._steps.chosen(as_spans(wish.hits), command)
            return MergedList.of(list(dict.fromkeys(hits)))
        found, _ = await self._kept.hits()
        if found:
            return MergedList.of(found)
        if screen and screen.hits and "KEPT" not in wish.kept.upper():
            opened = None if wish.kept else screen.step.opened
            return MergedList.of([opened]) if opened else screen.results.found_hits
        await self._session.say(_NOTHING_KEPT)
        return None

    async def _cite(self, wish: Wish) -> None:
        """Cite as `_to_take` does; but a card that was not just kept, and a page of a long list."""
        self._style, screen = wish.style.upper() or self._style, self._steps.current
        is_named = bool(wish.hits or wish.kept)
        hits: MergedList[OpenCatalog] | None
        if screen and screen.step.opened and not is_named and screen is not self._kept_from:
            hits = MergedList.of([screen.step.opened])
        else:
            hits = await self._to_take("CITE", wish)
        if screen and hits is screen.results.found_hits and not is_named:
            hits = MergedList.of(screen.step.shown)
        if hits:
            async for some in citations(self._session, hits, self._style):
                await self._session.say(*some)
                if self._session.is_skipping:
                    break
            which = f"{wish.hits or wish.kept} ".upper().lstrip()
            others = " or ".join(f"CITE {which}{name}" for name in STYLES if name != self._style)
            await self._session.say(f"For another style, type {others}.")

    async def _save(self, wish: Wish) -> None:
        session, file_name = self._session, ""
        with suppress(Refusal):
            file_name, name = file_and_format(wish)
        if not (file_name and any(wish)):
            await session.say(
                "Type SAVE and a name that ends in .ris, .bib, .csv, .xlsx, .txt, .mrc or .xml,"
                " as in SAVE list.ris. For citations: SAVE list.txt APA."
            )
        elif hits := await self._to_take("SAVE", wish):
            await session.say(*await save_hits(session, hits, file_name, name))

    # Followed searches

    async def _follow(self) -> None:
        screen = self._steps.current
        if not (screen and screen.results.request.line):
            await self._session.say(
                "Search first, and then type FOLLOW. FOLLOWING lists what you follow."
            )
            return
        wanted = Followed.of(screen.step.state, screen.results)
        await follow_search(self._session, wanted)
        await self._session.say(f"At each login you will be told what is new for {wanted.name}.")

    async def _show_followed(self) -> None:
        session = self._session
        searches = dict(zip(lettering.letters(), await followed_searches(session), strict=False))
        if not searches:
            await session.say("You follow no search. After a search, type FOLLOW.")
            return
        lines = [
            f"{letter}. {search.name} ({len(await news_of(session, search)):,} new)"
            for letter, search in searches.items()
        ]
        screen = self._steps.current or Screen(Step([]), SearchResults.of([]))
        self._steps.add(Screen(replace(screen.step), screen.results, screen.group, dict(searches)))
        await session.say(*lines, "Type a letter to see what is new, or UNFOLLOW and a letter.")

    async def show_news(self, search: Followed) -> None:
        """Show what is new for a followed search. From now on it is not new."""
        if hits := await news_of(self._session, search):
            heading = f"{{count}} new for {title_for_heading(search.name)}"
            await self._steps.show_picked(hits, heading)
            await follow_search(self._session, search)
        else:
            await self._session.say(f"Nothing is new for {search.name}.")

    async def _unfollow(self, letter: str) -> None:
        searches = dict(
            zip(lettering.letters(), await followed_searches(self._session), strict=False)
        )
        if letter != "all" and letter not in searches:
            raise FileError("FOLLOWING lists your searches; type UNFOLLOW and one's letter, or ALL")
        unwanted = list(searches.values()) if letter == "all" else [searches[letter]]
        await unfollow_searches(self._session, unwanted)
        await self._session.say(*(f"You no longer follow {search.name}." for search in unwanted))
