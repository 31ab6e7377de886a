"""A request refused: which message, at what place, and what to type instead."""

from commands.cimaron.messages import DIAGNOSTICS


class Diagnostic(Exception):
    def __init__(self, label: str, place: int, advice: str, name: str = "") -> None:
        super().__init__(label, place, advice)
        self.label = label
        self.place = place
        """The index in the request of the character at fault."""
        self.advice = advice
        self.message = DIAGNOSTICS[label].format(name=name)
