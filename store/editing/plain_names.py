"""The parts of a record by their everyday names, in MARC 21 and in UNIMARC."""

import re
from datetime import date
from typing import NamedTuple

from store.describing.description import is_publication, readable, trimmed
from store.describing.languages import language_code
from store.editing.correcting import with_title
from store.editing.merging import with_field
from store.errors import Refusal
from store.formats.cells import one_line
from store.record import SUBFIELD, Field, Record


class _Place(NamedTuple):
    tags: str
    """Those that have the part. A new field gets the first."""
    indicators: str
    code: str


class Part(NamedTuple):
    """Where a part of a description stands."""

    marc21: _Place
    unimarc: _Place
    may_repeat: bool = False


PARTS = {
    "title": Part(_Place("245", "00", "a"), _Place("200", "1 ", "a")),
    "author": Part(_Place("100 700 110 710 111 711", "1 ", "a"),
                   _Place("700 701 702 710 711 712", " 1", "a"), True),
    "edition": Part(_Place("250", "  ", "a"), _Place("205", "  ", "a")),
    "place": Part(_Place("264 260", " 1", "a"), _Place("210 214", "  ", "a")),
    "publisher": Part(_Place("264 260", " 1", "b"), _Place("210 214", "  ", "c")),
    "year": Part(_Place("264 260", " 1", "c"), _Place("210 214", "  ", "d")),
    "pages": Part(_Place("300", "  ", "a"), _Place("215", "  ", "a")),
    "language": Part(_Place("041", "  ", "a"), _Place("101", "0 ", "a")),
    "series": Part(_Place("490 440", "0 ", "a"), _Place("225", "2 ", "a"), True),
    "isbn": Part(_Place("020", "  ", "a"), _Place("010", "  ", "a"), True),
    "issn": Part(_Place("022", "  ", "a"), _Place("011", "  ", "a"), True),
    "subject": Part(_Place("650 651 600 610 611 630 655 653", " 4", "a"),
                    _Place("606 607 600 601 605 608 610", "  ", "a"), True),
    "note": Part(_Place("500", "  ", "a"), _Place("300", "  ", "a"), True),
    "summary": Part(_Place("520", "  ", "a"), _Place("330", "  ", "a")),
    "contents": Part(_Place("505", "0 ", "a"), _Place("327", "1 ", "a")),
    "link": Part(_Place("856", "40", "u"), _Place("856", "4 ", "u"), True),
    "dewey": Part(_Place("082", "04", "a"), _Place("676", "  ", "a")),
}  # fmt: skip
"""The parts of a description that can be changed by name."""

_SUBDIVISIONS = "vxyzj"
_DATES = re.compile(r"(.+?),? ((?:[bd]\. )?[0-9]{4}\??(?:-[0-9]{0,4}\??)?)\.?")
# What stands before each subfield of an imprint in MARC 21.
_BEFORE_IN_IMPRINT = {"b": " :", "c": ","}


def blank_record(*, is_unimarc: bool = False) -> Record:
    """Return the record of a book of which nothing is said yet."""
    if is_unimarc:
        general = f"{date.today():%Y%m%d}u{'':8}u  u0undy50      ba"
        return Record(
            "00000nam  2200000   450 ",
            [Field("100", f"  {SUBFIELD}a{general}"), Field("200", f"1 {SUBFIELD}a")],
        )
    fixed = f"{date.today():%y%m%d}nuuuuuuuuxx {'|' * 17}und d"
    return Record("00000nam a22000007i 4500", [Field("008", fixed)])


def name_of(record: Record, field: Field) -> str:
    """Return the everyday name of a field, or an empty string if it has none."""
    names = [name for name in PARTS if field.tag in _place(record, name).tags.split()]
    return "published" if len(names) > 1 else "".join(names)


def fields_of(record: Record, name: str) -> list[Field]:
    """Return the fields that have a part, in their order."""
    fields = record.tagged(*_place(record, name).tags.split())
    return [field for field in fields if field.tag != "264" or is_publication(field)]


def text_of(record: Record, name: str, field: Field) -> str:
    """Return what a field says of a part, as it would be typed."""
    if name == "title":
        subtitle = field.first("e" if record.is_unimarc else "b")
        return " : ".join(filter(None, map(trimmed, [field.first("a"), subtitle])))
    if name == "author":
        codes, joint = ("abf", ", ") if record.is_unimarc else ("abcdq", " ")
        return trimmed(joint.join(text.strip() for code, text in field.subfields if code in codes))
    if name == "subject":
        return trimmed(readable(field))
    text = field.first(_place(record, name).code)
    return text.strip() if name in ("note", "summary", "contents", "link") else trimmed(text)


def with_part(record: Record, name: str, text: str, old: Field | None) -> Record:
    """Return the record with a part put into the `old` field, or else into a new one.

    An empty text takes the part away. The field's other subfields stay. Raises `Refusal`.
    """
    text, place = one_line(text), _place(record, name)
    if name == "language" and text:
        return _with_language(record, text, old)
    if name == "title" and text and not record.is_unimarc:
        return _with_marc21_title(record, text, old)
    field = old or Field(_tag_for(record, name), place.indicators)
    new = _changed(record, name, field, text)
    is_gone = not any(code.isalpha() for code, _ in new.subfields) or (
        not text and PARTS[name].may_repeat
    )
    if old:
        fields = list(record.fields)
        fields[fields.index(old) : fields.index(old) + 1] = [] if is_gone else [new]
        record = Record(record.leader, fields)
    elif not is_gone:
        record = with_field(record, new)
    return _with_coded_year(record, text) if name == "year" else record


def _place(record: Record, name: str) -> _Place:
    return PARTS[name].unimarc if record.is_unimarc else PARTS[name].marc21


def _tag_for(record: Record, name: str) -> str:
    first, *others = _place(record, name).tags.split()
    main_entries = ("700", "710") if record.is_unimarc else ("100", "110", "111", "130")
    return others[0] if name == "author" and any(record.tagged(*main_entries)) else first


def _changed(record: Record, name: str, field: Field, text: str) -> Field:
    code, is_unimarc = _place(record, name).code, record.is_unimarc
    subfields = [(code, old) for code, old in field.subfields]
    if name == "title":
        proper, _, subtitle = text.partition(" : ")
        subfields = [
            ("a", proper),
            ("e", subtitle),
            *(one for one in subfields if one[0] not in "ae"),
        ]
    elif name == "author":
        # A link to an authority record was for the old name. The roles stay.
        roles = [one for one in subfields if one[0] in ("4" if is_unimarc else "e4")]
        subfields = [*_name_subfields(text, field, is_unimarc), *roles]
    elif name == "subject":
        first, *rest = map(str.strip, text.split("--"))
        codes = {trimmed(old): code for code, old in subfields if code in _SUBDIVISIONS}
        sources = [one for one in subfields if one[0] == "2"]
        subfields = [("a", first), *((codes.get(one, "x"), one) for one in rest), *sources]
    else:
        subfields = _with_subfield(subfields, code, text)
        if field.tag in ("260", "264"):
            subfields = _punctuated(subfields)
    value = "".join(SUBFIELD + code + part for code, part in subfields if part)
    return Field(field.tag, field.value.partition(SUBFIELD)[0] + value)


def _with_subfield(subfields: list[tuple[str, str]], code: str, text: str) -> list[tuple[str, str]]:
    """Replace the first subfield with this code, or put a new one in its alphabetical place."""
    for at, (own, old) in enumerate(subfields):
        if own == code:
            joint = re.search(" [:;+=/]$", old.rstrip())
            return [
                *subfields[:at],
                (code, text + joint[0] if joint and text else text),
                *subfields[at + 1 :],
            ]
    at = sum(own < code for own, _ in subfields)
    return [*subfields[:at], (code, text), *subfields[at:]]


def _punctuated(subfields: list[tuple[str, str]]) -> list[tuple[str, str]]:
    kept = [one for one in subfields if one[1]]
    nexts = [code for code, _ in kept[1:]]
    return [
        (
            code,
            text.rstrip(" :,") + _BEFORE_IN_IMPRINT[after]
            if after in _BEFORE_IN_IMPRINT and code.isalpha()
            else text,
        )
        for (code, text), after in zip(kept, [*nexts, ""], strict=False)
    ]


def _name_subfields(text: str, field: Field, is_unimarc: bool) -> list[tuple[str, str]]:
    dated = _DATES.fullmatch(text) if field.tag[1] == "0" else None
    name, dates = (dated[1], dated[2]) if dated else (text, "")
    if not is_unimarc:
        return [("a", f"{name}," if dates else name), ("d", dates)]
    surname, _, forenames = name.partition(",") if field.tag[1] == "0" else (name, "", "")
    return [("a", surname), ("b", forenames.strip()), ("f", dates)]


def _with_marc21_title(record: Record, text: str, old: Field | None) -> Record:
    if old is None:
        has_main_entry = any(record.tagged("100", "110", "111", "130"))
        record = with_field(record, Field("245", f"{int(has_main_entry)}0{SUBFIELD}a"))
    return with_title(record, text)


def _with_language(record: Record, text: str, old: Field | None) -> Record:
    if not (code := language_code(text)):
        raise Refusal(f"{text[:40]} is no language that is known here; give its English name")
    if record.is_unimarc or old:
        field = old or Field("101", "0 ")
        new = _changed(record, "language", field, code)
        fields = [new if one is old else one for one in record.fields]
        record = Record(record.leader, fields) if old else with_field(record, new)
    return record if record.is_unimarc else _with_fixed(record, 35, code)


def _with_coded_year(record: Record, text: str) -> Record:
    """Keep the coded date, by which a record is sorted and searched, the same as the stated one."""
    found = re.search("(?<![0-9])[0-9]{4}(?![0-9])", text)
    year = found[0] if found else "uuuu"
    if not record.is_unimarc:
        is_unknown = record.control("008")[6:7] in ("n", "")
        return (
            _with_fixed(record, 6, f"s{year}    ")
            if is_unknown and found
            else _with_fixed(record, 7, year)
        )

    def dated(field: Field) -> Field:
        general = field.first("a")
        new = f"{general[:8]:8}{general[8:9].replace('u', 'd') or 'd'}{year}{general[13:]}"
        return Field("100", field.value.replace(f"{SUBFIELD}a{general}", f"{SUBFIELD}a{new}", 1))

    return Record(record.leader, [dated(one) if one.tag == "100" else one for one in record.fields])


def _with_fixed(record: Record, position: int, text: str) -> Record:
    if not record.control("008"):
        record = with_field(record, blank_record().fields[0])
    fixed = record.control("008").ljust(40)
    new = Field("008", fixed[:position] + text + fixed[position + len(text) :])
    return Record(record.leader, [new if one.tag == "008" else one for one in record.fields])
