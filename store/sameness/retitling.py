"""Guessing that a list's row with a new title corrects one that has gone, and saying so."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TypeVar

from rapidfuzz import fuzz

from store.describing.description import Description
from store.describing.tags import CONTROL_NUMBER, MARC21
from store.errors import first_few
from store.formats.provenance import is_row
from store.record import Field
from store.sameness.degrees import may_be_renamed, may_be_rewritten
from store.sameness.facts import Version

_Name = TypeVar("_Name", bound=Hashable)

# Where more pairs than this could be made between two neighbours, a place says nothing.
_MOST_COMPARED = 400
# A list that is sorted by author has a new book just where a weeded one stood. So without a year
# and a call number to go by, this much of the shorter title must be in the longer, in percent.
_LEAST_LIKENESS = 75
_TITLE_AND_ROW_TAGS = {CONTROL_NUMBER, MARC21["system number"].tag, *MARC21["title"].tags}

TO_REJECT = "undo the load, and load the file with the old row put back"
TO_REJOIN = "undo the load, correct the title here too with EDIT, and load the file again"


def retitled_in_place(
    old: Sequence[_Name], new: Sequence[_Name], versions: Mapping[_Name, Version]
) -> dict[_Name, _Name]:
    """Return the new name of each record that stands between the same neighbours, retitled.

    `old` and `new` name a list's records in their order. Only those in `versions` are compared.
    """
    stayed = set(old) & set(new)
    if 2 * len(stayed) < len(old):  # it is another list
        return {}
    before, after = ([own for own in dict.fromkeys(names) if own in stayed] for names in (old, new))
    if before != after == before[::-1]:  # it has been sorted the other way round
        new = new[::-1]
    pairs, come = [], _gaps(new, stayed, versions)
    for neighbours, gone in _gaps(old, stayed, versions).items():
        if len(gone) * len(come[neighbours]) <= _MOST_COMPARED:
            pairs += [
                (was, now)
                for was in gone
                for now in come[neighbours]
                if _is_only_retitled(versions[now], versions[was])
            ]
    counts = Counter(name for pair in pairs for name in pair)
    return {was: now for was, now in pairs if counts[was] == counts[now] == 1}


def _gaps(
    names: Sequence[_Name], stayed: set[_Name], wanted: Mapping[_Name, Version]
) -> defaultdict[Hashable, list[_Name]]:
    """Return the wanted names that did not stay, by their nearest neighbours that did."""
    gaps, before, between = defaultdict[Hashable, list[_Name]](list), None, list[_Name]()
    for name in dict.fromkeys(names):
        if name in stayed:
            if between:
                gaps[before, name] = between
            before, between = name, []
        elif name in wanted:
            between.append(name)
    gaps[before, None] = between
    return gaps


def _is_only_retitled(new: Version, old: Version) -> bool:
    if not (new.names and is_row(old.record) and may_be_renamed(new, old)):
        return False
    if _other_cells(new) != _other_cells(old):
        return False
    titles = (own.facts.title.replace(" ", "") for own in (new, old))
    has_same_isbn = bool(new.facts.isbns)
    is_alike = fuzz.partial_ratio(*titles) >= _LEAST_LIKENESS
    return has_same_isbn or is_alike or may_be_rewritten(new, old)


def _other_cells(version: Version) -> Counter[Field]:
    return Counter(own for own in version.record.fields if own.tag not in _TITLE_AND_ROW_TAGS)


def as_corrected(old: Version, new: Version) -> str:
    """Return the words for one guess."""
    was, now = (Description(own.record) for own in (old, new))
    if was.title == now.title:
        return f"{was.title[:60]} is now by {now.main_entry or 'nobody'}"
    return f"{was.title[:60]} is now {now.title[:60]}"


def notices_of_corrected(guesses: list[str]) -> Iterator[str]:
    if guesses:
        yield f"Taken as corrected: {first_few(guesses)}. If that is another book, {TO_REJECT}."
