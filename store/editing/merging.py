"""Merging two catalogers' changes to one record."""

from difflib import SequenceMatcher
from typing import NamedTuple

from store.describing.description import readable
from store.record import Field, Record

# The fields of which a record should have one. Those under one name exclude each other.
_SINGLE = {
    **{tag: tag for tag in ("001", "003", "005", "008", "010", "040", "045", "240", "245", "250")},
    **dict.fromkeys(("100", "110", "111", "130"), "main entry"),
    "260": "publication",
    "300": "300",
}
# How alike a new repeatable field must be to an old one to count as its correction.
_LEAST_LIKENESS = 0.6


class Conflict(NamedTuple):
    """Two different changes to one field. None stands for its deletion."""

    theirs: Field | None
    mine: Field | None


class Merged(NamedTuple):
    record: Record
    """It has both sets of changes, and mine wherever they conflict."""
    conflicts: list[Conflict]


def merge(base: Record, mine: Record, theirs: Record) -> Merged:
    """Apply the changes that I made to `base` to their version of it."""
    my_edits, my_additions = _changes(base, mine)
    their_edits, their_additions = _changes(base, theirs)
    record, conflicts = theirs, []
    for old, new in my_edits.items():
        present = their_edits.get(old, old)
        if present not in (old, new):
            conflicts.append(Conflict(present, new))
        record = _replaced(record, present, new)
    for new in my_additions:
        rivals = (one for one in their_additions if _slot(one) and _slot(one) == _slot(new))
        rival = next(rivals, None)
        if rival not in (None, new):
            conflicts.append(Conflict(rival, new))
        record = _replaced(record, rival, new)
    return Merged(record, conflicts)


def with_field(record: Record, field: Field) -> Record:
    """Return the record with a field added after the last with its tag, or else a lower one."""
    tags = [one.tag for one in record.fields]
    earlier = [at for at, tag in enumerate(tags) if tag == field.tag] or [
        at for at, tag in enumerate(tags) if tag < field.tag
    ]
    at = max(earlier, default=-1) + 1
    return Record(record.leader, [*record.fields[:at], field, *record.fields[at:]])


def _slot(field: Field) -> str:
    if field.tag == "264":
        return "publication" if field.indicators[1:] in " 1" else f"264 {field.indicators[1:]}"
    return _SINGLE.get(field.tag, "")


def _changes(base: Record, version: Record) -> tuple[dict[Field, Field | None], list[Field]]:
    """Return each field that was changed or deleted with what it became; and the added ones."""
    gone = [field for field in base.fields if field not in version.fields]
    added = [field for field in version.fields if field not in base.fields]
    edits: dict[Field, Field | None] = dict.fromkeys(gone)
    pairs = [(_likeness(old, new, gone, added), old, new) for old in gone for new in added]
    for likeness, old, new in sorted(pairs, reverse=True):
        if likeness >= _LEAST_LIKENESS and edits[old] is None and new in added:
            edits[old] = new
            added.remove(new)
    return edits, added


def _likeness(old: Field, new: Field, gone: list[Field], added: list[Field]) -> float:
    if _slot(old) and _slot(old) == _slot(new):
        return 1
    if old.tag != new.tag:
        return 0
    # One note in place of another is its correction. One heading in place of another may not be.
    is_only_pair = [field.tag for field in gone + added].count(old.tag) == 2
    if is_only_pair and old.tag[0] not in "67":
        return 1
    return SequenceMatcher(None, readable(old), readable(new)).ratio()


def _replaced(record: Record, old: Field | None, new: Field | None) -> Record:
    fields = list(record.fields)
    if new in fields and new != old:
        new = None
    if old is None or old not in fields:
        return with_field(record, new) if new else record
    at = fields.index(old)
    fields[at : at + 1] = [new] if new else []
    return Record(record.leader, fields)
