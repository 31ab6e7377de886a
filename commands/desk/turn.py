"""Whose turn it is, and so what the next scan of a copy will do."""

from collections.abc import Callable

from store.lending import Borrower, Item

# After so long, nothing can be undone, and a copy that was just lent can be returned by a scan.
RECENT_SECONDS = 300

_TASKS = {
    "RENEW": "Scan to renew",
    "RETURN": "Scan to return",
    "LOST": "Scan or name what is lost",
    "HOLD": "Scan to hold",
    "CANCEL": "Scan to cancel a hold",
}


class Turn:
    def __init__(self, clock: Callable[[], float]) -> None:
        self.borrower: Borrower | None = None
        self.command = ""
        """One that was typed alone. Until Enter or a card, it applies to each copy."""
        self.is_halted = False
        """Whether the next copies may be meant for somebody unknown, so that they do nothing."""
        self.in_hand: Item | None = None
        """The copy that was just scanned in a turn. A command alone is for that one."""
        self.broken_off: Borrower | None = None
        """Whose turn has ended by itself, until the next scan."""
        self._clock = clock
        self._staying_out: dict[int, float] = {}

    @property
    def task(self) -> str:
        if self.is_halted:
            return "Scan a card, or Enter to return"
        if self.command:
            return f"{_TASKS[self.command]}, until Enter"
        return f"Lend to {self.borrower.name}" if self.borrower else "Return, or scan a card"

    def give(self, borrower: Borrower | None) -> None:
        self.borrower, self.command, self.is_halted = borrower, "", False
        self.in_hand = self.broken_off = None
        self._staying_out = {}

    def halt(self) -> None:
        self.give(None)
        self.is_halted = True

    def break_off(self) -> None:
        """End the turn, though the user has not asked for that, and may not have seen it."""
        if self.command not in ("", "RETURN"):
            self.halt()
        elif borrower := self.borrower:
            staying_out = dict.fromkeys(self._staying_out, self._clock())
            self.give(None)
            self.broken_off, self._staying_out = borrower, staying_out
        else:
            self.command = ""

    def keep_out(self, item: Item) -> None:
        """Note a copy that was scanned to stay out, so that a second scan does not return it."""
        self._staying_out[item.id] = self._clock()

    def stays_out(self, item: Item) -> bool:
        since = self._staying_out.get(item.id)
        return since is not None and abs(self._clock() - since) < RECENT_SECONDS
