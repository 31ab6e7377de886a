"""A line that begins with a tag: it adds a field, takes the place of one, or deletes some."""

from collections.abc import Sequence
from dataclasses import dataclass

from store.amending.correcting import with_field_replaced
from store.amending.lines.base import ALL, DELETE, Absent, Line, Unclear, is_spared, with_each_copy
from store.amending.lines.marks import NO_COPY
from store.amending.merging import texts_by_code, with_field, with_subfields
from store.amending.spelling import shown
from store.amending.typed import retyped_field, typed_field
from store.describing.copies import Copy, shelving_of
from store.describing.description import Description, trimmed
from store.describing.tags import CONTROL_NUMBER, MARC21, places_in
from store.errors import Refusal
from store.record import Field, Record

FIXED_NUMBER = "a document number cannot be changed"


@dataclass(frozen=True)
class FieldLine(Line):
    line: str
    is_for_copies: bool = False
    """Whether some copies were named, so that a field for a copy is theirs and no new one."""

    @property
    def tag(self) -> str:
        return self.line[:3]

    @property
    def text(self) -> str:
        return self.line[3:].strip()

    @property
    def _deletes_all(self) -> bool:
        return self.text.lower().split() == [ALL, DELETE]

    def require_complete(self) -> None:
        if not self.text:
            raise Unclear(f"give field {self.tag} after its tag, or - to delete it")
        if self.tag == CONTROL_NUMBER:
            raise Refusal(FIXED_NUMBER)
        typed_field(self.line)

    def _changed(self, record: Record, spared: Sequence[Copy]) -> Record:
        if self._changes_copies(record):
            return self._with_copies_changed(record, spared)
        own = [field for field in record.tagged(self.tag) if not is_spared(field, spared)]
        changed = self._with_line(record, own)
        if changed.control(CONTROL_NUMBER) != record.control(CONTROL_NUMBER):
            raise Refusal(FIXED_NUMBER)
        return changed

    def _changes_copies(self, record: Record) -> bool:
        """Tell `952 __ $1 1`, which is said of the copies, from a field that is a copy."""
        layout = shelving_of(record).layouts.get(self.tag)
        is_for_a_copy = layout or self.tag == MARC21["shelf mark"].tag
        if not is_for_a_copy or self.text == DELETE or self._deletes_all:
            return False
        if self.is_for_copies:
            return True
        codes = texts_by_code(typed_field(self.line)).keys()
        has_copies = any(self._is_own(copy) for copy in Description(record).copies)
        if not layout:
            return has_copies and codes.isdisjoint("abcp")
        naming = layout.barcode + (layout.library or layout.location)
        return codes.isdisjoint(
            naming if has_copies else naming + layout.location + layout.call_number
        )

    def _is_own(self, copy: Copy) -> bool:
        return bool(copy.source and copy.source.tag == self.tag)

    def _with_copies_changed(self, record: Record, spared: Sequence[Copy]) -> Record:
        texts = texts_by_code(typed_field(self.line))

        def changed(held: Record, copy: Copy) -> Record:
            if not (copy.source and self._is_own(copy) and copy.source in held.fields):
                raise Refusal(f"its copy has no field {self.tag} of its own")
            return with_field_replaced(held, copy.source, with_subfields(copy.source, texts))

        if not Description(record).copies:
            raise Refusal(NO_COPY)
        return with_each_copy(record, spared, changed)

    def _with_line(self, record: Record, own: list[Field]) -> Record:
        places = places_in(record)
        if self.text == DELETE or self._deletes_all:
            for field in own if own and self._deletes_all else [self.only_one(own)]:
                record = with_field_replaced(record, field, None)
            return record
        if self.tag == CONTROL_NUMBER or (self.tag in places["typed over"].tags and len(own) == 1):
            old = self.only_one(own)
            return with_field_replaced(record, old, retyped_field(old, self.line))
        new = typed_field(self.line)
        if self.tag in places["system flags"].tags and len(own) == 1:  # the other flags stay
            return with_field_replaced(record, own[0], with_subfields(own[0], texts_by_code(new)))
        return record if _said_by(new) in map(_said_by, own) else with_field(record, new)

    def only_one(self, fields: Sequence[Field]) -> Field:
        """Return the one field with the line's tag. Raises `Absent` or `Unclear`."""
        if not fields:
            raise Absent(f"there is no field {self.tag}")
        if len(fields) > 1:
            raise Unclear(
                f"there are {len(fields)} fields {self.tag}. To delete every one, type {self.tag}"
                f" {ALL} -; for one of them, use replace, or FIX and its number"
            )
        return fields[0]


def _said_by(field: Field) -> list[str]:
    """Return a field without what differs unseen, or is only the punctuation between parts."""
    if field.is_control:
        return [field.value]
    return [field.indicators, *(code + trimmed(shown(text)) for code, text in field.subfields)]
