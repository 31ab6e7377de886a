"""What RESTRICT tests: a string in a field, as in 1971, or a search of it."""

import re
from contextlib import suppress
from typing import NamedTuple

from commands.intrex.fields import DATE, Coded, Document, lines_of
from store import BadKey, Description, fold
from store.indexes import year_range

_OPERATOR = re.compile(r'"[^"]*"|\b(and not|and|or|not)\b', re.IGNORECASE)


class Restriction(NamedTuple):
    field: int
    text: str

    @property
    def is_search(self) -> bool:
        """Whether it has a Boolean or a range of years. If so, it narrows as a search does."""
        steps = self._steps()
        return len(steps) > 1 or steps[0][0] == "NOT" or self._years(self.text) is not None

    def admits(self, document: Document) -> bool:
        """Return whether a document passes. One that lacks the field passes only a mere string."""
        lines = lines_of(document, self.field)
        if not self.is_search:
            return not lines or _has(lines, self.text)
        passes = True
        for operator, operand in self._steps():
            if years := self._years(operand):
                year = Description(document.record).year
                is_met = bool(year) and years[0] <= int(year) <= years[1]
            else:
                is_met = _has(lines, operand)
            if operator == "OR":
                passes = passes or is_met
            else:
                passes = passes and is_met == (operator == "AND")
        return passes

    def _steps(self) -> list[tuple[str, str]]:
        """Return each operand with the operator before it. One that lacks an operand is text."""
        steps, operator, start = [], "AND", 0
        for found in _OPERATOR.finditer(self.text):
            before, after = self.text[start : found.start()].strip(), self.text[found.end() :]
            if found[1] and after.strip() and (before or found[1].upper() == "NOT"):
                steps += [(operator, before)] if before else []
                operator, start = found[1].upper().split()[-1], found.end()
        return [*steps, (operator, self.text[start:].strip())]

    def _years(self, text: str) -> tuple[int, int] | None:
        if self.field == DATE and not text.isdigit():
            with suppress(BadKey):
                return year_range(text)
        return None


def _has(lines: list[str], text: str) -> bool:
    plain = fold if fold(text) else str.casefold
    wanted, codes = plain(text), [line.code for line in lines if isinstance(line, Coded)]
    return wanted in map(plain, codes) or any(wanted in plain(line) for line in lines)
