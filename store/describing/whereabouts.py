"""The lines in which a card says where a record's copies are."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from store.describing.copies import Copy, Shelving
from store.describing.privacy import is_hidden_copy
from store.describing.statuses import CopyStatus

STAFF_ONLY = "staff only"
SUPPRESSED = "Staff only: the public does not see this record"
NO_COPY = "No copy is held"
_NO_PLACE = "No location is given"
_MOST_CALL_NUMBERS, _MOST_VOLUMES_NAMED, _MOST_LINES = 3, 3, 12


def summarised(copies: Sequence[Copy], shelving: Shelving, usual_call_number: str) -> list[str]:
    """Return a line for the copies that stand together and are in one state."""
    lines = _lines_for(copies, shelving, usual_call_number)
    if len(lines) > _MOST_LINES:
        undated = [
            copy._replace(due=None, wording="") if copy.status is CopyStatus.ON_LOAN else copy
            for copy in copies
        ]
        lines = _lines_for(undated, shelving, usual_call_number)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"and {len(lines) - _MOST_LINES + 1} more, which MARC shows"]
    return lines


def in_brief(copies: Sequence[Copy]) -> str:
    """Return for a list of hits that a copy is in, or else when the first is due, or why not."""
    if not copies:
        return ""
    if any(copy.status is CopyStatus.AVAILABLE for copy in copies):
        return "on the shelf"
    if days := [copy.due for copy in copies if copy.due]:
        return f"due {min(days)}"
    status = max((copy.status for copy in copies), key=list(CopyStatus).index)
    return "" if status is CopyStatus.OTHER else status.lower()


def state_of(copy: Copy) -> str:
    """Return a copy's status, and tell the staff if the public does not see the copy."""
    is_hidden = copy.source and is_hidden_copy(copy.source)
    return "; ".join(filter(None, [copy.status_text, STAFF_ONLY if is_hidden else ""]))


def _lines_for(copies: Sequence[Copy], shelving: Shelving, usual_call_number: str) -> list[str]:
    groups: dict[tuple[str, ...], list[Copy]] = defaultdict(list)
    for copy in copies:
        groups[copy.library, copy.location, state_of(copy), copy.note].append(copy)
    lines = []
    for (library, location, status, note), group in groups.items():
        place = [shelving.name_of(code) for code in dict.fromkeys([library, location])]
        for call_number, some in _by_call_number(group).items():
            where = ", ".join(filter(None, [*place, call_number or usual_call_number]))
            remarks = [*_extent(some), status, note]
            said = "; ".join(filter(None, remarks))
            if said and not where and said != status:
                where = _NO_PLACE
            lines.append(f"{where} ({said})" if where and said else where or said)
    return list(filter(None, lines))


def _by_call_number(copies: list[Copy]) -> dict[str, list[Copy]]:
    """Group copies. Many call numbers are those of volumes, and are told by what they share."""
    groups: dict[str, list[Copy]] = defaultdict(list)
    for copy in copies:
        groups[copy.call_number].append(copy)
    if len(groups) <= _MOST_CALL_NUMBERS:
        return groups
    shared = " ".join(_first_words_of(groups))
    volumes = [
        copy._replace(volume=copy.volume or copy.call_number[len(shared) :].strip())
        for copy in copies
    ]
    return {shared: volumes}


def _first_words_of(call_numbers: Iterable[str]) -> Iterator[str]:
    """Yield the words with which all of them begin."""
    for words in zip(*(number.split(" ") for number in call_numbers), strict=False):
        if len(set(words)) > 1:
            return
        yield words[0]


def _extent(copies: list[Copy]) -> list[str]:
    volumes = sorted({copy.volume for copy in copies if copy.volume.strip("0")}, key=_by_numbers)
    if len(volumes) > _MOST_VOLUMES_NAMED:
        return [f"{len(volumes)} volumes, {volumes[0]} to {volumes[-1]}"]
    has_several = len(copies) > max(len(volumes), 1)
    return [", ".join(volumes), f"{len(copies)} copies" if has_several else ""]


def _by_numbers(volume: str) -> str:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(9), volume)
