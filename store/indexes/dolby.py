"""Dolby's variable-length name code, which gives like-sounding surnames one spelling.

James L. Dolby, "An Algorithm for Variable-Length Proper-Name Compression",
Journal of Library Automation 3(4), 1970.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

from store.folding import fold_lines

_NOT_LETTERS = bytes(code for code in range(256) if not (chr(code).isupper() and code < 128))
_LONGEST_NAME = 100
_RULES = (
    ("X", "KS"),
    ("CE", "SE"),
    ("CI", "SI"),
    ("CY", "SI"),
    ("TCH", "CH"),
    ("TSH(?<!.TSH)", "CH"),  # ours: it gives Tschaikovskii and Tshaicovsky the code of Chaikovski
    ("CH(?<=[^AEIOUY\n]CH)", "SH"),
    ("C", "K"),
    ("Z", "S"),
    ("WR", "R"),
    ("DG", "G"),
    ("QU", "K"),
    ("T", "D"),
    ("PH", "F"),
    ("[^AEIOUYLNR\n](?=K)(?<=..)", ""),
    (r"(.)(?=\1)", ""),
    ("PF(?<!.PF)", "F"),
    ("PF$", "P"),
    ("GH(?<=[AEIOUY]GH)$", "F"),
    ("GH$", "G"),
    ("GH", ""),
)
_SILENT_SECOND = {b"DT", b"LD", b"ND", b"NT", b"RC", b"RD", b"RT", b"SC", b"SK", b"ST"}


def dolby_codes(surnames: Iterable[str]) -> bytes:
    """Return a line for each name: `K*NS` for Kinsey, Kuntz and Koontz.

    A name without Latin letters gives an empty line.

    Every rule runs over all the names before the next begins.
    """
    names = fold_lines(surnames).translate(None, _NOT_LETTERS.replace(b"\n", b""))
    names = b"\n".join([name[:_LONGEST_NAME] for name in names.split(b"\n")])
    names = re.sub(b"M(?<![^\n]M)(?:CG|AG|AC|C)", b"MK", names)
    parts = re.split(b"([DLNRS][CDKLNRST]+)", names)
    parts[1::2] = map(_sounded, parts[1::2])
    names = b"".join(parts)
    for pattern, replacement in _RULES:
        if pattern.isalpha():  # plain letters, which need no pattern
            names = names.replace(pattern.encode(), replacement.encode())
        else:
            names = re.sub(pattern.encode(), replacement.encode(), names, flags=re.MULTILINE)
    # The first vowel becomes an asterisk. The others go, and so do W and H unless they stand first.
    parts = re.split(b"([AEIOUY].*)", names)
    parts[1::2] = [b"*" + rest for rest in parts[1::2]]
    marked = b"".join(parts)
    return re.sub(b"[WH](?<=..)", b"", marked.translate(None, b"AEIOUY"))


@lru_cache(maxsize=1024)
def _sounded(consonants: bytes) -> bytes:
    kept = b""
    for at in reversed(range(len(consonants))):
        letter = consonants[at : at + 1]
        while letter + kept[:1] in _SILENT_SECOND:
            kept = kept[1:]
        kept = letter + kept
    return kept
