"""The one editor: a working copy of a record, which is changed, merged and saved."""

from collections import Counter
from collections.abc import Collection

from store.amending.correcting import with_field_replaced
from store.amending.merging import Conflict, merge, with_field
from store.amending.typed import as_typed, retyped_field, typed_field
from store.catalog import Catalog
from store.describing.books import kind_of
from store.describing.copies import barcode_key
from store.describing.tags import MARC21
from store.editing.checks import faults_of
from store.editing.naming import barcodes_of, copies_with_barcode, isbns_of, with_isbn
from store.editing.revising import Reviser
from store.errors import Refusal
from store.record import Field, Record


class EditConflict(Exception):
    """Somebody else has changed or deleted the record since the editor read it."""

    def __init__(
        self, theirs: Record | None, who: str, number: int = 0, merged_into: int = 0
    ) -> None:
        self.number = number
        """The record's number."""
        self.theirs = theirs
        """The record as it is stored now, or None if it has been deleted."""
        self.who = who
        """Who changed it and when, such as `ADA at 2026-03-01 09:30` or `a load`."""
        self.merged_into = merged_into
        """If it was a duplicate, the record that has taken its place. That is then `theirs`."""


def require_changeable(record: Record) -> None:
    """Raise `Refusal` if the record is only a mapping of one from CDS/ISIS."""
    if record.original:
        raise Refusal(
            "this record is from CDS/ISIS; change it where it came from, and load it again"
        )


def require_editable(record: Record) -> None:
    """Raise `Refusal` unless the record is a MARC 21 description of a work."""
    require_changeable(record)
    if kind := "in UNIMARC" if record.is_unimarc else kind_of(record):
        raise Refusal(f"this record is {kind}; change it with EDIT")


class RecordEditor:
    """A working copy of one record. The catalogue does not change until `save` is called.

    Give the record's `number` to revise a stored record, or leave it out for a new one.
    """

    def __init__(self, record: Record, number: int = 0) -> None:
        if number:
            require_changeable(record)
        self.number = number
        self.record = record
        """The working copy. Assign to it to make any change that has no method here."""
        self.known_duplicates: set[int] = set()
        """The records that the user has been told may be of the same book."""
        self._original = record

    @property
    def original(self) -> Record:
        """The record that the working copy was made from, or last merged with."""
        return self._original

    @property
    def is_changed(self) -> bool:
        """Whether the working copy differs from the record that it was made from."""
        return self.record != self._original

    def faults(self) -> list[str]:
        """Return a sentence for each thing that should be looked at before the record is saved."""
        return faults_of(
            self.record,
            is_unimarc=self.record.is_unimarc
            or (self._original.is_unimarc and not MARC21["title"].fields(self.record)),
        )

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
        old, new = fields[place - 1 : place], []
        if text != "-":
            new = [retyped_field(old[0], text) if old else typed_field(text)]
        if not may_change_001 and old != new and any(field.tag == "001" for field in old + new):
            raise Refusal("a document number cannot be changed")
        fields[place - 1 : place] = new
        self.record = Record(self.record.leader, fields)
        return new

    def new_duplicates(self, catalog: Catalog) -> list[str]:
        """Return a sentence for each other record with an ISBN that this one has gained.

        Each is returned only once. Call it with `Reviser.catalog` before `save`.
        """
        gained = isbns_of(self.record) - (isbns_of(self._original) if self.number else set())
        known = {self.number, *self.known_duplicates}
        found = {
            number: isbn
            for isbn in sorted(gained)
            for number in with_isbn(catalog, isbn)
            if number not in known
        }
        self.known_duplicates.update(found)
        return [f"Record #{number} has the ISBN {isbn} too." for number, isbn in found.items()]

    def save(self, reviser: Reviser) -> int:
        """Store the working copy and return its number.

        Raises `EditConflict`, for which see `merge`; and `Refusal` if a new barcode is in use.
        """
        if not self.number:
            self.require_free_barcodes(reviser.catalog)
            return reviser.add(self.record)
        theirs = reviser.record(self.number)
        if theirs != self._original:
            changes = reviser.catalog.changes(self.number, 1)
            who = f"{changes[0].user} at {changes[0].local_time}" if changes else "a load"
            if survivor := reviser.merged_into(self.number):
                theirs = reviser.record(survivor)
            raise EditConflict(theirs, who, self.number, survivor)
        self.require_free_barcodes(reviser.catalog)
        reviser.replace(self.number, self.record)
        return self.number

    def require_free_barcodes(self, catalog: Catalog) -> None:
        """Raise `Refusal` if a barcode that the working copy has gained is in use."""
        barcodes = {barcode_key(barcode): barcode for barcode in barcodes_of(catalog, self.record)}
        now = Counter(map(barcode_key, barcodes_of(catalog, self.record)))
        before = Counter(
            map(barcode_key, barcodes_of(catalog, self._original) if self.number else ())
        )
        for key in now - before:
            if now[key] > 1:
                raise Refusal(f"two of its copies have the barcode {barcodes[key]}; change one")
            if catalog.desk and catalog.desk.has_card(barcodes[key]):
                raise Refusal(
                    f"{barcodes[key]} is a borrower's card; give this copy another barcode"
                )
            for number, copy in copies_with_barcode(catalog, barcodes[key]).items():
                if (copy.holdings or number) != self.number:
                    raise Refusal(
                        f"record #{number} has the barcode {barcodes[key]} already; give this copy"
                        " another"
                    )

    def merge(self, conflict: EditConflict, yielded: Collection[Conflict] = ()) -> list[Conflict]:
        """Take in the other person's changes, so that `save` can be tried again.

        Returns the fields that both changed; the working copy keeps its own version of those,
        unless they are `yielded`. If the record was deleted, the working copy becomes a new one.
        """
        if conflict.theirs is None:
            self.number = 0
            return []
        require_changeable(conflict.theirs)
        self.record, conflicts, *_ = merge(self._original, self.record, conflict.theirs)
        self._original, self.number = conflict.theirs, conflict.merged_into or self.number
        for clash in yielded:
            if clash.mine:
                self.record = with_field_replaced(self.record, clash.mine, clash.theirs)
            elif clash.theirs:
                self.record = with_field(self.record, clash.theirs)
        return conflicts
