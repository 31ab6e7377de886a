"""The screens that a user has seen, of which the last is in view."""

import re

from commands.find import screens
from commands.find.hits import Hit
from commands.find.screens import Listing, Screen
from tms import Session

_MOST_STEPS = 50
# A hit takes six bytes. Older steps are forgotten beyond this many.
_MOST_HITS_HELD = 500_000
_MOST_CHOSEN = 2000


class Steps:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._screens: list[Screen] = []

    @property
    def current(self) -> Screen | None:
        return self._screens[-1] if self._screens else None

    def add(self, screen: Screen) -> None:
        self._screens = [*self._screens[1 - _MOST_STEPS :], screen]
        while len(self._screens) > 2 and self._hits_held() > _MOST_HITS_HELD:
            del self._screens[0]

    def _hits_held(self) -> int:
        listings = [screen.listing for screen in self._screens]
        return sum(map(len, {hits for one in listings for hits in (one.hits, one.best)}))

    async def show(self, listing: Listing, start: int = 0) -> None:
        """Take a step to a page of a list."""
        self.add(screen := Screen(listing, start))
        await screens.show_page(self._session, screen)

    async def back(self) -> None:
        earlier = [screen for screen in self._screens[:-1] if screen.listing.hits]
        if not earlier:
            await self._session.say("There is no step to undo. Type new words, or QUIT.")
            return
        self._screens = earlier
        show = screens.show_card if earlier[-1].hit else screens.show_page
        await show(self._session, earlier[-1])

    async def chosen(self, typed: str, command: str = "") -> list[Hit]:
        """Return the hits that `3`, `1 4-6` or `ALL` names, or else the one in view.

        If there are none, tell the user why.
        """
        screen = self.current
        if not (screen and (hits := screen.listing.hits)):
            await self._session.say("There is no list yet. Type some words first.")
            return []
        if typed.upper() == "ALL":
            return hits.between(0, min(hits.found, _MOST_CHOSEN))
        if not typed:
            if hit := screen.hit or (hits[0] if len(hits) == 1 else None):
                return [hit]
            await self._session.say(f"Say which, as in {command} {screen.start + 1}.")
            return []
        spans = [
            sorted((int(low), int(high or low)))
            for low, high in re.findall("([0-9]+)(?: *- *([0-9]+))?", typed)
        ]
        if missing := [one for span in spans for one in span if not 0 < one <= len(hits)]:
            advice = "" if command else f' To search for it, type "{typed}".'
            await self._session.say(
                f"The list has {len(hits):,}, so there is no {missing[0]}.{advice}"
            )
            return []
        chosen: list[Hit] = []
        for low, high in spans:
            chosen += hits.between(low - 1, min(high, low - 1 + _MOST_CHOSEN - len(chosen)))
        return chosen
