"""Doing something for the desk's staff, and for nobody else."""

from collections.abc import Callable
from typing import TypeVar

from tms import DeskSession, ProgramFailed

_T = TypeVar("_T")


def as_staff(desk: DeskSession, obey: Callable[..., _T], *arguments: object) -> _T:
    """The right is read anew for each line, so that its loss has effect at once."""
    if not desk.user_now().is_desk_staff:
        raise ProgramFailed("DESK is for the desk's staff.")
    return obey(*arguments)
