"""The classes of characters that can be counted."""

import unicodedata
from collections import Counter

# By the start of a Unicode category.
_CATEGORIES = {
    "ALPHA": ("L",),
    "UPPER": ("Lu", "Lt"),
    "LOWER": ("Ll",),
    "NUMBERS": ("N",),
    "PUNCTUATION": ("P",),
    "DIACRITICS": ("M",),
    "BLANKS": ("Z",),
    "FULL": ("L", "N", "P", "M", "Z"),
    "SPECIAL": ("S", "C"),
}
CLASSES = tuple(_CATEGORIES)
BY_INITIAL = {name[0]: name for name in CLASSES}
"""The paper names a class by its initial. The letter itself is written in apostrophes."""


def is_in(character: str, name: str) -> bool:
    return unicodedata.category(character).startswith(_CATEGORIES[name])


def with_accents_apart(counts: Counter[str]) -> Counter[str]:
    """Return the counts with accents apart, so that é is a letter and a diacritic in any file."""
    apart = Counter[str]()
    for character, count in counts.items():
        parts = unicodedata.normalize("NFD", character)
        for part in parts if unicodedata.combining(parts[-1]) else character:
            apart[part] += count
    return apart


def label(character: str) -> str:
    is_visible = unicodedata.category(character)[0] in "LNPS"
    return f"X'{ord(character):02X}' {character if is_visible else unicodedata.name(character, '')}"
