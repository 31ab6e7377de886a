"""A request refused: which message, at what place, and what to type instead."""

from commands.cimaron.messages import DIAGNOSTICS
from store import BadSyntax


class Diagnostic(BadSyntax):
    def __init__(self, label: str, place: int, advice: str, name: str = "") -> None:
        super().__init__(advice, place)
        self.label = label
        self.advice = advice
        self.message = DIAGNOSTICS[label].format(name=name)
