"""The one editor: a working copy of a record, which is changed, merged and saved."""

from store.describing.books import kind_of
from store.editing.merging import Conflict, merge
from store.editing.revising import Reviser
from store.editing.typed import as_typed, typed_field
from store.errors import Refusal
from store.record import Field, Record


class EditConflict(Exception):
    """Somebody else has changed or deleted the record since the editor read it."""

    def __init__(self, theirs: Record | None, who: str) -> None:
        self.theirs = theirs
        """The record as it is stored now, or None if it has been deleted."""
        self.who = who
        """Who changed it and when, such as `ADA at 2026-03-01 09:30` or `a load`."""


def require_editable(record: Record) -> None:
    """Raise `Refusal` unless the record is a MARC 21 description of a work."""
    if record.original:
        kind = "from CDS/ISIS"
    elif record.is_unimarc:
        kind = "in UNIMARC"
    else:
        kind = kind_of(record)
    if kind:
        raise Refusal(f"this record is {kind}; change it where it came from, and load it again")


class RecordEditor:
    """A working copy of one record. The catalogue does not change until `save` is called.

    Give the record's `number` to revise a stored record, or leave it out for a new one.
    """

    def __init__(self, record: Record, number: int = 0) -> None:
        if number:
            require_editable(record)
        self.number = number
        self.record = record
        """The working copy. Assign to it to make any change that has no method here."""
        self._original = record

    def typed(self, place: int) -> str:
        """Return a field as it would be typed. Places count from 1, and the next one is empty."""
        self.check_place(place)
        return "".join(map(as_typed, self.record.fields[place - 1 : place]))

    def check_place(self, place: int) -> None:
        """Raise `Refusal` unless a field has this place, or it is the one after the last."""
        count = len(self.record.fields)
        if not 1 <= place <= count + 1:
            raise Refusal(f"the fields are 1 to {count}; the next number adds one")

    def fix(self, place: int, text: str, *, may_change_001: bool = False) -> list[Field]:
        """Replace a field with a typed one, or delete it if the text is `-`.

        Returns what now stands in its place. Raises `Refusal` if the text is not a field.
        """
        self.check_place(place)
        fields = list(self.record.fields)
        old, new = fields[place - 1 : place], [] if text == "-" else [typed_field(text)]
        if not may_change_001 and any(field.tag == "001" for field in old + new):
            raise Refusal("a document number cannot be changed")
        fields[place - 1 : place] = new
        self.record = Record(self.record.leader, fields)
        return new

    def save(self, reviser: Reviser) -> int:
        """Store the working copy and return its number. Raises `EditConflict`; see `merge`."""
        if not self.number:
            return reviser.add(self.record)
        theirs = reviser.record(self.number)
        if theirs != self._original:
            changes = reviser.catalog.changes(self.number, 1)
            who = f"{changes[0].user} at {changes[0].local_time}" if changes else "a load"
            raise EditConflict(theirs, who)
        reviser.replace(self.number, self.record)
        return self.number

    def merge(self, conflict: EditConflict) -> list[Conflict]:
        """Take in the other person's changes, so that `save` can be tried again.

        Returns the fields that both changed; the working copy keeps its own version of those.
        If the record was deleted, the working copy becomes a new record.
        """
        if conflict.theirs is None:
            self.number = 0
            return []
        require_editable(conflict.theirs)
        self.record, conflicts = merge(self._original, self.record, conflict.theirs)
        self._original = conflict.theirs
        return conflicts
