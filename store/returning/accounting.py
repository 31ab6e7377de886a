"""Saying what became of the rows of an exported table."""

from store.errors import counted
from store.formats.base import ListRow
from store.loading.report import Finding, Observer, Outcome, Summary

# A load names this many changes. A dry run names them all.
_MOST_TOLD = 100


class Account:
    def __init__(self, name: str, summary: Summary, observer: Observer, *, tells_all: bool) -> None:
        self.name, self.observer = name, observer
        self.changed = self.mangled = self.foreign = 0
        self.unread: dict[str, None] = {}
        """The columns that no export has, if a record's row has something in them."""
        self._summary, self._tells_all = summary, tells_all
        self._changes = 0

    def tell(self, text: str) -> None:
        self.observer.notice(f"{self.name}: {text}")

    def tell_change(self, row: ListRow, number: int, text: str) -> None:
        self._changes += 1
        if self._tells_all or self._changes <= _MOST_TOLD:
            self.tell(f"{row.place}, record #{number}: {text}")

    def reject(self, row: ListRow, reason: str, outcome: Outcome = Outcome.REJECTED) -> None:
        self._summary.findings[outcome] += 1
        self.observer.found(Finding(self.name, 0, row.place, outcome, reason, row.data))

    def close(self, records: int) -> None:
        """Sum up a table that had rows of so many of the catalogue's records."""
        self._summary.replaced += self.changed
        self._summary.unchanged += max(records - self.changed, 0)
        if self._changes > _MOST_TOLD and not self._tells_all:
            self.tell(f"and {self._changes - _MOST_TOLD} more changes. --dry-run names them all.")
        if self.mangled:
            self.tell(
                f"{counted(self.mangled, 'cell')} that a spreadsheet seems to have altered, as"
                " by dropping zeros or accents: the catalogue's text stays."
            )
        if self.unread:
            columns = ", ".join(self.unread)
            self.tell(f"read for new books only, since no export has them: {columns}.")
        if self.foreign:
            self.tell(f"{counted(self.foreign, 'row')} from another catalogue: loaded as a list.")
