"""Dolby's variable-length name code, which gives like-sounding surnames one spelling.

James L. Dolby, "An Algorithm for Variable-Length Proper-Name Compression",
Journal of Library Automation 3(4), 1970.
"""

import re
from functools import lru_cache

from store.folding import fold

_SILENT_SECOND = {"DT", "LD", "ND", "NT", "RC", "RD", "RT", "SC", "SK", "ST"}

# Each rule runs over the whole name before the next begins.
_RULES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        ("X", "KS"),
        ("CE", "SE"),
        ("C[IY]", "SI"),
        ("TCH", "CH"),
        ("(?<=[^AEIOUY])CH", "SH"),
        ("C", "K"),
        ("Z", "S"),
        ("WR", "R"),
        ("DG", "G"),
        ("QU", "K"),
        ("T", "D"),
        ("PH", "F"),
        ("(?<=.)[^AEIOUYLNR](?=K)", ""),
        (r"(.)\1+", r"\1"),
        ("^PF", "F"),
        ("PF$", "P"),
        ("(?<=[AEIOUY])GH$", "F"),
        ("GH$", "G"),
        ("GH", ""),
        ("^([^AEIOUY]*)[AEIOUY]", r"\1*"),
        ("[AEIOUY]", ""),
        ("(?<=.)[WH]", ""),
    )
]
_LONGEST_NAME = 100


def dolby_code(surname: str) -> str:
    """The code of a surname: `K*NS` for Kinsey, Kuntz and Koontz. Empty without Latin letters."""
    return _encode(re.sub("[^A-Z]", "", fold(surname))[:_LONGEST_NAME])


@lru_cache(maxsize=32768)
def _encode(letters: str) -> str:
    name = _drop_silent_consonants(re.sub("^(MCG|MAG|MAC|MC)", "MK", letters))
    for pattern, replacement in _RULES:
        name = pattern.sub(replacement, name)
    return name


def _drop_silent_consonants(name: str) -> str:
    kept = ""
    for letter in reversed(name):
        while letter + kept[:1] in _SILENT_SECOND:
            kept = kept[1:]
        kept = letter + kept
    return kept
