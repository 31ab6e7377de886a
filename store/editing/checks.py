"""What is wrong with one record. POST points it out, and so does a check of the whole catalogue."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TypeAlias

from store.describing.books import kind_of
from store.describing.coded_years import coded_year, is_possible, stated_years, years_differ
from store.describing.description import Description, stated_date, trimmed
from store.describing.identifiers import has_sound_check_digit, is_sound_issn
from store.describing.tags import MARC21, UNIMARC, Place, places_in
from store.record import Record

_Places: TypeAlias = dict[str, Place]

_LONGEST_QUOTED = 60


def faults_of(record: Record, *, is_unimarc: bool = False) -> list[str]:
    """Return a sentence for each fault of any kind."""
    return [fault for kind in RULES for fault in faults_of_kind(record, kind, is_unimarc)]


def faults_brought(before: Record, after: Record) -> list[str]:
    """Return the faults that a change brings. Only rules whose fields it touches are tried."""
    is_unimarc, places = after.is_unimarc, places_in(after)
    changed = set(Counter(before.fields).items()) ^ set(Counter(after.fields).items())
    tags = {field.linked_tag for field, _ in changed}
    faults = []
    for kind, parts in _PARTS_READ.items():
        is_touched = any(tags.intersection(places[part].tags) for part in parts)
        if is_touched or before.leader != after.leader:
            found = faults_of_kind(after, kind, is_unimarc)
            known = faults_of_kind(before, kind, is_unimarc) if found else []
            faults += [fault for fault in found if fault not in known]
    return faults


def faults_of_kind(record: Record, kind: str, is_unimarc: bool) -> list[str]:
    """Return a sentence for each fault that one of the `RULES` finds."""
    return [] if kind_of(record) else list(RULES[kind](record, UNIMARC if is_unimarc else MARC21))


def _missing_title(record: Record, places: _Places) -> Iterator[str]:
    if not any(field.text("ak").strip() for field in places["title"].fields(record)):
        yield "It has no title."


def _wrong_numbers(record: Record, places: _Places) -> Iterator[str]:
    for field in places["isbn"].fields(record):
        if number := field.first("a").strip():
            is_sound = has_sound_check_digit(number)
            if is_sound is None:
                yield f"{number} is no ISBN: one has 10 or 13 digits."
            elif not is_sound:
                yield f"The check digit of the ISBN {number} is wrong, so it has a slip."
    for number in places["issn"].texts(record):
        if is_sound_issn(number) is False:
            yield f"The check digit of the ISSN {number} is wrong, so it has a slip."


def _impossible_year(record: Record, places: _Places) -> Iterator[str]:
    work = Description(record)
    coded, stated = coded_year(work), stated_date(work.record)
    if coded and not is_possible(coded, work):
        yield f"The year {coded} in field {places['coded data'].tag} is impossible."
    elif re.search("[0-9]{4}", stated) and not any(
        is_possible(f"{year:04}", work) for year in stated_years(stated, work)
    ):
        yield f"The date {_quoted(stated)} has no possible year."


def _differing_years(record: Record, places: _Places) -> Iterator[str]:
    work = Description(record)
    if years_differ(work) and not any(_impossible_year(record, places)):
        tag, stated = places["coded data"].tag, _quoted(stated_date(work.record))
        yield f"Field {tag} has the year {coded_year(work)}, and the imprint has {stated}."


def _quoted(text: str) -> str:
    return trimmed(text[:_LONGEST_QUOTED]).rstrip(".")


def _repeated_fields(record: Record, places: _Places) -> Iterator[str]:
    counts = Counter(field.tag for field in record.fields)
    for tag in places["unrepeatable"].tags:
        if counts[tag] > 1:
            yield f"Field {tag} may not repeat, and there are {counts[tag]}."
    main_entries = [tag for tag in places["main entry"].tags if counts[tag]]
    if len(main_entries) > 1:
        yield f"It may have one main entry, and has {' and '.join(main_entries)}."


RULES: dict[str, Callable[[Record, _Places], Iterator[str]]] = {
    "title": _missing_title,
    "isbn": _wrong_numbers,
    "year": _impossible_year,
    "008": _differing_years,
    "repeated": _repeated_fields,
}
"""Each kind of fault that a record shows by itself."""
_PARTS_READ = {
    "title": ("title",),
    "isbn": ("standard number",),
    "year": ("coded data", "imprint", "language"),
    "008": ("coded data", "imprint", "language"),
    "repeated": ("unrepeatable", "main entry"),
}
