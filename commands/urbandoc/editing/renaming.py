"""Changing a heading in every record, and in the thesaurus."""

from typing import NamedTuple

from commands.urbandoc.editing.validation import respelled
from commands.urbandoc.search.postings import with_descriptor, with_subdescriptor
from store import SUBFIELD, Field, Record, Refusal, Reviser, counted, fold
from store.editing import require_editable
from store.formats import one_line
from store.indexes import DESCRIPTOR_TAGS, SUBDESCRIPTOR_CODES
from store.thesaurus import SUBDESCRIPTOR, place_name


class Renamed(NamedTuple):
    changed: int
    remarks: list[str]
    left: int = 0

    def lines(self) -> list[str]:
        left = (
            [f"{self.left} records from CDS/ISIS or in UNIMARC are left as they were."]
            if self.left
            else []
        )
        return [
            f"{counted(self.changed, 'reference')} changed.",
            *self.remarks,
            *left,
        ]


def rename(reviser: Reviser, old: str, new: str, in_subdescriptors: bool = False) -> Renamed:
    old, new = (one_line(text).removeprefix("*").removeprefix("#") for text in (old, new))
    if not (fold(old) and fold(new)) or "--" in old:
        raise Refusal("name one descriptor, without subdescriptors, and then its new form")
    thesaurus, remarks = reviser.thesaurus, []
    term, target = thesaurus.main_term(old), thesaurus.preferred(new)
    numbers = with_descriptor(reviser.catalog, old)
    if in_subdescriptors := in_subdescriptors or bool(term and term.use == SUBDESCRIPTOR):
        numbers |= with_subdescriptor(reviser.catalog, old)
    if not (numbers or term):
        raise Refusal(f"no reference has the descriptor {old}, and nor has the thesaurus")
    if term and (not target or target.key == term.key):
        is_coded = term.text.startswith("-") and not new.startswith("-")
        thesaurus.rename(term, f"-{new.removesuffix('.')}." if is_coded else new)
        remarks.append(f"The thesaurus now has {new}, used for {old}.")
    elif target and fold(target.name) != fold(new):
        remarks.append(f"XXX Substitute term used: {new} => {target.name}")
        new = target.name
    elif thesaurus and not target:
        remarks.append(f"{new} is not in the thesaurus.")
    count = left = 0
    codes = "a" + SUBDESCRIPTOR_CODES * in_subdescriptors
    for number, record in reviser.catalog.records(numbers):
        try:
            require_editable(record)
        except Refusal:
            left += 1
            continue
        if (changed := _renamed(record, fold(old), place_name(new), codes)) != record:
            reviser.replace(number, changed)
            count += 1
    return Renamed(count, remarks, left)


def _renamed(record: Record, key: str, new: str, codes: str) -> Record:
    """Return the record with a heading renamed.

    A field that becomes the same as another is left out.
    """
    fields: list[Field] = []
    for field in record.fields:
        changed = field
        if field.linked_tag in DESCRIPTOR_TAGS:
            start, *parts = field.value.split(SUBFIELD)
            parts = [
                one[0] + respelled(one, new) if one[:1] in codes and fold(one[1:]) == key else one
                for one in parts
            ]
            changed = Field(field.tag, SUBFIELD.join([start, *parts]))
        if changed == field or changed not in (*fields, *record.fields):
            fields.append(changed)
    return Record(record.leader, fields)
