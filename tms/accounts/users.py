"""Users' names and roles."""

import re
import secrets
from datetime import UTC, datetime
from enum import IntEnum
from typing import NamedTuple

from tms.errors import AccountError

GUESTS = ("GUEST", "GP01", "GP02", "GP03")
LEAVING_WORDS = ("BYE", "EXIT", "QUIT", "LOGOUT")
# Words that mean something else where a name is asked for.
_RESERVED = (*GUESTS, *LEAVING_WORDS, "ALL", "HELP", "LOGIN")
_NAME = re.compile("[A-Za-z][A-Za-z0-9._-]{0,31}")


class Role(IntEnum):
    """What a user may do. Each role may do all that the one before it may."""

    GUEST = 0
    READER = 1
    CATALOGER = 2
    OPERATOR = 3

    @property
    def label(self) -> str:
        """The role's name in small letters."""
        return self.name.lower()


class User(NamedTuple):
    name: str
    """The name in capitals, as sessions show it."""
    role: Role = Role.GUEST
    account: str | None = None
    """The account's id, or None for a guest. Unlike a name, it is never used again."""
    has_desk: bool = False
    """Whether an operator has given them the desk."""

    @property
    def is_desk_staff(self) -> bool:
        """Whether they may lend, and see who has what."""
        return self.has_desk or self.role >= Role.CATALOGER


def new_account_id() -> str:
    """Return an id that also tells when its account was made."""
    return f"{secrets.token_hex(8)}-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}"


def existed_at(account: str, time: datetime) -> bool:
    return made_at(account) <= time


def made_at(account: str) -> datetime:
    """Return when the account with this id was made.

    The ids of TMS 0.2.0 and before have no time, and count as older than anything.
    """
    made = account.partition("-")[2]
    return datetime.fromisoformat(made) if made else datetime.min.replace(tzinfo=UTC)


def is_possible_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and name.upper() not in _RESERVED


def check_name(name: str) -> None:
    if name.upper() in _RESERVED:
        raise AccountError(f"the name {name} is reserved; choose another")
    if not is_possible_name(name):
        raise AccountError(
            "a name is a letter from A to Z, and then up to 31 letters, digits, points, - and _"
        )
