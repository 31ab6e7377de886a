"""The gate: what guests and readers see of a record. It passes what is listed, and nothing else.

Every record that a public `Catalog` gives has come through it, and so has every key that the
public can search. `public_fields` has the list.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from hashlib import blake2b
from itertools import groupby
from typing import Any, Self

from propcache import cached_property

from store.describing import isis_privacy
from store.describing.copies import ATTACHMENT as LAYOUTS, OTHER_NUMBER_TAG, Shelving
from store.describing.public_fields import (
    WHOLE,
    NamedFields,
    Rule,
    listed_rules,
    signs_of_hidden_copies,
    signs_of_suppression,
)
from store.record import LEADER_BYTES, NOT_BOOKS, RECORD_END, Field, Record

NAMED_FIELDS, DOUBTFUL_NOTES = "public fields", "doubtful notes"
"""The names under which a catalogue keeps those parts of its gate."""
_OCCURRENCE = re.compile("\x1f6[^\x1f-]*-0*([1-9][0-9]*)")


@dataclass(frozen=True)
class Gate:
    """A catalogue keeps the gate that its indexes were built by, so the two always agree."""

    shelving: Shelving = field(default_factory=Shelving)
    """The subfields that its layouts name are public."""
    named: NamedFields = field(default_factory=dict)
    """The fields that the site has made public."""
    doubtful: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """By tag, the `fingerprint` of each field in which an earlier TMS may have put private text."""

    @classmethod
    def from_attachments(
        cls, attachment: Callable[[str], str], location_names: Mapping[str, str] | None = None
    ) -> Self:
        """Return the gate of the catalogue whose attachments the function reads."""
        named, doubtful = (
            json.loads(attachment(name) or "{}") for name in (NAMED_FIELDS, DOUBTFUL_NOTES)
        )
        notes = {tag: frozenset(fingerprints) for tag, fingerprints in doubtful.items()}
        return cls(Shelving.unpack(attachment(LAYOUTS), location_names), named, notes)

    def attachments(self) -> dict[str, str]:
        """Return the texts in which a catalogue keeps this gate, by their names."""
        doubtful = {tag: sorted(fingerprints) for tag, fingerprints in self.doubtful.items()}
        return {
            LAYOUTS: self.shelving.pack(),
            NAMED_FIELDS: json.dumps(self.named),
            DOUBTFUL_NOTES: json.dumps(doubtful),
        }

    def __reduce__(self) -> tuple[Any, ...]:
        """Go to a worker process without the rules, which it works out for itself."""
        return Gate, (self.shelving, self.named, self.doubtful)

    def public(self, record: Record) -> Record:
        """Return a record without its private fields and subfields. See `is_suppressed` too."""
        fields = _passed(self._undoubted(record), self.rules_for(record))
        original = record.original and isis_privacy.public_original(record, fields, self._of_isis)
        if fields == record.fields and original == record.original:
            return record
        return Record(record.leader, fields, original)

    def rules_for(self, record: Record) -> Mapping[str, Rule]:
        """Return the rule for each tag that may be public in a record of this kind."""
        is_work = NOT_BOOKS.get(record.leader[6:7], "holdings") == "holdings"
        return self._rules[record.is_unimarc, is_work]

    def public_packed(self, packed: bytes) -> bytes:
        """Do the same for a record in its stored form. Most need not be unpacked."""
        return packed if self.passes_whole(packed) else self.public(Record.unpack(packed)).pack()

    def passes_whole(self, packed: bytes) -> bool:
        """Return whether a stored record is of MARC 21, and would lose nothing as a book's."""
        if not packed.startswith(b"\x1e", LEADER_BYTES):  # it has the fields of CDS/ISIS too
            return False
        rules = self._rules[False, True]
        for stored in self._other_field.findall(packed):
            whole = Field(*stored[1:].decode().split(RECORD_END))
            if whole.tag == "200" or whole.tag in self._doubtful or _part(whole, rules) != whole:
                return False
        return True

    def may_withhold(self, packed: bytes) -> bool:
        """Return whether a stored record has anything but MARC 21 fields that are public whole."""
        has_original = b"\x1d" in packed.partition(b"\x1e")[0]
        return has_original or bool(self._other_field.search(packed))

    def split(self, packed: bytes) -> tuple[Record, bytes]:
        """Return a stored record with only the fields that need judging, and the others as stored.

        Only a MARC 21 record of a work has any others.
        """
        head, mark, fields = packed.partition(b"\x1e")
        if b"\x1d" in head or head[6:7].decode() in NOT_BOOKS or b"\x1e200\x1d" in packed:
            return Record.unpack(packed), b""
        parts = self._other_field.split(mark + fields)
        return Record.unpack(head + b"".join(parts[1::2])), b"".join(parts[::2])

    def for_the_staff(self, record: Record) -> list[Field]:
        """Return the hidden copies and the unlisted fields, by which the staff can search."""
        rules = self._rules[False, True]
        hidden = list(filter(is_hidden_copy, record.fields))
        if record.is_unimarc or record.leader[6:7] in NOT_BOOKS:  # indexes go by MARC 21's tags
            return hidden
        return hidden + [field for field in record.fields if field.linked_tag not in rules]

    def _of_isis(self, fields: list[Field], is_unimarc: bool) -> list[Field]:
        return _passed(fields, self._rules[is_unimarc, True])

    def _undoubted(self, record: Record) -> list[Field]:
        if not (doubtful := self._doubtful):
            return record.fields
        return [
            field
            for field in record.fields
            if field.tag not in doubtful or fingerprint(field) not in doubtful[field.tag]
        ]

    @cached_property
    def _doubtful(self) -> Mapping[str, frozenset[str]]:
        return {tag: notes for tag, notes in self.doubtful.items() if tag not in self.named}

    @cached_property
    def _rules(self) -> dict[tuple[bool, bool], dict[str, Rule]]:
        """The rules by tag, for whether a record is UNIMARC and whether it is for a work."""
        return {
            (is_unimarc, is_work): self._widened(
                listed_rules(is_unimarc=is_unimarc, is_work=is_work)
            )
            for is_unimarc in (False, True)
            for is_work in (False, True)
        }

    def _widened(self, listed: Mapping[str, Rule]) -> dict[str, Rule]:
        rules = dict(listed)
        for tag, layout in self.shelving.layouts.items():
            rules[tag] = Rule(frozenset(layout.public_codes))
        for tag, codes in self.named.items():
            rule = rules.get(tag, Rule(frozenset(codes) or None))
            further = None if rule.codes is None else rule.codes | set(codes)
            rules[tag] = rule._replace(codes=further, only_if=None)
        return rules

    @cached_property
    def open_tags(self) -> list[str]:
        """The tags of MARC 21 that are public whole, whatever their fields hold."""
        closed = {*signs_of_hidden_copies(), *signs_of_suppression(is_unimarc=False)}
        closed |= {"200", OTHER_NUMBER_TAG, *self._doubtful}  # a 200 makes a record UNIMARC
        rules = self._rules[False, True]
        return sorted(tag for tag in rules.keys() - closed if rules[tag] is WHOLE)

    @cached_property
    def _other_field(self) -> re.Pattern[bytes]:
        tags = _any_of(self.open_tags)
        return re.compile(f"(\x1e(?!{tags}\x1d|880\x1d[ 0-9]{{2}}\x1f6{tags})[^\x1e]*)".encode())


def _passed(fields: list[Field], rules: Mapping[str, Rule]) -> list[Field]:
    return sifted(fields, lambda own: own if rules.get(own.tag) is WHOLE else _part(own, rules))


def _part(whole: Field, rules: Mapping[str, Rule]) -> Field | None:
    """Return what the public may see of a field."""
    rule = rules.get(whole.linked_tag)
    return rule.apply(whole) if rule and not is_hidden_copy(whole) else None


def sifted(fields: Iterable[Field], part_of: Callable[[Field], Field | None]) -> list[Field]:
    """Return the part of each field that has one. A field that has none takes its 880 with it."""
    kept, lost_links = [], set()
    for whole in fields:
        if part := part_of(whole):
            kept.append(part)
        elif whole.tag != "880" and (occurrence := _occurrence(whole)):
            lost_links.add((whole.tag, occurrence))
    if not lost_links:
        return kept
    return [
        part
        for part in kept
        if part.tag != "880" or (part.linked_tag, _occurrence(part)) not in lost_links
    ]


def is_suppressed(record: Record) -> bool:
    """Return whether the record's own system keeps the whole of it from the public."""
    if record.original and is_suppressed(Record(record.leader, isis_privacy.marc_fields(record))):
        return True
    signs = signs_of_suppression(is_unimarc=record.is_unimarc)
    return any(tag in signs and signs[tag].match(value) for tag, value in record.fields)


def is_hidden_copy(field: Field) -> bool:
    sign = signs_of_hidden_copies().get(field.linked_tag)
    return bool(sign and sign.match(field.value))


def fingerprint(field: Field) -> str:
    return blake2b(field.value.encode(), digest_size=6).hexdigest()


def _occurrence(field: Field) -> str:
    """Return the number that a field shares with its 880, or an empty string."""
    found = _OCCURRENCE.search(field.value)
    return found[1] if found else ""


def _any_of(tags: list[str]) -> str:
    """Return a pattern for sorted tags. It branches at each digit, so few of them are tried."""
    if len(tags[0]) == 1:
        return f"[{''.join(tags)}]"
    groups = groupby(tags, lambda tag: tag[0])
    branches = (digit + _any_of([tag[1:] for tag in group]) for digit, group in groups)
    return f"(?:{'|'.join(branches)})"
