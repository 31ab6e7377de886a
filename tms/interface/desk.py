"""The session of a program in which it shows who has which book."""

import logging
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NoReturn, ParamSpec, TypeVar

from sessions.attention import Attention
from sessions.input.reader import Leave
from sessions.layout import Block
from sessions.terminal import Pause
from store.errors import sentence
from tms.accounts.database import WatchedAccount
from tms.accounts.users import User
from tms.errors import AccountError, ProgramFailed, SetupError
from tms.interface.session import Session

_log = logging.getLogger(__name__)
_P = ParamSpec("_P")
_T = TypeVar("_T")
_LOGGING_OUT = ("BYE", "LOGOUT", "LOGOFF")


class DeskSession(Session):
    """A dialogue that is private and never paged. Only the desk's staff can watch it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session._services, session._current, session._interrupts)
        self._program, self._depth = session._program, session._depth
        self.ledger = self._home.ledger
        self.library = self._home.library
        self._account = WatchedAccount(self._home.accounts, self._login.user.account or "")

    @contextmanager
    def private(self) -> Iterator[None]:
        """Keep the block out of every log. If it fails, the scans that were sent ahead go too."""
        if self.is_rerun:
            raise Leave
        self._login.begin_privacy()
        self._services.roster.note_change()
        try:
            yield
        except Attention:
            raise
        except Exception as error:
            self._terminal.keyboard.discard()
            raise ProgramFailed(self._reason_for(error)) from None
        finally:
            self._login.end_privacy()
            self._account.close()

    def _reason_for(self, error: Exception) -> str:
        if isinstance(error, ProgramFailed):
            return str(error)
        if isinstance(error, SetupError | AccountError):
            return sentence(error)
        # Its message may hold a name or a card, so only its kind and its place are logged.
        frames = "".join(traceback.format_tb(error.__traceback__))
        _log.error("%s failed with %s:\n%s", self._program, type(error).__name__, frames)
        return "The server's log says where it failed."

    def user_now(self) -> User:
        """Return the user with the rights that they have at this moment. This reads the disk."""
        user = self._login.user
        if not user.account:
            return user
        account = self._account.now()
        return account.user if account else User(user.name)

    async def act(
        self, function: Callable[_P, _T], /, *arguments: _P.args, **keywords: _P.kwargs
    ) -> _T:
        """Call something on a worker thread. ATTN does not stop it, so what is done is told."""
        result = await self._login.jobs.run(lambda is_unwanted: function(*arguments, **keywords))
        with suppress(Attention):
            async with self._interrupts.scope():
                pass
        return result

    async def say(self, *blocks: Block) -> None:
        """Show lines and tables whole: the foot of a page would take a scan for its answer."""
        await self.insist(*blocks)

    def leave(self) -> NoReturn:
        """End the program."""
        raise Leave

    def ring(self) -> None:
        """Sound the terminal's bell."""
        self._terminal.screen.ring()

    async def scan(self, prompt: Sequence[Block], pause: Pause | None = None) -> str:
        """Return the next line, which Tab may end too. HELP is left to the caller."""
        while True:
            async with self._interrupts.scope():
                line = (await self._terminal.ask_for_scan(prompt, pause)).strip()
            if line.upper() == "//EXIT":
                raise Leave
            if not (self._withholds(line) or await self._intercept(line, "", "")):
                return line

    async def _intercept(self, line: str, common: str, arguments: str) -> bool:
        if line.upper() not in _LOGGING_OUT:
            return await super()._intercept(line, common, arguments)
        if not self._refuse_to_leave():
            self._login.next_line = line
            raise Leave
        return True
