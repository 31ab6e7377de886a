"""Everyone who is logged in to this process, and reaching them from outside their dialogue."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tms import messages
from tms.accounts.users import Role, User
from tms.logins.login import Login


class Roster:
    def __init__(self) -> None:
        self._logins: dict[int, Login] = {}
        self._with_accounts: dict[int, Login] = {}
        self._observers: set[Callable[[], None]] = set()

    def __iter__(self) -> Iterator[Login]:
        return iter([self._logins[number] for number in sorted(self._logins)])

    def __len__(self) -> int:
        return len(self._logins)

    def at(self, terminal_number: int) -> Login | None:
        return self._logins.get(terminal_number)

    def add(self, login: Login) -> None:
        self._logins[login.terminal.number] = login
        if login.user.account:
            self._with_accounts[login.terminal.number] = login

    def remove(self, login: Login) -> None:
        del self._logins[login.terminal.number]
        self._with_accounts.pop(login.terminal.number, None)
        self.note_change()

    def tell_operators(self, text: str) -> int:
        """Return how many were told."""
        return _tell([login for login in self if login.user.role is Role.OPERATOR], text)

    def call_operators(self, caller: Login, text: str) -> bool:
        """Pass on a call for help, and return whether any of the staff was there to get it."""
        caller.unanswered_call = messages.CALL.format(
            user=caller.user.name, number=caller.terminal.number, text=text or "HELP, PLEASE"
        )
        staff = [login for login in self if login is not caller and login.supervises(caller)]
        # A wall shows the call by itself, and a notice would only hide a part of it.
        others = [login for login in staff if not _is_at_a_wall(login)]
        return bool(_tell(others, caller.unanswered_call)) or others != staff

    def with_accounts(self) -> list[Login]:
        return list(self._with_accounts.values())

    def update(self, login: Login, user: User) -> None:
        """Give a login its account's present rights."""
        before, login.user = login.user, user
        if user.role != before.role:
            login.notify(messages.ROLE_CHANGED.format(role=user.role.name))
        elif user.is_desk_staff != before.is_desk_staff:
            login.notify(messages.DESK_GIVEN if user.is_desk_staff else messages.DESK_TAKEN)
        if user != before:
            self.note_change()

    def note_change(self) -> None:
        """Say that somebody has left or come back, or may have lost the right to watch."""
        for observer in list(self._observers):
            observer()

    @contextmanager
    def observed_by(self, observer: Callable[[], None]) -> Iterator[None]:
        self._observers.add(observer)
        try:
            yield
        finally:
            self._observers.remove(observer)


def _is_at_a_wall(login: Login) -> bool:
    terminal = login.terminal
    return login.activity == "WALL" and terminal.display.is_open and not terminal.keyboard.cover


def _tell(logins: list[Login], text: str) -> int:
    return sum(login.notify(text) for login in logins if login.is_present or login.terminal.is_away)
