"""Taking corrections from a poorer form of a record, such as its row in a spreadsheet.

Only what the poorer form states anew is taken, part by part. What it leaves out or shortens stays,
since its format may be unable to say more.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher

from store.amending.correcting import with_field_replaced
from store.amending.merging import texts_by_code, with_field, with_subfields
from store.amending.plain_names import PARTS, fields_of, name_of, text_of, with_part
from store.amending.shelving import with_copy, with_copy_moved
from store.describing.copies import Copy, shelving_of
from store.describing.description import Description
from store.describing.tags import MARC21
from store.errors import Refusal
from store.folding import fold
from store.formats.lists.copies import PRIVATE_TAGS
from store.formats.provenance import is_identifier
from store.record import Field, Record

_LEFT_OVER = MARC21["left over"].tag
# In these, a reference keeps whatever has no field of its own, each text under a label.
_LABELLED = (*PRIVATE_TAGS, _LEFT_OVER)
_LONGEST_LABEL = 40
_PRIVATE = "private"
_MADE_UP = MARC21["made up"].tags
_COPY = MARC21["shelf mark"].tag
# Of these, a new one is a further one, and no correction.
_CUMULATIVE = [MARC21[part].tag for part in ("other number", "system number", "variant title")]
_LEAST_LIKENESS = 0.6


def overlaid(record: Record, new: Record, said: Sequence[Record]) -> Record:
    """Return a record with what `new` corrects and adds.

    `said` has what the poorer format says of the record, and then of its earlier versions.
    """
    holdings = record.holdings
    for name in PARTS:
        if name != "subtitle":  # the title has it
            record = _with_part_of(record, name, new, said)
    if not record.is_unimarc:
        record = _with_other_fields(record, new, said)
    return _with_copies_of(replace(record, holdings=holdings), new, said)


def marks_of(record: Record) -> set[tuple[str, str]]:
    """Return the kinds of thing that a reference says: its tags with their codes or labels."""
    return {
        _mark(field, code, text)
        for field in record.fields
        for code, text in field.subfields
        if not is_identifier(field)
    }


def marks_of_column(name: str) -> set[tuple[str, str]]:
    """Return the marks that a list's column leaves where it has no field of its own."""
    return {
        (_PRIVATE, name[:_LONGEST_LABEL]),
        (_LEFT_OVER, f"{name.lower()} column"[:_LONGEST_LABEL]),
    }


def _mark(field: Field, code: str, text: str) -> tuple[str, str]:
    if (field.tag, code) == (_COPY, "x") and (label := _label_of_note(text)):
        return _PRIVATE, label
    return _PRIVATE if field.tag in PRIVATE_TAGS else field.tag, _label(field) or code


def _label_of_note(text: str) -> str:
    return text.partition(": ")[0][:_LONGEST_LABEL] if ": " in text else ""


def _label(field: Field) -> str:
    return field.text("ax").partition(": ")[0][:_LONGEST_LABEL] if field.tag in _LABELLED else ""


def _texts(record: Record, name: str) -> dict[str, Field]:
    pairs = ((text_of(record, name, field), field) for field in fields_of(record, name))
    return {text: field for text, field in pairs if text}


def _with_part_of(record: Record, name: str, new: Record, said: Sequence[Record]) -> Record:
    stated = _texts(new, name)
    known = {text for version in (record, *said) for text in _texts(version, name)}
    gone = [text for version in said[:1] for text in _texts(version, name) if text not in stated]
    added = [text for text in stated if text not in known]
    for text in added:
        own = _texts(record, name)
        if any(_only_shortens(text, longer) for longer in own):
            continue
        is_the_only_one = len(added) == len(gone) == 1 or not PARTS[name].may_repeat
        old = _likest(text, gone, 0 if is_the_only_one else _LEAST_LIKENESS)
        target = _likest(old or text, list(own), _LEAST_LIKENESS if PARTS[name].may_repeat else 0)
        if old:
            gone.remove(old)
        elif PARTS[name].may_repeat:
            target = ""
        if not (target or record.is_unimarc) and name in ("author", "subject"):
            record = _with_heading(record, stated[text])
            continue
        with suppress(Refusal):
            # What the record has around the old text, such as an author's dates, stays.
            whole = target.replace(old, text, 1) if old and old in target else text
            if name == "title":
                whole = _spaced_like(target, whole)
            record = with_part(record, name, whole, own.get(target))
    return record


def _spaced_like(own: str, title: str) -> str:
    """Put back the blanks before colons and semicolons, which references leave out."""
    for mark in ":;":
        if f" {mark} " in own:
            title = re.sub(f" ?{mark} ", f" {mark} ", title)
    return title


def _with_heading(record: Record, field: Field) -> Record:
    """Add a name or a subject with its role and its kind, which its text alone does not say."""
    if field.tag[0] == "1" and MARC21["main entry"].fields(record):
        field = Field(f"7{field.tag[1:]}", field.value)
    return with_field(record, field)


def _only_shortens(text: str, longer: str) -> bool:
    """Return whether a text is another without its end, such as a subtitle or a forename."""
    return fold(longer).startswith(fold(text)) and len(longer) > len(text) + 1


def _likest(text: str, others: list[str], least: float) -> str:
    def likeness(other: str) -> float:
        return 1 if text in other else SequenceMatcher(None, text, other).ratio()

    best = max(others, key=likeness, default="")
    return best if best and likeness(best) >= least else ""


def _with_other_fields(record: Record, new: Record, said: Sequence[Record]) -> Record:
    known = {field for version in (record, *said) for field in version.fields}
    for field in new.fields:
        is_taken = name_of(new, field) or field.tag in (*_MADE_UP, _COPY) or is_identifier(field)
        if is_taken or field in known:
            continue
        own, stated = (list(_like(field, version)) for version in (record, new))
        if len(own) == len(stated) == 1 and field.tag not in _CUMULATIVE:
            before = next((old for version in said[:1] for old in _like(field, version)), own[0])
            record = with_field_replaced(record, own[0], _restated(own[0], before, field))
        else:
            record = with_field(record, field)
    return record


def _like(field: Field, record: Record) -> Iterator[Field]:
    return (own for own in record.tagged(field.tag) if _label(own) == _label(field))


def _restated(own: Field, before: Field, new: Field, codes: str = "") -> Field:
    """Return a field with the subfields in which `new` differs from what was said before."""
    said = texts_by_code(before)
    changed = {
        code: texts
        for code, texts in texts_by_code(new).items()
        if texts != said[code] and (code in codes or not codes)
    }
    return with_subfields(own, changed) if changed else own


def _with_copies_of(record: Record, new: Record, said: Sequence[Record]) -> Record:
    fields = list(new.tagged(_COPY))
    told = [copy for version in said[:1] for copy in Description(version).copies]
    places = _places_meant(fields, _own_copies(record))
    for at, field in enumerate(fields):
        place = places.get(at)
        is_known = any(field in version.fields for version in said)
        if not (is_known and (place is not None or at < len(told))):
            old = None if place is None else _own_copies(record)[place]
            before = told[place] if place is not None and place < len(told) else Copy()
            record = replace(_with_copy_of(record, field, old, before), holdings=record.holdings)
    return record


def _own_copies(record: Record) -> list[Copy]:
    return [copy for copy in Description(record).copies if not copy.holdings]


def _stated(field: Field) -> Copy:
    return Copy(field.first("b"), field.text("c"), field.first("h"), barcode=field.first("p"))


def _with_copy_of(record: Record, field: Field, old: Copy | None, before: Copy) -> Record:
    stated, shelving = _stated(field), shelving_of(record)
    if old is None or old.source is None:
        if record.is_unimarc or shelving.layouts:
            return with_copy(record, stated, shelving)
        return with_field(record, field)
    if old.source in record.tagged(_COPY) and not record.is_unimarc:
        noted = _restated(old.source, before.source or old.source, field, "pxz")
        noted = _with_other_notes(noted, old.source)
        record, old = with_field_replaced(record, old.source, noted), old._replace(source=noted)
    places = {
        name: text
        for name in ("library", "location", "call_number")
        if (text := getattr(stated, name)) and text != getattr(before, name)
    }
    return with_copy_moved(record, old, old._replace(**places), shelving)


def _with_other_notes(field: Field, old: Field) -> Field:
    """Give a copy back its notes from the columns that the poorer list lacks."""
    notes = texts_by_code(field)["x"]
    labels = {"", *map(_label_of_note, notes)}
    others = [note for note in texts_by_code(old)["x"] if _label_of_note(note) not in labels]
    return with_subfields(field, {"x": notes + others}) if others else field


def _places_meant(fields: list[Field], copies: list[Copy]) -> dict[int, int]:
    """Pair stated copies with a record's: by barcode, then by shelf, then any that may be one."""

    def has_barcode(stated: Copy, copy: Copy) -> bool:
        return bool(stated.barcode) and copy.barcode == stated.barcode

    def may_be(stated: Copy, copy: Copy) -> bool:
        return not (stated.barcode and copy.barcode)

    def stands_there(stated: Copy, copy: Copy) -> bool:
        return may_be(stated, copy) and {*stated[:3]} <= {"", *copy[:3]}

    places: dict[int, int] = {}
    free = dict(enumerate(copies))
    for fits in (has_barcode, stands_there, may_be):
        for at, stated in enumerate(map(_stated, fields)):
            fitting = (place for place, copy in free.items() if fits(stated, copy))
            if at not in places and (place := next(fitting, None)) is not None:
                places[at] = place
                del free[place]
    return places
