"""Stored text as a line shows it, and back, so that only the words that were retyped change.

A line has composed letters, single blanks and no invisible marks. A record may have anything.
"""

import re
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

# Control characters, such as UNIMARC's around an article, and the marks of direction.
_UNSEEN = r"\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff"
_PUNCTUATION = r"!-/:-@\[-`{-~"
_LETTER = rf"[^\s{_UNSEEN}{_PUNCTUATION}]"
_TOKEN = re.compile(
    rf"""(?P<marks> [{_UNSEEN}]* )
         (?P<text> \s (?: [{_UNSEEN}]* \s )* | --(?!-) | [{_PUNCTUATION}]
                 | {_LETTER} (?: [{_UNSEEN}]* {_LETTER} )* )""",
    re.VERBOSE,
)
_EDGE = re.compile(rf"[\s{_UNSEEN}]*")
_ANY_UNSEEN = re.compile(f"[{_UNSEEN}]")


class Edged(NamedTuple):
    """A text between its outer blanks and invisible marks."""

    before: str
    text: str
    after: str


def edged(stored: str) -> Edged:
    start = _edge_length(stored)
    end = len(stored) - _edge_length(stored[start:][::-1])
    return Edged(stored[:start], stored[start:end], stored[end:])


def _edge_length(text: str) -> int:
    edge = _EDGE.match(text)
    return edge.end() if edge else 0


def visible(stored: str) -> str:
    """Return a text with its blanks as they are, and nothing that a terminal cannot show."""
    if not stored.isprintable():
        stored = re.sub(r"\s", " ", _ANY_UNSEEN.sub("", stored))
    return unicodedata.normalize("NFC", stored)


def shown(stored: str) -> str:
    """Return a text as it is offered for editing."""
    return "".join(tokens_of(edged(stored).text))


def tokens_of(text: str) -> list[str]:
    """Return the words, blanks and punctuation of a text, each as it is shown."""
    return [" " if token[0].isspace() else visible(token) for _, token in _TOKEN.findall(text)]


class Run(NamedTuple):
    """Some tokens that two texts share."""

    old: int
    new: int
    length: int


def shared_runs(old: Sequence[str], new: Sequence[str]) -> list[Run]:
    """Return what two texts share. The first run is their beginning, and the last their end.

    Those two may be empty.
    """
    shorter = min(len(old), len(new))
    start = next((at for at in range(shorter) if old[at] != new[at]), shorter)
    end = next((at for at in range(shorter - start) if old[~at] != new[~at]), shorter - start)
    matcher = SequenceMatcher(str.isspace, old[start : len(old) - end], new[start : len(new) - end])
    inner = [
        Run(start + block.a, start + block.b, block.size)
        for block in matcher.get_matching_blocks()
        if any(token[0].isalnum() for token in old[start + block.a :][: block.size])
    ]
    return [Run(0, 0, start), *inner, Run(len(old) - end, len(new) - end, end)]


def respelled(stored: str, typed: str) -> str:
    """Return the typed text, with the stored bytes wherever it says the same."""
    before, text, after = edged(stored)
    old, new = list(_TOKEN.finditer(text)), tokens_of(edged(typed).text)
    parts, old_end, new_end = [before], 0, 0
    for run in shared_runs(tokens_of(text), new):
        parts += [token["marks"] for token in old[old_end : run.old]]
        parts += new[new_end : run.new]
        old_end, new_end = run.old + run.length, run.new + run.length
        parts += [token[0] for token in old[run.old : old_end]]
    return "".join([*parts, after])
