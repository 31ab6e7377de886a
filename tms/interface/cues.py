"""Leading a user through a program: at each prompt, a word of advice and a line to try."""

from collections.abc import Iterable
from typing import NamedTuple

from sessions.layout import Block, Paragraph, Strong
from tms import messages


class Cue(NamedTuple):
    """Advice for the user at one prompt of a program that another has called."""

    advice: str
    line: str
    """What Enter alone stands for."""


class Prompter:
    """Gives the cues in turn. It drops the rest once the user types something else."""

    def __init__(self, cues: Iterable[Cue] = ()) -> None:
        self._cues = list(cues)
        self._is_left_behind = False

    def notes(self) -> list[Block]:
        """Return the advice to show before the next prompt."""
        if self._is_left_behind:
            self._is_left_behind = False
            return [_note(messages.OWN_WAY)]
        if not self._cues:
            return []
        advice, line = self._cues[0]
        return ["", _note(advice), _note(messages.TRY_THIS), _note("  ", Strong(line))]

    def follow(self, typed: str) -> str:
        """Return the line that the program gets."""
        if self._cues and typed.upper() in ("", self._cues[0].line.upper()):
            return self._cues.pop(0).line
        self.give_up()
        return typed

    def give_up(self) -> None:
        self._is_left_behind |= bool(self._cues)
        self._cues.clear()


def _note(*parts: str) -> Paragraph:
    return Paragraph("** ", *parts, hang=3)
