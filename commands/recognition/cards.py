"""Cards as text: a blank line between fields, and a line of --- between cards."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeAlias

from store.formats import one_line

Card: TypeAlias = list[str]
"""A card is the texts of its fields."""

SEPARATOR = "---"
# Far beyond what any card holds. Longer text is kept, but not looked into.
LONGEST_FIELD, MOST_FIELDS = 9000, 200


def is_separator(line: str) -> bool:
    return bool(re.fullmatch(r"[\s\x1a]*(-{3,}|[—–]+-*)[\s\x1a]*|\f", line))


def cards_in(lines: Iterable[str]) -> Iterator[Card]:
    fields: list[list[str]] = [[]]
    for line in chain(lines, [SEPARATOR]):
        if is_separator(line):
            if card := [" ".join(field) for field in fields if field]:
                yield card
            fields = [[]]
        elif text := one_line(line):
            fields[-1].append(text)
        else:
            fields.append([])


def as_text(card: Card) -> str:
    return "\n\n".join(card) + "\n"
