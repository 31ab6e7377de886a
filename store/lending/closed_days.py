"""The days on which the library is closed, as `closed` in `[desk]` lists them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from store.errors import BadDefinition

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY = r"(?:([0-9]{4})-)?([0-9]{1,2})-([0-9]{1,2})"
_DAYS = re.compile(rf"{_DAY}(?:\s*(?:to|\.\.|/|-|–)\s*{_DAY})?")
_LEAP_YEAR = 2000
_FORMS = '"Sunday", "2027-05-03", "12-25" (month and day, each year) or "2027-07-20 to 2027-08-31"'
_LAST_YEAR = 2999

_MonthAndDay = tuple[int, int]


@dataclass(frozen=True)
class ClosedDays:
    weekdays: frozenset[int] = frozenset()
    yearly: frozenset[_MonthAndDay] = frozenset()
    ranges: tuple[tuple[date, date], ...] = ()

    @classmethod
    def parse(cls, entries: Iterable[object]) -> Self:
        weekdays, yearly, ranges = set[int](), set[_MonthAndDay](), []
        for entry in entries:
            text = str(entry).strip().lower()
            if (weekday := _weekday(text)) is not None:
                weekdays.add(weekday)
                continue
            first, last, is_yearly = _span(text)
            if is_yearly:
                yearly |= _days_of_each_year(first, last)
            else:
                ranges.append((first, last))
        if len(weekdays) == len(_WEEKDAYS) or len(yearly) >= 365:
            raise BadDefinition("closed in [desk] leaves no day open")
        return cls(frozenset(weekdays), frozenset(yearly), tuple(ranges))

    def __contains__(self, day: date) -> bool:
        return (
            day.weekday() in self.weekdays
            or (day.month, day.day) in self.yearly
            or any(first <= day <= last for first, last in self.ranges)
        )

    def open_day(self, day: date) -> date:
        """Return this day if the library is open on it, or else the next on which it is."""
        while day in self:
            day += timedelta(1)
        return day


def _weekday(text: str) -> int | None:
    for number, name in enumerate(_WEEKDAYS):
        if len(text) >= 3 and f"{name}s".startswith(text):
            return number
    return None


def _span(text: str) -> tuple[date, date, bool]:
    """Return the first and the last day, and whether they were given without a year."""
    found = _DAYS.fullmatch(text)
    if not found:
        raise BadDefinition(f'closed in [desk] has "{text}"; write it as {_FORMS}')
    start = found.groups()[:3]
    end = found.groups()[3:] if found[5] else start
    is_yearly = start[0] is None
    if is_yearly != (end[0] is None):
        raise BadDefinition(f'closed in [desk] has "{text}"; give both days a year, or neither')
    try:
        first, last = (date(int(y or _LEAP_YEAR), int(m), int(d)) for y, m, d in (start, end))
    except ValueError:
        raise BadDefinition(
            f'closed in [desk] has "{text}", which is no date; the month comes before the day'
        ) from None
    if last < first and not is_yearly:
        raise BadDefinition(f'closed in [desk] has "{text}", which ends before it begins')
    if last.year > _LAST_YEAR:
        raise BadDefinition(f'closed in [desk] has "{text}", which is too far ahead')
    return first, last, is_yearly


def _days_of_each_year(first: date, last: date) -> set[_MonthAndDay]:
    """Return the days from one to another, which may be past the new year."""
    year = [date(_LEAP_YEAR, 1, 1) + timedelta(count) for count in range(366)]
    if first <= last:
        return {(day.month, day.day) for day in year if first <= day <= last}
    return {(day.month, day.day) for day in year if day >= first or day <= last}
