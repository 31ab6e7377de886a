"""The loop in which a record is shown, corrected, and then posted or given up.

EDIT, URBANDOC and RECOGNIZE each derive a worksheet, with their own commands and messages.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager, suppress
from typing import ClassVar, NamedTuple

from sessions.attention import Attention
from sessions.layout import Block
from store.editing.editor import EditConflict, RecordEditor
from store.editing.revising import Reviser
from store.errors import Refusal, sentence
from tms.errors import FileError
from tms.interface.catalogs import OpenCatalog
from tms.interface.commands import Commands
from tms.interface.editing import fix_field, settle
from tms.interface.session import Session

_CORRECT_OR_REPEAT = "Correct that, or type POST again to save it as it is."


class Wording(NamedTuple):
    """What a worksheet says. One that has only new records needs nothing about conflicts."""

    prompt: str
    duplicate: str
    """Refuses the first POST of a record that the catalogue seems to have, given `{warnings}`."""
    help: str = ""
    conflict: str = ""
    """Says that `{who}` has done a `{deed}` to a `{thing}`: the record, or its holdings."""
    merged: str = ""
    """Follows the display of a conflict's outcome. It may repeat the `{conflict}`."""
    unposted: str = ""
    """Warns whoever would leave with changes."""
    given_up: str = ""


class Worksheet(ABC):
    """A working copy in a session. SHOW, FIX, POST and the ways to leave are obeyed here."""

    commands: ClassVar[Commands]
    wording: ClassVar[Wording]
    words: ClassVar[Sequence[str]] = ()
    """What Tab completes, beside the commands."""
    on_enter: ClassVar[str] = "SHOW"
    """What an empty line means."""
    leaves_at_once: ClassVar[tuple[str, ...]] = ()
    leaves_if_repeated: ClassVar[tuple[str, ...]] = ()
    """The commands that give the work up. These must be typed twice if there are changes."""
    interruptions: ClassVar[tuple[type[BaseException], ...]] = (Attention,)
    """What ends a command and goes back to the prompt."""

    def __init__(
        self, session: Session, catalog: OpenCatalog, editor: RecordEditor, *, dry_run: bool = False
    ) -> None:
        self.session, self.catalog, self.editor, self.dry_run = session, catalog, editor, dry_run
        self._was_warned = False
        self._faults_shown: list[str] = []

    @abstractmethod
    async def display(self) -> Sequence[Block]:
        """Return the record as it now stands."""

    @abstractmethod
    async def obey(self, command: str, arguments: str) -> None:
        """Obey one of the program's own commands, or a line that is no command."""

    @abstractmethod
    def posted(self, reviser: Reviser, number: int) -> Sequence[str]:
        """Give the change its summary, and return what to say once it is committed."""

    def editors(self) -> list[RecordEditor]:
        """Return the record's editor, and then those of any holdings records."""
        return [self.editor]

    @property
    def has_changes(self) -> bool:
        """Whether anything would be lost by leaving."""
        return any(editor.is_changed for editor in self.editors())

    def drafting(self, name: str = "") -> AbstractAsyncContextManager[None]:
        """Keep a draft of the work during a block: a new one, or that of this name."""
        return self.session.drafting(
            self.catalog, lambda: [] if self.dry_run else self.editors(), name
        )

    async def converse(self, first: str = "SHOW") -> None:
        """Obey a first line, if any, and then the user's until the work is posted or given up."""
        is_over = bool(first) and await self.attempt(first)
        while not is_over:
            with suppress(*self.interruptions):
                line = await self.session.ask(
                    self.wording.prompt,
                    help=self.wording.help,
                    commands=self.commands,
                    words=self.words,
                )
                is_over = await self.attempt(line or self.on_enter)

    async def attempt(self, line: str) -> bool:
        """Obey a line, or say why not. Return whether that has ended the work."""
        with suppress(*self.interruptions):
            try:
                return await self._dispatch(*self.commands.match(line))
            except (Refusal, FileError) as error:
                await self.session.insist(sentence(error))
        return False

    async def _dispatch(self, command: str, arguments: str) -> bool:
        was_warned, self._was_warned = self._was_warned, False
        if command in self.leaves_if_repeated and self.has_changes and not was_warned:
            self._was_warned = True
            await self.session.insist(self.wording.unposted)
        elif command in (*self.leaves_at_once, *self.leaves_if_repeated):
            if self.wording.given_up:
                await self.session.say(self.wording.given_up)
            return True
        elif command == "POST":
            return await self.post()
        elif command == "SHOW":
            await self.show()
        elif command == "FIX":
            await self.fix(arguments)
        elif not command and arguments.upper().startswith("HELP "):
            await self._help_on(arguments.partition(" ")[2])
        else:
            await self.obey(command, arguments)
        return False

    async def _help_on(self, topic: str) -> None:
        if (meant := self.commands.meant(topic)) and meant.summary:
            await self.session.say(Commands(meant).help())
        else:
            await self.session.say(self.wording.help or self.wording.prompt, self.commands.help())

    async def show(self) -> None:
        """Obey SHOW."""
        await self.session.say(*await self.display())

    async def fix(self, arguments: str) -> None:
        """Obey `FIX n [field]`."""
        await fix_field(self.session, self.editor, arguments)

    async def post(self) -> bool:
        """Save the work in one change, and return whether that was done. Raises `Refusal`."""
        self.catalog.require_cataloger()
        faults = [*self.editor.faults(), *await self.catalog.upsets(self._rehearse)]
        if faults and faults != self._faults_shown:
            await self.session.insist(*faults, _CORRECT_OR_REPEAT)
            self._faults_shown = faults
            return False
        try:
            news = await self.catalog.change("", self._store, dry_run=self.dry_run)
        except EditConflict as conflict:
            await self._catch_up(conflict)
            return False
        with suppress(Attention):
            await self.session.say(*news)
        return True

    def _rehearse(self, reviser: Reviser) -> None:
        for editor in self.editors():
            if editor.number and editor.is_changed:
                reviser.replace(editor.number, editor.record)

    def _store(self, reviser: Reviser) -> Sequence[str]:
        if warnings := self.editor.new_duplicates(reviser.catalog):
            raise Refusal(self.wording.duplicate.format(warnings=" ".join(warnings)))
        for editor in self.editors()[1:]:
            if editor.is_changed:
                editor.save(reviser)
        return self.posted(reviser, self.editor.save(reviser))

    async def _catch_up(self, conflict: EditConflict) -> None:
        editor = next(editor for editor in self.editors() if editor.number == conflict.number)
        news = self.wording.conflict.format(
            who=conflict.who,
            deed="changed" if conflict.theirs else "deleted",
            thing="it" if editor is self.editor else "its holdings",
        )
        if conflict.theirs and conflict.merged_into:
            news += f" It is merged into record #{conflict.merged_into}, where your changes go."
        await settle(self.session, editor, conflict, news)
        await self.session.insist(*await self.display(), self.wording.merged.format(conflict=news))
