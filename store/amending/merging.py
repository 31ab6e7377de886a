"""The three-way merge: two versions of a record become one, given the base that both came from.

It serves two catalogers who have changed one record, and a load that meets a cataloger's changes.
The unit is the field. Only a copy's field and a system's flags are merged by subfields, since one
side may move a copy while the other lends it.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from difflib import SequenceMatcher
from typing import NamedTuple

from store.describing.copies import barcode_key, field_of, shelving_of
from store.describing.description import Description, is_publication, readable
from store.describing.tags import MARC21, UNIMARC, places_in
from store.record import SUBFIELD, Field, Record
from store.sameness.copies import Pairing, Reach, Signs, signs_of

# How alike a new repeatable field must be to an old one to count as its correction.
_LEAST_LIKENESS = 0.6
# The other positions of a leader only say how the record is laid out in a file.
LEADER_CODES = (5, 6, 7, 8, 17, 18, 19)


class Conflict(NamedTuple):
    """Two different changes to one field. None stands for its deletion."""

    theirs: Field | None
    mine: Field | None


class Merged(NamedTuple):
    record: Record
    """It has both sets of changes, and the preferred one wherever they conflict."""
    conflicts: list[Conflict]
    base: Record
    """The base for their next version: it has their changes, but none that the record has from me.

    So my changes stay mine, even when their version comes to include them.
    """
    guesses: list[Signs]
    """Their copies that are only taken to be those to which I gave a barcode, which is `label`."""


def merge(
    base: Record,
    mine: Record,
    theirs: Record,
    *,
    prefer_theirs: bool = False,
    labelled: Record | None = None,
) -> Merged:
    """Apply the changes that I made to `base` to their version of it.

    `labelled` is `base` with the barcodes that its copies may have in theirs, if mine is not that.
    """
    shared = (Counter(mine.fields) & Counter(theirs.fields)) - Counter(base.fields)
    copies = _copies_in(base)
    my_changes = _Changes(base, mine, copies, shared)
    labelling = _Changes(base, labelled, copies, Counter()) if labelled else my_changes
    their_changes = _Changes(base, theirs, labelling.labelled_copies(), shared)
    record, new_base, conflicts = _Draft(theirs), _Draft(theirs), []
    for at, old in enumerate(base.fields):
        my_field, their_field = my_changes.fate(at), their_changes.fate(at)
        place = their_changes.places.get(at)
        if my_field == old:
            continue
        if their_field == old and (twin := their_changes.take_addition(my_field)) is not None:
            new_base.put(twin, None)
            my_field = None
        if their_field not in (old, my_field):
            if my_changes.is_loose(old) and (combined := _combined(old, my_field, their_field)):
                record.put(place, combined[0])
                new_base.put(place, combined[1])
                continue
            conflicts.append(Conflict(their_field, my_field))
            if prefer_theirs:
                continue
        record.put(place, my_field)
        new_base.put(place, old)
    for new in my_changes.added():
        if my_changes.is_label(new) and (place := their_changes.take_first_copy(new)) is not None:
            described = theirs.fields[place]
            record.put(place, with_subfields(described, texts_by_code(new)))
            continue
        place = their_changes.take_addition(new, my_changes.slot(new))
        if place is not None and theirs.fields[place] != new:
            conflicts.append(Conflict(theirs.fields[place], new))
            if prefer_theirs:
                continue
        if place is not None or new not in their_changes.corrected():
            record.put(place, new)
            new_base.put(place, None)
    for at in LEADER_CODES:
        if mine.leader[at] != base.leader[at]:
            record.leader[at], new_base.leader[at] = mine.leader[at], base.leader[at]
    return Merged(record.finished(), conflicts, new_base.finished(), their_changes.guesses)


def with_field(record: Record, field: Field) -> Record:
    """Return the record with a field added after the last with its tag, or else a lower one."""
    tags = [own.tag for own in record.fields]
    earlier = [at for at, tag in enumerate(tags) if tag == field.tag] or [
        at for at, tag in enumerate(tags) if tag < field.tag
    ]
    at = max(earlier, default=-1) + 1
    return Record(record.leader, [*record.fields[:at], field, *record.fields[at:]])


def single_slot(field: Field, *, is_unimarc: bool) -> str:
    """Return the name of what a field says, if a record should say that only once."""
    places = UNIMARC if is_unimarc else MARC21
    if field.tag in places["main entry"].tags:
        return "main entry"
    if field.tag in places["imprint"].tags:
        is_other = field.tag in places["other imprint"].tags and not is_publication(field)
        return f"imprint {field.indicators[1:]}" if is_other else "publication"
    return (
        field.tag if field.tag in places["stated once"].tags + places["system flags"].tags else ""
    )


def texts_by_code(field: Field) -> dict[str, list[str]]:
    texts = defaultdict[str, list[str]](list)
    for code, text in field.subfields:
        texts[code].append(text)
    return texts


def with_subfields(field: Field, texts: Mapping[str, list[str]]) -> Field:
    """Return a field with other texts under some codes, each where that code first stood."""
    subfields, waiting = [], dict(texts)
    for code, text in field.subfields:
        subfields += [(code, new) for new in (waiting.pop(code, []) if code in texts else [text])]
    subfields += [(code, new) for code, own in waiting.items() for new in own]
    value = "".join(SUBFIELD + code + text for code, text in subfields)
    return Field(field.tag, field.indicators + value)


def _combined(old: Field, mine: Field | None, theirs: Field | None) -> tuple[Field, Field] | None:
    """Return their field with my subfields, and with the old ones; or None if we clash."""
    if not (mine and theirs):
        return None
    before, my_texts, their_texts = map(texts_by_code, (old, mine, theirs))
    changed = [code for code in {**before, **my_texts} if my_texts[code] != before[code]]
    if any(their_texts[code] not in (before[code], my_texts[code]) for code in changed):
        return None
    return (
        with_subfields(theirs, {code: my_texts[code] for code in changed}),
        with_subfields(theirs, {code: before[code] for code in changed}),
    )


def _copies_in(record: Record) -> dict[int, Signs]:
    """Return the signs of the copies in a record's own fields, by the places of those."""
    shelving = shelving_of(record)
    signs = {
        field_of(record, copy): signs_of(copy, shelving)
        for copy in Description(record).copies
        if not copy.holdings
    }
    return {at: signs[field] for at, field in enumerate(record.fields) if field in signs}


class _Draft:
    """A record whose fields are changed by their places in the version that it began as."""

    def __init__(self, record: Record) -> None:
        self.leader = list(record.leader)
        self._fields: list[Field | None] = list(record.fields)
        self._added: list[Field] = []

    def put(self, place: int | None, field: Field | None) -> None:
        if place is not None:
            self._fields[place] = field
        elif field:
            self._added.append(field)

    def finished(self) -> Record:
        record = Record("".join(self.leader), list(filter(None, self._fields)))
        for field in self._added:
            record = with_field(record, field)
        return record


class _Changes:
    """What a version has made of its base. Fields go by their places, since two may be equal."""

    def __init__(
        self, base: Record, version: Record, copies: dict[int, Signs], shared: Counter[Field]
    ) -> None:
        """`copies` are the base's. `shared` are the fields that both versions have gained."""
        self._base, self._version = base.fields, version.fields
        self._is_unimarc = version.is_unimarc
        self._flag_tags = places_in(version)["system flags"].tags
        self._old_copies, self._copies = copies, _copies_in(version)
        self._barcodes = {base.fields[at]: own.barcode for at, own in copies.items()}
        self._barcodes |= {version.fields[at]: own.barcode for at, own in self._copies.items()}
        self.places: dict[int, int] = {}
        """For each field of the base that was kept or corrected, its place in the version."""
        self.guesses: list[Signs] = []
        self._pair_copies(shared.copy())
        unmatched, taken = defaultdict[Field, list[int]](list), set(self.places.values())
        for place, field in enumerate(version.fields):
            if place not in taken:
                unmatched[field].append(place)
        for at, field in enumerate(base.fields):
            if at not in self.places and unmatched[field]:
                self.places[at] = unmatched[field].pop(0)
        self._additions = sorted(place for places in unmatched.values() for place in places)
        self._pair_corrections([at for at in range(len(base.fields)) if at not in self.places])

    def _pair_copies(self, shared: Counter[Field]) -> None:
        # A copy without a barcode that both have gained is new in both, and no old one moved.
        new = {}
        for place, signs in self._copies.items():
            shared[self._version[place]] -= 1
            if signs.barcode or shared[self._version[place]] < 0:
                new[place] = signs
        for tag in {self._base[at].tag for at in self._old_copies}:
            old = {at: own for at, own in self._old_copies.items() if self._base[at].tag == tag}
            listed = {at: own for at, own in new.items() if self._version[at].tag == tag}
            pairing = Pairing(old, listed, Reach.MOVED)
            self.places |= pairing.found
            for at in sorted(pairing.guessed):
                if old[at].label and (now := new[pairing.found[at]]).shelf != old[at].shelf:
                    self.guesses.append(now._replace(label=old[at].label))

    def labelled_copies(self) -> dict[int, Signs]:
        """Return the base's copies, with the barcodes that the version has given them."""
        copies = dict(self._old_copies)
        for at, old in self._old_copies.items():
            now = self._copies.get(self.places.get(at, -1))
            if not now:  # so it is the first that the other version has withdrawn too
                copies[at] = old._replace(rank=1)
            elif now.barcode != old.barcode:
                copies[at] = old._replace(label=now.barcode)
        return copies

    def _pair_corrections(self, gone: list[int]) -> None:
        tags = [self._base[at].tag for at in gone] + [field.tag for field in self.added()]
        pairs = [
            (-self._likeness(self._base[at], self._version[place], tags), at, place)
            for at in gone
            for place in self._additions
        ]
        for unlikeness, at, place in sorted(pairs):
            is_free = at not in self.places and place in self._additions
            if is_free and -unlikeness >= _LEAST_LIKENESS:
                self.places[at] = place
                self._additions.remove(place)

    def _likeness(self, old: Field, new: Field, changed_tags: list[str]) -> float:
        if self.slot(old) and self.slot(new):
            return self.slot(old) == self.slot(new)
        if old.tag != new.tag:
            return 0
        if old in self._barcodes and new in self._barcodes:
            return 0
        # One note in place of another is its correction. A heading in place of another may not be.
        if changed_tags.count(old.tag) == 2 and old.tag[0] not in "67":
            return 1
        return SequenceMatcher(None, readable(old), readable(new)).ratio()

    def slot(self, field: Field) -> str:
        """Return what a field says that no other may: a single fact, or one copy's."""
        if barcode := self._barcodes.get(field):
            return f"copy {barcode}"
        return single_slot(field, is_unimarc=self._is_unimarc)

    def is_loose(self, field: Field) -> bool:
        """Return whether a field's subfields are separate facts."""
        return field in self._barcodes or field.tag in self._flag_tags

    def is_label(self, field: Field) -> bool:
        """Return whether an added field only gives a barcode to a record that listed no copy."""
        is_first = all(old not in self._barcodes for old in self._base)
        return is_first and bool(self._barcodes.get(field)) and len(field.subfields) == 1

    def take_first_copy(self, label: Field) -> int | None:
        """Return the place of the added copy that has a label's barcode, or else has none."""
        places = [at for at in self._additions if self._version[at].tag == label.tag]
        for barcode in (barcode_key(label.subfields[0].text), ""):
            for place in places:
                if self._barcodes.get(self._version[place]) == barcode:
                    self._additions.remove(place)
                    return place
        return None

    def fate(self, at: int) -> Field | None:
        """Return what has become of a field of the base."""
        return self._version[self.places[at]] if at in self.places else None

    def added(self) -> list[Field]:
        return [self._version[place] for place in self._additions]

    def corrected(self) -> list[Field]:
        """Return the new forms of the fields that were corrected."""
        pairs = ((self._base[at], self._version[place]) for at, place in self.places.items())
        return [new for old, new in pairs if new != old]

    def take_addition(self, field: Field | None, slot: str = "") -> int | None:
        """Return the place of an addition that equals a field, or has this slot. It counts once."""
        equal = [place for place in self._additions if self._version[place] == field]
        rivals = [at for at in self._additions if slot and self.slot(self._version[at]) == slot]
        place = next(iter(equal + rivals), None)
        if place is not None:
            self._additions.remove(place)
        return place
