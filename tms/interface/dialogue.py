"""Saying and asking, with what every prompt has in common: HELP, leaving and ATTN."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias

from sessions.attention import Attention, Disconnected, Interrupts
from sessions.input.reader import Leave
from sessions.layout import Block
from sessions.screen import typed_after
from sessions.terminal import Terminal
from tms import messages
from tms.accounts import typed_passwords
from tms.interface.commands import QUIT, Commands, Common
from tms.interface.cues import Prompter

Help: TypeAlias = str | Sequence[Block]

_HELP_WORDS = ("HELP", "?", "//HELP")
_EXIT = "//EXIT"
_PASSWORD_PROMPT = "PASSWORD: "
_NO_COMMANDS = Commands()
_CAPITALISED = re.compile(r"\s*[A-Z][a-z]")


class Dialogue:
    """A dialogue with one user. Anything awaited here raises `Attention` if they press ATTN."""

    def __init__(self, terminal: Terminal, interrupts: Interrupts, footnote: str = "") -> None:
        self.pages_plainly = False
        """Whether a page ends in plain words, and not in SEND BLOCK."""
        self._first_terminal = terminal
        self._interrupts = interrupts
        self._footnote = footnote
        self._general_help = ""
        self._prompter = Prompter()

    @property
    def _terminal(self) -> Terminal:
        return self._first_terminal

    @property
    def width(self) -> int:
        """The columns that a line may fill before it is wrapped."""
        return self._terminal.screen.line_width

    @property
    def height(self) -> int | None:
        """The rows of the window, if the client has told them."""
        return self._terminal.screen.height

    @property
    def has_window(self) -> bool:
        """Whether the client has told its size. If not, `width` is a guess."""
        return self._terminal.screen.height is not None

    @property
    def has_bold(self) -> bool:
        """Whether the terminal can show `Strong` text in bold."""
        return not self._terminal.screen.is_dumb

    @property
    def is_browser(self) -> bool:
        """Whether the terminal is a browser, where text can be clicked and saved files download."""
        return self._terminal.screen.is_browser

    @property
    def can_show_frames(self) -> bool:
        """Whether the terminal can show a full screen."""
        return not self.why_no_frames

    @property
    def why_no_frames(self) -> str:
        """Why it cannot, in a clause for the user to read; or nothing."""
        return self._terminal.screen.why_no_frames

    @property
    def is_skipping(self) -> bool:
        """Whether the user has declined a new page since the last `ask`.

        If so, stop any long output.
        """
        return self._terminal.is_skipping

    async def say(self, *blocks: Block) -> None:
        """Show lines and tables: stripped of control characters, wrapped and paged."""
        with suppress(Disconnected):
            async with self._interrupts.scope():
                self._terminal.pages_plainly = self.pages_plainly
                await self._terminal.say(blocks)

    async def insist(self, *blocks: Block) -> None:
        """Show what the user must see before they answer. Neither it nor the prompt is paged."""
        with suppress(Disconnected):
            async with self._interrupts.scope():
                await self._terminal.say(blocks, is_paged=False)

    async def ask(
        self,
        *prompt: Block,
        help: Help = "",
        commands: Commands = _NO_COMMANDS,
        words: Sequence[str] = (),
        offer: str = "",
        keeps_blanks: bool = False,
        takes_text: bool = False,
    ) -> str:
        """Show the prompt and return the user's line, as a rule without its outer blanks.

        HELP shows `help` and the commands, and asks again. Tab completes the commands and
        `words`. `offer` is put on the line to be edited, or printed if the terminal cannot.
        A line such as `PASSWORD secret` is refused, and never returned. Where the prompt
        `takes_text` for a record, a capitalised one such as `Password security` is let through.
        """
        commands = self._offered(commands)
        words = [*words, *commands.listed, "HELP"]
        await self._before_asking()
        while True:
            try:
                notes = self._prompter.notes()
                async with self._interrupts.scope():
                    self._terminal.pages_plainly = self.pages_plainly
                    typed = await self._terminal.ask([*notes, *prompt], offer=offer, words=words)
                is_text = (takes_text or keeps_blanks) and _CAPITALISED.match(typed)
                if not (is_text or typed_passwords.is_misplaced(offer)) and self._withholds(typed):
                    continue
                if self._withholds(typed_after(offer, typed)):
                    continue
                typed = typed_passwords.unescaped(typed)
                line = _without_offer(typed, offer).strip()
                if line.upper() in _HELP_WORDS:
                    await self._show_help(help, commands)
                    continue
                line = self._prompter.follow(line)
                command, arguments = commands.find(line)
                common = command.name if isinstance(command, Common) else ""
                if line.upper() == _EXIT or common == QUIT.name:
                    raise Leave
                if not await self._intercept(line, common, arguments):
                    return typed if keeps_blanks else line
            except Disconnected:  # so ask again, when the user is back
                offer = self._terminal.unfinished_line or offer
            except Attention:
                self._prompter.give_up()
                raise
            except Leave:
                if not self._refuse_to_leave():
                    raise

    async def ask_password(self, *prompt: Block) -> str:
        """Ask for a line that is not shown, remembered or recorded."""
        self._terminal.tell(*prompt)
        while True:
            try:
                async with self._interrupts.scope():
                    return await self._terminal.ask_secret(_PASSWORD_PROMPT)
            except Leave:
                if not self._refuse_to_leave():
                    raise

    async def _show_help(self, help: Help, commands: Commands) -> None:
        own = [help or self._general_help] if isinstance(help, str) else help
        blocks: list[Block] = [*own, commands.help(), self._footnote]
        await self.say(*(block for block in blocks if block))

    def _withholds(self, line: str) -> bool:
        """Refuse a line that may hold a password, and say whether this was one."""
        is_misplaced = typed_passwords.is_misplaced(line)
        if is_misplaced:
            self._terminal.tell(messages.WITHHELD, *self._ways_round_withholding())
        return is_misplaced

    def _ways_round_withholding(self) -> list[str]:
        return [messages.NAME_ALONE_HINT]

    def _offered(self, commands: Commands) -> Commands:
        return commands

    async def _before_asking(self) -> None:
        pass

    def _refuse_to_leave(self) -> bool:
        return False

    async def _intercept(self, line: str, common: str, arguments: str) -> bool:
        """Obey a line that means the same at every prompt, and say whether this was one."""
        return False


def _without_offer(line: str, offer: str) -> str:
    """Return the line without the offered text, if a command was typed after that.

    Someone who types HELP or //CLOSE without first clearing the offered line means just that.
    """
    added = line.removeprefix(offer).strip()
    return added if added.upper() in _HELP_WORDS or added.startswith("//") else line
