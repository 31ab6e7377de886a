"""The numbered list from which the user picks. It takes a #, since 1 and 2 may be barcodes."""

from collections.abc import Callable, Sequence
from functools import partial

from commands.desk import wording
from commands.desk.actions import Step
from commands.desk.seeking import MOST_LISTED
from commands.desk.wording import Line, alert
from store.lending import Item, Ledger, loan_of

WithCopy = Callable[[Item], list[Line]]


class Choices:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._steps: list[Step] = []
        self._just_shown: set[str] = set()

    def has(self, number: int) -> bool:
        return 0 < number <= len(self._steps)

    def may_be_meant(self, line: str) -> bool:
        """Hear each line. Return whether it is a bare number of the list just shown, at first."""
        if line in self._just_shown:
            self._just_shown.remove(line)
            return True
        self._just_shown = set()
        return False

    def clear(self) -> None:
        self._steps, self._just_shown = [], set()

    def offer(self, choices: Sequence[tuple[Line, Step]]) -> list[Line]:
        if not choices:
            return []
        self._steps = [step for _, step in choices[:MOST_LISTED]]
        self._just_shown = {str(at) for at, _ in enumerate(self._steps, 1)}
        lines = [line._replace(pick=f"#{at}") for at, (line, _) in enumerate(choices, 1)]
        others = " or the like" if len(choices) > 1 else " if you mean that"
        more = ", or more words" if len(choices) > MOST_LISTED else ""
        return [*lines[:MOST_LISTED], Line(f"Nothing is done yet. Type #1{others}{more}.")]

    def offer_copies(self, items: list[Item], act: WithCopy) -> list[Line]:
        return self.offer(
            [
                (wording.copy_line(item, loan_of(self._ledger, item)), partial(act, item))
                for item in items
            ]
        )

    def with_scanned(self, items: list[Item], act: WithCopy) -> list[Line]:
        """Act on the copy that has a barcode, or offer them if several have it."""
        if len(items) == 1:
            return act(items[0])
        return [alert(f"{len(items)} copies have this barcode."), *self.offer_copies(items, act)]

    def pick(self, number: int) -> list[Line]:
        if not self.has(number):
            return [alert(f"No list has a #{number} now.")]
        step, self._steps = self._steps[number - 1], []
        return step()
