"""A dialogue that keeps a cataloger's unfinished work as a draft."""

from collections.abc import (
    AsyncIterator,
    Callable,
    Sequence,
)
from contextlib import asynccontextmanager

from sessions.input.reader import Leave
from store.editing.editor import RecordEditor
from tms import messages
from tms.errors import FileError
from tms.interface.catalogs import OpenCatalog
from tms.interface.drafts import Draft, DraftKeeper, DraftsInUse, stored_drafts
from tms.interface.login_dialogue import LoginDialogue
from tms.logins.login import Login


class DraftingDialogue(LoginDialogue):
    _draft: DraftKeeper | None = None

    @asynccontextmanager
    async def drafting(
        self, catalog: OpenCatalog, editors: Callable[[], Sequence[RecordEditor]], name: str = ""
    ) -> AsyncIterator[None]:
        """Store a cataloger's `editors()` at each prompt, as a new draft or the one of this name.

        The draft goes when the block comes to its end. Otherwise EDIT DRAFT opens it, and a user
        who would leave the program is first asked.
        """
        keeper = DraftKeeper(catalog.info, editors, name, self._current)
        in_use = DraftsInUse() if self.is_rerun else self.shared(DraftsInUse)
        self._draft = keeper if catalog.may_change else None
        in_use.take(keeper)
        try:
            yield
        except BaseException:
            is_kept = self._draft and keeper.has_work and not keeper.has_failed
            if is_kept and self._is_connected(self._login):
                self._terminal.tell(messages.DRAFT_KEPT)
            raise
        else:
            await self._store_draft(keeper, b"")
        finally:
            self._draft = None
            in_use.release(keeper)

    async def drafts(self, *, in_use: bool = False) -> list[Draft]:
        """Return the user's drafts, the oldest first.

        With `in_use`, that includes those that a program has in hand, even a suspended one.
        """
        keepers, drafts = self.shared(DraftsInUse).keepers, []
        for draft in await self.work(stored_drafts, self._login.files):
            if draft.name not in keepers:
                drafts.append(draft)
            elif in_use:
                login = keepers[draft.name].owner.login
                number = login.terminal.number if self._is_connected(login) else 0
                drafts.append(draft._replace(terminal=number))
        return drafts

    def _is_connected(self, login: Login) -> bool:
        terminal = login.terminal
        return self._services.roster.at(terminal.number) is login and not terminal.is_away

    async def _before_asking(self) -> None:
        if self._draft and (data := self._draft.news()) is not None:
            await self._store_draft(self._draft, data)

    async def _store_draft(self, keeper: DraftKeeper, data: bytes) -> None:
        """Write a draft or remove it. Neither ATTN nor a dropped line stops that."""
        if not self._draft:
            return
        try:
            await self._login.jobs.run(lambda is_unwanted: keeper.write(self._login.files, data))
        except FileError as error:
            if data and not keeper.has_failed:
                self._terminal.tell(messages.NO_DRAFT.format(reason=str(error).upper()))
            keeper.has_failed = True

    def _warns_of_draft(self) -> bool:
        """Warn a user who would leave unposted work, unless their last line was warned."""
        draft = self._draft
        if not draft or not draft.has_work or draft.is_leaving:
            return False
        draft.is_leaving = True
        outcome = "LOSE IT" if draft.has_failed else "KEEP IT AS A DRAFT"
        self._terminal.tell(messages.NOT_POSTED.format(outcome=outcome))
        return True

    def _stay_with_draft(self) -> None:
        """Note that the user has typed a line. Raises `Leave` if another session has the draft."""
        if self._draft:
            self._draft.is_leaving = False
            if self._draft.is_taken:
                self._terminal.tell(messages.DRAFT_TAKEN)
                raise Leave
