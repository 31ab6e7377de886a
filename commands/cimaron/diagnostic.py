"""A request refused: which message, at what place, and what to type instead."""

from commands.cimaron.messages import DIAGNOSTICS
from tms import text_width


class Diagnostic(Exception):
    def __init__(self, label: str, place: int, advice: str, name: str = "") -> None:
        super().__init__(label, place, advice)
        self.label = label
        self.place = place
        """The index in the request of the character at fault."""
        self.advice = advice
        self.message = DIAGNOSTICS[label].format(name=name)

    def pointer(self, request: str, width: int) -> list[str]:
        """The request, or as much around the place as fits a line, and a caret under the place."""
        before, after = request[: self.place], request[self.place :]
        if text_width(request) >= width:
            before, after = before[-width:], after[:width]
            while text_width(before) > width // 2:
                before = "..." + before.removeprefix("...")[1:]
            while text_width(before + after) > width:
                after = after.removesuffix("...")[:-1] + "..."
        return [before + after, "-" * text_width(before) + "^"]
