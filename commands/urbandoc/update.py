"""Posting a deck: new references, and revisions of old ones. A bad unit is listed and left out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from commands.urbandoc import edits
from commands.urbandoc.cards import Card
from commands.urbandoc.codes import Fault, Line, listing
from commands.urbandoc.input_cards import (
    DESCRIPTOR_UNIT,
    FORMAT_UNITS,
    HEADING_UNIT,
    SUBDESCRIPTOR_UNIT,
    TEXT_UNIT,
    Unit,
    dates_on,
    documents_in,
    joined,
    pre_edit,
)
from commands.urbandoc.reference import (
    ABSTRACT,
    AUTHORS,
    FORMAT_TERM,
    HEADING,
    MOST_HEADINGS,
    PLACE,
    SUBJECT,
    Descriptor,
    Rank,
    descriptors_of,
    entries_of,
    library_print,
    ranks_of,
)
from commands.urbandoc.validation import Validator, lacks_of
from store.errors import Refusal
from store.folding import fold
from store.loading.revising import Reviser
from store.thesaurus.terms import DESCRIPTOR, SUBDESCRIPTOR, place_name
from tms import Block, Record

_TERM_COLUMNS, _SUBDESCRIPTOR_COLUMNS = 35, 12
_MOST_RANKS, _MOST_LINES, _LONGEST_SEGMENT = 99, 4, 2200


@dataclass(slots=True)
class Transactions:
    lines: list[Line] = field(default_factory=list)
    added: int = 0
    revised: int = 0
    deleted: int = 0
    references: list[str] = field(default_factory=list)
    """Those that were posted, as the master file now has them."""

    @property
    def summary(self) -> str:
        return (
            f"{self.added} added, {self.revised} revised, {self.deleted} deleted;"
            f" {len(self.lines)} units listed."
        )

    def report(self) -> list[Block]:
        return [*self.references, listing(self.lines)]


def update(reviser: Reviser, deck: str, is_unvalidated: bool = False) -> Transactions:
    done, validator = Transactions(), Validator(reviser.thesaurus, is_bypassed=is_unvalidated)
    last, deleted = "", set[str]()
    for name, units in documents_in(deck):
        posting = _Posting(reviser, validator, name, done)
        if posting.is_new(units):
            if name < last:
                posting.note(Fault("05"))
            last = name
        posting.post(units, deleted)
    return done


class _Posting:
    """Of one document's cards."""

    def __init__(
        self, reviser: Reviser, validator: Validator, name: str, done: Transactions
    ) -> None:
        self._reviser, self._validator, self._name, self._done = reviser, validator, name, done
        numbers = (
            reviser.numbers_of(name) or reviser.numbers_of(name.replace(".", " ")) if name else []
        )
        self._number = numbers[0] if len(numbers) == 1 else 0
        self._exists = bool(numbers)
        self._record = reviser.record(self._number) or edits.blank_record(name)
        self._ranks: list[Rank] = []
        self._parent: Descriptor | None = None
        self._typed = ""
        """The parent as its card had it, before any substitution."""

    def note(self, fault: Fault, unit: Unit | None = None) -> None:
        self._done.lines.append(fault.at(self._name, unit.number if unit else ""))

    def is_new(self, units: list[Unit]) -> bool:
        """The expansion supplies a heading unit, so new input may come without one."""
        kinds = {unit.kind for unit in units if not unit.is_deletion}
        is_whole = kinds >= {DESCRIPTOR_UNIT, TEXT_UNIT} and not any(
            unit.is_deletion for unit in units
        )
        return HEADING_UNIT in kinds or (is_whole and not self._exists)

    def post(self, units: list[Unit], deleted: set[str]) -> None:
        while units and units[0].is_deletion and units[0].kind == HEADING_UNIT:
            self._delete(units.pop(0), deleted)
        is_new = self.is_new(units)
        if not units:
            return
        if not self._name or (is_new and self._exists) or not (is_new or self._number):
            code = "005" if self._exists else "022" if self._name in deleted else "006"
            for unit in units[:1] if is_new else units:
                for fault in pre_edit(unit, is_new) or [
                    Fault(code if self._name else "heading", unit.card.columns(19, 80))
                ]:
                    self.note(fault, unit)
            return
        try:
            edits.require_editable(self._record)
        except Refusal as refusal:
            self.note(Fault("034", str(refusal)))
            return
        before = self._record
        self._ranks = ranks_of(self._number, before, self._reviser.thesaurus)
        self._apply(list(self._sound(units, is_new)), deleted)
        if is_new:
            self._add()
        elif self._number and self._record != before:
            self._reviser.replace(self._number, self._record)
            self._done.revised += 1
            self._print()

    def _delete(self, unit: Unit, deleted: set[str]) -> None:
        if not self._number:
            self.note(Fault("005" if self._exists else "006"), unit)
            return
        self._reviser.delete(self._number)
        self._done.deleted += 1
        deleted.add(self._name)
        self._number, self._exists, self._record = 0, False, edits.blank_record(self._name)

    def _add(self) -> None:
        if not descriptors_of(self._record):
            self.note(Fault("003"))
            self.note(Fault("009"))
            return
        elements = {element for element, _ in entries_of(self._record)}
        for fault in [Fault("01")] * elements.isdisjoint(AUTHORS) + list(lacks_of(self._record)):
            self.note(fault)
        if elements >= {HEADING} and not any(
            one.is_heading for one in descriptors_of(self._record)
        ):
            self.note(Fault("04", "the first descriptors will serve"))
        self._number = self._reviser.add(self._record)
        self._done.added += 1
        self._print()

    def _print(self) -> None:
        self._done.references += [
            *library_print(self._number, self._record, self._reviser.thesaurus),
            "",
        ]

    def _sound(self, units: list[Unit], is_new: bool) -> Iterator[Unit]:
        """A unit out of sequence is listed, but kept."""
        last_place = last_element = headings = 0
        for at, unit in enumerate(units):
            faults = pre_edit(unit, is_new)
            if unit.kind == HEADING_UNIT and not unit.is_deletion:
                headings += 1
                faults += [Fault("10")] * (headings > 1)
                if at and headings == 1:
                    self.note(Fault("06"), units[0])
            if is_new and not faults:
                if unit.place <= last_place:
                    self.note(Fault("07"), unit)
                if unit.kind == TEXT_UNIT and int(unit.code) < last_element:
                    self.note(Fault("22"), unit)
                last_place, last_element = (
                    unit.place,
                    int(unit.code) if unit.kind == TEXT_UNIT else last_element,
                )
            for fault in faults:
                self.note(fault, unit)
            if not faults:
                yield unit
            elif unit.kind == DESCRIPTOR_UNIT:
                # A blank card, so that its subdescriptors do not go to the descriptor before.
                yield Unit(Card(""))

    def _apply(self, units: list[Unit], deleted: set[str]) -> None:
        # A change is a deletion and then an addition, in whichever order its cards lie.
        units.sort(key=lambda unit: not unit.is_deletion)
        while units:
            unit, lines = units.pop(0), []
            while (
                unit.kind == TEXT_UNIT
                and not unit.is_deletion
                and units
                and units[0].card[18:22] == unit.card[18:22]
                and units[0].continues_text
            ):
                lines.append(units.pop(0).card.columns(23, 80))
            try:
                if unit.kind == HEADING_UNIT and unit.is_deletion:
                    self._delete(unit, deleted)
                    for later in units:
                        self.note(Fault("022"), later)
                    return
                self._record = self._edited(unit, lines)
            except Fault as fault:
                self.note(fault, unit)

    def _edited(self, unit: Unit, lines: list[str]) -> Record:
        if unit.kind == HEADING_UNIT:
            found = re.fullmatch(
                r"(?i)(?:ENTRY DATE +(0[1-9]|1[0-2])/([0-9]{2}))?",
                unit.card.columns(23, 46).replace("Ø", "0"),
            )
            if not found:
                raise Fault("heading", unit.card.columns(23, 46))
            return (
                edits.set_dates(self._record, entered=f"19{found[2]}{found[1]}")
                if found[1]
                else self._record
            )
        if unit.kind == TEXT_UNIT:
            return self._delete_text(unit) if unit.is_deletion else self._add_text(unit, lines)
        if unit.kind == SUBDESCRIPTOR_UNIT:
            return self._modify(unit)
        self._parent = None
        if unit.is_dates:
            return (
                self._record if unit.is_deletion else edits.set_dates(self._record, *dates_on(unit))
            )
        if unit.kind != DESCRIPTOR_UNIT or re.fullmatch("(?i)#GEO|-#.*", "".join(unit.term)):
            return self._record
        return self._delete_descriptor(unit) if unit.is_deletion else self._add_descriptor(unit)

    def _form(self, unit: Unit, text: str, *arguments: str, is_cut: bool) -> str:
        form = self._validator.form_of(text, *arguments, is_cut=is_cut)
        if not (fold(form).startswith(fold(text)) if is_cut else fold(form) == fold(text)):
            self.note(Fault("XXX", f"{text} => {form}"), unit)
        return form

    def _add_descriptor(self, unit: Unit) -> Record:
        precode, text = unit.term
        tag = (
            PLACE
            if text.startswith("-")
            else FORMAT_TERM
            if unit.place in FORMAT_UNITS
            else SUBJECT
        )
        if tag == PLACE and not text.endswith(tuple("./*")):
            self.note(Fault("16", text), unit)
        form = self._form(
            unit, place_name(text), DESCRIPTOR, precode, is_cut=len(text) >= _TERM_COLUMNS
        )
        others, is_heading = descriptors_of(self._record), unit.code == "SH"
        if len(others) >= _MOST_RANKS:
            raise Fault("002", text)
        if is_heading and sum(one.is_heading for one in others) >= MOST_HEADINGS:
            is_heading = False
            self.note(Fault("SH", text), unit)
        self._parent, self._typed = Descriptor(tag, form, is_heading=is_heading), text
        self._record = edits.add_descriptor(self._record, self._parent)
        return self._with_subdescriptor(unit, self._parent) if unit.subdescriptor else self._record

    def _with_subdescriptor(self, unit: Unit, parent: Descriptor) -> Record:
        text = unit.subdescriptor
        form = self._form(unit, text, SUBDESCRIPTOR, is_cut=len(text) >= _SUBDESCRIPTOR_COLUMNS)
        try:
            return edits.add_subdescriptor(self._record, parent, form)
        except Fault as fault:
            raise (
                Fault("032", text) if fault.code == "025" and parent is self._parent else fault
            ) from None

    def _ranked(self, unit: Unit, start: str) -> Descriptor:
        """Ranks are those that the reference had before this deck."""
        at = int(unit.code) - 1 if unit.code.isdecimal() else -1
        descriptor = self._ranks[at].descriptor if 0 <= at < len(self._ranks) else None
        if not (descriptor and fold(start) and fold(descriptor.text).startswith(fold(start))):
            raise Fault("024" if unit.is_deletion else "017", f"{unit.code} {start}")
        return descriptor

    def _delete_descriptor(self, unit: Unit) -> Record:
        descriptor = self._ranked(unit, unit.term[1])
        if unit.subdescriptor:
            raise Fault("019", unit.subdescriptor)
        if not descriptors_of(record := edits.delete_descriptor(self._record, descriptor)):
            raise Fault("023", descriptor.text)
        return record

    def _modify(self, unit: Unit) -> Record:
        if (parent := self._parent if unit.code == "XX" else self._ranked(unit, unit.root)) is None:
            raise Fault("008", unit.subdescriptor)
        if not any(fold(text).startswith(fold(unit.root)) for text in (parent.text, self._typed)):
            raise Fault("19", unit.root)
        if not unit.is_deletion:
            return self._with_subdescriptor(unit, parent)
        is_cut = len(unit.subdescriptor) >= _SUBDESCRIPTOR_COLUMNS
        whole = (
            one
            for one in parent.subdescriptors
            if is_cut and fold(one).startswith(fold(unit.subdescriptor))
        )
        return edits.delete_subdescriptor(self._record, parent, next(whole, unit.subdescriptor))

    def _add_text(self, unit: Unit, lines: list[str]) -> Record:
        element, text = int(unit.code), joined([unit.card.columns(23, 80), *lines])
        if len(text) > _LONGEST_SEGMENT:
            raise Fault("segment", text[:40])
        if not text or (unit.continues_text and element != ABSTRACT):
            raise Fault("013", text)
        if len(lines) >= _MOST_LINES and element != ABSTRACT:
            self.note(Fault("LEN", text[:40]), unit)
        if element == HEADING:
            try:
                text = self._validator.form_of(re.sub("^6[A-J] ?", "", text))
            except Fault:
                raise Fault("X99", text) from None
        return edits.add_text(self._record, element, text)

    def _delete_text(self, unit: Unit) -> Record:
        element, start = int(unit.code), unit.card.columns(23, 80).strip()
        start = fold(re.sub("^6[A-J] ?", "", start) if element == HEADING else start[:6])
        texts = [
            text
            for one, text in entries_of(self._record)
            if one == element and fold(text).startswith(start)
        ]
        if not texts:
            raise Fault("013", unit.card.columns(21, 80))
        if element == HEADING:
            return edits.set_heading(self._record, Descriptor(SUBJECT, texts[0]), False)
        return edits.delete_element(self._record, element)
